"""Longitude and latitude, and grids.

At 52° N on WGS 84, 0.01° is 1112.67 m northwards and 686.78 m eastwards, from the radii of curvature.
"""

import json

import numpy as np
import pytest
import shapely

import fieldkit
from fieldkit.report.geojson import geojson_bytes
from fieldkit.survey.frames import Frame
from tests.building import receiver, rectangle, source, write_survey
from tests.survey.sites import line, moved, read, said, write_site

HERE = Frame(centre=(4.3, 52.0))
IN_DEGREES = [source("S", 4.3, 52, lwa=90), receiver("N", 4.3, 52.01), receiver("E", 4.31, 52)]
# The tower at Amersfoort, from which the Dutch grid is reckoned.
TOWER_DEG, TOWER_RD = (5.38720621, 52.15517440), (155_000, 463_000)


def places(site):
    return np.array([(point.x, point.y) for point in (*site.sources, *site.receivers)])


@pytest.mark.parametrize("crs", [None, "urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"])
@pytest.mark.parametrize("frame", [HERE, None])
def test_degrees_become_metres(site_of, crs, frame):
    site, remarks = site_of(*IN_DEGREES, crs=crs, frame=frame)
    xy = places(site)
    assert np.linalg.norm(xy[1:] - xy[0], axis=1) == pytest.approx([1112.67, 686.78], abs=0.01)
    assert xy[0] == pytest.approx((0, 0) if frame else (-343.39, -556.32), abs=0.02)
    assert said(remarks, "note", "longitude and latitude", "latitude 52" if frame else "latitude 52.005")


def test_degrees_go_to_the_surveys_grid(site_of):
    site, remarks = site_of(receiver("R", *TOWER_DEG), frame=Frame("EPSG:28992", (5.4, 52.2)))
    assert places(site)[0] == pytest.approx(TOWER_RD, abs=0.5)
    assert site.crs == "EPSG:28992"
    assert not said(remarks, "warning")


def test_a_local_survey_keeps_a_files_grid_and_brings_the_rest_to_it(tmp_path, write):
    plant = write_site(
        tmp_path / "plant.geojson", [source("S", 155_100, 463_000)], "urn:ogc:def:crs:EPSG::28992"
    )
    gps = write("gps.csv", "kind,id,x,y,height\nreceiver,R,{},{},4\n".format(*TOWER_DEG))
    site, _ = read(gps, plant, frame=Frame(centre=(5.4, 52.2)))
    assert site.crs == "EPSG:28992"
    assert places(site)[1] == pytest.approx(TOWER_RD, abs=0.5)


def test_web_mercator_is_brought_to_scale(site_of):
    def mercator(longitude, latitude):
        return 6378137 * np.radians(longitude), 6378137 * np.log(np.tan(np.radians(45 + latitude / 2)))

    site, _ = site_of(*moved(IN_DEGREES, mercator), crs="EPSG:3857", frame=HERE)
    assert places(site)[1] == pytest.approx((0, 1112.67), abs=0.01)


def test_elevations_survive_the_projection(site_of):
    site, _ = site_of(*IN_DEGREES, line("terrain", (4.3, 52, 0), (4.3, 52.01, 10)), frame=HERE)
    assert site.terrain.elevation(0, 1112.67 / 2) == pytest.approx(5, abs=0.001)


@pytest.mark.parametrize("frame", [HERE, None])
@pytest.mark.parametrize(
    "xy", [[(0, 0), (4, 52)], [(0, 0), (0.5, 0)], [(10, 10), (11, 10)], [(5, 5), (60, 40)]]
)
def test_small_local_coordinates_stay_metres(site_of, frame, xy):
    site, remarks = site_of(source("S", *xy[0]), receiver("R", *xy[1]), frame=frame)
    assert (places(site).tolist(), site.crs, remarks) == ([list(point) for point in xy], "local", [])


def test_metres_that_a_gis_labelled_as_degrees(site_of):
    site, remarks = site_of(source("S"), receiver("R", 60, 40), crs="EPSG:4326")
    assert places(site)[1].tolist() == [60, 40]
    assert said(remarks, "warning", "read as metres")


FINE = [source("S", 4.30012, 52.00034), receiver("R", 4.31056, 52.00078)]


@pytest.mark.parametrize(
    ("features", "crs", "frame", "words"),
    [
        (moved(FINE, lambda x, y: (y, x)), None, HERE, ["latitude first"]),
        (FINE, None, Frame(centre=(-4.3, 52)), ["far from those in survey.toml"]),
        (FINE, "EPSG:28992", HERE, ["look like longitude and latitude"]),
        ([*FINE, receiver("no fix", 0, 0)], None, HERE, ["'no fix'", "km from the rest"]),
        ([*FINE, receiver("no fix", 0, 0)], None, None, ["'no fix'", "km from the rest"]),
        ([*FINE, receiver("no fix", 0, 0)], "EPSG:4326", None, ["stray point at (0.0, 0.0)"]),
        ([source("S", 0.1, 0), receiver("R", 0.3, 0)], None, None, ["in metres or in longitude"]),
        ([*FINE, receiver("slip", 43.1056, 52)], None, None, ["stray point at (43.1, 52.0)"]),
        ([*FINE, receiver("slip", 43.1056, 52)], None, HERE, ["'slip'", "km from the rest"]),
        (FINE, "EPSG:999999", None, ["unknown coordinate system"]),
        ([line("terrain", (1e6, 2e5, 30), (1e6, 2.01e5, 30))], "EPSG:2263", None, ["feet"]),
        (FINE, None, Frame("EPSG:3034", (4.3, 52)), ["% off scale"]),
        ([source("S", 28.0001, -26.0001)], None, Frame("EPSG:2053", (28, -26)), ["turned 180°"]),
    ],
)
def test_faults(site_of, features, crs, frame, words):
    remarks = site_of(*features, crs=crs, frame=frame)[1]
    assert said(remarks, "error", *words), remarks


def test_grid_north_is_stated(site_of):
    # 2.5° east of UTM zone 31's meridian: 2.5 sin 52° = 1.97°.
    _, remarks = site_of(source("S", 5.50001, 52.00001), frame=Frame("EPSG:32631", (5.5, 52)))
    assert said(remarks, "note", "2.0° east of true north")


def test_an_export_opens_where_the_site_lies(site_of):
    site, _ = site_of(*IN_DEGREES, frame=HERE)
    exported = json.loads(geojson_bytes([(shapely.Point(0, 1112.67), {})], site.crs))
    assert exported["features"][0]["geometry"]["coordinates"] == pytest.approx([4.3, 52.01], abs=1e-7)


@pytest.mark.parametrize("in_degrees", [False, True])
@pytest.mark.usefixtures("no_figures")
def test_exported_sources_load_back(tmp_path, in_degrees):
    features = [
        line("source", (0, 0, 9), (40, 0, 12), id="conveyor", lwa=90),
        line("source", (0, 9), (40, 9), id="pipe", lwa=90, height=3, hours="22-6"),
        rectangle("source", 50, 0, 70, 10, id="yard", lwa=90, height=1),
        source("stack", 80, height=40, lwa=90, chimney_diameter=2, gas_temperature=180),
        receiver("R"),
    ]
    if in_degrees:
        features = moved(features, lambda x, y: (4.3 + x / 68_000, 51.9 + y / 111_000))
    folder, frame = write_survey(tmp_path, features), Frame(centre=(4.3, 51.9))
    fieldkit.run_survey(folder)
    before, _ = read(folder / "site.geojson", frame=frame)
    after, remarks = read(folder / "results" / "sources.geojson", frame=frame)
    assert not said(remarks, "error")
    assert places(after) == pytest.approx(places(before)[:4], abs=0.001)
    for old, new in zip(before.sources, after.sources, strict=True):
        assert (new.height, new.chimney, new.hours) == (pytest.approx(old.height), old.chimney, old.hours)
        assert new.shape is old.shape or new.shape.equals_exact(old.shape, 0.001)
