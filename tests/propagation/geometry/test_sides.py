"""Routes round the sides, and the ends of finite screens."""

import json
from dataclasses import replace
from math import hypot

import numpy as np
import pytest
import shapely

from fieldkit.problems import Problems
from fieldkit.propagation.geometry import Curve
from fieldkit.readers.options import ReadOptions
from fieldkit.survey.site_file import read_site
from tests.propagation.scenes import building, line, rays_of, ridges, screen, solid, wall

SHORT_WALL = screen([(10, -3), (10, 5)], 9)


def corners(site, rule="iso"):
    """Left and right; None where there is no route."""
    sides = rays_of(site).sides(rule)
    return [side.rays.plan(0)[1:-1].round(6).tolist() if len(side.rays) else None for side in sides]


def test_left_and_right_are_seen_from_the_source():
    left, right = rays_of(line(20, screens=(building(4, -3, 16, 5, 9),))).sides("iso")
    assert left.rays.plan(0).tolist() == [[0, 0], [4, 5], [16, 5], [20, 0]]
    assert np.ravel(
        [right.detours.first_m, right.detours.between_m, right.detours.difference_m]
    ) == pytest.approx([5, 12, 2])
    assert right.rays.bearing_deg == pytest.approx([126.87], abs=0.005)


def test_a_sloping_route_crosses_the_roof_and_has_its_true_length():
    site = line(20, 1, 16, screens=(building(4, -3, 16, 3, 7),))  # the ray is 7 m high at x = 8
    assert corners(site)[0] == [[4, 3], [pytest.approx(8), 3]]
    assert rays_of(site).sides("iso")[0].detours.between_m == pytest.approx([5], abs=1e-5)


def test_only_the_iso_rule_goes_round_what_a_route_runs_into():
    site = line(20, screens=(SHORT_WALL, screen([(5, 2), (5, 8)], 9)))
    assert corners(site, "iso") == [[[5, 8]], [[10, -3]]]
    assert corners(site, "cnossos") == [[[10, 5]], [[10, -3]]]


@pytest.mark.parametrize(
    ("widest_per_top", "routes"), [(1.4, [0, 0]), (1.5, [0, 1]), (3.9, [0, 1]), (4, [1, 1])]
)
def test_a_side_is_given_up_where_the_screens_push_it_too_far(widest_per_top, routes):
    """The top is 2 m above the ray. The right passes at 3 m, and the left is pushed from 5 m to 8 m."""
    screens = screen([(10, -3), (10, 5)], 3.5), screen([(5, 2), (5, 8)], 3.5)
    sides = rays_of(line(20, screens=screens)).sides("iso", widest_per_top=widest_per_top)
    assert [len(side.rays) for side in sides] == routes


@pytest.mark.parametrize("rule", ["iso", "cnossos"])
def test_no_route_slips_through_the_joint_between_two_screens(rule):
    assert corners(line(20, screens=(SHORT_WALL, screen([(10, 5), (10, 9)], 9))), rule)[0] == [[10, 9]]


def test_the_way_out_of_a_courtyard_begins_backwards():
    yard = shapely.box(-6, -6, 6, 6) - shapely.box(-4, -4, 4, 4) - shapely.box(-7, 1, -3, 3)
    left, right = corners(line(20, screens=(solid(yard, 9),)))
    assert left == [[-6, 3], [-6, 6], [6, 6]]
    assert right == [[-4, 1], [-6, 1], [-6, -6], [6, -6]]


def test_there_is_no_way_round_from_a_closed_yard():
    fence = screen([(-5, -5), (5, -5), (5, 5), (-5, 5), (-5, -5)], 9)
    assert corners(line(20, screens=(fence,))) == [None, None]


def test_a_ray_through_a_corner_has_a_route_of_its_own_length():
    left, _ = rays_of(line(20, screens=(screen([(10, -3), (10, 0)], 9),))).sides("iso")
    assert left.detours.difference_m == pytest.approx([0])


def test_no_routes_are_sought_over_a_low_wall_behind_a_hill_or_when_turned_off():
    assert corners(line(20, screens=(wall(10, 1),))) == [None, None]
    assert corners(line(40, terrain=ridges((20, 0), (30, 9), (40, 0)), screens=(SHORT_WALL,))) == [None, None]
    assert not len(rays_of(line(20, screens=(SHORT_WALL,)), lateral=False).sides("iso")[0].rays)
    assert not len(rays_of(line(200, 1, 1, screens=(wall(100, 5),))).sides("cnossos", Curve(1000))[0].rays)


def test_a_plants_own_screens_are_not_in_its_way():
    site = line(
        20, source={"plant": shapely.box(-9, -9, 7, 9)}, screens=(SHORT_WALL, building(4, -1, 6, 8, 9))
    )
    assert corners(site) == [[[10, 5]], [[10, -3]]]
    assert rays_of(site).edges.from_source_m.tolist() == [10]


@pytest.mark.parametrize("seed", range(10))
def test_no_iso_route_goes_through_a_building_or_crosses_the_other(seed):
    places = np.random.default_rng(seed).uniform((5, -25, 2, 2), (80, 20, 14, 14), (14, 4))
    boxes = [building(x, y, x + wide, y + deep, 20) for x, y, wide, deep in places]
    site = line(100, screens=(building(50, -1, 52, 1, 20), *boxes))
    inside = shapely.union_all([one.footprint for one in site.screens]).buffer(-1e-3)
    left, right = (side.rays.plan(0) for side in rays_of(site).sides("iso"))
    assert not shapely.MultiLineString([left, right]).intersects(inside)
    assert shapely.Polygon([*left, *right[::-1]]).contains(shapely.Point(51, 0))


def test_the_cnossos_routes_are_as_long_as_the_published_air_absorption_says(shared):
    checked = 0
    for path in sorted((shared / "cases/iso17534-4").glob("*.json")):
        published = {one["name"]: one for one in json.loads(path.read_text())["paths"]}
        rays = rays_of(read_site([path.with_suffix(".geojson")], 0.0, ReadOptions(), Problems())[0])
        for name, side in zip(("left", "right"), rays.sides("cnossos"), strict=True):
            if aatm := published.get(name, {}).get("aatm"):
                # 116.88 dB/km at 8 kHz.
                found = 0.11688 * (rays.slant_m + side.detours.difference_m)
                assert found == pytest.approx([aatm[-1]], abs=0.1), (path.name, name)
                checked += 1
    assert checked > 10


def test_a_screens_ends_are_the_corners_with_the_longest_way_round():
    ends = rays_of(line(20, screens=(building(4, -3, 10, 5, 9),))).screen_ends
    assert (ends.along_m[0].tolist(), ends.across_m[1].tolist()) == ([4, 4], [5, 3])
    assert ends.difference_m[0] == pytest.approx([hypot(4, 5) + hypot(16, 5) - 20, 5 + hypot(16, 3) - 20])


def test_a_screen_goes_on_in_a_high_neighbour_but_not_in_a_kerb():
    site = line(20, screens=(SHORT_WALL, screen([(10, 5), (10, 9)], 4), screen([(10, -3), (10, -40)], 0.2)))
    assert rays_of(site).screen_ends.width_m.tolist() == [[9, 3]]
    assert np.isinf(rays_of(site, lateral=False).screen_ends.difference_m).all()
    hill = replace(site, screens=(), terrain=ridges((5, 0), (10, 9), (15, 0)))
    assert np.isinf(rays_of(hill).screen_ends.difference_m).all()
