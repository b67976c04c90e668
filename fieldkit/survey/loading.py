"""Reading a whole survey, and listing every problem in it at once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.problems import Problems
from fieldkit.readers.formats import Origin
from fieldkit.readers.layers import companions
from fieldkit.readers.masts import WeatherLog, read_weather_log
from fieldkit.readers.options import ReadOptions
from fieldkit.survey.arrangement import arrange_sources, with_arranged_off, with_idle_sources
from fieldkit.survey.climate import Frequencies, read_frequencies
from fieldkit.survey.files import find_files
from fieldkit.survey.frames import Frame
from fieldkit.survey.instruments.applying import files_used
from fieldkit.survey.instruments.register import Register, read_register
from fieldkit.survey.instruments.stored import FOLDER, REGISTER
from fieldkit.survey.measurements import Measurement
from fieldkit.survey.measures import Measure, find_measures, read_measures
from fieldkit.survey.power_checks import check_test_rows, resolve_tests
from fieldkit.survey.power_tests import PerimeterTest, PowerTest
from fieldkit.survey.references import check_powers, resolve_rows, source_names
from fieldkit.survey.settings import Settings, for_file
from fieldkit.survey.settings_file import key_place, read_settings
from fieldkit.survey.sheet import Row, read_sheet
from fieldkit.survey.site import Site
from fieldkit.survey.site_file import read_site
from fieldkit.survey.taking import take_measurements
from fieldkit.survey.waiting_rows import with_waiting_rows

STANDARD_WIND_HEIGHT_M = 10.0


@dataclass(frozen=True)
class Mast:
    """One [[weather]] entry: the logs of one station."""

    logs: tuple[WeatherLog, ...]
    wind_height_m: float
    """For the logs that give no height of their own."""


@dataclass(frozen=True)
class Survey:
    settings: Settings
    site: Site
    tests: Mapping[str, PowerTest]
    measurements: tuple[Measurement, ...]
    masts: tuple[Mast, ...]
    inputs: Mapping[Path, str]
    """Every file that was read, with what it was taken for."""
    climate: Mast | Frequencies | None = None
    measures: tuple[Measure, ...] | None = None
    """None if the survey has no file of measures."""
    register: Register = field(default_factory=Register)
    is_arranged: bool = True
    """Whether the site and the tests are sound, and ready to predict from."""


def load_survey(path: Path, methods: Collection[str], problems: Problems, under_way: bool = False) -> Survey:
    """The survey is fit for use only if ``problems`` has no errors afterwards.

    In one that is ``under_way``, files and measurements that are not yet there are no error.
    """
    settings = read_settings(path, methods, problems)
    inputs = {settings.path: "settings"}

    def files(heading: str, key: str, name: str, occurrence: int = 0) -> list[Path]:
        try:
            return find_files(settings.folder, name)
        except ValueError as error:
            say = problems.note if under_way and heading != "site" else problems.error
            say(settings.path, key_place(settings.text, heading, key, occurrence), str(error))
            return []

    site_files = [files("site", "files", name) for name in (settings.site.files if settings.site else ())]
    site_paths = list(dict.fromkeys(path for paths in site_files for path in paths))
    options = ReadOptions(decimal=settings.site.decimal if settings.site else None)
    site, names = read_site(site_paths, _ground(settings, problems), options, problems, frame_of(settings))
    names = names if all(site_files) else None
    if (k7 := settings.predict.k7) is not None:
        site = replace(
            site, sources=tuple(replace(s, screening_db=s.screening_db or k7) for s in site.sources)
        )
    inputs |= {file: "site" for path in site_paths for file in (path, *companions(path))}

    tests = resolve_tests(settings, site, names, problems) if names else dict(settings.tests)
    if names and not settings.faulty_tests:
        check_powers(site, tests, str(site_paths[0] if len(site_paths) == 1 else settings.path), problems)
    if (
        names
        and not names["source"]
        and not any(isinstance(t, PerimeterTest) and t.use == "source" for t in tests.values())
    ):
        problems.error(site_paths[0], "", "has no source. Add a point of kind 'source'.")

    errors_before = len(problems.errors)
    sheets = dict.fromkeys(
        path for name in settings.measurements.files for path in files("measurements", "files", name)
    )
    rows: list[Row] = []
    for sheet in sheets:
        with problems.catching():
            rows += read_sheet(sheet, sheet_options(settings, sheet), settings.general.timezone, problems)
    rows, waiting = with_waiting_rows(rows, settings.folder, settings.general.timezone, problems)
    sheets_are_sound = len(problems.errors) == errors_before
    inputs |= dict.fromkeys([*sheets, *waiting], "field sheet")
    # A fault in the user's own register must not stop a survey that makes no use of it.
    has_register = (settings.folder / FOLDER / REGISTER).exists() or any(row.instrument for row in rows)
    register = read_register(settings.folder, problems) if has_register else Register()
    measurements, origins = take_measurements(
        resolve_rows(rows, settings, names, problems), settings, register, problems, under_way
    )
    inputs |= files_used(register, [m.calibration for m in measurements if m.calibration])
    if rows or sheets_are_sound:
        check_test_rows(settings, tests, measurements, problems, under_way)
    _check_patterns(
        settings, [*(row.file for row in rows), *map(settings.relative, [*sheets, *origins])], problems
    )

    masts = []
    for occurrence, entry in enumerate(settings.weather):
        logs = []
        for log_path in files("weather", "file", entry.file, occurrence):
            with problems.catching():
                logs.append(read_weather_log(log_path, entry.options(settings.general.timezone)))
                problems.extend(logs[-1].origin.remarks)
                origins[log_path] = logs[-1].origin
        if logs:
            masts.append(mast_of(logs, entry.wind_height, problems))
    inputs |= {path: _described(origin) for path, origin in origins.items()}
    climate_paths = files("climate", "file", settings.climate.file) if settings.climate else []
    climate = _climate(settings, climate_paths, inputs, problems)
    defining = set(map(str, [settings.path, *site_paths]))
    is_arranged = not any(error.file in defining or not under_way for error in problems.errors)
    if is_arranged:
        site, tests = arrange_sources(site, tests)
        measurements = [with_arranged_off(measurement, site) for measurement in measurements]
        measurements = with_idle_sources(measurements, site, settings.general.timezone, problems)
    predicted = [source.id for source in site.sources]
    if not is_arranged:  # the site may lack its faulty sources
        predicted = source_names(settings, names) if names else []
    measures = _measures(settings, predicted or None, inputs, problems)
    return Survey(
        settings,
        site,
        tests,
        tuple(measurements),
        tuple(masts),
        inputs,
        climate,
        measures,
        register,
        is_arranged,
    )


def _climate(
    settings: Settings, paths: list[Path], inputs: dict[Path, str], problems: Problems
) -> Mast | Frequencies | None:
    if not settings.climate:
        return None
    options, logs = settings.climate.options(settings.general.timezone), []
    for path in paths:
        with problems.catching():
            if len(paths) == 1 and (frequencies := read_frequencies(path, options, problems)):
                inputs[path] = "table of frequencies"
                return frequencies
            logs.append(read_weather_log(path, options))
            problems.extend(logs[-1].origin.remarks)
            inputs[path] = _described(logs[-1].origin)
    return mast_of(logs, settings.climate.wind_height, problems) if logs else None


def _measures(
    settings: Settings, sources: Collection[str] | None, inputs: dict[Path, str], problems: Problems
) -> tuple[Measure, ...] | None:
    path = find_measures(settings.folder, problems)
    if path is None or path in inputs:  # a field sheet may have that name
        if settings.plan.model_fields_set:
            message = "needs measures.csv in the survey folder, with the measures to choose from."
            problems.error(settings.path, key_place(settings.text, "plan"), message)
        return None
    inputs[path] = "measures"
    with problems.catching():
        return tuple(read_measures(path, sources, ReadOptions(decimal=settings.plan.decimal), problems))
    return None


def frame_of(settings: Settings) -> Frame:
    centre = (settings.general.longitude, settings.general.latitude)
    # 0, 0 stands in for a latitude and longitude whose fault is listed already.
    return Frame(settings.general.crs, centre if any(centre) else None, settings.path)


def mast_of(logs: Sequence[WeatherLog], given_m: float | None, problems: Problems) -> Mast:
    """Each file chooses its own sensor, so each has its own height."""
    placed = [replace(log, wind_height_m=anemometer_height(log, given_m, problems)) for log in logs]
    return Mast(tuple(placed), given_m or STANDARD_WIND_HEIGHT_M)


def anemometer_height(log: WeatherLog, given_m: float | None, problems: Problems) -> float:
    path = log.origin.path
    if given_m and log.wind_height_m and abs(given_m - log.wind_height_m) > 0.5:
        message = (
            f"says that its wind is at {log.wind_height_m:g} m, but the wind_height of {given_m:g} m is used."
        )
        problems.warn(path, "", message)
    if not (given_m or log.wind_height_m) and "wind_speed" in log.origin.used:
        problems.note(
            path, "", "gives no height for its wind, which is taken as 10 m. If not, set wind_height."
        )
    return given_m or log.wind_height_m or STANDARD_WIND_HEIGHT_M


def _ground(settings: Settings, problems: Problems) -> float:
    if settings.site and settings.site.ground is None:
        message = "gives no ground, so it is hard (0) outside all ground polygons."
        problems.note(settings.path, key_place(settings.text, "site"), message)
    return (settings.site and settings.site.ground) or 0.0


def sheet_options(settings: Settings, sheet: Path) -> ReadOptions:
    options = settings.measurements.options_for(settings.relative(sheet), settings.general.timezone)
    return ReadOptions(date_order=options.date_order, decimal=options.decimal, weighting=options.weighting)


def _check_patterns(settings: Settings, names: list[str], problems: Problems) -> None:
    """A misspelt pattern would leave a clock or a calibration wrong in silence."""
    distinct = set(filter(None, names))
    for key, by_pattern in settings.measurements:
        for pattern in by_pattern if isinstance(by_pattern, dict) and key != "columns" else ():
            if pattern != "*" and not any(for_file({pattern: True}, name) for name in distinct):
                place = key_place(settings.text, "measurements", key)
                problems.warn(
                    settings.path, place, f"the pattern '{pattern}' fits no file of the field sheets."
                )


def _described(origin: Origin) -> str:
    return f"{origin.format} ({origin.instrument})" if origin.instrument else origin.format
