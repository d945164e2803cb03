"""The types of the arguments that the planning functions share."""

from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias, TypedDict, TypeVar

from numpy.typing import ArrayLike

from gmtp.common._types import ByAnalysis, Members, OneOrEach
from gmtp.distribution._joint import Correlation, JointDistribution
from gmtp.distribution._overlap import Overlap
from gmtp.trial._trial import Trial
from gmtp.trial.endpoints._effect import Effect

_T = TypeVar("_T")

TrueCorrelation: TypeAlias = Correlation | JointDistribution | Overlap | Literal["assumed"] | None
#: One of `gmtp.effects`, or a difference in standard deviations.
EffectSizes: TypeAlias = OneOrEach[Effect | float]
#: For some hypotheses, a p-value for each interim. A lone value is that of the first.
FutilityBounds: TypeAlias = Mapping[str, ByAnalysis | float]
#: A mapping of keywords for each scenario, by its name. The values are `object`, because that is what a
#: checker infers for a dict of scenarios with values of different types.
Scenarios: TypeAlias = Mapping[str, object]
#: A value, or a function that gives it at each point of a curve.
_Varying: TypeAlias = _T | Callable[[float], _T]


class ScenarioKeywords(TypedDict, total=False):
    """The true effects and correlation, as `simulate_power` takes them."""

    marginal_power: OneOrEach[float] | None
    noncentrality: OneOrEach[float] | None
    effect_size: EffectSizes | None
    sample_size: OneOrEach[float] | None
    control_size: OneOrEach[float] | None
    correlation: TrueCorrelation
    trial: Trial | None


class ScenarioOrTrialsKeywords(ScenarioKeywords, total=False):
    """A scenario, or trials that the user has simulated."""

    p_values: ArrayLike
    true_nulls: Members | None


class CurveKeywords(TypedDict, total=False):
    """A scenario whose parts may be functions of the value that varies."""

    marginal_power: _Varying[OneOrEach[float] | None]
    noncentrality: _Varying[OneOrEach[float] | None]
    effect_size: _Varying[EffectSizes | None]
    sample_size: _Varying[OneOrEach[float] | None]
    control_size: _Varying[OneOrEach[float] | None]
    correlation: _Varying[TrueCorrelation]
    trial: _Varying[Trial | None]
