"""A map must give what predict, the ranking and the long-term table give at the same places."""

import json

import numpy as np
import pandas as pd
import pytest

import fieldkit
from fieldkit.cli import main
from fieldkit.propagation.registry import METHODS
from tests.building import analysed, feature, receiver, rectangle, remarks, source, write_survey
from tests.maps.scenes import WORKS, predicted, receivers_at, write_site

pytestmark = pytest.mark.usefixtures("no_picture")

# A map keeps its levels in single precision.
STORED_DB = 1e-4


def mapped(folder, features=WORKS, spacing=50, **options):
    return fieldkit.map_levels(write_site(folder, features), spacing=spacing, out=folder / "map", **options)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_maps_what_it_predicts(tmp_path, method):
    grid = mapped(tmp_path, method=method).grid
    assert len(grid) == 7 * 5 - 1  # one point lies in the hall
    assert grid["dba"].to_numpy() == pytest.approx(
        predicted(tmp_path, WORKS, grid, 4, methods=method), abs=STORED_DB
    )


def test_the_map_has_every_condition_of_predict():
    options = {name: {option.name for option in main.commands[name].params} for name in ("predict", "map")}
    assert options["predict"] - options["map"] <= {"methods", "terms", "drawings", "rating"}


@pytest.mark.parametrize(
    ("method", "condition"),
    [
        ("concawe", {"category": 2}),
        ("concawe", {"temperature": 25, "humidity": 60}),
        ("iso9613-2", {"ground": 1}),
        ("iso9613-2", {"reflections": 0}),
        ("iso9613-2", {"lateral": False}),
        ("iso9613-2", {"c0": 3}),
        ("cnossos", {"favourable": 1}),
        ("nordic", {"air": "weather", "temperature": 30, "humidity": 15}),
    ],
)
def test_conditions_act_as_in_predict(tmp_path, method, condition):
    features = [item for item in WORKS if item["properties"]["kind"] != "ground"]
    grid = mapped(tmp_path, features, 30, method=method, height=2, **condition).grid
    expected, usual = (predicted(tmp_path, features, grid, 2, methods=method, **c) for c in (condition, {}))
    assert grid["dba"].to_numpy() == pytest.approx(expected, abs=STORED_DB)
    assert np.abs(expected - usual).max() > 0.1


@pytest.mark.parametrize("method", ["iso9613-2", "cnossos"])
def test_the_map_agrees_with_predict_at_every_receiver_of_the_speed_scene(shared, tmp_path, method):
    site = shared / "cases" / "speed.geojson"
    features = [
        item for item in json.loads(site.read_text())["features"] if item["properties"]["kind"] == "receiver"
    ]
    expected = pd.DataFrame(
        [item["geometry"]["coordinates"] for item in features], columns=["x", "y"], dtype=float
    )
    expected["predicted"] = fieldkit.predict_levels(site, methods=method, ground=0.5)["dba"]
    grid = fieldkit.map_levels(site, spacing=20, out=tmp_path, method=method, ground=0.5).grid
    both = expected.merge(grid, on=["x", "y"])
    assert len(both) == 2536
    assert both["dba"].to_numpy() == pytest.approx(both["predicted"].to_numpy(), abs=0.1)


def test_a_group_is_mapped_alone(tmp_path):
    grid = mapped(tmp_path, group="south").grid
    assert grid["dba"].to_numpy() == pytest.approx(
        predicted(tmp_path, [WORKS[1], *WORKS[3:]], grid, 4), abs=STORED_DB
    )


def test_a_difference_is_the_method_less_the_other(tmp_path):
    grid = mapped(tmp_path, method="iso9613-2", against="concawe").grid
    iso, concawe = (predicted(tmp_path, WORKS, grid, 4, methods=name) for name in ("iso9613-2", "concawe"))
    assert grid["reference"].to_numpy() == pytest.approx(concawe, abs=STORED_DB)
    assert grid["difference"].to_numpy() == pytest.approx(iso - concawe, abs=STORED_DB)


def test_two_equal_sources_each_dominate_their_half(tmp_path):
    features = [source("west", -100, 3, lw=100), source("=Öst", 100, 3, lw=100)]
    made = mapped(tmp_path, features, 10, extent=(-195, -50, 195, 50), dominant=True)
    assert made.grid["source"].tolist() == np.where(made.grid["x"] < 0, "west", "=Öst").tolist()
    assert made.grid["share"].between(50, 100).all()
    assert made.areas.query("region == 'source'")["area"].tolist() == pytest.approx([195 * 100] * 2)
    text = (made.folder / "grid.csv").read_text("utf-8")
    assert text.startswith("\ufeffx,y,dba,source,share\n")
    assert ",'=Öst," in text


def test_a_deck_is_mapped_level_over_sloping_ground(tmp_path):
    slope = [feature("terrain", "LineString", [[x, -50, x / 10], [x, 50, x / 10]]) for x in (-50, 50)]
    deck = rectangle("deck", 0, 0, 19, 10, id="Upper", height=12, type="plated")
    under = rectangle("building", 1, 1, 5, 5, id="low", height=4)
    features = [*slope, deck, under, source("S", 9.5, 5, lw=105, height=13)]
    made = mapped(tmp_path, features, 2, deck="upper", method="iso9613-2")
    assert len(made.grid) == 10 * 6
    # By hand: the deck lies at 0.95 + 12 m, and the ground at x / 10.
    points = [receiver(f"P{p.Index}", p.x, p.y, 12.95 + 1.5 - p.x / 10) for p in made.grid.itertuples()]
    expected = fieldkit.predict_levels(write_site(tmp_path, features + points), methods="iso9613-2")
    assert made.grid["dba"].to_numpy() == pytest.approx(expected["dba"].to_numpy(), abs=STORED_DB)
    assert made.areas["area"].max() == pytest.approx(19 * 10)
    assert made.areas["closed"].all()
    assert made.areas.query("region != 'contour'")["dba"].tolist() == [82]


def test_a_point_on_a_source_has_a_finite_level_and_a_warning(tmp_path):
    with remarks() as texts:
        grid = mapped(tmp_path, [source("S", lw=100), receiver("R", 100, 100, 2)]).grid
    assert len(grid) == 9
    assert any("(on the source): paths to 1 of 9 points" in text for text in texts)


def test_the_plan_takes_off_what_its_measures_do(tmp_path):
    features = [source("A", 3, 3, lw=100), source("B", 3, 3, lw=100), receiver("R", 300, 200)]
    now_dba = fieldkit.predict_levels(write_survey(tmp_path, features))["dba"][0]
    write_survey(tmp_path, [*features[:2], receiver("R", 300, 200, limit=now_dba - 2)])
    (tmp_path / "measures.csv").write_text("measure,source,cost,reduction\nhood,A,5,10\nwall,B,50,10\n")
    effect = fieldkit.map_levels(tmp_path, spacing=70, out=tmp_path / "effect", against="before").grid
    # By hand: one of two equal sources is 10 dB quieter, and 10 lg(1.1 / 2) = -2.596 dB.
    assert effect["difference"].to_numpy() == pytest.approx(-2.596, abs=0.0005)
    after = fieldkit.map_levels(tmp_path, spacing=70, out=tmp_path / "after", plan=True).grid
    assert after["dba"].tolist() == effect["dba"].tolist()


CLIMATE = """period,stability,wind_speed,wind_from,temperature,humidity,share
day,B,4,270,20,60,70
day,D,5,45,10,80,30
evening,D,3,180,15,70,100
night,F,2,100,5,90,60
night,D,6,300,10,80,40
"""


@pytest.mark.parametrize(
    ("method", "condition"), [("iso9613-2", {"c0": 2}), ("cnossos", {"favourable": 0.3})]
)
def test_without_a_climate_the_etmaal_level_of_steady_sources_is_10_db_higher(tmp_path, method, condition):
    grid = mapped(tmp_path, method=method, long_term="etmaal", **condition).grid
    expected = predicted(tmp_path, WORKS, grid, 4, methods=method, **condition) + 10
    assert grid["dba"].to_numpy() == pytest.approx(expected, abs=STORED_DB)


def test_the_dutch_zone_is_that_of_the_rating(tmp_path):
    grid = mapped(tmp_path, method="hmri", long_term="etmaal").grid
    site = write_site(tmp_path, WORKS[:-1] + receivers_at(grid, 4))
    rating = fieldkit.predict_levels(site, methods="hmri", rating=True)
    night = rating.query("period == 'night'")["rating"].to_numpy()
    assert grid["dba"].to_numpy() == pytest.approx(night + 10, abs=STORED_DB)


@pytest.mark.parametrize("has_climate", [False, True])
def test_a_nordic_map_averages_over_the_hours_and_says_that_it_stays_downwind(tmp_path, has_climate):
    features = [source("A", 13, 7, lw=100, hours="07:00-10:00"), receiver("R", 200, 100)]
    write_survey(tmp_path, features, settings='\n[climate]\nfile = "climate.csv"\n' * has_climate)
    (tmp_path / "climate.csv").write_text(CLIMATE)
    options = {"spacing": 90, "out": tmp_path / "map", "method": "nordic"}
    running = fieldkit.map_levels(tmp_path, **options).grid
    with pytest.warns(fieldkit.InputWarning, match="not over the winds"):
        day = fieldkit.map_levels(tmp_path, long_term="day", **options)
    # By hand: 10 lg(3 h / 12 h) = -6.021 dB.
    assert (day.grid["dba"] - running["dba"]).to_numpy() == pytest.approx(-6.021, abs=0.001)
    assert day.description.startswith("Downwind LAeq, day")


def test_a_downwind_level_is_not_set_against_a_long_term_one(tmp_path):
    with pytest.raises(fieldkit.InputError, match="only the downwind level"):
        mapped(tmp_path, method="hmri", against="nordic", long_term="leq")


@pytest.mark.parametrize("method", [name for name in METHODS if name != "nordic"])
def test_long_term_maps_agree_with_the_long_term_table(tmp_path, method):
    sources = [source("A", 13, 7, lw=100), source("B", -40, 31, lw=108, hours="06:00-21:00")]
    settings, where = (
        '\n[climate]\nfile = "climate.csv"\n',
        {"spacing": 450, "extent": (-300, -200, 600, 250)},
    )
    write_survey(tmp_path, [*sources, receiver("R", height=5)], settings=settings)
    (tmp_path / "climate.csv").write_text(CLIMATE)
    maps = {
        name: fieldkit.map_levels(tmp_path, out=tmp_path / "map", method=method, long_term=name, **where).grid
        for name in (("leq", "evening", "lden", "etmaal") if method == "concawe" else ("lden",))
    }
    points = receivers_at(maps["lden"], 5)
    write_survey(tmp_path, [*sources, *points], [{"at": "P0", "dba": 40}], settings)
    table = analysed(tmp_path, method)["long_term"]
    leq = {period: rows["leq"].to_numpy() for period, rows in table.groupby("period")}
    expected = {
        "leq": leq["all"],
        "evening": leq["evening"],
        "lden": table["lden"].dropna().to_numpy(),
        "etmaal": np.max([leq["day"], leq["evening"] + 5, leq["night"] + 10], axis=0),
    }
    for name, grid in maps.items():
        assert grid["dba"].to_numpy() == pytest.approx(expected[name], abs=STORED_DB)
