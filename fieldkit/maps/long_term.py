"""Each source's part in a long-term level, at many points at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.decibels import to_energy
from fieldkit.analysis.climate.downwind import downwind_by_period
from fieldkit.analysis.climate.levels import slot_weights
from fieldkit.analysis.climate.transfers import Transfers, transfers
from fieldkit.analysis.climate.weathers import Climate
from fieldkit.analysis.climate.whole_day import PENALTIES_DB
from fieldkit.analysis.prediction import Prediction
from fieldkit.analysis.timetable import Timetable
from fieldkit.problems import InputError, Problems
from fieldkit.propagation.measured import DOWNWIND
from fieldkit.survey.periods import PERIODS

Indicator = Literal["leq", "day", "evening", "night", "lden", "etmaal"]


@dataclass(frozen=True)
class Averaging:
    """Over a climate and the sources' operating hours."""

    indicator: Indicator
    climate: Climate
    timetable: Timetable
    """The one that the climate was made for."""

    def energy(self, prediction: Prediction, problems: Problems) -> Floats:
        """A-weighted, by (receivers, sources). The sources' parts add up to the indicator."""
        timetable, sources = self.timetable, prediction.paths.site.sources
        if prediction.method.categories == DOWNWIND:
            in_slots = self._downwind(prediction, problems)
        else:
            in_slots = self._in_all_weathers(prediction, problems)
        running = np.array([source.hours.runs_at(timetable.edges_min[:-1]) for source in sources]).T
        by_period = np.zeros((len(PERIODS), *prediction.level_db.shape[:2]))
        for energy, period, of_day, runs in zip(
            in_slots, timetable.period, timetable.slot_share, running, strict=True
        ):
            by_period[period] += of_day * 24 / timetable.periods.length_h[period] * runs * energy
        share, penalty = timetable.periods.length_h / 24, to_energy(PENALTIES_DB)
        if self.indicator == "etmaal":
            rated = by_period * penalty[:, None, None]
            return rated[rated.sum(axis=2).argmax(axis=0), np.arange(rated.shape[1])]
        if self.indicator in PERIODS:
            return by_period[PERIODS.index(self.indicator)]
        return np.einsum("t,trs->rs", share * penalty if self.indicator == "lden" else share, by_period)

    def _downwind(self, prediction: Prediction, problems: Problems) -> Iterator[Floats]:
        """(receivers, sources) in each slot of the timetable."""
        uncorrected = prediction.method.stays_downwind
        found = downwind_by_period(prediction, self.climate, self.timetable, problems, uncorrected)
        self._refuse_for(found.reasons)
        energy = found.downwind if uncorrected else found.corrected
        return (np.nan_to_num(energy[period]) for period in self.timetable.period)

    def _in_all_weathers(self, prediction: Prediction, problems: Problems) -> Iterator[Floats]:
        """(receivers, sources) in each slot of the timetable."""
        found = transfers(prediction.method, prediction.paths, prediction.lw_db, self.climate, problems)
        weight, reasons = slot_weights(self.climate, found, self.timetable, problems)
        self._refuse_for(reasons)
        energy = np.nan_to_num(found.energy)
        for of_slot in weight.T:
            share = self._shares(found, of_slot)[found.sector]
            yield found.parts.by_source(np.einsum("rpca,rpca->rp", energy, share))

    def _refuse_for(self, reasons: tuple[str, ...]) -> None:
        for period, reason in zip(PERIODS, reasons, strict=True):
            if reason and (self.indicator == period or self.indicator not in PERIODS):
                raise InputError.at(self.climate.file, "", f"{reason}, so the map is not determinable.")

    def _shares(self, found: Transfers, weight: Floats) -> Floats:
        """Of the time, by (sectors, categories, airs)."""
        categories, airs = found.energy.shape[2:]
        by_wind = np.zeros((len(found.category), airs))
        np.add.at(by_wind, (self.climate.wind, self.climate.air), weight)
        return np.stack([(number == found.category.T) @ by_wind for number in range(categories)], axis=1)
