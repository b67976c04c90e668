"""When each source runs, and which limit holds when."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.survey.periods import DAY_MIN, PERIODS, Hours, Periods
from fieldkit.survey.site import Site


@dataclass(frozen=True)
class Criteria:
    """The levels to be judged: one for each receiver, or one for each period if it has limits by period."""

    receiver: Ints
    period: tuple[str, ...]
    """Empty for a limit that holds at all times."""
    limit_dba: Floats
    """NaN for a receiver with no limit."""
    running: Bools
    """(criteria, sources). A source that runs at any time in the period counts in full."""

    def __len__(self) -> int:
        return len(self.receiver)

    def with_limits(self) -> "Criteria":
        kept = np.flatnonzero(~np.isnan(self.limit_dba))
        period = tuple(self.period[index] for index in kept)
        return Criteria(self.receiver[kept], period, self.limit_dba[kept], self.running[kept])


@dataclass(frozen=True)
class Timetable:
    """The day, cut into slots in which neither the period nor the running sources change."""

    periods: Periods
    edges_min: Floats
    period: Ints
    """Of each slot."""
    running: Bools
    """(slots, sources)."""
    limit_dba: Floats
    """(receivers, PERIODS), NaN where there is none."""

    @classmethod
    def of(cls, periods: Periods, hours: Sequence[Hours], limit_dba: Floats) -> "Timetable":
        changes = {minute for of_source in hours for span in of_source.spans_min for minute in span}
        edges_min = np.array(sorted({0, DAY_MIN, *periods.starts_min, *changes}), float)
        running = np.array([of_source.runs_at(edges_min[:-1]) for of_source in hours]).T
        limit_dba = np.where(periods.length_h > 0, np.reshape(limit_dba, (-1, len(PERIODS))), np.nan)
        return cls(periods, edges_min, periods.at(edges_min[:-1]), running, limit_dba)

    @classmethod
    def of_site(cls, site: Site, periods: Periods) -> "Timetable":
        limits = [receiver.limits_in_force_dba for receiver in site.receivers]
        return cls.of(periods, [source.hours for source in site.sources], np.array(limits, float))

    @property
    def slot_share(self) -> Floats:
        return np.diff(self.edges_min) / DAY_MIN

    def criteria(self) -> Criteria:
        existing = np.unique(self.period)
        rows: list[tuple[int, str, float, ArrayLike]] = []
        for receiver, limits in enumerate(self.limit_dba):
            if len(np.unique(limits[existing])) == 1:
                rows.append((receiver, "", limits[existing[0]], self.running.any(axis=0)))
                continue
            rows += [
                (receiver, PERIODS[period], limits[period], self.running[self.period == period].any(axis=0))
                for period in existing
                if not np.isnan(limits[period])
            ]
        return Criteria(
            np.array([row[0] for row in rows], int),
            tuple(row[1] for row in rows),
            np.array([row[2] for row in rows], float),
            np.array([row[3] for row in rows], bool).reshape(len(rows), self.running.shape[1]),
        )
