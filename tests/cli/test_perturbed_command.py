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
