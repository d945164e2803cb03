"""The adjusted p-values of one trial, by the closure or by the shortcut."""

from collections.abc import Callable
from typing import NamedTuple

from gmtp.common._progress import progress
from gmtp.common._reaching import as_reported, reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.fast._closure_in_blocks import closure_in_blocks
from gmtp.method._closure import IntersectionP, adjusted_p_values
from gmtp.method._shortcut import steps
from gmtp.numerics._with_error import Estimate
from gmtp.weighting._scheme_weights import Weights


class Adjustment(NamedTuple):
    """Adjusted p-values with their numerical errors, and how they came about."""

    p: Estimate
    #: Row j: the members of the intersection whose p-value is the adjusted p-value of hypothesis j.
    attained: Flags
    #: The order in which the shortcut would reject as alpha rises; `None` if the closure decided.
    order: list[int] | None = None

    def rejected(self, alpha: float) -> Flags:
        return reaches(self.p.values, alpha)

    def reported(self, alpha: float) -> Vector:
        """The adjusted p-values as users see them."""
        return as_reported(self.p.values, alpha)

    def steps(self, alpha: float) -> list[int]:
        """The rejections of the shortcut, in order."""
        rejected = self.rejected(alpha)
        return [j for j in self.order or () if rejected[j]]


def by_closure(
    scheme: Weights, p_values: IntersectionP, upper_bounds: Callable[[Matrix], Vector | None] = lambda _: None
) -> Adjustment:
    """``upper_bounds`` may give cheap bounds on the p-values, from the weights. Only the fast form asks."""
    if scheme.is_small:
        members, weights = scheme.all_by_removal
        return Adjustment(*adjusted_p_values(members, p_values(members, weights)))
    return Adjustment(*closure_in_blocks(scheme.intersections(), len(scheme.names), p_values, upper_bounds))


@progress("Shortcut", None)
def by_shortcut(
    scheme: Weights, p_values: IntersectionP, first: Callable[[Flags, Vector], int | None]
) -> Adjustment:
    """Where (8) holds at every alpha. ``first`` names the member that is rejected first as alpha rises."""
    order, members, weights = steps(scheme.local.removal(), first)
    return Adjustment(*adjusted_p_values(members, p_values(members, weights)), order)
