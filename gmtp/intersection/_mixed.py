"""A different test in each group of hypotheses."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, quoted
from gmtp.common._types import Flags, Indices, Names, Vector
from gmtp.intersection._base import BuiltIn, IntersectionTest, as_test
from gmtp.intersection._grouped import joined
from gmtp.intersection._rule import Rule


class Mixed(BuiltIn):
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

    _name = "mixed test"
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

    def _rule(self, names: Names) -> Rule:
        parts = []
        for group, test in self._groups:
            columns = np.array(_checks.indices_of(group, names, "the mixed test"))
            try:
                parts.append((columns, test._bind(group).within_share()))
            except InputError as error:
                raise InputError(f"In the group of {quoted(group)}: {error}") from None
        return joined(parts, len(names))

    def _assumes(self, names: Names) -> list[str]:
        lines = [
            " ".join([f"For {listed(group, 40)}: the {test._title()}.", *test._assumptions(group)])
            for group, test in self._groups
        ]
        rest = [name for name in names if not any(name in group for group, _ in self._groups)]
        lines += [f"For {listed(rest, 40)}: the Bonferroni test."] if rest else []
        return [*lines, "Each group spends only its own weights. Nothing is assumed between groups."]

    def _margins(self, names: Names) -> tuple[Vector, Flags]:
        df, two_sided = super()._margins(names)
        for group, test in self._groups:
            at = _checks.indices_of(group, names, "the mixed test")
            df[at], two_sided[at] = test._margins(group)
        return df, two_sided

    def _variance_groups(self, names: Names) -> list[Indices]:
        return [
            np.array(_checks.indices_of(group, names, "the mixed test"))[at]
            for group, test in self._groups
            for at in test._variance_groups(group)
        ]

    def _arguments(self) -> tuple[object, ...]:
        return self._groups

    def __repr__(self) -> str:
        return f"Mixed({self.groups!r})"
