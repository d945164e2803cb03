"""From what a row reports to a `Difference` or a `Ratio`. A scale that its own numbers belie is refused."""

import math
from dataclasses import replace
from typing import Any

from gmtp.common._errors import InputError, brief, prefixed
from gmtp.common._frozen import core_of
from gmtp.estimates._agreement import doubts_on, suits_other_scale
from gmtp.estimates._difference_and_ratio import Difference, Ratio, StatedEstimate
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.files.spreadsheets._evidence import Expected, shown_as_ratio
from gmtp.files.spreadsheets._reported_estimate import SURVIVAL, Report

#: A log beyond this has no ratio among the floats.
_LARGEST_LOG = 700


def check_scale(report: Report, expected: Expected | None) -> None:
    """Refuse an estimate that is, by its row, a ratio where its heading names none, or the reverse."""
    if report.value is None:
        return
    if report.named_ratio and expected is None:
        evidence = f"the file says {brief(report.named_ratio)}"
    elif report.is_ratio and report.value <= 0:
        evidence = f"it is {report.value:g}, and a ratio must be above 0"
    elif shown_as_ratio(report, expected) is (not report.is_ratio):
        evidence = "its statistic or its p-value fits only the other scale"
    elif _has_other_shape(report):
        evidence = "its interval has the shape of the other scale"
    else:
        return
    if report.is_ratio and not (report.named_ratio and expected is None):
        taken, advice = "a ratio", "If it is a logarithm, say so in its heading, as in 'log HR'."
    else:
        taken, advice = "a difference or a logarithm", "If it is a ratio, put it under 'HR' or 'odds ratio'."
    raise report.error(
        f"under {brief(report.heading)}, the estimate of {report.name!r} would be read as {taken}, but "
        f"{evidence}. {advice}"
    )


def _has_other_shape(report: Report) -> bool:
    if (
        report.value is None
        or not report.interval
        or not report.interval[0] < report.value < report.interval[1]
    ):
        return False
    if report.is_ratio and report.interval[0] < 0:
        return True
    stated = Reading("difference", report.value, "less", 0, None, report.interval, 0.95, None, None, None)
    return suits_other_scale(replace(stated, scale="ratio") if report.is_ratio else stated)


def stated_estimate(report: Report, expected: Expected, sides: int) -> StatedEstimate:
    """The estimate of a row, with the trial's direction and null value. ``sides`` are its p-value's."""
    if report.fault:
        raise InputError(report.fault)
    if report.se is None and report.interval is None and report.p is None:
        raise report.error(
            f"{report.name!r} has an estimate, but no standard error, confidence limits or p-value. For a "
            "hazard ratio, 'SE' is the standard error of its log."
        )
    check_scale(report, expected)
    with prefixed(f"Row {report.row}: For {report.name}"):
        estimate = _estimate(report, expected, sides)
        if report.is_bound and doubts_on(core_of(estimate)):  # The estimate may well give a smaller p-value.
            return _estimate(replace(report, se=None, interval=None), expected, sides)
        # An interval that decides nothing may be at another level than 95%, if the file does not say.
        is_spare = report.confidence is None and (report.se is not None or report.p is not None)
        if is_spare and doubts_on(core_of(estimate)):
            return _estimate(replace(report, interval=None), expected, sides)
    return estimate


def _estimate(report: Report, expected: Expected, sides: int) -> StatedEstimate:
    assert report.value is not None
    comparison, numbers = expected.comparison, [report.value, *(report.interval or ())]
    is_log = report.is_log or (comparison.measure == SURVIVAL and not report.is_ratio)
    if is_log:
        if max(map(abs, numbers)) > _LARGEST_LOG:
            raise InputError(f"{max(numbers, key=abs):g} cannot be the logarithm of a ratio.")
        numbers = list(map(math.exp, numbers))
    options: dict[str, Any] = {
        "better": comparison.better,
        "interval": numbers[1:] or None,
        "confidence": 0.95 if report.confidence is None else report.confidence,
        "p": report.p,
        "sides": None if report.p is None else sides,
    }
    if not is_log and not report.is_ratio:
        return Difference(numbers[0], se=report.se, df=report.df, null=comparison.null, **options)
    null = comparison.null if comparison.scale == "ratio" else 1
    return Ratio(numbers[0], log_se=report.se, null=null, **options)
