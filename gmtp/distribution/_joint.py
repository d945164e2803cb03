"""What is known of the joint distribution of the test statistics."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, quoted
from gmtp.common._frames import labelled_items
from gmtp.common._frozen import Shell
from gmtp.common._types import Indices, Matrix, Names, PerHypothesis, Share, Vector
from gmtp.display._format import decimal
from gmtp.distribution import _correlation
from gmtp.distribution._overlap import Overlap
from gmtp.numerics._union import Subset

#: One number for all pairs; a matrix with `None` or ``nan`` where unknown; or a mapping from tuples of names
#: to one of these. A checker finds no common type for rows or values that mix these, so they are left open.
Correlation: TypeAlias = Share | Iterable[Any] | Mapping[Any, Any]
Degrees: TypeAlias = float | tuple[tuple[Names, float | None], ...] | None

#: More correlations than this are given in words only by their range.
_MOST_PAIRS = 3


@dataclass(frozen=True)
class Joint:
    """The checked arguments of a `JointDistribution`, before the hypotheses are known."""

    entries: tuple[_correlation.Entry, ...]
    df: Degrees
    two_sided: bool

    def matrix(self, names: Names) -> Matrix:
        return _correlation.spread(self.entries, names)

    def subsets(self, names: Names) -> list[Subset]:
        """The blocks of hypotheses within which all correlations are known."""
        matrix, degrees = self.matrix(names), spread_degrees(self.df, names)
        return [
            Subset(at, matrix[np.ix_(at, at)], _shared_degrees(degrees, at, names), self.two_sided)
            for at in _correlation.subsets_of(matrix, names)
        ]


class JointDistribution(Shell[Joint]):
    """The joint null distribution of the test statistics, known in full or in subsets.

    Parameters
    ----------
    correlation : number, matrix or mapping
        One number for all pairs; or a matrix in the order of the hypotheses, with ``nan`` or ``None``
        where unknown; or a mapping from a tuple of names to a number or a matrix. The known entries must
        form complete blocks, the *subsets*. Negative and perfect correlations are legal.
    df : number or mapping, optional
        Degrees of freedom, at least 1, for t statistics that share one variance estimate in each subset.
        A mapping from tuples of names gives each subset its own; subsets left out are normal.
    two_sided : bool, default False
        Whether the p-values are two-sided.

    Examples
    --------
    >>> gmtp.JointDistribution({("H1", "H2", "H3"): 0.5}, df=12)
    JointDistribution({('H1', 'H2', 'H3'): 0.5}, df=12.0)
    """

    def __init__(
        self,
        correlation: Correlation,
        df: float | Mapping[Any, float | None] | None = None,
        two_sided: bool = False,
    ) -> None:
        entries, degrees = _correlation.freeze(correlation), freeze_degrees(df)
        self._set(_core=Joint(entries, degrees, _checks.as_flag(two_sided, "two_sided")))

    @property
    def correlation(self) -> _correlation.Values | dict[Names, _correlation.Values]:
        """The correlation as it was given, with matrices as nested tuples."""
        entries = self._core.entries
        if entries and not entries[0][0]:
            return entries[0][1]
        return {group: values for group, values in entries if group}

    @property
    def df(self) -> float | dict[Names, float | None] | None:
        """The degrees of freedom; `None` for normal statistics."""
        return dict(self._core.df) if isinstance(self._core.df, tuple) else self._core.df

    @property
    def two_sided(self) -> bool:
        """Whether the p-values are two-sided."""
        return self._core.two_sided

    def union_probability(self, levels: PerHypothesis[float]) -> float:
        """The chance under the null that some p-value is at or below its level.

        Between subsets, where the distribution is unknown, chances are added, as in equation (5).

        Parameters
        ----------
        levels : mapping or sequence

        Returns
        -------
        float

        Examples
        --------
        >>> round(gmtp.JointDistribution(0.5).union_probability([0.0125, 0.0125]), 6)
        0.023237
        """
        names, items = _checks.named_items(levels, None, "levels")
        row = _checks.as_probabilities(items, names, "level")[None]
        return min(1.0, sum(float(s.union(row[:, s.indices]).values[0]) for s in self._core.subsets(names)))

    def _key(self) -> object:
        return self._core

    def __repr__(self) -> str:
        options = f", df={self.df!r}" if self._core.df else ""
        if self.two_sided:
            options += ", two_sided=True"
        return f"JointDistribution({self.correlation!r}{options})"


def as_joint(joint: Any) -> JointDistribution:
    if isinstance(joint, Overlap):
        raise InputError(
            "An Overlap needs the information of each hypothesis, which only a GroupSequentialProcedure has. "
            "Use one, or give a correlation."
        )
    return joint if isinstance(joint, JointDistribution) else JointDistribution(joint)


def as_degrees(df: Any, what: str = "df") -> float | None:
    value = math.inf if df is None else _checks.as_float(df, what, infinite=True)
    if value < 1:
        raise InputError(f"{what} is {value:g}. Degrees of freedom must be at least 1.")
    return None if value == math.inf else value


def freeze_degrees(df: Any) -> Degrees:
    """The checked ``df``: one number, or one for each group of names; `None` for normal statistics."""
    if not _checks.is_labelled(df):
        return as_degrees(df)
    items = labelled_items(df, None, "degrees of freedom") if _checks.is_frame(df) else df.items()
    groups = [(_checks.as_group(key, "a group of df"), value) for key, value in items]
    _checks.check_distinct((name for group, _ in groups for name in group), "df")
    return tuple((group, as_degrees(value, f"df of {quoted(group)}")) for group, value in groups) or None


def spread_degrees(df: Degrees, names: Names) -> Vector:
    """The degrees of freedom of each hypothesis; infinite for a normal statistic."""
    degrees = np.full(len(names), np.inf)
    for group, value in df if isinstance(df, tuple) else [(names, df)]:
        degrees[_checks.indices_of(group, names, "df")] = value or np.inf
    return degrees


def _shared_degrees(degrees: Vector, at: Indices, names: Names) -> float | None:
    """The degrees of freedom of one subset; refused if its members differ in them."""
    if (degrees[at] != degrees[at[0]]).any():
        raise InputError(
            f"{quoted(names[j] for j in at)} form one subset, so they need the same df, "
            f"but have {listed(f'{df:g}' for df in degrees[at])}."
        )
    return as_degrees(degrees[at[0]])


def describe(subsets: Iterable[Subset], names: Names) -> list[str]:
    """The assumptions about the subsets, in sentences."""
    lines, alone = [], []
    for subset in subsets:
        members = [names[j] for j in subset.indices]
        if len(members) == 1:
            alone += members
            continue
        kind = "normal" if subset.df is None else f"t with {subset.df:g} degrees of freedom"
        sides = "two-sided" if subset.two_sided else "one-sided"
        words = describe_correlation(subset.correlation, members)
        lines.append(f"The {sides} statistics of {listed(members, 40)} are jointly {kind}, with {words}.")
    if alone or len(lines) > 1:
        pairs = "other pairs of test statistics" if lines else "the test statistics"
        lines.append(f"The test is valid under any correlation between {pairs}.")
    return lines


def describe_correlation(matrix: Matrix, names: list[str] | Names) -> str:
    rows, columns = np.triu_indices(len(names), 1)
    values = matrix[rows, columns]
    if len(values) == 0 or np.ptp(values) < 1e-12:
        return f"correlation {decimal(values[0] if len(values) else 0, 6)}"
    if np.count_nonzero(values) > _MOST_PAIRS:
        return f"correlations from {decimal(values.min(), 6)} to {decimal(values.max(), 6)}"
    pairs = [
        f"{decimal(r, 6)} ({names[i]}, {names[j]})"
        for i, j, r in zip(rows, columns, values, strict=True)
        if r
    ]
    if len(pairs) < len(values):
        pairs.append("0 elsewhere")
    return f"correlations {listed(pairs)}"
