"""The sound powers of a survey's tests."""

from collections.abc import Callable, Sequence
from os import PathLike

import pandas as pd

from fieldkit.analysis.evidence import gather_evidence
from fieldkit.api.arguments import names_of
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.api.scenes import sound_survey
from fieldkit.power.evaluation import evaluate_tests
from fieldkit.propagation.registry import find_methods
from fieldkit.report.power_tables import conditions_table, power_table


def sound_powers(
    survey: str | PathLike[str],
    *,
    methods: str | Sequence[str] | None = None,
    conditions: bool = False,
    progress: Callable[[str, float], None] = no_progress,
) -> pd.DataFrame:
    """A row for each power test, or with ``conditions`` for each condition of each test.

    An inverse test has a row for each of ``methods``; by default for the survey's first method.
    """
    with remarking() as problems:
        loaded = sound_survey(survey, problems)
        evidence = gather_evidence(loaded, problems, progress, tests_only=True)
        lead, *others = (
            evaluate_tests(loaded, evidence.observations, evidence.weather, method, problems)
            for method in find_methods(
                names_of(methods) or loaded.settings.predict.methods[:1], loaded.settings.predict
            )
        )
    if conditions:
        return conditions_table(lead)
    by_test = zip(lead, *others, strict=True)
    return power_table(
        [result for each in by_test for result in (each if each[0].found.derived_by else each[:1])]
    )
