"""What the formulas need of each ray's unfolded section. None of it depends on the band or the air."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import inlined, kernel
from fieldkit.propagation.cnossos.arcs import Point, arc_length, path_difference
from fieldkit.propagation.cnossos.diffraction import Differences
from fieldkit.propagation.cnossos.ground import Spans
from fieldkit.propagation.cnossos.planes import (
    Plane,
    Profile,
    distance_along,
    height_above,
    image_in,
    mean_plane,
)
from fieldkit.propagation.geometry import Curve, Rays, Reflections
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import firsts

# -λ/20 at 31.5 Hz: a ray that clears its edge by more is diffracted in no band.
_LEAST_DIFFERENCE_M = -0.54
_SOURCE, _SOURCE_IMAGE, _RECEIVER, _RECEIVER_IMAGE, _FIRST_EDGE, _LAST_EDGE, _POINTS = range(7)


@dataclass(frozen=True)
class Screened:
    """The rays that an edge blocks, or comes near enough to diffract."""

    ray: Ints
    differences: Differences
    source_side: Spans
    receiver_side: Spans


class _Surface(NamedTuple):
    profile: Profile
    length_m: Floats
    source_m: Floats
    receiver_m: Floats
    """The elevations of the ends."""


class _Edges(NamedTuple):
    first: Ints
    u_m: Floats
    z_m: Floats
    first_corner: Ints
    corner: Ints
    """The edges that carry the rubber bands."""
    curvature: Floats
    """Of each ray."""


def whole_spans(rays: Rays) -> Spans:
    """From the source to the receiver."""
    table = np.empty((len(Spans._fields), len(rays)))
    _measure_wholes(rays.once(_surface), table)
    return Spans(*table)


def screened_rays(rays: Rays, curve: Curve) -> Screened:
    edges = rays.once(_edges, curve)
    most = np.count_nonzero(np.diff(edges.first))
    ray, between_m, states = np.empty(most, np.intp), np.empty(most), np.empty((3, most), bool)
    sides, points, count = np.empty((2, len(Spans._fields), most)), np.empty((_POINTS, 2, most)), 0
    if most:
        count = _measure_screened(rays.once(_surface), edges, ray, between_m, states, points, *sides)
    lengths_m = np.empty((4, count))
    if count:
        _fill_differences(points, between_m, edges.curvature[ray[:count]], lengths_m)
    sr_m, s1r_m, sr1_m, s1r1_m = lengths_m
    differences = Differences(sr_m, s1r_m, sr1_m, s1r1_m, between_m[:count], *states[:, :count])
    return Screened(ray[:count], differences, Spans(*sides[0, :, :count]), Spans(*sides[1, :, :count]))


def differences_over_reflectors(rays: Rays, reflections: Reflections, curve: Curve) -> Floats:
    """δ in m over each reflector's top, between the diffracting edges next to it or else the ray's ends."""
    at = reflections.reflectors
    difference_m = np.empty(len(at.ray))
    given = (at.ray, reflections.from_source_m, at.top_m)
    _measure_reflectors(rays.once(_surface), rays.once(_edges, curve), *given, difference_m)
    return difference_m


def _surface(rays: Rays) -> _Surface:
    z, g = rays.surface
    profile = Profile(z.first, *map(np.ascontiguousarray, (z.from_m, z.to_m, z.value, z.slope, g.value)))
    ends = rays.horizontal_m, rays.start.elevation_m, rays.end.elevation_m
    return _Surface(profile, *map(np.ascontiguousarray, ends))


def _edges(rays: Rays, curve: Curve) -> _Edges:
    edges = rays.edges
    u_m, z_m = map(np.ascontiguousarray, (edges.from_source_m, edges.elevation_m))
    curvature = 1 / curve.radius_m(rays.slant_m)
    corner = np.flatnonzero(rays.carrying(curve))
    return _Edges(rays.first_edge, u_m, z_m, firsts(edges.ray[corner], len(rays)), corner, curvature)


@inlined
def _ends(surface: _Surface, ray: int) -> tuple[Point, Point]:
    return (0.0, surface.source_m[ray]), (surface.length_m[ray], surface.receiver_m[ray])


@inlined
def _edge(edges: _Edges, edge: int) -> Point:
    return edges.u_m[edge], edges.z_m[edge]


@inlined
def _measure_span(surface: _Surface, ray: int, a: Point, b: Point, spans: Floats, row: int) -> Plane:
    """Write a column in the order of the fields of Spans. A point under the plane has height 0."""
    plane = mean_plane(surface.profile, ray, a[0], b[0])
    spans[0, row], spans[1, row] = max(height_above(plane, a), 0.0), max(height_above(plane, b), 0.0)
    spans[2, row], spans[3, row] = distance_along(plane, a, b), plane.g
    spans[4, row] = plane.g if a[0] else surface.profile.g[surface.profile.first[ray]]
    return plane


@kernel
def _measure_wholes(surface: _Surface, spans: Floats) -> None:
    for ray in range(len(surface.length_m)):
        source, receiver = _ends(surface, ray)
        _measure_span(surface, ray, source, receiver, spans, ray)


@inlined
def _hull(edges: _Edges, ray: int) -> tuple[int, int, float]:
    """The first and the last edge that block a ray, or -1, and e, the length of the arcs between them."""
    first, end, between_m = edges.first_corner[ray], edges.first_corner[ray + 1], 0.0
    if first == end:
        return -1, -1, 0.0
    for at in range(first + 1, end):
        before, after = _edge(edges, edges.corner[at - 1]), _edge(edges, edges.corner[at])
        between_m += arc_length(before, after, edges.curvature[ray])
    return edges.corner[first], edges.corner[end - 1], between_m


@inlined
def _nearest_edge(edges: _Edges, ray: int, source: Point, receiver: Point) -> int:
    """Under a clear ray: the edge with the largest δ, or -1 if none is near."""
    nearest, largest_m = -1, _LEAST_DIFFERENCE_M
    for edge in range(edges.first[ray], edges.first[ray + 1]):
        difference_m = path_difference(source, _edge(edges, edge), receiver, edges.curvature[ray])
        if difference_m > largest_m:
            nearest, largest_m = edge, difference_m
    return nearest


@inlined
def _difference(a: Point, first: Point, last: Point, between_m: float, b: Point, curvature: float) -> float:
    """δ in m over one edge or several."""
    if not between_m:
        return path_difference(a, first, b, curvature)
    over_m = arc_length(a, first, curvature) + between_m + arc_length(last, b, curvature)
    return over_m - arc_length(a, b, curvature)


@kernel
def _measure_screened(
    surface: _Surface,
    edges: _Edges,
    found: Ints,
    edges_m: Floats,
    states: Bools,
    points: Floats,
    source_side: Floats,
    receiver_side: Floats,
) -> int:
    """Write a column for each screened ray, and count them. ``states`` are the last fields of Differences."""
    row = 0
    for ray in range(len(surface.length_m)):
        source, receiver = _ends(surface, ray)
        head, tail, between_m = _hull(edges, ray)
        is_blocked = head >= 0
        if not is_blocked:
            head = tail = _nearest_edge(edges, ray, source, receiver)
        if head < 0:
            continue
        first, last = _edge(edges, head), _edge(edges, tail)
        before = _measure_span(surface, ray, source, first, source_side, row)
        after = _measure_span(surface, ray, last, receiver, receiver_side, row)
        # A part of a line or an area inside a building must not escape as an image above the roof.
        is_inside = source[1] < surface.profile.z_m[surface.profile.first[ray]] - TOUCH_M
        source_image = source if is_inside else image_in(before, source)
        for at, point in enumerate((source, source_image, receiver, image_in(after, receiver), first, last)):
            points[at, 0, row], points[at, 1, row] = point
        edges_m[row], states[0, row], found[row] = between_m, is_blocked, ray
        states[1, row], states[2, row] = height_above(before, source) < 0, height_above(after, receiver) < 0
        row += 1
    return row


@kernel
def _fill_differences(points: Floats, between_m: Floats, curvature: Floats, lengths_m: Floats) -> None:
    """δ from S and from S' to R, and then to R'. In a loop of their own, they are worked out on vectors."""
    first, last = points[_FIRST_EDGE], points[_LAST_EDGE]
    for route in range(len(lengths_m)):
        a, b, row = points[_SOURCE + route % 2], points[_RECEIVER + route // 2], lengths_m[route]
        for at in range(len(row)):
            edges = (first[0, at], first[1, at]), (last[0, at], last[1, at])
            ends = (a[0, at], a[1, at]), (b[0, at], b[1, at])
            row[at] = _difference(ends[0], edges[0], edges[1], between_m[at], ends[1], curvature[at])


@kernel
def _measure_reflectors(
    surface: _Surface, edges: _Edges, of_ray: Ints, at_m: Floats, top_m: Floats, difference_m: Floats
) -> None:
    for row in range(len(of_ray)):
        ray = of_ray[row]
        before, after = _ends(surface, ray)
        for edge in edges.corner[edges.first_corner[ray] : edges.first_corner[ray + 1]]:
            if edges.u_m[edge] < at_m[row]:
                before = _edge(edges, edge)
            else:
                after = _edge(edges, edge)
                break
        difference_m[row] = path_difference(before, (at_m[row], top_m[row]), after, edges.curvature[ray])
