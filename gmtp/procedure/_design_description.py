"""What reports, tables and the command ask of a design."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Vector
from gmtp.intersection._intersection_test import definition_of
from gmtp.procedure._design_review import cautions_on, findings_on
from gmtp.procedure._reachable_levels import MOST_SOLVED, Boundary, at_one_analysis
from gmtp.procedure._sides import sides_in_words

if TYPE_CHECKING:
    from gmtp.procedure._design import Design, SingleStage

_Design = TypeVar("_Design", bound="Design", covariant=True)


@dataclass(frozen=True, eq=False)
class Description(ABC, Generic[_Design]):
    """A design in words and tables. What is not abstract here is that of a design with one analysis."""

    design: _Design

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    def test_title(self) -> str:
        return definition_of(self.design.test).title

    @property
    def assumptions(self) -> list[str]:
        """What must hold for the familywise error to be controlled."""
        design = cast("SingleStage", self.design)
        if design.stated_two_sided is None:
            return design.bound.assumptions
        return [*design.bound.assumptions, sides_in_words(design.stated_two_sided, design.alpha)]

    @property
    def cautions(self) -> list[str]:
        """What is legal, but probably not meant."""
        design = self.design
        return [
            *cautions_on(design.scheme, design.alpha, design.traits.raises_weights),
            *design.traits.cautions,
        ]

    def findings(self) -> list[str]:
        """What a reviewer of the design should know."""
        return findings_on(self.design.scheme)

    def boundaries(self, most_solved: int = MOST_SOLVED) -> list[list[Boundary]]:
        """For each hypothesis, its boundaries at each weight that it can come to have."""
        return at_one_analysis(cast("SingleStage", self.design), most_solved)

    def weights_in(self, members: Flags) -> Vector:
        """The weights of one intersection as the test uses them, so raised to sum to 1 if it does that."""
        weights = self.design.weights.of(members)[0]
        return weights / weights.sum() if self.design.traits.raises_weights and weights.any() else weights

    def check_uses_weights(self) -> None:
        if not self.design.traits.uses_weights:
            raise InputError(f"The {self.test_title} has no graph and no weights to show.")

    @cached_property
    def mark(self) -> str:
        """A digest that tells designs apart, for results to carry. A user's test counts by its class."""
        design = self.design
        test = repr(design.test) if definition_of(design.test).is_built_in else self.assumptions
        parts = design.names, design.scheme.local.key(), self.title, design.two_sided, test, design.settings()
        return hashlib.sha256(repr(parts).encode()).hexdigest()
