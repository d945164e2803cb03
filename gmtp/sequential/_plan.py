"""The planned looks of one hypothesis, and the schedule that they become as the trial goes on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

import numpy as np

from gmtp.common._errors import InputError, prefixed
from gmtp.common._types import Names, Vector
from gmtp.method._boundaries_by_spending import Floats, time_on_line
from gmtp.method._fixed_boundaries import FixedBoundaries
from gmtp.sequential._curve import Curve
from gmtp.sequential._schedule import Schedule

#: The information at a look may be at most this share of that at the next.
CLOSEST = 0.9999
TIME_RULES = ("planned", "minimum")
#: A number or `None` for each analysis.
Series: TypeAlias = tuple[float | None, ...]


@dataclass(frozen=True)
class Conduct:
    """How the looks of one hypothesis really went. Analyses count from 0."""

    #: The observed information by analysis. Where it ends, the plan stands for it.
    information: Series = ()
    #: The planned looks that did not take place.
    skipped: frozenset[int] = frozenset()
    #: The analysis that was declared to be its last.
    final: int | None = None
    #: The analysis after which its arm was dropped.
    dropped: int | None = None
    #: The analysis from which it was no longer tested. So that this changes no other boundary, its looks from
    #: there on count as if they were still to come.
    stopped: int | None = None

    def observed(self, k: int) -> float | None:
        return self.information[k] if k < len(self.information) else None

    def stopping_at(self, k: int, *, is_given_up: bool) -> "Conduct":
        """The conduct of a hypothesis that is not tested from analysis k on.

        If it is given up, for futility or with its arm, its information is not asked for again, even if
        another borrows its spending time.
        """
        information = trimmed(self.information) if is_given_up else self.information
        return replace(self, information=information, stopped=k)

    def after_dropping(self) -> "Conduct":
        """The conduct of a hypothesis whose arm is dropped: it stops then, unless it has stopped already."""
        assert self.dropped is not None
        k = self.dropped + 1 if self.stopped is None else min(self.stopped, self.dropped + 1)
        return self.stopping_at(k, is_given_up=True)

    def is_dropped_by(self, k: int) -> bool:
        """Whether its arm was dropped before analysis k."""
        return self.dropped is not None and self.dropped < k


AS_PLANNED = Conduct()


@dataclass(frozen=True)
class Plan:
    """The planned information of one hypothesis at each analysis, and how it spends its level."""

    information: Series
    curve: Curve
    #: A list, one of `TIME_RULES`, the hypothesis that lends its time, or `None` for the observed time.
    #: A look that has `None` in the list has its time on the line from the look before to the last.
    time: Series | str | None
    #: The fixed nominal levels of the first looks, by analysis, with the sides of the design.
    nominal: Series = ()
    #: The one-sided p-values above which an interim look is futile, by analysis.
    futility: Series = ()
    #: Whether a time on that line is at the smaller of the observed and the planned information.
    line_is_at_minimum: bool = False

    @property
    def final(self) -> float:
        """The planned information at the last look."""
        return self.at(len(self.information) - 1)

    @property
    def analyses(self) -> list[int]:
        return [k for k, x in enumerate(self.information) if x is not None]

    @property
    def lender(self) -> str | None:
        """The hypothesis whose spending time this one uses, if any."""
        return self.time if isinstance(self.time, str) and self.time not in TIME_RULES else None

    @property
    def looks_on_line(self) -> list[int]:
        """The analyses whose spending time a list leaves open."""
        time = self.time
        return [k for k in self.analyses if time[k] is None] if isinstance(time, tuple) else []

    @property
    def has_only_fixed_interims(self) -> bool:
        """Whether every interim has a fixed level, as in Haybittle and Peto's rule."""
        return len(self.analyses) > 1 and len(self.nominal) > self.analyses[-2]

    def at(self, k: int) -> float:
        """The planned information at analysis k."""
        return cast(float, self.information[k])

    def futility_at(self, analyses: Sequence[int]) -> Vector:
        """The futility bounds at these analyses, with NaN where there is none."""
        return np.array([self.futility[k] if k < len(self.futility) else None for k in analyses], dtype=float)

    def one_sided(self, scale: float) -> "Plan":
        """The plan with its fixed nominal levels divided by ``scale``, which is 2 for a two-sided design."""
        return replace(self, nominal=tuple(None if x is None else x / scale for x in self.nominal))

    def schedule(self, conduct: Conduct = AS_PLANNED, borrowed: Series = ()) -> Schedule:
        """The looks that took place and those to come. ``borrowed`` holds the times of the lender."""
        last = self.analyses[-1] if conduct.final is None else conduct.final
        conduct = replace(conduct, information=conduct.information[: conduct.stopped])
        analyses: list[int] = []
        information: list[float] = []
        times: list[float] = []
        for k in self.analyses:
            if k > last or k in conduct.skipped:
                continue
            before = information[-1] if information else 0.0
            amount = conduct.observed(k)
            if amount is None:
                is_past = k < len(conduct.information)
                if is_past and not overtakes(before, self.at(k)):
                    raise InputError(
                        f"The information at analysis {k + 1} is missing. If that look did not take "
                        "place, name it in skipped (in the command, --skipped)."
                    )
                if not overtakes(before, self.at(k)):
                    amount = self.at(k)
                elif k == last and not is_past:
                    # The last look is still to come, and is expected to add what the plan would have added.
                    amount = before + self.at(k) - self.at(analyses[-1])
                else:
                    continue
            check_rise(before, amount, k)
            previous = before, max(times, default=0.0)
            time = 1.0 if k == last else min(self._time(k, amount, previous, borrowed), 1.0)
            analyses.append(k)
            information.append(amount)
            times.append(max([time, *times]))
            if time == 1 and (self.curve.formula.uses_time or amount >= self.final):
                last = k
        return self._with_boundaries(tuple(analyses), tuple(information), tuple(times), last)

    def _with_boundaries(
        self, analyses: tuple[int, ...], information: Floats, times: Floats, last: int
    ) -> Schedule:
        formula, planned = self.curve.formula, tuple(self.at(k) / self.final for k in self.analyses)
        # A single look is all the information that there will be, however much that is.
        fractions = tuple(x / self.final if len(planned) > 1 else 1.0 for x in information)
        # The last look spends all that is left, even if it was planned with a fixed level.
        if fixed := tuple(cast(float, self.nominal[k]) for k in analyses if k < min(len(self.nominal), last)):
            return Schedule(FixedBoundaries(formula, information, times, fixed), analyses, fractions, last)
        boundaries = formula.boundaries(information, times, planned)
        if information and fractions != planned and (fault := boundaries.fault_off_plan()):
            raise InputError(
                f"The information is so far from its plan that, by analysis {last + 1}, {fault}. Such "
                "bounds hold only near their plan. A spending function holds at any information."
            )
        return Schedule(boundaries, analyses, fractions, last)

    def times_to_lend(self, conduct: Conduct) -> Series:
        """Its spending time at each analysis, whether or not it was tested there; `None` where unknown."""
        times: list[float | None] = [None] * len(self.information)
        highest, before, planned_before, previous = 0.0, 0.0, 0.0, (0.0, 0.0)
        for k in self.analyses[:-1]:
            amount = conduct.observed(k)
            is_unknown = amount is None and k < len(conduct.information)
            if is_unknown and (self.time in (None, "minimum") or k in self.looks_on_line) and highest < 1:
                continue
            if amount is None and overtakes(before, self.at(k)):  # It will still have grown by then.
                amount = min(before + self.at(k) - planned_before, CLOSEST * self.final)
            before, planned_before = amount or self.at(k), self.at(k)
            times[k] = highest = max(highest, self._time(k, before, previous, ()))
            if k not in conduct.skipped:
                previous = before, highest
        return tuple(times)

    def _time(self, k: int, amount: float, previous: tuple[float, float], borrowed: Series) -> float:
        """The spending time of the interim look at analysis k, if it has the information ``amount``.

        ``previous`` holds the information and the time of the look before.
        """
        observed, planned = amount / self.final, self.at(k) / self.final
        if not self.curve.formula.uses_time:
            return 1.0 if observed >= 1 else self.curve.formula.time_of_look(self.analyses.index(k), planned)
        if k in self.looks_on_line:
            counted = min(amount, self.at(k)) if self.line_is_at_minimum else amount
            return time_on_line(max(counted, previous[0]), *previous, self.final)
        if isinstance(self.time, tuple):
            return cast(float, self.time[k])
        if self.lender is None:
            return {None: observed, "planned": planned, "minimum": min(observed, planned)}[self.time]
        if (time := borrowed[k]) is None:
            raise InputError(
                f"The spending time at analysis {k + 1} is that of {self.lender!r}, so the information of "
                f"{self.lender!r} is needed there. If that has no p-value, and has neither stopped "
                "nor been rejected, also name its look in skipped."
            )
        return time


def overtakes(before: float, amount: float) -> bool:
    """Whether a look with the information ``before`` leaves no room for a later one with ``amount``."""
    return before > CLOSEST * amount * (1 + 1e-12)


def check_rise(before: float, amount: float, k: int) -> None:
    """Refuse information at analysis k that is not clearly above that of the look before."""
    if amount <= before:
        raise InputError(
            f"The information at analysis {k + 1} is {amount:g}. It must rise from look to look, so it must "
            f"be above {before:g}."
        )
    if overtakes(before, amount):
        raise InputError(
            f"The information at analysis {k + 1} is {amount:.10g}, after {before:.10g}. The limit for close "
            f"looks is {CLOSEST:.2%}."
        )


def trimmed(values: Series) -> Series:
    """The values without any `None` at their end."""
    return values[: max((k + 1 for k, x in enumerate(values) if x is not None), default=0)]


def schedules_of(plans: Sequence[Plan], names: Names, conducts: Sequence[Conduct]) -> tuple[Schedule, ...]:
    schedules, solved = [], {}  # Hypotheses that went alike are checked once.
    for name, plan, conduct in zip(names, plans, conducts, strict=True):
        borrowed: Series = ()
        if plan.lender:
            lender = names.index(plan.lender)
            borrowed = plans[lender].times_to_lend(conducts[lender])
        with prefixed(f"For {name!r}"):
            if (key := (plan, conduct, borrowed)) not in solved:
                solved[key] = plan.schedule(conduct, borrowed)
        schedules.append(solved[key])
    return tuple(schedules)
