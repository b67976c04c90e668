"""The downwind level of each source and each of its images: Lw + Dc - (Adiv + Aatm + Agr + Abar + Amisc)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fieldkit.acoustics.air import air_absorption
from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVES, exact_frequency
from fieldkit.propagation.geometry import Paths, Rays
from fieldkit.propagation.iso9613 import attenuation, chimney, ground
from fieldkit.propagation.iso9613.meteorology import meteorological_correction
from fieldkit.propagation.iso9613.reflection import reflection_gain
from fieldkit.propagation.iso9613.screening import OverTop, Screening, over_top_1996, over_top_2024, screening
from fieldkit.propagation.iso9613.volumes import miscellaneous
from fieldkit.propagation.measured import DOWNWIND, only_downwind
from fieldkit.propagation.method import Conditions, Kind, LongTermCorrection, Method, Sheet, Symbol

VALIDATED_UP_TO_M = 1000.0

SYMBOLS = {
    "Dc": Symbol("directivity", Kind.DIRECTIVITY),
    "DOmega": Symbol("reflection from the ground near the source", Kind.GROUND),
    "10 lg rho": Symbol("reflection from walls", Kind.REFLECTION),
    "Adiv": Symbol("geometrical divergence", Kind.SPREADING),
    "Aatm": Symbol("atmospheric absorption", Kind.AIR),
    "Agr": Symbol("ground", Kind.GROUND),
    "Abar": Symbol("screening", Kind.SCREENING),
    "Amisc": Symbol("foliage, plant and housing", Kind.VEGETATION_AND_PLANT),
    "Cmet": Symbol("from downwind to the long term", Kind.WEATHER),
    "As": Symbol("ground in the source region", Kind.GROUND),
    "Ar": Symbol("ground in the receiver region", Kind.GROUND),
    "Am": Symbol("ground in the middle region", Kind.GROUND),
    "Kgeo": Symbol("share of the ground effect that is left, a ratio", Kind.GROUND),
    "Dz,top": Symbol("diffraction over the top", Kind.SCREENING),
    "Dz,left": Symbol("diffraction round the left", Kind.SCREENING),
    "Dz,right": Symbol("diffraction round the right", Kind.SCREENING),
    "Afol": Symbol("foliage", Kind.VEGETATION_AND_PLANT),
    "Asite": Symbol("industrial installations", Kind.VEGETATION_AND_PLANT),
    "Ahous": Symbol("housing, beyond what the ground takes", Kind.VEGETATION_AND_PLANT),
}


@dataclass(frozen=True)
class _Variant:
    ground: Callable[[Rays, ground.Mounted], ground.GroundEffect]
    over_top: OverTop
    has_chimneys: bool = False


def _sheets(variant: _Variant, paths: Paths, rays: Rays, conditions: Conditions) -> list[Sheet]:
    air_db_km = air_absorption(
        exact_frequency(OCTAVES), conditions.temperature_c[:, None], conditions.humidity_pct[:, None]
    )
    sheets = [_sheet(variant, paths, rays, air_db_km, np.zeros((1, 1)))]
    if rays.scene.reflections and rays.scene.site.screens:
        images = rays.reflections
        sheets.append(_sheet(variant, paths, images.rays, air_db_km, reflection_gain(images)))
    if conditions.c0_db is None:
        return sheets
    c0_db = np.array(conditions.c0_db)
    return [replace(s, losses={**s.losses, "Cmet": _cmet(s.rays, c0_db)[:, None]}) for s in sheets]


def _sheet(variant: _Variant, paths: Paths, rays: Rays, air_db_km: Floats, rho_db: Floats) -> Sheet:
    effect, screened, volumes = rays.once(_in_any_air, variant, ground.mounted_on_decks(paths))
    dc_db = paths.directivity_db(rays)
    if variant.has_chimneys and any(source.chimney for source in paths.site.sources):
        dc_db = dc_db + _chimneys(paths, rays)
    losses = {
        "Adiv": attenuation.divergence(rays.slant_m)[:, None],
        "Aatm": attenuation.atmospheric_absorption(air_db_km, rays.slant_m),
        "Agr": effect.agr_db,
        "Abar": screened.abar_db,
        "Amisc": sum(volumes.values(), np.zeros((1, 1))),
    }
    return Sheet(
        rays,
        {"Dc": dc_db, **effect.gains, "10 lg rho": rho_db},
        losses,
        flags={"over 1000 m": rays.slant_m > VALIDATED_UP_TO_M} | effect.flags,
        working=lambda: effect.working | screened.working() | volumes,
    )


def _in_any_air(
    rays: Rays, variant: _Variant, mounted: ground.Mounted
) -> tuple[ground.GroundEffect, Screening, dict[str, Floats]]:
    effect = variant.ground(rays, mounted)
    return effect, screening(rays, effect.agr_db, variant.over_top), miscellaneous(rays, effect.agr_db)


def _chimneys(paths: Paths, rays: Rays) -> Floats:
    dc_db = np.zeros((len(rays), len(OCTAVES)))
    angle_deg = chimney.radiation_angle(rays.horizontal_m, rays.start.elevation_m - rays.end.elevation_m)
    for number, source in enumerate(paths.site.sources):
        if opening := source.chimney:
            own = rays.source == number
            ka = chimney.helmholtz_number(opening.diameter_m, opening.gas_temperature_c)
            dc_db[own] = chimney.chimney_directivity(angle_deg[own], ka)
    return dc_db


def _cmet(rays: Rays, c0_db: Floats) -> Floats:
    return meteorological_correction(c0_db, rays.horizontal_m, rays.source_height_m, rays.receiver_height_m)


def _method(name: str, title: str, variant: _Variant, caution: str = "") -> Method:
    return Method(
        name,
        title,
        partial(_sheets, variant),
        SYMBOLS,
        DOWNWIND,
        extrapolated_bands=("31.5",),
        citation="ISO 9613-2, Attenuation of sound during propagation outdoors, as ISO/TR 17534-3 reads it",
        caution=caution,
        reflects=True,
        settings=("reflections", "lateral", "c0"),
        volumes=("foliage", "plant", "housing"),
        has_chimneys=variant.has_chimneys,
        unfit=only_downwind,
        long_term=LongTermCorrection("Cmet", _cmet),
    )


GENERAL = _method("iso9613-2", "ISO 9613-2:1996", _Variant(ground.general_method, over_top_1996))
ALTERNATIVE = _method(
    "iso9613-2-alt",
    "ISO 9613-2:1996, alternative ground method",
    _Variant(ground.alternative_method, over_top_1996),
    caution="The alternative ground method of ISO 9613-2 is meant for A-weighted levels of sound without "
    "tones, over mostly porous ground.",
)
EDITION_2024 = _method(
    "iso9613-2-2024",
    "ISO 9613-2:2024",
    _Variant(ground.general_method_2024, over_top_2024, has_chimneys=True),
)
METHODS = (GENERAL, ALTERNATIVE, EDITION_2024)
