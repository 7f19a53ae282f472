import json
from pathlib import Path

import toda


def test_eigenvalues_and_sites(run):
    line = "perturbed --preset impurity --potential -r+r^2/2 -t -1:1:1"
    result = toda.perturbed(toda.preset("impurity"), [-1, 0, 1], "-r+r^2/2")
    assert run(f"{line} --format csv").out == result.to_csv()
    table = run(f"{line} -n 0:1")
    assert "time stepping" in table.err and "False" in table.out
    assert f"{result.states[2].at(1)[0]:.12f}" in table.out


def test_a_stop_writes_the_rows_until_then(run):
    said = run("perturbed --b delta(n) --potential -r^4 -t 0,0.1,9 -n 0 -o out.json", 2).err
    stored = json.loads(Path("out.json").read_text())
    assert "runs away" in said and not stored["complete"]
    assert [row["t"] for row in stored["points"]] == [0, 0.1]


def test_a_step_gives_its_sites_and_says_why_it_has_no_tracks(run):
    result = toda.perturbed(toda.preset("dam-break"), [0, 2], "r^2/2")
    said = run("perturbed --preset dam-break --potential r^2/2 -t 0,2 --format csv")
    assert said.out == result.to_csv() and "two bands" in said.err
    stored = json.loads(run("perturbed --preset dam-break -t 1 -n 0:2 --format json").out)
    assert "eigenvalues" not in stored and [row["n"] for row in stored["points"]] == [0, 1, 2]
