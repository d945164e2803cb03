"""An effect between two arms, and the distribution of the test statistic that it gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.trial._part_values import Part


class Statistic(NamedTuple):
    """The mean and the standard deviation of the numerator of a test statistic."""

    mean: float
    spread: float = 1.0
    df: float = math.inf
    events: float | None = None


@dataclass(frozen=True, repr=False)
class Effect(Part, ABC):
    """The base of `gmtp.effects`. Its default margin is the one that means superiority."""

    _may_be_t: ClassVar[bool] = False

    share: float = field(default=1, kw_only=True)
    margin: float = field(default=0, kw_only=True)

    def _check(self, key: str, holds: Callable[[float], bool], rule: str) -> None:
        value = _checks.as_float(getattr(self, key), key)
        if not holds(value):
            raise InputError(f"{key} is {value:g} in {type(self).__name__}. It must {rule}.")
        object.__setattr__(self, key, value)

    def __post_init__(self) -> None:
        self._check("share", lambda x: 0 < x <= 1, "be above 0 and at most 1")

    @abstractmethod
    def _statistic(self, treated: float, control: float) -> Statistic: ...

    @abstractmethod
    def _phrases(self) -> list[str]:
        """Its own numbers in words."""


def has_margin(effect: Effect) -> bool:
    return effect.margin != type(effect).margin


def may_be_t(effect: Effect) -> bool:
    """Whether its statistic may have degrees of freedom."""
    return effect._may_be_t  # noqa: SLF001


def in_words(effect: Effect) -> str:
    """Such as "hazard ratio 0.7; an event in 60% of the patients"."""
    phrases = effect._phrases()  # noqa: SLF001
    if has_margin(effect):
        phrases.append(f"margin {effect.margin:.6g}")
    if getattr(effect, "lower_is_better", False):
        phrases.append("lower is better")
    if effect.share != 1:
        phrases.append(f"in {100 * effect.share:.4g}% of the patients")
    return "; ".join(phrases).replace(" -", " −")


def statistic_of(effect: Effect, treated: float, control: float) -> Statistic:
    try:
        return effect._statistic(treated * effect.share, control * effect.share)  # noqa: SLF001
    except ZeroDivisionError:
        raise InputError(
            f"{effect!r} holds a number too close to 0 to compute with, for arms of {treated:g} and "
            f"{control:g}. Check its rates and its share."
        ) from None
