"""Where the weights of a scheme come from. Each source computes on plain arrays."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.weighting import _algorithm1
from gmtp.weighting._arithmetic import LEADING_TERM, Shares
from gmtp.weighting._intersections import BLOCK_BITS, members_of, numbers_of

#: Weights that differ by less than this, relatively, differ by rounding.
ROUNDING = 1e-13


class Walk(Protocol):
    """The weights of the hypotheses that are left, as they are removed one by one."""

    @property
    def weights(self) -> Vector: ...

    def remove(self, j: int) -> None: ...


class Source(ABC):
    m: int
    #: Whether the weights are monotone by construction.
    monotone = False

    @abstractmethod
    def rows(self, members: Flags) -> Matrix:
        """The weights of k intersections, shape (k, m), with 0 outside each."""

    @abstractmethod
    def key(self) -> object:
        """Equal for sources that are defined alike."""

    def blocks(self) -> Iterator[Matrix]:
        """All intersections and the empty one, in blocks of 2^BLOCK_BITS. A block may be overwritten."""
        for start in range(0, 2**self.m, 2**BLOCK_BITS):
            yield self.rows(members_of(np.arange(start, min(start + 2**BLOCK_BITS, 2**self.m)), self.m))

    def walk(self) -> Walk:
        return _LookupWalk(self)

    def alone(self) -> Vector:
        """The weight of each hypothesis in the intersection that holds only it."""
        return self.rows(np.eye(self.m, dtype=bool)).diagonal()

    def keeps_ratios(self) -> bool:
        """Whether every intersection's weights are known to be a positive multiple of the initial ones."""
        return False

    def initial(self) -> Vector:
        return self.walk().weights


class _LookupWalk:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._members = np.ones((1, source.m), dtype=bool)
        self.weights = source.rows(self._members)[0]

    def remove(self, j: int) -> None:
        self._members[0, j] = False
        self.weights = self._source.rows(self._members)[0]


def _rescaled(rows: Matrix) -> Matrix:
    total = rows.sum(axis=-1, keepdims=True)
    return rows / np.where(total > 0, total, 1)


def _is_multiple(rows: Matrix, of: Matrix) -> Flags:
    return np.asarray(np.isclose(_rescaled(rows), _rescaled(of), rtol=ROUNDING, atol=0).all(axis=1))


class GraphSource(Source):
    monotone = True

    def __init__(self, state: Shares) -> None:
        self.state, self.m = state, len(state) - 1

    def key(self) -> object:
        return self.state.tobytes()

    def rows(self, members: Flags) -> Matrix:
        return _algorithm1.some_weights(self.state, members)

    def blocks(self) -> Iterator[Matrix]:
        return _algorithm1.all_weights(self.state)

    def walk(self) -> Walk:
        return _algorithm1.start_walk(self.state)

    def alone(self) -> Vector:
        return self._alone

    @cached_property
    def _alone(self) -> Vector:
        if self.keeps_ratios() and not self.state[1:, -1].any():
            weights = self.state[0, :-1]
            return weights.sum() * (weights > 0)
        return _algorithm1.weights_alone(self.state)

    def keeps_ratios(self) -> bool:
        # If each row is in proportion to the weights, so are the rows and weights after any removal.
        if self.state.dtype == LEADING_TERM:
            return False
        weights, rows = self.state[0, :-1], self.state[1:, :-1]
        return bool((_is_multiple(rows, weights * (1 - np.eye(self.m))) | ~rows.any(axis=1)).all())


class ProportionalSource(Source):
    monotone = True

    def __init__(self, weights: Vector) -> None:
        self.weights, self.m = weights, len(weights)

    def key(self) -> object:
        return self.weights.tobytes()

    def rows(self, members: Flags) -> Matrix:
        return _rescaled(members * self.weights)

    def keeps_ratios(self) -> bool:
        return True


class TableSource(Source):
    def __init__(self, table: Matrix) -> None:
        """``table`` has 2^m rows in the standard order, the last for the empty set."""
        self.table, self.m = table, table.shape[1]

    def key(self) -> object:
        return self.table.tobytes()

    def rows(self, members: Flags) -> Matrix:
        return self.table[numbers_of(members)]

    def keeps_ratios(self) -> bool:
        initial = members_of(np.arange(len(self.table)), self.m) * self.table[0]
        return bool(_is_multiple(self.table, initial).all())


class NormalizedSource(Source):
    """The weights of another source, raised in proportion until they sum to 1."""

    def __init__(self, inner: Source) -> None:
        self.inner, self.m = inner, inner.m
        self.monotone = inner.keeps_ratios()

    def key(self) -> object:
        return "normalized", self.inner.key()

    def rows(self, members: Flags) -> Matrix:
        return _rescaled(self.inner.rows(members))

    def blocks(self) -> Iterator[Matrix]:
        return map(_rescaled, self.inner.blocks())

    def alone(self) -> Vector:
        return (self.inner.alone() > 0).astype(float)

    def keeps_ratios(self) -> bool:
        return self.monotone


class SumSource(Source):
    """A weighted sum of graphs, each of which is updated by itself."""

    monotone = True

    def __init__(self, parts: Sequence[Source], shares: Vector) -> None:
        self.parts, self.shares, self.m = parts, shares, parts[0].m

    def key(self) -> object:
        return tuple(part.key() for part in self.parts), self.shares.tobytes()

    def _sum(self, terms: Sequence[Matrix]) -> Matrix:
        return np.tensordot(self.shares, terms, axes=1)

    def rows(self, members: Flags) -> Matrix:
        return self._sum([part.rows(members) for part in self.parts])

    def blocks(self) -> Iterator[Matrix]:
        return map(self._sum, zip(*(part.blocks() for part in self.parts), strict=True))

    def walk(self) -> Walk:
        return _SumWalk([part.walk() for part in self.parts], self.shares)

    def alone(self) -> Vector:
        return self._sum([part.alone() for part in self.parts])


class _SumWalk:
    def __init__(self, walks: list[Walk], shares: Vector) -> None:
        self._walks, self._shares = walks, shares

    @property
    def weights(self) -> Vector:
        return self._shares @ np.array([walk.weights for walk in self._walks])

    def remove(self, j: int) -> None:
        for walk in self._walks:
            walk.remove(j)
