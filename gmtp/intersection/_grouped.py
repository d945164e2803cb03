"""Groups of hypotheses, each with a rule of its own, joined by Bonferroni's inequality."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.intersection._bonferroni import BonferroniRule
from gmtp.intersection._rule import Rule
from gmtp.numerics._with_error import Effort, Estimate, least
from gmtp.weighting._scheme_weights import Weights


def joined(groups: Sequence[tuple[Indices, Rule]], m: int) -> Rule:
    """The rule for disjoint groups of columns. Columns in no group get the Bonferroni test."""
    parts = [(columns, rule) for columns, rule in groups if not rule.levels_are_weights]
    if not parts:
        return BonferroniRule()
    rest = np.setdiff1d(np.arange(m), np.concatenate([columns for columns, _ in parts]))
    return _GroupedRule([*parts, (rest, BonferroniRule())] if len(rest) else parts)


class _GroupedRule(Rule):
    """Rejects an intersection if the rule of any group does, on that group's own weights."""

    def __init__(self, parts: list[tuple[Indices, Rule]]) -> None:
        self._parts = parts
        self.has_levels = all(rule.has_levels for _, rule in parts)
        self.may_refuse = any(rule.may_refuse for _, rule in parts)
        self.covers_bonferroni = all(rule.covers_bonferroni for _, rule in parts)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        """Equation (7): the smallest of the groups' own p-values."""
        return reduce(least, [rule.p_values(p[at], weights[:, at], effort) for at, rule in self._parts])

    def groups(self, m: int) -> list[list[int]]:
        return [at[group].tolist() for at, rule in self._parts for group in rule.groups(len(at))]

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector | None:
        bounds = [rule.upper_bounds(p[at], weights[:, at]) for at, rule in self._parts]
        if all(bound is None for bound in bounds):
            return None
        own = [
            rule.p_values(p[at], weights[:, at], Effort.STANDARD).values if bound is None else bound
            for bound, (at, rule) in zip(bounds, self._parts, strict=True)
        ]
        return np.array(own).min(axis=0)

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        """Equation (6)."""
        values, errors = np.empty((2, *weights.shape))
        for at, rule in self._parts:
            values[:, at], errors[:, at] = rule.constants(weights[:, at], alpha, effort)
        return Estimate(values, errors)

    def first(self, p: Vector, weights: Vector, alpha: float) -> int:
        at, rule = self._parts[0]
        if len(self._parts) > 1:
            own = [r.p_values(p[c], weights[None, c], Effort.STANDARD).values[0] for c, r in self._parts]
            at, rule = self._parts[int(np.argmin(own))]
        return int(at[rule.first(p[at], weights[at], alpha)])

    def proof(self, weights: Weights) -> str | None:
        return self._parts[0][1].proof(weights) if len(self._parts) == 1 else None

    def refusal(self, weights: Matrix) -> tuple[int, str] | None:
        return min(filter(None, (rule.refusal(weights[:, at]) for at, rule in self._parts)), default=None)

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        low, high = np.empty((2, *weights.shape))
        for at, rule in self._parts:
            low[:, at], high[:, at] = rule.bracket(weights[:, at], alpha)
        return low, high

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        rejected, doubts = np.zeros(asked.shape, dtype=bool), 0
        for at, rule in self._parts:
            found, count = rule.rejects(p[:, at], weights[:, at], high[:, at], asked & ~rejected, alpha)
            rejected, doubts = rejected | found, doubts + count
        return rejected, doubts
