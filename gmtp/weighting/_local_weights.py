"""The local weights of each kind of scheme: graph, proportional, table, normalized and entangled."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, reduce

import numpy as np

from gmtp.common._intersections import BLOCK_BITS, members_of, numbers_of
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.fast import _all_weights
from gmtp.fast._many_removals import LazyRemoval, some_weights, weights_alone
from gmtp.method import _algorithm1
from gmtp.method._shortcut import Removal
from gmtp.numerics._infinitesimals import LEADING_TERM, WeightArray, as_terms, limit, over_sum, plus, times

#: Weights that differ by less than this, relatively, differ by rounding.
ROUNDING = 1e-13

#: Past so many hypotheses, a graph without eps gets the fast form of Algorithm 1.
_LARGEST_PLAIN_GRAPH = 50
#: For more intersections than these, Algorithm 1 runs side by side.
_MOST_IN_TURN = 6


class LocalWeights(ABC):
    """The local weights ``w_j(J)`` of ``m`` hypotheses, as arrays without names."""

    m: int
    #: Whether the weights are monotone by construction.
    monotone = False

    @abstractmethod
    def rows(self, members: Flags) -> Matrix:
        """The weights of k intersections, shape (k, m), with 0 outside each."""

    def leading_terms(self, members: Flags) -> WeightArray | None:
        """The weights of `rows` as `LEADING_TERM` records; `None` if none can be infinitesimal."""
        return None

    @abstractmethod
    def key(self) -> object:
        """A value that is equal for schemes that are defined alike."""

    def blocks(self) -> Iterator[Matrix]:
        """All intersections and the empty one, in blocks of 2^BLOCK_BITS. A block may be overwritten."""
        for start in range(0, 2**self.m, 2**BLOCK_BITS):
            yield self.rows(self._members_of_block(start))

    def _members_of_block(self, start: int) -> Flags:
        return members_of(np.arange(start, min(start + 2**BLOCK_BITS, 2**self.m)), self.m)

    def removal(self) -> Removal:
        return _RemovalByLookup(self)

    def alone(self) -> Vector:
        """The weight of each hypothesis in the intersection that holds only it."""
        return self.rows(np.eye(self.m, dtype=bool)).diagonal()

    def keeps_ratios(self) -> bool:
        """Whether every intersection's weights are known to be a positive multiple of the initial ones."""
        return False

    def initial(self) -> Vector:
        return self.removal().weights


class _RemovalByLookup:
    """Removal for any scheme: it asks for the weights of the intersection that is left."""

    def __init__(self, local: LocalWeights) -> None:
        self._local = local
        self._members = np.ones((1, local.m), dtype=bool)
        self.weights = local.rows(self._members)[0]

    def remove(self, j: int) -> None:
        self._members[0, j] = False
        self.weights = self._local.rows(self._members)[0]


def _is_multiple(rows: Matrix, of: Matrix) -> Flags:
    """For each row, whether it is in proportion to the same row of ``of``."""
    return np.asarray(
        np.isclose(over_sum(rows, axis=-1), over_sum(of, axis=-1), rtol=ROUNDING, atol=0).all(axis=1)
    )


class GraphWeights(LocalWeights):
    """The weights that Algorithm 1 gives for one graph. `_algorithm1` describes ``state``."""

    monotone = True

    def __init__(self, state: WeightArray) -> None:
        self.state, self.m = state, len(state) - 1

    def key(self) -> object:
        return self.state.tobytes()

    def rows(self, members: Flags) -> Matrix:
        if self._is_large:
            return np.array([self._after_removing(np.flatnonzero(~J)) for J in members]).reshape(
                members.shape
            )
        if self._is_plain_for(members):
            return np.array([_algorithm1.local_weights(self.state, J) for J in members])
        return limit(some_weights(self.state, members))

    def _is_plain_for(self, members: Flags) -> bool:
        return self.m <= _LARGEST_PLAIN_GRAPH and 0 < len(members) <= _MOST_IN_TURN

    @property
    def _is_large(self) -> bool:
        return self.m > _LARGEST_PLAIN_GRAPH and self.state.dtype != LEADING_TERM

    def _after_removing(self, removed: Indices) -> Vector:
        removal = self.removal()
        for j in removed.tolist():
            removal.remove(j)
        return removal.weights

    def leading_terms(self, members: Flags) -> WeightArray | None:
        if self.state.dtype != LEADING_TERM:
            return None
        if self._is_plain_for(members):
            return np.array([_algorithm1.weights_with_eps(self.state, J) for J in members])
        return some_weights(self.state, members)

    def blocks(self) -> Iterator[Matrix]:
        return _all_weights.all_weights(self.state)

    def removal(self) -> Removal:
        return LazyRemoval(self.state) if self._is_large else _algorithm1.ShrinkingGraph(self.state)

    def alone(self) -> Vector:
        return self._alone

    @cached_property
    def _alone(self) -> Vector:
        if self.keeps_ratios() and not self.state[1:, -1].any():
            weights = self.state[0, :-1]
            return weights.sum() * (weights > 0)
        return super().alone() if self.m <= _MOST_IN_TURN else weights_alone(self.state)

    def keeps_ratios(self) -> bool:
        # If each row is in proportion to the weights, so are the rows and weights after any removal.
        if self.state.dtype == LEADING_TERM:
            return False
        weights, rows = self.state[0, :-1], self.state[1:, :-1]
        return bool((_is_multiple(rows, weights * (1 - np.eye(self.m))) | ~rows.any(axis=1)).all())


class ProportionalWeights(LocalWeights):
    """The weights ``w_j(J) = w_j / sum(w_k, k in J)``."""

    monotone = True

    def __init__(self, weights: Vector) -> None:
        self.weights, self.m = weights, len(weights)

    def key(self) -> object:
        return self.weights.tobytes()

    def rows(self, members: Flags) -> Matrix:
        return over_sum(members * self.weights, axis=1)

    def keeps_ratios(self) -> bool:
        return True


class TableWeights(LocalWeights):
    """Any weights at all, from a table or a formula. Two such schemes are equal if their weights are."""

    def __init__(self, m: int, lookup: Callable[[Flags], Matrix]) -> None:
        self.m, self._lookup = m, lookup

    @classmethod
    def of(cls, table: Matrix) -> "TableWeights":
        """``table`` has 2^m rows in the standard order, the last for the empty set."""
        return cls(table.shape[1], partial(_looked_up, table))

    def key(self) -> object:
        return self._digest

    @cached_property
    def _digest(self) -> bytes:
        return b"".join(hashlib.sha256(block.tobytes()).digest() for block in self.blocks())

    def rows(self, members: Flags) -> Matrix:
        return self._lookup(members)

    def keeps_ratios(self) -> bool:
        initial, blocks = self.initial(), map(self._members_of_block, range(0, 2**self.m, 2**BLOCK_BITS))
        return all(_is_multiple(self.rows(members), members * initial).all() for members in blocks)


def _looked_up(table: Matrix, members: Flags) -> Matrix:
    return table[numbers_of(members)]


class _LimitOfRatios(LocalWeights):
    """Where all weights of an intersection are infinitesimal, it has their ratios in the limit."""

    def __init__(self, inner: LocalWeights) -> None:
        self.inner, self.m = inner, inner.m

    def key(self) -> object:
        return "lifted", self.inner.key()

    def rows(self, members: Flags) -> Matrix:
        terms = self.inner.leading_terms(members)
        assert terms is not None
        weights = limit(terms)
        return np.where(weights.any(axis=1, keepdims=True), weights, limit(over_sum(terms, axis=1)))


def lifted(local: LocalWeights) -> LocalWeights:
    """The same weights, but an intersection that has only infinitesimal ones gets their ratios.

    Removal never adds to the sum of the weights, so the single hypotheses show whether there is such an
    intersection. If there is none, ``local`` itself is returned.
    """
    if local.leading_terms(np.ones((1, local.m), dtype=bool)) is None:
        return local
    without_weight, raised = np.eye(local.m, dtype=bool)[local.alone() == 0], _LimitOfRatios(local)
    return raised if len(without_weight) and raised.rows(without_weight).any() else local


class NormalizedWeights(LocalWeights):
    """The weights of another scheme, raised in proportion until they sum to 1."""

    def __init__(self, inner: LocalWeights) -> None:
        self.inner, self.m = inner, inner.m
        self._lifted = lifted(inner)
        self.monotone = inner.keeps_ratios()

    def key(self) -> object:
        return "normalized", self.inner.key()

    def rows(self, members: Flags) -> Matrix:
        return over_sum(self._lifted.rows(members), axis=1)

    def blocks(self) -> Iterator[Matrix]:
        return (over_sum(block, axis=1) for block in self._lifted.blocks())

    def alone(self) -> Vector:
        return (self._lifted.alone() > 0).astype(float)

    def keeps_ratios(self) -> bool:
        return self.monotone


class EntangledWeights(LocalWeights):
    """A weighted sum of graphs, each of which is updated by itself."""

    monotone = True

    def __init__(self, parts: Sequence[LocalWeights], shares: Vector) -> None:
        self.parts, self.shares, self.m = parts, shares, parts[0].m

    def key(self) -> object:
        return tuple(part.key() for part in self.parts), self.shares.tobytes()

    def _sum(self, terms: Sequence[Matrix]) -> Matrix:
        return np.tensordot(self.shares, terms, axes=1)

    def rows(self, members: Flags) -> Matrix:
        return self._sum([part.rows(members) for part in self.parts])

    def leading_terms(self, members: Flags) -> WeightArray | None:
        of_parts = [part.leading_terms(members) for part in self.parts]
        if all(terms is None for terms in of_parts):
            return None
        terms = (
            as_terms(p.rows(members)) if t is None else t for p, t in zip(self.parts, of_parts, strict=True)
        )
        return reduce(plus, map(times, terms, as_terms(self.shares[:, None])))

    def blocks(self) -> Iterator[Matrix]:
        return map(self._sum, zip(*(part.blocks() for part in self.parts), strict=True))

    def removal(self) -> Removal:
        return _EntangledRemoval([part.removal() for part in self.parts], self.shares)

    def alone(self) -> Vector:
        return self._sum([part.alone() for part in self.parts])


class _EntangledRemoval:
    """Removal from every component of an entangled graph at once."""

    def __init__(self, removals: list[Removal], shares: Vector) -> None:
        self._removals, self._shares = removals, shares

    @property
    def weights(self) -> Vector:
        return self._shares @ np.array([removal.weights for removal in self._removals])

    def remove(self, j: int) -> None:
        for removal in self._removals:
            removal.remove(j)
