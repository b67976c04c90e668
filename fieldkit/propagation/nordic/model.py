"""Lp = Lw + ΔLΦ + ΔLd + ΔLa + ΔLr + ΔLs + ΔLv + ΔLg + ΔLi, for each source and mirror source (2.1, 4.1.1)."""

import numpy as np

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.propagation.geometry import Paths, Rays
from fieldkit.propagation.measured import DOWNWIND
from fieldkit.propagation.method import Conditions, Kind, Method, Sheet, Symbol
from fieldkit.propagation.nordic import air
from fieldkit.propagation.nordic.section import mirror_correction, section_of
from fieldkit.propagation.nordic.window import outside_nordic_weather

_LITTLE_KNOWN_BEYOND_M = 1000

SYMBOLS = {
    "dLPhi": Symbol("directivity", Kind.DIRECTIVITY),
    "dLd": Symbol("divergence", Kind.SPREADING),
    "dLa": Symbol("air absorption", Kind.AIR),
    "dLr": Symbol("reflecting obstacles", Kind.REFLECTION),
    "dLs": Symbol("screening", Kind.SCREENING),
    "dLv": Symbol("vegetation", Kind.VEGETATION_AND_PLANT),
    "dLg": Symbol("ground", Kind.GROUND),
    "dLi": Symbol("internal scattering", Kind.VEGETATION_AND_PLANT),
    "dLg,s": Symbol("ground in the source part", Kind.GROUND),
    "dLg,i": Symbol("ground in the immission point part", Kind.GROUND),
    "dLg,c": Symbol("ground in the central part", Kind.GROUND),
}


def _sheets(paths: Paths, rays: Rays, conditions: Conditions) -> list[Sheet]:
    sheets = [_sheet(paths, rays, conditions, np.zeros((1, 1)))]
    if rays.scene.reflections and rays.scene.site.screens and len(rays.reflections.rays):
        sheets.append(_sheet(paths, rays.reflections.rays, conditions, rays.once(mirror_correction)))
    return sheets


def _sheet(paths: Paths, rays: Rays, conditions: Conditions, mirror_db: Floats) -> Sheet:
    section = rays.once(section_of)
    corrections = {
        "dLPhi": paths.directivity_db(rays),
        "dLd": air.divergence(rays.slant_m)[:, None],
        "dLa": air.air_correction(_air_db_m(paths, rays, conditions), rays.slant_m),
        "dLr": mirror_db,
        "dLs": section.screen_db,
        "dLv": section.vegetation_db,
        "dLg": section.ground_db,
        "dLi": section.scattering_db,
    }
    flags = {f"over {_LITTLE_KNOWN_BEYOND_M} m": rays.slant_m > _LITTLE_KNOWN_BEYOND_M, **section.flags}
    return Sheet(rays, corrections, {}, flags=flags, working=section.ground_parts_db.copy)


def _air_db_m(paths: Paths, rays: Rays, conditions: Conditions) -> Floats:
    """It broadcasts to (weathers, rays, octaves)."""
    if conditions.air == "table":
        return air.PLANNING_AIR_DB_M
    frequency_hz = [air.absorbed_frequencies(source.tones_hz) for source in paths.site.sources]
    weather = conditions.temperature_c[:, None, None], conditions.humidity_pct[:, None, None]
    return air.air_coefficient(np.reshape(frequency_hz, (-1, len(OCTAVES))), *weather)[:, rays.source]


METHODS = (
    Method(
        "nordic",
        "Nordic general prediction method",
        _sheets,
        SYMBOLS,
        DOWNWIND,
        extrapolated_bands=("31.5",),
        citation="Environmental noise from industrial plants, Danish Acoustical Laboratory report 32, 1982",
        reflects=True,
        settings=("air", "reflections", "lateral"),
        volumes=("foliage", "plant"),
        unfit=outside_nordic_weather,
    ),
)
