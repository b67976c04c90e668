import json
import subprocess
import sys

import pytest

import fieldkit
from fieldkit.cli import main
from tests.building import BANDS, ROOT, command, csv_rows, edit, receiver, source, write_survey


@pytest.mark.parametrize("name", list(main.commands))
def test_help_has_an_example(name):
    assert f"  fieldkit {name} " in command(name, "--help").stdout.partition("Example")[2]


def test_help_loads_no_heavy_library():
    code = "import sys, fieldkit.cli; print(*{'numpy', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b""


@pytest.mark.parametrize("name", fieldkit.__all__)
def test_every_public_name_exists(name):
    assert getattr(fieldkit, name)


def test_a_new_survey_checks_and_runs_as_it_is(tmp_path):
    folder = tmp_path / "new survey"
    assert command("init", folder).exit_code == 0
    assert command("check", folder).stdout == "0 errors, 0 warnings. The survey is ready to run.\n"
    assert not (folder / "results").exists()
    run = command("run", folder)
    assert run.exit_code == 0
    assert str(folder / "results" / "report.html") in run.stdout


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "survey.toml").write_text("mine")
    refusal = command("init", tmp_path)
    assert (refusal.exit_code, (tmp_path / "survey.toml").read_text()) == (1, "mine")
    assert "already has survey.toml" in refusal.stderr


def test_csv_and_json_hold_the_same_table(tmp_path):
    folder = fieldkit.init_survey(tmp_path)
    (in_csv,) = csv_rows(command("power", folder, "--format", "csv").stdout)
    (in_json,) = json.loads(command("power", folder, "--format", "json").stdout)
    assert list(in_csv) == list(in_json)
    assert list(in_json)[:4] == ["test", "source", "method", "dba"]
    assert (in_csv["31.5"], in_json["31.5"]) == ("", None)
    # By hand: 78 and 79 dB average to 78.53 dB, and 65 m2 adds 18.13 dB.
    assert (in_csv["63"], in_json["63"]) == ("96.66", 96.66)


def test_predict_on_a_site_file_by_hand(tmp_path):
    site = write_survey(tmp_path, [source("S", lw=100), receiver("R", 200, height=2)]) / "site.geojson"
    result = command("predict", site, "--category", 4, "--format", "json")
    # 100 - 10 lg(4 pi 200^2) + 3 dB over hard ground; the air takes 0.02 dB at 63 Hz.
    assert json.loads(result.stdout)[0]["63"] == pytest.approx(45.97, abs=0.02)
    assert "category 4, temperature 10 °C, humidity 70 %, ground 0" in result.stderr


def test_the_worksheet_sums_to_the_prediction(tmp_path):
    folder = write_survey(tmp_path, [source("S", lw=100, height=12), receiver("R", 700)])
    terms = fieldkit.predict_levels(folder, terms=True, ground=1).set_index("term")[BANDS]
    total = terms.loc["Lw"] + terms.loc["D"] - terms.loc["K1":"K7"].sum()
    assert total.tolist() == pytest.approx(terms.loc["Lp"].tolist())
    assert total.tolist() == pytest.approx(fieldkit.predict_levels(folder, ground=1).loc[0, BANDS].tolist())


def test_options_come_before_the_survey_and_the_survey_before_the_defaults(tmp_path):
    folder = write_survey(tmp_path, settings="[predict]\ncategory = 3\nhumidity = 90\n")
    edit(folder / "survey.toml", "ground = 0", "ground = 0.5")
    conditions = fieldkit.predict_levels(folder, category=5).attrs["conditions"]
    assert conditions == {"ground": 0.5, "category": 5, "temperature": 10, "humidity": 90}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--method", "concave"], "Did you mean 'concawe'?"),
        (["--ground", "2"], "--ground"),
        (["--humidity", "0.7"], "--humidity"),
        (["--category", "7"], "--category"),
    ],
)
def test_bad_usage_exits_2(tmp_path, arguments, words):
    result = command("predict", write_survey(tmp_path), *arguments)
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize("name", ["check", "run", "power", "predict", "levels"])
def test_a_missing_path_exits_1(tmp_path, name):
    result = command(name, tmp_path / "absent")
    assert result.exit_code == 1
    assert "absent" in result.stderr
