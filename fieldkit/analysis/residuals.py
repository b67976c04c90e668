"""Observed minus predicted, for each measurement in its own weather."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.acoustics.decibels import energy_sum
from fieldkit.acoustics.weighting import a_weighted_total
from fieldkit.power.inventory import OUTER_BANDS, known_bands
from fieldkit.propagation.geometry import Paths
from fieldkit.propagation.measured import Measured
from fieldkit.propagation.method import Conditions, Method
from fieldkit.survey.observations import Observation
from fieldkit.weather.wind import vector_wind

COLUMNS = (*OCTAVE_NAMES, "dba")

_PATHS_AT_ONCE = 50_000
# A path that gives less than this share of the level does not pass its flags on to the measurement.
_FLAGGED_WITHIN_DB = 10.0


@dataclass(frozen=True)
class Comparison:
    """One method against the measurements at the receivers. Levels are (measurements, COLUMNS)."""

    method: Method
    about: pd.DataFrame
    """A row for each measurement: id, receiver, category, used, reason and its loudest source's path."""
    observed_db: Floats
    predicted_db: Floats
    upper_bound: Bools

    @property
    def residual_db(self) -> Floats:
        return self.observed_db - self.predicted_db

    @property
    def counted(self) -> pd.DataFrame:
        """``about`` and the residuals of the used measurements, with NaN for each upper bound."""
        residuals = pd.DataFrame(np.where(self.upper_bound, np.nan, self.residual_db), columns=COLUMNS)
        return self.about.join(residuals)[self.about["used"]]


def compare(
    method: Method, paths: Paths, lw_db: Floats, observations: Sequence[Observation], weather: pd.DataFrame
) -> Comparison:
    """``weather`` has a row for each observation, and all observations are at receivers."""
    site, rows = paths.site, [observation.measurement.row for observation in observations]
    receiver_index = {receiver.id: index for index, receiver in enumerate(site.receivers)}
    source_index = {source.id: index for index, source in enumerate(site.sources)}
    receiver = np.array([receiver_index[row.at] for row in rows], int)
    running = np.ones((len(rows), len(site.sources)), bool)
    for index, one in enumerate(observations):
        running[index, [source_index[name] for name in one.measurement.stopped if name in source_index]] = (
            False
        )

    predicted_db = np.full((len(rows), len(OCTAVE_NAMES)), np.nan)
    loudest, category = np.zeros(len(rows), int), np.zeros(len(rows), int)
    flags = np.full(len(rows), "", dtype=object)
    for at in np.unique(receiver):
        to_receiver, here = paths.to_receiver(at), np.flatnonzero(receiver == at)
        for batch in np.array_split(here, 1 + len(here) * len(to_receiver) // _PATHS_AT_ONCE):
            if len(batch):
                found = _predict(method, to_receiver, lw_db, running[batch], weather.iloc[batch])
                predicted_db[batch], loudest[batch], category[batch], flags[batch] = found

    observed_db = np.array([observation.octaves_db for observation in observations]).reshape(
        predicted_db.shape
    )
    has_bands = ~np.isnan(observed_db).all(axis=1)
    shared = ~np.isnan(observed_db) & ~np.isnan(lw_db).all(axis=0)
    shared &= ~np.isnan(predicted_db) | np.isnan(predicted_db).all(axis=1, keepdims=True)
    observed_dba = np.where(
        has_bands,
        a_weighted_total(np.where(shared, observed_db, np.nan)),
        [observation.dba for observation in observations],
    )
    predicted_dba = a_weighted_total(np.where(shared | ~has_bands[:, None], predicted_db, np.nan))

    path, rays = receiver * len(site.sources) + loudest, paths.whole
    start_s = np.array([observation.measurement.start_s for observation in observations], float)
    heights_m = (rays.source_height_m + rays.receiver_height_m)[path]
    measured = Measured(weather, start_s, rays.bearing_deg[path], rays.slant_m[path], heights_m)
    causes = [
        np.array([observation.measurement.left_out for observation in observations], dtype=object),
        weather["unfit"].to_numpy(object),
        np.where(category == 0, weather["lacking"].to_numpy(object), ""),
        np.where(running.any(axis=1), method.unfit(measured), "every source is off"),
        np.where(has_bands & ~shared.any(axis=1), "no band in common with the sources", ""),
    ]
    reason = np.array(["; ".join(filter(None, of_row)) for of_row in zip(*causes, strict=True)], dtype=object)
    known = ~np.isnan(predicted_db).all(axis=1)
    about = pd.DataFrame(
        {
            "id": [row.id for row in rows],
            "receiver": [row.at for row in rows],
            "start_s": start_s,
            "stability": weather["stability"].to_numpy(object),
            "category": np.array(method.categories, dtype=object)[category],
            "used": reason == "",
            "reason": reason,
            "upper_bound": [observation.upper_bound_names for observation in observations],
            "loudest_source": np.where(known, np.array(list(source_index), dtype=object)[loudest], ""),
            "distance": np.where(known, paths.horizontal_m[path], np.nan),
            "vector_wind": np.where(
                known,
                vector_wind(weather["wind_east"], weather["wind_north"], paths.bearing_deg[path]),
                np.nan,
            ),
            "stability_method": weather["stability_method"].to_numpy(object),
            "stability_reason": weather["stability_reason"].to_numpy(object),
            "flags": flags,
        }
    )
    upper_bound = np.array([observation.upper_bound for observation in observations], bool).reshape(
        -1, len(COLUMNS)
    )
    return Comparison(
        method,
        about,
        np.column_stack([observed_db, observed_dba]),
        np.column_stack([predicted_db, predicted_dba]),
        upper_bound,
    )


def _predict(
    method: Method, paths: Paths, lw_db: Floats, running: Bools, weather: pd.DataFrame
) -> tuple[Floats, Ints, Ints, list[str]]:
    """For each weather at one receiver: the spectrum, the loudest source, its category, and the flags."""
    terms = method.terms(paths, Conditions.measured(weather))
    level_db = np.where(running[..., None], lw_db + terms.transfer_db, np.nan)
    source_dba = np.nan_to_num(a_weighted_total(level_db), nan=-np.inf)
    loudest = source_dba.argmax(axis=1)
    matters = source_dba > source_dba.max(axis=1, keepdims=True) - _FLAGGED_WITHIN_DB
    flagged = {name: (flag & matters).any(axis=1) for name, flag in terms.flags.items()}
    flagged["air taken as 10 C and 70 %"] = weather[["temperature", "humidity"]].isna().any(axis=1).to_numpy()
    flags = ["; ".join(name for name in flagged if flagged[name][row]) for row in range(len(weather))]
    comparable = known_bands(level_db) | ~np.isin(OCTAVE_NAMES, OUTER_BANDS)
    total_db = np.where(comparable, energy_sum(level_db, axis=1), np.nan)
    return total_db, loudest, terms.category[np.arange(len(loudest)), loudest], flags
