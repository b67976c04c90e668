"""Time a sample of the tiles of a simulated estate's map, and scale it up to the whole grid.

Usage: python scripts/benchmark_estate.py [SOURCES BUILDINGS SIDE_M]
"""

import sys
import time
from dataclasses import replace

import numpy as np
import psutil
import shapely

from fieldkit.maps.grid import Grid
from fieldkit.maps.job import Job, work_out_tile
from fieldkit.maps.levels import Model
from fieldkit.maps.surface import Surface
from fieldkit.survey.settings import PredictSettings
from fieldkit.survey.site import Screen, Site, Source

SPACING_M = 10.0
SAMPLED_TILES = 6
WORK = {
    "concawe": ("concawe", 0, False),
    "iso9613-2, over the top": ("iso9613-2", 0, False),
    "iso9613-2, with sides and one reflection": ("iso9613-2", 1, True),
    "cnossos, over the top": ("cnossos", 0, False),
    "cnossos, with sides and one reflection": ("cnossos", 1, True),
}


def estate(sources: int, buildings: int, side_m: float) -> Site:
    """Boxes 15 to 60 m wide and 8 to 25 m high, and point sources 2 to 30 m high, spread evenly."""
    rng, screens = np.random.default_rng(9), []
    for number in range(buildings):
        corner = rng.uniform(0, side_m, 2)
        footprint = shapely.box(*corner, *(corner + rng.uniform(15, 60, 2)))
        ring = shapely.get_coordinates(shapely.force_3d(footprint, rng.uniform(8, 25)), include_z=True)
        edges = np.stack([ring[:-1], ring[1:]], axis=1)
        screens.append(Screen(f"B{number}", edges, footprint, "building", (0.2,) * 9))
    site = Site(ground=0.5, screens=tuple(screens))
    xy = rng.uniform(0, side_m, (3 * sources, 2))
    xy = xy[Surface(site, 0).is_open(xy)][:sources]
    return replace(
        site, sources=tuple(Source(f"S{n}", x, y, rng.uniform(2, 30)) for n, (x, y) in enumerate(xy))
    )


def main(sources: int = 10_000, buildings: int = 1000, side_m: int = 5000) -> None:
    site, grid = estate(sources, buildings, side_m), Grid.over((0, 0, side_m, side_m), SPACING_M)
    for work, (method, reflections, lateral) in WORK.items():
        design = PredictSettings(reflections=reflections, lateral=lateral)
        model = Model(method, site, np.full((sources, 9), 90.0), design)
        job = Job(grid, Surface(site, 4), model)
        first, *numbers = np.random.default_rng(0).permutation(len(job.tiling))[: SAMPLED_TILES + 1]
        work_out_tile(job, first)
        start = time.process_time()
        points = sum(np.isfinite(work_out_tile(job, number).values).sum() for number in numbers)
        rate = points * sources / (time.process_time() - start)
        hours, megabytes = grid.points * sources / rate / 3600, psutil.Process().memory_info().rss / 1e6
        print(
            f"{work}: {rate:,.0f} pairs a CPU second, {hours:,.1f} core hours, {megabytes:,.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
