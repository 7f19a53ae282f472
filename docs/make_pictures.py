"""Remake the pictures of the docs from the running explorer. It needs a Chromium on PATH.

python docs/make_pictures.py [NAME ...]
"""

import io
import sys
from pathlib import Path

from PIL import Image

from tests.driver import Visitor, chromium, serve

SCENES = {
    "explorer": "n=40&t=100&axes=scaled",
    "deformation": "tab=deformation&stage=lenses&n=11&t=30",
    "shock": "tab=deformation&stage=truncation&preset=no-solitons&n=9750&t=1e4&follow=1&theme=dark",
    "data": "tab=data&preset=resonant&amplitude=1.01&tour=8",
    "rays": "tab=rays&preset=no-solitons&n=700&t=1000",
    "debug": "tab=debug&n=-110&t=300&shape=mp:0,0.6,1,0.27",
    "convergence": "tab=convergence&n=20&t=60",
}


def main(names: list[str]) -> None:
    folder = Path(__file__).parent / "images"
    folder.mkdir(exist_ok=True)
    with serve() as server, chromium() as browser:
        for name in names or SCENES:
            visitor = Visitor(browser, f"{server.url}?{SCENES[name]}")
            visitor.settle()
            picture = Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")
            small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
            small.save(folder / f"{name}.png", optimize=True)
            visitor.page.close()


if __name__ == "__main__":
    main(sys.argv[1:])
