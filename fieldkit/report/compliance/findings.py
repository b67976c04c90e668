"""The assessment and the long term in plain words."""

import pandas as pd

from fieldkit.analysis.assessment.measured import ABOVE, BELOW, NOT_TESTED, Assessment
from fieldkit.analysis.climate.levels import WHOLE_DAY, LongTerm
from fieldkit.analysis.compliance import Compliance
from fieldkit.problems import count, listing
from fieldkit.report.compliance.downwind import downwind_finding
from fieldkit.report.compliance.lden import highest_lden, not_borne_out
from fieldkit.report.compliance.plan_finding import plan_finding
from fieldkit.report.compliance.words import per_cent
from fieldkit.report.finding import YARDSTICK_DBA, Finding, Tone, band_label

_WELL_COVERED_PCT = 70


def compliance_findings(
    compliance: Compliance, receivers: pd.DataFrame, source_missing: bool
) -> list[Finding]:
    """Only those that the survey has the input for."""
    found = []
    if is_assessed(compliance.assessment):
        found.append(_assessment(compliance.assessment))
    if compliance.long_term and compliance.representation is not None:
        found.append(_long_term(compliance.long_term, compliance.representation, receivers))
    if compliance.downwind:
        found.append(downwind_finding(compliance.downwind, receivers))
    if compliance.planning:
        found.append(plan_finding(compliance, compliance.planning, receivers, source_missing))
    return found


def is_assessed(assessment: Assessment) -> bool:
    """Whether there is a limit, a background or a penalty to set a measured level against."""
    rated = assessment.receivers
    return bool(
        (rated["limit"].notna() | rated["background"].notna() | (rated["rating"] > rated["specific"])).any()
    )


def _where(row: pd.Series) -> str:
    return f"{row['receiver']}{'' if row['period'] in ('', WHOLE_DAY) else ' (' + row['period'] + ')'}"


def _assessment(assessment: Assessment) -> Finding:
    def finding(answer: str, tone: Tone) -> Finding:
        return Finding("What do the measured levels show?", answer, details, tone, "assessment")

    rated = assessment.receivers
    exceeded, above, below, unknown, met = (
        rated[rated["verdict"] == name] for name in ("exceeded", ABOVE, BELOW, "not determinable", "met")
    )

    def against_limit(rows: pd.DataFrame) -> str:
        return listing(
            f"{_where(row)} at {row['rating']:.1f}"
            + ("" if pd.isna(row["uncertainty"]) else f" ± {row['uncertainty']:.1f}")
            + f" against {row['limit']:g}"
            for _, row in rows.iterrows()
        )

    details = []
    if len(exceeded):
        details.append(f"Above the limit by more than the uncertainty, in dB(A): {against_limit(exceeded)}.")
    if len(above):
        details.append(f"Above the limit, but within the uncertainty, in dB(A): {against_limit(above)}.")
    if len(below):
        details.append(f"Below the limit, but not beyond doubt, at {listing(below['receiver'].unique())}.")
    if len(unknown):
        places = listing((_where(row) for _, row in unknown.iterrows()), 4)
        details.append(f"The weather or the residual sound leaves no verdict at {places}.")
    if len(tonal := rated[~rated["tones"].isin(["", NOT_TESTED])].drop_duplicates(["receiver", "tones"])):
        tones = (
            f"{row.receiver} ({listing(map(band_label, row.tones.split()))})" for row in tonal.itertuples()
        )
        details.append(f"The third-octave test finds a tone at {listing(tones)}.")
    compared = rated[rated["excess"].notna()].sort_values("excess", ascending=False, kind="stable")
    if len(compared):
        top = compared.iloc[0]
        details.append(
            f"Against the background, the highest rating is {top['excess']:+z.0f} dB at {_where(top)}: "
            f"by BS 4142 an indication of {top['indication']}, depending on the context."
        )
    if len(exceeded):
        return finding(f"A limit is exceeded at {listing(exceeded['receiver'].unique(), 4)}.", "bad")
    if len(above):
        places = listing(above["receiver"].unique(), 4)
        return finding(f"Above the limit at {places}, though not beyond their uncertainty.", "doubt")
    if len(below) or len(unknown):
        return finding("They do not settle whether every limit is met.", "doubt")
    if len(met):
        return finding("Each limit is met where and when it was measured.", "good")
    return finding("No limit applies to them.", "plain")


def _long_term(long_term: LongTerm, representation: pd.DataFrame, receivers: pd.DataFrame) -> Finding:
    def finding(answer: str, tone: Tone) -> Finding:
        return Finding("What are the long-term levels?", answer, details, tone, "long-term")

    table, coverage = long_term.levels, long_term.coverage
    shortfall = coverage.shortfall if coverage else ""
    details = [f"The weather log covers {coverage}. {shortfall}".strip()] if coverage else []
    if reasons := list(filter(None, long_term.reasons)):
        details.append(f"Not determinable, since {listing(reasons)}.")
    periods = table[table["period"] != WHOLE_DAY]
    above = periods[periods["share_above"] > 0].sort_values("share_above", ascending=False, kind="stable")
    if len(above := above.drop_duplicates("receiver")):
        shares = (
            f"{row.receiver} for {per_cent(row.share_above)} of the {row.period}"
            for row in above.itertuples()
        )
        details.append(f"The predicted level is above the limit at {listing(shares, 4)}.")
    elif periods["share_above"].notna().any() and not reasons:
        details.append("In no weather of this climate is the predicted level above a limit.")
    doubts = not_borne_out(receivers)
    details += doubts + _representation(representation)
    return finding(*highest_lden(table, bool(shortfall), bool(len(above) or doubts)))


def _representation(representation: pd.DataFrame) -> list[str]:
    known = representation.dropna(subset="energy_covered")
    if known.empty:
        return []
    words = []
    if len(thin := known[known["energy_covered"] < _WELL_COVERED_PCT].sort_values("energy_covered")):
        places = listing((f"{row.receiver} ({row.energy_covered:.0f} %)" for row in thin.itertuples()), 4)
        words.append(f"The categories that it caught bring only part of the long-term sound at {places}.")
    if len(
        biased := known[known["bias"].abs() >= YARDSTICK_DBA].sort_values("bias", key=abs, ascending=False)
    ):
        places = listing((f"{row.receiver} ({row.bias:+.1f} dB)" for row in biased.itertuples()), 4)
        words.append(f"Its mix of categories gives another level at {places}.")
    if words:
        return [" ".join(["The survey's weather does not stand for the climate everywhere.", *words])]
    if known["bias"].isna().any():
        return ["Some measurements were made in a category that the climate never has."]
    return [
        f"The survey's weather stands well for the climate at the {count(len(known), 'receiver')} measured."
    ]
