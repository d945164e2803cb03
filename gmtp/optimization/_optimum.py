"""The outcome of a search."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._frozen import Shell
from gmtp.common._types import Matrix, Vector
from gmtp.display import _charts
from gmtp.display._charts import Panel
from gmtp.display._table import Tabular
from gmtp.display._table_data import Column, TableData
from gmtp.numerics._infinitesimals import over_sum
from gmtp.optimization._objective import Objective
from gmtp.planning._power_result import figure_column
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.procedure._pictures import diagram_for
from gmtp.weighting._graph import Graph

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12


class Measured(NamedTuple):
    """A graph on fresh draws. Each figure comes with its standard error."""

    procedure: Procedure[Design]
    gain: Vector
    #: Its gain less that of the optimum, on the same draws.
    difference: Vector
    power: Vector


@dataclass(frozen=True, eq=False)
class Found:
    """The state behind an `Optimum`: the problem, its best point, and the graphs that were measured."""

    objective: Objective
    point: Matrix
    #: The optimum, the simplified graph and, if the test takes it, the baseline.
    rows: dict[str, Measured]
    notes: list[str]
    seed: int

    def profiles(self) -> list[Panel]:
        """The gain as one free entry moves, while the others of its row keep their ratios."""
        space, panels = self.objective.space, []
        peak = self.objective(self.point).gain
        entries = [
            (row, j)
            for row in space.open_rows
            for j in np.argsort(-self.point[row], kind="stable")
            if space.free[row, j]
        ]
        ranks = [sum(other == row for other, _ in entries[:i]) for i, (row, _) in enumerate(entries)]
        wanted = [
            (rank, row, j)
            for rank, (row, j) in zip(ranks, entries, strict=True)
            if rank < space.free[row].sum() - 1
        ]
        for _, row, j in sorted(sorted(wanted)[:_MOST_PANELS], key=lambda x: x[1:]):
            others = space.free[row] & (np.arange(len(space.names)) != j)
            values, gains = np.linspace(0, space.spare[row], 11), []
            for value in values:
                moved = self.point.copy()
                moved[row, others] = (space.spare[row] - value) * over_sum(moved[row, others] + 1e-9, axis=0)
                moved[row, j] = value
                gains.append(self.objective(moved).gain - peak)
            best = "optimum", self.point[row, [j]], np.zeros(1)
            panels.append(
                Panel(space.label(row, j), [("", values, np.where(np.isfinite(gains), gains, np.nan))], best)
            )
        return panels


class Optimum(Shell[Found], Tabular):
    """The best graph that `optimize_graph` found, with its gain on fresh draws.

    It prints as a table, beside a simplified graph and equal shares or your baseline.

    Examples
    --------
    >>> best = gmtp.optimize_graph([None, None], gain="H1", marginal_power=0.8, rng=1)
    >>> round(best.gain, 1), float(best.simplified.weights["H1"])
    (0.8, 1.0)
    """

    def __init__(self, *_: object) -> None:
        raise TypeError("An Optimum comes from optimize_graph.")

    @property
    def procedure(self) -> Procedure[Design]:
        """The best graph with its test."""
        return self._core.rows["optimum"].procedure

    @property
    def graph(self) -> Graph:
        """The best graph."""
        return cast(Graph, self.procedure.graph)

    @property
    def gain(self) -> float:
        """Its expected gain."""
        return float(self._core.rows["optimum"].gain[0])

    @property
    def standard_error(self) -> float:
        """The Monte Carlo standard error of that gain."""
        return float(self._core.rows["optimum"].gain[1])

    @property
    def simplified(self) -> Graph:
        """A graph nearly as good, with few edges and round numbers."""
        return cast(Graph, self._core.rows["simplified"].procedure.graph)

    @property
    def gains(self) -> dict[str, float]:
        """The gain of the "optimum", of the "simplified" graph, and of "equal shares" or your "baseline"."""
        return {name: float(row.gain[0]) for name, row in self._core.rows.items()}

    @property
    def seed(self) -> int:
        """The ``rng`` that gives this result again."""
        return self._core.seed

    def plot(self) -> "Figure":
        """Draw how the gain changes as each of the main free entries moves away from the optimum.

        Examples
        --------
        >>> figure = gmtp.optimize_graph([None, None], gain="all", marginal_power=[0.9, 0.7], rng=1).plot()
        """
        if not (panels := self._core.profiles()):
            raise InputError("No entry of this graph was open to choice, so there is nothing to draw.")
        return _charts.panels(
            panels, "Value of the entry (the cross is the optimum)", "Change in gain", None, alike=True
        )

    def _table_data(self) -> TableData:
        rows = [
            (
                name,
                diagram_for(row.procedure).graph.edge_count,
                *row.gain.tolist(),
                *(row.difference.tolist() if name != "optimum" else (None, None)),
            )
            for name, row in self._core.rows.items()
        ]
        figures = map(figure_column, ("gain", "standard error", "difference", "its standard error"))
        return TableData(
            "The best graph that was found",
            [Column("graph"), Column("edges", str), *figures],
            rows,
            notes=self._core.notes,
        )

    def _key(self) -> object:
        return self.graph, self.gain
