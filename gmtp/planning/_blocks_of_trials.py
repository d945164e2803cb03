"""Trials in blocks. Each block has a random stream of its own, so any split of the work gives one answer."""

from collections import deque
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor, Future
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.numerics._union import distinct_rows
from gmtp.planning._simulated_design import SimulatedDesign
from gmtp.planning._true_distribution import TrueDistribution

_IN_FLIGHT = 512  # tasks whose results may wait at one time


class Patterns(NamedTuple):
    """The distinct rows of decisions in a block, for all designs side by side, and how often each came."""

    rejected: Flags
    counts: Indices


def block_size(m: int) -> int:
    """The number of trials in a block, for ``m`` statistics in each trial."""
    return min(2**16, 2**19 // m)


class Drawn(NamedTuple):
    """The recipe for a block of trials, so that the worker that needs them can draw them."""

    distribution: TrueDistribution
    noncentrality: Vector
    seed: int
    number: int
    trials: int

    def draw(self) -> Matrix:
        stream = np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(self.number,)))
        return self.distribution.draw(self.noncentrality, self.trials, np.random.Generator(stream))


#: A block of trials, with the designs that test it.
Block: TypeAlias = tuple[Sequence[SimulatedDesign], Drawn | Matrix]


class Task:
    """Some blocks of trials, with the designs that test them. It holds no function of the user's."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = blocks

    def run(self) -> list[Patterns]:
        return [patterns(self._flags(*block)) for block in self._blocks]

    def _flags(self, designs: Sequence[SimulatedDesign], block: Drawn | Matrix) -> Flags:
        """The decisions of all designs, with a column for each trial of the block."""
        if not isinstance(block, Drawn):
            return np.concatenate([design(block.T, are_scores=False) for design in designs])
        z = block.draw()
        if block.distribution.are_one_sided_normal:
            scores = np.negative(z, out=z)
            return np.concatenate([design(scores, are_scores=True) for design in designs])
        p = block.distribution.p_values(z, block.noncentrality)
        return np.concatenate([design(p, are_scores=False, z=z) for design in designs])


def patterns(columns: Flags) -> Patterns:
    """The distinct columns of decisions and their counts, so that a criterion sees each only once."""
    if len(columns) > 64:
        first, inverse = distinct_rows(np.packbits(columns.T, axis=1))
        return Patterns(columns.T[first], np.bincount(inverse))
    kind = np.min_scalar_type(2 ** max(len(columns), 16) - 1).type
    codes = np.zeros(columns.shape[1], dtype=kind)
    for bit, column in enumerate(columns):
        codes |= column * kind(1 << bit)
    if len(columns) > 16:
        seen, counts = np.unique(codes, return_counts=True)
    else:
        seen = np.flatnonzero(counts := np.bincount(codes))
        counts = counts[seen]
    return Patterns(seen[:, None] >> np.arange(len(columns), dtype=kind) & 1 > 0, counts)


def run(blocks: Iterable[Block], count: int, executor: Executor | None) -> Generator[Patterns, None, None]:
    """The patterns of each of ``count`` blocks, in order."""
    remaining = iter(blocks)
    size = 1 if executor is None else min(16, 1 + count // 64)
    tasks = (Task(some) for some in iter(lambda: list(islice(remaining, size)), []))
    if executor is None:
        for task in tasks:
            yield from task.run()
        return
    waiting: deque[Future[list[Patterns]]] = deque()
    try:
        for task in tasks:
            waiting.append(executor.submit(Task.run, task))
            while waiting and (len(waiting) >= _IN_FLIGHT or waiting[0].done()):
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
