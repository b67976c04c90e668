"""Lines and areas as segments and triangles, which can be halved without end."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.survey.source_shapes import elevation_of_area

# Equal sides are told apart by their order, so that rounding does not choose between them.
_PREFERENCE = 1 + 1e-6 * np.arange(3)


@dataclass(frozen=True)
class Pieces:
    owner: Ints
    corners: Floats
    """(pieces, 2 or 3, x y elevation). The elevation is NaN for a piece at a height above the ground."""
    share: Floats

    @property
    def middles(self) -> Floats:
        return reduce(np.add, self.corners.swapaxes(0, 1)) / self.corners.shape[1]

    @cached_property
    def sides_m(self) -> Floats:
        """(sides, pieces): from each corner to the next."""
        corners = self.corners.T.copy()
        east, north, up = (np.roll(corners, -1, axis=1) - corners) ** 2
        return np.sqrt(east + north + np.fmax(up, 0))

    def halved(self) -> "Pieces":
        """Each across its longest side."""
        turned = self.turned(self.corners)
        corners = of_halves(turned, (turned[:, 0] + turned[:, 1]) / 2)
        return Pieces(self.owner.repeat(2), corners, self.share.repeat(2) / 2)

    def turned(self, at_corners: Floats) -> Floats:
        """Values by (pieces, corners, any), with the ends of the longest side first."""
        pieces, count = self.corners.shape[:2]
        longest = np.argmax(self.sides_m * _PREFERENCE[:count, None], axis=0)
        rows = count * np.arange(pieces)[:, None] + (longest[:, None] + np.arange(count)) % count
        return at_corners.reshape(pieces * count, at_corners.shape[2]).take(rows, axis=0)


def of_halves(turned: Floats, at_cut: Floats) -> Floats:
    """Values at the halves' corners, from those at the turned corners and at the new one."""
    halves = turned.repeat(2, axis=0)
    halves[::2, 1] = halves[1::2, 0] = at_cut
    return halves


def whole_pieces(shape: BaseGeometry, origin: Floats, owner: int) -> Pieces:
    """A line's segments or an area's triangles, each with its share of the whole."""
    if shape.area:
        plan = np.concatenate([_triangles(part) for part in shapely.get_parts(shape)]) - origin
        a, b = plan[:, 1] - plan[:, 0], plan[:, 2] - plan[:, 0]
        corners, size = (
            np.insert(plan, 2, elevation_of_area(shape), axis=2),
            np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]),
        )
    else:
        points, part = shapely.get_coordinates(shapely.get_parts(shape), include_z=True, return_index=True)
        corners = np.stack([points[:-1], points[1:]], axis=1)[part[1:] == part[:-1]] - [*origin, 0]
        size = np.sqrt(np.nansum((corners[:, 1] - corners[:, 0]) ** 2, axis=1))
    kept = size > TOUCH_M * size.sum()
    return Pieces(np.full(kept.sum(), owner, np.intp), corners[kept], size[kept] / size[kept].sum())


def _triangles(polygon: BaseGeometry) -> Floats:
    """(triangles, 3, x y), found in the polygon's own frame, so that they turn and move with it."""
    x, y = shapely.get_coordinates(polygon).T
    corners = x + 1j * y
    towards = next(corner for corner in corners - corners[0] if abs(corner) > TOUCH_M)
    own = np.round((corners - corners[0]) * abs(towards) / towards, 5) + 0
    in_frame = shapely.set_coordinates(shapely.force_2d(polygon), np.column_stack([own.real, own.imag]))
    triangles = shapely.constrained_delaunay_triangles(in_frame if in_frame.is_valid else in_frame.buffer(0))
    x, y = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].transpose(2, 0, 1)
    back = (x + 1j * y) * towards / abs(towards) + corners[0]
    return np.stack([back.real, back.imag], axis=-1)
