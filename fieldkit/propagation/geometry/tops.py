"""The route over the top: a rubber band over the edges, or the way round a deck."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import inlined, kernel
from fieldkit.propagation.geometry.curves import STRAIGHT, Curve
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length
from fieldkit.propagation.geometry.ragged import begins_run, firsts, take

if TYPE_CHECKING:
    from fieldkit.propagation.geometry.rays import Rays

Ends = tuple[float, float, float]
"""A ray's length in plan, and the elevations of its start and its end."""


@dataclass(frozen=True)
class Detours:
    """Routes from source to receiver by way of edges, with straight legs. Only some rays have one."""

    ray: Ints
    first_m: Floats
    """From the source to the first edge."""
    between_m: Floats
    """From the first edge to the last; 0 for one edge."""
    last_m: Floats
    difference_m: Floats
    """The route's length less the ray's; negative for an edge under the line of sight."""
    offset_m: Floats
    """The route's greatest distance from the ray."""


@dataclass(frozen=True)
class Band:
    """Where edges block a ray, the upper convex hull over them. Else the nearest wall or rim under it."""

    detours: Detours
    is_blocked: Bools
    """Of each ray."""


def carrying_edges(rays: "Rays", curve: Curve) -> Bools:
    """Whether each edge is a corner of the upper hull. Under a curved ray they are lowered by its rise."""
    edges, carries = rays.edges, np.zeros(len(rays.edges.ray), bool)
    if curve == STRAIGHT:
        return _on_hulls(rays, rays.first_edge, edges.from_source_m, edges.elevation_m)
    # The rise is concave, so an edge that does not carry the straight band cannot carry this one.
    chosen = np.flatnonzero(rays.carrying())
    ray, at_m = edges.ray[chosen], edges.from_source_m[chosen]
    lowered_m = edges.elevation_m[chosen] - rays.rise_m(curve, ray, at_m)
    carries[chosen] = _on_hulls(rays, firsts(ray, len(rays)), at_m, lowered_m)
    return carries


def _on_hulls(rays: "Rays", first: Ints, at_m: Floats, top_m: Floats) -> Bools:
    carries = np.zeros(len(at_m), bool)
    if len(carries):
        _find_hulls(*_ends(rays), first, at_m, top_m, np.empty(len(at_m) + 1, np.intp), carries)
    return carries


def rubber_band(rays: "Rays", curve: Curve) -> Band:
    """The edges are measured where they are, also under a curved ray."""
    edges, carries, is_blocked = rays.edges, rays.carrying(curve), np.zeros(len(rays), bool)
    ray, found, count = np.empty(len(rays), np.intp), np.empty((5, len(rays))), 0
    if len(carries):
        given = *_ends(rays), rays.first_edge, edges.from_source_m, edges.elevation_m, edges.is_terrain
        hull = np.empty(len(carries) + 1, np.intp)
        count = _measure_bands(*given, carries, hull, is_blocked, ray, found)
    return Band(Detours(ray[:count], *found[:, :count]), is_blocked)


def _ends(rays: "Rays") -> tuple[Floats, Floats, Floats]:
    return rays.horizontal_m, rays.start.elevation_m, rays.end.elevation_m


def round_decks(rays: "Rays") -> Detours:
    """For the rays that go through a plated deck: the shortest way round its rim."""
    if not rays.scene.decks:
        return Detours(np.empty(0, np.intp), *np.empty((5, 0)))
    legs = rays.legs
    ends_m = np.column_stack([rays.sight_line_m(legs.ray, legs.from_m + at_m) for at_m in (0, legs.length_m)])
    is_last = np.roll(begins_run(legs.ray), -1)
    ends_m[is_last, 1] = rays.end.elevation_m
    rim = rays.scene.decks.ways_round(legs.lines, ends_m)
    leg = np.flatnonzero(~np.isnan(rim[:, 0]))
    ray, rim = legs.ray[leg], rim[leg]

    # Unfolded, the source and the receiver lie on the leg's own line.
    ax, ay, bx, by = legs.lines[leg].T
    ahead = np.column_stack([bx - ax, by - ay]) / np.maximum(legs.length_m[leg], TOUCH_M)[:, None]
    before_m = legs.from_m[leg]
    after_m = rays.horizontal_m[ray] - before_m - legs.length_m[leg]
    source = np.column_stack([legs.lines[leg, :2] - ahead * before_m[:, None], rays.start.elevation_m[ray]])
    receiver = np.column_stack([legs.lines[leg, 2:] + ahead * after_m[:, None], rays.end.elevation_m[ray]])
    first_m, last_m, direct_m = np.linalg.norm([rim - source, rim - receiver, receiver - source], axis=2)
    offset_m = np.linalg.norm(np.cross(rim - source, receiver - source), axis=1) / direct_m
    return longest(Detours(ray, first_m, np.zeros(len(ray)), last_m, first_m + last_m - direct_m, offset_m))


def longest(detours: Detours) -> Detours:
    """Of each ray's routes, the one with the greatest path difference."""
    order = np.lexsort((-detours.difference_m, detours.ray))
    return take(detours, order[begins_run(detours.ray[order])])


@inlined
def _upper_hull(ends: Ends, first: int, end: int, at_m: Floats, top_m: Floats, hull: Ints) -> int:
    """Put into ``hull`` the edges that carry the band, and count them."""
    above = count = 0
    for edge in range(first, end):
        hull[above] = edge
        above += left_of(0.0, ends[1], ends[0], ends[2], at_m[edge], top_m[edge]) > 0
    hull[above] = end
    for edge in hull[: above + 1]:
        u, z = (at_m[edge], top_m[edge]) if edge < end else (ends[0], ends[2])
        while count:
            pu, pz = (at_m[hull[count - 2]], top_m[hull[count - 2]]) if count > 1 else (0.0, ends[1])
            if left_of(pu, pz, u, z, at_m[hull[count - 1]], top_m[hull[count - 1]]) > TOUCH_M * (u - pu):
                break
            count -= 1
        if edge == end:
            break
        # Of two edges at one place, as at a corner, only the higher counts.
        if count and u - at_m[hull[count - 1]] <= TOUCH_M:
            if z <= top_m[hull[count - 1]]:
                continue
            count -= 1
        hull[count] = edge
        count += 1
    return count


@inlined
def _nearest_below(ends: Ends, first: int, end: int, at_m: Floats, top_m: Floats, is_terrain: Bools) -> int:
    nearest, shortest_m = -1, np.inf
    for edge in range(first, end):
        way_m = length(at_m[edge], top_m[edge] - ends[1]) + length(
            ends[0] - at_m[edge], top_m[edge] - ends[2]
        )
        if way_m < shortest_m and not is_terrain[edge]:
            nearest, shortest_m = edge, way_m
    return nearest


@inlined
def _measure(
    ends: Ends, at_m: Floats, top_m: Floats, hull: Ints, count: int, found: Floats, row: int
) -> None:
    """Write a column in the order of the fields of Detours."""
    head, tail, direct_m = hull[0], hull[count - 1], length(ends[0], ends[2] - ends[1])
    between_m, offset = 0.0, left_of(0.0, ends[1], ends[0], ends[2], at_m[head], top_m[head])
    for corner in range(1, count):
        edge, before = hull[corner], hull[corner - 1]
        between_m += length(at_m[edge] - at_m[before], top_m[edge] - top_m[before])
        offset = max(offset, left_of(0.0, ends[1], ends[0], ends[2], at_m[edge], top_m[edge]))
    first_m, last_m = (
        length(at_m[head], top_m[head] - ends[1]),
        length(ends[0] - at_m[tail], top_m[tail] - ends[2]),
    )
    found[0, row], found[1, row], found[2, row] = first_m, between_m, last_m
    found[3, row] = (first_m + between_m + last_m - direct_m) * (1 if offset > 0 else -1)
    found[4, row] = abs(offset) / direct_m


@kernel
def _find_hulls(
    length_m: Floats,
    start_m: Floats,
    end_m: Floats,
    first: Ints,
    at_m: Floats,
    top_m: Floats,
    hull: Ints,
    carries: Bools,
) -> None:
    for ray in range(len(length_m)):
        ends = length_m[ray], start_m[ray], end_m[ray]
        for corner in range(_upper_hull(ends, first[ray], first[ray + 1], at_m, top_m, hull)):
            carries[hull[corner]] = True


@kernel
def _measure_bands(
    length_m: Floats,
    start_m: Floats,
    end_m: Floats,
    first: Ints,
    at_m: Floats,
    top_m: Floats,
    is_terrain: Bools,
    carries: Bools,
    hull: Ints,
    is_blocked: Bools,
    of_ray: Ints,
    found: Floats,
) -> int:
    row = 0
    for ray in range(len(length_m)):
        count, ends = 0, (length_m[ray], start_m[ray], end_m[ray])
        for edge in range(first[ray], first[ray + 1]):
            hull[count] = edge
            count += carries[edge]
        is_blocked[ray] = count > 0
        if not count:
            hull[0] = _nearest_below(ends, first[ray], first[ray + 1], at_m, top_m, is_terrain)
        if hull[0] >= 0:
            _measure(ends, at_m, top_m, hull, max(count, 1), found, row)
            of_ray[row], row = ray, row + 1
    return row
