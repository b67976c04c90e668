"""The ways over and round the obstacles that each method takes, for one direct ray."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.propagation import hmri
from fieldkit.propagation.cnossos.arcs import FAVOURABLE
from fieldkit.propagation.geometry import STRAIGHT, Curve, Rays
from fieldkit.propagation.hmri.obstacles import screens_of
from fieldkit.propagation.hmri.screens import NONE
from fieldkit.propagation.iso9613.screening import near_sides


@dataclass(frozen=True)
class Routes:
    curve: Curve
    tops: Floats
    """(edges, distance elevation): what the way over the top touches."""
    sides: list[Floats] = field(default_factory=list)
    """For each way round (corners, along and to the left), unless it is a ray with terms of its own."""


def routes_of(method: str, rays: Rays, ray: int) -> Routes:
    """A method that is not named here is drawn with a straight ray and a band over the edges."""
    draw = next((draw for family, draw in _BY_FAMILY.items() if method.startswith(family)), None)
    return draw(rays, ray) if draw else _band(STRAIGHT, rays, ray)


def _carrying(curve: Curve, rays: Rays, ray: int) -> Ints:
    first, end = np.searchsorted(rays.edges.ray, [ray, ray + 1])
    return first + np.flatnonzero(rays.carrying(curve)[first:end])


def _band(curve: Curve, rays: Rays, ray: int) -> Routes:
    edge = _carrying(curve, rays, ray)
    return Routes(curve, np.column_stack([rays.edges.from_source_m[edge], rays.edges.elevation_m[edge]]))


def _band_under_an_arc(rays: Rays, ray: int) -> Routes:
    """The homogeneous way over the top. The favourable one, drawn in straight lines, could cut a roof."""
    return Routes(FAVOURABLE, _band(STRAIGHT, rays, ray).tops)


def _one_edge(rays: Rays, ray: int) -> Routes:
    tops = _band(STRAIGHT, rays, ray).tops
    ends = (0, rays.start.elevation_m[ray]), (rays.horizontal_m[ray], rays.end.elevation_m[ray])
    way_m = sum(np.linalg.norm(tops - end, axis=1) for end in ends)
    return Routes(STRAIGHT, tops[np.argsort(way_m)[-1:]])


def _band_and_hulls(rays: Rays, ray: int) -> Routes:
    start, end = rays.plan(ray) @ (1, 1j)
    sides = []
    for side in near_sides(rays):
        for number in np.flatnonzero(side.detours.ray == ray).tolist():
            corners = (side.rays.plan(number)[1:-1] @ (1, 1j) - start) * abs(end - start) / (end - start)
            sides.append(np.column_stack([corners.real, corners.imag]))
    return Routes(STRAIGHT, _band(STRAIGHT, rays, ray).tops, sides)


def _band_and_ends(rays: Rays, ray: int) -> Routes:
    edge, ends = _carrying(hmri.CURVE, rays, ray), rays.screen_ends
    return Routes(
        hmri.CURVE, _band(hmri.CURVE, rays, ray).tops, _round(ends.along_m[edge], ends.across_m[edge])
    )


def _screens_that_count(rays: Rays, ray: int) -> Routes:
    """Those of the octave that is screened most."""
    found = rays.once(screens_of)
    band, tops = found.db[ray].argmax(), found.tops
    top = np.setdiff1d([found.first[ray, band], found.last[ray, band]], [NONE])
    over = np.column_stack([tops.along_m[top], tops.top_z[top]])
    return Routes(hmri.CURVE, over, _round(tops.ends_along_m[top], tops.ends_aside_m[top]))


def _round(along_m: Floats, aside_m: Floats) -> list[Floats]:
    """From each screen's left and right end."""
    corners = np.column_stack([along_m.ravel(), (aside_m * (1, -1)).ravel()])
    return list(np.unique(corners[np.isfinite(corners).all(axis=1)], axis=0)[:, None])


_BY_FAMILY: dict[str, Callable[[Rays, int], Routes]] = {
    "concawe": _one_edge,
    "iso9613": _band_and_hulls,
    "nordic": _band_and_ends,
    "hmri": _screens_that_count,
    "cnossos": _band_under_an_arc,
}
