"""A time to an event, as users state it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.trial._part_values import DELAY, DURATION, LOST, RATIO, Range, number, varying
from gmtp.trial.endpoints._endpoint import Assumed, Endpoint, Terms
from gmtp.trial.endpoints._time_to_event import TimeToEvent

MAX_CHANGES = 120
_ByPeriod: TypeAlias = float | Sequence[float]
_ByStratum: TypeAlias = _ByPeriod | Mapping[str, _ByPeriod]
_MEDIAN = Range(
    lambda x: 0.01 <= x <= 12_000 or x == math.inf, "be in months, from 0.01 to 12,000", may_be_infinite=True
)
_SINCE_2 = {"trial_format": 2}


@dataclass(frozen=True, repr=False)
class Survival(Endpoint):
    """A time to an event, such as death. Its information is the number of events.

    Parameters
    ----------
    median : number or list, or mapping of those by stratum
        The median of the control in months. With ``changes``, a list has for each period ``log(2)`` over its
        hazard, and ``inf`` is a plateau. One number holds for all periods.
    hazard_ratio : number or list, or mapping of those by stratum or by treated arm
        Treated to control. The value of an arm may itself be a mapping by stratum.
    dropout : float, or mapping by arm, default 0
        The share of the patients who would be lost in a year without events.
    effect_from : float, default 0
        The ratio is 1 until so many months after randomisation. It is short for one of ``changes``.
    stratified : bool, default False
        Whether the log-rank test is stratified by the trial's strata. Where their medians differ, the power
        and the overlap of two populations hold only if it is.
    changes : sequence of float, optional
        The months after randomisation at which the hazards change. They give one more period than changes.
    follow_up : float, optional
        No patient is followed for more months.
    event_is_good : bool, default False
        For a time to recovery, say. A ratio above 1 is then benefit.
    approximation : {"schoenfeld", "direct"}, default "schoenfeld"
        For the power. "direct" integrates the log-rank score over the expected numbers at risk, and is the
        closer one at unequal allocation.

    Examples
    --------
    >>> gmtp.trial.Survival(15, {"high": 0.62, "low": 0.85}, dropout=0.02)
    Survival(median=15, hazard_ratio={'high': 0.62, 'low': 0.85}, dropout=0.02)
    >>> gmtp.trial.Survival([9, 18], [0.9, 0.6], changes=[3])
    Survival(median=(9, 18), hazard_ratio=(0.9, 0.6), changes=(3,))
    """

    median: _ByStratum
    hazard_ratio: _ByStratum | Mapping[str, _ByStratum]
    _: KW_ONLY
    dropout: float | Mapping[str, float] = 0
    effect_from: float = 0
    stratified: bool = field(default=False, metadata=_SINCE_2)
    changes: Sequence[float] = field(default=(), metadata=_SINCE_2)
    follow_up: float | None = field(default=None, metadata=_SINCE_2)
    event_is_good: bool = field(default=False, metadata=_SINCE_2)
    approximation: Literal["schoenfeld", "direct"] = field(default="schoenfeld", metadata=_SINCE_2)

    def __post_init__(self) -> None:
        changes = _read_changes(self.changes)
        self._keep(
            median=varying(self.median, "The median", _MEDIAN, depth=1, periods=len(changes) + 1),
            hazard_ratio=varying(
                self.hazard_ratio, "The hazard ratio", RATIO, depth=2, periods=len(changes) + 1
            ),
            dropout=varying(self.dropout, "The dropout", LOST, depth=1),
            effect_from=number(self.effect_from, "effect_from", DELAY),
            stratified=_checks.as_flag(self.stratified, "stratified"),
            changes=changes,
            follow_up=None if self.follow_up is None else number(self.follow_up, "The follow-up", DURATION),
            event_is_good=_checks.as_flag(self.event_is_good, "event_is_good"),
        )
        _checks.check_choice(self.approximation, ("schoenfeld", "direct"), "The approximation")
        self._check_periods()

    def _check_periods(self) -> None:
        if self.changes and self.effect_from:
            raise InputError(
                "effect_from cannot stand beside changes. Make it one of the changes, with the hazard ratio "
                "1 before it."
            )
        if self.changes and not any(isinstance(x, tuple) for x in _leaves([self.median, self.hazard_ratio])):
            raise InputError(
                "There are changes, but nothing changes. Give the median or the hazard ratio as a list, "
                "with a value for each period."
            )
        last_change = max(self.changes, default=self.effect_from)
        if self.follow_up is not None and last_change >= self.follow_up:
            raise InputError(
                f"The hazards change {last_change:g} months after randomisation, but no patient is followed "
                f"for more than {self.follow_up:g}."
            )
        if any(min(x if isinstance(x, tuple) else [x]) == math.inf for x in _leaves([self.median])):
            raise InputError(
                "The median is infinite throughout, so there would be no event. A plateau is a period after "
                "one of the changes, as in Survival([10, inf], 0.7, changes=[24])."
            )

    def _needs_format_2(self) -> str:
        return "A dropout by arm" if isinstance(self.dropout, Mapping) else ""

    def _terms(self) -> Terms:
        median = Assumed(self.median, "median", "median {} months")
        ratio = Assumed(self.hazard_ratio, "hazard ratio", "hazard ratio {}")
        return Terms(
            TimeToEvent,
            median,
            ratio,
            list(self._phrases()),
            "log-rank" if self.stratified else "",
            periods=len(self.changes) + 1,
            by_arm=[Assumed(self.dropout, "dropout", "")],
        )

    def _phrases(self) -> Iterator[str]:
        if self.event_is_good:
            yield "the event is good"
        if self.changes:
            months = listed((f"{x:g}" for x in self.changes), MAX_CHANGES)
            yield f"the hazards change {months} months after randomisation"
        if isinstance(self.dropout, Mapping):
            each = (f"{100 * share:.6g}% on {arm}" for arm, share in self.dropout.items())
            yield f"dropout a year of {listed(each, len(self.dropout))}"
        elif self.dropout:
            yield f"{100 * self.dropout:.6g}% dropout a year"
        if self.effect_from:
            yield f"no effect in the first {self.effect_from:g} months"
        if self.follow_up is not None:
            yield f"each patient is followed for at most {self.follow_up:g} months"
        if self.stratified:
            yield "stratified log-rank test"
        if self.approximation == "direct":
            yield "power by the direct approximation"


def _read_changes(changes: Any) -> tuple[float, ...]:
    items = (
        [changes]
        if _checks.is_scalar(changes)
        else _checks.as_list(() if changes is None else changes, "changes")
    )
    if len(items) > MAX_CHANGES:
        raise InputError(f"There are {len(items):,} changes. The limit is {MAX_CHANGES}.")
    months = tuple(number(x, "A change", DURATION) for x in items)
    if any(later <= earlier for earlier, later in pairwise(months)):
        raise InputError(
            f"The changes are {list(months)}. They must rise: give the months since randomisation at which "
            "the hazards change, and not the lengths of the periods."
        )
    return months


def _leaves(values: Sequence[Any]) -> Iterator[Any]:
    """The numbers, or lists by period, in values that may go by arm and by stratum."""
    for value in values:
        if isinstance(value, Mapping):
            yield from _leaves(list(value.values()))
        else:
            yield value
