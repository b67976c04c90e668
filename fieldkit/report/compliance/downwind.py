"""The long term of a downwind method, as a table and in plain words."""

import numpy as np
import pandas as pd

from fieldkit.acoustics.decibels import for_comparison
from fieldkit.analysis.climate.downwind import DownwindLongTerm
from fieldkit.analysis.climate.levels import WHOLE_DAY
from fieldkit.problems import listing
from fieldkit.report.compliance.lden import highest_lden, not_borne_out
from fieldkit.report.finding import Finding, Tone
from fieldkit.survey.periods import PERIODS


def basis(found: DownwindLongTerm) -> str:
    """How the levels came about; nothing if the method has no correction."""
    if not (correction := found.method.long_term):
        return ""
    words = f"These are the downwind levels less {correction.symbol}"
    if found.given_c0_db is not None:
        return f"{words}, with C0 = {found.given_c0_db:g} dB."
    if "c0" in found.method.settings:
        return f"{words}, with C0 from the wind rose for each path and period (ISO 9613-2:2024, Annex C)."
    return f"{words}."


def summary(found: DownwindLongTerm) -> pd.DataFrame:
    """A row for each receiver: the highest against its limit first, and then the loudest."""
    table = found.levels
    whole = table[table["period"] == WHOLE_DAY].set_index("receiver")[["leq", "lden"]]
    for number, period in enumerate(PERIODS):
        rows = table[table["period"] == period].set_index("receiver")
        whole[period], whole[f"{period}_excess"] = rows["leq"], _excess(rows)
        whole[f"{period}_correction"] = found.downwind_dba[:, number] - whole[period]
    whole["excess"] = whole[[f"{period}_excess" for period in PERIODS]].max(axis=1)
    return whole.sort_values(["excess", "leq"], ascending=False, kind="stable").reset_index()


def _excess(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(for_comparison(rows["leq"] - rows["limit"]), rows.index)


def downwind_finding(found: DownwindLongTerm, receivers: pd.DataFrame) -> Finding:
    def finding(answer: str, tone: Tone) -> Finding:
        return Finding("What are the long-term levels?", answer, details, tone, "long-term")

    table, details = found.levels, []
    if reasons := list(dict.fromkeys(filter(None, found.reasons))):
        details.append(f"Not determinable, since {listing(reasons)}.")
    if np.isnan(table["leq"]).all():
        return finding("Not determinable.", "doubt")
    details.append(basis(found))
    shortfall = found.coverage.shortfall if found.coverage else ""
    if found.coverage:
        details.append(f"The weather log covers {found.coverage}. {shortfall}".strip())
    periods = table[table["period"] != WHOLE_DAY].assign(excess=_excess)
    above = periods[periods["excess"] > 0].sort_values("excess", ascending=False, kind="stable")
    if len(above := above.drop_duplicates("receiver")):
        places = (f"{row.receiver} by {row.excess:.1f} dB in the {row.period}" for row in above.itertuples())
        details.append(f"The long-term level is above the limit at {listing(places, 4)}.")
    doubts = not_borne_out(receivers)
    details += doubts
    return finding(*highest_lden(table, bool(shortfall), bool(len(above) or doubts)))
