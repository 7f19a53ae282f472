"""Programs written against a release keep working: see `released/README.md`."""

import inspect
import json
import re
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


def results_for(data, n, t):
    """One object of each class that differs between decaying data and a step."""
    examination = toda.examine(data, n, t)
    return {
        "Scattering": toda.scatter(data),
        "Examination": examination,
        "Stage": examination.stages[-1],
        "Outline": examination.outline(),
        "Asymptotic": toda.asymptotic(data, [0, 98], 100),
    }


@pytest.fixture(scope="module")
def instances():
    data, step = toda.preset("two-solitons"), toda.preset("piston")
    found = results_for(data, 5, 14)
    examination, run = found["Examination"], toda.perturbed(toda.preset("impurity"), [0.1])
    objects = [data, data.left, examination.point, found["Stage"].curves[0], toda.zones(step)[0]]
    objects += [examination.diagnostics(), toda.profile(data, [0], 1), toda.time_step(data, [0], 1)]
    objects += [toda.RegionConstants(), toda.PRESETS["weak"], toda.Shape(), toda.DataError("why")]
    objects += [toda.evolution(data, range(9), [0, 1]), found["Asymptotic"].explain(0)]
    objects += [toda.InitialData.read({"b": "delta(n)"}), run, toda.SteppingError("why", 0, run)]
    found |= {kind.__name__: one for one in objects for kind in type(one).__mro__}
    found |= {f"step {name}": one for name, one in results_for(step, 30, 20).items()}
    with toda.Workers(1) as workers:
        yield found | {"Workers": workers, "Explorer": explorer.Explorer("weak")}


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
    for place, text in enumerate(filter(None, re.split(r", (?=[*a-z])", signature))):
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
        "collision overtaking shock piston dam-break rarefaction vacuum"
    )
    assert list(toda.Region)[:6] == regions.split()
    assert list(toda.PRESETS)[:16] == presets.split()
    assert toda.InitialData.from_formulas() == toda.InitialData.from_formulas("1/2", "0")


def test_the_package_has_a_version_and_types():
    assert toda.__version__ == metadata.version("toda-explorer")
    assert (resources.files("toda") / "py.typed").is_file()


def test_results_print_on_any_console(instances):
    data, examination = instances["InitialData"], instances["Examination"]
    results = [one for name, one in instances.items() if name != "Explorer"]
    results += [toda.PRESETS, examination.stages]
    results += [toda.examine(data, 0, 1, 1e-15).point, examination.outline(toda.Shape(radii=[99]))]
    assert [text for text in map(str, results) if not text.isascii()] == []
