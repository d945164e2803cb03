"""A graph as it was typed, which may be wrong halfway through an edit."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from itertools import combinations, count
from typing import Any, Self

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.common._numbers import Epsilon, Number, add, from_series, leading_term, series_of, to_text
from gmtp.common._types import Names
from gmtp.display._format import exact_share
from gmtp.display.diagram._arrangement import circle
from gmtp.display.diagram._drawing import MAX_NODES
from gmtp.display.diagram._layout import Layout, Point
from gmtp.display.diagram._page import Page
from gmtp.weighting import _graph_input
from gmtp.weighting._base_graph import diagram_of, with_diagram
from gmtp.weighting._graph import Graph
from gmtp.weighting._graph_diagram import GraphDiagram
from gmtp.weighting._graph_numbers import GraphNumbers

#: The text of an edge that was drawn when its row had nothing left to give.
UNSET = "?"


@dataclass(frozen=True)
class Node:
    name: str
    at: Point
    weight: str = "0"
    #: Whether ``weight`` was typed as a level.
    is_level: bool = False
    #: The transitions, by the key of their target.
    edges: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Draft:
    """The graph in the editor. Each hypothesis has a key, which lasts while its name changes."""

    nodes: Mapping[int, Node]
    alpha: float
    #: The graph that editing started from, whose hypotheses have the keys 0, 1, ...
    start: GraphNumbers
    #: The positions of that graph, as the editor shows them.
    layout: Layout

    @classmethod
    def of(cls, graph: Graph, alpha: float) -> Self:
        numbers, diagram = core_of(graph), diagram_of(graph)
        numbers.check_not_empty()
        _check_size(len(graph.names))
        at = _spaced(
            graph.positions if diagram.layout.positions or diagram.is_drawable else circle(graph.names)
        )
        weights, rows = numbers.parts[0].weights, numbers.parts[0].transitions
        nodes = {
            key: Node(
                name,
                at[name],
                to_text(weights[name]),
                edges={graph.names.index(target): to_text(g) for target, g in rows[name].items()},
            )
            for key, name in enumerate(graph.names)
        }
        return cls(nodes, alpha, numbers, replace(diagram.layout, positions=tuple(at.items())))

    @property
    def names(self) -> Names:
        return tuple(node.name for node in self.nodes.values())

    def changed(self, key: int, **fields: Any) -> Self:
        return replace(self, nodes={**self.nodes, key: replace(self.nodes[key], **fields)})

    def with_node(self, key: int, at: Point | None) -> Self:
        _check_size(len(self.nodes) + 1)
        name = next(name for i in count(len(self.nodes) + 1) if (name := f"H{i}") not in self.names)
        left, top = min(n.at[0] for n in self.nodes.values()), max(n.at[1] for n in self.nodes.values())
        free = ((left + i % 4, top - i // 4) for i in count())
        place = at if at and self._has_room(at) else next(filter(self._has_room, free))
        return replace(self, nodes={**self.nodes, key: Node(name, place)})

    def without_node(self, gone: int) -> Self:
        if len(self.nodes) == 1:
            raise InputError("A graph needs at least one hypothesis.")
        nodes = {key: replace(node, edges=_without(node.edges, gone)) for key, node in self.nodes.items()}
        return replace(self, nodes=_without(nodes, gone))

    def with_edge(self, source: int, target: int, text: str) -> Self:
        edges = _without(self.nodes[source].edges, target)
        return self.changed(source, edges=edges if text in ("", "0") else edges | {target: text})

    def moved(self, key: int, at: Point) -> Self:
        if not self._has_room(at, key):
            raise InputError("Another hypothesis stands there.")
        return self.changed(key, at=at)

    def arranged(self) -> Self:
        diagram = diagram_of(self.graph)
        at = diagram.arranged(Page(), diagram.layout) if diagram.is_drawable else circle(self.names)
        return replace(self, nodes={key: replace(node, at=at[node.name]) for key, node in self.nodes.items()})

    def _has_room(self, at: Point, own: int | None = None) -> bool:
        return all(math.dist(at, node.at) > 0.65 for key, node in self.nodes.items() if key != own)

    def weight(self, key: int) -> Number:
        node = self.nodes[key]
        number = _checks.as_share(
            node.weight, f"The {'level' if node.is_level else 'weight'} of {node.name!r}"
        )
        (alpha,) = series_of(self.alpha)
        return from_series(c / alpha for c in series_of(number)) if node.is_level else number

    def spare(self, key: int) -> str:
        """What the transitions out of a hypothesis leave for a new edge."""
        try:
            terms = [series_of(_checks.as_share(text, "")) for text in self.nodes[key].edges.values()]
        except InputError:
            return UNSET
        rest = reduce(partial(add, sign=-1), terms, series_of(1.0))
        if leading_term(rest)[0] <= 0 or 0 < rest[0] < 1e-15:  # The latter is the rounding of floats.
            return UNSET
        return to_text(from_series(rest))

    def row(self, key: int) -> dict[str, str]:
        return {self.nodes[target].name: text for target, text in self.nodes[key].edges.items()}

    @cached_property
    def problems(self) -> dict[int | str, str]:
        """The library's message for the names, for the weights, and for each row by its key."""

        def check_weights() -> None:
            if any(node.is_level for node in self.nodes.values()):
                levels = [scaled(self.weight(key), self.alpha) for key in self.nodes]
                _graph_input.from_levels(levels, self.names, self.alpha)
            _graph_input.read_weights([self.weight(key) for key in self.nodes], self.names)

        def check_row(key: int) -> None:
            name = self.nodes[key].name
            for target, text in self.row(key).items():
                if text == UNSET:
                    raise InputError(
                        f"The edge from {name!r} to {target!r} needs a number, since its row had nothing "
                        f"left. Type one, and lower another edge out of {name!r}."
                    )
            row = _graph_input.read_transitions({name: self.row(key)}, self.names)[name]
            _graph_input.check_sum(row, f"The transitions out of {name!r}")

        if message := _refusal(lambda: _checks.as_names(self.names)):
            return {"names": message}
        checks: dict[int | str, Callable[[], object]] = {"weights": check_weights}
        checks |= {key: partial(check_row, key) for key in self.nodes}
        return {place: message for place, check in checks.items() if (message := _refusal(check))}

    @cached_property
    def graph(self) -> Graph:
        if self.problems:
            raise InputError(next(iter(self.problems.values())))
        rows = {node.name: self.row(key) for key, node in self.nodes.items()}
        weights: list[Any] = [self.weight(key) for key in self.nodes]  # Their eps is parsed already.
        graph = Graph(weights, rows, self.names)
        return with_diagram(graph, GraphDiagram(replace(core_of(graph), alpha=self.start.alpha), self.look))

    @cached_property
    def look(self) -> Layout:
        """The layout of the graph that editing started from, with the present names and positions."""
        old = self.layout
        now = {name: self.nodes[key].name for key, name in enumerate(self.start.names) if key in self.nodes}
        labels, descriptions = (
            tuple((now[name], text) for name, text in texts if name in now)
            for texts in (old.labels, old.descriptions)
        )
        groups = tuple((caption, tuple(now[x] for x in group if x in now)) for caption, group in old.groups)
        renamed = replace(old, labels=labels, descriptions=descriptions, groups=groups)
        return renamed.moved(tuple((node.name, node.at) for node in self.nodes.values()))


def scaled(weight: Number, alpha: float) -> Number:
    """The level of a weight, which is that weight times alpha, without rounding."""
    return from_series(c * series_of(alpha)[0] for c in series_of(weight))


def cell_text(number: Number) -> str:
    """A decimal where one is exact, as 0.2 is for 1/5, and else a fraction."""
    if isinstance(number, Epsilon):
        return to_text(number)
    decimal = to_text(float(number))
    if Fraction(decimal) == series_of(number)[0] and len(decimal) <= 14:
        return decimal
    return exact_share(number)


def _refusal(check: Callable[[], object]) -> str:
    """The message with which the check refuses its input; empty if it passes."""
    try:
        check()
    except InputError as error:
        return str(error)
    return ""


def _without(mapping: Mapping[int, Any], gone: int) -> dict[int, Any]:
    return {key: value for key, value in mapping.items() if key != gone}


def _check_size(size: int) -> None:
    if size > MAX_NODES:
        raise InputError(f"There are {size:,} hypotheses. The limit for the editor is {MAX_NODES}.")


def _spaced(positions: Mapping[str, Point]) -> dict[str, Point]:
    """Neighbours about one unit apart. A diagram does not depend on the scale."""
    nearest = min((math.dist(a, b) for a, b in combinations(positions.values(), 2)), default=1)
    unit = 1 if 0.65 < nearest < 2 else nearest
    return {name: (x / unit, y / unit) for name, (x, y) in positions.items()}
