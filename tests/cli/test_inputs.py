"""The files in tests/initial/inputs give the values of Taylor-series time stepping."""

import json
from pathlib import Path

import pytest

INPUTS = Path(__file__).parents[1] / "initial" / "inputs"
PHYSICAL, FLASCHKA = (0.5269565804, 0.0435084612), (0.5016203796, 0.1610722020)
RESULTS = {
    "header-x-p.csv": PHYSICAL,
    "header-words.txt": PHYSICAL,
    "header-comment.txt": PHYSICAL,
    "own-table-skips.txt": "missing from this profile",
    "own-failed-rows.csv": "a row whose solve failed",
    "box-q-p.csv": (0.7853752502, -0.1593925621),
    "r-row-names.txt": FLASCHKA,
    "mathematica.csv": FLASCHKA,
    "fortran.dat": FLASCHKA,
    "units-row.dat": FLASCHKA,
    "pandas-numbered.csv": FLASCHKA,
    "rows.txt": FLASCHKA,
    "columns.json": FLASCHKA,
}


@pytest.mark.parametrize("name", RESULTS)
def test_each_file_gives_its_result(run, name):
    line = ["solve", "-n", "2", "-t", "3", "--format", "json", "--file", str(INPUTS / name)]
    if isinstance(RESULTS[name], str):
        assert RESULTS[name] in run(line, status=2).err
    else:
        out, err = run(line)
        (point,) = json.loads(out)["points"]
        assert (point["a"], point["b"]) == pytest.approx(RESULTS[name], abs=2e-10) and err == ""


def test_columns_says_what_a_file_holds(run):
    line = ["solve", "-n", "3", "-t", "5", "--file", str(INPUTS / "own-displacement.csv")]
    out, err = run([*line, "--columns", "n,stretch,p"])
    assert "0.424895327387" in out and err == ""
    out, err = run(line)
    assert "0.5966" in out and "stretch" in err
    assert "needs --file" in run("scatter --preset weak --columns n,a,b", status=2).err


def test_a_person_is_told_how_a_file_was_read(run, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "not a ring" in run(["scatter", "--file", str(INPUTS / "rows.txt")]).err
