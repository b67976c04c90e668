"""Expected values are ISO 1996-2:2017's Table G.2, or hand arithmetic from the standards' formulas."""

import numpy as np
import pytest

from fieldkit.acoustics.bands import THIRDS
from fieldkit.acoustics.decibels import correct_for_background
from fieldkit.analysis.assessment import rating, uncertainty, windows
from fieldkit.analysis.assessment.measured import Reading, assess
from fieldkit.analysis.assessment.tones import own_tones, prominent_tones
from fieldkit.analysis.climate.whole_day import day_evening_night_level
from fieldkit.analysis.long_term import long_term_leq
from fieldkit.survey.character import character_value
from fieldkit.survey.compliance_settings import AssessmentSettings

FLAT = {band: 30.0 for band in THIRDS if 16 <= band <= 16_000}


def near(value, digits=2):
    return pytest.approx(value, abs=0.5 * 10**-digits)


def reading(measured_dba, **changes):
    downwind = {"distance_m": 300, "source_height_m": 2, "receiver_height_m": 1.5, "vector_wind_m_s": 4}
    return Reading(
        **{"id": "M", "receiver": "R", "period": "day", "measured_dba": measured_dba} | downwind | changes
    )


def assessed(*readings, backgrounds=None, **settings):
    return assess(readings, backgrounds or {}, AssessmentSettings(**settings))


def test_table_g2():
    assert correct_for_background(58, 50)[0] == near(57.25)
    assert uncertainty.sensitivities(58, 50) == (near(1.188, 3), near(-0.188, 3))
    u = uncertainty.standard_uncertainty(58, 50, meter=0.5, source=0.3, weather=2, position=0.4, residual=2)
    assert u == near(2.18)
    assert uncertainty.COVERAGE_FACTOR * u == near(4.36)


def test_table_g2_from_a_measurement_at_a_facade():
    row = assessed(reading(58, residual_dba=50, position="facade"), source_uncertainty=0.3).measurements.iloc[
        0
    ]
    assert (row["specific"], row["uncertainty"]) == (near(57.25 - 3), near(4.36))


def test_repeats():
    assert uncertainty.spread_of_repeats([50, 52, 54]) == (near(52.30), near(1.61))
    assert np.isnan(uncertainty.spread_of_repeats([50])[1])


def test_the_window_from_the_wind():
    by_day = [windows.window_of_wind(wind, night=False) for wind in (0.9, 1, 2.9, 3, 6, 6.1, np.nan)]
    assert by_day == ["M1", "M2", "M2", "M3", "M3", "M4", ""]
    assert [windows.window_of_wind(wind, night=True) for wind in (-1.1, -1)] == ["M1", "M4"]
    assert [windows.weather_matters(2, 1.5, distance) for distance in (35, 36)] == [False, True]
    assert [uncertainty.weather_uncertainty(distance) for distance in (100, 400, 1000)] == [2, 2, 3.5]


def test_the_long_term_level_over_windows():
    assert long_term_leq([40, 44, 48, 50], [30, 20, 30, 20]) == near(46.72)


def test_lden():
    assert day_evening_night_level([63.2, 58.1, 51.4]) == near(62.66)
    assert day_evening_night_level([50, 50, 50]) == near(56.40)
    assert day_evening_night_level([50, np.nan, 50], (15, 0, 9)) == near(56.41)  # Ldn: 10 lg(105 / 24)
    assert day_evening_night_level([50, -np.inf, -np.inf]) == near(46.99)
    with pytest.raises(ValueError, match="24 hours"):
        day_evening_night_level([50, 50, 50], (12, 4, 9))


def test_bs_4142_by_day():
    assert assessed(reading(46, residual_dba=40)).receivers["specific"][0] == near(44.7, 1)
    character = {"on_time": character_value("on_time", "40min", float)}
    character["tonal"] = character_value("tonal", "Clearly perceptible", float)
    found = assessed(
        reading(46, residual_dba=40, character=character), backgrounds={("R", "day"): [37, 38, 45]}
    )
    row = found.receivers.iloc[0]
    assert (row["specific"], row["rating"]) == (near(43, 0), near(47, 0))
    assert (row["background"], row["excess"], row["indication"]) == (38, 9, "adverse impact")


def test_the_night_has_a_shorter_reference_time_and_its_own_background():
    readings = [reading(50, period="night", character={"on_time": seconds}) for seconds in (450, 2400)]
    found = assessed(*readings, backgrounds={("R", "day"): [45]})
    assert list(found.measurements["specific"]) == [near(46.99), 50]
    assert np.isnan(found.receivers["excess"][0])


def test_a_facade_does_not_change_the_excess_over_the_background():
    assert (
        assessed(reading(50, position="facade"), backgrounds={("R", ""): [40]}).receivers["excess"][0] == 10
    )


def test_halves_round_up_and_indications_change_at_0_5_and_10():
    assert rating.excess_over_background(46.5, 38.4) == rating.excess_over_background(47.4, 37.5) == 9
    words = [rating.indication(excess).split()[0] for excess in (0, 1, 4, 5, 9, 10)]
    assert words == ["low", "between", "between", "adverse", "adverse", "significant"]


@pytest.mark.parametrize(("band", "step"), [(25, 15), (125, 15), (160, 8), (400, 8), (500, 5), (10_000, 5)])
def test_a_tone_is_found_from_its_step_upwards(band, step):
    shifted = {other: level + 0.3 for other, level in FLAT.items()}  # so that the step is inexact in binary
    assert prominent_tones(shifted | {band: 30.3 + step}) == [band]
    assert prominent_tones(shifted | {band: 30.2 + step}) == []


def test_a_tone_needs_both_neighbours_and_must_be_the_plants():
    assert prominent_tones(FLAT | {1000: 40, 1250: 36}) == []
    assert prominent_tones({800: 50, 1000: 30, 1250: np.nan, 1600: 50, 2000: 30}) == []
    assert prominent_tones(FLAT | {20: 60, 12_500: 60}) == []
    assert own_tones(FLAT | {100: 50, 4000: 40}, FLAT | {4000: 38}) == [100]


def test_a_found_tone_is_penalised_unless_the_sheet_says_otherwise():
    tonal = FLAT | {1000: 36}
    character = {"tonal": 2, "impulsive": 6, "intermittent": 3}
    readings = [reading(40, thirds_db=tonal), reading(40, thirds_db=tonal, character=character)]
    readings += [reading(40, thirds_db=FLAT), reading(40)]
    rows = assessed(*readings).measurements
    assert list(rows["rating"]) == [46, 51, 40, 40]
    assert list(rows["tones"]) == ["1000", "1000", "", "not tested"]
    assert assessed(readings[0], tone_penalty=5).measurements["rating"][0] == 45


@pytest.mark.parametrize(
    ("level", "changes", "verdict"),
    [
        # U = 2 sqrt(0.5^2 + 1^2 + 2^2) = 4.58 dB
        (45.4, {}, "met"),
        (45.5, {}, "below, not proven"),
        (50, {}, "below, not proven"),
        (54.5, {}, "above, not proven"),
        (54.6, {}, "exceeded"),
        (30, {"vector_wind_m_s": -2}, "not determinable"),
        (30, {"vector_wind_m_s": np.nan}, "not determinable"),
        (30, {"vector_wind_m_s": -2, "distance_m": 30}, "met"),
        (60, {"vector_wind_m_s": -2}, "exceeded"),
        (60, {"residual_dba": 58}, "not determinable"),
        (40, {"residual_dba": 41}, "met"),
    ],
)
def test_the_verdict_claims_no_more_than_the_measurement_shows(level, changes, verdict):
    found = assessed(reading(level, limit_dba=50, **changes))
    assert found.measurements["verdict"][0] == found.receivers["verdict"][0] == verdict


def test_upwind_measurements_do_not_dilute_the_downwind_ones():
    row = assessed(
        *(reading(level) for level in (50, 52, 54)), reading(30, vector_wind_m_s=-3)
    ).receivers.iloc[0]
    assert (row["n"], row["rating"], row["highest"], row["uncertainty"]) == (3, near(52.30), 54, near(4.58))


def test_a_wide_spread_of_repeats_widens_the_uncertainty():
    # Energies 1, 1 and 10: mean 4, deviation 5.196, so uk = 3.615 and U = 2 sqrt(0.25 + uk^2).
    assert assessed(reading(40), reading(40), reading(50)).receivers["uncertainty"][0] == near(7.30)


def test_no_measurement_gives_empty_tables():
    assert assessed().receivers.empty


@pytest.mark.parametrize(("column", "text"), [("tonal", "yes"), ("impulsive", "-3"), ("on_time", "40")])
def test_a_doubtful_character_is_refused(column, text):
    with pytest.raises(ValueError, match=text):
        character_value(column, text, float)
