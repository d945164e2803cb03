"""What all procedures offer."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, NumericalWarning, brief
from gmtp.common._frozen import Frozen
from gmtp.common._types import Flags, Matrix, Members, Names, PerHypothesis, Vector
from gmtp.display._drawing import Drawing
from gmtp.display._format import as_level, share
from gmtp.display._table import Column, Table, Tabular
from gmtp.intersection._base import IntersectionTest
from gmtp.intersection._rule import Rule
from gmtp.procedure import _bounds
from gmtp.procedure._deciders import Decider
from gmtp.weighting._base import BaseGraph
from gmtp.weighting._graph import Graph
from gmtp.weighting._scheme import WeightingScheme


class Procedure(Frozen, Tabular, ABC):
    names: Names
    alpha: float
    _scheme: WeightingScheme
    _test: IntersectionTest
    #: Whether a rejection can change the levels of the other hypotheses.
    _passes_weight = True
    #: The name and the SHA-256 of the design file that it was loaded from.
    _file: tuple[str, str] | None = None

    @property
    @abstractmethod
    def _rule(self) -> Rule: ...

    @abstractmethod
    def test(self, p: PerHypothesis) -> Any: ...

    @abstractmethod
    def _constants(self, weights: Matrix) -> Matrix: ...

    @abstractmethod
    def _decider(self, trials: int) -> Decider: ...

    @abstractmethod
    def _levels_for_bounds(self, p: Vector) -> tuple[Vector, Flags]:
        """The level at which each bound is taken, and which bounds are at least the null value."""

    @abstractmethod
    def _title(self) -> str: ...

    def decide(self, p: Any) -> Flags:
        """The decisions of `test` for many trials at once.

        Parameters
        ----------
        p : array of shape (n, m)
            A row for each trial. The columns of a pandas frame are matched by name.

        Returns
        -------
        ndarray of bool, shape (n, m)

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).decide([[0.01, 0.02], [0.02, 0.02]])
        array([[ True,  True],
               [False, False]])
        """
        trials = _checks.as_trials(p, self.names)
        rejected, doubts = self._decider(len(trials))(trials)
        if doubts:
            warnings.warn(
                f"In {doubts} of the trials a p-value is closer to its level than the numerical error.",
                NumericalWarning,
                stacklevel=2,
            )
        return rejected

    def local_levels(self, members: Members | None = None) -> dict[str, float]:
        """The local levels ``c * w * alpha`` in an intersection, by default that of all hypotheses.

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.examples.bauer()).local_levels(["H1", "H2"])["H1"]
        0.0125
        """
        flags = self._members(members)
        return self._by_name(self._levels(self._weights_in(flags))[0], flags)

    def constants(self, members: Members | None = None) -> dict[str, float]:
        """The constants ``c`` in an intersection, by default that of all hypotheses.

        Examples
        --------
        >>> round(gmtp.catalog.step_down_dunnett(2).constants()["H1"], 4)
        1.0783
        """
        flags = self._members(members)
        return self._by_name(self._constants(self._weights_in(flags))[0], flags)

    def confidence_bounds(
        self,
        estimates: PerHypothesis,
        standard_errors: Any,
        *,
        df: Any = None,
        alternative: Any = "greater",
        null: Any = 0,
    ) -> _bounds.ConfidenceBounds:
        """Simultaneous bounds that agree with the test, with joint coverage of at least ``1 - alpha``.

        They exist for Bonferroni on a monotone scheme (Strassburger and Bretz 2008) and for
        `SingleStepDunnett`. With two-sided statistics, that gives one end of each two-sided interval.

        Parameters
        ----------
        estimates : mapping or sequence
        standard_errors : number, mapping or sequence
        df : number, mapping or sequence, optional
            Degrees of freedom for t statistics. By default those of the joint distribution, or normal.
        alternative : {"greater", "less"}, or one for each hypothesis
            "greater" gives a lower bound, "less" an upper bound.
        null : number, mapping or sequence, default 0
            The effect at the edge of each null hypothesis.

        Returns
        -------
        dict
            The bounds by name. It also has ``plot()``, for a forest plot, and the exports of a table.

        Examples
        --------
        >>> bounds = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([3.0, 1.0], 1)
        >>> bounds["H1"], round(bounds["H2"], 2)
        (0.0, -0.96)
        """
        effects = _bounds.read_effects(
            self.names, self._test, estimates, standard_errors, df, alternative, null
        )
        return _bounds.ConfidenceBounds(effects, *self._levels_for_bounds(effects.p_values()), self.alpha)

    def _levels(self, weights: Matrix) -> Matrix:
        return self._constants(weights) * weights * self.alpha

    def _levels_in(self, members: Members | None, *, weights_only: bool = False) -> Table:
        """One intersection, with a row for each member."""
        flags = self._members(members)
        weights = self._weights_in(flags)
        values = {Column("weight", share): weights[0]}
        if not weights_only:
            c = self._constants(weights)[0]
            values |= {
                Column("c", "{:.4f}".format): c,
                Column("local level", as_level): c * weights[0] * self.alpha,
            }
        rows = [(self.names[j], *(float(x[j]) for x in values.values())) for j in np.flatnonzero(flags)]
        return Table(f"One intersection at alpha = {self.alpha:g}", [Column("hypothesis"), *values], rows)

    def _weights_in(self, members: Flags) -> Matrix:
        return self._scheme._source.rows(members[None])

    def _members(self, members: Members | None) -> Flags:
        return (
            np.ones(len(self.names), dtype=bool)
            if members is None
            else _checks.as_members(members, self.names)
        )

    def _by_name(self, values: Vector, members: Flags) -> dict[str, float]:
        return {self.names[j]: float(values[j]) for j in np.flatnonzero(members)}

    def _assumptions(self) -> list[str]:
        return self._test._assumptions(self.names)

    def _own_graph(self) -> BaseGraph | None:
        """The graph, if the weights are those that it gives."""
        graph = self._scheme._graph
        return graph if graph is not None and graph._source is self._scheme._source else None

    def _picture(self) -> tuple[BaseGraph, str]:
        """A graph to draw, and what to say where it does not tell the whole story."""
        if self._scheme._graph is None:
            return Graph(
                self._scheme._source.initial(), {}, self.names
            ), "Initial weights; the scheme has no graph"
        return self._scheme._graph, "" if self._own_graph() else "Weights are raised to sum to 1"

    def _drawing(self, alpha: float | None = None, **layout: Any) -> Drawing:
        graph, caveat = self._picture()
        return replace(graph.with_layout(**layout)._drawing(alpha), title=caveat)

    def _table(self) -> Table:
        if graph := self._own_graph():
            table = graph._table()
            return Table(self._title(), table._columns, table._rows, len(table), self._assumptions())
        rows = list(zip(self.names, self._scheme._source.initial().tolist(), strict=True))
        return Table(
            self._title(), [Column("hypothesis"), Column("weight", share)], rows, notes=self._assumptions()
        )

    def _key(self) -> object:
        return self._scheme, self._test, self.alpha


def as_procedure(procedure: Any, what: str = "The procedure") -> Procedure:
    if isinstance(procedure, Procedure):
        return procedure
    if isinstance(procedure, BaseGraph | WeightingScheme):
        kind = type(procedure).__name__
        raise InputError(
            f"{what} is a {kind}, which has no test and no alpha. Wrap it in gmtp.ClosedProcedure."
        )
    raise InputError(f"{what} is {brief(procedure)}. It must be a ClosedProcedure or a SingleStepDunnett.")
