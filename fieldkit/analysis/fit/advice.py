"""What to measure next: the doubt that each step would leave in the level at the critical receiver.

A normal law's variance does not depend on the values measured, so it can be worked out beforehand.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.acoustics.decibels import to_energy, to_level
from fieldkit.analysis.fit.data import Energies, Readings
from fieldkit.analysis.fit.gathering import FAINTEST_DB
from fieldkit.analysis.fit.intervals import NORMAL_95
from fieldkit.analysis.fit.solver import Solution
from fieldkit.propagation.geometry import Paths
from fieldkit.propagation.measured import DOWNWIND
from fieldkit.propagation.method import Conditions, Method
from fieldkit.weather.classes import NEUTRAL
from fieldkit.weather.wind import wind_components

TEST_UNCERTAINTY_DB = 1.5
"""That of a test on an enveloping surface."""
WIND_M_S = 4.0
REPEATS = 3
WINDS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")

_WIND_FROM_DEG = 45.0 * np.arange(len(WINDS))


@dataclass(frozen=True)
class Advice:
    receiver: str
    """The one furthest over its limit with the fitted powers; without limits, the loudest."""
    level_dba: float
    doubt_db: float
    """Half the 95 % interval that the doubt in the powers gives this level."""
    steps: pd.DataFrame
    """``action`` (test or measure), ``at``, ``wind`` and the ``doubt`` that would be left; best first."""


def advise(
    solution: Solution, paths: Paths, method: Method, design: Conditions, categories: Sequence[str]
) -> Advice:
    posterior, model, places = solution.posterior, solution.posterior.model, paths.site.receivers
    transfer_db = method.terms(paths, design).transfer_db[0].reshape(len(places), len(model.sources), -1)
    at_design = _planned(solution, np.arange(len(places)), model.sources.received(transfer_db), total=True)
    powers = model.powers_only(posterior.plant)
    level_dba = to_level(to_energy(model.spectra(at_design, powers)) @ model.a_weights)
    excess_db = level_dba - np.array([place.limit_dba for place in places], float)
    critical = int(np.argmax(level_dba) if np.isnan(excess_db).all() else np.nanargmax(excess_db))

    slope = model.slopes(at_design.take(np.array([critical])), powers)[0, 0]
    slope[model.shapes.stop :] = 0
    with_level = posterior.covariance @ slope
    variance = slope @ with_level
    by_test = with_level**2 / (np.diag(posterior.covariance) + TEST_UNCERTAINTY_DB**2)
    rows = [("test", name, "", by_test[index]) for index, name in enumerate(model.sources.names)]
    for number, readings in enumerate(_in_each_wind(solution, paths, method, categories)):
        by_wind = _variance_removed(solution, readings, with_level)
        wind = int(by_wind.argmax())
        if method.categories == DOWNWIND:  # it predicts alike in every wind, but holds in only one
            loudest = int((model.a_weights @ readings.energy[0]).argmax())
            wind = _blowing_along(paths.bearing_deg.reshape(len(places), -1)[number, loudest])
        rows.append(("measure", places[number].id, WINDS[wind], by_wind[wind]))
    steps = pd.DataFrame(rows, columns=["action", "at", "wind", "doubt"])
    steps["doubt"] = NORMAL_95 * np.sqrt(np.maximum(variance - steps["doubt"], 0))
    steps = steps.sort_values("doubt", kind="stable", ignore_index=True)
    return Advice(places[critical].id, level_dba[critical], NORMAL_95 * np.sqrt(variance), steps)


def _blowing_along(bearing_deg: float) -> int:
    return int(np.cos(np.radians(_WIND_FROM_DEG - bearing_deg)).argmin())


def _planned(
    solution: Solution, receiver: Ints, energy: Energies, category: Ints | int = 0, total: bool = False
) -> Readings:
    count, blank_db = len(energy), np.full(energy.shape[:2], np.nan)
    visit = np.full(count, solution.posterior.model.new_visit)
    return Readings(
        receiver, np.full(count, category), visit, energy, blank_db, blank_db > 0, np.full(count, total)
    )


def _in_each_wind(
    solution: Solution, paths: Paths, method: Method, categories: Sequence[str]
) -> Iterator[Readings]:
    """For each receiver, a reading for each of the WINDS, in neutral air."""
    model = solution.posterior.model
    east, north = wind_components(np.full(len(WINDS), WIND_M_S), _WIND_FROM_DEG)
    weather = pd.DataFrame({"wind_east": east, "wind_north": north, "stability_code": NEUTRAL})
    winds = Conditions.measured(weather.assign(temperature=np.nan, humidity=np.nan))
    number = np.array(
        [categories.index(name) if name in categories else model.new_category for name in method.categories]
    )
    for receiver in range(model.receivers):
        terms = method.terms(paths.to_receiver(receiver), winds)
        shape = (len(WINDS), *model.sources.lw_db.shape)
        energy = model.sources.received(np.broadcast_to(terms.transfer_db, shape))
        loudest = (model.a_weights @ energy).argmax(axis=1)
        category = np.broadcast_to(terms.category, shape[:2])[np.arange(len(WINDS)), loudest]
        yield _planned(solution, np.full(len(WINDS), receiver), energy, number[category])


def _variance_removed(solution: Solution, readings: Readings, with_level: Floats) -> Floats:
    """By REPEATS of each reading, all at one receiver. ``with_level`` is the unknowns' covariance with it."""
    posterior, model, sizes = solution.posterior, solution.posterior.model, solution.sizes_db
    local = posterior.local[readings.receiver[0]]
    slopes = model.slopes(readings, posterior.equations.unknowns)
    slopes *= (model.spectra(readings, posterior.equations.unknowns) >= FAINTEST_DB)[..., None]
    own = slopes[..., model.table]
    slopes = slopes + own @ local.follows
    scatter = (sizes["measurement"] ** 2 + sizes["measurement, by band"] ** 2 * np.eye(model.bands)) / REPEATS
    spread = (slopes.reshape(-1, model.size) @ posterior.covariance).reshape(slopes.shape) @ slopes.mT
    spread += own @ local.covariance @ own.mT + scatter
    link = (slopes @ with_level)[..., None]
    return (link.mT @ np.linalg.solve(spread, link))[:, 0, 0]
