"""No import runs upward."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1] / "toda"

# From the lowest up. A module may import those before it, and those of its own entry.
LAYERS = {
    "toda": "arrays errors cancel checks export progress lattice units parallel rh scattering "
    "initial deformations steps direct inverse asymptotics examination perturbation cli",
    "toda.inverse": "motion results frame locality dop853 methods choice search rounds profiles "
    "points",
    "toda.inverse.methods": "method contours steps fit marchenko taylor",
}


def imports(path):
    """Every name imported anywhere in the file, in full."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_down(package):
    order, folder = LAYERS[package].split(), ROOT.parent.joinpath(*package.split("."))
    upward = []
    for path in folder.rglob("*.py"):
        own = path.relative_to(folder).parts[0].removesuffix(".py")
        if own in ("__init__", "cli"):  # these stand above all, on the public names
            continue
        assert own in order, f"give {own} a place in LAYERS, and in docs/architecture.md"
        for name in imports(path):
            inner = name.removeprefix(f"{package}.").split(".")[0]
            below = inner in order[: order.index(own) + 1]
            outside = name == "toda" or name.startswith("explorer")
            if outside or (name.startswith(f"{package}.") and not below):
                upward.append((path.name, name))
    assert upward == []
