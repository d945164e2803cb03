"""Confidence bounds or intervals, as a table."""

import math
from collections.abc import Iterator
from typing import Any

from gmtp.common._errors import as_warnings, listed, warn
from gmtp.display import _clinical
from gmtp.display._table import table_data_of
from gmtp.display._table_data import TableData
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._confidence import Confidence, forest_figure, has_ratio
from gmtp.report._blocks import Block, Picture, Table, capital, see
from gmtp.report._report_subject import Subject
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.trial.endpoints._endpoint import Comparison

_MOST_DRAWN = 24  # rows of a forest plot


def confidence(subject: Subject, found: Confidence, result: BaseResult | None = None) -> Iterator[Block]:
    table, rows = table_data_of(found), []
    if result is not None:
        cautions = _disagreement(table, result)
        warn(cautions)
        yield from map(subject.labelled, as_warnings(cautions))
    yield f"{see('confidence')} gives {_method(subject, 'bound' in table.headings)}"
    for name, *cells in table.first():
        row = {"Hypothesis": subject.label(name)}
        if subject.trial is not None:
            row["Scale"] = _scale(subject.trial.comparison(name), has_ratio(found, name))
        pairs = zip(table.headings[1:], cells, strict=True)
        rows.append(
            row
            | {
                "Null value" if heading == "null" else capital(heading): _cell(heading, cell)
                for heading, cell in pairs
            }
        )
    yield Table.of(table.title, rows, list(map(subject.labelled, table.notes)), "confidence")
    if len(found) <= _MOST_DRAWN:
        figure = forest_figure(found, [*map(subject.label, found)], _panels(subject, found))
        each = ("; ".join(f"{heading}: {cell}" for heading, cell in row.items()) for row in rows)
        yield Picture(table.title, figure, description=f"A forest plot. {'. '.join(each)}.")


def _method(subject: Subject, is_one_sided: bool) -> str:
    """What the table holds, and the source of the method."""
    design = subject.design
    if isinstance(design, SequentialDesign):
        return (
            "the repeated confidence intervals of Jennison and Turnbull (1989). Each is the estimate plus "
            "and minus its standard error times the critical value of its boundary at that analysis."
        )
    if not design.passes_weight:
        return (
            f"simultaneous confidence {'bounds' if is_one_sided else 'intervals'}, following Dunnett (1955). "
            "Each limit differs from the estimate by its standard error times the critical value of its test."
        )
    if not is_one_sided:
        return (
            "simultaneous confidence intervals by the Bonferroni method, following Dunn (1961). Each has the "
            "confidence level that corresponds to the significance level of its hypothesis."
        )
    return (
        "the simultaneous one-sided confidence bounds of Strassburger and Bretz (2008), which are compatible "
        "with the test decisions. Unless all null hypotheses are rejected, the bound of a rejected one is "
        "its null value, and any other has the bound at its final significance level. If all are rejected, "
        "each has the more favourable of its null value and the bound at its initial level."
    )


def _disagreement(table: TableData, result: BaseResult) -> list[str]:
    """A caution if the estimates behind the bounds lead to other decisions than the p-values did."""
    column = table.headings.index("rejected")
    others = [row[0] for row in table.first() if row[column] != (row[0] in result.rejected)]
    if not others:
        return []
    return [
        f"The confidence bounds and the result disagree on whether to reject {listed(others)}. Check that "
        "the estimates are those behind the p-values, and check the direction and the null value of each."
    ]


def _panels(subject: Subject, found: Confidence) -> dict[str, list[int]] | None:
    """With a trial, each endpoint gets an axis of its own."""
    if subject.trial is None:
        return None
    panels: dict[str, list[int]] = {}
    for row, name in enumerate(found):
        own = subject.trial.comparison(name)
        panels.setdefault(f"{own.endpoint_name}: {_scale(own, has_ratio(found, name))}", []).append(row)
    return panels


def _scale(comparison: Comparison, is_ratio: bool) -> str:
    if is_ratio:
        return comparison.measure_of("ratio")
    return f"log {comparison.measure}" if comparison.scale == "ratio" else comparison.measure


def _cell(heading: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if heading == "confidence level":
        return _clinical.percent(value, 3)
    return "unbounded" if math.isinf(value) else _clinical.number(value)
