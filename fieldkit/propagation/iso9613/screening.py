"""Abar, from the routes over the top and round the sides (7.4)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.acoustics.decibels import to_energy
from fieldkit.propagation.geometry import STRAIGHT, Detours, Rays, Side
from fieldkit.propagation.geometry.ragged import add_by_owner
from fieldkit.propagation.iso9613 import attenuation, edition_2024

WIDEST_SIDE_PER_TOP = 8

OverTop = Callable[[Detours, Floats], Floats]
"""Dz before its cap, from the routes and their rays' lengths. Round the sides the editions agree."""


@dataclass(frozen=True)
class Screening:
    abar_db: Floats
    dz_db: dict[str, tuple[Ints, Floats]]
    """By route: the rays that have it, and their Dz."""

    def working(self) -> dict[str, Floats]:
        rows = {f"Dz,{route}": np.full(self.abar_db.shape, np.nan) for route in self.dz_db}
        for row, (ray, dz_db) in zip(rows.values(), self.dz_db.values(), strict=True):
            row[ray] = dz_db
        return rows


def over_top_1996(top: Detours, distance_m: Floats) -> Floats:
    k_met = attenuation.meteorological_factor(top.first_m, top.last_m, distance_m, top.difference_m)
    return attenuation.diffraction(top.difference_m, top.between_m, k_met)


def over_top_2024(top: Detours, distance_m: Floats) -> Floats:
    return edition_2024.diffraction(top.first_m, top.between_m, top.last_m, distance_m, top.difference_m)


def screening(rays: Rays, agr_db: Floats, over_top: OverTop) -> Screening:
    """Over the top, screening takes the place of a positive Agr, and a negative Agr is kept."""
    top = rays.over_top
    most_db = np.where(top.between_m > 0, attenuation.MOST_MULTIPLE_DB, attenuation.MOST_SINGLE_DB)
    top_db = np.minimum(over_top(top, rays.slant_m[top.ray]), most_db[:, None])
    routes = {"top": (top.ray, top_db)}
    together_db = np.maximum(top_db.T - np.maximum(agr_db.T.take(top.ray, axis=1), 0), 0)
    if rays.scene.lateral and rays.route == "direct":
        passed, row = np.ascontiguousarray(to_energy(-together_db)), np.empty(len(rays), np.intp)
        row[top.ray] = np.arange(len(top.ray))
        for name, side in zip(("left", "right"), near_sides(rays), strict=True):
            way = side.detours
            routes[name] = way.ray, attenuation.diffraction(way.difference_m, way.between_m)
            add_by_owner(row[way.ray], np.ones(len(way.ray)), to_energy(-routes[name][1].T), passed)
        together_db = np.maximum(-10 * np.log10(passed), 0)
    abar_db = np.zeros((len(OCTAVES), len(rays)))
    add_by_owner(top.ray, np.ones(len(top.ray)), together_db, abar_db)
    return Screening(abar_db.T, routes)


def near_sides(rays: Rays) -> tuple[Side, Side]:
    """A side that strays from the ray more than eight times as far as the top does is dropped."""
    return rays.sides("iso", STRAIGHT, WIDEST_SIDE_PER_TOP)
