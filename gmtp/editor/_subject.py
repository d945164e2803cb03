"""The procedure around the graph that is edited. Its test and looks follow a hypothesis that is renamed."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from gmtp.common._errors import InputError, brief, listed, warn
from gmtp.common._frozen import core_of
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Overlap
from gmtp.editor._draft import Draft
from gmtp.intersection._base import IntersectionTest
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._hochberg import Hochberg
from gmtp.intersection._mixed import Mixed
from gmtp.intersection._per_subset import SubsetParametric
from gmtp.intersection._simes import Simes
from gmtp.intersection._xie import XieExhaustive
from gmtp.procedure._closed import ClosedProcedure
from gmtp.sequential._looks import Looks
from gmtp.sequential._procedure import GroupSequentialProcedure
from gmtp.weighting._graph import Graph

Editable: TypeAlias = ClosedProcedure | GroupSequentialProcedure


def read_subject(subject: Any) -> tuple[Graph, Editable | None]:
    if subject is None or isinstance(subject, Graph):
        return subject or Graph([1], {}), None
    if not isinstance(subject, Editable):
        raise InputError(
            f"The editor takes a Graph, a ClosedProcedure or a GroupSequentialProcedure, not "
            f"{brief(subject)}."
        )
    if not isinstance(subject.graph, Graph):
        raise InputError("The editor takes a procedure on one Graph. This one has another weighting scheme.")
    return subject.graph, subject


def rebuilt(given: Editable | None, keys: Mapping[str, int], draft: Draft) -> Editable:
    """``given`` on the graph of a valid draft. ``keys`` has the key there of each of its hypotheses."""
    graph = draft.graph
    if given is None:
        return ClosedProcedure(graph, alpha=draft.alpha)
    # The name of a deleted hypothesis must not fall to a new one.
    now = {name: draft.nodes[k].name if k in draft.nodes else f"{name} (deleted)" for name, k in keys.items()}
    test = _renamed(given.intersection_test, now)
    # A user's own test may know its hypotheses by name, and cannot be told of a new one.
    is_lost = _is_own(test) and tuple(now.values()) != given.names
    is_other = tuple(now.values()) != graph.names and type(test) not in (Bonferroni, Simes, Hochberg)
    if is_lost or is_other:
        warn(
            [
                f"The test was given for {listed(given.names)}. Check what it now assumes for "
                f"{listed(graph.names)}."
            ]
        )
    if isinstance(given, ClosedProcedure):
        return ClosedProcedure(graph, test, given.alpha, two_sided=core_of(given).stated_two_sided)
    looks = {
        now[name]: Looks(
            own.information,
            own.spending,
            spending_time=now[time] if isinstance(time := own.spending_time, str) and time in now else time,
        )
        for name, own in given.looks.items()
        if now[name] in graph.names
    }
    return GroupSequentialProcedure(
        graph, looks, test, given.alpha, look_back=given.look_back, spending=given.spending
    )


def _is_own(test: IntersectionTest) -> bool:
    if type(test) is Mixed:
        return any(map(_is_own, test.groups.values()))
    return type(test) not in (Bonferroni, Simes, Hochberg, SubsetParametric, CommonCParametric, XieExhaustive)


def _renamed(test: IntersectionTest, now: Mapping[str, str]) -> IntersectionTest:
    def keyed(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {tuple(now[name] for name in group): x for group, x in value.items()}

    if all(old == new for old, new in now.items()):
        return test
    if type(test) is Mixed:
        return Mixed(keyed({group: _renamed(own, now) for group, own in test.groups.items()}))
    if type(test) is SubsetParametric or type(test) is CommonCParametric or type(test) is XieExhaustive:
        if isinstance(joint := test.joint, Overlap):
            return type(test)(Overlap(keyed(joint.counts)))
        return type(test)(JointDistribution(keyed(joint.correlation), keyed(joint.df), joint.two_sided))
    return test
