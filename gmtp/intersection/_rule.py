"""A test that is bound to its hypotheses. A procedure asks it what it can do, never what it is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.fast._p_values_of_trials import OfTrials
from gmtp.fast._screens import Screen
from gmtp.method._bonferroni_test import weighted
from gmtp.method._mixture_test import Gate
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights


@dataclass(frozen=True)
class Traits:
    """What those who describe a test need to know of it."""

    #: Whether it rejects exactly if some p-value reaches a local level.
    has_levels: bool = True
    #: Whether those levels are ``w * alpha``.
    levels_are_weights: bool = False
    #: Whether it raises the weights of each intersection to sum to 1.
    raises_weights: bool = False
    #: Whether the weights say more to it than who is in the intersection. A mixture shares out alpha itself.
    uses_weights: bool = True
    #: Whether there are weights that it cannot take.
    may_refuse: bool = False
    #: The sets of hypotheses whose levels may depend on each other's weights.
    groups: Sequence[Sequence[int]] = ()
    #: What it allows that its user probably does not mean.
    cautions: Sequence[str] = ()


class Rule(ABC):
    """How a test decides. Throughout, ``weights`` has a row for each intersection, with 0 outside it."""

    traits: Traits
    #: For many intersections or many trials.
    screen: Screen
    #: Hypotheses that may be rejected only after others, whatever the closure says.
    gates: Sequence[Gate] = ()

    @abstractmethod
    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate: ...

    def for_trials(self, w: Vector) -> OfTrials:
        """A function that gives the p-value of one intersection, which has weight, in many trials."""
        return partial(self._trial_by_trial, w)

    def _trial_by_trial(self, w: Vector, p: Matrix) -> Vector:
        return np.array([self.p_values(row, w[None], Effort.STANDARD).values[0] for row in p])

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        """The constant ``c`` of each hypothesis in each intersection. Only for a rule that has levels."""
        raise NotImplementedError

    def levels(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        c = self.constants(weights, alpha, effort)
        return Estimate(c.values * weights * alpha, c.errors * weights * alpha)

    def levels_by_rank(self, p: Vector, weights: Vector, alpha: float) -> Vector:
        """For a rule that uses no weights: what each p-value is compared with in one intersection."""
        raise NotImplementedError

    def first(self, p: Vector, weights: Vector, alpha: float) -> int:
        """In one intersection, a hypothesis that reaches its level if any does."""
        return int(weighted(p, weights).argmin())

    def proof(self, weights: Weights) -> str | None:
        """Why condition (8) holds on this scheme at every alpha, if that can be said without a search."""
        return None

    def refusal(self, weights: Matrix) -> tuple[int, str] | None:
        """The first row that this test cannot take, and why."""
        return None

    def within_share(self) -> "Rule":
        """The form of this test that spends no more than ``alpha`` times the sum of the weights."""
        return self
