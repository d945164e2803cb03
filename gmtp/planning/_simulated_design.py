"""What one design makes of many trials: its rejections by each analysis, and where futility would stop it."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from gmtp.adaptive._selection import SelectionRule
from gmtp.adaptive._simulated_stages import simulator_of
from gmtp.common._types import Flags, Matrix, Names, Vector
from gmtp.planning._stopping import Futility
from gmtp.procedure._design import Design


def height(hypotheses: int, interims: int, tells_given_up: bool) -> int:
    """The number of rows that a `SimulatedDesign` gives."""
    return hypotheses * (2 * interims + 1 if tells_given_up else interims + 1) + interims


class Adapted(NamedTuple):
    """For a simulation in which some design has a rule: that of this one, if it has any."""

    rule: SelectionRule | None
    #: The mean of each second stage's own statistic, at its planned size.
    own_means: Vector


class SimulatedDesign:
    """Tests many trials by one design, and gives its decisions in a layout that all designs share.

    The rows are the rejections so far at each of ``analyses``, and then futility at each interim. If it
    ``tells_given_up``, there follow for each interim the hypotheses that their own futility boundaries have
    ended by then. The last analysis of a design has all the information, so it comes last however few
    analyses the design has, unless it ``keeps_numbers`` because they are those of a trial.
    Where some design is ``adapted``, the last rows have the hypotheses that its own rule lets go on.
    ``rows`` gives each look of the design its place among the statistics that are drawn.
    """

    def __init__(
        self,
        design: Design,
        names: Names,
        rows: list[int],
        trials: int,
        analyses: int,
        futility: Futility,
        tells_given_up: bool,
        keeps_numbers: bool,
        adapted: Adapted | None = None,
    ) -> None:
        self._rows = np.array(rows)
        self._back, self._keeps_numbers = (
            np.array([design.names.index(name) for name in names]),
            keeps_numbers,
        )
        self._analyses, self._adapted, self._names = analyses, adapted, design.names
        if adapted is None or adapted.rule is None:
            self._simulator = design.planning.simulator(trials)
        else:
            self._simulator = simulator_of(design, *adapted, trials)
        #: For each interim, its futility bounds: the row of the look, the hypothesis, and the p-value.
        self._futility: list[list[tuple[int, int, float]]] = [[] for _ in range(analyses - 1)]
        for row, (j, k) in enumerate(np.argwhere(design.planning.looks).tolist()):
            if k < design.count - 1 and (design.names[j], k) in futility:
                self._futility[k].append((row, j, futility[design.names[j], k]))
        self._tells_given_up, self._looks = tells_given_up, np.argwhere(design.planning.looks).tolist()
        #: The futility bounds of the design itself: the row of the look, the later rows, and the p-value.
        owner = np.nonzero(design.planning.looks)[0]
        self._own_futility = [
            (row, slice(row + 1, int(np.searchsorted(owner, owner[row], side="right"))), bound)
            for row, bound in enumerate(design.planning.futility.tolist())
            if not np.isnan(bound)
        ]

    def __call__(self, values: Matrix, are_scores: bool, z: Matrix | None = None) -> Flags:
        """``values`` has a row for each look: p-values, or their normal quantiles.

        Futility is one-sided, so two-sided p-values need their statistics ``z`` beside them.
        """
        of_design = values if np.array_equal(self._rows, np.arange(len(values))) else values[self._rows]

        def is_above(row: int, bound: float) -> Flags:
            """The trials whose one-sided p-value at this look is above a futility bound."""
            if z is not None:
                return -z[self._rows[row]] > ndtri(bound)
            return values[self._rows[row]] > (ndtri(bound) if are_scores else bound)

        given_up = np.zeros(of_design.shape if self._own_futility else (len(of_design), 1), dtype=bool)
        lost = np.zeros(
            (self._analyses - 1 if self._tells_given_up else 0, len(self._back), values.shape[1]), dtype=bool
        )
        for row, later_rows, bound in self._own_futility:
            (j, k), is_futile = self._looks[row], is_above(row, bound)
            given_up[later_rows] |= is_futile
            lost[k:, j] |= is_futile
        if self._own_futility:  # A look that does not take place does not cross.
            of_design = np.where(given_up, np.inf if are_scores else 1, of_design)
        rejected = self._simulator(of_design, are_scores)
        futile = np.zeros((self._analyses - 1, values.shape[1]), dtype=bool)
        for k, bounds in enumerate(self._futility):
            if bounds:
                above = [(is_above(row, p) | given_up[row]) & ~rejected[k, j] for row, j, p in bounds]
                futile[k] = np.all(above, axis=0)
        interims = list(rejected[:-1])
        latest = interims[-1] if interims else np.zeros_like(rejected[-1])
        if self._keeps_numbers:
            latest = rejected[-1]
        blocks = [*interims, *[latest] * (self._analyses - len(rejected)), rejected[-1]]
        selected = (
            [] if self._adapted is None else [self._selected(self._adapted.rule, of_design)[self._back]]
        )
        return np.concatenate(
            [*(block[self._back] for block in blocks), futile, *lost[:, self._back], *selected]
        )

    def _selected(self, rule: SelectionRule | None, scores: Matrix) -> Flags:
        if rule is None:
            return np.ones((len(self._names), scores.shape[1]), dtype=bool)
        return rule.selected(self._names, scores[[k == 0 for _, k in self._looks]])
