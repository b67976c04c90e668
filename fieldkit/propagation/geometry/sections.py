"""The vertical section under each ray: terrain, ground, and the edges that may screen."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.propagation.geometry.legs import between_marks
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import joined, owners_of, take
from fieldkit.propagation.geometry.stretches import Stretches, overlaid

if TYPE_CHECKING:
    from fieldkit.propagation.geometry.rays import Rays

TERRAIN, DECK = -1, -2
_LEAST_BEND = 1e-6


@dataclass(frozen=True)
class Edges:
    """What rays pass over, above or below the line of sight, in order from the source."""

    ray: Ints
    from_source_m: Floats
    """In plan."""
    elevation_m: Floats
    screen: Ints
    """Its number among the site's screens, or TERRAIN, or DECK."""

    @property
    def is_terrain(self) -> Bools:
        return self.screen == TERRAIN

    @property
    def is_wall(self) -> Bools:
        return self.screen >= 0


def terrain_under(rays: "Rays") -> Stretches:
    """The terrain's elevation, or the deck's for a straight ray that has both its ends on one deck."""
    relief, corners = rays.scene.relief, rays.corners
    at_corners_m = relief.elevation_m(corners.x, corners.y)
    ends_m = between_marks(corners.ray, at_corners_m, rays.start.ground_m, rays.end.ground_m)
    terrain = rays.legs.profile(relief.sides, *ends_m)
    if not rays.stays_on_deck.any():
        return terrain
    on_deck = rays.stays_on_deck[terrain.ray]
    value = np.where(on_deck, rays.start.floor_m[terrain.ray], terrain.value)
    return replace(terrain, value=value, slope=np.where(on_deck, 0, terrain.slope))


def ground_under(rays: "Rays") -> Stretches:
    """g. A plated deck is hard ground for the rays that begin or end on it."""
    ground, decks = rays.legs.over(*rays.scene.grounds), rays.scene.decks
    if not (rays.start.on_deck.any() or rays.end.on_deck.any()):
        return ground
    for end in (rays.start, rays.end):
        ground, is_own = overlaid(ground, rays.legs.over_own(decks.outlines, end.deck))
        ground = replace(ground, value=np.where(is_own.value > 0, 0, ground.value))
    return ground


def edges_under(rays: "Rays") -> Edges:
    others = [
        *([] if rays.scene.relief.is_flat else [_crests(rays)]),
        *([_rims(rays)] if rays.scene.decks else []),
    ]
    if not others:
        return _wall_tops(rays)
    edges = joined(_wall_tops(rays), *others)
    # Complex numbers sort by their real part first, and the stable sort only merges what is in order already.
    return take(edges, np.argsort(edges.ray + 1j * edges.from_source_m, kind="stable"))


def _wall_tops(rays: "Rays") -> Edges:
    scene, legs = rays.scene, rays.legs
    cuts = rays.walls_crossed
    if scene.plants:
        source = rays.source[legs.ray[cuts.line]]
        cuts = take(cuts, ~scene.in_own_plant(source, *legs.position(cuts.line, cuts.along_m)))
    ray, from_source_m = cuts.line, cuts.along_m
    if len(rays.corners.ray):
        ray, from_source_m = legs.ray[cuts.line], legs.from_m[cuts.line] + cuts.along_m
    edges = Edges(ray, from_source_m, cuts.elevation_m, scene.walls.screen[cuts.segment])
    if scene.relief.is_flat and not scene.decks:
        return edges
    # A wall that ends under the terrain, or under the deck that carries the ray, is no edge.
    return take(edges, edges.elevation_m > rays.terrain.at(edges.ray, from_source_m) + TOUCH_M)


def _crests(rays: "Rays") -> Edges:
    """Where the terrain bends downwards."""
    terrain = rays.terrain
    bends = (terrain.ray[1:] == terrain.ray[:-1]) & (np.diff(terrain.slope) < -_LEAST_BEND)
    after = np.flatnonzero(bends) + 1
    return Edges(
        terrain.ray[after], terrain.from_m[after], terrain.value[after], np.full(len(after), TERRAIN)
    )


def _rims(rays: "Rays") -> Edges:
    """The rim of the deck on which one end stands screens as the edge of a roof does."""
    decks, legs = rays.scene.decks, rays.legs
    cuts = decks.outlines.sides.crossed_by(legs.lines)
    ray, deck = legs.ray[cuts.line], owners_of(decks.outlines.first)[cuts.segment]
    level_m, keep = decks.elevation_m[deck], np.zeros(len(ray), bool)
    for end, other in ((rays.start, rays.end), (rays.end, rays.start)):
        # The other end may lie under this deck, and then the sound goes round the rim and not over it.
        is_below = (other.elevation_m[ray] < level_m) & decks.outlines.is_in(deck, other.x[ray], other.y[ray])
        keep |= (end.deck[ray] == deck) & (other.deck[ray] != deck) & ~is_below
    return take(Edges(ray, legs.from_m[cuts.line] + cuts.along_m, level_m, np.full(len(ray), DECK)), keep)
