"""The way round obstacles in a plane, from (0, 0) to (length, 0), keeping them on the right.

Obstacles are segments, (segments, u v u v). A route's corners are (corners, u v).
"""

from fieldkit.acoustics.arrays import Floats
from fieldkit.compiling import step
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length


@step
def reaches_round_an_end(segments: Floats, length_m: float) -> bool:
    """Whether an obstacle meets the axis behind the start or beyond the end, where a hull would cross it."""
    for row in range(len(segments)):
        au, av, bu, bv = segments[row, 0], segments[row, 1], segments[row, 2], segments[row, 3]
        if (av > TOUCH_M) != (bv > TOUCH_M) and not 0 <= au + (bu - au) * av / (av - bv) <= length_m:
            return True
    return False


@step
def add_left_ends(segments: Floats, points: Floats, count: int) -> int:
    """Add the segments' ends that lie left of the axis to ``points[:count]``, and recount."""
    u = v = 0.0
    for row in range(len(segments)):
        for column in (0, 2):
            is_new = (segments[row, column] != u) | (segments[row, column + 1] != v)
            u, v = segments[row, column], segments[row, column + 1]
            points[count, 0], points[count, 1] = u, v
            count += is_new & (v > TOUCH_M)
    return count


@step
def half_hull(points: Floats, length_m: float, corners: Floats) -> int:
    """The convex hull of the two ends and some points to their left, by wrapping. Counts its corners."""
    u = v = 0.0
    for count in range(len(corners)):
        next_u, next_v, reach_m = length_m, 0.0, length(length_m - u, v)
        for row in range(len(points)):
            pu, pv = points[row, 0], points[row, 1]
            left, touch = left_of(u, v, next_u, next_v, pu, pv), TOUCH_M * reach_m
            if left > -touch:
                ahead = (pu - u) * (next_u - u) + (pv - v) * (next_v - v)
                if pv > TOUCH_M and (left > touch or ahead > reach_m * reach_m + touch):
                    next_u, next_v, reach_m = pu, pv, length(pu - u, pv - v)
        if next_v == 0:
            return count
        u, v = next_u, next_v
        corners[count, 0], corners[count, 1] = u, v
    return len(corners)
