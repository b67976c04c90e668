"""The processes that take over a long map's tiles."""

import sys

import numpy as np
import pytest

from fieldkit.maps import local, workers
from fieldkit.maps.grid import Grid
from fieldkit.maps.job import Job, work_out_tile
from fieldkit.maps.levels import Model
from fieldkit.maps.surface import Surface
from fieldkit.survey.settings import PredictSettings
from tests.propagation.scenes import building, line

SITE = line(screens=(building(20, -10, 40, 30, 8),))
JOB = Job(
    Grid.over((-100, -100, 100, 100), 1.5),
    Surface(SITE, 4),
    Model("iso9613-2", SITE, np.full((1, 9), 100.0), PredictSettings()),
)


@pytest.fixture
def started(monkeypatch):
    """Every map counts as long. These are its workers."""
    made = []
    monkeypatch.setattr(local, "_JUDGED_AFTER_S", 0)
    monkeypatch.setattr(local, "_LONG_MAP_S", 0)
    monkeypatch.setattr(local, "Worker", lambda job: made.append(workers.Worker(job)) or made[-1])
    return made


def assert_as_on_one_core(tiles):
    tiles = sorted(tiles, key=lambda tile: tile.number)
    assert [tile.number for tile in tiles] == list(range(len(JOB.tiling)))
    for tile in tiles:
        expected = work_out_tile(JOB, tile.number)
        assert (tile.values.tobytes(), tile.flagged) == (expected.values.tobytes(), expected.flagged)


def test_a_worker_takes_tiles_and_gives_the_same_grid(started, monkeypatch):
    here = []
    monkeypatch.setattr(local, "work_out_tile", lambda job, n: here.append(n) or work_out_tile(job, n))
    assert_as_on_one_core(local.local_tiles(JOB, range(len(JOB.tiling)), 2))
    assert len(here) < len(JOB.tiling)
    assert [worker.tile(0) for worker in started] == [None]


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (workers, "_START", "raise SystemExit(1)"),
        (workers, "code_stamp", lambda: "another"),
        (sys, "executable", "qgis.exe"),
    ],
)
def test_a_worker_that_fails_costs_no_tile(started, monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    assert_as_on_one_core(local.local_tiles(JOB, range(len(JOB.tiling)), 2))


def test_a_stopped_map_leaves_no_worker(started):
    tiles = local.local_tiles(JOB, range(len(JOB.tiling)), 3)
    while not started:
        next(tiles)
    tiles.close()
    assert [worker.tile(0) for worker in started] == [None, None]
