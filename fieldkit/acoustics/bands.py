"""Octave and third-octave bands (IEC 61260-1:2014, base ten), named by nominal frequency in Hz."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.decibels import to_energy, to_level

Resolution = Literal["octave", "third"]

_DECADE = (1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8)
THIRDS = tuple(round(step * 10.0**power, 2) for power in range(5) for step in _DECADE)[:44]  # 1 Hz to 20 kHz

OCTAVES = (31.5, 63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0)
"""The bands of every spectrum in a survey, in this order."""

SURVEY_THIRDS = THIRDS[THIRDS.index(25) : THIRDS.index(10_000) + 1]
"""The thirds that make up those octaves."""


def band_name(nominal_hz: float) -> str:
    return f"{nominal_hz:g}"


OCTAVE_NAMES = tuple(map(band_name, OCTAVES))


def exact_frequency(nominal_hz: ArrayLike) -> Floats:
    """The exact mid-band frequency, 10^(n/10) Hz."""
    return 10 ** (np.round(10 * np.log10(np.asarray(nominal_hz, float))) / 10)


def band_edges(nominal_hz: float, resolution: Resolution) -> tuple[float, float]:
    half_width = 10 ** (0.15 if resolution == "octave" else 0.05)
    centre_hz = float(exact_frequency(nominal_hz))
    return centre_hz / half_width, centre_hz * half_width


def nominal_frequency(frequency_hz: float) -> float | None:
    """The band that a label means: 31, 32 and 31.6 are all 31.5. None if it is no band's centre."""
    if not 0.9 < frequency_hz < 21_000:
        return None
    nominal_hz = THIRDS[round(10 * float(np.log10(frequency_hz)))]
    return nominal_hz if abs(frequency_hz / nominal_hz - 1) < 0.045 else None


def resolution_of(bands_hz: Iterable[float]) -> Resolution | None:
    """Whether bands are octaves or thirds; None for a set that is neither, such as 50, 100, 200 Hz."""
    numbers = sorted(THIRDS.index(band) for band in bands_hz)
    if all(number % 3 == 0 for number in numbers):
        return "octave"
    return "third" if 1 in np.diff(numbers) else None


def to_octaves(level_db: ArrayLike, bands_hz: Sequence[float], resolution: Resolution) -> Floats:
    """Levels (..., bands) as the nine OCTAVES. An octave that lacks one of its thirds is NaN."""
    level_db = np.asarray(level_db, float)
    octaves_db = np.full((*level_db.shape[:-1], len(OCTAVES)), np.nan)
    for index, octave in enumerate(OCTAVES):
        middle = THIRDS.index(octave)
        members = THIRDS[middle - 1 : middle + 2] if resolution == "third" else (octave,)
        if all(member in bands_hz for member in members):
            members_db = level_db[..., [bands_hz.index(member) for member in members]]
            octaves_db[..., index] = to_level(to_energy(members_db).sum(axis=-1))
    return octaves_db
