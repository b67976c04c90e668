"""How the finding on the long term ends, whatever the method."""

import pandas as pd

from fieldkit.problems import listing
from fieldkit.report.compliance.plan_finding import notable_residuals
from fieldkit.report.finding import Tone


def not_borne_out(receivers: pd.DataFrame) -> list[str]:
    if not len(doubted := receivers["receiver"][notable_residuals(receivers).notna()]):
        return []
    return [f"These are predictions, which the measurements do not bear out at {listing(doubted, 4)}."]


def highest_lden(levels: pd.DataFrame, is_short: bool, has_doubts: bool) -> tuple[str, Tone]:
    if levels["lden"].isna().all():
        return "Not determinable for the whole day.", "doubt"
    top = levels.loc[levels["lden"].idxmax()]
    answer = f"Lden is highest at {top['receiver']}, {top['lden']:.1f} dB(A)"
    if is_short:
        return f"{answer}, from less than a year of weather.", "doubt"
    return f"{answer}.", "doubt" if has_doubts else "plain"
