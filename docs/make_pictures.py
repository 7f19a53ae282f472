"""Remake the pictures of the docs from the running explorer. It needs a Chromium on PATH.

python docs/make_pictures.py [NAME ...]
"""

import io
import sys
from pathlib import Path

from PIL import Image

sys.path.append(str(Path(__file__).parents[1]))  # the driver is not installed

from tests.driver import Visitor, chromium, serve

FOLDER = Path(__file__).parent / "images"
SCENES = {
    "explorer": "n=40&t=100&axes=scaled",
    "deformation": "tab=deformation&stage=lenses&n=11&t=30",
    "shock": "tab=deformation&stage=truncation&preset=no-solitons&n=9750&t=1e4&follow=1&theme=dark",
    "piston": "presenter=1&preset=piston&n=100&t=100&asymptotic=1&window=40,220"
    "&spotlight=contours,profile",
    "data": "tab=data&preset=resonant&amplitude=1.01",
    "rays": "tab=rays&preset=no-solitons&n=700&t=1000&asymptotic=1",
    "debug": "tab=debug&n=-110&t=300&shape=mp:0,0.6,1,0.27",
    "convergence": "tab=convergence&n=20&t=60",
    "presenter": "presenter=1&tour=2&part=1&preset=collision&n=0&t=16&chain=1&path=t&window=-30,30",
    "lenses": "presenter=1&tab=deformation&stage=lenses&n=11&t=30",
}
SIZES = {"presenter": (1280, 720), "piston": (1280, 640), "lenses": (1120, 640)}
FRAMES, WIDTH = 30, 900


def shoot(visitor: Visitor, selector: str = ".page") -> Image.Image:
    visitor.settle()
    return Image.open(io.BytesIO(visitor.page.locator(selector).screenshot())).convert("RGB")


def palette_of(*pictures: Image.Image) -> Image.Image:
    """The pictures one above the other, in few enough colours for a GIF."""
    width, height = pictures[0].size
    whole = Image.new("RGB", (width, height * len(pictures)))
    for k, picture in enumerate(pictures):
        whole.paste(picture, (0, k * height))
    return whole.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)


def animate(visitor: Visitor, query: str, path: Path) -> None:
    """The motion that leads to the stage of `query`, with a pause at each end."""
    frames = []
    for k in range(FRAMES + 1):
        visitor.open(f"{query}&partway={max(k / FRAMES, 0.001):.3f}")
        frame = shoot(visitor, ".main")
        size = (WIDTH, round(frame.height * WIDTH / frame.width))
        frames.append(frame.resize(size, Image.Resampling.LANCZOS))
    palette = palette_of(*frames[:: FRAMES // 2])  # one for all, so that only changes are stored
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in frames)
    pauses = [1200, *[110] * (FRAMES - 1), 2200]
    first.save(path, save_all=True, append_images=rest, duration=pauses, loop=0, optimize=True)


def main(names: list[str]) -> None:
    FOLDER.mkdir(exist_ok=True)
    with serve() as server, chromium() as browser:
        for name in names or SCENES:
            visitor = Visitor(browser, f"{server.url}?{SCENES[name]}", SIZES.get(name, (1440, 900)))
            if name == "lenses":
                animate(visitor, SCENES[name], FOLDER / f"{name}.gif")
            else:
                palette_of(shoot(visitor)).save(FOLDER / f"{name}.png", optimize=True)
            visitor.page.close()


if __name__ == "__main__":
    main(sys.argv[1:])
