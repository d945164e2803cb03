"""Removing hypotheses one at a time, in an order that need not be known in advance."""

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.method import _algorithm1
from gmtp.numerics._infinitesimals import WeightArray, limit


class PlainRemoval:
    """Removal by Algorithm 1 as it is written: each step updates the whole graph."""

    def __init__(self, state: WeightArray) -> None:
        self._state = state.copy()

    @property
    def weights(self) -> Vector:
        return limit(self._state[0, :-1]).copy()

    def remove(self, j: int) -> None:
        _algorithm1.remove(self._state, j)


class LazyRemoval:
    """A fast form of `PlainRemoval`, for graphs without eps. It is several times faster on a large one.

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
