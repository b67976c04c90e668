"""Lists of unequal length, kept end to end in one array.

``owner`` says, in rising order, whose each row is. The rows of owner n are ``first[n]:first[n + 1]``.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.compiling import kernel

Table = TypeVar("Table", bound=Any)


def firsts(owner: Ints, owners: int) -> Ints:
    first = np.zeros(owners + 1, np.intp)
    np.cumsum(np.bincount(owner, minlength=owners), out=first[1:])
    return first


def rising_order(owner: Ints, owners: int) -> Ints:
    """The rows in the order of their owners, for rows that are in any order. Each owner's keep theirs."""
    order = np.empty(len(owner), np.intp)
    _deal(owner, firsts(owner, owners), order)
    return order


def owners_of(first: Ints) -> Ints:
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def rows_of(first: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """All the rows of the chosen owners: the position in ``chosen``, and the row."""
    count = first[chosen + 1] - first[chosen]
    position = np.repeat(np.arange(len(chosen)), count)
    return position, np.arange(len(position)) + (first[chosen] - np.cumsum(count) + count)[position]


def sums(owner: Ints, values: Floats | Bools, owners: int) -> Floats:
    return np.bincount(owner, values, owners).astype(float, copy=False)


def add_by_owner(owner: Ints, weight: Floats, values: Floats, totals: Floats) -> None:
    """Add weighted (..., rows) to (..., owners), which is contiguous."""
    assert totals.flags.c_contiguous, "the sums would go into a copy"
    if values.size:
        _add_by_owner(owner, weight, values.reshape(-1, len(owner)), totals.reshape(-1, totals.shape[-1]))


def begins_run(*keys: Ints | Floats) -> Bools:
    """Whether each row differs from the one before it in any key."""
    begins = np.ones(len(keys[0]), bool)
    np.not_equal(keys[0][1:], keys[0][:-1], out=begins[1:])
    for key in keys[1:]:
        begins[1:] |= key[1:] != key[:-1]
    return begins


def take(table: Table, rows: Ints | Bools) -> Table:
    """Some rows of a dataclass whose fields are all arrays of one length."""
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows
    return type(table)(*(getattr(table, field.name).take(rows, axis=0) for field in fields(table)))


def joined(*tables: Table) -> Table:
    names = [field.name for field in fields(tables[0])]
    return replace(tables[0], **{name: np.concatenate([getattr(t, name) for t in tables]) for name in names})


def collected(fill: Callable[[Floats], int], columns: int, guess: int) -> Floats:
    """The rows that a kernel finds. It writes those that fit, and returns how many there are."""
    rows = np.empty((guess, columns))
    if (count := fill(rows)) > guess:
        rows = np.empty((count, columns))
        fill(rows)
    return rows[:count]


@kernel
def _deal(owner: Ints, next_place: Ints, order: Ints) -> None:
    for row in range(len(owner)):
        order[next_place[owner[row]]] = row
        next_place[owner[row]] += 1


@kernel
def _add_by_owner(owner: Ints, weight: Floats, values: Floats, totals: Floats) -> None:
    for row in range(len(owner)):
        for line in range(len(values)):
            totals[line, owner[row]] += weight[row] * values[line, row]
