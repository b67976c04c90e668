"""Each receiver's long-term levels, and the share of each category on each path."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.decibels import for_comparison, to_level
from fieldkit.analysis.climate.coverage import Coverage
from fieldkit.analysis.climate.percentiles import exceeded_levels
from fieldkit.analysis.climate.transfers import Transfers, transfers
from fieldkit.analysis.climate.weathers import Climate
from fieldkit.analysis.climate.whole_day import day_evening_night_level
from fieldkit.analysis.long_term import long_term_leq
from fieldkit.analysis.timetable import Timetable
from fieldkit.problems import Problems
from fieldkit.propagation.geometry import Paths
from fieldkit.propagation.method import Method
from fieldkit.survey.periods import PERIODS
from fieldkit.survey.site import Site

WHOLE_DAY = "all"
COLUMNS = ("receiver", "period", "leq", "l10", "l50", "l90", "lden", "limit", "share_above", "remark")

# Records with no category are no random sample: they are mostly the calm nights.
MOST_UNKNOWN_SHARE = 0.2
_NOTEWORTHY_SHARE = 0.02
_PERCENTILES = (10, 50, 90)


@dataclass(frozen=True)
class LongTerm:
    """A receiver's category is that of its loudest path. Shares are NaN if not determinable."""

    method: Method
    timetable: Timetable
    coverage: Coverage | None
    levels: pd.DataFrame
    """COLUMNS, with a row for each receiver and period, and one for the whole day."""
    path_share: Floats
    """(receivers, sources, PERIODS, categories)."""
    category_share: Floats
    """(receivers, PERIODS, categories), with all sources running."""
    category_dba: Floats
    """(receivers, categories), with all sources running."""
    reasons: tuple[str, ...]
    """For each period: why it is not determinable, or nothing."""
    given_share: float | None
    """Of favourable conditions, where that stands in for a climate."""


@dataclass(frozen=True)
class _Tally:
    """One receiver in each slot."""

    share: Floats
    energy: Floats
    """Both (slots, categories); the energy is the mean within the category."""
    share_above: Floats


def long_term_levels(
    method: Method,
    site: Site,
    paths: Paths,
    lw_db: Floats,
    climate: Climate,
    timetable: Timetable,
    problems: Problems,
) -> LongTerm:
    """The site needs a receiver, and ``timetable`` is the one that the climate was made for."""
    found = transfers(method, paths, lw_db, climate, problems)
    weight, reasons = slot_weights(climate, found, timetable, problems)
    # (PERIODS, slots): each slot's part in the mean of a period.
    in_period = (timetable.period == np.arange(len(PERIODS))[:, None]) * timetable.slot_share
    in_period /= np.maximum(in_period.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    period_weight = weight @ in_period.T
    blank = np.where(period_weight.any(axis=0), 1, np.nan)[:, None]

    rows, category_share, category_dba = [], [], []
    all_running, no_limits = np.ones((len(PERIODS), len(site.sources)), bool), np.full(len(PERIODS), np.nan)
    for index, receiver in enumerate(site.receivers):
        heard = _Heard(found, index, climate)
        limits = timetable.limit_dba[index]
        tally = heard.tally(timetable.running, weight, limits[timetable.period])
        rows += [{"receiver": receiver.id} | row for row in _rows(tally, timetable, limits, reasons)]
        whole = heard.tally(all_running, period_weight, no_limits)
        category_share.append(whole.share * blank)
        time = whole.share * timetable.periods.length_h[:, None]
        category_dba.append(to_level(_ratio((time * whole.energy).sum(axis=0), time.sum(axis=0))))

    wind_weight = np.array([np.bincount(climate.wind, w, len(climate.winds)) for w in period_weight.T])
    by_sector = np.stack([wind_weight @ (found.category == c) for c in range(len(method.categories))], -1)
    return LongTerm(
        method,
        timetable,
        climate.coverage,
        pd.DataFrame(rows, columns=COLUMNS),
        (by_sector.transpose(1, 0, 2) * blank)[np.take_along_axis(found.sector, found.parts.main, axis=1)],
        np.array(category_share),
        np.array(category_dba),
        reasons,
        climate.given_share,
    )


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.inf)


def _has_levels(found: Transfers) -> Bools:
    """For each wind."""
    lacking = np.zeros((found.category.shape[1], found.energy.shape[2]), bool)
    np.logical_or.at(lacking, found.sector, np.isnan(found.energy).any(axis=-1))
    return np.asarray(~lacking[np.arange(len(lacking)), found.category].any(axis=1))


def slot_weights(
    climate: Climate, found: Transfers, timetable: Timetable, problems: Problems
) -> tuple[Floats, tuple[str, ...]]:
    """Each weather's share of each slot, with none in a period that is not determinable; and the reasons."""
    weight, reasons = climate.weight * _has_levels(found)[climate.wind, None], []
    for period, name in enumerate(PERIODS):
        slots, reason = timetable.period == period, ""
        logged = climate.weight[:, slots].sum()
        unknown = 1 - weight[:, slots].sum() / logged if logged else 0
        lacking = f"{100 * unknown:.0f} % of the {name}'s weather has no stability class or wind direction"
        if slots.any() and not logged:
            reason = f"the climate has no weather for the {name}"
        elif unknown > MOST_UNKNOWN_SHARE:
            reason = lacking
        elif unknown > _NOTEWORTHY_SHARE:
            problems.warn(climate.file, "", f"{lacking}, and is left out of the long-term levels.")
        if reason:
            mend = " If the log lacks cloud, give the usual octas as cloud under [climate]." if logged else ""
            problems.warn(climate.file, "", f"{reason}, so its long-term levels are not determinable.{mend}")
            weight[:, slots] = 0
        # A slot that falls between the records takes the weather of its period.
        weight[:, slots & ~weight.any(axis=0)] = weight[:, slots].sum(axis=1, keepdims=True)
        reasons.append(reason)
    return _ratio(weight, weight.sum(axis=0)), tuple(reasons)


class _Heard:
    """One receiver. Winds that give each of its paths the same category are worked out once."""

    def __init__(self, found: Transfers, receiver: int, climate: Climate) -> None:
        sectors, sector = np.unique(found.sector[receiver], return_inverse=True)
        patterns, pattern = _distinct_rows(found.category[:, sectors])
        self.category, self.pattern, self.air = patterns[:, sector], pattern[climate.wind], climate.air
        self.energy = np.nan_to_num(found.energy[receiver])
        parts, self.categories, _ = self.energy.shape
        self.source, self.main_category = found.parts.source, self.category[:, found.parts.main[receiver]]
        usual_energy = self.energy @ np.bincount(climate.air, climate.weight.sum(axis=1))
        self.loudness = found.parts.by_source(usual_energy[np.arange(parts), self.category])
        self.is_in = (self.category[..., None] == np.arange(self.categories)).reshape(len(patterns), -1) * 1.0

    def tally(self, running: Bools, weight: Floats, limit_dba: Floats) -> _Tally:
        """``running`` is (slots, sources), and ``weight`` (weathers, slots)."""
        shape = (len(running), self.categories)
        share, energy, above = np.zeros(shape), np.zeros(shape), np.zeros(len(running))
        states, state = _distinct_rows(running)
        for number, runs in enumerate(states):
            by_air = self.is_in @ (self.energy * runs[self.source, None, None]).reshape(
                self.is_in.shape[1], -1
            )
            loudest = (self.loudness * runs).argmax(axis=1)
            category = self.main_category[np.arange(len(loudest)), loudest][self.pattern]
            heard, level_dba = by_air[self.pattern, self.air], to_level(by_air)[self.pattern, self.air]
            for slot in np.flatnonzero(state == number):
                share[slot] = np.bincount(category, weight[:, slot], self.categories)
                energy[slot] = np.bincount(category, weight[:, slot] * heard, self.categories)
                above[slot] = weight[:, slot] @ (for_comparison(level_dba - limit_dba[slot]) > 0)
        return _Tally(share, _ratio(energy, share), above)


def _distinct_rows(table: Ints | Bools) -> tuple[Ints, Ints]:
    """As np.unique along the first axis, which is far slower."""
    packed = np.ascontiguousarray(table, np.uint8)
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, member = np.unique(keys, return_index=True, return_inverse=True)
    return table[first].astype(np.intp), member


def _rows(
    tally: _Tally, timetable: Timetable, limits: Floats, reasons: tuple[str, ...]
) -> list[dict[str, float | str]]:
    def row(name: str, slots: Bools, reason: str) -> dict[str, float | str]:
        slot_limits = limits[timetable.period[slots]]
        limit = slot_limits[0] if len(np.unique(slot_limits)) == 1 else np.nan
        if reason:
            return {"period": name, "limit": limit, "remark": f"not determinable: {reason}"}
        length = timetable.slot_share[slots]
        level_db, share = to_level(tally.energy[slots]), tally.share[slots] * length[:, None]
        silent = np.isnan(level_db)
        silent_pct = 100 * share[silent].sum() / share.sum()
        above_pct = 100 * np.average(tally.share_above[slots], weights=length)
        return {
            "period": name,
            "leq": long_term_leq(np.where(silent, -np.inf, level_db).ravel(), share.ravel()),
            **dict(zip(("l10", "l50", "l90"), exceeded_levels(level_db, share, _PERCENTILES), strict=True)),
            "limit": limit,
            "share_above": np.nan if np.isnan(slot_limits).all() else above_pct,
            "remark": f"no source runs for {silent_pct:.0f} % of the time" if silent_pct else "",
        }

    existing = np.unique(timetable.period)
    rows = [row(PERIODS[period], timetable.period == period, reasons[period]) for period in existing]
    whole = row(WHOLE_DAY, np.ones(len(timetable.period), bool), next(filter(None, reasons), ""))
    if not any(reasons):
        period_db = np.full(len(PERIODS), -np.inf)
        period_db[existing] = np.nan_to_num([of_period["leq"] for of_period in rows], nan=-np.inf)
        whole["lden"] = float(day_evening_night_level(period_db, timetable.periods.length_h))
    return [*rows, whole]
