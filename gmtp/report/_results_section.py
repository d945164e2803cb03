"""The results of a trial with one analysis, and what all reports of results share."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._checks import names_in
from gmtp.common._frozen import core_of
from gmtp.common._types import Flags
from gmtp.display import _clinical
from gmtp.display.diagram import _diagram
from gmtp.display.diagram._drawing import MAX_PANELS
from gmtp.estimates import _estimate_words
from gmtp.procedure import _pictures
from gmtp.procedure._base_result import BaseResult, p_values_of, relabelled, stages_of, warnings_of
from gmtp.procedure._explanation import TestedIntersection, deciding_intersection
from gmtp.procedure._result import Result, adjustment_of
from gmtp.report._blocks import NOTHING, Block, Heading, Picture, Table, see, sentences
from gmtp.report._estimates_section import check_estimates, forest_plot, sources_of_p
from gmtp.report._findings import (
    MOST_IN_WORDS,
    NO_BREAK,
    NOT_TESTED,
    Observed,
    conclusion,
    evidence,
    lead,
    p_and_boundary,
)
from gmtp.report._hypotheses import named_row
from gmtp.report._report_subject import Subject

RESULTS = "Results of the hypothesis tests"
ADJUSTED = "A null hypothesis is rejected if its adjusted p-value is at or below α."
_MOST_IN_STEPS = 8  # hypotheses


def at_one_analysis(subject: Subject, result: Result) -> Iterator[Block]:
    design, p, m = core_of(result.procedure), p_values_of(result), len(subject.names)
    observed = [Observed(j, p.stated[j], p.points_to_harm[j], p.estimates.at(j, 0)) for j in range(m)]
    deciding: list[TestedIntersection] = []
    if design.traits.has_levels:
        deciding = [deciding_intersection(design, p.compared, adjustment_of(result), j) for j in range(m)]
    findings, rows = [], []
    for j, (name, adjusted) in enumerate(result.adjusted_p.items()):
        is_rejected, boundary = name in result.rejected, deciding[j].level(j) if deciding else None
        shown = _clinical.p_beside(adjusted, design.alpha)
        text = f"{conclusion(subject, j, observed[j].estimate, is_rejected)}: "
        text += evidence(subject, observed[j], boundary)
        if boundary is None:
            text += f", adjusted {_clinical.p_equals(shown)}"
        findings.append(sentences(f"{text}.", NOT_TESTED if boundary == 0 else ""))
        row = named_row(subject, j) | result_cells(subject, observed[j], boundary)
        rows.append(
            row | {"Adjusted p-value": shown, "Decision": "rejected" if is_rejected else "not rejected"}
        )
    yield from check_estimates(subject, result)
    yield from lead(subject, "", result.dates[-1], findings if m <= MOST_IN_WORDS else [], result.rejected)
    yield from summary(subject, result, rows, ADJUSTED)
    if deciding and design.passes_weight and m <= MOST_IN_WORDS:
        by_closure = result.method == "closure"
        rows = [
            basis_row(subject, j, at.members, _compared(subject, observed, at) if by_closure else None)
            for j, at in enumerate(deciding)
        ]
        yield from basis(subject, result, rows)


def _compared(subject: Subject, observed: list[Observed], at: TestedIntersection) -> list[str]:
    return [versus(subject, observed[i], at.level(i)) for i in np.flatnonzero(at.weights > 0).tolist()]


def versus(subject: Subject, observed: Observed, boundary: float, when: str = "") -> str:
    """Such as "H1: p = 0.0668 > 0.02500"."""
    start = f"{subject.labels[observed.j]}{when}:"
    if observed.is_adverse and subject.design.for_benefit:
        return f"{start} {_clinical.p_equals(p_and_boundary(subject, observed, None)[0])}"
    return f"{start} {_clinical.versus(observed.p, boundary)}".replace(" ", NO_BREAK)


def result_cells(subject: Subject, observed: Observed | None, boundary: float | None) -> dict[str, str]:
    """The estimate, the p-value and the boundary."""
    if observed is None:
        return dict.fromkeys(("Estimate", "p-value", "Boundary"), NOTHING)
    p, shown = p_and_boundary(subject, observed, boundary)
    estimate = NOTHING
    if observed.estimate is not None:  # A line may break only between the estimate and its interval.
        estimate = (
            _estimate_words.in_brief(observed.estimate).replace(" ", NO_BREAK).replace(NO_BREAK, " ", 1)
        )
    return {"Estimate": estimate, "p-value": p, "Boundary": shown or NOTHING}


def without_empty_columns(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    used = [heading for heading in rows[0] if any(row[heading] != NOTHING for row in rows)]
    return [{heading: row[heading] for heading in used} for row in rows]


def summary(subject: Subject, result: BaseResult, rows: list[dict[str, str]], note: str) -> Iterator[Block]:
    """The table of the results, any warnings, and the forest plot."""
    rows, plot = without_empty_columns(rows), forest_plot(subject, result)
    yield sentences(
        f"{see('decisions')} gives the results of all tests.",
        f"{see('forest')} shows the estimates." if plot else "",
    )
    has_gaps = any(row.get("Boundary") == NOTHING and row["p-value"] != NOTHING for row in rows)
    notes = sentences(
        note,
        "A hypothesis without a boundary had no significance level to spend." if has_gaps else "",
        *sources_of_p(subject, result),
    )
    yield Table.of(RESULTS, rows, [notes], "decisions")
    yield from map(subject.labelled, warnings_of(result))
    if plot:
        yield plot


def basis_row(subject: Subject, j: int, members: Flags, compared: list[str] | None) -> dict[str, str]:
    """For the closure, ``compared`` has the p-values of the members beside their boundaries."""
    design = subject.design
    row = {"Hypothesis": subject.labels[j]}
    if compared is None:
        row["After rejecting"] = ", ".join(names_in(~members, design.names)) or "none"
    else:
        row["Intersection"] = ", ".join(names_in(members, design.names))
    row["Level"] = _clinical.number(design.description.weights_in(members)[j] * design.alpha)
    if compared is not None:
        row["p-values and boundaries"] = "; ".join(compared) or NOTHING
    return row


def basis(subject: Subject, result: BaseResult, rows: list[dict[str, str]]) -> Iterator[Block]:
    """How each hypothesis came to its boundary, and the graph after each step."""
    yield Heading("Basis of the decisions")
    if result.method == "closure":
        yield (
            f"{see('basis')} gives the intersection hypothesis behind each boundary of {see('decisions')}. "
            "For a null hypothesis that was rejected, every intersection hypothesis that contains it was "
            "rejected, and the table gives one in which its own p-value crossed. For any other, it gives one "
            "that contains it and was not rejected."
        )
        yield Table.of("Intersection hypotheses behind the decisions", rows, key="basis")
    else:
        yield (
            f"{see('basis')} gives the significance level of each hypothesis when it was rejected, or else "
            "its latest level, and the rejections that had preceded it."
        )
        yield Table.of("Significance levels behind the decisions", rows, key="basis")
    yield from _steps(subject, result)


def _steps(subject: Subject, result: BaseResult) -> Iterator[Block]:
    """The graph after each step, if that fits on one page."""
    design = subject.design
    has_steps = bool(result.rejected) and (design.count > 1 or result.method == "shortcut")
    graph = design.scheme.own_graph
    if not (has_steps and design.passes_weight and graph) or graph.is_entangled or not graph.edge_count:
        return
    titles = (title for title, _ in stages_of(relabelled(result, design)))
    stages = [(title, names) for title, (_, names) in zip(titles, stages_of(result), strict=True) if names]
    if len(design.names) <= _MOST_IN_STEPS and len(stages) < MAX_PANELS:
        labels = dict(zip(subject.names, subject.labels, strict=True)) if subject.has_labels else None
        pages = _diagram.pages(_pictures.panels(subject.procedure, stages, labels=labels))
        if len(pages) == 1:
            order = ", then of ".join(subject.in_full(names) for _, names in stages)
            description = f"Diagrams of the graph at the start, and after the rejection of {order}."
            yield f"{see('steps')} shows how the weights were reallocated."
            yield Picture("Reallocation of the weights after the rejections", pages[0], "steps", description)
