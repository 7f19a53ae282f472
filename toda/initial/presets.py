"""Named initial data. The paper is Bilman and Trogdon's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from types import MappingProxyType

from toda.errors import DataError
from toda.initial.data import InitialData
from toda.initial.refusal import quoted


@dataclass(frozen=True)
class Preset:
    """An entry of `PRESETS`. To get its data, pass its name to `preset`.

    Attributes
    ----------
    a, b : str
        The formulas for a and b.
    description : str
        What the data shows.

    Examples
    --------
    >>> import toda
    >>> toda.PRESETS["impurity"].b
    '0.3 delta(n)'
    """

    a: str
    b: str
    description: str


PRESETS: Mapping[str, Preset] = MappingProxyType(
    {
        "two-solitons": Preset(
            "1/2 + (4/5) n exp(-n^2)",
            "sech(n)/10",
            "Two solitons, one each way, ahead of dispersive waves: the paper's TS data.",
        ),
        "no-solitons": Preset(
            "1/2 - exp(-n^2)/4", "sech(n)/10", "Dispersive waves alone: the paper's NS data."
        ),
        "four-solitons": Preset(
            "|1/2 - n exp(-n^2 + n)|", "n sech(n)", "Four solitons: the paper's first figure."
        ),
        "impurity": Preset(
            "1/2", "0.3 delta(n)", "A single site, for which R is known in closed form."
        ),
        "resonant": Preset(
            "1/2",
            "-delta(n)/2 + delta(n - 1)/4",
            "A resonance at the band edge: R(1) = 3/5, not -1.",
        ),
        "near-edge": Preset(
            "1 - sqrt(1 + (sinh(2/5) sech(2n/5))^2)/2",
            "0.9999 sinh(2/5)^2 sech(2n/5) sech(2(n - 1)/5)/2",
            "An eigenvalue 1e-8 from the band: the paper's appendix B.",
        ),
        "weak": Preset(
            "1/2", "sech(n)/1000", "A pole 0.003 from the circle, with R small elsewhere."
        ),
        "large": Preset(
            "1/2 + 1.5 exp(-n^2/4)", "0", "Six solitons, with norming constants up to 1500."
        ),
        "barrier": Preset("1/2 - 0.4 exp(-n^2/4)", "0", "Nearly total reflection."),
        "collision": Preset(
            "sqrt(1 + (sinh(1) sech(n + 26))^2 + (sinh(0.8) sech(0.8 (n - 25)))^2)/2",
            "sinh(0.8)^2 sech(0.8 (n - 25)) sech(0.8 (n - 26))/2"
            " - sinh(1)^2 sech(n + 26) sech(n + 25)/2",
            "Two solitons meet head-on at t = 22, and pass with a shift of phase.",
        ),
        "overtaking": Preset(
            "sqrt(1 + (sinh(1.6) sech(1.6 (n + 6)))^2 + (sinh(0.7) sech(0.7 (n - 16)))^2)/2",
            "-sinh(1.6)^2 sech(1.6 (n + 6)) sech(1.6 (n + 5))/2"
            " - sinh(0.7)^2 sech(0.7 (n - 16)) sech(0.7 (n - 17))/2",
            "A tall soliton overtakes a short one at t = 55: it jumps ahead, and the other back.",
        ),
        "shock": Preset(
            "1/2 + 0.2 exp(-(n/15)^2)",
            "0",
            "A wide hump steepens into two dispersive shocks: trains of ten solitons each.",
        ),
        "piston": Preset(
            "1/2", "1.5 tanh(n)", "A step: two halves collide at p = -3 tanh(n), and leave a wave."
        ),
        "dam-break": Preset(
            "1 - step(n)/2", "0", "A step: a squeezed half sends a shock right and a fan left."
        ),
        "rarefaction": Preset(
            "1/2",
            "0.375 - 0.75 step(n)",
            "A step: the halves part, with a plateau between two fans.",
        ),
        "vacuum": Preset(
            "1/2", "1.25 - 2.5 step(n)", "A step: the halves part so fast that the lattice tears."
        ),
    }
)


def preset(name: str) -> InitialData:
    """Get one of the named sets of initial data.

    Parameters
    ----------
    name : str
        A key of `PRESETS`, such as ``"two-solitons"``, ``"collision"`` or ``"piston"``.

    Returns
    -------
    InitialData

    Raises
    ------
    DataError
        If there is no such preset. The message lists them all.

    Examples
    --------
    >>> import toda
    >>> toda.preset("impurity")
    InitialData(n = 0 to 0, a in [0.5, 0.5], b in [0.3, 0.3])
    """
    if not isinstance(name, str) or name not in PRESETS:
        raise DataError(f"no preset is named {quoted(str(name))}; choose from {', '.join(PRESETS)}")
    return _evaluated(name)


@cache
def _evaluated(name: str) -> InitialData:
    if name == "near-edge":
        # The printed formula leaves rounding noise of 2e-15 in the tails, which moves R off the
        # circle by 1e-10. A table pins the data to which the reference values belong.
        table = resources.files("toda.initial") / "near-edge.csv"
        return InitialData.from_bytes(table.read_bytes(), table.name)
    return InitialData.from_formulas(PRESETS[name].a, PRESETS[name].b)
