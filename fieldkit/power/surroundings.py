"""What a source stands on and beside, as the site is drawn."""

import shapely

from fieldkit.propagation.iso9613.reflection import LEAST_RHO
from fieldkit.survey.site import Area, Mounting, Screen, Site, Source
from fieldkit.survey.terrain import ground_elevation

AT_A_WALL_M = 3.0
_ON_THE_FLOOR_M = 3.0


def deck_under(source: Source, site: Site) -> Area | None:
    """The highest on which the source stands."""
    decks = [
        area
        for area in site.areas
        if area.kind == "deck"
        and 0 <= source.height - (area.height or 0) <= _ON_THE_FLOOR_M
        and shapely.intersects_xy(area.outline, source.x, source.y)
    ]
    return max(decks, key=lambda area: area.height or 0, default=None)


def mounting_as_drawn(source: Source, deck: Area | None) -> Mounting | None:
    if deck and deck.type != "grated":
        return "deck"
    if source.height <= _ON_THE_FLOOR_M:
        return "ground"
    return "free" if deck or source.chimney else None


def wall_beside(source: Source, site: Site) -> Screen | None:
    """One that is near enough, high enough and hard enough to mirror the source."""
    place = shapely.Point(source.x, source.y)
    ground_m = float(ground_elevation(site.terrain, source.x, source.y))
    for screen in site.screens:
        if screen.is_bank or (screen.alpha and min(screen.alpha) >= 1 - LEAST_RHO):
            continue
        walls = screen.edges[screen.edges[..., 2].max(axis=1) > ground_m + source.height]
        if shapely.dwithin(shapely.linestrings(walls[..., :2]), place, AT_A_WALL_M).any():
            return screen
    return None
