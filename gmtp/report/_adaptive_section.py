"""An adaptive design in a plan, and an adapted trial in the report of its results."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gmtp.adaptive import _stage_tables
from gmtp.adaptive._adaptive_result import (
    AdaptiveResult,
    explain_outcome,
    own_p_of,
    p_in_words,
)
from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._combination_result import CombinationResult, explain_interim
from gmtp.adaptive._planned_stages import check_can_adapt
from gmtp.adaptive._stage import Stage
from gmtp.adaptive._stage_pictures import before_and_after, has_graphs
from gmtp.common import _dates
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.display import _clinical
from gmtp.display.diagram import _diagram
from gmtp.estimates._estimate_words import in_brief
from gmtp.intersection._intersection_test import definition_of
from gmtp.procedure._base_result import explanation_of, notes_of, p_values_of, relabelled
from gmtp.procedure._design import Design
from gmtp.report._blocks import NOTHING, Block, Bullets, Heading, Passage, Picture, Table, see, sentences
from gmtp.report._hypotheses import named_row
from gmtp.report._report_subject import Subject
from gmtp.sequential._sequential_design import SequentialDesign

_MAY_CHANGE = (
    "At the interim analysis, on unblinded data, hypotheses may be dropped, and the sample size, the "
    "weights and the intersection test of the second stage may be changed. The changes are documented before "
    "any data of the second stage are unblinded. A hypothesis that is dropped is not tested again, and there "
    "is no second adaptation."
)
_OWN_DATA = "The p-values of the second stage are computed from the data of that stage alone."
_SURVIVAL = (
    "For a time-to-event endpoint, the statistic of the second stage is the increment of the log-rank score. "
    "The changes may then depend only on the interim statistics, and on no other data of patients who are "
    "still at risk; see Bauer and Posch (2004)."
)
_MOST_LISTED = 63  # intersections


def uses_conditional_error(design: Design, is_adaptive: bool) -> bool:
    """Whether the report states that method. A combination test always states its own."""
    if not is_adaptive or isinstance(design, CombinationDesign):
        return False
    if not isinstance(design, SequentialDesign):
        raise InputError("A trial is adapted at its interim, and this design has none.")
    check_can_adapt(design)
    return True


def _own_data(subject: Subject) -> str:
    may_be_survival = subject.trial is None or any(x.unit == "events" for x in subject.comparisons)
    return sentences(_OWN_DATA, _SURVIVAL if may_be_survival else "")


def combination_test(subject: Subject, design: CombinationDesign) -> Iterator[Block]:
    definition = definition_of(design.test)
    yield (
        "A hypothesis is rejected if every intersection hypothesis that contains it is rejected: the closure "
        "principle of Marcus et al. (1976). Each intersection hypothesis is tested by the inverse normal "
        "combination test of Lehmacher and Wassmer (1999), as in Bretz et al. (2006). In each stage, its "
        f"p-value is that of the {definition.title}. In the second stage, that test is of the members that "
        "continue, with their weights, and the p-value is 1 if none does."
    )
    yield from (text.replace("alpha", "α") for text in definition.method)
    yield sentences(*design.one_stage.bound.assumptions)
    yield sentences(*design.description.weights_and_boundaries())
    yield _MAY_CHANGE
    yield _own_data(subject)


def conditional_error_method(subject: Subject) -> Iterator[Block]:
    yield _MAY_CHANGE
    yield (
        "The familywise error rate is then preserved by the conditional error method of Klinglmueller et al. "
        "(2014) and Mehta et al. (2025). For each intersection hypothesis that is not yet rejected, the "
        "conditional error is the probability, under its null hypotheses and given the interim statistics, "
        "that a member reaches its planned final boundary. It is summed over the members, or over the "
        "subsets with known correlations. If it is at least 1, the intersection hypothesis is rejected."
    )
    yield (
        "Otherwise the members that continue get new boundaries, with the same conditional error at the new "
        "sample size. These are in proportion to the planned final boundaries of those members, or to their "
        "weights if the graph is changed. They apply to the cumulative statistic √t·z₁ + √(1−t)·z₂, where z₁ "
        "and z₂ are the statistics of the two stages, and t is the interim's share of the new total "
        "information. The method gives no adjusted p-values."
    )
    yield _own_data(subject)


def _lead(subject: Subject, result: AdaptiveResult | CombinationResult, when: str) -> Iterator[Block]:
    if date := result.dates[-1]:
        when += f" (data cut-off {_dates.in_words(date)})"
    alpha = f"{subject.sided} α = {_clinical.number(subject.design.alpha, 15)}"
    yield sentences(
        f"{see('decisions')} gives the decisions {when}.",
        f"The familywise error rate is controlled at {alpha}.",
    )
    others = [name for name in subject.names if name not in result.rejected]
    yield Bullets(
        [
            f"Rejected: {subject.in_full(result.rejected) or 'none'}.",
            f"Not rejected: {subject.in_full(others) or 'none'}.",
        ]
    )


def _reason(subject: Subject, j: int, lines: list[str]) -> Passage:
    return Passage([lines[0].replace(subject.labels[j], subject.in_full([subject.names[j]]), 1), *lines[1:]])


def interim_results(subject: Subject, result: CombinationResult) -> Iterator[Block]:
    yield from _lead(subject, result, "after the interim analysis")
    design, p, rows = subject.design, p_values_of(result).one_sided, []
    for j, (name, adjusted) in enumerate(result.adjusted_p.items()):
        row = named_row(subject, j) | {"Decision": "rejected" if name in result.rejected else "not rejected"}
        row["First-stage p-value"] = p_in_words(design, p[j])
        rows.append(row | {"Adjusted p-value": _clinical.p_beside(adjusted, design.alpha)})
    yield Table.of("Decisions", rows, key="decisions")
    yield from map(subject.labelled, notes_of(result))
    yield from _estimates(subject, result.estimates)
    yield Heading("Reasons")
    yield from (_reason(subject, j, explain_interim(result, j, subject.labels)) for j in range(len(rows)))


def adapted_results(subject: Subject, result: AdaptiveResult) -> Iterator[Block]:
    stage = core_of(result.stage)
    yield from _lead(subject, result, "after the final analysis")
    yield _decisions(subject, result)
    yield from map(subject.labelled, notes_of(result))
    yield from _estimates(subject, result.estimates)
    yield Heading("Adaptation at the interim analysis")
    yield from _adaptation(subject, stage)
    yield Heading("Reasons")
    for j in range(len(subject.names)):
        interim = stage.interim.result
        if stage.interim.standing[j]:
            lines = explain_outcome(result, j, subject.labels)
        elif isinstance(interim, CombinationResult):
            lines = explain_interim(interim, j, subject.labels)
        else:
            lines = explanation_of(relabelled(interim, subject.design), j, subject.unit(j))
        yield _reason(subject, j, lines)


def _decisions(subject: Subject, result: AdaptiveResult) -> Table:
    stage, own_p, rows = core_of(result.stage), own_p_of(result), []
    design, cumulative = stage.design, stage.cumulative(own_p)
    for j, (name, at) in enumerate(result.rejected_at.items()):
        decision = "not rejected" if at is None else f"rejected at analysis\u00a0{at}"
        if at is None and stage.is_dropped[j]:
            decision += "; dropped"
        row = named_row(subject, j) | {"Decision": decision}
        row["First stage"] = (
            NOTHING if np.isnan(stage.interim.p[j]) else p_in_words(design, stage.interim.p[j])
        )
        row["Second stage alone"] = p_in_words(design, own_p[j]) if stage.kept[j] else NOTHING
        row["Cumulative"] = p_in_words(design, cumulative[j]) if stage.kept[j] else NOTHING
        if isinstance(design, CombinationDesign):
            row["Adjusted"] = _clinical.p_beside(result.adjusted_p[name], design.alpha)
        rows.append(row)
    note = (
        "The p-value of the second stage is from the data of that stage alone. The cumulative one is of both "
        "stages, weighted by their information. The reasons below give the boundaries that decided."
    )
    return Table.of("Decisions and p-values", rows, [note], "decisions")


def _estimates(subject: Subject, estimates: dict[str, Any]) -> Iterator[Block]:
    rows = [
        {"Hypothesis": subject.label(name), "Stage": stage, "Estimate": in_brief(core_of(estimate))}
        for name, by_stage in estimates.items()
        for stage, estimate in zip(("first", "second alone"), by_stage, strict=False)
        if estimate is not None
    ]
    if rows:
        note = (
            "The intervals are not adjusted for multiplicity. A first-stage estimate tends to overstate the "
            "effect of an arm that was selected for its result."
        )
        yield Table.of("Estimates by stage", rows, [note], stubs=2)


def _adaptation(subject: Subject, stage: Stage) -> Iterator[Block]:
    date = stage.interim.result.dates[0]
    when = f" (data cut-off {_dates.in_words(date)})" if date else ""
    yield sentences(
        f"The second stage was fixed after the interim analysis{when}, and tested by {stage.method}.",
        *_stage_tables.changes(stage, subject.labels),
    )
    if has_graphs(stage) and subject.is_drawn:
        labels = dict(zip(subject.names, subject.labels, strict=True)) if subject.has_labels else None
        for figure in _diagram.pages(before_and_after(stage, labels=labels)):
            yield Picture("The graph as planned, and that of the second stage", figure)
    if stage.test is not None:
        yield sentences("The new test is as follows.", *map(subject.labelled, stage.assumptions()))
    if len(stage.members) <= _MOST_LISTED:
        table = _stage_tables.intersections_table(stage, subject.labels)
        rows = [
            [row[0], *(NOTHING if x is None else _clinical.boundary(x) for x in row[1:])]
            for row in table.first()
        ]
        headings = ["Intersection", "Conditional error", *table.headings[2:]]
        yield Table(
            "The intersection hypotheses that were not rejected at the interim", headings, rows, table.notes
        )
