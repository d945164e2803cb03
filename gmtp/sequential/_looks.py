"""When a hypothesis is tested: as planned, and as the trial really goes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, prefixed
from gmtp.common._frozen import Shell, core_of, wrap
from gmtp.common._types import Names
from gmtp.sequential._curve import Curve, Spending, read_rising
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._spending import CLASSES, OBrienFleming

MAX_ANALYSES = 20
#: The information at a look may be at most this share of that at the next.
CLOSEST = 0.9999
TIME_RULES = ("planned", "minimum")

Series: TypeAlias = tuple[float | None, ...]


@dataclass(frozen=True)
class Plan:
    """The plain object behind `Looks`."""

    information: Series
    curve: Curve
    #: Fixed times, one of `TIME_RULES`, the hypothesis that lends its time, or `None` for the observed one.
    time: Series | str | None

    @property
    def final(self) -> float:
        return cast(float, self.information[-1])

    @property
    def analyses(self) -> list[int]:
        return [k for k, x in enumerate(self.information) if x is not None]

    @property
    def lender(self) -> str | None:
        return self.time if isinstance(self.time, str) and self.time not in TIME_RULES else None

    def schedule(self, observed: Series = (), lender: Schedule | None = None) -> Schedule:
        """With the information so far. Later looks are as planned, unless the trial has overtaken them."""
        looks: list[tuple[int, float, float]] = []
        last = len(self.information) - 1
        for number, k in enumerate(self.analyses):
            planned, (_, before, earlier) = (
                cast(float, self.information[k]),
                looks[-1] if looks else (0, 0, 0.0),
            )
            amount = observed[k] if k < len(observed) else planned
            if amount is None:
                raise InputError(f"The information at analysis {k + 1} is missing.")
            if k >= len(observed) and before > CLOSEST * amount * (1 + 1e-12):
                continue
            _check_rise(before, amount, k)
            time = 1.0 if k == last else self._time(number, k, amount, lender)
            looks.append((k, amount, max(earlier, min(time, 1.0))))
            if time >= 1 and (self.curve.kind != "shares" or amount >= self.final):
                last = k
                break
        analyses, information, times = zip(*looks, strict=True)
        return Schedule(self.curve, analyses, information, times, last)

    def _time(self, number: int, k: int, amount: float, lender: Schedule | None) -> float:
        seen, planned = amount / self.final, cast(float, self.information[k]) / self.final
        if self.curve.kind == "shares":
            return 1.0 if seen >= 1 else self.curve.parameter[number]
        if isinstance(self.time, tuple):
            return cast(float, self.time[k])
        if lender:
            return lender.time_by(k)
        return {None: seen, "planned": planned, "minimum": min(seen, planned)}[self.time]


def _check_rise(before: float, amount: float, k: int) -> None:
    if amount <= before:
        raise InputError(
            f"The information at analysis {k + 1} is {amount:g}. It must rise from look to look, so it must "
            f"be above {before:g}."
        )
    if before > CLOSEST * amount * (1 + 1e-12):
        raise InputError(
            f"The information at analysis {k + 1} is {amount:.10g}, after {before:.10g}. The limit for close "
            f"looks is {CLOSEST:.2%}."
        )


def trimmed(values: Series) -> Series:
    return values[: max((k + 1 for k, x in enumerate(values) if x is not None), default=0)]


_DEFAULT = OBrienFleming()


class Looks(Shell[Plan]):
    """When one hypothesis is tested, and how it spends its level.

    Parameters
    ----------
    information : sequence of float or None
        An entry for each analysis of the trial, up to 20: the planned events, patients or any multiple of
        them. `None` skips an analysis. The list ends at the last look of the hypothesis.
    spending : spending function, default ``OBrienFleming()``
        One of `gmtp.spending`.
    spending_time : str or sequence of float, optional
        By default, the observed information over the planned final information. "planned" takes the
        planned fractions, and "minimum" the smaller of the two. The name of a hypothesis borrows its time.
        A list like ``information`` fixes the times. The time is always 1 at the last look, and an interim
        at which it reaches 1 is the last look.

    Examples
    --------
    >>> [round(x, 5) for x in gmtp.Looks([150, 250, 350]).levels(0.025)]
    [0.00062, 0.0078, 0.02253]
    """

    def __init__(self, information: Any, spending: Spending = _DEFAULT, *, spending_time: Any = None) -> None:
        amounts = trimmed(_checks.by_analysis(information, "information"))
        if not amounts:
            raise InputError("There is no look. Give the information at one analysis or more.")
        if len(amounts) > MAX_ANALYSES:
            raise InputError(f"There are {len(amounts):,} analyses. The limit is {MAX_ANALYSES}.")
        if not isinstance(spending, Spending):
            raise InputError(
                f"The spending is {brief(spending)}. It must be one of gmtp.spending, such as "
                "gmtp.spending.OBrienFleming()."
            )
        time = spending_time
        if time is not None and not isinstance(time, str):
            time = trimmed(read_rising(time, "spending time", "analysis"))
        plan = Plan(amounts, core_of(spending), time)
        _check_plan(plan)
        self._set(_core=plan)

    @property
    def information(self) -> list[float | None]:
        """The planned information at each analysis."""
        return list(self._core.information)

    @property
    def spending(self) -> Spending:
        """The spending function."""
        return wrap(CLASSES[self._core.curve.kind], self._core.curve)

    @property
    def spending_time(self) -> list[float | None] | str | None:
        """As it was given."""
        time = self._core.time
        return list(time) if isinstance(time, tuple) else time

    def levels(self, alpha: float) -> list[float | None]:
        """The nominal level at each analysis, for a hypothesis that is tested at ``alpha``.

        Examples
        --------
        >>> gmtp.Looks([None, 300]).levels(0.025)
        [None, 0.025]
        """
        if self._core.lender:
            raise InputError(
                f"These looks borrow the time of {self._core.lender!r}. Ask the procedure for local_levels."
            )
        schedule = self._core.schedule()
        found = dict(
            zip(
                schedule.analyses,
                schedule.levels(np.array([_checks.as_alpha(alpha)]))[0].tolist(),
                strict=True,
            )
        )
        return [found.get(k) for k in range(len(self._core.information))]

    def _key(self) -> object:
        return self._core

    def __repr__(self) -> str:
        amounts = ", ".join("None" if x is None else f"{x:.15g}" for x in self._core.information)
        time = "" if self._core.time is None else f", spending_time={self.spending_time!r}"
        return f"Looks([{amounts}], {self.spending!r}{time})"


def _check_plan(plan: Plan) -> None:
    amounts = [x for x in plan.information if x is not None]
    for k, (before, amount) in zip(plan.analyses, pairwise([0, *amounts]), strict=True):
        _check_rise(before, amount, k)
    if plan.curve.kind == "shares":
        if plan.time is not None:
            raise InputError(
                "Shares fix what each look spends, so a spending time has no meaning beside them."
            )
        if len(plan.curve.parameter) != len(amounts):
            raise InputError(f"There are {len(amounts)} looks, but {len(plan.curve.parameter)} shares.")
    if isinstance(plan.time, tuple):
        for k in sorted(set(plan.analyses) ^ {k for k, x in enumerate(plan.time) if x is not None}):
            raise InputError(f"Analysis {k + 1} needs both information and a spending time, or neither.")
        if (first := plan.time.index(1)) < len(plan.time) - 1:
            raise InputError(f"The spending time is 1 at analysis {first + 1}, before the last look.")


def schedules_of(plans: Sequence[Plan], names: Names, observed: Sequence[Series]) -> tuple[Schedule, ...]:
    found: dict[str, Schedule] = {}
    for j in sorted(range(len(names)), key=lambda j: plans[j].lender is not None):
        with prefixed(f"For {names[j]!r}"):
            found[names[j]] = plans[j].schedule(observed[j], found.get(plans[j].lender or ""))
    return tuple(found[name] for name in names)


def check_lenders(plans: Sequence[Plan], names: Names) -> None:
    for name, plan in zip(names, plans, strict=True):
        if plan.time in TIME_RULES and plan.time in names:
            raise InputError(f"The spending time {plan.time!r} of {name!r} is also the name of a hypothesis.")
        if plan.lender is None:
            continue
        _checks.check_choice(plan.lender, (*TIME_RULES, *names), f"The spending time of {name!r}")
        lender = plans[names.index(plan.lender)]
        if lender.lender or lender.curve.kind == "shares":
            raise InputError(
                f"{name!r} borrows the spending time of {plan.lender!r}, which has none of its own."
            )
        for k in sorted(set(plan.analyses[:-1]) - set(lender.analyses[:-1])):
            raise InputError(
                f"{name!r} borrows the spending time of {plan.lender!r}, which has no interim look at "
                f"analysis {k + 1}."
            )
