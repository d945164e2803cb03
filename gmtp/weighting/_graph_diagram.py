"""Where the nodes of a graph stand, and the plain data of its diagram."""

from dataclasses import dataclass, field
from typing import Any

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.display.diagram._arrangement import arrange
from gmtp.display.diagram._drawing import Drawing, check_size, fits, has_long_text, longest_word
from gmtp.display.diagram._layout import Layout, Point
from gmtp.display.diagram._page import Page, as_page
from gmtp.weighting._graph_numbers import GraphNumbers


@dataclass(frozen=True, eq=False)
class GraphDiagram:
    """A graph with its look."""

    graph: GraphNumbers
    layout: Layout = field(default_factory=Layout)
    #: The diagram from which this one is left after rejections, and whose automatic positions it keeps.
    origin: "GraphDiagram | None" = None

    @property
    def is_drawable(self) -> bool:
        return bool(self.graph.names) and fits(len((self.origin or self).graph.names), self.graph.edge_count)

    @property
    def positions(self) -> dict[str, Point]:
        return self.positions_on(Page())

    def positions_on(self, page: Page) -> dict[str, Point]:
        placed = dict(self.layout.positions) or (self.origin or self).arranged(page, self.layout)
        return {name: placed[name] for name in self.graph.names}

    def arranged(self, page: Page, layout: Layout) -> dict[str, Point]:
        """Automatic positions, whatever positions the layout has."""
        graph, names = self.graph, self.graph.names
        check_size(len(names), graph.edge_count)
        edges = [(a, b, float(g)) for a, b, g, _ in graph.edges()]
        is_long = has_long_text(names, self.layout) or has_long_text(names, layout)
        letters = max(longest_word(names, self.layout), longest_word(names, layout))
        return arrange(names, names_in(graph.local.initial() > 0, names), edges, page, is_long, letters)

    def drawing(self, alpha: float | None = None, size: Any = None, **options: Any) -> Drawing:
        """What to draw, with the options of `Graph.plot`."""
        if options:
            return self.updated(**options).drawing(alpha, size)
        graph, page = self.graph, as_page(size)
        check_size(len(graph.names), graph.edge_count)
        return Drawing(
            names=graph.names,
            weights=graph.node_weights(),
            edges=graph.edges(),
            shares=tuple(part.share for part in graph.parts),
            alpha=None if alpha is None else _checks.as_alpha(alpha),
            layout=self.layout,
            positions=self.positions_on(page),
            page=page,
        )

    def updated(self, **options: Any) -> "GraphDiagram":
        """The diagram with the options of `Graph.with_layout` applied."""
        names = self.graph.names
        layout = self.layout.updated(names, lambda: self.positions, **options)
        return GraphDiagram(self.graph, layout.restricted(names), self.origin)

    def of_rest(self, rest: GraphNumbers) -> "GraphDiagram":
        """The diagram of what is left of this graph, with the nodes held in place."""
        origin = self.origin or self
        keeps_place = not self.layout.positions and origin.is_drawable
        return GraphDiagram(rest, self.layout.restricted(rest.names), origin if keeps_place else None)
