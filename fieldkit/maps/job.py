"""A map to be made, and the work on one of its tiles."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fieldkit.acoustics.decibels import to_level
from fieldkit.maps.grid import Grid, Tiling
from fieldkit.maps.levels import Model
from fieldkit.maps.surface import Surface

Layer = NDArray[np.float32]
"""A value for each row and column, with NaN where there is none."""

NO_LEVEL = "no level"

# Enough that Python's share of the time is small, and few enough that the memory is reused.
_BYTES_AT_ONCE = 45_000_000
_TILE_SIDES = (2, 32)
_LARGEST_REUSED_BYTES = 33_000_000


@dataclass(frozen=True)
class Job:
    grid: Grid
    surface: Surface
    model: Model
    reference: Model | None = None
    """What a map of differences takes from the model's level."""
    dominant: bool = False

    @property
    def layers(self) -> tuple[str, ...]:
        """``source`` is the index of the loudest source, and ``share`` its part of the energy, in %."""
        return ("dba", *["reference"] * bool(self.reference), *["source", "share"] * self.dominant)

    @property
    def points_at_once(self) -> int:
        return max(int(_BYTES_AT_ONCE / self.model.load.bytes), 1)

    @property
    def tiling(self) -> Tiling:
        """It does not depend on the machine, so a map may be resumed on another."""
        return Tiling(self.grid, int(np.clip(math.isqrt(self.points_at_once), *_TILE_SIDES)))


@dataclass(frozen=True)
class Tile:
    number: int
    values: Layer
    """(layers, rows, columns)."""
    flagged: dict[str, int]
    """How many points carry each of the methods' flags, or have NO_LEVEL though they lie in the open."""


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc reuses smaller ones and spares the system's page faults."""
    np.empty(_LARGEST_REUSED_BYTES, np.uint8)


def work_out_tile(job: Job, number: int) -> Tile:
    _keep_freed_memory()
    xy = job.tiling.xy(number)
    values = np.full((len(job.layers), *xy.shape[:2]), np.nan, np.float32)
    layers = dict(zip(job.layers, values.reshape(len(values), -1), strict=True))
    points = job.surface.points(xy.reshape(-1, 2))
    wanted, flagged = np.flatnonzero(job.surface.is_open(points[:, :2])), Counter[str]()
    for first in range(0, len(wanted), job.points_at_once):
        batch = wanted[first : first + job.points_at_once]
        heard = job.model.heard_at(points[batch])
        total, flags = heard.energy.sum(axis=1), heard.flags
        layers["dba"][batch] = to_level(total)
        if job.reference:
            other = job.reference.heard_at(points[batch])
            layers["reference"][batch] = to_level(other.energy.sum(axis=1))
            flags = other.flags | {name: flag | other.flags.get(name, False) for name, flag in flags.items()}
        if job.dominant:
            layers["source"][batch] = np.where(total > 0, heard.energy.argmax(axis=1), np.nan)
            layers["share"][batch] = 100 * heard.energy.max(axis=1) / np.where(total > 0, total, np.nan)
        flagged[NO_LEVEL] += int(np.count_nonzero(~(total > 0)))
        flagged.update({name: int(flag.sum()) for name, flag in flags.items()})
    return Tile(number, values, dict(+flagged))
