"""The diagram of a procedure, with its rejections or after each of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.display.diagram._drawing import Drawing
from gmtp.procedure._base_procedure import Procedure, scheme_of
from gmtp.procedure._design import Design
from gmtp.weighting._base_graph import diagram_of
from gmtp.weighting._graph import Graph
from gmtp.weighting._graph_diagram import GraphDiagram
from gmtp.weighting._scheme import graph_behind


def diagram_for(procedure: Procedure[Design]) -> GraphDiagram:
    """The diagram of a procedure's graph; or, for a scheme without one, of its initial weights."""
    scheme = core_of(procedure).scheme
    return diagram_of(graph_behind(scheme_of(procedure)) or Graph(scheme.local.initial(), {}, scheme.names))


def drawing(procedure: Procedure[Design], rejected: Names = (), **options: Any) -> Drawing:
    """The initial graph, with these hypotheses marked. The options are those of `Graph.plot`."""
    design = core_of(procedure)
    design.description.check_uses_weights()
    if design.scheme.own_graph:
        title = ""
    elif design.scheme.graph:
        title = "Weights are raised to sum to 1"
    else:
        title = "Initial weights; the scheme has no graph"
    return replace(diagram_for(procedure).drawing(**options), title=title, rejected=frozenset(rejected))


def panels(procedure: Procedure[Design], steps: Sequence[tuple[str, Names]], **options: Any) -> list[Drawing]:
    """The graph at the start and after each step, given as its title and its rejections."""
    graph = core_of(procedure).scheme.own_graph
    if graph is None:
        raise InputError("The steps cannot be drawn, since no graph gives this scheme.")
    drawings = [replace(diagram_for(procedure).drawing(**options), title="Start")]
    for title, rejected in steps:
        graph, gone = graph.without(rejected), drawings[-1].rejected | set(rejected)
        weights, edges = graph.node_weights(), graph.edges()
        drawings.append(replace(drawings[0], weights=weights, edges=edges, rejected=gone, title=title))
    return drawings
