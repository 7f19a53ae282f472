"""The stretch as a column, `columns=`, and what the summary says."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

import toda
from toda import DataError, DataWarning, InitialData

pytestmark = pytest.mark.filterwarnings("error")

INPUTS = Path(__file__).parent / "inputs"
N, R, P = [-1, 0, 1, 2], [0.1, 0.2, -0.3, 0.05], [0.25, 0.1, 0.0, -0.5]
EXPECTED = InitialData(np.exp(-np.array(R) / 2) / 2, -np.array(P) / 2, first=-1)


def rows(pattern):
    lines = (pattern.format(n=n, r=r, p=p, k=n + 1) for n, r, p in zip(N, R, P, strict=True))
    return "\n".join(lines) + "\n"


def saved(write, *args, **arrays):
    file = io.BytesIO()
    write(file, *args, **arrays)
    return file.getvalue()


def read(content, columns=None):
    content = content.encode() if isinstance(content, str) else content
    return InitialData.read(content, columns=columns)


CSV = rows("{n},{r},{p}")
TOLD = {
    "no header": (CSV, "n,stretch,p"),
    "a list": (CSV, ["n", " Stretch ", "p"]),
    "a misleading header": ("n,displacement,momentum\n" + CSV, "n,stretch,p"),
    "a plain header that is wrong": ("n,a,b\n" + CSV, "n, stretch, p"),
    "a strange header": ("Ort Dehnung Schwung\n" + rows("{n} {r} {p}"), "n,stretch,p"),
    "a remark that speaks of q and p": ("# from q and p\n" + CSV, "n,stretch,p"),
    "another order": (rows("{p};{n};{r}"), "p,n,stretch"),
    "columns to skip": (rows("{n} 7 {r} {k} {p} 1"), "n,_,stretch,,p,-"),
    "row labels": (",i,u,v\n" + rows("{k},{n},{r},{p}"), "n,stretch,p"),
    "row names": ("Ort Dehnung Schwung\n" + rows('"{k}" {n} {r} {p}'), "n,stretch,p"),
    "names beside rows": (f"n = {N}\nx = {R}\nv = {P}\n", "n,stretch,p"),
    "by title": ("Schwung,x,Ort,t\n" + rows("{p},9,{n},{r}"), "n=Ort,stretch=t,p=schwung"),
    "some by title": ("q,n,dq,p\n" + rows("9,{n},{r},{p}"), "n,stretch=dq,p"),
    "their own titles": ("p,q,a,stretch,n\n" + rows("{p},9,9,{r},{n}"), "n,stretch,p"),
    "a matrix": (saved(np.save, np.c_[N, R, P]), "n,stretch,p"),
    "a matrix in MATLAB": (saved(savemat, {"M": np.c_[P, R, N], "dt": 0.1}), "p,stretch,n"),
    "arrays in order": (saved(np.savez, n=N, w=R, dt=0.1, v=P), "n,stretch,p"),
    "arrays by name": (saved(savemat, {"p": P, "n": N, "stretch": R}), "n,stretch,p"),
    "arrays by title": (json.dumps({"v": P, "w": R, "i": N}), "n=i,stretch=w,p=v"),
}  # fmt: skip


@pytest.mark.parametrize("name", TOLD)
def test_told_columns_are_read_without_a_guess(name):
    reading = read(*TOLD[name])
    assert reading[:2] == (EXPECTED, ()) and set(reading.columns) == {"n", "stretch", "p"}


def test_two_columns_need_no_header_once_they_are_named():
    assert read("0 0.3\n1 0.1\n2 0.2\n", "n,b")[:2] == (InitialData([0.5] * 3, [0.3, 0.1, 0.2]), ())
    assert "could number the columns" in read("0,1\n5,0.3\n6,0.1\n", "n,b").warnings[0]


def test_a_small_table_is_read_across_the_page_only_with_a_warning():
    data, (warning,), _ = read(saved(np.savetxt, [N, R, P]), "n,stretch,p")
    assert data == EXPECTED and "applied to the rows" in warning
    wide = np.pad([R, P], ((0, 0), (0, 20)))
    assert read(saved(np.savetxt, [range(-1, 23), *wide]), "n,stretch,p")[:2] == (EXPECTED, ())


def test_a_header_of_the_same_names_in_another_order_is_overruled_aloud():
    data, (warning,), _ = read("n,p,stretch\n" + CSV, "n,stretch,p")
    assert data == EXPECTED and "the header says n,p,stretch" in warning


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        (CSV, "n,displacement,p", "'displacement', but the names are"),
        (CSV, "n,p,p", "p twice"),
        (CSV, "a,b,_", "must name n"),
        (CSV, "n,a,p", "must name n, and then"),
        (CSV, "n,q,stretch", "must name n, and then"),
        (CSV, "", "must name n"),
        (CSV, 3, "must be text"),
        (CSV, "n,b", "does not fit the 3 columns"),
        (CSV, "n,_,stretch,p", "does not fit the 3 columns"),
        ("n,x,v\n" + CSV, "n=n,p=w", "does not fit .*'x' and 'v'"),
        (json.dumps({"p": P, "w": R, "n": N}), "n,stretch,p", "does not fit"),
        (CSV, "stretch,n,p", "cannot be fractional"),
        ("0,2000,0\n", "n,stretch,p", "line 1: stretch = 2000, but that is too large"),
    ],
)
def test_refusals(content, columns, cause):
    with pytest.raises(DataError, match=cause):
        read(content, columns)


def test_formulas_have_no_columns():
    with pytest.raises(DataError, match="for a file"):
        InitialData.read({"b": "delta(n)"}, columns="n,b")


@pytest.mark.parametrize(
    "content",
    [
        "n,stretch,p\n" + CSV,
        "Site,Stretch (m),Momentum\n" + CSV,
        "n,displacement,stretch,momentum\n" + rows("{n},{r},{r},{p}"),
        "n,displacement,momentum,shift,toda_format\n" + rows("{n},{r},{p},9,1"),
    ],
)
def test_the_stretch_is_known_by_its_title(content):
    assert read(content)[:2] == (EXPECTED, ())


def test_the_stretch_yields_to_the_plain_names():
    assert "stretch" not in read("n,stretch,q,p\n" + rows("{n},9,{r},{p}")).columns
    assert "stretch" not in read("n,stretch,a,b\n" + rows("{n},9,1.5,{p}")).columns
    assert "stretch" not in read("n,r,x,p\n" + rows("{n},9,{r},{p}")).columns


def test_a_profiles_own_displacement():
    path = INPUTS / "own-displacement.csv"
    data = InitialData.from_file(path, columns="n,stretch,p")
    assert toda.solve(data, 3, 5).a == pytest.approx(0.424895327387, abs=1e-10)
    assert InitialData.from_bytes(path.read_bytes().replace(b"displacement", b"stretch")) == data
    with pytest.warns(DataWarning, match="taken for q.*the stretch"):
        assert InitialData.from_file(path) == InitialData.from_file(path, columns="n,q,p")


def test_the_stretch_as_r():
    with pytest.warns(DataWarning, match="'r' was taken for the stretch"):
        data = InitialData.from_file(INPUTS / "strain.csv")
    assert data == InitialData.from_file(INPUTS / "strain.csv", columns="n,stretch,p")
    assert_allclose(data.at(0), [np.exp(-0.1) / 2, -0.05], rtol=1e-15)


@pytest.mark.parametrize("name", ["names", "names-v6", "struct-v6", "map-v7", "map"])
def test_files_that_octave_wrote_badly(name):
    data, warnings, _ = read((INPUTS / f"octave-{name}.mat").read_bytes())
    assert_allclose([data.at(0)[0], data.at(1)[1]], [0.6, 0.018393972], rtol=0, atol=1e-9)
    assert len(warnings) == (name == "map")
    assert all("could not save the object 'm'" in x and "centred" in x for x in warnings)


def test_sites_saved_before_an_object_are_kept():
    sites = b"# name: n\n# type: matrix\n# rows: 1\n# columns: 7\n 1 2 3 4 5 6 7\n\n\n# name: m"
    data, (warning,), _ = read(
        (INPUTS / "octave-map.mat").read_bytes().replace(b"# name: m", sites)
    )
    assert data.at(4)[0] == 0.6 and "or any variable after it. Save" in warning


def test_the_summary_always_says_how_the_lattice_goes_on():
    n = np.arange(-30, 31)
    for b, words in [(np.sin(n), "at rest"), (np.sign(n), "a step"), (1 + (n == 0), "both sides")]:
        summary = read(saved(np.savez, n=n, b=b)).summary
        assert "Beyond the file" in summary and words in summary and "not a ring" in summary


@pytest.mark.parametrize("name", ["two-solitons", "dam-break"])
def test_a_mechanical_profile_reads_back_from_either_pair(name, tmp_path):
    from toda.cli import main

    path = tmp_path / "out.csv"
    assert main(["profile", "--preset", name, "-t", "2", "--mechanical", "-o", str(path)]) == 0
    exact = toda.profile(toda.preset(name), range(-99, 100), 2)
    for columns in (None, "n,a,b", "n,stretch=displacement,p=momentum"):
        data = InitialData.from_file(path, columns=columns)
        assert_allclose(data.at(exact.n), [exact.a, exact.b], rtol=0, atol=1e-10)
        assert data.is_step == (name == "dam-break")
