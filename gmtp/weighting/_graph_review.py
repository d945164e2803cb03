"""A review of a graph: weight that is never used, never arrives or goes to waste."""

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from gmtp.common._errors import listed
from gmtp.common._numbers import Epsilon
from gmtp.common._types import Names, Vector
from gmtp.display._escape import plain
from gmtp.display._format import share
from gmtp.weighting._graph_input import leftover

_START, _LOOP = 0, 1  # nodes that no hypothesis can be taken for


@dataclass(frozen=True, repr=False)
class Review:
    """What `Graph.review` finds: weight that is unused or wasted. It prints in plain words.

    Attributes
    ----------
    unused_weight : float
        One minus the sum of the initial weights.
    unreachable : tuple of str
        Hypotheses that never get weight.
    wasteful : tuple of str
        Hypotheses whose rejection can lose weight while others could still use it.
    findings : tuple of str
        A sentence for each.

    Examples
    --------
    >>> review = gmtp.Graph([0.5, 0.5, 0], {"H1": {"H2": 1}}).review()
    >>> review.unused_weight, review.unreachable, review.wasteful
    (0.0, ('H3',), ('H2',))
    """

    unused_weight: float
    unreachable: Names
    wasteful: Names
    findings: tuple[str, ...]

    def __repr__(self) -> str:
        clean = "All weight is used, every hypothesis can be reached, and no weight goes to waste."
        return "\n".join(map(plain, self.findings)) or clean


def review(names: Names, weights: Vector, alone: Vector, graphs: list[nx.DiGraph]) -> Review:
    """Review a graph. ``alone`` is the most weight of each hypothesis; ``graphs`` are its components."""
    findings = []
    unused = float(leftover(weights.tolist()))
    if unused:
        findings.append(
            f"The initial weights sum to {share(1 - unused)}: {share(unused)} of alpha is never used."
        )
    unreachable = tuple(names[j] for j in np.flatnonzero(alone == 0))
    if unreachable:
        subject = "it" if len(unreachable) == 1 else "they"
        findings.append(f"No weight can reach {listed(unreachable)}, so {subject} can never be rejected.")
    wasteful: set[str] = set()
    if (alone < weights.sum() - 1e-13).any():  # Otherwise each hypothesis can come to have all the weight.
        for index, graph in enumerate(graphs, start=1):
            for group, sentence in _waste(graph, set(unreachable)):
                wasteful.update(group)
                findings.append(f"In graph {index}: {sentence}" if len(graphs) > 1 else sentence)
    return Review(unused, unreachable, tuple(name for name in names if name in wasteful), tuple(findings))


def _waste(graph: nx.DiGraph, unreachable: set[str]) -> Iterator[tuple[Names, str]]:
    """Hypotheses whose rejection loses weight that another could still use, each with a sentence."""
    flow = nx.DiGraph(graph.subgraph(graph.nodes - unreachable).edges)
    flow.add_node(_START)
    flow.add_edges_from((_START, name) for name, weight in graph.nodes(data="weight") if float(weight))
    leaks = {name: leftover([g for _, _, g in graph.out_edges(name, data="weight")]) for name in graph}
    dominators = nx.immediate_dominators(flow, _START)
    for name, leak in leaks.items():
        if leak and name in dominators and (others := _may_stand(graph, dominators, name, {name})):
            if isinstance(leak, Epsilon) and not float(leak) and not _returns(graph, name):
                continue
            part = "none" if float(leak) == 1 else f"all but {share(leak)}"
            yield (name,), f"{name} passes on {part} of its weight, although {listed(others)} could use it."
    for loop in sorted(nx.attracting_components(graph), key=sorted):
        if len(loop) > 1 and loop & dominators.keys() and not all(leaks[name] for name in loop):
            flow.add_edges_from((name, _LOOP) for name in loop)
            others = _may_stand(graph, nx.immediate_dominators(flow, _START), _LOOP, loop)
            flow.remove_node(_LOOP)
            if others:
                group = tuple(name for name in graph if name in loop)
                yield (
                    group,
                    (
                        f"{listed(group)} pass weight only among themselves. "
                        f"Once they are rejected it is lost, although {listed(others)} could use it."
                    ),
                )


def _returns(graph: nx.DiGraph, name: str) -> bool:
    """Whether weight can come back to a hypothesis. Only then does an infinitesimal leak add up."""
    return bool(nx.ancestors(graph, name) & set(graph.successors(name)))


def _may_stand(
    graph: nx.DiGraph, dominators: dict[object, object], node: object, component: set[str]
) -> list[str]:
    """The hypotheses that need not be rejected before weight arrives at ``node``."""
    passed: set[object] = set(component)
    while node != _START:
        passed.add(node := dominators[node])
    return [name for name in graph if name not in passed]
