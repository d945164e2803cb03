"""The plain object behind a graph or an entangled graph."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Self

import networkx as nx
import numpy as np

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError
from gmtp.common._numbers import Number
from gmtp.common._types import Names
from gmtp.display._arrangement import arrange
from gmtp.display._drawing import Drawing, check_size, fits, has_long_text
from gmtp.display._format import exact_share, share
from gmtp.display._layout import Layout, Point
from gmtp.display._listing import Column, Exact, Listing
from gmtp.display._page import Page, as_page
from gmtp.weighting import _rejection, _review, _shares
from gmtp.weighting._arithmetic import limit
from gmtp.weighting._review import Review
from gmtp.weighting._shares import Row
from gmtp.weighting._sources import GraphSource, Source, SumSource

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
    edge_attr_dict_factory = _Edge


@dataclass(frozen=True, eq=False)
class Component:
    """One graph, with its share of alpha. networkx holds the numbers as they were given."""

    digraph: nx.DiGraph
    source: GraphSource
    share: float = 1.0

    @classmethod
    def of(cls, weights: Row, transitions: Mapping[str, Row], size: float = 1.0) -> Self:
        source = GraphSource(_shares.build_state(weights, transitions))
        kind = _SlimGraph if sum(map(len, transitions.values())) > _MANY_EDGES else nx.DiGraph
        return cls(nx.freeze(as_digraph(weights, transitions, kind)), source, size)

    @property
    def weights(self) -> Row:
        return dict(self.digraph.nodes(data="weight"))

    @property
    def transitions(self) -> dict[str, Row]:
        return rows_of(self.digraph)[1]

    def without(self, rejected: Collection[str]) -> Self:
        kept = np.array([name not in rejected for name in self.digraph], dtype=bool)
        return self.of(*_rejection.reject(self.weights, self.transitions, self.source, kept), self.share)

    def listing_rows(self, start: int, stop: int) -> list[tuple[str, float, str]]:
        nodes = islice(self.digraph.nodes(data="weight"), start, stop)
        return [(name, float(weight), self._passes_to(name)) for name, weight in nodes]

    def _passes_to(self, name: str) -> Exact:
        edges = [(target, g) for _, target, g in self.digraph.out_edges(name, data="weight")]
        text = Exact(", ".join(f"{target}: {exact_share(g)}" for target, g in edges))
        text.shown = ", ".join(f"{target}: {share(g)}" for target, g in edges)
        return text


@dataclass(frozen=True, eq=False)
class Network:
    names: Names
    parts: tuple[Component, ...]
    source: Source
    layout: Layout = field(default_factory=Layout)
    #: The graph that this one is left of, whose automatic positions it keeps.
    origin: "Network | None" = None
    #: The alpha of which its weights were given as levels.
    alpha: float | None = None

    @classmethod
    def single(cls, part: Component) -> Self:
        return cls(tuple(part.digraph), (part,), part.source)

    @classmethod
    def entangled(cls, parts: Sequence[Component]) -> Self:
        source = SumSource([part.source for part in parts], np.array([part.share for part in parts]))
        return cls(tuple(parts[0].digraph), tuple(parts), source)

    @property
    def is_entangled(self) -> bool:
        return isinstance(self.source, SumSource)

    @property
    def edge_count(self) -> int:
        return sum(part.digraph.number_of_edges() for part in self.parts)

    def without(self, rejected: Collection[str]) -> "Network":
        parts = [part.without(rejected) for part in self.parts]
        return (self.entangled(parts) if self.is_entangled else self.single(parts[0])).left_of(self)

    def review(self) -> Review:
        graphs = [part.digraph for part in self.parts if part.share]
        return _review.review(self.names, self.source.initial(), self.source.alone(), graphs)

    def residue(self) -> float | None:
        """A number that looks like the rounding in ``1 - 0.7 - 0.3``: tiny, and of very few binary digits."""
        for part in self.parts:
            numbers = limit(part.source.state)
            tiny = numbers[(numbers > 0) & (numbers < 1e-15)]
            for number in tiny[tiny * 2.0**60 % 1 == 0][:1]:
                return float(number)
        return None

    def check_not_empty(self) -> None:
        if not self.names:
            raise InputError("The graph has no hypothesis left.")

    def listing(self) -> Listing:
        m, columns = len(self.names), [Column("weight", share), Column("passes to")]
        if not self.is_entangled:
            title = f"Graph of {m} hypothes{'i' if m == 1 else 'e'}s"
            return Listing(title, [Column("hypothesis"), *columns], self.parts[0].listing_rows, m)
        rows = [
            (name, number, part.share, *cells)
            for number, part in enumerate(self.parts, start=1)
            for name, *cells in part.listing_rows(0, m)
        ]
        columns = [Column("hypothesis"), Column("graph", str), Column("share", share), *columns]
        return Listing(f"Entangled graph of {m} hypotheses", columns, rows)

    @property
    def is_drawable(self) -> bool:
        return bool(self.names) and fits(len((self.origin or self).names), self.edge_count)

    @property
    def positions(self) -> dict[str, Point]:
        return self.placed(Page())

    def placed(self, page: Page) -> dict[str, Point]:
        placed = dict(self.layout.positions) or (self.origin or self).arranged(page, self.layout)
        return {name: placed[name] for name in self.names}

    def arranged(self, page: Page, layout: Layout) -> dict[str, Point]:
        check_size(len(self.names), self.edge_count)
        edges = [(a, b, float(g)) for a, b, g, _ in self.edges()]
        is_long = has_long_text(self.names, self.layout) or has_long_text(self.names, layout)
        return arrange(self.names, names_in(self.source.initial() > 0, self.names), edges, page, is_long)

    def drawing(self, alpha: float | None = None, size: Any = None, **options: Any) -> Drawing:
        """The plain data of the diagram, with the options of `Graph.plot`."""
        if options:
            return self.laid_out(**options).drawing(alpha, size)
        check_size(len(self.names), self.edge_count)
        return Drawing(
            names=self.names,
            weights=self.node_weights(),
            edges=self.edges(),
            shares=tuple(part.share for part in self.parts),
            alpha=None if alpha is None else _checks.as_alpha(alpha),
            layout=self.layout,
            positions=self.placed(page := as_page(size)),
            page=page,
        )

    def node_weights(self) -> dict[str, tuple[Number, ...]]:
        weights = [part.weights for part in self.parts]
        return {name: tuple(row[name] for row in weights) for name in self.names}

    def edges(self) -> tuple[tuple[str, str, Number, int], ...]:
        return tuple(
            (source, target, weight, index)
            for index, part in enumerate(self.parts)
            for source, target, weight in part.digraph.edges(data="weight")
        )

    def laid_out(self, **options: Any) -> "Network":
        """With the options of `Graph.with_layout`."""
        return self.looking(self.layout.updated(self.names, lambda: self.positions, **options), self.origin)

    def looking(self, layout: Layout, origin: "Network | None" = None) -> "Network":
        return replace(self, layout=layout.restricted(self.names), origin=origin)

    def left_of(self, graph: "Network") -> "Network":
        """This graph, drawn as what is left of ``graph``."""
        origin = graph.origin or graph
        keeps_place = not graph.layout.positions and origin.is_drawable
        return self.looking(graph.layout, origin if keeps_place else None)


def as_digraph(
    weights: Mapping[str, Any], transitions: Mapping[str, Mapping[str, Any]], kind: type = nx.DiGraph
) -> nx.DiGraph:
    graph = kind()
    graph.add_nodes_from((name, {"weight": weight}) for name, weight in weights.items())
    graph.add_weighted_edges_from(
        (a, b, weight) for a, row in transitions.items() for b, weight in row.items()
    )
    return graph


def rows_of(graph: nx.DiGraph) -> tuple[Row, dict[str, Row]]:
    transitions = {a: {b: data["weight"] for b, data in row.items()} for a, row in graph.adjacency()}
    return dict(graph.nodes(data="weight")), transitions
