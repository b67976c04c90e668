"""The methods ranked by their fit to the same measurements."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fieldkit.analysis.patterns import FALSE_ALARM_CHANCE
from fieldkit.analysis.residuals import Comparison
from fieldkit.analysis.trends import slope_across


def rank_methods(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    """Best first, by the root mean square residual in dB(A) on the measurements that all methods could use.

    Each receiver counts the same. ``verdict`` says whether a method is worse than the best beyond chance.
    """
    totals = pd.concat([comparison.counted["dba"] for comparison in comparisons], axis=1, ignore_index=True)
    totals = totals.dropna()
    receiver = comparisons[0].about["receiver"][totals.index]
    squares = (totals**2).groupby(receiver).mean()
    table = pd.DataFrame(
        {
            "method": [comparison.method.name for comparison in comparisons],
            "title": [comparison.method.title for comparison in comparisons],
            "n": len(totals),
            "mean": totals.groupby(receiver).mean().mean(),
            "rms": np.sqrt(squares.mean()),
        }
    ).sort_values("rms", kind="stable")
    verdicts = ["best" if len(totals) else "not compared"]
    pairs = len(table) * (len(table) - 1) / 2  # any pair could have come out as the best and another
    for method in table.index[1:]:
        worse_by = (squares[method] - squares[table.index[0]]).to_numpy()
        slope = slope_across(np.ones(len(worse_by)), worse_by, [np.arange(len(worse_by))])
        clear = slope and slope.p * pairs < FALSE_ALARM_CHANCE
        verdicts.append("worse" if clear else "not clearly worse" if len(totals) else "not compared")
    return table.assign(verdict=verdicts).reset_index(drop=True)
