"""Straight segments with an elevation, such as top edges and sides of triangles, and what crosses them."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import inlined, kernel, step
from fieldkit.propagation.geometry.index import Index, build_index, list_near
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length

# A sample of the lines tells how much room their crossings need. A prime does not keep step with the sources.
_SAMPLE_EVERY = 53
_MOST_RANKED = 500


@dataclass(frozen=True)
class Crossings:
    """In the order of the lines, and along each line."""

    line: Ints
    along_m: Floats
    segment: Ints
    elevation_m: Floats


@dataclass(frozen=True)
class Segments:
    ends: Floats
    """(segments, 2 ends, x y elevation)."""
    index: Index

    @classmethod
    def of(cls, ends: Floats) -> "Segments":
        return cls(
            np.ascontiguousarray(ends), build_index(ends[..., :2].min(axis=1), ends[..., :2].max(axis=1))
        )

    def __len__(self) -> int:
        return len(self.ends)

    def crossed_by(self, lines: Floats) -> Crossings:
        """``lines`` is (lines, x y x y). Touching a segment's end is crossing it; running along it is not."""
        if not len(self):
            return Crossings(*_room_for(0))
        given = self.index, self.ends, self.index.room(), np.empty((3, len(self) + 1))
        room = 1000
        if len(lines) > _SAMPLE_EVERY:
            room += int(1.2 * _SAMPLE_EVERY * _find_crossings(*given, lines[::_SAMPLE_EVERY], *_room_for(0)))
        found = _room_for(room)
        if (count := _find_crossings(*given, lines, *found)) > room:
            found = _room_for(count)
            _find_crossings(*given, lines, *found)
        line, along_m, segment, elevation_m = found
        return Crossings(line[:count], along_m[:count], segment[:count], elevation_m[:count])


def _room_for(crossings: int) -> tuple[Ints, Floats, Ints, Floats]:
    return (
        np.empty(crossings, np.intp),
        np.empty(crossings),
        np.empty(crossings, np.intp),
        np.empty(crossings),
    )


@inlined
def crossing(ends: Floats, segment: int, ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """How far from a the endless line through a and b meets a segment, and the elevation there; else NaN."""
    line_m = length(bx - ax, by - ay)
    px, py, qx, qy = ends[segment, 0, 0], ends[segment, 0, 1], ends[segment, 1, 0], ends[segment, 1, 1]
    p, q = left_of(ax, ay, bx, by, px, py), left_of(ax, ay, bx, by, qx, qy)
    p, q = p * (abs(p) > TOUCH_M * line_m), q * (abs(q) > TOUCH_M * line_m)
    share = np.nan if (p * q > 0) | (p == q) else p / (p - q)
    along_m = ((px + share * (qx - px) - ax) * (bx - ax) + (py + share * (qy - py) - ay) * (by - ay)) / line_m
    return along_m, ends[segment, 0, 2] + share * (ends[segment, 1, 2] - ends[segment, 0, 2])


@step
def sort_rows(rows: Floats, first: int, end: int, column: int) -> None:
    """Shell's sort of ``rows[first:end]``, in place."""
    gap = 1
    while 3 * gap + 1 < end - first:
        gap = 3 * gap + 1
    while gap:
        for start in range(first + gap, end):
            row = start
            while row - gap >= first and rows[row - gap, column] > rows[row, column]:
                for cell in range(rows.shape[1]):
                    rows[row, cell], rows[row - gap, cell] = rows[row - gap, cell], rows[row, cell]
                row -= gap
        gap //= 3


@inlined
def rank_of(keys: Floats, count: int, at: int) -> int:
    """A key's place in the order of ``keys[:count]``. For few keys, counting beats sorting."""
    rank, key = 0, keys[at]
    for other in range(count):
        rank += keys[other] < key
    for other in range(at):
        rank += keys[other] == key
    return rank


@kernel
def _find_crossings(
    index: Index,
    ends: Floats,
    near: Ints,
    met: Floats,
    lines: Floats,
    of_line: Ints,
    along_m: Floats,
    segment: Ints,
    elevation_m: Floats,
) -> int:
    """Write the crossings that fit, and count them all. ``near`` and ``met`` are room to work in."""
    count = 0
    for line in range(len(lines)):
        ax, ay, bx, by = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
        own, line_m = 0, length(bx - ax, by - ay)
        for other in near[: list_near(index, ax, ay, bx, by, near)]:
            at_m, top_m = crossing(ends, other, ax, ay, bx, by)
            met[0, own], met[1, own], met[2, own] = at_m, other, top_m
            own += (at_m > TOUCH_M) & (at_m < line_m - TOUCH_M)
        if count + own <= len(of_line):
            if own > _MOST_RANKED:
                sort_rows(met.T, 0, own, 0)
            for at in range(own):
                row = count + (at if own > _MOST_RANKED else rank_of(met[0], own, at))
                of_line[row], along_m[row] = line, met[0, at]
                segment[row], elevation_m[row] = met[1, at], met[2, at]
        count += own
    return count
