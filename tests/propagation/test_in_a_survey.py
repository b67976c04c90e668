"""A downwind method and the options for paths, in a survey and on the command line."""

import pytest
from click.testing import CliRunner

import fieldkit
from fieldkit.cli import main
from tests.building import NIGHT, analysed, flat, quantity, receiver, source, write_survey
from tests.propagation.test_site_files import feature

WALL = feature("barrier", "LineString", [[-10, -50], [-10, 50]], id="W", height=30)


def test_a_downwind_method_is_compared_only_in_its_own_weather(tmp_path):
    weathers = [NIGHT, NIGHT | {"wind_from": 90}, NIGHT | {"wind_speed": 0.5}, {}]
    rows = [{"at": "R", **flat(40), **weather} for weather in weathers] + [{"at": "near", **flat(70)}]
    write_survey(tmp_path, [source("S", lw=100), receiver("R", 500), receiver("near", 20)], rows)
    predicted = quantity(analysed(tmp_path, "iso9613-2")["residuals"], "predicted")
    assert predicted["used"].tolist() == [True, False, False, False, True]
    assert predicted["reason"].tolist()[1:4] == [
        "not downwind: wind 180° off the path",
        "not downwind: wind of 1 m/s or less",
        "not known to be downwind: no wind speed or direction",
    ]
    assert predicted["dba"].notna().all()


def test_the_options_come_before_the_survey(tmp_path):
    features, settings = [source("S", lw=100), receiver("R", 50), WALL], "[predict]\nreflections = 0\n"
    folder = write_survey(tmp_path, features, settings=settings)
    assert set(fieldkit.predict_levels(folder, methods="iso9613-2", terms=True)["ray"]) == {"direct"}
    arguments = "--method iso9613-2 --reflections 2 --no-lateral --terms --format csv"
    result = CliRunner().invoke(main, ["predict", str(folder), *arguments.split()])
    assert "reflected by W" in result.stdout
    assert "reflections 2, lateral off" in result.stderr
    assert "without alpha" in result.stderr


@pytest.mark.parametrize("method", ["concawe", "iso9613-2"])
@pytest.mark.usefixtures("no_figures")
def test_a_report_sums_the_rays_of_a_line(tmp_path, method):
    pipe = feature("source", "LineString", [[0, -40], [0, 40]], id="pipe", height=2, lwa=100)
    write_survey(tmp_path, [pipe, receiver("R", 100), WALL], [{"at": "R", **flat(40), **NIGHT}])
    report = fieldkit.run_survey(tmp_path, methods=method).report.read_text("utf-8")
    assert "sums of several rays" in report
