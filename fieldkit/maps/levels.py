"""The levels at an array of points, by the code that predicts those at receivers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.analysis.prediction import Prediction
from fieldkit.maps.long_term import Averaging
from fieldkit.problems import Problems
from fieldkit.propagation.conditions import Conditions
from fieldkit.propagation.geometry import Paths, cut_paths
from fieldkit.propagation.method import Method
from fieldkit.propagation.registry import find_methods
from fieldkit.survey.settings import PredictSettings
from fieldkit.survey.site import Site

# Roughly how many pieces a line and an area are cut into for one receiver: in the open, and among obstacles.
_PIECES = {False: (10, 30), True: (70, 500)}
# Each piece among obstacles takes about this many trial rays beside its own.
_PROBES_PER_PIECE = 3


@dataclass(frozen=True)
class Load:
    """An estimate of the work for one point."""

    rays: float
    """With those round the sides and the reflected ones."""
    crossings: float
    """Of walls and of the terrain's sides."""
    with_probes: float
    """How many times as much is worked out to cut the lines and the areas."""

    @property
    def bytes(self) -> float:
        return 700 * self.rays + 60 * self.crossings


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
        """To no receiver. It holds the site's indexes, for every tile to share."""
        return cut_paths(replace(self.site, receivers=()), self.design.reflections, self.design.lateral)

    @cached_property
    def load(self) -> Load:
        site, design, is_among_obstacles = self.site, self.design, not self.paths.scene.is_open
        shapes = [source.shape for source in site.sources if source.shape]
        pieces = sum(_PIECES[is_among_obstacles][shape.area > 0] for shape in shapes)
        direct, across = max(len(site.sources) - len(shapes) + pieces, 1), math.sqrt(len(site.screens))
        reflected = self.method.reflects * sum(
            (across / 4) ** (1 + order / 2) for order in range(design.reflections)
        )
        sides = (design.lateral and "lateral" in self.method.settings) * min(across / 4, 1.5)
        crossed = across + math.sqrt(len(site.terrain.triangles) if site.terrain else 0) / 2
        return Load(
            direct * (1 + reflected + sides),
            direct * (1 + reflected) * crossed,
            1 + _PROBES_PER_PIECE * is_among_obstacles * pieces / direct,
        )

    @cached_property
    def _powers(self) -> Floats:
        """A-weighted, by (octaves, sources)."""
        return self.method.a_weighted_power(self.lw_db).T.copy()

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
            energy = self.averaging.energy(prediction, problems or Problems())
        else:
            terms = self.method.terms(paths, conditions)
            # fmax makes a band without a level silent.
            by_band = np.fmax(terms.energy[0].T, 0).reshape(len(OCTAVES), len(points), len(self.lw_db))
            energy = np.einsum("bps,bs->ps", by_band, self._powers)
        flags = terms.flags
        return Heard(
            energy, {name: flag[0].reshape(energy.shape).any(axis=1) for name, flag in flags.items()}
        )
