"""Time maps of a reference scene beside a NumPy yardstick, and hold the ratios against their targets.

Usage: python scripts/benchmark_maps.py [CASES_FOLDER]

The folder holds speed.geojson and yardstick.py. The exit status is 1 if a target is missed.
"""

import math
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import Delaunay
from shapely.affinity import translate

from fieldkit.maps.grid import Grid, site_extent
from fieldkit.maps.job import Job, Tile, work_out_tile
from fieldkit.maps.levels import Model
from fieldkit.maps.local import local_tiles, usable_cores
from fieldkit.maps.making import make_raster
from fieldkit.maps.surface import Surface
from fieldkit.problems import Problems
from fieldkit.propagation.registry import METHODS
from fieldkit.readers.options import ReadOptions
from fieldkit.survey.settings import PredictSettings
from fieldkit.survey.site import Screen, Site
from fieldkit.survey.site_file import read_site
from fieldkit.survey.terrain import Terrain

TOP, ALL = "over the top", "with sides and one reflection"
DESIGNS = {TOP: PredictSettings(reflections=0, lateral=False), ALL: PredictSettings()}
YARDSTICK_TARGETS = {("cnossos", TOP): 24, ("cnossos", ALL): 99, ("iso9613-2", TOP): 12}
"""At least one part in so many of the yardstick's rate. The goal is three times that rate."""
SPACING_M, HEIGHT_M, GROUND = 20.0, 4.0, 0.5
REPEATS = 5
SETTLED_AFTER_S, TIMED_S = 4.0, 2.0


def job_for(site: Site, method: str, work: str, spacing_m: float = SPACING_M) -> Job:
    """Over the scene's receivers."""
    grid = Grid.over(site_extent(Site(receivers=site.receivers)), spacing_m)
    model = Model(method, site, np.full((len(site.sources), 9), 100.0), DESIGNS[work])
    return Job(grid, Surface(site, HEIGHT_M), model)


def pairs_in(job: Job, tile: Tile) -> int:
    return int(np.isfinite(tile.values).sum()) * len(job.model.site.sources)


def rate(job: Job, passes: int = 1) -> float:
    """Pairs a CPU second, on one core. A small map is passed over several times, to outweigh its start."""
    start = time.process_time()
    pairs = sum(pairs_in(job, tile) for tile in local_tiles(job, list(range(len(job.tiling))) * passes, 1))
    return pairs / (time.process_time() - start)


def in_turn(*trials: Callable[[], float], repeats: int = REPEATS) -> list[float]:
    """The median of each, after a round to warm up. Taken in turn, they share the machine's other load."""
    rounds = [[trial() for trial in trials] for _ in range(1 + repeats)]
    return [float(median) for median in np.median(rounds[1:], axis=0)]


def yardstick(cases: Path) -> float:
    return float(subprocess.check_output([sys.executable, cases / "yardstick.py"]))


def peak_megabytes(job: Job) -> float:
    tracemalloc.start()
    make_raster(job, partial(local_tiles, cores=1), lambda step, done: None, Problems())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def enlarged(site: Site, times: int) -> Site:
    """So many times the area, with as many copies of each building scattered over the larger plant."""
    scale, rng = math.sqrt(times), np.random.default_rng(0)
    sources = tuple(replace(one, x=scale * one.x, y=scale * one.y) for one in site.sources)
    receivers = tuple(replace(one, x=scale * one.x, y=scale * one.y) for one in site.receivers)
    low, high = scale * np.reshape(site_extent(Site(screens=site.screens)), (2, 2))
    screens: list[Screen] = []
    taken = [shapely.Point(source.x, source.y) for source in sources]
    for screen in site.screens * times:
        while True:
            shift = rng.uniform(low, high) - screen.edges[..., :2].mean(axis=(0, 1))
            footprint = translate(screen.footprint, *shift)
            if not shapely.dwithin(footprint, taken, 2).any():
                break
        taken.append(footprint)
        screens.append(replace(screen, edges=screen.edges + np.append(shift, 0), footprint=footprint))
    return replace(site, sources=sources, receivers=receivers, screens=tuple(screens))


def on_hills(site: Site) -> Site:
    """Simulated terrain up to 6 m high, with a point about every 50 m."""
    west, south, east, north = site_extent(site)
    x, y = np.meshgrid(np.arange(west - 100, east + 101, 50), np.arange(south - 100, north + 101, 50))
    xy = np.column_stack([x.ravel(), y.ravel()])
    is_inner = ((xy > xy.min(axis=0)) & (xy < xy.max(axis=0))).all(axis=1)
    xy[is_inner] += np.random.default_rng(0).uniform(-15, 15, (is_inner.sum(), 2))
    z = 3 + 3 * np.sin(xy[:, 0] / 90) * np.cos(xy[:, 1] / 130)
    return replace(site, terrain=Terrain(np.column_stack([xy, z]), Delaunay(xy).simplices))


def with_shapes(site: Site, kind: str) -> Site:
    """The first four sources as lines 100 m long, or as areas of 40 m by 25 m."""
    shape = (
        shapely.LineString([(-40, -30), (40, 30)]) if kind == "lines" else shapely.box(-20, -12.5, 20, 12.5)
    )
    sources = (replace(one, shape=translate(shape, one.x, one.y)) for one in site.sources[:4])
    return replace(site, sources=tuple(sources))


def judged(text: str, is_met: bool) -> bool:
    print(f"  {text}: {'met' if is_met else 'MISSED'}", flush=True)
    return is_met


def against_the_yardstick(site: Site, cases: Path) -> list[bool]:
    trials = (partial(rate, job_for(site, *work), 4) for work in YARDSTICK_TARGETS)
    stick, *rates = in_turn(partial(yardstick, cases), *trials)
    print(f"Pairs a CPU second, against the yardstick's {stick:,.0f}")
    return [
        judged(
            f"{method}, {work}: {own:,.0f}, 1/{stick / own:.1f} (at least 1/{parts}, goal 1/{parts // 3})",
            own >= stick / parts,
        )
        for ((method, work), parts), own in zip(YARDSTICK_TARGETS.items(), rates, strict=True)
    ]


def settled_rate(job: Job, cores: int) -> float:
    """Tiles a second by wall time, once any processes have started. The same tile is asked for throughout."""
    from_s, times_s = time.perf_counter() + (SETTLED_AFTER_S if cores > 1 else 0.3), []
    with closing(local_tiles(job, [0] * 100_000, cores)) as tiles:
        for _ in tiles:
            if (now_s := time.perf_counter()) > from_s:
                times_s.append(now_s)
            if now_s > from_s + TIMED_S and len(times_s) > 1:
                break
    return (len(times_s) - 1) / (times_s[-1] - times_s[0])


def on_two_cores(site: Site) -> list[bool]:
    print("Two cores against one, by wall time, on a long map: the median of three")
    if usable_cores() < 2:
        print("  not measured: this machine has one")
        return []
    results = []
    for method, work in YARDSTICK_TARGETS:
        job = job_for(site, method, work)
        gain = float(np.median([settled_rate(job, 2) / settled_rate(job, 1) for _ in range(3)]))
        results.append(judged(f"{method}, {work}: {gain:.2f} times (at least 1.7)", gain >= 1.7))
    return results


def with_more_points(site: Site) -> list[bool]:
    print(f"Ten times the points, by cnossos {TOP}")
    few, many = (job_for(site, "cnossos", TOP, spacing_m) for spacing_m in (10, 10 / math.sqrt(10)))
    before, after = in_turn(partial(rate, few, 10), partial(rate, many), repeats=3)
    times, before_mb, after_mb = 10 * before / after, peak_megabytes(few), peak_megabytes(many)
    memory = f"{after_mb:.0f} MB of arrays against {before_mb:.0f} MB (at most 1.5 times)"
    return [
        judged(f"{times:.1f} times the time (at most 11)", times <= 11),
        judged(memory, after_mb <= 1.5 * before_mb),
    ]


def cost_ratio(small: Job, large: Job) -> float:
    """Of a pair, over the whole of both maps. Taken in turn, their tiles share the machine's other load."""
    seconds, pairs = np.zeros(2), np.zeros(2)
    for turn in range(-1, len(large.tiling)):
        for which, job in enumerate((small, large)):
            start = time.process_time()
            tile = work_out_tile(job, turn % len(job.tiling))
            if turn >= 0:
                seconds[which] += time.process_time() - start
                pairs[which] += pairs_in(job, tile)
    before, after = seconds / pairs
    return float(after / before)


def with_more_buildings(site: Site) -> list[bool]:
    print("Ten times the buildings over ten times the area")
    large, results = enlarged(site, 10), []
    for method in ("cnossos", "iso9613-2"):
        for work in DESIGNS:
            times = cost_ratio(job_for(site, method, work), job_for(large, method, work))
            results.append(
                judged(f"{method}, {work}: {times:.1f} times as much a pair (at most 4)", times <= 4)
            )
    return results


def print_rates(title: str, site: Site, methods: list[str], spacing_m: float = SPACING_M) -> None:
    print(f"{title}: pairs a CPU second {TOP}, and {ALL}")
    for method in methods:
        trials = (partial(rate, job_for(site, method, work, spacing_m)) for work in DESIGNS)
        print(f"  {method}: {', '.join(f'{own:,.0f}' for own in in_turn(*trials, repeats=1))}", flush=True)


def main(folder: str = "../shared/cases") -> int:
    cases = Path(folder)
    if not all((cases / name).is_file() for name in ("speed.geojson", "yardstick.py")):
        sys.exit(f"{cases} does not hold speed.geojson and yardstick.py. Name the folder that does.")
    site, _ = read_site([cases / "speed.geojson"], GROUND, ReadOptions(), Problems())
    results = [
        *against_the_yardstick(site, cases),
        *on_two_cores(site),
        *with_more_points(site),
        *with_more_buildings(site),
    ]
    print_rates("Every method", site, list(METHODS))
    print_rates("Over terrain", on_hills(site), ["cnossos", "iso9613-2"])
    for kind in ("lines", "areas"):
        print_rates(f"From {kind}", with_shapes(site, kind), ["cnossos", "iso9613-2"], 10 * SPACING_M)
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
