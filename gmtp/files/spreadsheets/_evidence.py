"""What the numbers of a row show of each other: the scale of its estimate, and the sides of its p-value.

Nothing is read by this evidence. It only tells whether what the headings and the design suggest can be right.
"""

import math
from dataclasses import dataclass, replace

from scipy.special import ndtri, stdtr

from gmtp.estimates._estimate_arithmetic import rounding_of
from gmtp.files.spreadsheets._reported_estimate import BINARY, SURVIVAL, Report
from gmtp.trial.endpoints._endpoint import Comparison

#: Another test of the same data moves z by less than this constant plus this share.
_Z_CONSTANT, _Z_SHARE = 0.1, 0.05
#: By what share a standard error may differ from the one that the trial expects. Events all but fix it.
_OFF_FOR_EVENTS, _OFF_FOR_PATIENTS = 0.02, 0.3
#: About how many times the standard error of a log odds ratio is that of the difference in rates.
_OF_LOG_ODDS = 4.5


@dataclass(frozen=True)
class Expected:
    """A trial's comparison, with its information at the look of a result: observed, or else planned."""

    comparison: Comparison
    information: float


@dataclass(frozen=True)
class Score:
    """The normal statistic that an estimate gives. With a trial, it is positive for benefit."""

    #: Infinite if only its sign is known.
    z: float
    #: How far rounding, and a standard error that is only expected, may move it.
    blur: float

    def times(self, sign: int) -> "Score":
        return replace(self, z=sign * self.z)

    def gap(self, z: float) -> float:
        """How far a statistic is from this one, beyond the blur."""
        return max(abs(z - self.z) - self.blur, 0)

    def misfit(self, sizes: list[float]) -> float:
        """The gap to the nearest of these unsigned statistics, in units of what another test may give."""
        gaps = (self.gap(math.copysign(x, self.z)) / (_Z_CONSTANT + _Z_SHARE * x) for x in sizes)
        return min(gaps, default=math.inf)


def score_of(
    report: Report, as_ratio: bool, expected: Expected | None, *, at_margin: bool = True
) -> Score | None:
    """The statistic of an estimate, taken as a ratio or else as a difference or a log, if it can be."""
    value, se, interval = report.value, report.se, report.interval
    if value is None or (as_ratio and min(value, *interval or (1,)) <= 0):
        return None
    step = rounding_of(value, *interval or ())
    if value:
        step = min(step, 5 * 10.0 ** (math.floor(math.log10(abs(value))) - report.digits))
    linear, step = (math.log(value), step / value) if as_ratio else (value, step)
    off = rounding_of(se) / se if se else 0.0
    if se is None and interval and interval[0] < interval[1] and 0.5 <= (report.confidence or 0.95) < 1:
        width = math.log(interval[1] / interval[0]) if as_ratio else interval[1] - interval[0]
        se, off = width / 2 / float(ndtri(0.5 + (report.confidence or 0.95) / 2)), 2 * step / width
    if expected is not None:
        comparison = expected.comparison
        is_odds = comparison.measure == BINARY and (as_ratio or report.is_log)
        if comparison.measure == BINARY and not is_odds and abs(value) > 1:  # Points.
            linear, step, se = linear / 100, step / 100, None if se is None else se / 100
        if (
            se is None
            and expected.information > 0
            and (comparison.measure == SURVIVAL or is_odds or not as_ratio)
        ):
            se = comparison.standard_error(expected.information) * (_OF_LOG_ODDS if is_odds else 1)
            off = _OFF_FOR_EVENTS if comparison.measure == SURVIVAL else _OFF_FOR_PATIENTS
        linear = (linear - (comparison.edge if at_margin else 0)) * (
            1 if comparison.better == "greater" else -1
        )
    if not se:
        return Score(math.copysign(math.inf, linear), 0)
    z = linear / se
    if report.df is not None and report.se is not None:
        z = math.copysign(float(ndtri(stdtr(report.df, -abs(z)))), z)
    # A number such as 0.8 may be exact, so its rounding counts only so far.
    return Score(z, min(step / se, 1 / 3) + min(off, _OFF_FOR_PATIENTS) * min(abs(z), 40))


def sizes_of(report: Report) -> list[float]:
    """The unsigned statistics that the row's own statistic and p-value may stand for."""
    sizes = [] if report.statistic is None else [abs(report.statistic)]
    if report.p is not None and not report.is_bound and report.p < 1:
        sizes += [abs(float(ndtri(report.p / sides))) for sides in (1, 2)]
    return [size for size in sizes if math.isfinite(size)]


def shown_as_ratio(report: Report, expected: Expected | None) -> bool | None:
    """True if the statistic or the p-value fits the estimate only as a ratio; False if only as none."""
    misfits = {}
    for as_ratio in (True, False):
        # Software tests against no effect, whatever the margin of the trial.
        scores = [score_of(report, as_ratio, expected, at_margin=x) for x in (True, False)]
        misfits[as_ratio] = min((x.misfit(sizes_of(report)) for x in scores if x), default=math.inf)
    best = min(misfits, key=misfits.__getitem__)
    return best if misfits[best] <= 1.5 and misfits[not best] > 4 else None


def likely_scores(report: Report, expected: Expected | None) -> list[Score]:
    """The statistic of an estimate on each scale that its heading and its numbers leave open."""
    shown = shown_as_ratio(report, expected)
    if shown is None and report.named_ratio:
        shown = True
    if report.scale != "any":
        scales = {report.is_ratio, report.is_ratio if shown is None else shown}
    elif shown is not None:
        scales = {shown}
    elif expected is None or (expected.comparison.measure not in (SURVIVAL, BINARY)):
        scales = {False}
    else:
        scores = {x: score for x in (False, True) if (score := score_of(report, x, expected))}
        misfits = {x: score.misfit(sizes_of(report)) for x, score in scores.items()}
        # Numbers that fit neither scale closely may still be far nearer to one.
        scales = {x for x in misfits if misfits[x] <= 4 + 2 * min(misfits.values())}
    return [score for x in sorted(scales) if (score := score_of(report, x, expected))]


def other_sides(reports: list[Report], scores: list[list[Score]], sides: list[int]) -> list[str]:
    """The hypotheses whose p-values have other sides than these, unless another clearly has these."""
    shown = [
        _sides_shown(report, x[0]) if len(x) == 1 else None for report, x in zip(reports, scores, strict=True)
    ]
    if any(x == y for x, y in zip(shown, sides, strict=True)):
        return []
    return list(dict.fromkeys(report.name for report, x in zip(reports, shown, strict=True) if x))


def _sides_shown(report: Report, score: Score) -> int | None:
    """The sides at which the p-value is that of its estimate, if it is clearly less so at the others."""
    if report.p is None or report.is_bound or report.p == 1 or not math.isfinite(score.z):
        return None
    step = min(rounding_of(report.p), report.p / 10, (1 - report.p) / 2)
    typed = [report.p - step, report.p, report.p + step]
    one = min(score.gap(-float(ndtri(p))) for p in typed)
    two = min(score.gap(math.copysign(float(ndtri(p / 2)), score.z)) for p in typed)
    if min(one, two) > _Z_CONSTANT or max(one, two) <= 2 * min(one, two) + 0.01:
        return None
    return 1 if one < two else 2
