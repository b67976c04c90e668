"""The direct, lateral and reflected rays, with what each loses in each condition whatever the air."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats
from fieldkit.acoustics.decibels import for_comparison
from fieldkit.propagation.cnossos import witte
from fieldkit.propagation.cnossos.boundary import boundary_gains, diffraction_working, whole_ground
from fieldkit.propagation.cnossos.diffraction import retrodiffraction_losses
from fieldkit.propagation.cnossos.sections import differences_over_reflectors
from fieldkit.propagation.cnossos.sides import sides_of
from fieldkit.propagation.geometry import Curve, Rays, Reflections
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.ragged import begins_run, sums

SMALLEST_REFLECTOR_M = 0.5

# A ray that runs level from one top to another has a path difference of 0 but for rounding.
_GRAZING_M = 1e-9
_NOTHING_DB = np.zeros((1, 1))


@dataclass(frozen=True)
class Losses:
    """Of a set of rays in one condition."""

    gains: Mapping[str, Floats]
    """10^(-A/10) by (octaves, rays), for each term that applies."""
    exists: Bools
    """Whether there is such a ray in this condition."""

    @cached_property
    def total(self) -> Floats:
        return reduce(np.multiply, self.gains.values())

    @property
    def arriving(self) -> Floats:
        return self.total if self.exists.all() else self.total * self.exists


@dataclass(frozen=True)
class Route:
    rays: Rays
    distance_m: Floats
    """For the divergence."""
    length_m: Floats
    """For the air."""
    absorption_db: Floats
    """10 lg(1 - alpha) of the reflectors; it broadcasts to (rays, octaves)."""
    losses: Callable[[Curve], Losses]
    working: Callable[[Curve], Mapping[str, Floats]] = lambda _: {}


def routes_of(rays: Rays, is_extended: bool) -> list[Route]:
    """The direct rays first. Losses are worked out when first needed, and then kept with ``rays``."""
    scene = rays.scene

    def over_top(own: Rays, absorption_db: Floats, losses: Callable[[Rays, bool, Curve], Losses]) -> Route:
        kept, working = partial(rays.once, losses, is_extended), partial(_working, own, is_extended)
        return Route(own, own.slant_m, own.slant_m, absorption_db, kept, working)

    routes = [over_top(rays, _NOTHING_DB, _direct_losses)]
    if scene.site.screens and scene.lateral:
        for number, side in enumerate(rays.once(sides_of, is_extended)):
            direct_m = rays.slant_m[side.rays.parent]
            kept = partial(rays.once, _lateral_losses, number, is_extended)
            routes.append(Route(side.rays, direct_m, direct_m + side.detours.difference_m, _NOTHING_DB, kept))
    if scene.site.screens and scene.reflections and len(rays.reflections.rays):
        routes.append(over_top(rays.reflections.rays, rays.once(_absorption), _reflected_losses))
    return routes


def _direct_losses(rays: Rays, is_extended: bool, curve: Curve) -> Losses:
    ground, edges = boundary_gains(_as_screened(rays, is_extended, curve), curve)
    gains = {"Aground": ground, "Ddif": edges, **_volumes(rays, is_extended, curve)}
    return Losses(gains, np.ones(len(rays), bool))


def _lateral_losses(direct: Rays, number: int, is_extended: bool, curve: Curve) -> Losses:
    """The ground of the whole route, and Δdif with no cap."""
    side = direct.once(sides_of, is_extended)[number]
    gains = {"Aground": whole_ground(side.rays, curve), "Ddif": side.gain}
    return Losses(gains | _volumes(side.rays, is_extended, curve), side.holds[curve])


def _reflected_losses(direct: Rays, is_extended: bool, curve: Curve) -> Losses:
    """A ray that passes over the top of a wall is not reflected."""
    found = direct.reflections
    rays = _as_screened(found.rays, is_extended, curve)
    (ground, edges), difference_m = (
        boundary_gains(rays, curve),
        differences_over_reflectors(rays, found, curve),
    )
    tops = _over_walls(found, 1 / retrodiffraction_losses(difference_m))
    gains = {"Aground": ground, "Ddif": edges, "Dretrodif": tops, **_volumes(found.rays, is_extended, curve)}
    return Losses(gains, sums(found.reflectors.ray, difference_m <= _GRAZING_M, len(rays)) == 0)


def _absorption(direct: Rays) -> Floats:
    """Minus infinity for a wall that is too small. A round tank also spreads what it reflects."""
    found = direct.reflections
    size_m = np.minimum(found.reflectors.length_m, found.reflectors.top_m - found.ground_m)
    share = found.divergence * (for_comparison(size_m) >= SMALLEST_REFLECTOR_M)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(_over_walls(found, found.rho.T * share)).T


def _over_walls(found: Reflections, gain: Floats) -> Floats:
    """The product over each ray's reflectors, from (octaves, reflectors) to (octaves, rays)."""
    if gain.shape[1] == len(found.rays):
        return np.ascontiguousarray(gain)
    return np.multiply.reduceat(gain, np.flatnonzero(begins_run(found.reflectors.ray)), axis=1)


def _working(rays: Rays, is_extended: bool, curve: Curve) -> dict[str, Floats]:
    return diffraction_working(_as_screened(rays, is_extended, curve), curve)


def _as_screened(rays: Rays, is_extended: bool, curve: Curve) -> Rays:
    return witte.without_plant_screens(rays, curve) if is_extended and witte.has_plant(rays) else rays


def _volumes(rays: Rays, is_extended: bool, curve: Curve) -> dict[str, Floats]:
    return witte.volume_gains(rays, curve) if is_extended else {}
