"""The local weights of a scheme: for one intersection, for all of them, and the conditions that they meet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gmtp.common._frozen import Uncached
from gmtp.common._intersections import BLOCK_BITS, check_enumerable, members_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix, Names
from gmtp.fast._all_weights import all_weights
from gmtp.fast._many_removals import reduced
from gmtp.method._closure import intersections
from gmtp.weighting import _properties
from gmtp.weighting._graph_numbers import GraphNumbers
from gmtp.weighting._local_weights import ROUNDING, GraphWeights, LocalWeights, NormalizedWeights, lifted
from gmtp.weighting._properties import Counterexample

#: Up to so many hypotheses, `gmtp.method` alone decides. Past that, the fast forms take over.
MOST_PLAIN = 6


@dataclass(frozen=True, eq=False)
class Weights(Uncached):
    """The local weights of named hypotheses: the core of a `WeightingScheme`."""

    names: Names
    local: LocalWeights
    #: The graph whose own weights these are, or that was normalized to give them.
    graph: GraphNumbers | None = None

    @property
    def own_graph(self) -> GraphNumbers | None:
        """The graph, if the weights are those that it gives."""
        return self.graph if self.graph and self.graph.local is self.local else None

    def of(self, members: Flags) -> Matrix:
        """The weights of one intersection, as a matrix of one row."""
        return self.local.rows(members[None])

    def rows(self, members: Flags) -> Matrix:
        """The weights of several intersections."""
        return self.local.rows(members)

    @property
    def is_small(self) -> bool:
        return len(self.names) <= MOST_PLAIN

    @cached_property
    def all_by_removal(self) -> tuple[Flags, Matrix]:
        """The members and the weights of all intersections, each by Algorithm 1 as it is written."""
        members = intersections(len(self.names))
        return members, np.vstack([self.of(J) for J in members])

    def numbered(self, numbers: Indices) -> tuple[Flags, Matrix]:
        """The members and the weights of the intersections with these numbers in the standard order."""
        members = members_of(numbers, len(self.names))
        return members, self.local.rows(members)

    def blocks(self) -> Iterator[tuple[Indices, Matrix]]:
        """The numbers and the weights of all intersections, a block at a time."""
        check_enumerable(len(self.names))
        start, count = 0, 2 ** len(self.names) - 1
        for block in self.local.blocks():
            block = block[: count - start]
            yield np.arange(start, start + len(block)), block
            start += len(block)

    def intersections(self) -> Iterator[tuple[Flags, Matrix]]:
        """The members and the weights of all intersections, a block at a time."""
        for numbers, weights in self.blocks():
            yield members_of(numbers, len(self.names)), weights

    def parts_of(self, kept: Flags, free: Flags) -> Iterator[tuple[Flags, Matrix]]:
        """Members and weights of the intersections of all that are ``kept`` with some that are ``free``."""
        m, members, blocks = len(self.names), kept | free, None
        # With the kept ones first, these are the first intersections in the standard order.
        columns = np.r_[np.flatnonzero(kept), np.flatnonzero(free)]
        count = 2 ** int(free.sum())
        if not kept.any():
            count -= 1  # The empty set is no intersection.
        if isinstance(self.local, GraphWeights):
            at = np.searchsorted(np.flatnonzero(members), columns)
            blocks = all_weights(reduced(self.local.state, members)[np.ix_(np.r_[0, at + 1], np.r_[at, -1])])
        for start in range(0, count, 2**BLOCK_BITS):
            numbers = np.arange(start, min(start + 2**BLOCK_BITS, count))
            flags, weights = np.zeros((m, len(numbers)), dtype=bool).T, np.zeros((m, len(numbers))).T
            flags[:, columns] = members_of(numbers, len(columns))
            if blocks:
                weights[:, columns] = next(blocks)[: len(numbers)]
            yield flags, weights if blocks else self.local.rows(flags)

    def table(self, columns: Indices | slice = slice(None)) -> Matrix:
        """The weights of the hypotheses in ``columns``, with a row for each intersection."""
        m = len(self.names)
        check_enumerable(m)
        table = np.empty((len(np.arange(m)[columns]), 2**m - 1)).T
        with progress("Weighting scheme", len(table)) as advance:
            for numbers, block in self.blocks():
                table[numbers[0] : numbers[-1] + 1] = block[:, columns]
                advance(len(block))
        return table

    def counterexample(self, condition: str) -> Counterexample | None:
        if condition == "monotone":
            if self.local.monotone:
                return None
            m = len(self.names)  # The largest tables are searched in parts, to save memory.
            parts = np.array_split(np.arange(m), 1 if m <= 20 else 3)
            falls = (_properties.falling_weight(self.table(part), part, self.names) for part in parts)
            return next(filter(None, falls), None)
        return _properties.small_sum(self._least_sums(), self.names, needs_all=condition == "exhaustive")

    @property
    def are_monotone(self) -> bool:
        return self.counterexample("monotone") is None

    @property
    def are_monotone_and_exhaustive(self) -> bool:
        """Whether the weights are monotone by construction, and sum to 1 in every intersection."""
        return self.local.monotone and self.counterexample("exhaustive") is None

    @property
    def keep_their_ratios(self) -> bool:
        """Whether the weights of every intersection are known to be in proportion to the initial ones."""
        return self.local.keeps_ratios()

    @property
    def keep_their_sum(self) -> bool:
        """For weights that keep their ratios: whether all intersections with weight have the same sum."""
        total = self.local.initial().sum()
        return all(((abs(sums - total) <= 1e-13) | (sums == 0)).all() for _, sums in self._least_sums())

    @property
    def are_equal(self) -> bool:
        """Whether every intersection is known to give its members equal shares of one sum."""
        first = self.local.initial()
        is_even = first.min() > 0 and np.ptp(first) <= ROUNDING * first.max()
        return bool(is_even and self.keep_their_ratios and self.keep_their_sum and self.local.alone().all())

    def normalized(self) -> "Weights":
        if isinstance(self.local, NormalizedWeights) or self.are_monotone_and_exhaustive:
            return self
        return replace(self, local=NormalizedWeights(self.local))

    def lifted(self) -> "Weights":
        """For a test that raises weights: where all of them are infinitesimal, their ratios still count."""
        local = lifted(self.local)
        return self if local is self.local else replace(self, local=local)

    def key(self) -> object:
        return self.names, type(self.local), self.local.key()

    def _least_sums(self) -> Iterator[tuple[Flags, Matrix]]:
        """Intersections and their sums of weights, among which is the least."""
        local = self.local
        if local.monotone or (isinstance(local, NormalizedWeights) and local.inner.monotone):
            # Removal never adds to the sum in a graph, so single hypotheses have the least.
            yield np.eye(local.m, dtype=bool), local.alone()
            return
        for members, weights in self.intersections():
            yield members, weights.sum(axis=1)
