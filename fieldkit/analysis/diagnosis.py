"""Why the model is off: the source fit, the patterns in the residuals, and the methods side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from threadpoolctl import threadpool_limits

from fieldkit.analysis.fit import SourceFit, fit_sources
from fieldkit.analysis.method_ranking import rank_methods
from fieldkit.analysis.patterns import Patterns, find_patterns
from fieldkit.analysis.residuals import Comparison
from fieldkit.power.emission import Emission
from fieldkit.propagation.method import Conditions
from fieldkit.survey.loading import Survey
from fieldkit.survey.observations import Observation


@dataclass(frozen=True)
class Diagnosis:
    fit: SourceFit
    patterns: Patterns
    methods: pd.DataFrame


def diagnose(
    survey: Survey,
    emission: Emission,
    comparisons: Sequence[Comparison],
    observations: Sequence[Observation],
    weather: pd.DataFrame,
    design: Conditions,
) -> Diagnosis:
    """The first comparison leads. ``observations`` and ``weather`` are those that ``compare`` was given."""
    site, lead, predict = emission.site, comparisons[0], survey.settings.predict
    off = [observation.measurement.stopped for observation in observations]
    # The matrices are small, and NumPy's and SciPy's pools of threads would only fight for the cores.
    with threadpool_limits(1, user_api="blas"):
        fit = fit_sources(
            site,
            emission.inventory,
            emission.closures,
            lead,
            weather,
            off,
            design,
            predict.reflections,
            predict.lateral,
        )
    patterns = find_patterns(lead, site, survey.settings.general.timezone, fit.comparison)
    return Diagnosis(fit, patterns, rank_methods(comparisons))
