"""The guided tour. Its experiments are those of Bilman and Trogdon's paper."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Stop:
    """A scene with its story.

    `link` is the scene as a query string. Each of `tries` is a button: its label, and the settings
    that it makes.
    """

    title: str
    text: str
    link: str
    tries: tuple[tuple[str, str], ...] = ()


TOUR = (
    Stop(
        "From data to spectrum",
        "Scattering turns the initial data into a reflection coefficient R on the unit "
        "circle and a few eigenvalues. R becomes radiation, and each eigenvalue a soliton. "
        "For almost all data R = −1 at z = ±1.",
        "preset=two-solitons&tab=data",
        (("Two solitons", "preset=two-solitons"), ("No solitons", "preset=no-solitons")),
    ),
    Stop(
        "Four solitons at t = 2000",
        "Four eigenvalues send two solitons each way; the slow pair has barely left the radiation. "
        "Each stretch of the profile is solved directly at this time, with no earlier one.",
        "preset=four-solitons&n=-700&t=2000",
        (("Left", "window=-2200,-1940"), ("All", "window=auto"), ("Right", "window=1950,2280")),
    ),
    Stop(
        "Oscillation becomes decay",
        "On the circle the jump oscillates faster as t grows. Factor it, move each factor to "
        "the side where its exponential is small, and only the neighbourhoods of the "
        "stationary points are left.",
        "preset=two-solitons&tab=deformation&stage=circle",
        (
            ("On the circle", "stage=circle"),
            ("On the lenses", "stage=lenses"),
            ("As solved", "stage=truncation"),
        ),
    ),
    Stop(
        "Truncation at three times",
        "Where the jump is within rounding of the identity, the contour can go. Along one "
        "ray the soliton circles vanish and the lenses shrink onto the stationary points, so "
        "a later time costs less.",
        "preset=two-solitons&tab=deformation&stage=truncation",
        (
            ("(−11, 30)", "n=-11&t=30"),
            ("(−110, 300)", "n=-110&t=300"),
            ("(−1100, 3000)", "n=-1100&t=3000"),
        ),
    ),
    Stop(
        "Through all five regions",
        "Near the front n = t the stationary points run into z = −1, and each region there "
        "needs contours of its own. The scaled map opens out these thin regions. Press Play "
        "to cross them, or pick one.",
        "preset=no-solitons&n=9000&t=10000&axes=scaled&follow=1",
        (
            ("Dispersive", "n=9000"),
            ("Shock", "n=9750"),
            ("Transition", "n=9930"),
            ("Painlevé", "n=9985"),
            ("Soliton", "n=10030"),
        ),
    ),
    Stop(
        "A billion time units",
        "Along a ray the waves decay like a power of t while the number of nodes stays "
        "level: t = 10⁹ costs what t = 10⁴ does. Time stepping would need a lattice of two "
        "billion sites.",
        "preset=no-solitons&tab=rays&n=700&t=1000&path=ray",
    ),
    Stop(
        "An eigenvalue that matrices miss",
        "This data has an eigenvalue only 10⁻⁸ outside the band, which a truncated matrix of "
        "thousands of rows does not show. As a zero of 1/T on an axis that opens out z = 1, "
        "it is plain to see.",
        "preset=near-edge&tab=data",
    ),
    Stop(
        "An eigenvalue is born",
        "At amplitude 1 this data is resonant: R(1) is 3/5, not −1. Just above that "
        "amplitude a zero of 1/T has come in through z = 1, and with it a new soliton. Move "
        "the amplitude across 1.",
        "preset=resonant&tab=data",
        tuple((text, f"amplitude={text}") for text in ("0.9", "0.99", "1", "1.01", "1.1")),
    ),
    Stop(
        "A bad contour",
        "Contours made for the soliton region, forced on a dispersive point, run where the "
        "jump grows. Lenses too thin leave it oscillating. Either way the pieces are marked, "
        "and the estimate owns up.",
        "preset=two-solitons&tab=debug&n=-110&t=300&region=soliton",
        (
            ("Wrong region", "region=soliton&lens_width=auto"),
            ("Thin lenses", "region=auto&lens_width=0.005"),
            ("Automatic", "region=auto&lens_width=auto"),
        ),
    ),
)
