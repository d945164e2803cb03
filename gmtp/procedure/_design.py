"""What every procedure is behind its public class: hypotheses, weights, a test, alpha and its sides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from gmtp.common._frozen import Uncached
from gmtp.common._types import Flags, Matrix, Names, Sides, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.fast._table_deciders import Decider
from gmtp.intersection._intersection_test import BoundTest, IntersectionTest, bind, renamed
from gmtp.intersection._rule import Rule, Traits
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._design_description import Description
from gmtp.procedure._design_planning import Planning
from gmtp.weighting._scheme_weights import Weights


class FileMark(NamedTuple):
    """The name of a file, and the SHA-256 of what was read from it."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Design(Uncached, ABC):
    """What a decision needs. `planning`, `description` and `traits` serve those who ask for more."""

    scheme: Weights
    test: IntersectionTest
    alpha: float
    #: Whether the p-values are to be two-sided, if the user said so beside the test.
    stated_two_sided: Sides | None = None
    file: FileMark | None = None

    #: Whether a rejection can change the levels of the other hypotheses.
    passes_weight: ClassVar[bool] = True

    @property
    def names(self) -> Names:
        return self.scheme.names

    @property
    def count(self) -> int:
        """The number of analyses."""
        return 1

    @property
    @abstractmethod
    def weights(self) -> Weights:
        """The local weights that the test works with: the scheme's own, or for Xie's test raised ones."""

    @property
    @abstractmethod
    def model(self) -> Model:
        """What the test assumes of the statistics at their last looks."""

    @property
    @abstractmethod
    def traits(self) -> Traits: ...

    @property
    @abstractmethod
    def description(self) -> Description["Design"]: ...

    @property
    def planning(self) -> Planning["Design"]:
        return Planning(self)

    @cached_property
    def two_sided(self) -> Sides | None:
        """What the design says of its p-values. If one group of its test is two-sided, so is the rest."""
        if self.stated_two_sided is not None:
            return self.stated_two_sided
        sides = set(self.model.two_sided[self.model.covered].tolist())
        return sides.pop() if len(sides) == 1 else None

    @property
    def sides(self) -> Flags:
        """For each hypothesis, whether an effect in either direction rejects it."""
        if self.stated_two_sided is not None:
            return np.full(len(self.names), self.stated_two_sided is True)
        return np.where(self.model.covered, self.model.two_sided, bool(self.two_sided))

    @property
    def for_benefit(self) -> bool:
        """Whether its p-values are two-sided, and only those of a benefit can reject."""
        return self.stated_two_sided == "benefit"

    def tails_of(self, j: int) -> int:
        """2 if the levels of hypothesis j are two-sided, and so twice the one-sided ones. Else 1."""
        return 2 if self.for_benefit or self.sides[j] else 1

    @property
    def scale(self) -> int:
        """2 if this is a one-sided test that users see as two-sided, and else 1.

        That is the one conversion of sides. P-values and alpha are divided by it on their way into the
        mathematics, and levels and adjusted p-values are multiplied by it on their way out.
        """
        return 2 if self.for_benefit else 1

    @property
    def level(self) -> float:
        """The alpha of the mathematics."""
        return self.alpha / self.scale

    def renamed(self, names: Names) -> Self:
        """The same design, with other names for its hypotheses."""
        graph = None if self.scheme.graph is None else self.scheme.graph.renamed(names)
        test = renamed(self.test, dict(zip(self.names, names, strict=True)))
        return replace(self, scheme=replace(self.scheme, names=names, graph=graph), test=test)

    def check_scheme(self) -> None:
        """Refuse weights that the test cannot take."""
        return None

    def check_can_change(self, what: str) -> None:
        """Refuse ``what``, such as "another graph", if a trial has used some of its boundaries already."""
        return None

    def settings(self) -> object:
        """What sets it apart from other designs with its scheme and test."""
        return self.alpha, self.stated_two_sided


class SingleStage(Design):
    """A design with one analysis, at which each hypothesis has all its information."""

    @abstractmethod
    def decide(self, p: Vector, method: str = "auto") -> tuple[Adjustment, str]:
        """The adjusted p-values of one trial, and why they were found in that way."""

    @abstractmethod
    def constants(self, weights: Matrix) -> Matrix:
        """The constant c of each hypothesis, in the intersections with these weights."""

    @abstractmethod
    def decider(self, trials: int) -> Decider:
        """The quickest function that decides about this many trials, whose p-values are over `scale`."""

    def levels(self, weights: Matrix) -> Matrix:
        """The local levels ``c * w * alpha``, in the intersections with these weights."""
        return self.constants(weights) * weights * self.alpha

    @cached_property
    def bound(self) -> BoundTest:
        """The test, bound to these hypotheses."""
        return bind(self.test, self.names)

    @property
    def rule(self) -> Rule:
        return self.bound.rule

    @property
    def traits(self) -> Traits:
        return self.rule.traits

    @property
    def model(self) -> Model:
        return self.bound.model

    @cached_property
    def weights(self) -> Weights:
        return self.scheme.lifted() if self.traits.raises_weights else self.scheme
