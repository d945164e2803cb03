"""The estimates behind a result: their checks, their forest plot, and those adjusted for the interims."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gmtp.common._errors import as_warnings, listed, prefixed, warn
from gmtp.common._frozen import core_of
from gmtp.display.diagram import _diagram
from gmtp.estimates import _estimate_words
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.estimates._estimates_plot import MOST_DRAWN, estimates_figure
from gmtp.procedure._base_result import BaseResult, deciding_estimates, origin_of
from gmtp.report._blocks import Block, Picture, Table, capital, see
from gmtp.report._findings import measure
from gmtp.report._report_subject import Subject
from gmtp.sequential._adjusted_estimates import worth_showing
from gmtp.sequential._history import History
from gmtp.sequential._sequential_result import SequentialResult, history_of
from gmtp.trial._estimate_checks import cautions_from_trial
from gmtp.trial._trial_model import TrialModel


def check_estimates(subject: Subject, result: BaseResult) -> Iterator[Block]:
    """Refuse estimates that are not the trial's, and give its warnings on the others."""
    if subject.trial is not None and deciding_estimates(result):
        cautions = _against_trial(subject.trial, result)
        warn(cautions)
        yield from map(subject.labelled, as_warnings(cautions))


def sources_of_p(subject: Subject, result: BaseResult) -> list[str]:
    """Sentences on the estimates of a table: their intervals, and the tests that gave their p-values."""
    alike: dict[str, list[str]] = {}
    measures: dict[str, list[str]] = {}
    for j, (_, estimate) in deciding_estimates(result).items():
        measures.setdefault(measure(subject, j, estimate), []).append(subject.labels[j])
        alike.setdefault(_test_of(estimate), []).append(subject.labels[j])
    if not alike:
        return []
    looks = " or for interim analyses" if subject.design.count > 1 else ""
    each = (
        what if len(measures) == 1 else f"{what} for {listed(labels)}" for what, labels in measures.items()
    )
    notes = [
        f"The estimate is the {'; the '.join(each)}.",
        f"The confidence intervals are not adjusted for multiplicity{looks}.",
    ]
    for test, labels in alike.items():
        whose = "" if len(alike) == 1 else f"For {listed(labels)}, "
        notes.append(capital(f"{whose}the p-values are from {test}."))
    return notes


def _test_of(estimate: Reading) -> str:
    if estimate.p is not None:
        return "the tests that the protocol specifies"
    source = "confidence intervals" if estimate.is_from_interval else "standard errors"
    return f"{'z' if estimate.df is None else 't'} tests of the estimates, based on their {source}"


def forest_plot(subject: Subject, result: BaseResult) -> Picture | None:
    rows = [
        ForestRow(j, subject.in_full([subject.names[j]]), estimate, subject.names[j] in result.rejected)
        for j, (_, estimate) in deciding_estimates(result).items()
    ]
    which = " on which each decision is based," if subject.design.count > 1 else ""
    return forest(subject, rows, f"Estimates{which} with unadjusted confidence intervals")


class ForestRow(NamedTuple):
    j: int
    label: str
    estimate: Reading
    is_rejected: bool


def forest(subject: Subject, rows: Sequence[ForestRow], caption: str) -> Picture | None:
    if not 0 < len(rows) <= MOST_DRAWN:
        return None
    measures = [_axis(subject, row.j, row.estimate) for row in rows] if subject.trial else []
    figure = estimates_figure(
        [(row.label, row.estimate, row.is_rejected) for row in rows], measures, _diagram.blank()
    )
    each = (
        f"{x.label}: {measure(subject, x.j, x.estimate)} {_estimate_words.in_brief(x.estimate)}" for x in rows
    )
    return Picture(caption, figure, "forest", f"A forest plot. {'; '.join(each)}.")


def adjusted_estimates(subject: Subject, history: History) -> Iterator[Block]:
    rows = [
        {
            "Hypothesis": subject.labels[j],
            "Analysis": str(adjusted.analysis + 1),
            "Measure": measure(subject, j, adjusted.plain),
            "Median-unbiased estimate": adjusted.numbers[0],
            "Adjusted 95% CI": " to ".join(adjusted.numbers[1:]),
        }
        for j, adjusted in worth_showing(history).items()
    ]
    if rows:
        yield (
            f"{see('adjusted')} gives median-unbiased estimates for the hypotheses whose testing is "
            "complete, based on the stagewise ordering of Tsiatis et al. (1984). They are "
            "adjusted for the interim analyses of each hypothesis, at the boundaries that decided it, but "
            "not for multiplicity."
        )
        yield Table.of("Estimates adjusted for the interim analyses", rows, key="adjusted")


def _against_trial(trial: TrialModel, result: BaseResult) -> list[str]:
    """The trial's cautions on the estimates, apart from those that the reader of their file has given."""
    origin = origin_of(result)
    information: dict[str, Any] = {}
    given = result.estimates
    if isinstance(result, SequentialResult) and core_of(result.procedure).count == 1:
        given = {
            name: by_analysis[0] for name, by_analysis in given.items()
        }  # It takes the trial's last looks.
    elif isinstance(result, SequentialResult):
        schedules = history_of(result).data.timetable.schedules
        for name, schedule in zip(result.procedure.names, schedules, strict=True):
            at_looks = dict(zip(schedule.analyses, schedule.information, strict=True))
            information[name] = [at_looks.get(k) for k in range(result.analysis)]
    with prefixed("The result is not of this trial"):
        cautions = cautions_from_trial(trial, given, information)
    return [x for x in cautions if not (origin and x in origin.cautions)]


def _axis(subject: Subject, j: int, stated: Reading) -> str:
    """Ratios have no unit, so those of several endpoints can share an axis."""
    comparison = subject.comparison(j)
    if comparison is None or stated.scale == "ratio":
        return capital(measure(subject, j, stated))
    return f"{comparison.endpoint_name}: {measure(subject, j, stated)}"
