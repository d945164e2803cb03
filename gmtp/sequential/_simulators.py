"""Decisions for many trials at once. Values have a row for each look, by hypothesis and then analysis."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._errors import InputError
from gmtp.common._intersections import members_of
from gmtp.common._types import Flags, Indices, Matrix
from gmtp.fast._repeated_p_curves import repeated_p_curves
from gmtp.fast._table_deciders import LevelsDecider
from gmtp.intersection._bonferroni import BonferroniRule
from gmtp.method._boundaries_by_spending import HIGHEST
from gmtp.procedure._closed_design import shortcut_decider
from gmtp.procedure._design_planning import Simulator
from gmtp.sequential._schedule import Schedule

if TYPE_CHECKING:
    from gmtp.sequential._sequential_design import SequentialDesign

_MAX_CELLS = 2**23  # intersections times hypotheses times analyses in a table
_MAX_SPLINES = 10_000  # looks, with those of equal schedules counted once


def simulator_of(design: "SequentialDesign", trials: int) -> Simulator:
    simulator = _one_sided_simulator(design, trials)
    return partial(_in_either_direction, simulator) if design.two_sided is True else simulator


def _in_either_direction(one_sided: Simulator, values: Matrix, are_scores: bool) -> Flags:
    """Half a two-sided p-value is the one-sided one on the side of the effect."""
    return one_sided((ndtr(values) if are_scores else values) / 2, False)


def _one_sided_simulator(design: "SequentialDesign", trials: int) -> Simulator:
    """A table of all levels where that is small enough to pay; otherwise the shortcut, if it is valid."""
    m = len(design.names)
    if design.has_shortcut and (m > 12 or 2**m > 8 * trials):
        return _ByRepeatedP(design)
    if 2**m * m * design.count > _MAX_CELLS:
        raise InputError(
            f"A simulation of this test needs the levels of all intersections at all analyses. With "
            f"{m} hypotheses that is past the limit of {_MAX_CELLS:,} levels. Bonferroni on a "
            f"graph has no such limit."
        )
    return _ByTable(design)


def counted_rows(design: "SequentialDesign") -> list[Indices]:
    """For each analysis, the looks that count."""
    timetable = design.expected
    return [
        np.flatnonzero(timetable.counted(k, design.look_back)[timetable.looks]) for k in range(design.count)
    ]


class _ByTable:
    """The closure from the nominal levels of all intersections, one analysis after another."""

    def __init__(self, design: "SequentialDesign") -> None:
        self._m, self._counted = len(design.names), counted_rows(design)
        levels = np.zeros((2**self._m, self._m, design.count))
        levels[:-1] = design.expected.levels(design.weights.table(), design.alpha).values / design.scale
        levels, owner = levels[:, design.planning.looks], np.nonzero(design.planning.looks)[0]
        self._decider = LevelsDecider(levels, levels, owner, design.has_shortcut)

    def __call__(self, values: Matrix, are_scores: bool) -> Flags:
        gone, rejected = np.zeros(values.shape[1], dtype=np.intp), []
        for rows in self._counted:
            gone, _ = self._decider.advance(values, are_scores, rows, gone)
            rejected.append(~members_of(gone, self._m).T)
        return np.array(rejected)


class RepeatedP:
    """One-sided repeated p-values up to alpha, by a spline for each look.

    It is good to about 1e-9, or after fixed nominal levels to about 1e-5 of the value.
    """

    def __init__(self, design: "SequentialDesign") -> None:
        from scipy.interpolate import CubicSpline

        owner = np.nonzero(design.expected.looks)[0]
        first_rows: dict[Schedule, list[int]] = {}
        for j, schedule in enumerate(design.expected.schedules):
            first_rows.setdefault(schedule, []).append(int(np.searchsorted(owner, j)))
        if (distinct := sum(len(schedule.analyses) for schedule in first_rows)) > _MAX_SPLINES:
            raise InputError(
                f"A simulation of this design needs the bounds of {distinct:,} different looks. The limit is "
                f"{_MAX_SPLINES:,}. Hypotheses with the same Looks count once."
            )
        highest = min(design.level * 1.01, HIGHEST)
        #: Each spline, with the rows of the looks that share it.
        self._splines: list[tuple[Any, Indices]] = []
        for schedule, rows in first_rows.items():
            for number, (scores, repeated) in enumerate(repeated_p_curves(schedule.boundaries, highest)):
                if len(scores) > 3:
                    self._splines.append((CubicSpline(scores, repeated), np.array(rows) + number))
        self._owner, self._counted = owner, counted_rows(design)
        self._analysis = np.nonzero(design.expected.looks)[1]

    def __call__(self, scores: Matrix) -> Matrix:
        """Analyses by hypotheses by trials: the least repeated p-value among the looks that count."""
        repeated = np.ones(scores.shape)
        for spline, rows in self._splines:
            of_look = scores[rows]
            near, of_rows = of_look <= spline.x[-1], np.ones(of_look.shape)
            of_rows[near] = ndtr(spline(np.maximum(of_look[near], spline.x[0])))
            repeated[rows] = of_rows
        least = np.ones((len(self._counted), self._owner[-1] + 1, scores.shape[1]))
        for k, counted in enumerate(self._counted):
            for analysis in np.unique(self._analysis[counted]):
                rows = counted[self._analysis[counted] == analysis]
                least[k, self._owner[rows]] = np.minimum(least[k, self._owner[rows]], repeated[rows])
        return least


class _ByRepeatedP:
    """The shortcut of one analysis, on repeated p-values, with 0 for what is rejected already."""

    def __init__(self, design: "SequentialDesign") -> None:
        self._repeated = RepeatedP(design)
        self._decider = shortcut_decider(design.weights, BonferroniRule(), design.level)

    def __call__(self, values: Matrix, are_scores: bool) -> Flags:
        least = self._repeated(values if are_scores else ndtri(values))
        rejected = np.zeros(least.shape, dtype=bool)
        for k, at_analysis in enumerate(least):
            rejected[k] = self._decider(np.where(rejected[k - 1], 0, at_analysis).T)[0].T
        return rejected
