"""The plain object behind a weighting scheme."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gmtp.common._frozen import Shell, core_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix, Names
from gmtp.display._listing import Column, Listing
from gmtp.weighting import _properties
from gmtp.weighting._intersections import check_enumerable, label, members_of
from gmtp.weighting._network import Network
from gmtp.weighting._properties import Counterexample
from gmtp.weighting._sources import NormalizedSource, Source, lifted


@dataclass(frozen=True, eq=False)
class Weights:
    names: Names
    source: Source
    #: The graph whose own weights these are, or that was normalized to give them.
    graph: Shell[Network] | None = None

    @property
    def network(self) -> Network | None:
        """The graph, if the weights are those that it gives."""
        network = self.graph and core_of(self.graph)
        return network if network and network.source is self.source else None

    def of(self, members: Flags) -> Matrix:
        """The weights of one intersection, as a matrix of one row."""
        return self.source.rows(members[None])

    def numbered(self, numbers: Indices) -> tuple[Flags, Matrix]:
        members = members_of(numbers, len(self.names))
        return members, self.source.rows(members)

    def blocks(self) -> Iterator[tuple[Indices, Matrix]]:
        """The numbers and the weights of all intersections, a block at a time."""
        check_enumerable(len(self.names))
        start, count = 0, 2 ** len(self.names) - 1
        for block in self.source.blocks():
            block = block[: count - start]
            yield np.arange(start, start + len(block)), block
            start += len(block)

    def table(self) -> Matrix:
        m = len(self.names)
        check_enumerable(m)
        table = np.empty((m, 2**m - 1)).T
        with progress("Weighting scheme", len(table)) as advance:
            for numbers, block in self.blocks():
                table[numbers[0] : numbers[-1] + 1] = block
                advance(len(block))
        return table

    def counterexample(self, condition: str) -> Counterexample | None:
        if condition == "monotone":
            return None if self.source.monotone else _properties.falling_weight(self.table(), self.names)
        return _properties.small_sum(self._least_sums(), self.names, needs_all=condition == "exhaustive")

    @property
    def are_monotone(self) -> bool:
        return self.counterexample("monotone") is None

    @property
    def are_monotone_and_exhaustive(self) -> bool:
        """Where that is known without a search."""
        return self.source.monotone and self.counterexample("exhaustive") is None

    @property
    def keep_their_ratios(self) -> bool:
        return self.source.keeps_ratios()

    @property
    def keep_their_sum(self) -> bool:
        """For weights that keep their ratios: whether all intersections with weight have the same sum."""
        total = self.source.initial().sum()
        return all(((abs(sums - total) <= 1e-13) | (sums == 0)).all() for _, sums in self._least_sums())

    def normalized(self) -> "Weights":
        if isinstance(self.source, NormalizedSource) or self.are_monotone_and_exhaustive:
            return self
        return replace(self, source=NormalizedSource(self.source))

    def lifted(self) -> "Weights":
        """For a test that raises weights: where all of them are infinitesimal, their ratios still count."""
        source = lifted(self.source)
        return self if source is self.source else replace(self, source=source)

    def listing(self, title: str, show: Callable[[Any], str], values: Callable[[Matrix], Matrix]) -> Listing:
        """A row for each intersection, with ``values(weights)`` for its members."""
        columns = [Column("intersection"), *(Column(name, show) for name in self.names)]
        return Listing(title, columns, partial(self._rows, values), 2 ** len(self.names) - 1)

    def key(self) -> object:
        return self.names, type(self.source), self.source.key()

    def _rows(self, values: Callable[[Matrix], Matrix], start: int, stop: int) -> list[list[Any]]:
        members, weights = self.numbered(np.arange(start, stop))
        cells = values(weights).astype(object)
        cells[~members] = None
        return [[label(flags, self.names), *row] for flags, row in zip(members, cells.tolist(), strict=True)]

    def _least_sums(self) -> Iterator[tuple[Flags, Matrix]]:
        """Intersections and their sums of weights, among which is the least."""
        source = self.source
        if source.monotone or (isinstance(source, NormalizedSource) and source.inner.monotone):
            # Removal never adds to the sum in a graph, so single hypotheses have the least.
            yield np.eye(source.m, dtype=bool), source.alone()
            return
        for numbers, block in self.blocks():
            yield members_of(numbers, source.m), block.sum(axis=1)
