"""The endpoints of a trial, with the effects that it assumes."""

from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from gmtp.common import _checks
from gmtp.trial._part_values import (
    ANY,
    DELAY,
    LOST,
    POSITIVE,
    RATE,
    ByArm,
    ByStratum,
    Part,
    Range,
    number,
    varying,
)

_MEDIAN = Range(lambda x: 0.01 <= x <= 12_000, "be in months, from 0.01 to 12,000")
_RATIO = Range(lambda x: 0.01 <= x <= 10, "lie between 0.01 and 10: write a reduction of 30% as 0.7")


@dataclass(frozen=True, repr=False)
class Survival(Part):
    """A time to an event that is bad, such as death. Its information is the number of events.

    Parameters
    ----------
    median : number, or mapping by stratum
        The median of the control in months. Its times are exponential.
    hazard_ratio : number, or mapping by stratum or by treated arm
        Treated to control. The value of an arm may itself be a mapping by stratum.
    dropout : float, default 0
        The share of the patients who would be lost in a year without events.
    effect_from : float, default 0
        The ratio is 1 until so many months after randomisation.
    stratified : bool, default False
        Whether the log-rank test is stratified by the trial's strata. Where their medians differ, the power
        and the overlap of two populations hold only if it is.

    Examples
    --------
    >>> gmtp.trial.Survival(15, {"high": 0.62, "low": 0.85}, dropout=0.02)
    Survival(median=15, hazard_ratio={'high': 0.62, 'low': 0.85}, dropout=0.02)
    """

    median: ByStratum
    hazard_ratio: ByArm
    _: KW_ONLY
    dropout: float = 0
    effect_from: float = 0
    stratified: bool = False

    def __post_init__(self) -> None:
        self._keep(
            median=varying(self.median, "The median", _MEDIAN, depth=1),
            hazard_ratio=varying(self.hazard_ratio, "The hazard ratio", _RATIO, depth=2),
            dropout=number(self.dropout, "The dropout", LOST),
            effect_from=number(self.effect_from, "effect_from", DELAY),
            stratified=_checks.as_flag(self.stratified, "stratified"),
        )


@dataclass(frozen=True, repr=False)
class Binary(Part):
    """A response, tested by the difference in rates. Its information is the patients who have a result.

    Parameters
    ----------
    control : number, or mapping by stratum
    treated : number, or mapping by stratum or by treated arm
        The true rates. The value of an arm may itself be a mapping by stratum.
    delay : float, default 0
        The months from randomisation to the result.
    missing : float, default 0
        The share of the patients who never give a result.
    lower_is_better : bool, default False

    Examples
    --------
    >>> gmtp.trial.Binary(control=0.35, treated=0.5, delay=4)
    Binary(control=0.35, treated=0.5, delay=4)
    """

    control: ByStratum
    treated: ByArm
    _: KW_ONLY
    delay: float = 0
    missing: float = 0
    lower_is_better: bool = False

    def __post_init__(self) -> None:
        self._keep(
            control=varying(self.control, "The control rate", RATE, depth=1),
            treated=varying(self.treated, "The treated rate", RATE, depth=2),
            delay=number(self.delay, "The delay", DELAY),
            missing=number(self.missing, "missing", LOST),
            lower_is_better=_checks.as_flag(self.lower_is_better, "lower_is_better"),
        )


@dataclass(frozen=True, repr=False)
class Continuous(Part):
    """A measurement, tested by the difference in means. Its information is the patients who have a result.

    Parameters
    ----------
    difference : number, or mapping by stratum or by treated arm
        Treated less control. The value of an arm may itself be a mapping by stratum.
    sd : float
        The standard deviation in each arm.
    delay, missing, lower_is_better
        As for `Binary`.

    Examples
    --------
    >>> gmtp.trial.Continuous({"15 mg": -0.42, "5 mg": -0.25}, sd=1.1, lower_is_better=True)
    Continuous(difference={'15 mg': -0.42, '5 mg': -0.25}, sd=1.1, lower_is_better=True)
    """

    difference: ByArm
    sd: float
    _: KW_ONLY
    delay: float = 0
    missing: float = 0
    lower_is_better: bool = False

    def __post_init__(self) -> None:
        self._keep(
            difference=varying(self.difference, "The difference", ANY, depth=2),
            sd=number(self.sd, "The standard deviation", POSITIVE),
            delay=number(self.delay, "The delay", DELAY),
            missing=number(self.missing, "missing", LOST),
            lower_is_better=_checks.as_flag(self.lower_is_better, "lower_is_better"),
        )


Endpoint: TypeAlias = Survival | Binary | Continuous
