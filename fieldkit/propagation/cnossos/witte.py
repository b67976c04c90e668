"""What R. Witte's "CNOSSOS and industrial noise" (Euronoise 2018) would add to the method."""

from dataclasses import replace

import numpy as np

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.decibels import for_comparison, to_energy
from fieldkit.propagation import hmri
from fieldkit.propagation.geometry import STRAIGHT, Curve, Rays
from fieldkit.propagation.geometry.ragged import firsts, rows_of, sums, take
from fieldkit.propagation.hmri.volumes import plant_attenuation, plant_coefficients
from fieldkit.propagation.iso9613.annex_a import foliage_attenuation
from fieldkit.propagation.iso9613.volumes import ARCHED

_ON_THE_OUTLINE_M = 0.01

# In favourable conditions each borrowed term keeps the ray of its own method.
_FOLIAGE_RAY, _PLANT_RAY = ARCHED, hmri.CURVE


def volume_gains(rays: Rays, curve: Curve) -> dict[str, Floats]:
    """The gains of ISO 9613-2's foliage and HMRI's industrial terrain, by (octaves, rays)."""
    trees, plants = (
        rays.through("foliage", _own(curve, _FOLIAGE_RAY)),
        rays.through("plant", _own(curve, _PLANT_RAY)),
    )
    t_db_m, dmax_db = (of_area[plants.area] for of_area in plant_coefficients(rays.scene.site.areas))
    foliage_db = foliage_attenuation(for_comparison(sums(trees.ray, trees.length_m, len(rays))))
    plant_db = plant_attenuation(plants.ray, plants.length_m, t_db_m, dmax_db, len(rays))
    return {"Afol": to_energy(-foliage_db.T), "Aterrain": to_energy(-plant_db.T)}


def has_plant(rays: Rays) -> bool:
    return len(rays.scene.volumes["plant"][0]) > 0


def without_plant_screens(rays: Rays, curve: Curve) -> Rays:
    """The same rays, blind to the screens inside each plant that gives them Aterrain."""
    edges, plants = rays.edges, rays.through("plant", _own(curve, _PLANT_RAY))
    edge, passage = rows_of(firsts(plants.ray, len(rays)), edges.ray)
    at_m = edges.from_source_m[edge]
    is_inside = np.minimum(at_m - plants.from_m[passage], plants.to_m[passage] - at_m) > _ON_THE_OUTLINE_M
    is_left_out = (sums(edge, is_inside, len(edges.ray)) > 0) & edges.is_wall
    if is_left_out.any():
        rays = replace(rays)
        vars(rays)["edges"] = take(edges, ~is_left_out)  # in place of those that it would cut for itself
    return rays


def _own(curve: Curve, favourable: Curve) -> Curve:
    return STRAIGHT if curve == STRAIGHT else favourable
