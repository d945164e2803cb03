"""The graphs that are open to the search.

A *point* is a matrix of shape (1 + m, m): the weights, and then the transitions out of each hypothesis. The
free entries of a row share all that its fixed entries leave.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._numbers import Epsilon
from gmtp.common._types import Flags, Matrix, Names, Vector
from gmtp.numerics._infinitesimals import over_sum
from gmtp.weighting._graph import Graph
from gmtp.weighting._local_weights import GraphWeights
from gmtp.weighting._scheme_weights import Weights

MAX_OPTIMIZED = 16


@dataclass(frozen=True, eq=False)
class Space:
    """Which weights and transitions are free, and the values of the others."""

    names: Names
    free: Flags
    #: The fixed entries as fractions, with 0 where they are free.
    exact: Any

    @cached_property
    def fixed(self) -> Matrix:
        return self.exact.astype(float)

    @cached_property
    def spare(self) -> Vector:
        """What the fixed entries of each row leave to its free ones."""
        return np.maximum(1 - self.fixed.sum(axis=1), 0)

    @property
    def open_rows(self) -> list[int]:
        """The rows with a choice: two or more free entries, and something left to share."""
        return np.flatnonzero((self.free.sum(axis=1) > 1) & (self.spare > 1e-12)).tolist()

    def point(self, sizes: Matrix) -> Matrix:
        """The point whose free entries are in proportion to ``sizes``."""
        return self.fixed + self.spare[:, None] * over_sum(sizes * self.free, axis=1)

    def rounded(self, point: Matrix, row: int, parts: int) -> Any:
        """The row in fractions, its free share cut into so many equal parts, by the largest remainders."""
        wanted = over_sum((point[row] + 1e-300) * self.free[row], axis=0) * parts
        counts = np.floor(wanted).astype(int)
        if self.free[row].any():
            order = np.argsort(np.where(self.free[row], counts - wanted, 1), kind="stable")
            counts[order[: parts - counts.sum()]] += 1
        return self.exact[row] + max(1 - self.exact[row].sum(), 0) * np.array(
            [Fraction(int(n), parts) for n in counts]
        )

    def in_parts(self, point: Matrix, parts: int) -> Any:
        """The point in fractions, with each row rounded to so many equal parts."""
        return np.array([self.rounded(point, row, parts) for row in range(len(point))])

    def equal_shares(self) -> Any:
        """The point with equal free entries, in fractions. Every count up to 16 divides 720720."""
        return self.in_parts(self.point(np.ones(self.free.shape)), 720720)

    def graph(self, exact: Any) -> Graph:
        # Long fractions read better as decimals.
        rows = [[x if x.denominator <= 100 else float(x) for x in map(Fraction, row)] for row in exact]
        return Graph(rows[0], rows[1:], self.names)

    def weights(self, point: Matrix) -> Weights:
        """The scheme of a point, without the cost of a `Graph`."""
        leak = 1 - point.sum(axis=1, keepdims=True)
        return Weights(self.names, GraphWeights(np.hstack([point, np.where(leak > 1e-14, leak, 0)])))

    def label(self, row: int, column: int) -> str:
        return f"{self.names[row - 1]} → {self.names[column]}" if row else f"weight of {self.names[column]}"


def read_space(weights: Any, transitions: Any, names: Any) -> Space:
    if names is None and not _checks.is_labelled(weights):
        names = _checks.frame_names(transitions)
    names, first = _checks.named_items(weights, names, "weights")
    if (m := len(names)) > MAX_OPTIMIZED:
        raise InputError(f"There are {m:,} hypotheses. The limit for the optimiser is {MAX_OPTIMIZED}.")
    if transitions is None:
        rows = [[None] * m] * m
    elif isinstance(transitions, Mapping):
        Graph([0] * m, _without_none(transitions), names)
        rows = [[transitions.get(a, {}).get(b, 0) for b in names] for a in names]
    else:
        rows = _checks.matrix_rows(transitions, names, "The transition matrix")
    entries = [first, *rows]
    free = np.array([[x is None for x in row] for row in entries]) & ~np.eye(m + 1, m, -1, dtype=bool)
    given = [[0 if x is None else x for x in row] for row in entries]
    Graph(given[0], given[1:], names)  # A row that no graph can have is refused, by its name.
    if any(isinstance(_checks.as_share(x, "A fixed entry"), Epsilon) for row in given for x in row):
        raise InputError("The optimiser takes no eps. Fix such an edge at a small number, as 1e-6.")
    exact = [[Fraction(str(_checks.as_real(x, "A fixed entry"))) for x in row] for row in given]
    return Space(names, free, np.array([[_nearest(x) for x in row] for row in exact]))


def _nearest(x: Fraction) -> Fraction:
    """The short fraction that gives the same float, if there is one, so that 1/3 is exact."""
    return near if float(near := x.limit_denominator(1000)) == float(x) else max(x, Fraction(0))


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_none(x) for key, x in value.items()}
    return 0 if value is None else value
