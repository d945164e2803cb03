"""The decisions of many adapted trials at once. These are fast forms, which tests hold to `Stage.verdicts`.

A score is the normal quantile of a one-sided p-value. Matrices are trials by hypotheses.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._planned_stages import PlannedStages, check_can_adapt, unions_of
from gmtp.adaptive._selection import SelectionRule
from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted
from gmtp.common._intersections import members_of, numbers_of
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.method._bonferroni_test import least_weighted
from gmtp.method._conditional_error import own_levels
from gmtp.method._inverse_normal import combined_p
from gmtp.method._parametric_tests import crossing_probability
from gmtp.numerics._quantiles import FAR
from gmtp.procedure._design import Design
from gmtp.procedure._design_planning import Simulator
from gmtp.sequential._sequential_design import SequentialDesign

MAX_SIMULATED = 10


def simulator_of(design: Design, rule: SelectionRule | None, own_means: Vector, trials: int) -> Simulator:
    """``own_means`` has the mean of each second stage's own statistic, at its planned size."""
    if len(design.names) > MAX_SIMULATED:
        raise InputError(
            f"A simulation of an adaptive design tests every intersection, and this one has "
            f"{len(design.names)} hypotheses. The limit is {MAX_SIMULATED}."
        )
    if isinstance(design, CombinationDesign):
        return _CombinedTrials(design, rule, own_means)
    assert isinstance(design, SequentialDesign)
    return _ConditionalTrials(design, rule, own_means, trials)


class _AdaptedTrials(ABC):
    """The closure after both stages. An intersection is tested only in trials where it can still block."""

    def __init__(self, design: Design, rule: SelectionRule | None, own_means: Vector) -> None:
        self._names, self._rule, self._looks = design.names, rule, design.planning.looks
        fractions = self._by_look(design.planning.fractions[:, None], 1.0)[..., 0]
        self._t = np.where(self._looks.all(axis=1), fractions[0] / fractions[1], 0)
        self._growth = 1.0 if rule is None else rule.growth
        # A larger second stage has the same noise in its statistic, and a larger mean.
        self._gain = (np.sqrt(self._growth) - 1) * np.clip(np.nan_to_num(own_means), -FAR, FAR)
        #: Row r has the members of intersection number r. The last is the empty one.
        self._members = members_of(np.arange(2 ** len(self._names)), len(self._names))
        self._smallest_first = np.argsort(self._members.sum(axis=1), kind="stable")[1:]

    def _by_look(self, values: Matrix, otherwise: float) -> Matrix:
        """By analysis, hypothesis and trial, from a row for each look."""
        spread = np.full((*self._looks.shape, values.shape[1]), otherwise)
        spread[self._looks] = values
        return spread.transpose(1, 0, 2)

    def __call__(self, values: Matrix, are_scores: bool) -> Flags:
        if not are_scores:
            raise InputError(
                "An adaptive design is simulated from effects or a trial, and not from p_values."
            )
        first, final = self._by_look(values, np.inf)
        may_go_on = final < np.inf  # A futility boundary of the design has ended the others.
        if self._rule is not None:
            may_go_on &= self._rule.selected(self._names, first)
        z1, cumulative = -np.clip(first, -FAR, FAR).T, -np.clip(final, -FAR, FAR).T
        z2 = (cumulative - np.sqrt(self._t) * z1) / np.sqrt(1 - self._t) + self._gain
        at_interim = self._at_interim(values, z1)
        kept = may_go_on.T & ~at_interim
        # Where nothing goes on, the trial ends at the interim.
        in_play = ~at_interim & kept.any(axis=1, keepdims=True)
        for number in self._smallest_first:
            members = self._members[number]
            rows = np.flatnonzero(in_play[:, members].any(axis=1) & ~at_interim[:, members].any(axis=1))
            if len(rows):
                is_rejected = self._rejects(number, z1[rows], z2[rows], kept[rows] & members)
                in_play[np.ix_(rows[~is_rejected], members)] = False
        return np.array([at_interim.T, (at_interim | in_play).T])

    @abstractmethod
    def _at_interim(self, values: Matrix, z1: Matrix) -> Flags:
        """The hypotheses that the interim rejects."""

    @abstractmethod
    def _rejects(self, number: int, z1: Matrix, z2: Matrix, kept: Flags) -> Flags:
        """The trials that reject this intersection, of which the members ``kept`` go on."""


class _CombinedTrials(_AdaptedTrials):
    def __init__(self, design: CombinationDesign, rule: SelectionRule | None, own_means: Vector) -> None:
        super().__init__(design, rule, own_means)
        self._design, self._weights = design, design.weights.table()
        self._tests: dict[int, Callable[[Matrix], Vector]] = {}

    def _p_values(self, number: int, p: Matrix) -> Vector:
        """Those of one intersection in one stage."""
        if number == len(self._weights) or not self._weights[number].any():
            return np.ones(len(p))
        if number not in self._tests:
            self._tests[number] = self._design.one_stage.rule.for_trials(self._weights[number])
        return np.minimum(self._tests[number](p), 1)

    def _at_interim(self, values: Matrix, z1: Matrix) -> Flags:
        p, in_play = ndtr(-z1), np.ones(z1.shape, dtype=bool)
        for number in self._smallest_first:
            members = self._members[number]
            if len(rows := np.flatnonzero(in_play[:, members].any(axis=1))):
                crosses = reaches(self._p_values(number, p[rows]), self._design.nominal[0])
                in_play[np.ix_(rows[~crosses], members)] = False
        return in_play

    def _rejects(self, number: int, z1: Matrix, z2: Matrix, kept: Flags) -> Flags:
        first, second, numbers = self._p_values(number, ndtr(-z1)), np.empty(len(z2)), numbers_of(kept)
        for of_kept in np.unique(numbers).tolist():
            rows = np.flatnonzero(numbers == of_kept)
            second[rows] = self._p_values(of_kept, ndtr(-z2[rows]))
        b1, b2 = self._design.nominal
        return np.asarray(reaches(first, b1) | reaches(combined_p(first, second, self._design.fraction), b2))


class _ConditionalTrials(_AdaptedTrials):
    """No constant is solved. The p-values reach the levels ``c * shape`` from some least c on, and the
    conditional error rises with c. So they reach the adapted levels if it is at most B at that least c."""

    def __init__(
        self, design: SequentialDesign, rule: SelectionRule | None, own_means: Vector, trials: int
    ) -> None:
        check_can_adapt(design)
        if design.amendments:
            raise InputError("This design was amended after its interim, so it cannot be adapted there.")
        super().__init__(design, rule, own_means)
        planned = PlannedStages(design, design.expected)
        if (lacking := ~self._looks[:, 0]).any():
            raise InputError(
                f"{quoted(_checks.names_in(lacking, design.names))} has no look at the interim, so its "
                "conditional error is not known. Give each hypothesis a look there."
            )
        self._as_planned, self._subsets = design.planning.simulator(trials), planned.subsets
        self._interim, self._final = (x.values for x in planned.boundaries(self._members))
        self._looks_back, self._is_finished = planned.looks_back, planned.is_finished
        self._new_t = self._t / (self._t + self._growth * (1 - self._t))

    def _at_interim(self, values: Matrix, z1: Matrix) -> Flags:
        return self._as_planned(values, True)[0].T

    def _rejects(self, number: int, z1: Matrix, z2: Matrix, kept: Flags) -> Flags:
        planned = own_levels(z1, self._final[number], self._t)
        shape = self._final[numbers_of(kept | (self._members[number] & self._is_finished))]
        p = ndtr(-np.sqrt(self._new_t) * z1 - np.sqrt(1 - self._new_t) * z2)
        least = least_weighted(p, shape)
        has_level = np.isfinite(least)
        reached = own_levels(z1, np.minimum(np.where(has_level, least, 0)[:, None] * shape, 1), self._new_t)
        # What B must be for a rejection: that conditional error, or 1.
        (spent_low, spent_high), (low, high) = self._range(reached), self._range(planned)
        rejected = np.where(has_level, np.minimum(spent_high, 1), 1) <= low
        unsure = np.flatnonzero(~rejected & (np.where(has_level, np.minimum(spent_low, 1), 1) <= high))
        spent = np.where(has_level[unsure], np.minimum(self._sum(reached, unsure), 1), 1)
        rejected[unsure] = spent <= self._sum(planned, unsure)
        if self._looks_back.any():
            rejected |= (self._looks_back & reaches(ndtr(-z1), self._interim[number])).any(axis=1)
        return np.asarray(rejected)

    def _range(self, levels: Matrix) -> tuple[Vector, Vector]:
        """Bounds on `_sum` that need no integral."""
        parts = [levels[:, subset.indices] for subset in self._subsets]
        low = np.sum([part.max(axis=1) for part in parts], axis=0)
        return low, np.sum([np.minimum(part.sum(axis=1), 1) for part in parts], axis=0)

    def _sum(self, levels: Matrix, rows: Indices) -> Vector:
        return crossing_probability(unions_of(self._subsets), levels[rows]).values
