"""The cases of ISO/TR 17534-4:2020, through the public API."""

import json

import numpy as np
import pytest

import fieldkit
from tests.propagation.test_iso_cases import BANDS, MOVES, moved_site

NUMBERS = (1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 16, 18, 19, 20, 21, 23, 24, 25, 26, 27, 28)
cases = pytest.mark.parametrize("name", [f"TC{number:02}" for number in NUMBERS])

STEPS = {"ddif_s1r": "Ddif(S',R)", "ddif_sr1": "Ddif(S,R')", "adif": "Adif", "dl_retrodif": "Dretrodif"}
STEPS |= {"aground_so": "Aground(S,O)", "aground_or": "Aground(O,R)"}
STEPS |= {"dground_so": "Dground(S,O)", "dground_or": "Dground(O,R)"}


def predicted(site, case, **arguments):
    keys = ("ground", "temperature", "humidity", "favourable", "lateral", "reflections")
    return fieldkit.predict_levels(site, methods="cnossos", **{key: case[key] for key in keys} | arguments)


@pytest.fixture
def published(shared, name):
    path = shared / "cases/iso17534-4" / f"{name}.geojson"
    return path, json.loads(path.with_suffix(".json").read_text())


def test_no_case_is_left_out(shared):
    assert [int(path.stem[2:]) for path in sorted(shared.glob("cases/iso17534-4/*.json"))] == list(NUMBERS)


@cases
@pytest.mark.parametrize("move", MOVES)
def test_level(published, move, write):
    path, case = published
    path = write("site.geojson", moved_site(path, move))
    for key, lateral in (("expected", case["lateral"]), ("expected_without_lateral", False)):
        if key in case:
            found = predicted(path, case, lateral=lateral).loc[0, [*BANDS, "dba"]].tolist()
            assert found == pytest.approx([*case[key]["l"], case[key]["la"]], abs=case["tolerance"]), key


def as_published(sheet, letter):
    """One ray's worksheet in one condition, under the cases' names."""
    rows = dict(zip(sheet["term"], sheet[BANDS].to_numpy(), strict=True))
    missing = np.full(len(BANDS), np.nan)
    terms = {key: rows.get(f"{step},{letter}", missing) for key, step in STEPS.items()}
    terms["ddif_sr"] = rows.get(f"Ddif(S,R),{letter}", rows["Ddif"])
    terms["aground"] = np.where(np.isnan(terms["adif"]), rows["Aground"], np.nan)
    terms["aboundary"] = rows["Aground"] + rows["Ddif"]
    terms = {f"{key}_{letter.lower()}": value for key, value in terms.items()}
    shared = {"adiv": rows["Adiv"], "aatm": rows["Aatm"], "dl_abs": rows["10 lg(1-alpha)"]}
    return terms | shared | {f"l{letter.lower()}": rows["L"]}


@cases
@pytest.mark.parametrize(("letter", "share"), [("H", 0), ("F", 1)])
def test_intermediate_terms(published, letter, share):
    path, case = published
    sheet = predicted(path, case, favourable=share, terms=True)
    is_heard = sheet["dba"].notna().groupby((sheet["role"] == "power").cumsum()).transform("sum") == 2
    heard = dict(list(sheet[is_heard & (sheet["ray"] != "all")].groupby(sheet["ray"].str[:4])))
    routes = {route["name"][:4]: route for route in case["paths"] if route[f"l{letter.lower()}"]}
    assert heard.keys() == routes.keys()
    for name, route in routes.items():
        for key, found in as_published(heard[name], letter).items():
            printed = np.broadcast_to(np.array(route.get(key), float), len(BANDS))
            known = ~np.isnan(printed)
            assert found[known] == pytest.approx(printed[known], abs=case["tolerance"]), (name, key)
