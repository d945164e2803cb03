"""The tables of a trial with interim analyses: its decisions, its looks, and the bounds that decided."""

from functools import partial
from typing import Any

import numpy as np

from gmtp.display._format import amount, as_level, beside, unadjusted
from gmtp.display._table_data import Column, TableData
from gmtp.estimates import _estimate_words
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._reachable_levels import Boundary
from gmtp.sequential._history import History
from gmtp.sequential._sequential_description import LOOKS_THAT_COUNT
from gmtp.sequential._sequential_explanation import harm_and_futility, only_if_blind, what_decided

_MOST_SUMMED_UP = 64  # hypotheses whose deciding bound is printed under the table
_EACH_ITS_OWN = (
    "Each intersection has boundaries of its own, and a rejection needs all that hold the hypothesis. So a "
    "p-value just below the boundary that is named need not be enough."
)


def decisions_table(history: History, estimates: GivenEstimates, notes: list[str]) -> TableData:
    alpha, values = history.design.alpha, history.data.values
    rows: list[list[Any]] = []
    for name, p, adjusted, k in zip(
        history.design.names,
        history.data.values.stated,
        history.adjusted_at(history.data.present - 1).values.tolist(),
        history.rejected_at,
        strict=True,
    ):
        observed = p[~np.isnan(p)].tolist()
        latest = observed[-1] if observed else None
        rows.append([name, latest, adjusted, k is not None, None if k is None else k + 1])
    columns = [
        Column("hypothesis"),
        Column("latest p", partial(unadjusted, alpha=alpha)),
        Column("adjusted p", partial(beside, alpha=alpha)),
        Column("rejected"),
        Column("at analysis", str),
    ]
    if values.harm is not None:
        columns.append(Column("points to"))
        for row, p, harm in zip(rows, values.stated, values.harm, strict=True):
            seen = harm[~np.isnan(p)]
            row.append(_direction(seen[-1]) if len(seen) else None)
    if history.design.has_futility:
        columns.append(Column("futile at analysis", str))
        for row, k in zip(rows, history.futile_at, strict=True):
            row.append(None if k is None else k + 1)
    if any(conduct.dropped is not None for conduct in history.data.conducts):
        columns.append(Column("dropped after analysis", str))
        for row, conduct in zip(rows, history.data.conducts, strict=True):
            row.append(None if conduct.dropped is None else conduct.dropped + 1)
    if estimates:
        columns += _estimate_words.COLUMNS
        for j, row in enumerate(rows):
            row += _estimate_words.cells(
                estimates.at(j, max(np.flatnonzero(~np.isnan(values.stated[j])).tolist(), default=None))
            )
    decided = (
        " ".join([f"{name}:", what_decided(history, j), *harm_and_futility(history, j)])
        for j, name in enumerate(history.design.names[:_MOST_SUMMED_UP])
        if history.deciding_look(j) is not None
    )
    notes = [
        *decided,
        *([_EACH_ITS_OWN] if history.data.timetable.groups else []),
        (
            f"After analysis {history.data.present} of {history.design.count}{_cut_off(history)}. "
            f"{LOOKS_THAT_COUNT[history.design.look_back]}"
        ),
        *notes_on_conduct(history),
        *notes,
    ]
    return TableData(history.design.description.title, columns, rows, notes=notes)


def _cut_off(history: History) -> str:
    date = history.data.date_of(history.data.present - 1)
    return f", with the data cut-off {date}" if date else ""


def notes_on_conduct(history: History) -> list[str]:
    """How the trial has left its plan, and what rests on that."""
    notes = list(history.data.notes)
    if by_final := np.flatnonzero(history.rejected_by_final).tolist():
        notes.append(only_if_blind(history, by_final))
    return notes


def _direction(harm: bool) -> str:
    return "harm" if harm else "benefit"


def looks_table(history: History, estimates: GivenEstimates) -> TableData:
    values = history.data.values
    rows: list[list[Any]] = []
    for k, j in np.argwhere(~np.isnan(history.data.p.T)).tolist():
        schedule, level, nominal = history.data.timetable.schedules[j], None, None
        if k <= history.decisive(j):
            weights, levels = history.levels(history.deciding_members(j, k))
            level, nominal = float(weights[j] * history.design.alpha), float(levels[j, k])
        time = schedule.time_by(k) if schedule.boundaries.f.uses_time else None
        seen = float(values.stated[j, k]), float(history.repeated[j, k])
        rows.append([history.design.names[j], k + 1, schedule.information_at(k), time, level, nominal, *seen])
        if values.harm is not None:
            rows[-1].append(_direction(values.harm[j, k]))
        if estimates:
            rows[-1] += _estimate_words.cells(estimates.at(j, k))
    columns = [
        Column("hypothesis"),
        Column("analysis", str),
        Column("information", amount),
        Column("spending time", "{:.4f}".format),
        *(Column(title, as_level) for title in ("level", "nominal p", "p", "repeated p")),
    ]
    if values.harm is not None:
        columns.append(Column("points to"))
    if estimates:
        columns += _estimate_words.COLUMNS
    note = "The level is the one that the hypothesis had when that look last counted, up to its rejection."
    if history.by_closure:
        note += " It is that of the intersection which blocked it then, or of one in which it crossed."
    return TableData("The looks so far", columns, rows, notes=[note])


def deciding_boundaries(history: History) -> list[list[Boundary]]:
    """For each hypothesis: the boundary that each look faced, and for the looks to come its present one.

    So a level that arrived late is not shown at an earlier look, unless that look still counted then.
    """
    by_hypothesis = []
    for j in range(len(history.design.names)):
        distinct: dict[bytes, Boundary] = {}
        decisive = history.decisive(j)
        for k in _looks_to_show(history, j):
            members = history.deciding_members(j, k) if k <= decisive else history.intersection(j, decisive)
            weights, levels = history.levels(members)
            if weights[j]:
                key = levels[j].round(12).tobytes()
                before = distinct[key].analyses if key in distinct else ()
                distinct[key] = Boundary(weights[j], members, levels[j], (*before, k))
        by_hypothesis.append(list(distinct.values()))
    return by_hypothesis


def _looks_to_show(history: History, j: int) -> list[int]:
    """Those of hypothesis j, up to its rejection or the end of its testing."""
    data, rejected_at = history.data, history.rejected_at[j]
    ends = [k for k in data.absent[j] if np.isnan(data.p[j, k:]).all()]
    if rejected_at is not None:
        ends.append(rejected_at + 1)
    end = min(ends, default=history.design.count)
    return [
        k for k in data.timetable.schedules[j].analyses if k < end and not data.conducts[j].is_dropped_by(k)
    ]
