"""The levels in a meter log or a recording."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVE_NAMES, band_name, to_octaves
from fieldkit.api.arguments import checked
from fieldkit.api.recorded_levels import LevelsRequest, interval_starts, recording_log
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.problems import FileName, InputError, Problems, listing
from fieldkit.readers.clock import as_timedelta
from fieldkit.readers.meters import LevelLog, join_level_logs, read_meter_log
from fieldkit.readers.meters.averaging import Averager, MeanLevels
from fieldkit.readers.meters.own_figures import figure_labels, is_percentile, own_figure
from fieldkit.readers.options import ReadOptions
from fieldkit.readers.recording import is_recording
from fieldkit.survey.files import find_files
from fieldkit.survey.settings import MeasurementSettings


def read_levels(
    file: FileName | Sequence[FileName],
    *,
    every: str | float | None = None,
    bands: str = "octave",
    full_scale: float | None = None,
    channel: int | None = None,
    timezone: str | None = None,
    clock_offset: float = 0,
    stamps: str | None = None,
    interval: str | float | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    weighting: str | None = None,
    columns: Mapping[str, str] | None = None,
    progress: Callable[[str, float], None] = no_progress,
) -> pd.DataFrame:
    """The Leq of a meter log or a recording: ``start``, ``duration``, ``dba`` and unweighted bands.

    ``file`` may be a pattern or a list: the logs of one run are joined. There is one row for the whole,
    or one for ``every`` so long from its start. Times are those of the instrument's clock; with
    ``timezone`` they carry that zone. The other arguments are as the keys of survey.toml, except that
    ``full_scale`` overrides a recording's own calibration.

    The meter's own maxima and percentiles follow the bands, as ``lafmax``, ``la90`` and so on, where the
    logged rows give them exactly. A percentile is given only for an interval that is one logged row.
    A recording gives ``lceq, lzeq, lafmax, lasmax, lcpeak, lae, la1, la10, la50, la90`` and ``la95``.
    """
    paths = _named_files([file] if isinstance(file, str | PathLike) else file)
    path = paths[0]
    request = checked(LevelsRequest, every=every, bands=bands, full_scale=full_scale, channel=channel)
    options = checked(
        MeasurementSettings,
        timezone=timezone,
        clock_offset=clock_offset,
        stamps=stamps,
        interval=interval,
        date_order=date_order,
        decimal=decimal,
        weighting=weighting,
        columns=columns and dict(columns),
    ).options_for(path.name, None)
    with remarking() as problems:
        if len(paths) == 1 and is_recording(path):
            log = recording_log(path, options, request, problems, progress)
            problems.extend(log.origin.remarks)
            table = _recording_table(log)
        else:
            log = _joined_log(paths, options, problems, progress)
            problems.extend(log.origin.remarks)
            table = _log_table(log, request, problems, progress)

    start = pd.DatetimeIndex(table["start"])
    if start.tz is not None:
        table["start"] = start.tz_convert(options.timezone) if options.timezone else start.tz_localize(None)
    return table


def _recording_table(log: LevelLog) -> pd.DataFrame:
    """The log's rows are the intervals asked for. Those in digital silence are left out."""
    figures = {name.lower(): level_db for name, level_db in log.broadband_db.items()}
    totals = {"start": log.start, "duration": log.duration_s, "dba": figures.pop("laeq")}
    bands = dict(zip(map(band_name, log.bands_hz), log.leq_db.T, strict=True))
    table = pd.DataFrame(totals | bands | figures).dropna(subset="dba", ignore_index=True)
    if table.empty:
        raise InputError.at(log.origin.path, "", "holds no level: it is silent.")
    return table


def _log_table(
    log: LevelLog, request: LevelsRequest, problems: Problems, progress: Callable[[str, float], None]
) -> pd.DataFrame:
    if request.bands == "third" and log.bands_hz and log.resolution == "octave":
        message = "holds octaves, which cannot be split into thirds. Use --bands octave."
        raise InputError.at(log.origin.path, "", message)
    offsets_s, means = _means(log, request.every, problems, progress)
    figures = _own_figures(log, means, problems)
    start = (
        log.start[0] + as_timedelta(offsets_s)
        if log.start[0] is not pd.NaT
        else pd.DatetimeIndex([pd.NaT] * len(means))
    )
    names = OCTAVE_NAMES if request.bands == "octave" else [band_name(band) for band in log.bands_hz]
    level_db = np.array([mean.leq_db for mean in means])
    if request.bands == "octave":
        level_db = to_octaves(level_db, log.bands_hz, log.resolution)
    totals = {
        "start": start,
        "duration": [mean.duration_s for mean in means],
        "dba": [mean.dba for mean in means],
    }
    return pd.DataFrame(totals).join(pd.DataFrame(level_db, columns=names)).assign(**figures)


def _named_files(names: Sequence[FileName]) -> list[Path]:
    """Patterns are expanded here, since the shells of Windows leave that to the program."""
    paths: list[Path] = []
    for name in [fspath(name) for name in names]:
        if Path(name).name and not set(name) & set("*?["):
            paths.append(Path(name))
            continue
        try:
            paths += find_files(Path(), name)
        except ValueError:
            raise InputError.at(name or "''", "", "no file has that name or fits that pattern.") from None
    if not paths:
        raise InputError.at("", "", "name at least one file.")
    return list(dict.fromkeys(paths))


def _joined_log(
    paths: Sequence[Path], options: ReadOptions, problems: Problems, progress: Callable[[str, float], None]
) -> LevelLog:
    if recording := next(filter(is_recording, paths), None):
        raise InputError.at(recording, "", "is a recording, and only meter logs are joined. Name it alone.")
    logs: list[LevelLog] = []
    for path in paths:
        progress("Reading", len(logs) / len(paths))
        logs.append(read_meter_log(path, options))
    log = join_level_logs(logs)
    if len(paths) > 1:
        others = listing(path.name for path in paths if path != log.origin.path)
        problems.note(log.origin.path, "", f"is joined with {others}.")
    return log


def _own_figures(log: LevelLog, means: Sequence[MeanLevels], problems: Problems) -> dict[str, Floats]:
    figures, lacking = {}, []
    for label in figure_labels(log):
        level_db = np.array([own_figure(log, label, mean) for mean in means])
        if not np.isnan(level_db).all():
            figures[label.name.lower()] = level_db
        elif not np.isnan(log.broadband_db[label.name]).all():
            lacking.append(label)
    if percentiles := [label.name for label in lacking if is_percentile(label)]:
        step_s = np.median(log.duration_s)
        mend = f" For each row's, use --every {step_s:g}s." if step_s > 0 else ""
        message = f"no {listing(percentiles, joint='or')} is shown: percentiles of rows do not combine.{mend}"
        problems.note(log.origin.path, "", message)
    if extremes := [label.name for label in lacking if not is_percentile(label)]:
        cause = "some row lacks it, is overloaded, or lies partly outside the interval"
        problems.note(log.origin.path, "", f"no {listing(extremes, joint='or')} is shown: {cause}.")
    return figures


def _means(
    log: LevelLog, every_s: float | None, problems: Problems, progress: Callable[[str, float], None]
) -> tuple[Floats, list[MeanLevels]]:
    """Each interval's offset from the log's start, and its mean. Intervals with no level are left out."""
    path, averager = log.origin.path, Averager(log.timed_from_zero() if log.start.hasnans else log)
    first_s, last_s = averager.span
    if every_s is None:
        found = {0.0: averager.whole()}
    elif np.isnan(log.duration_s).any():
        raise InputError.at(path, "", "does not say how long its rows last, so --every needs --interval.")
    else:
        found = {}
        for offset in interval_starts(path, last_s - first_s, every_s).tolist():
            progress("Averaging", offset / (last_s - first_s))
            found[offset] = averager.over([(first_s + offset, first_s + offset + every_s)])
    means = {offset: mean for offset, mean in found.items() if mean}
    if not means:
        raise InputError.at(path, "", "holds no level: it is silent, or every row is empty or marked.")
    if any(mean.split_rows for mean in means.values()):
        problems.warn(
            path, "", "some intervals take only a part of a logged row, each at the row's whole level."
        )
    return np.array(list(means)), list(means.values())
