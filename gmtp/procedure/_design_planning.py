"""What planning and the optimiser ask of a design."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, cast

import numpy as np
from scipy.special import ndtr

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.fast._table_deciders import Decider, TableDecider

if TYPE_CHECKING:
    from gmtp.procedure._design import Design, SingleStage

#: Takes looks by trials, and whether those values are the normal quantiles of p-values or the p-values
#: themselves. A design for benefit takes one-sided ones.
#: Gives analyses by hypotheses by trials: whether each is rejected by then.
Simulator: TypeAlias = Callable[[Matrix, bool], Flags]
_Design = TypeVar("_Design", bound="Design", covariant=True)


@dataclass(frozen=True, eq=False)
class Planning(Generic[_Design]):
    """The looks of a design and its decisions for many trials. This class is for one with one analysis."""

    design: _Design

    @property
    def looks(self) -> Flags:
        """Hypotheses by analyses: where each is tested."""
        return np.ones((len(self.design.names), 1), dtype=bool)

    @property
    def fractions(self) -> Vector:
        """For each look, by hypothesis and then by analysis: its share of the final information."""
        return np.ones(len(self.design.names))

    @property
    def futility(self) -> Vector:
        """For each look, the one-sided p-value above which its hypothesis is given up, or NaN."""
        return np.full(len(self.design.names), np.nan)

    @property
    def final_information(self) -> Vector | None:
        """The planned information at the last look of each hypothesis, if the design states it."""
        return None

    @property
    def planned_information(self) -> Matrix | None:
        """The same at every analysis, with NaN where there is no look."""
        return None

    @property
    def marginal_alpha(self) -> float:
        """The probability that a true null hypothesis is rejected if it is tested alone, at all of alpha."""
        return self.design.alpha / 2 if self.design.for_benefit else self.design.alpha

    @property
    def has_overlap(self) -> bool:
        """Whether its test counts on the information that statistics share."""
        return False

    def correlation_from(self, overlap: Overlap | None) -> tuple[Matrix, Flags]:
        """The correlation of all looks by an overlap, or by its own; and the pairs for which that holds."""
        raise InputError("An Overlap is for a design with Looks. Give this one a plain correlation.")

    def conducted(self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]) -> "Design":
        """The design in a trial whose looks will have this information, and these overlaps where known."""
        return self.design

    def replanned(self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]) -> "Design":
        """The design with this information and these overlaps as its plan."""
        return self.design

    def simulator(self, trials: int) -> Simulator:
        """The quickest way to decide about this many trials."""
        return partial(_at_one_analysis, cast("SingleStage", self.design).decider(trials))


def _at_one_analysis(decider: Decider, values: Matrix, are_scores: bool) -> Flags:
    """A decider as a `Simulator`. Its count of doubts is dropped: they are too rare to change a power."""
    if are_scores and isinstance(decider, TableDecider):
        rejected, _ = decider.on_scores(values.T)
    else:
        rejected, _ = decider(ndtr(values).T if are_scores else values.T)
    return rejected.T[None]
