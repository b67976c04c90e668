"""A run's Dutch rating, for the report and the workbook."""

import pandas as pd

from fieldkit.acoustics.decibels import for_comparison
from fieldkit.analysis.dutch_rating import DutchRating
from fieldkit.analysis.outcome import Outcome
from fieldkit.problems import listing
from fieldkit.propagation import hmri
from fieldkit.report.finding import Finding, Tone

SHEET = "hmri rating"


def rating_table(outcome: Outcome) -> pd.DataFrame | None:
    """``basis`` is predicted or measured; the highest receivers come first. None unless hmri is a method."""
    own = next((one for one in outcome.methods if one.method.name == hmri.METHOD.name), None)
    if own is None or not outcome.survey.site.receivers:
        return None
    settings, (observations, _) = outcome.survey.settings, outcome.evidence.at_receivers(outcome.survey)
    zone = settings.general.timezone
    rating = DutchRating.of(own.design, settings.assessment.periods, outcome.evidence.measurements, zone)
    used = [one for one, is_used in zip(observations, own.comparison.about["used"], strict=True) if is_used]
    predicted = rating.predicted().sort_values("etmaalwaarde", ascending=False, kind="stable")
    measured = rating.measured(used, zone)
    measured = measured.loc[predicted.index.intersection(measured.index, sort=False)]
    table = pd.concat([predicted.assign(n=0, upper_bound=False), measured], ignore_index=True)
    table.insert(2, "basis", ["predicted"] * len(predicted) + ["measured"] * len(measured))
    return table


def rating_findings(table: pd.DataFrame | None) -> list[Finding]:
    if table is None or (predicted := table[table["basis"] == "predicted"])["etmaalwaarde"].isna().all():
        return []
    top = predicted.loc[predicted["etmaalwaarde"].idxmax()]
    highest = f"The etmaalwaarde is highest at {top['receiver']}, {top['etmaalwaarde']:.1f} dB(A)."
    details = ["It has Cb, Cm and K, which the other findings on the limits leave out."]
    above = table[for_comparison(table["rating"] - table["limit"]) > 0]
    for basis, rows in above.groupby("basis", sort=False):
        places = (
            f"{r.receiver} ({r.rating:.1f} against {r.limit:g} in the {r.period})" for r in rows.itertuples()
        )
        details.append(f"The {basis} LAr,LT is above the limit at {listing(places, 4)}.")
    tone: Tone = "bad" if len(above) else "good" if predicted["limit"].notna().any() else "plain"
    verdict = {"bad": "Above a limit. ", "good": "Within every limit. "}.get(tone, "")
    return [Finding("What is the Dutch rating?", verdict + highest, details, tone, "dutch-rating")]
