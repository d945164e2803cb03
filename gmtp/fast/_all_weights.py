"""Algorithm 1 for all intersections at once, in O(m 2^m).

It differs from `_algorithm1.remove` in two ways, and neither changes a result. A row is divided by its sum
only when its own hypothesis is removed, since nothing reads it before. And rows of hypotheses that stay
for good are dropped.
"""

from collections.abc import Iterator

import numpy as np

from gmtp.common._intersections import BLOCK_BITS
from gmtp.common._types import Matrix
from gmtp.method._algorithm1 import without_loops
from gmtp.numerics._infinitesimals import LEADING_TERM, WeightArray, limit, plus, times


def all_weights(state: WeightArray) -> Iterator[Matrix]:
    """The weights of every intersection and then of the empty one, in the standard order, in blocks.

    Each block is overwritten by the next.
    """
    m = len(state) - 1
    fixed = max(0, m - BLOCK_BITS)
    # Hypothesis j is decided after those behind it, so its row is needed for 2^(m - 1 - j) graphs.
    counts = [2 ** (m - fixed), *(2 ** (m - 1 - j) for j in range(fixed, m))]
    cells = np.empty((m + 1) * sum(counts), dtype=state.dtype)
    buffers = [part.reshape(m + 1, -1) for part in np.split(cells, (m + 1) * np.cumsum(counts[:-1]))]
    for start in _branches(state[..., None], 0, fixed):
        for buffer, row in zip(buffers, start, strict=True):
            buffer[:, :1] = row
        count = 1
        for j in range(m - 1, fixed - 1, -1):
            # The graphs so far keep j, as they stand. Behind them come the same graphs without j.
            own_row = _divided(buffers[1 + j - fixed], j)
            for buffer in buffers[: 1 + j - fixed]:
                _pass_on(buffer[:, :count], j, own_row, buffer[:, count : 2 * count])
            count *= 2
        yield limit(buffers[0][:m]).T


def _branches(rows: WeightArray, j: int, stop: int) -> Iterator[WeightArray]:
    """Keep, then remove, each hypothesis from j to stop. ``rows`` are the weights and the rows from j on."""
    if j == stop:
        yield rows
        return
    others = np.delete(rows, 1, axis=0)
    yield from _branches(others, j + 1, stop)
    _pass_on(others, j, _divided(rows[1].copy(), j), without := np.empty_like(others))
    yield from _branches(without, j + 1, stop)


def _divided(row: WeightArray, j: int) -> WeightArray:
    """The transitions out of ``j``, without the loop to itself and divided by their sum."""
    if row.dtype == LEADING_TERM:
        return without_loops(row[None].copy(), np.array([j]), j)[0]
    row[j] = 0  # In place, since this is the last use of the row.
    total = row.sum(axis=0)
    row[-1] += total == 0
    row /= total + (total == 0)
    return row


def _pass_on(rows: WeightArray, j: int, own_row: WeightArray, out: WeightArray) -> None:
    """Write to ``out`` the rows once ``j`` is removed: their share for ``j`` follows its ``own_row``."""
    if rows.dtype == LEADING_TERM:
        out[:] = plus(rows, times(rows[..., j : j + 1, :], own_row))
    else:
        np.multiply(rows[..., j : j + 1, :], own_row, out=out)
        out += rows
    out[..., j, :] = 0
