"""What one row of the field sheet measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.audio.excerpts import Excerpt
from fieldkit.audio.tones import Tone
from fieldkit.problems import InputError, Problems
from fieldkit.readers.meters.averaging import Span
from fieldkit.survey.instruments.calibration import Calibration
from fieldkit.survey.periods import minute_of_day
from fieldkit.survey.sheet import Row

_NO_BANDS = np.full(len(OCTAVES), np.nan)
_SHORTFALL_S = 1.0


@dataclass(frozen=True, eq=False)
class Measurement:
    """Levels as measured, before any correction."""

    row: Row
    start_s: float
    duration_s: float
    octaves_db: Floats = field(default_factory=_NO_BANDS.copy)
    dba: float = np.nan
    fault: str = ""
    """Why it cannot be used, apart from the weather."""
    excerpt: Excerpt | None = None
    """Set while the levels are still to be worked out from a recording."""
    thirds_db: Floats | None = None
    """The SURVEY_THIRDS, where they were measured."""
    velocity_reference: float | None = None
    """Set where the levels are velocities that are worked out from a recording."""
    tones: tuple[Tone, ...] | None = None
    """None unless it comes from a recording that is long enough to tell."""
    steady_dba: float = np.nan
    """LA90, or the level that nine in ten short logged intervals exceed."""
    calibration: Calibration | None = None
    unread: str = ""
    """In a survey that is still under way: why there are no levels yet."""
    idle: tuple[str, ...] = ()
    """At a receiver: the sources that were outside their operating hours."""

    @property
    def stopped(self) -> tuple[str, ...]:
        return (*self.row.off, *self.idle)

    @property
    def faults(self) -> list[str]:
        return list(filter(None, [self.fault, self.calibration.fault if self.calibration else ""]))

    @property
    def left_out(self) -> str:
        return self.row.exclude or "; ".join(self.faults) or self.unread


def middle_minutes(measurements: Sequence[Measurement], zone: tzinfo) -> Floats:
    """The minute of the local day at the middle of each; NaN where it has no time."""
    middle_s = np.array([one.start_s + np.nan_to_num(one.duration_s) / 2 for one in measurements], float)
    return minute_of_day(pd.to_datetime(np.round(middle_s), unit="s", utc=True).tz_convert(zone))


class NotYetThereError(InputError):
    """A row's levels are absent in a way that is usual while a survey is under way."""

    def __init__(self, error: InputError, state: str) -> None:
        super().__init__(*error.problems)
        self.state = state


def warn_of_shortfall(row: Row, spans: list[Span], covered_s: float, problems: Problems) -> None:
    wanted_s = sum(end - start for start, end in spans)
    if wanted_s - covered_s > _SHORTFALL_S:
        message = f"'{row.file}' covers only {covered_s:.0f} s of the row's {wanted_s:.0f} s."
        problems.warn(row.path, row.place, message)
