"""The looks of a hypothesis as users state them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, warn
from gmtp.common._frozen import Shell, core_of, wrap
from gmtp.common._types import ByAnalysis, Names, Sides, Vector
from gmtp.procedure._sides import as_sides
from gmtp.sequential import _exact_power
from gmtp.sequential._curve import Spending, read_rising
from gmtp.sequential._means_by_look import read_means
from gmtp.sequential._plan import AS_PLANNED, TIME_RULES, Plan, Series, check_rise, trimmed
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._spending import OBrienFleming

if TYPE_CHECKING:
    from gmtp.sequential._spending import SpendingFunction

MAX_ANALYSES = 20
_USUAL_ALPHA = 0.025  # one-sided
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
        at which it reaches 1 is the last look. `None` in the list puts a time on the straight line from the
        look before to the last, at its observed information; "minimum" there takes the smaller of that and
        the planned one. `SequentialResult.amend` writes such lists.
    nominal : sequence of float, optional
        Fixed nominal levels for the first looks, whatever level the hypothesis has. They are two-sided if the
        design is. The later looks spend what the spending function leaves. Fix all interims for the rule of
        Haybittle and Peto. A procedure refuses one that is above its alpha.
    futility : sequence of float or None, optional
        Non-binding bounds at the interims: the one-sided p-values above which the hypothesis is futile, even
        in a two-sided design. They change no efficacy bound and pass no level on. This list and ``nominal``
        go by the look; one that holds `None` goes by the analysis, as ``information`` does.

    Examples
    --------
    >>> [round(x, 5) for x in gmtp.Looks([150, 250, 350]).levels(0.025)]
    [0.00062, 0.0078, 0.02253]
    """

    def __init__(
        self,
        information: ByAnalysis,
        spending: Spending = _DEFAULT,
        *,
        spending_time: str | Iterable[float | str | None] | None = None,
        nominal: ByAnalysis | None = None,
        futility: ByAnalysis | None = None,
    ) -> None:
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
        if type(spending).__call__ is not Spending.__call__:
            raise InputError(
                f"{type(spending).__name__} defines its own __call__, but gmtp would not use it: boundaries "
                "are proved to rise with the level only for its own spending functions. Give the shape "
                "that you want as points of gmtp.spending.Linear, or as gmtp.spending.Shares."
            )
        time: Series | str | None
        if spending_time is None or isinstance(spending_time, str):
            time, is_at_minimum = spending_time, False
        else:
            time, is_at_minimum = _read_times(spending_time, amounts)
        plan = Plan(
            amounts,
            core_of(spending),
            time,
            _at_interims(nominal, amounts, "fixed nominal level"),
            _at_interims(futility, amounts, "futility bound"),
            is_at_minimum,
        )
        check_plan(plan)
        self._set(_core=plan)

    @property
    def information(self) -> list[float | None]:
        """The planned information at each analysis."""
        return list(self._core.information)

    @property
    def spending(self) -> "SpendingFunction":
        """The spending function."""
        return cast("SpendingFunction", wrap(self._core.curve.public, self._core.curve))

    @property
    def spending_time(self) -> list[Any] | str | None:
        """The spending time as it was given: a list of times, a rule, a hypothesis, or `None`."""
        return stated_time(self._core)

    @property
    def nominal(self) -> list[float | None] | None:
        """The fixed nominal levels by analysis, if there are any."""
        return list(self._core.nominal) or None

    @property
    def futility(self) -> list[float | None] | None:
        """The futility bounds by analysis, if there are any."""
        return list(self._core.futility) or None

    def levels(self, alpha: float, *, two_sided: Sides = False) -> list[float | None]:
        """The nominal level at each analysis, for a hypothesis that is tested at ``alpha``.

        With ``two_sided``, alpha and the levels are two-sided: twice the one-sided levels at ``alpha / 2``.

        Examples
        --------
        >>> gmtp.Looks([None, 300]).levels(0.025)
        [None, 0.025]
        """
        _, nominal = self._one_sided(alpha, two_sided)
        return self._by_analysis((2 * nominal if two_sided else nominal).tolist())

    def power(
        self, alpha: float, noncentrality: float | ByAnalysis, *, two_sided: Sides = False
    ) -> list[float | None]:
        """The exact chance to have crossed for benefit by each analysis, if ``futility`` is obeyed.

        Parameters
        ----------
        alpha : float
            The level of the hypothesis.
        noncentrality : float or sequence
            The mean of the statistic at the last look, for an effect that is constant. For one that is
            delayed or wanes, the mean at each look, as in ``trial.noncentrality``.
        two_sided : bool or "benefit", default False
            Whether alpha and any fixed nominal levels are two-sided.

        Examples
        --------
        >>> [round(x, 3) for x in gmtp.Looks([150, 250, 350]).power(0.025, 3.336)]
        [0.148, 0.657, 0.912]
        """
        schedule, nominal = self._one_sided(alpha, two_sided)
        futility = self._core.futility_at(schedule.analyses)
        _exact_power.check_below_efficacy(schedule.analyses, futility, nominal)
        power = _exact_power.cumulative_power(
            schedule.information,
            nominal,
            futility,
            read_means(noncentrality, self._core).at(schedule.information),
        )
        return self._by_analysis(power.tolist())

    def futility_bounds(
        self,
        alpha: float,
        noncentrality: float | ByAnalysis,
        *,
        beta: float,
        spending: Spending,
        two_sided: Sides = False,
    ) -> list[float | None]:
        """Futility bounds by beta spending, as the argument ``futility`` takes them.

        Under the effect, the chance of first falling below a bound is that look's share of beta. The
        information stays as it is, so the power need not be ``1 - beta``; see `power`.

        Parameters
        ----------
        alpha, noncentrality, two_sided
            As for `power`.
        beta : float
            The type II error to spend, such as 0.1.
        spending : spending function
            How beta is spent over the planned information fractions.

        Examples
        --------
        >>> looks, spending = gmtp.Looks([150, 250, 350]), gmtp.spending.HwangShihDeCani(-4)
        >>> [round(x, 3) for x in looks.futility_bounds(0.025, 3.336, beta=0.1, spending=spending)]
        [0.58, 0.185]
        """
        schedule, nominal = self._one_sided(alpha, two_sided)
        if not 0 < (beta := _checks.as_float(beta, "beta")) < 1:
            raise InputError(
                f"beta is {beta:g}. It must lie between 0 and 1, as 0.1 does for a power of 0.9."
            )
        means = read_means(noncentrality, self._core).at(schedule.information)
        if not means[-1] > 0:
            raise InputError(f"The noncentrality is {means[-1]:g}. Beta is spent under an effect above 0.")
        spender = core_of(Looks(self.information, spending))
        if not spender.curve.formula.is_spending_function:
            raise InputError(
                f"{spender.curve.name} gives bounds, and cannot spend beta. Use a spending function."
            )
        spends = spender.schedule().boundaries.spends(np.array([beta]))[0]
        bounds = _exact_power.by_beta_spending(schedule, nominal, means, spends)
        return self._by_analysis([*bounds, None])[:-1]

    def _one_sided(self, alpha: float, two_sided: Sides) -> tuple[Schedule, Vector]:
        """The planned schedule, and its one-sided nominal levels."""
        if self._core.lender:
            raise InputError(
                f"These looks borrow the time of {self._core.lender!r}. Ask the procedure for local_levels."
            )
        scale = 2 if as_sides(two_sided) else 1
        schedule, level = self._core.one_sided(scale).schedule(), _checks.as_alpha(alpha)
        # The level may be a small share of the trial's alpha, so a fixed level above it alone is no slip.
        highest = max((x for x in self._core.nominal if x is not None), default=0)
        if highest > max(level, _USUAL_ALPHA * scale):
            warn([f"The fixed nominal level {highest:g} is above {level:g}, so later looks get nothing."])
        return schedule, schedule.levels(np.array([level / scale]))[0]

    def _by_analysis(self, by_look: Sequence[float | None]) -> list[float | None]:
        by_analysis = dict(zip(self._core.analyses, by_look, strict=True))
        return [by_analysis.get(k) for k in range(len(self._core.information))]

    def _key(self) -> object:
        return self._core

    def __repr__(self) -> str:
        amounts = ", ".join("None" if x is None else f"{x:.15g}" for x in self._core.information)
        options = {"spending_time": self.spending_time, "nominal": self.nominal, "futility": self.futility}
        given = "".join(f", {key}={value!r}" for key, value in options.items() if value is not None)
        return f"Looks([{amounts}], {self.spending!r}{given})"


def _read_times(values: Any, information: Series) -> tuple[Series, bool]:
    """A list of spending times, and whether those that it leaves open say "minimum"."""
    items = _checks.as_list(values, "The spending time, by analysis,")
    at_minimum = [k for k, x in enumerate(items) if isinstance(x, str) and x == "minimum"]
    numbers = [None if k in at_minimum else x for k, x in enumerate(items)]
    times, last = list(_checks.by_analysis(numbers, "spending time")), len(information) - 1
    if last < len(times) and times[last] is None:
        times[last] = 1.0
    left_open = [k for k, x in enumerate(times[:last]) if x is None and information[k] is not None]
    if at_minimum and [k for k in at_minimum if k != last] != left_open:
        raise InputError(
            "In a list of spending times, 'minimum' must stand at every interim look without a number, and "
            "only at looks."
        )
    return trimmed(read_rising(times, "spending time", "analysis")), bool(at_minimum and left_open)


def stated_time(plan: Plan) -> list[Any] | str | None:
    """The argument ``spending_time`` that gives this plan."""
    if not isinstance(plan.time, tuple):
        return plan.time
    at_minimum = plan.looks_on_line if plan.line_is_at_minimum else []
    return ["minimum" if k in at_minimum else x for k, x in enumerate(plan.time)]


def _at_interims(values: Any, information: Series, what: str) -> Series:
    """P-values for some interim looks, by analysis. A list without `None` is taken to go by the look."""
    given = () if values is None else _checks.by_analysis(values, what)
    looks = [k for k, x in enumerate(information) if x is not None]
    if None not in given and len(given) > len(looks):
        raise InputError(f"There are {len(looks)} looks, but {len(given)} {what}s.")
    by_analysis = dict(enumerate(given)) if None in given else dict(zip(looks, given, strict=False))
    for k, p in by_analysis.items():
        if p is None:
            continue
        if k == looks[-1]:
            raise InputError(
                f"There is a {what} at analysis {k + 1}, the last look. Only an interim has one."
            )
        if k not in looks:
            raise InputError(f"There is a {what} at analysis {k + 1}, where there is no look.")
        if not 0 < p < 1:
            raise InputError(
                f"The {what} at analysis {k + 1} is {p:g}. It must be a p-value above 0 and below 1."
            )
    return trimmed(tuple(by_analysis.get(k) for k in range(len(information))))


def check_plan(plan: Plan) -> None:
    """Refuse looks whose parts do not fit each other."""
    amounts = [x for x in plan.information if x is not None]
    for k, (before, amount) in zip(plan.analyses, pairwise([0, *amounts]), strict=True):
        check_rise(before, amount, k)
    if not plan.curve.formula.uses_time and plan.time is not None:
        raise InputError(
            f"With {plan.curve.title}, the bounds go by the look, so a spending time has no meaning."
        )
    if plan.curve.formula.look_count not in (None, len(amounts)):
        raise InputError(f"There are {len(amounts)} looks, but {plan.curve.formula.look_count} shares.")
    if plan.nominal and not plan.curve.formula.is_spending_function:
        raise InputError(
            f"{plan.curve.name} sets the bounds of all looks, so none can have a fixed nominal level."
        )
    if free := [k for k in plan.analyses if k < len(plan.nominal) and plan.nominal[k] is None]:
        raise InputError(
            f"The nominal level at analysis {len(plan.nominal)} is fixed, but that at analysis {free[0] + 1} "
            "is free. Only the first looks can be fixed, or a level could fall as more weight arrives."
        )
    if isinstance(plan.time, tuple):
        _check_times(plan, plan.time)


def _check_times(plan: Plan, times: Series) -> None:
    stated = {k: x for k, x in enumerate(times) if x is not None}
    if unmatched := (stated.keys() - plan.analyses) | {k for k in plan.analyses if k >= len(times)}:
        raise InputError(
            f"Analysis {min(unmatched) + 1} needs both information and a spending time, or neither."
        )
    if (first := times.index(1)) < len(times) - 1:
        raise InputError(f"The spending time is 1 at analysis {first + 1}, before the last look.")
    for k, reached in enumerate(plan.times_to_lend(AS_PLANNED)):
        if reached is not None and reached > stated.get(k, 1):
            raise InputError(
                f"The spending time at analysis {k + 1} is {stated[k]:g}, but an earlier look that has none "
                f"would reach {reached:.4g}. Spending cannot fall, so give that look a time too."
            )


def check_lenders(plans: Sequence[Plan], names: Names) -> None:
    """Refuse a spending time that is borrowed from a hypothesis which cannot supply it."""
    for name, plan in zip(names, plans, strict=True):
        if plan.time in TIME_RULES and plan.time in names:
            raise InputError(f"The spending time {plan.time!r} of {name!r} is also the name of a hypothesis.")
        if plan.lender is None:
            continue
        _checks.check_choice(plan.lender, (*TIME_RULES, *names), f"The spending time of {name!r}")
        lender = plans[names.index(plan.lender)]
        if lender.lender or not lender.curve.formula.uses_time:
            raise InputError(
                f"{name!r} borrows the spending time of {plan.lender!r}, which has none of its own."
            )
        if missing := set(plan.analyses[:-1]) - set(lender.analyses[:-1]):
            k = min(missing)
            raise InputError(
                f"{name!r} borrows the spending time of {plan.lender!r}, which has no interim look at "
                f"analysis {k + 1}."
            )
