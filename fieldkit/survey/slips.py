"""Slips in a drawing that leave it valid, but change a level by many decibels."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from fieldkit.problems import Problems
from fieldkit.survey.features import Feature
from fieldkit.survey.placement import ON_THE_WALL_M, nearest_on, positions
from fieldkit.survey.properties import place_text
from fieldkit.survey.site import Area, Receiver, Screen, Source
from fieldkit.survey.terrain import Terrain

_WIDEST_SLIP_M = 0.1
_STACK_DIAMETERS = 3


def warn_of_slips(
    sources: Mapping[Source, Feature],
    receivers: Mapping[Receiver, Feature],
    screens: Mapping[Screen, Feature],
    areas: Sequence[Area],
    terrain: Terrain | None,
    problems: Problems,
) -> None:
    drawn = list(screens)
    placed: list[tuple[Source | Receiver, Feature]] = [*sources.items(), *receivers.items()]
    plans = np.array([one.footprint or shapely.multilinestrings(one.edges[..., :2]) for one in drawn], object)
    tree, xyz = shapely.STRtree(plans), positions([thing for thing, _ in placed], terrain)
    for screen, plan in zip(drawn, plans, strict=True):
        near = [n for n in tree.query(plan, "dwithin", _WIDEST_SLIP_M) if drawn[n] is not screen]
        others = [drawn[n] for n in near]
        for message in filter(None, (_buried(screen, plan, others), _gap(screen, plan, others, plans[near]))):
            problems.warn(screens[screen].path, screens[screen].at(), message)
    for (thing, feature), position in zip(placed, xyz, strict=True):
        shape = getattr(thing, "shape", None) or shapely.Point(position[:2])
        messages = [
            _on_a_barrier(thing, position, drawn[n], plans[n], terrain)
            or _on_its_own_stack(thing, position, drawn[n])
            for n in tree.query(shape, "dwithin", ON_THE_WALL_M)
        ]
        for message in filter(None, [*messages, _under_its_deck(thing, areas)]):
            problems.warn(feature.path, feature.at(), message)


def _buried(screen: Screen, plan: shapely.Geometry, others: Sequence[Screen]) -> str:
    for other in others:
        is_lower = screen.edges[..., 2].max() < other.edges[..., 2].max()
        if is_lower and other.footprint and other.footprint.buffer(ON_THE_WALL_M).covers(plan):
            return (
                f"lies wholly inside '{other.id}' and under its roof, so it screens nothing. "
                "If it stands on the roof, give its height above the ground."
            )
    return ""


def _gap(screen: Screen, plan: shapely.Geometry, others: Sequence[Screen], plans: np.ndarray) -> str:
    if screen.footprint or not others:
        return ""
    for end in shapely.get_parts(plan.boundary):
        gaps_m = shapely.distance(end, plans)
        if ON_THE_WALL_M < gaps_m.min() <= _WIDEST_SLIP_M:
            return (
                f"ends {1000 * gaps_m.min():.0f} mm short of '{others[gaps_m.argmin()].id}' at "
                f"{place_text(np.array([end.x, end.y]))}. Sound goes through such a gap: close it."
            )
    return ""


def _on_a_barrier(
    thing: Source | Receiver,
    position: np.ndarray,
    screen: Screen,
    plan: shapely.Geometry,
    terrain: Terrain | None,
) -> str:
    if screen.footprint:
        return ""
    if isinstance(thing, Source) and thing.shape is not None:
        # A pipe may cross a wall, and a yard may end at one.
        along = thing.shape.intersection(plan.buffer(ON_THE_WALL_M))
        if thing.shape.area or along.length < _WIDEST_SLIP_M:
            return ""
        (position,) = nearest_on(thing, np.array([along.representative_point()]), terrain)
    if position[2] >= screen.edges[..., 2].max():
        return ""
    return (
        f"lies on the barrier '{screen.id}' at {place_text(position)}, which then neither screens nor "
        "reflects it. Move it to its own side."
    )


def _on_its_own_stack(thing: Source | Receiver, position: np.ndarray, screen: Screen) -> str:
    if not (isinstance(thing, Source) and thing.chimney and screen.footprint):
        return ""
    width_m = 2 * shapely.minimum_bounding_radius(screen.footprint)
    if width_m > _STACK_DIAMETERS * thing.chimney.diameter_m or position[2] > screen.edges[0, 0, 2] + width_m:
        return ""
    return f"is screened by the rim of '{screen.id}'. If that is the chimney's own stack, do not draw it."


def _under_its_deck(thing: Source | Receiver, areas: Sequence[Area]) -> str:
    if not (isinstance(thing, Source) and thing.mounting == "deck"):
        return ""
    decks = [
        one for one in areas if one.kind == "deck" and shapely.intersects_xy(one.outline, thing.x, thing.y)
    ]
    if not decks or any((deck.height or 0) <= thing.height for deck in decks):
        return ""
    return (
        f"is mounted on a deck, but lies under '{decks[0].id}', which is {decks[0].height:g} m high. "
        "Give its height above the ground."
    )
