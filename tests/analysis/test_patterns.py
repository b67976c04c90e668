"""Patterns planted in simulated residuals, and chance that must not pass for one."""

from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest
from scipy.stats import linregress, ttest_1samp

from fieldkit.analysis.method_ranking import rank_methods
from fieldkit.analysis.patterns import SUBJECTS, find_patterns
from fieldkit.analysis.trends import slope_across, slope_between
from fieldkit.analysis.visits import visit_numbers
from tests.analysis.plants import RING, Plant, outcome_of


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    return Plant(tmp_path_factory.mktemp("plant")).outcome("concawe-s2", "concawe", "concawe-s3")


@pytest.fixture
def sound(outcome):
    return outcome.methods[1].comparison


@pytest.fixture
def planted(outcome, sound):
    def found(error_db, about=sound.about):
        error_db = np.asarray(error_db, float).reshape(len(about), -1)
        comparison = replace(sound, observed_db=sound.observed_db + error_db, about=about)
        return find_patterns(comparison, outcome.survey.site, UTC).found

    return found


def test_none_in_a_sound_survey(outcome, sound):
    patterns = find_patterns(sound, outcome.survey.site, UTC)
    assert (patterns.found, patterns.tested) == ([], list(SUBJECTS))


def test_distance(sound, planted):
    (pattern,) = planted(8 * np.log10(sound.about["distance"]))
    assert pattern.subject == "distance"
    assert "dB higher at" in pattern.words
    assert "loses too much" in pattern.cause


def test_bearing(sound, planted):
    west = [-RING[name][0] / np.hypot(*RING[name]) for name in sound.about["receiver"]]
    (pattern,) = planted(2.5 * np.array(west))
    assert "higher to the west of the plant than to the east" in pattern.words
    assert abs(pattern.size_db) == pytest.approx(5, abs=1)


def test_category(sound, planted):
    (pattern,) = planted(-5.0 * (sound.about["category"] == "5"))
    assert "lower in category 5" in pattern.words
    assert pattern.size_db == pytest.approx(-5, abs=1)


def test_band(sound, planted):
    (pattern,) = planted(np.tile(4 * np.eye(10)[1], (len(sound.about), 1)))
    assert "higher at 63 Hz" in pattern.words
    assert pattern.size_db == pytest.approx(4, abs=0.5)
    assert "low-frequency source" in pattern.cause


def test_drift(sound, planted):
    (pattern,) = planted(2 * (sound.about["start_s"] - sound.about["start_s"].min()) / 86_400)
    assert "higher at the end of the survey" in pattern.words
    assert pattern.size_db == pytest.approx(10, abs=1.5)


def test_night(sound, planted):
    by_day = np.arange(len(sound.about)) // len(RING) % 2 == 0
    start_s = sound.about["start_s"] + np.where(by_day, -10, 3) * 3600
    (pattern,) = planted(-7.0 * by_day, sound.about.assign(start_s=start_s, category="4"))
    assert "higher from 23:00 to 07:00" in pattern.words


def test_errors_shared_at_a_receiver_or_on_a_visit_are_no_pattern(sound, planted):
    random, (visit, place) = np.random.default_rng(8), np.divmod(np.arange(len(sound.about)), len(RING))

    def errors():
        at_place = random.normal(0, 2, (len(RING), 1)) + random.normal(0, 1.5, (len(RING), 10))
        return at_place[place] + random.normal(0, 2, (6, 1))[visit]

    # At 5 % each, more than 7 alarms in 60 surveys come once in a hundred runs.
    assert sum(bool(planted(errors())) for _ in range(60)) <= 7


def test_a_pattern_that_the_fit_accounts_for(tmp_path):
    (pattern,) = Plant(tmp_path, {"B": 9}).diagnosis().patterns.found
    assert "higher to the north-east" in pattern.words
    assert pattern.explained


def test_too_little_to_test(tmp_path):
    plant = Plant(tmp_path, receivers={"R": (500, 0)})
    for row in plant.rows[2:]:
        row["exclude"] = "x"
    assert plant.diagnosis().patterns.tested == []


def test_the_refinery_shows_its_missing_source(shared):
    found = outcome_of(shared / "surveys" / "refinery").diagnosis.patterns.found
    assert [pattern.subject for pattern in found] == ["band"]
    assert "higher at 63 Hz" in found[0].words
    assert found[0].explained


def test_the_method_that_made_the_levels_ranks_first(outcome):
    ranked = rank_methods([method.comparison for method in outcome.methods])
    assert ranked.loc[0, ["method", "verdict"]].tolist() == ["concawe", "best"]


def test_methods_are_ranked_on_the_same_measurements(sound):
    # The second leaves out the one measurement that spoils both, and is otherwise 3 dB off.
    observed_db = sound.observed_db + 60 * (np.arange(len(sound.about)) == 0)[:, None]
    first = replace(sound, observed_db=observed_db)
    second = replace(first, about=sound.about.assign(used=sound.about.index > 0))
    second = replace(second, predicted_db=sound.predicted_db + 3, method=replace(sound.method, name="other"))
    ranked = rank_methods([second, first, first])
    assert ranked["verdict"].tolist() == ["best", "not clearly worse", "worse"]
    assert (ranked["method"].iloc[-1], set(ranked["n"])) == ("other", {len(sound.about) - 1})


def test_the_tests_against_scipy():
    x, y = np.random.default_rng(1).normal(size=(2, 9))
    assert slope_between(x, y).p == pytest.approx(linregress(x, y).pvalue)
    # Ten copies of each value in its cluster are no more evidence than one.
    copies = slope_across(np.ones(90), np.repeat(y, 10), [np.repeat(np.arange(9), 10)])
    assert copies.p == pytest.approx(ttest_1samp(y, 0).pvalue)


def test_visits():
    hours = np.array([30, 0, 3.9, np.nan, 8, 33, 36, 39, 42, 45, 48, 51, 54])
    assert visit_numbers(3600 * hours).tolist() == [2, 0, 0, 4, 1, 2, 2, 2, 2, 2, 2, 2, 3]
