"""The formulas of section 5.1, in dB. A last axis, where there is one, holds the nine octaves."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.acoustics.decibels import for_comparison
from fieldkit.propagation.concawe import coefficients

VALIDATED_RANGE_M = (100.0, 2000.0)
HARD_GROUND_DB = -3.0
LOW_HEIGHT_M = 2.0
SPEED_OF_SOUND_M_S = 340.0
MOST_BARRIER_DB = 20.0

# The report has 63 Hz to 4 kHz. The 31.5 Hz and 8 kHz octaves take their neighbours' values.
REPORT_BAND_OF_OCTAVE = [0, 0, 1, 2, 3, 4, 5, 6, 6]

_GAMMA_REACHES_ZERO_DEG = float(np.min(polynomial.polyroots(coefficients.GAMMA).real))


def geometrical_spreading(slant_m: ArrayLike) -> Floats:
    """K1 = 10 lg(4 pi d^2) (5.1.1)."""
    return 10 * np.log10(4 * np.pi * np.asarray(slant_m, float) ** 2)


def atmospheric_absorption(coefficient_db_km: Floats, slant_m: Floats) -> Floats:
    """K2 (5.1.2)."""
    return coefficient_db_km * slant_m[..., None] / 1000


def _curves_at(distance_m: Floats, curves: ArrayLike, at_zero_db: float) -> Floats:
    """Appendix II's curves, which run away outside 100 to 2,000 m.

    Beyond, they hold their last value. Below, they go in a straight line to ``at_zero_db``.
    """
    x = np.log10(np.clip(distance_m, *VALIDATED_RANGE_M))
    curve_db = polynomial.polyvander(x, 3) @ np.asarray(curves, float)[REPORT_BAND_OF_OCTAVE].T
    share = np.minimum(distance_m / VALIDATED_RANGE_M[0], 1)[..., None]
    return at_zero_db + share * (curve_db - at_zero_db)


def ground_attenuation(soft_m: Floats) -> Floats:
    """K3 from the length of the path that lies over soft ground (5.1.3)."""
    return _curves_at(soft_m, coefficients.GROUND, HARD_GROUND_DB)


def meteorological_correction(
    horizontal_m: Floats, category: Ints, curves: Mapping[int, ArrayLike]
) -> Floats:
    """K4 (5.1.4) for categories by (weathers, paths). One without curves is neutral; 0 gives NaN."""
    by_category = np.zeros((7, len(horizontal_m), len(OCTAVES)))
    by_category[0] = np.nan
    for number, of_category in curves.items():
        by_category[number] = _curves_at(horizontal_m, of_category, 0)
    return by_category[category, np.arange(len(horizontal_m))]


def height_parameter(source_height_m: Floats, receiver_height_m: Floats, horizontal_m: Floats) -> Floats:
    """Gamma (Figure 9): 1 where source and receiver are both low, falling to 0 with the grazing angle."""
    grazing_deg = np.degrees(np.arctan2(source_height_m + receiver_height_m, horizontal_m))
    gamma = np.where(
        grazing_deg < _GAMMA_REACHES_ZERO_DEG, polynomial.polyval(grazing_deg, coefficients.GAMMA), 0
    )
    return np.where(for_comparison(np.maximum(source_height_m, receiver_height_m)) > LOW_HEIGHT_M, gamma, 1)


def height_correction(k3_db: Floats, k4_db: Floats, gamma: Floats) -> Floats:
    """K5 = (K3 + K4 + 3)(gamma - 1), or 0 where K3 + K4 is below -3 dB (5.1.5)."""
    return np.maximum(k3_db + k4_db + 3, 0) * (gamma[..., None] - 1)


def barrier_attenuation(path_difference_m: Floats) -> Floats:
    """K6 = 10 lg(3 + 20 N), from 0 to 20 dB, for Maekawa's chart (5.1.6).

    The path difference is negative for an edge below the line of sight.
    """
    fresnel_number = (
        np.moveaxis(np.multiply.outer(OCTAVES, 2 * path_difference_m), 0, -1) / SPEED_OF_SOUND_M_S
    )
    return np.minimum(10 * np.log10(np.maximum(3 + 20 * fresnel_number, 1)), MOST_BARRIER_DB)
