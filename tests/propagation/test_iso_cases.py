"""The cases of ISO/TR 17534-3:2015, through the public API."""

import json

import numpy as np
import pytest

import fieldkit

NUMBERS = (1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 19)
BANDS = ["63", "125", "250", "500", "1000", "2000", "4000", "8000"]
cases = pytest.mark.parametrize("name", [f"T{number:02}" for number in NUMBERS])

# The one allowance: T18's printed lateral routes are not the shortest, which shows at 63 Hz.
T18_AT_63_HZ_DB = 0.06
MOVES = {
    "as published": lambda z: z,
    "turned": lambda z: z * np.exp(2.1j),
    "mirrored": np.conj,
    "on a national grid": lambda z: z * np.exp(-0.7j) + 612_345.678 + 5_754_321.987j,
    "reordered": lambda z: z,
}
OUR_TERMS = {"adiv": "Adiv", "aatm": "Aatm", "agr": "Agr", "agr_s": "As", "agr_r": "Ar", "agr_m": "Am"}
OUR_TERMS |= {"domega": "DOmega", "abar": "Abar", "l": "Lp"}
# The files' caveats: T08 and T09 print routes that the factor of 8 drops, and T18 longer ones.
NOT_AS_PRINTED = {"T08": {"left", "right"}, "T09": {"right", "abar"}, "T18": {"left", "right", "abar"}}


def moved(coordinates, move, backwards):
    if isinstance(coordinates[0], list):
        return [moved(part, move, backwards) for part in coordinates[:: -1 if backwards else 1]]
    z = move(complex(*coordinates[:2]))
    return [z.real, z.imag, *coordinates[2:]]


def moved_site(path, move):
    site, backwards = json.loads(path.read_text()), move == "reordered"
    for feature in site["features"]:
        feature["geometry"]["coordinates"] = moved(feature["geometry"]["coordinates"], MOVES[move], backwards)
    site["features"] = site["features"][:: -1 if backwards else 1]
    return json.dumps(site)


def predicted(site, case, **arguments):
    conditions = {key: case[key] for key in ("ground", "temperature", "humidity", "lateral", "reflections")}
    return fieldkit.predict_levels(site, methods=case["method"], **conditions, **arguments)


@pytest.fixture
def published(shared, name):
    path = shared / "cases/iso17534-3" / f"{name}.geojson"
    return path, json.loads(path.with_suffix(".json").read_text())


def test_no_case_is_left_out(shared):
    assert [int(path.stem[1:]) for path in sorted(shared.glob("cases/iso17534-3/*.json"))] == list(NUMBERS)


@cases
@pytest.mark.parametrize("move", MOVES)
def test_level(published, move, write):
    path, case = published
    found = predicted(write("site.geojson", moved_site(path, move)), case).loc[0, [*BANDS, "dba"]].tolist()
    errors = np.abs(np.subtract(found, [*case["expected"]["l"], case["expected"]["la"]]))
    assert errors[0] <= (T18_AT_63_HZ_DB if path.stem == "T18" else case["tolerance"])
    assert errors[1:].max() <= case["tolerance"]


@cases
def test_intermediate_terms(published, name):
    path, case = published
    sheet = predicted(path, case, terms=True)
    sheet = sheet.set_index([sheet["ray"].str.split().str[0], "term"])[BANDS].sort_index()
    for route in case["paths"]:
        ray = "reflected" if route["name"] == "reflection" else "direct"
        terms = OUR_TERMS if route["name"] in ("direct", "reflection") else {"dz": f"Dz,{route['name']}"}
        for key in terms.keys() & route.keys():
            if {key, route["name"]} & NOT_AS_PRINTED.get(name, set()):
                continue
            printed = np.broadcast_to(np.array(route[key], float), len(BANDS))
            found = sheet.loc[ray, terms[key]].to_numpy()[~np.isnan(printed)]
            assert found == pytest.approx(printed[~np.isnan(printed)], abs=case["tolerance"]), (
                route["name"],
                key,
            )
