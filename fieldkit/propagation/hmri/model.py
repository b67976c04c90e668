"""Li = LWR + DI - (Dgeo + Dlucht + Drefl + Dscherm + Dveg + Dterrein + Dbodem + Dhuis), downwind (3.3)."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.air import air_absorption
from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVES, exact_frequency
from fieldkit.propagation.geometry import Paths, Rays
from fieldkit.propagation.hmri import attenuation, obstacles, passages
from fieldkit.propagation.hmri.ground import Ground, ground_effect
from fieldkit.propagation.hmri.long_term import cm_of
from fieldkit.propagation.hmri.mirrors import reflected_share
from fieldkit.propagation.hmri.screens import Screening
from fieldkit.propagation.measured import DOWNWIND, only_downwind
from fieldkit.propagation.method import Conditions, Kind, LongTermCorrection, Method, Sheet, Symbol

VALIDATED_UP_TO_M = 1500.0

SYMBOLS = {
    "DI": Symbol("directivity", Kind.DIRECTIVITY),
    "Dgeo": Symbol("geometrical spreading", Kind.SPREADING),
    "Dlucht": Symbol("air absorption", Kind.AIR),
    "Drefl": Symbol("reflection from walls", Kind.REFLECTION),
    "Dscherm": Symbol("screening", Kind.SCREENING),
    "Dveg": Symbol("vegetation", Kind.VEGETATION_AND_PLANT),
    "Dterrein": Symbol("industrial terrain", Kind.VEGETATION_AND_PLANT),
    "Dbodem": Symbol("ground", Kind.GROUND),
    "Dhuis": Symbol("housing", Kind.VEGETATION_AND_PLANT),
    "Db,br": Symbol("ground in the source's zone", Kind.GROUND),
    "Db,ont": Symbol("ground in the receiver's zone", Kind.GROUND),
    "Db,mid": Symbol("ground in the middle zone", Kind.GROUND),
    "he": Symbol("the screen's height above the curved ray, m", Kind.SCREENING),
    "D1": Symbol("the screen near the source", Kind.SCREENING),
    "D2": Symbol("the screen near the receiver", Kind.SCREENING),
}


@dataclass(frozen=True)
class _Way:
    """The terms that no weather changes."""

    screening: Screening
    ground: Ground
    losses: dict[str, Floats]


def _way(rays: Rays) -> _Way:
    screening = rays.once(obstacles.screens_of)
    ground = ground_effect(rays, screening)
    losses = {
        "Dscherm": screening.db,
        "Dveg": passages.through_vegetation(rays),
        "Dterrein": passages.through_plant(rays),
        "Dbodem": ground.db,
        "Dhuis": passages.through_housing(rays),
    }
    return _Way(screening, ground, losses)


def _sheets(paths: Paths, rays: Rays, conditions: Conditions) -> list[Sheet]:
    alu_db_km = np.array([attenuation.AIR_DB_KM], float)
    if conditions.air == "weather":
        air = conditions.temperature_c[:, None], conditions.humidity_pct[:, None]
        alu_db_km = air_absorption(exact_frequency(OCTAVES), *air)
    sheets = [_sheet(paths, rays, alu_db_km, np.zeros((1, 1)))]
    if rays.scene.reflections and rays.scene.site.screens:
        sheets.append(_sheet(paths, rays.reflections.rays, alu_db_km, rays.once(_drefl)))
    return sheets


def _drefl(rays: Rays) -> Floats:
    """-10 lg rho, which is infinite for a reflection that does not count."""
    with np.errstate(divide="ignore"):
        return -10 * np.log10(reflected_share(rays.reflections))


def _sheet(paths: Paths, rays: Rays, alu_db_km: Floats, drefl_db: Floats) -> Sheet:
    way = rays.once(_way)
    losses = {
        "Dgeo": attenuation.geometrical_spreading(rays.slant_m)[:, None],
        "Dlucht": attenuation.air_attenuation(alu_db_km, rays.slant_m),
        "Drefl": drefl_db,
        **way.losses,
    }
    flags = {
        "over 1500 m": rays.slant_m > VALIDATED_UP_TO_M,
        "a screen inside open plant is left out": rays.once(obstacles.passes_over_screens),
        "housing without a loss": rays.once(passages.meets_housing_without_loss),
    }
    return Sheet(
        rays,
        {"DI": paths.directivity_db(rays)},
        losses,
        flags=flags,
        working=lambda: way.ground.working() | way.screening.working(),
    )


METHOD = Method(
    "hmri",
    "HMRI 1999, method II.8",
    _sheets,
    SYMBOLS,
    DOWNWIND,
    citation="method II.8 of the Handleiding meten en rekenen industrielawaai, 1999",
    reflects=True,
    settings=("air", "reflections", "lateral"),
    volumes=("foliage", "plant", "housing"),
    unfit=only_downwind,
    power_symbol="LWR",
    level_symbol="Li",
    long_term=LongTermCorrection("Cm", lambda rays, _: cm_of(rays)),
)
METHODS = (METHOD,)
