"""The levels at an array of points, by the code that predicts those at receivers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.acoustics.decibels import to_energy
from fieldkit.acoustics.weighting import band_weighting
from fieldkit.analysis.prediction import Prediction
from fieldkit.maps.long_term import Averaging
from fieldkit.problems import Problems
from fieldkit.propagation.conditions import Conditions
from fieldkit.propagation.geometry import Paths, cut_paths
from fieldkit.propagation.method import Method
from fieldkit.propagation.registry import find_methods
from fieldkit.survey.settings import PredictSettings
from fieldkit.survey.site import Site

# Roughly how many pieces a line or an area is cut into for one receiver.
_RAYS_OF_A_SHAPE = 80


@dataclass(frozen=True)
class Heard:
    energy: Floats
    """A-weighted, by (points, sources)."""
    flags: dict[str, Bools]
    """For each point, whether any path to it lies outside the method's validated range in this way."""


@dataclass(frozen=True)
class Model:
    """All that decides a level, but for the place. It holds only data, which can be sent to a worker."""

    method_name: str
    site: Site
    """With the sources as the method is to see them. Its receivers are not used."""
    lw_db: Floats
    """(sources, octaves)."""
    design: PredictSettings
    """The conditions, and the options of every method."""
    averaging: Averaging | None = None
    """None for the level at one weather, with every source running."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("method", "paths", "_powers")
        }

    @cached_property
    def method(self) -> Method:
        return find_methods([self.method_name], self.design)[0]

    @cached_property
    def paths(self) -> Paths:
        """To no receiver. It holds the site's indexes and the sources' images, for every tile to share."""
        return cut_paths(replace(self.site, receivers=()), self.design.reflections, self.design.lateral)

    @cached_property
    def rays_per_point(self) -> int:
        """An estimate of the direct ones."""
        return sum(_RAYS_OF_A_SHAPE if source.shape else 1 for source in self.site.sources)

    @cached_property
    def crossings_per_ray(self) -> float:
        """An estimate of the walls and the terrain's sides under a direct ray and its reflections."""
        across = math.sqrt(len(self.site.screens))
        triangles = len(self.site.terrain.triangles) if self.site.terrain else 0
        reflected = self.method.reflects * self.design.reflections * across / 4
        return (1 + across + math.sqrt(triangles) / 2) * (1 + reflected)

    @cached_property
    def _powers(self) -> Floats:
        """A-weighted, by (octaves, sources)."""
        return np.fmax(to_energy(self.lw_db + band_weighting(OCTAVES, "A")), 0).T.copy()

    def of_group(self, group: str) -> "Model":
        kept = [number for number, source in enumerate(self.site.sources) if source.group == group]
        site = replace(self.site, sources=tuple(self.site.sources[number] for number in kept))
        return replace(self, site=site, lw_db=self.lw_db[kept])

    def heard_at(self, points: Floats, problems: Problems | None = None) -> Heard:
        """``points`` is (points, x y height), with the height above the ground."""
        paths, conditions = self.paths.to_points(*points.T), Conditions.designed(self.design)
        if self.averaging:
            prediction = Prediction.of(self.method, paths, self.lw_db, conditions)
            terms = prediction.terms
            energy = self.averaging.energy(prediction, conditions, points, problems or Problems())
        else:
            terms = self.method.terms(paths, conditions)
            # fmax makes a band without a level silent.
            by_band = np.fmax(terms.energy[0].T, 0).reshape(len(OCTAVES), len(points), len(self.lw_db))
            energy = np.einsum("bps,bs->ps", by_band, self._powers)
        flags = terms.flags
        return Heard(
            energy, {name: flag[0].reshape(energy.shape).any(axis=1) for name, flag in flags.items()}
        )
