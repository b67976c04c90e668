"""Flat faces: walls that run on in one line reflect as one, however they were drawn."""

import numpy as np
import shapely

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import sums

JOINED_WITHIN_M = 0.001

_ONE_FACE_WITHIN_DEG = 1.0
_LARGEST_STEP_M = 1.001
"""In the top, from one screen to the next."""


def faces_of(tops: Floats, screen: Ints, is_solid: Bools) -> tuple[Floats, Floats]:
    """For each wall, the length of its face, and how much of that comes before it.

    ``tops`` is (walls, 2 ends, x y elevation), and the others have a value for each wall.
    """
    ends = tops[..., 0] + 1j * tops[..., 1]
    along = ends[:, 1] - ends[:, 0]
    begins = np.ones(len(ends), bool)
    begins[1:] = (np.abs(ends[1:, 0] - ends[:-1, 1]) > TOUCH_M) | (screen[1:] != screen[:-1])
    begins[1:] |= _turns(along[:-1], along[1:])
    run, wall_m = np.cumsum(begins) - 1, np.abs(along)
    run_m, before_m = sums(run, wall_m, int(begins.sum())), np.cumsum(wall_m) - wall_m

    # Tip 2 n is the beginning of run n, and tip 2 n + 1 its end.
    wall = np.column_stack([np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))]).ravel()
    end = np.arange(len(wall)) % 2
    partner = _partners(tops[wall, end], along[wall] * (2 * end - 1), end, is_solid[wall])
    beyond_m = _beyond(partner, run_m).reshape(-1, 2)
    return (run_m + beyond_m.sum(axis=1))[run], before_m - before_m[begins][run] + beyond_m[run, 0]


def _turns(one: np.ndarray, other: np.ndarray) -> Bools:
    return np.abs(np.angle(other / one, deg=True)) > _ONE_FACE_WITHIN_DEG


def _partners(tips: Floats, outwards: np.ndarray, end: Ints, is_solid: Bools) -> Ints:
    """For each tip, the one that carries its face on, or -1. A solid has only one side that can."""
    points = shapely.points(tips[:, :2])
    one, other = shapely.STRtree(points).query(points, "dwithin", JOINED_WITHIN_M)
    fits = ~_turns(outwards[one], -outwards[other]) & (one // 2 != other // 2)
    fits &= np.abs(tips[one, 2] - tips[other, 2]) <= _LARGEST_STEP_M
    fits &= ~(is_solid[one] & is_solid[other] & (end[one] == end[other]))
    partner = np.full(len(tips), -1)
    partner[one[fits]] = other[fits]
    return partner


def _beyond(partner: Ints, run_m: Floats) -> Floats:
    """How far the face goes on past each tip. Each round doubles the number of runs that are counted."""
    beyond_m = np.where(partner >= 0, run_m[partner // 2], 0)
    onward = np.where(partner >= 0, partner ^ 1, -1)
    for _ in range(len(run_m).bit_length()):
        goes_on = onward >= 0
        beyond_m = beyond_m + np.where(goes_on, beyond_m[onward], 0)
        onward = np.where(goes_on, onward[onward], -1)
    return beyond_m
