"""The rejections as a success criterion is given them: by name, for one trial or for all at once."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted
from gmtp.common._types import Names

Criterion: TypeAlias = Callable[[Mapping[str, Any]], Any]


class _Decision(np.ndarray[Any, Any]):
    """A boolean that counts when it is added, as Python's does. NumPy's own would give the "or"."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        options.pop("out", None)  # `a += b` then binds a to a new array, and the decisions stay whole.
        result = getattr(ufunc, method)(*_counting(ufunc, map(np.asarray, inputs)), **options)
        return result if isinstance(result, tuple) else np.asarray(result).view(_Decision)

    def __index__(self) -> int:
        return operator.index(self.item())


def as_decision(rejected: Any) -> _Decision:
    """A copy of one rejection, or of several, for a criterion to compute with."""
    return np.array(rejected).view(_Decision)


class AllTrials(NDArrayOperatorsMixin):
    """A value in every trial, on which nothing works but operations that keep the trials apart.

    So a criterion that runs on these gives what it would give for each trial alone.
    """

    def __init__(self, values: Any) -> None:
        self.values = values

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> "AllTrials":
        options.pop("out", None)
        plain = [x.values if isinstance(x, AllTrials) else np.asarray(x).reshape(()) for x in inputs]
        if method != "__call__" or options or ufunc.signature or ufunc.nout > 1:
            self._refuse()
        return AllTrials(ufunc(*_counting(ufunc, plain)))

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This needs one trial at a time.")

    __array__ = __array_function__ = __bool__ = __repr__ = _refuse


def _counting(ufunc: Any, inputs: Iterable[Any]) -> list[Any]:
    """The inputs of a NumPy operation, with booleans as integers if it adds or subtracts."""
    counts = ufunc in (np.add, np.subtract, np.negative)
    return [x.astype(int) if counts and x.dtype == bool else x for x in inputs]


class UnknownHypothesis(InputError):
    """A criterion asks for a hypothesis that the design does not have."""

    def __init__(self, name: object, names: Names) -> None:
        super().__init__(
            f"Unknown hypothesis {brief(name)} in a success criterion. The names are {quoted(names)}."
        )
        self.name = name


class ByName(dict[str, Any]):
    """The rejections at the end of the trial, from ``values`` for each analysis and hypothesis.

    With ``skips_interims``, the trial has interim analyses and the procedure has none of them.
    """

    def __init__(self, names: Names, values: Sequence[Any], skips_interims: bool) -> None:
        super().__init__(zip(names, values[-len(names) :], strict=True))
        self._values, self._skips_interims = values, skips_interims

    def by(self, analysis: int) -> "ByName":
        """The rejections by this analysis, from 1."""
        if self._skips_interims:
            raise InputError(
                "A criterion asks for the rejections by some analysis, but the procedure has none of the "
                "trial's interim analyses. Build it from trial.looks()."
            )
        k = _checks.as_integer(analysis, "The analysis in a criterion", most=len(self._values) // len(self))
        return ByName(tuple(self), self._values[: k * len(self)], skips_interims=False)

    def __missing__(self, name: object) -> NoReturn:
        raise UnknownHypothesis(name, tuple(self))
