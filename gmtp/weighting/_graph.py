"""The graph of hypotheses."""

from collections.abc import Mapping
from typing import Any, Self

import networkx as nx
import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._numbers import Epsilon, Number, to_text
from gmtp.common._types import Matrix, Members, PerHypothesis
from gmtp.display._format import share
from gmtp.display._table import Column, Table
from gmtp.weighting import _rejection, _shares
from gmtp.weighting._arithmetic import limit
from gmtp.weighting._base import BaseGraph
from gmtp.weighting._shares import Row
from gmtp.weighting._sources import GraphSource


class Graph(BaseGraph):
    """Hypotheses with their initial weights, and the transitions along which weight passes on.

    A number may be a float, a `Fraction`, or text such as ``"1/3"`` or ``"1-eps"``, where
    ``eps`` is infinitesimal. Graphs are equal if their names and numbers are, whatever their layout.

    Parameters
    ----------
    weights : mapping or sequence
        They sum to at most 1.
    transitions : nested mapping or square matrix
        ``transitions[a][b]`` is the share of the weight of ``a`` that passes to ``b`` when ``a`` is
        rejected. Each row sums to at most 1.
    names : sequence of str, optional
        By default the keys of ``weights``, or ``H1``, ``H2``, ...

    Attributes
    ----------
    names : tuple of str

    Examples
    --------
    >>> gmtp.Graph({"PFS": "2/3", "OS": "1/3"}, {"PFS": {"OS": 1}})
    Graph of 2 hypotheses
    hypothesis      weight  passes to
    ------------  --------  -----------
    PFS                2/3  OS: 1
    OS                 1/3
    """

    _digraph: nx.DiGraph
    _source: GraphSource

    def __init__(self, weights: PerHypothesis, transitions: Any, names: Members | None = None) -> None:
        if names is None and not _checks.is_named(weights):
            names = _checks.frame_names(transitions)
        checked = _shares.read_weights(weights, names)
        self._fill(checked, _shares.read_transitions(transitions, tuple(checked)))

    def _fill(self, weights: Row, transitions: Mapping[str, Row]) -> None:
        source = GraphSource(_shares.build_state(weights, transitions))
        self._set(names=tuple(weights), _source=source, _digraph=nx.freeze(_digraph(weights, transitions)))

    @classmethod
    def from_networkx(cls, graph: nx.DiGraph) -> Self:
        """Read a ``networkx.DiGraph`` whose nodes and edges carry the attribute ``weight``.

        Examples
        --------
        >>> graph = gmtp.catalog.holm(3)
        >>> gmtp.Graph.from_networkx(graph.to_networkx()) == graph
        True
        """
        if not isinstance(graph, nx.DiGraph) or graph.is_multigraph():
            raise InputError(f"A directed graph, networkx.DiGraph, is needed, not a {type(graph).__name__}.")
        for where, data in [*graph.nodes.items(), *graph.edges.items()]:
            if "weight" not in data:
                kind = "edge" if where not in graph else "node"
                raise InputError(f"The {kind} {brief(where)} lacks the attribute 'weight'.")
        return cls(*_rows(graph))

    def to_networkx(self) -> nx.DiGraph:
        """A copy that is free to change. Each ``weight`` is a float, or text where it holds eps.

        Examples
        --------
        >>> gmtp.catalog.holm(3).to_networkx().edges["H1", "H2"]
        {'weight': 0.5}
        """

        def plain(row: Row) -> dict[str, float | str]:
            return {name: to_text(x) if isinstance(x, Epsilon) else float(x) for name, x in row.items()}

        return _digraph(
            plain(self._weights()), {name: plain(row) for name, row in self._transitions().items()}
        )

    @property
    def transition_matrix(self) -> Matrix:
        """Row i holds the transitions out of hypothesis i. An edge with eps appears as its limit."""
        return limit(self._source.state[1:, :-1]).copy()

    def reject(self, *names: str) -> Self:
        """The graph that is left once these hypotheses are rejected. Their order does not matter.

        Examples
        --------
        >>> gmtp.catalog.holm(3).reject("H2").weights
        {'H1': 0.5, 'H3': 0.5}
        """
        gone = set(self._rejected(names))
        kept = np.array([name not in gone for name in self.names], dtype=bool)
        graph = object.__new__(type(self))
        graph._fill(*_rejection.reject(self._weights(), self._transitions(), self._source.state, kept))
        return graph._left_of(self)

    def with_hypothesis(
        self, name: str, weight: Any = 0, transitions: Mapping[str, Any] | None = None
    ) -> Self:
        """The graph with one more hypothesis, and the ``transitions`` out of it.

        Examples
        --------
        >>> gmtp.catalog.holm(2).with_hypothesis("H3", transitions={"H1": 1}).names
        ('H1', 'H2', 'H3')
        """
        _checks.as_names([*self.names, name])
        row = {} if transitions is None else transitions
        graph = type(self)({**self._weights(), name: weight}, {**self._transitions(), name: row})
        return graph._looking(self._layout.with_room_for(name), None)

    def without_hypothesis(self, name: str) -> Self:
        """The graph without a hypothesis, its weight and its edges. Unlike `reject`, nothing passes on.

        Examples
        --------
        >>> gmtp.catalog.holm(2).without_hypothesis("H2").weights
        {'H1': 0.5}
        """
        _checks.check_known([name], self.names, "the edit")
        digraph = nx.DiGraph(self._digraph)
        digraph.remove_node(name)
        return type(self)(*_rows(digraph))._left_of(self)

    def with_weight(self, name: str, weight: Any) -> Self:
        """The graph with one initial weight changed.

        Examples
        --------
        >>> gmtp.catalog.holm(2).with_weight("H1", 0.25).weights
        {'H1': 0.25, 'H2': 0.5}
        """
        _checks.check_known([name], self.names, "the edit")
        return type(self)({**self._weights(), name: weight}, self._transitions())._looking(self._layout, None)

    def with_transition(self, source: str, target: str, weight: Any) -> Self:
        """The graph with one transition set. A weight of 0 removes the edge.

        Examples
        --------
        >>> gmtp.catalog.bonferroni(2).with_transition("H1", "H2", 1).transition_matrix
        array([[0., 1.],
               [0., 0.]])
        """
        _checks.check_known([source, target], self.names, "the edit")
        transitions: dict[str, dict[str, Any]] = self._transitions()
        transitions[source][target] = weight
        return type(self)(self._weights(), transitions)._looking(self._layout, None)

    def _weights(self) -> Row:
        return dict(self._digraph.nodes(data="weight"))

    def _transitions(self) -> dict[str, Row]:
        return _rows(self._digraph)[1]

    def _parts(self) -> list[tuple[float, "Graph"]]:
        return [(1.0, self)]

    def _passes_to(self, name: str) -> str:
        edges = self._digraph.out_edges(name, data="weight")
        return ", ".join(f"{target}: {share(weight)}" for _, target, weight in edges)

    def _table_rows(self, start: int, stop: int) -> list[tuple[str, float, str]]:
        weights = self.weights
        return [(name, weights[name], self._passes_to(name)) for name in self.names[start:stop]]

    def _table(self) -> Table:
        count = len(self.names)
        title = f"Graph of {count} hypothes{'i' if count == 1 else 'e'}s"
        columns = [Column("hypothesis"), Column("weight", share), Column("passes to")]
        return Table(title, columns, self._table_rows, count)

    def _key(self) -> object:
        return self.names, self._source.key()


def _digraph(weights: Mapping[str, Any], transitions: Mapping[str, Mapping[str, Any]]) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from((name, {"weight": weight}) for name, weight in weights.items())
    graph.add_weighted_edges_from(
        (a, b, weight) for a, row in transitions.items() for b, weight in row.items()
    )
    return graph


def _rows(graph: nx.DiGraph) -> tuple[dict[str, Number], dict[str, Row]]:
    transitions = {a: {b: data["weight"] for b, data in row.items()} for a, row in graph.adjacency()}
    return dict(graph.nodes(data="weight")), transitions
