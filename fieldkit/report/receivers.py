"""One line for each receiver: its limit, its predicted level, and what was measured there."""

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Bools
from fieldkit.acoustics.decibels import energy_mean, energy_sum, for_comparison
from fieldkit.analysis.compliance import Compliance, source_levels
from fieldkit.analysis.outcome import Outcome
from fieldkit.survey.measurements import middle_minutes
from fieldkit.survey.periods import PERIODS

# The report's "downwind" categories, in which a measurement is fit to set beside the design level.
_DOWNWIND = ("5", "6", "III", "downwind", "favourable")


def receiver_table(outcome: Outcome) -> pd.DataFrame:
    """Furthest over the limit first; then those with no limit, loudest first."""
    lead, receivers = outcome.lead, outcome.survey.site.receivers
    predicted = lead.design.receiver_table()
    loudest = lead.ranking[lead.ranking["rank"] == 1]
    table = pd.DataFrame(
        {
            "receiver": predicted["receiver"],
            "position": [receiver.position for receiver in receivers],
            "limit": np.array([receiver.limit_dba for receiver in receivers], float),
            "predicted": predicted["dba"],
            "loudest_source": loudest["source"].to_numpy(),
            "flags": predicted["flags"],
        }
    )
    table = table.join(predicted.filter(like="lamax"))
    _take_tightest_periods(table, outcome.compliance)
    table["excess"] = for_comparison(table["predicted"] - table["limit"])
    table["verdict"] = np.select([table["excess"] > 0, table["excess"] <= 0], ["exceeded", "met"], "no limit")

    counted = lead.comparison.counted.assign(observed=pd.Series(lead.comparison.observed_db[:, -1]))
    counted = counted[counted["dba"].notna()]
    downwind = counted[
        counted["category"].isin(_DOWNWIND) & _like_the_prediction(outcome, table)[counted.index]
    ]
    by_receiver = {
        "n": counted.groupby("receiver").size(),
        "mean_residual": counted.groupby("receiver")["dba"].mean(),
        "observed_downwind": downwind.groupby("receiver")["observed"].agg(
            lambda dba: float(energy_mean(dba))
        ),
    }
    for name, values in by_receiver.items():
        table[name] = values.reindex(table["receiver"]).to_numpy(float)
    table["n"] = table["n"].fillna(0).astype(int)
    return table.sort_values(["excess", "predicted"], ascending=False, kind="stable", ignore_index=True)


def _like_the_prediction(outcome: Outcome, table: pd.DataFrame) -> Bools:
    """For each measurement at a receiver: whether it has the sources, and the period, of that one's row."""
    settings, period_at = outcome.survey.settings, dict(zip(table["receiver"], table["period"], strict=True))
    measurements = [one.measurement for one in outcome.evidence.at_receivers(outcome.survey)[0]]
    minutes, like = middle_minutes(measurements, settings.general.timezone), []
    for one, minute, number in zip(
        measurements, minutes, settings.assessment.periods.at(minutes), strict=True
    ):
        if period := period_at[one.row.at]:
            like.append(
                not np.isnan(minute) and PERIODS[number] == period and set(one.row.off) <= set(one.idle)
            )
        else:
            like.append(not one.stopped)
    return np.array(like, bool)


def _take_tightest_periods(table: pd.DataFrame, compliance: Compliance) -> None:
    """A receiver with limits by period shows the period in which it lies highest against its limit."""
    criteria, table["period"] = compliance.timetable.criteria(), ""
    source_dba = source_levels(compliance.level_db, criteria)
    total_dba = energy_sum(source_dba)
    for row in np.argsort(total_dba - criteria.limit_dba, kind="stable"):
        if criteria.period[row] and not np.isnan(total_dba[row]):
            loudest = compliance.site.sources[int(np.nanargmax(source_dba[row]))].id
            found = criteria.period[row], criteria.limit_dba[row], total_dba[row], loudest
            table.loc[criteria.receiver[row], ["period", "limit", "predicted", "loudest_source"]] = found
