"""What depends on the choice of method, in plain words."""

from collections.abc import Mapping

import pandas as pd

from fieldkit.analysis.contrast import PARTS, TOP_SOURCES
from fieldkit.problems import listing
from fieldkit.report.finding import Finding, Tone

_WORTH_NAMING_DB = 0.5


def mean_parts(contrast: pd.DataFrame) -> pd.DataFrame:
    """For each method but the first, the difference and its parts, as means over the receivers."""
    return contrast.groupby("method", sort=False)[["difference", *PARTS]].mean().iloc[1:]


def contrast_finding(contrast: pd.DataFrame, titles: Mapping[str, str]) -> Finding:
    def finding(answer: str, tone: Tone) -> Finding:
        return Finding("Does the answer depend on the method?", answer, details, tone, "methods")

    def places(differs: pd.Series) -> str:
        return listing(f"{name} ({period})" if period else name for name, period in differs.index[differs])

    details, first = [], titles[contrast["method"].iloc[0]]
    for method, means in mean_parts(contrast).iterrows():
        parts = means[list(PARTS)].sort_values(key=abs, ascending=False)
        named = listing(
            f"{part.replace('_', ' ')} {db:+.1f}" for part, db in parts.items() if abs(db) >= _WORTH_NAMING_DB
        )
        details.append(
            f"{titles[method]} gives {means['difference']:+z.1f} dB(A) against {first} on average"
            + (f": {named} dB." if named else ".")
        )
    by_place = contrast.assign(loudest=contrast["top_sources"].str.partition("; ")[0]).groupby(
        ["receiver", "period"], sort=False
    )
    verdicts, loudest, order = (
        by_place[column].nunique() > 1 for column in ("verdict", "loudest", "top_sources")
    )
    spread = f"The levels lie up to {(by_place['dba'].max() - by_place['dba'].min()).max():.1f} dB(A) apart."
    if len(
        silent := contrast["method"][
            contrast["dba"].isna() & by_place["dba"].transform("count").gt(0)
        ].unique()
    ):
        return finding(
            f"Yes: {listing(titles[name] for name in silent)} gives no level for these bands.", "doubt"
        )
    if loudest.any():
        details.append(f"The loudest source depends on it at {places(loudest)}.")
    if (order & ~loudest).any():
        details.append(
            f"The order of the first {TOP_SOURCES} sources depends on it at {places(order & ~loudest)}."
        )
    if verdicts.any():
        details.insert(0, spread)
        return finding(f"Yes: whether the limit is met at {places(verdicts)}.", "bad")
    if order.any():
        return finding(f"No verdict on a limit does, but the order of the sources does. {spread}", "doubt")
    return finding(f"Neither a verdict nor the order of the top sources does. {spread}", "good")
