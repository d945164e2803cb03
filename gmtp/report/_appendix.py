"""The table of all intersections."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._errors import InputError
from gmtp.display import _clinical
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._result import Result, compared_p
from gmtp.report._blocks import Block, Table
from gmtp.report._report_subject import Subject

_MOST_IN_APPENDIX = 12  # hypotheses


def appendix(subject: Subject, result: BaseResult | None) -> Iterator[Block]:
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
    note = "A row is an intersection. A hypothesis outside it has an empty cell."
    if not design.passes_weight:
        note += " The single-step test uses only the first row."
    yield Table(f"{caption} of the intersections", headings, rows, [note])
