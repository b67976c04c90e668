"""Prediction methods side by side."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from fieldkit.analysis.contrast import along_bearing, contrast_table
from fieldkit.analysis.evidence import gather_evidence
from fieldkit.analysis.method_ranking import rank_methods
from fieldkit.analysis.outcome import run_method
from fieldkit.analysis.timetable import Timetable
from fieldkit.api.arguments import checked, names_of
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.api.scenes import OpenSite
from fieldkit.problems import InputError, Problems
from fieldkit.propagation.method import Method
from fieldkit.propagation.registry import METHODS, find_methods
from fieldkit.report.contrast import contrast_finding
from fieldkit.survey.periods import Periods
from fieldkit.survey.validation import Bearing, Record

_USUAL_METHODS = ("concawe", "iso9613-2", "nordic", "hmri", "cnossos")


class _Request(Record):
    bearing: Bearing | None = None


def compare_methods(
    site: str | PathLike[str],
    *,
    methods: Sequence[str] | None = None,
    bearing: float | None = None,
    residuals: bool = False,
    progress: Callable[[str, float], None] = no_progress,
    **conditions: Any,
) -> pd.DataFrame:
    """A row for each receiver and method: its level, and its difference from the first method in parts.

    ``attrs["finding"]`` says whether a verdict or the order of the sources depends on the method. With a
    ``bearing`` the table has the level against distance instead, and with ``residuals`` each method's fit
    to the same measurements. The methods are by default the survey's if it has several, and otherwise one
    of each family. ``conditions`` are those of ``predict_levels``.
    """
    request, named = (
        checked(_Request, bearing=bearing),
        names_of(methods),
    )
    if residuals and bearing is not None:
        raise InputError.at("", "", "Ask for a bearing or for the residuals, not both.")
    with remarking() as problems:
        opened = OpenSite.of(Path(site), named, conditions, problems)
        chosen = find_methods(opened.design.methods, opened.design)
        if len(chosen) < 2 and named:
            raise InputError.at("", "method", "needs at least two methods to compare.")
        if len(chosen) < 2:
            chosen = find_methods(
                [chosen[0].name, *(name for name in _USUAL_METHODS if name in METHODS)], opened.design
            )
        if residuals:
            table = _against_measurements(opened, chosen, problems, progress)
        elif request.bearing is not None:
            predictions = opened.predictions(chosen, problems, progress)
            table = along_bearing(predictions, opened.conditions, request.bearing).table
        else:
            opened.require_receivers()
            periods = opened.survey.settings.assessment.periods if opened.survey else Periods()
            criteria = Timetable.of_site(opened.site, periods).criteria()
            table = contrast_table(opened.predictions(chosen, problems, progress), criteria)
            finding = contrast_finding(table, {method.name: method.title for method in chosen})
            table.attrs["finding"] = [finding.answer, *finding.details]
    table.attrs["conditions"] = opened.conditions_used(chosen)
    return table


def _against_measurements(
    opened: OpenSite, methods: Sequence[Method], problems: Problems, progress: Callable[[str, float], None]
) -> pd.DataFrame:
    survey, paths = opened.as_survey(), opened.paths
    evidence = gather_evidence(survey, problems, progress)
    table = rank_methods(
        [run_method(survey, evidence, method, paths, problems).comparison for method in methods]
    )
    return table.drop(columns="title")
