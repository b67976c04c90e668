"""One thin screen under a curved ray (section 4.5.4)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.propagation.geometry.ragged import take

CENTRES_HZ = np.array(OCTAVES)
WAVELENGTHS_M = 340 / CENTRES_HZ
_MOST_DB = 20


def ray_rise(from_source_m: ArrayLike, horizontal_m: ArrayLike) -> Floats:
    """Δh = d1 d2 / (16 d): the curved ray's height above the straight line, in m (4.5.2)."""
    d1, d = np.asarray(from_source_m, float), np.asarray(horizontal_m, float)
    return d1 * (d - d1) / (16 * d)


def fresnel_numbers(difference_m: Floats) -> Floats:
    """N by (screens, octaves), at each octave's lowest third (4.5.7)."""
    return np.outer(0.0047 * CENTRES_HZ, difference_m).T


def screen_correction(vertical_m: Floats, left_m: Floats, right_m: Floats, height_m: Floats) -> Floats:
    """ΔLs in dB by (screens, octaves), from δv, δl, δr and the screen's own height Ht - Hg (4.5.8)."""
    n_v, n_l, n_r = map(fresnel_numbers, (vertical_m, left_m, right_m))
    # At Nv = -0.1 the top's share is 1, so holding it there gives the 0 dB that the report asks for below.
    passing = 1 / (20 * np.maximum(n_v, -0.1) + 3) + 1 / (20 * n_l + 3) + 1 / (20 * n_r + 3)
    c_h = np.clip(np.outer(CENTRES_HZ / 250, height_m).T, 0, 1)
    return np.clip(10 * c_h * np.log10(passing), -_MOST_DB, 0)


@dataclass(frozen=True)
class Screens:
    """Screens, each in the vertical plane V of its own source S and immission point I (Figure 4.5.5).

    Distances are horizontal and from S. ``source_m``, ``receiver_m`` and ``top_m`` are elevations.
    """

    horizontal_m: Floats
    source_m: Floats
    receiver_m: Floats
    from_source_m: Floats
    top_m: Floats
    height_m: Floats
    """Of the top above the lowest ground beside it."""
    ends_along_m: Floats
    ends_aside_m: Floats
    """(screens, left and right): where the vertical edges stand. Infinite where no sound passes that side."""
    widths_m: Floats
    """(screens, left and right): sl and sr."""

    def __getitem__(self, chosen: Ints | Bools) -> "Screens":
        return take(self, chosen)

    @property
    def sight_m(self) -> Floats:
        """The elevation of K."""
        return self.source_m + (self.receiver_m - self.source_m) * self.from_source_m / self.horizontal_m

    @property
    def ray_m(self) -> Floats:
        """The elevation of Q."""
        return self.sight_m + ray_rise(self.from_source_m, self.horizontal_m)

    @property
    def effective_height_m(self) -> Floats:
        """he (4.5.3)."""
        return self.top_m - self.ray_m

    @property
    def vertical_difference_m(self) -> Floats:
        """δv (4.5.4)."""
        over_top_m = self._detour(self.from_source_m, 0, self.top_m)
        along_ray_m = self._detour(self.from_source_m, 0, self.ray_m)
        return np.where(self.top_m > self.sight_m, over_top_m, -over_top_m) - along_ray_m

    @property
    def side_differences_m(self) -> Floats:
        """δl and δr (4.5.5), by (left and right, screens)."""
        return self._detour(self.ends_along_m.T, self.ends_aside_m.T, self.sight_m)

    @property
    def correction_db(self) -> Floats:
        """ΔLs of each screen alone, by (screens, octaves)."""
        left_m, right_m = self.side_differences_m
        return screen_correction(self.vertical_difference_m, left_m, right_m, self.height_m)

    @property
    def equivalent_top_m(self) -> Floats:
        """The elevation of M: the top of an endless screen that does as much (C.1). For he of 0 or more."""
        he = self.effective_height_m
        left_m, right_m = np.maximum(self.widths_m.T, 1e-9)
        return self.top_m - he * (1 - 1 / (1 + he / left_m + he / right_m))

    def with_source_on(self, nearer: "Screens") -> "Screens":
        """With the hypothetical source Sh on top of another screen (Figure C.4)."""
        return replace(
            self,
            horizontal_m=self.horizontal_m - nearer.from_source_m,
            source_m=nearer.top_m,
            from_source_m=self.from_source_m - nearer.from_source_m,
            ends_along_m=self.ends_along_m - nearer.from_source_m[:, None],
        )

    def with_receiver_on(self, further: "Screens") -> "Screens":
        """With the hypothetical immission point Ih on top of another screen (C.3)."""
        return replace(self, horizontal_m=further.from_source_m, receiver_m=further.top_m)

    def _detour(self, along_m: Floats, aside_m: Floats | float, elevation_m: Floats) -> Floats:
        """How much longer than SI the way through a point is."""
        to_point_m = np.sqrt(along_m**2 + aside_m**2 + (elevation_m - self.source_m) ** 2)
        onward_m = np.sqrt(
            (self.horizontal_m - along_m) ** 2 + aside_m**2 + (elevation_m - self.receiver_m) ** 2
        )
        return to_point_m + onward_m - np.sqrt(self.horizontal_m**2 + (self.receiver_m - self.source_m) ** 2)


def pair_correction(nearer: Screens, further: Screens) -> Floats:
    """ΔLs of two screens in dB: the lower of (C.2) and (C.3) in each octave."""
    return np.minimum(
        nearer.correction_db + further.with_source_on(nearer).correction_db,
        nearer.with_receiver_on(further).correction_db + further.correction_db,
    )
