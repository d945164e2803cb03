"""The graph before an adaptation, and after it."""

from dataclasses import replace
from typing import Any

from gmtp.adaptive._stage import Stage
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.display.diagram._drawing import Drawing
from gmtp.procedure import _pictures


def has_graphs(stage: Stage) -> bool:
    """Whether graphs give the weights of both stages, and have as many components."""
    planned = stage.design.scheme.own_graph
    new = planned if stage.scheme is None else core_of(stage.scheme).own_graph
    return planned is not None and new is not None and len(new.parts) == len(planned.parts)


def before_and_after(stage: Stage, **options: Any) -> list[Drawing]:
    """The nodes are held in place. One that is dropped is drawn as gone, but not as rejected."""
    graph = (stage.design.scheme if stage.scheme is None else core_of(stage.scheme)).own_graph
    if graph is None or not has_graphs(stage):
        raise InputError("The stages cannot be drawn, since that needs two graphs with as many components.")
    result = stage.interim.result
    before = replace(_pictures.drawing(result.procedure, **options), title="As planned")
    graph = graph.without(tuple(name for name in graph.names if not stage.kept[stage.names.index(name)]))
    after = replace(
        before,
        weights=graph.node_weights(),
        edges=graph.edges(),
        rejected=frozenset(result.rejected),
        title="In the second stage",
    )
    return [before, after]
