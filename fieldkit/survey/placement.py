"""Checks of where sources and receivers stand: against buildings, each other and the terrain's data."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Floats
from fieldkit.problems import InputError, Problems
from fieldkit.survey.features import Feature
from fieldkit.survey.properties import place_text
from fieldkit.survey.site import Receiver, Screen, Source
from fieldkit.survey.source_shapes import anchor_of, elevation_of_area
from fieldkit.survey.terrain import Terrain, ground_elevation

_LEAST_DISTANCE_M = 0.1
ON_THE_WALL_M = 0.0009  # propagation moves a point that is within a millimetre of a wall out of it
_ROUNDING_M = 1e-6
_BEYOND_THE_DATA_M = 1.0
_MISSES_THE_SITE_M = 1000.0


def positions(points: Sequence[Source | Receiver], terrain: Terrain | None) -> Floats:
    xyz = np.array([(point.x, point.y, point.height) for point in points], float).reshape(-1, 3)
    xyz[:, 2] += ground_elevation(terrain, xyz[:, 0], xyz[:, 1])
    return xyz


def nearest_on(source: Source, places: np.ndarray, terrain: Terrain | None) -> Floats:
    """The points (x, y, elevation) of a line or area source that are nearest in plan to some geometries."""
    assert source.shape is not None
    xy = shapely.get_coordinates(shapely.shortest_line(source.shape, places))[::2]
    if source.shape.has_z and source.shape.area:
        z = np.full(len(xy), elevation_of_area(source.shape))
    elif source.shape.has_z:
        z = shapely.get_z(source.shape.interpolate(source.shape.project(shapely.points(xy))))
    else:
        z = source.height + ground_elevation(terrain, xy[:, 0], xy[:, 1])
    return np.column_stack([xy, z])


def check_outside_buildings(
    placed: Sequence[tuple[Source | Receiver, Feature]],
    screens: Sequence[Screen],
    terrain: Terrain | None,
    problems: Problems,
) -> None:
    xyz = positions([point for point, _ in placed], terrain)
    footprints = shapely.STRtree([screen.footprint for screen in screens])
    places, over = shapely.points(xyz), defaultdict(list)
    for index, which in footprints.query(places, "dwithin", ON_THE_WALL_M).T:
        if screens[which].edges[0, 0, 2] - xyz[index, 2] > _ROUNDING_M:
            over[index].append(screens[which])
    for index, roofs in over.items():
        # Taken together, since a party wall is no way out.
        built = shapely.union_all([screen.footprint for screen in roofs])
        if built.contains(places[index]) and built.boundary.distance(places[index]) > ON_THE_WALL_M:
            screen, feature = roofs[0], placed[index][1]
            message = (
                f"lies inside '{screen.id}' at {place_text(xyz[index])}, "
                f"{screen.edges[0, 0, 2] - xyz[index, 2]:.3g} m under that {screen.kind}'s roof. "
                "Move it outside, or give a height above the ground that clears the roof."
            )
            problems.error(feature.path, feature.at(), message)


def without_parts_indoors(
    source: Source, feature: Feature, screens: Sequence[Screen], terrain: Terrain | None, problems: Problems
) -> Source:
    """A pipe run or a yard is often drawn straight through a building."""
    if (shape := source.shape) is None:
        return source
    for screen in screens:
        if screen.footprint is None or not screen.footprint.intersects(shape):
            continue
        if (inside := shape.intersection(screen.footprint.buffer(-ON_THE_WALL_M))).is_empty:
            continue
        probes = np.array([inside.representative_point(), *shapely.points(shapely.get_coordinates(inside))])
        under = nearest_on(source, probes, terrain)[:, 2] < screen.edges[0, 0, 2] - _ROUNDING_M
        if not under.any():
            continue
        where = f"inside '{screen.id}' at {place_text(shapely.get_coordinates(probes[under])[0])}"
        shape = shape.difference(screen.footprint)
        if not under.all() or _extent(shape) < _extent(source.shape) / 2:
            mend = "Draw it outside, or give a height above the ground that clears the roof."
            raise feature.error("", f"lies {where}. {mend}")
        problems.warn(feature.path, feature.at(), f"lies partly {where}. The rest has all its power.")
    if shape is source.shape:
        return source
    x, y, height_m = anchor_of(shape, source.height, terrain)
    return replace(source, x=x, y=y, height=height_m, shape=shape)


def _extent(shape: BaseGeometry) -> float:
    return shape.area or shape.length


def check_apart(
    sources: Sequence[Source],
    receivers: Mapping[Receiver, Feature],
    terrain: Terrain | None,
    problems: Problems,
) -> None:
    xyz, features = positions(list(receivers), terrain), list(receivers.values())
    places = shapely.points(xyz)
    for source, position in zip(sources, positions(sources, terrain), strict=True):
        nearest = position if source.shape is None else nearest_on(source, places, terrain)
        for index in np.flatnonzero(np.linalg.norm(xyz - nearest, axis=1) < _LEAST_DISTANCE_M):
            message = f"lies on the source '{source.id}' at {place_text(xyz[index])}. Move one."
            problems.error(features[index].path, features[index].at(), message)


def check_on_terrain(features: Sequence[Feature], terrain: Terrain, path: Path, problems: Problems) -> None:
    assert terrain.known is not None
    gap_m = min(shapely.distance(terrain.known, [feature.geometry for feature in features]), default=0)
    if gap_m > _MISSES_THE_SITE_M:
        message = f"the terrain lies {gap_m / 1000:.1f} km from the nearest feature. Check its coordinates."
        raise InputError.at(path, "", message)
    covered = shapely.covers(terrain.known.buffer(_BEYOND_THE_DATA_M), [f.geometry for f in features])
    for feature in (feature for feature, is_covered in zip(features, covered, strict=True) if not is_covered):
        message = "lies beyond the terrain's data, where the ground is taken to run on level from its edge."
        problems.warn(feature.path, feature.at(), message)
