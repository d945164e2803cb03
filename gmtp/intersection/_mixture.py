"""Mixture gatekeeping as a test: its arguments, its description and its rule."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, quoted
from gmtp.common._types import Matrix, Names, Vector
from gmtp.display._format import exact_share
from gmtp.distribution._assumed_distribution import Model
from gmtp.fast._screens import MixtureScreen
from gmtp.intersection._intersection_test import BoundTest, BuiltIn, Definition
from gmtp.intersection._rule import Rule, Traits
from gmtp.intersection._simes import DEPENDENCE
from gmtp.method._mixture_test import Family, Gate, in_intersections, levels, mixture_p
from gmtp.numerics._with_error import Effort, Estimate

#: For each test, the share of the i-th smallest of k p-values, in words.
_SHARES = {"holm": "1/k", "hochberg": "1/(k − i + 1)", "hommel": "i/k"}
Restrictions = tuple[tuple[str, Names], ...]


class Families(NamedTuple):
    """The checked arguments of `catalog.mixture_gatekeeping`."""

    families: tuple[Names, ...]
    test: str
    truncation: tuple[float, ...]
    serial: Restrictions
    parallel: Restrictions

    @property
    def names(self) -> Names:
        return tuple(name for family in self.families for name in family)

    def arguments(self) -> dict[str, Any]:
        """As `catalog.mixture_gatekeeping` takes them."""
        lists = {"families": [*map(list, self.families)], "test": self.test, "truncation": [*self.truncation]}
        restrictions = {"serial": self.serial, "parallel": self.parallel}
        return lists | {
            key: {name: list(x) for name, x in of_kind} for key, of_kind in restrictions.items() if of_kind
        }


def read_families(
    families: Sequence[Names], test: Any, truncation: Any, serial: Any, parallel: Any
) -> Families:
    _checks.check_choice(test, tuple(_SHARES), "The test of the families")
    if len(values := _checks.as_list(truncation, "The truncation")) != len(families) - 1:
        raise InputError(
            f"The truncation has {len(values)} values for {len(families)} families. Give one for each "
            f"family but the last."
        )
    for k, value in enumerate(values, start=1):
        _checks.as_real(value, f"The truncation of family {k}")
    shares = (
        min(float(_checks.as_share(x, f"The truncation of family {k}")), 1) for k, x in enumerate(values, 1)
    )
    rank = {name: k for k, family in enumerate(families) for name in family}
    return Families(
        tuple(families),
        test,
        tuple(shares),
        _read_restrictions(serial, "serial", rank),
        _read_restrictions(parallel, "parallel", rank),
    )


def _read_restrictions(given: Any, kind: str, rank: dict[str, int]) -> Restrictions:
    """For each restricted hypothesis, those of earlier families that it waits for."""
    if not isinstance(given := {} if given is None else given, Mapping):
        raise InputError(f"{kind} is {brief(given)}. It must map a name to the names that it waits for.")
    _checks.check_known(given, tuple(rank), f"the {kind} restrictions")
    pairs = []
    for name in (name for name in rank if name in given):
        group = _checks.as_group(given[name], where := f"the {kind} restriction of {name!r}")
        _checks.check_known(group, tuple(rank), where)
        if late := [other for other in group if rank[other] >= rank[name]]:
            raise InputError(
                f"{name!r} cannot wait for {quoted(late)}. It can wait only for earlier families."
            )
        pairs.append((name, tuple(other for other in rank if other in group)))
    return tuple(pairs)


class Mixture(BuiltIn, kind="mixture"):
    """The test of `catalog.mixture_gatekeeping`. The weights tell it only who is in an intersection."""

    plan: Families

    def __init__(self, plan: Families) -> None:
        self._set(plan=plan)

    def _own(self, names: Names) -> BoundTest:
        if names != self.plan.names:
            raise InputError(
                f"This mixture test is for the hypotheses {quoted(self.plan.names)}, in that order."
            )
        return BoundTest(_MixtureRule(self.plan), Model([], len(names)), list(_describe(self.plan)))

    def _definition(self) -> Definition:
        title = f"mixture test of truncated {self.plan.test.title()} tests"
        return Definition("mixture", title, (_method(self.plan),), families=self.plan.arguments())

    def _renamed(self, now: Mapping[str, str]) -> "Mixture":
        def group(names: Names) -> Names:
            return tuple(now[name] for name in names)

        serial, parallel = (
            tuple((now[name], group(awaited)) for name, awaited in restrictions)
            for restrictions in (self.plan.serial, self.plan.parallel)
        )
        families = tuple(map(group, self.plan.families))
        return Mixture(self.plan._replace(families=families, serial=serial, parallel=parallel))

    def _columns(self, count: int) -> Names:
        return self.plan.names if count == len(self.plan.names) else super()._columns(count)

    def _arguments(self) -> tuple[object, ...]:
        return self.plan

    def __repr__(self) -> str:
        return f"Mixture({', '.join(f'{key}={value!r}' for key, value in self.plan.arguments().items())})"


def _describe(plan: Families) -> Iterator[str]:
    for k, (family, g) in enumerate(zip(plan.families, [*plan.truncation, 1], strict=True), start=1):
        yield f"Family {k} is {listed(family, len(family))}, with the truncation {exact_share(float(g))}."
    for restrictions, word in ((plan.serial, "all"), (plan.parallel, "one")):
        for name, group in restrictions:
            awaited = f"{word} of {listed(group, len(group))}" if len(group) > 1 else listed(group)
            yield f"{name} waits for {awaited}."
    if plan.test == "holm":
        yield "The test is valid under any correlation between the test statistics."
    else:
        yield f"Nothing is assumed between families. Within each, the test {DEPENDENCE}"


def _open_gates(plan: Families) -> Iterator[str]:
    """A warning for each family that later hypotheses can pass with none of its members rejected.

    That takes a test that is not consonant. Holm's and Hochberg's are. Hommel's is Hochberg's for two
    hypotheses and Bonferroni's at the truncation 0, and at 1 it passes nothing on until all are rejected.
    """
    if plan.test != "hommel":
        return
    serial, parallel = dict(plan.serial), dict(plan.parallel)
    for k, (family, g) in enumerate(zip(plan.families, plan.truncation, strict=False), start=1):
        if len(family) < 3 or g in (0, 1):
            continue
        behind_gate, free = set(family), []
        for name in (name for later in plan.families[k:] for name in later):
            needs_one = not behind_gate.isdisjoint(serial.get(name, ()))
            if needs_one or (name in parallel and behind_gate.issuperset(parallel[name])):
                behind_gate.add(name)
            else:
                free.append(name)
        if free:
            example = {free[0]: list(family)}
            yield (
                f"{listed(free)} may be rejected although none of {listed(family)} is: Hommel's test can "
                f"reject family {k} as a whole without rejecting a member. The familywise error rate is "
                "still controlled. To close the gate, make each later hypothesis wait for that family with "
                f"parallel, as in parallel={example!r}, or use Hochberg's test."
            )


def _method(plan: Families) -> str:
    """How the mixture decides, in sentences for an analysis plan."""
    return (
        f"This is the standard mixture of Dmitrienko and Tamhane (2011). In an intersection, a member "
        f"is blocked if it waits for all of some hypotheses and one of them is a member or blocked; "
        f"or if it waits for one of them, and they are all members or all blocked. The first family "
        f"has the level a = alpha. In a family of n with the truncation g, the i-th smallest p-value "
        f"of the k members that are not blocked is compared with a·(g·{_SHARES[plan.test]} + "
        f"(1 − g)/n). The intersection is rejected if any p-value is at or below its level. A family "
        f"with r members, blocked or not, leaves the next a·(1 − g)·(1 − r/n), or all of a if r is 0. "
        f"Last, each adjusted p-value is raised to the largest of those for all of which it waits, "
        f"and to the least of those for one of which it waits."
    )


class _MixtureRule(Rule):
    """The intersection test that `_method` describes in words."""

    def __init__(self, plan: Families) -> None:
        place = {name: j for j, name in enumerate(plan.names)}
        self._test = plan.test
        self.traits = Traits(
            has_levels=False, uses_weights=False, groups=[range(len(place))], cautions=list(_open_gates(plan))
        )
        self.screen = MixtureScreen(self, self._in_intersections, plan.test)
        self._families = [
            (np.array([place[name] for name in family]), g)
            for family, g in zip(plan.families, [*plan.truncation, 1.0], strict=True)
        ]
        self.gates = sorted(
            Gate(place[name], [place[other] for other in group], needs_all)
            for restrictions, needs_all in ((plan.serial, True), (plan.parallel, False))
            for name, group in restrictions
        )

    def _in_intersections(self, weights: Matrix) -> list[Family]:
        return in_intersections(self._families, self.gates, weights.T > 0)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return Estimate.exact(mixture_p(p, self._in_intersections(weights), self._test))

    def levels_by_rank(self, p: Vector, weights: Vector, alpha: float) -> Vector:
        shares = levels(p[None], self._in_intersections(weights[None]), self._test)
        return alpha * np.array([share[0, 0] for _, share in shares])

    def within_share(self) -> Rule:
        raise InputError("A mixture test spends all of alpha, so it cannot be one group among others.")
