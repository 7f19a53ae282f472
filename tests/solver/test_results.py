"""Results leave the process: by pickle, and as files."""

import io
import pickle

import pytest
from numpy.testing import assert_array_equal

import toda

DATA = toda.preset("two-solitons")


def copied(result):
    return pickle.loads(pickle.dumps(result))


def test_every_result_pickles_after_use():
    examination, approximate = toda.examine(DATA, -5, 14), toda.asymptotic(DATA, [0, 105], 100)
    examination = examination.in_data_plane()
    stage, z = examination.stages[-1], 0.2 + 0.1j
    curve, m, scattering = stage.curves[0], examination.m(z), toda.scatter(DATA)
    results = [examination, examination.point, examination.diagnostics(), examination.outline()]
    results += [stage, curve, examination.stages[3].partway(0.5), scattering, approximate]
    results += [approximate.explain(0), toda.profile(DATA, [0], 1), toda.evolution(DATA, [0], [1])]
    results += [toda.time_step(DATA, [0], 1), toda.InitialData.read({"b": "sech(n)"})]
    for result in results:
        assert repr(copied(result)) == repr(result)

    assert_array_equal(copied(examination).m(z), m)
    assert copied(examination).stages[2].solve() == examination.stages[2].solve()
    assert_array_equal(copied(curve).sample([0.3])[1], curve.sample([0.3])[1])
    assert copied(scattering).reflection(z) == scattering.reflection(z)
    assert_array_equal(copied(approximate).peaks, approximate.peaks)


def test_to_csv_writes_to_a_path_or_an_open_file(tmp_path):
    for result in toda.profile(DATA, [0, 1], 1), toda.evolution(DATA, [0], [1, 2]):
        text, stream = result.to_csv(), io.StringIO()
        for target in tmp_path / "p.csv", str(tmp_path / "q.csv"), stream:
            result.to_csv(target)
        assert [path.read_text() for path in tmp_path.iterdir()] == [stream.getvalue(), text]
    for target, message in (
        (tmp_path / "no" / "p.csv", "folder"),
        (3, "path"),
        (io.BytesIO(), "text"),
    ):
        with pytest.raises(toda.TodaError, match=message):
            result.to_csv(target)
