"""Routes round the left and the right of the screens that block a ray."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import inlined, kernel
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.curves import Curve
from fieldkit.propagation.geometry.hulls import add_left_ends, half_hull, reaches_round_an_end
from fieldkit.propagation.geometry.index import Index, list_near
from fieldkit.propagation.geometry.lateral import Frame, cut_screen, frame_of, into_plane, out_of_plane
from fieldkit.propagation.geometry.legs import Corners
from fieldkit.propagation.geometry.plane import TOUCH_M, length
from fieldkit.propagation.geometry.ragged import begins_run, collected, firsts, sums, take
from fieldkit.propagation.geometry.scene import Scene
from fieldkit.propagation.geometry.segments import crossing
from fieldkit.propagation.geometry.tops import Detours
from fieldkit.propagation.geometry.visibility import NO_WAY, NODES_PER_SEGMENT, shortest_way
from fieldkit.propagation.geometry.walls import Walls

if TYPE_CHECKING:
    from fieldkit.propagation.geometry.rays import Rays

SideRule = Literal["iso", "cnossos"]
"""ISO/TR 17534-3 also goes round whatever a route runs into, and seeks none where terrain carries the rubber
band. ISO/TR 17534-4 goes round only what the ray hits, and seeks none where the ray goes through terrain."""


@dataclass(frozen=True)
class Side:
    """The routes round one side, as seen from the source."""

    detours: Detours
    _direct: "Rays"
    _corners: Corners
    _hand: Literal["left", "right"]

    @cached_property
    def rays(self) -> "Rays":
        """The same routes in plan, in the same order, for the ground under them."""
        return self._direct.by_way_of(self.detours.ray, self._corners, self._hand)


class _Screens(NamedTuple):
    tree: Index
    tops: Floats
    screen: Ints
    first: Ints
    is_solid: Bools
    group: Ints
    """A route takes in a screen that it runs into if that is in the group of one that it has already."""
    is_alone: Bools
    """In its group."""


class _Room(NamedTuple):
    taken: Ints
    is_taken: Bools
    near: Ints
    breaks: Floats
    segments: Floats
    columns: Floats
    nodes: Floats
    states: Floats
    points: Floats
    """The corners of the route before, and then the ends of the segments that have come since."""
    corners: Floats

    @classmethod
    def among(cls, walls: Walls) -> "_Room":
        screens, segments = len(walls.screens), 2 * len(walls.tops) + 1
        nodes = NODES_PER_SEGMENT * segments + 2
        shapes = (
            (segments, 2),
            (segments, 4),
            (4, segments),
            (nodes, 4),
            (2 * nodes, 3),
            (2 * nodes, 2),
            (nodes, 2),
        )
        taken = np.empty(screens, np.intp), np.zeros(screens, bool)
        return cls(*taken, walls.tops.index.room(), *(np.empty(shape) for shape in shapes))


def side_routes(rays: "Rays", rule: SideRule, curve: Curve, widest_per_top: float) -> tuple[Side, Side]:
    """Left and right. Only straight rays have any."""
    edges, walls = rays.edges, rays.scene.walls
    blocks = rays.above_ray_m(curve) > TOUCH_M
    barred = np.full(len(rays), not rays.scene.lateral or rays.route != "direct")
    barred[edges.ray[edges.is_terrain & (rays.carrying(curve) if rule == "iso" else blocks)]] = True
    barred[rays.round_decks.ray] = True
    hits = take(edges, blocks & edges.is_wall & ~barred[edges.ray])
    ray = hits.ray[begins_run(hits.ray)]
    if not len(ray):
        return _side(rays, np.empty((0, 5)), "left"), _side(rays, np.empty((0, 5)), "right")

    group = walls.group if rule == "cnossos" else np.zeros(len(walls.screens), np.intp)
    of_screens = walls.first, walls.is_solid, group, np.bincount(group)[group] == 1
    screens = _Screens(walls.tops.index, walls.tops.ends, walls.screen, *of_screens)
    ends = np.column_stack(
        [v[ray] for end in (rays.start, rays.end) for v in (end.x, end.y, end.elevation_m)]
    )
    widest_m = np.full(len(rays), np.inf)
    if widest_per_top < np.inf:
        widest_m[rays.over_top.ray] = widest_per_top * rays.over_top.offset_m
    first = np.append(firsts(hits.ray, len(rays))[ray], len(hits.ray))
    ignored, row_of_source = _ignored_screens(rays.scene)
    of_rays = row_of_source[rays.source[ray]], ends, widest_m[ray]
    given = (screens, ignored, *of_rays, first, hits.screen, hits.from_source_m)
    room = _Room.among(walls)

    def routes(hand: float) -> Floats:
        rows = collected(lambda found: _find_routes(*given, hand, room, found), 5, 8 * len(ray))
        rows[:, 0] = ray[rows[:, 0].astype(np.intp)]
        return rows

    return _side(rays, routes(1.0), "left"), _side(rays, routes(-1.0), "right")


def _ignored_screens(scene: Scene) -> tuple[Bools, Ints]:
    """Rows that mark the screens wholly inside a plant, and each source's row."""
    walls, row_of_source = scene.walls, np.zeros(len(scene.site.sources), np.intp)
    ignored = np.zeros((1 + len(scene.plants), len(walls.screens)), bool)
    x, y, _ = walls.tops.ends.reshape(-1, 3).T
    for row, source in enumerate(scene.plants, 1):
        is_outside = ~scene.in_own_plant(np.full(len(x), source), x, y)
        ignored[row], row_of_source[source] = (
            sums(walls.screen.repeat(2), is_outside, len(walls.screens)) == 0,
            row,
        )
    return ignored, row_of_source


def _side(rays: "Rays", rows: Floats, name: Literal["left", "right"]) -> Side:
    """From a row for each corner: ray, x, y, u, v."""
    owner, x, y = rows[:, 0].astype(np.intp), rows[:, 1].copy(), rows[:, 2].copy()
    is_first = begins_run(owner)
    route, ray = np.cumsum(is_first) - 1, owner[is_first]
    up_m = rays.end.elevation_m[ray] - rays.start.elevation_m[ray]
    lengths_m = np.empty((5, len(ray)))
    if len(ray):
        _measure_routes(rows, route, np.sqrt(rays.horizontal_m[ray] ** 2 + up_m**2), lengths_m)
    # A copy without what is kept, or the rays would hold themselves and wait for the garbage collector.
    return Side(Detours(ray, *lengths_m), replace(rays), Corners(route, x, y), name)


@kernel
def _measure_routes(rows: Floats, route: Ints, direct_m: Floats, lengths_m: Floats) -> None:
    """The rows of ``lengths_m`` are in the order of the fields of Detours."""
    row = 0
    for at in range(len(direct_m)):
        u, v, row = rows[row, 3], rows[row, 4], row + 1
        first_m, between_m, offset_m = length(u, v), 0.0, abs(v)
        while row < len(route) and route[row] == at:
            between_m += length(rows[row, 3] - u, rows[row, 4] - v)
            u, v, row = rows[row, 3], rows[row, 4], row + 1
            offset_m = max(offset_m, abs(v))
        last_m = length(direct_m[at] - u, v)
        lengths_m[0, at], lengths_m[1, at], lengths_m[2, at] = first_m, between_m, last_m
        lengths_m[3, at], lengths_m[4, at] = max(first_m + between_m + last_m - direct_m[at], 0.0), offset_m


@inlined
def _take(screen: int, room: _Room, count: int) -> int:
    if room.is_taken[screen]:
        return count
    room.taken[count], room.is_taken[screen] = screen, True
    return count + 1


@inlined
def _is_old_leg(room: _Room, corner: int, corners: int, before: int) -> bool:
    """Whether the leg that ends at a corner was also one of the route before, which had so many corners."""
    old, new = room.points, room.corners
    for at in range(before + 1 if before else 0):
        if (at == 0) == (corner == 0) and (at == before) == (corner == corners):
            is_same = at == before or (old[at, 0] == new[corner, 0] and old[at, 1] == new[corner, 1])
            if is_same and (
                not at or (old[at - 1, 0] == new[corner - 1, 0] and old[at - 1, 1] == new[corner - 1, 1])
            ):
                return True
    return False


@inlined
def _take_in(
    screens: _Screens,
    ignored: Bools,
    frame: Frame,
    ray: Floats,
    room: _Room,
    corners: int,
    before: int,
    had: int,
) -> int:
    """Add the screens that a route's new legs run into to ``room.taken[:had]``, and recount."""
    count, bx, by = had, ray[0], ray[1]
    for corner in range(corners + 1):
        ax, ay, bx, by = bx, by, ray[3], ray[4]
        if corner < corners:
            bx, by = out_of_plane(frame, room.corners[corner, 0], room.corners[corner, 1])
        if _is_old_leg(room, corner, corners, before):
            continue
        leg_m = length(bx - ax, by - ay)
        az, bz = into_plane(frame, ax, ay)[2], into_plane(frame, bx, by)[2]
        # At a corner a touch counts, or the route would slip through the joint between two screens.
        from_m, to_m = -TOUCH_M if corner else TOUCH_M, leg_m + (TOUCH_M if corner < corners else -TOUCH_M)
        others = 0
        for wall in room.near[: list_near(screens.tree, ax, ay, bx, by, room.near)]:
            room.near[others] = wall
            others += not room.is_taken[screens.screen[wall]]
        for wall in room.near[:others]:
            screen = screens.screen[wall]
            along_m, top_m = crossing(screens.tops, wall, ax, ay, bx, by)
            if from_m < along_m < to_m and top_m > az + (bz - az) * along_m / leg_m + TOUCH_M:
                for row in range(had):
                    if screens.group[room.taken[row]] == screens.group[screen] and not ignored[screen]:
                        count = _take(screen, room, count)
                        break
    return count


@inlined
def _strays(room: _Room, corners: int, widest_m: float) -> bool:
    offset_m = 0.0
    for corner in range(corners):
        offset_m = max(offset_m, abs(room.corners[corner, 1]))
    return offset_m > widest_m + TOUCH_M


@inlined
def _route(
    screens: _Screens,
    ignored: Bools,
    ray: Floats,
    widest_m: float,
    hit: Ints,
    hit_m: Floats,
    hand: float,
    room: _Room,
) -> int:
    """Put one route's corners into ``room.corners``, and count them."""
    frame, ray_m = frame_of(ray, hand)
    first_m, last_m = hit_m[0] / frame[5], hit_m[len(hit) - 1] / frame[5]
    taken = cut = segments = corners = 0
    stands_alone, is_hull = True, True
    for screen in hit:
        taken = _take(screen, room, taken)
        stands_alone &= screens.is_alone[screen]
    while cut < taken:
        earlier, before = segments, corners
        for screen in room.taken[cut:taken]:
            tops = screens.tops[screens.first[screen] : screens.first[screen + 1]]
            segments = cut_screen(frame, tops, screens.is_solid[screen], room.breaks, room.segments, segments)
        for row in range(before):
            room.points[row, 0], room.points[row, 1] = room.corners[row, 0], room.corners[row, 1]
        cut, added = taken, room.segments[earlier:segments]
        is_hull = is_hull and not reaches_round_an_end(added, ray_m)
        if is_hull:  # what lay inside the hull before lies inside this one too
            corners = half_hull(room.points[: add_left_ends(added, room.points, before)], ray_m, room.corners)
        else:
            obstacles, graph = room.segments[:segments], (room.columns, room.nodes, room.states)
            corners = shortest_way(obstacles, ray_m, first_m, last_m, graph, room.corners)
        if not corners:  # the ray grazes a corner
            corners, room.corners[0, 0], room.corners[0, 1] = 1, first_m, 0.0
        if is_hull and _strays(room, corners, widest_m):  # a hull only grows
            break
        if corners != NO_WAY and not stands_alone:
            taken = _take_in(screens, ignored, frame, ray, room, corners, before, taken)
    for screen in room.taken[:taken]:
        room.is_taken[screen] = False
    return 0 if corners == NO_WAY or _strays(room, corners, widest_m) else corners


@kernel
def _find_routes(
    screens: _Screens,
    ignored: Bools,
    ignored_row: Ints,
    rays: Floats,
    widest_m: Floats,
    first: Ints,
    hit: Ints,
    hit_m: Floats,
    hand: float,
    room: _Room,
    found: Floats,
) -> int:
    count = 0
    for ray in range(len(rays)):
        a, b, frame = first[ray], first[ray + 1], frame_of(rays[ray], hand)[0]
        own = ignored[ignored_row[ray]]
        for corner in range(_route(screens, own, rays[ray], widest_m[ray], hit[a:b], hit_m[a:b], hand, room)):
            if count < len(found):
                u, v = room.corners[corner, 0], room.corners[corner, 1]
                found[count, 1], found[count, 2] = out_of_plane(frame, u, v)
                found[count, 0], found[count, 3], found[count, 4] = ray, u, v
            count += 1
    return count
