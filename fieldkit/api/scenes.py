"""A site opened for prediction, with the conditions that were given over the survey's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any

from fieldkit.analysis.evidence import Progress, gather_evidence
from fieldkit.analysis.low_band import warn_of_low_band
from fieldkit.analysis.prediction import Prediction
from fieldkit.api.arguments import checked
from fieldkit.power.emission import Emission, emission_of
from fieldkit.power.evaluation import evaluate_tests
from fieldkit.problems import InputError, Problems, listing
from fieldkit.propagation.assumptions import state_assumptions
from fieldkit.propagation.conditions import Conditions
from fieldkit.propagation.geometry import Paths, cut_paths
from fieldkit.propagation.method import Method
from fieldkit.propagation.registry import METHODS
from fieldkit.readers.options import ReadOptions
from fieldkit.survey.loading import Survey, load_survey
from fieldkit.survey.references import check_powers
from fieldkit.survey.settings import PredictSettings, SiteSettings
from fieldkit.survey.site import Site
from fieldkit.survey.site_file import read_site
from fieldkit.weather.sunshine import warn_of_wrong_sun


def loaded_survey(path: str | PathLike[str], problems: Problems) -> Survey:
    survey = load_survey(Path(path), METHODS, problems)
    general = survey.settings.general
    if not any(error.file == str(survey.settings.path) for error in problems.errors):
        logs = [log for mast in survey.masts for log in mast.logs]
        warn_of_wrong_sun(logs, general.latitude, general.longitude, problems)
    return survey


def sound_survey(path: str | PathLike[str], problems: Problems) -> Survey:
    survey = loaded_survey(path, problems)
    problems.raise_errors()
    return survey


@dataclass(frozen=True)
class OpenSite:
    path: Path
    survey: Survey | None
    """None for a site file alone."""
    site: Site
    design: PredictSettings
    given: tuple[str, ...]
    """The conditions that the caller set."""

    @classmethod
    def of(
        cls, path: Path, methods: Sequence[str], conditions: Mapping[str, Any], problems: Problems
    ) -> "OpenSite":
        """``conditions`` has ground and the keys of [predict]. None stands for one that is not given."""
        given = {key: value for key, value in conditions.items() if value is not None}
        if wrong := [key for key in ("k7", "methods") if key in given]:
            raise InputError.at("", wrong[0], "is not a condition.")
        survey = sound_survey(path, problems) if path.is_dir() or path.suffix.lower() == ".toml" else None
        site, names = survey.site if survey else _site_alone(path, problems), tuple(given)
        if "ground" in given:
            site = replace(
                site, ground=checked(SiteSettings, files="-", ground=given.pop("ground")).ground or 0
            )
        own = {key: value for key, value in (survey.settings.predict if survey else ()) if key != "k7"}
        design = checked(PredictSettings, **own | given | ({"methods": list(methods)} if methods else {}))
        return cls(path, survey, site, design, names)

    @property
    def conditions(self) -> Conditions:
        return Conditions.designed(self.design)

    def conditions_used(self, methods: Sequence[Method]) -> dict[str, Any]:
        keys = {"temperature", "humidity", *(key for method in methods for key in method.settings)}
        return self.design.model_dump(include=keys, exclude_none=True) | {"ground": self.site.ground}

    def _remark_on_idle_options(self, methods: Sequence[Method], problems: Problems) -> None:
        for method in methods:
            if "c0" in self.given and "c0" not in method.settings:
                problems.warn("", "", f"c0 belongs to ISO 9613-2, and changes nothing in {method.title}.")
            if method.preset.get("air") == "table" and {"temperature", "humidity"} & set(self.given):
                message = (
                    f"{method.title} keeps its own table of air. Give --air weather to follow the weather."
                )
                problems.warn("", "", message)

    def emissions(self, methods: Sequence[Method], problems: Problems, progress: Progress) -> list[Emission]:
        """For each method, since an inverse test's power depends on it."""
        self._remark_on_idle_options(methods, problems)
        emission = partial(emission_of, self.site, problems=problems, reflections=self.design.reflections)
        if not (survey := self.survey):
            return [emission([], method) for method in methods]
        evidence = gather_evidence(survey, problems, progress, tests_only=True)
        measured = survey, evidence.observations, evidence.weather
        return [emission(evaluate_tests(*measured, method, problems), method) for method in methods]

    @cached_property
    def paths(self) -> Paths:
        return cut_paths(self.site, self.design.reflections, self.design.lateral)

    def require_receivers(self) -> None:
        if not self.site.receivers:
            raise InputError.at(self.path, "", "has no receiver. Add a point of kind 'receiver'.")

    def predictions(
        self, methods: Sequence[Method], problems: Problems, progress: Progress
    ) -> list[Prediction]:
        predictions = []
        for method, emission in zip(methods, self.emissions(methods, problems, progress), strict=True):
            paths = replace(self.paths, site=emission.site)
            predictions.append(Prediction.of(method, paths, emission.inventory.lw_db, self.conditions))
            _remark_on_range(predictions[-1], problems)
        return predictions

    def as_survey(self) -> Survey:
        """The survey with the conditions that were given."""
        if self.survey is None:
            raise InputError.at(
                self.path, "", "is a site alone, with no measurements. Give a survey's folder."
            )
        return replace(
            self.survey, site=self.site, settings=replace(self.survey.settings, predict=self.design)
        )


def _site_alone(path: Path, problems: Problems) -> Site:
    site, names = read_site([path], 0.0, ReadOptions(), problems)
    check_powers(site, {}, str(path), problems)
    if names and not names["source"]:
        problems.error(path, "", "has no source. Add a point of kind 'source'.")
    problems.raise_errors()
    return site


def _remark_on_range(prediction: Prediction, problems: Problems) -> None:
    method, table = prediction.method, prediction.receiver_table()
    state_assumptions(method, prediction.paths, problems)
    warn_of_low_band(prediction, problems)
    for flag in prediction.terms.flags:
        if len(flagged := table["receiver"][[flag in flags.split("; ") for flags in table["flags"]]]):
            problems.warn("", "", f"Outside the validated range ({flag}): paths to {listing(flagged)}.")
    if bands := [band for band in method.extrapolated_bands if table[band].notna().any()]:
        problems.note("", "", f"Outside the method's bands, and extrapolated: {listing(bands)} Hz.")
