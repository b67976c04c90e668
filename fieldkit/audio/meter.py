"""The sound level meter: one streaming engine for files and for live input."""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import Resolution
from fieldkit.acoustics.weighting import Weighting
from fieldkit.audio import kernels
from fieldkit.audio.bank import Bank
from fieldkit.audio.detectors import Detectors
from fieldkit.audio.lead_in import OPENING_S, likely_past
from fieldkit.audio.reading import TIME_CONSTANTS_S, WEIGHTINGS, Reading, TimeWeighting, calibrated
from fieldkit.readers.recording import SAMPLE_RATES

SHORTEST_DROP_OUT_S = 0.005


class Meter:
    """Feed it one channel in blocks of any size, and take a reading whenever one is wanted.

    The readings are the same to the last bit however the samples are divided into blocks. The work is done
    without the GIL, but one meter must not be used by two threads at once.

    ``full_scale_db`` is the peak level of a sample of 1; with 0, levels are in dB re full scale.
    ``headroom`` says that samples can pass full scale unharmed, as in a float file; then only a flat top is
    an overload. Samples from an integer converter have none, whatever type they arrive in.
    """

    def __init__(
        self,
        sample_rate: int,
        full_scale_db: float,
        resolution: Resolution = "octave",
        headroom: bool = False,
    ) -> None:
        lowest, highest = SAMPLE_RATES
        if not lowest <= sample_rate <= highest:
            raise ValueError(f"sample_rate must lie from {lowest} to {highest} Hz, got {sample_rate}")
        self.sample_rate, self.full_scale_db, self.resolution = sample_rate, full_scale_db, resolution
        self._headroom, self._shortest_drop_out = headroom, round(SHORTEST_DROP_OUT_S * sample_rate)
        self._bank, self._detectors = Bank(sample_rate, resolution), Detectors(sample_rate)
        self._last_sample, self._equal_run = np.nan, 0
        self._all_frames = self._frames = self._overloaded = self._dropped = 0

    def lead_in(self, opening: ArrayLike) -> None:
        """Settle the filters for sound that starts with ``opening``, of which 0.25 s is enough.

        Call it before the first ``feed``, and then feed the opening too. Live input may instead feed a
        second or more and throw that reading away. With neither, the start counts as a click.
        """
        if self._all_frames:
            raise ValueError("the lead-in must come before the first samples")
        samples = _one_channel(opening)[: round(OPENING_S * self.sample_rate)]
        if len(samples):
            self._find_faults(samples)
            past = likely_past(samples, self.sample_rate)
            self._bank.feed(past)
            self._detectors.feed(past)
            # A predicted past must not raise a maximum.
            self._detectors.restart_time_weighting()
            self.take()

    def feed(self, block: ArrayLike) -> None:
        """Float samples with full scale at 1. A block that raises ValueError leaves the meter as it was."""
        samples = _one_channel(block)
        if not len(samples):
            return
        overloaded, dropped, self._equal_run = self._find_faults(samples)
        self._bank.feed(samples)
        self._detectors.feed(samples)
        self._last_sample = samples[-1]
        self._overloaded += overloaded
        self._dropped += dropped
        self._frames += len(samples)
        self._all_frames += len(samples)

    def level(self, weighting: Weighting = "A", time: TimeWeighting = "F") -> float:
        """The time-weighted level at this moment, as a display shows it."""
        smoothed = self._detectors.smoothed[list(TIME_CONSTANTS_S).index(time), WEIGHTINGS.index(weighting)]
        return float(calibrated(smoothed, self.full_scale_db))

    def take(self) -> Reading:
        """All that was fed since the last reading. The filters and time weightings run on."""
        counts = self._frames, self._overloaded, self._dropped
        self._frames = self._overloaded = self._dropped = 0
        return Reading(
            self.sample_rate,
            self.full_scale_db,
            self.resolution,
            *counts,
            running_s=self._all_frames / self.sample_rate,
            band_energy=self._bank.take(),
            **self._detectors.take()._asdict(),
        )

    def _find_faults(self, samples: Floats) -> tuple[int, int, int]:
        overloaded, dropped, impossible, equal_run = kernels.find_faults(
            samples, self._last_sample, self._equal_run, self._shortest_drop_out, self._headroom
        )
        if impossible:
            raise ValueError("the samples hold values that are not numbers, or are far beyond any sound")
        return overloaded, dropped, equal_run


def _one_channel(block: ArrayLike) -> Floats:
    samples = np.asarray(block)
    if samples.ndim != 1 or samples.dtype.kind != "f":
        raise ValueError(
            f"samples must be one channel of floats, got {samples.dtype} of shape {samples.shape}"
        )
    return np.ascontiguousarray(samples, np.float64)
