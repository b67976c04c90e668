"""The survey's answers in plain words."""

from collections import Counter

import numpy as np
import pandas as pd

from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.analysis.outcome import Outcome
from fieldkit.power.closure import Closure
from fieldkit.problems import count, listing
from fieldkit.propagation.measured import DOWNWIND
from fieldkit.report.compliance.findings import compliance_findings
from fieldkit.report.contrast import contrast_finding
from fieldkit.report.diagnosis import diagnosis_findings
from fieldkit.report.dutch_rating import rating_findings, rating_table
from fieldkit.report.finding import YARDSTICK_BAND_DB, YARDSTICK_DBA, Finding, Tone, band_label
from fieldkit.report.power_tables import with_marks

_ENOUGH_MEASUREMENTS = 5
_ENOUGH_AT_RECEIVER = 3


def design_conditions(outcome: Outcome) -> str:
    design = outcome.survey.settings.predict
    category = outcome.lead.design.category or design.category
    powers = ", with the fitted powers" if outcome.uses_fitted_powers else ""
    weather = "downwind propagation" if outcome.lead.method.categories == DOWNWIND else f"category {category}"
    if "favourable" in outcome.lead.method.settings:
        weather = f"{100 * design.favourable:g} % favourable conditions"
    if design.c0 is not None and "c0" in outcome.lead.method.settings:
        weather += f" less Cmet with C0 = {design.c0:g} dB"
    if outcome.lead.method.preset.get("air") == "table":
        return f"{weather} and the method's own air absorption{powers}"
    return f"{weather}, {design.temperature:g} °C and {design.humidity:g} % humidity{powers}"


def method_titles(outcome: Outcome) -> dict[str, str]:
    return {one.method.name: one.method.title for one in outcome.methods}


def findings(outcome: Outcome, receivers: pd.DataFrame) -> list[Finding]:
    wrong_powers, *others = diagnosis_findings(outcome.diagnosis, outcome.uses_fitted_powers)
    is_missing = bool(len(outcome.diagnosis.fit.missing))
    return [
        _agreement(outcome, receivers),
        wrong_powers,
        _limits(outcome, receivers),
        *rating_findings(rating_table(outcome)),
        _sources(outcome, receivers),
        _closure(outcome),
        *others,
        *([] if outcome.contrast is None else [contrast_finding(outcome.contrast, method_titles(outcome))]),
        *compliance_findings(outcome.compliance, receivers, is_missing),
        _left_out(outcome),
    ]


def _disagreeing(receivers: pd.DataFrame) -> pd.DataFrame:
    """The receivers whose mean residual is beyond the yardstick, worst first."""
    beyond = (receivers["n"] >= _ENOUGH_AT_RECEIVER) & (receivers["mean_residual"].abs() >= YARDSTICK_DBA)
    return receivers[beyond].sort_values("mean_residual", key=abs, ascending=False)


def _agreement(outcome: Outcome, receivers: pd.DataFrame) -> Finding:
    def finding(answer: str, details: list[str], tone: Tone) -> Finding:
        return Finding("Does the model agree with the measurements?", answer, details, tone, "residuals")

    statistics = outcome.lead.statistics
    overall = statistics[statistics["category"] == "all"].set_index("band")
    n, mean = int(overall.loc["dba", "n"]), overall.loc["dba", "mean"]
    if not n:
        return finding("Not known: no measurement at a receiver could be compared.", [], "doubt")
    band_means = overall["mean"].drop("dba").dropna()
    off_bands = band_means[band_means.abs() >= YARDSTICK_BAND_DB]
    off_places = _disagreeing(receivers)
    details = [
        f"Observed minus predicted is {mean:+z.1f} dB(A) on average over {count(n, 'measurement')}, by "
        f"{outcome.lead.method.title}. Good agreement is under {YARDSTICK_DBA} dB(A), and under "
        f"{YARDSTICK_BAND_DB} dB in each band."
    ]
    if len(off_bands):
        bands = (f"{band_label(band)} ({value:+.1f} dB)" for band, value in off_bands.items())
        details.append(f"The mean is beyond that at {listing(bands, 9)}.")
    if len(off_places):
        places = (f"{row.receiver} ({row.mean_residual:+.1f} dB)" for row in off_places.itertuples())
        details.append(
            f"The A-weighted mean is beyond it at {listing(places, 5)}. Residuals alone do not show whether "
            "a source's power or its path is the cause."
        )
    if n < _ENOUGH_MEASUREMENTS:
        return finding("Too few measurements to say.", details, "doubt")
    if abs(mean) >= YARDSTICK_DBA:
        side = "louder" if mean > 0 else "quieter"
        return finding(
            f"No: the measurements are {abs(mean):.1f} dB(A) {side} than predicted.", details, "bad"
        )
    if exceptions := [name for name, off in (("band", off_bands), ("receiver", off_places)) if len(off)]:
        where = " or ".join(f"{'in' if name == 'band' else 'at'} every {name}" for name in exceptions)
        return finding(f"On average in dB(A), but not {where}.", details, "doubt")
    return finding("Yes.", details, "good")


def _limits(outcome: Outcome, receivers: pd.DataFrame) -> Finding:
    def finding(answer: str, details: list[str], tone: Tone) -> Finding:
        return Finding("Is each limit met?", answer, details, tone, "limits")

    limited = receivers[receivers["limit"].notna()]
    if limited.empty:
        return finding("No receiver has a limit.", [], "plain")
    exceeded, met = limited[limited["excess"] > 0], limited[limited["excess"] <= 0]
    contradicted = met[met["observed_downwind"] > met["limit"]]
    accuracy = outcome.lead.method.accuracy.get(outcome.lead.design.category)
    doubt_db = accuracy.confidence_limit_db[0] if accuracy else 0
    close = limited[limited["excess"].abs() < doubt_db]

    def against_limit(rows: pd.DataFrame, column: str) -> str:
        return listing(
            f"{row['receiver']} ({row[column]:.1f} against "
            f"{row['limit']:g}{' in the ' * bool(row['period'])}{row['period']})"
            for _, row in rows.iterrows()
        )

    details = [f"Limits are judged on the level predicted for {design_conditions(outcome)}."]
    if len(exceeded):
        details.append(f"Exceeded, in dB(A): {against_limit(exceeded, 'predicted')}.")
    if len(contradicted):
        measured = against_limit(contradicted, "observed_downwind")
        details.append(
            f"The prediction meets the limit, but the mean measured downwind does not, at {measured}."
        )
    if len(close):
        details.append(
            f"At {listing(close['receiver'])} the prediction lies nearer to the limit than the model's "
            f"published confidence limit of {doubt_db} dB(A)."
        )
    if len(exceeded):
        worst = exceeded.iloc[0]
        answer = f"No: {len(exceeded)} of {len(limited)} exceeded, by up to {worst['excess']:.1f} dB(A)"
        return finding(f"{answer} at {worst['receiver']}.", details, "bad")
    if len(contradicted):
        return finding("By the prediction, but not by the measurements.", details, "bad")
    answer = f"Yes, with a margin of at least {-limited['excess'].max():z.1f} dB(A)."
    return finding(answer, details, "doubt" if len(close) else "good")


def reductions(outcome: Outcome) -> pd.DataFrame:
    """The sources that need a reduction, each with the receiver that asks the most of it, largest first."""
    ranking = with_marks(outcome.lead.ranking, outcome.lead.emission)
    needed = ranking[ranking["required_reduction"] > 0]
    return needed.sort_values("required_reduction", ascending=False, kind="stable").drop_duplicates("source")


def _sources(outcome: Outcome, receivers: pd.DataFrame) -> Finding:
    def finding(answer: str, details: list[str]) -> Finding:
        return Finding("Which sources matter?", answer, details, "plain", "ranking")

    if receivers.empty:
        return finding("Not known: the site has no receiver.", [])
    critical, ranking = receivers.iloc[0], outcome.lead.ranking
    top = ranking[ranking["receiver"] == critical["receiver"]].head(3)
    shares = listing(f"{row.source} ({row.share:.0f} %)" for row in top.itertuples())
    why = "the receiver with the highest level" + (
        "" if np.isnan(critical["limit"]) else " against its limit"
    )
    details = [
        f"At {critical['receiver']}, {why}, the largest shares of the predicted sound come from {shares}."
    ]
    powers = outcome.lead.inventory.powers
    if bounded := [name for name in top["source"] if powers[name].upper_bound.any()]:
        details.append(f"The power of {listing(bounded)} is only an upper bound in some bands.")
    if not outcome.uses_fitted_powers and len(doubted := _disagreeing(receivers)):
        details.append(
            "The ranking rests on the prediction, which the measurements do not bear out at "
            f"{listing(doubted['receiver'], 4)}. Check the powers that lead there before spending on them."
        )
    if (needed := reductions(outcome)).empty:
        return finding(
            f"{top['source'].iloc[0]} is the loudest. By the prediction, none needs a reduction.", details
        )
    cuts = listing(f"{row.source} by {row.required_reduction:.1f} dB" for row in needed.itertuples())
    details.append(f"To meet every limit with equal parts for the contributing sources, reduce {cuts}.")
    return finding(f"Quieten {listing(needed['source'].head(3))} first.", details)


def _closure(outcome: Outcome) -> Finding:
    def finding(answer: str, details: list[str], tone: Tone) -> Finding:
        return Finding("Is a source missing?", answer, details, tone, "power")

    if not outcome.closures:
        return finding("Not checked: no perimeter test has sources to compare with.", [], "plain")
    short = [closure for closure in outcome.closures if not np.isnan(closure.missing_db).all()]
    over = [closure for closure in outcome.closures if closure.screening_db.any()]
    details = [_missing_words(closure) for closure in short[:5]]
    if groups := list(outcome.diagnosis.fit.missing["group"]):
        details.append(
            f"What is missing in {listing(groups)} is in no prediction, limit or ranking of this report."
        )
    if over:
        details.append(
            f"In some bands the sources of {listing(closure.group for closure in over)} sum to more than "
            f"the perimeter shows, by up to {max(closure.screening_db.max() for closure in over):.1f} dB. "
            "The plant screens its own sources, unless a power is overstated."
        )
    if doubtful := [closure.group for closure in outcome.closures if not all(closure.conforming)]:
        details.append(f"For {listing(dict.fromkeys(doubtful))} this rests on a test that does not conform.")
    checked = {closure.group for closure in outcome.closures}
    if unchecked := sorted(
        {source.group or "sources with no group" for source in outcome.survey.site.sources} - checked
    ):
        details.append(f"No perimeter test covers {listing(unchecked)}.")
    if short:
        return finding(
            f"Yes, in {listing(dict.fromkeys(closure.group for closure in short))}.", details, "bad"
        )
    return finding(f"None shows in {listing(sorted(checked))}.", details, "doubt" if over else "good")


def _missing_words(closure: Closure) -> str:
    bands = [
        f"{level_db:.1f} dB at {band_label(band)}"
        for band, level_db in zip(OCTAVE_NAMES, closure.missing_db, strict=True)
        if not np.isnan(level_db)
    ]
    gap_db = np.nanmax(np.where(np.isnan(closure.missing_db), np.nan, closure.gap_db))
    return (
        f"The perimeter of {closure.group} shows up to {gap_db:.1f} dB more power than its sources have. "
        f"What is missing, from an unlisted source or an understated one, is {listing(bands, 9)}."
    )


def _left_out(outcome: Outcome) -> Finding:
    about = outcome.lead.comparison.about
    unused = about[~about["used"]]
    # A missing class and a wind's angle come with their own figures; here the bare cause is enough.
    reasons = Counter(unused["reason"].replace(r" from the weather: .*|(?<=wind )\d+° ", "", regex=True))
    details = []
    if reasons:
        details.append(f"Reasons: {listing(f'{reason} ({n})' for reason, n in reasons.most_common())}.")
    at_receivers = set(about["id"])
    if others := [m for m in outcome.evidence.measurements if m.left_out and m.row.id not in at_receivers]:
        details.append(f"Of the power tests and backgrounds, {count(len(others), 'row')} could not be used.")
    if bounded := int((about["used"] & (about["upper_bound"] != "")).sum()):
        details.append(
            f"In {count(bounded, 'measurement')} some bands lie within 3 dB of the background. They are "
            "upper bounds, and stay out of their band's statistics."
        )
    if broken := [result.name for result in outcome.lead.tests if not result.conforming]:
        details.append(f"These power tests are used, but do not conform to their method: {listing(broken)}.")
    if warnings := sum(remark.severity == "warning" for remark in outcome.remarks):
        details.append(f"Read the {count(warnings, 'warning')} on the input before relying on this report.")
    answer = f"{len(unused)} of {count(len(about), 'measurement')} at the receivers."
    answer = answer if len(unused) else "None of the measurements at the receivers."
    return Finding("What was left out, and why?", answer, details, "plain", "left-out")
