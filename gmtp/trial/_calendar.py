"""When each analysis is expected, and which of its conditions sets it off."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, prefixed
from gmtp.trial._accrual import Accrual
from gmtp.trial._parts import Analysis
from gmtp.trial.endpoints._endpoint import Comparison

_ALL_IN = "all results are in"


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
    calendar: list[Timing] = []
    for k, analysis in enumerate(analyses):
        with prefixed(f"For analysis {k + 1}"):
            timing = _timing(analysis, k, comparisons, calendar[-1].month if calendar else None)
        if calendar and timing.month <= calendar[-1].month:
            raise InputError(
                f"Analysis {k + 1} falls at month {timing.month:.4g} ({timing.cause}), which is not after "
                f"analysis {k} at month {calendar[-1].month:.4g} ({calendar[-1].cause}). Put them in order, "
                "or give the later one a gap."
            )
        calendar.append(timing)
    return calendar


def _timing(
    analysis: Analysis, k: int, comparisons: Mapping[str, Comparison], before: float | None
) -> Timing:
    """The last of the conditions to be met, or the latest month if that comes first."""
    conditions = []
    _checks.check_known(analysis.information or (), list(comparisons), "its information")
    for name, target in (analysis.information or {}).items():
        comparison = comparisons[name]
        conditions.append(Timing(comparison.month_of(target), f"{target:,.10g} {comparison.unit} for {name}"))
        if conditions[-1].month == math.inf and analysis.latest is None:
            raise InputError(
                f"{name!r} never has {target:,.10g} {comparison.unit}: however long the trial runs, "
                f"{comparison.information(math.inf):,.1f} can be expected. Lower the target, enrol more "
                "patients, or give the analysis a latest month."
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
                "analyses that fall by events or months, such as Analysis(month=36)."
            )
    last = max(conditions, key=lambda timing: timing.month)
    if analysis.latest is not None and last.month > analysis.latest:
        return Timing(analysis.latest, f"its latest month, {analysis.latest:g}")
    return last
