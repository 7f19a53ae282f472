"""Contours drawn by hand: Cauchy's theorem, bad shapes, impossible ones, and their handles."""

import numpy as np
import pytest

import toda
from tests.solver.tables import distance

DATA = toda.preset("two-solitons")
POINTS = {
    "dispersive": (-11, 30),
    "collisionless-shock": (9700, 1e4),
    "transition": (-9950, 1e4),
    "painleve": (297, -300),
    "soliton": (42, 40),
}


def shaken(outline, rng, size):
    """Every handle moved at random, by this share of its depth."""
    parts = {"mp": [], "ldu": []}
    for index, handle in enumerate(outline.handles):
        if handle.kind != "circle" and not parts[handle.kind]:
            lens = getattr(outline.moved(index, handle.z), handle.kind)
            for along, depth in lens:
                along *= 1 if along in (0, 1) else np.exp(size * rng.uniform(-1, 1))
                parts[handle.kind].append((along, min(depth * np.exp(size * rng.normal()), 3)))
    return toda.Shape(**parts, radii=np.exp(size * rng.uniform(-1, 1, 2)))


@pytest.mark.parametrize("region", POINTS)
def test_the_answer_does_not_depend_on_the_path(region, exhaustive):
    """Small changes keep the digits. Large ones may lose them, but never in silence."""
    rng, count = (
        np.random.default_rng(len(region)),
        20 if exhaustive else 3,
    )
    automatic = toda.examine(DATA, *POINTS[region])
    assert automatic.point.region == region
    right, solved = automatic.point, 0
    for size in [0.15] * count + [1.0] * count:
        shape = shaken(automatic.outline(), rng, size)
        if fault := automatic.outline(shape).fault:
            with pytest.raises(toda.TodaError, match=fault[:20]):
                toda.examine(DATA, *POINTS[region], shape=shape)
            continue
        point, solved = toda.examine(DATA, *POINTS[region], shape=shape).point, solved + 1
        margin = point.error * (1 if point.warning is None else 10) + right.error
        assert distance(point, right.a, right.b) <= margin, shape
        assert size > 0.2 or point.warning is None, shape
    assert solved >= count


@pytest.mark.parametrize(
    ("n", "t", "mp"),
    [
        (110, 300, [(-0.2, 0.5), (1, 0.6)]),
        (110, 300, [(-0.05, 0.3), (1, 0.6)]),
        (300_000, 1e6, [(0.1, 0.2), (0.5, 1e-7), (1, 0.2)]),
    ],
    ids=["into growth", "a little into growth", "touching the circle"],
)
def test_a_bad_shape_reports_its_error(n, t, mp):
    shape = toda.Shape(mp=mp, ldu=[(0.5, 0.3), (1, 0.3)])
    right, point = toda.solve(DATA, n, t), toda.examine(DATA, n, t, shape=shape).point
    assert distance(point, right.a, right.b) <= 10 * point.error + right.error
    assert point.nodes > right.nodes


@pytest.mark.parametrize(("n", "t"), [(5, 14), (-6, 14), (16, 14)])
def test_a_lens_passes_a_pole_on_either_side(n, t):
    automatic = toda.examine(DATA, n, t).in_data_plane()
    outline = automatic.outline()
    ends = [i for i, h in enumerate(outline.handles) if abs(h.z.imag) < 1e-12]
    assert len(ends) == 2
    for index in ends:
        (pole,) = automatic.poles[automatic.poles * outline.handles[index].z.real > 0]
        for factor in (0.85, 1.15):
            point = toda.solve(DATA, n, t, shape=outline.moved(index, pole * factor))
            assert distance(point, automatic.point.a, automatic.point.b) < 2e-10
        touching = automatic.outline(outline.moved(index, pole))
        assert "pole" in touching.fault
        assert np.abs(touching.crossings - pole).min() < 1e-12


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("mp:0.3,0.2,0.6,-0.1,1,0.3", "unit circle"),
        ("mp:1.2,0.3,1,0.5", "real axis"),
        ("mp:0.7,0.4,0.7,0.1,0.2,0.5,1,0.6", "crosses itself"),
        ("mp:-0.4,0.2,1,0.9", "two lenses"),
        ("mp:0.2,0.3,0.01,0.01,0.5,0.1;ldu:1,0.5", "circle|itself"),
        ("radii:40", "circles cross"),
    ],
)
def test_an_impossible_shape_is_drawn_and_refused(text, reason):
    shape = toda.Shape.parse(text)
    assert str(shape) == text and eval(f"toda.{shape!r}") == shape
    outline = toda.examine(DATA, 11, 30).outline(shape)
    assert len(outline.crossings) == 4 and len(outline.curves) == 12
    with pytest.raises(toda.TodaError, match=reason) as refusal:
        toda.solve(DATA, 11, 30, shape=shape)
    assert str(refusal.value) == outline.fault


@pytest.mark.parametrize(
    "text", ["mp:1", "lens:1,1", "mp:1,nan", "radii:0", "mp:1,9", "radii:1,1,1"]
)
def test_bad_text_is_refused(text):
    with pytest.raises(toda.TodaError):
        toda.Shape.parse(text)


@pytest.mark.parametrize(("n", "t"), [(11, 30), (-11, 30), (42, -40)])
def test_handles_go_where_they_are_put(n, t):
    examination = toda.examine(DATA, n, t).in_data_plane()
    outline = examination.outline()
    index = next(i for i, h in enumerate(outline.handles) if h.kind == "mp" and h.z.imag > 1e-9)
    z = outline.handles[index].z * 0.95 * np.exp(0.03j)
    moved = examination.outline(outline.moved(index, z))
    assert moved.handles[index].z == pytest.approx(z, abs=1e-4)
    solved = toda.examine(DATA, n, t, shape=moved.shape).in_data_plane()
    assert min(np.abs(curve.z - z).min() for curve in solved.stages[-1].curves) < 1e-4

    between = (z + moved.handles[index + 1].z) / 2
    more = examination.outline(moved.added(between))
    assert more.handles[index + 1].z == pytest.approx(between, abs=1e-4)
    assert more.removed(index + 1) == moved.shape
    if outline.handles[-1].kind == "circle":
        z0, last = examination.marks["z0"], len(outline.handles) - 1
        shape = outline.moved(last, z0 * (outline.handles[last].z / z0) ** 0.5)
        assert shape.radii == pytest.approx((0.5,))
