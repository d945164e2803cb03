"""The outcome of a power simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import listed
from gmtp.common._frozen import Shell, wrap
from gmtp.common._types import Matrix, Names, Vector
from gmtp.display import _charts
from gmtp.display._table import Tabular
from gmtp.display._table_data import Column, TableData
from gmtp.planning import _expected_months
from gmtp.planning._assumed_effects import TrueEffects
from gmtp.planning._measures import OVERALL, Measures
from gmtp.planning._stopping import REASONS
from gmtp.trial._trial_model import TrialModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: After a name, it is the key of a target.
INITIAL = " at its initial level"


def figure_column(title: str) -> Column:
    return Column(title, "{:.4f}".format)


@dataclass(frozen=True, eq=False)
class Estimates:
    """One estimate for each measure, with its standard error."""

    measures: Measures
    values: Vector
    errors: Vector
    #: The null hypotheses that are true; `None` if that is not known.
    nulls: Names | None
    n: int
    seed: int | None
    title: str
    notes: tuple[str, ...]
    #: What was drawn from; `None` for a user's own p-values.
    effects: TrueEffects | None = None
    #: The fingerprint of the design, by which a report knows that these figures are its own.
    mark: str = ""
    #: The trial that was simulated, if one was given.
    trial: TrialModel | None = None
    #: In a search for the size, the least value of some measures, by their index.
    targets: Mapping[int, float] = field(default_factory=dict)
    #: And by hypothesis, the least power at its initial level, with the power that it has there.
    at_initial_level: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: Whether that search kept the patients, and varied only the events.
    keeps_patients: bool = False
    #: Whether a rule adapted its trials.
    is_adapted: bool = False
    #: Whether the values are integrated, and not simulated.
    is_integrated: bool = False
    #: The analysis of the trial, from 0, at which the design ends.
    last_analysis: int = -1

    @property
    def reached(self) -> list[tuple[str, float, float]]:
        """For each target: its key, the least value, and the value."""
        of_measures = [(self.measures.keys[i], aim, float(self.values[i])) for i, aim in self.targets.items()]
        return [*of_measures, *((name + INITIAL, *x) for name, x in self.at_initial_level.items())]

    @property
    def by_analysis(self) -> dict[str, list[float]]:
        """The chance to have rejected each hypothesis by each analysis."""
        names, interims = self.measures.names, self.measures.interims
        early = self.values[self.measures.of_criteria.stop :][: len(names) * interims]
        rows = early.reshape(len(names), interims).tolist()
        return {
            name: [*row, last] for name, row, last in zip(names, rows, self.values.tolist(), strict=False)
        }

    @property
    def stopping(self) -> Matrix:
        """`REASONS` by interim analyses: the chance to stop there."""
        count, end = self.measures.interims, len(self.measures.keys)
        if not self.measures.stops:
            return np.zeros((2, count))
        return self.values[end - 2 * count : end].reshape(2, count)

    @property
    def calendar(self) -> _expected_months.Calendar | None:
        """When the trial is expected to end and to reject; `None` without months, or if it is adapted."""
        if self.trial is None or not self.trial.accrual.has_months or self.is_adapted:
            return None
        return _expected_months.expected(
            self.trial, self.by_analysis, self.values[len(self.measures.keys) :], self.last_analysis
        )

    def all_notes(self, *, with_calendar: bool = False) -> list[str]:
        """The size and the assumptions, and then the other notes. Only the calendar differs by design."""
        notes = []
        if self.trial is not None:
            notes += _expected_months.in_words(
                self.trial, self.measures.names, self.calendar if with_calendar else None, self.last_analysis
            )
        elif self.effects is not None:
            notes += [self.effects.distribution.described(self.measures.names), *self.effects.in_words]
        if self.effects is not None:
            notes += self.effects.notes
        if self.nulls:
            notes.append(f"True null hypotheses: {listed(self.nulls)}.")
        return [*notes, *self.notes]

    @property
    def rows(self) -> list[tuple[str, float, float]]:
        rows = zip(self.measures.labels, self.values.tolist(), self.errors.tolist(), strict=False)
        error = self.measures.overall("familywise_error")
        initial = [
            (f"reject {name}{INITIAL}", power, 0.0) for name, (_, power) in self.at_initial_level.items()
        ]
        return [*(row for i, row in enumerate(rows) if self.nulls or i != error), *initial]

    @property
    def trials(self) -> str:
        if self.is_integrated:
            return "These figures are integrated, and not simulated."
        return f"{self.n:,} trials" + ("." if self.seed is None else f", rng = {self.seed}.")

    def table_data(self) -> TableData:
        columns = [Column("measure"), figure_column("estimate"), figure_column("standard error")]
        return TableData(
            self.title, columns, self.rows, notes=[*self.all_notes(with_calendar=True), self.trials]
        )

    def key(self) -> object:
        return self.measures.keys, self.values.tobytes()


class Figures(Shell[Estimates]):
    """One figure for each measure of power: the estimates of a `PowerResult`, or their standard errors.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> errors = gmtp.simulate_power(procedure, marginal_power=[0.9, 0.8], rng=1).standard_errors
    >>> round(errors.local["H2"], 4)
    0.0014
    """

    def __init__(self, *_: object) -> None:
        raise TypeError(f"A {type(self).__name__} comes from simulate_power.")

    @property
    def local(self) -> dict[str, float]:
        """The chance to reject each hypothesis."""
        return _checks.by_name(self._core.values, self._core.measures.names)

    @property
    def at_least_one(self) -> float:
        """The chance to reject any hypothesis, true or false."""
        return self._overall("at_least_one")

    @property
    def all(self) -> float:
        """The chance to reject every hypothesis."""
        return self._overall("all")

    @property
    def expected_rejections(self) -> float:
        """The mean number of rejections."""
        return self._overall("expected_rejections")

    @property
    def familywise_error(self) -> float | None:
        """The chance to reject a true null hypothesis; `None` if it is not known which are true."""
        return None if self._core.nulls is None else self._overall("familywise_error")

    @property
    def success(self) -> dict[str, float]:
        """The mean of each success criterion."""
        measures = self._core.measures
        return _checks.by_name(self._core.values[measures.of_criteria], measures.criteria)

    @property
    def by_analysis(self) -> dict[str, list[float]]:
        """The chance to have rejected each hypothesis by each analysis."""
        return self._core.by_analysis

    @property
    def stopping(self) -> dict[str, list[float]]:
        """The chance to stop at each interim analysis: for "success", by ``stop``, and for "futility"."""
        return dict(zip(REASONS, self._core.stopping.tolist(), strict=True))

    @property
    def selected(self) -> dict[str, float]:
        """With ``adapt``: the chance that each group goes on, under the name of its first member."""
        measures = self._core.measures
        chances = _checks.by_name(self._core.values[measures.of_groups], measures.groups)
        return {name: x for name, x in chances.items() if not np.isnan(x)}

    @property
    def expected_information(self) -> dict[str, float]:
        """With ``adapt``: the mean information of each hypothesis when its testing ends."""
        measures = self._core.measures
        return (
            _checks.by_name(self._core.values[measures.of_information], measures.names)
            if measures.groups
            else {}
        )

    def _overall(self, key: str) -> float:
        return float(self._core.values[self._core.measures.overall(key)])

    def _key(self) -> object:
        return self._core.key()

    def __repr__(self) -> str:
        return (
            f"Figures({', '.join(f'{key}={getattr(self, key)}' for key in ('local', *OVERALL, 'success'))})"
        )


class PowerResult(Tabular, Figures):
    """The power that `simulate_power` estimates.

    It prints as a table, with the true distribution that was drawn from and any warning.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> power = gmtp.simulate_power(procedure, marginal_power=[0.9, 0.8], rng=1)
    >>> round(power.at_least_one, 2), round(power.all, 2), power.n
    (0.9, 0.72, 100000)
    """

    @property
    def standard_errors(self) -> Figures:
        """The Monte Carlo standard errors, under the same attributes."""
        return wrap(Figures, replace(self._core, values=self._core.errors))

    @property
    def n(self) -> int:
        """The number of trials."""
        return self._core.n

    @property
    def seed(self) -> int | None:
        """The ``rng`` that gives these draws again."""
        return self._core.seed

    @property
    def events(self) -> dict[str, float]:
        """The expected final events of each hypothesis on a `HazardRatio` or a `Survival` endpoint."""
        events = {} if self._core.effects is None else self._core.effects.events
        return {name: count for name, count in events.items() if name in self._core.measures.names}

    @property
    def patients(self) -> float | None:
        """The patients of all arms; `None` without a trial."""
        return None if self._core.trial is None else self._core.trial.accrual.total

    @property
    def patients_by_arm(self) -> dict[str, float] | None:
        """The patients of each arm; `None` without a trial."""
        return None if self._core.trial is None else self._core.trial.patients_by_arm

    @property
    def expected_month(self) -> float | None:
        """The mean month at which the trial ends; `None` without a trial that has months.

        It ends by ``stop`` or ``futility``, or once nothing is left that could be rejected.
        """
        calendar = self._core.calendar
        return None if calendar is None else calendar.end

    @property
    def expected_patients(self) -> float | None:
        """The mean number of patients who are randomised by then; `None` without a trial that has months."""
        calendar = self._core.calendar
        return None if calendar is None else calendar.patients

    @property
    def expected_events(self) -> dict[str, float] | None:
        """For each hypothesis on a survival endpoint, the mean events by then, or by its last look."""
        calendar = self._core.calendar
        return None if calendar is None else calendar.events

    @property
    def month_of_rejection(self) -> dict[str, float | None] | None:
        """For each hypothesis, the mean month of its rejection, among the trials that reject it."""
        calendar = self._core.calendar
        return None if calendar is None else calendar.rejection

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the chances and criteria; with interim analyses, the local power by each.

        Examples
        --------
        >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(2))
        >>> ax = gmtp.simulate_power(procedure, marginal_power=0.8, rng=1).plot()
        """
        measures, shown = self._core.measures, self._core.measures.chances()
        rest = np.full(len(shown) - len(measures.names), np.nan)
        values, errors = (np.array(list(x.by_analysis.values())) for x in (self, self.standard_errors))
        series = {
            f"by analysis {k + 1}": (np.append(values[:, k], rest), np.append(errors[:, k], rest))
            for k in range(measures.interims)
        }
        final = "at the end" if measures.interims else ""
        series[final] = self._core.values[shown], self._core.errors[shown]
        return _charts.dots([measures.labels[i] for i in shown], series, "Estimate", ax)

    def _table_data(self) -> TableData:
        return self._core.table_data()
