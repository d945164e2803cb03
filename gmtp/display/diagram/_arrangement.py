"""Automatic positions that follow the testing order. Neighbours are about one unit apart."""

import math
from collections.abc import Collection, Iterable

import networkx as nx
import numpy as np

from gmtp.common._types import Names, Vector
from gmtp.display.diagram._columns import chains, columns
from gmtp.display.diagram._grid import Grid, grid
from gmtp.display.diagram._layout import Point
from gmtp.display.diagram._page import Page


def arrange(
    names: Names,
    weighted: Collection[str],
    edges: Iterable[tuple[str, str, float]],
    page: Page,
    long_text: bool,
    letters: int,
) -> dict[str, Point]:
    """Positions that fit the page. A node must hold ``letters`` characters in one line."""
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_weighted_edges_from(edges)
    room = page.room if page.width < math.inf else Page().room
    column = max(110 if long_text or len(names) > 9 else 90, 4.7 * letters + 30)
    most = max(1, int(room[0] // column)), max(1, int(room[1] // 100))
    layers, found = _layers(graph, weighted), chains(graph, weighted)
    depth = {name: i for i, layer in enumerate(layers) for name in layer}
    usual = _usual(graph, weighted, layers)
    extent = _extent(usual)
    is_circle = len({y for _, y in usual.values()}) > len(layers) and extent[0] > 1
    is_torn = len(found) > 1 and any(
        name in weighted for chain in found if len(chain) > 2 for name in chain[1:]
    )
    is_knotted = is_circle and len(names) > (4 if long_text else 10)
    is_fine = (extent <= most).all() and not is_torn and not is_knotted
    is_sparse = extent.prod() >= 2 * len(names)
    is_chain = len(found) == 1 and graph.number_of_edges() == len(names) - 1
    is_table = extent.prod() == len(names) and extent[1] > 1
    if is_fine and (is_circle or is_table or is_chain):
        return usual
    table = None if is_chain else grid(graph, weighted, depth, is_needed=is_sparse or not is_fine)
    if table and (places := _table_places(table, most)):
        return places
    if is_chain and not long_text and len(names) <= most[0] * most[1]:
        return _snake(found[0], most[0])
    if is_chain and len(names) <= 4 * (most[0] - 1):
        return columns(graph, found, depth, (most[0], min(most[1], 4)), may_run_over=False)
    if not is_fine:
        return columns(graph, found, depth, most)
    if is_sparse:
        # Layers that leave most of their places empty give way to columns, if those take half the room.
        packed = columns(graph, found, dict.fromkeys(names, 0), most)
        if 2 * _extent(packed).prod() <= extent.prod():
            return packed
    return usual


def _extent(positions: dict[str, Point]) -> Vector:
    """The numbers of columns and of rows."""
    return np.ptp(list(positions.values()), axis=0) + 1


def _table_places(table: Grid, most: tuple[int, int]) -> dict[str, Point] | None:
    """The columns upright, or else lying as rows; `None` if the page holds neither. One row may run over."""
    cells = [(name, x, y) for x, column in enumerate(table) for y, name in enumerate(column)]
    if len(table) <= most[0] and len(table[0]) <= most[1] + 1:
        return {name: (float(x), float(-y)) for name, x, y in cells}
    if len(table[0]) <= most[0] and len(table) <= most[1] + 1:
        return {name: (float(y), float(-x)) for name, x, y in cells}
    return None


def _snake(chain: list[str], most: int) -> dict[str, Point]:
    """A chain in rows of up to ``most`` nodes, which run to the right and to the left in turn."""
    across = math.ceil(len(chain) / math.ceil(len(chain) / most))
    places = {name: divmod(i, across) for i, name in enumerate(chain)}
    return {name: (float(across - 1 - x if y % 2 else x), float(-y)) for name, (y, x) in places.items()}


def _usual(graph: nx.DiGraph, weighted: Collection[str], layers: list[list[str]]) -> dict[str, Point]:
    """A circle, a row or layers, as the textbooks have them."""
    n, count = len(graph), graph.number_of_edges()
    if n > 2 and count == n * (n - 1):
        return circle(tuple(graph))
    if chain := _chain(graph, weighted):
        return {name: (float(x), 0.0) for x, name in enumerate(chain)}
    return circle(tuple(graph)) if len(layers) == 1 and count > n > 2 else _stacked(graph, layers)


def circle(names: Names) -> dict[str, Point]:
    """Clockwise from the top; with an even number, from the upper left."""
    turn = 2 * math.pi / len(names)
    radius, start = 0.5 / math.sin(turn / 2), 0 if len(names) % 2 else -turn / 2
    angles = (start + i * turn for i in range(len(names)))
    return {
        name: (round(radius * math.sin(a), 4) + 0.0, round(radius * math.cos(a), 4) + 0.0)
        for name, a in zip(names, angles, strict=True)
    }


def _chain(graph: nx.DiGraph, weighted: Collection[str]) -> list[str] | None:
    """An order in which each node passes forward to the next alone, and the weighted ones come first."""
    for start in (name for name in graph if name in weighted or not weighted):
        path = [start]
        while len(ahead := [name for name in graph.successors(path[-1]) if name not in path]) == 1:
            path += ahead
        bare = graph.number_of_edges() == len(path) - 1
        if len(path) == len(graph) and (bare or set(path[: len(weighted)]) == set(weighted)):
            return path
    return None


def _layers(graph: nx.DiGraph, weighted: Collection[str]) -> list[list[str]]:
    """The weighted nodes, those that they unlock, and so on. What no weight reaches comes last."""
    layers: list[list[str]] = []
    left, layer = list(graph), [name for name in graph if name in weighted]
    while left:
        layer = layer or [name for name in left if not set(graph.predecessors(name)) & set(left)] or left[:1]
        layers.append(layer)
        left = [name for name in left if name not in layer]
        layer = [name for name in left if any(graph.has_edge(parent, name) for parent in layer)]
    return layers


def _stacked(graph: nx.DiGraph, layers: list[list[str]]) -> dict[str, Point]:
    """The top row keeps the user's order. Each node below stands as near as it can to its parents."""
    x: dict[str, float] = {}
    for layer in layers:
        wishes = {name: _centre(graph, name, x) for name in layer}
        order = sorted(layer, key=wishes.__getitem__)
        x.update(zip(order, _spaced([wishes[name] for name in order]), strict=True))
    # Parents then close up over their children, if that leaves the top row evenly spaced or wider.
    below = {name: x[name] for name in layers[1]} if len(layers) > 1 else {}
    if all(children := [[below[c] for c in graph.successors(name) if c in below] for name in layers[0]]):
        x.update(zip(layers[0], _spaced([float(np.mean(xs)) for xs in children]), strict=True))
    left = min(x.values())
    return {name: (x[name] - left, float(-y)) for y, layer in enumerate(layers) for name in layer}


def _centre(graph: nx.DiGraph, name: str, x: dict[str, float]) -> float:
    """The mean x of the placed predecessors of a node; failing those, of its successors, or of all."""
    for neighbours in (graph.predecessors(name), graph.successors(name), x):
        if placed := [x[other] for other in neighbours if other in x]:
            return round(float(np.mean(placed)), 9)
    return 0.0


def _spaced(wishes: list[float]) -> list[float]:
    """The nearest places, on half units, that keep the order and lie at least one apart."""
    pools: list[list[float]] = []
    for i, wish in enumerate(wishes):
        pools.append([wish - i])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [round(2 * float(np.mean(pool))) / 2 for pool in pools for _ in pool]
    return [start + i for i, start in enumerate(starts)]
