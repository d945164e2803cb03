"""Graphs and weighting schemes as tables."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from gmtp.common._intersections import label
from gmtp.common._types import Matrix
from gmtp.display._format import exact_share, share
from gmtp.display._table_data import Column, Exact, TableData
from gmtp.weighting._graph_numbers import Component, GraphNumbers
from gmtp.weighting._scheme_weights import Weights


def graph_table(graph: GraphNumbers) -> TableData:
    """A row for each hypothesis, with its weight and where that passes to."""
    m, columns = len(graph.names), [Column("weight", share), Column("passes to")]
    if not graph.is_entangled:
        title = "Graph of 1 hypothesis" if m == 1 else f"Graph of {m} hypotheses"
        return TableData(title, [Column("hypothesis"), *columns], partial(_node_rows, graph.parts[0]), m)
    rows = [
        (name, number, part.share, *cells)
        for number, part in enumerate(graph.parts, start=1)
        for name, *cells in _node_rows(part, 0, m)
    ]
    columns = [Column("hypothesis"), Column("graph", str), Column("share", share), *columns]
    return TableData(f"Entangled graph of {m} hypotheses", columns, rows)


def _node_rows(part: Component, start: int, stop: int) -> list[tuple[str, float, str]]:
    rows: list[tuple[str, float, str]] = []
    for name, weight in islice(part.digraph.nodes(data="weight"), start, stop):
        edges = [(target, g) for _, target, g in part.digraph.out_edges(name, data="weight")]
        passes_to = Exact(", ".join(f"{target}: {exact_share(g)}" for target, g in edges))
        passes_to.shown = ", ".join(f"{target}: {share(g)}" for target, g in edges)
        rows.append((name, float(weight), passes_to))
    return rows


def scheme_table(
    scheme: Weights, title: str, show: Callable[[Any], str], values: Callable[[Matrix], Matrix] = np.asarray
) -> TableData:
    """A row for each intersection, with ``values(weights)`` for its members."""
    columns = [Column("intersection"), *(Column(name, show) for name in scheme.names)]
    return TableData(title, columns, partial(_intersection_rows, scheme, values), 2 ** len(scheme.names) - 1)


def _intersection_rows(
    scheme: Weights, values: Callable[[Matrix], Matrix], start: int, stop: int
) -> list[list[Any]]:
    members, weights = scheme.numbered(np.arange(start, stop))
    cells = values(weights).astype(object)
    cells[~members] = None
    return [[label(flags, scheme.names), *row] for flags, row in zip(members, cells.tolist(), strict=True)]
