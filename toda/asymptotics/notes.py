"""Each formula in words and in LaTeX, and the reasons why none may apply."""

import re
from dataclasses import dataclass, field

SOLITON, DISPERSIVE, PAINLEVE = "soliton", "dispersive", "painleve"
BACKGROUND, FAN, PLATEAU, ENVELOPE = "background", "fan", "plateau", "envelope"


@dataclass(frozen=True)
class Explanation:
    """The long-time formula at one site, from `Asymptotic.explain`.

    Attributes
    ----------
    text : str
        The formula in words, or why there is none.
    latex : tuple of str
        A line for each equation.
    numbers : dict of str to float
        The value here of each symbol, by its LaTeX.
    rate : float or None
        The difference from the solution falls like this power of t. It is −inf for a fall that is
        faster than any power.

    Examples
    --------
    >>> import toda
    >>> toda.asymptotic(toda.preset("impurity"), [20000], t=1e4).explain(20000).rate
    -inf
    """

    text: str
    latex: tuple[str, ...] = ()
    numbers: dict[str, float] = field(default_factory=dict)
    rate: float | None = None

    def __repr__(self) -> str:
        return f"Explanation({self.text!a}, numbers={self.numbers})"


_ONE_BAND = (r"a_n \approx \tfrac14 (e_1 - e_0),\quad b_n \approx \tfrac12 (e_0 + e_1)",)

# In the LaTeX, N stands for n counted from the middle of the data, T for |t|, and S for a sign.
FORMULAS = {
    SOLITON: Explanation(
        "Only poles are left, and their problem is algebra. Each soliton keeps its shape, and x "
        "records its phase shift from those ahead of it. Between solitons the lattice is at rest.",
        rate=-float("inf"),
    ),
    DISPERSIVE: Explanation(
        "A small cross is left at each stationary point, with R frozen at z₀. Parabolic cylinder "
        "functions solve that problem, and give a wave whose height falls like 1/√t.",
        (
            r"a_n \approx \tfrac12 + \sqrt{\frac{\nu\sin\varphi_0}{2T}}\,\sin(\Psi + \varphi_0)"
            r" - \frac{\nu\,(1 + \cos^2\varphi_0)}{2T\sin\varphi_0}\cos^2(\Psi + \varphi_0)",
            r"b_n \approx \sqrt{\frac{2\nu\sin\varphi_0}{T}}\,\sin\Psi"
            r" - \frac{2\nu\cos\varphi_0}{T\sin\varphi_0}\cos^2\Psi",
            r"\cos\varphi_0 = -N/t,\quad \nu = -\tfrac{1}{2\pi}\log\tau(z_0)",
        ),
        rate=-1.5,
    ),
    PAINLEVE: Explanation(
        "The two stationary points have merged, and rays are left around the point where they met. "
        "That is the Riemann–Hilbert problem of the Painlevé II equation.",
        (
            r"a_n \approx \tfrac12 - \frac{P(s(n + \tfrac12))}{2\,T^{2/3}},\quad"
            r" b_n \approx S\frac{P(s)}{T^{2/3}}",
            r"P = u' + u^2,\quad u'' = su + 2u^3,\quad u \sim \rho\,\mathrm{Ai}(s)",
            r"s = \bigl(2(|N| - T) + c\bigr)/T^{1/3}",
        ),
        rate=-4 / 3,
    ),
    BACKGROUND: Explanation(
        "No wave from the step has come this far. The local spectrum is the band of this side's "
        "background, from e₀ to e₁.",
        _ONE_BAND,
        rate=-float("inf"),
    ),
    FAN: Explanation(
        "The local spectrum is one band, from e₀ to e₁. One of its ends is x, which moves in "
        "proportion to n/t. So a and b change steadily across the zone: a rarefaction.",
        _ONE_BAND,
        rate=-1.0,
    ),
    PLATEAU: Explanation(
        "The local spectrum is one band, with an end from each background. That is a new constant "
        "state, on which small waves fade like 1/√t.",
        _ONE_BAND,
        rate=-0.5,
    ),
    ENVELOPE: Explanation(
        "The local spectrum is two bands, with a gap from e₁ to e₂. The lattice that has such a "
        "spectrum is a wave, which does not decay. The gap sets its height.",
        (
            r"\bigl|a_n - \tfrac14 (e_3 - e_0)\bigr| \lesssim \tfrac14 (e_2 - e_1)",
            r"\bigl|b_n - \tfrac12 (e_0 + e_3)\bigr| \lesssim \tfrac12 (e_2 - e_1)",
        ),
        rate=-1.0,
    ),
}


def placed(latex: tuple[str, ...], centre: int, t: float, sign: int) -> tuple[str, ...]:
    """One of `FORMULAS`, for data about `centre`, this t, and the `sign` of the frame."""
    site = f"n {'-' if centre > 0 else '+'} {abs(centre)}" if centre else "n"
    parts = {
        "|N|": f"|{site}|",
        "N": f"({site})" if centre else site,
        "T": "t" if t > 0 else "|t|",
        "S": "" if sign > 0 else "-",
    }
    return tuple(re.sub(r"\|N\||[NTS]", lambda found: parts[found[0]], line) for line in latex)


def solitons(signs: dict[str, float]) -> tuple[str, ...]:
    """The LaTeX for solitons with these signs of ζ, by the subscript of their κ and y."""
    if not signs:
        return (r"a_n \approx \tfrac12,\quad b_n \approx 0",)
    a = b = ""
    for j, sign in signs.items():
        top, beyond = rf"\frac{{\sinh^2\kappa{j}}}", rf"(y{j} + \kappa{j})"
        a += rf" + {top}{{\cosh^2{beyond}}}"
        b += rf" {'+' if sign > 0 else '-'} {top}{{2\cosh y{j}\,\cosh{beyond}}}"
    return (
        rf"a_n \approx \tfrac12 \sqrt{{1{a}}}",
        rf"b_n \approx{b.removeprefix(' +')}",
        r"y = \kappa\,(n - vt - x)",
    )


_ALONE = "The numerical solution is all there is."
UNKNOWN = f"No formula is known for the collisionless shock and transition regions. {_ALONE}"
EARLY = f"t is too small for a formula: the waves have not spread far beyond the data. {_ALONE}"
UNFORMED = f"t is too small for the formula of the front: R still varies across it. {_ALONE}"
MEETING = f"A soliton here is meeting another, or has yet to outrun the waves. {_ALONE}"
PASSING = f"A soliton is passing here, and the formulae for a step leave it out. {_ALONE}"
REASONS = (UNKNOWN, EARLY, UNFORMED, MEETING, PASSING)
