"""A test that is bound to its hypotheses. A procedure asks it what it can do, never what it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gmtp.common._reaching import cutoffs, reaches, ties
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights

#: Work is skipped only on the strength of this multiple of an error bound.
MARGIN = 2


class Gate(NamedTuple):
    """A hypothesis waits for all of some others, or for one of them."""

    waiting: int
    keepers: list[int]
    needs_all: bool


class Rule(ABC):
    """How a test decides. Throughout, ``weights`` has a row for each intersection, with 0 outside it."""

    #: Whether it rejects exactly if some p-value reaches a local level.
    has_levels = False
    #: Whether those levels are ``w * alpha``.
    levels_are_weights = False
    #: Whether `refusal` can ever find a row.
    may_refuse = False
    #: Whether it raises the weights of each intersection to sum to 1.
    raises_weights = False
    #: Whether the weights say more to it than who is in the intersection.
    uses_weights = True
    #: Whether it compares each p-value with alpha times the weights of all that are no larger.
    sums_weights = False
    #: Whether it rejects wherever the Bonferroni test does.
    covers_bonferroni = False
    #: Hypotheses that may be rejected only after others, whatever the closure says.
    gates: Sequence[Gate] = ()
    #: What the test allows that its user probably does not mean.
    cautions: Sequence[str] = ()

    @abstractmethod
    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate: ...

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector | None:
        """Bounds on the p-values, if there are any that cost much less than the p-values do."""
        return None

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        """The constant ``c`` of each hypothesis in each intersection. Only for a rule that has levels."""
        raise NotImplementedError

    def levels(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        c = self.constants(weights, alpha, effort)
        return Estimate(c.values * weights * alpha, c.errors * weights * alpha)

    def groups(self, m: int) -> list[list[int]]:
        """Among its ``m`` hypotheses, the sets whose levels may depend on each other's weights."""
        return [] if self.levels_are_weights else [list(range(m))]

    def first(self, p: Vector, weights: Vector, alpha: float) -> int:
        """In one intersection, a hypothesis that reaches its level if any does."""
        return int(weighted(p, weights).argmin())

    def proof(self, weights: Weights) -> str | None:
        """Why condition (8) holds on this scheme at every alpha, if that can be said without a search."""
        return None

    def refusal(self, weights: Matrix) -> tuple[int, str] | None:
        """The first row that this test cannot take, and why."""
        return None

    def rank_factors(self, rank: Indices, size: Indices) -> Matrix | None:
        """For a step-up test on equal weights: the level of the p-value of each rank, from 1, over alpha."""
        return None

    def own_levels(self, p: Vector, weights: Vector, alpha: float) -> Vector:
        """For a rule that uses no weights: what each p-value is compared with in one intersection."""
        raise NotImplementedError

    def within_share(self) -> "Rule":
        """The form of this test that spends no more than ``alpha`` times the sum of the weights."""
        return self

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        """Low and high levels: it rejects if a p-value reaches a low one, and only if one reaches a high."""
        levels, errors = self.levels(weights, alpha, Effort.ROUGH)
        return np.maximum(levels - MARGIN * errors, 0), levels + MARGIN * errors

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        """For trials by intersections: the ``asked`` cells that it rejects, and how many stay in doubt.

        No p-value in an asked cell reaches its low level.
        """
        asked = asked & some_reach(p, high)
        rejected, doubts = np.zeros(asked.shape, dtype=bool), 0
        for i in np.flatnonzero(asked.any(axis=1)):
            found = self.settled_p_values(p[i], weights[asked[i]], alpha)
            rejected[i, asked[i]] = reaches(found.values, alpha)
            doubts += bool(in_doubt(found, alpha).any())
        return rejected, doubts

    def settled_p_values(self, p: Vector, weights: Matrix, alpha: float) -> Estimate:
        return settle(lambda rows, effort: self.p_values(p, weights[rows], effort), alpha)


def weighted(p: Vector, weights: Matrix) -> Matrix:
    """``p_j / w_j``, which is infinite without weight, even for p = 0."""
    with np.errstate(all="ignore"):
        return np.fmin(p / weights, np.inf)


def least_weighted(p: Vector, weights: Matrix) -> Vector:
    """The least ``p_j / w_j`` of each intersection: ``q_J`` of Xi et al. (2017)."""
    with np.errstate(all="ignore"):
        return np.fmin.reduce(p / weights, axis=1, initial=np.inf)


def some_reach(p: Matrix, levels: Matrix) -> Flags:
    """For trials by intersections, whether some p-value reaches its level."""
    cuts = np.ascontiguousarray(cutoffs(levels).T)
    return np.logical_or.reduce(np.ascontiguousarray(p.T)[:, :, None] <= cuts[:, None, :])


def settle(evaluate: Callable[[Indices | slice, Effort], Estimate], alpha: float) -> Estimate:
    """P-values, refined where their error could carry them across alpha.

    A value that equals alpha is kept, so that an alpha set to an adjusted p-value rejects.
    """
    found = evaluate(slice(None), Effort.STANDARD)
    if found.errors.any():
        near = abs(found.values - alpha) <= MARGIN * found.errors
        if len(rows := np.flatnonzero(near & found.sampled & ~ties(found.values, alpha))):
            found.values[rows], found.errors[rows] = evaluate(rows, Effort.REFINED)
    return found


def in_doubt(found: Estimate, alpha: float) -> Flags:
    """Where the numerical error reaches across alpha, unless the value is alpha but for rounding."""
    return (abs(found.values - alpha) < found.errors) & (found.sampled | ~ties(found.values, alpha))
