"""The smallest sample size that reaches power targets."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache
from typing import Any, Literal

import numpy as np

from gmtp.adaptive._selection import Selection
from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._frozen import Frozen, core_of, with_core, wrap
from gmtp.common._types import OneOrEach, Seed, Vector
from gmtp.display._table import Tabular, table_data_of
from gmtp.display._table_data import TableData
from gmtp.planning._adapting import rules_for
from gmtp.planning._assumed_effects import from_sizes, read_effect_sizes, read_sizes
from gmtp.planning._criteria import Criterion, Success
from gmtp.planning._misfits import misfit_degrees, misfit_events
from gmtp.planning._planning_arguments import EffectSizes, FutilityBounds, TrueCorrelation
from gmtp.planning._power_result import Estimates, PowerResult
from gmtp.planning._simulation import TRIALS, Simulation, check_trial_stands_alone
from gmtp.planning._size_search import Candidate, smallest
from gmtp.planning._targets import read_targets, targets_in_words
from gmtp.planning._trial_sizes import WAYS, ladder_of
from gmtp.planning._true_distribution import TrueDistribution, true_distribution
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design
from gmtp.trial import _design_in_trial
from gmtp.trial._closer_power import gaps_in_power
from gmtp.trial._trial import Trial, as_trial
from gmtp.trial._trial_model import TrialModel
from gmtp.trial._trial_tables import patients_in_words

MAX_SIZE = 10**8
_SIZE_FOR_GIVEN_DF = (
    "The size holds only for the df that was given. To let df follow the size, give the procedure as a "
    "function of the size."
)


class SampleSize(Frozen, Tabular):
    """A sample size and the power that it gives.

    Attributes
    ----------
    size : int
        The size of an arm whose allocation is 1. With a trial, that of its smallest arm.
    sample_size, control_size : dict
        The two arms of each hypothesis, as `simulate_power` takes them.
    power : PowerResult
        The power at that size.
    trial : Trial or None
        The trial at that size, if one was given.
    procedure : procedure
        The procedure for that size. With a trial, its looks and its overlap are those of the resized trial.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> found = gmtp.sample_size(procedure, effect_size=1.0, target={"H1": 0.8}, rng=1)
    >>> found.size, found.control_size
    (16, {'H1': 16, 'H2': 16})
    """

    size: int
    power: PowerResult
    # `Any` stands for `None` and for the kind of procedure, so that users need not prove what they gave.
    trial: Trial | Any
    procedure: Procedure[Design] | Any
    _arms: tuple[Vector, Vector]

    def __init__(
        self,
        size: int,
        arms: tuple[Vector, Vector],
        power: PowerResult,
        procedure: Procedure[Design] | None = None,
        trial: Trial | None = None,
    ) -> None:
        self._set(size=size, _arms=arms, power=power, procedure=procedure, trial=trial)

    @property
    def patients(self) -> int | None:
        """The patients of all arms; `None` without a trial."""
        return None if self.power.patients is None else round(self.power.patients)

    @property
    def patients_by_arm(self) -> dict[str, int] | None:
        """The patients of each arm; `None` without a trial."""
        model = core_of(self.power).trial
        return None if model is None else model.whole_patients_by_arm

    @property
    def at_initial_level(self) -> dict[str, float]:
        """The power of each hypothesis that has a target at its initial level."""
        return {name: power for name, (_, power) in core_of(self.power).at_initial_level.items()}

    @property
    def sample_size(self) -> dict[str, int]:
        """The size of the treatment arm of each hypothesis."""
        return dict(zip(self.power.local, map(int, self._arms[0]), strict=True))

    @property
    def control_size(self) -> dict[str, int]:
        """The size of the control arm of each hypothesis."""
        return dict(zip(self.power.local, map(int, self._arms[1]), strict=True))

    @property
    def events(self) -> dict[str, int]:
        """The events of each hypothesis on a `HazardRatio` or a `Survival` endpoint, rounded up."""
        return {name: math.ceil(count - 1e-9) for name, count in self.power.events.items()}

    def _table_data(self) -> TableData:
        table, figures = table_data_of(self.power), core_of(self.power)
        target = f"The target is {targets_in_words(figures, figures.measures.names)}."
        if self.trial is not None:
            what = "Fewest events, with" if figures.keeps_patients else "Smallest trial, of"
            title = f"{what} {patients_in_words(core_of(self.trial))}"
            return replace(table, title=title, notes=[target, *table.notes[1:]])
        arms: dict[str, list[str]] = {}
        for name, treated in self.sample_size.items():
            arms.setdefault(f"{treated:,} treated and {self.control_size[name]:,} controls", []).append(name)
        sizes = [
            text + (f" for {listed(names)}" if len(arms) > 1 else " in each comparison")
            for text, names in arms.items()
        ]
        events = listed(f"{count:,} for {name}" for name, count in self.events.items())
        if events:
            sizes.append(f"events: {events}")
        return replace(table, title=f"Smallest sample size: {'; '.join(sizes)}", notes=[target, *table.notes])

    def _key(self) -> object:
        return self.size, self.power


def sample_size(
    procedure: Procedure[Design] | Callable[[int], Procedure[Design]],
    *,
    target: Mapping[str, float],
    trial: Trial | None = None,
    effect_size: EffectSizes | None = None,
    vary: Literal["both", "events", "duration"] = "both",
    allocation: OneOrEach[float] = 1,
    control_allocation: OneOrEach[float] = 1,
    correlation: TrueCorrelation = None,
    success: Success = None,
    stop: Criterion | None = None,
    futility: FutilityBounds | None = None,
    adapt: Selection | None = None,
    n: int = TRIALS,
    rng: Seed = None,
    executor: Executor | None = None,
) -> SampleSize:
    """Find the smallest sample size at which the power reaches every target.

    All sizes are tried on the same draws. For a design with one hypothesis the power is integrated, and so is
    that at an initial level. The search takes power to grow with the size, as it does unless an effect is
    negative or a criterion rewards a hypothesis for standing.

    Parameters
    ----------
    procedure : procedure, or function
        A function gives the procedure for each size from 2 on, so that the df of a test can follow the size.
    target : mapping
        The least value of each measure that matters. A key is a hypothesis, a success criterion,
        "at_least_one", "all", "expected_rejections", or of the form "OS by analysis 2". "OS at its initial
        level" is the power that protocols quote, with no help from other rejections.
    trial : Trial, optional
        It stands for the effects, the allocation and the correlation.
    vary : {"both", "events", "duration"}, default "both"
        How the trial grows. "both" scales its patients and its targets of events together, which keeps its
        calendar. "events" keeps the patients. "duration" keeps the rates of enrolment, and solves for the
        length of the last period; any targets grow with the patients. All are rounded up to whole numbers.
    effect_size : number, effect, mapping or sequence, optional
        Without a trial: one of `gmtp.effects`, or the difference between the arms in standard deviations.
    allocation, control_allocation : number, mapping or sequence, default 1
        The treatment and the control arm of each hypothesis have these multiples of the size, rounded up.
    correlation, success, stop, futility, adapt, n, rng, executor
        As for `simulate_power`. With ``adapt``, the size is the one that is planned, before any growth.

    Returns
    -------
    SampleSize
        With ``size``, the arms ``sample_size`` and ``control_size``, ``events`` and ``power``. With a
        trial, also ``patients``, and the resized ``trial`` and ``procedure``.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> gmtp.sample_size(procedure, effect_size=1.0, target={"H1": 0.8}, rng=1).size
    16
    """
    depends_on_size = callable(procedure)
    seed = _checks.as_seed(rng)
    _checks.check_choice(vary, WAYS, "vary")

    def procedure_for(size: int) -> Procedure[Design]:
        return as_procedure(procedure(max(size, 2)) if callable(procedure) else procedure)

    def simulation_of(design: Design) -> Simulation:
        return Simulation(
            [design], success, n, seed, executor, stop, futility, rules_for(adapt, {"": design})
        )

    if trial is not None:
        given = {"allocation": allocation, "control_allocation": control_allocation}
        unused = {key: value for key, value in given.items() if not (_checks.is_scalar(value) and value == 1)}
        check_trial_stands_alone({"effect_size": effect_size, "correlation": correlation, **unused})
        return _as_result(
            *_smallest_trial(core_of(as_trial(trial)), vary, procedure_for, simulation_of, target)
        )
    if effect_size is None:
        raise InputError("A sample size needs a trial, or an effect_size.")
    if vary != "both":
        raise InputError(f"vary={vary!r} needs a trial, with its enrolment and its analyses.")

    @cache
    def setting(size: int) -> tuple[Procedure[Design], Simulation, TrueDistribution]:
        planned = procedure_for(size)
        return planned, simulation_of(core_of(planned)), true_distribution(correlation, [core_of(planned)])

    first = setting(2)[1]
    names, targets = first.names, read_targets(target, first.measures, first.designs[0])
    effects = read_effect_sizes(effect_size, names)
    ratios = (
        read_sizes(allocation, names, "allocation"),
        read_sizes(control_allocation, names, "control allocation"),
    )

    def candidate_of(size: int) -> Candidate | None:
        if depends_on_size and size < 2:  # A function of the size is asked only from 2 on.
            return None
        planned, simulation, distribution = setting(size if depends_on_size else 2)
        treated, control = (np.ceil(size * ratio * (1 - 1e-12)) for ratio in ratios)
        scenario = simulation.drawn(from_sizes(distribution, effects, treated, control))
        cautions = [
            *misfit_degrees(names, distribution.df, treated, control, _SIZE_FOR_GIVEN_DF),
            *misfit_events(simulation.designs, effects, treated, control),
        ]
        return Candidate(size, (treated, control), planned, simulation, scenario, cautions)

    return _as_result(*smallest(candidate_of, targets, 1, MAX_SIZE, f"{MAX_SIZE:,} for each arm"))


def _smallest_trial(
    model: TrialModel,
    vary: str,
    procedure_for: Callable[[int], Procedure[Design]],
    simulation_of: Callable[[Design], Simulation],
    target: Any,
) -> tuple[Candidate, Estimates]:
    """``procedure_for`` takes the size of the smallest arm."""
    design = core_of(procedure_for(math.ceil(min(model.patients_by_arm.values()))))
    targets = read_targets(target, simulation_of(design).measures, design)
    _design_in_trial.check_fit(design, model)
    ladder, other_fractions = ladder_of(model, vary), _design_in_trial.other_fractions(design, model)

    def candidate_of(number: int) -> Candidate | None:
        try:
            sized = ladder.trial_at(number)
        except InputError:
            if number >= ladder.start:
                raise
            return None  # So small a trial leaves some look without information.
        by_arm = sized.whole_patients_by_arm
        trial, procedure = wrap(Trial, sized), procedure_for(min(by_arm.values()))
        planned = with_core(procedure, _design_in_trial.replanned(core_of(procedure), sized))
        simulation = simulation_of(core_of(planned))
        scenario = simulation.scenario({"trial": trial})
        quiet = replace(scenario, cautions=(), misfits=())  # Only the size that is chosen may warn.
        comparisons = list(map(sized.comparison, planned.names))
        treated = np.array(
            [sum(by_arm[arm.name] for arm in x.treated_arms) for x in comparisons], dtype=float
        )
        control = np.array([by_arm[x.comparator.name] for x in comparisons], dtype=float)
        too_small = gaps_in_power(core_of(planned), sized).too_high
        cautions = [*scenario.warnings, *sized.cautions, *other_fractions, *too_small]
        return Candidate(
            min(by_arm.values()), (treated, control), planned, simulation, quiet, cautions, trial
        )

    chosen, power = smallest(candidate_of, targets, ladder.start, ladder.most, ladder.limit)
    return chosen, replace(power, keeps_patients=vary == "events")


def _as_result(chosen: Candidate, power: Estimates) -> SampleSize:
    return SampleSize(chosen.size, chosen.arms, wrap(PowerResult, power), chosen.procedure, chosen.trial)
