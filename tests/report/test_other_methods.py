import re

import pandas as pd
import pytest

import fieldkit
from fieldkit.propagation.registry import METHODS
from fieldkit.report.export import aligned_text
from tests.building import (
    NIGHT,
    analysed,
    command,
    feature,
    flat,
    quantity,
    receiver,
    remarks,
    source,
    write_survey,
)


@pytest.mark.parametrize("method", ["nordic", "cnossos"])
def test_the_report_speaks_of_the_leading_method(tmp_path, method):
    rows = [{"at": "R", "dba": 47.3, **NIGHT}, {"at": "R", "dba": 30, **NIGHT, "wind_from": 90}]
    write_survey(tmp_path, [source("S", lw=100, lwamax=130), receiver("R", height=4)], rows)
    page = fieldkit.run_survey(tmp_path, methods=method).report.read_text("utf-8")
    limits = re.search(r'<section id="limits">.*?</section>', page, re.S)[0]
    assert "<td>47.3</td>" in limits  # measured downwind, without the row upwind
    (lamax,) = fieldkit.predict_levels(tmp_path, methods=method)["lamax"]
    assert f"<td>{lamax:.1f}</td>" in limits
    assert f"Propagation follows {METHODS[method].citation}." in page
    assert "Published mean" not in page


def test_the_terminal_rounds_once_as_the_report_does():
    assert aligned_text(pd.DataFrame({"dba": [2.054, 2.346]})).split() == ["dba", "2.1", "2.3"]


def test_a_source_outside_its_hours_is_off_in_the_residuals(tmp_path):
    features = [source("S", lw=100), source("day", 0, 1, lw=100, hours="07:00-19:00"), receiver("R")]
    rows = [{"at": "R", **flat(40), **NIGHT, "start": f"2026-06-15 {hour}:00"} for hour in (14, 23)]
    with remarks() as said:
        write_survey(tmp_path, features, rows)
        by_day, by_night = quantity(analysed(tmp_path, "iso9613-2")["residuals"], "predicted")["dba"]
        fieldkit.predict_levels(tmp_path)
    assert by_day - by_night == pytest.approx(3.01, abs=0.01)
    assert any("outside the hours of day" in text for text in said)

    write_survey(tmp_path, features[1:], rows)  # with nothing in its hours, it was run for the purpose
    assert quantity(analysed(tmp_path, "iso9613-2")["residuals"], "predicted")["dba"].round(6).nunique() == 1


def test_by_hmri_the_findings_have_the_rating_and_advise_a_wind_that_counts(tmp_path):
    features = [source("S", lw=100, tone=500), receiver("R", 0, 300, height=5, limit_night=47)]
    rows = [{"at": "R", **flat(40 + n), **NIGHT, "wind_from": 180} for n in range(6)]
    results = fieldkit.run_survey(write_survey(tmp_path, features, rows), methods="hmri")
    etmaal = fieldkit.predict_levels(tmp_path, rating=True)["etmaalwaarde"][0]
    assert results.findings["What is the Dutch rating?"] == (
        f"Above a limit. The etmaalwaarde is highest at R, {etmaal:.1f} dB(A)."
    )
    assert "Measure at R in a wind from the south<" in results.report.read_text("utf-8")


def test_each_ray_of_a_pair_has_a_name_of_its_own(tmp_path):
    yard = feature("barrier", "LineString", [[300, 9], [-9, 9], [-9, -9], [300, -9]], id="W", height=20)
    write_survey(tmp_path, [source("S", lw=100), receiver("R", 100), yard])
    terms = fieldkit.predict_levels(tmp_path, methods="iso9613-2", terms=True)
    names = ["all", "direct", "reflected by W", "reflected by W (2)", "reflected by W (3)"]
    assert terms["ray"][terms["role"] == "level"].tolist() == names


def test_options_that_cannot_act_are_named(tmp_path):
    write_survey(tmp_path)
    assert "--air weather" in command("predict", tmp_path, "--method", "hmri", "--temperature", 30).stderr
    drawn = ["map", tmp_path, "--spacing", 100, "--out", tmp_path / "map"]
    assert "--against" in command(*drawn, "--method", "hmri", "--method", "nordic").stderr
    assert "km from the nearest source" in command(*drawn, "--extent", 9e4, 0, 9.1e4, 100).stderr
