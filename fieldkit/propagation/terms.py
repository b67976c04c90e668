"""A method's named terms for each ray, and what they come to for each pair."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.acoustics.decibels import to_energy, to_level
from fieldkit.propagation.conditions import Conditions
from fieldkit.propagation.geometry import Rays
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.ragged import add_by_owner, begins_run, sums
from fieldkit.propagation.geometry.rays import LEAST_DISTANCE_M

_RAYS_AT_ONCE = 100_000
# Pieces that give less than this share of a source's free-field level do not pass their flags on to it.
_FLAGGED_SHARE = 0.1


class Kind(StrEnum):
    """The parts in which methods are compared."""

    DIRECTIVITY = "directivity"
    SPREADING = "spreading"
    AIR = "air"
    GROUND = "ground"
    SCREENING = "screening"
    REFLECTION = "reflection"
    VEGETATION_AND_PLANT = "vegetation and plant"
    WEATHER = "weather"


@dataclass(frozen=True)
class Symbol:
    meaning: str
    kind: Kind


@dataclass(frozen=True, eq=False)
class DeferredLosses(Mapping[str, Floats]):
    """Losses of which some are known by their product. Those are put into dB only when they are looked at."""

    known_db: Mapping[str, Floats]
    passed: Floats
    """The share of the energy that the others leave. It broadcasts to (weathers, rays, octaves)."""
    others_db: Callable[[], Mapping[str, Floats]]

    @cached_property
    def _all_db(self) -> dict[str, Floats]:
        return {**self.known_db, **self.others_db()}

    def __getitem__(self, name: str) -> Floats:
        return self._all_db[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all_db)

    def __len__(self) -> int:
        return len(self._all_db)


@dataclass(frozen=True)
class Sheet:
    """The terms of a set of rays. A ray's level is its share of the power, plus the gains, less the losses.

    Each term is in dB and broadcasts to (weathers, rays, octaves). It is NaN where the weather is not known
    well enough. A gain of minus infinity says that the ray carries nothing in that band. All the sheets of a
    method have the same gains and losses.
    """

    rays: Rays
    gains: Mapping[str, Floats]
    losses: Mapping[str, Floats]
    category: Ints | int = 1
    """An index into the method's ``categories``; it broadcasts to (weathers, rays)."""
    flags: Mapping[str, Bools] = field(default_factory=dict)
    """What lies outside the method's validated range; each broadcasts to (weathers, rays)."""
    working: Callable[[], Mapping[str, Floats]] = dict
    """Gives steps on the way to the terms, for the worksheet. They are NaN where they do not apply."""

    def transfer_db(self, weathers: int) -> Floats:
        # Laid out band by band, because NumPy is slow along an axis of nine.
        total_db = np.zeros((weathers, len(OCTAVE_NAMES), len(self.rays))).transpose(0, 2, 1)
        for terms, add in ((self.gains, np.add), (self.losses, np.subtract)):
            for term_db in terms.values():
                if np.size(term_db) > len(OCTAVE_NAMES) or np.any(term_db):
                    add(total_db, term_db, out=total_db)
        return total_db

    def energy(self, weathers: int) -> Floats:
        """``transfer_db`` as a ratio of energies."""
        if not isinstance(self.losses, DeferredLosses):
            return to_energy(self.transfer_db(weathers))
        energy = replace(self, losses=self.losses.known_db).energy(weathers)
        energy *= self.losses.passed
        return energy

    def energy_by_pair(self, transfer_db: Floats, pairs: int) -> Floats:
        """From (weathers, rays, octaves) to (weathers, pairs, octaves), by each ray's share of power."""
        energy = np.zeros((len(transfer_db), len(OCTAVE_NAMES), pairs))
        add_by_owner(self.rays.pair, self.rays.share, to_energy(transfer_db).mT, energy)
        return energy.mT


@dataclass(frozen=True)
class Terms:
    """What a method gives for each pair in each weather."""

    _sheets_in: Callable[[Conditions], Sequence[Sheet]]
    _direct: Rays
    _pairs: int
    _conditions: Conditions
    _symbols: Mapping[str, Symbol]
    _bands: tuple[str, ...]

    @cached_property
    def sheets(self) -> Sequence[Sheet]:
        """The direct rays' first. Sheets without rays are left out."""
        direct, *others = self._sheets_in(self._conditions)
        return [direct, *(sheet for sheet in others if len(sheet.rays))]

    @property
    def transfer_db(self) -> Floats:
        """(weathers, pairs, octaves): the level at the receiver less the source's power."""
        return self._totals[0]

    @property
    def energy(self) -> Floats:
        """``transfer_db`` as a ratio of energies, for a few weathers."""
        energy = (
            self.sheets[0].energy(len(self._conditions)) if self._has_one_ray_each else self._sum(self.sheets)
        )
        energy[..., self._lacks_band] = np.nan
        return energy

    @property
    def category(self) -> Ints:
        """(weathers, pairs). A line or an area has the category of most of its sound."""
        return self._totals[1]

    @property
    def flags(self) -> Mapping[str, Bools]:
        """Each is (weathers, pairs)."""
        return self._totals[2] if len(self._conditions) > 1 else self._flags

    @property
    def gains(self) -> Mapping[str, Floats]:
        """With the losses, they add up to ``transfer_db``, to whose shape each broadcasts."""
        return self._summary[0]

    @property
    def losses(self) -> Mapping[str, Floats]:
        return self._summary[1]

    @property
    def by_kind(self) -> dict[Kind, Floats]:
        """What each kind of term adds to the level. Together they are ``transfer_db``."""
        parts = dict.fromkeys(Kind, np.zeros(self.transfer_db.shape))
        for terms, sign in ((self.gains, 1), (self.losses, -1)):
            for name, term_db in terms.items():
                parts[self._symbols[name].kind] = parts[self._symbols[name].kind] + sign * term_db
        return parts

    def mean_by_pair(self, values: Floats | Bools) -> Floats:
        """From (..., direct rays) to (..., pairs), weighted as the rays are in a free field."""
        rays = self._direct
        if len(rays) == self._pairs:
            return np.asarray(values, float)
        weight = rays.share / rays.slant_m**2
        weight /= sums(rays.pair, weight, self._pairs)[rays.pair]
        return np.add.reduceat(values * weight, np.flatnonzero(begins_run(rays.pair)), axis=-1)

    @property
    def _lacks_band(self) -> list[bool]:
        return [name not in self._bands for name in OCTAVE_NAMES]

    @property
    def _has_one_ray_each(self) -> bool:
        return len(self.sheets) == 1 and len(self._direct) == self._pairs

    @cached_property
    def _totals(self) -> tuple[Floats, Ints, dict[str, Bools]]:
        weathers, at_once = len(self._conditions), max(_RAYS_AT_ONCE // max(len(self._direct), 1), 1)
        if weathers > at_once:
            parts = (self._conditions.part(slice(row, row + at_once)) for row in range(0, weathers, at_once))
            transfers, categories, flags = zip(
                *(replace(self, _conditions=p)._totals for p in parts), strict=True
            )
            joined = {name: np.concatenate([part[name] for part in flags]) for name in flags[0]}
            return np.concatenate(transfers), np.concatenate(categories), joined
        if self._has_one_ray_each:
            transfer_db = self.sheets[0].transfer_db(weathers)
        else:
            transfer_db = to_level(self._sum(self.sheets))
        transfer_db[..., self._lacks_band] = np.nan
        return transfer_db, self._category(), self._flags

    def _sum(self, sheets: Sequence[Sheet]) -> Floats:
        weathers = len(self._conditions)
        # The air takes thousands of decibels from a high band far away, which must not round to no level.
        energy = np.full((weathers, len(OCTAVE_NAMES), self._pairs), np.finfo(float).tiny)
        for sheet in sheets:
            add_by_owner(sheet.rays.pair, sheet.rays.share, sheet.energy(weathers).mT, energy)
        return energy.mT

    def _category(self) -> Ints:
        of_ray = np.broadcast_to(self.sheets[0].category, (len(self._conditions), len(self._direct)))
        if len(self._direct) == self._pairs:
            return of_ray
        shares = [self.mean_by_pair(of_ray == number) for number in range(of_ray.max(initial=0) + 1)]
        return np.argmax(np.round(shares, 9), axis=0)

    @cached_property
    def _flags(self) -> dict[str, Bools]:
        shape = (len(self._conditions), self._pairs)
        flags = {**self.sheets[0].flags, "on the source": self._direct.slant_m <= LEAST_DISTANCE_M}
        for name, flag in flags.items():
            if len(self._direct) > self._pairs:
                flag = self.mean_by_pair(flag) >= _FLAGGED_SHARE
            flags[name] = np.broadcast_to(flag, shape)
        return flags

    @cached_property
    def _summary(self) -> tuple[Mapping[str, Floats], Mapping[str, Floats]]:
        """Each term of a pair is what it changes in the sum of the direct rays, after the terms before it.

        What reflected rays add goes to the term for reflection, and what others add to that for screening.
        """
        direct, *others = self.sheets
        if self._has_one_ray_each:
            return direct.gains, direct.losses
        signs = dict.fromkeys(direct.gains, 1) | dict.fromkeys(direct.losses, -1)
        so_far_db = np.zeros((len(self._conditions), len(self._direct), len(OCTAVE_NAMES)))
        before_db, added_db = np.zeros(()), {}
        for name, term_db in {**direct.gains, **direct.losses}.items():
            so_far_db += signs[name] * term_db
            energy = np.maximum(direct.energy_by_pair(so_far_db, self._pairs), np.finfo(float).tiny)
            added_db[name], before_db = to_level(energy) - before_db, to_level(energy)
        for sheet in sorted(others, key=lambda sheet: sheet.rays.route == "reflected"):
            kind = Kind.REFLECTION if sheet.rays.route == "reflected" else Kind.SCREENING
            name = next(name for name in signs if self._symbols[name].kind == kind)
            energy = energy + self._sum([sheet])
            added_db[name], before_db = added_db[name] + to_level(energy) - before_db, to_level(energy)
        return {name: added_db[name] for name in direct.gains}, {
            name: -added_db[name] for name in direct.losses
        }


def by_band(of_ray: Floats, of_band: Floats) -> Floats:
    """The product as (..., rays, octaves), from (rays) and (..., octaves), laid out as sums of terms are."""
    return np.swapaxes(of_band[..., None] * of_ray, -1, -2)
