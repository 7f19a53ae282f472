"""Files as other programs write them: read rightly, or with a warning, or refused."""

import io
import json
import pickle
import struct
import zlib

import numpy as np
import openpyxl
import pandas
import pytest
from scipy import io as scipy_io
from scipy import sparse

from toda import DataError, DataWarning, InitialData

pytestmark = pytest.mark.filterwarnings("error")

N, A, B = [-2, -1, 0, 1, 2], [0.5, 0.45, 1.25, 0.6, 0.52], [0.0, -0.25, 0.001, 0.125, 0.0]
COLUMNS = {"n": N, "a": A, "b": B}
FRAME, MATRIX = pandas.DataFrame(COLUMNS), np.c_[N, A, B]
BARE = pandas.DataFrame(MATRIX)
EXPECTED = InitialData.from_arrays(A, B, first=-2)
ROWS = [list(row) for row in zip(N, A, B, strict=True)]


def read(content):
    return InitialData.read(content.encode() if isinstance(content, str) else content)


def rows(pattern):
    """The rows in a pattern of n, a, b and k, which counts from 1."""
    return "".join(pattern.format(n=n, a=a, b=b, k=n + 3) + "\n" for n, a, b in ROWS)


def saved(write, *args, **options):
    file = io.BytesIO()
    write(file, *args, **options)
    return file.getvalue()


def mat(variables, **options):
    return saved(scipy_io.savemat, variables, **options)


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    return saved(book.save)


CSV, SPACED = rows("{n},{a},{b}"), rows("{n} {a} {b}")
HEADED = [["n", "a", "b"], *ROWS]

FORMS = {
    "R write.csv": '"","n","a","b"\n' + rows('"{k}",{n},{a},{b}'),
    "R write.csv2": ('"";"n";"a";"b"\n' + rows('"{k}";{n};{a};{b}')).replace(".", ","),
    "R write.table with commas": '"n","a","b"\n' + rows('"{k}",{n},{a},{b}'),
    "R write.table unquoted": "n\ta\tb\n" + rows("{k}\t{n}\t{a}\t{b}"),
    "R named rows": "n a b\n" + rows("s{k} {n} {a} {b}"),
    "R with remarks": '"n" "a" "b" "note"\n' + rows('"{k}" {n} {a} {b} "x"'),
    "R matrix": '"V1" "V2" "V3"\n' + rows('"{k}" {n} {a} {b}'),
    "R matrix as CSV": '"","V1","V2","V3"\n' + rows('"{k}",{n},{a},{b}'),
    "R tibble": "# A tibble: 5 × 3\n  n a b\n  <int> <dbl> <dbl>\n" + rows("{k} {n} {a} {b}"),
    "MATLAB writetable": "Var1,Var2,Var3\n" + CSV,
    "MATLAB save -ascii": rows("  {n:.7e}  {a:.7e}  {b:.7e}"),
    "MATLAB display": "  n   a   b\n  __  ____  ___\n\n" + SPACED,
    "MATLAB assignments": "".join(f"{name} = {x};\n" for name, x in COLUMNS.items()),
    "Octave": "# Created by Octave\n# name: M\n# type: matrix\n# rows: 5\n# columns: 3\n" + SPACED,
    "Mathematica Put": "(* Created with the Wolfram Language *)\n{{-2, 1/2, 0}, {-1, 9/20, -1/4},"
    "\n {0, 1.25`20., 1.*^-3}, {1, 3/5, 1/8}, {2, 13/25, 0}}\n",
    "Mathematica with a header": '{{"n", "a", "b"},' + rows("{{{n}, {a}, {b}}},")[:-2] + "}",
    "Mathematica quoted": CSV.replace("0.45", '"9/20"').replace("0.001", "1.*10^-3"),
    "Julia": "x1,x2,x3\n" + CSV.replace("0.45", "9//20").replace("0.001", "1.0f-3"),
    "Julia display": "5×3 DataFrame\n Row │ n a b\n     │ Int64 Float64 Float64\n─────┼────\n"
    + rows(" {k} │ {n} {a} {b}"),
    "Fortran": SPACED.replace("-2 0.5 0.0", "-2 0.5 0.12-113"),
    "Origin": "A(X)\tB(Y)\tC(Y)\nn\ta\tb\n\t1/s\t1/s\nsite\tfit\tfit\n" + rows("{n}\t{a}\t{b}"),
    "Origin unnamed": "A\tB\tC\n\t1/s\t1/s\n" + rows("{n}\t{a}\t{b}"),
    "units": "n,a,b\n-,[1/s],(1/s)\n" + CSV,
    "units between spaces": "n   a (1/s)   b (1/s)\n" + SPACED,
    "titles of two words": "site number   initial a   initial b\n" + SPACED,
    "words": "index,off-diagonal,diagonal\n" + CSV,
    "a long title": "Some words on the run\n" * 3000 + "n,a,b\n" + CSV,
    "a long title with numbers": "run 1, 2 x\n" * 300 + "n,a,b\n" + CSV,
    "a long title and no header": "Some words on the run\n" * 3000 + CSV,
    "a title with the words I and a": "I made a file\n" + SPACED,
    "a title in brackets": '["first" run]\nn,a,b\n' + CSV,
    "a remark of three words": "# t = 0\n" + SPACED,
    "row names and units": "n a (1/s) b\n" + rows("{k} {n} {a} {b}"),
    "numbered rows": BARE.T.to_csv(header=False),
    "JSON with a remark": "// by hand\n" + json.dumps(COLUMNS),
    "a title of loose names": "k = 3, a = 2\n" + CSV,
    "loose names above a header": "Index,Velocity\n# n,a,b\n" + CSV,
    "error bars": "n,a,b,error\n" + rows("{n},{a},{b},0.5"),
    "one time": "t,n,a,b\n" + rows("2.5,{n},{a},{b}"),
    "pandas": FRAME.to_csv(),
    "pandas printed": FRAME.to_string(),
    "pandas numbered": BARE.to_csv(),
    "pandas transposed": FRAME.T.to_csv(),
    "pandas numbered and transposed": BARE.T.to_csv(),
    "pandas numbered, transposed, no index": BARE.T.to_csv(index=False),
    "named rows": FRAME[["b", "n", "a"]].T.to_csv(header=False, sep=" "),
    "named rows with decimal commas": FRAME.T.to_csv(header=False, sep=";", decimal=","),
    **{
        f"pandas JSON {orient}": FRAME.to_json(orient=orient)
        for orient in ("columns", "records", "index", "split", "table", "values")
    },
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "JSON nested": json.dumps({"note": "x", "settings": {"dt": 1}, "data": COLUMNS}),
    "JSON rows": json.dumps([N, A, B]),
    "JSON with a header": json.dumps(HEADED),
    "JSON from Julia": json.dumps({"columns": [B, N, A], "colindex": {"names": ["b", "n", "a"]}}),
    "JSON in UTF-16": json.dumps(COLUMNS).encode("utf-16"),
    "npy": saved(np.save, MATRIX),
    "npy of rows": saved(np.save, MATRIX.T),
    "npy of records": saved(np.save, FRAME[["b", "a", "n"]].to_records(index=False)),
    "npz unnamed": saved(np.savez, N, A, B),
    "npz of a matrix": saved(np.savez, data=MATRIX),
    "npz with objects to spare": saved(np.savez, **COLUMNS, extra=np.array([{}])),
    "mat": mat(COLUMNS),
    "mat of columns, packed": mat(COLUMNS, oned_as="column", do_compression=True),
    "mat of version 4": mat(COLUMNS, format="4"),
    "mat of a matrix": mat({"M": MATRIX, "dt": 0.1}),
    "mat of a struct": mat({"ic": COLUMNS, "note": "x"}),
    "mat of a struct array": mat({"ic": FRAME.to_records(index=False)}),
    "mat with names": mat(
        {"data": MATRIX[:, ::-1], "colheaders": np.array([*"ban"], dtype=object)}
    ),
    "mat with more": mat({**COLUMNS, "L": sparse.eye(3).tocsc(), "N": 5, "t": np.arange(9.0)}),
    "xlsx from pandas": saved(FRAME.to_excel),
    "xlsx with a margin": xlsx(Data=[["A title"], [], *([None, None, *row] for row in HEADED)]),
    "xlsx without a header": xlsx(Data=[[None, *row] for row in ROWS]),
    "xlsx of rows": xlsx(Data=zip(*HEADED, strict=True)),
    "xlsx after notes": xlsx(Empty=[], Notes=[["Some words"]], Data=HEADED),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_without_a_warning(form):
    assert read(FORMS[form])[:2] == (EXPECTED, ())


@pytest.mark.parametrize(
    "header",
    [
        "n,x,v",
        "i,u,p",
        "Site,Position (m),Velocity (m/s)",
        "site index,InitialPosition,InitialMomentum",
        "j,q_j(0),p_j(0)",
        "particle,x0,v0",
        "n,qₙ,pₙ",
        "k,pos,vel",
        "n,q_t0,'p'",
        "n,position q,momentum p / kg",
    ],
)
def test_names_of_position_and_momentum(header):
    reading = read(f"{header}\n{CSV}")
    assert reading[:2] == (read(f"n,q,p\n{CSV}").data, ())
    assert reading.columns == dict(zip("nqp", header.split(","), strict=True))


def test_the_summary_names_the_columns():
    summary = read("v,site,x\n0,0,0\n").summary
    assert summary.startswith("Read n from 'site', q from 'x' and p from 'v'.")
    assert "b from 'column 3'" in read(CSV).summary


def test_a_loose_name_never_displaces_a_plain_one():
    assert read("X,i,n,a,b,v\n" + rows("{k},{k},{n},{a},{b},7"))[:2] == (EXPECTED, ())


def test_long_rows():
    n = np.arange(-3000, 3000)
    b = np.exp(-((n / 500) ** 2)) / 3
    content = saved(np.savetxt, [n, 0 * n + 0.5, b])
    assert read(content).data == InitialData.from_arrays(0 * n + 0.5, b, -3000)


ONLY_B = InitialData.from_arrays([0.5] * 5, B, first=-2)
ONLY_P = InitialData.from_arrays([0.5] * 5, -np.array(B) / 2, first=-2)
DOUBTS = {
    "no column was taken for a.*'alpha'": ("n,alpha,b\n" + CSV, ONLY_B),
    "no column was taken for a.*'x'": ("n,x,b\n" + CSV, ONLY_B),
    "'r' was taken for the stretch": ("n,r,p\n" + CSV, read("n,stretch,p\n" + CSV).data),
    "no column was taken for q or the stretch.*'w'.*columns=": ("n,w,p\n" + CSV, ONLY_P),
    r"no column was taken for q.*'q\(n\+1\)-q\(n\)'": ("n,q(n+1)-q(n),p\n" + CSV, ONLY_P),
    "no column was taken for q.*'X'": ("X,n,p\n" + rows("{k},{n},{b}"), ONLY_P),
    "no column was taken for q.*'x' and 'y'": ("n,x,y,p\n" + rows("{n},{a},{a},{b}"), ONLY_P),
    r"'Displacement \(m\)' was taken for q.*the stretch": (
        "n,Displacement (m),p\n" + CSV,
        read("n,q,p\n" + CSV).data,
    ),
    "no column was taken for a.*'w'": (saved(np.savez, n=N, w=A, b=B), ONLY_B),
    "'Ort Lage Schwung' was not understood": ("Ort Lage Schwung\n" + SPACED, EXPECTED),
    "'site strain speed' was not understood": ("# site strain speed\n" + SPACED, EXPECTED),
    "'the positions of the chain' was not": ("# the positions of the chain\n" + CSV, EXPECTED),
    "'first b and then a' was not": ("# first b and then a\n" + CSV, EXPECTED),
    "no column was taken for q.*q'.* and 'u_t'": ("n,q',u_t,p\n" + rows("{n},{a},{a},{b}"), ONLY_P),
    "every mass is taken to be 1": ("n,q,v,mass\n" + rows("{n},0,{b},2"), ONLY_P),
    "suggests a factor": ("n,a,b (10^-3)\n" + CSV, EXPECTED),
    "line 2: .* suggests a factor": ("n,a,b\n,,x1e-3\n" + CSV, EXPECTED),
    "taken for numbering": ("0,1,2\n-1,0.5,3\n", InitialData.from_arrays([0.5], [3], -1)),
    "taken for data": ("0,1,2\n1,0.5,3\n", InitialData.from_arrays([1, 0.5], [2, 3])),
    "could be the sites": ("4 5 6\n1 1 1\n0 1 2\n", read("n a b\n4 5 6\n1 1 1\n0 1 2\n").data),
    "the first was taken for row names": (rows("{k},{n},{a},{b}"), EXPECTED),
    "u and v were taken": ("n,u,v\n" + CSV, read("n,q,p\n" + CSV).data),
    "'x' rises": ("n,x\n0,0\n1,1.1\n2,2\n3,3\n", read("n,q\n0,0\n1,1.1\n2,2\n3,3\n").data),
    "'nqp' has no names": (mat({"nqp": MATRIX}), EXPECTED),
    "'One' was read, and not 'Two'": (xlsx(One=HEADED, Two=HEADED[:3]), EXPECTED),
    "estimated error of 1.0e-03": ("n,a,b,error,region\n" + rows("{n},{a},{b},1e-3,x"), EXPECTED),
}


@pytest.mark.parametrize("message", DOUBTS)
def test_a_guess_comes_with_a_warning(message):
    content, expected = DOUBTS[message]
    content = content.encode() if isinstance(content, str) else content
    with pytest.warns(DataWarning, match=f"^upload.csv: .*{message}") as caught:
        assert InitialData.from_bytes(content) == expected
    assert [(str(w.message), w.filename) for w in caught] == [(*read(content).warnings, __file__)]


def packed(element):
    body = zlib.compress(element)
    return mat({})[:128] + struct.pack("<2I", 15, len(body)) + body


OWN = {"toda_format": 1, "kind": "profile", "complete": True}
POINTS = [{"n": n, "t": 1, "a": a, "b": b, "error": 0, "region": "x"} for n, a, b in ROWS]
FAULTS = {
    "holds 5 times": "n,t,a,b\n" + rows("0,{k},{a},{b}"),
    "missing from this profile": json.dumps({**OWN, "points": POINTS[::2]}),
    "entry 1: error = inf": json.dumps({**OWN, "points": [POINTS[0], POINTS[1] | {"error": None}]}),
    "was interrupted": json.dumps({**OWN, "complete": False, "points": POINTS}),
    "reads only toda_format = 1": json.dumps({**OWN, "toda_format": 2, "points": POINTS}),
    "line 2: n is 'NA'": "n,a,b\nNA,NA,NA\n" + CSV,
    "line 2: 4 cells, but 3 columns": "n,a,b\n0,0,5,0\n1,0,4,0\n2,0,4,0\n",
    "line 2: 3 cells, but 2 columns": "n,b\n1,0,5\n2,1,25\n",
    "line 2: b is '1/0'": "n,b\n0,1/0\n",
    "line 2: b is '1/2/2024'": "n,b\n0,1/2/2024\n",
    "must include n.*'n, q_final, p_final'": "n,q_final,p_final\n" + CSV,
    "column 6: b is an empty cell": FRAME.T.to_csv(header=False).rpartition(",")[0],
    "line 2: this is not valid JSON": '{"n": [0],\n "b": [0.1,]}',
    "the key 'b' is repeated": '{"n": [0], "b": [1], "b": [2]}',
    "entry 0: b is 'True'": '{"n": [0], "b": [true]}',
    "entry 1: b is an empty cell": '[{"n": 0, "b": 1}, {"n": 1}]',
    "nested too deeply": "[" * 100_000,
    r"3 columns or rows.*\(5, 2\)": saved(np.save, MATRIX[:, :2]),
    "holds objects": saved(np.save, MATRIX.astype(object)),
    "a pickle, which is never opened": pickle.dumps(COLUMNS),
    "limit of 100,000 entries": saved(np.save, np.zeros((100_001, 3), dtype=np.int8)),
    "real numbers, not complex": mat({"n": N, "b": np.array(B) * 1j}),
    "'L' and 'M' could each be the data": mat({"L": MATRIX, "M": MATRIX}),
    "a sparse matrix or another object": mat({"L": sparse.eye(3).tocsc()}),
    "version 7.3": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400),
    ".mat file is damaged": mat(COLUMNS)[:-9],
    ".mat file is larger, unpacked": packed(bytes(10_000_001)),
    "sheet 'Data': line 3: b is '=formula": xlsx(Data=[*HEADED[:2], [5, 0.5, "=1/4"]]),
    "workbook is empty": xlsx(Data=[]),
    "save it as .xlsx": b"\xd0\xcf\x11\xe0" + bytes(99),
    "the file is empty": b"",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(message):
    with pytest.raises(DataError, match=message):
        read(FAULTS[message])


def test_any_damage_gives_a_value_or_a_refusal(survives_damage):
    survives_damage(FORMS.values(), 8)
