"""Rays: routes in plan from a point of a source to a receiver. What lies along them is cut when asked for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.propagation.geometry import roofs, sections, tops
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.curves import STRAIGHT, Curve, arc_rise
from fieldkit.propagation.geometry.legs import NO_CORNERS, Corners, Legs
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import begins_run, firsts, joined, sums, take
from fieldkit.propagation.geometry.reflections import Reflections, reflections_of
from fieldkit.propagation.geometry.scene import Points, Scene
from fieldkit.propagation.geometry.screen_ends import ScreenEnds, screen_ends
from fieldkit.propagation.geometry.segments import Crossings
from fieldkit.propagation.geometry.sides import Side, SideRule, side_routes
from fieldkit.propagation.geometry.stretches import Stretches
from fieldkit.propagation.geometry.volumes import Passages, passages

Route = Literal["direct", "left", "right", "reflected"]
Result = TypeVar("Result")

LEAST_DISTANCE_M = 0.1


@dataclass(frozen=True, eq=False)
class Rays:
    """In the order of their pairs. A ray with corners is unfolded: distances along it are in plan."""

    scene: Scene
    pair: Ints
    source: Ints
    share: Floats
    """Of the source's power: less than 1 for a piece of a line or an area."""
    start: Points
    end: Points
    at_facade: Bools
    """Whether the receiver's level leaves out the reflection from the facade behind it."""
    route: Route = "direct"
    corners: Corners = NO_CORNERS
    parent: Ints | None = None
    """The direct ray between the same two points; None for direct rays."""
    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.pair)

    @property
    def direct_ray(self) -> Ints:
        """Of each ray: its parent, or itself if it is direct."""
        return np.arange(len(self)) if self.parent is None else self.parent

    def once(self, work: Callable[..., Result], *arguments: Hashable) -> Result:
        """``work(rays, *arguments)``, kept for the next weather. It may depend on geometry only."""
        if (key := (work, *arguments)) not in self._kept:
            self._kept[key] = work(self, *arguments)
        return self._kept[key]

    def by_way_of(self, parent: Ints, corners: Corners, route: Route, shares: Floats | None = None) -> "Rays":
        """Some of these rays, led round corners that may each pass on only a share of the power."""
        share = self.share[parent]
        if shares is not None and (shares != 1).any():
            share = share * np.multiply.reduceat(shares, np.flatnonzero(begins_run(corners.ray)))
        ends = take(self.start, parent), take(self.end, parent)
        pair, source, at_facade = self.pair[parent], self.source[parent], self.at_facade[parent]
        return Rays(self.scene, pair, source, share, *ends, at_facade, route, corners, parent)

    # Lengths and directions

    @cached_property
    def legs(self) -> Legs:
        return Legs.of(self.start, self.corners, self.end)

    @cached_property
    def horizontal_m(self) -> Floats:
        legs = self.legs
        return sums(legs.ray, legs.length_m, len(self)) if len(self.corners.ray) else legs.length_m

    @cached_property
    def slant_m(self) -> Floats:
        """At least LEAST_DISTANCE_M, so that a map's point on a source has a finite level."""
        up_m = self.end.elevation_m - self.start.elevation_m
        return np.maximum(np.sqrt(self.horizontal_m**2 + up_m**2), LEAST_DISTANCE_M)

    @cached_property
    def bearing_deg(self) -> Floats:
        """In which the ray leaves the source."""
        ax, ay, bx, by = self.legs.lines[begins_run(self.legs.ray)].T
        return np.degrees(np.arctan2(bx - ax, by - ay)) % 360

    @cached_property
    def stays_on_deck(self) -> Bools:
        """Whether both ends stand on the same plated deck, which is then the ray's ground."""
        return self.start.on_deck & (self.start.deck == self.end.deck)

    @cached_property
    def source_height_m(self) -> Floats:
        """Above the ray's ground."""
        return self.start.elevation_m - np.where(self.stays_on_deck, self.start.floor_m, self.start.ground_m)

    @cached_property
    def receiver_height_m(self) -> Floats:
        return self.end.elevation_m - np.where(self.stays_on_deck, self.end.floor_m, self.end.ground_m)

    def sight_line_m(self, ray: Ints, at_m: Floats) -> Floats:
        """The elevation of the straight line, at some places along some rays."""
        start_m, share = self.start.elevation_m[ray], at_m / np.maximum(self.horizontal_m[ray], TOUCH_M)
        return start_m + share * (self.end.elevation_m[ray] - start_m)

    def leg_at(self, ray: Ints, at_m: Floats) -> Ints:
        legs, first = self.legs, firsts(self.legs.ray, len(self))
        leg, last = first[ray], first[ray + 1] - 1
        while (is_later := (leg < last) & (at_m > legs.from_m[leg] + legs.length_m[leg])).any():
            leg = leg + is_later
        return leg

    def position(self, ray: Ints, at_m: Floats) -> tuple[Floats, Floats]:
        """Local x and y of some places along some rays."""
        leg = self.leg_at(ray, at_m)
        return self.legs.position(leg, at_m - self.legs.from_m[leg])

    def plan(self, ray: int) -> Floats:
        """One ray's route for a drawing: (points, x y) in the site's own coordinates."""
        lines = self.legs.lines[self.legs.ray == ray]
        return np.vstack([lines[:, :2], lines[-1, 2:]]) + self.scene.origin

    # The vertical section

    @cached_property
    def terrain(self) -> Stretches:
        """Its elevation."""
        return sections.terrain_under(self)

    @cached_property
    def ground(self) -> Stretches:
        """g, whatever is built on it."""
        return sections.ground_under(self)

    @cached_property
    def surface(self) -> tuple[Stretches, Stretches]:
        """The elevation and g, cut alike, with roofs as hard ground."""
        return roofs.surface_under(self)

    @cached_property
    def soft_m(self) -> Floats:
        """The integral of g."""
        return np.round(self.ground.mean(np.zeros(len(self)), self.horizontal_m) * self.horizontal_m, 6)

    @cached_property
    def walls_crossed(self) -> Crossings:
        """By each leg."""
        return self.scene.walls.tops.crossed_by(self.legs.lines)

    @cached_property
    def edges(self) -> sections.Edges:
        """The tops of walls, the terrain's crests and the rim of an end's deck. No reflector is one."""
        return sections.edges_under(self)

    @cached_property
    def first_edge(self) -> Ints:
        """The edges of ray n are ``first_edge[n]:first_edge[n + 1]``."""
        return firsts(self.edges.ray, len(self))

    @cached_property
    def edge_heights_m(self) -> Floats:
        """Of each edge, above the ray's ground."""
        return self.edges.elevation_m - self.terrain.at(self.edges.ray, self.edges.from_source_m)

    def rise_m(self, curve: Curve, ray: Ints, at_m: Floats) -> Floats:
        """How far a curved ray stands above the straight one, at some places along some rays."""
        return arc_rise(at_m, self.horizontal_m[ray], curve.radius_m(self.slant_m)[ray])

    def above_ray_m(self, curve: Curve = STRAIGHT) -> Floats:
        """How far each edge stands above the ray."""
        if curve == STRAIGHT:
            return self._above_m
        return self._above_m - self.rise_m(curve, self.edges.ray, self.edges.from_source_m)

    @cached_property
    def _above_m(self) -> Floats:
        return self.edges.elevation_m - self.sight_line_m(self.edges.ray, self.edges.from_source_m)

    # Routes

    def carrying(self, curve: Curve = STRAIGHT) -> Bools:
        """Of each edge: whether the rubber band rests on it."""
        return self.once(tops.carrying_edges, curve)

    def band(self, curve: Curve = STRAIGHT) -> tops.Band:
        return self.once(tops.rubber_band, curve)

    @cached_property
    def round_decks(self) -> tops.Detours:
        return tops.round_decks(self)

    @cached_property
    def over_top(self) -> tops.Detours:
        """The rubber band, or the way round a deck where that is longer."""
        detours = self.band().detours
        return tops.longest(joined(detours, self.round_decks)) if len(self.round_decks.ray) else detours

    def sides(
        self, rule: SideRule, curve: Curve = STRAIGHT, widest_per_top: float = np.inf
    ) -> tuple[Side, Side]:
        """Left and right, round the screens that block the straight or the curved ray.

        A route is given up once it strays ``widest_per_top`` times as far from the ray as the top does.
        """
        return self.once(side_routes, rule, curve, widest_per_top)

    @cached_property
    def screen_ends(self) -> ScreenEnds:
        return screen_ends(self)

    @cached_property
    def reflections(self) -> Reflections:
        """Of direct rays."""
        return reflections_of(self)

    def through(self, kind: str, curve: Curve = STRAIGHT, margin_m: float = 0) -> Passages:
        """``kind`` is foliage, plant or housing."""
        return self.once(passages, kind, curve, margin_m)
