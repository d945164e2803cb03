"""Cheap bounds on what a test decides, by which most intersections and most trials need no p-value.

Each screen gives the decisions of its test's own p-values, which are those of `gmtp.method`.
"""

from collections.abc import Callable, Sequence

import numpy as np

from gmtp.common._reaching import cutoffs, least_weight, reaches
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.fast._interfaces import Test
from gmtp.method._bonferroni_test import bonferroni_p
from gmtp.method._mixture_test import Family, levels
from gmtp.method._parametric_tests import exhausting_divisor
from gmtp.method._simes_test import Shares
from gmtp.numerics._with_error import MARGIN, Effort, Estimate, in_doubt, refined_near


class Screen:
    """For any test with local levels. Throughout, ``weights`` has a row for each intersection."""

    #: Whether the test compares each p-value with alpha times the weights of all that are no larger.
    sums_weights = False
    #: Whether it rejects wherever the Bonferroni test does.
    covers_bonferroni = False

    def __init__(self, test: Test) -> None:
        self.test = test

    def p_values(self, p: Vector, weights: Matrix, alpha: float) -> Estimate:
        """Those of the test, refined where their error could carry them across alpha."""
        return refined_near(alpha, lambda rows, effort: self.test.p_values(p, weights[rows], effort))

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector | None:
        """Bounds on the p-values, if there are any that cost much less than the p-values do."""
        return None

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        """Low and high levels: it rejects if a p-value reaches a low one, and only if one reaches a high."""
        values, errors = self.test.levels(weights, alpha, Effort.ROUGH)
        return np.maximum(values - MARGIN * errors, 0), values + MARGIN * errors

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        """For trials by intersections: the ``asked`` cells that it rejects, and how many stay in doubt.

        No p-value in an asked cell reaches its low level.
        """
        asked = asked & some_reach(p, high)
        rejected, doubts = np.zeros(asked.shape, dtype=bool), 0
        for i in np.flatnonzero(asked.any(axis=1)):
            p_values = self.p_values(p[i], weights[asked[i]], alpha)
            rejected[i, asked[i]] = reaches(p_values.values, alpha)
            doubts += bool(in_doubt(p_values, alpha).any())
        return rejected, doubts

    def rank_factors(self, rank: Indices, size: Indices) -> Matrix | None:
        """For a step-up test on equal weights: the level of the p-value of each rank, from 1, over alpha."""
        return None


class NoScreen(Screen):
    """For a user's test without levels, of which nothing is known."""

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        return np.broadcast_to(0.0, weights.shape), np.broadcast_to(1.0, weights.shape)


class BonferroniScreen(Screen):
    covers_bonferroni = True

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        exact = weights * alpha
        return exact, exact


class ParametricScreen(Screen):
    """A parametric p-value is at most that of Bonferroni."""

    covers_bonferroni = True

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector:
        return bonferroni_p(p, weights)


class ExhaustiveScreen(ParametricScreen):
    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector:
        return bonferroni_p(p, weights / exhausting_divisor(weights))


class RankScreen(Screen):
    """For the tests of Simes and Hochberg, whose levels lie between ``w_j alpha`` and all of the share."""

    covers_bonferroni = True

    def __init__(
        self, test: Test, shares: Shares, by_rank: Callable[[Indices, Indices], Matrix], *, sums_weights: bool
    ) -> None:
        super().__init__(test)
        self._shares, self._by_rank, self.sums_weights = shares, by_rank, sums_weights

    def rank_factors(self, rank: Indices, size: Indices) -> Matrix:
        return self._by_rank(rank, size)

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        return weights * alpha, (weights > 0) * (weights.sum(axis=1, keepdims=True) * alpha)

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        # A hypothesis without weight needs no mask: if it passes, so does the one below it that has weight.
        tested = p.T[(high > 0).any(axis=0), :, None]
        at_most = (p <= tested).astype(float).reshape(-1, p.shape[1])
        shares = self._shares(at_most, weights).reshape(len(tested), *asked.shape)
        return np.logical_or.reduce(shares >= least_weight(tested, alpha)) & asked, 0


class MixtureScreen(Screen):
    """The level of a p-value lies between those of the first and the last rank in its family."""

    def __init__(self, test: Test, families: Callable[[Matrix], list[Family]], component: str) -> None:
        super().__init__(test)
        self._families, self._component = families, component

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        low, high = np.empty((2, *weights.shape))
        for family in self._families(weights):
            for ends, rank in ((low, 1), (high, np.maximum(family.tested.sum(axis=0), 1))):
                ends[:, family.columns] = (alpha * family.tested * family.level(self._component, rank)).T
        return low, high

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        rejected = np.zeros(asked.shape, dtype=bool)
        for j, level in levels(p, self._families(weights), self._component):
            rejected |= reaches(p[:, [j]], alpha * level)
        return rejected & asked, 0


class GroupedScreen(Screen):
    """For groups of columns, each with a test of its own."""

    def __init__(self, test: Test, parts: Sequence[tuple[Indices, Screen]]) -> None:
        super().__init__(test)
        self._parts = parts
        self.covers_bonferroni = all(screen.covers_bonferroni for _, screen in parts)

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector | None:
        bounds = [screen.upper_bounds(p[at], weights[:, at]) for at, screen in self._parts]
        if all(bound is None for bound in bounds):
            return None
        of_groups = [
            screen.test.p_values(p[at], weights[:, at], Effort.STANDARD).values if bound is None else bound
            for bound, (at, screen) in zip(bounds, self._parts, strict=True)
        ]
        return np.array(of_groups).min(axis=0)

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        low, high = np.empty((2, *weights.shape))
        for at, screen in self._parts:
            low[:, at], high[:, at] = screen.bracket(weights[:, at], alpha)
        return low, high

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        rejected, doubts = np.zeros(asked.shape, dtype=bool), 0
        for at, screen in self._parts:
            by_group, count = screen.rejects(p[:, at], weights[:, at], high[:, at], asked & ~rejected, alpha)
            rejected, doubts = rejected | by_group, doubts + count
        return rejected, doubts


def some_reach(p: Matrix, levels: Matrix) -> Flags:
    """For trials by intersections, whether some p-value reaches its level."""
    cuts = np.ascontiguousarray(cutoffs(levels).T)
    return np.logical_or.reduce(np.ascontiguousarray(p.T)[:, :, None] <= cuts[:, None, :])
