"""Where a source lies: at a point, along a line or over an area."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fieldkit.problems import Problems
from fieldkit.survey.features import Feature
from fieldkit.survey.properties import edges_of, line_of, outline_of, place_text, point_of
from fieldkit.survey.terrain import Terrain, ground_elevation, ground_under

_ROUNDING_M = 0.002
_NO_HEIGHT = "is missing. Give the height above the ground in m."


def source_place(
    feature: Feature, height_m: float | None, terrain: Terrain | None, problems: Problems
) -> tuple[float, float, float, BaseGeometry | None]:
    """x, y, the height above the ground there, and the shape of a line or an area."""
    dimensions = shapely.get_dimensions(feature.geometry)
    if height_m is None and dimensions == 0:
        raise feature.error("height", _NO_HEIGHT)
    if dimensions == 0:
        point = point_of(feature)
        return point.x, point.y, height_m or 0.0, None
    shape = outline_of(feature, problems) if dimensions == 2 else line_of(feature)
    if height_m is None:
        shape = shapely.force_3d(shape, _level_of(feature)) if dimensions == 2 else shape
        _check_above_ground(feature, shape, terrain)
    elif shape.has_z:
        if shapely.get_coordinates(shape, include_z=True)[:, 2].any():
            problems.warn(feature.path, feature.at(), "has both a height and z. The height is used.")
        shape = shapely.force_2d(shape)
    return (*anchor_of(shape, height_m or 0.0, terrain), shape)


def anchor_of(shape: BaseGeometry, height_m: float, terrain: Terrain | None) -> tuple[float, float, float]:
    """A point in the middle of a line or an area, and its height above the ground."""
    if shape.area:
        point = shape.centroid if shape.covers(shape.centroid) else shape.representative_point()
    else:
        point = shape.interpolate(0.5, normalized=True)
    if shape.has_z:
        z = elevation_of_area(shape) if shape.area else point.z
        height_m = max(0.0, z - float(ground_elevation(terrain, point.x, point.y)))
    return point.x, point.y, height_m


def elevation_of_area(shape: BaseGeometry) -> float:
    """An area with z is level. NaN for one that follows the ground."""
    return float(np.fmax.reduce(shapely.get_coordinates(shape, include_z=True)[:, 2]))


def _level_of(feature: Feature) -> float:
    z = shapely.get_coordinates(feature.geometry, include_z=True)[:, 2]
    if np.isnan(z).any():
        raise feature.error("height", _NO_HEIGHT)
    if np.ptp(z) > _ROUNDING_M:
        raise feature.error("height", f"{_NO_HEIGHT} Its z varies, and an area without one must be level.")
    return float(z.max())


def _check_above_ground(feature: Feature, line: BaseGeometry, terrain: Terrain | None) -> None:
    edges = edges_of(line)
    if not line.has_z:
        raise feature.error("height", _NO_HEIGHT)
    if not edges[..., 2].any():
        raise feature.error("height", f"{_NO_HEIGHT} Its z is 0 all along, as a 2D export writes it.")
    section = np.vstack([ground_under(terrain, edge) for edge in edges])
    depth_m = section[:, 3] - section[:, 2]
    if depth_m.max() > _ROUNDING_M:
        where = f"lies {depth_m.max():.3g} m under the ground at {place_text(section[depth_m.argmax()])}."
        raise feature.error("", f"{where} Its z is an elevation; for a height above the ground, give height.")
