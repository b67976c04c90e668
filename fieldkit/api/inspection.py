"""What fieldkit makes of a meter log, a recording or a weather log."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC
from pathlib import Path
from typing import TypeVar

import pandas as pd

from fieldkit.api.arguments import checked
from fieldkit.api.file_facts import Fact, level_facts, recording_facts, remark_facts, weather_facts
from fieldkit.api.recorded_levels import UNCALIBRATED, LevelsRequest, check_request, recording_log
from fieldkit.api.remarks import no_progress
from fieldkit.problems import FileName, InputError, Problems
from fieldkit.readers.formats import UnknownFormatError
from fieldkit.readers.masts import QUANTITIES, WeatherLog, read_weather_log
from fieldkit.readers.meters import LevelLog, read_meter_log
from fieldkit.readers.meters.labels import parse_label
from fieldkit.readers.options import ReadOptions
from fieldkit.readers.recording import is_recording, open_recording
from fieldkit.survey.loading import anemometer_height
from fieldkit.survey.settings import MeasurementSettings, Seconds, WeatherSettings
from fieldkit.survey.validation import Record

Log = TypeVar("Log")

# A recording is drawn in steps of a second, or of 1/8 s if it is no longer than this.
_BRIEF_S = 120
_STAND_IN_FULL_SCALE_DB = 100.0


class _Zoom(Record):
    duration: Seconds | None = None


def inspect_file(
    file: FileName,
    *,
    plot: bool | FileName = False,
    start: str | None = None,
    duration: str | float | None = None,
    full_scale: float | None = None,
    channel: int | None = None,
    wind_height: float | None = None,
    delta_heights: tuple[float, float] | None = None,
    station: str | int | None = None,
    timezone: str | None = None,
    clock_offset: float = 0,
    stamps: str | None = None,
    interval: str | float | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    weighting: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    progress: Callable[[str, float], None] = no_progress,
) -> pd.DataFrame:
    """What was recognised in a file, as rows of ``content``, ``item`` and ``value``.

    The content is "levels", "weather" or "recording"; a meter's log may hold the first two. Assumptions
    and warnings are rows too, and are not issued as InputWarning.

    ``plot`` is the name of a new PNG file, or True to have one chosen; the last row gives it. ``start``
    and ``duration`` choose the span that it shows. The other arguments are as those of read_levels and
    read_weather.
    """
    path = Path(file)
    request = checked(LevelsRequest, bands="third", full_scale=full_scale, channel=channel)
    common = {
        "timezone": timezone,
        "clock_offset": clock_offset,
        "stamps": stamps,
        "interval": interval,
        "date_order": date_order,
        "decimal": decimal,
    }
    level_columns, weather_columns = _parted(columns or {})
    settings = checked(MeasurementSettings, **common, weighting=weighting, columns=level_columns)
    options = settings.options_for(path.name, None)
    mast = checked(
        WeatherSettings,
        **common,
        file=str(file),
        wind_height=wind_height,
        delta_heights=delta_heights,
        station=station,
        columns=weather_columns,
        units=units and dict(units),
    )
    if plot:
        from fieldkit.api.plotting import Picture  # matplotlib is slow to import

        picture = Picture.asked(plot, start, checked(_Zoom, duration=duration).duration, options.timezone)
    elif start is not None or duration is not None:
        raise InputError.at("", "", "start and duration choose the span of the plot. Ask for one.")

    if is_recording(path):
        facts, levels, unit = _inspect_recording(path, options, request, progress if plot else None)
        weather = None
    else:
        facts, levels, weather = _inspect_log(path, options, mast)
        unit = "dB"
    rows = [(content, *fact) for content, found in facts.items() for fact in found]
    if plot:
        rows.append((rows[-1][0], "plot", str(picture.draw(path, levels, unit, weather))))
    return pd.DataFrame(rows, columns=["content", "item", "value"])


def _parted(columns: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The user's columns for levels, and those for weather. Both take the time's."""
    levels = {ours: theirs for ours, theirs in columns.items() if ours.lower() not in QUANTITIES}
    weather = {ours: theirs for ours, theirs in columns.items() if not parse_label(ours)}
    return levels, weather


def _inspect_log(
    path: Path, options: ReadOptions, mast: WeatherSettings
) -> tuple[dict[str, list[Fact]], LevelLog | None, WeatherLog | None]:
    failures: dict[str, InputError] = {}

    def attempt(content: str, read: Callable[[Path, ReadOptions], Log], options: ReadOptions) -> Log | None:
        try:
            return read(path, options)
        except InputError as error:
            failures[content] = error
            return None

    zone = options.timezone
    levels = attempt("levels", read_meter_log, options)
    weather = attempt("weather", read_weather_log, replace(mast.options(UTC), timezone=zone))
    faults = {kind: error for kind, error in failures.items() if not isinstance(error, UnknownFormatError)}
    if levels is None and weather is None:
        errors = (faults or failures).values()
        raise InputError(*dict.fromkeys(problem for error in errors for problem in error.problems))

    facts: dict[str, list[Fact]] = {}
    if levels:
        found = level_facts(levels, zone, set(weather.origin.used.values() if weather else ()))
        facts["levels"] = [*found, *remark_facts(levels.origin.remarks)]
    if weather:
        height = Problems()
        anemometer_height(weather, mast.wind_height, height)
        weather = replace(weather, wind_height_m=mast.wind_height or weather.wind_height_m)
        found = weather_facts(weather, zone, set(levels.origin.used.values() if levels else ()))
        facts["weather"] = [*found, *remark_facts([*weather.origin.remarks, *height])]
    for content, error in faults.items():
        facts[content] = [("not read", text) for _, text in remark_facts(error.problems)]
    return facts, levels, weather


def _inspect_recording(
    path: Path, options: ReadOptions, request: LevelsRequest, analysing: Callable[[str, float], None] | None
) -> tuple[dict[str, list[Fact]], LevelLog | None, str]:
    """Its facts, its levels and their unit. The samples are analysed only if ``analysing`` is given."""
    recording, problems = open_recording(path, options), Problems()
    problems.extend(recording.remarks)
    check_request(recording, request, problems)
    is_calibrated = bool(request.full_scale or recording.full_scale_db)
    if not is_calibrated:
        problems.warn(path, "", UNCALIBRATED)
    log = None
    if analysing:
        stand_in = {} if is_calibrated else {"full_scale": _STAND_IN_FULL_SCALE_DB}
        steps = {"every": 0.125 if recording.duration_s <= _BRIEF_S else 1.0}
        log = recording_log(path, options, request.model_copy(update=steps | stand_in), problems, analysing)
        problems.extend(log.origin.remarks)
        if stand_in:
            broadband_db = {name: db - _STAND_IN_FULL_SCALE_DB for name, db in log.broadband_db.items()}
            log = replace(log, leq_db=log.leq_db - _STAND_IN_FULL_SCALE_DB, broadband_db=broadband_db)
    facts = [*recording_facts(recording, options.timezone, request.full_scale), *remark_facts(problems)]
    return {"recording": facts}, log, "dB" if is_calibrated else "dB re full scale"
