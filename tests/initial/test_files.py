import io
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from toda import DataError, InitialData, TodaError

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "n,a,b\n-1,0.4,-0.25\n0,1.25,0.001\n1,0.6,0\n"
ROWS = CLEAN.partition("\n")[2]
ARRAYS = {"n": [-1, 0, 1], "a": [0.4, 1.25, 0.6], "b": [-0.25, 0.001, 0]}
EXPECTED = InitialData.from_arrays(ARRAYS["a"], ARRAYS["b"], first=-1)
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def read(content):
    return InitialData.from_bytes(content.encode() if isinstance(content, str) else content)


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return file.getvalue()


def table(rows):
    return "n,a,b\n" + "".join(f"{n},{a},{b}\n" for n, a, b in rows)


FORMS = {
    "csv": CLEAN,
    "tsv": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "aligning tabs": CLEAN.replace(",", "\t\t"),
    "tabs and spaces": "n\ta\tb\n-1\t0.4\t-0.25\n0 1.25\t0.001\n1 0.6 0\n",
    "markdown": "```\n|n|a|b|\n|-|-|-|\n"
    + "".join(f"|{x}|\n" for x in ROWS.replace(",", "|").split()),
    "npz": npz(**ARRAYS),
    "npz with capitals and extras": npz(N=ARRAYS["n"], B=ARRAYS["b"], A=ARRAYS["a"], note="x"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": f"Données à t = 0…\n{CLEAN}".encode("cp1252"),
    "cp1251": f"Цепочка Тоды\n{CLEAN}".encode("cp1251"),
    "shift-jis": f"戸田格子\n{CLEAN}".encode("shift_jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas, no header": ROWS.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'n,a,b\n-1,"0,4","-0,25"\n0,"1,25","0,001"\n1,"0,6",0\n',
    "header order": "b,n,a\n-0.25,-1,0.4\n0.001,0,1.25\n0,1,0.6\n",
    "header case and spacing": ' N ,  "A" ,B \n' + ROWS,
    "header decorations": "site,a_n(0),b [1]\n" + ROWS,
    "header in a comment": "# n,b,a\n-1 -0.25 0.4\n0 0.001 1.25\n1 0 0.6\n",
    "header in a labelled comment": "% columns: b n a\n-0.25 -1 0.4\n0.001 0 1.25\n0 1 0.6\n",
    "header repeated": "n,a,b,w,x,y,z\n-1,0.4,-0.25,u,u,u,u\nn,a,b,w,x,y,z\n" + ROWS[13:],
    "title": 'Run 3, "final\n2024,5\n\n' + CLEAN,
    "title that names columns": "Values of n and a\n" + CLEAN,
    "comments": "#####\n# made by hand\n" + CLEAN.replace("\n0,", " # edge\n####\n# centre\n0,"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n \n"),
    "unsorted": "n,a,b\n1,0.6,0\n-1,0.4,-0.25\n0,1.25,0.001\n",
    "extra columns": ',n,note,a,b,\n0,-1,"x,\ny",0.4,-0.25,\n1,0,,1.25,0.001,\n2,1,z,0.6,0,\n',
    "remarks after spaces": "n a b note\n-1 0.4 -0.25 far left\n0 1.25 0.001 x\n1 0.6 0 y # z\n",
    "no header": ROWS,
    "no header, spaced commas": ROWS.replace(",", ", "),
    "no header, a title": "My initial data\n" + ROWS.replace(",", " "),
    "no header, a title with a number": "3 sites\n" + ROWS,
    "unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("1.25", "１．２５"),
    "fortran": "n a b\n-1.0D0 4.0D-1 -2.5d-01\n0 1.25E+00 1.0D-3\n+1 .6 0.0000000-100\n",
    "far rows at rest": CLEAN + "1000000000,0.5,0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(form):
    assert read(FORMS[form]) == EXPECTED


def test_from_file(tmp_path):
    (tmp_path / "data").write_text(CLEAN)
    assert InitialData.from_file(tmp_path / "data") == EXPECTED
    for path in (tmp_path, tmp_path / "absent.csv", "no\0where", 3):
        with pytest.raises(DataError, match="cannot read"):
            InitialData.from_file(path)


def test_missing_columns_and_sites_are_at_rest():
    assert read("n,b\n0,0.3\n2,0.1\n") == InitialData.from_arrays([0.5] * 3, [0.3, 0, 0.1])
    assert read("n,a\n4,0.3\n") == InitialData.from_arrays([0.3], [0], first=4)
    assert read("n,p\n4,0.3\n") == InitialData.from_arrays([0.5], [-0.15], first=4)


@pytest.mark.parametrize(
    "content",
    [
        "n,q,p\n1,7.5,0\n0,7,0.2\n2,6.5,-1\n",
        "# n q p\n0 7 0.2\n1 7.5 0\n2 6.5 -1\n",
        npz(n=[0, 1, 2], q=[7, 7.5, 6.5], p=[0.2, 0, -1]),
    ],
    ids=["csv", "savetxt", "npz"],
)
def test_physical_variables(content):
    a, b = read(content).at(range(-1, 4))
    assert_allclose(a, np.exp([0, -0.25, 0.5, 0, 0]) / 2, rtol=1e-15)
    assert b.tolist() == [0, -0.1, 0, 0.5, 0]


def test_a_plain_box_is_data():
    assert read(table((n, 0.4, 0) for n in range(20))).a.tolist() == [0.4] * 20


FAULTS = {
    "line 5: n = 0, but that site is repeated from line 3": CLEAN + "0,0.5,0\n",
    "line 5: n = 2.5, but a site cannot be fractional": CLEAN + "2.5,0.5,0\n",
    "line 5: a is an empty cell": CLEAN + "2,,0\n",
    "line 5: b is an empty cell": CLEAN + "2,0.5\n",
    "line 5: a cell is empty": CLEAN.replace(",", " ") + "2 0.5\n",
    "line 5: b is '0.1x', which is text": CLEAN + "2,0.5,0.1x\n",
    "line 5: n is '#REF!'": CLEAN + "#REF!,0.5,0.1\n",
    "line 5: a is '1_0'": CLEAN + "2,1_0,0.1\n",
    "line 5: b = nan, but NaN": CLEAN + "2,0.5,NaN\n",
    "line 5: b = inf, but values must be finite": CLEAN + "2,0.5,1e999\n",
    "line 5: a = 0, but a must be positive": CLEAN + "2,0,0\n",
    "line 5: 5 cells, but 3 columns; with decimal commas": CLEAN + "2,0,5,0,1\n",
    "line 5: '1,000' is ambiguous": CLEAN + '"1,000",0.4,0\n',
    "line 2: '1.000' is ambiguous": "n;a;b\n1.000;0,4;0\n",
    "line 5: n = 1e\\+30, but the limit": CLEAN + "1e30,0.4,0\n",
    "line 6: a is 'x'": CLEAN.replace("\n", "\r\n") + "\r\n2,x,0",
    "line 1: a is 'O.5'": "-2,O.5,x\n" + ROWS,
    "line 1: n is 'l'": "l,0.5,0\n" + ROWS,
    "line 1: data above the header": "-2,0.4,0\n" + CLEAN,
    "line 2: a quotation mark is never closed": 'n,a,b,x\n0,0.4,0,"y\n1,0.4,0,z\n',
    "line 1: 2 columns are named a": "n,a,A\n" + ROWS,
    "line 1: the columns mix": "n,a,p\n" + ROWS,
    "line 1: the columns must include n.*'w, q, p'": "w q p\n" + ROWS.replace(",", " "),
    "line 1: the columns must include n.*'index, left, right'": "index,left,right\n" + ROWS,
    "line 1: the columns must include n.*'a, b'": "a,b\n0.4,0\n",
    "line 1 speaks of q and p": "# the positions q and momenta p\n" + ROWS,
    "line 1: 2 columns and no header": "0,0.4\n1,0.3\n",
    "line 3: n = 2, but the site before it is missing": "n,q\n0,0\n2,1\n",
    "line 2: q = 0, but the step to the next q is too large": "n,q\n0,0\n1,1e5\n",
    "missing from this profile": "n,a,b,toda_format\n0,0.4,0,1\n2,0.4,0,1\n",
    "toda_format = 2, but this version": "n,a,b,toda_format\n0,0.4,0,2\n",
    "every site needs a row, but n = 9 has none": table((n, 1, 0) for n in [*range(9), 11]),
    "no rows of data": "n,a,b\n",
    "no rows of numbers": "",
    "not a text table": b"\x89PNG\r\n\x1a\n" + bytes(40),
    "workbook": workbook(),
    "entry 1: a = -1, but a must be positive": npz(n=[0, 1], a=[1, -1]),
    "equally many entries": npz(n=[0, 1], a=[1]),
    "real numbers, not complex": npz(n=[0], a=[1j]),
    "holds objects": npz(n=[0], a=np.array([{}])),
    "damaged": npz(**ARRAYS)[:-30],
    "the columns must include n.*arr_0": npz(arr_0=[1]),
    "span of 20,000 sites": CLEAN + "1000000000,0.4,0\n",
    "line 1 is longer than the limit": "1 " * 5001,
    "limit of 10 MB": bytes(10_000_001),
    "more than 100,000 lines": "0\n" * 100_001,
    "limit of 100,000 entries": npz(n=np.zeros(2_000_000), a=[1]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_its_line(message):
    with pytest.raises(DataError, match=f"^upload.csv: .*{message}"):
        read(FAULTS[message])


def value_or_refusal(content):
    try:
        data = InitialData.read(content.encode() if isinstance(content, str) else content).data
    except TodaError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert (data.a > 0).all() and np.isfinite([data.a, data.b]).all()


PIECES = [
    *'nabqp,;\t "#\n\n\r\0-.0129eD|',
    "nan",
    "1e308",
    "-1e308",
    "\n0,1,2",
    "n,q,p\n",
    "n a b\n",
]


@SEEDED
@given(st.binary() | st.text() | st.lists(st.sampled_from(PIECES), max_size=60).map("".join))
def test_any_content_gives_a_value_or_a_refusal(content):
    value_or_refusal(content)


@SEEDED
@given(st.sampled_from(sorted(FORMS)), st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3))
def test_any_damage_gives_a_value_or_a_refusal(form, where, cut, patch):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    at = int(where * len(content))
    value_or_refusal(content[:at] + patch + content[at + cut :])


@settings(SEEDED, max_examples=100)
@given(
    st.lists(st.tuples(st.floats(1e-9, 1e3), st.floats(-1e3, 1e3)), min_size=1, max_size=4),
    st.integers(-(10**11), 10**11),
    st.sampled_from([(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", "."), (" ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_values_are_read_exactly(values, first, marks, encoding, header):
    text = table((first + k, a, b) for k, (a, b) in enumerate(values))[0 if header else 6 :]
    content = text.replace(",", marks[0]).replace(".", marks[1]).encode(encoding)
    assert read(content) == InitialData.from_arrays(*zip(*values, strict=True), first=first)
