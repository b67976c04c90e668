"""A finished map, with its regions and the words that say what it shows."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from fieldkit.maps.contours import Region, level_regions, source_regions
from fieldkit.maps.job import Job
from fieldkit.maps.making import Raster
from fieldkit.survey.periods import PERIODS
from fieldkit.survey.site import Site

_INDICATORS = {
    "leq": "LAeq",
    "lden": "Lden",
    "etmaal": "Letmaal",
    **{period: f"LAeq, {period}" for period in PERIODS},
}


@dataclass(frozen=True)
class Sheet:
    raster: Raster
    levels: list[Region]
    sources: list[Region]
    title: str
    subtitle: str

    @classmethod
    def of(
        cls, raster: Raster, limits_dba: Collection[float], title: str = "", conditions: str = ""
    ) -> "Sheet":
        job = raster.job
        above = f"deck {job.surface.deck.id}" if job.surface.deck else "the ground"
        where = f"{job.surface.height_m:g} m above {above}, on a {job.grid.spacing_m:g} m grid."
        sources = source_regions(raster) if job.dominant else []
        return cls(raster, level_regions(raster, limits_dba), sources, title, f"{where} {conditions}".strip())

    @property
    def quantity(self) -> str:
        return "difference" if self.raster.job.reference else "dba"

    @property
    def areas(self) -> pd.DataFrame:
        """A row for each region, with its area in m²."""
        rows = [(r.role, r.level_db, r.source, r.shape.area, r.is_closed) for r in self.levels + self.sources]
        table = pd.DataFrame(rows, columns=["region", self.quantity, "source", "area", "closed"])
        return table if self.raster.job.dominant else table.drop(columns="source")


def title_of(job: Job, group: str | None, after_plan: bool) -> str:
    model, reference = job.model, job.reference
    weather = "Downwind" if model.method.stays_downwind else "Long-term"
    level = f"{weather} {_INDICATORS[model.averaging.indicator]}" if model.averaging else "Level"
    title = f"{level}{f' of {group}' if group else ''} by {model.method.title}"
    if reference and reference.method_name != model.method_name:
        title += f" less that by {reference.method.title}"
    if after_plan:
        title += ", after the plan" + (
            " less before" if reference and reference.method_name == model.method_name else ""
        )
    return f"Loudest source. {title}" if job.dominant else title


def receivers_limits(site: Site, indicator: str | None = None) -> list[float]:
    """Those that apply to what is mapped. A limit for one period says nothing of the whole day's level."""
    if indicator in ("lden", "etmaal"):
        return []
    limits = set()
    for receiver in site.receivers:
        by_period = receiver.limits_in_force_dba
        if indicator in PERIODS:
            limits.add(by_period[PERIODS.index(indicator)])
        elif indicator is None or len(set(by_period)) == 1:
            limits.update(by_period)
    return sorted(limit for limit in limits if limit is not None)
