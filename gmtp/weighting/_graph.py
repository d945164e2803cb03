"""The graph of hypotheses."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self, TypeAlias

import networkx as nx

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import core_of
from gmtp.common._numbers import Epsilon, to_text
from gmtp.common._progress import progress
from gmtp.common._types import Matrix, Members, PerHypothesis, Share
from gmtp.numerics._infinitesimals import limit
from gmtp.weighting import _graph_input
from gmtp.weighting._base_graph import BaseGraph, with_diagram
from gmtp.weighting._graph_diagram import GraphDiagram
from gmtp.weighting._graph_input import NamedWeights
from gmtp.weighting._graph_numbers import Component, GraphNumbers, as_digraph, rows_of

#: By the names of the two ends of each edge, or as a square matrix or frame. A checker finds no common type
#: for rows that mix whole numbers, floats and text, so the rows are left open.
Transitions: TypeAlias = Mapping[str, Any] | Iterable[Any]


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

    @progress("Building the graph", None)
    def __init__(
        self, weights: PerHypothesis[Share], transitions: Transitions, names: Members | None = None
    ) -> None:
        if names is None and not _checks.is_labelled(weights):
            names = _checks.frame_names(transitions)
        checked = _graph_input.read_weights(weights, names)
        part = Component.of(checked, _graph_input.read_transitions(transitions, tuple(checked)))
        graph = GraphNumbers.single(part)
        self._set(_core=graph, _diagram=GraphDiagram(graph))

    @classmethod
    def from_levels(
        cls,
        levels: PerHypothesis[Share],
        transitions: Transitions,
        alpha: float = 0.025,
        names: Members | None = None,
    ) -> Self:
        """A graph from initial levels, as protocols state them. Each weight is its level over alpha.

        Parameters
        ----------
        levels : mapping or sequence
            They sum to at most alpha.
        transitions : nested mapping or square matrix
            As for `Graph`: shares, not levels.
        alpha : float, default 0.025
            Give the procedure the same alpha. Any other gets a `DesignWarning`.
        names : sequence of str, optional

        Examples
        --------
        >>> gmtp.Graph.from_levels({"PFS": 0.002, "OS": 0.023}, [[0, 1], [1, 0]]).weights
        {'PFS': 0.08, 'OS': 0.92}
        """
        if names is None and not _checks.is_labelled(levels):
            names = _checks.frame_names(transitions)
        alpha = _checks.as_alpha(alpha)
        graph = cls(_graph_input.from_levels(levels, names, alpha), transitions)
        return with_diagram(graph, GraphDiagram(replace(core_of(graph), alpha=alpha)))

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
        return cls(*rows_of(graph))

    def to_networkx(self) -> nx.DiGraph:
        """A copy that is free to change. Each ``weight`` is a float, or text where it holds eps.

        Examples
        --------
        >>> gmtp.catalog.holm(3).to_networkx().edges["H1", "H2"]
        {'weight': 0.5}
        """

        def plain(row: NamedWeights) -> dict[str, float | str]:
            return {name: to_text(x) if isinstance(x, Epsilon) else float(x) for name, x in row.items()}

        return as_digraph(
            plain(self._part.weights), {name: plain(row) for name, row in self._part.transitions.items()}
        )

    @property
    def transition_matrix(self) -> Matrix:
        """Row i holds the transitions out of hypothesis i. An edge with eps appears as its limit."""
        return limit(self._part.local.state[1:, :-1]).copy()

    def reject(self, *names: str) -> Self:
        """The graph that is left once these hypotheses are rejected. Their order does not matter.

        Examples
        --------
        >>> gmtp.catalog.holm(3).reject("H2").weights
        {'H1': 0.5, 'H3': 0.5}
        """
        return with_diagram(self, self._diagram.of_rest(self._core.without(set(self._rejected(names)))))

    def with_hypothesis(
        self, name: str, weight: Share = 0, transitions: Mapping[str, Share] | None = None
    ) -> Self:
        """The graph with one more hypothesis, and the ``transitions`` out of it.

        Examples
        --------
        >>> gmtp.catalog.holm(2).with_hypothesis("H3", transitions={"H1": 1}).names
        ('H1', 'H2', 'H3')
        """
        _checks.as_names([*self.names, name])
        row = {} if transitions is None else transitions
        graph = type(self)({**self._part.weights, name: weight}, {**self._part.transitions, name: row})
        layout = self._diagram.layout.with_room_for(name).restricted(graph.names)
        return with_diagram(graph, GraphDiagram(core_of(graph), layout))

    def without_hypothesis(self, name: str) -> Self:
        """The graph without a hypothesis, its weight and its edges. Unlike `reject`, nothing passes on.

        Examples
        --------
        >>> gmtp.catalog.holm(2).without_hypothesis("H2").weights
        {'H1': 0.5}
        """
        _checks.check_known([name], self.names, "the edit")
        digraph = nx.restricted_view(self._part.digraph, [name], [])
        return with_diagram(self, self._diagram.of_rest(core_of(Graph(*rows_of(digraph)))))

    def with_weight(self, name: str, weight: Share) -> Self:
        """The graph with one initial weight changed.

        Examples
        --------
        >>> gmtp.catalog.holm(2).with_weight("H1", 0.25).weights
        {'H1': 0.25, 'H2': 0.5}
        """
        _checks.check_known([name], self.names, "the edit")
        return self._edited({**self._part.weights, name: weight}, self._part.transitions)

    def with_transition(self, source: str, target: str, weight: Share) -> Self:
        """The graph with one transition set. A weight of 0 removes the edge.

        Examples
        --------
        >>> gmtp.catalog.bonferroni(2).with_transition("H1", "H2", 1).transition_matrix
        array([[0., 1.],
               [0., 0.]])
        """
        _checks.check_known([source, target], self.names, "the edit")
        transitions: dict[str, dict[str, Any]] = self._part.transitions
        transitions[source][target] = weight
        return self._edited(self._part.weights, transitions)

    @property
    def _part(self) -> Component:
        return self._core.parts[0]

    def _edited(self, weights: Mapping[str, Any], transitions: Mapping[str, Any]) -> Self:
        graph = replace(core_of(Graph(weights, transitions)), alpha=self._core.alpha)
        return with_diagram(self, GraphDiagram(graph, self._diagram.layout))

    def _key(self) -> object:
        return self.names, self._part.local.key()
