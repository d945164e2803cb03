"""Success criteria: users' functions of the rejections."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from gmtp.common._errors import InputError, brief
from gmtp.common._types import Flags, Names, Vector
from gmtp.planning._plain_booleans import PlainBooleanCheck
from gmtp.planning._rejections import AllTrials, ByName, as_decision
from gmtp.planning._rejections import Criterion as Criterion

Success: TypeAlias = Mapping[str, Criterion] | Criterion | None


class CheckedCriterion:
    """A criterion with its label, which gives its value in each of many trials or is refused."""

    def __init__(self, label: str, criterion: Criterion, names: Names) -> None:
        self._label, self._criterion, self._names = label, criterion, names
        self._plain_booleans = PlainBooleanCheck(criterion, names)

    def evaluate(self, rejected: Flags, skips_interims: bool = False) -> Vector:
        """``rejected`` is trials by analyses by hypotheses. ``skips_interims`` is as for `ByName`."""
        rejected = rejected.reshape(len(rejected), -1)

        def on(decisions: Iterable[Any]) -> Any:
            return self._criterion(ByName(self._names, list(decisions), skips_interims))

        def alone(row: Flags) -> float:
            try:
                value = on(map(as_decision, row))
            except (TypeError, ValueError, IndexError):  # It may be written for columns, as with axis=1.
                value = on(as_decision(row[:, None]))
            if (numbers := self._as_numbers(value)).size != 1:
                raise InputError(f"The success criterion {self._label!r} must give one value for each trial.")
            return numbers.item()

        try:
            together = on(map(AllTrials, rejected.T))
        except Exception:  # An error that is not about `AllTrials` comes again below.
            together = None
        # The first row guards against a criterion that asks what type it was given, or catches the refusal.
        if isinstance(together, AllTrials) and self._as_numbers(together.values)[0] == alone(rejected[0]):
            values, branches = self._as_numbers(together.values), False
        else:
            values, branches = np.array([alone(row) for row in rejected]), True
        if not self._plain_booleans.passes(rejected, values, branches):
            raise InputError(
                f"The success criterion {self._label!r} gives another answer when the rejections are plain "
                "Python booleans. It may compare with 'is True' or 'is False', which never holds for NumPy's "
                f"booleans. Write r[{self._names[0]!r}] or ~r[{self._names[0]!r}]."
            )
        return values

    def _as_numbers(self, value: Any) -> Vector:
        if np.asarray(value).dtype.kind not in "biuf" or not np.isfinite(np.asarray(value)).all():
            raise InputError(
                f"The success criterion {self._label!r} must give booleans or finite numbers, not "
                f"{brief(value)}."
            )
        return np.asarray(value, dtype=float)


def read_criteria(success: Any, names: Names) -> dict[str, CheckedCriterion]:
    """The checked success criteria by name. A lone function is named "success" here."""
    if success is None:
        return {}
    criteria = {"success": success} if callable(success) else success
    if not isinstance(criteria, Mapping):
        raise InputError(f"success must map names to functions of the rejections, not be {brief(success)}.")
    for label, criterion in criteria.items():
        if not isinstance(label, str) or not callable(criterion):
            raise InputError(
                f"The success criterion {brief(label)} is {brief(criterion)}. It needs a name as text and a "
                f"function, such as lambda r: r[{names[0]!r}]."
            )
    return {label: CheckedCriterion(label, criterion, names) for label, criterion in criteria.items()}
