"""A parametric group in one trial: the distribution of its looks, and the boundaries solved so far."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from gmtp.common._frozen import Uncached
from gmtp.common._progress import progress
from gmtp.common._types import Matrix, Names, Vector
from gmtp.distribution._overlap import Links
from gmtp.method._constant import (
    Constant,
    Probability,
    boundaries,
    largest_constant,
    next_constant,
    shared_spending,
)
from gmtp.method._parametric_tests import crossing_probability
from gmtp.numerics._union import Subset, distinct_rows
from gmtp.numerics._with_error import Estimate, check_numbers
from gmtp.sequential._correlation_of_looks import Contrasts, checked_correlation
from gmtp.sequential._schedule import Schedule, bonferroni_levels

_MOST_REMEMBERED = 4096  # sets of levels


class GroupBoundaries:
    """The boundaries of a group's members in one intersection, as members by analyses.

    They lie between ``lowest`` and ``highest``, which need no integral. An analysis is solved when it is
    first asked for.
    """

    def __init__(self, base: Matrix, spent: Vector, probability: Probability | None) -> None:
        """Without a ``probability``, the base boundaries are final."""
        self.lowest = self.highest = check_numbers(base)
        self._spent, self._probability = spent, probability
        self._constants: tuple[Constant, ...] = ()
        if probability:
            self.highest = boundaries(base, list(map(largest_constant, base.T, spent)))

    def solved(self, count: int) -> Estimate:
        """The boundaries at the first ``count`` analyses, with their numerical errors."""
        base, constants = self.lowest[:, :count], self._constants
        if self._probability is None:
            return Estimate.exact(base)
        while len(constants) < count:
            constants = (*constants, next_constant(self.lowest, self._spent, constants, self._probability))
            self._constants = constants
        values, errors, _ = zip(*constants[:count], strict=True)
        return Estimate(boundaries(base, values), base * errors)

    def at(self, member: int, analysis: int) -> tuple[float, float]:
        """One boundary, and its numerical error."""
        values, errors = self.solved(analysis + 1)
        return float(values[member, analysis]), float(errors[member, analysis])


class Group(Uncached):
    """Hypotheses whose boundaries are raised by one constant at each analysis."""

    def __init__(
        self,
        subsets: list[list[int]],
        schedules: Sequence[Schedule],
        links: Links,
        names: Names,
        shared: bool,
        count: int,
        contrasts: Contrasts,
    ) -> None:
        self.columns = [j for subset in subsets for j in subset]
        self.shared = shared
        self._schedules = [schedules[j] for j in self.columns]
        self._subsets, self._count, self._trial = subsets, count, (schedules, links, names, contrasts)
        self._parts: dict[int, list[tuple[list[int], list[int], Subset]]] = {}

    def parts(self, analysis: int) -> list[tuple[list[int], list[int], Subset]]:
        """For each subset: the hypothesis and analysis of each statistic so far, and their distribution."""
        if analysis not in self._parts:
            so_far = (checked_correlation(subset, analysis, *self._trial) for subset in self._subsets)
            self._parts[analysis] = [
                (
                    [self.columns.index(j) for j, _ in cells],
                    [k for _, k in cells],
                    Subset(np.arange(len(cells)), matrix, None, False),
                )
                for cells, matrix in so_far
                if cells
            ]
        return self._parts[analysis]

    def boundaries(self, levels: Vector) -> GroupBoundaries:
        """The boundaries where the members have these levels. Decisions and tables both come from here."""
        return self._remembered(tuple(levels.tolist()))

    def levels(self, weights: Matrix, alpha: float, count: int) -> Estimate:
        """Intersections by members by the first ``count`` analyses, with 0 where there is no look."""
        first, inverse = distinct_rows(weights)
        values, errors = np.zeros((2, len(first), len(self.columns), count))
        with progress("Nominal levels", len(first)) as advance:
            for row, distinct in enumerate(weights[first]):
                values[row], errors[row] = self.boundaries(distinct * alpha).solved(count)
                advance(1)
        return Estimate(values[inverse], errors[inverse])

    def by_shared_spending(self, levels: Matrix) -> tuple[Matrix, Matrix]:
        """For each row of levels: the base boundaries, and what may be spent by each analysis."""
        analyses = range(self._count)
        times = np.array([[schedule.time_by(k) for k in analyses] for schedule in self._schedules])
        looks = np.array([[k in schedule.analyses for k in analyses] for schedule in self._schedules])
        base, spent = shared_spending(levels, times, self._schedules[0].boundaries.f.spent)
        return base * looks, spent

    @cached_property
    def _remembered(self) -> Callable[[tuple[float, ...]], GroupBoundaries]:
        return lru_cache(_MOST_REMEMBERED)(self._unsolved)

    def _unsolved(self, member_levels: tuple[float, ...]) -> GroupBoundaries:
        levels = np.array([member_levels])
        is_raised = np.count_nonzero(levels) > 1
        if self.shared and is_raised:
            base, spent = self.by_shared_spending(levels)
        else:
            base = bonferroni_levels(self._schedules, levels, self._count)
            spent = np.sum(
                [s.spent(levels[:, j], self._count) for j, s in enumerate(self._schedules)], axis=0
            )
        return GroupBoundaries(base[0], spent[0], self._probability if is_raised else None)

    def _probability(self, boundaries: Matrix) -> Estimate:
        """The left side of (5), for rows of boundaries by member and then by the analyses so far."""
        so_far = boundaries.shape[1] // len(self.columns)
        unions = [
            (np.multiply(members, so_far) + looks, subset.union)
            for members, looks, subset in self.parts(so_far - 1)
        ]
        return crossing_probability(unions, boundaries)
