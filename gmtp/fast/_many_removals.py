"""`method._algorithm1` for large graphs, and for many intersections side by side."""

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.method import _algorithm1
from gmtp.numerics._infinitesimals import WeightArray, limit

_CELLS = 2**21


class LazyRemoval:
    """A fast form of `ShrinkingGraph`, for graphs without eps. It is several times faster on a large one.

    Only the row and the column of the removed hypothesis are brought up to date, each by one product
    with those of the earlier removals (Crout's order of elimination). The terms are the same.
    """

    def __init__(self, state: Matrix) -> None:
        m = len(state) - 1
        self._transitions = state[1:]
        self._columns = np.empty((m, m))
        self._rows = np.empty((m, m + 1))
        self._left = np.ones(m + 1)
        self._done = 0
        self.weights = state[0, :m].copy()

    def remove(self, j: int) -> None:
        done = self._done
        columns, rows = self._columns[:done], self._rows[:done]
        self._left[j] = 0
        row = (self._transitions[j] + columns[:, j] @ rows) * self._left
        total = row.sum()
        if total > 0:
            row /= total
        else:
            row[-1] = 1
        self._columns[done] = self._transitions[:, j] + rows[:, j] @ columns
        self._rows[done] = row
        self._done += 1
        self.weights = self.weights + self.weights[j] * row[:-1]
        self.weights[j] = 0


def reduced(state: WeightArray, kept: Flags) -> WeightArray:
    """The state of the graph that is left once all but the ``kept`` hypotheses are removed."""
    state, left = state.copy(), kept.copy()
    while not left.all():
        # Cutting the state down now and then spares most of the work on what is gone.
        gone = np.flatnonzero(~left)[: max(8, len(left) // 16)]
        for j in gone:
            _algorithm1.remove(state, j)
        state, left = np.delete(np.delete(state, 1 + gone, axis=0), gone, axis=1), np.delete(left, gone)
    return state


def some_weights(state: WeightArray, members: Flags) -> WeightArray:
    """The weights of the given intersections, shape (k, m)."""
    result = np.zeros(members.shape, dtype=state.dtype)
    per_pass = _CELLS // state.size
    if per_pass < 32 or len(members) == 1:
        for row, kept in zip(result, members, strict=True):
            row[kept] = reduced(state, kept)[0, :-1]
        return result
    for start in range(0, len(members), per_pass):
        removed = ~members[start : start + per_pass]
        graphs = np.repeat(state[..., None], len(removed), axis=2)
        for j in np.flatnonzero(removed.any(axis=0)):
            some = graphs[..., removed[:, j]]
            _algorithm1.remove(some, int(j))
            graphs[..., removed[:, j]] = some
        result[start : start + per_pass] = graphs[0, :-1].T
    return result


def weights_alone(state: WeightArray) -> Vector:
    """The weight of each hypothesis once all others are removed. Halving makes this O(m^3)."""
    m = len(state) - 1
    if m == 1:
        return limit(state[0, :1])
    halves = np.arange(m) < m // 2
    return np.concatenate([weights_alone(reduced(state, kept)) for kept in (halves, ~halves)])
