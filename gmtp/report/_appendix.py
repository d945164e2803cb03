"""The appendices: the exact figures of a design, and the table of all intersections."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._errors import InputError
from gmtp.display import _clinical
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._result import Result, compared_p
from gmtp.report._analyses_section import has_rounded_information, information_table
from gmtp.report._blocks import NOTHING, Block, Table
from gmtp.report._report_subject import Subject
from gmtp.report._testing import shared_information
from gmtp.sequential._plan import Series
from gmtp.sequential._sequential_description import spending_rule
from gmtp.sequential._sequential_design import SequentialDesign

_MOST_IN_APPENDIX = 12  # hypotheses


def exact_figures(subject: Subject) -> Iterator[Block]:
    """What the text rounds or leaves out, and is needed to compute the same boundaries."""
    design = subject.design
    if not isinstance(design, SequentialDesign):
        return
    if has_rounded_information(design):
        yield information_table(subject, is_exact=True)
    if rows := shared_information(design.structure.links, design.names, design.count):
        caption = "Shared information" if design.amendments else "Planned shared information"
        yield Table.of(caption, rows, key="overlap")
    rows = [
        {"Hypothesis": name} | {f"Analysis {k + 1}": _time(plan.time, k) for k in range(design.count)}
        for name, plan in zip(design.names, design.plans, strict=True)
        if isinstance(plan.time, tuple) and spending_rule(plan) != spending_rule(plan, digits=4)
    ]
    if rows:
        yield Table.of("Fixed spending times, unrounded", rows)


def _time(times: Series, k: int) -> str:
    time = times[k] if k < len(times) else None
    return NOTHING if time is None else _clinical.number(time, 10)


def all_intersections(subject: Subject, result: BaseResult | None) -> Iterator[Block]:
    design, m = subject.design, len(subject.names)
    if m > _MOST_IN_APPENDIX:
        raise InputError(
            f"A report lists the intersections of up to {_MOST_IN_APPENDIX} hypotheses, and there are {m}. "
            "Write them as CSV instead, with 'gmtp levels --csv' or to_csv."
        )
    members, weights = design.weights.numbered(np.arange(2**m - 1))
    if isinstance(design, ClosedDesign) and design.traits.has_levels:
        caption, cells = "Local levels", np.vectorize(_clinical.boundary)(design.levels(weights))
    elif design.traits.uses_weights:
        caption, cells = "Local weights", np.vectorize(_clinical.number)(weights)
    else:
        caption, cells = "Members", np.full(weights.shape, "×")
    headings = ["No.", *subject.labels]
    rows = [[str(number), *row] for number, row in enumerate(np.where(members, cells, "").tolist(), start=1)]
    if isinstance(result, Result) and isinstance(design, ClosedDesign):
        headings.append("p-value")
        for row, p in zip(
            rows, design.intersection_p_values(compared_p(result), weights).values, strict=True
        ):
            row.append(_clinical.p_beside(p, design.alpha))
    note = "Each row is an intersection hypothesis. The cells of the hypotheses outside it are empty."
    if not design.passes_weight:
        note += " The single-step test uses only the first row."
    yield Table(f"{caption} of the intersections", headings, rows, [note])
