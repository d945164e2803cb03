"""What every procedure is behind its public class: hypotheses, weights, a test, alpha and analyses."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from scipy.special import ndtr

from gmtp.common._errors import InputError
from gmtp.common._frozen import Uncached
from gmtp.common._types import Flags, Matrix, Names, Sides, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.fast._table_deciders import Decider, TableDecider
from gmtp.intersection._intersection_test import BoundTest, IntersectionTest, bind, definition_of, renamed
from gmtp.intersection._rule import Rule
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._design_review import cautions_on, findings_on
from gmtp.procedure._reachable_levels import MOST_SOLVED, Boundary, at_one_analysis
from gmtp.procedure._sides import sides_in_words
from gmtp.weighting._scheme_weights import Weights

#: Takes looks by trials, and whether those values are the normal quantiles of p-values or the p-values
#: themselves. A design for benefit takes one-sided ones.
#: Gives analyses by hypotheses by trials: whether each is rejected by then.
Simulator: TypeAlias = Callable[[Matrix, bool], Flags]


class FileMark(NamedTuple):
    """The name of a file, and the SHA-256 of what was read from it."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Design(Uncached, ABC):
    """All that planning, the optimiser and the command ask of a procedure, whatever its kind."""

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
    @abstractmethod
    def looks(self) -> Flags:
        """Hypotheses by analyses: where each is tested."""

    @property
    @abstractmethod
    def fractions(self) -> Vector:
        """For each look, by hypothesis and then by analysis: its share of the final information."""

    @property
    def count(self) -> int:
        """The number of analyses."""
        return self.looks.shape[1]

    @property
    @abstractmethod
    def model(self) -> Model:
        """What the test assumes of the statistics at their last looks."""

    @property
    @abstractmethod
    def weights(self) -> Weights:
        """The local weights that the test works with: the scheme's own, or for Xie's test raised ones."""

    @property
    @abstractmethod
    def levels_are_weights(self) -> bool:
        """Whether each p-value is simply compared with its weight times alpha."""

    @property
    def uses_weights(self) -> bool:
        """False for a mixture, which shares out alpha by a rule of its own."""
        return True

    @property
    def final_information(self) -> Vector | None:
        """The planned information at the last look of each hypothesis, if the design states it."""
        return None

    @property
    def planned_information(self) -> Matrix | None:
        """The same at every analysis, with NaN where there is no look."""
        return None

    def conducted(self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]) -> "Design":
        """The design in a trial whose looks will have this information, and these overlaps where known."""
        return self

    def replanned(self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]) -> "Design":
        """The design with this information and these overlaps as its plan."""
        return self

    @abstractmethod
    def boundaries(self, most_solved: int = MOST_SOLVED) -> list[list[Boundary]]:
        """For each hypothesis, the bounds at each weight that it can come to have."""

    @property
    def futility(self) -> Vector:
        """For each look, the one-sided p-value above which its hypothesis is given up, or NaN."""
        return np.full(len(self.fractions), np.nan)

    @property
    def has_overlap(self) -> bool:
        """Whether its test counts on the information that statistics share."""
        return False

    def correlation_from(self, overlap: Overlap | None) -> tuple[Matrix, Flags]:
        """The correlation of all looks by an overlap, or by its own; and the pairs for which that holds."""
        raise InputError("An Overlap is for a design with Looks. Give this one a plain correlation.")

    @abstractmethod
    def simulator(self, trials: int) -> Simulator:
        """The quickest way to decide about this many trials."""

    @property
    @abstractmethod
    def groups(self) -> list[list[int]]:
        """The sets of hypotheses whose levels are raised by one constant."""

    def weights_in(self, members: Flags) -> Vector:
        """The weights of one intersection as the test uses them, so raised to sum to 1 if it does that."""
        weights = self.weights.of(members)[0]
        return weights / weights.sum() if self.raises_weights and weights.any() else weights

    @property
    @abstractmethod
    def raises_weights(self) -> bool:
        """Whether the test raises the weights of each intersection to sum to 1."""

    def renamed(self, names: Names) -> Self:
        """The same design, with other names for its hypotheses."""
        graph = None if self.scheme.graph is None else self.scheme.graph.renamed(names)
        test = renamed(self.test, dict(zip(self.names, names, strict=True)))
        return replace(self, scheme=replace(self.scheme, names=names, graph=graph), test=test)

    def check_scheme(self) -> None:
        """Refuse weights that the test cannot take."""
        return None

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    def test_title(self) -> str:
        return definition_of(self.test).title

    @property
    @abstractmethod
    def assumptions(self) -> list[str]:
        """What must hold for the familywise error to be controlled."""

    @property
    @abstractmethod
    def cautions(self) -> list[str]:
        """What is legal, but probably not meant."""

    def findings(self) -> list[str]:
        """What a reviewer of the design should know."""
        return findings_on(self.scheme)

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
    def marginal_alpha(self) -> float:
        """The chance that a true null hypothesis is rejected if it is tested alone, at all of alpha."""
        return self.alpha / 2 if self.for_benefit else self.alpha

    def check_uses_weights(self) -> None:
        if not self.uses_weights:
            raise InputError(f"The {self.test_title} has no graph and no weights to show.")

    def key(self) -> object:
        """Equal for equal designs."""
        return self.scheme.key(), self.test, self.alpha, self.stated_two_sided, self.extras()

    @cached_property
    def mark(self) -> str:
        """A digest that tells designs apart, for results to carry. A user's test counts by its class."""
        test = repr(self.test) if definition_of(self.test).is_built_in else self.assumptions
        parts = (
            self.names,
            self.scheme.local.key(),
            self.alpha,
            self.title,
            self.two_sided,
            test,
            self.extras(),
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def extras(self) -> object:
        """What else sets it apart from other designs of its kind."""
        return ()


class SingleStage(Design):
    """A design with one analysis, at which each hypothesis has all its information."""

    @property
    def one_sided(self) -> "SingleStage":
        """The design itself or, if it is for benefit, the one-sided one at half of alpha."""
        return self

    @abstractmethod
    def decide(self, p: Vector, method: str = "auto") -> tuple[Adjustment, str]:
        """The adjusted p-values of one trial, and why they were found in that way."""

    @abstractmethod
    def constants(self, weights: Matrix) -> Matrix:
        """The constant c of each hypothesis, in the intersections with these weights."""

    @abstractmethod
    def decider(self, trials: int) -> Decider:
        """The quickest function that decides about this many trials."""

    @property
    def raises_weights(self) -> bool:
        return self.rule.raises_weights

    @property
    def groups(self) -> list[list[int]]:
        return self.rule.groups(len(self.names))

    def boundaries(self, most_solved: int = MOST_SOLVED) -> list[list[Boundary]]:
        return at_one_analysis(self, most_solved)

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
    def looks(self) -> Flags:
        return np.ones((len(self.names), 1), dtype=bool)

    @property
    def fractions(self) -> Vector:
        return np.ones(len(self.names))

    @property
    def model(self) -> Model:
        return self.bound.model

    @cached_property
    def weights(self) -> Weights:
        return self.scheme.lifted() if self.rule.raises_weights else self.scheme

    @property
    def levels_are_weights(self) -> bool:
        return self.rule.levels_are_weights

    @property
    def uses_weights(self) -> bool:
        return self.rule.uses_weights

    def simulator(self, trials: int) -> Simulator:
        return partial(_at_one_analysis, self.decider(trials))

    @property
    def assumptions(self) -> list[str]:
        if self.stated_two_sided is None:
            return self.bound.assumptions
        return [*self.bound.assumptions, sides_in_words(self.stated_two_sided, self.alpha)]

    @property
    def cautions(self) -> list[str]:
        return [*cautions_on(self.scheme, self.alpha, self.rule.raises_weights), *self.rule.cautions]


def _at_one_analysis(decider: Decider, values: Matrix, are_scores: bool) -> Flags:
    """A decider as a `Simulator`. Its count of doubts is dropped: they are too rare to change a power."""
    if are_scores and isinstance(decider, TableDecider):
        rejected, _ = decider.on_scores(values.T)
    else:
        rejected, _ = decider(ndtr(values).T if are_scores else values.T)
    return rejected.T[None]
