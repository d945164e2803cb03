"""The check that a success criterion agrees with itself on plain Python booleans.

A criterion runs on NumPy's values, so that ``~`` means "not". These are never the objects `True` and
`False`, so ``r["H1"] is True`` would never hold. But plain booleans cannot just take their place, as ``~``
makes a number of them and they lack the methods of arrays. So there are two comparisons, each between runs
that differ only in whether some values are `True` and `False` themselves:

- All rejections are plain booleans, or all are `_LikeBoolean`.
- The values on which the criterion does no operation are plain booleans, or they are not. This finds an
  ``is`` that the first comparison does not reach, as in ``~r["H1"] or r["H2"] is True``.
"""

import operator
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from gmtp.common._types import Flags, Names, Vector
from gmtp.numerics._union import distinct_rows
from gmtp.planning._rejections import Criterion, as_decision

_MOST_REMEMBERED = 2**18  # patterns of rejections that have passed


class PlainBooleanCheck:
    """Checks one criterion on every pattern of rejections that it meets, and remembers those that passed."""

    def __init__(self, criterion: Criterion, names: Names) -> None:
        self._criterion, self._places = criterion, {name: j for j, name in enumerate(names)}
        #: The columns that the criterion has read. Trials that agree in these are the same to it.
        self._columns_read: set[int] = set()
        self._passed: set[bytes] = set()

    def passes(self, rejected: Flags, values: Vector, branches: bool) -> bool:
        """Whether plain booleans confirm the ``values`` that the criterion gave for the rows of ``rejected``.

        A criterion without ``branches`` does the same operations in every trial.
        """
        while new := self._new_patterns(rejected):
            columns = len(self._columns_read)
            with warnings.catch_warnings(action="ignore"):  # Python deprecates ~ on its booleans.
                first = rejected[next(iter(new.values()))].tolist()
                may_leave_unused = branches or bool(self._watched(first, set()).unused)
                for i in new.values():
                    trial = rejected[i].tolist()
                    if not self._agrees_with_all_plain(trial, values[i]):
                        return False
                    if may_leave_unused and not self._agrees_with_unused_plain(trial):
                        return False
            if len(self._columns_read) > columns:
                self._passed.clear()
            elif len(self._passed) > _MOST_REMEMBERED:
                self._passed.clear()
                break
            else:
                self._passed.update(new)
        return True

    def _new_patterns(self, rejected: Flags) -> dict[bytes, int]:
        """The patterns in the columns read that have not passed yet, each with a row that has it."""
        packed = np.packbits(rejected[:, sorted({0, *self._columns_read})], axis=1)
        patterns = {packed[i].tobytes(): i for i in distinct_rows(packed)[0].tolist()}
        return {pattern: i for pattern, i in patterns.items() if pattern not in self._passed}

    def _agrees_with_all_plain(self, trial: list[bool], value: float) -> bool:
        plain = self._value(trial, bool)
        return plain in (None, value) or plain == self._value(trial, _LikeBoolean)

    def _agrees_with_unused_plain(self, trial: list[bool]) -> bool:
        watched = self._watched(trial, set())
        if not watched.unused:
            return True
        partly_plain = self._watched(trial, watched.unused)
        return (partly_plain.value, partly_plain.count) == (watched.value, watched.count)

    def _watched(self, trial: list[bool], plain: set[int]) -> "_Run":
        """A run on NumPy's values, but for those whose numbers are in ``plain``."""
        run = _Run(plain, shape=())
        run.value = self._value(trial, run.decision)
        if run.value is None:  # It may be written for columns.
            run = _Run(plain, shape=(1,))
            run.value = self._value(trial, run.decision)
        return run

    def _value(self, trial: list[bool], kind: Callable[[bool], Any]) -> float | None:
        """The value of the criterion on rejections of this kind, or `None` if it cannot take them."""

        def read(column: int) -> Any:
            self._columns_read.add(column)
            return kind(trial[column])

        try:
            value = self._criterion(_ReadOnDemand(self._places, read, len(trial) // len(self._places)))
            number = float(np.asarray(value).item())
        except Exception:
            return None
        return None if np.isnan(number) else number


class _ReadOnDemand(Mapping[str, Any]):
    """The rejections by one analysis, each made anew whenever it is read."""

    def __init__(self, places: Mapping[str, int], read: Callable[[int], Any], analysis: int) -> None:
        self._places, self._read, self._first = places, read, (analysis - 1) * len(places)

    def by(self, analysis: int) -> "_ReadOnDemand":
        return _ReadOnDemand(self._places, self._read, int(analysis))

    def copy(self) -> dict[str, Any]:
        return dict(self)

    def __getitem__(self, name: str) -> Any:
        return self._read(self._first + self._places[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


class _LikeBoolean:
    """It does what a plain boolean does, down to ``~True == -2``, but is neither `True` nor `False`."""

    def __init__(self, value: bool) -> None:
        self.value = value

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.array(self.value, dtype=dtype)


def _on_plain_values(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    """An operation as a method of `_LikeBoolean`."""

    def method(*operands: Any) -> Any:
        plain = [x.value if isinstance(x, _LikeBoolean) else x for x in operands]
        return operation(*(reversed(plain) if reflected else plain))

    return method


for _conversion in (bool, int, float, hash, str):
    setattr(_LikeBoolean, f"__{_conversion.__name__}__", _on_plain_values(_conversion))
for _name in ("invert", "neg", "pos", "abs", "index", "eq", "ne", "lt", "le", "gt", "ge"):
    setattr(_LikeBoolean, f"__{_name}__", _on_plain_values(getattr(operator, _name)))
for _name in ("and", "or", "xor", "add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift"):
    setattr(_LikeBoolean, f"__{_name}__", _on_plain_values(getattr(operator, f"__{_name}__")))
    setattr(_LikeBoolean, f"__r{_name}__", _on_plain_values(getattr(operator, f"__{_name}__"), True))


class _Run:
    """One run of a criterion. The values that it reads or computes are numbered as they arise."""

    def __init__(self, plain: set[int], shape: tuple[int, ...]) -> None:
        self._plain, self._shape = plain, shape
        self.count = 0
        #: The numbers of the values on which no operation was done.
        self.unused: set[int] = set()
        self.value: float | None = None

    def decision(self, is_rejected: bool) -> Any:
        return self.numbered(as_decision(np.full(self._shape, is_rejected)))

    def numbered(self, value: Any) -> Any:
        if not isinstance(value, np.ndarray) or value.size != 1:
            return value
        self.count += 1
        if self.count in self._plain:
            return value.item()
        self.unused.add(self.count)
        return _Watched(value, self, self.count)


class _Watched(NDArrayOperatorsMixin):
    """One of NumPy's values, which tells its run when an operation is done on it."""

    def __init__(self, value: Any, run: _Run, number: int) -> None:
        self._value, self._run, self._number = value, run, number

    def used(self) -> Any:
        self._run.unused.discard(self._number)
        return self._value

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        options.pop("out", None)
        operands = [x.used() if isinstance(x, _Watched) else x for x in inputs]
        return self._run.numbered(getattr(ufunc, method)(*operands, **options))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.array(self.used(), dtype=dtype)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.used(), name)

    def __getitem__(self, index: Any) -> Any:
        return self.used()[index]

    def __len__(self) -> int:
        return len(self.used())

    def __bool__(self) -> bool:
        return bool(self.used())

    def __index__(self) -> int:
        return operator.index(self.used())

    def __int__(self) -> int:
        return int(self.used().item())

    def __float__(self) -> float:
        return float(self.used().item())
