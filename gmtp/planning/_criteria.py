"""Success criteria: users' functions of the rejections."""

import operator
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeAlias

import numpy as np

from gmtp.common._errors import InputError, brief, quoted
from gmtp.common._types import Flags, Names, Vector

Criterion: TypeAlias = Callable[[Mapping[str, Any]], Any]
Success: TypeAlias = Mapping[str, Criterion] | Criterion | None


class _Rejections(np.ndarray[Any, Any]):
    """Booleans that count when they are added, as Python's do. NumPy's own would give their "or"."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(x) for x in inputs]
        if ufunc in (np.add, np.subtract, np.negative):
            plain = [x.astype(int) if x.dtype == bool else x for x in plain]
        options.pop("out", None)  # `a += b` then binds a to a new array, and the decisions stay whole.
        result = getattr(ufunc, method)(*plain, **options)
        return result if isinstance(result, tuple) else np.asarray(result).view(_Rejections)

    def __index__(self) -> int:
        return operator.index(self.item())


class _ByName(dict[str, Any]):
    def __missing__(self, name: object) -> NoReturn:
        raise InputError(
            f"Unknown hypothesis {brief(name)} in a success criterion. The names are {quoted(self)}."
        )


def read_criteria(success: Any, names: Names) -> dict[str, Criterion]:
    criteria = {} if success is None else {"success": success} if callable(success) else success
    if not isinstance(criteria, Mapping):
        raise InputError(f"success must map names to functions of the rejections, not be {brief(success)}.")
    for label, criterion in criteria.items():
        if not isinstance(label, str) or not callable(criterion):
            raise InputError(
                f"The success criterion {brief(label)} is {brief(criterion)}. It needs a name as text and a "
                f"function, such as lambda r: r[{names[0]!r}]."
            )
    return dict(criteria)


def evaluate(label: str, criterion: Criterion, rejected: Flags, names: Names) -> Vector:
    """The value for each row of decisions. A criterion that uses `and` or `if` gets one row at a time."""

    def on(rows: Flags) -> Any:
        columns = (np.array(column).view(_Rejections) for column in rows.T)
        found = criterion(_ByName(zip(names, columns, strict=True)))
        if np.asarray(found).dtype.kind not in "biuf" or not np.isfinite(np.asarray(found)).all():
            raise InputError(
                f"The success criterion {label!r} must give booleans or finite numbers, not {brief(found)}."
            )
        return np.asarray(found, dtype=float)

    try:
        values = on(rejected)
        if values.shape == (len(rejected),):
            return values
    except InputError:
        raise
    except (ValueError, TypeError):
        pass  # An error that is not about arrays comes again below.
    singles = [on(row) for row in rejected]
    if any(value.size != 1 for value in singles):
        raise InputError(f"The success criterion {label!r} must give one value for each trial.")
    return np.array([value.item() for value in singles])
