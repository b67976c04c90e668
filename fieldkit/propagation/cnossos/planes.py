"""The mean plane and the ground factor of a stretch of a profile (2.5.3 and 2.5.6)."""

from math import sqrt
from typing import NamedTuple

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import inlined
from fieldkit.propagation.cnossos.arcs import Point

# Over less than this, rounding would decide the slope.
_SHORTEST_M = 1e-4


class Profile(NamedTuple):
    """The surface under all rays, as straight stretches. Those of ray n are ``first[n]:first[n + 1]``."""

    first: Ints
    from_m: Floats
    to_m: Floats
    z_m: Floats
    """Where the stretch begins."""
    slope: Floats
    g: Floats


class Plane(NamedTuple):
    """z = ``z_m`` + ``slope`` (u - ``u_m``), with Gpath, the mean g of the ground that it stands for."""

    u_m: float
    z_m: float
    slope: float
    cosine: float
    g: float


@inlined
def mean_plane(profile: Profile, ray: int, from_m: float, to_m: float) -> Plane:
    """The least-squares line through the continuous profile, between two distances.

    b = 1/l ∫ z du and a = 12/l³ ∫ (u - um) z du. A part of no length is level, with the ground in its place.
    """
    middle_m, length_m = (from_m + to_m) / 2, to_m - from_m
    area = moment = soft_m = z_m = g = 0.0
    first, end = profile.first[ray], profile.first[ray + 1]
    while first + 1 < end and profile.to_m[first] < from_m:
        first += 1
    for at in range(first, end):
        begin_m, slope = profile.from_m[at], profile.slope[at]
        if begin_m > to_m:
            break
        a, b = max(begin_m, from_m), min(profile.to_m[at], to_m)
        part_m, z_m, g = max(b - a, 0.0), profile.z_m[at] + slope * ((a + b) / 2 - begin_m), profile.g[at]
        area += part_m * z_m
        moment += part_m * (12 * z_m * ((a + b) / 2 - middle_m) + slope * part_m * part_m)
        soft_m += part_m * g
    if length_m < _SHORTEST_M:
        return Plane(middle_m, z_m, 0.0, 1.0, g)
    per_length = 1 / length_m
    slope = moment * per_length**3
    return Plane(middle_m, area * per_length, slope, 1 / sqrt(1 + slope * slope), soft_m * per_length)


@inlined
def height_above(plane: Plane, point: Point) -> float:
    """In m, at right angles to the plane; negative under it."""
    return (point[1] - plane.z_m - plane.slope * (point[0] - plane.u_m)) * plane.cosine


@inlined
def distance_along(plane: Plane, a: Point, b: Point) -> float:
    """dp in m: between the feet of two points on the plane."""
    return abs(b[0] - a[0] + plane.slope * (b[1] - a[1])) * plane.cosine


@inlined
def image_in(plane: Plane, point: Point) -> Point:
    across_m = 2 * height_above(plane, point) * plane.cosine
    return point[0] + across_m * plane.slope, point[1] - across_m
