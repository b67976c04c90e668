"""A layer of polygons, and which of them holds a point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import kernel, step
from fieldkit.propagation.geometry.index import Index, build_index, list_near
from fieldkit.propagation.geometry.plane import TOUCH_M, distance_to, left_of
from fieldkit.propagation.geometry.ragged import firsts
from fieldkit.propagation.geometry.segments import Segments

NONE = -1


def outline_segments(shapes: Sequence[BaseGeometry], origin: Floats) -> tuple[Ints, Floats]:
    """Whose each side is, and its ends (sides, 2, x y 0). The inside lies to the left."""
    parts, shape = shapely.get_parts(shapely.orient_polygons(np.array(shapes, object)), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    corners = np.column_stack([corners - origin, np.zeros(len(corners))])
    is_side = (ring[1:] == ring[:-1]) & np.any(corners[1:] != corners[:-1], axis=1)
    return shape[part[ring[:-1][is_side]]], np.stack([corners[:-1], corners[1:]], axis=1)[is_side]


@dataclass(frozen=True)
class Polygons:
    """Where they overlap, the earlier one counts."""

    sides: Segments
    first: Ints
    """Of each polygon's sides."""
    index: Index
    holds_rim: bool
    """Whether a point on an outline is inside."""

    @classmethod
    def of(cls, shapes: Sequence[BaseGeometry], origin: Floats, holds_rim: bool = True) -> "Polygons":
        polygon, ends = outline_segments(shapes, origin)
        bounds = shapely.bounds(np.array(shapes, object)).reshape(-1, 4)
        index = build_index(bounds[:, :2] - origin, bounds[:, 2:] - origin)
        return cls(Segments.of(ends), firsts(polygon, len(shapes)), index, holds_rim)

    def __len__(self) -> int:
        return len(self.first) - 1

    def holding(self, x: Floats, y: Floats, earliest: Ints | None = None) -> Ints:
        """The first polygon that holds each point, or NONE. Those before ``earliest`` are passed over."""
        found = np.full(len(x), NONE, np.intp)
        if len(self):
            earliest = np.zeros(len(x), np.intp) if earliest is None else earliest
            _find_holders(
                self.index,
                self.index.room(),
                self.sides.ends,
                self.first,
                self.holds_rim,
                x,
                y,
                earliest,
                found,
            )
        return found

    def is_in(self, polygon: Ints, x: Floats, y: Floats) -> Bools:
        """Whether each point is in the polygon named for it."""
        return (self.holding(x, y, polygon) == polygon) & (polygon != NONE)


@step
def holds(ends: Floats, first: int, end: int, holds_rim: bool, x: float, y: float) -> bool:
    """Whether the polygon with the sides ``ends[first:end]`` holds a point."""
    is_inside = False
    for side in range(first, end):
        ax, ay, bx, by = ends[side, 0, 0], ends[side, 0, 1], ends[side, 1, 0], ends[side, 1, 1]
        if min(ay, by) - TOUCH_M <= y <= max(ay, by) + TOUCH_M:
            if distance_to(ax, ay, bx, by, x, y) <= TOUCH_M:
                return holds_rim
            if (ay > y) != (by > y) and (left_of(ax, ay, bx, by, x, y) > 0) == (by > ay):
                is_inside = not is_inside
    return is_inside


@kernel
def _find_holders(
    index: Index,
    room: Ints,
    ends: Floats,
    first: Ints,
    holds_rim: bool,
    x: Floats,
    y: Floats,
    earliest: Ints,
    found: Ints,
) -> None:
    for point in range(len(x)):
        for polygon in room[: list_near(index, x[point], y[point], x[point], y[point], room)]:
            comes_first = polygon >= earliest[point] and (found[point] == NONE or polygon < found[point])
            if comes_first and holds(ends, first[polygon], first[polygon + 1], holds_rim, x[point], y[point]):
                found[point] = polygon
