"""The enrolment, the hypotheses and the analyses of a trial, as users state them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.sequential._looks import MAX_ANALYSES
from gmtp.trial._part_values import ANY, DURATION, MAX_MONTHS, MONTHS, ByName, Part, Range, named, number

MAX_PERIODS, MAX_PATIENTS, MAX_HYPOTHESES = 120, 10**8, 200
_PATIENTS = Range(lambda x: x >= 0, "be at least 0")
_SINCE_2 = {"trial_format": 2}
_FRACTION = Range(lambda x: 0 < x < 1, "lie strictly between 0 and 1: write 75% as 0.75")
_AFTER = Range(lambda x: 0 <= x <= MAX_MONTHS, f"be in months, from 0 to {MAX_MONTHS}")
_NUMBER = Range(lambda x: x >= 1, "be the number of a patient, from 1")
_TARGET = Range(
    lambda x: x > 1, "be a number of events or patients, above 1, and not a fraction, which has fraction="
)


@dataclass(frozen=True, repr=False)
class Enrolment(Part):
    """How many patients are randomised, and when.

    Parameters
    ----------
    patients : number, or one for each period
        The patients of all arms together. Within a period they come evenly.
    months : number, or one for each period, optional
        The length of each of up to 120 periods, which follow one another. Only survival endpoints and
        interim analyses need it.

    Examples
    --------
    >>> gmtp.trial.Enrolment([80, 720], months=[6, 18])
    Enrolment(patients=(80, 720), months=(6, 18))
    """

    patients: float | Sequence[float]
    months: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        patients = _by_period(self.patients, "The number of patients", _PATIENTS)
        months = () if self.months is None else _by_period(self.months, "The length", DURATION)
        if len(months) != len(patients) and (months or len(patients) > 1):
            raise InputError(
                f"The enrolment has patients for {len(patients)} periods, but months for {len(months)}."
            )
        if not 2 <= sum(patients) <= MAX_PATIENTS:
            raise InputError(
                f"The enrolment has {sum(patients):g} patients. It must have from 2 to {MAX_PATIENTS:,}."
            )
        if sum(months) > MAX_MONTHS:
            raise InputError(
                f"The enrolment takes {sum(months):g} months. The limit is {MAX_MONTHS}. Give the length of "
                "each period in months, not the time at which it ends."
            )
        if len(patients) == 1:
            self._keep(patients=patients[0], months=months[0] if months else None)
        else:
            self._keep(patients=patients, months=months)


def _by_period(values: Any, what: str, allowed: Range) -> tuple[float, ...]:
    if _checks.is_scalar(values):
        return (number(values, f"{what} of the enrolment", allowed),)
    items = _checks.as_list(values, f"{what} of each period")
    if len(items) > MAX_PERIODS:
        raise InputError(f"The enrolment has {len(items):,} periods. The limit is {MAX_PERIODS}.")
    return tuple(number(x, f"{what} of period {k}", allowed) for k, x in enumerate(items, start=1))


@dataclass(frozen=True, repr=False)
class Hypothesis(Part):
    """One comparison of a treated arm, or of several pooled, with the control or another arm.

    Parameters
    ----------
    endpoint : str
    arm : str or sequence of str, optional
        Needed if there are several treated arms. Several are pooled by their patients.
    strata : sequence of str, optional
        Its population. By default, all patients.
    analyses : sequence of int, optional
        The analyses, from 1, at which it is tested. By default, all.
    margin : float, optional
        For a difference, the worsening that non-inferiority allows, as a positive number. For a ratio, the
        one that is to be beaten: such as 1.3 for non-inferiority, or 0.7 for a vaccine whose efficacy must
        be above 30%. By default the test is for superiority.
    against : str, optional
        The comparator. By default it is the control.

    Examples
    --------
    >>> gmtp.trial.Hypothesis("PFS", strata=["high"], analyses=[1, 2])
    Hypothesis(endpoint='PFS', strata=('high',), analyses=(1, 2))
    """

    endpoint: str
    _: KW_ONLY
    arm: str | Sequence[str] | None = None
    strata: Sequence[str] | None = None
    analyses: Sequence[int] | None = None
    margin: float | None = None
    against: str | None = field(default=None, metadata=_SINCE_2)

    def _needs_format_2(self) -> str:
        return "A list of arms" if isinstance(self.arm, tuple) else ""

    def __post_init__(self) -> None:
        if not isinstance(self.endpoint, str):
            raise InputError(f"The endpoint of a hypothesis is {brief(self.endpoint)}. It must be its name.")
        if isinstance(self.arm, list | tuple | set) and self.arm:
            arms = _checks.as_group(self.arm, "the arms of a hypothesis")
            self._keep(arm=arms if len(arms) > 1 else arms[0])
        elif self.arm is not None and not isinstance(self.arm, str):
            raise InputError(
                f"The arm of a hypothesis is {brief(self.arm)}. It must be the name of one arm, or a list of "
                "names."
            )
        if self.against is not None and not isinstance(self.against, str):
            raise InputError(
                f"The comparator of a hypothesis is {brief(self.against)}. It must be the name of one arm."
            )
        if self.strata is not None:
            strata = [self.strata] if isinstance(self.strata, str) else self.strata
            if isinstance(strata, list | tuple | set) and not strata:
                raise InputError("A hypothesis has no strata. Leave strata out for all patients.")
            self._keep(strata=_checks.as_group(strata, "the strata of a hypothesis"))
        if self.analyses is not None:
            self._keep(analyses=_read_analyses(self.analyses))
        if self.margin is not None:
            self._keep(margin=number(self.margin, "The margin", ANY))


def _read_analyses(analyses: Any) -> tuple[int, ...]:
    items = _checks.as_list(analyses, "The analyses of a hypothesis")
    numbers = [_checks.as_integer(k, "An analysis of a hypothesis", most=MAX_ANALYSES) for k in items]
    if not numbers or len(set(numbers)) < len(numbers):
        raise InputError(f"The analyses of a hypothesis are {numbers}. Name one or more, each once.")
    return tuple(sorted(numbers))


@dataclass(frozen=True, repr=False)
class Analysis(Part):
    """When an analysis falls: once every condition is met. Without any, once all results are available.

    Parameters
    ----------
    information : mapping, optional
        For some hypotheses, the events or the patients with a result that they must have.
    month : float, optional
        The month, from the start of enrolment, that must be reached.
    gap : float, optional
        The months that must have passed since the analysis before.
    latest : float, optional
        The month at which it takes place even if the conditions are not met.
    follow_up : float, optional
        The months that must have passed since the last patient came in.
    patients : int, optional
        ``follow_up`` then counts from the patient with this number, among all arms.
    fraction : mapping, optional
        For some hypotheses, the share that they must have of their information at their last look.

    Examples
    --------
    >>> gmtp.trial.Analysis({"OS high": 205}, gap=6)
    Analysis(information={'OS high': 205}, gap=6)
    """

    information: Mapping[str, float] | None = None
    _: KW_ONLY
    month: float | None = None
    gap: float | None = None
    latest: float | None = None
    follow_up: float | None = field(default=None, metadata=_SINCE_2)
    patients: float | None = field(default=None, metadata=_SINCE_2)
    fraction: Mapping[str, float] | None = field(default=None, metadata=_SINCE_2)

    def __post_init__(self) -> None:
        if self.information is not None:
            targets = named(self.information, "events or patients of an analysis", MAX_HYPOTHESES)
            checked = {name: number(x, f"The target for {name!r}", _TARGET) for name, x in targets.items()}
            self._keep(information=ByName(checked))
        if self.fraction is not None:
            shares = named(self.fraction, "fractions of an analysis", MAX_HYPOTHESES)
            checked = {name: number(x, f"The fraction for {name!r}", _FRACTION) for name, x in shares.items()}
            self._keep(fraction=ByName(checked))
        if self.follow_up is not None:
            self._keep(follow_up=number(self.follow_up, "The follow-up of an analysis", _AFTER))
        if self.patients is not None and self.follow_up is None:
            raise InputError(
                "An analysis has patients, but no follow_up. Give the months for which the last of them is "
                "followed, which may be 0."
            )
        if self.patients is not None:
            self._keep(patients=number(self.patients, "The patients of an analysis", _NUMBER))
        if self.month is not None:
            self._keep(month=number(self.month, "The month of an analysis", MONTHS))
        if self.gap is not None:
            self._keep(gap=number(self.gap, "The gap before an analysis", DURATION))
        if self.latest is not None:
            self._keep(latest=number(self.latest, "The latest month of an analysis", MONTHS))
        if self.month is not None and self.latest is not None and self.month > self.latest:
            raise InputError(
                f"An analysis is to wait for month {self.month:g}, but also to fall by month {self.latest:g}."
            )
