"""The kernels' quick ways, on sites with many walls, against Shapely and plain arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from fieldkit.propagation.geometry.ragged import add_by_owner, rising_order
from fieldkit.propagation.geometry.segments import Segments
from fieldkit.survey.site import Receiver, Site, Source
from tests.propagation.scenes import rays_of, screen, solid


def places(random, receivers):
    source = Source("S", *random.uniform(0, 300, 2), 2)
    xy = random.uniform(0, 300, (receivers, 2)).tolist()
    return Site((source,), tuple(Receiver(f"R{n}", *at, 2) for n, at in enumerate(xy)), 1)


@pytest.mark.parametrize("seed", range(3))
def test_the_hard_share_of_a_ray_is_that_over_roofs(seed):
    """Some buildings overlap, some are hollow, and some rays begin or end in one."""
    random = np.random.default_rng(seed)
    blocks = shapely.buffer(shapely.points(random.uniform(0, 300, (40, 2))), 12, quad_segs=2)
    blocks[:10] = shapely.difference(blocks[:10], shapely.buffer(blocks[:10], -5))
    site = replace(
        places(random, 200), screens=tuple(solid(block, random.uniform(5, 20)) for block in blocks)
    )
    rays = rays_of(site)
    lines = shapely.linestrings([rays.plan(ray) for ray in range(len(rays))])
    roofed = shapely.length(shapely.intersection(lines, shapely.union_all(blocks))) / shapely.length(lines)
    assert rays.surface[1].mean(np.zeros(len(rays)), rays.horizontal_m) == pytest.approx(1 - roofed, abs=1e-6)


@pytest.mark.parametrize("receivers", [3, 150], ids=["a ray against many walls", "a wall against many rays"])
def test_every_mirror_path_is_found(receivers):
    random = np.random.default_rng(receivers)
    starts = random.uniform(0, 300, (100, 2))
    walls = np.stack([starts, starts + random.uniform(-40, 40, (100, 2))], axis=1)
    site = replace(places(random, receivers), screens=tuple(screen(wall.tolist(), 9) for wall in walls))
    source, (a, b) = complex(site.sources[0].x, site.sources[0].y), (walls @ (1, 1j)).T
    images = a + (b - a) * np.conj((source - a) / (b - a))
    expected = {
        (number, wall)
        for number, at in enumerate(site.receivers)
        for wall, image in enumerate(images)
        if shapely.LineString([(image.real, image.imag), (at.x, at.y)]).crosses(
            shapely.LineString(walls[wall])
        )
    }
    found = rays_of(site).reflections
    assert len(expected) > receivers
    assert sorted(zip(found.rays.parent, found.reflectors.screen, strict=True)) == sorted(expected)


@pytest.mark.parametrize("count", [499, 501])
def test_many_crossings_come_in_order(count):
    x = np.random.default_rng(count).permutation(count) + 1.0
    walls = Segments.of(np.array([[(at, -1, 2 * at), (at, 1, 2 * at)] for at in x]))
    found = walls.crossed_by(np.array([[0.0, 0, 600, 0]]))
    assert found.along_m == pytest.approx(np.arange(1, count + 1))
    assert found.elevation_m == pytest.approx(2 * found.along_m)
    assert x[found.segment] == pytest.approx(found.along_m)


def test_rows_are_dealt_to_their_owners_and_added_up():
    owner, totals = np.array([2, 0, 2, 0]), np.ones((1, 3))
    assert rising_order(owner, 3).tolist() == [1, 3, 0, 2]
    add_by_owner(owner, np.array([1, 1, 0.5, 2]), np.array([[1.0, 2, 4, 8]]), totals)
    assert totals.tolist() == [[19, 1, 4]]
