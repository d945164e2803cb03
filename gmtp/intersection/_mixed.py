"""A different test in each group of hypotheses."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, prefixed, quoted
from gmtp.common._types import Names
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Counts
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._grouped import joined
from gmtp.intersection._intersection_test import (
    BoundTest,
    BuiltIn,
    Definition,
    IntersectionTest,
    across_analyses,
    as_test,
    bind,
    definition_of,
    renamed,
    with_overlaps,
)
from gmtp.intersection._test_structure import Structure


class Mixed(BuiltIn, kind="mixed"):
    """Each group of hypotheses has its own test, and the groups are joined by Bonferroni.

    A group spends alpha times the sum of its own local weights, so `XieExhaustive` acts there as
    `CommonCParametric`. Hypotheses in no group get `Bonferroni`.

    Parameters
    ----------
    groups : mapping
        From a tuple of names to a test. A correlation in that test speaks of the group alone, in the
        order of the tuple.

    Examples
    --------
    >>> test = gmtp.Mixed({("H1", "H2", "H3"): gmtp.SubsetParametric(0.5), ("H4", "H5", "H6"): gmtp.Simes()})
    >>> procedure = gmtp.ClosedProcedure(gmtp.examples.bauer(), test)
    >>> round(procedure.test([0.009, 0.011, 0.009, 0.013, 0.016, 0.004]).adjusted_p["H1"], 6)
    0.021361
    """

    _groups: tuple[tuple[Names, IntersectionTest], ...]

    def __init__(self, groups: Mapping[Any, IntersectionTest]) -> None:
        if not isinstance(groups, Mapping):
            raise InputError(f"Mixed needs a mapping from tuples of names to tests, not {brief(groups)}.")
        members = [_checks.as_group(key, "a group of the mixed test") for key in groups]
        _checks.check_distinct((name for group in members for name in group), "the groups of the mixed test")
        tests = [
            as_test(t, f"The test of {quoted(g)}") for g, t in zip(members, groups.values(), strict=True)
        ]
        self._set(_groups=tuple(zip(members, tests, strict=True)))

    @property
    def groups(self) -> dict[Names, IntersectionTest]:
        """The test of each group."""
        return dict(self._groups)

    def _own(self, names: Names) -> BoundTest:
        rules, subsets, lines = [], [], []
        for group, test in self._groups:
            columns = np.array(_checks.indices_of(group, names, "the mixed test"))
            with prefixed(f"In the group of {quoted(group)}"):
                bound_group = bind(test, group)
                rules.append((columns, bound_group.rule.within_share()))
            if (definition := definition_of(test)).kind == "xie":  # Within a group, it is the common-c test.
                test = CommonCParametric(cast(JointDistribution, definition.joint))
                bound_group = bind(test, group)
            subsets += [*bound_group.model.placed(columns, len(names)).subsets]
            lines.append(
                " ".join(
                    [f"For {listed(group, 40)}: the {definition_of(test).title}.", *bound_group.assumptions]
                )
            )
        grouped = {name for group, _ in self._groups for name in group}
        if rest := [name for name in names if name not in grouped]:
            lines.append(f"For {listed(rest, 40)}: the Bonferroni test.")
        lines.append("Each group spends only its own weights. Nothing is assumed between groups.")
        return BoundTest(joined(rules, len(names)), Model(subsets, len(names)), lines)

    def _definition(self) -> Definition:
        groups = {members: definition_of(test) for members, test in self._groups}
        parts = [definition_of(Bonferroni()), *groups.values()]
        method = dict.fromkeys(text for part in parts for text in part.method_in_group or part.method)
        return Definition("mixed", "mixed test", tuple(method), groups=groups)

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        whole = Structure()
        for members, test in self._groups:
            at = _checks.indices_of(members, names, "the mixed test")
            with prefixed(f"In the group of {quoted(members)}"):
                part = across_analyses(test, members, shared)
            whole.groups.extend([[at[j] for j in subset] for subset in group] for group in part.groups)
            whole.contrasts.update((min(at[i], at[j]), max(at[i], at[j])) for i, j in part.contrasts)
            for (i, j), link in part.links.items():
                whole.links[min(at[i], at[j]), max(at[i], at[j])] = link
        return whole

    def _renamed(self, now: Mapping[str, str]) -> "Mixed":
        return Mixed({tuple(now[name] for name in group): renamed(test, now) for group, test in self._groups})

    def _with_overlaps(self, counts: Mapping[frozenset[str], Counts]) -> "Mixed":
        return Mixed({group: with_overlaps(test, counts) for group, test in self._groups})

    def _arguments(self) -> tuple[object, ...]:
        return self._groups

    def __repr__(self) -> str:
        return f"Mixed({self.groups!r})"
