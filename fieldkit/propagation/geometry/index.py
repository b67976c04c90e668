"""The spatial index: a tree of boxes, in blocks that are each tested at once.

A box is its centre and its half sides. An empty one is NaN, which meets nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fieldkit.acoustics.arrays import Floats, Ints
from fieldkit.compiling import inlined, lowest_bit

REACH_M = 0.002
"""A search finds every item that comes this near."""

_BLOCK = 32
# Boxes are tested in single precision, which is faster. This share of each coordinate covers the rounding.
_SLACK = 1e-6


class Index(NamedTuple):
    boxes: NDArray[np.float32]
    """(blocks, box, places). The last block is the root."""
    contents: Ints
    """(blocks, places): the number of the block in each box, or on the lowest level that of the item."""
    levels: int

    def room(self) -> Ints:
        """For one search at a time."""
        return np.empty(self.contents.size + len(self.boxes), np.intp)


def build_index(low: Floats, high: Floats) -> Index:
    """From the south-west and north-east corners of each item's box, both (items, x y)."""
    centres = _padded((low + high) / 2, max(1 << max(len(low) - 1, 0).bit_length(), _BLOCK))
    numbers = _by_halves(centres).ravel()
    numbers = numbers[numbers < len(low)]
    low, high = low[numbers] - REACH_M, high[numbers] + REACH_M
    boxes: list[Floats] = []
    contents: list[Ints] = []
    while not boxes or len(numbers) > 1:
        blocks = max(-(-len(numbers) // _BLOCK), 1)
        low, high = (_padded(v, blocks * _BLOCK).reshape(blocks, _BLOCK, 2) for v in (low, high))
        contents.append(np.resize(numbers, (blocks, _BLOCK)))
        numbers = sum(map(len, boxes)) + np.arange(blocks)
        slack = _SLACK * (np.abs(high) + np.abs(low)).sum(axis=2, keepdims=True)
        boxes.append(np.concatenate([(high + low) / 2, (high - low) / 2 + slack], axis=2).mT)
        low, high = np.fmin.reduce(low, axis=1), np.fmax.reduce(high, axis=1)
    return Index(np.concatenate(boxes).astype(np.float32, order="C"), np.concatenate(contents), len(boxes))


def _padded(points: Floats, count: int) -> Floats:
    return np.vstack([points, np.full((count - len(points), 2), np.nan)])


def _by_halves(centres: Floats) -> Ints:
    """The blocks that result from halving the items again and again across their longer extent."""
    groups = np.arange(len(centres))[None]
    while groups.shape[1] > _BLOCK:
        x, y = centres[groups, 0], centres[groups, 1]
        wide, tall = (np.fmax.reduce(v, axis=1) - np.fmin.reduce(v, axis=1) for v in (x, y))
        order = np.argsort(np.where((wide >= tall)[:, None], x, y), axis=1)
        groups = np.take_along_axis(groups, order, axis=1).reshape(2 * len(groups), -1)
    return groups


@inlined
def _met_in_block(index: Index, block: int, ax: float, ay: float, bx: float, by: float) -> int:
    """A bit for each box that meets the segment from a to b. With no branch, the loop runs on vectors."""
    x, y = np.float32((ax + bx) / 2), np.float32((ay + by) / 2)
    dx, dy = np.float32((bx - ax) / 2), np.float32((by - ay) / 2)
    boxes, slack, met = index.boxes, np.float32(_SLACK * (abs(ax) + abs(ay) + abs(bx) + abs(by))), 0
    for at in range(_BLOCK):
        east, north = boxes[block, 0, at] - x, boxes[block, 1, at] - y
        wide, tall = boxes[block, 2, at] + slack, boxes[block, 3, at] + slack
        is_near = (abs(east) <= wide + abs(dx)) & (abs(north) <= tall + abs(dy))
        met |= (is_near & (abs(east * dy - north * dx) <= wide * abs(dy) + tall * abs(dx))) << at
    return met


@inlined
def list_near(index: Index, ax: float, ay: float, bx: float, by: float, room: Ints) -> int:
    """Put into ``room`` the items whose boxes meet the segment from a to b, or a point, and count them."""
    # The blocks to be opened queue behind the room for the items.
    first = index.contents.size
    end, room[first] = first + 1, len(index.boxes) - 1
    for below in range(index.levels - 1, -1, -1):
        blocks = room[first:end]
        first = end = end if below else 0
        for block in blocks:
            met = _met_in_block(index, block, ax, ay, bx, by)
            while met:
                room[end] = index.contents[block, lowest_bit(met)]
                end, met = end + 1, met & (met - 1)
    return end
