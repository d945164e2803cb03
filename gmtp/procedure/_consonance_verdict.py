"""Condition (8): no local level falls when another hypothesis leaves the intersection."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from gmtp.common._intersections import MAX_ENUMERATED, bits, members_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix
from gmtp.display._escape import plain
from gmtp.intersection._rule import MARGIN, Rule
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._properties import Counterexample, fall
from gmtp.weighting._scheme_weights import Weights

_TIE = 1e-11  # Levels that differ by less, relatively, are the same level found twice.
_FIRST_BATCH = 64  # intersections; batches then grow, so that an early counterexample costs little

#: The numbers of some intersections, a hypothesis that leaves them, and the levels with and without it.
_Pairs = Iterator[tuple[Indices, int, Estimate, Estimate]]


@dataclass(frozen=True, repr=False)
class Consonance:
    """Whether no local level can fall, which allows the shortcut. It prints as its reason.

    Attributes
    ----------
    holds : bool
        True only if that is established, by proof or by checking every intersection.
    reason : str
    counterexample : Counterexample or None
        Where a level falls: its ``hypothesis`` has a lower level in ``smaller`` than in ``members``.
    for_every_alpha : bool
        Whether it is proved, so that adjusted p-values need no enumeration either.

    Examples
    --------
    >>> consonance = gmtp.ClosedProcedure(gmtp.catalog.holm(3)).consonance
    >>> consonance.holds, consonance.for_every_alpha, consonance.counterexample
    (True, True, None)
    """

    holds: bool
    reason: str
    counterexample: Counterexample | None = None
    for_every_alpha: bool = field(default=False, kw_only=True)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return plain(self.reason)


def proved(scheme: Weights, rule: Rule) -> Consonance | None:
    """Consonance at every alpha, if the test can prove it for this scheme without enumeration."""
    proof = rule.proof(scheme)
    if not proof:
        return None
    reason = f"No local level can fall when a hypothesis is rejected, at any alpha: {proof}."
    return Consonance(True, reason, for_every_alpha=True)


def checked(scheme: Weights, rule: Rule, alpha: float, scale: float = 1) -> Consonance:
    """Check (8) at this alpha. It is enough to compare intersections that differ by one hypothesis.

    Alpha and levels are quoted times ``scale``.
    """
    if not rule.has_levels:
        return Consonance(
            False, "This test has no local levels to pass on, so it cannot reject step by step."
        )
    if len(scheme.names) > MAX_ENUMERATED:
        return Consonance(
            False,
            (
                f"That no local level can fall is not proved here, and cannot be checked past "
                f"{MAX_ENUMERATED} hypotheses."
            ),
        )
    with progress("Checking consonance", 2 ** len(scheme.names) - 1) as advance:
        return _search(_pairs(scheme, rule, alpha, advance), scheme, rule, alpha, scale)


def _search(pairs: _Pairs, scheme: Weights, rule: Rule, alpha: float, scale: float) -> Consonance:
    """Look for a level that falls. Levels that are too close to call are computed again, more exactly."""
    unsettled = False
    for larger, left, before, after in pairs:
        for effort in (Effort.STANDARD, Effort.REFINED, None):
            falls, doubtful = _compare(before, after, left)
            if falls.any():
                i, j = np.argwhere(falls)[0]
                high, low = _as_known(before, after, i, j)
                example = fall(
                    "local level", int(larger[i]), left, j, scale * high, scale * low, scheme.names
                )
                return Consonance(
                    False,
                    (
                        f"A local level can fall when another hypothesis is rejected, so every "
                        f"intersection must be tested. {example}"
                    ),
                    example,
                )
            larger = larger[doubtful.any(axis=1)]
            if effort is None or not len(larger):
                break
            before, after = (rule.levels(weights, alpha, effort) for weights in _both(scheme, larger, left))
        unsettled |= bool(len(larger))
    if unsettled:
        return Consonance(
            False,
            "Whether a local level can fall is not settled: two of them differ by less than their error.",
        )
    return Consonance(
        True,
        (
            f"No local level falls when a hypothesis is rejected, at alpha = {scale * alpha:g}: that was "
            f"checked for every intersection."
        ),
    )


def _both(scheme: Weights, larger: Indices, left: int) -> list[Matrix]:
    """The weights of the intersections ``larger``, with and without the hypothesis ``left``."""
    m = len(scheme.names)
    return [scheme.local.rows(members_of(numbers, m)) for numbers in (larger, larger + bits(m)[left])]


def _as_known(before: Estimate, after: Estimate, i: int, j: int) -> tuple[float, float]:
    """Two levels that surely differ, without the digits that their error leaves open."""
    high, low, error = before.values[i, j], after.values[i, j], max(before.errors[i, j], after.errors[i, j])
    places = int(np.ceil(-np.log10(2 * error))) if error else 99
    return round(float(high), places), round(float(low), places)


def _compare(before: Estimate, after: Estimate, left: int) -> tuple[Flags, Flags]:
    """Where a level surely falls, and where the errors leave it open."""
    drop = before.values - after.values
    drop[:, left] = 0
    differs = abs(drop) > _TIE * before.values
    slack = MARGIN * (before.errors + after.errors)
    return differs & (drop > slack), differs & (abs(drop) <= slack)


def _pairs(scheme: Weights, rule: Rule, alpha: float, advance: Callable[[float], None]) -> _Pairs:
    """Intersections, a hypothesis that leaves them, and rough levels with and without it."""
    m = len(scheme.names)
    if 2**m > _FIRST_BATCH:
        yield from _likeliest(scheme, rule, alpha)
    # An intersection comes after all that contain it. One without the first hypothesis is the last to need
    # the same one with it, and takes its place in the table.
    size = 2 ** (m - 1)
    levels, relative = np.empty((size, m)), np.empty((size, 1))

    def stored(numbers: Indices) -> Estimate:
        at = numbers % size
        return Estimate(levels[at], levels[at] * relative[at])

    for numbers, weights in scheme.blocks():
        cuts = np.unique([*_FIRST_BATCH * 4 ** np.arange(4), size]) - numbers[0]
        for batch in np.split(np.arange(len(numbers)), cuts[(cuts > 0) & (cuts < len(numbers))]):
            own, found = numbers[batch], rule.levels(weights[batch], alpha, Effort.ROUGH)
            if own[0] >= size:
                yield own - size, 0, stored(own), found
            levels[own % size] = found.values
            relative[own % size, 0] = (found.errors / np.where(found.values > 0, found.values, 1)).max(axis=1)
            for left, bit in enumerate(bits(m)[1:], start=1):
                smaller = own[own & bit > 0]
                yield smaller - bit, left, stored(smaller - bit), stored(smaller)
            advance(len(batch))


def _likeliest(scheme: Weights, rule: Rule, alpha: float) -> _Pairs:
    """The pairs to try first: all hypotheses against all but one, from where a weight grows least."""
    m = len(scheme.names)
    whole, without = np.split(scheme.numbered(np.array([0, *bits(m)]))[1], [1])
    growth = np.divide(
        without, whole, out=np.full((m, m), np.inf), where=(whole > 0) & ~np.eye(m, dtype=bool)
    )
    before = rule.levels(whole, alpha, Effort.ROUGH)
    for left in np.argsort(growth.min(axis=1), kind="stable").tolist():
        yield np.array([0]), left, before, rule.levels(without[[left]], alpha, Effort.ROUGH)
