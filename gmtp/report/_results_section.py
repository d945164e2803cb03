"""What was rejected, when, with which p-value against which boundary, and why."""

from collections.abc import Iterator

import numpy as np

from gmtp.common import _dates
from gmtp.common._frozen import core_of
from gmtp.display import _clinical
from gmtp.display.diagram import _diagram
from gmtp.display.diagram._drawing import MAX_PANELS
from gmtp.procedure import _pictures
from gmtp.procedure._base_result import (
    BaseResult,
    explanation_of,
    notes_of,
    p_values_of,
    relabelled,
    stages_of,
)
from gmtp.procedure._explanation import deciding_level
from gmtp.procedure._result import Result, adjustment_of
from gmtp.report._blocks import NOTHING, Block, Bullets, Heading, Passage, Picture, Table, see, sentences
from gmtp.report._estimates_section import estimates
from gmtp.report._hypotheses import named_row
from gmtp.report._report_subject import Subject
from gmtp.report._testing import shared_information
from gmtp.sequential._boundary_tables import bounds_figure
from gmtp.sequential._history import History
from gmtp.sequential._result_tables import deciding_boundaries, notes_on_conduct
from gmtp.sequential._sequential_result import SequentialResult, history_of

_MOST_EXPLAINED = 100
_MOST_PANELS_OF_BOUNDS = 24
_MOST_IN_STEPS = 8  # hypotheses
_ADJUSTED = "A hypothesis is rejected if its adjusted p-value is at or below α."


def results(subject: Subject, original: BaseResult) -> Iterator[Block]:
    result, design = relabelled(original, subject.design), subject.design
    others = [name for name in subject.names if name not in original.rejected]
    when = ""
    if isinstance(result, SequentialResult) and design.count > 1:
        when = f" after {_clinical.analysis_in_words(result.analysis - 1, history_of(result).analyses)}"
    if date := original.dates[-1]:
        when += f" (data cut-off {_dates.in_words(date)})"
    alpha = f"{subject.sided} α = {_clinical.number(design.alpha, 15)}".strip()
    yield f"{see('decisions')} gives the decisions{when}. The familywise error rate is controlled at {alpha}."
    yield Bullets(
        [
            f"Rejected: {subject.in_full(original.rejected) or 'none'}.",
            f"Not rejected: {subject.in_full(others) or 'none'}.",
        ]
    )
    if isinstance(result, SequentialResult):
        yield from _across_analyses(subject, result)
    elif isinstance(result, Result):
        yield _at_one_analysis(subject, result)
    yield from notes_of(original)
    yield from estimates(subject, original)
    yield Heading("Reasons")
    for j in range(min(len(subject.names), _MOST_EXPLAINED)):
        first, *rest = explanation_of(result, j, subject.unit(j))
        yield Passage([first.replace(subject.labels[j], subject.in_full([subject.names[j]]), 1), *rest])
    if len(subject.names) > _MOST_EXPLAINED:
        yield f"Only the first {_MOST_EXPLAINED} hypotheses are explained here."
    yield from _steps(subject, original, result)


def _decision(is_rejected: bool) -> str:
    return "rejected" if is_rejected else "not rejected"


def _p_and_boundary(stated: float, level: float | None, is_harm: bool, heading: str) -> dict[str, str]:
    p, boundary = (_clinical.p_value(stated), NOTHING) if level is None else _clinical.against(stated, level)
    return {"p-value": f"{p} (harm)" if is_harm else p, heading: boundary}


def _at_one_analysis(subject: Subject, result: Result) -> Table:
    design, p, rows = core_of(result.procedure), p_values_of(result), []
    for j, (label, adjusted) in enumerate(result.adjusted_p.items()):
        level = deciding_level(design, p.compared, adjustment_of(result), j)
        row = named_row(subject, j) | {"Decision": _decision(label in result.rejected)}
        row |= _p_and_boundary(p.stated[j], level, p.points_to_harm[j], "Local level")
        if level is None:
            del row["Local level"]
        rows.append(row | {"Adjusted p-value": _clinical.p_beside(adjusted, design.alpha)})
    note = _ADJUSTED
    if design.traits.has_levels and result.method == "shortcut":
        note += " The local level is the one at which it was rejected, or else the last that it had."
    elif design.traits.has_levels:
        note += " The local level is that in the intersection which decided, as the reasons below say."
    return Table.of("Decisions", rows, [note], "decisions")


def _look(subject: Subject, history: History, j: int, k: int) -> dict[str, str]:
    """The cells of one look. A look after the rejection has no boundary."""
    values, level, nominal = history.data.values, None, None
    if k <= history.decisive(j):
        weights, levels = history.levels(history.deciding_members(j, k))
        level, nominal = weights[j] * subject.design.alpha, float(levels[j, k])
    information = _clinical.count(history.data.timetable.schedules[j].information_at(k))
    return {
        "Analysis": str(k + 1),
        **({"Data cut-off": history.data.date_of(k) or NOTHING} if any(history.data.stated.dates) else {}),
        "Information": f"{information}\u00a0{subject.unit(j)}".strip(),
        "Level": NOTHING if level is None else _clinical.number(level),
        **_p_and_boundary(values.stated[j, k], nominal, values.points_to_harm[j, k], "Boundary"),
    }


def _decision_so_far(history: History, j: int) -> str:
    if (at := history.rejected_at[j]) is not None:
        return f"rejected at analysis\u00a0{at + 1}"
    if (dropped := history.data.conducts[j].dropped) is not None:
        return f"not rejected; dropped after analysis\u00a0{dropped + 1}"
    return "not rejected"


def _across_analyses(subject: Subject, result: SequentialResult) -> Iterator[Block]:
    history, rows = history_of(result), []
    for j, adjusted in enumerate(result.adjusted_p.values()):
        look = history.deciding_look(j)
        cells = {} if look is None else _look(subject, history, j, look)
        row = named_row(subject, j) | {"Decision": _decision_so_far(history, j)}
        row["Data of analysis"] = cells.get("Analysis", NOTHING)
        row |= {key: cells.get(key, NOTHING) for key in ("p-value", "Boundary")}
        rows.append(row | {"Adjusted p-value": _clinical.p_beside(adjusted, subject.design.alpha)})
    note = (
        "The p-value and its boundary are those of the look that decided, or else of the latest. The "
        f"adjusted p-value uses all data so far. {_ADJUSTED}"
    )
    yield Table.of("Decisions", rows, [note], "decisions")
    looks = np.argwhere(~np.isnan(history.data.p)).tolist()
    rows = [{"Hypothesis": subject.labels[j]} | _look(subject, history, j, k) for j, k in looks]
    note = sentences(
        "The level is the one that the hypothesis had when that look last counted, up to its rejection.",
        "It is that in the intersection which blocked it then, or in one where it crossed."
        if history.by_closure
        else "",
    )
    yield Table.of("All looks so far", rows, [note], stubs=2)
    yield from map(subject.labelled, notes_on_conduct(history))
    yield from _observed_overlap(history)
    if len(subject.names) <= _MOST_PANELS_OF_BOUNDS and subject.design.count > 1:
        timetable, shown = history.data.timetable, deciding_boundaries(history)
        units = dict.fromkeys(subject.unit(j) for j in range(len(subject.names)))
        axis = f"Information ({' or '.join(units)})" if subject.trial else "Information"
        figure = bounds_figure(
            history.design, timetable, shown, history.data.values, _diagram.blank(), axis=axis
        )
        yield Picture("The observed statistics, with the first boundaries and those that decided", figure)


def _observed_overlap(history: History) -> Iterator[Table]:
    """The shared information on which the boundaries so far rest, if it is not the planned one."""
    links, present = history.data.timetable.links, history.data.present
    if links != history.design.structure.links and (
        rows := shared_information(links, history.design.names, present)
    ):
        yield Table.of("Shared information so far", rows)


def _steps(subject: Subject, original: BaseResult, result: BaseResult) -> Iterator[Block]:
    """The graph after each step, if that fits on one page."""
    design = subject.design
    has_steps = bool(result.rejected) and (design.count > 1 or result.method == "shortcut")
    graph = design.scheme.own_graph
    if not (has_steps and design.passes_weight and graph) or graph.is_entangled or not graph.edge_count:
        return
    stages = [
        (title, names) for (title, _), (_, names) in zip(stages_of(result), stages_of(original), strict=True)
    ]
    stages = [stage for stage in stages if stage[1]]
    if len(design.names) <= _MOST_IN_STEPS and len(stages) < MAX_PANELS:
        labels = dict(zip(subject.names, subject.labels, strict=True)) if subject.has_labels else None
        pages = _diagram.pages(_pictures.panels(subject.procedure, stages, labels=labels))
        if len(pages) == 1:
            yield Picture("The graph as the weight passes on", pages[0])
