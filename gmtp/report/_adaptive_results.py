"""The results of an adaptive trial, and what was changed at its interim."""

from collections.abc import Iterator

import numpy as np

from gmtp.adaptive import _stage_tables
from gmtp.adaptive._adaptive_result import AdaptiveResult, own_p_of, second_results_of
from gmtp.adaptive._by_combination import ByCombination
from gmtp.adaptive._combination_result import CombinationResult, first_stage_of
from gmtp.adaptive._stage import Stage
from gmtp.adaptive._stage_pictures import before_and_after, has_graphs
from gmtp.common import _dates
from gmtp.common._checks import names_in
from gmtp.common._errors import listed, prefixed
from gmtp.common._frozen import core_of
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Vector
from gmtp.display import _clinical
from gmtp.display.diagram import _diagram
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.procedure._base_result import BaseResult, deciding_estimates, warnings_of
from gmtp.report import _interim_results
from gmtp.report._blocks import NOTHING, Block, Heading, Picture, Table, see, sentences
from gmtp.report._estimates_section import ForestRow, check_estimates, forest
from gmtp.report._findings import Observed, circumstances, conclusion, evidence, lead, p_and_boundary
from gmtp.report._hypotheses import named_row
from gmtp.report._report_subject import Subject
from gmtp.report._results_section import ADJUSTED, RESULTS, result_cells, summary, without_empty_columns
from gmtp.sequential._sequential_result import SequentialResult
from gmtp.trial._estimate_checks import check_statement

_MOST_LISTED = 63  # intersections


def _observed(subject: Subject, j: int, one_sided: float, estimate: Reading | None = None) -> Observed:
    return Observed(j, *_stage_tables.as_stated(subject.design, one_sided), estimate)


def _first_stage(subject: Subject, interim: BaseResult, p: Vector) -> list[Observed | None]:
    estimates = {j: estimate for j, (_, estimate) in deciding_estimates(interim).items()}
    return [None if np.isnan(x) else _observed(subject, j, x, estimates.get(j)) for j, x in enumerate(p)]


def _largest(subject: Subject, members: Flags, what: str, p: float, boundary: float) -> str:
    """The sentence on the intersection that decides a combination test."""
    (shown, bound), among = _clinical.against(p, boundary), listed(names_in(members, subject.labels), 12)
    which = f", in the intersection hypothesis of {among}," if members.sum() > 1 else ""
    return (
        f"The largest {what} p-value of any intersection hypothesis that contains it{which} was {shown} "
        f"(one-sided), against a boundary of {bound}."
    )


def _interim_finding(subject: Subject, result: CombinationResult, j: int) -> str:
    design, (p, of_intersections) = core_of(result.procedure), first_stage_of(result)
    observed = _first_stage(subject, result, p)[j]
    assert observed is not None
    text = conclusion(subject, j, observed.estimate, subject.names[j] in result.rejected)
    row = int(np.where(design.members[:, j], of_intersections, -1).argmax())
    return sentences(
        f"{text} at the interim analysis{circumstances(subject, j, result.dates[0], None)}:",
        f"{evidence(subject, observed)}.",
        _largest(subject, design.members[row], "first-stage", of_intersections[row], design.nominal[0]),
    )


def interim_results(subject: Subject, result: CombinationResult) -> Iterator[Block]:
    first, rows = _first_stage(subject, result, first_stage_of(result)[0]), []
    findings = [_interim_finding(subject, result, j) for j in range(len(first))]
    yield from check_estimates(subject, result)
    yield from lead(subject, "the interim analysis", result.dates[0], findings, result.rejected)
    for j, (name, adjusted) in enumerate(result.adjusted_p.items()):
        row = named_row(subject, j) | result_cells(subject, first[j], None)
        row["Adjusted p-value"] = _clinical.p_beside(adjusted, subject.design.alpha)
        rows.append(row | {"Decision": "rejected" if name in result.rejected else "not rejected"})
    yield from summary(subject, result, rows, ADJUSTED)


def adapted_results(subject: Subject, result: AdaptiveResult) -> Iterator[Block]:
    stage, own_p = core_of(result.stage), own_p_of(result)
    first, estimates = (
        _first_stage(subject, stage.interim.result, stage.interim.p),
        second_results_of(result).estimates,
    )
    second: list[Observed | None] = [None] * len(first)
    for j in np.flatnonzero(stage.kept).tolist():
        estimate = estimates.get(stage.names[j])
        second[j] = _observed(subject, j, own_p[j], None if estimate is None else core_of(estimate))
    for observed in second:
        if observed and observed.estimate and (comparison := subject.comparison(observed.j)):
            with prefixed(f"The second stage of {subject.names[observed.j]!r} is not of this trial"):
                check_statement(
                    comparison, observed.estimate.scale, observed.estimate.better, observed.estimate.null
                )
    findings = [_finding(subject, result, j, first[j], second[j]) for j in range(len(first))]
    yield from check_estimates(subject, stage.interim.result)
    yield from lead(subject, "the final analysis", result.dates[1], findings, result.rejected)
    plot = _forest(subject, result, {"first stage": first, "second stage": second})
    yield sentences(
        f"{see('decisions')} gives the results of all tests.",
        f"{see('forest')} shows the estimates. The first-stage estimate tends to overstate the effect of an "
        "arm that was selected for its result."
        if plot
        else "",
    )
    yield _decisions(subject, result, first, second)
    yield from map(subject.labelled, warnings_of(result))
    if plot:
        yield plot
    yield Heading("Adaptation at the interim analysis")
    yield from _adaptation(subject, stage)


def _finding(
    subject: Subject, result: AdaptiveResult, j: int, first: Observed | None, second: Observed | None
) -> str:
    stage, interim = core_of(result.stage), result.stage.interim
    if not stage.interim.standing[j] and isinstance(interim, SequentialResult):
        return _interim_results.finding(subject, _interim_results.labelled_history(subject, interim), j)
    if not stage.interim.standing[j]:
        return _interim_finding(subject, interim, j)
    is_rejected = stage.names[j] in result.rejected
    estimate = next((x.estimate for x in (second, first) if x and x.estimate), None)
    text = conclusion(subject, j, estimate, is_rejected)
    if second is not None or is_rejected:
        text += f" at the final analysis{circumstances(subject, j, result.dates[1], None)}"
    parts = [f"{text}.", f"First stage: {evidence(subject, first)}." if first else ""]
    if second is not None:
        count = circumstances(subject, j, None, second_results_of(result).information.get(stage.names[j]))
        parts.append(f"Second stage alone{count}: {evidence(subject, second)}.")
    elif stage.is_dropped[j]:
        parts.append("This hypothesis was dropped at the interim analysis.")
    if not stage.blocking(j).any():
        parts.append(
            "The results of the first stage rejected every intersection hypothesis that contains it."
        )
    elif second is not None or is_rejected:
        parts.append(_both_stages(subject, stage, own_p_of(result), j, is_rejected))
    if subject.labels[j] in _stage_tables.promoted(stage, subject.labels):
        parts.append(
            "This hypothesis had no weight in the planned graph until that of the dropped hypotheses, which "
            "precede it, was reallocated to it."
        )
    return sentences(*parts)


def _both_stages(subject: Subject, stage: Stage, own_p: Vector, j: int, is_rejected: bool) -> str:
    """The p-value that decided hypothesis j at the final analysis, and its boundary."""
    row = stage.furthest(stage.blocking(j), own_p)
    if isinstance(stage, ByCombination):
        return _largest(
            subject, stage.members[row], "combined", stage.combined(own_p)[row], stage.design.nominal[1]
        )
    if not stage.kept[j]:
        return "Every intersection hypothesis that contains it was rejected."
    p, where = stage.cumulative(own_p)[j], listed(names_in(stage.members[row], subject.labels), 12)
    boundary = stage.levels(row)[j]
    if is_rejected and not reaches(p, boundary):
        levels = [stage.levels(other)[j] for other in np.flatnonzero(stage.blocking(j)).tolist()]
        boundary = min((level for level in levels if reaches(p, level)), default=0)
    both = evidence(subject, _observed(subject, j, p), stage.design.scale * boundary)
    text = f"Both stages together (cumulative): {both}."
    if not is_rejected and stage.members[row].sum() > 1:
        text += f" The intersection hypothesis of {where} was not rejected."
    return text


def _decisions(
    subject: Subject, result: AdaptiveResult, first: list[Observed | None], second: list[Observed | None]
) -> Table:
    stage, own_p, rows = core_of(result.stage), own_p_of(result), []
    for j, (name, at) in enumerate(result.rejected_at.items()):
        row = named_row(subject, j)
        row["First stage p"], row["Second stage alone p"] = (_p_cell(subject, x[j]) for x in (first, second))
        if isinstance(stage, ByCombination):
            row |= _combined_cells(stage, own_p, j)
            row["Adjusted p-value"] = _clinical.p_beside(result.adjusted_p[name], stage.design.alpha)
        else:
            both = _observed(subject, j, stage.cumulative(own_p)[j]) if stage.kept[j] else None
            row["Cumulative p"] = _p_cell(subject, both)
        row["Decision"] = "not rejected" if at is None else f"rejected at analysis\u00a0{at}"
        if at is None and stage.is_dropped[j]:
            row["Decision"] += "; dropped"
        rows.append(row)
    note = "The cumulative p-value is from both stages, weighted by their information."
    if isinstance(stage, ByCombination):
        note = (
            "The combined p-value is from both stages, with the planned weights. It is the largest of any "
            "intersection hypothesis that contains the null hypothesis. It and its boundary are one-sided."
        )
    notes = [f"The p-value of the second stage is from the data of that stage alone. {note}"]
    return Table.of(RESULTS, without_empty_columns(rows), notes, "decisions")


def _p_cell(subject: Subject, observed: Observed | None) -> str:
    return NOTHING if observed is None else p_and_boundary(subject, observed, None)[0]


def _combined_cells(stage: ByCombination, own_p: Vector, j: int) -> dict[str, str]:
    cells = NOTHING, NOTHING
    if stage.kept[j] and stage.blocking(j).any():
        cells = _clinical.against(stage.combined(own_p)[stage.blocking(j)].max(), stage.design.nominal[1])
    return dict(zip(("Combined p", "Boundary"), cells, strict=True))


def _forest(
    subject: Subject, result: AdaptiveResult, stages: dict[str, list[Observed | None]]
) -> Picture | None:
    rows = [
        ForestRow(j, f"{label}, {which}", x.estimate, subject.names[j] in result.rejected)
        for j, label in enumerate(subject.labels)
        for which, observed in stages.items()
        if (x := observed[j]) is not None and x.estimate is not None
    ]
    return forest(subject, rows, "Estimates from each stage alone, with unadjusted confidence intervals")


def _adaptation(subject: Subject, stage: Stage) -> Iterator[Block]:
    date = stage.interim.result.dates[0]
    when = f" (data cut-off {_dates.in_words(date)})" if date else ""
    is_drawn, is_listed = has_graphs(stage) and subject.is_drawn, len(stage.members) <= _MOST_LISTED
    yield sentences(
        f"The design of the second stage was fixed after the interim analysis{when}.",
        *_stage_tables.changes(stage, subject.labels, subject.unit),
        f"The final analysis used {stage.method}.",
        f"{see('conditional errors')} gives the conditional errors." if is_listed else "",
    )
    if stage.test is not None:
        yield sentences("The new test is as follows.", *map(subject.labelled, stage.assumptions()))
    if is_drawn:
        labels = dict(zip(subject.names, subject.labels, strict=True)) if subject.has_labels else None
        kept = listed(names_in(stage.kept, subject.labels), 12)
        description = f"Diagrams of the planned graph, and of the graph of the second stage, with {kept}."
        for figure in _diagram.pages(before_and_after(stage, labels=labels)):
            yield Picture("The graph as planned, and in the second stage", figure, description=description)


def conditional_errors(subject: Subject, result: BaseResult) -> Iterator[Block]:
    """The table for the appendix, if the result is of an adapted trial."""
    if not isinstance(result, AdaptiveResult) or len((stage := core_of(result.stage)).members) > _MOST_LISTED:
        return
    table = _stage_tables.intersections_table(stage, subject.labels)
    rows = [
        [row[0], *(NOTHING if x is None else _clinical.boundary(x) for x in row[1:])] for row in table.first()
    ]
    notes = ["The conditional error is one-sided. A value of 1 means rejection on the first stage alone."]
    if stage.has_levels:
        notes.append("The other columns give the boundaries for the cumulative p-values.")
    yield Table(
        "Conditional errors of the intersection hypotheses that remained after the interim analysis",
        ["Intersection", "Conditional error", *table.headings[2:]],
        rows,
        [sentences(*notes)],
        "conditional errors",
    )
