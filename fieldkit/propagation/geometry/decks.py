"""Plated decks: a floor for what stands on them, and a screen to what is on their other side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import kernel, step
from fieldkit.propagation.geometry.index import Index, list_near
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length
from fieldkit.propagation.geometry.polygons import Polygons, holds
from fieldkit.propagation.geometry.relief import Relief
from fieldkit.survey.site import Area


@dataclass(frozen=True)
class Decks:
    """Highest first. A grated deck lets sound through, and is not among them."""

    outlines: Polygons
    elevation_m: Floats

    @classmethod
    def of(cls, areas: Sequence[Area], relief: Relief) -> "Decks":
        plated = [area for area in areas if area.kind == "deck" and area.type != "grated" and area.height]
        outlines = np.array([area.outline for area in plated], object)
        x, y = (shapely.get_coordinates(shapely.centroid(outlines)) - relief.origin).T
        level_m = np.round(relief.elevation_m(x, y) + [area.height for area in plated], 6)
        # Plates that meet at one level are one deck, with no rim between them.
        decks = [
            (part, elevation_m)
            for elevation_m in np.unique(level_m)[::-1]
            for part in shapely.get_parts(shapely.union_all(outlines[level_m == elevation_m]))
        ]
        polygons = Polygons.of([outline for outline, _ in decks], relief.origin)
        return cls(polygons, np.array([elevation_m for _, elevation_m in decks], float))

    def __len__(self) -> int:
        return len(self.outlines)

    def under(self, x: Floats, y: Floats, elevation_m: Floats) -> Ints:
        """The deck on which each point stands, or NONE."""
        return self.outlines.holding(x, y, np.searchsorted(-self.elevation_m, -elevation_m - TOUCH_M))

    def ways_round(self, legs: Floats, elevation_m: Floats) -> Floats:
        """For straight legs (legs, x y x y) with the elevations of their ends: (legs, x y elevation).

        That is the point of the rim on the shortest way round the deck that a leg goes through, or NaN. Of
        several decks, the one with the longest way counts.
        """
        rim, decks = np.full((len(legs), 3), np.nan), self.outlines
        if len(self):
            _find_rims(
                decks.index,
                decks.index.room(),
                decks.sides.ends,
                decks.first,
                self.elevation_m,
                legs,
                elevation_m,
                rim,
            )
        return rim


@step
def _way_over_side(side: Floats, leg: Floats, rise_a: float, rise_b: float) -> tuple[float, float, float]:
    """The shortest way between a leg's ends that touches a level segment: its length, and where."""
    px, py, qx, qy = side[0, 0], side[0, 1], side[1, 0], side[1, 1]
    side_m = length(qx - px, qy - py)
    along_a = ((leg[0] - px) * (qx - px) + (leg[1] - py) * (qy - py)) / side_m
    along_b = ((leg[2] - px) * (qx - px) + (leg[3] - py) * (qy - py)) / side_m
    off_a = length(left_of(px, py, qx, qy, leg[0], leg[1]) / side_m, rise_a)
    off_b = length(left_of(px, py, qx, qy, leg[2], leg[3]) / side_m, rise_b)
    along = min(max(along_a + (along_b - along_a) * off_a / (off_a + off_b), 0.0), side_m)
    way_m = length(along - along_a, off_a) + length(along - along_b, off_b)
    return way_m, px + along / side_m * (qx - px), py + along / side_m * (qy - py)


@kernel
def _find_rims(
    index: Index,
    room: Ints,
    sides: Floats,
    first: Ints,
    level_m: Floats,
    legs: Floats,
    elevation_m: Floats,
    rim: Floats,
) -> None:
    for row in range(len(legs)):
        leg, longest_m = legs[row], 0.0
        for deck in room[: list_near(index, leg[0], leg[1], leg[2], leg[3], room)]:
            rise_a, rise_b = elevation_m[row, 0] - level_m[deck], elevation_m[row, 1] - level_m[deck]
            if (rise_a < -TOUCH_M) == (rise_b < -TOUCH_M):
                continue
            share = rise_a / (rise_a - rise_b)
            x, y = leg[0] + share * (leg[2] - leg[0]), leg[1] + share * (leg[3] - leg[1])
            if not holds(sides, first[deck], first[deck + 1], True, x, y):
                continue
            best = (np.inf, 0.0, 0.0)
            for side in range(first[deck], first[deck + 1]):
                way = _way_over_side(sides[side], leg, rise_a, rise_b)
                if way[0] < best[0] - 1e-9:
                    best = way
            if best[0] > longest_m:
                longest_m, rim[row, 0], rim[row, 1], rim[row, 2] = best[0], best[1], best[2], level_m[deck]
