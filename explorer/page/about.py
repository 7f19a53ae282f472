"""The text of the page's first line and of *How it works*."""

from __future__ import annotations

from typing import NamedTuple

from explorer.kit import markup
from explorer.kit.box import tex
from explorer.scene.geometry import CircleGeometry, Geometry, LineGeometry

_START = markup.button(
    "Start the tour",
    classes="primary",
    hint="Watch the masses move, and then see how they are solved.",
    command="start",
)

INTRO = (
    f"{_START}<p>The <b>Toda lattice</b> is masses on springs. One Riemann–Hilbert problem gives "
    "the "
    "compression <i>a</i> and motion <i>b</i> at any site <i>n</i> and time <i>t</i>.</p>"
    + markup.button("How it works", classes="link", set="about=1")
)

_LATTICE = (
    (
        "Mass <i>n</i> has position <i>q</i> and momentum <i>p</i>, and its springs stiffen "
        "exponentially.",
        r"\dot q_n = p_n, \quad \dot p_n = e^{q_{n-1} - q_n} - e^{q_n - q_{n+1}}",
    ),
    (
        "In Flaschka's variables, the lattice at rest has <i>a</i> = ½ and <i>b</i> = 0.",
        r"a_n = \tfrac12 e^{(q_n - q_{n+1})/2}, \quad b_n = -\tfrac12 p_n",
    ),
    (
        "They are the entries of a Jacobi matrix <i>L</i>, whose spectrum never changes.",
        r"\dot a_n = a_n (b_{n+1} - b_n), \quad \dot b_n = 2 (a_n^2 - a_{n-1}^2)",
    ),
)

# The name of each stage of the method, what it is, its formula, and the settings that show it.
_ON_THE_CIRCLE = (
    (
        "Data",
        "<i>a</i> and <i>b</i> at <i>t</i> = 0, the same far to either side. They scatter the "
        "waves <i>ψ</i> = <i>z</i>ⁿ. On a background at rest:",
        r"L\psi = \tfrac12 (z + 1/z)\,\psi",
        "tab=data&spotlight=data",
    ),
    (
        "Spectrum",
        "A reflection coefficient <i>R</i> on the unit circle, for the waves, and an eigenvalue "
        "<i>ζ</i> for each soliton, which <i>γ</i> places.",
        r"R(z), \quad \zeta_j, \quad \gamma_j",
        "tab=data&spotlight=eigenvalues,reflection",
    ),
    (
        "Contours",
        "Find <i>m</i>(<i>z</i>), with poles at the <i>ζ</i> and a jump <i>J</i> across the "
        "circle. The circle is deformed until <i>J</i> decays.",
        r"m_+ = m_- J",
        "tab=deformation&stage=circle",
    ),
    (
        "Solution",
        "<i>a</i> and <i>b</i> are read from <i>m</i> near <i>z</i> = 0. No earlier time is "
        "needed, so <i>t</i> = 10⁹ is as near as 10⁴.",
        r"m(0),\; m'(0) \;\to\; a_n(t),\; b_n(t)",
        "tab=explore&spotlight=profile",
    ),
    (
        "Formula",
        "For large <i>t</i>, only the stationary points of the phase <i>θ</i> and the poles "
        "matter. They give an approximation.",
        r"b_n \approx \tfrac{A}{\sqrt t} \cos \Phi + \text{solitons}",
        "tab=deformation&stage=truncation",
    ),
)

_JUMP = (
    r"J = \begin{pmatrix} 1 - |R|^2 & -\bar R\, e^{-\theta} \\ R\, e^{\theta} & 1 \end{pmatrix},"
    r"\quad \theta = t\,(z - 1/z) + 2n \log z"
)


_ON_THE_LINE = (
    (
        "Data",
        "A step: <i>a</i> and <i>b</i> at <i>t</i> = 0 have one background far to the left, and "
        "another far to the right. They scatter the waves <i>ψ</i>.",
        r"L\psi = \lambda\,\psi",
        "tab=data&spotlight=data",
    ),
    (
        "Spectrum",
        "Each background has a band of real <i>λ</i>, with a reflection coefficient <i>R</i> on "
        "it. There may be eigenvalues too.",
        r"b - 2a \le \lambda \le b + 2a",
        "tab=data&spotlight=eigenvalues,reflection",
    ),
    (
        "Contours",
        "Find <i>m</i>(<i>λ</i>), with a jump <i>J</i> across the bands. Lenses open from a "
        "turning point <i>x</i>, and on them <i>J</i> decays.",
        r"m_+ = m_- J",
        "tab=deformation&stage=bands",
    ),
    (
        "Solution",
        "<i>a</i> and <i>b</i> are read from <i>m</i> at large <i>λ</i>. No earlier time is "
        "needed, so <i>t</i> = 10⁹ is as near as 10⁴.",
        r"m(\lambda \to \infty) \;\to\; a_n(t),\; b_n(t)",
        "tab=explore&spotlight=profile",
    ),
    (
        "Formula",
        "For large <i>t</i>, only the bands as <i>x</i> cuts them matter. One band is a calm "
        "lattice, and two are a wave.",
        r"x = x(n/t)",
        "tab=deformation&stage=truncation",
    ),
)


class _Method(NamedTuple):
    """How data of one geometry is solved. `jump` says how n and t enter, and `formula` shows it."""

    stages: tuple[tuple[str, str, str, str], ...]
    jump: str
    formula: str


_METHODS = {
    CircleGeometry: _Method(
        _ON_THE_CIRCLE, "<i>n</i> and <i>t</i> enter its jump only through <i>θ</i>.", _JUMP
    ),
    LineGeometry: _Method(
        _ON_THE_LINE,
        "<i>n</i> and <i>t</i> enter its jump through a phase <i>g</i>, which is imaginary on the "
        "local spectrum <i>Σ</i>.",
        r"\Sigma = \{\text{left band},\ \lambda < x\} \cup \{\text{right band},\ \lambda > x\}"
        r"\quad (t > 0)",
    ),
}


def about(geometry: Geometry) -> str:
    """The HTML of *How it works*, for data of this geometry."""
    method = _METHODS[type(geometry)]
    lattice = "".join(f"<div><p>{text}</p>{tex(formula)}</div>" for text, formula in _LATTICE)
    steps = "".join(
        "<li>"
        + markup.button(f"{k}. {name}", hint=f"Show the {name.lower()} of this data.", set=settings)
        + f"<p>{text}</p>{tex(formula)}</li>"
        for k, (name, text, formula, settings) in enumerate(method.stages, 1)
    )
    return (
        "<header><h2>The Toda lattice</h2>"
        + _START
        + markup.button("Close", hint="Back to the views (Esc).", set="about=0")
        + f'</header><div class="equations">{lattice}</div><h2>How it is solved</h2>'
        f'<ol>{steps}</ol><div class="jump"><p>That is the Riemann–Hilbert problem. '
        f"{method.jump}</p>{tex(method.formula)}</div>"
        '<p class="muted">The method is from Deniz Bilman and Thomas Trogdon, <cite>Numerical '
        "inverse scattering for the Toda lattice</cite>, Communications in Mathematical Physics "
        "352 (2017), 805–879. Please cite it if you use these results.</p>"
    )
