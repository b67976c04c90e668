"""Mirror paths in flat walls, to any order, and in round tanks.

Rays are (rays, x y elevation of the source, then of the receiver). Each mirror path found is a row: its ray,
then wall, x and y for each reflection, with a wall of -1 after the last.
"""

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import inlined, kernel, lowest_bit, step
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length

_HALVINGS = 36
_SPARE_M = 0.001
_BITS = 64


@step
def _left_m(wall: Floats, x: float, y: float) -> float:
    """A wall is x, y, the elevation of its top there, its direction (east, north), length and slope."""
    return wall[3] * (y - wall[1]) - wall[4] * (x - wall[0])


@step
def _is_lit(window: Floats, x: float, y: float, wall: Floats) -> bool:
    """Whether any of a wall may be seen from an image at x, y through the wall that made the image."""
    ax, ay, bx, by = wall[0], wall[1], wall[0] + wall[3] * wall[5], wall[1] + wall[4] * wall[5]
    hand = 1.0 if _left_m(window, x, y) > 0 else -1.0
    if min(hand * _left_m(window, ax, ay), hand * _left_m(window, bx, by)) > -TOUCH_M:
        return False
    for end in range(2):
        ex, ey = window[0] + end * window[3] * window[5], window[1] + end * window[4] * window[5]
        inward = hand * (1 - 2 * end) / length(ex - x, ey - y)
        if max(inward * left_of(x, y, ex, ey, ax, ay), inward * left_of(x, y, ex, ey, bx, by)) < -TOUCH_M:
            return False
    return True


@inlined
def _in_beam(wall: Floats, x: float, y: float, places: Floats, first: int, end: int) -> int:
    """A bit for each of ``places[:, first:end]`` that may lie in the beam from an image through its wall."""
    ax, ay = wall[0] - _SPARE_M * wall[3], wall[1] - _SPARE_M * wall[4]
    bx, by = wall[0] + (wall[5] + _SPARE_M) * wall[3], wall[1] + (wall[5] + _SPARE_M) * wall[4]
    if _left_m(wall, x, y) < 0:
        ax, ay, bx, by = bx, by, ax, ay
    east, north, lit = places[0, first:end], places[1, first:end], 0
    for at in range(len(east)):
        is_between = (left_of(x, y, ax, ay, east[at], north[at]) >= 0) & (
            left_of(x, y, bx, by, east[at], north[at]) <= 0
        )
        lit |= is_between << at
    return lit


@inlined
def _next_mirror(columns: Floats, first: int, x: float, y: float, rx: float, ry: float) -> int:
    """From ``first`` on, a wall that may reflect from x, y to one receiver; else the number of walls."""
    for begin in range(first, columns.shape[1], _BITS):
        end, may_reflect = begin + _BITS, 0
        x0, y0, wall_m = columns[0, begin:end], columns[1, begin:end], columns[5, begin:end]
        east, north = columns[3, begin:end], columns[4, begin:end]
        for at in range(len(x0)):
            sx, sy, px, py = x - x0[at], y - y0[at], rx - x0[at], ry - y0[at]
            s, p = east[at] * sy - north[at] * sx, east[at] * py - north[at] * px
            # How far along the wall the ray meets it, times |s + p|.
            along = (east[at] * sx + north[at] * sy) * abs(p) + (east[at] * px + north[at] * py) * abs(s)
            is_on_wall = (along >= -_SPARE_M * abs(s + p)) & (along <= (wall_m[at] + _SPARE_M) * abs(s + p))
            may_reflect |= ((s * p > 0) & is_on_wall) << at
        if may_reflect:
            return begin + lowest_bit(may_reflect)
    return int(columns.shape[1])


@inlined
def _traces_back(walls: Floats, chain: Ints, images: Floats, order: int, ray: Floats, points: Floats) -> bool:
    """Whether the line from the receiver to the last image meets every wall under its top, and where."""
    x, y = ray[3], ray[4]
    for turn in range(order - 1, -1, -1):
        wall, ix, iy = walls[chain[turn]], images[turn + 1, 0], images[turn + 1, 1]
        behind_m, before_m = _left_m(wall, ix, iy), _left_m(wall, x, y)
        if behind_m * before_m >= 0 or abs(before_m) <= TOUCH_M:
            return False
        share = behind_m / (behind_m - before_m)
        x, y = ix + share * (x - ix), iy + share * (y - iy)
        along_m = (x - wall[0]) * wall[3] + (y - wall[1]) * wall[4]
        if not -TOUCH_M <= along_m <= wall[5] + TOUCH_M:
            return False
        share = length(x - ix, y - iy) / length(ray[3] - images[order, 0], ray[4] - images[order, 1])
        if ray[2] + share * (ray[5] - ray[2]) >= wall[2] + wall[6] * along_m - TOUCH_M:
            return False
        points[turn, 0], points[turn, 1] = x, y
    return True


@inlined
def _add_path(ray: int, chain: Ints, order: int, points: Floats, found: Floats, count: int) -> int:
    if count < len(found):
        found[count, 0] = ray
        for turn in range(len(chain)):
            found[count, 3 * turn + 1] = chain[turn] if turn < order else -1
            found[count, 3 * turn + 2], found[count, 3 * turn + 3] = points[turn, 0], points[turn, 1]
    return count + 1


@kernel
def find_mirror_paths(
    walls: Floats,
    columns: Floats,
    is_solid: Bools,
    rays: Floats,
    receivers: Floats,
    first: Ints,
    chain: Ints,
    images: Floats,
    points: Floats,
    found: Floats,
) -> int:
    """The rays ``first[n]:first[n + 1]`` share a source, whose images are made once, depth first.

    ``columns`` is ``walls`` transposed, and ``receivers`` is (x y, rays). ``chain``, ``images`` and
    ``points`` are room to work in; the chain is as long as the highest order.
    """
    count = 0
    for source in range(len(first) - 1):
        images[0, 0], images[0, 1] = rays[first[source], 0], rays[first[source], 1]
        depth, chain[0] = 0, -1
        while depth >= 0:
            chain[depth] += 1
            x, y = images[depth, 0], images[depth, 1]
            if depth + 1 == len(chain) and first[source] + 1 == first[source + 1]:
                rx, ry = receivers[0, first[source]], receivers[1, first[source]]
                chain[depth] = _next_mirror(columns, chain[depth], x, y, rx, ry)
            if chain[depth] == len(walls):
                depth -= 1
                continue
            wall = walls[chain[depth]]
            left_m = _left_m(wall, x, y)
            if abs(left_m) <= TOUCH_M or (left_m > 0 and is_solid[chain[depth]]):
                continue
            if depth and not _is_lit(walls[chain[depth - 1]], x, y, wall):
                continue
            x, y = x + 2 * left_m * wall[4], y - 2 * left_m * wall[3]
            images[depth + 1, 0], images[depth + 1, 1] = x, y
            for begin in range(first[source], first[source + 1], _BITS):
                lit = _in_beam(wall, x, y, receivers, begin, min(begin + _BITS, first[source + 1]))
                while lit:
                    ray, lit = begin + lowest_bit(lit), lit & (lit - 1)
                    if _traces_back(walls, chain, images, depth + 1, rays[ray], points):
                        count = _add_path(ray, chain, depth + 1, points, found, count)
            if depth + 1 < len(chain):
                depth += 1
                chain[depth] = -1
    return count


@step
def _mirror_normal(radius_m: float, sx: float, sy: float, rx: float, ry: float) -> tuple[float, float]:
    """On a circle round the origin, the normal that halves the angle between two points, by bisection."""
    ax, ay, bx, by = sx / length(sx, sy), sy / length(sx, sy), rx / length(rx, ry), ry / length(rx, ry)
    hand, nx, ny = ax * by - ay * bx, ax, ay
    for _ in range(_HALVINGS):
        size = length(ax + bx, ay + by)
        nx, ny = (ax + bx) / size, (ay + by) / size
        to_source = (nx * sy - ny * sx) / length(sx - radius_m * nx, sy - radius_m * ny)
        to_receiver = (nx * ry - ny * rx) / length(rx - radius_m * nx, ry - radius_m * ny)
        ax, ay, bx, by = (nx, ny, bx, by) if hand * (to_source + to_receiver) > 0 else (ax, ay, nx, ny)
    return nx, ny


@kernel
def find_tank_paths(tanks: Floats, rays: Floats, found: Floats) -> int:
    """One reflection from each of ``tanks``: (tanks, x y radius roof)."""
    count = 0
    for ray in range(len(rays)):
        for tank in range(len(tanks)):
            x, y, radius_m, roof_m = tanks[tank, 0], tanks[tank, 1], tanks[tank, 2], tanks[tank, 3]
            sx, sy, rx, ry = rays[ray, 0] - x, rays[ray, 1] - y, rays[ray, 3] - x, rays[ray, 4] - y
            if min(length(sx, sy), length(rx, ry)) <= radius_m:
                continue
            nx, ny = _mirror_normal(radius_m, sx, sy, rx, ry)
            if not (nx * sx + ny * sy > radius_m + TOUCH_M and nx * rx + ny * ry > radius_m + TOUCH_M):
                continue
            px, py = radius_m * nx, radius_m * ny
            before_m, after_m = length(sx - px, sy - py), length(rx - px, ry - py)
            if (rays[ray, 2] * after_m + rays[ray, 5] * before_m) / (before_m + after_m) >= roof_m - TOUCH_M:
                continue
            if count < len(found):
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = ray, tank, x + px, y + py
            count += 1
    return count
