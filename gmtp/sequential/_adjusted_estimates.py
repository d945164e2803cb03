"""Estimates that allow for the looks of a hypothesis, once its testing is over."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._reaching import reaches
from gmtp.common._types import Vector
from gmtp.display import _clinical
from gmtp.display._table import TabledDict
from gmtp.display._table_data import Column, TableData
from gmtp.estimates import _estimate_words
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.method._stagewise_estimate import mean_at
from gmtp.numerics._quantiles import thresholds
from gmtp.sequential._history import History

ONLY_FOR_THE_LOOKS = (
    "They allow for the interim analyses of each hypothesis, at the boundaries that decided it, and not for "
    "the other hypotheses."
)


class Adjusted(NamedTuple):
    """The median-unbiased estimate and its limits, on the scale of the plain one at that analysis."""

    analysis: int
    plain: Reading
    estimate: float
    lower: float
    upper: float

    def in_brief(self) -> str:
        """Such as "0.73 (95% CI 0.57 to 0.94)", for limits at the usual level."""
        estimate, lower, upper = self.numbers
        return f"{estimate} (95% CI {lower} to {upper})"

    @property
    def numbers(self) -> list[str]:
        """To a hundredth of the interval, or as the plain estimate, and enough to show the null's side."""
        values = [self.estimate, self.lower, self.upper]
        places = max(1 - int(np.floor(np.log10(self.upper - self.lower))), 0)
        places = max(places, len(_estimate_words.numbers(self.plain)[0].partition(".")[2]))
        while any(x != self.plain.null and round(x, places) == self.plain.null for x in values):
            places += 1
        return [_clinical.places(x, places) for x in values]


def is_over(history: History, j: int) -> bool:
    """Whether a hypothesis is rejected, or was tested at its last look."""
    return not history.standing[j] or history.deciding_look(j) == history.data.timetable.schedules[j].last


def has_adjusted_estimate(history: History, j: int) -> bool:
    """Whether it may have one that is worth showing, as one with a single look has not."""
    has_interims = len(history.data.timetable.schedules[j].analyses) > 1
    return bool(history.data.values.estimates) and has_interims and is_over(history, j)


def adjusted_for_looks(history: History, j: int, confidence: float = 0.95) -> Adjusted | None:
    """That of a hypothesis whose testing is over; `None` without an estimate that has a standard error."""
    look, data = history.deciding_look(j), history.data
    assert look is not None
    levels = history.levels(history.deciding_members(j, look))[1][j]
    if _crossed_before(history, j, look, levels):
        # Its level came too late to stop it there. So take the boundaries that each look did face.
        levels = np.array([history.levels(history.deciding_members(j, k))[1][j, k] for k in range(look + 1)])
        look = min(_crossed_before(history, j, look, levels), default=look)
    plain = data.values.estimates.at(j, look)
    if plain is None or (error := plain.error) is None:
        return None
    schedule, tail = data.timetable.schedules[j].until(look), (1 - confidence) / 2
    upper = -ndtri(levels[list(schedule.analyses[:-1])] / history.design.scale)
    lower = -upper if history.design.two_sided is True else np.full(len(upper), -np.inf)
    z = plain.benefit / error
    if np.isfinite(upper).any():
        means = [mean_at(schedule.information, upper, lower, z, x) for x in (0.5, tail, 1 - tail)]
    else:  # It could not have stopped before.
        reach = float(thresholds(np.array([tail]), np.array([plain.df or np.inf]))[0])
        means = [z, z - reach, z + reach]
    estimate, *limits = (plain.natural(plain.linear(plain.null) + plain.sign * d * error) for d in means)
    return Adjusted(look, plain, estimate, min(limits), max(limits))


def _crossed_before(history: History, j: int, look: int, levels: Vector) -> list[int]:
    return np.flatnonzero(reaches(history.data.p[j, :look], levels[:look]) & (levels[:look] > 0)).tolist()


def worth_showing(history: History) -> dict[int, Adjusted]:
    candidates = [j for j in range(len(history.design.names)) if has_adjusted_estimate(history, j)]
    return {j: x for j in candidates if (x := adjusted_for_looks(history, j))}


def adjusted_estimates(history: History, confidence: Any) -> TabledDict:
    if not 0.5 <= (confidence := _checks.as_float(confidence, "The confidence level")) <= 0.9999:
        raise InputError(
            f"The confidence level is {confidence:g}. It must be from 0.5 to 0.9999, as 0.95 is."
        )
    names = history.design.names
    by_name = {
        names[j]: adjusted_for_looks(history, j, confidence) for j in range(len(names)) if is_over(history, j)
    }
    adjusted = {name: x for name, x in by_name.items() if x}
    notes = [f"These are median-unbiased, by the stagewise ordering. {ONLY_FOR_THE_LOOKS}"]
    if lacking := [name for name in by_name if name not in adjusted]:
        sentence = (
            f"An adjusted estimate of {listed(lacking)} needs the plain one, as a Difference or a Ratio with "
            "a standard error or an interval."
        )
        if not adjusted:
            raise InputError(sentence)
        notes.append(sentence)
    if others := [name for name in names if name not in by_name]:
        notes.append(f"There is none for {listed(others)}: it needs a rejection, or the last look.")
    columns = [Column("hypothesis"), Column("analysis", str), Column("scale")]
    columns += [
        Column(x, "{:.4g}".format) for x in ("plain estimate", "estimate", "lower", "upper", "confidence")
    ]
    rows = [
        (name, x.analysis + 1, x.plain.scale, x.plain.value, *x[2:], confidence)
        for name, x in adjusted.items()
    ]
    table = TableData("Estimates adjusted for the interim analyses", columns, rows, notes=notes)
    return TabledDict({name: x[2:] for name, x in adjusted.items()}, table)
