"""Drawings that are valid, but that seldom mean what they say."""

import json

import pytest

import fieldkit
from tests.building import feature, receiver, rectangle, remarks, source

HALL = rectangle("building", 40, -30, 50, 30, id="hall", height=8)
ENDS = [source("S", lw=100), receiver("R", 100, height=4)]


def wall(*points, **properties):
    return feature("barrier", "LineString", [list(point) for point in points], **{"height": 5} | properties)


@pytest.fixture
def predicted(write):
    def predicted(features, method="iso9613-2"):
        site = write("site.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
        with remarks() as said:
            table = fieldkit.predict_levels(site, methods=method)
        return table["dba"].tolist(), " ".join(said)

    return predicted


def pipe(*points):
    return feature("source", "LineString", [list(point) for point in points], id="P", lwa=90, height=2)


DECK = rectangle("deck", -9, -9, 9, 9, id="D", height=10, type="plated")
STACK = source("C", 0, 20, lw=100, height=40, chimney_diameter=2, gas_temperature=150)


@pytest.mark.parametrize(
    ("wrong", "right", "words"),
    [
        (
            [HALL, wall((45, -8), (45, 8), height=3)],
            [HALL, wall((45, -8), (45, 8), height=11)],
            "wholly inside",
        ),
        ([wall((0, -9), (0, 9))], [wall((0.01, -9), (0.01, 9))], "lies on the barrier"),
        ([wall((100, -9), (100, 9))], [wall((100, -9), (100, 9), height=3)], "lies on the barrier"),
        (
            [wall((9, -9), (9, 9)), pipe((9, 0), (9, 5))],
            [wall((9, -9), (9, 9)), pipe((5, 5), (15, 5))],
            "lies on the barrier",
        ),
        (
            [wall((50, -99), (50, 0.5)), wall((50, 0.51), (50, 99))],
            [wall((50, -99), (50, 0.5)), wall((50, 0.5), (50, 99))],
            "ends 10 mm short",
        ),
        (
            [HALL, wall((45, 30.05), (45, 60))],
            [HALL, wall((45, 29.95), (45, 60))],
            "ends 50 mm short of 'hall'",
        ),
        (
            [DECK, source("T", 5, lw=90, height=1, mounting="deck")],
            [DECK, source("T", 5, lw=90, height=11, mounting="deck")],
            "lies under 'D'",
        ),
        (
            [STACK, feature("tank", "Point", [0, 20], diameter=3, height=40)],
            [STACK, rectangle("building", -20, 10, 20, 30, height=40)],
            "own stack",
        ),
        (
            [rectangle("building", 40, 30, 50, 50, roof_elevation=125)],
            [rectangle("building", 40, 30, 50, 50, roof_elevation=25)],
            "without terrain the ground is at 0",
        ),
    ],
)
def test_a_slip_gets_a_warning_and_its_mended_form_none(predicted, wrong, right, words):
    assert words in predicted(ENDS + wrong)[1]
    assert words.split(" '")[0].split(" mm ")[-1] not in predicted(ENDS + right)[1]


@pytest.mark.parametrize("method", ["concawe", "iso9613-2", "nordic", "hmri", "cnossos"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_point_on_a_wall_above_an_annex_stands_outside(predicted, method, order):
    buildings = [HALL, rectangle("building", 50, -30, 60, 30, height=3)][::order]
    points = [receiver("on", 50, height=5), receiver("off", 50.002, height=5)]
    (on_db, off_db), _ = predicted([ENDS[0], *points, *buildings], method)
    assert on_db == pytest.approx(off_db, abs=0.05)


def test_a_point_on_a_party_wall_is_indoors(predicted):
    with pytest.raises(fieldkit.InputError, match="lies inside"):
        predicted(
            [ENDS[0], receiver("R", 50, height=4), HALL, rectangle("building", 50, -30, 60, 30, height=8)]
        )


@pytest.mark.parametrize("method", ["iso9613-2", "nordic", "hmri", "cnossos"])
@pytest.mark.parametrize("source_y", [-51, -50])  # the second is mirrored right on a joint
def test_a_wall_reflects_alike_in_one_piece_and_in_panels(predicted, method, source_y):
    ends = [source("S", 0, source_y, lw=100), receiver("R", 0, 50, height=4)]
    panels = [wall(*[(20, y), (20, y + 4)][:: 1 if y % 8 else -1], height=10) for y in range(-52, 52, 4)]
    houses = [rectangle("building", 20, y, 30, y + 4, height=10, alpha=0) for y in range(-52, 52, 4)]
    (open_db,), (whole_db,), (panels_db,), (houses_db,) = (
        predicted(ends + walls, method)[0]
        for walls in ([], [wall((20, -52), (20, 52), height=10)], panels, houses)
    )
    assert whole_db > open_db + 2
    assert [panels_db, houses_db] == pytest.approx([whole_db] * 2, abs=0.01)
