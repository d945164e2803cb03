"""Groups of hypotheses, each with a rule of its own, joined by Bonferroni's inequality."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.fast import _p_values_of_trials
from gmtp.fast._p_values_of_trials import OfTrials
from gmtp.fast._screens import GroupedScreen
from gmtp.intersection._bonferroni import BonferroniRule
from gmtp.intersection._rule import Rule, Traits
from gmtp.method._parametric_tests import joined_p
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights


def joined(groups: Sequence[tuple[Indices, Rule]], m: int) -> Rule:
    """The rule for disjoint groups of columns. Columns in no group get the Bonferroni test."""
    parts = [(columns, rule) for columns, rule in groups if not rule.traits.levels_are_weights]
    if not parts:
        return BonferroniRule()
    rest = np.setdiff1d(np.arange(m), np.concatenate([columns for columns, _ in parts]))
    return _GroupedRule([*parts, (rest, BonferroniRule())] if len(rest) else parts)


class _GroupedRule(Rule):
    """Rejects an intersection if the rule of any group does, on that group's own weights."""

    def __init__(self, parts: list[tuple[Indices, Rule]]) -> None:
        self._parts = parts
        self.traits = Traits(
            has_levels=all(rule.traits.has_levels for _, rule in parts),
            may_refuse=any(rule.traits.may_refuse for _, rule in parts),
            groups=[at[list(group)].tolist() for at, rule in parts for group in rule.traits.groups],
        )
        self.screen = GroupedScreen(self, [(at, rule.screen) for at, rule in parts])

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return joined_p([rule.p_values(p[at], weights[:, at], effort) for at, rule in self._parts])

    def for_trials(self, w: Vector) -> OfTrials:
        groups = [(at, rule.for_trials(w[at])) for at, rule in self._parts if w[at].any()]
        return partial(_p_values_of_trials.joined, groups)

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        """Equation (6)."""
        values, errors = np.empty((2, *weights.shape))
        for at, rule in self._parts:
            values[:, at], errors[:, at] = rule.constants(weights[:, at], alpha, effort)
        return Estimate(values, errors)

    def first(self, p: Vector, weights: Vector, alpha: float) -> int:
        at, rule = self._parts[0]
        if len(self._parts) > 1:
            of_groups = [
                r.p_values(p[c], weights[None, c], Effort.STANDARD).values[0] for c, r in self._parts
            ]
            at, rule = self._parts[int(np.argmin(of_groups))]
        return int(at[rule.first(p[at], weights[at], alpha)])

    def proof(self, weights: Weights) -> str | None:
        return self._parts[0][1].proof(weights) if len(self._parts) == 1 else None

    def refusal(self, weights: Matrix) -> tuple[int, str] | None:
        return min(filter(None, (rule.refusal(weights[:, at]) for at, rule in self._parts)), default=None)
