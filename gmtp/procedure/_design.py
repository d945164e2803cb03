"""The plain objects behind procedures: the mathematics, with no words and no pictures."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gmtp.common._boundary import as_reported, reaches
from gmtp.common._errors import InputError
from gmtp.common._frozen import Uncached
from gmtp.common._types import Flags, Matrix, Names, Vector
from gmtp.distribution._estimate import Estimate
from gmtp.intersection._base import BoundTest, IntersectionTest, bind
from gmtp.intersection._rule import Rule
from gmtp.procedure._deciders import Decider
from gmtp.weighting._weights import Weights


class FileMark(NamedTuple):
    """The name of a file, and the SHA-256 of what was read from it."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Design(Uncached):
    """What every procedure has, with or without interim analyses."""

    scheme: Weights
    test: IntersectionTest
    alpha: float
    #: Whether the p-values are to be two-sided, if the user said so beside the test.
    stated_two_sided: bool | None = None
    file: FileMark | None = None

    @property
    def names(self) -> Names:
        return self.scheme.names

    @cached_property
    def bound(self) -> BoundTest:
        return bind(self.test, self.names)

    @property
    def rule(self) -> Rule:
        return self.bound.rule

    @cached_property
    def weights(self) -> Weights:
        """Those that the test works with."""
        return self.scheme.lifted() if self.rule.raises_weights else self.scheme

    @cached_property
    def two_sided(self) -> bool | None:
        """What the design says of its p-values. If one group of its test is two-sided, so is the rest."""
        model = self.bound.model
        sides = set(model.two_sided[model.covered].tolist())
        return sides.pop() if len(sides) == 1 else self.stated_two_sided

    @property
    def sides(self) -> Flags:
        """Whether each p-value is two-sided."""
        return np.where(self.bound.model.covered, self.bound.model.two_sided, bool(self.two_sided))

    def check_uses_weights(self) -> None:
        if not self.rule.uses_weights:
            raise InputError(f"The {self.bound.title} has no graph and no weights to show.")

    def key(self) -> object:
        return self.scheme.key(), self.test, self.alpha, self.stated_two_sided, self.extras()

    @cached_property
    def mark(self) -> str:
        """A digest that tells designs apart, for results to carry. A user's test counts by its class."""
        return hashlib.sha256(
            repr(
                (
                    self.names,
                    self.scheme.source.key(),
                    self.alpha,
                    self.bound.title,
                    self.bound.assumptions,
                    self.extras(),
                )
            ).encode()
        ).hexdigest()

    def extras(self) -> object:
        return ()


@dataclass(frozen=True, eq=False)
class Decision:
    """What a design makes of one trial."""

    design: "SingleStage"
    p: Vector
    adjusted: Estimate
    #: Row j: the intersection whose p-value is the adjusted p-value of hypothesis j.
    attained: Flags
    #: The order in which the shortcut would reject; `None` if the closure decided.
    path: Sequence[int] | None
    reason: str

    @property
    def rejected(self) -> Flags:
        return reaches(self.adjusted.values, self.design.alpha)

    @property
    def adjusted_p(self) -> Vector:
        return as_reported(self.adjusted.values, self.design.alpha)

    @property
    def order(self) -> list[int]:
        rejected = self.rejected
        return [j for j in self.path or () if rejected[j]]

    @property
    def method(self) -> str:
        return "closure" if self.path is None else "shortcut"


class SingleStage(Design, ABC):
    """A design with one analysis."""

    #: Whether a rejection can change the levels of the other hypotheses.
    passes_weight = True

    @abstractmethod
    def decide(self, p: Vector, method: str = "auto") -> Decision: ...

    @abstractmethod
    def constants(self, weights: Matrix) -> Matrix: ...

    @abstractmethod
    def decider(self, trials: int) -> Decider: ...

    def levels(self, weights: Matrix) -> Matrix:
        return self.constants(weights) * weights * self.alpha
