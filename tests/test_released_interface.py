"""Programs written against a release keep working: see `released/README.md`."""

import inspect
import json
from functools import partial
from importlib import metadata, resources
from pathlib import Path

import pytest

import explorer
import toda

RELEASED = sorted(
    {
        (name, signature)
        for path in (Path(__file__).parent / "released").rglob("interface.json")
        for name, signature in json.loads(path.read_text("utf-8")).items()
    },
    key=str,
)


@pytest.fixture(scope="module")
def instances():
    data = toda.preset("two-solitons")
    examination = toda.examine(data, 5, 14)
    stage = examination.stages[-1]
    objects = [data, toda.scatter(data), examination, examination.point, stage, stage.curves[0]]
    objects += [examination.diagnostics(), toda.profile(data, [0], 1), toda.time_step(data, [0], 1)]
    objects += [toda.RegionConstants(), toda.PRESETS["weak"], toda.Shape(), toda.DataError("why")]
    objects += [toda.evolution(data, range(9), [0, 1]), toda.asymptotic(data, [0, 98], 100)]
    return {kind.__name__: one for one in objects for kind in type(one).__mro__} | {
        "Explanation": objects[-1].explain(0),
        "Outline": examination.outline(),
        "Reading": toda.InitialData.read({"b": "delta(n)"}),
    }


def find(name, instances):
    owner, _, attribute = name.partition(".")
    if owner == "plots":
        assert owner in explorer.__all__ and attribute in explorer.plots.__all__
        return getattr(explorer.plots, attribute)
    if attribute:
        return getattr(instances[owner], attribute)
    package = explorer if name == "Explorer" else toda
    assert name in package.__all__
    return getattr(package, name)


@pytest.mark.parametrize(("name", "signature"), RELEASED)
def test_a_name_and_its_signature(name, signature, instances):
    found = find(name, instances)
    if signature is None:
        return
    if name == "Explorer":
        found = partial(found.__init__, None)  # param hides a class's own signature
    parameters = dict(inspect.signature(found).parameters)
    for place, text in enumerate(filter(None, signature.split(", "))):
        key, _, default = text.lstrip("*").partition("=")
        assert text[0] == "*" or list(inspect.signature(found).parameters)[place] == key
        parameter = parameters.pop(key)
        assert parameter.kind is parameter.POSITIONAL_OR_KEYWORD or text[0] == "*"
        assert not default or repr(parameter.default) == default
    for added in parameters.values():
        assert added.default is not added.empty or added.kind is added.VAR_KEYWORD


def test_regions_and_presets_keep_their_names():
    regions = "undeformed dispersive collisionless-shock transition painleve soliton"
    presets = (
        "two-solitons no-solitons four-solitons impurity resonant near-edge weak large barrier "
        "collision overtaking shock"
    )
    assert list(toda.Region)[:6] == regions.split()
    assert list(toda.PRESETS)[:12] == presets.split()
    assert toda.InitialData.from_formulas() == toda.InitialData.from_formulas("1/2", "0")


def test_the_package_has_a_version_and_types():
    assert toda.__version__ == metadata.version("toda-explorer")
    assert (resources.files("toda") / "py.typed").is_file()


def test_results_print_on_any_console(instances):
    data, examination = instances["InitialData"], instances["Examination"]
    results = [*instances.values(), toda.PRESETS, examination.stages]
    results += [toda.examine(data, 0, 1, 1e-15).point, examination.outline(toda.Shape(radii=[99]))]
    assert [text for text in map(str, results) if not text.isascii()] == []
