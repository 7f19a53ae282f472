"""No import in the explorer runs upward, between two features, or in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

# From the lowest up. A module may import from its own entry, and from those before it.
LAYERS = [
    "views",
    "jobs",
    "scene",
    "figures",
    "kit",
    "common",
    "features",
    "page",
    "serving",
    "plots",
    "results",
    "viewer",
    "server",
    "app",
]

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / "explorer").rglob("*.py"))
}


def imported_by(module):
    """The explorer's modules that it imports anywhere, even in a function or only for typing."""
    path = MODULES[module]
    package = path.relative_to(ROOT).parts[:-1]
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            parents = package[: len(package) - node.level + 1] if node.level else ()
            base = ".".join(filter(None, [*parents, node.module]))
            for alias in node.names:
                names.add(f"{base}.{alias.name}" if f"{base}.{alias.name}" in MODULES else base)
    return names & MODULES.keys()


@pytest.fixture(scope="module")
def graph():
    """What each module imports. The package itself stands above them all."""
    return {module: imported_by(module) for module in MODULES if module != "explorer"}


def test_imports_point_down(graph):
    def height(module):
        if module == "explorer":
            return len(LAYERS)
        layer = module.split(".")[1]
        assert layer in LAYERS, f"give {layer} a place in LAYERS, and in docs/extending.md"
        return LAYERS.index(layer)

    assert "explorer.figures.chart" in graph["explorer.kit.card"]
    assert [(a, b) for a in graph for b in graph[a] if height(b) > height(a)] == []


def test_no_feature_imports_another(graph):
    def feature(module):
        return module.split(".")[2] if module.startswith("explorer.features.") else None

    ties = [(a, b) for a in graph for b in graph[a] if feature(a) and feature(b)]
    assert ties
    assert [(a, b) for a, b in ties if feature(a) != feature(b)] == []


def test_each_module_says_what_it_is_for():
    trees = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in MODULES.items()}
    assert [name for name, tree in trees.items() if not ast.get_docstring(tree)] == []


def test_no_import_runs_in_a_circle(graph):
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)  # or it raises
