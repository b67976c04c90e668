"""A recording's row of the field sheet, to and from the text of its cells."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np

from fieldkit.problems import InputError, Problem, Problems, printable
from fieldkit.readers.grid import Grid
from fieldkit.survey.sheet import Row, SheetReader, sheet_tables
from fieldkit.survey.spans import local_time
from fieldkit.survey.waiting_rows import OWN_OPTIONS

_FORMULA = re.compile(r"[=+\-@]")


@dataclass(frozen=True)
class Dialect:
    date: str = "%Y-%m-%d"
    with_offset: bool = True
    has_date_column: bool = False
    decimal: str = "."
    seconds: str = ""
    """The unit after a duration, where the column's own is another."""


def plain_text(text: str) -> str:
    return " ".join(printable(text).split())


def as_note(text: str) -> str:
    """So that no spreadsheet runs it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def _as_name(text: str) -> str:
    """A name must read back unchanged, so it is guarded by a space, which the reader drops."""
    return f" {text}" if _FORMULA.match(text) else text


def cells_of(row: Row, zone: tzinfo, dialect: Dialect) -> dict[str, str]:
    """Those that hold anything."""

    def number(value: float) -> str:
        return f"{value:.10g}".replace(".", dialect.decimal)

    start = local_time(row.start_s, zone)
    day, clock = start.strftime(dialect.date), start.isoformat(timespec="seconds")[11:]
    clock = clock if dialect.with_offset else clock[:8]
    cells = {
        "id": _as_name(row.id),
        "at": _as_name(row.at),
        "position": _as_name(row.position),
        **({"date": day, "start": clock} if dialect.has_date_column else {"start": f"{day} {clock}"}),
        "duration": "" if np.isnan(row.duration_s) else number(row.duration_s) + dialect.seconds,
        "file": row.file,
        "instrument": _as_name(row.instrument),
        "cut": row.cut,
        "background": "yes" * row.background,
        "exclude": as_note(row.exclude),
        "off": _as_name("; ".join(row.off)),
        **{name: number(value) for name, value in sorted(row.numbers.items())},
        "stability": row.stability,
        "note": as_note(row.note),
    }
    return {name: text for name, text in cells.items() if text}


def csv_line(cells: Iterable[str], separator: str = ",") -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\n").writerow(cells)
    return line.getvalue()


def sheet_text(cells: Mapping[str, str]) -> str:
    return csv_line(cells) + csv_line(cells.values())


def row_of(cells: Mapping[str, str], zone: tzinfo) -> Row:
    """By the rules of a field sheet. Raises InputError, which names the argument, for a faulty cell."""
    problems = Problems()
    text = sheet_text({name: plain_text(cell) for name, cell in cells.items()})
    (table,) = sheet_tables([Grid(Path(), OWN_OPTIONS, problems, text, ",")])
    rows = SheetReader(table, problems).rows(zone)
    if problems.errors:
        raise InputError(
            *(Problem("", "", f"{e.place.partition(', ')[2]}: {e.message}") for e in problems.errors)
        )
    if not rows or not rows[0].at:
        raise InputError.at("", "at", "is empty. Give a receiver's id or a power test's name.")
    return rows[0]
