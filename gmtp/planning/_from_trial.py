"""A `Trial` as a scenario: the distribution of its statistics, and the designs as it conducts them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.planning._assumed_effects import TrueEffects
from gmtp.planning._misfits import misfit_degrees
from gmtp.planning._timeline import MOST_IN_MATRIX, Timeline
from gmtp.planning._true_distribution import TrueDistribution, at_last_looks
from gmtp.procedure._design import Design
from gmtp.trial import _design_in_trial
from gmtp.trial._closer_power import gaps_in_power
from gmtp.trial._shared_patients import true_correlation, unstated_correlations
from gmtp.trial._trial import Trial
from gmtp.trial._trial_model import TrialModel, doubtful_approximations

_POWER_FOR_GIVEN_DF = "The power holds only for the df that was given. Give the test the df of this trial."


@dataclass(frozen=True, eq=False)
class TrialScenario:
    """A trial, and how the designs meet it."""

    trial: Trial
    #: The hypotheses in the order of the simulation.
    names: Names
    #: Whether the designs are planned anew for its information, as in a search for the size. Otherwise
    #: they keep their plans, and take its information as observed.
    replans: bool = False

    @property
    def model(self) -> TrialModel:
        return core_of(self.trial)

    @property
    def looks(self) -> list[tuple[str, int]]:
        """The hypothesis and the analysis of each statistic that is drawn."""
        return [(name, k) for name in self.names for k in self.model.comparison(name).analyses]

    def design(self, design: Design) -> Design:
        return (
            _design_in_trial.replanned(design, self.model)
            if self.replans
            else _design_in_trial.conducted(design, self.model)
        )

    def rows(self, design: Design) -> list[int]:
        """For each look of a design, its place among the statistics that are drawn."""
        place = {look: row for row, look in enumerate(self.looks)}
        looks = [(design.names[j], k) for j, k in np.argwhere(design.planning.looks).tolist()]
        return [
            place[name, _design_in_trial.trial_analysis(design, self.model, name, k)] for name, k in looks
        ]

    def effects(self, designs: Sequence[Design]) -> TrueEffects:
        """The means and the correlation at every look. Sides and df are those of the designs."""
        model, misfits = self.model, []
        for design in designs:
            _design_in_trial.check_fit(design, model, is_plan_kept=not self.replans)
            if not self.replans:
                misfits += _design_in_trial.misfits(design, model)
        if len(self.looks) > MOST_IN_MATRIX:
            raise InputError(
                f"The hypotheses have {len(self.looks):,} looks in all. The limit for a simulation from a "
                f"trial is {MOST_IN_MATRIX:,}."
            )
        owner = np.array([self.names.index(name) for name, _ in self.looks])
        at = [model.names.index(name) for name, _ in self.looks], [k for _, k in self.looks]
        rows = (np.cumsum(model.looks).reshape(model.looks.shape) - 1)[at]
        matrix, information = true_correlation(model)[np.ix_(rows, rows)], model.information[at]
        means, spreads = (moment[at] for moment in model.moments)
        last = np.flatnonzero(np.diff(owner, append=-1))
        distribution = replace(
            at_last_looks(0, designs), correlation=matrix[np.ix_(last, last)], spread=spreads[last]
        )
        if len(owner) > len(last):
            timeline = Timeline(owner, information / information[last][owner], matrix, False, means, spreads)
            distribution = replace(distribution, timeline=timeline)
        misfits += self._misfit_degrees(distribution, information[last].tolist())
        gaps = dict.fromkeys(sentence for design in designs for sentence in gaps_in_power(design, model).all)
        tested = model.of(tuple(name for name in model.names if name in self.names))
        notes = [*unstated_correlations(tested), *gaps, *doubtful_approximations(tested)]
        return TrueEffects(distribution, means[last], notes, tested.events, misfits)

    def _misfit_degrees(self, distribution: TrueDistribution, information: list[float]) -> list[str]:
        """Refuse t statistics where the trial's are normal, and warn of a df that does not fit."""
        comparisons = [self.model.comparison(name) for name in self.names]
        for name, comparison, df in zip(self.names, comparisons, distribution.df, strict=True):
            if df < np.inf and (distribution.timeline or not comparison.may_be_t):
                raise InputError(
                    f"{name!r} has df = {df:g}, but in a trial only a Continuous endpoint can have a t "
                    "statistic, and only without interim analyses."
                )
        treated, control = np.array(
            [comparison.arms(n) for comparison, n in zip(comparisons, information, strict=True)]
        ).T
        return misfit_degrees(self.names, distribution.df, treated, control, _POWER_FOR_GIVEN_DF)
