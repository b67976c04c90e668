"""Cutting lines and areas into point sources, finely enough for each receiver.

A piece is halved while it is large against its distance. Among obstacles it is also halved while the method's
own level differs so much between its corners and its middle that the doubt matters to the pair's total. So
the pieces are fine wherever that method steps, be it at a shadow, a reflection or a rule of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import begins_run, firsts, joined, rows_of, sums, take
from fieldkit.propagation.geometry.rays import Rays
from fieldkit.propagation.geometry.scene import Points
from fieldkit.propagation.geometry.shapes import Pieces, of_halves

# The first three are shares of the distance. None is a round figure, which a drawn scene would meet exactly.
_LARGEST = 0.2001
_WHOLE_AMONG_OBSTACLES = 0.01001
_NARROWEST_GAP = 0.0005001
_LARGEST_SHARE_AMONG_OBSTACLES = 0.0313
_SMALLEST_M = 0.0501
_MOST_DOUBT = 0.00251
# Between the probes the energy may be this many times the highest found, up to that over a hard plane.
_MOST_GAIN_IN_A_GAP, _MOST_GAIN_AT_A_SHADOW, _HALF_SPACE = 100, 10, 1 / (2 * np.pi)
_MOST_GAIN_BY_A_WALL = 2

# More at once would not stay in the cache.
_PROBES_AT_ONCE = 16_000
# A sounding is the energy times the distance squared in a few bands, and then four marks.
_ENERGY, _BLOCKERS, _MIRRORS, _FIRST_SCREEN, _LAST_SCREEN = slice(-4), -4, -3, -2, -1

Probe = Callable[[Rays], Floats]
"""The energy at each direct ray's receiver for a unit of power, by all routes: (a few bands, rays)."""


def cut_into_pieces(whole: Rays, probe: Probe | None) -> Rays:
    """From one ray for each pair, in the pairs' order, to one for each piece of the pair's source."""
    cutter = _Cutter(whole, None if whole.scene.is_open else probe)
    is_point = np.ones(len(whole), bool)
    owners, shares, starts = [], [], []
    for shapes in whole.scene.shapes:
        pair, row = rows_of(firsts(shapes.owner, len(whole.scene.site.sources)), whole.source)
        pieces = cutter.refined(replace(take(shapes, row), owner=pair))
        is_point[pair] = False
        owners.append(pieces.owner)
        shares.append(pieces.share)
        starts.append(cutter.placed(pieces.owner, pieces.middles))
    pair = np.concatenate([np.flatnonzero(is_point), *owners])
    order = np.argsort(pair, kind="stable")
    start = take(joined(take(whole.start, is_point), *starts), order)
    return cutter.rays(pair[order], start, np.concatenate([whole.share[is_point], *shares])[order])


@dataclass(frozen=True)
class _Cutter:
    whole: Rays
    probe: Probe | None

    def placed(self, pair: Ints, points: Floats) -> Points:
        scene = self.whole.scene
        height_m = np.array([source.height for source in scene.site.sources], float)[self.whole.source[pair]]
        return scene.place(points[:, 0], points[:, 1], height_m, points[:, 2])

    def rays(self, pair: Ints, start: Points, share: Floats) -> Rays:
        whole = self.whole
        return Rays(
            whole.scene, pair, whole.source[pair], share, start, take(whole.end, pair), whole.at_facade[pair]
        )

    def refined(self, pieces: Pieces) -> Pieces:
        scene, pairs, done = self.whole.scene, len(self.whole), [take(pieces, np.empty(0, np.intp))]
        settled, soundings = np.zeros((1, pairs)), None
        while len(pieces.owner):
            size_m = pieces.sides_m.max(axis=0)
            distance_m = self.rays(
                pieces.owner, self.placed(pieces.owner, pieces.middles), pieces.share
            ).slant_m
            relative = size_m / distance_m
            halve = relative > _LARGEST
            if self.probe:
                halve |= (pieces.share > _LARGEST_SHARE_AMONG_OBSTACLES) & (relative > _WHOLE_AMONG_OBSTACLES)
                soundings = self._first_soundings(pieces) if soundings is None else soundings
                energy, doubt = _mean_and_range(soundings, may_hide_gap=relative > _NARROWEST_GAP)
                weight = pieces.share / distance_m**2
                total = settled + [sums(pieces.owner, weight * row, pairs) for row in energy]
                halve |= (weight * doubt > _MOST_DOUBT * total[:, pieces.owner]).any(axis=0)
                is_settled = ~halve | (size_m <= _SMALLEST_M)
                settled = settled + [sums(pieces.owner, weight * is_settled * row, pairs) for row in energy]
            halve &= size_m > _SMALLEST_M
            done.append(take(pieces, ~halve))
            parents = take(pieces, halve)
            pieces = parents.halved()
            if soundings is not None and halve.any():
                soundings = self._next_soundings(parents, soundings[halve], pieces)
        pieces = joined(*done)
        for _ in range(scene.halvings * (pieces.corners.shape[1] - 1)):
            pieces = pieces.halved()
        return pieces

    def _first_soundings(self, pieces: Pieces) -> Floats:
        """(pieces, corners and then the middle, sounding)."""
        return self._sounded(pieces.owner, np.concatenate([pieces.corners, pieces.middles[:, None]], axis=1))

    def _next_soundings(self, parents: Pieces, soundings: Floats, halves: Pieces) -> Floats:
        """The halves keep their parent's corners. A line is cut at its middle, which is known too."""
        points = halves.middles.reshape(-1, 2, 3)
        if is_area := parents.corners.shape[1] == 3:
            points = np.concatenate([points, halves.corners[::2, 1:2]], axis=1)
        new = self._sounded(parents.owner, points)
        at_corners = of_halves(parents.turned(soundings[:, :-1]), (new if is_area else soundings)[:, -1])
        return np.concatenate([at_corners, new[:, :2].reshape(len(at_corners), 1, -1)], axis=1)

    def _sounded(self, pair: Ints, points: Floats) -> Floats:
        """From (pieces, points, x y elevation) to (pieces, points, sounding)."""
        assert self.probe
        pair, places, parts = pair.repeat(points.shape[1]), points.reshape(-1, 3), []
        for rows in np.array_split(np.arange(len(pair)), 1 + len(pair) // _PROBES_AT_ONCE):
            rays = self.rays(pair[rows], self.placed(pair[rows], places[rows]), np.ones(len(rows)))
            energy = self.probe(rays) * rays.slant_m**2
            parts.append(np.column_stack([*energy, _blockers(rays), _mirrors(rays), *_outer_screens(rays)]))
        return np.concatenate(parts).reshape(*points.shape[:2], -1)


def _mean_and_range(soundings: Floats, may_hide_gap: Bools) -> tuple[Floats, Floats]:
    """Of the energy times the distance squared over each piece, both (bands, pieces)."""
    by_point = soundings.transpose(1, 2, 0).copy()
    highest, lowest = by_point.max(axis=0), by_point.min(axis=0)
    differs = highest > lowest
    # A reflection that is screened at the probes may be free where it ends between them.
    gain = np.where(differs[_MIRRORS], _MOST_GAIN_BY_A_WALL, 1)
    gain[differs[_BLOCKERS]] = _MOST_GAIN_AT_A_SHADOW
    gain[differs[_FIRST_SCREEN] & differs[_LAST_SCREEN]] = _MOST_GAIN_IN_A_GAP
    most = np.maximum(highest[_ENERGY], np.minimum(gain * highest[_ENERGY], _HALF_SPACE) * may_hide_gap)
    return by_point[:, _ENERGY].mean(axis=0), most - lowest[_ENERGY]


def _blockers(rays: Rays) -> Floats:
    """A fingerprint of the screens and the terrain that block each ray."""
    edges = take(rays.edges, rays.above_ray_m() > TOUCH_M)
    return sums(edges.ray, begins_run(edges.ray, edges.screen) * (edges.screen + 3.0) ** 2, len(rays))


def _mirrors(rays: Rays) -> Floats:
    """A fingerprint of the walls that reflect each ray."""
    if "reflections" not in vars(rays):  # the method has not sought any
        return np.zeros(len(rays))
    found = rays.reflections
    return sums(found.rays.direct_ray[found.reflectors.ray], (found.reflectors.screen + 3.0) ** 2, len(rays))


def _outer_screens(rays: Rays) -> Floats:
    """(first last, rays): the obstacles that carry each rubber band, or -1."""
    edges = take(rays.edges, rays.carrying() & rays.edges.is_wall)
    is_first, obstacles = begins_run(edges.ray), np.full((2, len(rays)), -1.0)
    if len(edges.ray):
        for obstacle, chosen in zip(obstacles, (is_first, np.roll(is_first, -1)), strict=True):
            obstacle[edges.ray[chosen]] = rays.scene.walls.group[edges.screen[chosen]]
    return obstacles
