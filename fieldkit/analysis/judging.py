"""From a survey and its leading method's results to what they say about the limits."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import SURVEY_THIRDS
from fieldkit.acoustics.decibels import energy_mean
from fieldkit.analysis.assessment.measured import Assessment, Reading, assess
from fieldkit.analysis.climate.downwind import DownwindLongTerm, downwind_long_term
from fieldkit.analysis.climate.levels import LongTerm, long_term_levels
from fieldkit.analysis.climate.of_survey import climate_of_survey
from fieldkit.analysis.climate.representation import representation
from fieldkit.analysis.climate.weathers import climate_of_share
from fieldkit.analysis.compliance import Compliance
from fieldkit.analysis.plan.planning import plan_reduction, published_model_uncertainty
from fieldkit.analysis.prediction import Prediction
from fieldkit.analysis.residuals import Comparison
from fieldkit.analysis.timetable import Timetable
from fieldkit.problems import Problems
from fieldkit.propagation.measured import DOWNWIND
from fieldkit.survey.loading import Survey
from fieldkit.survey.measurements import Measurement, middle_minutes
from fieldkit.survey.observations import Observation
from fieldkit.survey.periods import PERIODS
from fieldkit.weather.sun import HORIZON_DEG


def judge(
    survey: Survey,
    design: Prediction,
    covariance_db2: Floats,
    comparison: Comparison,
    measurements: Sequence[Measurement],
    community: Sequence[Observation],
    weather: pd.DataFrame,
    problems: Problems,
) -> Compliance:
    """``community`` and ``weather`` have the rows of ``comparison``; ``measurements`` has the backgrounds.

    ``covariance_db2`` is that of the errors in the A-weighted powers that ``design`` rests on.
    """
    site, settings = survey.site, survey.settings
    timetable, planning = Timetable.of_site(site, settings.assessment.periods), None
    if survey.measures is not None:
        planning = plan_reduction(
            design.level_db,
            [source.id for source in site.sources],
            survey.measures,
            timetable.criteria(),
            covariance_db2,
            published_model_uncertainty(design.method, design.category),
            settings.plan,
        )
        if planning is None:
            problems.warn("", "", "There are measures, but no receiver has a limit, so no plan is made.")
    found = _long_term(survey, design, timetable, problems)
    long_term = found if isinstance(found, LongTerm) else None
    return Compliance(
        site,
        timetable,
        design.level_db,
        survey.measures or (),
        planning,
        _assessment(survey, timetable, measurements, community, comparison.about, weather, problems),
        long_term,
        representation(long_term, comparison.counted) if long_term else None,
        downwind=found if isinstance(found, DownwindLongTerm) else None,
    )


def _long_term(
    survey: Survey, design: Prediction, timetable: Timetable, problems: Problems
) -> LongTerm | DownwindLongTerm | None:
    if not survey.site.receivers:
        return None
    if (climate := climate_of_survey(survey, timetable, problems)) is None:
        if "favourable" not in design.method.settings:
            return None
        climate = climate_of_share(survey.settings.predict, timetable)
    if design.method.categories == DOWNWIND:
        return downwind_long_term(design, climate, timetable, problems)
    return long_term_levels(
        design.method, design.paths.site, design.paths, design.lw_db, climate, timetable, problems
    )


def _assessment(
    survey: Survey,
    timetable: Timetable,
    measurements: Sequence[Measurement],
    community: Sequence[Observation],
    about: pd.DataFrame,
    weather: pd.DataFrame,
    problems: Problems,
) -> Assessment:
    site, zone = survey.site, survey.settings.general.timezone
    receiver_index = {receiver.id: index for index, receiver in enumerate(site.receivers)}
    sources = {source.id: source for source in site.sources}
    minutes = middle_minutes(measurements, zone)
    names = np.where(np.isnan(minutes), "", np.array(PERIODS)[timetable.periods.at(minutes)]).tolist()
    when = dict(zip(measurements, zip(minutes, names, strict=True), strict=True))

    la90_dba: dict[tuple[str, str], list[float]] = defaultdict(list)
    for measurement in measurements:
        if (row := measurement.row).background and not measurement.left_out and "la90" in row.numbers:
            la90_dba[row.at, when[measurement][1]].append(row.numbers["la90"])

    readings = []
    for observation, path, air in zip(community, about.itertuples(), weather.itertuples(), strict=True):
        measurement, row = observation.measurement, observation.measurement.row
        minute, period = when[measurement]
        if measurement.left_out or air.unfit or np.isnan(measurement.dba):
            continue
        if any(
            np.isnan(minute) or sources[name].hours.runs_at(minute) for name in row.off if name in sources
        ):
            problems.note(row.path, row.place, "has a source off in its operating hours, so it is not rated.")
            continue
        if (
            not np.isnan(minute)
            and not timetable.running[np.searchsorted(timetable.edges_min, minute, "right") - 1].any()
        ):
            problems.warn(row.path, row.place, "lies outside the hours of every source, so it is not rated.")
            continue
        receiver, limits = site.receivers[receiver_index[row.at]], timetable.limit_dba[receiver_index[row.at]]
        loudest = sources.get(path.loudest_source)
        limit_dba = limits[PERIODS.index(period)] if period else np.nan
        if not period and len(distinct := np.unique(limits[np.unique(timetable.period)])) == 1:
            limit_dba = distinct[0]
        residuals = observation.backgrounds
        readings.append(
            Reading(
                row.id,
                row.at,
                period,
                measurement.dba,
                # Where the method could not predict, the furthest source gives the widest uncertainty.
                path.distance
                if loudest
                else max(np.hypot(s.x - receiver.x, s.y - receiver.y) for s in site.sources),
                loudest.height if loudest else 0,
                receiver.height,
                path.vector_wind,
                air.sun_elevation <= HORIZON_DEG,
                float(energy_mean([other.dba for other in residuals])) if residuals else np.nan,
                receiver.position,
                limit_dba,
                row.numbers,
                _by_third(measurement),
                _by_third(residuals[0]) if residuals else {},
            )
        )
    return assess(readings, la90_dba, survey.settings.assessment)


def _by_third(measurement: Measurement) -> dict[float, float]:
    thirds_db = measurement.thirds_db
    return {} if thirds_db is None else dict(zip(SURVEY_THIRDS, thirds_db.tolist(), strict=True))
