"""Checks of a feature's properties and geometry that all kinds share."""

import re
from collections.abc import Collection, Sequence
from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import Field
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Floats
from fieldkit.problems import Problems, nearest
from fieldkit.survey.features import Feature
from fieldkit.survey.validation import Height, Model, Name, Number, Record, validate

ELEVATIONS_M = (-500, 9000)
Elevation = Annotated[Number, Field(ge=ELEVATIONS_M[0], le=ELEVATIONS_M[1])]

_SHAPEFILE_LETTERS = 10
_SLIP_SHARE = 0.01
_SLIP_M2 = 5.0


class Placed(Record):
    id: Name = Field(description="a name")
    height: Height = Field(description="the height above the ground in m")


def checked_properties(
    model: type[Model], feature: Feature, problems: Problems, also: Collection[str] = ()
) -> Model | None:
    """A GIS adds properties of its own, so only a near miss of one of ours is an error."""
    known = [*model.model_fields, *also]
    ours = {
        key: value
        for key, value in _with_whole_names(feature, model.model_fields).items()
        if key not in also and (key in known or (len(key) > 2 and nearest(key, known, 0.8)))
    }
    return validate(model, ours, lambda key, message: problems.error(feature.path, feature.at(key), message))


def _with_whole_names(feature: Feature, known: Collection[str]) -> dict[str, Any]:
    """A Shapefile cuts names to ten letters, and numbers those that then come out alike."""
    long_names = [name for name in known if len(name) > _SHAPEFILE_LETTERS]
    whole = {name[:_SHAPEFILE_LETTERS]: name for name in long_names if name not in feature.properties}
    for key in feature.properties:
        if re.fullmatch(r".{8}(_\d|\d\d)", key) and any(name[:8] == key[:8] for name in long_names):
            mend = "Use GeoPackage or GeoJSON, which keep whole names."
            raise feature.error(key, f"is a name cut to ten letters, whose band is lost. {mend}")
    return {key if key in known else whole.get(key, key): value for key, value in feature.properties.items()}


def place_text(point: Floats) -> str:
    return f"({point[0]:z.1f}, {point[1]:z.1f})"


def shaped(feature: Feature, types: Sequence[str]) -> BaseGeometry:
    assert feature.geometry is not None
    if feature.geometry.geom_type not in types:
        raise feature.error("", f"is a {feature.geometry.geom_type}; it must be a {types[0]}.")
    return feature.geometry


def point_of(feature: Feature) -> shapely.Point:
    parts = shapely.get_parts(shaped(feature, ("Point", "MultiPoint")))
    if len(parts) > 1:
        raise feature.error("", f"has {len(parts)} points. Make each a feature of its own.")
    return parts[0]


def line_of(feature: Feature) -> BaseGeometry:
    line = shaped(feature, ("LineString", "MultiLineString"))
    parts = [part for part in shapely.get_parts(line) if part.length]
    if not parts:
        where = place_text(shapely.get_coordinates(line)[0])
        mend = "Redraw it" + (", or give a riser as points." if feature.kind == "source" else ".")
        raise feature.error("", f"has no length in plan: all its points lie at {where}. {mend}")
    return parts[0] if len(parts) == 1 else shapely.MultiLineString(parts)


def edges_of(geometry: BaseGeometry) -> Floats:
    """The straight pieces of lines and rings that have a length in plan: (pieces, 2 ends, x y z or NaN)."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    lines = [*parts[shapely.get_dimensions(parts) == 1], *shapely.get_rings(parts)]
    corners, line = shapely.get_coordinates(np.array(lines, object), include_z=True, return_index=True)
    is_piece = (np.diff(line) == 0) & np.diff(corners[:, :2], axis=0).any(axis=1)
    return np.stack([corners[:-1], corners[1:]], axis=1)[is_piece]


def outline_of(feature: Feature, problems: Problems) -> BaseGeometry:
    """A closed line serves as a polygon, and a slip of the mouse is mended."""
    geometry = feature.geometry
    if isinstance(geometry, shapely.LineString) and geometry.is_closed and len(geometry.coords) > 3:
        geometry = shapely.Polygon(geometry)
    else:
        geometry = shaped(feature, ("Polygon", "MultiPolygon"))
    geometry = shapely.force_2d(geometry)
    if geometry.is_valid:
        return geometry
    cause, _, numbers = shapely.is_valid_reason(geometry).rstrip("]").partition("[")
    fault = "crosses itself" if "intersection" in cause else f"is no valid polygon ({cause.lower()})"
    fault += f" at {place_text(np.array(numbers.split(), float))}"
    parts = [_without_slips(part) for part in shapely.get_parts(geometry)]
    if any(part is None for part in parts):
        raise feature.error("", f"{fault}. Redraw it there.")
    problems.warn(feature.path, feature.at(), f"{fault}. It is mended, with next to no change of area.")
    return shapely.union_all(parts)


def _without_slips(polygon: shapely.Polygon) -> BaseGeometry | None:
    """None if it is not plain what was meant, as in a figure of eight."""
    pieces = sorted(shapely.get_parts(shapely.get_parts(shapely.make_valid(polygon))), key=lambda p: p.area)
    doubtful_m2 = sum(piece.area for piece in pieces[:-1]) + abs(pieces[-1].area - polygon.area)
    return pieces[-1] if doubtful_m2 < min(_SLIP_SHARE * pieces[-1].area, _SLIP_M2) else None
