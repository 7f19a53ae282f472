"""A scene as a Python script that repeats its solve."""

from __future__ import annotations

import textwrap
from dataclasses import replace

from . import solitons
from .settings import Scene
from .spectrum import REST

_SIDES = ", left=data.left, right=data.right"


def script(scene: Scene) -> str:
    """Python that repeats the solve. Text from the visitor enters only as string literals."""
    source = scene.source
    if source.table is not None:
        a, b = (
            textwrap.fill(repr(values.tolist()), 96, subsequent_indent="     ")
            for values in (source.table.a, source.table.b)
        )
        table = source.table
        sides = ""
        if not table.left == table.right == REST:
            sides = f", left={table.left}, right={table.right}"
        data = f"a = {a}\nb = {b}\ndata = toda.InitialData(a, b, first={table.first}{sides})"
    elif source.preset:
        data = f"data = toda.preset({source.preset!a})"
    else:
        formulas = ", ".join(f"{name}={text!a}" for name, text in source.formulas.items())
        data = f"data = toda.InitialData.from_formulas({formulas})"
    if scene.amplitude != 1:
        data += f"\ndata = data.scaled({scene.amplitude!r})"
    if "radiation" in source.without:
        data += "\n" + _without_radiation(scene)
    elif source.without:
        data += "\ndata = data.without_solitons()"
    options = "".join(
        f", {name}={'toda.' if name in ('constants', 'shape') else ''}{value!r}"
        for name, value in scene.overrides
    )
    return (
        f"import toda\n\n{data}\n"
        f"point = toda.solve(data, n={scene.n}, t={scene.t!r}, tol={scene.tol!r}{options})\n"
        'print(f"a = {point.a:.12f}")\n'
        'print(f"b = {point.b:.12f}")\n'
        'print(f"error estimate {point.error:.1e}, {point.region} region, by {point.method}")\n'
    )


def _without_radiation(scene: Scene) -> str:
    """The lines that switch it off, as `solitons.without` does."""
    whole = replace(scene.source, without=()).build(scene.amplitude)
    sides = "" if whole.left == REST else _SIDES
    rest = f"data = toda.InitialData([], []{sides})"
    if "solitons" in scene.source.without:
        return f"{rest}  # with neither solitons nor radiation"
    centre, alike = solitons.recipe(whole)
    given = "position=s.positions" if alike else "s.gamma"
    lines = ["s = toda.scatter(data)", f"{rest}.with_solitons(s.zeta, {given})"]
    if centre:
        moved = "data = toda.InitialData(data.a, data.b, data.first {:+d}{})".format
        lines = [moved(-centre, sides), *lines, moved(centre, sides)]
    return "\n".join(lines)
