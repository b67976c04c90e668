import pytest

import fieldkit
from tests.building import AIR, NIGHT, flat, receiver, source, write_survey
from tests.report.browser import opened

FIGURES = {"plan", "spectra", "residuals", "timeline", "rose", "powers", "closure", "ranking"}
FIGURES |= {"corrections", "held-out"}
AGREEMENT, LIMITS = "Does the model agree with the measurements?", "Is each limit met?"


def test_the_report_draws_offline_and_fits_the_page(demo):
    with opened(demo.report) as (page, faults):
        for name in FIGURES:
            figure = page.locator(f"#figure-{name} svg")
            assert figure.bounding_box()["height"] > 100
            assert figure.locator("path").count() > 10
        assert page.locator("main h2").first.inner_text() == "Findings"
        assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 688
        assert faults == []


def test_the_browser_check_notices_a_request_and_an_error(write):
    with opened(write("page.html", '<img src="absent.png"><script>nothing()</script>')) as (_, faults):
        assert any("absent.png" in fault for fault in faults)
        assert any("nothing" in fault for fault in faults)


@pytest.mark.parametrize(
    ("offset_db", "margin_db", "agreement", "limits"),
    [
        (0.4, 8, "Yes.", "Yes, with a margin of at least 8.0 dB(A)."),
        (4, 2, "No: the measurements are 4.0 dB(A) louder than predicted.", "By the prediction, but not by"),
        (
            -2,
            -3,
            "No: the measurements are 2.0 dB(A) quieter than predicted.",
            "No: 1 of 1 exceeded, by up to 3.0",
        ),
    ],
)
@pytest.mark.usefixtures("no_figures")
def test_the_findings_follow_the_figures(tmp_path, offset_db, margin_db, agreement, limits):
    predicted = fieldkit.predict_levels(write_survey(tmp_path)).iloc[0]
    row = {"at": "R", **NIGHT, **AIR, "wind_speed": 5} | {b: predicted[b] + offset_db for b in flat(0)}
    write_survey(
        tmp_path, [source("S", lw=100), receiver("R", limit=predicted["dba"] + margin_db)], [row] * 5
    )
    findings = fieldkit.run_survey(tmp_path).findings
    assert findings[AGREEMENT] == agreement
    assert findings[LIMITS].startswith(limits)


@pytest.mark.parametrize("rows", [[], [{"at": "R", "dba": 40}], [{"at": "R", **NIGHT, "dba": 40}]])
def test_a_survey_with_little_in_it_still_gets_a_report(tmp_path, rows):
    write_survey(tmp_path, rows=rows)
    if not rows:
        (tmp_path / "measurements.csv").write_text("at,dba\n")
    results = fieldkit.run_survey(tmp_path, methods=["concawe-s3", "concawe"])
    assert results.findings[AGREEMENT].startswith(("Not known", "Too few"))
    assert ">nan" not in results.report.read_text(encoding="utf-8")
