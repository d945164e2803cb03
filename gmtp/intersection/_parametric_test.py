"""What the parametric tests share: a joint distribution, and the rule with one constant."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.common._types import Indices, Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._joint import Correlation, JointDistribution, as_joint, describe
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.fast import _p_values_of_trials
from gmtp.fast._many_constants import many_constants
from gmtp.fast._p_values_of_trials import OfTrials
from gmtp.fast._screens import ParametricScreen
from gmtp.intersection._bonferroni import BonferroniRule
from gmtp.intersection._intersection_test import BoundTest, BuiltIn, Definition
from gmtp.intersection._rule import Rule, Traits
from gmtp.intersection._test_structure import Structure, contrasts_in, subsets_and_links
from gmtp.method._parametric_tests import constant, crossing_probability, parametric_p
from gmtp.numerics._union import Subset, distinct_rows
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights

#: The intersections of six hypotheses. For more, or for a simulation, the constants are solved side by side.
_MOST_PLAIN = 63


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
        return Structure([subsets] if is_one_group else [], links, contrasts=contrasts_in(self.joint, links))

    def _renamed(self, now: Mapping[str, str]) -> "Parametric":
        def keyed(value: Any) -> Any:
            if not isinstance(value, dict):
                return value
            return {tuple(now[name] for name in group): x for group, x in value.items()}

        joint = self.joint
        if isinstance(joint, Overlap):
            return type(self)(Overlap(keyed(joint.counts), of_contrasts=joint.of_contrasts))
        return type(self)(JointDistribution(keyed(joint.correlation), keyed(joint.df), joint.two_sided))

    def _with_overlaps(self, counts: Mapping[frozenset[str], Counts]) -> "Parametric":
        if not isinstance(self.joint, Overlap):
            return self
        pairs = {pair: counts.get(frozenset(pair), x) for pair, x in self.joint.counts.items()}
        return type(self)(Overlap(pairs, of_contrasts=self.joint.of_contrasts))

    def _arguments(self) -> tuple[object, ...]:
        return (self.joint,)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.joint!r})"


class CommonRule(Rule):
    """One constant for all subsets. Each part is a subset, with the columns in which it stands."""

    def __init__(self, parts: Sequence[tuple[Indices, Subset]]) -> None:
        self._parts = parts
        m = sum(len(columns) for columns, _ in parts)
        self.traits, self.screen = Traits(groups=[range(m)]), ParametricScreen(self)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return parametric_p(p, weights, partial(self._probability, effort=effort))

    def for_trials(self, w: Vector) -> OfTrials:
        return _p_values_of_trials.Parametric(w, partial(self._probability, effort=Effort.STANDARD))

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        first, inverse = distinct_rows(weights)
        if effort is Effort.ROUGH or len(first) > _MOST_PLAIN:
            subsets = [columns for columns, _ in self._parts]
            values, errors = many_constants(weights[first] * alpha, subsets, self._probability, effort)
        else:
            solved = [constant(w, alpha, partial(self._probability, effort=effort)) for w in weights[first]]
            values, errors = np.array([c.value for c in solved]), np.array([c.error for c in solved])
        return Estimate(*(np.repeat(x[inverse, None], weights.shape[1], axis=1) for x in (values, errors)))

    def proof(self, weights: Weights) -> str | None:
        if weights.keep_their_ratios and weights.keep_their_sum:
            return "the weights keep their ratios and their sum as hypotheses leave"
        return None

    @progress("Integrating", None)
    def _probability(self, levels: Matrix, effort: Effort) -> Estimate:
        unions = [(columns, partial(subset.union, effort=effort)) for columns, subset in self._parts]
        return crossing_probability(unions, levels)


def common_rule(subsets: list[Subset], m: int) -> CommonRule | BonferroniRule:
    """The rule with one constant; Bonferroni's if every subset is a single hypothesis."""
    return BonferroniRule() if len(subsets) == m else CommonRule([(s.indices, s) for s in subsets])
