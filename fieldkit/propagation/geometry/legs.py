"""The straight parts of rays in plan, and what lies under them."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import kernel
from fieldkit.propagation.geometry.plane import TOUCH_M, length
from fieldkit.propagation.geometry.polygons import Polygons
from fieldkit.propagation.geometry.ragged import begins_run, take
from fieldkit.propagation.geometry.scene import Points
from fieldkit.propagation.geometry.segments import Segments
from fieldkit.propagation.geometry.stretches import Stretches


@dataclass(frozen=True)
class Corners:
    """Where rays turn in plan, in order from the source."""

    ray: Ints
    x: Floats
    y: Floats


NO_CORNERS = Corners(np.empty(0, np.intp), np.empty(0), np.empty(0))


def between_marks(owner: Ints, marks: Floats, begin: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Each owner's run from ``begin`` to ``end`` is cut at its marks: where the parts begin, and end."""
    if not len(owner):
        return begin, end
    low, high = np.empty((2, len(owner) + len(begin)))
    _cut_at_marks(owner, marks, begin, end, low, high)
    return low, high


def owners_of_parts(owner: Ints, owners: int) -> Ints:
    """Whose the parts of ``between_marks`` are."""
    return np.repeat(np.arange(owners), np.bincount(owner, minlength=owners) + 1)


@dataclass(frozen=True)
class Legs:
    ray: Ints
    lines: Floats
    """(legs, x y x y)."""
    from_m: Floats
    """How far along its ray a leg begins."""
    length_m: Floats

    @classmethod
    def of(cls, start: Points, corners: Corners, end: Points) -> "Legs":
        count = len(start.x) + len(corners.ray)
        if not len(corners.ray):  # an open site needs no kernel, and so does not wait for Numba
            lines = np.column_stack([start.x, start.y, end.x, end.y])
            length_m = np.sqrt((end.x - start.x) ** 2 + (end.y - start.y) ** 2)
            return cls(np.arange(count), lines, np.zeros(count), length_m)
        legs = np.empty(count, np.intp), np.empty((count, 4)), np.empty(count), np.empty(count)
        _lay_legs(start.x, start.y, corners.ray, corners.x, corners.y, end.x, end.y, *legs)
        return cls(*legs)

    def position(self, leg: Ints, along_m: Floats) -> tuple[Floats, Floats]:
        ax, ay, bx, by = self.lines[leg].T
        share = along_m / np.maximum(self.length_m[leg], TOUCH_M)
        return ax + share * (bx - ax), ay + share * (by - ay)

    def profile(self, sides: Segments, begin_m: Floats, end_m: Floats) -> Stretches:
        """The elevation of a surface with these sides, given its elevation at each leg's ends."""
        leg, from_m, to_m, marked, marks_m = self._parts(sides)
        low_m, high_m = between_marks(marked, marks_m, begin_m, end_m)
        return self._stretches(
            leg, from_m, to_m, low_m, (high_m - low_m) / np.maximum(to_m - from_m, TOUCH_M)
        )

    def over(self, polygons: Polygons, values: Floats) -> Stretches:
        """The value of the polygon under each stretch. The last value holds outside them all."""
        leg, from_m, to_m, _, _ = self._parts(polygons.sides)
        if len(polygons):
            values = values[polygons.holding(*self.position(leg, (from_m + to_m) / 2))]
        return self._stretches(leg, from_m, to_m, np.broadcast_to(values, len(leg)), np.zeros(len(leg)))

    def over_own(self, polygons: Polygons, own: Ints) -> Stretches:
        """1 over the polygon that is named for each ray, and 0 elsewhere."""
        leg, from_m, to_m, _, _ = self._parts(polygons.sides)
        is_over = polygons.is_in(own[self.ray[leg]], *self.position(leg, (from_m + to_m) / 2))
        return self._stretches(leg, from_m, to_m, is_over.astype(float), np.zeros(len(leg)))

    def _parts(self, sides: Segments) -> tuple[Ints, Floats, Floats, Ints, Floats]:
        """The legs cut at the sides: each part's leg, beginning and end, and each cut's leg and elevation."""
        cuts = sides.crossed_by(self.lines)
        if not len(cuts.line):
            return (
                np.arange(len(self.ray)),
                np.zeros(len(self.ray)),
                self.length_m,
                cuts.line,
                cuts.elevation_m,
            )
        cuts = take(cuts, begins_run(cuts.line) | (np.diff(cuts.along_m, prepend=0) > TOUCH_M))
        from_m, to_m = between_marks(cuts.line, cuts.along_m, np.zeros(len(self.ray)), self.length_m)
        return owners_of_parts(cuts.line, len(self.ray)), from_m, to_m, cuts.line, cuts.elevation_m

    def _stretches(self, leg: Ints, from_m: Floats, to_m: Floats, value: Floats, slope: Floats) -> Stretches:
        before_m = self.from_m[leg]
        return Stretches(self.ray[leg], before_m + from_m, before_m + to_m, value, slope)


@kernel
def _cut_at_marks(owner: Ints, marks: Floats, begin: Floats, end: Floats, low: Floats, high: Floats) -> None:
    mark = 0
    for run in range(len(begin)):
        low[run + mark] = begin[run]
        while mark < len(owner) and owner[mark] == run:
            high[run + mark] = low[run + mark + 1] = marks[mark]
            mark += 1
        high[run + mark] = end[run]


@kernel
def _lay_legs(
    start_x: Floats,
    start_y: Floats,
    owner: Ints,
    x: Floats,
    y: Floats,
    end_x: Floats,
    end_y: Floats,
    of_ray: Ints,
    lines: Floats,
    from_m: Floats,
    length_m: Floats,
) -> None:
    leg = 0
    for ray in range(len(start_x)):
        ax, ay, so_far_m, turns = start_x[ray], start_y[ray], 0.0, True
        while turns:
            corner = leg - ray
            turns = corner < len(owner) and owner[corner] == ray
            bx, by = (x[corner], y[corner]) if turns else (end_x[ray], end_y[ray])
            lines[leg, 0], lines[leg, 1], lines[leg, 2], lines[leg, 3] = ax, ay, bx, by
            of_ray[leg], from_m[leg], length_m[leg] = ray, so_far_m, length(bx - ax, by - ay)
            ax, ay, so_far_m, leg = bx, by, so_far_m + length_m[leg], leg + 1
