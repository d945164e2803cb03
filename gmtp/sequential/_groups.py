"""What an intersection test means across analyses: groups that each have one constant for each analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, prefixed, quoted
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.distribution._correlation import subsets_of
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.intersection._base import IntersectionTest
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._mixed import Mixed
from gmtp.intersection._parametric import Parametric
from gmtp.intersection._per_subset import SubsetParametric
from gmtp.intersection._xie import XieExhaustive
from gmtp.sequential._dependence import links_of
from gmtp.sequential._schedule import Schedule

#: Hypotheses times looks in one subset.
MAX_CELLS = 40


@dataclass(frozen=True)
class Structure:
    """Each group is a list of subsets. A hypothesis in no group gets the Bonferroni test."""

    groups: list[list[list[int]]]
    links: dict[tuple[int, int], Counts | float]

    @property
    def subsets(self) -> list[list[int]]:
        return [subset for group in self.groups for subset in group]


def structure_of(test: IntersectionTest, names: Names, shared: bool) -> Structure:
    if type(test) is Bonferroni:
        return Structure([], {})
    if type(test) is Mixed:
        whole = Structure([], {})
        for members, own in test.groups.items():
            at = _checks.indices_of(members, names, "the mixed test")
            with prefixed(f"In the group of {quoted(members)}"):
                part = structure_of(own, members, shared)
            whole.groups.extend([[at[j] for j in subset] for subset in group] for group in part.groups)
            whole.links.update(
                {(min(at[i], at[j]), max(at[i], at[j])): x for (i, j), x in part.links.items()}
            )
        return whole
    if type(test) not in (CommonCParametric, SubsetParametric, XieExhaustive):
        raise InputError(
            f"The {type(test).__name__} test has no proof across interim analyses. Use Bonferroni, "
            "CommonCParametric, SubsetParametric, XieExhaustive, or Mixed groups of these."
        )
    subsets, links = _subsets(cast(Parametric, test).joint, names)
    if type(test) is SubsetParametric:
        return Structure([[subset] for subset in subsets if len(subset) > 1], links)
    return Structure([subsets] if len(names) > 1 and (links or shared) else [], links)


def _subsets(
    joint: JointDistribution | Overlap, names: Names
) -> tuple[list[list[int]], dict[tuple[int, int], Counts | float]]:
    if isinstance(joint, Overlap):
        links, matrix = links_of(joint, names), np.where(np.eye(len(names)), 1, np.nan)
        for i, j in links:
            matrix[i, j] = matrix[j, i] = 0
        return [at.tolist() for at in subsets_of(matrix, names)], links
    if joint.two_sided or joint.df is not None:
        raise InputError(
            f"The statistics of {quoted(names)} are "
            f"{'two-sided' if joint.two_sided else 't, with df'}. The bounds of interim analyses are "
            f"for one-sided normal statistics."
        )
    known = core_of(joint).subsets(names)
    links = {
        (int(s.indices[a]), int(s.indices[b])): float(s.correlation[a, b])
        for s in known
        for a, b in combinations(range(len(s.indices)), 2)
    }
    return [s.indices.tolist() for s in known], links


def check_structure(structure: Structure, schedules: Sequence[Schedule], names: Names, shared: bool) -> None:
    for subset in structure.subsets:
        if (cells := sum(len(schedules[j].analyses) for j in subset)) > MAX_CELLS:
            raise InputError(
                f"The subset of {quoted(names[j] for j in subset)} has {cells} looks in all. The limit for "
                f"hypotheses times looks in one subset is {MAX_CELLS}."
            )
    for group in structure.groups if shared else ():
        first, *others = (j for subset in group for j in subset)
        for j in others:
            pair = quoted([names[first], names[j]])
            if schedules[j].curve != schedules[first].curve:
                raise InputError(f"Shared spending needs one spending function, but {pair} differ in theirs.")
            for k in sorted(set(schedules[j].analyses) ^ set(schedules[first].analyses)):
                raise InputError(
                    f"Shared spending needs the same analyses, but only one of {pair} has a look "
                    f"at analysis {k + 1}."
                )
