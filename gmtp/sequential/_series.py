"""Values by hypothesis and analysis on their way in: lists, arrays and pandas objects."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any, Protocol, TypeAlias

from numpy.typing import NDArray

from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted, warn
from gmtp.common._types import ByAnalysis, Names
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._design import Design
from gmtp.procedure._estimates_input import as_p_values
from gmtp.sequential._plan import Series


class Frame(Protocol):
    """A pandas frame, for type checkers, whether or not pandas is installed."""

    @property
    def iloc(self) -> Any: ...


# A dict is an Iterable too. Beside Mapping that would make mypy refuse {"A": [None, 0.01], "B": [0.2]}.
_OfOne: TypeAlias = ByAnalysis | float | None
#: For each hypothesis, a list by analysis, or one number for the first analysis.
ByLook: TypeAlias = Mapping[str, _OfOne] | Sequence[_OfOne] | NDArray[Any] | Frame
_ResultsOfOne: TypeAlias = Iterable[float | StatedEstimate | None] | float | StatedEstimate | None
#: The same for p-values, of which any may be an estimate.
ResultsByLook: TypeAlias = Mapping[str, _ResultsOfOne] | Sequence[_ResultsOfOne] | NDArray[Any] | Frame
_DirectionsOfOne: TypeAlias = bool | Sequence[bool | None] | NDArray[Any] | None
#: Whether results favour the treatment: for all, or for each hypothesis, and there perhaps by analysis.
Directions: TypeAlias = bool | Mapping[str, _DirectionsOfOne] | Sequence[_DirectionsOfOne] | NDArray[Any]
#: The numbers of analyses, from 1: for all hypotheses, or by name.
Skipped: TypeAlias = int | Sequence[int] | Set[int] | NDArray[Any] | Mapping[str, int | Iterable[int]]
#: The hypotheses whose last look is the present analysis; or by name, the analysis that was the last.
DeclaredFinal: TypeAlias = bool | str | Iterable[str] | Mapping[str, int]
#: By name, the analysis from 1 after which the arm of a hypothesis was dropped.
Dropped: TypeAlias = Mapping[str, int]


def read_series(values: Any, names: Names, what: str, analyses: int) -> list[Series]:
    """A list by analysis for each hypothesis. One that has had no look yet may be left out."""
    return [
        _checks.by_analysis(by_analysis, f"{what} of {name!r}")
        for name, by_analysis in zip(names, lists_by_hypothesis(values, names, what, analyses), strict=True)
    ]


def read_results(results: Any, design: Design) -> tuple[list[Series], GivenEstimates]:
    """The p-values of each hypothesis by analysis, and the estimates that stood in for any of them."""
    names = design.names
    lists = [
        _checks.as_list(given, f"The p-value of {name!r}, by analysis,")
        for name, given in zip(
            names, lists_by_hypothesis(results, names, "p-value", design.count), strict=True
        )
    ]
    return read_series(as_p_values(lists, design), names, "p-value", design.count), GivenEstimates.among(
        lists
    )


def lists_by_hypothesis(values: Any, names: Names, what: str, analyses: int) -> list[Any]:
    """A list for each hypothesis, with unchecked entries. A lone value is that of the first analysis."""
    if _checks.is_frame(values):
        values = _frame_by_name(values, names, what)
    if _checks.is_named(values):
        _checks.check_distinct(values.keys(), f"the {what}")
        _checks.check_known(values.keys(), names, f"the {what}")
        values = [values.get(name) for name in names]
    lists = []
    for name, by_analysis in zip(
        names, _checks.per_hypothesis(values, names, f"lists of {what}"), strict=True
    ):
        if by_analysis is None:
            by_analysis = []
        elif _checks.is_scalar(by_analysis) or isinstance(by_analysis, StatedEstimate):
            by_analysis = [by_analysis]
        elif hasattr(by_analysis, "iloc") and by_analysis.ndim == 1:
            _check_index(by_analysis.index, f"the {what} of {name!r}", analyses)
        lists.append(by_analysis)
    return lists


def _frame_by_name(frame: Any, names: Names, what: str) -> dict[str, Any]:
    """The series of each hypothesis, whether the frame has them in its rows or its columns."""
    in_rows, in_columns = (any(label in names for label in axis) for axis in (frame.index, frame.columns))
    if in_rows == in_columns:
        raise InputError(
            f"In the frame of the {what}, either the rows or the columns must be labelled with the "
            f"hypotheses ({quoted(names)}), and the others numbered by analysis."
        )
    frame = frame if in_columns else frame.T
    _checks.check_distinct(frame.columns, f"the {what}")
    _check_numbered(frame.index, f"the frame of the {what}")
    return dict(frame.items())


def _check_index(index: Any, what: str, analyses: int) -> None:
    """An index without a name may number the analyses, or the rows of some larger table."""
    if index.name or not all(isinstance(label, Integral) for label in index):
        _check_numbered(index, what)
    elif not _are_in_order(index) and all(1 <= label <= analyses for label in index):
        warn(
            [
                f"The Series of {what} has the index {list(map(int, index))}, but is read in order, from "
                "analysis 1. Give a list, with None where there is no look."
            ]
        )


def _check_numbered(labels: Iterable[Any], what: str) -> None:
    """Values count by their place, so labels that say otherwise are refused."""
    if not _are_in_order(labels):
        raise InputError(
            f"The analyses of {what} are labelled {quoted(map(str, labels))}. Number them 1, 2, ... in "
            "order, with NaN where there is no look."
        )


def _are_in_order(labels: Iterable[Any]) -> bool:
    """Whether labels count up from 0 or 1, as do 1, 2, 3 or "IA1", "IA2"."""
    parts = [re.fullmatch(r"(\D*)(\d+)(?:\.0)?", str(label)) for label in labels]
    numbers = [int(part[2]) for part in parts if part]
    if len(parts) == 1 and not numbers:
        return True
    is_counted = numbers in (list(range(len(parts))), list(range(1, len(parts) + 1)))
    return is_counted and len({part[1] for part in parts if part}) <= 1
