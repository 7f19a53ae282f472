"""What each symbol on the page means, for tooltips and for the list behind each card's ? button."""

from __future__ import annotations

from functools import lru_cache
from html import escape

from explorer.figures.chart import Figure

_FACTOR = "It is triangular, so it can leave the circle for the side where it decays."

MEANINGS = {
    "a": "a = ½ exp(−(qₙ₊₁ − qₙ)/2), for positions q: above ½ where spring n is compressed.",
    "b": "b = −pₙ/2, for the momentum pₙ of mass n.",
    "Error estimate": "The estimated absolute error of a and of b.",
    "Region": "The part of the (n, t)-plane that the point is in. Each has contours of its own.",
    "Zone": "The wedge of the (n, t)-plane that the point is in, which is named by where x lies.",
    "Method": "How a and b were found. All but time stepping are inverse scattering.",
    "Solve time": "The processor's time for this point.",
    # axes
    "n": "The site: the number of a mass, and of the spring to its right.",
    "t": "The time.",
    "z": "The spectral variable. On the unit circle, zⁿ is a wave that the lattice can carry.",
    "arg z": "The angle of z on the unit circle: the wavenumber of the wave zⁿ.",
    "n/|t|": "The speed of a ray. At late times, the state of a step depends on little else.",
    "qₙ₊₁ − qₙ": "The stretch of spring n, where qₙ is the position of mass n.",
    "pₙ": "The momentum of mass n.",
    "|R|": "R is the share of a wave that the data reflects.",
    "|J − I|": "How far the jump matrix J is from the identity I, which is no jump at all.",
    "nodes": "The points of the contours at which the problem is solved. The cost grows with them.",
    # kinds of jump
    "J": "The jump of the unknown m across the spectrum, m₊ = m₋J. It holds R exp θ.",
    "M": f"The left factor of J = MP. {_FACTOR}",
    "P": f"The right factor of J = MP. {_FACTOR}",
    "L": f"The left factor of J = LDU. {_FACTOR}",
    "U": f"The right factor of J = LDU. {_FACTOR}",
    "D": "The diagonal factor of J = LDU. It neither oscillates nor decays, and stays behind.",
    "circle": "A small circle about a point where the jumps would otherwise be singular.",
    "pole": "A pole of m at ζ or 1/ζ, or the circle that replaces it. Each pair is a soliton.",
    "cut": "Contour that truncation drops, as its jump is the identity to within the threshold.",
    "threshold": "Truncation drops the contour where |J − I| is below this.",
    "grows": "The jump here is large enough to cost digits.",
    "unresolved": "The nodes here are too few for the solution.",
    "Re θ > 0": "The phase is θ = t(z − 1/z) + 2n log z. Here exp θ grows, and exp(−θ) decays.",
    "Re θ < 0": "The phase is θ = t(z − 1/z) + 2n log z. Here exp θ decays, and exp(−θ) grows.",
    "Re g > 0": "g has replaced the phase θ. Its exponential grows here.",
    "Re g < 0": "g has replaced the phase θ. Its exponential decays here.",
    "z₀": "A stationary point of the phase θ: the only place where oscillation does not cancel.",
    "z₀, 1/z₀": "The stationary points of θ. R there sets the height of the wave at (n, t).",
    # the spectrum
    "Re R": "R is the share of a wave zⁿ that the data reflects. It becomes the radiation.",
    "Im R": "R is the share of a wave zⁿ that the data reflects. It becomes the radiation.",
    "1 − |R|²": "τ = |T|², the share of a wave's energy that passes through the data.",
    "1/T on the real axis": "T is the transmission coefficient. Its poles are the ζ.",
    "zeros ζ": "Each zero of 1/T is an eigenvalue, and so a soliton.",
    "band": "Continuous spectrum. A background has the band |λ − b| ≤ 2a, the unit circle in z.",
    "ζ": "An eigenvalue in the z-plane, and so a soliton: the nearer to 0, the taller.",
    "λ": "The spectrum of the matrix whose entries are a and b. At rest, λ = (z + 1/z)/2.",
    "γ": "The norming constant, which sets where the soliton starts.",
    "speed": "The soliton's speed, in sites for each unit of time.",
    "energy": "The energy that the soliton carries away. The radiation has the rest.",
    # steps
    "left band": "The spectrum of the left background, from b − 2a to b + 2a.",
    "right band": "The spectrum of the right background, from b − 2a to b + 2a.",
    "automatic x": "Where the solver would put x: the one place from which both lenses decay.",
    "gap": "Between two bands. A lattice with a gap in its spectrum is a wave that lasts.",
    "overlap": "In both bands: a wave of this λ can cross the step.",
    "total reflection": "The other side has no wave of this λ, so all is sent back, and |R| = 1.",
    "x": "The turning point. Waves on one side of it have come from the left, the others from the "
    "right.",
    "background": "Ahead of the fronts, where only a soliton disturbs a background.",
    "modulated": "A dispersive shock: x is the end of one of two bands, so the wave varies.",
    "two-band": "x is in the gap: one wave, the same all across the zone, that never decays.",
    "fan": "A rarefaction: x is the end of the only band, so a and b vary steadily with n/t.",
    "plateau": "x is in both bands: a new constant state, with ripples that fall like 1/√t.",
    "formula's envelope": "The range of a wave that does not decay, from the edges of its bands.",
    "greatest a": "The greatest a nearby: the waves are finer than a pixel.",
    # the map and the solution
    "undeformed": "n and t are small enough for J to stay on the unit circle.",
    "dispersive": "Behind the fronts: waves whose height falls like 1/√t.",
    "shock": "The collisionless shock: a thin region behind a front. It is not a step's shock.",
    "collisionless shock": "A thin region behind a front. It is not the shock of a step.",
    "transition": "Between the collisionless shock and the front.",
    "Painlevé": "A front, |n| ≈ |t|, whose shape solves the Painlevé II equation.",
    "soliton": "Ahead of the fronts, where there are only solitons.",
    "soliton ray": "The path of a soliton. It steps aside where it meets another.",
    "unshifted": "The path that the soliton would take without its phase shift.",
    "√t × amplitude": "The largest of |2a − 1| and |b| nearby: the waves are finer than a pixel.",
    "no value": "No formula applies here, or the solver is too inaccurate.",
    "(n, t)": "The point whose values are shown above. Click the map to move it.",
    "envelope": "The range of the values, where a pixel holds several sites.",
    "masses shown": "The masses and springs above are those between these lines.",
    "inverse scattering": "From the scattering data, directly at this time.",
    "time stepping": "From integrating the lattice's equations, step by step from t = 0.",
    "above tolerance": "The error estimate here is above the tolerance.",
    "formula (approximate)": "The long-time formula. It has no error estimate.",
    "difference from the formula": "The larger difference in a or b, where above the error.",
}


def tooltip(symbol: str) -> str:
    """The `title` attribute of an element that shows this HTML; empty if it needs none."""
    meaning = MEANINGS.get(symbol.replace("&gt;", ">").replace("&lt;", "<"))
    return f' title="{escape(meaning)}"' if meaning else ""


# Labels that are explained by the symbol in them
_SYMBOL_IN = {
    "Re z": "z",
    "Re λ": "λ",
    "−t": "t",
    "|R|, left": "|R|",
    "Im R": "Re R",
    "n, opened out at the fronts": "n",
    "z, opened out near ±1": "z",
}


def symbols_of(figure: Figure) -> tuple[str, ...]:
    """The labels of a figure's axes, its legend and its hover values, in that order."""
    axes = [axis for chart in figure.charts for axis in (chart.x, chart.y) if axis]
    return (
        *(name for axis in axes for name in (axis.label, axis.name)),
        *(layer.label.removesuffix(", cut") for layer in figure.legend),
        *(name for layer in figure.legend for name in layer.hover or ()),
    )


@lru_cache(maxsize=256)
def definitions(labels: tuple[str, ...]) -> str:
    """An HTML list of the meanings of these labels; empty if none has one."""
    symbols = dict.fromkeys(_SYMBOL_IN.get(label, label) for label in labels)
    items = "".join(
        f"<dt>{escape(symbol)}</dt><dd>{escape(MEANINGS[symbol])}</dd>"
        for symbol in symbols
        if symbol in MEANINGS
    )
    return f'<dl tabindex="-1" class="scroll">{items}</dl>' if items else ""
