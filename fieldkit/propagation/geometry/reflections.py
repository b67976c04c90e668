"""Reflected rays, with what a method needs to know of each reflector."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.propagation.geometry.images import find_mirror_paths, find_tank_paths
from fieldkit.propagation.geometry.legs import Corners
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import (
    begins_run,
    collected,
    firsts,
    joined,
    rising_order,
    rows_of,
    sums,
    take,
)
from fieldkit.propagation.geometry.walls import STAND_OFF_M, Walls

if TYPE_CHECKING:
    from fieldkit.propagation.geometry.rays import Rays

OWN_FACADE_WITHIN_M = 2.5
# With fewer rays from each source, it is faster to try many walls for one ray than many rays for one wall.
_RAYS_WORTH_SHARING = 10


@dataclass(frozen=True)
class Reflectors:
    """A row for each reflection, in order from the source."""

    ray: Ints
    screen: Ints
    x: Floats
    y: Floats
    normal: Floats
    """(reflections, east north), out of a solid."""
    top_m: Floats
    """The elevation of the wall's top above the point of reflection."""
    length_m: Floats
    """Of the flat face, or a round tank's diameter."""
    to_end_m: Floats
    """From the point of reflection to the face's nearer end."""
    radius_m: Floats
    """Infinite for a flat wall."""
    share: Floats
    """A half at the very end of a wall, so that two walls that meet there reflect once between them."""


@dataclass(frozen=True)
class Reflections:
    rays: "Rays"
    reflectors: Reflectors
    from_source_m: Floats
    """This and the rest have a row for each reflector. In plan, along the ray."""
    ground_m: Floats
    """The elevation of the wall's foot."""
    cos_incidence: Floats
    """In plan, from the wall's normal."""
    rho: Floats
    """(reflections, octaves): 1 - alpha."""
    divergence: Floats
    """The share of the energy that is left after a round wall has spread it; 1 for a flat one."""

    def summed(self, values: Floats) -> Floats:
        """From a row for each reflector to a row for each ray."""
        if len(values) == len(self.rays):
            return values
        return np.add.reduceat(values, np.flatnonzero(begins_run(self.reflectors.ray)), axis=0)


def reflections_of(rays: "Rays") -> Reflections:
    """Every mirror path that meets its walls under their tops, whatever screens it on the way."""
    scene = rays.scene
    ends = np.column_stack([v for end in (rays.start, rays.end) for v in (end.x, end.y, end.elevation_m)])
    parent, reflectors = _in_flat_walls(scene.walls, ends, scene.reflections)
    if len(scene.walls.round_tanks):
        round_parent, in_tanks = _in_tanks(scene.walls, ends, scene.reflections)
        reflectors = joined(reflectors, replace(in_tanks, ray=in_tanks.ray + len(parent)))
        parent = np.concatenate([parent, round_parent])
        parent, reflectors = _chosen(parent, reflectors, np.argsort(parent, kind="stable"))
    found = _described(rays, parent, reflectors)
    is_void = _are_void(found)
    if not is_void.any():
        return found
    kept = np.flatnonzero(sums(reflectors.ray, is_void, len(parent)) == 0)
    return _described(rays, *_chosen(parent, reflectors, kept))


def _chosen(parent: Ints, reflectors: Reflectors, kept: Ints) -> tuple[Ints, Reflectors]:
    ray, row = rows_of(firsts(reflectors.ray, len(parent)), kept)
    return parent[kept], replace(take(reflectors, row), ray=ray)


def _in_flat_walls(walls: Walls, ends: Floats, order: int) -> tuple[Ints, Reflectors]:
    is_flat = np.array([not (screen.diameter_m or screen.is_bank) for screen in walls.screens], bool)
    chosen = np.flatnonzero(is_flat[walls.screen])
    start, along = walls.tops.ends[chosen, 0], np.diff(walls.tops.ends[chosen], axis=1)[:, 0]
    wall_m = np.hypot(along[:, 0], along[:, 1])
    table = np.column_stack([start, along[:, :2] / wall_m[:, None], wall_m, along[:, 2] / wall_m])

    rows, by_source = np.empty((0, 1 + 3 * order)), np.empty(0, np.intp)
    if order and len(chosen):
        by_source = np.lexsort((ends[:, 1], ends[:, 0]))
        ends = ends[by_source]
        first = np.append(np.flatnonzero(begins_run(ends[:, 0], ends[:, 1])), len(ends))
        if len(ends) < _RAYS_WORTH_SHARING * (len(first) - 1):
            first = np.arange(len(ends) + 1)
        room = np.zeros(order, np.intp), np.zeros((order + 1, 2)), np.zeros((order, 2))
        given = (
            table,
            table.T,
            walls.is_solid[walls.screen[chosen]],
            ends,
            ends[:, 3:5].T.copy(),
            first,
            *room,
        )
        guess = order * len(ends) * (2 + int(len(chosen) ** 0.5) // 4)
        rows = collected(lambda found: find_mirror_paths(*given, found), 1 + 3 * order, guess)

    parent = by_source[rows[:, 0].astype(np.intp)]
    in_order = rising_order(parent, len(ends))
    turns = rows.take(in_order, axis=0)[:, 1:].reshape(-1, 3)
    turn = np.flatnonzero(turns[:, 0] >= 0)
    ray, (number, x, y) = turn // max(order, 1), turns.T.take(turn, axis=1)
    wall = chosen[number.astype(np.intp)]
    x0, y0, top_m, east, north, wall_m, slope = table.T.take(number.astype(np.intp), axis=1)
    along_m, (face_m, before_m) = (x - x0) * east + (y - y0) * north, (of[wall] for of in walls.faces)
    return parent[in_order], Reflectors(
        ray,
        walls.screen[wall],
        x,
        y,
        normal=np.column_stack([north, -east]),
        top_m=top_m + slope * along_m,
        length_m=face_m,
        to_end_m=np.maximum(np.minimum(before_m + along_m, face_m - before_m - along_m), 0),
        radius_m=np.full(len(x), np.inf),
        share=np.where(np.minimum(along_m, wall_m - along_m) <= TOUCH_M, 0.5, 1),
    )


def _in_tanks(walls: Walls, ends: Floats, order: int) -> tuple[Ints, Reflectors]:
    tanks, rows = walls.round_tanks, np.empty((0, 4))
    if order and len(tanks):
        rows = collected(lambda found: find_tank_paths(tanks, ends, found), 4, len(tanks) * len(ends))
    tank, x, y = tanks[rows[:, 1].astype(int)], rows[:, 2], rows[:, 3]
    radius_m = tank[:, 2]
    return rows[:, 0].astype(np.intp), Reflectors(
        np.arange(len(rows)),
        tank[:, 4].astype(np.intp),
        x,
        y,
        normal=(rows[:, 2:] - tank[:, :2]) / radius_m[:, None],
        top_m=tank[:, 3],
        length_m=2 * radius_m,
        to_end_m=radius_m,
        radius_m=radius_m,
        share=np.ones(len(rows)),
    )


def _described(direct: "Rays", parent: Ints, reflectors: Reflectors) -> Reflections:
    scene, ray = direct.scene, reflectors.ray
    rays = direct.by_way_of(parent, Corners(ray, reflectors.x, reflectors.y), "reflected", reflectors.share)
    legs, leaving = rays.legs, np.arange(len(ray)) + ray + 1
    (ax, ay, bx, by), (east, north) = legs.lines.take(leaving, axis=0).T, reflectors.normal.T
    cosine = np.abs((bx - ax) * east + (by - ay) * north) / legs.length_m[leaving]
    before_m = legs.from_m[leaving]
    focal_m = before_m * (1 - before_m / rays.horizontal_m[ray])
    return Reflections(
        rays,
        reflectors,
        before_m,
        scene.relief.elevation_m(reflectors.x, reflectors.y),
        cosine,
        scene.walls.rho.T.take(reflectors.screen, axis=1).T,
        divergence=1 / (1 + 2 * focal_m / (reflectors.radius_m * np.maximum(cosine, 1e-12))),
    )


def _are_void(found: Reflections) -> Bools:
    """Walls that are buried, built against or inside the source's own plant, and a receiver's own facade."""
    rays, walls, at = found.rays, found.rays.scene.walls, found.reflectors
    footprints, roof_m = walls.roofs
    out_m = STAND_OFF_M / 2 * walls.is_solid[at.screen]
    x, y = at.x + out_m * at.normal[:, 0], at.y + out_m * at.normal[:, 1]
    cover_m = np.append(roof_m, -np.inf)[footprints.holding(x, y)]
    is_covered = cover_m > rays.sight_line_m(at.ray, found.from_source_m) + TOUCH_M

    # A level measured at a facade has been corrected to the free field.
    before_facade_m = (rays.horizontal_m[at.ray] - found.from_source_m) * found.cos_incidence
    is_own_facade = rays.at_facade[at.ray] & np.roll(begins_run(at.ray), -1) & walls.is_solid[at.screen]
    is_own_facade &= before_facade_m <= OWN_FACADE_WITHIN_M + TOUCH_M
    in_plant = rays.scene.in_own_plant(rays.source[at.ray], at.x, at.y)
    return (at.top_m <= found.ground_m) | is_covered | is_own_facade | in_plant
