"""Every path's level in every weather of a climate, from a few dozen predictions.

Predicting each weather of a year would take minutes on a large site. But the weather acts on a ray only
through its category and through the air, and the two effects add in dB. The category in turn depends on
the wind and the bearing from source to receiver. So the categories are found on a small ring of paths, and
the site is predicted once for each air and in just enough winds to put each ray in each of its categories.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.acoustics.decibels import to_energy
from fieldkit.analysis.climate.parts import Parts
from fieldkit.analysis.climate.weathers import Climate
from fieldkit.problems import Problems
from fieldkit.propagation.geometry import Paths, cut_paths
from fieldkit.propagation.geometry.ragged import sums
from fieldkit.propagation.method import Conditions, Kind, Method, Sheet, Terms
from fieldkit.survey.site import Receiver, Site, Source
from fieldkit.weather.categories import favourable_share

_SECTOR_DEG = 2.0
_RING_M, _RING_HEIGHT_M = 500.0, 2.0
_PATHS_AT_ONCE = 50_000
# A few paths at the edge of a sector differ from their ring path. Many would point to another cause.
_MOST_MISMATCH = 0.05


@dataclass(frozen=True)
class Transfers:
    parts: Parts
    category: Ints
    """(winds, sectors)."""
    sector: Ints
    """(receivers, parts)."""
    energy: Floats
    """A-weighted, by (receivers, parts, categories, airs). NaN where the method gives no level."""


def transfers(method: Method, paths: Paths, lw_db: Floats, climate: Climate, problems: Problems) -> Transfers:
    def predicted(wind: int, air: int) -> Sequence[Sheet]:
        return _terms(method, paths, climate.winds.iloc[[wind]], climate.airs.iloc[air]).sheets

    routes = [sheet.rays for sheet in predicted(0, 0)]
    direct, parts = routes[0], Parts.of(routes[0], len(paths) // len(lw_db), len(lw_db))
    parent = np.concatenate([rays.direct_ray for rays in routes])
    sectors, ring = _ring(np.append(parts.bearing_deg, direct.bearing_deg))
    sector, of_direct = np.split(sectors, [parts.bearing_deg.size])
    category, cell, every_ray = (
        _ring_categories(method, ring, climate.winds),
        parts.cell[parent],
        np.arange(len(parent)),
    )

    shape = (len(parent), len(method.categories))
    transfer_db, is_own = np.full((*shape, len(OCTAVES)), np.nan), np.zeros(shape, bool)
    winds, mismatch, known = _covering_winds(category, shape[1]), 0.0, []
    for wind in winds:
        sheets = predicted(wind, 0)
        found_db, own = _stacked(sheets), np.broadcast_to(sheets[0].category, (1, len(direct)))[0]
        expected = category[wind, sector[cell]]
        stands_in = ~is_own[every_ray, expected]
        transfer_db[stands_in, expected[stands_in]] = found_db[stands_in]
        transfer_db[every_ray, own[parent]], is_own[every_ray, own[parent]] = found_db, True
        mismatch += np.mean(own != category[wind, of_direct]) / len(winds)
        known.append(np.count_nonzero(own))
    if mismatch > _MOST_MISMATCH and len(direct) * _MOST_MISMATCH > 1:
        message = f"The categories of {method.title} depend on more than a path's bearing."
        problems.warn("", "", f"{message} Its long-term levels are approximate.")

    def in_air(air: int) -> Floats:
        return _stacked(_without_weather(method, sheet) for sheet in predicted(winds[np.argmax(known)], air))

    power = method.a_weighted_power(lw_db)
    power = power[direct.source[parent]] * np.concatenate([rays.share for rays in routes])[:, None]
    has_no_level = np.isnan(transfer_db).all(axis=-1, keepdims=True)
    by_band = np.where(has_no_level, np.nan, power[:, None] * np.nan_to_num(to_energy(transfer_db)))
    energy, first_db = np.empty((len(sector), shape[1], len(climate.airs))), in_air(0)
    for air in range(len(climate.airs)):
        with np.errstate(invalid="ignore"):  # a ray may carry nothing in a band
            gain = np.nan_to_num(to_energy((in_air(air) if air else first_db) - first_db))
        for number, of_rays in enumerate(np.einsum("rcb,rb->cr", by_band, gain)):
            energy[:, number, air] = sums(cell, of_rays, len(sector))
    table = parts.bearing_deg.shape
    return Transfers(parts, category, sector.reshape(table), energy.reshape(*table, *energy.shape[1:]))


def _stacked(sheets: Iterable[Sheet]) -> Floats:
    """The transfer in dB by (the rays of all sheets, octaves)."""
    return np.concatenate([sheet.transfer_db(1)[0] for sheet in sheets])


def _without_weather(method: Method, sheet: Sheet) -> Sheet:
    """So that a ray which does not exist in this wind still shows what the air does to it."""
    losses = {name: db for name, db in sheet.losses.items() if method.symbols[name].kind != Kind.WEATHER}
    return replace(sheet, losses=losses)


def _terms(method: Method, paths: Paths, winds: pd.DataFrame, air: pd.Series) -> Terms:
    if "category" in winds:
        (category,) = winds["category"]
        share = float(favourable_share(category))
        return method.terms(
            paths, Conditions.fixed(int(category), air["temperature"], air["humidity"], share)
        )
    return method.terms(paths, Conditions.measured(winds.assign(**air)))


def _ring(bearing_deg: Floats) -> tuple[Ints, Paths]:
    """Each bearing's sector, and a path along the mean bearing of each sector that has any."""
    _, sector = np.unique(np.floor(bearing_deg / _SECTOR_DEG), return_inverse=True)
    mean = np.radians(np.bincount(sector, bearing_deg) / np.bincount(sector))
    ends = zip(_RING_M * np.sin(mean), _RING_M * np.cos(mean), strict=True)
    ring = tuple(Receiver(str(number), x, y, _RING_HEIGHT_M) for number, (x, y) in enumerate(ends))
    return sector, cut_paths(Site((Source("", 0, 0, _RING_HEIGHT_M),), ring))


def _ring_categories(method: Method, ring: Paths, winds: pd.DataFrame) -> Ints:
    at_once = 1 if "category" in winds else max(_PATHS_AT_ONCE // len(ring), 1)
    any_air = pd.Series({"temperature": 10.0, "humidity": 70.0})
    batches = (winds.iloc[first : first + at_once] for first in range(0, len(winds), at_once))
    return np.vstack([_terms(method, ring, batch, any_air).category for batch in batches])


def _covering_winds(category: Ints, categories: int) -> list[int]:
    """A few winds that between them put each sector in each category that it ever has."""
    sectors = np.arange(category.shape[1])
    wanted, winds = np.ones((len(sectors), categories), bool), []
    while (gain := wanted[sectors, category].sum(axis=1)).any():
        winds.append(int(gain.argmax()))
        wanted[sectors, category[winds[-1]]] = False
    return winds
