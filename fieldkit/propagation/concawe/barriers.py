"""Which edge governs a ray, and what it does to K5 and K6 (section 5.1.6)."""

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.acoustics.decibels import for_comparison
from fieldkit.propagation.concawe.attenuation import barrier_attenuation, height_parameter
from fieldkit.propagation.geometry import Rays
from fieldkit.propagation.geometry.ragged import begins_run


def screening(rays: Rays) -> tuple[Floats, Floats]:
    """K6 by (rays, octaves), and each ray's gamma."""
    edges, ray, height_m, above_m = rays.edges, rays.edges.ray, rays.edge_heights_m, rays.above_ray_m()
    to_receiver_m = rays.horizontal_m[ray] - edges.from_source_m
    over_top_m = np.hypot(edges.from_source_m, edges.elevation_m - rays.start.elevation_m[ray]) + np.hypot(
        to_receiver_m, edges.elevation_m - rays.end.elevation_m[ray]
    )
    breaks_sight = for_comparison(above_m) > 0
    difference_m = np.where(breaks_sight, 1, -1) * np.maximum(over_top_m - rays.slant_m[ray], 0)

    # Maekawa's chart gives nearly 5 dB for a kerb far from both ends; scaling by its height removes that.
    share = np.where(edges.is_terrain, 0, np.clip(height_m / np.maximum(height_m - above_m, 1e-9), 0, 1))
    share[breaks_sight] = 1
    k6_db = np.zeros((len(OCTAVES), len(rays))).T
    for band, of_edges_db in enumerate(barrier_attenuation(difference_m).T):
        np.maximum.at(k6_db[:, band], ray, share * of_edges_db)
    decks = rays.round_decks
    k6_db[decks.ray] = np.maximum(k6_db[decks.ray], barrier_attenuation(decks.difference_m))

    # Behind an edge that breaks the line of sight and stands above the source, the edge is the new source.
    # Of two that screen equally, the one nearer the receiver counts, which gives the higher level.
    best = _first_of_highest(ray, for_comparison(difference_m), -to_receiver_m)
    is_higher = for_comparison(height_m - rays.source_height_m[ray]) > 0
    governs = best[(breaks_sight & is_higher & ~edges.is_terrain)[best]]
    gamma = height_parameter(rays.source_height_m, rays.receiver_height_m, rays.horizontal_m)
    gamma[ray[governs]] = height_parameter(height_m, rays.receiver_height_m[ray], to_receiver_m)[governs]
    return k6_db, gamma


def _first_of_highest(ray: Ints, *keys: Floats) -> Ints:
    """For each ray that has edges, the one with the highest keys. The first key weighs most."""
    best = np.arange(len(ray))
    for key in keys:
        highest = np.full(ray.max(initial=0) + 1, -np.inf)
        np.maximum.at(highest, ray[best], key[best])
        best = best[key[best] == highest[ray[best]]]
    return best[begins_run(ray[best])]
