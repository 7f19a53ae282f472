import csv
import io
import json
import socket
from pathlib import Path

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import toda
from toda.cli import main
from toda.export import json_lines

DATA = toda.preset("two-solitons")


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_solve_in_every_format(run):
    point, line = toda.solve(DATA, -11, 30), "solve --preset two-solitons -n -11 -t 30"
    header, row = (text.split() for text in run(line).out.splitlines())
    assert header == ["n", "t", "a", "b", "error", "region", "nodes", "method"]
    assert row[:4] == ["-11", "30", f"{point.a:.12f}", f"{point.b:.12f}"]
    (from_csv,) = csv.DictReader(io.StringIO(run(f"{line} --format csv").out))
    document = strict_json(run(f"{line} --format json").out)
    assert (from_csv["toda_format"], document["toda_format"]) == ("1", 1)
    for row in (from_csv, *document["points"]):
        assert [float(row[name]) for name in ("a", "b", "error")] == [point.a, point.b, point.error]
        assert row["region"] == "dispersive"


def test_scatter(run):
    document = strict_json(run("scatter --preset impurity --circle 4 --format json").out)
    (state,) = document["bound_states"]
    assert state["eigenvalue"] == pytest.approx(np.hypot(1, 0.3), abs=1e-13)
    assert len(document["coefficients"]) == 4
    for row in document["coefficients"]:
        z = np.exp(1j * row["angle"])
        assert complex(row["R_re"], row["R_im"]) == pytest.approx(0.6 / (1 / z - z - 0.6))
    assert run("scatter --preset no-solitons").out.startswith("no bound states\n")
    assert len(run("scatter --preset two-solitons --format csv").out.splitlines()) == 3


def test_scatter_shows_where_the_energy_is(run):
    """The sum over the sites is 1.597450068872."""
    document = strict_json(run("scatter --preset two-solitons --format json").out)
    solitons = sum(state["soliton_energy"] for state in document["bound_states"])
    assert solitons == pytest.approx(0.253138233823, abs=1e-11)
    assert solitons + document["radiation_energy"] == pytest.approx(1.597450068872, abs=1e-11)
    table = run("scatter --preset two-solitons").out
    assert "soliton_energy" in table and "radiation_energy = 1.344311835" in table
    heads = run("scatter --preset two-solitons --format csv").out.partition("\n")[0]
    assert heads == "zeta,eigenvalue,gamma,speed,toda_format,soliton_energy"
    assert "energy" not in run("scatter --preset piston").out


@pytest.mark.parametrize("command", ["solve", "profile", "evolution"])
def test_mechanical_gives_the_shift_and_the_stretch_of_a_torn_link(run, command):
    """The values are from DOP853 on q and p."""
    line = f"{command} --preset vacuum -n -1 -t 300 --mechanical --strict --format json"
    (point,) = strict_json(run(line).out)["points"]
    assert point["shift"] == pytest.approx(-160.299110737, abs=1e-8)
    assert point["displacement"] == pytest.approx(320.598221473, abs=1e-8)


@pytest.mark.parametrize("command", ["solve", "profile", "evolution"])
def test_a_shift_that_misses_the_tolerance_is_reported(run, command, monkeypatch):
    rough = property(lambda result: np.full_like(result.a, 1e-3))
    monkeypatch.setattr("toda.inverse.motion.Solved.mechanical_error", rough)
    line = f"{command} --preset impurity -n 1 -t 2 --strict --format json"
    assert run(line).err == ""
    out, err = run(f"{line} --mechanical", status=3)
    assert strict_json(out)["points"][0]["error"] == 1e-3
    assert err.count("warning") == 1 and "1.0e-03" in err


def test_every_source_of_data(run, tmp_path, monkeypatch):
    (tmp_path / "data.txt").write_text("n b\n0 -0.3\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"0;0,5;-0,3")))
    sources = [
        "--preset impurity --amplitude -1",
        "--b -delta(n)*0.3",
        "--p 0.6delta(n) --q -1",
        "--file data.txt",
        "--file -",
    ]
    assert len({run(f"solve {source} --n -2 --t -1e1 --format csv").out for source in sources}) == 1


def test_overrides_reach_the_solver_and_a_miss_is_reported(run):
    with pytest.warns(toda.AccuracyWarning):
        point = toda.solve(DATA, 2, 3, 1e-8, region="undeformed", nodes_per_piece=4, truncation=0)
    out, err = run(
        "solve --preset two-solitons -n 2 -t 3 --tol 1e-8 --region undeformed "
        "--nodes-per-piece 4 --truncation 0 --format json"
    )
    (row,) = strict_json(out)["points"]
    assert (row["a"], row["nodes"], row["region"]) == (point.a, point.nodes, "undeformed")
    assert err == f"toda: warning: {point.warning}\n"
    assert "undeformed" in run("solve --preset impurity -n 2 -t 3 --c0 100").out


@pytest.mark.parametrize(
    ("text", "sites"),
    [("-3:-1", [-3, -2, -1]), ("−1..1", [-1, 0, 1]), ("4:-4:-4,1e3", [4, 0, -4, 1000])],
)
def test_ranges_as_typed(run, text, sites):
    out = run(f"profile --preset impurity -n {text} -t 2 --format json").out
    assert [row["n"] for row in strict_json(out)["points"]] == sites


def test_a_profile_reads_back_as_initial_data(run):
    assert run("profile --preset two-solitons -t 5 -o five.csv") == ("", "")
    run("profile --file five.csv -n -25:25 -t 5 -o ten.json")
    with open("ten.json") as file:
        rows = json.load(file)["points"]
    ten = toda.profile(DATA, range(-25, 26), 10)
    assert_allclose([(row["a"], row["b"]) for row in rows], np.c_[ten.a, ten.b], rtol=0, atol=1e-8)


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_every_format_reads_back_under_the_same_checks(run, form):
    line = f"profile --preset impurity -t 1 --mechanical --format {form} -o out -n"
    run(f"{line} -12:12")
    one = toda.profile(toda.preset("impurity"), range(-12, 13), 1)
    assert_allclose(toda.InitialData.from_file("out").at(one.n), (one.a, one.b), rtol=0, atol=1e-12)
    run(f"{line} -12:12:2")
    assert "missing from this profile" in run("scatter --file out", status=2).err


def test_displacements_and_momenta_follow_the_released_columns(run):
    out = run("profile --q -tanh(n) --p sech(n) -n -2:2 -t 0 --mechanical --format csv").out
    assert out.startswith("n,t,a,b,error,region,toda_format,method,displacement,momentum,shift\n")
    rows = np.genfromtxt(io.StringIO(out), delimiter=",", names=True)
    n = rows["n"]
    assert_allclose(rows["displacement"], np.tanh(n) - np.tanh(n + 1), rtol=0, atol=1e-9)
    assert_allclose(rows["momentum"], 1 / np.cosh(n), rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "times"), [("0:0.3:0.1", [0, 0.1, 0.2, 0.3]), ("2,-1:-2.5:-1,2", [2, -1, -2, 2])]
)
def test_an_evolution_has_a_row_for_each_site_at_each_time(run, text, times):
    line = f"evolution --preset two-solitons -n 3,-1:1 -t {text} --strict"
    assert run(f"{line} -o all.json") == run(f"{line} --workers 1 -o all.csv") == ("", "")
    document = strict_json(Path("all.json").read_text())
    assert (document["kind"], document["complete"], document["warning"]) == (
        "evolution",
        True,
        None,
    )
    expected = toda.evolution(DATA, [3, -1, 0, 1], times).to_pandas()
    for rows in (pandas.DataFrame(document["points"]), pandas.read_csv("all.csv")):
        assert_allclose(rows[[*"ntab"]], expected[[*"ntab"]], rtol=0, atol=1e-12)
        assert rows["method"].tolist() == expected["method"].tolist()
    for name in ("all.json", "all.csv"):
        assert "initial data is the lattice at one time" in run(f"scatter --file {name}", 2).err


def test_an_interrupted_evolution_keeps_its_rows(run, monkeypatch):
    def one_piece(data, sites, times, tol, **_):
        yield toda.profile(data, sites[:2], times[1], tol)
        raise KeyboardInterrupt

    monkeypatch.setattr(toda, "evolution_chunks", one_piece)
    out, err = run("evolution --preset impurity -n 0:4 -t 1,2 --format json", status=130)
    document = strict_json(out)
    assert [(row["n"], row["t"]) for row in document["points"]] == [(0, 2), (1, 2)]
    assert not document["complete"] and err == "toda: interrupted after 2 of 10 points\n"


@pytest.mark.parametrize("command", ["solve -n 0", "profile -n 0:2", "evolution -n 0:2"])
def test_time_stepping_is_named_and_can_be_forbidden(run, command):
    line = f"{command} -t 3 --a '1/2 - 0.45exp(-n^2/60)'"
    out, err = run(line)
    assert out.split()[-1] == "time-stepping"
    assert err.startswith("toda: note: ") and "time stepping" in err and err.count("\n") == 1
    out, err = run(f"{command} -t 3 --preset impurity --method inverse-scattering")
    assert out.split()[-1] in ("riemann-hilbert", "marchenko") and err == ""


def test_strict_fails_a_missed_tolerance_but_still_writes(run):
    line = "solve --preset impurity -n 2 -t 3 --strict"
    assert run(line).err == ""
    out, err = run(f"{line} --nodes-per-piece 4", status=3)
    assert len(out.splitlines()) == 2 and err.startswith("toda: warning: ")
    run("profile --preset two-solitons -n 0:3 -t 3 --tol 1e-15 --strict", status=3)


def test_a_doubt_about_the_data_is_one_line(run, tmp_path):
    (tmp_path / "data.csv").write_text("n,w,p\n0,1,0.5\n")
    (line,) = run("solve --file data.csv -n 0 -t 1 --strict").err.splitlines()
    assert line.startswith("toda: warning: data.csv: no column was taken for q") and "'w'" in line


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_narrow_console_gets_everything_spelled_out(monkeypatch, encoding):
    screen = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr("sys.stdout", screen)
    monkeypatch.setattr("sys.stderr", screen)
    for command in ("scatter", "solve", "profile", "evolution"):
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
    solve = ["solve", "--preset", "two-solitons", "-t", "30", "-n"]
    assert main([*solve, "11", "--nodes-per-piece", "4"]) == 0
    assert main([*solve, "1e13"]) == main(["scatter", "--b", "ζ"]) == 2
    shown = screen.buffer.getvalue().decode(encoding)
    assert "toda: warning: " in shown and "|n| <= 1e12" in shown and "'zeta' has no" in shown
    assert "\\u" not in shown and screen.errors == "strict"


def test_csv_is_exact_and_json_survives_an_infinite_error():
    a, b, error = np.array([[1 / 3, 0.7], [1e-17, -0.1], [np.inf, 1e-12]])
    profile = toda.Profile(np.array([4, 5]), 2.0, a, b, error, np.array(["soliton"] * 2), 1e-10)
    rows = list(csv.DictReader(io.StringIO(profile.to_csv())))
    assert_array_equal(
        [[float(row[x]) for row in rows] for x in ("a", "b", "error")], (a, b, error)
    )
    document = strict_json("".join(json_lines({}, {"points": profile._columns()})))
    assert [row["error"] for row in document["points"]] == [None, 1e-12]


def test_workers_and_a_scheduler_give_the_same_rows(run):
    distributed = pytest.importorskip("distributed")
    line = "profile --preset two-solitons -n -20:20 -t 10 --format csv"
    expected = run(line).out
    assert run(f"{line} --workers 1").out == run(f"{line} --workers 2").out == expected
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        assert run(f"{line} --scheduler {cluster.scheduler_address}").out == expected
        (worker,) = cluster.workers.values()
        assert worker.state.executed_count > 0


def test_an_unreachable_scheduler(run, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("toda.cli.commands._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        err = run(f"profile --preset impurity -t 1 --scheduler {address}", status=2).err
    assert err.startswith("toda: error: cannot reach") and err.count("\n") == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("solve --preset impurity -t 1", "-n"),
        ("solve -n 0 -t 1", "--preset, --file, or --a and --b"),
        ("scatter --preset impurity --b 0", "in one way"),
        ("scatter --a 1/2 --p 0", "or for q and p"),
        ("scatter --preset nope", "two-solitons"),
        ("scatter --b 'sech(n'", "character 5"),
        ("scatter --file absent.csv", "cannot read absent.csv"),
        ("scatter --file kept.csv -o kept.csv", "is the initial data"),
        ("scatter --preset barrier --amplitude 2", "a must be positive"),
        ("scatter --preset impurity --circle 0", "--circle"),
        ("solve --preset impurity -n 0.5 -t 1", "whole number"),
        ("solve --preset impurity -n 0 -t nan -o kept.csv", "finite"),
        ("solve --preset impurity -n 0 -t 1 --tol 0", "tol"),
        ("solve --preset impurity -n 0 -t 9 --lens-angle 200", "angle"),
        ("profile --preset impurity -n 5:-5 -t 1", "do not lead"),
        ("profile --preset impurity -n -1,000:1,000 -t 1", "thousands"),
        ("profile --preset impurity -n -1e12:1e12 -t 1", "limit"),
        ("profile --preset impurity -t 1 --method euler", "inverse-scattering"),
        ("evolution --preset impurity -t 0:5", "FIRST:LAST:STEP"),
        ("evolution --preset impurity -t 0:0.1:5", "the step comes last"),
        ("evolution --preset impurity -t 5:0:1", "do not lead"),
        ("evolution --preset impurity -t 0:1:1e-300", "limit"),
        ("evolution --preset impurity -t 0:1e4:1", "limit"),
        ("profile --preset impurity -t 1e9", "limit"),
        ("profile --preset impurity -t 1 --workers 0", "--workers"),
        ("profile --preset impurity -t 1e6 -o absent/out.csv", "folder does not exist"),
        ("profile --preset impurity -t 1e6 -o .", "is a folder"),
    ],
)
def test_an_error_is_one_line_and_harms_nothing(run, tmp_path, line, message):
    (tmp_path / "kept.csv").write_text("0,0.4,0")
    out, err = run(line, status=2)
    assert out == "" and err.startswith("toda: error: ") and err.count("\n") == 1
    assert message in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["0,0.4,0"]


def test_a_shape_reaches_the_solver(run):
    line = "solve --preset two-solitons -n 11 -t 30 --format json --shape "
    (row,) = strict_json(run(line + "mp:0.2,0.3,1,0.4").out)["points"]
    assert row["a"] == toda.solve(DATA, 11, 30, shape=toda.Shape(mp=[(0.2, 0.3), (1, 0.4)])).a
    assert "not part of a shape" in run(line + "mp:1", status=2).err


def test_equal_backgrounds_are_in_their_own_units(run):
    data = "--a 1 --b 3+delta(n)"
    found = strict_json(run(f"scatter {data} --format json").out)
    assert found["bands"][1] == {"side": "right", "lowest": 1, "highest": 5}
    assert found["bound_states"][0]["eigenvalue"] == pytest.approx(3 + 5**0.5)
    assert "lowest" in run(f"scatter {data}").out
    points = strict_json(run(f"profile {data} -t 20 --format json").out)["points"]
    assert sum(point["b"] - 3 for point in points) == pytest.approx(1)  # every disturbed site
    assert {point["method"] for point in points} == {"marchenko"}
