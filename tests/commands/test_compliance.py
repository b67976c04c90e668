"""The plan, the long term and the assessment, from a survey's files to its results."""

import json

import numpy as np
import pytest
import soundfile

import fieldkit
from fieldkit.acoustics.bands import THIRDS, band_name
from tests.building import (
    AIR,
    NIGHT,
    analysed,
    command,
    csv_rows,
    errors,
    flat,
    receiver,
    source,
    write_survey,
)

PLAN, LIMITS = "What is the cheapest way to comply?", "Is each limit met?"
MEASURES = "measure,source,cost,reduction\nHood,S,1000,4\nHouse,S,5000,12\n"


def over_its_limit(folder, excess_db, settings="", key="limit", **properties):
    predicted = fieldkit.predict_levels(write_survey(folder))["dba"][0]
    features = [source("S", lw=100), receiver("R", **{key: predicted - excess_db}, **properties)]
    write_survey(folder, features, settings=settings)
    (folder / "measures.csv").write_text(MEASURES)
    return folder


@pytest.mark.parametrize(
    ("excess_db", "settings", "measure", "complies", "answer"),
    [
        (3, "", "Hood", "true", "1 measure for 1,000, by the prediction."),
        (3, "[plan]\nchance = 0.95", "House", "true", "1 measure for 5,000, for a chance of 95 %"),
        (6, "[plan]\nbudget = 2000", "Hood", "false", "1 measure for 5,000, by the prediction. That is over"),
        (15, "", "House", "false", "No plan from these measures meets every limit."),
    ],
)
@pytest.mark.usefixtures("no_figures")
def test_plan_csv_and_its_finding(tmp_path, excess_db, settings, measure, complies, answer):
    results = fieldkit.run_survey(over_its_limit(tmp_path, excess_db, settings))
    (row,) = csv_rows((results.folder / "plan.csv").read_text())
    assert (row["measure"], row["source"], row["complies"]) == (measure, "S", complies)
    assert results.findings[PLAN].startswith(answer)
    assert ("R cannot come below" in results.report.read_text(encoding="utf-8")) == (excess_db == 15)
    inputs = json.loads((results.folder / "manifest.json").read_text())["inputs"]
    assert "measures.csv" in [entry["file"] for entry in inputs]


def test_a_night_limit_governs_the_verdict_the_ranking_and_the_plan(tmp_path):
    results = fieldkit.run_survey(over_its_limit(tmp_path, 6, key="limit_night", limit=90))
    assert results.findings[LIMITS].startswith("No: 1 of 1 exceeded, by up to 6.0")
    assert results.ranking["required_reduction"][0] == pytest.approx(6)
    assert list(results.plan["measure"]) == ["House"]


def test_bad_input_is_listed_at_once(tmp_path):
    features = [source("S", lw=100, hours="8"), receiver("R", limit_nigth=40)]
    rows = [{"at": "R", "dba": 40, "tonal": "very"}]
    write_survey(tmp_path, features, rows, '[plan]\nchance = 90\n[climate]\nfile = "absent.csv"\n')
    (tmp_path / "measures.csv").write_text(MEASURES + "Wall,T,-1,5\n")
    found = "\n".join(errors(tmp_path))
    for wanted in (
        "[plan] chance: found 90",
        "[climate] file: no file 'absent.csv'",
        "write when it runs",
        "Did you mean 'limit_night'?",
        "measurements.csv, row 2, column 'tonal'",
        "measures.csv, row 4, column 'source'",
        "measures.csv, row 4, column 'cost'",
    ):
        assert wanted in found
    assert command("run", tmp_path).exit_code == 1


def test_a_plan_needs_its_measures(tmp_path):
    assert "needs measures.csv" in errors(write_survey(tmp_path, settings="[plan]\nmargin = 2\n"))[0]


def test_example_2s_shares_mix_the_predictions_by_category(tmp_path):
    write_survey(
        tmp_path, [source("S", lw=100, hours="7-19"), receiver("R")], settings='[climate]\nfile = "t.csv"'
    )
    shares = dict(enumerate([5, 10, 15, 25, 30, 15], 1))
    (tmp_path / "t.csv").write_text("category,share\n" + "".join(f"{c},{t}\n" for c, t in shares.items()))
    dba = np.array([fieldkit.predict_levels(tmp_path, category=category)["dba"][0] for category in shares])
    leq = 10 * np.log10(np.average(10 ** (dba / 10), weights=list(shares.values())))
    rows = fieldkit.run_survey(tmp_path).long_term.set_index("period")
    assert (rows["leq"]["day"], rows["lden"]["all"]) == pytest.approx((leq, leq - 3.0103), abs=1e-4)


def test_a_short_log_without_cloud_gives_no_confident_number(tmp_path):
    write_survey(tmp_path, settings='[climate]\nfile = "log.csv"\nwind_height = 10\nstamps = "start"')
    lines = "".join(f"2026-03-0{1 + hour // 24} {hour % 24:02}:00,2,270\n" for hour in range(72))
    (tmp_path / "log.csv").write_text("time,wind_speed,wind_from\n" + lines)
    done = command("run", tmp_path)
    assert "Not determinable for the whole day." in done.stdout
    assert "covers 3 days from 2026-03-01 to 2026-03-03" in " ".join(done.stderr.split())


def test_bs_4142_by_day_from_the_field_sheet(tmp_path):
    day = NIGHT | AIR | {"at": "R", "start": "2026-06-15 12:00", "wind_speed": 4}
    rows = [
        day | {"dba": 46, "tonal": "clear", "on_time": "40min"},
        day | {"dba": 40, "la90": 38, "background": "yes"},
    ]
    rows += [day | {"dba": 70, "rain": 1}, day | {"dba": 70, "exclude": "dog"}, day | {"dba": 44, "off": "T"}]
    features = [source("S", lw=100), source("T", y=5, lw=90), receiver("R", limit=60, limit_day=40)]
    (row,) = analysed(write_survey(tmp_path, features, rows))["assessment"].itertuples()
    assert (row.period, row.n, round(row.rating), row.excess) == ("day", 1, 47, 9)
    assert (row.limit, row.verdict) == (40, "exceeded")


def test_typed_thirds_are_tested_unweighted(tmp_path):
    # A-weighted, 100 Hz is only 13 dB above 125 Hz. Unweighted it is 16 dB, which makes it a tone.
    thirds = {band_name(band): 20 for band in THIRDS if 50 <= band <= 5000} | {"80": 10, "100": 33}
    rows = [{"at": "R", **NIGHT, **thirds, "weighting": "A"}, {"at": "Q", **NIGHT, **flat(40)}]
    features = [source("S", lw=100), receiver("R"), receiver("Q", y=9)]
    rated = analysed(write_survey(tmp_path, features, rows))["assessment"].set_index("receiver")
    assert dict(rated["tones"]) == {"R": "100", "Q": "not tested"}
    assert rated["rating"]["R"] - rated["specific"]["R"] == pytest.approx(6)


def test_a_tone_in_a_recording(tmp_path):
    write_survey(tmp_path, rows=[{"at": "R", "file": "hum.wav"}], settings="full_scale = 80\n")
    time_s = np.arange(96_000) / 48_000
    sound = np.random.default_rng(1).normal(0, 0.05, len(time_s)) + 0.05 * np.sin(2 * np.pi * 1000 * time_s)
    soundfile.write(tmp_path / "hum.wav", sound, 48_000)
    assert list(analysed(tmp_path)["assessment"]["tones"]) == ["1000"]


def test_a_measurement_outside_all_operating_hours_is_not_put_down_to_the_plant(tmp_path):
    write_survey(tmp_path, [source("S", lw=100, hours="7-19"), receiver("R", limit=20)])
    assert analysed(tmp_path)["assessment"].empty
