"""The pairs of a source and a receiver, with the rays under each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.pieces import cut_into_pieces
from fieldkit.propagation.geometry.ragged import take
from fieldkit.propagation.geometry.rays import Rays
from fieldkit.propagation.geometry.scene import Points, Scene
from fieldkit.survey.site import Site, Source

PathProbe = Callable[["Paths", Rays], Floats]


@dataclass(frozen=True, eq=False)
class _Cut:
    """The geometry of the pairs, which outlives a change of the sources' directivity or screening."""

    scene: Scene
    receivers: Points
    at_facade: Bools
    hillside_db: Floats
    chosen: Ints
    """The receivers that have pairs here."""
    pieces: dict[PathProbe | None, Rays] = field(default_factory=dict, init=False)
    parts: dict[int, "_Cut"] = field(default_factory=dict, init=False)

    @cached_property
    def receiver(self) -> Ints:
        return self.chosen.repeat(len(self.scene.site.sources))

    @cached_property
    def whole(self) -> Rays:
        source = np.tile(np.arange(len(self.scene.site.sources)), len(self.chosen))
        ends = take(self.scene.sources, source), take(self.receivers, self.receiver)
        pair, share = np.arange(len(source)), np.ones(len(source))
        return Rays(self.scene, pair, source, share, *ends, self.at_facade[self.receiver])


@dataclass(frozen=True)
class Paths:
    """A value for each pair. The pairs of one receiver stand together, in the order of the sources."""

    site: Site
    """It may be replaced by one with the same geometry, and nothing is cut again."""
    _cut: _Cut

    def __len__(self) -> int:
        return len(self._cut.receiver)

    @property
    def scene(self) -> Scene:
        return self._cut.scene

    @property
    def whole(self) -> Rays:
        """One straight ray for each pair. That of a line or an area begins at the source's x and y."""
        return self._cut.whole

    @property
    def source(self) -> Ints:
        return self.whole.source

    @property
    def receiver(self) -> Ints:
        return self._cut.receiver

    @property
    def horizontal_m(self) -> Floats:
        return self.whole.horizontal_m

    @property
    def bearing_deg(self) -> Floats:
        """Of the receiver, seen from the source."""
        return self.whole.bearing_deg

    @property
    def hillside_db(self) -> Floats:
        return self._cut.hillside_db[self.receiver]

    def rays(self, probe: PathProbe | None = None) -> Rays:
        """The direct rays: one for a point, and one for each piece of a line or an area.

        With a method's ``probe`` the pieces are cut finely where its level changes, else by distance only.
        """
        if not self.scene.shapes:
            return self.whole
        if probe not in self._cut.pieces:
            as_first_cut = Paths(self.scene.site, self._cut)
            self._cut.pieces[probe] = cut_into_pieces(
                self.whole, partial(probe, as_first_cut) if probe else None
            )
        return self._cut.pieces[probe]

    def of_source(self, value: Callable[[Source], ArrayLike], rays: Rays) -> Floats:
        """A property of each ray's source."""
        return np.array([value(source) for source in self.site.sources], float)[rays.source]

    def directivity_db(self, rays: Rays) -> Floats:
        """Of each ray's source, towards where the ray leaves. It broadcasts to (rays, octaves)."""
        if not any(source.pattern or any(source.directivity_db) for source in self.site.sources):
            return np.zeros((1, len(OCTAVES)))
        index_db = self.of_source(lambda source: source.directivity_db, rays)
        for number, source in enumerate(self.site.sources):
            if source.pattern:
                own = rays.source == number
                index_db[own] += source.pattern.towards(rays.bearing_deg[own])
        return index_db

    def to_receiver(self, receiver: int) -> "Paths":
        """The pairs of one receiver. Their rays are kept for the next time."""
        cut = self._cut
        if receiver not in cut.parts:
            cut.parts[receiver] = replace(cut, chosen=cut.chosen[cut.chosen == receiver])
        return Paths(self.site, cut.parts[receiver])

    def to_points(self, x: ArrayLike, y: ArrayLike, height_m: ArrayLike) -> "Paths":
        """The pairs of other receivers in the same scene, such as a map's tile. They are not kept."""
        x, y, height_m = (np.ravel(values).astype(float) for values in np.broadcast_arrays(x, y, height_m))
        return Paths(self.site, _cut_to(self.scene, x, y, height_m, np.zeros(len(x), bool), np.zeros(len(x))))


def cut_paths(site: Site, reflections: int = 1, lateral: bool = True, halvings: int = 0) -> Paths:
    """The pairs of every source and every receiver. The options are those of ``Scene``."""
    rows = [(at.x, at.y, at.height, at.position != "free", at.hillside_db) for at in site.receivers]
    x, y, height_m, at_facade, hillside_db = np.array(rows, float).reshape(-1, 5).T
    scene = Scene(site, reflections, lateral, halvings)
    return Paths(site, _cut_to(scene, x, y, height_m, at_facade > 0, hillside_db))


def _cut_to(
    scene: Scene, x: Floats, y: Floats, height_m: Floats, at_facade: Bools, hillside_db: Floats
) -> _Cut:
    receivers = scene.place(x - scene.origin[0], y - scene.origin[1], height_m)
    return _Cut(scene, receivers, at_facade, hillside_db, np.arange(len(x)))
