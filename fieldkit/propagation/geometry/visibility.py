"""The way out of a courtyard, by a visibility graph. The plane and its rows are those of ``hulls``."""

import numpy as np

from fieldkit.acoustics.arrays import Floats
from fieldkit.compiling import inlined, step
from fieldkit.propagation.geometry.plane import TOUCH_M, left_of, length

NO_WAY = -1
NODES_PER_SEGMENT = 4

# A node stands just clear of its corner, so that touching a wall can count as crossing it.
_CLEARANCE_M = 1e-4
_COST, _CAME_FROM, _IS_DONE = 0, 1, 2


@step
def _put(nodes: Floats, count: int, u: float, v: float, du: float, dv: float) -> int:
    """A row holds the node, then its corner."""
    scale = _CLEARANCE_M / max(length(du, dv), 1e-30)
    nodes[count, 0], nodes[count, 1], nodes[count, 2], nodes[count, 3] = u + scale * du, v + scale * dv, u, v
    return count + 1


@step
def _direction(segments: Floats, row: int) -> tuple[float, float]:
    du, dv = segments[row, 2] - segments[row, 0], segments[row, 3] - segments[row, 1]
    return du / length(du, dv), dv / length(du, dv)


@step
def _joins_next(segments: Floats, row: int) -> bool:
    if not 0 <= row < len(segments) - 1:
        return False
    return length(segments[row, 2] - segments[row + 1, 0], segments[row, 3] - segments[row + 1, 1]) <= TOUCH_M


@step
def _place_nodes(segments: Floats, length_m: float, nodes: Floats) -> int:
    """The start, the end, a node outside each bend, and two at each free end."""
    count = 0
    for u in (0.0, length_m):
        count = _put(nodes, count, u, 0.0, 0.0, 0.0)
    for row in range(len(segments)):
        du, dv = _direction(segments, row)
        for hand in (-1, 1):
            if not _joins_next(segments, row - 1):
                count = _put(
                    nodes, count, segments[row, 0], segments[row, 1], hand * dv - du, -hand * du - dv
                )
            if not _joins_next(segments, row):
                count = _put(nodes, count, segments[row, 2], segments[row, 3], hand * dv + du, dv - hand * du)
        if _joins_next(segments, row):
            next_u, next_v = _direction(segments, row + 1)
            if length(du - next_u, dv - next_v) > TOUCH_M:
                count = _put(nodes, count, segments[row, 2], segments[row, 3], du - next_u, dv - next_v)
    return count


@inlined
def _meet(au: float, av: float, bu: float, bv: float, pu: float, pv: float, qu: float, qv: float) -> bool:
    p, q = left_of(au, av, bu, bv, pu, pv), left_of(au, av, bu, bv, qu, qv)
    a, b = left_of(pu, pv, qu, qv, au, av), left_of(pu, pv, qu, qv, bu, bv)
    return (p * q <= 0) & (p != q) & (a * b <= 0)


@inlined
def _sees(columns: Floats, count: int, first_m: float, last_m: float, a: Floats, b: Floats) -> bool:
    """``columns[:, :count]`` are the segments. The loop has no branch, so it runs on vectors."""
    au, av, bu, bv = a[0], a[1], b[0], b[1]
    if _meet(au, av, bu, bv, first_m, 0.0, last_m, 0.0):
        return False
    met = 0
    for at in range(count):
        met += _meet(au, av, bu, bv, columns[0, at], columns[1, at], columns[2, at], columns[3, at])
    return not met


@inlined
def _passes_right(at_m: float, a: Floats, b: Floats) -> bool:
    return (a[0] < at_m) != (b[0] < at_m) and a[1] + (b[1] - a[1]) * (at_m - a[0]) / (b[0] - a[0]) < 0


@inlined
def _most_promising(nodes: Floats, count: int, states: Floats) -> int:
    best, least_m = NO_WAY, np.inf
    for state in range(2 * count):
        if not states[state, _IS_DONE] and states[state, _COST] < least_m:
            whole_m = states[state, _COST] + length(nodes[state // 2, 0] - nodes[1, 0], nodes[state // 2, 1])
            if whole_m < least_m:
                best, least_m = state, whole_m
    return best


@step
def _trace_back(nodes: Floats, states: Floats, corners: Floats) -> int:
    count, state = 0, int(states[2, _CAME_FROM])
    while state and count < len(corners):
        u, v = nodes[state // 2, 2], nodes[state // 2, 3]
        if not count or length(u - corners[count - 1, 0], v - corners[count - 1, 1]) > TOUCH_M:
            corners[count, 0], corners[count, 1] = u, v
            count += 1
        state = int(states[state, _CAME_FROM])
    for row in range(count // 2):
        for cell in range(2):
            corners[row, cell], corners[count - 1 - row, cell] = (
                corners[count - 1 - row, cell],
                corners[row, cell],
            )
    return count


@step
def shortest_way(
    segments: Floats,
    length_m: float,
    first_m: float,
    last_m: float,
    room: tuple[Floats, Floats, Floats],
    corners: Floats,
) -> int:
    """Count the corners of the shortest route, by A*; NO_WAY from a closed yard.

    The axis is blocked from ``first_m`` to ``last_m``. A route keeps that on its right if it passes the other
    side an even number of times, so each node has two states: 2n after an even number, 2n + 1 after an odd.
    """
    columns, nodes, states = room
    count = _place_nodes(segments, length_m, nodes)
    for row in range(len(segments)):
        for cell in range(4):
            columns[cell, row] = segments[row, cell]
    for state in range(2 * count):
        states[state, _COST], states[state, _IS_DONE] = np.inf if state else 0.0, 0
    for _ in range(2 * count):
        state = _most_promising(nodes, count, states)
        if state == NO_WAY:
            break
        if state == 2:
            return _trace_back(nodes, states, corners)
        here, states[state, _IS_DONE] = nodes[state // 2], 1
        for node in range(1, count):
            there = nodes[node]
            reached = 2 * node + (state + _passes_right(first_m, here, there)) % 2
            cost_m = states[state, _COST] + length(there[0] - here[0], there[1] - here[1])
            if cost_m < states[reached, _COST] - 1e-9 and _sees(
                columns, len(segments), first_m, last_m, here, there
            ):
                states[reached, _COST], states[reached, _CAME_FROM] = cost_m, state
    return NO_WAY
