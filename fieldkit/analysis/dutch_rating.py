"""The Dutch rating level LAr,LT = Li - Cb - Cm - Cg + K of each period, and the etmaalwaarde.

An operating state is a set of sources that run together. Levels are (receivers, states), in dB(A)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.decibels import energy_mean, to_energy, to_level
from fieldkit.acoustics.weighting import a_weighted_total
from fieldkit.analysis.prediction import Prediction
from fieldkit.analysis.timetable import Timetable
from fieldkit.propagation.hmri import corrections
from fieldkit.propagation.hmri.long_term import meteorological_transfer
from fieldkit.survey.character import PENALTIES_DB
from fieldkit.survey.measurements import Measurement, middle_minutes
from fieldkit.survey.observations import FACADE_GAIN_DB, Observation
from fieldkit.survey.periods import PERIODS, Periods
from fieldkit.survey.site import Site, Source

HEARD_WITHIN_DB = 10.0
"""A source's character counts at a receiver where its level lies within this of the state's."""

_UNKNOWN = -1


@dataclass(frozen=True)
class States:
    timetable: Timetable
    running: Bools
    """(states, sources)."""
    of_slot: Ints

    @classmethod
    def of(cls, site: Site, periods: Periods) -> "States":
        timetable = Timetable.of_site(site, periods)
        running, of_slot = np.unique(timetable.running, axis=0, return_inverse=True)
        return cls(timetable, running, of_slot.ravel())

    @property
    def shares(self) -> Floats:
        """Tb / T0 as (PERIODS, states). Time in which nothing runs has no share."""
        shares = np.zeros((len(PERIODS), len(self.running)))
        np.add.at(shares, (self.timetable.period, self.of_slot), self.timetable.slot_share)
        return shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-12) * self.running.any(axis=1)

    def during(self, measurements: Sequence[Measurement], zone: tzinfo) -> Ints:
        """The state of each; _UNKNOWN where it has no time and there is more than one."""
        minute = middle_minutes(measurements, zone)
        slot = np.searchsorted(self.timetable.edges_min, np.nan_to_num(minute), "right") - 1
        with_sound = np.flatnonzero(self.running.any(axis=1))
        return np.where(
            np.isnan(minute), with_sound[0] if len(with_sound) == 1 else _UNKNOWN, self.of_slot[slot]
        )


@dataclass(frozen=True)
class DutchRating:
    prediction: Prediction
    states: States
    li_dba: Floats
    cm_db: Floats
    k_db: Floats

    @classmethod
    def of(
        cls, prediction: Prediction, periods: Periods, measurements: Sequence[Measurement], zone: tzinfo
    ) -> "DutchRating":
        """``prediction`` has every source at its full power. ``measurements`` may tell of their character."""
        site, lw_db = prediction.paths.site, prediction.lw_db
        states = States.of(site, periods)
        source_dba = a_weighted_total(prediction.level_db)
        long_term_db = meteorological_transfer(prediction.terms).reshape(prediction.level_db.shape) + lw_db
        li_dba, long_term_dba = (
            to_level(np.nan_to_num(to_energy(dba)) @ states.running.T)
            for dba in (source_dba, a_weighted_total(long_term_db))
        )
        is_heard = states.running & (source_dba[:, None] >= li_dba[..., None] - HEARD_WITHIN_DB)
        has_character: dict[str, Bools] = {
            "tonal": is_heard @ _sources_with(lambda source: source.tones_hz, site),
            "impulsive": is_heard @ _sources_with(lambda source: source.is_impulsive, site),
        }
        for name, is_so in has_character.items():
            told = [m for m in measurements if name in m.row.numbers and not (m.row.background or m.left_out)]
            _overrule(is_so, name, told, states.during(told, zone), site)
        k_db = np.where(has_character["tonal"] | has_character["impulsive"], corrections.CHARACTER_DB, 0)
        return cls(prediction, states, li_dba, np.maximum(li_dba - long_term_dba, 0), k_db)

    def predicted(self) -> pd.DataFrame:
        """A row for each receiver and period. A prediction is of incident sound, so its Cg is 0."""
        return self._table(self.li_dba, np.zeros(len(self.li_dba)))

    def measured(self, observations: Sequence[Observation], zone: tzinfo) -> pd.DataFrame:
        """The same from measurements inside the weather window, for the periods whose states all have some.

        A state's Li is their energy mean, and its Cm is the prediction's.
        """
        site, shape = self.prediction.paths.site, self.li_dba.shape
        measurements = [one.measurement for one in observations]
        state, source_ids = self.states.during(measurements, zone), [source.id for source in site.sources]
        receivers = {receiver.id: number for number, receiver in enumerate(site.receivers)}
        found: dict[tuple[int, int], list[Observation]] = {}
        for one, number in zip(observations, state, strict=True):
            is_off = np.isin(source_ids, list(one.measurement.row.off))
            if (
                number != _UNKNOWN
                and np.isfinite(one.dba)
                and not (is_off & self.states.running[number]).any()
            ):
                found.setdefault((receivers[one.measurement.row.at], number), []).append(one)
        li_dba, count, bounded = np.full(shape, np.nan), np.zeros(shape, int), np.zeros(shape, bool)
        for place, own in found.items():
            li_dba[place], count[place] = energy_mean([one.dba for one in own]), len(own)
            bounded[place] = any(one.upper_bound[-1] for one in own)
        cg_db = np.array([FACADE_GAIN_DB[receiver.position] for receiver in site.receivers], float)
        in_period = self.states.shares[self._periods].T > 0
        table = self._table(li_dba + cg_db[:, None], cg_db)
        table = table.assign(n=(count @ in_period).ravel(), upper_bound=(bounded @ in_period).ravel())
        return table[table["rating"].notna()]

    @property
    def _periods(self) -> Ints:
        return np.flatnonzero(self.states.timetable.periods.length_h > 0)

    def _table(self, li_dba: Floats, cg_db: Floats) -> pd.DataFrame:
        """Li and Cm are those of the period's loudest state; Cb and K are what all its states come to."""
        shares, receivers = self.states.shares, self.prediction.paths.site.receivers
        level_dba = np.where(shares > 0, (li_dba - self.cm_db - cg_db[:, None])[:, None], -np.inf)
        leq_dba, rating_dba = (
            to_level((shares * to_energy(level_dba + k_db)).sum(axis=2)) for k_db in (0, self.k_db[:, None])
        )
        loudest, is_known = level_dba.argmax(axis=2), ~np.isnan(rating_dba)
        li_dba, cm_db = (np.take_along_axis(of_state, loudest, axis=1) for of_state in (li_dba, self.cm_db))
        cg_db = np.broadcast_to(cg_db[:, None], li_dba.shape)
        terms_db = {"li": li_dba, "cb": li_dba - cm_db - cg_db - leq_dba, "cm": cm_db, "cg": cg_db}
        terms_db |= {"k": rating_dba - leq_dba, "rating": rating_dba}
        is_whole = (is_known | ~shares.any(axis=1)).all(axis=1)
        periods = self._periods
        return pd.DataFrame(
            {
                "receiver": np.array([receiver.id for receiver in receivers], object).repeat(len(periods)),
                "method": self.prediction.method.name,
                "period": np.tile(np.array(PERIODS, object)[periods], len(receivers)),
                **{name: np.where(is_known, db, np.nan)[:, periods].ravel() for name, db in terms_db.items()},
                "limit": self.states.timetable.limit_dba[:, periods].ravel(),
                "etmaalwaarde": np.where(is_whole, corrections.etmaalwaarde(rating_dba), np.nan).repeat(
                    len(periods)
                ),
            }
        )


def _sources_with(character: Callable[[Source], object], site: Site) -> Bools:
    """A whole plant has the character of any of its members."""
    groups = {member.group for member in site.covered if character(member)}
    return np.array([bool(character(one)) or (one.is_plant and one.group in groups) for one in site.sources])


def _overrule(is_so: Bools, name: str, told: Sequence[Measurement], state: Ints, site: Site) -> None:
    """What was heard at a receiver comes before what the sources suggest. One "clear" outweighs any "no"."""
    receivers = {receiver.id: number for number, receiver in enumerate(site.receivers)}
    rows = zip((measurement.row for measurement in told), state, strict=True)
    for row, number in sorted(rows, key=lambda pair: pair[0].numbers[name]):
        is_clear = row.numbers[name] > PENALTIES_DB[name]["just"]
        # Only a row of a known state, with all its sources on, can show that the state has no such character.
        if row.at in receivers and (is_clear or (number != _UNKNOWN and not row.off)):
            is_so[receivers[row.at], slice(None) if number == _UNKNOWN else number] = is_clear
