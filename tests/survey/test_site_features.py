"""Walls, volumes and extended sources. On the ramp, the ground is at 10 + x / 10."""

import numpy as np
import pytest

from fieldkit.survey.site import Chimney
from tests.building import feature, polygon, receiver, rectangle, source
from tests.survey.sites import line, ramp, said

BARN = rectangle("building", 20, -10, 40, 10, id="barn", height=8)  # its roof is at 20 m on the ramp


def test_a_barriers_height_follows_the_ground(site_of):
    site, _ = site_of(*ramp(), line("barrier", (-20, 0), (60, 0), height=3, bank="yes"))
    (barrier,) = site.screens
    assert barrier.edges == pytest.approx(np.array([[(-20, 0, 13), (0, 0, 13)], [(0, 0, 13), (60, 0, 19)]]))
    assert barrier.is_bank
    assert barrier.alpha is None


@pytest.mark.parametrize(
    ("screen", "top_m"),
    [
        (line("barrier", (10, 0, 15), (20, 0, 15)), 15),
        (line("barrier", (10, 0, 0), (10, 9, 0), height=2), 13),
        (BARN, 20),
        (rectangle("building", 20, 0, 40, 9, roof_elevation=25), 25),
        (rectangle("building", 20, 0, 40, 9, ROOF_ELEVA=25), 25),
        (polygon("building", [(20, 0, 25), (40, 0, 25), (40, 9, 25)]), 25),
        (feature("tank", "Point", [50, 0], diameter=20, height=10), 24),
    ],
)
def test_tops_are_elevations(site_of, screen, top_m):
    site, remarks = site_of(*ramp(), screen)
    assert site.screens[0].edges[..., 2] == pytest.approx(top_m)
    assert not said(remarks, "warning")


def test_each_part_of_a_building_stands_on_its_own_ground(site_of):
    parts = [rectangle("", x, 0, x + 5, 5)["geometry"]["coordinates"] for x in (10, 80)]
    site, _ = site_of(*ramp(), feature("building", "MultiPolygon", parts, height=4))
    assert [screen.edges[0, 0, 2] for screen in site.screens] == pytest.approx([15, 22])


def test_a_tank_that_is_drawn_round_has_a_diameter(site_of):
    circle = [(50 + 9 * np.cos(angle), 9 * np.sin(angle)) for angle in np.radians(range(0, 360, 15))]
    site, _ = site_of(polygon("tank", circle, height=9), rectangle("tank", 0, 0, 9, 9, height=9))
    assert [tank.diameter_m for tank in site.screens] == [pytest.approx(18), None]


@pytest.mark.parametrize(
    ("given", "alpha"),
    [
        ({"alpha": 0.2}, [0.2] * 9),
        ({"alpha": 0.2, "Alpha 1kHz": "0,7"}, [0.2] * 5 + [0.7] + [0.2] * 3),
        ({"alpha250": 0.3, "alpha500": 0.6}, [0.3] * 4 + [0.6] * 5),
    ],
)
def test_absorption(site_of, given, alpha):
    assert list(site_of(line("barrier", (0, 0), (9, 0), height=2, **given))[0].screens[0].alpha) == alpha


def test_volumes(site_of):
    site, remarks = site_of(
        rectangle("foliage", 0, 0, 9, 9, height=12, type="Deciduous"),
        rectangle("plant", 0, 0, 9, 9, height=15, type="B", loss=0.02, loss8000=0.1),
        rectangle("plant", 0, 0, 9, 9, id="outline"),
        rectangle("housing", 0, 0, 9, 9, height=7, built_shar=0.3, facade_share=0.5),
        rectangle("deck", 0, 0, 9, 9, height=6, type="grated"),
    )
    assert [(area.height, area.type) for area in site.areas] == [
        (12, "deciduous"), (15, "b"), (None, ""), (7, ""), (6, "grated")
    ]  # fmt: skip
    assert site.areas[1].attenuation_db_m == (0.02,) * 8 + (0.1,)
    assert (site.areas[3].built_share, site.areas[3].facade_share) == (0.3, 0.5)
    assert remarks == []


def test_lines_areas_and_chimneys(site_of):
    site, remarks = site_of(
        *ramp(),
        line("source", (0, 0, 20), (40, 0, 24), id="conveyor", lwa=90),
        line("source", (0, 9, 0), (40, 9, 0), id="pipe", lwa=90, height=3),
        rectangle("source", 50, 0, 70, 10, id="yard", lwa=90, height=1),
        source("stack", 80, height=40, lwa=90, chimney_diameter=2, gas_temperature=180),
    )
    places = np.array([(s.x, s.y, s.height) for s in site.sources])
    assert places == pytest.approx(np.array([(20, 0, 10), (20, 9, 3), (60, 5, 1), (80, 0, 40)]))
    assert [s.shape and s.shape.has_z for s in site.sources] == [True, False, False, None]
    assert site.sources[3].chimney == Chimney(2, 180)
    assert remarks == []


@pytest.mark.parametrize(
    ("added", "words"),
    [
        (line("barrier", (5, 0, 0), (9, 0, 0)), ["height", "2D export"]),
        (line("barrier", (5, 0, 3), (9, 0, 3)), ["does not rise above the ground", "(5.0, 0.0)"]),
        (line("barrier", (5, 0), (5, 0), height=2), ["no length"]),
        (line("barrier", (5, 0), (9, 0), height=2, alpha500=20), ["alpha500", "from 0 to 1"]),
        (line("barrier", (5, 0), (9, 0), height=2, alpha125=0, alpha500=0), ["lacks alpha250"]),
        (polygon("building", [(50, 0, 0), (60, 0, 0), (60, 9, 0)]), ["height", "2D export"]),
        (rectangle("building", 50, 0, 60, 9, roof_elevation=8), ["does not rise above the ground"]),
        (rectangle("building", 20, -10, 40, 10, height=8, alpha=0.5), ["the same as", "'barn'"]),
        (feature("tank", "Point", [70, 0], height=9), ["diameter", "is missing"]),
        (rectangle("foliage", 0, 0, 9, 9), ["height", "is missing"]),
        (rectangle("plant", 0, 0, 9, 9, type="a"), ["height", "is missing"]),
        (rectangle("deck", 0, 0, 9, 9, height=5), ["plated or grated"]),
        (receiver("R", 30, height=6.9), ["inside 'barn' at (30.0, 0.0)", "0.1 m under that building's roof"]),
        (line("source", (0, 20, 12), (60, 20, 12), id="S", lwa=90), ["4 m under the ground at (60.0, 20.0)"]),
        (line("source", (0, 20, 0), (60, 20, 0), id="S", lwa=90), ["height", "2D export"]),
        (line("source", (22, 0), (45, 0), id="S", lwa=90, height=2), ["inside 'barn'"]),
        (rectangle("source", 70, -9, 99, 9, id="S", lwa=90, height=1.5), ["'P'", "on the source 'S'"]),
        (source("S", lwa=90, chimney_diameter=2), ["gas_temperature", "is missing"]),
        (source("S", lwa=90, directivit=2, directiv_1=3), ["directiv_1", "ten letters"]),
    ],
)
def test_faults(site_of, added, words):
    _, remarks = site_of(*ramp(), BARN, receiver("P", 90), added)
    (error,) = [text for text in remarks if text.startswith("error")]
    assert said([error], "error", *words), error


def test_points_may_stand_on_a_roof_or_at_a_wall(site_of):
    on_the_roof = line("source", (22, 0, 20.5), (38, 0, 20.5), id="duct", lwa=80)
    _, remarks = site_of(*ramp(), BARN, source("fan", 30, 5, height=7), receiver("R", 39.9995), on_the_roof)
    assert not said(remarks, "error")


@pytest.mark.parametrize("given", [{"height": 2}, {}])
def test_a_pipe_run_through_a_building_loses_that_part(site_of, given):
    z = () if given else (19,)
    site, remarks = site_of(*ramp(), BARN, line("source", (0, 0, *z), (80, 0, *z), id="S", lwa=90, **given))
    assert (site.sources[0].shape.length, site.sources[0].shape.has_z) == (pytest.approx(60), bool(z))
    assert said(remarks, "warning", "partly inside 'barn'")


def test_a_wall_that_is_drawn_twice_counts_once(site_of):
    site, remarks = site_of(BARN, polygon("building", [(40, 10), (40, -10), (20, -10), (20, 10)], height=8))
    assert len(site.screens) == 1
    assert said(remarks, "warning", "feature 2", "drawn twice")


def test_a_slip_at_a_corner_is_mended(site_of):
    site, remarks = site_of(polygon("ground", [(0, 0), (50.2, 0), (50, -0.2), (50, 50), (0, 50)], g=1))
    assert site.grounds[0].outline.area == pytest.approx(2500)
    assert said(remarks, "warning", "crosses itself at (50.0, 0.0)", "mended")


def test_overlapping_ground(site_of):
    field = rectangle("ground", 0, 0, 50, 50, g=1)
    assert said(site_of(field, rectangle("ground", 40, 0, 60, 10, g=0))[1], "warning", "2 at (45.0, 5.0)")
    assert said(site_of(field, rectangle("ground", 0, 0, 50, 50, g=0))[1], "error", "feature 1", "feature 2")
    assert site_of(field, rectangle("ground", 50, 0, 60, 10, g=0))[1] == []
