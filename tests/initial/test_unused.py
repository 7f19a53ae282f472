"""Nothing that could be a name or a value goes unused without a word."""

import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from numpy.testing import assert_allclose
from scipy import io as scipy_io
from scipy import sparse

from toda import DataError, InitialData

pytestmark = pytest.mark.filterwarnings("error")

INPUTS = Path(__file__).parent / "inputs"
N, X, Y = [-1, 0, 1, 2], [0.4, 1.25, 0.6, 0.7], [-0.25, 0.0, 0.125, 0.5]
MATRIX, ROWS = np.c_[N, X, Y], [list(row) for row in zip(N, X, Y, strict=True)]
CSV = "".join(f"{n},{x},{y}\n" for n, x, y in ROWS)
FLASCHKA, PHYSICAL = (InitialData.from_bytes(f"n,{x}\n{CSV}".encode()) for x in ("a,b", "q,p"))
INDEXED = pandas.DataFrame({"n": N, "q": X, "p": Y}).set_index("n")


def read(content):
    return InitialData.read(content.encode() if isinstance(content, str) else content)


def saved(write, *args, **options):
    write(file := io.BytesIO(), *args, **options)
    return file.getvalue()


def npz(**arrays):
    return saved(np.savez, **arrays)


def mat(**variables):
    return saved(scipy_io.savemat, variables)


def xlsx(rows, notes=None, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    if notes:
        book.create_sheet("Notes")["A1"] = notes
    return saved(book.save)


def octave(*variables):
    return "# Created by Octave 9\n" + "".join(
        f"# name: {name}\n# type: {kind}\n{body}\n\n\n" for name, kind, body in variables
    )


def row(values):
    return f"# rows: 1\n# columns: {len(values)}\n {' '.join(map(str, values))}"


def string(text):
    return "sq_string", f"# elements: 1\n# length: {len(text)}\n{text}"


OCTAVE_MATRIX = "M", "matrix", "# rows: 4\n# columns: 3\n" + CSV.replace(",", " ")
OCTAVE_N = "n", "range", "# base, limit, increment\n-1 2 1"

SAMPLES = {  # a and b at the sites 0 and 1
    "names-in-a-string.mat": [[np.exp(-0.15) / 2, 0.5], [0, -0.1]],
    "hidden-sheet.xlsx": [[0.5, 0.5], [0.75, 0]],
    "formatted-last-row.xlsx": [[0.5, 0.5], [0.75, 0]],
    "side-note.xlsx": [[0.5, 0.5], [0.75, 0]],
    "octave-q-p.mat": [[0.5, 0.5], [0, -1]],
    "octave-range.mat": [[1.25, 0.6], [0.001, 0]],
    "octave-columns.mat": [[1.25, 0.6], [0.001, 0]],
    "sites-as-index.json": [[1.25, 0.6], [0, 0.125]],
    "one-row.mat": [[0.6, 0.5], [0.1, 0]],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_gives_its_values(name):
    data, warnings, _ = read((INPUTS / name).read_bytes())
    assert_allclose(data.at([0, 1]), SAMPLES[name], rtol=1e-15)
    hidden = ("upload.csv: 'now' was read, and not 'old'",)
    assert warnings == (hidden if name == "hidden-sheet.xlsx" else ())


def recalculated(value, asks):
    """The uncalculated workbook with another stored value, which may still ask to be calculated."""
    file = io.BytesIO()
    with zipfile.ZipFile(INPUTS / "uncalculated.xlsx") as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b"</f><v>0", b"</f><v>" + value)
            new.writestr(name, text if asks else text.replace(b' fullCalcOnLoad="1"', b""))
    return file.getvalue()


def test_a_formula_counts_only_once_it_is_calculated():
    with pytest.raises(DataError, match="line 2: b is '=formula.*open the workbook and save it"):
        InitialData.from_file(INPUTS / "uncalculated.xlsx")
    assert InitialData.from_bytes(recalculated(b"0.75", asks=True)).b.tolist() == [0.75]
    assert InitialData.from_bytes(recalculated(b"0", asks=False)).b.size == 0


NAMED = {
    "bytes": npz(data=MATRIX, names=np.array([b"n", b"q", b"p"])),
    "a string of bytes": npz(data=MATRIX, header=b"n q p"),
    "under any key": npz(data=MATRIX[:, ::-1], order=["p", "q", "n"]),
    "for rows": npz(data=MATRIX.T, what="columns = [n, q, p]"),
    "for numbered arrays": saved(np.savez, N, X, Y, "n,q,p"),
    "a char row": mat(M=MATRIX, vars="nqp"),
    "a char column": mat(M=MATRIX[:, [1, 0, 2]], vars=["q", "n", "p"]),
    "a char matrix": mat(M=MATRIX, vars=["site", "position", "momentum"]),
    "in a struct": mat(run={"M": MATRIX, "about": {"columns": "n; q; p"}}),
    "in a cell with the numbers": mat(C=np.array([["n", "q", "p"], *ROWS], dtype=object)),
    "a sparse row": mat(n=N, q=X, p=sparse.csr_array([Y])),
    "a sparse column": mat(n=N, q=X, p=sparse.csr_array([Y]).T),
    "in JSON": json.dumps({"meta": {"fields": "n,q,p"}, "rows": ROWS}),
    "in a remark on JSON": "// n q p\n" + json.dumps(ROWS),
    "for Mathematica": "(* n, q, p *)" + str(ROWS).replace("[", "{").replace("]", "}"),
    "on another sheet": xlsx(ROWS, notes="columns: n, q, p"),
    "pasted in one column": xlsx([[line] for line in f"n,q,p\n{CSV}".split()]),
    "side notes": xlsx([["n", "q", "p"], *ROWS], D3="peak", F2="a note", E9="checked"),
    "side notes in CSV": "n,q,p,,\n" + CSV.replace("0.125", "0.125,,a note") + ",,,,checked",
    "a footer": f"n,q,p\n{CSV}End of the table\n",
    "Octave's string": octave(OCTAVE_MATRIX, ("names", *string("n q p"))),
    "Octave's cell": octave(
        ("names", "cell", "# rows: 1\n# columns: 3"),
        *(("<cell-element>", *string(x)) for x in "nqp"),
        OCTAVE_MATRIX,
    ),
    "Octave's struct": octave(
        ("s", "scalar struct", "# ndims: 2\n 1 1\n# length: 3"),
        ("p", "sparse matrix", "# nnz: 3\n# rows: 1\n# columns: 4\n1 1 -0.25\n1 3 0.125\n1 4 0.5"),
        ("q", "global matrix", row(X)),
        ("n", "int32 matrix", "# ndims: 2\n 1 4\n  -1\n  0\n  1\n  2"),
        ("dt", "scalar", "0.1"),
    ),
    **{f"labels, {x}": INDEXED.to_json(orient=x) for x in ("columns", "index", "split", "table")},
    "labels in CSV": INDEXED.rename_axis(None).to_csv(),
    "labels across": INDEXED.rename_axis(None).T.to_csv(),
    "NumPy's types": "n,q,p\n" + "\n".join(",".join(map(repr, row)) for row in MATRIX),
    "sites from a linspace": npz(n=np.add(N, [1e-15, -1e-16, 0, -4e-16]), q=X, p=Y),
}


@pytest.mark.parametrize("form", NAMED)
def test_names_are_found_wherever_they_stand(form):
    assert read(NAMED[form])[:2] == (PHYSICAL, ())


DOUBTS = {
    "'notes' went unused": npz(data=MATRIX, notes={"by": "me"}),
    "'w' went unused": npz(data=MATRIX, w=X),
    "'q' and 'p' went unused": json.dumps({"n": 0, "q": 1, "p": 2, "rows": ROWS}),
    "'a' went unused": json.dumps({"settings": {"N": 4, "a": 0.3}, "rows": ROWS}),
    "'names': 'Ort.*was not understood": npz(data=MATRIX, names=["Ort", "Lage", "Schwung"]),
    "'kind': 'qp' was not understood": mat(M=MATRIX, kind="qp"),
    "'second': 'x' was not understood": mat(M=MATRIX, first="n", second="x", third="v"),
    "'note': 'from q and p' was not understood": mat(M=MATRIX, note="from q and p"),
    "sheet 'Notes': 'momenta' was not understood": xlsx(ROWS, notes="momenta"),
    "line 5: 'n q p' was not understood": CSV + "# n q p\n",
    "line 1: 'n,q,p' was not understood": "# n,q,p\nn,a,b\n" + CSV,
    "line 3: 'sum 2.95' is outside the table": xlsx([["n", "a", "b"], *ROWS], E3="sum", F3=2.95),
    "was read, and not 'later'": mat(n=N, a=X, b=Y, later={"n": N, "a": X, "b": X}),
}


@pytest.mark.parametrize("message", DOUBTS)
def test_what_goes_unused_is_reported(message):
    data, (warning,), _ = read(DOUBTS[message])
    assert data == FLASCHKA and re.search(message, warning)


def test_a_missing_column_is_looked_for_everywhere():
    for content in (
        json.dumps({"data": {"n": N, "a": X}, "b": Y}),
        mat(n=N, a=X, beta=sparse.eye_array(4)),
    ):
        (warning,) = read(content).warnings
        assert "no column was taken for b" in warning


def test_labels_that_may_only_count_the_rows_bring_a_warning():
    data, (warning,), _ = read(pandas.DataFrame({"a": X, "b": Y}).to_json())
    assert data == InitialData.from_arrays(X, Y) and "labels were taken for the sites" in warning


FAULTS = {
    "n = -3.999999, but a site cannot be fractional": "n,b\n-3.999999,1\n",
    "'b' is a table, a sparse matrix": mat(n=N, a=X, b=sparse.eye_array(4)),
    "'b' is a table": octave(OCTAVE_N, ("b", "complex matrix", row(["(0,1)"] * 4))),
    "'n' is longer than the limit": octave(("n", "range", "0 1e12 1"), ("b", "matrix", row(Y))),
    "Octave file is damaged": octave(OCTAVE_N, ("b", "matrix", row(Y)[:-4])),
    "must include n": mat(b=[0, 0.6, 0.1]),
    "no table of numbers": saved(np.save, np.array([0, 0.6, 0.1])[:0]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(message):
    with pytest.raises(DataError, match=message):
        read(FAULTS[message])


def test_any_damage_gives_a_value_or_a_refusal(survives_damage):
    survives_damage(NAMED.values(), 5)
