"""The outcome of a test."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._boundary import reaches
from gmtp.common._errors import InputError, NumericalWarning, listed
from gmtp.common._frozen import Frozen
from gmtp.common._types import Flags, Names, Vector
from gmtp.display import _diagram
from gmtp.display._drawing import Drawing
from gmtp.display._format import beside, unadjusted
from gmtp.display._table import Column, Table, Tabular
from gmtp.distribution._estimate import Estimate
from gmtp.intersection._rule import in_doubt
from gmtp.procedure import _explanation, _shortcut
from gmtp.procedure._base import Procedure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Step:
    """One rejection of the shortcut: the hypothesis, its p-value, and its weight and level at that point."""

    hypothesis: str
    p: float
    weight: float
    level: float


class Result(Frozen, Tabular):
    """Decisions and adjusted p-values, as a procedure's ``test`` returns them.

    Attributes
    ----------
    procedure : ClosedProcedure or SingleStepDunnett
    rejected : tuple of str
        In the order of the graph.
    method : {"shortcut", "closure"}
        How the decisions were reached.
    reason : str
        Why that way was taken.

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.04])
    Closed procedure with the Bonferroni test, alpha = 0.025
    hypothesis       p    adjusted p  rejected
    ------------  ----  ------------  ----------
    H1            0.01        0.0200  yes
    H2            0.04        0.0400  no
    Decided by the shortcut. Condition (8) holds at every alpha: ...
    """

    procedure: Procedure
    rejected: Names
    method: str
    reason: str
    _p: Vector
    _adjusted: Estimate
    _flags: Flags
    #: Row j: the intersection whose p-value is the adjusted p-value of hypothesis j.
    _attained: Flags
    _order: tuple[int, ...]

    def __init__(self, *_: object) -> None:
        raise TypeError("A Result comes from the method test of a procedure.")

    @classmethod
    def _of(
        cls,
        procedure: Procedure,
        p: Vector,
        adjusted: Estimate,
        attained: Flags,
        order: Sequence[int] | None,
        reason: str,
    ) -> "Result":
        flags = reaches(adjusted.values, procedure.alpha)
        # What equals alpha but for rounding is reported as alpha, so that `adjusted <= alpha` agrees.
        values = np.where(flags, np.minimum(adjusted.values, procedure.alpha), adjusted.values)
        result = object.__new__(cls)
        result._set(
            procedure=procedure,
            rejected=_checks.names_in(flags, procedure.names),
            method="closure" if order is None else "shortcut",
            reason=reason,
            _p=p,
            _adjusted=Estimate(values, adjusted.errors),
            _flags=flags,
            _attained=attained,
            _order=tuple(j for j in order or () if flags[j]),
        )
        for sentence in result._doubts():
            warnings.warn(sentence, NumericalWarning, stacklevel=3)
        return result

    @property
    def p(self) -> dict[str, float]:
        """The unadjusted p-values by name."""
        return self._by_name(self._p)

    @property
    def adjusted_p(self) -> dict[str, float]:
        """The adjusted p-values by name. A hypothesis is rejected if its own is at most alpha."""
        return self._by_name(self._adjusted.values)

    @property
    def numerical_error(self) -> float:
        """A bound on the absolute error from integration in any adjusted p-value."""
        return float(self._adjusted.errors.max())

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The rejections of the shortcut in order; empty for the closure.

        Each has ``hypothesis``, ``p``, ``weight`` and ``level``.
        """
        if not self._order:
            return ()
        weights = _shortcut.weights_along(self.procedure._scheme, self._order)
        levels = self.procedure._levels(weights)
        return tuple(
            Step(self.procedure.names[j], float(self._p[j]), float(weights[i, j]), float(levels[i, j]))
            for i, j in enumerate(self._order)
        )

    def explain(self, name: str) -> str:
        """Say in plain words, with the numbers, why a hypothesis is or is not rejected.

        Examples
        --------
        >>> print(gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.02, 0.04]).explain("H2"))
        H2 is not rejected (adjusted p-value 0.0400).
        It is blocked by the intersection of H1 and H2, where no p-value reaches its local level:
          H1  p = 0.02 > 0.01250
          H2  p = 0.04 > 0.01250
        """
        _checks.check_known([name], self.procedure.names, "the request")
        return _explanation.explain(self, self.procedure.names.index(name))

    def rejection_orders(self) -> Iterator[Names]:
        """Each order in which the shortcut could have made the same rejections, one at a time.

        The first is the order of `steps`.

        Examples
        --------
        >>> list(gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.002]).rejection_orders())
        [('H2', 'H1'), ('H1', 'H2')]
        """
        self._check_shortcut("an order of rejections")
        procedure = self.procedure

        def ready(members: Flags) -> Flags:
            return reaches(self._p, procedure._levels(procedure._weights_in(members))[0])

        paths = _shortcut.orders(self._order, len(self._p), ready)
        return (tuple(procedure.names[j] for j in path) for path in paths)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the graph with the rejected hypotheses marked. The options are those of `Graph.plot`.

        Examples
        --------
        >>> ax = gmtp.ClosedProcedure(gmtp.catalog.holm(3)).test([0.001, 0.01, 0.2]).plot()
        """
        return _diagram.plot([self._drawing(**options)], ax)

    def plot_steps(self, ax: "Axes | None" = None, *, alpha: float | None = None, **layout: Any) -> "Axes":
        """Draw the graph after each step of the shortcut, in panels, with the nodes held in place.

        The options are those of `Graph.plot`.

        Examples
        --------
        >>> ax = gmtp.ClosedProcedure(gmtp.catalog.holm(3)).test([0.001, 0.01, 0.2]).plot_steps()
        """
        return _diagram.plot(self._panels(alpha, layout), ax)

    def _drawing(self, alpha: float | None = None, **layout: Any) -> Drawing:
        return replace(self.procedure._drawing(alpha, **layout), rejected=frozenset(self.rejected))

    def _panels(self, alpha: float | None, layout: dict[str, Any]) -> list[Drawing]:
        self._check_shortcut("steps")
        graph = self.procedure._own_graph()
        if graph is None:
            raise InputError("The steps cannot be drawn, since no graph gives this scheme. See Result.steps.")
        panels = [replace(graph.with_layout(**layout)._drawing(alpha), title="Start")]
        for number, j in enumerate(self._order, start=1):
            graph = graph.reject(name := self.procedure.names[j])
            left = graph._drawing(plain=True) if graph.names else replace(panels[0], weights={}, edges=())
            title = f"Step {number}: {name} is rejected"
            gone = panels[-1].rejected | {name}
            panels.append(
                replace(panels[0], weights=left.weights, edges=left.edges, rejected=gone, title=title)
            )
        return panels

    def _check_shortcut(self, what: str) -> None:
        if self.method != "shortcut":
            raise InputError(f"Only the shortcut has {what}, and this result is the closure's. {self.reason}")

    def _by_name(self, values: Vector) -> dict[str, float]:
        return dict(zip(self.procedure.names, values.tolist(), strict=True))

    def _doubts(self) -> list[str]:
        doubtful = in_doubt(self._adjusted, self.procedure.alpha)
        if not doubtful.any():
            return []
        return [
            f"The decision on {listed(_checks.names_in(doubtful, self.procedure.names))} is open: "
            "the adjusted "
            f"p-value lies within its numerical error, {self._adjusted.errors[doubtful].max():.1e}, of alpha."
        ]

    def _table(self) -> Table:
        columns = [
            Column("hypothesis"),
            Column("p", partial(unadjusted, alpha=self.procedure.alpha)),
            Column("adjusted p", partial(beside, alpha=self.procedure.alpha)),
            Column("rejected"),
        ]
        rows = zip(
            self.procedure.names,
            self._p.tolist(),
            self.adjusted_p.values(),
            self._flags.tolist(),
            strict=True,
        )
        notes = [f"Decided by the {self.method}. {self.reason}"]
        notes += [f"The numerical error is at most {self.numerical_error:.1e}."] * (self.numerical_error > 0)
        return Table(self.procedure._title(), columns, list(rows), notes=notes + self._doubts())

    def _key(self) -> object:
        return self.procedure, self._p.tobytes(), self.method
