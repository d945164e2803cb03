"""The estimates among the results of a trial."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gmtp.common._frozen import core_of
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.estimates._estimate_arithmetic import Reading


@dataclass(frozen=True)
class GivenEstimates:
    """It is false if there are none."""

    #: Hypotheses by analyses, with `None` where there is a plain p-value or nothing.
    rows: tuple[tuple[StatedEstimate | None, ...], ...] = ()

    @classmethod
    def among(cls, results: Sequence[Sequence[Any]]) -> "GivenEstimates":
        rows = tuple(tuple(x if isinstance(x, StatedEstimate) else None for x in row) for row in results)
        return cls(rows if any(map(any, rows)) else ())

    def __bool__(self) -> bool:
        return bool(self.rows)

    def given(self, j: int, k: int | None) -> StatedEstimate | None:
        """The estimate of hypothesis j at analysis k, if there is one."""
        if k is None or not self.rows or k >= len(self.rows[j]):
            return None
        return self.rows[j][k]

    def at(self, j: int, k: int | None) -> Reading | None:
        """The core of that."""
        estimate = self.given(j, k)
        return None if estimate is None else core_of(estimate)

    def each(self) -> Iterator[tuple[int, int, Reading]]:
        """The hypothesis and the analysis of each estimate, with the estimate."""
        for j, row in enumerate(self.rows):
            yield from ((j, k, core_of(x)) for k, x in enumerate(row) if x is not None)
