"""From features of kind "barrier", "building" and "tank" to Screens, whose tops are elevations."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Floats
from fieldkit.problems import Problems
from fieldkit.survey.band_properties import band_keys, spectrum_of
from fieldkit.survey.features import Feature
from fieldkit.survey.properties import (
    Elevation,
    checked_properties,
    edges_of,
    line_of,
    outline_of,
    place_text,
    point_of,
)
from fieldkit.survey.site import Screen, Spectrum
from fieldkit.survey.terrain import Terrain, ground_under
from fieldkit.survey.validation import Height, Positive, Record, Share

_LEAST_HEIGHT_M = 0.05
_TOP_TOLERANCE_M = 0.02
_NOTABLE_M = 1.0
_TALLEST_M = {"barrier": 30, "building": 150, "tank": 80}
_TALLEST_UNDOUBTED_M = 40
_NO_HEIGHT = "is missing. Give the height of the top above the ground in m."


class _Walls(Record):
    height: Height | None = None
    alpha: Share | None = None


class _Barrier(_Walls):
    bank: bool = False


class _Building(_Walls):
    roof_elevation: Elevation | None = None


class _Tank(_Building):
    diameter: Positive | None = None


def read_barrier(feature: Feature, terrain: Terrain | None, problems: Problems) -> Screen | None:
    given = checked_properties(_Barrier, feature, problems, also=band_keys(feature, "alpha"))
    edges = edges_of(line_of(feature))
    if given is None:
        return None
    section = np.vstack([ground_under(terrain, edge) for edge in edges])
    if given.height is None:
        _require_z(feature, edges)
    else:
        _check_unused_z(feature, edges, given.height, terrain, problems)
        edges = np.vstack([_following_the_ground(edge, given.height, terrain) for edge in edges])
        section[:, 2] = section[:, 3] + given.height
    _check_top(feature, "barrier", section, problems)
    return Screen(feature.name, edges, alpha=_alpha(feature, given, problems), is_bank=given.bank)


def read_building(
    feature: Feature, kind: Literal["building", "tank"], terrain: Terrain | None, problems: Problems
) -> Screen | None:
    model = _Tank if kind == "tank" else _Building
    given = checked_properties(model, feature, problems, also=band_keys(feature, "alpha"))
    if given is None:
        return None
    if isinstance(given, _Tank) and shapely.get_dimensions(feature.geometry) == 0:
        if (diameter_m := given.diameter) is None:
            raise feature.error("diameter", "is missing. Give it in m, or draw the tank as a polygon.")
        footprint = point_of(feature).buffer(diameter_m / 2)
    else:
        footprint = outline_of(feature, problems)
        diameter_m = _diameter_if_round(footprint) if kind == "tank" else None
    edges = edges_of(footprint)
    section = np.vstack([ground_under(terrain, edge) for edge in edges])
    edges[..., 2] = section[:, 2] = _roof_elevation(feature, given, section[:, 3], problems)
    _check_top(feature, kind, section, problems)
    if (
        given.roof_elevation is not None
        and not terrain
        and _TALLEST_UNDOUBTED_M < section[0, 2] <= _TALLEST_M[kind]
    ):
        message = (
            f"stands {section[0, 2]:.0f} m high, since without terrain the ground is at 0. Give a height."
        )
        problems.warn(feature.path, feature.at(), message)
    return Screen(feature.name, edges, footprint, kind, _alpha(feature, given, problems), diameter_m)


def without_copies(screens: Sequence[tuple[Screen, Feature]], problems: Problems) -> tuple[Screen, ...]:
    """A wall that is drawn twice, as an outline and its hatching are, would reflect twice."""
    first: dict[bytes, tuple[Screen, Feature]] = {}
    for screen, feature in screens:
        middles = np.unique(screen.edges.mean(axis=1).round(2) + 0.0, axis=0)
        key = middles.tobytes() + (np.ptp(screen.edges, axis=(0, 1)).round(2)).tobytes()
        twin, other = first.setdefault(key, (screen, feature))
        if twin is screen:
            continue
        if (twin.alpha, twin.is_bank) == (screen.alpha, screen.is_bank):
            problems.warn(feature.path, feature.at(), "is drawn twice, and counts once.")
        else:
            message = f"is the same as {other.seen_from(feature)}, but for its properties. Keep one."
            problems.error(feature.path, feature.at(), message)
    return tuple(screen for screen, _ in first.values())


def _alpha(feature: Feature, given: _Walls, problems: Problems) -> Spectrum | None:
    return spectrum_of(feature, "alpha", given.alpha, 1, problems)


def _require_z(feature: Feature, coordinates: Floats) -> None:
    z = coordinates[..., 2]
    if np.isnan(z).any():
        raise feature.error("height", _NO_HEIGHT)
    if not z.any():
        raise feature.error("height", f"{_NO_HEIGHT} Its z is 0 all along, as a 2D export writes it.")


def _check_unused_z(
    feature: Feature, edges: Floats, height_m: float, terrain: Terrain | None, problems: Problems
) -> None:
    """A z on the ground or on the top agrees with the height, and so does the 0 of a 2D export."""
    corners = edges.reshape(-1, 3)
    if np.isnan(corners).any() or not corners[:, 2].any():
        return
    above_m = corners[:, 2] - (terrain.elevation(*corners[:, :2].T) if terrain else 0)
    if min(np.abs(above_m).max(), np.abs(above_m - height_m).max()) > _NOTABLE_M / 2:
        problems.warn(feature.path, feature.at(), "has both a height and z. The height is used.")


def _following_the_ground(edge: Floats, height_m: float, terrain: Terrain | None) -> Floats:
    section = ground_under(terrain, edge)
    distance_m = np.linalg.norm(section[:, :2] - section[0, :2], axis=1)
    profile = shapely.LineString(np.column_stack([distance_m, section[:, 3]])).simplify(_TOP_TOLERANCE_M)
    kept = np.searchsorted(distance_m, shapely.get_coordinates(profile)[:, 0])
    top = section[kept][:, [0, 1, 3]] + (0, 0, height_m)
    return np.stack([top[:-1], top[1:]], axis=1)


def _roof_elevation(feature: Feature, given: _Building, ground_m: Floats, problems: Problems) -> float:
    lowest_m, highest_m = float(ground_m.min()), float(ground_m.max())
    if given.roof_elevation is not None:
        above_m = given.roof_elevation - np.array([highest_m + _NOTABLE_M, lowest_m - _NOTABLE_M])
        if given.height is not None and not above_m[0] <= given.height <= above_m[1]:
            message = "has a height and a roof_elevation that disagree. The roof_elevation is used."
            problems.warn(feature.path, feature.at(), message)
        return given.roof_elevation
    if given.height is not None:
        if highest_m - lowest_m > _NOTABLE_M:
            message = "stands on a slope. Its height counts from the lowest ground at its walls."
            problems.note(feature.path, feature.at(), message)
        return lowest_m + given.height
    corners = shapely.get_coordinates(feature.geometry, include_z=True)
    _require_z(feature, corners)
    if np.ptp(corners[:, 2]) > _NOTABLE_M / 2:
        raise feature.error("height", f"{_NO_HEIGHT} Its z varies, so it is not that of a flat roof.")
    problems.note(feature.path, feature.at(), "has no height, so its z is taken as the roof's elevation.")
    return float(corners[:, 2].max())


def _check_top(feature: Feature, kind: str, section: Floats, problems: Problems) -> None:
    height_m = section[:, 2] - section[:, 3]
    tallest, lowest = section[height_m.argmax()], section[height_m.argmin()]
    if height_m.max() < _LEAST_HEIGHT_M:
        found = f"at {place_text(tallest)} its top is at {tallest[2]:.2f} m, the ground at {tallest[3]:.2f} m"
        raise feature.error("", f"does not rise above the ground: {found}. Give its height above the ground.")
    if height_m.min() < -_LEAST_HEIGHT_M:
        message = f"has its top {-height_m.min():.1f} m under the ground at {place_text(lowest)}."
        problems.warn(feature.path, feature.at(), message)
    if height_m.max() > _TALLEST_M[kind]:
        message = f"stands {height_m.max():.0f} m above the ground. Check its top, and the terrain under it."
        problems.warn(feature.path, feature.at(), message)


def _diameter_if_round(footprint: BaseGeometry) -> float | None:
    corners = shapely.get_coordinates(footprint)
    radii_m = np.linalg.norm(corners - shapely.get_coordinates(footprint.centroid), axis=1)
    is_round = np.ptp(radii_m) < 0.02 * radii_m.mean() and footprint.area > 0.95 * np.pi * radii_m.mean() ** 2
    return float(2 * radii_m.mean()) if is_round else None
