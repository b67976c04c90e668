"""The lateral routes in both conditions (2.5.6, and ISO/TR 17534-4)."""

from dataclasses import dataclass, replace

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats
from fieldkit.propagation.cnossos import witte
from fieldkit.propagation.cnossos.arcs import FAVOURABLE
from fieldkit.propagation.cnossos.diffraction import edge_losses
from fieldkit.propagation.geometry import STRAIGHT, Curve, Detours, Rays
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.legs import NO_CORNERS
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import begins_run, sums


@dataclass(frozen=True)
class Side:
    """Routes round one side. ``rays.parent`` gives each one's direct ray."""

    rays: Rays
    detours: Detours
    holds: dict[Curve, Bools]
    """In each condition, whether each route is one of its routes."""

    @cached_property
    def gain(self) -> Floats:
        """10^(-Δdif/10) by (octaves, routes). The legs are straight in both conditions."""
        return 1 / edge_losses(self.detours.difference_m, self.detours.between_m)


def sides_of(rays: Rays, is_extended: bool) -> list[Side]:
    """Of point sources only: the pieces of a line or an area have no lateral routes.

    The curved ray is mostly blocked by the same screens as the straight one, or by none. Its routes are
    sought anew only where that is not so.
    """
    is_point = np.array([source.shape is None for source in rays.scene.site.sources], bool)[rays.source]
    among_plant = is_extended and witte.has_plant(rays)
    is_blocked, is_alike = _compare_blocking(rays)
    is_alike &= not among_plant
    sides = []
    for curve, chosen in ((STRAIGHT, is_point), (FAVOURABLE, is_point & is_blocked & ~is_alike)):
        if not len(number := np.flatnonzero(chosen)):
            continue
        some = rays if chosen.all() else rays.by_way_of(number, NO_CORNERS, "direct")
        for side in (witte.without_plant_screens(some, curve) if among_plant else some).sides(
            "cnossos", curve
        ):
            parent = number[side.detours.ray]
            is_straight = np.full(len(parent), curve == STRAIGHT)
            holds = {STRAIGHT: is_straight, FAVOURABLE: ~is_straight | is_alike[parent]}
            sides.append(Side(replace(side.rays, parent=parent), side.detours, holds))
    return [side for side in sides if len(side.rays)]


def _compare_blocking(rays: Rays) -> tuple[Bools, Bools]:
    """Whether anything blocks each ray when it is curved, and whether the same blocks it when straight."""
    edges = rays.edges
    straight, curved = (rays.above_ray_m(curve) > TOUCH_M for curve in (STRAIGHT, FAVOURABLE))
    # The two edges of a roof follow each other, and either is enough to make the building an obstacle.
    begins = begins_run(edges.ray, edges.screen)
    obstacle, ray = np.cumsum(begins) - 1, edges.ray[begins]
    straight, curved = (sums(obstacle, blocks, len(ray)) > 0 for blocks in (straight, curved))
    return sums(ray, curved, len(rays)) > 0, sums(ray, straight != curved, len(rays)) == 0
