"""What each stage does, in words and in formulas."""

from toda.deformations.regions import Region
from toda.examination.decaying.plane import Plane
from toda.examination.latex import matrix

_TITLES = {
    "circle": "The jump on the circle",
    "poles": "Poles become circles",
    "q": "Q turns growing poles around",
    "lenses": "The lenses open",
    "delta": "Δ removes the diagonal jump",
    "g": "The g-function replaces the phase",
    "psi": "ψ removes the diagonal jump",
    "balance": "A g-function fitted to the data",
    "circles": "Circles enclose the singular points",
    "truncation": "Truncation",
}

_TEXTS = {
    "circle": (
        "The solution at (n, t) is read from a row vector m(z) that jumps by J across the unit "
        "circle and has a pole at each ζ and 1/ζ. All dependence on n and t is in "
        "θ = t(z − 1/z) + 2n log z. On the circle θ is imaginary, so J oscillates, ever faster as "
        "n and t grow."
    ),
    "poles": (
        "Inside a small circle about each pole, a triangular factor cancels the pole and leaves a "
        "jump on that circle. Its size is {residue}: tiny while the soliton lies to the {behind} "
        "of n, and huge while it lies to the {ahead}."
    ),
    "q": (
        "For each soliton to the {ahead} of n, a Blaschke factor in the diagonal matrix Q moves "
        "the pole to the other component of m. That reverses the sign of θ in its jump. Now "
        "every pole's jump is small, unless its soliton is passing through n. The contours stay."
    ),
    "lenses": (
        "J is factored as MP {right} of the stationary points and as LDU to their {left}. Each "
        "triangular factor holds only one of exp(±θ), and moves off the circle to the side where "
        "that decays. Oscillation has become decay; only the diagonal D stays behind, and poles "
        "inside a lens are absorbed by it."
    ),
    "delta": (
        "D does not decay, but a diagonal jump can be solved by a Cauchy integral. Dividing by "
        "that solution, Δ, removes the arc. The price is that Δ oscillates without limit at the "
        "stationary points."
    ),
    "g": (
        "Near z = {edge} almost everything is reflected: τ is tiny and D is nearly singular. The "
        "stationary point is opened into a band from α to β, on which g has a constant phase, and "
        "past α the jump of g offsets the smallness of τ. The background now shows the sign of Re "
        "g, which governs the lenses."
    ),
    "psi": (
        "What is left of D between α and 1/α is of order one, so its Cauchy integral ψ stays "
        "bounded as t grows. Dividing by ψ removes that arc, as Δ does in the dispersive region."
    ),
    "balance": (
        "This data reflects so strongly that the region's usual contours would lose digits. A "
        "g-function is fitted to it instead: its jump lies between 0 and −log τ, and makes the "
        "phase stand still on the band where J remains. It also removes D, as Δ would."
    ),
    "circles": (
        "Δ is singular at the stationary points, where its cut ends. Inside a small circle at each "
        "it is undone and the lenses closed again, so every jump is smooth up to its junctions. "
        "The circles shrink like 1/√t, so that the phase changes by about one across them."
    ),
    "truncation": (
        "Contour is dropped wherever its jump is the identity to within the threshold. {remains} "
        "This is the problem that was solved."
    ),
}

_REMAINS = {
    Region.UNDEFORMED: "Here n and t are small, and J stays on the circle.",
    Region.DISPERSIVE: (
        "As t grows, only a small cross is left at each stationary point, which parabolic cylinder "
        "functions solve."
    ),
    Region.COLLISIONLESS_SHOCK: "The bands from α to β are left, with two rays from each end.",
    Region.TRANSITION: "The arc through {edge} is left, with rays from β and 1/β.",
    Region.PAINLEVE: "Four rays near z = {edge} are left: the problem of Painlevé II.",
    Region.SOLITON: "Far ahead of the front no lens is left: only the poles of passing solitons.",
}

_BY_REGION = {
    ("circle", Region.UNDEFORMED): (
        "The solution at (n, t) is read from a row vector m(z) that jumps by J across the unit "
        "circle and has a pole at each ζ and 1/ζ. All dependence on n and t is in "
        "θ = t(z − 1/z) + 2n log z. Here θ is small, so J hardly oscillates and needs no lenses."
    ),
    ("circles", Region.COLLISIONLESS_SHOCK): (
        "The diagonal factors are singular at α and β, where the band ends. Inside a small circle "
        "at each end, or one around a short band, they are undone and the lenses closed again, so "
        "every jump is smooth up to its junctions."
    ),
    ("circles", Region.TRANSITION): (
        "g is singular at α and β, where the band ends. Inside a small circle at each end, or one "
        "around a short band, it is undone and the lens closed again, so every jump is smooth up "
        "to its junctions."
    ),
    ("lenses", Region.SOLITON): (
        "Ahead of the front the stationary points have left the circle, and J = MP serves all the "
        "way round. P moves inward and M outward, where their exponentials decay. Little is left "
        "but the poles of passing solitons."
    ),
    ("lenses", Region.PAINLEVE): (
        "The stationary points are close to z = {edge}. While they are on the circle, J hardly "
        "oscillates between them and stays there. Elsewhere J = MP, and the factors move off to "
        "where they decay. The phase is cubic near {edge}, which is why Painlevé II describes the "
        "front."
    ),
    ("lenses", Region.TRANSITION): (
        "To the {right} of β and 1/β, J = MP, and the factors move off the circle to where they "
        "decay. No LDU lens is opened: α is too close to z = {edge}, where D is singular. J "
        "stays on the arc through {edge}."
    ),
    ("lenses", Region.COLLISIONLESS_SHOCK): (
        "J is factored as MP to the {right} of β and as LDU to the {left} of α, and the "
        "triangular factors move off the circle to where they decay. Between α and β, J stays. "
        "So does D, which is nearly singular this close to {edge}."
    ),
    ("g", Region.TRANSITION): (
        "The g-function makes the phase constant on the band from α to β, and leaves only a few "
        "oscillations between α and 1/α. Its jump grows no further than τ is small, so J stays "
        "bounded. The background now shows the sign of Re g."
    ),
}

_MATRICES = {
    "J": r"\tau & -R(1/z)\,e^{-\theta} \\ R(z)\,e^{\theta} & 1",
    "P": r"1 & 0 \\ R(z)\,e^{\theta} & 1",
    "M": r"1 & -R(1/z)\,e^{-\theta} \\ 0 & 1",
    "L": r"1 & 0 \\ R(z)\,e^{\theta}/\tau & 1",
    "U": r"1 & -R(1/z)\,e^{-\theta}/\tau \\ 0 & 1",
    "D": r"\tau & 0 \\ 0 & 1/\tau",
}
_FACTORS = {
    "q": "Q",
    "delta": r"\Delta^{-1}",
    "g": r"\phi",
    "psi": r"\psi^{-1}",
    "balance": r"\phi",
}


def title(key: str) -> str:
    return _TITLES[key]


def problem(mirrored: bool, centre: int) -> str:
    side = "R₋, which scatters from the left" if mirrored else "R₊, which scatters from the right"
    origin = f", with n counted from site {centre}, the middle of the data" if centre else ""
    return f"This is the problem of {side}{origin}."


def text(key: str, region: Region, balanced: bool, has_poles: bool, plane: Plane) -> str:
    words = _BY_REGION.get((key, Region.COLLISIONLESS_SHOCK if balanced else region), _TEXTS[key])
    remains = "What is left does not grow with t." if balanced else _REMAINS[region]
    words = words.replace("{remains}", remains)
    if key in ("poles", "q") and not has_poles:
        words += " This data has no solitons, so nothing changes here."
    left, right = ("left", "right")[:: plane.turn]
    behind, ahead = ("right", "left") if plane.left else ("left", "right")
    return words.format(
        left=left,
        right=right,
        behind=behind,
        ahead=ahead,
        edge="−1" if plane.turn > 0 else "1",
        residue="γ₋ exp(−θ(ζ))" if plane.left else "γ exp θ(ζ)",
    )


def formulas(keys: list[str], labels: set[str], plane: Plane) -> dict[str, str]:
    """LaTeX for each kind of jump in a stage; `keys` are the stages up to and including it."""
    conjugation = "".join(_FACTORS[key] for key in keys if key in _FACTORS)
    result = {}
    for label, entries in _MATRICES.items():
        jump = matrix(entries)
        if not conjugation:
            result[label] = rf"{label} = {jump},\quad \tau = 1 - R(z)R(1/z)"
        elif label in "JD":
            result[label] = rf"H_-^{{-1}} {jump} H_+,\quad H = {conjugation}"
        else:
            result[label] = rf"H^{{-1}} {jump} H,\quad H = {conjugation}"
    if "circles" in keys:
        result["J"] += r",\quad H = Q\, e^{c\sigma_3} \text{ inside a circle}"
    result["circle"] = (
        r"H^{-1} F\, Q\, e^{c\sigma_3},\quad F = I,\ P,\ U,\ M^{-1} \text{ or } L^{-1}"
    )
    lower = matrix(r"1 & 0 \\ \frac{\zeta\gamma e^{\theta(\zeta)}}{z-\zeta} & 1")
    upper = matrix(r"1 & \frac{z-\zeta}{\zeta\gamma e^{\theta(\zeta)}} \\ 0 & 1")
    residue = matrix(r"0 & 0 \\ -\zeta\gamma e^{\theta(\zeta)} & 0")
    if conjugation:
        result["pole"] = rf"H^{{-1}} {lower} H \text{{ or }} H^{{-1}} {upper} H"
    else:
        result["pole"] = (
            lower if "poles" in keys else rf"\operatorname{{Res}}_\zeta m = \lim m {residue}"
        )
    if plane.left:
        result = {label: _on_the_left(formula) for label, formula in result.items()}
    return {label: formula for label, formula in result.items() if label in labels}


def _on_the_left(formula: str) -> str:
    """R₋, γ₋ and −θ in the places of R, γ and θ."""
    formula = formula.replace(r"\theta", r"-\theta").replace("--", "")
    return formula.replace("R(", "R_-(").replace(r"\gamma", r"\gamma_-")
