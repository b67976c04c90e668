"""Trends in the residuals that chance does not explain.

After CONCAWE 4/81, Appendix I, section 2. Measurements at one receiver share its errors, and those of one
visit the plant's load, so the evidence is counted in receivers and visits, never in measurements.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Ints
from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.analysis.residuals import Comparison
from fieldkit.analysis.trends import LEAST_CLUSTERS, Slope, centred, slope_across, slope_between
from fieldkit.analysis.visits import visit_numbers
from fieldkit.problems import listing
from fieldkit.survey.site import Site

SUBJECTS = ("distance", "bearing", "category", "band", "time")
FALSE_ALARM_CHANCE = 0.05
"""For all the tests together."""
SMALLEST_DB = 1.0

_ECHO_SHARE = 0.75
_NIGHT_FROM_H, _NIGHT_UNTIL_H = 23, 7
_AXES = (("north", "south"), ("north-east", "south-west"), ("east", "west"), ("south-east", "north-west"))


@dataclass(frozen=True)
class Pattern:
    subject: str
    size_db: float
    p: float
    """Multiplied by the number of tests, as Bonferroni's rule has it."""
    words: str
    cause: str
    explained: bool
    """Whether the fitted powers take away more than half of it."""


@dataclass(frozen=True)
class Patterns:
    found: list[Pattern]
    tested: list[str]
    """The SUBJECTS for which there were enough receivers or visits."""


@dataclass(frozen=True)
class _Test:
    name: str
    size_db: float
    p: float
    words: str
    cause: str


def find_patterns(
    comparison: Comparison, site: Site, zone: tzinfo, fitted: Comparison | None = None
) -> Patterns:
    """``fitted`` is the same comparison with the fitted powers."""
    tests = _tests(comparison, site, zone)
    refitted = _tests(fitted, site, zone) if fitted else tests
    left_db = {test.name: test.size_db for own in refitted.values() for test in own}
    found = []
    for subject, own in tests.items():
        trials = len(tests) * len(own)
        real = [t for t in own if t.p * trials < FALSE_ALARM_CHANCE and abs(t.size_db) >= SMALLEST_DB]
        for test in _distinct(subject, real):
            explained = bool(abs(left_db.get(test.name, 0)) < abs(test.size_db) / 2)
            cause = (
                test.cause if subject in ("bearing", "band") or not explained else "wrong or missing powers"
            )
            found.append(Pattern(subject, test.size_db, test.p * trials, test.words, cause, explained))
    return Patterns(found, list(tests))


def _distinct(subject: str, real: list[_Test]) -> list[_Test]:
    """Without the echoes of the largest: neighbouring axes, and bands that are low only beside high ones."""
    if not real or subject not in ("bearing", "band"):
        return real
    largest = max(real, key=lambda test: abs(test.size_db))
    if subject == "bearing":
        return [largest]
    return [test for test in real if not -_ECHO_SHARE < test.size_db / largest.size_db < 0]


def _tests(comparison: Comparison, site: Site, zone: tzinfo) -> dict[str, list[_Test]]:
    counted = comparison.counted
    counted = counted.assign(
        place=pd.factorize(counted["receiver"])[0], visit=visit_numbers(counted["start_s"].to_numpy(float))
    )
    totals = counted[counted["dba"].notna()]
    if totals.empty:
        return {}
    means = totals.groupby("receiver")[["dba", "distance"]].mean()
    tests = (_distance(means), _bearing(means, site), _category(totals), _band(counted), _time(totals, zone))
    return {subject: own for subject, own in zip(SUBJECTS, map(list, tests), strict=True) if own}


def _side(size_db: float) -> str:
    return f"{abs(size_db):.1f} dB {'higher' if size_db > 0 else 'lower'}"


def _distance(means: pd.DataFrame) -> Iterator[_Test]:
    distance_m = np.maximum(means["distance"].to_numpy(float), 1)
    if not (slope := slope_between(np.log10(distance_m), means["dba"].to_numpy())):
        return
    near_m, far_m = distance_m.min(), distance_m.max()
    size_db = slope.value * np.log10(far_m / near_m)
    cause = (
        "the model loses too much on the way (ground softer or screens better than they are), or background "
        "that was not taken off lifts the far receivers"
        if size_db > 0
        else "the model loses too little on the way: ground softer than stated, or screening left out"
    )
    words = f"Residuals are {_side(size_db)} at {far_m:,.0f} m than at {near_m:,.0f} m"
    yield _Test("distance", size_db, slope.p, words, cause)


def _bearing(means: pd.DataFrame, site: Site) -> Iterator[_Test]:
    centre = np.mean([(source.x, source.y) for source in site.sources], axis=0)
    place = {receiver.id: (receiver.x, receiver.y) for receiver in site.receivers}
    bearing = np.arctan2(*(np.array([place[name] for name in means.index]) - centre).T)
    for number, (one, other) in enumerate(_AXES):
        along = np.cos(bearing - number * np.pi / len(_AXES))
        # Receivers that all lie on one side say nothing of the other.
        if along.min() < 0 < along.max() and (slope := slope_between(along, means["dba"].to_numpy())):
            size_db = slope.value * np.ptp(along)
            high, low = (one, other) if size_db > 0 else (other, one)
            words = f"Residuals are {_side(abs(size_db))} to the {high} of the plant than to the {low}"
            cause = (
                f"a source on the {high} side is louder than stated or faces that way, or the plant screens "
                f"its own sources towards the {low}"
            )
            yield _Test(one, size_db, slope.p, words, cause)


def _within(rows: pd.DataFrame, x: pd.Series, group: Ints) -> Slope | None:
    """The dB(A) against x, within groups of like measurements."""
    x, y = centred(x.to_numpy(float), group), centred(rows["dba"].to_numpy(), group)
    return slope_across(x, y, [rows["place"].to_numpy(), rows["visit"].to_numpy()])


def _category(totals: pd.DataFrame) -> Iterator[_Test]:
    """The oddest category is tested first and then set aside, or it would make the others look odd too."""
    while len(names := sorted(totals["category"].unique())) > 1:
        place, dba = totals["place"].to_numpy(), totals["dba"].to_numpy()
        contrasts = np.array(
            [centred(1.0 * (totals["category"] == name).to_numpy(), place) for name in names]
        )
        name = names.pop(int(np.argmax((contrasts @ dba) ** 2 / (np.sum(contrasts**2, axis=1) + 1e-9))))
        if slope := _within(totals, totals["category"] == name, place):
            others = listing(names, joint="or")
            words = f"At one place, residuals are {_side(slope.value)} in category {name} than in {others}"
            cause = "the method's weather correction does not suit the site, or the mast misreads the wind"
            if slope.value > 0:
                cause += "; if the plant is faint in this weather, background that was not taken off"
            yield _Test(f"category {name}", slope.value, slope.p, words, cause)
        totals = totals[totals["category"] != name]


def _band(counted: pd.DataFrame) -> Iterator[_Test]:
    spectra = counted[list(OCTAVE_NAMES)]
    spectra = spectra[spectra.notna().sum(axis=1) >= 3]
    beside_db = spectra.sub(spectra.median(axis=1), axis=0).groupby(counted["place"]).mean()
    for band in OCTAVE_NAMES:
        own_db = beside_db[band].dropna().to_numpy()
        if slope := slope_across(np.ones(len(own_db)), own_db, [np.arange(len(own_db))]):
            words = f"Residuals are {_side(slope.value)} at {band} Hz than in the other bands"
            yield _Test(
                f"band {band}", slope.value, slope.p, words, _band_cause(float(band), slope.value > 0)
            )


def _band_cause(band_hz: float, higher: bool) -> str:
    if band_hz <= 125 and higher:
        return "a low-frequency source is missing or understated, or wind blew on the microphone"
    if band_hz <= 125:
        return "the powers are overstated there, as tests close to a large source tend to be"
    if band_hz <= 1000:
        ground = "harder" if higher else "softer"
        return f"the ground is {ground} than stated, or a leading source's spectrum is wrong"
    if higher:
        return "leaves, insects or the meter's own noise, or less air absorption than the model takes"
    return "screening and scattering in the plant, or more air absorption than the model takes"


def _time(totals: pd.DataFrame, zone: tzinfo) -> Iterator[_Test]:
    timed = totals[totals["start_s"].notna()]
    if timed["visit"].nunique() < LEAST_CLUSTERS:
        return
    # The weather changes with time as well, so only like is set against like.
    alike = timed.groupby(["receiver", "category"]).ngroup().to_numpy()
    elapsed = (timed["start_s"] - timed["start_s"].min()) / np.ptp(timed["start_s"].to_numpy())
    if slope := _within(timed, elapsed, alike):
        words = f"Residuals are {_side(slope.value)} at the end of the survey than at its start"
        cause = "the plant's load, the state of the ground or the meter's calibration has changed"
        yield _Test("drift", slope.value, slope.p, words, cause)
    hour = pd.to_datetime(timed["start_s"], unit="s", utc=True).dt.tz_convert(zone).dt.hour
    if slope := _within(timed, (hour >= _NIGHT_FROM_H) | (hour < _NIGHT_UNTIL_H), alike):
        hours = f"from {_NIGHT_FROM_H}:00 to {_NIGHT_UNTIL_H:02}:00"
        words = f"Residuals are {_side(slope.value)} {hours} than by day"
        cause = "night inversions carry the sound further than the method allows"
        cause = cause if slope.value > 0 else "traffic adds to the levels by day"
        yield _Test("night", slope.value, slope.p, words, f"the plant runs differently at night, or {cause}")
