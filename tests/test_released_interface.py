"""Programs written against the first release keep working.

`released/interface.json` lists its public names with their parameters; `*` means keyword-only.
"""

import inspect
import json
from importlib import metadata, resources
from pathlib import Path

import pytest

import toda

RELEASED = json.loads((Path(__file__).parent / "released" / "interface.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def instances():
    data = toda.preset("two-solitons")
    examination = toda.examine(data, 5, 14)
    stage = examination.stages[-1]
    objects = [data, toda.scatter(data), examination, examination.point, stage, stage.curves[0]]
    objects += [examination.diagnostics(), toda.profile(data, [0], 1), toda.time_step(data, [0], 1)]
    objects += [toda.RegionConstants(), toda.PRESETS["weak"]]
    return {type(instance).__name__: instance for instance in objects}


@pytest.mark.parametrize("name", RELEASED)
def test_a_name_and_its_signature(name, instances):
    owner, _, attribute = name.partition(".")
    assert owner in toda.__all__
    found = getattr(instances[owner], attribute) if attribute else getattr(toda, owner)
    if RELEASED[name] is None:
        return
    parameters = dict(inspect.signature(found).parameters)
    for place, text in enumerate(filter(None, RELEASED[name].split(", "))):
        key, _, default = text.lstrip("*").partition("=")
        assert text[0] == "*" or list(inspect.signature(found).parameters)[place] == key
        parameter = parameters.pop(key)
        assert parameter.kind is parameter.POSITIONAL_OR_KEYWORD or text[0] == "*"
        assert not default or repr(parameter.default) == default
    assert all(added.default is not added.empty for added in parameters.values())


def test_regions_and_presets_keep_their_names():
    regions = "undeformed dispersive collisionless-shock transition painleve soliton"
    presets = (
        "two-solitons no-solitons four-solitons impurity resonant near-edge weak large barrier"
    )
    assert list(toda.Region) == regions.split()
    assert list(toda.PRESETS)[:9] == presets.split()
    assert toda.InitialData.from_formulas() == toda.InitialData.from_formulas("1/2", "0")


def test_the_package_has_a_version_and_types():
    assert toda.__version__ == metadata.version("toda-explorer")
    assert (resources.files("toda") / "py.typed").is_file()


def test_results_print_on_any_console(instances):
    data, examination = instances["InitialData"], instances["Examination"]
    approximate = toda.asymptotic(data, [0, 98], 100)
    results = [*instances.values(), toda.PRESETS, examination.stages, examination.outline()]
    results += [toda.evolution(data, range(9), [0, 1]), toda.examine(data, 0, 1, 1e-15).point]
    results += [approximate, approximate.explain(0), examination.outline(toda.Shape(radii=[99]))]
    assert [text for text in map(str, results) if not text.isascii()] == []
