"""Graphs that are tables, such as doses by endpoints: found by their names, or by their edges alone."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import permutations
from typing import TypeAlias

import networkx as nx

from gmtp.display.diagram._columns import chains

#: Columns of equal length, each from the top down.
Grid: TypeAlias = list[list[str]]


def grid(
    graph: nx.DiGraph, weighted: Collection[str], depth: Mapping[str, int], *, is_needed: bool
) -> Grid | None:
    """At least two columns and two rows, with the weight running down the columns; or else `None`.

    ``depth`` is the number of rejections after which each hypothesis first has weight. Unless a table
    ``is_needed``, the edges alone make one only if its top row holds the hypotheses with weight.
    """
    found = _by_names(graph, depth)
    if found is None:
        found = _by_edges(graph, weighted)
        if found and not is_needed and {column[0] for column in found} != set(weighted):
            return None
    if found is None:
        return None
    place = {name: i for i, name in enumerate(graph)}
    return sorted(
        found, key=lambda column: (depth[column[0]], sum(map(depth.__getitem__, column)), place[column[0]])
    )


def _by_names(graph: nx.DiGraph, depth: Mapping[str, int]) -> Grid | None:
    """Of the tables that the names form, the one whose columns keep the most weight to themselves."""

    def kept(columns: Grid) -> float:
        return sum(graph.subgraph(column).size("weight") for column in columns)

    best = max(_tables(list(graph)), key=kept, default=None)
    if best is None or kept(best) <= graph.size("weight") / 3:
        return None
    rows = list(zip(*best, strict=True))

    def rank(i: int) -> tuple[int, float]:
        """Of rows that get weight equally early, the one that passes more to the others stands higher."""
        depths = [sum(depth[name] for name in row) for row in rows]
        peers = [name for row, own in zip(rows, depths, strict=True) if own == depths[i] for name in row]
        among = graph.subgraph(peers)
        return depths[i], sum(among.in_degree(n, "weight") - among.out_degree(n, "weight") for n in rows[i])

    order = sorted(range(len(rows)), key=rank)
    return [[column[i] for i in order] for column in best]


def _tables(names: list[str]) -> Iterator[Grid]:
    """Each way to cut the names in two so that every beginning comes with every ending, and its transpose."""
    words = [tuple(re.findall(r"[^\s,;:_]+", name)) for name in names]
    shortest = min(map(len, words))
    for cut in (*range(1, shortest), *range(1 - shortest, 0)):
        cells = {(own[:cut], own[cut:]): name for own, name in zip(words, names, strict=True)}
        starts, ends = dict.fromkeys(start for start, _ in cells), dict.fromkeys(end for _, end in cells)
        if min(len(starts), len(ends)) > 1 and len(starts) * len(ends) == len(cells) == len(names):
            yield [[cells[start, end] for start in starts] for end in ends]
            yield [[cells[start, end] for end in ends] for start in starts]


def _by_edges(graph: nx.DiGraph, weighted: Collection[str]) -> Grid | None:
    """The chains, if they are equally long or become so when some are joined. Longer columns are better."""

    def is_pair(upper: list[str], lower: list[str]) -> bool:
        a, b = upper[-1], lower[0]
        return len(upper) == len(lower) == 1 and graph[a][b]["weight"] > 0.5 and graph.has_edge(b, a)

    def is_only_source(upper: list[str], lower: list[str]) -> bool:
        return lower[0] not in weighted and set(graph.predecessors(lower[0])) <= {*upper, *lower}

    single = chains(graph, weighted)
    paired = _joined(graph, single, is_pair)
    return next(filter(_is_grid, (_joined(graph, paired, is_only_source), paired, single)), None)


def _joined(
    graph: nx.DiGraph, pieces: list[list[str]], joins: Callable[[list[str], list[str]], bool]
) -> list[list[str]]:
    """The chains after each has been continued by another that it leads to, wherever ``joins`` agrees."""
    for upper, lower in permutations(pieces, 2):
        if graph.has_edge(upper[-1], lower[0]) and joins(upper, lower):
            longer = [upper + lower if piece is upper else piece for piece in pieces if piece is not lower]
            return _joined(graph, longer, joins)
    return pieces


def _is_grid(columns: Grid) -> bool:
    return len(columns) > 1 and len(columns[0]) > 1 and len(set(map(len, columns))) == 1
