"""Terrain, roofs, the rubber band, decks and volumes, by hand arithmetic."""

from math import hypot

import numpy as np
import pytest
import shapely

from fieldkit.propagation.geometry import Curve
from tests.propagation.scenes import area, building, line, rays_of, ridges, solid, strip, wall

HILL = ridges((0, 0), (40, 0), (50, 10), (100, 5))


def test_the_terrains_crests_are_edges_and_heights_are_above_it():
    rays = rays_of(line(100, 1, 2, terrain=HILL, screens=(wall(75, 9), wall(45, 4))))
    assert (rays.edges.from_source_m.tolist(), rays.edges.is_terrain.tolist()) == ([50, 75], [True, False])
    assert rays.edge_heights_m == pytest.approx([0, 1.5])
    assert (rays.receiver_height_m, rays.slant_m) == pytest.approx((2, hypot(100, 6)))
    assert rays.terrain.mean(np.zeros(1), rays.horizontal_m) == pytest.approx([4.25])


def test_roofs_are_raised_hard_ground_in_the_surface_only():
    rays = rays_of(line(100, screens=(building(20, -5, 40, 5, 10), building(30, -9, 50, 9, 5))))
    elevation, g = (part.mean(np.zeros(1), rays.horizontal_m) for part in rays.surface)
    assert (elevation, g, rays.soft_m) == pytest.approx((2.5, 0.7, 100))


def test_the_band_skips_the_edges_under_it():
    rays = rays_of(line(20, 1, 1, screens=(wall(3, 5), wall(9, 4), wall(17, 5))))
    top = rays.over_top
    assert rays.carrying().tolist() == [True, False, True]
    assert np.ravel(
        [top.first_m, top.between_m, top.last_m, top.difference_m, top.offset_m]
    ) == pytest.approx([5, 14, 5, 4, 4])


@pytest.mark.parametrize("seed", range(5))
def test_the_band_is_the_upper_convex_hull(seed):
    tops = np.random.default_rng(seed).uniform((1, 2), (99, 12), (9, 2))
    top = rays_of(line(100, 1, 1, screens=tuple(wall(*point) for point in tops))).over_top
    assert top.difference_m == pytest.approx(
        shapely.MultiPoint([(0, 1), *tops, (100, 1)]).convex_hull.length - 200
    )


def test_under_a_clear_ray_the_nearest_wall_counts_and_terrain_does_not():
    assert rays_of(line(8, 5, 5, screens=(wall(4, 2), wall(1, 1)))).over_top.difference_m == pytest.approx(
        [-2]
    )
    assert not len(rays_of(line(100, 11, 6, terrain=HILL)).over_top.ray)


def test_a_curved_ray_clears_what_blocks_a_straight_one():
    rays = rays_of(line(200, 1, 1, screens=(wall(100, 5),)))  # the arc rises 5.01 m
    assert (rays.band().is_blocked[0], rays.band(Curve(1000)).is_blocked[0]) == (True, False)


def test_a_plated_deck_is_the_ground_of_a_ray_that_stays_on_it():
    rays = rays_of(line(10, 21, 21.5, areas=(area("deck", -20, 20, 20, "plated"),)))
    assert np.ravel([rays.source_height_m, rays.receiver_height_m, rays.soft_m]) == pytest.approx([1, 1.5, 0])
    assert not len(rays.over_top.ray)


def test_a_ray_that_leaves_a_deck_passes_over_its_rim():
    rays = rays_of(line(16, 19, 11, areas=(area("deck", -20, 4, 16, "plated"),)))
    assert (rays.source_height_m, rays.start.above_floor_m, rays.soft_m) == pytest.approx((19, 3, 12))
    assert rays.over_top.difference_m == pytest.approx([hypot(16, 8) - 5 - 13])


@pytest.mark.parametrize(("source", "receiver"), [(23, 17), (17, 23)])
def test_sound_goes_round_a_plated_deck_and_through_a_grated_one(source, receiver):
    plates = (area("deck", -30, 1, 20, "plated"), area("deck", 1, 4, 20, "plated"))
    assert rays_of(line(0, source, receiver, areas=plates)).over_top.difference_m == pytest.approx([4])
    grated = rays_of(line(0, source, receiver, areas=(area("deck", -30, 4, 20, "grated"),)))
    assert not any([len(grated.over_top.ray), *grated.start.on_deck, *grated.end.on_deck])


def test_sound_from_under_a_deck_goes_out_below_its_rim():
    rays = rays_of(line(9, 7, 22, areas=(area("deck", -30, 4, 10, "plated"),)))
    assert rays.over_top.difference_m == pytest.approx([5 + 13 - hypot(9, 15)])
    assert not len(rays_of(line(9, 7, 7, areas=(area("deck", -30, 4, 10, "plated"),))).over_top.ray)


def test_lengths_inside_volumes():
    belts = (area("foliage", 10, 20, 30), area("plant", 0, 40, 16), area("foliage", 30, 50, 30))
    rays = rays_of(line(40, 1, 31, areas=belts))  # each 4 m in plan are 5 m of ray
    assert rays.through("foliage").area.tolist() == [0, 2]
    assert rays.through("foliage").length_m == pytest.approx([12.5, 50 * 29 / 30 - 37.5])
    assert rays.through("plant", margin_m=3).length_m == pytest.approx([20])
    assert not len(rays.through("housing").ray)
    assert rays_of(line(0, 1, 31, areas=belts)).through("plant").length_m == pytest.approx([15])


def test_a_curved_ray_leaves_a_wood_through_its_top():
    # u (1000 - u) / 10,000 is 9 m at 100 m from either end.
    rays = rays_of(line(1000, 1, 1, areas=(area("foliage", -9, 2000, 10),)))
    assert rays.through("foliage", Curve(5000)).length_m == pytest.approx([200])


def test_a_volume_follows_the_terrain():
    # The valley's sides fall 1 in 5, so the ray is under the 5 m tops for 20 m at each end.
    site = line(100, 1, 1, terrain=ridges((0, 10), (50, 0), (100, 10)), areas=(area("foliage", -9, 200, 5),))
    assert rays_of(site).through("foliage").length_m == pytest.approx([40])


def test_zero_heights_take_the_ground_under_the_point():
    ground = rays_of(line(100, 0, 0, grounds=(strip(-5, 5, 0.3),))).ground
    assert (ground.mean(np.zeros(1), np.zeros(1)), ground.mean(*np.full((2, 1), 100.0))) == pytest.approx(
        (0.3, 1)
    )


def test_the_highest_of_overlapping_roofs_counts_and_a_courtyard_is_ground():
    yard = solid(shapely.box(60, -9, 90, 9).difference(shapely.box(70, -5, 80, 5)), 3)
    screens = (building(10, -9, 40, 9, 5), building(20, -8, 30, 8, 9), yard)
    elevation, g = rays_of(line(100, screens=screens)).surface
    assert elevation.from_m == pytest.approx([0, 10, 20, 30, 40, 60, 70, 80, 90])
    assert elevation.value.tolist() == [0, 5, 9, 5, 0, 3, 0, 3, 0]
    assert g.value.tolist() == [1, 0, 0, 0, 1, 0, 1, 0, 1]
