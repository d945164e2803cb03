"""The tables of a design with one analysis, and the overview of any design."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from gmtp.common._errors import as_warnings
from gmtp.common._intersections import label
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Vector
from gmtp.display._format import as_level, beside, share
from gmtp.display._table_data import Column, TableData
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._design import Design, SingleStage
from gmtp.weighting._scheme_tables import graph_table, scheme_table


def design_table(design: Design) -> TableData:
    """The hypotheses with their weights and edges, and what the design assumes."""
    scheme, notes = (
        design.scheme,
        [*design.description.assumptions, *as_warnings(design.description.cautions)],
    )
    if not design.traits.uses_weights:
        return TableData(
            design.description.title, [Column("hypothesis")], [(name,) for name in scheme.names], notes=notes
        )
    if scheme.own_graph:
        return replace(graph_table(scheme.own_graph), title=design.description.title, notes=notes)
    rows = list(zip(scheme.names, scheme.local.initial().tolist(), strict=True))
    return TableData(
        design.description.title, [Column("hypothesis"), Column("weight", share)], rows, notes=notes
    )


def one_intersection(design: Design, members: Flags, *, weights_only: bool = False) -> TableData:
    """The weight, constant and local level of each member of one intersection."""
    weights = design.weights.of(members)
    values = {Column("weight", share): weights[0]}
    if not weights_only:
        c = cast(SingleStage, design).constants(weights)[0]
        values |= {
            Column("c", "{:.4f}".format): c,
            Column("local level", as_level): c * weights[0] * design.alpha,
        }
    rows = [(design.names[j], *(float(x[j]) for x in values.values())) for j in np.flatnonzero(members)]
    return TableData(f"One intersection at alpha = {design.alpha:g}", [Column("hypothesis"), *values], rows)


def all_levels(design: ClosedDesign) -> TableData:
    design.check_has_levels()
    return scheme_table(design.weights, f"Local levels at alpha = {design.alpha:g}", as_level, design.levels)


def all_p_values(design: ClosedDesign, p: Vector) -> TableData:
    columns = [
        Column("intersection"),
        Column("p-value", partial(beside, alpha=design.alpha)),
        Column("rejected"),
    ]
    title = f"Intersections at alpha = {design.alpha:g}"
    return TableData(title, columns, partial(_p_value_rows, design, p), 2 ** len(p) - 1)


def _p_value_rows(design: ClosedDesign, p: Vector, start: int, stop: int) -> list[tuple[Any, ...]]:
    members, weights = design.weights.numbered(np.arange(start, stop))
    values = design.intersection_p_values(p, weights).values.tolist()
    return [
        (label(row, design.names), x, reaches(x, design.alpha))
        for row, x in zip(members, values, strict=True)
    ]
