"""The small kernels, against Shapely, NumPy and hand arithmetic."""

import numpy as np
import pytest
import shapely

from fieldkit.propagation.geometry.curves import Curve, arc_rise
from fieldkit.propagation.geometry.index import REACH_M, build_index, list_near
from fieldkit.propagation.geometry.polygons import NONE, Polygons
from fieldkit.propagation.geometry.ragged import collected, rows_of
from fieldkit.propagation.geometry.relief import Relief
from fieldkit.propagation.geometry.segments import Segments, sort_rows
from fieldkit.propagation.geometry.stretches import Stretches, overlaid
from fieldkit.propagation.geometry.volumes import share_above_zero
from tests.propagation.scenes import ridges

ORIGIN = np.zeros(2)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 64, 77, 300])
def test_the_index_finds_just_the_boxes_that_a_segment_meets(count):
    random = np.random.default_rng(count)
    low = random.uniform(0, 100, (count, 2))
    high = low + random.uniform(0, 20, (count, 2))
    index, boxes = build_index(low, high), shapely.box(*(low - REACH_M).T, *(high + REACH_M).T)
    for ends in random.uniform(0, 120, (30, 2, 2)):
        expected = np.flatnonzero(shapely.intersects(boxes, shapely.LineString(ends)))
        room = index.room()
        assert sorted(room[: list_near(index, *ends.ravel(), room)]) == expected.tolist()


def test_crossings_come_in_order_with_their_elevation():
    random = np.random.default_rng(1)
    ends, lines = random.uniform(0, 100, (200, 2, 3)), random.uniform(0, 100, (20, 4))
    found = Segments.of(ends).crossed_by(lines)
    for number, line in enumerate(lines):
        points = shapely.intersection(shapely.linestrings(ends), shapely.LineString(line.reshape(2, 2)))
        x, y, z = shapely.get_coordinates(points, include_z=True).T
        along_m = np.hypot(x - line[0], y - line[1])
        assert found.along_m[found.line == number] == pytest.approx(np.sort(along_m))
        assert found.elevation_m[found.line == number] == pytest.approx(z[np.argsort(along_m)])


def test_rows_are_sorted_whole_and_only_in_their_range():
    rows = np.random.default_rng(2).uniform(size=(60, 3))
    expected = np.vstack([rows[:5], rows[5:50][np.argsort(rows[5:50, 1])], rows[50:]])
    sort_rows(rows, 5, 50, 1)
    assert rows.tolist() == expected.tolist()


def test_a_kernel_that_finds_more_than_was_guessed_loses_nothing():
    def fill(rows):
        rows[:5, 0] = range(5)[: len(rows)]
        return 5

    assert collected(fill, 1, guess=2).ravel().tolist() == [0, 1, 2, 3, 4]


def test_the_rows_of_chosen_owners():
    position, row = rows_of(np.array([0, 2, 2, 5]), np.array([2, 1, 0]))
    assert (position.tolist(), row.tolist()) == ([0, 0, 0, 2, 2], [2, 3, 4, 0, 1])


def test_the_first_polygon_that_holds_a_point_counts():
    ring = shapely.Point(5, 5).buffer(4).difference(shapely.box(4, 4, 6, 6))
    shapes = [ring, shapely.MultiPolygon([shapely.box(0, 0, 5, 5), shapely.box(7, 7, 9, 12)])]
    x, y = np.random.default_rng(3).uniform(-1, 13, (2, 500))
    expected = np.select([shapely.contains_xy(shape, x, y) for shape in shapes], [0, 1], NONE)
    assert Polygons.of(shapes, ORIGIN).holding(x, y).tolist() == expected.tolist()


@pytest.mark.parametrize(("holds_rim", "expected"), [(True, 0), (False, NONE)])
def test_rounding_does_not_decide_a_point_on_the_rim(holds_rim, expected):
    polygons = Polygons.of([shapely.box(0, 0, 1, 1)], ORIGIN, holds_rim)
    assert polygons.holding(np.array([-1e-9, 0, 1e-9]), np.full(3, 0.5)).tolist() == [expected] * 3


def test_the_terrain_is_interpolated_and_runs_on_level():
    x = np.array([-5000, 0, 25, 100, 150, 5000.0])
    found = Relief.of(ridges((0, 2), (100, 10), (200, 4)), ORIGIN).elevation_m(x, x / 3)
    assert found == pytest.approx([2, 2, 4, 10, 7, 4])


def stretches(*rows):
    ray, *others = np.array(rows, float).T.copy()
    return Stretches(ray.astype(np.intp), *others)


def test_means_and_values_along_rays():
    ramp = stretches((0, 0, 10, 0, 1), (0, 10, 30, 4, 0), (1, 0, 5, 7, 0))
    assert ramp.mean(np.array([6.0, 0]), np.array([14.0, 5])) == pytest.approx([6, 7])
    assert ramp.mean(np.array([3.0, 5]), np.array([3.0, 5])) == pytest.approx([3, 7])
    assert ramp.at(np.array([0, 0, 1]), np.array([2.0, 30, 0])) == pytest.approx([2, 4, 7])


def test_overlaid_stretches_share_their_cuts():
    ramp, steps = overlaid(stretches((0, 0, 10, 0, 1)), stretches((0, 0, 4, 1, 0), (0, 4, 10, 2, 0)))
    assert (ramp.to_m.tolist(), ramp.value.tolist(), steps.value.tolist()) == ([4, 10], [0, 4], [1, 2])


def test_the_rise_of_an_arc():
    # A chord of 6 in a circle of radius 5 lies 4 from the centre.
    assert arc_rise(np.array([0.0, 3, 6]), 6, 5) == pytest.approx([0, 1, 0])
    assert Curve(1000, 8).radius_m(np.array([100, 200])).tolist() == [1000, 1600]


@pytest.mark.parametrize(
    ("a", "b", "c", "share"),
    [(0, 0, 1, 1), (0, 0, -1, 0), (0, 4, -1, 0.75), (0, -4, 1, 0.25), (-1, 1, -0.16, 0.6), (-1, 1, -0.3, 0)],
)
def test_the_share_of_a_parabola_above_zero(a, b, c, share):
    assert share_above_zero(*np.array([a, b, c], float)) == pytest.approx(share)
