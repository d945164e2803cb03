"""Entangled graphs (Maurer and Bretz 2013)."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Self

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted
from gmtp.common._frozen import core_of
from gmtp.common._types import Share
from gmtp.weighting import _graph_input
from gmtp.weighting._base_graph import BaseGraph, diagram_of, with_diagram
from gmtp.weighting._graph import Graph
from gmtp.weighting._graph_diagram import GraphDiagram
from gmtp.weighting._graph_numbers import GraphNumbers, rows_of


class EntangledGraph(BaseGraph):
    """A weighted sum of graphs on the same hypotheses. It goes wherever a `Graph` goes.

    A rejection updates every component by itself, so weight remembers where it came from
    (Maurer and Bretz 2013, Statistics in Medicine 32, 1739-1753).

    Parameters
    ----------
    graphs : sequence of Graph
        The first gives the order of the hypotheses, and the layout.
    shares : sequence of numbers
        The share of alpha of each graph. They sum to at most 1.

    Attributes
    ----------
    names : tuple of str
    graphs : tuple of Graph
    shares : tuple of float

    Examples
    --------
    >>> first = gmtp.Graph([1, 0, 0], {"H1": {"H3": 1}})
    >>> second = gmtp.Graph([0, 1, 0], {"H2": {"H3": 1}})
    >>> gmtp.EntangledGraph([first, second], [0.75, 0.25]).reject("H1").weights
    {'H2': 0.25, 'H3': 0.75}
    """

    graphs: tuple[Graph, ...]
    shares: tuple[float, ...]

    def __init__(self, graphs: Iterable[Graph], shares: Iterable[Share]) -> None:
        parts, sizes = _checks.as_list(graphs, "The graphs"), _checks.as_list(shares, "The shares")
        if not parts or len(parts) != len(sizes):
            raise InputError(
                f"There are {len(parts)} graphs and {len(sizes)} shares. Give one or more of each, as many."
            )
        for number, graph in enumerate(parts, start=1):
            if not isinstance(graph, Graph):
                raise InputError(f"Graph {number} is {brief(graph)}, not a gmtp.Graph.")
            if odd := set(graph.names) ^ set(parts[0].names):
                raise InputError(
                    f"Graphs 1 and {number} must have the same hypotheses, "
                    f"but differ in {quoted(sorted(odd))}."
                )
        row = {
            f"graph {i}": _checks.as_share(size, f"The share of graph {i}")
            for i, size in enumerate(sizes, start=1)
        }
        _graph_input.check_sum(row, "The shares")
        names = parts[0].names
        parts = [
            g if g.names == names else Graph(*rows_of(core_of(g).parts[0].digraph), names) for g in parts
        ]
        values = tuple(_checks.as_real(size, f"The share of {key}") for key, size in row.items())
        with_shares = [
            replace(core_of(g).parts[0], share=size) for g, size in zip(parts, values, strict=True)
        ]
        numbers = GraphNumbers.entangled(with_shares)
        diagram = GraphDiagram(numbers, diagram_of(parts[0]).layout)
        self._set(graphs=tuple(parts), shares=values, _core=numbers, _diagram=diagram)

    def reject(self, *names: str) -> Self:
        """The entangled graph that is left once these hypotheses are rejected in every component.

        Examples
        --------
        >>> graphs = [gmtp.catalog.holm(2), gmtp.catalog.bonferroni(2)]
        >>> gmtp.EntangledGraph(graphs, [0.5, 0.5]).reject("H1").weights
        {'H2': 0.75}
        """
        left = type(self)([graph.reject(*names) for graph in self.graphs], self.shares)
        return with_diagram(left, self._diagram.of_rest(core_of(left)))

    def _key(self) -> object:
        return self.graphs, self.shares
