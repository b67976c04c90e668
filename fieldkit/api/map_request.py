"""What is asked of a map, checked, and the grid and the surface that follow from it."""

import math
from pathlib import Path
from typing import Annotated

import shapely
from pydantic import Field

from fieldkit.maps.grid import MOST_POINTS, Grid, round_spacing, site_extent
from fieldkit.maps.long_term import Indicator
from fieldkit.maps.surface import Surface, usual_height
from fieldkit.problems import InputError, suggestion
from fieldkit.survey.site import Area, Site
from fieldkit.survey.validation import LOWER_CASE, Height, Number, Record, find_name

_MOST_GAP_M = 50_000
BEFORE = "before"

_LEAST_SPACING_M = 0.01
_FURTHEST_M = 1e8
_DECK_HEIGHT_M = 1.5
_Coordinate = Annotated[Number, Field(ge=-_FURTHEST_M, le=_FURTHEST_M)]


class MapRequest(Record):
    spacing: Annotated[Number, Field(ge=_LEAST_SPACING_M, le=100_000)]
    height: Height | None = None
    extent: tuple[_Coordinate, _Coordinate, _Coordinate, _Coordinate] | None = None
    deck: str | None = None
    group: str | None = None
    long_term: Annotated[Indicator, LOWER_CASE] | None = None
    plan: bool = False
    against: Annotated[str, LOWER_CASE] | None = None
    dominant: bool = False
    limit: tuple[Annotated[Number, Field(ge=0, le=200)], ...] = ()
    cores: Annotated[int, Field(ge=1, le=1024)] | None = None
    scheduler: Annotated[str, Field(min_length=1)] | None = None

    @property
    def after_plan(self) -> bool:
        return self.plan or self.against == BEFORE

    def check_agreement(self) -> None:
        for key, wrong, message in (
            ("dominant", self.dominant and self.against, "cannot be shown on a map of differences."),
            ("limit", self.limit and self.against, "cannot be drawn on a map of differences."),
            ("cores", self.cores and self.scheduler, "is for this machine; a cluster uses all its workers."),
            (
                "extent",
                self.extent and not (self.extent[0] < self.extent[2] and self.extent[1] < self.extent[3]),
                "give west, south, east and north, in that order and in the site's coordinates.",
            ),
        ):
            if wrong:
                raise InputError.at("", key, message)

    def surface_on(self, site: Site, path: Path) -> Surface:
        deck = None if self.deck is None else _find_deck(self.deck, site, path)
        usual_m = _DECK_HEIGHT_M if deck else usual_height(site)
        return Surface(site, usual_m if self.height is None else self.height, deck)

    def grid_on(self, surface: Surface, path: Path) -> Grid:
        extent = self.extent or (surface.deck.outline.bounds if surface.deck else site_extent(surface.site))
        west, south, east, north = extent
        if surface.deck and not self.extent:  # the last strip of a deck counts towards its areas too
            east = west + self.spacing * math.ceil(round((east - west) / self.spacing, 6))
            north = south + self.spacing * math.ceil(round((north - south) / self.spacing, 6))
        sources = [shapely.Point(source.x, source.y) for source in surface.site.sources]
        if (gap_m := shapely.distance(shapely.box(*extent), sources).min()) > _MOST_GAP_M:
            cause = f"the extent lies {gap_m / 1000:,.0f} km from the nearest source."
            raise InputError.at(path, "", f"{cause} Give it in the site's own coordinates.")
        grid = Grid.over((west, south, east, north), self.spacing)
        if grid.points > MOST_POINTS:
            size = f"{grid.columns:,} by {grid.rows:,} = {grid.points:,} points"
            over = f"{east - west:,.0f} m by {north - south:,.0f} m"
            mend = f"Use --spacing {round_spacing(extent, 0.99 * MOST_POINTS):g}, or a smaller --extent."
            cause = (
                f"a spacing of {self.spacing:g} m over {over} gives {size}, and the limit is {MOST_POINTS:,}."
            )
            raise InputError.at(path, "", f"{cause} {mend}")
        return grid

    def group_in(self, site: Site, path: Path) -> str | None:
        """As the site spells it."""
        groups = sorted({source.group for source in site.sources if source.group})
        if self.group is not None and not find_name(self.group, groups):
            raise InputError.at(path, "", f"has no group '{self.group}'. {suggestion(self.group, groups)}")
        return self.group and find_name(self.group, groups)


def _find_deck(name: str, site: Site, path: Path) -> Area:
    decks = {area.id: area for area in site.areas if area.kind == "deck" and area.id}
    if not (found := find_name(name, decks)):
        mend = suggestion(name, decks) if decks else "Add a polygon of kind 'deck' with an id."
        raise InputError.at(path, "", f"has no deck '{name}'. {mend}")
    return decks[found]
