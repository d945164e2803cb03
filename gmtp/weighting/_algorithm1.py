"""Algorithm 1 of Bretz et al. (2011): the weights of intersections, by removing the other hypotheses.

A *state* has shape (1 + m, m + 1). Row 0 holds the weights, row 1 + i the transitions out of
hypothesis i, and the last column what goes to nobody. Weights update just as a row does.
"""

from collections.abc import Iterator

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.weighting._arithmetic import LEADING_TERM, Shares, as_pivot, limit, pass_on
from gmtp.weighting._intersections import BLOCK_BITS

_CELLS = 2**21


def _without(rows: Shares, removed: int, own_row: Shares) -> Shares:
    out = np.empty_like(rows)
    pass_on(rows, removed, as_pivot(own_row, removed), out)
    return out


def all_weights(state: Shares) -> Iterator[Matrix]:
    """The weights of every intersection and then of the empty one, in the standard order, in blocks.

    Each block is overwritten by the next. The work is O(m 2^m).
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
            pivot = as_pivot(buffers[1 + j - fixed], j)
            for buffer in buffers[: 1 + j - fixed]:
                pass_on(buffer[:, :count], j, pivot, buffer[:, count : 2 * count])
            count *= 2
        yield limit(buffers[0][:m]).T


def _branches(rows: Shares, j: int, stop: int) -> Iterator[Shares]:
    """Keep, then remove, each hypothesis from j to stop. ``rows`` are the weights and the rows from j on."""
    if j == stop:
        yield rows
        return
    others = np.delete(rows, 1, axis=0)
    yield from _branches(others, j + 1, stop)
    yield from _branches(_without(others, j, rows[1]), j + 1, stop)


def some_weights(state: Shares, members: Flags) -> Matrix:
    """The weights of the given intersections, shape (k, m)."""
    result = np.empty(members.shape)
    per_pass = _CELLS // state.size
    if per_pass < 32 or len(members) == 1:
        for i, kept in enumerate(members):
            walk = start_walk(state)
            for j in np.flatnonzero(~kept):
                walk.remove(int(j))
            result[i] = walk.weights
        return result
    for start in range(0, len(members), per_pass):
        removed = ~members[start : start + per_pass]
        graphs = np.repeat(state[..., None], len(removed), axis=2)
        for j in np.flatnonzero(removed.any(axis=0))[::-1]:
            at = np.flatnonzero(removed[:, j])
            graphs[: 1 + j, :, at] = _without(graphs[: 1 + j, :, at], int(j), graphs[1 + j][:, at])
        result[start : start + per_pass] = limit(graphs[0, :-1]).T
    return result


def weights_alone(state: Shares) -> Vector:
    """The weight of each hypothesis once all others are removed. Halving makes this O(m^3)."""
    m = len(state) - 1
    if m == 1:
        return limit(state[0, :1])
    halves = np.arange(m) < m // 2
    return np.concatenate([weights_alone(reduced(state, kept)) for kept in (halves, ~halves)])


def reduced(state: Shares, kept: Flags) -> Shares:
    """The state of the graph that is left. Its rows may hold a loop back to themselves."""
    order = np.argsort(~kept, kind="stable")
    rows = state[np.ix_([0, *(1 + order)], [len(kept), *order])][..., None]
    for last in range(len(kept), int(kept.sum()), -1):
        # The column for nobody stands first here, so that the array can shrink from the end.
        pivot = np.roll(as_pivot(np.roll(rows[last], -1, axis=0), last - 1), 1, axis=0)
        out = np.empty_like(rows[:last])
        pass_on(rows[:last], last, pivot, out)
        rows = out[:, :last]
    return np.roll(rows[..., 0], -1, axis=1)


class _LazyWalk:
    """Removes hypotheses one at a time, in an order that need not be known in advance.

    Only the row and the column of the removed hypothesis are brought up to date, each by one product
    with those of the earlier removals (Crout's order of elimination). The terms are those of `pass_on`.
    """

    def __init__(self, state: Matrix) -> None:
        m = len(state) - 1
        self._transitions = state[1:]
        self._given = np.empty((m, m))
        self._pivots = np.empty((m, m + 1))
        self._left = np.ones(m + 1)
        self._done = 0
        self.weights = state[0, :m].copy()

    def remove(self, j: int) -> None:
        done = self._done
        given, pivots = self._given[:done], self._pivots[:done]
        self._left[j] = 0
        pivot = (self._transitions[j] + given[:, j] @ pivots) * self._left
        total = pivot.sum()
        if total > 0:
            pivot /= total
        else:
            pivot[-1] = 1
        self._given[done] = self._transitions[:, j] + pivots[:, j] @ given
        self._pivots[done] = pivot
        self._done += 1
        self.weights = self.weights + self.weights[j] * pivot[:-1]
        self.weights[j] = 0


class _EagerWalk:
    """The same for infinitesimals, which have no matrix product: it updates the rows that are touched."""

    def __init__(self, state: Shares) -> None:
        self._rows = state[..., None].copy()
        self.weights = limit(state[0, :-1])

    def remove(self, j: int) -> None:
        own_row = self._rows[1 + j].copy()
        self._rows[1 + j] = 0
        touched = np.flatnonzero(self._rows["coefficient"][:, j, 0])
        self._rows[touched] = _without(self._rows[touched], j, own_row)
        self.weights = limit(self._rows[0, :-1, 0])


def start_walk(state: Shares) -> _LazyWalk | _EagerWalk:
    return _EagerWalk(state) if state.dtype == LEADING_TERM else _LazyWalk(state)
