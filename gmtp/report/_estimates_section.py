"""The estimates behind a result, as a table and a forest plot."""

from collections.abc import Iterator
from typing import Any

from gmtp.common._errors import as_warnings, prefixed, warn
from gmtp.common._frozen import core_of
from gmtp.display import _clinical
from gmtp.estimates import _estimate_words
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.estimates._estimates_plot import MOST_DRAWN, estimates_figure
from gmtp.procedure._base_result import BaseResult, deciding_estimates, origin_of, p_values_of
from gmtp.report._blocks import NOTHING, Block, Picture, Table, capital, see
from gmtp.report._report_subject import Subject
from gmtp.sequential._adjusted_estimates import ONLY_FOR_THE_LOOKS, worth_showing
from gmtp.sequential._history import History
from gmtp.sequential._sequential_result import SequentialResult, history_of
from gmtp.trial._estimate_checks import cautions_from_trial
from gmtp.trial._trial_model import TrialModel


def estimates(subject: Subject, result: BaseResult) -> Iterator[Block]:
    """Nothing if the result has no estimates. Those that are not the trial's are refused."""
    if not (shown := deciding_estimates(result)):
        return
    if subject.trial is not None:
        cautions = _against_trial(subject.trial, result)
        warn(cautions)
        yield from map(subject.labelled, as_warnings(cautions))
    has_looks = subject.design.count > 1
    rows = [
        {
            "Hypothesis": subject.labels[j],
            **({"Analysis": str(k + 1)} if has_looks else {}),
            **_cells(subject, j, x),
        }
        for j, k, x in p_values_of(result).estimates.each()
    ]
    note = "The confidence intervals are not adjusted for multiplicity"
    note += " or for interim analyses." if has_looks else "."
    yield f"{see('estimates')} gives the estimates from which the p-values were taken."
    yield Table.of("Estimates", rows, [note], "estimates")
    if isinstance(result, SequentialResult):
        yield from _adjusted(subject, history_of(result))
    if len(shown) <= MOST_DRAWN:
        drawn = [(subject.labels[j], x, subject.names[j] in result.rejected) for j, (_, x) in shown.items()]
        measures = [_axis(subject, j, x) for j, (_, x) in shown.items()] if subject.trial else []
        which = " of the analysis that decided, or else of the latest," if has_looks else ""
        yield Picture(
            f"The estimates{which} with unadjusted confidence intervals", estimates_figure(drawn, measures)
        )


def _adjusted(subject: Subject, history: History) -> Iterator[Block]:
    rows = [
        {
            "Hypothesis": subject.labels[j],
            "Analysis": str(adjusted.analysis + 1),
            "Measure": _measure(subject, j, adjusted.plain),
            "Median-unbiased estimate": adjusted.numbers[0],
            "Adjusted 95% CI": " to ".join(adjusted.numbers[1:]),
        }
        for j, adjusted in worth_showing(history).items()
    ]
    if rows:
        yield (
            f"{see('adjusted')} gives median-unbiased estimates for the hypotheses whose testing is over, by "
            f"the stagewise ordering of Tsiatis, Rosner and Mehta (1984). {ONLY_FOR_THE_LOOKS}"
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


def _measure(subject: Subject, j: int, stated: Reading) -> str:
    comparison = subject.comparison(j)
    return stated.scale if comparison is None else comparison.measure_of(stated.scale)


def _axis(subject: Subject, j: int, stated: Reading) -> str:
    """Ratios have no unit, so those of several endpoints can share an axis."""
    comparison, measure = subject.comparison(j), _measure(subject, j, stated)
    if comparison is None or stated.scale == "ratio":
        return capital(measure)
    return f"{comparison.endpoint_name}: {measure}"


def _cells(subject: Subject, j: int, stated: Reading) -> dict[str, str]:
    return {
        "Measure": _measure(subject, j, stated),
        "Estimate": _estimate_words.numbers(stated)[0],
        "Interval": _estimate_words.interval_in_words(stated) or NOTHING,
        "Tested for": f"{'<' if stated.better == 'less' else '>'}\u00a0{_clinical.number(stated.null, 10)}",
    }
