"""The search for intersections that break a condition on a scheme."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gmtp.common._checks import names_in
from gmtp.common._errors import listed
from gmtp.common._intersections import bits, members_of
from gmtp.common._types import Flags, Indices, Matrix, Names, Vector
from gmtp.display._format import decimal
from gmtp.weighting._local_weights import ROUNDING


@dataclass(frozen=True)
class Counterexample:
    """An intersection at which a condition fails. It prints as its reason.

    Attributes
    ----------
    members : tuple of str
        The hypotheses of the intersection.
    reason : str
        What fails there, in a sentence.
    hypothesis : str or None
        The hypothesis whose weight or level falls.
    smaller : tuple of str or None
        The smaller intersection in which it is lower.

    Examples
    --------
    >>> table = {("A", "B"): [0.5, 0.5], ("A",): [0.25], ("B",): [1]}
    >>> found = gmtp.WeightingScheme.from_table(table).counterexample("monotone")
    >>> found.hypothesis, found.members, found.smaller
    ('A', ('A', 'B'), ('A',))
    >>> print(found)
    The weight of A falls from 0.5 in the intersection of A and B to 0.25 in that of A.
    """

    members: Names
    reason: str
    hypothesis: str | None = None
    smaller: Names | None = None

    def __str__(self) -> str:
        return self.reason


def small_sum(
    sums: Iterable[tuple[Flags, Vector]], names: Names, *, needs_all: bool
) -> Counterexample | None:
    """An intersection whose weights sum to 0 or, with ``needs_all``, to less than 1."""
    for members, totals in sums:
        too_small = totals < 1 - ROUNDING if needs_all else totals == 0
        if too_small.any():
            i = np.flatnonzero(too_small)[0]
            group = names_in(members[i], names)
            amount = f"{decimal(totals[i])}, not 1" if needs_all else "0"
            return Counterexample(
                group, f"The weights in the intersection of {listed(group)} sum to {amount}."
            )
    return None


def falling_weight(table: Matrix, columns: Indices, names: Names) -> Counterexample | None:
    """An intersection in which a hypothesis has more weight than in a smaller one.

    ``table`` has the weights of the hypotheses in ``columns``. It is enough to compare intersections that
    differ by one member.
    """
    numbers = np.arange(len(table))
    for left, bit in enumerate(bits(len(names))):
        larger = numbers[(numbers & bit == 0) & (numbers + bit < len(table))]
        for j, weights in zip(columns.tolist(), table.T, strict=True):
            before, after = weights[larger], weights[larger + bit]
            falls = before > after * (1 + ROUNDING)
            if j != left and falls.any():
                i = np.flatnonzero(falls)[0]
                return fall("weight", int(larger[i]), left, j, before[i], after[i], names)
    return None


def fall(
    what: str, number: int, left: int, j: int, before: float, after: float, names: Names
) -> Counterexample:
    """The counterexample in which ``j`` has less once ``left`` leaves the intersection ``number``."""
    members = names_in(members_of(np.array([number]), len(names))[0], names)
    smaller = tuple(name for name in members if name != names[left])
    digits = next((n for n in range(4, 17) if decimal(before, n) != decimal(after, n)), 17)
    reason = (
        f"The {what} of {names[j]} falls from {decimal(before, digits)} in the intersection of "
        f"{listed(members)} to {decimal(after, digits)} in that of {listed(smaller)}."
    )
    return Counterexample(members, reason, names[j], smaller)
