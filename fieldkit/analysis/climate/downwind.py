"""The long-term levels of a downwind method: its level in the climate's air, less its own correction."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.decibels import for_comparison, to_energy, to_level
from fieldkit.analysis.climate.coverage import Coverage
from fieldkit.analysis.climate.levels import COLUMNS, MOST_UNKNOWN_SHARE, WHOLE_DAY
from fieldkit.analysis.climate.weathers import Climate
from fieldkit.analysis.climate.whole_day import day_evening_night_level
from fieldkit.analysis.prediction import Prediction
from fieldkit.analysis.timetable import Timetable
from fieldkit.problems import Problems
from fieldkit.propagation.geometry import Rays
from fieldkit.propagation.geometry.ragged import sums
from fieldkit.propagation.iso9613.meteorology import c0_of_wind_rose
from fieldkit.propagation.method import Method
from fieldkit.survey.periods import PERIODS
from fieldkit.weather.wind import CALM_M_S, wind_direction

_BEARINGS_DEG = np.arange(0, 360, 0.5)
_NOTEWORTHY_SHARE = 0.02


@dataclass(frozen=True)
class DownwindLongTerm:
    """Such a method has no level for other winds, so there are no percentiles and no time above a limit."""

    method: Method
    coverage: Coverage | None
    given_c0_db: float | None
    levels: pd.DataFrame
    """The columns of ``LongTerm.levels``."""
    downwind_dba: Floats
    """(receivers, PERIODS), before the correction."""
    paths: pd.DataFrame
    """A row for each source and receiver, with its C0 and its correction in each period."""
    reasons: tuple[str, ...]
    """For each period: why it is not determinable, or nothing."""


@dataclass(frozen=True)
class ByPeriod:
    """Each array is (PERIODS, receivers, sources), with every source running."""

    downwind: Floats
    corrected: Floats
    """A-weighted energies, before and after the method's correction."""
    given_c0_db: float | None
    rose_c0_db: Floats | None
    reasons: tuple[str, ...]
    """For each period: why it is not determinable, or nothing."""


def downwind_by_period(
    design: Prediction, climate: Climate, timetable: Timetable, problems: Problems, uncorrected: bool = False
) -> ByPeriod:
    """A C0 that the design's conditions lack comes from each period's wind rose.

    With ``uncorrected``, the caller makes do with the downwind levels of a method that has no correction.
    """
    method, paths = design.method, design.paths
    routes, existing = [sheet.rays for sheet in design.terms.sheets], np.unique(timetable.period)
    pair = np.concatenate([rays.pair for rays in routes])
    in_period = timetable.period == np.arange(len(PERIODS))[:, None]
    weight = in_period @ climate.weight.T
    c0_db = design.conditions.c0_db if "c0" in method.settings else None
    from_rose = "c0" in method.settings and c0_db is None

    reasons = [""] * len(PERIODS)
    for period in existing:
        reasons[period] = _obstacle(climate, weight[period], PERIODS[period], from_rose, problems)
        if method.stays_downwind and not uncorrected:
            reasons[period] = (
                f"{method.title} gives only the downwind level, with no correction to the long term"
            )
    for reason in dict.fromkeys(filter(None, reasons)):
        mend = " Give c0 under [predict], or a climate with wind directions." if from_rose else ""
        problems.warn(climate.file, "", f"gives no long-term levels, since {reason}.{mend}")

    of_ray_db = np.full((len(PERIODS), len(pair)), np.nan if c0_db is None else c0_db)
    if from_rose and "wind_east" in climate.winds:
        of_ray_db = _c0_of_rays(climate, weight, routes)
    correction_db = np.full(of_ray_db.shape, np.nan)
    for period in existing:
        if method.long_term and not reasons[period]:
            by_route = np.split(of_ray_db[period], np.cumsum([len(rays) for rays in routes[:-1]], dtype=int))
            correction_db[period] = np.concatenate(list(map(method.long_term.of_rays, routes, by_route)))

    def by_pair(of_rays: Floats) -> Floats:
        """(PERIODS, receivers, sources)."""
        summed = [sums(pair, row, len(paths)) for row in of_rays]
        return np.reshape(summed, (len(PERIODS), *design.level_db.shape[:2]))

    energy = _downwind_energy(design, climate, weight)
    downwind, corrected = by_pair(energy), by_pair(energy * to_energy(-correction_db))
    rose_db = by_pair(energy * of_ray_db) / np.where(downwind > 0, downwind, np.nan) if from_rose else None
    return ByPeriod(downwind, corrected, c0_db, rose_db, tuple(reasons))


def downwind_long_term(
    design: Prediction, climate: Climate, timetable: Timetable, problems: Problems
) -> DownwindLongTerm:
    method, paths, existing = design.method, design.paths, np.unique(timetable.period)
    found = downwind_by_period(design, climate, timetable, problems)
    time = (timetable.period == np.arange(len(PERIODS))[:, None]) * timetable.slot_share
    running = time @ timetable.running / np.maximum(time.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    by_path = {} if found.rose_c0_db is None else {"C0": found.rose_c0_db}
    if method.long_term:
        by_path[method.long_term.symbol] = to_level(found.downwind) - to_level(found.corrected)
    pairs = [[at.id for at in paths.site.receivers], [source.id for source in paths.site.sources]]
    columns = {f"{PERIODS[p]} {name}": db[p].ravel() for p in existing for name, db in by_path.items()}
    return DownwindLongTerm(
        method,
        climate.coverage,
        found.given_c0_db,
        _levels(pairs[0], np.einsum("prs,ps->rp", found.corrected, running), timetable, found.reasons),
        to_level(np.einsum("prs,ps->rp", found.downwind, running)),
        pd.MultiIndex.from_product(pairs, names=["receiver", "source"]).to_frame(False).assign(**columns),
        found.reasons,
    )


def _obstacle(climate: Climate, weight: Floats, period: str, from_rose: bool, problems: Problems) -> str:
    """``weight`` is that of each weather in the period."""
    if not weight.any():
        return f"the climate has no weather for the {period}"
    if not from_rose:
        return ""
    if "wind_east" not in climate.winds:
        return "C0 needs a wind rose, and the climate has only categories"
    unknown = np.average(climate.winds["wind_east"].isna().to_numpy()[climate.wind], weights=weight)
    lacking = f"{100 * unknown:.0f} % of the {period}'s weather has no wind direction"
    if _NOTEWORTHY_SHARE < unknown <= MOST_UNKNOWN_SHARE:
        problems.warn(climate.file, "", f"{lacking}, and is left out of the wind rose.")
    return lacking if unknown > MOST_UNKNOWN_SHARE else ""


def _c0_of_rays(climate: Climate, weight: Floats, routes: list[Rays]) -> Floats:
    """(PERIODS, the rays of all routes), by the bearing of the direct ray between the same ends."""
    bearing_deg = np.concatenate([routes[0].bearing_deg[rays.direct_ray] for rays in routes])
    east, north = (climate.winds[name].to_numpy(float) for name in ("wind_east", "wind_north"))
    speed_m_s = for_comparison(np.hypot(east, north))
    share = np.array([np.bincount(climate.wind, row, len(east)) for row in weight]) * ~np.isnan(speed_m_s)
    wind_from_deg = np.where(speed_m_s > CALM_M_S, wind_direction(east, north), np.nan)
    c0_db = c0_of_wind_rose(_BEARINGS_DEG, wind_from_deg, share)
    return np.array([np.interp(bearing_deg, _BEARINGS_DEG, row, period=360) for row in c0_db])


def _downwind_energy(design: Prediction, climate: Climate, weight: Floats) -> Floats:
    """A-weighted, by (PERIODS, the rays of all routes), in the mean of each period's airs."""
    method = design.method
    power = method.a_weighted_power(design.lw_db)
    share = np.array([np.bincount(climate.air, row, len(climate.airs)) for row in weight])
    share = share / np.maximum(share.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    energy = np.zeros((len(PERIODS), sum(len(sheet.rays) for sheet in design.terms.sheets)))
    for of_air, air in zip(share.T, climate.airs.itertuples(), strict=True):
        temperature_c, humidity_pct = np.array([[air.temperature], [air.humidity]])
        in_air = replace(
            design.conditions, temperature_c=temperature_c, humidity_pct=humidity_pct, c0_db=None
        )
        heard = [
            np.nansum(sheet.energy(1)[0] * power[sheet.rays.source], 1) * sheet.rays.share
            for sheet in method.terms(design.paths, in_air).sheets
        ]
        energy += np.outer(of_air, np.concatenate(heard))
    return energy


def _levels(
    receivers: list[str], energy: Floats, timetable: Timetable, reasons: tuple[str, ...]
) -> pd.DataFrame:
    """``energy`` is (receivers, PERIODS)."""
    existing, length_h = np.unique(timetable.period), timetable.periods.length_h
    energy, rows = np.where(length_h > 0, energy, 0), []
    lden_db = day_evening_night_level(np.where(energy == 0, -np.inf, to_level(energy)), length_h)
    for number, (name, limits) in enumerate(zip(receivers, timetable.limit_dba, strict=True)):
        spans = {PERIODS[period]: np.array([period]) for period in existing} | {WHOLE_DAY: existing}
        for span, periods in spans.items():
            mean = np.average(energy[number, periods], weights=length_h[periods])
            reason = next(filter(None, (reasons[period] for period in periods)), "")
            remark = "no source runs" if mean == 0 else "a downwind method gives no percentiles"
            rows.append(
                {
                    "receiver": name,
                    "period": span,
                    "leq": float(to_level(mean)),
                    "lden": lden_db[number] if span == WHOLE_DAY else np.nan,
                    "limit": limits[periods[0]] if len(np.unique(limits[periods])) == 1 else np.nan,
                    "remark": f"not determinable: {reason}" if reason else remark,
                }
            )
    return pd.DataFrame(rows).reindex(columns=list(COLUMNS))
