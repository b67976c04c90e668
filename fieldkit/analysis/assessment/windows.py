"""The meteorological windows M1 (unfavourable to propagation) to M4 (very favourable) of ISO 1996-2:2017."""

import numpy as np

from fieldkit.acoustics.decibels import for_comparison

FAVOURABLE = ("M3", "M4")


def weather_matters(source_height_m: float, receiver_height_m: float, distance_m: float) -> bool:
    """Not while (hs + hr) / D >= 0.1 (formula 11)."""
    return bool(for_comparison(10 * (source_height_m + receiver_height_m) - distance_m) < 0)


def window_of_wind(vector_wind_m_s: float, night: bool) -> str:
    """By Table 4's guide to the wind at 10 m from source to receiver; empty if that is not known."""
    wind = for_comparison(vector_wind_m_s)
    if np.isnan(wind):
        return ""
    if night:
        return "M4" if wind >= -1 else "M1"
    return f"M{1 + int(wind >= 1) + int(wind >= 3) + int(wind > 6)}"
