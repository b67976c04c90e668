"""Rays that the weather bends downwards."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import inlined, kernel


@dataclass(frozen=True)
class Curve:
    """An arc whose radius is the greater of ``least_m`` and ``distances`` times the ray's length."""

    least_m: float = 0
    distances: float = 0

    def radius_m(self, distance_m: Floats) -> Floats:
        return np.maximum(self.least_m, max(self.distances, 0.5) * distance_m)


STRAIGHT = Curve(np.inf)


@inlined
def arc_rise(at_m: Floats, horizontal_m: Floats, radius_m: Floats) -> Floats:
    """How far an arc stands above its chord, in m, at a horizontal distance from one end."""
    here = np.sqrt(np.maximum(radius_m**2 - (at_m - horizontal_m / 2) ** 2, 0))
    at_ends = np.sqrt(np.maximum(radius_m**2 - (horizontal_m / 2) ** 2, 0))
    return at_m * (horizontal_m - at_m) / (here + at_ends)


@kernel
def fill_rises(ray: Ints, at_m: Floats, horizontal_m: Floats, radius_m: Floats, rise_m: Floats) -> None:
    """At some places along some rays."""
    for row in range(len(ray)):
        rise_m[row] = arc_rise(at_m[row], horizontal_m[ray[row]], radius_m[ray[row]])
