"""The information that statistics share, from which their correlations across analyses follow."""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any, Self, TypeAlias

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted
from gmtp.common._frames import named_columns
from gmtp.common._frozen import Shell, core_of, wrap
from gmtp.common._types import ByAnalysis, Members, Names, OneOrEach, PerHypothesis

Counts: TypeAlias = tuple[float | None, ...]
#: For each pair of names, in sorted order, its counts. Without counts, the two are independent.
Pairs: TypeAlias = tuple[tuple[tuple[str, str], Counts], ...]
#: For a pair of hypotheses ``i < j``: the information that they share by analysis, or a plain correlation.
Links: TypeAlias = Mapping[tuple[int, int], Counts | float]


class Overlap(Shell[Pairs]):
    """The information that two statistics share at each analysis.

    It stands in place of a correlation in a parametric test of a `GroupSequentialProcedure`, and in planning.
    Two of them are joined with ``|``.

    Parameters
    ----------
    counts : mapping
        From a pair of names to a list with an entry for each analysis, in the unit of their `Looks`. The
        list may end with the last look of either. A longer tuple of names stands for each pair in it.
        A pair that is left out is unknown; 0 is independent.
    of_contrasts : bool, default False
        Whether the counts only stand for correlations: each is one times the root of the product of the two
        amounts of information. They may then be negative, or above either amount, as they can be for pooled
        arms and an active comparator. `Trial.overlap` says so where it must.

    Examples
    --------
    >>> gmtp.Overlap({("H1", "H2"): [80, 160]}) | gmtp.Overlap({("H3", "H4"): 0})
    Overlap({('H1', 'H2'): [80, 160], ('H3', 'H4'): 0})
    """

    of_contrasts: bool = False

    def __init__(self, counts: Mapping[Any, ByAnalysis | int], *, of_contrasts: bool = False) -> None:
        if not isinstance(counts, Mapping):
            raise InputError(
                f"An Overlap needs a mapping from pairs of names to counts, not {brief(counts)}."
            )
        pairs, of_contrasts = [], _checks.as_flag(of_contrasts, "of_contrasts")
        for key, values in counts.items():
            if len(group := _checks.as_group(key, "a pair of the overlap")) < 2:
                raise InputError(f"An overlap is that of two hypotheses, not of {quoted(group)} alone.")
            series = _read_counts(values, f"overlap of {quoted(group)}", may_fall=of_contrasts)
            pairs += [(pair, series) for pair in combinations(sorted(group), 2)]
        self._set(_core=joined_pairs(pairs), of_contrasts=of_contrasts)

    @classmethod
    def nested(cls, counts: PerHypothesis[ByAnalysis]) -> Self:
        """For one comparison in populations of which each contains all smaller ones.

        Parameters
        ----------
        counts : mapping or frame
            The events or patients of each hypothesis, by analysis.

        Examples
        --------
        >>> gmtp.Overlap.nested({"all": [225, 450], "subgroup": [100, 200]})
        Overlap({('all', 'subgroup'): [100, 200]})
        """
        by_name: Any = counts
        if _checks.is_frame(counts):
            frame = named_columns(counts, "counts")
            _checks.check_distinct(frame.columns, "the counts")
            by_name = dict(frame.items())
        names, items = _checks.named_items(by_name, None, "counts")
        series = [_read_counts(item, f"count of {name!r}") for name, item in zip(names, items, strict=True)]
        pairs = {}
        for (a, first), (b, second) in combinations(zip(names, series, strict=True), 2):
            both = [
                (k, x, y)
                for k, (x, y) in enumerate(zip(first, second, strict=False))
                if x is not None and y is not None
            ]
            sides = [(k, x > y) for k, x, y in both if x != y]
            if reversals := [k for k, side in sides if side != sides[0][1]]:
                raise InputError(
                    f"{a!r} and {b!r} are not nested: at analysis {reversals[0] + 1} the other is the larger."
                )
            if not both:
                raise InputError(
                    f"Which of {a!r} and {b!r} is the smaller? Give both counts at one analysis."
                )
            pairs[a, b] = second if sides and sides[0][1] else first
        return cls(pairs)

    @classmethod
    def shared_control(cls, names: Members, control: ByAnalysis, *, allocation: OneOrEach[float]) -> Self:
        """For several arms that are each compared with one control.

        With a margin on rates or survival it can overstate the correlation. Then use `Trial.overlap`.

        Parameters
        ----------
        names : sequence of str
            The hypotheses. The information of each counts its arm and the control together.
        control : sequence of float
            The events or patients of the control, by analysis.
        allocation : float, or one for each
            The patients of an arm for each patient of the control. The overlap is the control's count times
            ``sqrt(r_i * r_j)``: the count alone would overstate the correlation where the control is larger.

        Examples
        --------
        >>> gmtp.Overlap.shared_control(["low", "high"], [85, 170], allocation=1)
        Overlap({('high', 'low'): [85, 170]})
        """
        group, counts = _checks.as_names(names), _read_counts(control, "count of the control")
        ratios = _checks.as_vector(allocation, group, "allocation", shared=True)
        _checks.require(ratios > 0, ratios, group, "allocation", "be above 0")
        return cls(
            {
                (a, b): [x * math.sqrt(r * s) if x else x for x in counts]
                for (a, r), (b, s) in combinations(zip(group, ratios, strict=True), 2)
            }
        )

    @property
    def counts(self) -> dict[tuple[str, str], list[float | None] | int]:
        """The counts of each pair, by analysis; or 0 for an independent pair."""
        return {
            pair: [int(x) if x is not None and x.is_integer() else x for x in series] or 0
            for pair, series in self._core
        }

    def __or__(self, other: "Overlap") -> "Overlap":
        if not isinstance(other, Overlap):
            return NotImplemented
        pairs = joined_pairs([*self._core, *core_of(other)])
        return wrap(Overlap, pairs, of_contrasts=self.of_contrasts or other.of_contrasts)

    def _key(self) -> object:
        return self._core, self.of_contrasts

    def __repr__(self) -> str:
        return f"Overlap({self.counts!r}{', of_contrasts=True' if self.of_contrasts else ''})"


def links_of(overlap: Overlap, names: Names) -> dict[tuple[int, int], Counts | float]:
    """The shared counts of each pair of hypotheses, by their indices; 0 for an independent pair."""
    places = ((sorted(_checks.indices_of(pair, names, "the overlap")), x) for pair, x in core_of(overlap))
    return {(i, j): counts or 0.0 for (i, j), counts in places}


def _read_counts(values: Any, what: str, *, may_fall: bool = False) -> Counts:
    """Counts by analysis, checked never to fall. The number 0, for independence, gives none."""
    if _checks.is_scalar(values) and values == 0:
        return ()
    counts, before = _checks.by_analysis(values, what), 0.0
    if all(x is None for x in counts):
        raise InputError(f"The {what} has no number. Give one for each analysis, or 0 for independence.")
    for k, x in enumerate(counts):
        if x is not None and x < before and not may_fall:
            advice = " If it stands for a negative correlation, give of_contrasts=True." if x < 0 else ""
            raise InputError(
                f"The {what} at analysis {k + 1} is {x:g}. It cannot fall below {before:g}.{advice}"
            )
        before = x or before
    return counts


def joined_pairs(pairs: Iterable[Any]) -> Pairs:
    joined: dict[tuple[str, str], Counts] = {}
    for pair, counts in pairs:
        if joined.setdefault(pair, counts) != counts:
            raise InputError(f"The overlap of {quoted(pair)} is given twice, with different counts.")
    return tuple(sorted(joined.items()))
