"""Lp = Lw + D - (K1 + ... + K7), in the final model (section 5) and its simplifications (section 6)."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.propagation.concawe import accuracy, attenuation, coefficients
from fieldkit.propagation.concawe.absorption import (
    absorption_coefficient,
    absorption_frequencies,
    outside_tables,
)
from fieldkit.propagation.concawe.barriers import screening
from fieldkit.propagation.geometry import Paths, Rays
from fieldkit.propagation.method import Conditions, Kind, Method, Sheet, Symbol, Wind
from fieldkit.survey.site import FLAT, SITE_C
from fieldkit.weather.categories import meteorological_category, vector_wind_category
from fieldkit.weather.wind import vector_wind

SYMBOLS = {
    "D": Symbol("directivity", Kind.DIRECTIVITY),
    "K1": Symbol("geometrical spreading", Kind.SPREADING),
    "K2": Symbol("atmospheric absorption", Kind.AIR),
    "K3": Symbol("ground", Kind.GROUND),
    "K4": Symbol("meteorological correction", Kind.WEATHER),
    "K5": Symbol("source and receiver height", Kind.GROUND),
    "K6": Symbol("barrier", Kind.SCREENING),
    "K7": Symbol("in-plant screening", Kind.VEGETATION_AND_PLANT),
}

# Simplification 3's category for each of the six, where one is given in place of a wind.
_VECTOR_WIND_CATEGORY = (0, 1, 1, 1, 2, 3, 3)


def _sheets(
    curves: Mapping[int, ArrayLike], paths: Paths, rays: Rays, conditions: Conditions, wind_only: bool = False
) -> list[Sheet]:
    category = _category(rays, conditions, wind_only)
    k3 = attenuation.ground_attenuation(rays.soft_m)
    k4 = attenuation.meteorological_correction(rays.horizontal_m, category, curves)
    k6, gamma = rays.once(screening)
    hillside_db = paths.hillside_db[rays.pair, None]
    losses = {
        "K1": attenuation.geometrical_spreading(rays.slant_m)[:, None],
        "K2": attenuation.atmospheric_absorption(_absorption(paths, rays, conditions), rays.slant_m),
        "K3": k3,
        "K4": k4,
        "K5": attenuation.height_correction(k3, k4, gamma) - hillside_db,
        "K6": k6,
        "K7": _in_plant_screening(paths, rays, downwind=category == 3 if wind_only else category >= 5),
    }
    nearest_m, furthest_m = attenuation.VALIDATED_RANGE_M
    flags = {
        "under 100 m": rays.horizontal_m < nearest_m,
        "over 2000 m": rays.horizontal_m > furthest_m,
        "soft ground under 100 m": (rays.horizontal_m >= nearest_m)
        & (rays.soft_m > 0)
        & (rays.soft_m < nearest_m),
        "air outside the tables": outside_tables(conditions.temperature_c, conditions.humidity_pct)[:, None],
        "category 1": (category == 1) & (not wind_only),
    }
    return [Sheet(rays, {"D": paths.directivity_db(rays)}, losses, category, flags)]


def _category(rays: Rays, conditions: Conditions, wind_only: bool) -> Ints:
    wind = conditions.propagation
    if not isinstance(wind, Wind):
        shape = (len(conditions.temperature_c), len(rays))
        return np.full(shape, _VECTOR_WIND_CATEGORY[wind] if wind_only else wind)
    along_m_s = vector_wind(wind.east_m_s[:, None], wind.north_m_s[:, None], rays.bearing_deg)
    return (
        vector_wind_category(along_m_s)
        if wind_only
        else meteorological_category(wind.stability[:, None], along_m_s)
    )


def _absorption(paths: Paths, rays: Rays, conditions: Conditions) -> Floats:
    frequency_hz = np.reshape(
        [absorption_frequencies(one.tones_hz) for one in paths.site.sources], (-1, len(FLAT))
    )
    distinct_hz, which = np.unique(frequency_hz, return_inverse=True)
    coefficient = absorption_coefficient(distinct_hz, conditions.temperature_c, conditions.humidity_pct)
    return coefficient[:, which.reshape(frequency_hz.shape)[rays.source]]


def _in_plant_screening(paths: Paths, rays: Rays, downwind: Bools) -> Floats:
    """K7 (5.1.7): the user's own values, or those of Site C in the categories in which they were found."""
    own_db = paths.of_source(
        lambda source: source.screening_db if isinstance(source.screening_db, tuple) else FLAT, rays
    )
    site_c = paths.of_source(lambda source: source.screening_db == SITE_C, rays) > 0
    if not site_c.any():
        return own_db
    site_c_db = np.array(coefficients.SITE_C_SCREENING)[attenuation.REPORT_BAND_OF_OCTAVE]
    return own_db + (downwind & site_c)[..., None] * site_c_db


_SAME_IN_EVERY_BAND = {number: [curve] * 7 for number, curve in coefficients.FREQUENCY_INDEPENDENT.items()}
_SAME_AT_EVERY_DISTANCE = {
    number: [(k4_db, 0, 0, 0) for k4_db in by_band]
    for number, by_band in coefficients.DISTANCE_INDEPENDENT.items()
}

_concawe = partial(
    Method,
    symbols=SYMBOLS,
    settings=("category",),
    categories=("", "1", "2", "3", "4", "5", "6"),
    extrapolated_bands=("31.5", "8000"),
    citation="CONCAWE report 4/81",
)

METHODS = (
    _concawe(
        "concawe", "CONCAWE 4/81", partial(_sheets, coefficients.METEOROLOGICAL), accuracy=accuracy.FULL_MODEL
    ),
    _concawe(
        "concawe-s1",
        "CONCAWE 4/81, simplification 1",
        partial(_sheets, _SAME_IN_EVERY_BAND),
        accuracy=accuracy.SIMPLIFICATION_1,
    ),
    _concawe(
        "concawe-s2",
        "CONCAWE 4/81, simplification 2",
        partial(_sheets, _SAME_AT_EVERY_DISTANCE),
        accuracy=accuracy.SIMPLIFICATION_2,
    ),
    _concawe(
        "concawe-s3",
        "CONCAWE 4/81, simplification 3",
        partial(_sheets, coefficients.VECTOR_WIND, wind_only=True),
        categories=("", "I", "II", "III"),
        caution="Simplification 3 was never tested on independent data, and its authors urge great caution.",
    ),
)
