"""Positions on a grid that fits the page, with each chain of hypotheses in a column."""

import math
from collections.abc import Collection, Mapping

import networkx as nx
import numpy as np

from gmtp.display.diagram._layout import Point


def chains(graph: nx.DiGraph, weighted: Collection[str]) -> list[list[str]]:
    """The hypotheses in chains, where each follows one that passes it more than half of its weight."""
    place = {name: i for i, name in enumerate(graph)}

    def goes_on(a: str, b: str) -> bool:
        is_return = any(place[other] > place[b] for other in graph.predecessors(b))
        return b not in weighted or (
            not graph.has_edge(b, a)
            and (graph.in_degree(b) == 1 or (place[b] == place[a] + 1 and not is_return))
        )

    links = [(a, b, g) for a, b, g in graph.edges(data="weight") if g > 0.5 and goes_on(a, b)]
    chain_of = {name: [name] for name in graph}
    for a, b, _ in sorted(links, key=lambda x: (x[1] in weighted, place[x[1]] < place[x[0]], -x[2])):
        upper, lower = chain_of[a], chain_of[b]
        if upper is not lower and upper[-1] == a and lower[0] == b:
            upper += lower
            chain_of.update(dict.fromkeys(lower, upper))
    return [chain for name, chain in chain_of.items() if chain[0] == name]


def columns(
    graph: nx.DiGraph,
    all_chains: list[list[str]],
    depth: Mapping[str, int],
    most: tuple[int, int],
    *,
    may_run_over: bool = True,
) -> dict[str, Point]:
    """Positions for the chains. The page holds ``most`` columns and rows; a longer chain wraps."""
    across = max(most[0], math.ceil(math.sqrt(len(graph) * most[0] / most[1] / 1.2)))
    down = max(most[1], -(-len(graph) // across))
    if len(all_chains) > across:
        all_chains = sorted(all_chains, key=lambda chain: depth[chain[0]])
    # A single chain on an upright page may run two rows over before it wraps.
    spare_rows = 2 if may_run_over and len(all_chains) == 1 and most[1] > most[0] else 0
    for longest in range(down + spare_rows, 0, -1):
        pieces = [
            piece.tolist()
            for chain in all_chains
            for piece in np.array_split(np.array(chain, dtype=object), -(-len(chain) // longest))
        ]
        if len(pieces) <= across:
            heads = {chain[0] for chain in all_chains}
            tops = [
                min(depth[piece[0]], max(down - len(piece), 0)) if piece[0] in heads else 0
                for piece in pieces
            ]
            return {
                name: (float(x), float(-tops[x] - y))
                for x, piece in enumerate(pieces)
                for y, name in enumerate(piece)
            }
        places = _stacked(graph, pieces, across)
        if -min(y for _, y in places.values()) < down:
            break
    return places


def _stacked(graph: nx.DiGraph, pieces: list[list[str]], across: int) -> dict[str, Point]:
    """Positions at which each piece of a chain stands as high as it can, near its neighbours."""
    places: dict[str, Point] = {}
    heights = np.zeros(across)
    for piece in pieces:
        near = [
            places[other][0] for name in piece for other in nx.all_neighbors(graph, name) if other in places
        ]
        pull = abs(np.arange(across)[:, None] - near).sum(axis=1) / max(len(near), 1)
        x = int((heights + 0.3 * pull * (heights > 0)).argmin())
        places |= {name: (float(x), float(-heights[x] - y) + 0.0) for y, name in enumerate(piece)}
        heights[x] += len(piece)
    return places
