"""The released commands and flags still work, and write what they wrote in tests/released."""

import csv
import io
import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import toda
from toda.cli import arguments

RELEASED = Path(__file__).parents[1] / "released"
COMMANDS = {
    "point.csv": "solve --preset two-solitons -n -11 -t 30",
    "profile.csv": "profile --preset two-solitons -t 2",
    "profile.json": "profile --preset two-solitons -t 2",
    "scatter.json": "scatter --preset two-solitons --circle 3",
    "8cf07a2/profile.csv": "profile --preset impurity -n -15:15 -t 1 --mechanical",
    "8cf07a2/evolution.csv": "evolution --preset impurity -n -2:2 -t 0:1:0.5 --mechanical",
    "8cf07a2/evolution.json": "evolution --preset impurity -n -2:2 -t 0:1:0.5",
    "2f8f122/step-profile.csv": "profile --preset dam-break -t 2 --mechanical",
    "2f8f122/step-scatter.json": "scatter --preset piston --circle 3",
    "2f8f122/perturbed.csv": "perturbed --preset impurity -t 0:4:2 --potential 'r^2/2 - r^3/6'",
    "2f8f122/perturbed.json": "perturbed --preset impurity -t 0:4:2 --potential 'r^2/2 - r^3/6'",
}
SHARED = (
    "--preset x, --a 1, --b -n, --q n, --p -n, --file x, --amplitude -2, -o x, --output x, "
    "--format CSV, --format table, --format json"
)
SOLVING = "--tol 1e-6, --method inverse-scattering, --strict, --mechanical"
SITES = f"-n -3:3, --n 1..4, -n 0:9:3,20, --workers 2, --scheduler x, {SOLVING}"
FLAGS = {
    "scatter": "--circle 3",
    "solve -n 0 -t 1": "--n -3, --t -1e3, --region painleve, --c0 1, --c1 1, --c2 1, "
    "--c3 1, --lens-angle 30, --lens-width 1, --radius 2, --nodes-per-piece 8, --truncation 0, "
    f"--shape radii:2, --x -1.5, {SOLVING}",
    "profile -t 1": f"--t 2, {SITES}",
    "evolution -t 1": f"--t -1:1:0.5, -t 1,2, {SITES}",
    "perturbed -t 1": "--t -1:1:0.5, -t 1,2, --potential -r^4, -n -3:3, --n 1..4, --strict",
}


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_still_taken(command):
    plain = arguments.parse(command.split())
    for flag in f"{SHARED}, {FLAGS[command]}".split(", "):
        assert arguments.parse(f"{command} {flag}".split()) != plain, flag


def same_rows(new, old):
    """The old columns come first, in their order, and hold the same values."""
    assert len(new) == len(old)
    for row, was in zip(new, old, strict=True):
        assert list(row)[: len(was)] == list(was)
        for name in was.keys() - {"error", "region", "nodes", "method"}:
            if row[name] != was[name]:
                assert float(row[name]) == pytest.approx(float(was[name]), abs=2e-10)
        assert row.get("region") in (was.get("region"), *toda.Region)


@pytest.mark.parametrize("name", COMMANDS)
def test_columns_and_keys_keep_their_places(run, name):
    run(f"{COMMANDS[name]} -o {Path(name).name}")
    new, old = Path(Path(name).name).read_text(), (RELEASED / name).read_text()
    if name.endswith(".csv"):
        same_rows(*(list(csv.DictReader(io.StringIO(text))) for text in (new, old)))
        return
    document = json.loads(new)
    for key, value in json.loads(old).items():
        if isinstance(value, list):
            same_rows(document[key], value)
        else:
            assert document[key] == value


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["profile.csv", "profile.json", "8cf07a2/profile.csv", "2f8f122/step-profile.csv"]
)
def test_the_stored_profiles_read_back(name):
    with open(RELEASED / name) as file:
        rows = json.load(file)["points"] if name.endswith("json") else list(csv.DictReader(file))
    n, a, b = ([float(row[key]) for row in rows] for key in "nab")
    data = toda.InitialData.from_file(RELEASED / name)
    assert_allclose(data.at(n), (a, b), rtol=0, atol=2e-22)  # a smaller b is the background's
    assert data.is_step == ("step" in name)


def test_the_explorer_keeps_its_flags(capsys):
    from explorer.server import main

    with pytest.raises(SystemExit):
        main(["--help"])
    flags = {"--port", "--address", "--allow-websocket-origin", "--workers", "--show"}
    assert flags <= set(capsys.readouterr().out.split())


def test_every_stored_file_is_tested():
    tested_elsewhere = {"README.md", "interface.json", "parameters.json", "link.txt", "scene.json"}
    stored = (path for path in RELEASED.rglob("*.*") if path.name not in tested_elsewhere)
    assert {path.relative_to(RELEASED).as_posix() for path in stored} == set(COMMANDS)
