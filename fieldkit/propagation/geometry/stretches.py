"""A quantity along rays, such as g or the terrain's elevation, as straight stretches."""

from dataclasses import dataclass

import numpy as np

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import kernel
from fieldkit.propagation.geometry.caching import cached_property
from fieldkit.propagation.geometry.plane import TOUCH_M
from fieldkit.propagation.geometry.ragged import begins_run, collected, firsts


@dataclass(frozen=True)
class Stretches:
    """Every ray has at least one, and they follow each other from its source to its receiver, in plan."""

    ray: Ints
    from_m: Floats
    to_m: Floats
    value: Floats
    """Where the stretch begins."""
    slope: Floats

    @property
    def rays(self) -> int:
        return int(self.ray[-1]) + 1 if len(self.ray) else 0

    @cached_property
    def first(self) -> Ints:
        return np.arange(self.rays + 1) if len(self.ray) == self.rays else firsts(self.ray, self.rays)

    def value_in(self, stretch: Ints, at_m: Floats) -> Floats:
        return self.value[stretch] + self.slope[stretch] * (at_m - self.from_m[stretch])

    def at(self, ray: Ints, at_m: Floats) -> Floats:
        """The value at some places along some rays."""
        if len(self.ray) == self.rays:
            return self.value_in(ray, at_m)
        # Laid end to end, with a metre between them, the rays can be searched all at once.
        ray_m = self.to_m[self.first[1:] - 1] + 1
        start_m = np.cumsum(ray_m) - ray_m
        stretch = np.searchsorted(start_m[self.ray] + self.from_m, start_m[ray] + at_m, side="right") - 1
        return self.value_in(stretch, at_m)

    def mean(self, from_m: Floats, to_m: Floats) -> Floats:
        """Over one part of each ray, weighted by length. A part of no length has the value at its place."""
        if len(self.ray) == self.rays:
            return self.value + self.slope * (from_m + to_m) / 2
        found = np.empty(self.rays)
        _average(self.first, self.from_m, self.to_m, self.value, self.slope, from_m, to_m, found)
        return found

    def without_repeats(self) -> "Stretches":
        """Of level stretches: neighbours with the same value become one."""
        begins = begins_run(self.ray, self.value)
        to_m = self.to_m[np.roll(begins, -1)]
        return Stretches(self.ray[begins], self.from_m[begins], to_m, self.value[begins], self.slope[begins])


def overlaid(one: Stretches, other: Stretches) -> tuple[Stretches, Stretches]:
    """Two quantities along the same rays, both cut wherever either is."""
    rows = collected(
        lambda found: _overlay(one.first, one.to_m, other.first, other.to_m, found),
        4,
        len(one.ray) + len(other.ray),
    )
    from_m, to_m = rows[:, 2].copy(), rows[:, 3].copy()

    def recut(old: Stretches, stretch: Ints) -> Stretches:
        return Stretches(old.ray[stretch], from_m, to_m, old.value_in(stretch, from_m), old.slope[stretch])

    return recut(one, rows[:, 0].astype(np.intp)), recut(other, rows[:, 1].astype(np.intp))


@kernel
def _average(
    first: Ints,
    begin: Floats,
    end: Floats,
    value: Floats,
    slope: Floats,
    low: Floats,
    high: Floats,
    found: Floats,
) -> None:
    for ray in range(len(found)):
        total = covered_m = at_low = 0.0
        for stretch in range(first[ray], first[ray + 1]):
            a, b = max(begin[stretch], low[ray]), min(end[stretch], high[ray])
            if stretch == first[ray] or begin[stretch] <= low[ray]:
                at_low = value[stretch] + slope[stretch] * (a - begin[stretch])
            if b > a:
                total += (b - a) * (value[stretch] + slope[stretch] * ((a + b) / 2 - begin[stretch]))
                covered_m += b - a
        found[ray] = total / covered_m if covered_m > TOUCH_M else at_low


@kernel
def _overlay(first_a: Ints, end_a: Floats, first_b: Ints, end_b: Floats, found: Floats) -> int:
    count = 0
    for ray in range(len(first_a) - 1):
        a, b, from_m = first_a[ray], first_b[ray], 0.0
        while a < first_a[ray + 1] and b < first_b[ray + 1]:
            to_m = min(end_a[a], end_b[b])
            found[count, 0], found[count, 1], found[count, 2], found[count, 3] = a, b, from_m, to_m
            a, b = a + (end_a[a] <= to_m + TOUCH_M), b + (end_b[b] <= to_m + TOUCH_M)
            count, from_m = count + 1, to_m
    return count
