"""The published cases, computed for make_validation.py. Each suite takes the folder of reference material."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from simulation import feature

import fieldkit
from fieldkit.acoustics.air import air_absorption
from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVE_NAMES, OCTAVES
from fieldkit.acoustics.weighting import band_weighting
from fieldkit.analysis.long_term import exceeded_level, long_term_leq

BANDS = list(OCTAVE_NAMES[1:])
ENGINE_ISO = "[engine-iso](https://github.com/coloradoanalytics/engine-iso)"
NOISE_MODELLING = "[NoiseModelling](https://github.com/Universite-Gustave-Eiffel/NoiseModelling)"


class Case:
    """Its first figure is the one that the page shows, with the ``decimals`` of the print."""

    def __init__(
        self, name: str, expected: ArrayLike, computed: ArrayLike, tolerance: ArrayLike, decimals: int = 2
    ) -> None:
        self.name, self.decimals = name, decimals
        self.expected, self.computed = (np.ravel(np.asarray(v, float)) for v in (expected, computed))
        difference = self.computed - self.expected
        allowed = np.broadcast_to(np.asarray(tolerance, float), difference.shape)
        at = np.abs(difference).argmax()
        self.worst, self.tolerance_at_worst = float(difference[at]), float(allowed[at])
        self.passes = bool((np.abs(difference) <= allowed).all())


@dataclass(frozen=True)
class Suite:
    title: str
    about: str
    cases: list[Case]
    quantity: str = "dB(A)"
    unit: str = "dB"
    """Of the differences."""


def source(height: float, lw_db: ArrayLike, bands: list[str] = BANDS, **properties: object) -> dict[str, Any]:
    levels = zip(bands, np.broadcast_to(lw_db, len(bands)).tolist(), strict=True)
    power = {f"lw{band}": level for band, level in levels}
    return feature("source", "Point", [0, 0], id="S", height=height, **power, **properties)


def receiver(x: float, height: float) -> dict[str, Any]:
    return feature("receiver", "Point", [x, 0], id="R", height=height)


def predicted(features: list[dict[str, Any]], **conditions: Any) -> pd.DataFrame:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "site.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
        return fieldkit.predict_levels(path, **conditions)


def _scenes(folder: Path, allowances: dict[str, float]) -> Iterator[Case]:
    """``allowances`` are for the 63 Hz band, by case."""
    for path in sorted(folder.glob("*.json")):
        case = json.loads(path.read_text(encoding="utf-8"))
        keys = ("temperature", "humidity", "ground", "reflections", "favourable")
        conditions = {key: case[key] for key in keys if key in case}
        tolerance = np.full(1 + len(BANDS), case["tolerance"])
        tolerance[1] = allowances.get(path.stem, case["tolerance"])
        for key, name, lateral in (
            ("expected", f"{path.stem}, {case['title'][0].lower()}{case['title'][1:]}", case["lateral"]),
            ("expected_without_lateral", f"{path.stem} without lateral paths", False),
        ):
            if key in case:
                scene = path.with_suffix(".geojson")
                found = fieldkit.predict_levels(scene, methods=case["method"], lateral=lateral, **conditions)
                yield Case(name, [case[key]["la"], *case[key]["l"]], found[["dba", *BANDS]], tolerance)


def iso_17534_3(shared: Path) -> Suite:
    about = f"""\
ISO 9613-2:1996 through `fieldkit predict`: the total and eight bands. The scenes and figures are those of
ISO/TR 17534-3:2015, as transcribed in the test data of {ENGINE_ISO}, commit `b0891ff9`; the report itself
was not consulted. T09 and T19 carry the working group's corrections of 2020, as reported in Wölfel's
declaration of conformity for IMMI 2025. T18 is allowed 0.06 dB at 63 Hz, since its printed lateral terms
do not match the shortest routes."""
    return Suite("ISO/TR 17534-3", about, list(_scenes(shared / "cases" / "iso17534-3", {"T18": 0.06})))


def iso_17534_4(shared: Path) -> Suite:
    about = f"""\
CNOSSOS-EU through `fieldkit predict`: the total and eight bands. The scenes and figures are those of
ISO/TR 17534-4:2020, as transcribed in the tests and reference table of {NOISE_MODELLING}, Université
Gustave Eiffel, commit `35d2da1b`; the report itself was not consulted."""
    return Suite("ISO/TR 17534-4", about, list(_scenes(shared / "cases" / "iso17534-4", {})))


def iso_9613_1(shared: Path) -> Suite:
    published = json.loads((shared / "cases" / "iso9613-1.json").read_text(encoding="utf-8"))
    from_1_khz = np.roll(np.arange(len(BANDS)), -BANDS.index("1000"))
    cases = []
    for row in published["rows"]:
        expected = np.array(row["alpha"])[from_1_khz]
        frequency_hz = np.array(published["exact_frequencies"])[from_1_khz]
        computed = air_absorption(frequency_hz, row["temperature"], row["humidity"])
        tolerance = np.maximum(row["relative_tolerance"] * expected, row["absolute_tolerance"])
        name = f"{row['origin'].split(',')[0]}, {row['temperature']} °C, {row['humidity']} %"
        decimals = len(f"{expected[0]:g}".partition(".")[2])
        cases.append(Case(name.replace(", -", ", \u2212"), expected, computed, tolerance, decimals))
    about = f"""\
Eight bands at the exact mid-band frequencies. The tolerances cover the rounding of the print. The figures
were transcribed in {ENGINE_ISO}, in {NOISE_MODELLING} and, for Table 2, in several open-source programs
that agree."""
    return Suite("Air absorption, ISO 9613-1", about, cases, "dB/km at 1 kHz", "dB/km")


def novkovic_table(shared: Path) -> dict[tuple[float, float], Floats]:
    """Agr, DOmega and their sum as a gain, by height and distance."""
    text = (shared / "sources" / "novkovic-elevated-sources.txt").read_text(encoding="utf-8")
    table: dict[tuple[float, float], Floats] = {}
    heights = []
    for line in text.splitlines():
        if line.startswith("h\th="):
            heights = [float(height) for height in re.findall(r"h=([\d.]+)", line)]
        elif heights and re.fullmatch(r"\d+(\t[-\d.]+){9}", line):
            distance, *values = map(float, line.split("\t"))
            table |= {(h, distance): v for h, v in zip(heights, np.reshape(values, (3, 3)), strict=True)}
    return dict(sorted(table.items()))


def novkovic(shared: Path) -> Suite:
    cases = []
    for (height, distance), (agr, omega, total) in novkovic_table(shared).items():
        scene = [source(height, 100), receiver(distance, height)]
        term = predicted(scene, methods="iso9613-2-alt", terms=True).set_index("term")["500"]
        gain_db = term["Lp"] - term["Lw"] + term["Adiv"] + term["Aatm"]
        name, computed = f"{height:g} m high, {distance:g} m apart", [gain_db, term["Agr"], term["DOmega"]]
        cases.append(Case(name, [total, agr, omega], computed, 0.05, decimals=1))
    about = """\
Table I of D. Novković, M. Stojiljković and S. Lloyd, *Predictions of noise generated by elevated sources
in industrial environments*, through `fieldkit predict --method iso9613-2-alt`: Agr, DΩ and the gain over
free field."""
    return Suite("Elevated sources", about, cases, "DΩ \u2212 Agr, dB")


def concawe(shared: Path) -> Suite:
    bands = BANDS[:-1]
    wall = feature("barrier", "LineString", [[10, -500], [10, 500]], height=3)
    scene = [source(1.5, [127, 123, 120, 113, 111, 112, 108], bands), receiver(500, 1.5), wall]
    sheet = predicted(scene, ground=1, category=5, humidity=75, terms=True).set_index("term")
    printed: dict[str, list[float]] = {
        "K1": [65] * 7,
        "K2": [0, 0, 0, 1, 2, 3, 10],
        "K3": [0, 5.5, 11, 8, 4.5, 2.5, 1.5],
        "K4": [-1, -2.5, -3.5, -4, -4.5, -3, -4],
        "K6": [5, 6, 7, 10, 11, 14, 17],
    }
    computed = np.append(sheet.loc["Lp", "dba"], sheet.loc[list(printed), bands])
    cases = [Case("Example 1", np.append(40, list(printed.values())), computed, 1.4, decimals=0)]
    levels_dba, shares_pct = [38, 40, 43, 47, 49.5, 51], [5, 10, 15, 25, 30, 15]
    cases.append(Case("Example 2, Leq", 48, long_term_leq(levels_dba, shares_pct), 0.5, decimals=0))
    for percent, level_dba in ((10, 50), (50, 46), (90, 39)):
        found_dba = exceeded_level(levels_dba, shares_pct, percent)
        cases.append(Case(f"Example 2, L{percent}", level_dba, found_dba, 0.5, decimals=0))
    about = """\
C. J. Manning, *The propagation of noise from petroleum and petrochemical complexes to neighbouring
communities*, CONCAWE report 4/81, section 5.3. Example 1 is compared in its total and in K1 to K4 and K6,
which the report read from graphs. Its K5 is left out, since the example skips the report's own rule for a
source behind a barrier."""
    return Suite("CONCAWE 4/81", about, cases)


def nordic(_: Path) -> Suite:
    examples = import_module("tests.propagation.nordic.examples")
    with TemporaryDirectory() as folder:
        results = examples.results(Path(folder))
    cases = [
        Case(r.name, r.expected_dba, r.computed_dba, r.tolerance_db, decimals=int(r.expected_dba % 1 > 0))
        for r in results
    ]
    about = """\
*Environmental noise from industrial plants: general prediction method*, Danish Acoustical Laboratory
report 32, 1982, Appendix F. Examples 1 to 3 run through `fieldkit predict`. The plans of 4 and 5 were not
available. The report prints whole decibels; the tenths for 1 to 4 are the sums of its worksheets' terms."""
    return Suite("Nordic general prediction method", about, cases)


def hmri(_: Path) -> Suite:
    example, bands = import_module("tests.propagation.hmri.example"), list(OCTAVE_NAMES)
    in_the_open, screened = (
        predicted(example.features(screened), methods="hmri", terms=True).set_index("term")
        for screened in (False, True)
    )
    li_db = in_the_open.loc["Li", bands].to_numpy(float) + band_weighting(OCTAVES, "A")
    rated = predicted(example.features(), methods="hmri", rating=True)
    allowed_db = example.TOLERANCE_DB
    cases = [
        Case("Li", [example.LI_DBA, *example.LI], [in_the_open.loc["Li", "dba"], *li_db], allowed_db),
        Case("Dscherm, shown at 31.5 Hz", example.DSCHERM, screened.loc["Dscherm", bands], allowed_db),
        Case("Etmaalwaarde", example.ETMAALWAARDE, rated["etmaalwaarde"].max(), allowed_db),
    ]
    about = """\
A worked example of method II.8 through `fieldkit predict`. It is not a published case: its figures were
derived from the method's formulas apart from this program, so they check the arithmetic and not the
reading of the text."""
    return Suite("HMRI", about, cases, "dB")
