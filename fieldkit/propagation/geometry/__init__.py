"""The paths from sources to receivers, cut once for every method and every weather."""

from fieldkit.propagation.geometry.curves import STRAIGHT, Curve
from fieldkit.propagation.geometry.paths import Paths, cut_paths
from fieldkit.propagation.geometry.rays import Rays
from fieldkit.propagation.geometry.reflections import Reflections
from fieldkit.propagation.geometry.sections import Edges
from fieldkit.propagation.geometry.sides import Side
from fieldkit.propagation.geometry.stretches import Stretches
from fieldkit.propagation.geometry.tops import Detours

__all__ = [
    "STRAIGHT",
    "Curve",
    "Detours",
    "Edges",
    "Paths",
    "Rays",
    "Reflections",
    "Side",
    "Stretches",
    "cut_paths",
]
