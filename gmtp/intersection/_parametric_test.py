"""What the parametric tests share: a joint distribution, and equations (1), (2) and (5)."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.common._types import Indices, Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._joint import Correlation, JointDistribution, as_joint, describe
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.intersection._bonferroni import BonferroniRule
from gmtp.intersection._intersection_test import BoundTest, BuiltIn, Definition
from gmtp.intersection._rule import Rule, least_weighted
from gmtp.intersection._test_structure import Structure, subsets_and_links
from gmtp.numerics import _many_roots
from gmtp.numerics._union import Subset, distinct_rows
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights


class Parametric(BuiltIn):
    """The base of the tests that use a joint distribution of the statistics."""

    joint: JointDistribution | Overlap
    _remarks: tuple[str, ...] = ()

    def __init__(self, joint: JointDistribution | Overlap | Correlation) -> None:
        self._set(joint=joint if isinstance(joint, Overlap) else as_joint(joint))

    @abstractmethod
    def _rule(self, subsets: list[Subset], m: int) -> Rule: ...

    def _own(self, names: Names) -> BoundTest:
        subsets = core_of(as_joint(self.joint)).subsets(names)
        return BoundTest(
            self._rule(subsets, len(names)),
            Model([(subset.indices, subset) for subset in subsets], len(names)),
            [*describe(subsets, names), *self._remarks],
        )

    def _definition(self) -> Definition:
        return replace(super()._definition(), joint=self.joint)

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        subsets, links = subsets_and_links(self.joint, names)
        is_one_group = len(names) > 1 and (bool(links) or shared)
        return Structure([subsets] if is_one_group else [], links)

    def _renamed(self, now: Mapping[str, str]) -> "Parametric":
        def keyed(value: Any) -> Any:
            if not isinstance(value, dict):
                return value
            return {tuple(now[name] for name in group): x for group, x in value.items()}

        joint = self.joint
        if isinstance(joint, Overlap):
            return type(self)(Overlap(keyed(joint.counts)))
        return type(self)(JointDistribution(keyed(joint.correlation), keyed(joint.df), joint.two_sided))

    def _with_overlaps(self, counts: Mapping[frozenset[str], Counts]) -> "Parametric":
        if not isinstance(self.joint, Overlap):
            return self
        return type(self)(
            Overlap({pair: counts.get(frozenset(pair), x) for pair, x in self.joint.counts.items()})
        )

    def _arguments(self) -> tuple[object, ...]:
        return (self.joint,)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.joint!r})"


class CommonRule(Rule):
    """One constant for all subsets. Each part is a subset, with the columns in which it stands."""

    has_levels = covers_bonferroni = True

    def __init__(self, parts: Sequence[tuple[Indices, Subset]]) -> None:
        self._parts = [(columns, subset) for columns, subset in parts if len(columns) > 1]
        self._alone = [columns[0] for columns, _ in parts if len(columns) == 1]

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        """Equation (2): the chance that some ``p_j / w_j`` is at most ``q``, over the total weight.

        With several subsets, that chance is the left side of (5).
        """
        q = least_weighted(p, weights)
        values, errors = np.ones(len(q)), np.zeros(len(q))
        rows = np.flatnonzero(q < np.inf)
        chance, total = self._chance(q[rows, None] * weights[rows], effort), weights[rows].sum(axis=1)
        values[rows] = np.minimum(np.minimum(chance.values / total, q[rows]), 1)
        # A p-value is capped at 1, so an error that stays above the cap cannot change it.
        errors[rows] = np.maximum(chance.errors / total - np.maximum(chance.values / total - 1, 0), 0)
        return Estimate(values, errors)

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector:
        return np.minimum(least_weighted(p, weights), 1)

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        """Equation (5). A union is at least its largest part, which bounds c from above."""
        first, inverse = distinct_rows(weights)
        levels = weights[first] * alpha
        largest = levels[:, self._alone].sum(axis=1) + sum(levels[:, at].max(axis=1) for at, _ in self._parts)
        spare = sum(levels[:, at].sum(axis=1) - levels[:, at].max(axis=1) for at, _ in self._parts)
        most = 1 + spare / np.where(largest > 0, largest, 1)
        rows, noise = np.flatnonzero(most > 1), np.zeros(len(levels))

        def overspent(at: Indices, log_c: Vector, effort: Effort) -> Estimate:
            own = levels[rows[at]]
            chance = self._chance(np.exp(log_c)[:, None] * own, effort)
            noise[rows[at]] = chance.errors / chance.values
            return Estimate(np.log(chance.values / own.sum(axis=1)), noise[rows[at]])

        # The chance is nearly a power of c, so the secant method in logarithms needs about four steps.
        start, slope = np.zeros(len(rows)), np.full(len(rows), 0.93)
        found = _many_roots.solve_integrals(overspent, start, slope, 0, np.log(most[rows]), effort)
        c, errors = np.ones(len(levels)), np.zeros(len(levels))
        c[rows] = np.clip(np.exp(found.x), 1, most[rows])
        errors[rows] = c[rows] * (noise[rows] + abs(found.residual) / 4) / np.minimum(found.slope, 1)
        return Estimate(*(np.repeat(x[inverse, None], weights.shape[1], axis=1) for x in (c, errors)))

    def proof(self, weights: Weights) -> str | None:
        if weights.keep_their_ratios and weights.keep_their_sum:
            return "the weights keep their ratios and their sum as hypotheses leave"
        return None

    def _chance(self, levels: Matrix, effort: Effort) -> Estimate:
        """The sum over the subsets of the chance that some p-value reaches its level."""
        levels = np.minimum(levels, 1)
        values, errors = levels[:, self._alone].sum(axis=1), np.zeros(len(levels))
        with progress("Integrating", len(self._parts)) as advance:
            for columns, subset in self._parts:
                union = subset.union(levels[:, columns], effort)
                values, errors = values + union.values, errors + union.errors
                advance(1)
        return Estimate(values, errors)


def common_rule(subsets: list[Subset], m: int) -> CommonRule | BonferroniRule:
    """The rule with one constant; Bonferroni's if every subset is a single hypothesis."""
    return BonferroniRule() if len(subsets) == m else CommonRule([(s.indices, s) for s in subsets])
