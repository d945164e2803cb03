"""The weighting scheme: local weights for every intersection."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from gmtp.common import _checks, _intersections
from gmtp.common._errors import InputError, brief, listed, quoted
from gmtp.common._frozen import Shell, with_core, wrap
from gmtp.common._types import Matrix, Members, Names, PerHypothesis, Share
from gmtp.display._format import share
from gmtp.display._table import Tabular
from gmtp.display._table_data import TableData
from gmtp.weighting import _graph_input
from gmtp.weighting._local_weights import ProportionalWeights, TableWeights
from gmtp.weighting._properties import Counterexample
from gmtp.weighting._scheme_tables import scheme_table
from gmtp.weighting._scheme_weights import Weights

if TYPE_CHECKING:
    from gmtp.weighting._base_graph import BaseGraph


class WeightingScheme(Shell[Weights], Tabular):
    """The local weights ``w_j(J)`` of every intersection ``J``.

    It comes from `Graph.weighting_scheme`, `proportional` or `from_table`. It enumerates the
    intersections only where it must, and then for at most 22 hypotheses.

    Examples
    --------
    >>> scheme = gmtp.examples.bauer().weighting_scheme()
    >>> scheme["H2", "H3", "H4"]
    {'H2': 0.4, 'H3': 0.2, 'H4': 0.4}
    >>> scheme.is_exhaustive, scheme.is_monotone
    (True, True)
    """

    #: The graph that it came from, if any.
    _graph: "BaseGraph | None" = None

    def __init__(self, *_: object) -> None:
        raise TypeError("Use Graph.weighting_scheme(), WeightingScheme.proportional() or .from_table().")

    @property
    def names(self) -> Names:
        """The hypotheses, in order."""
        return self._core.names

    @classmethod
    def proportional(cls, weights: PerHypothesis[Share], names: Members | None = None) -> "WeightingScheme":
        """The scheme ``w_j(J) = w_j / sum(w_k, k in J)`` of Holm's and Xie's procedures.

        Parameters
        ----------
        weights : mapping or sequence
            Only their ratios matter.
        names : sequence of str, optional

        Examples
        --------
        >>> gmtp.WeightingScheme.proportional([0.5, 0.25, 0.25])["H2", "H3"]
        {'H2': 0.5, 'H3': 0.5}
        """
        checked, items = _checks.named_items(weights, names, "weights")
        values = np.array(
            [_checks.as_real(x, f"The weight of {n!r}") for n, x in zip(checked, items, strict=True)]
        )
        _checks.require(
            values >= -_checks.RESIDUE * values.max(), values, checked, "weight", "not be negative"
        )
        values = np.maximum(values, 0)
        if not 0 < sum(values.tolist()) < np.inf:
            raise InputError(f"Proportional weights need a positive sum, not {sum(values.tolist())}.")
        return wrap(cls, Weights(checked, ProportionalWeights(values)))

    @classmethod
    def from_table(cls, table: Mapping[Any, Any], names: Members | None = None) -> "WeightingScheme":
        """A scheme given in full, such as one that no graph gives.

        Parameters
        ----------
        table : mapping
            From the members of each of the ``2^m - 1`` intersections to their weights: by name, or as
            a sequence in the order of the members.
        names : sequence of str, optional
            The order of the hypotheses. By default, that of the largest intersection.

        Examples
        --------
        >>> table = {("A", "B"): [0.5, 0.5], ("A",): [0.75], ("B",): [1]}
        >>> gmtp.WeightingScheme.from_table(table).is_exhaustive
        False
        """
        if not isinstance(table, Mapping) or not table:
            raise InputError(f"The table must map intersections to their weights, not be {brief(table)}.")
        groups = [_checks.as_group(key, "an intersection of the table") for key in table]
        seen = dict.fromkeys(name for group in [max(groups, key=len), *groups] for name in group)
        checked = _checks.as_names(list(seen) if names is None else names)
        m = len(checked)
        _intersections.check_enumerable(m)
        rows: dict[int, tuple[list[int], list[float]]] = {}
        for (key, weights), group in zip(table.items(), groups, strict=True):
            at = _checks.indices_of(group, checked, "the table")
            number = 2**m - 1 - sum(1 << (m - 1 - j) for j in at)
            if number in rows:
                raise InputError(f"The intersection of {quoted(group)} is repeated in the table.")
            if isinstance(key, frozenset) and len(key) > 1 and not _checks.is_labelled(weights):
                raise InputError(f"The set {quoted(group)} has no order. Give its weights by name.")
            rows[number] = at, _row_of_table(weights, group)
        if len(rows) < 2**m - 1:
            gap = np.array([next(number for number in range(2**m) if number not in rows)])
            members = _checks.names_in(_intersections.members_of(gap, m)[0], checked)
            raise InputError(
                f"The intersection of {quoted(members)} is missing from the table. "
                f"It has {len(rows):,} of the {2**m - 1:,} intersections."
            )
        array = np.zeros((2**m, m))
        for number, (at, values) in rows.items():
            array[number, at] = values
        return wrap(cls, Weights(checked, TableWeights.of(array)))

    def __getitem__(self, members: Members) -> dict[str, float]:
        flags = _checks.as_members(members, self.names)
        row = self._core.of(flags)[0]
        return {self.names[j]: float(row[j]) for j in np.flatnonzero(flags)}

    def __iter__(self) -> Iterator[Names]:
        """The members of each intersection, in the order of `to_array`."""
        m = len(self.names)
        _intersections.check_enumerable(m)
        digits = (f"{number:0{m}b}" for number in range(2**m - 1))
        return (tuple(name for name, d in zip(self.names, row, strict=True) if d == "0") for row in digits)

    def to_array(self) -> Matrix:
        """One row for each intersection and one column for each hypothesis, with 0 outside.

        Rows count down in binary, from all hypotheses to the last alone, as in graphicalMCP. Iterating
        over the scheme gives their members.

        Examples
        --------
        >>> gmtp.catalog.holm(2).weighting_scheme().to_array()
        array([[0.5, 0.5],
               [1. , 0. ],
               [0. , 1. ]])
        """
        return self._core.table()

    @property
    def is_valid(self) -> bool:
        """Whether every intersection has some weight. One that has none is never rejected."""
        return self.counterexample("valid") is None

    @property
    def is_exhaustive(self) -> bool:
        """Whether the weights of every intersection sum to 1."""
        return self.counterexample("exhaustive") is None

    @property
    def is_monotone(self) -> bool:
        """Whether no weight falls when another hypothesis leaves the intersection."""
        return self.counterexample("monotone") is None

    def counterexample(self, condition: Literal["valid", "exhaustive", "monotone"]) -> Counterexample | None:
        """An intersection that shows why a condition fails, or `None` if it holds.

        Parameters
        ----------
        condition : {"valid", "exhaustive", "monotone"}

        Examples
        --------
        >>> print(gmtp.catalog.bonferroni(2).weighting_scheme().counterexample("exhaustive"))
        The weights in the intersection of H1 sum to 0.5, not 1.
        """
        _checks.check_choice(condition, ("valid", "exhaustive", "monotone"), "The condition")
        return self._core.counterexample(condition)

    def normalized(self) -> "WeightingScheme":
        """The scheme in which each intersection's weights are raised in proportion to sum to 1.

        An intersection without weight stays so.

        Examples
        --------
        >>> gmtp.catalog.bonferroni(2).weighting_scheme().normalized()["H1"]
        {'H1': 1.0}
        """
        weights = self._core.normalized()
        return self if weights is self._core else with_core(self, weights)

    def _table_data(self) -> TableData:
        return scheme_table(self._core, "Local weights", share)

    def _key(self) -> object:
        return self._core.key()


def graph_behind(scheme: WeightingScheme) -> "BaseGraph | None":
    """The graph whose own weights these are, or that was normalized to give them."""
    return scheme._graph  # noqa: SLF001


def _row_of_table(weights: Any, group: Names) -> list[float]:
    if len(group) == 1 and _checks.is_scalar(weights):
        weights = [weights]
    try:
        return [float(weight) for weight in _graph_input.read_weights(weights, group).values()]
    except InputError as error:
        raise InputError(f"In the intersection of {listed(group)}: {error}") from None
