"""The numbers of a graph or an entangled graph, held in networkx."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import networkx as nx
import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._numbers import Number
from gmtp.common._progress import progress
from gmtp.common._types import Names
from gmtp.numerics._infinitesimals import limit
from gmtp.weighting import _graph_input, _graph_review, _rejection
from gmtp.weighting._graph_input import NamedWeights
from gmtp.weighting._graph_review import Review
from gmtp.weighting._local_weights import EntangledWeights, GraphWeights, LocalWeights

_MANY_EDGES = 10**6


class _Edge(Mapping[str, Number]):
    """The attributes of an edge, in a fifth of the memory of a dict."""

    __slots__ = ("weight",)

    def update(self, attributes: Mapping[str, Number]) -> None:
        if attributes:
            self.weight = attributes["weight"]

    def __getitem__(self, key: str) -> Number:
        return {"weight": self.weight}[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.__slots__)

    def __len__(self) -> int:
        return 1


class _SlimGraph(nx.DiGraph):  # type: ignore[misc]
    """A directed graph that needs less memory for each edge, for very large graphs."""

    edge_attr_dict_factory = _Edge


@dataclass(frozen=True, eq=False)
class Component:
    """One graph, with its share of alpha. networkx holds the numbers as they were given."""

    digraph: nx.DiGraph
    local: GraphWeights
    share: float = 1.0

    @classmethod
    def of(cls, weights: NamedWeights, transitions: Mapping[str, NamedWeights], size: float = 1.0) -> Self:
        local = GraphWeights(_graph_input.build_state(weights, transitions))
        kind = _SlimGraph if sum(map(len, transitions.values())) > _MANY_EDGES else nx.DiGraph
        return cls(nx.freeze(as_digraph(weights, transitions, kind)), local, size)

    @property
    def weights(self) -> NamedWeights:
        return dict(self.digraph.nodes(data="weight"))

    @property
    def transitions(self) -> dict[str, NamedWeights]:
        return rows_of(self.digraph)[1]

    def without(self, rejected: Collection[str]) -> Self:
        kept = np.array([name not in rejected for name in self.digraph], dtype=bool)
        return self.of(*_rejection.reject(self.weights, self.transitions, self.local, kept), self.share)


@dataclass(frozen=True, eq=False)
class GraphNumbers:
    """One graph, or several that are entangled."""

    names: Names
    parts: tuple[Component, ...]
    local: LocalWeights
    #: The alpha that the levels shared, if the graph was given by levels and not by weights.
    alpha: float | None = None

    @classmethod
    def single(cls, part: Component) -> Self:
        return cls(tuple(part.digraph), (part,), part.local)

    @classmethod
    def entangled(cls, parts: Sequence[Component]) -> Self:
        local = EntangledWeights([part.local for part in parts], np.array([part.share for part in parts]))
        return cls(tuple(parts[0].digraph), tuple(parts), local)

    @property
    def is_entangled(self) -> bool:
        return isinstance(self.local, EntangledWeights)

    @property
    def edge_count(self) -> int:
        return sum(part.digraph.number_of_edges() for part in self.parts)

    @progress("Updating the graph", None)
    def without(self, rejected: Collection[str]) -> "GraphNumbers":
        parts = [part.without(rejected) for part in self.parts]
        return self.entangled(parts) if self.is_entangled else self.single(parts[0])

    def renamed(self, names: Names) -> "GraphNumbers":
        now = dict(zip(self.names, names, strict=True))
        parts = (replace(part, digraph=nx.relabel_nodes(part.digraph, now)) for part in self.parts)
        return replace(self, names=names, parts=tuple(parts))

    def review(self) -> Review:
        graphs = [part.digraph for part in self.parts if part.share]
        return _graph_review.review(self.names, self.local.initial(), self.local.alone(), graphs)

    def residue(self) -> float | None:
        """A number that looks like the rounding in ``1 - 0.7 - 0.3``: tiny, and of very few binary digits."""
        for part in self.parts:
            numbers = limit(part.local.state)
            tiny = numbers[(numbers > 0) & (numbers < 1e-15)]
            residues = tiny[tiny * 2.0**60 % 1 == 0]
            if len(residues):
                return float(residues[0])
        return None

    def check_not_empty(self) -> None:
        if not self.names:
            raise InputError("The graph has no hypothesis left.")

    def node_weights(self) -> dict[str, tuple[Number, ...]]:
        weights = [part.weights for part in self.parts]
        return {name: tuple(row[name] for row in weights) for name in self.names}

    def edges(self) -> tuple[tuple[str, str, Number, int], ...]:
        """Each edge as its two ends, its transition weight and the index of its component."""
        return tuple(
            (source, target, weight, index)
            for index, part in enumerate(self.parts)
            for source, target, weight in part.digraph.edges(data="weight")
        )


def as_digraph(
    weights: Mapping[str, Any], transitions: Mapping[str, Mapping[str, Any]], kind: type = nx.DiGraph
) -> nx.DiGraph:
    graph = kind()
    graph.add_nodes_from((name, {"weight": weight}) for name, weight in weights.items())
    graph.add_weighted_edges_from(
        (a, b, weight) for a, row in transitions.items() for b, weight in row.items()
    )
    return graph


def rows_of(graph: nx.DiGraph) -> tuple[NamedWeights, dict[str, NamedWeights]]:
    """The weights and the transitions that a networkx graph holds, by name."""
    transitions = {a: {b: data["weight"] for b, data in row.items()} for a, row in graph.adjacency()}
    return dict(graph.nodes(data="weight")), transitions
