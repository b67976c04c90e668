import json

import numpy as np
import pytest

import fieldkit
from tests.building import feature, flat, receiver, rectangle


def predicted(write, corners_z, *others):
    ring = [
        [x, y, z] for (x, y), z in zip([(-20, -20), (20, -20), (20, 20), (-20, 20)], corners_z, strict=True)
    ]
    roof = feature("source", "Polygon", [[*ring, ring[0]]], id="roof", **flat(100, "lw"))
    site = {"type": "FeatureCollection", "features": [roof, *others]}
    return fieldkit.predict_levels(write("site.geojson", json.dumps(site)), terms=True)


def test_a_roof_on_a_slope_radiates_from_its_own_level(write):
    slope = [feature("terrain", "LineString", [[x, -99, z], [x, 99, z]]) for x, z in ((-99, 0), (99, 19.8))]
    hall = rectangle("building", -20, -20, 20, 20, roof_elevation=13)
    terms = predicted(write, [13.1] * 4, *slope, hall, receiver("R", 0, 0, height=43.2))
    # 40 m over the middle of a square of 40 m, the mean of 1 / r2 by quadrature.
    x, y = np.meshgrid(*[np.linspace(-19.9, 19.9, 200)] * 2)
    expected_db = -10 * np.log10(np.mean(1 / (4 * np.pi * (x**2 + y**2 + 40**2))))
    assert terms.query("ray == 'all' and term == 'K1'")["500"].item() == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(("corners_z", "words"), [([5, 5, 9, 9], "must be level"), ([0] * 4, "2D export")])
def test_an_area_without_a_height_needs_one_elevation(write, corners_z, words):
    with pytest.raises(fieldkit.InputError, match=words):
        predicted(write, corners_z, receiver("R"))
