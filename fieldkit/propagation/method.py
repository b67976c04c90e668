"""What every prediction method takes and returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fieldkit.acoustics.arrays import Floats, Texts
from fieldkit.acoustics.bands import OCTAVE_NAMES, OCTAVES
from fieldkit.acoustics.decibels import to_energy
from fieldkit.acoustics.weighting import band_weighting
from fieldkit.propagation.conditions import Conditions, Wind
from fieldkit.propagation.geometry import Paths, Rays
from fieldkit.propagation.geometry.ragged import add_by_owner
from fieldkit.propagation.measured import DOWNWIND, Measured, in_any_weather
from fieldkit.propagation.terms import Kind, Sheet, Symbol, Terms
from fieldkit.survey.settings import PredictSettings

__all__ = ["Accuracy", "Conditions", "Kind", "Method", "Sheet", "Symbol", "Terms", "Wind"]

NEUTRAL_CATEGORY = 4

_PROBED_BANDS = [OCTAVE_NAMES.index(name) for name in ("125", "500", "2000")]


@dataclass(frozen=True)
class Accuracy:
    """What a method's authors found in one category: dB(A), then the octaves from 63 Hz to 4 kHz."""

    confidence_limit_db: tuple[float, ...]
    mean_difference_db: tuple[float, ...]


@dataclass(frozen=True)
class LongTermCorrection:
    """By how much the long-term level lies under a downwind method's level."""

    symbol: str
    of_rays: Callable[[Rays, Floats], Floats]
    """In dB, from the rays of a sheet and the C0 of each. C0 is NaN unless ``settings`` has "c0"."""


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    sheets: Callable[[Paths, Rays, Conditions], Sequence[Sheet]]
    """From the direct rays to their sheet, and one for each other set of rays that adds sound."""
    symbols: Mapping[str, Symbol]
    categories: tuple[str, ...]
    """The first is the empty name, for a weather that has no category."""
    bands: tuple[str, ...] = OCTAVE_NAMES
    """It gives no level in the others."""
    extrapolated_bands: tuple[str, ...] = ()
    """Those of its bands that its publication does not have."""
    with_low_band: str = ""
    """If its sheets hold a 31.5 Hz band that it leaves out: the method that keeps it."""
    accuracy: Mapping[str, Accuracy] = field(default_factory=dict)
    citation: str = ""
    """The publication, as a report names it."""
    caution: str = ""
    reflects: bool = False
    """Whether it has paths by reflection from walls."""
    settings: tuple[str, ...] = ()
    """The keys of [predict] that it heeds, beside the temperature and the humidity."""
    volumes: tuple[str, ...] = ()
    """Which of foliage, plant and housing it counts."""
    has_chimneys: bool = False
    """Whether it works out the directivity of a chimney's opening."""
    default_conditions: Conditions = field(default_factory=lambda: Conditions.fixed(NEUTRAL_CATEGORY))
    """For an inverse test whose weather or bearing is not known."""
    unfit: Callable[[Measured], Texts] = in_any_weather
    """For each measurement, why it may not be compared with this method; empty if it may."""
    power_symbol: str = "Lw"
    level_symbol: str = "Lp"
    long_term: LongTermCorrection | None = None
    """A downwind method without one has no long-term levels."""
    preset: Mapping[str, Any] = field(default_factory=dict)
    """Fields of Conditions that the survey has set for every weather."""

    @property
    def stays_downwind(self) -> bool:
        """Whether it has neither other weathers nor a correction for them."""
        return self.categories == DOWNWIND and not self.long_term

    def a_weighted_power(self, lw_db: Floats) -> Floats:
        """(..., octaves) as energies, with 0 in a band that is not known or that the method lacks."""
        power = np.nan_to_num(to_energy(lw_db + band_weighting(OCTAVES, "A")))
        return power * np.isin(OCTAVE_NAMES, self.bands)

    def under(self, design: PredictSettings) -> "Method":
        """With the choice of air, which unlike the design weather also holds for what was measured."""
        return replace(self, preset={"air": design.air}) if "air" in self.settings else self

    def terms(self, paths: Paths, conditions: Conditions) -> Terms:
        conditions = replace(conditions, **self.preset)
        rays = paths.rays(self._probe)
        return Terms(
            partial(self.sheets, paths, rays), rays, len(paths), conditions, self.symbols, self.bands
        )

    def _probe(self, paths: Paths, rays: Rays) -> Floats:
        """The energy by all routes in the default weather, as (a few bands, direct rays)."""
        energy = np.zeros((len(_PROBED_BANDS), len(rays)))
        for sheet in self.sheets(paths, rays, self.default_conditions):
            add_by_owner(sheet.rays.direct_ray, sheet.rays.share, sheet.energy(1)[0].T[_PROBED_BANDS], energy)
        return energy
