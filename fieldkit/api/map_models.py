"""From a site and a request to the model that a map shows, and the one that it is set against."""

from dataclasses import replace

import numpy as np
import shapely

from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.analysis.climate.of_survey import climate_of_survey
from fieldkit.analysis.climate.weathers import climate_of_share
from fieldkit.analysis.evidence import Progress
from fieldkit.analysis.outcome import Outcome, analyse_survey
from fieldkit.analysis.timetable import Timetable
from fieldkit.api.map_request import BEFORE, MapRequest
from fieldkit.api.scenes import OpenSite
from fieldkit.maps.levels import Model
from fieldkit.maps.long_term import Averaging
from fieldkit.power.formulas.perimeter import VALID_FROM_SIZES
from fieldkit.problems import InputError, Problems, count, listing
from fieldkit.propagation.assumptions import state_assumptions
from fieldkit.propagation.measured import DOWNWIND
from fieldkit.propagation.method import Method
from fieldkit.propagation.registry import find_methods
from fieldkit.survey.periods import PERIODS, Periods
from fieldkit.survey.settings import PredictSettings

WEATHER_KEYS = ("category", "temperature", "humidity", "favourable")
"""The conditions whose place a climate takes."""

_PROBE_M = 500.0


def map_models(
    opened: OpenSite,
    request: MapRequest,
    method: Method,
    other: Method | None,
    problems: Problems,
    progress: Progress,
) -> tuple[Model, Model | None]:
    methods = [method, other] if other else [method]
    averaging = _averaging(opened, request, methods, problems)
    outcome = _planned(opened, problems, progress) if request.after_plan else None
    models = []
    for each, emission in zip(methods, opened.emissions(methods, problems, progress), strict=True):
        lw_db = emission.inventory.lw_db
        if outcome and outcome.uses_fitted_powers and each.name == outcome.lead.method.name:
            lw_db = outcome.lead.design.lw_db
            problems.note("", "", f"The map by {each.title} uses the fitted powers, on which the plan rests.")
        elif opened.survey and opened.survey.settings.fit.apply:
            problems.note("", "", f"The map by {each.title} uses the stated powers, not the fitted ones.")
        models.append(Model(each.name, emission.site, lw_db, opened.design, averaging))
    if outcome:
        before = models[:1] if request.against == BEFORE else []
        models = [_with_measures(model, outcome) for model in models] + before
    if request.group:
        models = [model.of_group(request.group) for model in models]
    for model in models:
        _state_doubts(model, problems)
    return models[0], models[1] if len(models) > 1 else None


def _state_doubts(model: Model, problems: Problems) -> None:
    """Those that hold for the whole map, which no tile reports."""
    method = model.method
    state_assumptions(method, model.paths, problems)
    known = [
        name for name, lw_db in zip(OCTAVE_NAMES, model.lw_db.T, strict=True) if np.isfinite(lw_db).any()
    ]
    if bands := [band for band in method.extrapolated_bands if band in known]:
        problems.note("", "", f"Outside the method's bands, and extrapolated: {listing(bands)} Hz.")
    for source in model.site.sources:
        if source.plant:
            least_m = VALID_FROM_SIZES * 2 * shapely.minimum_bounding_radius(source.plant)
            message = f"stands for its whole group, so the map holds only from {least_m:.0f} m outwards."
            problems.warn("", f"source '{source.id}'", message)
    if model.averaging:  # one point shows what the climate lacks
        first = model.site.sources[0]
        model.heard_at(np.array([[first.x + _PROBE_M, first.y, 2.0]]), problems)


def _averaging(
    opened: OpenSite, request: MapRequest, methods: list[Method], problems: Problems
) -> Averaging | None:
    if not request.long_term:
        return None
    survey = opened.survey
    periods = survey.settings.assessment.periods if survey else Periods()
    if request.long_term in PERIODS and not periods.length_h[PERIODS.index(request.long_term)]:
        raise InputError.at(opened.path, "", f"has no {request.long_term}: its periods are {periods}.")
    timetable = Timetable.of_site(opened.site, periods)
    climate = climate_of_survey(survey, timetable, problems) if survey else None
    for method in methods:
        if method.stays_downwind:
            cause = f"{method.title} gives only the downwind level"
            if len(methods) > 1:
                raise InputError.at("", "long_term", f"{cause}, which cannot be set against a long-term one.")
            problems.warn(
                "", "", f"{cause}. The map averages over the operating hours, but not over the winds."
            )
        if not climate and _needs_climate(method, opened.design):
            mend = "Map a survey folder whose survey.toml has a [climate]"
            mend += ", or give --c0." if "c0" in method.settings else "."
            cause = f"has no climate, which a long-term map by {method.title} needs."
            raise InputError.at(opened.path, "", f"{cause} {mend}")
    if climate and (given := [key for key in opened.given if key in WEATHER_KEYS]):
        raise InputError.at(
            "", given[0], "cannot be set for a long-term map, whose weather is the climate's."
        )
    return Averaging(request.long_term, climate or climate_of_share(opened.design, timetable), timetable)


def _needs_climate(method: Method, design: PredictSettings) -> bool:
    """A given share, a given C0 and HMRI's Cm each stand in for one, and the Nordic method heeds no wind."""
    if "c0" in method.settings:
        return design.c0 is None
    return not (method.categories == DOWNWIND or "favourable" in method.settings)


def _planned(opened: OpenSite, problems: Problems, progress: Progress) -> Outcome:
    """The survey's own plan, as ``run`` gives it, whatever the map's method and conditions."""
    survey, outcome = opened.survey, None
    if survey and survey.measures:
        design = survey.settings.predict
        outcome = analyse_survey(survey, find_methods(design.methods[:1], design), Problems(), progress)
    if not (outcome and (planning := outcome.compliance.planning)):
        mend = "It needs a survey folder with measures.csv, and a receiver with a limit."
        raise InputError.at(opened.path, "", f"has no reduction plan. {mend}")
    names = [planning.measures[number].name for number in planning.plan.measures]
    problems.note("", "", f"The plan has {count(len(names), 'measure')}{': ' * bool(names)}{listing(names)}.")
    if not planning.plan.complies:
        problems.warn("", "", "The plan does not meet every limit. The report of fieldkit run says why.")
    return outcome


def _with_measures(model: Model, outcome: Outcome) -> Model:
    planning, lw_db = outcome.compliance.planning, model.lw_db.copy()
    assert planning
    row = {source.id: number for number, source in enumerate(model.site.sources)}
    for measure in (planning.measures[number] for number in planning.plan.measures):
        lw_db[row[measure.source]] -= np.array(measure.reduction_db)
    return replace(model, lw_db=lw_db)
