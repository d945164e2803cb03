"""The second stage of a trial, as both adaptive methods see it. All is one-sided here."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._frozen import Uncached, core_of
from gmtp.common._types import Flags, Matrix, Names, Vector
from gmtp.intersection._intersection_test import IntersectionTest
from gmtp.method._closure import intersections
from gmtp.method._conditional_error import cumulative_p, statistic
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._design import Design
from gmtp.weighting._scheme import WeightingScheme

MAX_HYPOTHESES = 12


def check_count(m: int) -> None:
    if m > MAX_HYPOTHESES:
        raise InputError(
            f"An adaptive design tests every intersection, and this one has {m} hypotheses. The limit is "
            f"{MAX_HYPOTHESES}."
        )


@dataclass(frozen=True, eq=False)
class Interim:
    """What is known at the interim. Vectors have an entry for each hypothesis."""

    result: BaseResult
    #: The p-values, with NaN where there is none.
    p: Vector
    #: The information so far, and the total that was planned. Both are NaN for one that cannot go on.
    information: Vector
    planned: Vector

    @property
    def design(self) -> Design:
        return core_of(self.result.procedure)

    @cached_property
    def standing(self) -> Flags:
        return ~np.isin(self.design.names, self.result.rejected)

    @cached_property
    def z(self) -> Vector:
        return statistic(np.nan_to_num(self.p, nan=1))

    def fractions(self, information: Vector) -> Vector:
        """The interim's share of this total information. It is 0 where there is no second stage."""
        return np.nan_to_num(self.information / information)


class Verdicts(NamedTuple):
    """For each intersection: whether it is rejected, and whether the numerical error leaves that open."""

    rejected: Flags
    doubtful: Flags


@dataclass(frozen=True, eq=False)
class Stage(Uncached, ABC):
    """An interim, and what was chosen there.

    An intersection with a hypothesis that the interim has rejected needs no further test. So the rows of a
    matrix are those of `members`. ``own_p`` has the second stage's own p-values, and 1 where there is none.
    """

    interim: Interim
    #: The hypotheses that stand and go on.
    kept: Flags
    #: Their new total information.
    information: Vector
    #: The new graph and the new test, if any.
    scheme: WeightingScheme | None
    test: IntersectionTest | None

    #: The method, as in "by the conditional error method".
    method: ClassVar[str]

    @property
    def design(self) -> Design:
        return self.interim.design

    @property
    def names(self) -> Names:
        return self.design.names

    @cached_property
    def members(self) -> Flags:
        """The intersections of the hypotheses that stand, from the largest down."""
        every = intersections(len(self.names))
        return every[~(every & ~self.interim.standing).any(axis=1)]

    @property
    def is_dropped(self) -> Flags:
        """The hypotheses that stand and had a look to come, but do not go on."""
        return self.interim.standing & ~self.kept & self.design.planning.looks[:, 1]

    @property
    def fractions(self) -> Vector:
        """The new information fractions of the interim."""
        return self.interim.fractions(self.information)

    def cumulative(self, own_p: Matrix) -> Matrix:
        """The p-values of both stages together; or the levels for those, from the levels of the own ones."""
        return cumulative_p(self.interim.z, own_p, self.fractions)

    def resized(self, information: Vector) -> Self:
        return replace(self, information=information)

    def weights_among(self, members: Flags) -> Matrix:
        """The weights of these intersections of kept hypotheses, in the new graph or else the planned one."""
        scheme = self.design.weights if self.scheme is None else core_of(self.scheme)
        columns = np.array([self.names.index(name) for name in scheme.names])
        weights, rows = np.zeros(members.shape), np.flatnonzero(members.any(axis=1))
        if len(rows):
            weights[np.ix_(rows, columns)] = scheme.rows(members[np.ix_(rows, columns)])
        return weights

    @property
    @abstractmethod
    def conditional_errors(self) -> Estimate:
        """For each intersection. At 1 or more, it is rejected whatever the second stage shows."""

    @cached_property
    def is_open(self) -> Flags:
        """The intersections that the second stage has to reject."""
        return self.conditional_errors.values < 1

    @property
    @abstractmethod
    def has_weight(self) -> Flags:
        """Intersections by hypotheses: the members whose p-values can reject."""

    @property
    @abstractmethod
    def uses_correlations(self) -> bool:
        """Whether the test of the second stage counts on any."""

    @property
    def has_levels(self) -> bool:
        """Whether its test rejects exactly if some p-value reaches a level."""
        return True

    @abstractmethod
    def levels(self, row: int) -> Vector:
        """The levels for the cumulative p-values in one intersection that is open."""

    @abstractmethod
    def needed(self, j: int) -> float:
        """The own p-value with which j alone rejects each open intersection in which it has a level."""

    @abstractmethod
    def verdicts(self, own_p: Vector) -> Verdicts: ...

    @abstractmethod
    def adjusted(self, own_p: Vector) -> Estimate | None:
        """The adjusted p-values, if the method has any."""

    @abstractmethod
    def comparison(self, row: int, own_p: Vector) -> list[str]:
        """In lines of text: what is compared with what in one intersection that is open."""

    @abstractmethod
    def closeness(self, own_p: Vector) -> Vector:
        """For each intersection, the p-value that decides it over its boundary."""

    @abstractmethod
    def assumptions(self) -> list[str]:
        """What the test of the second stage takes its statistics to be."""

    def furthest(self, rows: Flags, own_p: Vector) -> int:
        """Of these intersections, the one that is furthest from rejection; of equal ones, the smallest."""
        closeness = np.where(rows, self.closeness(own_p), -1)
        as_far = np.flatnonzero(np.isclose(closeness, closeness.max(), rtol=1e-9, atol=0))
        return int(min(as_far, key=lambda row: self.members[row].sum()))

    def blocking(self, j: int) -> Flags:
        """The open intersections with hypothesis j."""
        return self.is_open & self.members[:, j]

    def waits(self, j: int) -> bool:
        """Whether hypothesis j is in an open intersection that only another member can reject."""
        return bool((self.blocking(j) & ~self.has_weight[:, j]).any())

    def rejected(self, rejected_intersections: Flags) -> Flags:
        """The closure principle: a hypothesis is rejected unless an intersection with it stands."""
        return np.asarray(~self.members[~rejected_intersections].any(axis=0))
