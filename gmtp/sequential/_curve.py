"""What the public spending functions have in common: a formula, and the words for it."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import Shell
from gmtp.method._spending_functions import Formula


@dataclass(frozen=True)
class Curve:
    """The core of a public spending function."""

    public: "type[Spending]"
    formula: Formula
    #: Its name in a protocol, with its parameters.
    title: str = field(compare=False, repr=False)
    #: The sentence by which a report defines it, for the level a and the time t.
    definition: str = field(compare=False, repr=False)

    @property
    def name(self) -> str:
        return self.public.__name__

    @property
    def arguments(self) -> dict[str, Any]:
        return asdict(self.formula)


class Spending(Shell[Curve]):
    """What the spending functions of `gmtp.spending` have in common."""

    def __call__(self, level: float, time: float) -> float:
        """How much of ``level`` is spent by this spending time, from 0 to 1."""
        if not self._core.formula.uses_time:
            raise InputError(f"{self!r} goes by the look, not by the time. See Looks.levels.")
        if not 0 <= (at := _checks.as_float(time, "The spending time")) <= 1:
            raise InputError(f"The spending time is {at:g}. It must lie between 0 and 1.")
        return float(self._core.formula.spent(_checks.as_alpha(level), np.float64(at)))

    def _key(self) -> object:
        return self._core

    def __repr__(self) -> str:
        values = self._core.arguments.values()
        shown = (repr(list(x)) if isinstance(x, tuple) else f"{x:.15g}" for x in values)
        return f"{self._core.name}({', '.join(shown)})"


def read_rising(values: Any, what: str, step: str) -> tuple[float | None, ...]:
    """Numbers that go from 0 to 1 and never fall."""
    numbers, before = list(_checks.by_analysis(values, what, step)), 0.0
    for k, x in enumerate(numbers):
        if x is not None and not before <= x <= 1 + _checks.EXCESS:
            raise InputError(
                f"The {what} at {step} {k + 1} is {x:g}. Spending cannot fall, so it must lie between "
                f"{before:g} and 1."
            )
        before = before if x is None else x
    if abs(before - 1) > _checks.EXCESS:
        raise InputError(
            f"The last {what} is {before:g}. It must be 1, so that the last look spends the whole level."
        )
    return tuple(1.0 if x == before else x for x in numbers)
