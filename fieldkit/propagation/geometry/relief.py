"""The terrain's elevation."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import kernel
from fieldkit.problems import InputError
from fieldkit.propagation.geometry.index import Index, build_index, list_near
from fieldkit.propagation.geometry.plane import left_of
from fieldkit.propagation.geometry.segments import Segments
from fieldkit.survey.terrain import Terrain

_ROUNDING = 1e-7


@dataclass(frozen=True)
class Relief:
    corners: Floats
    """(triangles, 3, x y elevation); none where the ground is flat at 0."""
    index: Index
    sides: Segments
    origin: Floats
    low: Floats
    high: Floats
    """The corners of the terrain's rectangle. Beyond it the ground runs on level."""

    @classmethod
    def of(cls, terrain: Terrain | None, origin: Floats) -> "Relief":
        vertices = terrain.vertices - [*origin, 0] if terrain else np.empty((0, 3))
        triangles = terrain.triangles.astype(np.int64) if terrain else np.empty((0, 3), np.int64)
        pairs = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        sides = pairs[np.unique(pairs[:, 0] * len(vertices) + pairs[:, 1], return_index=True)[1]]
        corners = vertices[triangles]
        index = build_index(corners[..., :2].min(axis=1), corners[..., :2].max(axis=1))
        low, high = vertices[:, :2].min(axis=0, initial=np.inf), vertices[:, :2].max(axis=0, initial=-np.inf)
        return cls(corners, index, Segments.of(vertices[sides]), origin, low, high)

    @property
    def is_flat(self) -> bool:
        return not len(self.corners)

    def elevation_m(self, x: Floats, y: Floats) -> Floats:
        found = np.zeros(len(x))
        if not self.is_flat:
            x, y = np.clip(x, self.low[0], self.high[0]), np.clip(y, self.low[1], self.high[1])
            _interpolate(self.index, self.index.room(), self.corners, x, y, found)
        if len(outside := np.flatnonzero(np.isnan(found))):
            place = f"({x[outside[0]] + self.origin[0]:.1f}, {y[outside[0]] + self.origin[1]:.1f})"
            raise InputError.at("", "", f"The point {place} lies outside the terrain. Extend the terrain.")
        return found


@kernel
def _interpolate(index: Index, room: Ints, corners: Floats, x: Floats, y: Floats, found: Floats) -> None:
    for point in range(len(x)):
        deepest, found[point] = -_ROUNDING, np.nan
        for triangle in room[: list_near(index, x[point], y[point], x[point], y[point], room)]:
            c = corners[triangle]
            area = left_of(c[0, 0], c[0, 1], c[1, 0], c[1, 1], c[2, 0], c[2, 1])
            first = left_of(c[1, 0], c[1, 1], c[2, 0], c[2, 1], x[point], y[point]) / area
            second = left_of(c[2, 0], c[2, 1], c[0, 0], c[0, 1], x[point], y[point]) / area
            depth = min(first, min(second, 1 - first - second))
            if area != 0 and depth > deepest:
                deepest = depth
                found[point] = c[2, 2] + first * (c[0, 2] - c[2, 2]) + second * (c[1, 2] - c[2, 2])
