"""Rays that the weather bends downwards."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats


@dataclass(frozen=True)
class Curve:
    """An arc whose radius is the greater of ``least_m`` and ``distances`` times the ray's length."""

    least_m: float = 0
    distances: float = 0

    def radius_m(self, distance_m: Floats) -> Floats:
        return np.maximum(self.least_m, max(self.distances, 0.5) * distance_m)


STRAIGHT = Curve(np.inf)


def arc_rise(at_m: Floats, horizontal_m: Floats, radius_m: Floats) -> Floats:
    """How far an arc stands above its chord, in m, at a horizontal distance from one end."""
    here, at_ends = (np.sqrt(np.maximum(radius_m**2 - (u - horizontal_m / 2) ** 2, 0)) for u in (at_m, 0))
    return at_m * (horizontal_m - at_m) / (here + at_ends)
