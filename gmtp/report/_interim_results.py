"""The results of a trial with interim analyses: what decided, how it was conducted, and every look."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._reaching import reaches
from gmtp.common._types import Flags
from gmtp.display import _clinical
from gmtp.display.diagram import _diagram
from gmtp.procedure._base_result import relabelled
from gmtp.report._blocks import NOTHING, Block, Heading, Picture, Table, see, sentences
from gmtp.report._estimates_section import adjusted_estimates, check_estimates
from gmtp.report._findings import (
    MOST_IN_WORDS,
    NOT_TESTED,
    Observed,
    circumstances,
    conclusion,
    evidence,
    lead,
)
from gmtp.report._hypotheses import named_row
from gmtp.report._report_subject import Subject
from gmtp.report._results_section import (
    ADJUSTED,
    basis,
    basis_row,
    result_cells,
    summary,
    versus,
    without_empty_columns,
)
from gmtp.report._testing import shared_information
from gmtp.sequential._amendment import KEEPS_THE_PAST
from gmtp.sequential._boundary_tables import bounds_figure
from gmtp.sequential._history import History
from gmtp.sequential._looks import MAX_ANALYSES
from gmtp.sequential._result_tables import deciding_boundaries, notes_on_conduct
from gmtp.sequential._sequential_result import SequentialResult, history_of

_MOST_PANELS = 24


def across_analyses(subject: Subject, result: SequentialResult) -> Iterator[Block]:
    history, m = labelled_history(subject, result), len(subject.names)
    when = _analysis(history, result.analysis - 1) if subject.design.count > 1 else ""
    findings = [finding(subject, history, j) for j in range(m if m <= MOST_IN_WORDS else 0)]
    yield from check_estimates(subject, result)
    yield from lead(subject, when, result.dates[-1], findings, result.rejected)
    rows = []
    for j, adjusted in enumerate(result.adjusted_p.values()):
        look = history.deciding_look(j)
        row = named_row(subject, j) | {"Analysis": NOTHING if look is None else str(look + 1)}
        row |= _cells(subject, history, j, look)
        row["Adjusted p-value"] = _clinical.p_beside(adjusted, subject.design.alpha)
        rows.append(row | {"Decision": _decision(history, j)})
    note = (
        "Each row gives the data on which the null hypothesis was rejected, or otherwise its latest data. "
        f"The adjusted p-value uses all data to date. {ADJUSTED}"
    )
    yield from summary(subject, result, rows, note)
    yield from adjusted_estimates(subject, history)
    if conduct := notes_on_conduct(history):
        yield Heading("Conduct of the analyses")
        amended = len(history.design.amendments)
        if amended:
            yield sentences(*map(subject.labelled, conduct[:amended]), KEEPS_THE_PAST)
        yield from map(subject.labelled, conduct[amended:])
    yield Heading("Results at each analysis")
    yield from _all_looks(subject, history)
    if m <= MOST_IN_WORDS and m > 1:
        yield from basis(subject, result, [_basis_row(subject, history, j) for j in range(m)])


def labelled_history(subject: Subject, result: SequentialResult) -> History:
    labelled = relabelled(result, subject.design)
    assert isinstance(labelled, SequentialResult)
    return history_of(labelled)


def _analysis(history: History, k: int) -> str:
    return _clinical.analysis_in_words(k, history.analyses)


def _observed(history: History, j: int, k: int) -> Observed:
    values = history.data.values
    return Observed(j, values.stated[j, k], values.points_to_harm[j, k], values.estimates.at(j, k))


def _boundary(history: History, j: int, k: int) -> float | None:
    """The one that a look faced when it last counted. A look after the rejection has none."""
    if k > history.decisive(j):
        return None
    return float(history.levels(history.deciding_members(j, k))[1][j, k])


def _cells(subject: Subject, history: History, j: int, k: int | None) -> dict[str, str]:
    if k is None:
        return result_cells(subject, None, None)
    return result_cells(subject, _observed(history, j, k), _boundary(history, j, k))


def finding(subject: Subject, history: History, j: int) -> str:
    look, rejected_at = history.deciding_look(j), history.rejected_at[j]
    if look is None:
        return "This hypothesis has not been tested."
    observed, boundary = _observed(history, j, look), _boundary(history, j, look)
    text = conclusion(subject, j, observed.estimate, rejected_at is not None)
    if rejected_at is not None and rejected_at != look:
        text += f" at {_analysis(history, rejected_at)}, on the data of {_analysis(history, look)}"
    elif subject.design.count > 1:
        text += f" at {_analysis(history, look)}"
    text += _circumstances(subject, history, j, look)
    has_level = history.levels(history.deciding_members(j, look))[0][j] > 0
    return sentences(
        f"{text}: {evidence(subject, observed, boundary)}.",
        "" if has_level else NOT_TESTED,
        _futility(history, j),
        _outlook(history, j),
        _later_data(subject, history, j),
    )


def _futility(history: History, j: int) -> str:
    if (k := history.futile_at[j]) is None:
        return ""
    boundary = history.design.plans[j].futility_at([k])[0]
    p, _ = _clinical.against(history.data.values.one_sided[j, k], boundary)
    went_on = not np.isnan(history.data.p[j, k + 1 :]).all()
    return sentences(
        f"The non-binding futility boundary was crossed at {_analysis(history, k)}: the one-sided p-value "
        f"was {p}, above {_clinical.number(boundary, 10)}.",
        "Testing continued, which does not inflate the type I error rate." if went_on else "",
    )


def _outlook(history: History, j: int) -> str:
    if (dropped := history.data.conducts[j].dropped) is not None:
        return f"The arm was dropped after {_analysis(history, dropped)}."
    if history.rejected_at[j] is not None or not history.may_yet_be_rejected[j]:
        return ""
    if history.futile_at[j] == history.data.present - 1:
        return "If testing continues despite this, the null hypothesis may still be rejected."
    return "The null hypothesis may still be rejected at a later analysis."


def _later_data(subject: Subject, history: History, j: int) -> str:
    """A sentence on the latest result of a hypothesis, if that came after its rejection."""
    k = int(np.flatnonzero(~np.isnan(history.data.p[j]))[-1])
    if k <= history.decisive(j):
        return ""
    observed = _observed(history, j, k)
    text = f"It was not tested again. The descriptive result at {_analysis(history, k)}"
    text += f"{_circumstances(subject, history, j, k)} was: {evidence(subject, observed)}."
    estimate = observed.estimate
    if estimate and estimate.limits and estimate.limits[0] <= estimate.null <= estimate.limits[1]:
        text += f" That confidence interval includes the {'margin' if estimate.has_margin else 'null value'}."
    return text


def _circumstances(subject: Subject, history: History, j: int, k: int) -> str:
    information = history.data.timetable.schedules[j].information_at(k)
    return circumstances(
        subject, j, history.data.date_of(k), information if history.is_observed(j, k) else None
    )


def _decision(history: History, j: int) -> str:
    if (at := history.rejected_at[j]) is not None:
        return f"rejected at analysis\u00a0{at + 1}"
    if (dropped := history.data.conducts[j].dropped) is not None:
        return f"not rejected; dropped after analysis\u00a0{dropped + 1}"
    return "not rejected"


def _all_looks(subject: Subject, history: History) -> Iterator[Block]:
    is_drawn = len(subject.names) <= _MOST_PANELS and subject.design.count > 1
    yield sentences(
        f"{see('looks')} gives the results of every analysis to date.",
        f"{see('statistics')} shows the test statistics against their boundaries." if is_drawn else "",
    )
    looks = np.argwhere(~np.isnan(history.data.p)).tolist()
    note = "The significance level is that of the hypothesis when it was last tested on those data"
    note += ", in the intersection hypothesis that decided." if history.by_closure else "."
    rows = without_empty_columns([_look(subject, history, j, k) for j, k in looks])
    yield Table.of("Results by analysis", rows, [note], "looks", stubs=2)
    links, present = history.data.timetable.links, history.data.present
    if links != history.design.structure.links and (
        rows := shared_information(links, subject.labels, present)
    ):
        yield Table.of("Shared information used for the boundaries", rows)
    if is_drawn:
        yield _figure(subject, history)


def _look(subject: Subject, history: History, j: int, k: int) -> dict[str, str]:
    information = _clinical.whole(history.data.timetable.schedules[j].information_at(k))
    information = f"{information}\u00a0{subject.unit(j)}".strip()
    level = NOTHING
    if k <= history.decisive(j):
        level = _clinical.number(history.levels(history.deciding_members(j, k))[0][j] * subject.design.alpha)
    cells = _cells(subject, history, j, k)
    return {
        "Hypothesis": subject.labels[j],
        "Analysis": str(k + 1),
        "Data cut-off": history.data.date_of(k) or NOTHING,
        "Information": information if history.is_observed(j, k) else f"{information} (planned)",
        "Estimate": cells.pop("Estimate"),
        "Level": level,
        **cells,
    }


def _figure(subject: Subject, history: History) -> Picture:
    units = dict.fromkeys(subject.unit(j) for j in range(len(subject.names)))
    axis = f"Information ({' or '.join(units)})" if subject.trial else "Information"
    data, shown = history.data, deciding_boundaries(history)
    figure = bounds_figure(
        history.design, data.timetable, shown, data.values, _diagram.blank(), MAX_ANALYSES, axis
    )
    description = (
        "A chart for each hypothesis, of its z statistic and its boundary against the information. The table "
        "of the results by analysis has the same results as p-values."
    )
    return Picture(
        "Test statistics, and the boundaries that applied to them", figure, "statistics", description
    )


def _basis_row(subject: Subject, history: History, j: int) -> dict[str, str]:
    look = history.deciding_look(j)
    k = history.decisive(j) if look is None else history.last_counted(j, look)
    members = history.intersection(j, k)
    return basis_row(
        subject, j, members, _compared(subject, history, members, k) if history.by_closure else None
    )


def _compared(subject: Subject, history: History, members: Flags, k: int) -> list[str]:
    """For each member with weight: its look that crosses at analysis k, or else the latest that counts."""
    (weights, levels), p = history.levels(members), history.data.p
    counts = history.data.timetable.counted(k, history.design.look_back)[:, : p.shape[1]] & ~np.isnan(p)
    compared = []
    for i in np.flatnonzero((weights > 0) & counts.any(axis=1)).tolist():
        crosses = counts[i] & reaches(p[i], levels[i, : p.shape[1]])
        look = int(np.flatnonzero(crosses if crosses.any() else counts[i])[-1])
        compared.append(
            versus(subject, _observed(history, i, look), levels[i, look], f", analysis {look + 1}")
        )
    return compared
