"""Write docs/validation.md: expected against computed for every published case.

    python scripts/make_validation.py [--shared DIR] [--check]

The cases are read from ../shared, since their licences keep them out of the repository. The exit status
is 1 if a case fails.
"""

import argparse
import sys
import textwrap
import warnings
from collections.abc import Iterable
from pathlib import Path

import published_cases
from published_cases import Case, Suite

import fieldkit

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "validation.md"

SUITES = (
    published_cases.iso_17534_3,
    published_cases.iso_9613_1,
    published_cases.novkovic,
    published_cases.concawe,
    published_cases.iso_17534_4,
    published_cases.nordic,
    published_cases.hmri,
)

INTRODUCTION = """\
Expected against computed for every published case. `python scripts/make_validation.py` writes this page
from the reference material in `../shared`. A worst difference is the largest over all of a case's
figures, computed less expected. Passing is evidence of a correct implementation, not a declaration of
conformity under ISO 17534-1."""


def table(headings: list[str], rows: Iterable[list[str]], text_columns: int = 1) -> str:
    rule = ["---"] * text_columns + ["---:"] * (len(headings) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))


def wrapped(text: str) -> str:
    return textwrap.fill(text, 120, break_long_words=False, break_on_hyphens=False)


def figure(value: float, decimals: int = 2, sign: str = "") -> str:
    return f"{value:{sign}z.{decimals}f}".replace("-", "\u2212")


def difference(case: Case, suite: Suite) -> str:
    return f"{figure(case.worst, 3, '+')} {suite.unit}"


def summary_row(suite: Suite) -> list[str]:
    worst = max(suite.cases, key=lambda case: abs(case.worst))
    passed = sum(case.passes for case in suite.cases)
    return [suite.title, f"{passed} of {len(suite.cases)}", difference(worst, suite)]


def section(suite: Suite) -> str:
    rows = (
        [
            case.name,
            figure(case.expected[0], case.decimals),
            figure(case.computed[0]),
            difference(case, suite),
            f"{case.tolerance_at_worst:.2g}" + ("" if case.passes else " **fails**"),
        ]
        for case in suite.cases
    )
    headings = ["Case", f"Expected {suite.quantity}", "Computed", "Worst difference", "Tolerance"]
    return f"## {suite.title}\n\n{wrapped(suite.about)}\n\n{table(headings, rows)}"


def page(suites: list[Suite]) -> str:
    summary = table(["Cases", "Passed", "Worst difference"], map(summary_row, suites))
    return "\n\n".join(["# Validation", INTRODUCTION, summary, *map(section, suites)]) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", metavar="DIR")
    parser.add_argument("--check", action="store_true", help="run the cases, and write nothing")
    arguments = parser.parse_args()
    if not (arguments.shared / "cases").is_dir():
        sys.exit(f"{arguments.shared} has no folder 'cases'. Give the reference material with --shared.")
    sys.path.append(str(ROOT))  # some examples are kept with the tests
    warnings.simplefilter("ignore", fieldkit.InputWarning)
    suites = [suite(arguments.shared) for suite in SUITES]
    faults = [f"{s.title}: {case.name} fails." for s in suites for case in s.cases if not case.passes]
    if not arguments.check:
        PAGE.write_text(page(suites), encoding="utf-8", newline="\n")
    print("\n".join(faults) or f"All {sum(len(suite.cases) for suite in suites)} cases pass.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
