"""Checking and running a whole survey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from fieldkit.analysis.outcome import analyse_survey
from fieldkit.api.arguments import names_of
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.api.scenes import loaded_survey, sound_survey
from fieldkit.problems import Problems
from fieldkit.propagation.registry import find_methods
from fieldkit.report.tables import problem_table, result_tables


@dataclass(frozen=True)
class Results:
    """What ``run_survey`` wrote. The tables are those of the CSV files, unrounded."""

    folder: Path
    report: Path
    findings: dict[str, str]
    """The report's opening questions, each with its short answer."""
    power: pd.DataFrame
    conditions: pd.DataFrame
    closure: pd.DataFrame
    residuals: pd.DataFrame
    statistics: pd.DataFrame
    ranking: pd.DataFrame
    fit: pd.DataFrame
    plan: pd.DataFrame
    long_term: pd.DataFrame
    assessment: pd.DataFrame


def check_survey(survey: str | PathLike[str]) -> pd.DataFrame:
    """A row for each problem: ``severity`` (error, warning or note), ``file``, ``place``, ``message``."""
    problems = Problems()
    with problems.catching():
        loaded_survey(survey, problems)
    return problem_table(problems.condensed())


def run_survey(
    survey: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    methods: str | Sequence[str] | None = None,
    progress: Callable[[str, float], None] = no_progress,
) -> Results:
    """Analyse a survey and write its results, by default to its folder ``results``.

    ``progress`` is called with the name of the step under way and the share of it that is done.
    """
    from fieldkit.report import bundle, publishing

    with remarking() as problems:
        progress("Reading the survey", 0)
        loaded = sound_survey(survey, problems)
        chosen = find_methods(names_of(methods) or loaded.settings.predict.methods, loaded.settings.predict)
        folder = loaded.settings.folder / "results" if out is None else Path(out)
        publishing.check_destination(folder, bundle.FILE_NAMES, loaded.inputs)
        outcome = analyse_survey(loaded, chosen, problems, progress)
        tables = result_tables(outcome)
        files, findings = bundle.result_files(outcome, tables, progress)
        publishing.publish(folder, files, problems)
    answers = {finding.question: finding.answer for finding in findings}
    return Results(folder, folder / bundle.REPORT, answers, **tables)
