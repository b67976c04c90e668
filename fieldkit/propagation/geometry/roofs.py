"""The surface under rays: the terrain and its ground, with every building and tank raised to its roof."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import inlined, kernel, step
from fieldkit.propagation.geometry.index import Index, list_near
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length
from fieldkit.propagation.geometry.polygons import holds
from fieldkit.propagation.geometry.ragged import collected, firsts
from fieldkit.propagation.geometry.segments import crossing, rank_of, sort_rows
from fieldkit.propagation.geometry.stretches import Stretches

if TYPE_CHECKING:
    from fieldkit.propagation.geometry.rays import Rays

Line = tuple[float, float, float, float]


class _Crossed(NamedTuple):
    """The walls that the legs cross. Those of leg n are ``first[n]:first[n + 1]``."""

    first: Ints
    along_m: Floats
    wall: Ints
    tops: Floats
    screen: Ints
    is_solid: Bools
    longer_than_m: float
    """A shorter leg may lie on a roof without crossing its walls."""

    @classmethod
    def by(cls, rays: "Rays") -> "_Crossed":
        walls = rays.scene.walls
        of_walls = walls.tops.ends, walls.screen, walls.is_solid
        if rays.route in ("left", "right"):  # their crossings are not needed for anything else
            return cls(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp), *of_walls, np.inf)
        cuts = rays.walls_crossed
        first = firsts(cuts.line, len(rays.legs.ray))
        return cls(first, cuts.along_m, cuts.segment, *of_walls, walls.widest_roof_m + 3 * TOUCH_M)


def surface_under(rays: "Rays") -> tuple[Stretches, Stretches]:
    """The elevation and g, cut alike. A roof is hard."""
    scene, roofs = rays.scene, _roofs_under(rays)
    terrain = _level(rays, 0) if scene.relief.is_flat and not scene.decks else rays.terrain
    ground = rays.ground if scene.site.grounds or scene.decks else _level(rays, scene.site.ground)
    most = len(terrain.ray) + len(ground.ray) - len(rays) + 2 * len(roofs)
    ray, table = np.empty(most, np.intp), np.empty((5, most))
    count = _lay_roofs(
        *(terrain.first, terrain.from_m, terrain.to_m, terrain.value, terrain.slope),
        *(ground.first, ground.to_m, ground.value),
        *(firsts(roofs[:, 0].astype(np.intp), len(rays)), roofs),
        *(ray, table),
    )
    ray, (from_m, to_m, elevation_m, slope, g) = ray[:count], table[:, :count]
    return Stretches(ray, from_m, to_m, elevation_m, slope), Stretches(ray, from_m, to_m, g, np.zeros(count))


def _level(rays: "Rays", value: float) -> Stretches:
    zeros = np.zeros(len(rays))
    return Stretches(np.arange(len(rays)), zeros, rays.horizontal_m, zeros + value, zeros)


def _roofs_under(rays: "Rays") -> Floats:
    """A row for each passage over a roof, in order of its beginning: ray, from, to and elevation."""
    (footprints, roof_m), legs = rays.scene.walls.roofs, rays.legs
    if not len(footprints):
        return np.empty((0, 4))
    sides = len(footprints.sides)
    room = footprints.index.room(), np.empty((sides + 1, 1)), np.empty((3, 2 * sides + 1))
    given = (
        _Crossed.by(rays),
        footprints.index,
        footprints.sides.ends,
        footprints.first,
        roof_m,
        legs.ray,
        legs.lines,
        legs.from_m,
    )
    guess = len(legs.ray) * (2 + int(len(footprints) ** 0.5) // 2)
    roofs = collected(lambda found: _find_roofs(*given, *room, found), 4, guess)
    if rays.scene.plants:
        ray = roofs[:, 0].astype(np.intp)
        return roofs[
            ~rays.scene.in_own_plant(rays.source[ray], *rays.position(ray, roofs[:, 1:3].mean(axis=1)))
        ]
    return roofs


@inlined
def _hand(tops: Floats, wall: int, line: Line, leg_m: float) -> int:
    """1 where a line enters a solid by this wall, -1 where it leaves, and 0 at a corner."""
    p = left_of(line[0], line[1], line[2], line[3], tops[wall, 0, 0], tops[wall, 0, 1])
    q = left_of(line[0], line[1], line[2], line[3], tops[wall, 1, 0], tops[wall, 1, 1])
    touch = 3 * TOUCH_M * leg_m
    return int((p > touch) & (q < -touch)) - int((p < -touch) & (q > touch))


@inlined
def _passages_between_walls(crossed: _Crossed, leg: int, line: Line, over: Floats) -> int:
    """Count a leg's passages, if it plainly enters and leaves one solid after another. Else -1."""
    leg_m = length(line[2] - line[0], line[3] - line[1])
    if leg_m <= crossed.longer_than_m:
        return -1
    count, cut, end = 0, crossed.first[leg], crossed.first[leg + 1]
    while cut < end:
        entry, leaving = crossed.wall[cut], crossed.wall[min(cut + 1, end - 1)]
        if crossed.is_solid[crossed.screen[entry]]:
            hands = _hand(crossed.tops, entry, line, leg_m) - _hand(crossed.tops, leaving, line, leg_m)
            if hands != 2 or crossed.screen[entry] != crossed.screen[leaving]:
                return -1
            from_m, to_m = crossed.along_m[cut], crossed.along_m[cut + 1]
            over[0, count], over[1, count], over[2, count] = from_m, to_m, crossed.tops[entry, 0, 2]
            count, cut = count + (to_m - from_m > TOUCH_M), cut + 1
        cut += 1
    return count


@inlined
def _plain_passage(sides: Floats, first: int, end: int, line: Line) -> tuple[bool, float, float]:
    """Whether a line misses a footprint or cuts it once, clear of its corners; and from where to where."""
    ax, ay, bx, by = line
    leg_m = length(bx - ax, by - ay)
    touch = TOUCH_M * leg_m
    lefts = rights = cuts = entry = leaving = 0
    for side in range(first, end):
        p = left_of(ax, ay, bx, by, sides[side, 0, 0], sides[side, 0, 1])
        q = left_of(ax, ay, bx, by, sides[side, 1, 0], sides[side, 1, 1])
        lefts, rights, cuts = lefts + (p > touch), rights + (p < -touch), cuts + ((p > 0) != (q > 0))
        entry, leaving = entry + side * ((p > 0) & (q <= 0)), leaving + side * ((p <= 0) & (q > 0))
    if not (lefts and rights):
        return leg_m > TOUCH_M, 0.0, 0.0
    if cuts != 2 or lefts + rights < end - first:
        return False, 0.0, 0.0
    a_m, b_m = crossing(sides, entry, ax, ay, bx, by)[0], crossing(sides, leaving, ax, ay, bx, by)[0]
    from_m, to_m = min(a_m, b_m), max(a_m, b_m)
    return True, from_m if from_m > TOUCH_M else 0.0, to_m if to_m < leg_m - TOUCH_M else leg_m


@step
def _add_passages(
    sides: Floats, first: int, end: int, line: Line, roof_m: float, marks: Floats, over: Floats, count: int
) -> int:
    """Add a leg's passages over any footprint to ``over[:, :count]``, and recount."""
    ax, ay, bx, by = line
    marked, from_m, leg_m = 0, 0.0, length(bx - ax, by - ay)
    for side in range(first, end):
        marks[marked, 0] = crossing(sides, side, ax, ay, bx, by)[0]
        marked += TOUCH_M < marks[marked, 0] < leg_m - TOUCH_M
    sort_rows(marks, 0, marked, 0)
    marks[marked, 0] = leg_m
    for mark in range(marked + 1):
        to_m = marks[mark, 0]
        share = (from_m + to_m) / 2 / max(leg_m, TOUCH_M)
        if holds(sides, first, end, False, ax + share * (bx - ax), ay + share * (by - ay)):
            over[0, count], over[1, count], over[2, count] = from_m, to_m, roof_m
            count += 1
        from_m = to_m
    return count


@kernel
def _find_roofs(
    crossed: _Crossed,
    index: Index,
    sides: Floats,
    first: Ints,
    roof_m: Floats,
    ray: Ints,
    lines: Floats,
    before_m: Floats,
    near: Ints,
    marks: Floats,
    over: Floats,
    found: Floats,
) -> int:
    """``near``, ``marks`` and ``over`` are room to work in."""
    count = 0
    for leg in range(len(lines)):
        line = lines[leg, 0], lines[leg, 1], lines[leg, 2], lines[leg, 3]
        own = _passages_between_walls(crossed, leg, line, over)
        is_in_order, own = own >= 0, max(own, 0)
        for roof in near[: 0 if is_in_order else list_near(index, line[0], line[1], line[2], line[3], near)]:
            is_plain, from_m, to_m = _plain_passage(sides, first[roof], first[roof + 1], line)
            if is_plain:
                over[0, own], over[1, own], over[2, own] = from_m, to_m, roof_m[roof]
                own += to_m - from_m > TOUCH_M
            else:
                own = _add_passages(sides, first[roof], first[roof + 1], line, roof_m[roof], marks, over, own)
        if count + own <= len(found):
            for at in range(own):
                row = count + (at if is_in_order else rank_of(over[0], own, at))
                found[row, 0], found[row, 3] = ray[leg], over[2, at]
                found[row, 1], found[row, 2] = before_m[leg] + over[0, at], before_m[leg] + over[1, at]
        count += own
    return count


@kernel
def _lay_roofs(
    first_terrain: Ints,
    terrain_from_m: Floats,
    terrain_to_m: Floats,
    terrain_m: Floats,
    slope: Floats,
    first_ground: Ints,
    ground_to_m: Floats,
    g: Floats,
    first_roof: Ints,
    roofs: Floats,
    of_ray: Ints,
    table: Floats,
) -> int:
    """The rows of ``table`` are from, to, elevation, slope and g. Where roofs overlap, the highest counts."""
    count = 0
    for ray in range(len(first_terrain) - 1):
        terrain, ground, roof, from_m = first_terrain[ray], first_ground[ray], first_roof[ray], 0.0
        while terrain < first_terrain[ray + 1] and ground < first_ground[ray + 1]:
            to_m, top_m = min(terrain_to_m[terrain], ground_to_m[ground]), -np.inf
            while roof < first_roof[ray + 1] and roofs[roof, 2] <= from_m + TOUCH_M < to_m:
                roof += 1
            for other in range(roof, first_roof[ray + 1]):
                if roofs[other, 1] > from_m + TOUCH_M:
                    to_m = min(to_m, roofs[other, 1])
                    break
                # A vertical ray has one stretch, of no length, which ends where its roofs do.
                if roofs[other, 2] > from_m + TOUCH_M or to_m <= TOUCH_M:
                    to_m, top_m = min(to_m, roofs[other, 2]), max(top_m, roofs[other, 3])
            ground_m = terrain_m[terrain] + slope[terrain] * (from_m - terrain_from_m[terrain])
            of_ray[count], table[0, count], table[1, count] = ray, from_m, to_m
            table[2, count], table[3, count] = max(top_m, ground_m), 0 if top_m > ground_m else slope[terrain]
            table[4, count] = 0 if top_m > -np.inf else g[ground]
            terrain += terrain_to_m[terrain] <= to_m + TOUCH_M
            ground += ground_to_m[ground] <= to_m + TOUCH_M
            count, from_m = count + 1, to_m
    return count
