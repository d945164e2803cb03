"""The procedure around the graph that is edited. Its test and looks follow a hypothesis that is renamed."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from gmtp.common._errors import InputError, brief, listed, warn
from gmtp.common._frozen import core_of
from gmtp.editor._draft import Draft
from gmtp.intersection._intersection_test import definition_of, renamed
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.sequential._looks import Looks
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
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
    core_of(subject).check_can_change("another graph")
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
    definition, is_renamed = definition_of(given.intersection_test), tuple(now.values()) != given.names
    test = renamed(given.intersection_test, now) if is_renamed else given.intersection_test
    # A user's own test may know its hypotheses by name, and cannot be told of a new one.
    is_lost = is_renamed and not definition.is_built_in
    knows_hypotheses = bool(definition.joint or definition.groups) or not definition.is_built_in
    is_other = knows_hypotheses and tuple(now.values()) != graph.names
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
            nominal=own.nominal,
            futility=own.futility,
        )
        for name, own in given.looks.items()
        if now[name] in graph.names
    }
    return GroupSequentialProcedure(
        graph,
        looks,
        test,
        given.alpha,
        look_back=given.look_back,
        spending=given.spending,
        two_sided=given.two_sided or False,
    )
