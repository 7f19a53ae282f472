"""What each stage of a step does in each zone, in words and in formulas."""

from toda.examination.latex import matrix
from toda.steps.deformation import Deformation
from toda.steps.weyl import LEFT, RIGHT

TITLES = {
    "bands": "The jump on the bands",
    "g": "The g-function picks the local spectrum",
    "lenses": "The lenses open",
    "constant": "A constant jump is left",
    "disc": "The model is divided out",
    "truncation": "Truncation",
}
FADES = "As t grows, this jump tends to I everywhere but at x."

_TEXTS = {
    "bands": (
        "Each background has a band of λ. The solution at (n, t) is read from a pair of solutions "
        "that jumps across both bands. With θ, the phase of the {own} background, that jump "
        "oscillates on the {own} band, ever faster as t grows. "
        "On the other band, it can grow like exp(t)."
    ),
    "g": (
        "By now the waves {below} a point x have arrived from the left, and those {above} it from "
        "the right. So the lattice here has a spectrum of its own: the left band {below} x, and "
        "the right band {above} it. g replaces θ, and is imaginary on just that. Nothing grows any "
        "more. {zone}"
    ),
    "lenses": (
        "The oscillating entry of the jump moves off the real line, onto lenses on each side of x. "
        "There Re g has the sign that makes it decay. The lenses also take in the eigenvalues, and "
        "the rest of each band. {zone}"
    ),
    "constant": (
        "Away from x the lenses fade as t grows. What stays is a jump that merely swaps the two "
        "solutions across the local spectrum. {zone}"
    ),
    "disc": (
        "The lattice that has this spectrum and nothing else is known in closed form: {model}. "
        "Dividing by its solutions N clears the real line. {zone}"
    ),
    "truncation": (
        "Contour is dropped wherever its jump is the identity to within the threshold. {zone} "
        "This is the problem that was solved, for the distance of the lattice from its model."
    ),
}
_STAR = "A small star is left at x, and shrinks like 1/∛t²."
_BY_ZONE = {
    "background": {
        "g": "Here x is outside both bands, so the local spectrum is one background's whole band.",
        "lenses": "Here one side of x has nothing to enclose, unless a soliton has passed.",
        "constant": "One band is a lattice that stands still: here, the background itself.",
        "truncation": "Ahead of the front nothing is left, unless a soliton is passing.",
    },
    "modulated": {
        "g": "Here x cuts one band short, and leaves a gap between that and the other.",
        "lenses": "Here they leave from the end of the band that x has cut.",
        "constant": (
            "Across the gap it also turns them by a phase Ω, which grows steadily with n and t. "
            "The lattice goes round with Ω: that is why a second band in the spectrum is a wave in "
            "the lattice. As x moves with n/t, the wave changes its height and length: a shock."
        ),
        "truncation": _STAR,
    },
    "two-band": {
        "g": "Here x is in the gap between the bands, so the local spectrum is both, whole.",
        "lenses": "Here each band has a lens of its own, and they need not meet.",
        "constant": (
            "Across the gap it also turns them by a phase Ω, which grows steadily with n and t. "
            "The lattice goes round with Ω: two bands are a wave. They are the same on every ray "
            "of this zone, and so is the wave, which never decays."
        ),
        "truncation": "At large t nothing is left, unless a soliton in the gap is passing.",
    },
    "fan": {
        "g": "Here x cuts one band short, and nothing is left of the other.",
        "lenses": "Here they leave from the end of the band that x has cut.",
        "constant": (
            "One band has no gap, so there is no phase and no wave. Its width is 4a and its middle "
            "is b. As x moves with n/t they change steadily: a rarefaction."
        ),
        "truncation": _STAR,
    },
    "plateau": {
        "g": "Here x is in both bands, so their two parts join into a single new band.",
        "lenses": "Here they cross at x, which is a stationary point of g.",
        "constant": (
            "One band has no gap, so there is no phase and no lasting wave. It has an end from "
            "each background, and so is a new constant state."
        ),
        "truncation": "A small cross is left at x. It adds waves that fall like 1/√t.",
    },
}
_MODELS = "a broken link", "a constant state", "a wave of theta functions"
_DISCS = (
    "No spectrum is near x, so the lenses close by themselves.",
    "N is singular at x, so a disc is cut out there, across which g changes by about one.",
)

_FORMULAS = {
    "L": matrix(r"1 & 0 \\ \rho_+(\lambda)\,e^{g} & 1"),
    "U": matrix(r"1 & \rho_-(\lambda)\,e^{-g} \\ 0 & 1"),
    "band": matrix(r"0 & -i \\ -i & 0"),
    "gap": matrix(r"e^{i\Omega} & 0 \\ 0 & e^{-i\Omega}")
    + r",\quad \Omega = \omega t + \kappa n + c",
    "circle": r"C^{-1}\,(\varphi e^{g/2}\!/W,\ \psi e^{-g/2})\big|_{t=0}\,N^{-1}",
    "pole": r"\operatorname{Res} Y = \lim Y " + matrix(r"0 & 0 \\ \gamma e^{\theta} & 0"),
}

# J on one side's own band, and on the rest of the other band. The first stage has the phase θ of
# the site's own side. The second has g, in the form of the right side.
_JUMPS = {
    "right": (
        r"R\,e^{\theta} & 1 \\ 1 - |R|^2 & -\bar R\,e^{-\theta}",
        r"1 & 0 \\ -i\,|T|^2\,|e^{\theta}| & 1",
    ),
    "left": (
        r"-\bar R\,e^{\theta} & 1 - |R|^2 \\ 1 & R\,e^{-\theta}",
        r"1 & -i\,|T|^2\,|e^{-\theta}| \\ 0 & 1",
    ),
    "g": (
        r"R\,e^{i\alpha} & |e^{-g}| \\ (1 - |R|^2)\,|e^{g}| & -\bar R\,e^{-i\alpha}",
        r"\pm e^{i\alpha} & 0 \\ -i\,|T|^2\,|e^{g}| & \pm e^{-i\alpha}",
    ),
}


def problem(centre: int, backwards: bool, b_from_another: bool) -> str:
    words = "This is a step's problem, in λ" + (f", with n from site {centre}." if centre else ".")
    if backwards:
        words += " For t < 0 its two sides change places."
    if b_from_another:
        words += " This link is weak, so b came from a second problem beside it."
    return words


def text(key: str, zone: str, deformation: Deformation, sign: int) -> str:
    below, above = ("below", "above") if sign > 0 else ("above", "below")
    words = _DISCS[bool(deformation.radius)] if key == "disc" else _BY_ZONE[zone].get(key)
    if deformation.choices.x is not None and key in ("g", "lenses"):
        words = (
            "x is set by hand. Away from the turning point, a lens meets the wrong sign of Re g."
        )
    own, model = "right" if deformation.site >= 0 else "left", _MODELS[deformation.local.count]
    return _TEXTS[key].format(below=below, above=above, own=own, model=model, zone=words)


def formulas(key: str, labels: set[str], deformation: Deformation) -> dict[str, str]:
    found = {"J": _on_bands(key, deformation)} if "J" in labels else {}
    found |= {label: formula for label, formula in _FORMULAS.items() if label in labels}
    if key in ("disc", "truncation"):
        found |= {label: rf"N {found[label]} N^{{-1}}" for label in labels & {"L", "U"}}
    return {label: x if key == "bands" else x.replace(r"\theta", "g") for label, x in found.items()}


def _on_bands(key: str, deformation: Deformation) -> str:
    """J, with a clause for each further part of the real line that this step has."""
    side = LEFT if key == "bands" and deformation.site < 0 else RIGHT
    own, other = ("left", "right") if side == LEFT else ("right", "left")
    on_own, on_other = map(matrix, _JUMPS[own if key == "bands" else "g"])
    (low, high), (start, end) = deformation.spectrum.bands[[side, 1 - side]]
    rest = "rest of the " if start < high and low < end else ""
    clauses = [rf"-i{on_own}\text{{ on the {own} band}}"]
    if start < low or high < end:
        clauses.append(rf"J = {on_other}\text{{ on the {rest}{other} band}}")
    if low < start or end < high:
        clauses.append(rf"|R| = 1\text{{ outside the {other} band}}")
    if key != "bands":
        clauses.append(r"\alpha = \operatorname{Im} g")
    return r",\quad ".join(clauses)
