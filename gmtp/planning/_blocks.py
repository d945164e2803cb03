"""Trials in blocks. Each block has a random stream of its own, so any split of the work gives one answer."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from itertools import islice
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.distribution._subset import distinct_rows
from gmtp.planning._truth import Truth
from gmtp.procedure._deciders import Decider, TableDecider

_IN_FLIGHT = 512  # tasks whose results may wait at one time


class Patterns(NamedTuple):
    """The distinct rows of decisions in a block, for all designs side by side, and how often each came."""

    rejected: Flags
    counts: Indices


def block_size(m: int) -> int:
    return min(2**16, 2**19 // m)


class Drawn(NamedTuple):
    """A block that is drawn where it is needed."""

    truth: Truth
    noncentrality: Vector
    seed: int
    number: int
    trials: int

    def draw(self) -> Matrix:
        stream = np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(self.number,)))
        return self.truth.draw(self.noncentrality, self.trials, np.random.Generator(stream))


class Task:
    """Some blocks, and each design's decider with the columns of its hypotheses. It holds no criterion."""

    def __init__(self, deciders: Sequence[tuple[Decider, Indices]], blocks: Sequence[Drawn | Matrix]) -> None:
        self._deciders, self._blocks = deciders, blocks

    def run(self) -> list[Patterns]:
        return [_patterns(np.concatenate(list(self._decisions(block)))) for block in self._blocks]

    def _decisions(self, block: Drawn | Matrix) -> Iterator[Flags]:
        """For each design, a row for each hypothesis and a column for each trial."""
        scored = [d.on_scores for d, _ in self._deciders if isinstance(d, TableDecider)]
        deciders: Sequence[Decider] = [decider for decider, _ in self._deciders]
        if not isinstance(block, Drawn):
            values = block.T
        elif block.truth.are_one_sided_normal and len(scored) == len(deciders):
            values, deciders = -block.draw(), scored
        else:
            values = block.truth.p_values(block.draw(), block.noncentrality)
        for decider, (_, columns) in zip(deciders, self._deciders, strict=True):
            yield decider(values[columns].T)[0].T[np.argsort(columns)]


def _patterns(columns: Flags) -> Patterns:
    if len(columns) > 16:
        first, inverse = distinct_rows(np.packbits(columns.T, axis=1))
        return Patterns(columns.T[first], np.bincount(inverse))
    codes = np.zeros(columns.shape[1], dtype=np.uint16)
    for bit, column in enumerate(columns):
        codes |= column * np.uint16(1 << bit)
    counts = np.bincount(codes)
    seen = np.flatnonzero(counts)
    return Patterns(seen[:, None] >> np.arange(len(columns)) & 1 > 0, counts[seen])


def run(
    deciders: Sequence[tuple[Decider, Indices]],
    blocks: Iterable[Drawn | Matrix],
    count: int,
    executor: Executor | None,
) -> Generator[Patterns, None, None]:
    """The patterns of each of ``count`` blocks, in order."""
    source, size = iter(blocks), 1 if executor is None else min(16, 1 + count // 64)
    tasks = (Task(deciders, some) for some in iter(lambda: list(islice(source, size)), []))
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
