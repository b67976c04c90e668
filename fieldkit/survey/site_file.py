"""From the features of site files to a checked Site."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import shapely
from pydantic import Field
from shapely.geometry.base import BaseGeometry

from fieldkit.problems import Problems, suggestion
from fieldkit.readers.options import ReadOptions
from fieldkit.survey.area_features import AREAS, read_area
from fieldkit.survey.features import Feature
from fieldkit.survey.frames import Frame
from fieldkit.survey.ground_features import read_grounds
from fieldkit.survey.placement import (
    check_apart,
    check_on_terrain,
    check_outside_buildings,
    without_parts_indoors,
)
from fieldkit.survey.properties import Placed, checked_properties, outline_of, point_of
from fieldkit.survey.screen_features import read_barrier, read_building, without_copies
from fieldkit.survey.site import Position, Receiver, Screen, Site, Source
from fieldkit.survey.site_layers import read_input
from fieldkit.survey.slips import warn_of_slips
from fieldkit.survey.source_features import read_source
from fieldkit.survey.terrain import Terrain
from fieldkit.survey.terrain_features import read_terrain
from fieldkit.survey.terrain_grids import PlacedGrid, grid_features
from fieldkit.survey.validation import LOWER_CASE, Number, find_name

_STANDING = ("source", "receiver", "barrier", "building", "tank", *AREAS)
# A microphone is a planned position, as "fieldkit positions" writes it, and no part of the site.
KINDS = (*_STANDING[:5], "ground", "terrain", "contour", *AREAS, "microphone")

Limit = Annotated[Number, Field(ge=0, le=140)]
ByKind = dict[str, list[Feature]]
Thing = TypeVar("Thing")


class _Receiver(Placed):
    limit: Limit | None = None
    limit_day: Limit | None = None
    limit_evening: Limit | None = None
    limit_night: Limit | None = None
    position: Annotated[Position, LOWER_CASE] = "free"
    hillside: Annotated[Number, Field(ge=0, le=3)] = 0


def read_site(
    paths: Sequence[Path], ground: float, options: ReadOptions, problems: Problems, frame: Frame | None = None
) -> tuple[Site, dict[str, list[str]] | None]:
    """The site without its faulty features, and the names by kind (and "group") that the files define.

    The names let later checks pass over a feature whose fault is already listed. They are None if a
    whole file could not be read.
    """
    given = read_input(paths, KINDS, frame or Frame(), options, problems)
    by_kind, names = _sorted_by_kind(given.features, problems)
    errors_before, terrain = len(problems.errors), None
    with problems.catching():
        terrain = _terrain(by_kind, given.grids, problems)
    if len(problems.errors) > errors_before:
        # Heights would be judged against the wrong ground, and give errors that are none.
        return Site(), None
    site = replace(_site(by_kind, ground, terrain, problems), crs=given.crs)
    return site, names if given.is_whole else None


def _terrain(by_kind: ByKind, grids: Sequence[PlacedGrid], problems: Problems) -> Terrain | None:
    features = [feature for of_kind in by_kind.values() for feature in of_kind]
    elevations = [*by_kind["terrain"], *(grid_features(grids, features, problems) if grids else ())]
    terrain = read_terrain(elevations, shapely.get_coordinates([f.geometry for f in features]), problems)
    if terrain:
        standing = [feature for kind in _STANDING for feature in by_kind[kind]]
        check_on_terrain(standing, terrain, elevations[0].path, problems)
    return terrain


def _sorted_by_kind(features: Sequence[Feature], problems: Problems) -> tuple[ByKind, dict[str, list[str]]]:
    by_kind: ByKind = {kind: [] for kind in KINDS}
    names: dict[str, list[str]] = {kind: [] for kind in (*KINDS, "group")}
    taken = set()
    for feature in features:
        kind, name = feature.kind, feature.id
        if kind not in KINDS:
            found = f"unknown kind '{kind}'" if kind else "is missing"
            problems.error(feature.path, feature.at("kind"), f"{found}. {suggestion(kind, KINDS)}")
        elif name and kind in ("source", "receiver", "contour") and (kind, name) in taken:
            message = f"another {kind} is also named '{name}'. Give each its own id."
            problems.error(feature.path, feature.at("id"), message)
        else:
            taken.add((kind, name))
            names[kind].append(name)
            if kind == "source" and "group" in feature.properties:
                names["group"].append(str(feature.properties["group"]).strip())
            if feature.geometry is not None:
                by_kind[kind].append(feature)
    return by_kind, names


def _site(by_kind: ByKind, ground: float, terrain: Terrain | None, problems: Problems) -> Site:
    def each(
        features: Sequence[Feature], read: Callable[[Feature], Thing | None]
    ) -> list[tuple[Thing, Feature]]:
        things = []
        for feature in features:
            with problems.catching():
                if (thing := read(feature)) is not None:
                    things.append((thing, feature))
        return things

    def roofed(kind: Literal["building", "tank"]) -> list[tuple[Screen, Feature]]:
        # Each part of a multipolygon stands on its own ground.
        parts = [replace(f, geometry=part) for f in by_kind[kind] for part in shapely.get_parts(f.geometry)]
        return each(parts, lambda feature: read_building(feature, kind, terrain, problems))

    def outdoor_source(feature: Feature) -> Source | None:
        source = read_source(feature, terrain, problems)
        if source and (name := str(feature.properties.get("contour", "")).strip()):
            if (found := find_name(name, contours)) is None:
                raise feature.error(
                    "contour", f"the site has no contour '{name}'. {suggestion(name, contours)}"
                )
            source = replace(source, plant=contours[found])
        return source and without_parts_indoors(source, feature, screens, terrain, problems)

    barriers = each(by_kind["barrier"], lambda feature: read_barrier(feature, terrain, problems))
    drawn = dict([*barriers, *roofed("building"), *roofed("tank")])
    screens = without_copies(list(drawn.items()), problems)
    paths = each(by_kind["contour"], lambda feature: _read_contour(feature, problems))
    contours = {feature.id: outline for outline, feature in paths}
    sources = dict(each(by_kind["source"], outdoor_source))
    receivers = dict(each(by_kind["receiver"], lambda feature: _read_receiver(feature, problems)))
    areas = each([f for kind in AREAS for f in by_kind[kind]], lambda feature: read_area(feature, problems))

    points = [(source, feature) for source, feature in sources.items() if source.shape is None]
    check_outside_buildings([*points, *receivers.items()], screens, terrain, problems)
    check_apart(list(sources), receivers, terrain, problems)
    kept = {screen: drawn[screen] for screen in screens}
    warn_of_slips(sources, receivers, kept, [area for area, _ in areas], terrain, problems)
    return Site(
        tuple(sources),
        tuple(receivers),
        ground,
        read_grounds(by_kind["ground"], problems),
        screens,
        contours,
        tuple(area for area, _ in areas),
        terrain,
    )


def _read_contour(feature: Feature, problems: Problems) -> BaseGeometry:
    if "elevation" in feature.properties or (feature.has_elevations and not feature.id):
        raise feature.error(
            "kind", "a contour is a microphone path. Lines of elevation are of kind 'terrain'."
        )
    return outline_of(feature, problems)


def _read_receiver(feature: Feature, problems: Problems) -> Receiver | None:
    given = checked_properties(_Receiver, feature, problems)
    point = point_of(feature)
    if given is None:
        return None
    limits = (given.limit_day, given.limit_evening, given.limit_night)
    return Receiver(
        given.id, point.x, point.y, given.height, given.limit, given.position, given.hillside, limits
    )
