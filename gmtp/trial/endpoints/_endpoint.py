"""What each kind of endpoint provides: its terms, and the comparison that a hypothesis makes on it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Alternative, Names, Vector
from gmtp.estimates._estimate_arithmetic import Reading, Scale
from gmtp.trial._accrual import Accrual
from gmtp.trial._part_values import Part, Range
from gmtp.trial.endpoints._effect import Statistic

#: Two hypotheses on one endpoint that share some patients: their names in words, and their comparisons.
Pair: TypeAlias = tuple[str, Any, Any]


class Assumed(NamedTuple):
    """A value that an endpoint assumes, its name in errors, and its form in tables, as "rate {}"."""

    value: Any
    name: str
    form: str


class Terms(NamedTuple):
    """What the rest of gmtp reads from an endpoint."""

    comparison: "type[Comparison]"
    #: Both may go by stratum, and the second also by arm.
    control: Assumed
    treated: Assumed
    #: What it assumes beside those, as short phrases.
    follow_up: list[str]
    #: The name of its test, if that is stratified by the trial's strata.
    stratified_test: str = ""
    #: If its values may change with the time since randomisation, the number of those periods.
    periods: int = 0
    #: Further values that may go by arm, the control included.
    by_arm: Sequence[Assumed] = ()


class Arm(NamedTuple):
    """An arm in one comparison."""

    name: str
    #: Its share of all patients.
    share: float
    #: By stratum, its values of `Terms.treated`; `None` for the control.
    values: Vector | None

    def values_or(self, of_control: Vector | float) -> Any:
        return of_control if self.values is None else self.values


class Endpoint(Part, ABC):
    """The base of the public endpoints. Their fields are their keys in a trial file."""

    @abstractmethod
    def _terms(self) -> Terms: ...


def terms_of(endpoint: Endpoint) -> Terms:
    return endpoint._terms()  # noqa: SLF001


@dataclass(frozen=True, eq=False)
class Comparison(ABC):
    """Some treated arms, pooled, against a comparator, on one endpoint and in some strata."""

    #: What its information counts, and the scale of its effect.
    unit: ClassVar[str]
    measure: ClassVar[str]
    scale: ClassVar[Scale]
    #: The margins that it can have, and the one that means superiority.
    margins: ClassVar[Range]
    no_margin: ClassVar[float]
    #: Whether its statistic may have degrees of freedom.
    may_be_t: ClassVar[bool] = False
    #: Whether its variance is the same whatever its effect.
    has_constant_variance: ClassVar[bool] = False
    #: Whether its effect is a difference of proportions, which may be written in percentage points.
    is_of_rates: ClassVar[bool] = False
    #: A sentence for the report of a trial that has strata.
    note_on_strata: ClassVar[str] = ""

    endpoint: Endpoint
    endpoint_name: str
    treated_arms: tuple[Arm, ...]
    #: The control, or another arm that takes its place.
    comparator: Arm
    #: Its strata; none if it concerns all patients.
    strata: Names
    #: The analyses, from 0, at which it is tested.
    analyses: tuple[int, ...]
    #: `None` for superiority.
    margin: float | None
    accrual: Accrual
    #: For each stratum of the trial: its share of all patients, or 0 if the hypothesis leaves it out.
    shares: Vector
    #: By stratum, the values of `Terms.control`.
    control_values: Vector

    @property
    def arm(self) -> str:
        """Its treated arms in words."""
        names = [arm.name for arm in self.treated_arms]
        return names[0] if len(names) == 1 else f"{listed(names, len(names))} pooled"

    @property
    def contrast(self) -> tuple[frozenset[str], str]:
        """The names of its treated arms, and that of its comparator."""
        return frozenset(arm.name for arm in self.treated_arms), self.comparator.name

    @property
    def is_against_control(self) -> bool:
        return self.comparator.values is None

    @property
    def treated_share(self) -> float:
        """The share of all patients who are in its treated arms."""
        return sum(arm.share for arm in self.treated_arms)

    @property
    def control_share(self) -> float:
        return self.comparator.share

    @property
    def treated_values(self) -> Vector:
        """By stratum, the values of `Terms.treated`, pooled by patients. Equal ones are kept exactly."""
        values = np.array([arm.values for arm in self.treated_arms])
        return values[0] + np.average(
            values - values[0], axis=0, weights=[arm.share for arm in self.treated_arms]
        )

    def _differ(self, by_stratum: Vector) -> bool:
        """Whether these values differ between its strata."""
        return bool((by_stratum[self.shares > 0] != by_stratum[self.shares > 0][0]).any())

    @property
    def strata_differ(self) -> bool:
        """Whether its strata differ in anything that is assumed."""
        by_arm = (arm.values_or(self.control_values) for arm in (self.comparator, *self.treated_arms))
        return any(map(self._differ, (self.control_values, *by_arm)))

    @property
    def arms_are_alike_at_edge(self) -> bool:
        """Whether a patient adds the same variance in each of its arms, where its null just holds."""
        return self.margin is None

    @property
    def is_non_inferiority(self) -> bool:
        """Whether its margin allows some harm. One on the other side asks for more than superiority."""
        return self.margin is not None and self.benefit(0) > 0

    @property
    @abstractmethod
    def effects(self) -> Vector:
        """By stratum, the assumed effect: treated less control, or the log of the ratio."""

    @property
    def allocation(self) -> float:
        """Treated patients for each control."""
        return self.treated_share / self.control_share

    @property
    def population(self) -> str:
        return listed(self.strata, len(self.strata)) or "all patients"

    @abstractmethod
    def by_stratum(self, month: float) -> Vector:
        """Its information by this month, in each stratum."""

    def information(self, month: float) -> float:
        return float(self.by_stratum(month).sum())

    @abstractmethod
    def month_of(self, information: float) -> float:
        """The first month by which it has this information; infinite if it never has."""

    @property
    @abstractmethod
    def complete(self) -> float:
        """The month by which all its results are in."""

    @abstractmethod
    def statistic(self, month: float) -> Statistic:
        """The mean and the standard deviation of its z at this month."""

    def closer_statistic(self, month: float) -> Statistic | None:
        """The same by the direct approximation, if its endpoint could have that and does not."""
        return None

    @abstractmethod
    def effect_at(self, z: float, information: float) -> float | None:
        """The observed effect that gives this z, if there is one."""

    @abstractmethod
    def standard_error(self, information: float) -> float:
        """That of its estimate, as the trial's assumptions give it."""

    @property
    @abstractmethod
    def edge(self) -> float:
        """The effect at which its null hypothesis just holds, on the scale of `effects`."""

    @abstractmethod
    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        """What the control and the treated arm add to the variance of its score, for a unit of information.

        That is in the strata that have these shares, if they have these effects. A constant factor is free.
        """

    @abstractmethod
    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        """How far each arm's mean in these strata is from that in all its strata, scaled as `variances`."""

    @property
    @abstractmethod
    def better(self) -> Alternative:
        """The side of its null value that favours the treatment."""

    @property
    def null(self) -> float:
        """The edge of its null hypothesis, on the scale of its estimate."""
        return (self.margin or 1) if self.scale == "ratio" else self.edge

    @property
    def null_hypothesis(self) -> str:
        """Such as "hazard ratio ≥ 1"."""
        side = "≥" if self.better == "less" else "≤"
        return f"{self.measure} {side} {self.null:.10g}".replace("-", "−")

    def benefit(self, estimate: float) -> float:
        """How far an estimate, on the scale of `effects`, lies on the good side of the null hypothesis."""
        return self.edge - estimate if self.better == "less" else estimate - self.edge

    @property
    def scales(self) -> tuple[Scale, ...]:
        """Those on which its estimate may be stated."""
        return (self.scale,)

    def measure_of(self, scale: Scale) -> str:
        """What an estimate on this scale is called."""
        return self.measure if scale == self.scale else scale

    def possible_errors(self, stated: Reading, information: float) -> tuple[float, float]:
        """The least and the most that the standard error of this estimate can be, whatever was assumed."""
        return 0, math.inf

    def check_value(self, stated: Reading) -> None:
        """Refuse an estimate that its endpoint cannot give."""
        return None

    @property
    def control_part(self) -> float:
        """The part of its variance that comes from the control, under the assumed effects."""
        return self.allocation / (1 + self.allocation)

    def control_part_at_edge(self, month: float) -> float:
        """The same if the effect is on the edge of the null hypothesis in every stratum."""
        if self.arms_are_alike_at_edge:
            return self.allocation / (1 + self.allocation)
        control, treated = self.variances(np.full(len(self.shares), self.edge), self.shares, month)
        return float(control / (control + treated))

    def arms(self, information: float) -> tuple[float, float]:
        """The information, split between the treated arm and the control as the patients are."""
        control = information / (1 + self.allocation)
        return information - control, control

    def doubts_on_estimate(self, estimate: float, where: str) -> list[str]:
        """Refuse a bare estimate that cannot be, and give phrases on one that is likely on another scale."""
        return []

    @property
    def why_variances_differ(self) -> str:
        """The start of a sentence, if its assumptions give its strata different variances."""
        return ""

    # Each of the rest speaks of all hypotheses of its kind in a trial at once.

    @staticmethod
    @abstractmethod
    def approximations(comparisons: Sequence[Any]) -> Iterator[str]:
        """Sentences on what their power rests on."""

    @staticmethod
    def doubts_on_power(comparisons: Sequence[Any]) -> Iterator[str]:
        """Sentences on what is known to make their power too high."""
        yield from ()

    @staticmethod
    def doubts_on_overlap(pairs: Sequence[Pair]) -> Iterator[str]:
        """Cautions where shared information overstates the correlation."""
        yield from ()

    @staticmethod
    def doubts_on_correlation(pairs: Sequence[Pair]) -> Iterator[str]:
        """Cautions where the correlation of one analysis depends on what is only assumed."""
        yield from ()
