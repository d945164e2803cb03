"""The closed test procedure."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._boundary import reaches
from gmtp.common._errors import InputError, brief
from gmtp.common._types import Flags, Matrix, PerHypothesis, Vector
from gmtp.display._format import as_level, beside
from gmtp.display._table import Column, Table
from gmtp.distribution._estimate import Effort
from gmtp.intersection._base import IntersectionTest, as_test, refuse_rows
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._rule import Rule
from gmtp.procedure import _consonance, _shortcut
from gmtp.procedure._base import Procedure
from gmtp.procedure._closure import closure
from gmtp.procedure._consonance import Consonance
from gmtp.procedure._deciders import Decider, ShortcutDecider, TableDecider
from gmtp.procedure._result import Result
from gmtp.weighting._base import BaseGraph
from gmtp.weighting._intersections import label, members_of
from gmtp.weighting._scheme import WeightingScheme, intersection_table

_BONFERRONI = Bonferroni()
_MAX_TABULATED = 16  # hypotheses for which a proved shortcut still pays for a table of all levels


class ClosedProcedure(Procedure):
    """The closed test: a hypothesis is rejected if every intersection that holds it is.

    Parameters
    ----------
    graph_or_scheme : Graph, EntangledGraph or WeightingScheme
    test : IntersectionTest, default Bonferroni()
    alpha : float, default 0.025
        The familywise error rate.

    Attributes
    ----------
    names : tuple of str
    alpha : float

    Examples
    --------
    >>> test = gmtp.SubsetParametric({("H1", "H2", "H3"): 0.5})
    >>> procedure = gmtp.ClosedProcedure(gmtp.examples.bauer(), test, alpha=0.025)
    >>> procedure.test([0.009, 0.011, 0.009, 0.013, 0.016, 0.004]).rejected
    ('H1',)
    """

    def __init__(
        self,
        graph_or_scheme: BaseGraph | WeightingScheme,
        test: IntersectionTest = _BONFERRONI,
        alpha: float = 0.025,
    ) -> None:
        scheme = (
            graph_or_scheme.weighting_scheme() if isinstance(graph_or_scheme, BaseGraph) else graph_or_scheme
        )
        if not isinstance(scheme, WeightingScheme):
            raise InputError(
                f"A Graph, an EntangledGraph or a WeightingScheme is needed, not {brief(scheme)}."
            )
        self._set(names=scheme.names, _scheme=scheme, _test=as_test(test), alpha=_checks.as_alpha(alpha))
        for numbers, weights in scheme._blocks() if self._rule.may_refuse else ():
            refuse_rows(self._rule, weights, members_of(numbers, len(self.names)), self.names)

    @property
    def graph(self) -> BaseGraph | None:
        """The graph; `None` for a scheme that is not a graph's own."""
        return self._own_graph()

    @property
    def scheme(self) -> WeightingScheme:
        """The weighting scheme."""
        return self._scheme

    @property
    def intersection_test(self) -> IntersectionTest:
        """The test of each intersection."""
        return self._test

    @cached_property
    def consonance(self) -> Consonance:
        """Whether condition (8) holds, with ``holds``, ``reason`` and ``counterexample``.

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.examples.bauer()).consonance.holds
        True
        """
        return self._proof or _consonance.checked(self._scheme, self._rule, self.alpha)

    def test(self, p: PerHypothesis, method: str = "auto") -> Result:
        """Test the hypotheses.

        Parameters
        ----------
        p : mapping or sequence
            The unadjusted p-values.
        method : {"auto", "closure", "shortcut"}
            "auto" takes the shortcut whenever it is valid. "shortcut" is refused where it is not.

        Returns
        -------
        Result

        Examples
        --------
        >>> result = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test({"H1": 0.01, "H2": 0.04})
        >>> result.rejected, result.method
        (('H1',), 'shortcut')
        """
        _checks.check_choice(method, ("auto", "closure", "shortcut"), "The method")
        values = _checks.as_probabilities(p, self.names)
        problem = self._scheme, self._rule, values, self.alpha
        if method != "closure" and self._proof:
            maxima, path = _shortcut.adjust(*problem)
            return Result._of(self, values, maxima.estimate, maxima.attained, path, self._proof.reason)
        if method == "shortcut" and not self.consonance.holds:
            raise InputError(f"The shortcut is not valid here. {self.consonance.reason} Use method='auto'.")
        maxima, order = closure(*problem), None
        reason = "The closure was asked for." if method == "closure" else self.consonance.reason
        if method != "closure" and self.consonance.holds:
            order = _shortcut.reject(*problem)
            if sorted(order) != np.flatnonzero(reaches(maxima.estimate.values, self.alpha)).tolist():
                order, reason = (
                    None,
                    "Condition (8) holds too narrowly for these p-values, so the closure decides.",
                )
        return Result._of(self, values, maxima.estimate, maxima.attained, order, reason)

    def levels_table(self) -> Table:
        """The local levels of all intersections.

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).levels_table()
        Local levels at alpha = 0.025
        intersection         H1       H2
        --------------  -------  -------
        H1, H2          0.01250  0.01250
        H1              0.02500
        H2                       0.02500
        """
        self._check_has_levels()
        columns = [Column(name, as_level) for name in self.names]
        return intersection_table(
            f"Local levels at alpha = {self.alpha:g}", self._scheme, columns, self._levels
        )

    def p_values_table(self, p: PerHypothesis) -> Table:
        """The p-values of all intersections, and whether each is rejected.

        Examples
        --------
        >>> list(gmtp.ClosedProcedure(gmtp.catalog.holm(2)).p_values_table([0.01, 0.04]))
        [('H1, H2', 0.02, True), ('H1', 0.01, True), ('H2', 0.04, False)]
        """
        rows = partial(self._p_value_rows, _checks.as_probabilities(p, self.names))
        columns = [
            Column("intersection"),
            Column("p-value", partial(beside, alpha=self.alpha)),
            Column("rejected"),
        ]
        return Table(f"Intersections at alpha = {self.alpha:g}", columns, rows, 2 ** len(self.names) - 1)

    def _p_value_rows(self, p: Vector, start: int, stop: int) -> list[tuple[Any, ...]]:
        members, weights = self._scheme._slice(start, stop)
        values = self._rule.settled_p_values(p, weights, self.alpha).values.tolist()
        return [
            (label(row, self.names), x, reaches(x, self.alpha))
            for row, x in zip(members, values, strict=True)
        ]

    @cached_property
    def _rule(self) -> Rule:
        return self._test._bind(self.names)

    @cached_property
    def _proof(self) -> Consonance | None:
        return _consonance.proved(self._scheme, self._rule)

    @cached_property
    def _table_decider(self) -> Decider:
        return TableDecider(self._scheme, self._rule, self.alpha)

    def _decider(self, trials: int) -> Decider:
        m = len(self.names)
        if self._proof and (m > _MAX_TABULATED or 2**m > 8 * trials):
            return ShortcutDecider(self._scheme, self._rule, self.alpha)
        return self._table_decider

    def _findings(self) -> list[str]:
        """What a reviewer of the design should know, in sentences."""
        graph = self._own_graph()
        review = graph.review() if graph else None
        lines = list(review.findings or [repr(review)]) if review else []
        for condition in ("valid", "exhaustive", "monotone"):
            example = self._scheme.counterexample(condition)
            lines.append(
                f"The scheme is not {condition}. {example}" if example else f"The scheme is {condition}."
            )
        return [*lines, self.consonance.reason]

    def _check_has_levels(self) -> None:
        if not self._rule.has_levels:
            raise InputError(
                f"This {self._test._title()} has no local levels: it does not compare each p-value with "
                "a level of its own. The local weights and the intersections' p-values are on offer."
            )

    def _constants(self, weights: Matrix) -> Matrix:
        self._check_has_levels()
        return self._rule.constants(weights, self.alpha, Effort.REFINED).values

    def _levels_for_bounds(self, p: Vector) -> tuple[Vector, Flags]:
        if not (self._rule.levels_are_weights and self._proof):
            cause = (
                "the scheme is not monotone"
                if self._rule.levels_are_weights
                else f"it uses the {self._test._title()}"
            )
            raise InputError(
                f"No confidence bounds that agree with this procedure are on offer, since {cause}. "
                "They exist for Bonferroni on a graph, and for SingleStepDunnett."
            )
        rejected = self.test(p)._flags
        return self._levels(self._weights_in(rejected if rejected.all() else ~rejected))[0], rejected

    def _title(self) -> str:
        return f"Closed procedure with the {self._test._title()}, alpha = {self.alpha:g}"
