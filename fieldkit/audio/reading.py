"""What the meter found in a stretch of sound. Readings add up, so a long one can be made of short ones."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.acoustics.bands import Resolution
from fieldkit.acoustics.decibels import to_level
from fieldkit.acoustics.weighting import Weighting
from fieldkit.audio.filters import BANDS_HZ

TimeWeighting = Literal["F", "S"]

WEIGHTINGS: tuple[Weighting, ...] = ("A", "C", "Z")
TIME_CONSTANTS_S: dict[TimeWeighting, float] = {"F": 0.125, "S": 1.0}
SETTLING_TIME_CONSTANTS = 4
"""By then a time weighting that started from rest is within 0.1 dB of a steady level."""

SILENCE_DB = -240
"""Re full scale. What lies below is digital silence, which has no level."""
CLASSES_PER_DB = 100

_PERCENTS = (1, 10, 50, 90, 95)


def calibrated(mean_square: Floats | float, full_scale_db: float) -> Floats:
    """L = full scale + 10 lg(mean square), with full scale as a peak level. NaN for silence."""
    level_db = to_level(mean_square)
    return np.where(level_db > SILENCE_DB, full_scale_db + level_db, np.nan)


@dataclass(frozen=True, eq=False)
class Reading:
    """Levels are in dB re 20 uPa, and NaN where there is none. The arrays are in units of full scale."""

    sample_rate: int
    full_scale_db: float
    resolution: Resolution
    frames: int
    overloaded_frames: int
    dropped_frames: int
    """In drop-outs: stretches of 5 ms or more in which the samples stand still. They count as silence."""
    running_s: float
    """How long the meter had been running at the end."""
    band_energy: Floats
    energy: Floats
    """Sums of squares, for each of WEIGHTINGS; so are the columns of the next two."""
    most_smoothed: Floats
    """Fast in the first row, Slow in the second."""
    most_square: Floats
    fast_classes: Ints
    """The values that LAF took, sampled every 10 ms, in hundredths of a decibel and in rising order."""
    fast_counts: Ints

    @property
    def duration_s(self) -> float:
        return self.frames / self.sample_rate

    @property
    def bands_hz(self) -> tuple[float, ...]:
        return BANDS_HZ[self.resolution]

    @property
    def bands_db(self) -> Floats:
        """The unweighted Leq of each of ``bands_hz``. A band that the sample rate cannot hold is NaN."""
        return calibrated(self.band_energy / (self.frames or np.nan), self.full_scale_db)

    def leq(self, weighting: Weighting = "A") -> float:
        return self._level(self.energy / (self.frames or np.nan), weighting)

    def exposure(self, weighting: Weighting = "A") -> float:
        """LE = Leq + 10 lg(T / 1 s)."""
        return self.leq(weighting) + float(to_level(self.duration_s))

    def maximum(self, weighting: Weighting = "A", time: TimeWeighting = "F") -> float:
        """NaN if the time weighting has not yet had time to rise to a steady level."""
        if self.running_s < SETTLING_TIME_CONSTANTS * TIME_CONSTANTS_S[time]:
            return np.nan
        return self._level(self.most_smoothed[list(TIME_CONSTANTS_S).index(time)], weighting)

    def peak(self, weighting: Weighting = "C") -> float:
        """Of the weighted samples; a crest that falls between two of them is higher."""
        return self._level(self.most_square, weighting)

    def exceeded(self, percent: float) -> float:
        """The level that LAF exceeds for this share of the time: 90 gives LA90, 100 the least level."""
        if not 0 <= percent <= 100:
            raise ValueError(f"percent must lie from 0 to 100, got {percent}")
        if not len(self.fast_counts):
            return np.nan
        at_or_below = np.cumsum(self.fast_counts)
        index = np.searchsorted(at_or_below, at_or_below[-1] * (100 - percent) / 100)
        level_db = float(self.fast_classes[index]) / CLASSES_PER_DB
        return self.full_scale_db + level_db if level_db > SILENCE_DB else np.nan

    def broadband(self) -> dict[str, float]:
        """The usual figures, by the names that meters give them. An overload leaves the highest unknown."""
        highest = {
            "LAFmax": self.maximum("A", "F"),
            "LASmax": self.maximum("A", "S"),
            "LCpeak": self.peak("C"),
        }
        return {
            **{f"L{weighting}eq": self.leq(weighting) for weighting in WEIGHTINGS},
            **(dict.fromkeys(highest, np.nan) if self.overloaded_frames else highest),
            "LAE": self.exposure("A"),
            **{f"LA{percent}": self.exceeded(percent) for percent in _PERCENTS},
        }

    def __add__(self, other: "Reading") -> "Reading":
        if any(getattr(self, s) != getattr(other, s) for s in ("sample_rate", "full_scale_db", "resolution")):
            raise ValueError("readings add up only at one sample rate, full scale and resolution")
        classes, position = np.unique(np.append(self.fast_classes, other.fast_classes), return_inverse=True)
        counts = np.bincount(position, np.append(self.fast_counts, other.fast_counts))
        return replace(
            self,
            frames=self.frames + other.frames,
            overloaded_frames=self.overloaded_frames + other.overloaded_frames,
            dropped_frames=self.dropped_frames + other.dropped_frames,
            running_s=max(self.running_s, other.running_s),
            band_energy=self.band_energy + other.band_energy,
            energy=self.energy + other.energy,
            most_smoothed=np.maximum(self.most_smoothed, other.most_smoothed),
            most_square=np.maximum(self.most_square, other.most_square),
            fast_classes=classes,
            fast_counts=counts.astype(np.intp),
        )

    def _level(self, mean_squares: Floats, weighting: Weighting) -> float:
        return float(calibrated(mean_squares[WEIGHTINGS.index(weighting)], self.full_scale_db))
