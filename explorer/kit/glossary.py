"""What each symbol on the page means, for the tooltips of legends, tables and the readout."""

from __future__ import annotations

from html import escape

_FACTOR = "It is triangular, so it can leave the circle for the side where it decays."

MEANINGS = {
    "a": "a = ½ exp(−(qₙ₊₁ − qₙ)/2), for positions q: above ½ where spring n is compressed.",
    "b": "b = −pₙ/2, for the momentum pₙ of mass n.",
    "Error estimate": "The estimated absolute error of a and of b.",
    "Region": "The part of the (n, t)-plane that the point is in. Each has contours of its own.",
    "Zone": "The wedge of the (n, t)-plane that the point is in, which is named by where x lies.",
    "Method": "How a and b were found. All but time stepping are inverse scattering.",
    "Solve time": "The processor's time for this point.",
    # kinds of jump
    "J": "The jump on the spectrum, m₊ = m₋J. It holds R, and oscillates with exp(±θ).",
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
    "Re θ > 0": "exp θ grows here and exp(−θ) decays, for θ = t(z − 1/z) + 2n log z.",
    "Re θ < 0": "exp θ decays here and exp(−θ) grows, for θ = t(z − 1/z) + 2n log z.",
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
    "ζ": "The eigenvalue in the z-plane. The nearer it is to 0, the taller its soliton.",
    "λ": "The eigenvalue (ζ + 1/ζ)/2 of the Jacobi matrix of a and b.",
    "γ": "The norming constant, which sets where the soliton starts.",
    "speed": "The soliton's speed, in sites for each unit of time.",
    "energy": "The energy that the soliton carries away. The radiation has the rest.",
    # steps
    "left band": "The spectrum of the left background, from b − 2a to b + 2a.",
    "right band": "The spectrum of the right background, from b − 2a to b + 2a.",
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
