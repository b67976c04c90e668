"""The walls of barriers, buildings and tanks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.compiling import kernel, step
from fieldkit.propagation.geometry.faces import JOINED_WITHIN_M, faces_of
from fieldkit.propagation.geometry.index import Index, list_near
from fieldkit.propagation.geometry.plane import TOUCH_M, distance_to, left_of, length
from fieldkit.propagation.geometry.polygons import Polygons, outline_segments
from fieldkit.propagation.geometry.ragged import firsts
from fieldkit.propagation.geometry.segments import Segments
from fieldkit.survey.site import Screen

STAND_OFF_M = 0.001
DEFAULT_ALPHA = {"barrier": 0.0, "building": 0.2, "tank": 0.0}
"""A flat hard wall, and one with windows: ISO 9613-2, the Nordic method and HMRI agree on these."""


@dataclass(frozen=True)
class Walls:
    """A solid is a building or a tank. Its inside lies to the left of its walls."""

    screens: Sequence[Screen]
    origin: Floats
    tops: Segments
    screen: Ints
    """Of each wall."""
    first: Ints
    """Of each screen's walls."""
    is_solid: Bools
    """Of each screen."""

    @classmethod
    def of(cls, screens: Sequence[Screen], origin: Floats) -> "Walls":
        tops = [_tops(screen, origin) for screen in screens]
        owner = np.repeat(np.arange(len(screens)), [len(top) for top in tops]).astype(np.intp)
        is_solid = np.array([screen.footprint is not None for screen in screens], bool)
        segments = Segments.of(np.concatenate([np.empty((0, 2, 3)), *tops]))
        return cls(screens, origin, segments, owner, firsts(owner, len(screens)), is_solid)

    @cached_property
    def rho(self) -> Floats:
        """(screens, octaves): the share of the energy that is reflected."""
        alpha = [screen.alpha or [DEFAULT_ALPHA[screen.kind]] * len(OCTAVES) for screen in self.screens]
        return 1 - np.array(alpha, float).reshape(-1, len(OCTAVES))

    @cached_property
    def roofs(self) -> tuple[Polygons, Floats]:
        """The solids' footprints, highest first, and their roofs' elevations."""
        solids = np.flatnonzero(self.is_solid)
        roof_m = self.tops.ends[self.first[solids], 0, 2]
        order = np.argsort(-roof_m, kind="stable")
        footprints = [self.screens[solid].footprint for solid in solids[order]]
        return Polygons.of(footprints, self.origin, holds_rim=False), roof_m[order]

    @cached_property
    def widest_roof_m(self) -> float:
        """No two points of one footprint lie further apart."""
        footprints = [screen.footprint for screen in self.screens if screen.footprint]
        return float(2 * np.max(shapely.minimum_bounding_radius(footprints), initial=0))

    @cached_property
    def round_tanks(self) -> Floats:
        """(tanks, x y radius roof screen)."""
        rows = [
            (
                *(screen.footprint.centroid.coords[0] - self.origin),
                screen.diameter_m / 2,
                screen.edges[0, 0, 2],
                n,
            )
            for n, screen in enumerate(self.screens)
            if screen.diameter_m and screen.footprint
        ]
        return np.array(rows, float).reshape(-1, 5)

    @cached_property
    def group(self) -> Ints:
        """Of each screen. Screens that touch are one obstacle, and have the number of its first."""
        lines = shapely.linestrings(self.tops.ends[..., :2])
        one, other = self.screen[shapely.STRtree(lines).query(lines, "dwithin", JOINED_WITHIN_M)]
        group = np.arange(len(self.screens))
        while (group[one] != group[other]).any():
            np.minimum.at(group, one, group[other])
            group = group[group]
        return group

    @cached_property
    def faces(self) -> tuple[Floats, Floats]:
        """For each wall, the length of the flat face that it is part of, and how much of it comes before."""
        return faces_of(self.tops.ends, self.screen, self.is_solid[self.screen])

    def stood_off(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Points on a solid's wall are put just outside it, so that it screens and reflects them."""
        x, y = x.copy(), y.copy()
        if self.is_solid.any():
            _stand_off(
                self.tops.index, self.tops.index.room(), self.tops.ends, self.screen, self.is_solid, x, y
            )
        return x, y


def _tops(screen: Screen, origin: Floats) -> Floats:
    if screen.footprint is None:
        tops = screen.edges - [*origin, 0]
        return tops[np.hypot(*(tops[:, 1, :2] - tops[:, 0, :2]).T) > TOUCH_M]
    _, tops = outline_segments([shapely.simplify(screen.footprint, TOUCH_M)], origin)
    tops[..., 2] = screen.edges[..., 2].max()
    return tops


@step
def _is_on(wall: Floats, x: float, y: float) -> bool:
    return distance_to(wall[0, 0], wall[0, 1], wall[1, 0], wall[1, 1], x, y) < STAND_OFF_M


@step
def _is_built_against(wall: Floats, taller: Floats) -> bool:
    """Whether a wall stands back to back with a taller one, whose outside is then over its roof."""
    east, north = wall[1, 0] - wall[0, 0], wall[1, 1] - wall[0, 1]
    other_east, other_north = taller[1, 0] - taller[0, 0], taller[1, 1] - taller[0, 1]
    cosine = (east * other_east + north * other_north) / length(east, north) / length(other_east, other_north)
    return bool(taller[0, 2] > wall[0, 2] and cosine < -0.99)


@kernel
def _stand_off(
    index: Index, room: Ints, ends: Floats, screen: Ints, is_solid: Bools, x: Floats, y: Floats
) -> None:
    for point in range(len(x)):
        given_x, given_y = x[point], y[point]
        near = room[: list_near(index, given_x, given_y, given_x, given_y, room)]
        for wall in near:
            if not (is_solid[screen[wall]] and _is_on(ends[wall], given_x, given_y)):
                continue
            is_covered = False
            for other in near:
                if is_solid[screen[other]] and _is_on(ends[other], given_x, given_y):
                    is_covered |= _is_built_against(ends[wall], ends[other])
            if not is_covered:
                ax, ay, bx, by = ends[wall, 0, 0], ends[wall, 0, 1], ends[wall, 1, 0], ends[wall, 1, 1]
                wall_m = length(bx - ax, by - ay)
                shift = (STAND_OFF_M + left_of(ax, ay, bx, by, given_x, given_y) / wall_m) / wall_m
                x[point] += shift * (by - ay)
                y[point] -= shift * (bx - ax)
