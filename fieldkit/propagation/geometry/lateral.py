"""The lateral plane, which holds the ray and is level across it, and what screens leave in it.

A ``frame`` is the ray's start (x, y, elevation), its direction in plan (east, north), the cosine and the
tangent of its slope, and a hand: 1 to count v to the left, and -1 to the right. u runs along the ray, so that
lengths in the plane are true lengths.
"""

from fieldkit.acoustics.arrays import Floats
from fieldkit.compiling import inlined
from fieldkit.propagation.geometry.plane import TOUCH_M, length
from fieldkit.propagation.geometry.segments import sort_rows

Frame = tuple[float, float, float, float, float, float, float, float]


@inlined
def frame_of(ray: Floats, hand: float) -> tuple[Frame, float]:
    """From a ray's ends (x y elevation, twice): its frame and its length."""
    east, north, up = ray[3] - ray[0], ray[4] - ray[1], ray[5] - ray[2]
    plan_m = length(east, north)
    ray_m = length(plan_m, up)
    return (ray[0], ray[1], ray[2], east / plan_m, north / plan_m, plan_m / ray_m, up / plan_m, hand), ray_m


@inlined
def into_plane(frame: Frame, x: float, y: float) -> tuple[float, float, float]:
    """u, v, and the plane's elevation there."""
    x0, y0, z0, east, north, cosine, tangent, hand = frame
    ahead_m = (x - x0) * east + (y - y0) * north
    return ahead_m / cosine, hand * ((y - y0) * east - (x - x0) * north), z0 + tangent * ahead_m


@inlined
def out_of_plane(frame: Frame, u: float, v: float) -> tuple[float, float]:
    x0, y0, _, east, north, cosine, _, hand = frame
    return x0 + u * cosine * east - hand * v * north, y0 + u * cosine * north + hand * v * east


@inlined
def _add(segments: Floats, count: int, au: float, av: float, bu: float, bv: float) -> int:
    segments[count, 0], segments[count, 1], segments[count, 2], segments[count, 3] = au, av, bu, bv
    return count + ((bu - au) ** 2 + (bv - av) ** 2 > TOUCH_M**2)


@inlined
def cut_screen(
    frame: Frame, tops: Floats, is_solid: bool, breaks: Floats, segments: Floats, count: int
) -> int:
    """Add the parts of one screen's walls that rise above the plane to ``segments[:count]``, and recount."""
    broken = 0
    for wall in range(len(tops)):
        au, av, az = into_plane(frame, tops[wall, 0, 0], tops[wall, 0, 1])
        bu, bv, bz = into_plane(frame, tops[wall, 1, 0], tops[wall, 1, 1])
        above_a, above_b = tops[wall, 0, 2] - az - TOUCH_M, tops[wall, 1, 2] - bz - TOUCH_M
        if (above_a > 0) != (above_b > 0):
            share = above_a / (above_a - above_b)
            u, v = au + share * (bu - au), av + share * (bv - av)
            breaks[broken, 0], breaks[broken, 1] = u, v
            broken += 1
            au, av, bu, bv = (au, av, u, v) if above_a > 0 else (u, v, bu, bv)
        if above_a > 0 or above_b > 0:
            count = _add(segments, count, au, av, bu, bv)
    if is_solid and broken:
        # The plane leaves a flat roof along one line across the ray, which closes the outline.
        sort_rows(breaks, 0, broken, 1)
        for row in range(0, broken - 1, 2):
            count = _add(
                segments, count, breaks[row, 0], breaks[row, 1], breaks[row + 1, 0], breaks[row + 1, 1]
            )
    return count
