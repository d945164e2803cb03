"""The standard mixture of truncated tests in ordered families (Dmitrienko and Tamhane 2011)."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.method._bonferroni_test import weighted

#: For each test within a family: the share of the i-th smallest of k p-values, before truncation.
COMPONENTS: dict[str, Callable[[Any, Any], Matrix]] = {
    "holm": lambda i, k: np.ones_like(i) / k,
    "hochberg": lambda i, k: 1 / (k - i + 1),
    "hommel": lambda i, k: i / k,
}


class Gate(NamedTuple):
    """A hypothesis waits for all of some others, or for one of them. Gates go by family, in order."""

    waiting: int
    keepers: list[int]
    needs_all: bool


class Family(NamedTuple):
    """One family, as it stands in each of several intersections."""

    columns: Indices
    truncation: float
    #: Its hypotheses by intersections: the members that are not blocked.
    tested: Flags
    #: The share of alpha that the earlier families leave to it.
    share: Vector

    def level(self, component: str, rank: Any) -> Matrix:
        """The level of its p-value of this rank, over alpha."""
        g, n, k = self.truncation, len(self.columns), np.maximum(self.tested.sum(axis=0), 1)
        return self.share * (g * COMPONENTS[component](rank, k) + (1 - g) / n)


def in_intersections(
    families: Sequence[tuple[Indices, float]], gates: Sequence[Gate], members: Flags
) -> list[Family]:
    """The families, given as their columns and truncations, where ``members`` is hypotheses by intersections.

    A hypothesis is blocked while those that it waits for are members, or are blocked themselves. A family of
    n with r members and the truncation g leaves ``(1 - g) (1 - r / n)`` of its share, or all of it if r is 0.
    """
    blocked = np.zeros(members.shape, dtype=bool)
    for j, keepers, needs_all in gates:
        enough_to_block = np.any if needs_all else np.all
        blocked[j] |= enough_to_block(members[keepers], axis=0) | enough_to_block(blocked[keepers], axis=0)
    in_order, share = [], np.ones(members.shape[1])
    for columns, g in families:
        in_order.append(Family(columns, g, members[columns] & ~blocked[columns], share))
        r = members[columns].sum(axis=0)
        share = share * np.where(r > 0, (1 - g) * (1 - r / len(columns)), 1)
    return in_order


def levels(p: Matrix, families: Sequence[Family], component: str) -> Iterator[tuple[int, Matrix]]:
    """Each hypothesis with its level over alpha, by the rows of ``p`` and by intersection."""
    for family in families:
        for j, is_tested in zip(family.columns.tolist(), family.tested, strict=True):
            rank = (p[:, family.columns] <= p[:, [j]]) @ family.tested.astype(float)
            yield j, is_tested * family.level(component, rank)


def mixture_p(p: Vector, families: Sequence[Family], component: str) -> Vector:
    """The p-value of each intersection: the least ratio of a p-value to its level."""
    ratios = [weighted(p[j], level[0]) for j, level in levels(p[None], families, component)]
    return np.minimum(np.min(ratios, axis=0), 1)


def behind_gates(adjusted: Matrix, gates: Sequence[Gate]) -> Matrix:
    """Raise adjusted p-values so that no hypothesis is rejected before those that it waits for.

    A test that is not consonant could otherwise allow that.
    """
    adjusted = adjusted.copy()
    for j, keepers, needs_all in gates:
        adjusted[j] = np.maximum(adjusted[j], (np.max if needs_all else np.min)(adjusted[keepers], axis=0))
    return adjusted
