"""Tables as CSV, JSON and aligned text."""

import csv
import io
import json
import re
from collections.abc import Iterator
from datetime import datetime

import pandas as pd

from fieldkit.problems import printable

Plain = str | float | int | bool | None

_DECIMALS = 2
_FINER_COLUMNS = {"duration": 4, "wind_speed": 3, "rain": 3, "cost": 6}
# A spreadsheet would run a cell that begins like this as a formula.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")


def decimals(column: str) -> int:
    return _FINER_COLUMNS.get(column, _DECIMALS)


def plain_rows(table: pd.DataFrame, rounded: bool = True) -> Iterator[tuple[Plain, ...]]:
    """Python values, with None where there is no value and times in ISO 8601."""
    columns = []
    for name, column in table.items():
        if column.dtype.kind == "f" and rounded:
            column = column.round(decimals(str(name))) + 0.0  # adding zero turns -0.0 into 0.0
        values = column.astype(object).where(column.notna(), None).tolist()
        if column.dtype.kind not in "fiub":
            values = [_iso(value) if isinstance(value, datetime) else value or None for value in values]
        columns.append(values)
    return zip(*columns, strict=True)


def _iso(time: datetime) -> str:
    return time.isoformat(timespec="milliseconds" if time.microsecond else "seconds")


def csv_text(table: pd.DataFrame) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.columns)
    places = [decimals(name) for name in table.columns]
    writer.writerows(map(_csv_cell, row, places) for row in plain_rows(table))
    return text.getvalue()


def _csv_cell(value: Plain, places: int) -> str:
    if isinstance(value, float):
        return f"{value:.2f}" if places == _DECIMALS else f"{value:.15g}"
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _SIGNED_NUMBER.fullmatch(value) else value
    return "" if value is None else str(value).lower()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With a byte-order mark only where Excel needs one to show the text rightly."""
    text = csv_text(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def json_text(table: pd.DataFrame) -> str:
    records = (json.dumps(dict(zip(table.columns, row, strict=True))) for row in plain_rows(table))
    return "[\n" + ",\n".join(records) + "\n]\n"


def aligned_text(table: pd.DataFrame) -> str:
    """For the terminal: levels to one decimal, and without the columns that are wholly empty."""
    rows = list(plain_rows(table, rounded=False))  # rounding twice would turn 2.054 into 2.0
    columns = []
    for index, name in enumerate(table.columns):
        values = [row[index] for row in rows]
        if rows and all(value is None for value in values):
            continue
        cells = [name, *(_terminal_cell(value, name) for value in values)]
        width = max(map(len, cells))
        is_text = any(isinstance(value, str) for value in values)
        columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def _terminal_cell(value: Plain, column: str) -> str:
    if isinstance(value, float):
        return f"{round(value, decimals(column)):.10g}" if column == "duration" else f"{value:z.1f}"
    return "-" if value is None else printable(value)
