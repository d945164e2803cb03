"""What the fast forms ask of a weighting scheme and of a test."""

from collections.abc import Iterator
from typing import Protocol

from gmtp.common._types import Flags, Indices, Matrix, Names, Vector
from gmtp.numerics._with_error import Effort, Estimate


class Scheme(Protocol):
    @property
    def names(self) -> Names: ...

    def rows(self, members: Flags) -> Matrix:
        """The weights of these intersections."""

    def blocks(self) -> Iterator[tuple[Indices, Matrix]]:
        """The numbers and the weights of all intersections, a block at a time."""

    def parts_of(self, kept: Flags, free: Flags) -> Iterator[tuple[Flags, Matrix]]:
        """Members and weights of the intersections of all that are ``kept`` with some that are ``free``."""


class Test(Protocol):
    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate: ...

    def levels(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate: ...
