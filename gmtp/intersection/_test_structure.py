"""What an intersection test means across analyses: groups that each have one constant for each analysis."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.distribution._correlation import subsets_of
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Counts, Links, Overlap, links_of


@dataclass(frozen=True)
class Structure:
    """The groups of a test, each a list of subsets. A hypothesis in no group gets the Bonferroni test."""

    groups: list[list[list[int]]] = field(default_factory=list)
    links: dict[tuple[int, int], Counts | float] = field(default_factory=dict)
    #: Whether the members of an intersection could spend by one function.
    can_share_spending: bool = True
    #: Whether the weights of each intersection are raised to sum to 1.
    raises_weights: bool = False
    #: The pairs whose counts only stand for correlations, and need not be patients or events that both have.
    contrasts: set[tuple[int, int]] = field(default_factory=set)

    @property
    def subsets(self) -> list[list[int]]:
        return [subset for group in self.groups for subset in group]


def contrasts_in(joint: JointDistribution | Overlap, links: Links) -> set[tuple[int, int]]:
    return set(links) if isinstance(joint, Overlap) and joint.of_contrasts else set()


def subsets_and_links(
    joint: JointDistribution | Overlap, names: Names
) -> tuple[list[list[int]], dict[tuple[int, int], Counts | float]]:
    """The blocks of hypotheses whose dependence is known, and the overlap or correlation of each pair."""
    if isinstance(joint, Overlap):
        links, matrix = links_of(joint, names), np.where(np.eye(len(names)), 1, np.nan)
        for i, j in links:
            matrix[i, j] = matrix[j, i] = 0
        return [at.tolist() for at in subsets_of(matrix, names)], links
    if joint.two_sided:
        raise InputError(
            f"The joint distribution of {quoted(names)} is two-sided. With interim analyses, give it "
            "two_sided=False, and give the procedure two_sided=True or 'benefit'."
        )
    if joint.df is not None:
        raise InputError(
            f"The statistics of {quoted(names)} are t, with df. The bounds of interim analyses are for "
            "normal statistics."
        )
    known = core_of(joint).subsets(names)
    links = {
        (int(s.indices[a]), int(s.indices[b])): float(s.correlation[a, b])
        for s in known
        for a, b in combinations(range(len(s.indices)), 2)
    }
    return [s.indices.tolist() for s in known], links
