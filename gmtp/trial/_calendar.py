"""When each analysis is expected, and which of its conditions sets it off."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, prefixed
from gmtp.trial._accrual import Accrual
from gmtp.trial._parts import Analysis
from gmtp.trial.endpoints._endpoint import Comparison

_ALL_IN = "all results are available"
_MOST_ROUNDS, _SETTLED = 1000, 1e-11


class Timing(NamedTuple):
    """A month from the start of enrolment, and the condition that is met then."""

    month: float
    cause: str


def timings(
    analyses: Sequence[Analysis], comparisons: Mapping[str, Comparison], accrual: Accrual
) -> list[Timing]:
    """The expected month of each analysis. Without months of enrolment, the one analysis is at infinity."""
    if not accrual.has_months:
        if list(analyses) != [Analysis()]:
            raise InputError(
                "Analyses at a month or at some information need the months of the enrolment: "
                "Enrolment(patients, months)."
            )
        return [Timing(math.inf, _ALL_IN)]
    calendar = _settled(analyses, comparisons, accrual)
    for k, (before, timing) in enumerate(pairwise(calendar), start=1):
        if timing.month <= before.month:
            raise InputError(
                f"Analysis {k + 1} falls at month {timing.month:.4g} ({timing.cause}), which is not after "
                f"analysis {k} at month {before.month:.4g} ({before.cause}). Put them in order, "
                "or give the later one a gap."
            )
    return calendar


def _settled(
    analyses: Sequence[Analysis], comparisons: Mapping[str, Comparison], accrual: Accrual
) -> list[Timing]:
    """A fraction rests on a later analysis, which may wait for it by a gap. So repeat until none moves."""
    months = [0.0] * len(analyses)
    for _ in range(_MOST_ROUNDS):
        calendar: list[Timing] = []
        for k, analysis in enumerate(analyses):
            with prefixed(f"For analysis {k + 1}"):
                conditions = [
                    *_by_fraction(analysis, k, comparisons, months),
                    *_by_follow_up(analysis, accrual),
                ]
                calendar.append(
                    _timing(analysis, k, comparisons, calendar[-1].month if calendar else None, conditions)
                )
        moved = max(abs(timing.month - month) for timing, month in zip(calendar, months, strict=True))
        if moved < _SETTLED or not any(analysis.fraction for analysis in analyses):
            return calendar
        months = [timing.month for timing in calendar]
    raise InputError(
        "The fractions and the gaps of the analyses do not settle on any months. Give the last analysis a "
        "month, a follow-up or a target of its own."
    )


def _by_fraction(
    analysis: Analysis, k: int, comparisons: Mapping[str, Comparison], months: Sequence[float]
) -> Iterator[Timing]:
    _checks.check_known(analysis.fraction or (), list(comparisons), "its fraction")
    for name, fraction in (analysis.fraction or {}).items():
        comparison = comparisons[name]
        if (last := comparison.analyses[-1]) <= k:
            raise InputError(
                f"It waits for a fraction of the information that {name!r} has at its last look, which is "
                f"not later: that is analysis {last + 1}."
            )
        final = comparison.information(months[last])
        month = comparison.month_of(fraction * final) if final else 0.0
        yield Timing(month, fraction_in_words(fraction, comparison.unit, name))


def fraction_in_words(fraction: float, unit: str, name: str) -> str:
    return f"{100 * fraction:.6g}% of the final {unit} for {name}"


def _by_follow_up(analysis: Analysis, accrual: Accrual) -> Iterator[Timing]:
    if analysis.follow_up is None:
        return
    if (patients := analysis.patients or accrual.total) > accrual.total:
        raise InputError(
            f"It waits for patient {patients:,.10g}, but only {accrual.total:,.10g} are enrolled."
        )
    yield Timing(accrual.month_of(patients) + analysis.follow_up, follow_up_in_words(analysis))


def follow_up_in_words(analysis: Analysis) -> str:
    who = "the last patient" if analysis.patients is None else f"patient {analysis.patients:,.10g}"
    return f"{analysis.follow_up:g} months after the randomisation of {who}"


def _timing(
    analysis: Analysis,
    k: int,
    comparisons: Mapping[str, Comparison],
    before: float | None,
    conditions: list[Timing],
) -> Timing:
    """The last of these and its other conditions to be met, or the latest month if that comes first."""
    _checks.check_known(analysis.information or (), list(comparisons), "its information")
    for name, target in (analysis.information or {}).items():
        comparison = comparisons[name]
        conditions.append(Timing(comparison.month_of(target), f"{target:,.10g} {comparison.unit} for {name}"))
        if conditions[-1].month == math.inf and analysis.latest is None:
            raise InputError(
                f"{name!r} never has {target:,.10g} {comparison.unit}: however long the trial runs, "
                f"{math.floor(10 * comparison.information(math.inf) + 1e-9) / 10:,.1f} can be expected. "
                "Lower the target, enrol more patients, or give the analysis a latest month."
            )
    if analysis.month is not None:
        conditions.append(Timing(analysis.month, f"month {analysis.month:g}"))
    if analysis.gap is not None:
        if before is None:
            raise InputError("The first analysis can have no gap, as none is before it. Give its month.")
        conditions.append(Timing(before + analysis.gap, f"{analysis.gap:g} months after analysis {k}"))
    if not conditions:
        ends = {
            name: comparison.complete for name, comparison in comparisons.items() if k in comparison.analyses
        }
        conditions.append(Timing(max(ends.values()), _ALL_IN))
        if conditions[-1].month == math.inf and analysis.latest is None:
            endless = listed(name for name, month in ends.items() if month == math.inf)
            raise InputError(
                f"The results of {endless} are never all in, as they are times to an event. Give the trial "
                "analyses that fall by events or months, such as Analysis(month=36) or "
                "Analysis(follow_up=12)."
            )
    last = max(conditions, key=lambda timing: timing.month)
    if analysis.latest is not None and last.month > analysis.latest:
        return Timing(analysis.latest, f"its latest month, {analysis.latest:g}")
    return last
