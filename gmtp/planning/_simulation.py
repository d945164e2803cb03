"""One engine for all planning: several designs, under several scenarios, on the same draws."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, as_warnings, brief, listed, quoted, warn
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.planning import _blocks_of_trials
from gmtp.planning._assumed_effects import TrueEffects, read_effects
from gmtp.planning._criteria import read_criteria
from gmtp.planning._from_trial import TrialScenario
from gmtp.planning._measures import Measures, Moments
from gmtp.planning._power_result import Estimates
from gmtp.planning._simulated_design import SimulatedDesign
from gmtp.planning._stopping import read_stopping
from gmtp.planning._timeline import all_looks, looks_of
from gmtp.planning._true_distribution import TrueDistribution, true_distribution
from gmtp.procedure._design import Design
from gmtp.trial._trial import as_trial

TRIALS = 100_000
MAX_TRIALS = 10**10
_FIGURES_AT_ONCE = 2**21  # measures times designs times rows of decisions
SCENARIO = (
    "marginal_power",
    "noncentrality",
    "effect_size",
    "sample_size",
    "control_size",
    "correlation",
    "trial",
)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Statistics to draw, with their noncentralities; or p-values that the user has drawn."""

    trials: tuple[TrueDistribution, Vector] | Matrix
    nulls: Flags | None
    cautions: Sequence[str] = ()
    effects: TrueEffects | None = None
    #: Warnings that its sizes do not fit the designs.
    misfits: Sequence[str] = ()
    #: The `Trial` from which all this comes, if any.
    source: TrialScenario | None = None

    @property
    def warnings(self) -> list[str]:
        return [*self.cautions, *self.misfits]


@dataclass(frozen=True)
class Outcome:
    """For each design its power, and that less the power of the first design."""

    powers: list[Estimates]
    differences: list[Estimates]


def as_executor(executor: Any) -> Executor | None:
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"The executor is {brief(executor)}. It must be a concurrent.futures.Executor; "
            "for Dask, client.get_executor()."
        )
    return executor


def check_trial_stands_alone(others: Mapping[str, Any]) -> None:
    if given := [key for key, value in others.items() if value is not None]:
        raise InputError(
            f"A trial gives the effects, the sizes and the correlation, so {listed(given)} cannot stand "
            "beside it. For other effects, use trial.with_endpoints."
        )


class Simulation:
    """The designs, criteria, stopping rules and seed that all scenarios of a simulation share."""

    def __init__(
        self,
        designs: Sequence[Design],
        success: Any,
        n: Any,
        rng: Any,
        executor: Any,
        stop: Any = None,
        futility: Any = None,
    ) -> None:
        self.designs, self.names = designs, designs[0].names
        for design in designs:
            if odd := set(design.names) ^ set(self.names):
                raise InputError(
                    f"The designs must have the same hypotheses, but differ in {quoted(sorted(odd))}."
                )
        self._executor = as_executor(executor)
        self._warned: set[str] = set()
        self._distributions: dict[float | str | None, TrueDistribution] = {}
        self._criteria = read_criteria(success, self.names)
        self.stopping, self.looks = read_stopping(stop, futility, designs), all_looks(designs)
        interims = max(design.count for design in designs) - 1
        self._gives_up = not all(np.isnan(design.planning.futility).all() for design in designs)
        stops = bool(self.stopping) or self._gives_up
        self.measures = Measures(self.names, tuple(self._criteria), interims, stops)
        self.n = _checks.as_integer(n, "n", most=MAX_TRIALS)
        self.seed = _checks.as_seed(rng)

    def scenario(self, arguments: Mapping[str, Any], replans: bool = False) -> Scenario:
        """The checked scenario for these effects and this correlation, or for a trial.

        With ``replans``, the designs are planned anew for the information of the trial.
        """
        for key in arguments:
            _checks.check_choice(key, SCENARIO, "An argument of the scenario")
        effects = dict(arguments)
        if (trial := effects.pop("trial", None)) is not None:
            check_trial_stands_alone(effects)
            source = TrialScenario(as_trial(trial), self.names, replans)
            return replace(self.drawn(source.effects(self.designs)), source=source)
        distribution = self._distribution(effects.pop("correlation", None))
        alpha = self.designs[0].planning.marginal_alpha
        scenario = self.drawn(read_effects(self.designs, distribution, **effects))
        if effects.get("marginal_power") is None or all(
            design.planning.marginal_alpha == alpha for design in self.designs
        ):
            return scenario
        caution = (
            f"The designs differ in alpha. The marginal powers are taken at that of the first, {alpha:g}."
        )
        return replace(scenario, cautions=[*scenario.cautions, caution])

    def _distribution(self, correlation: Any) -> TrueDistribution:
        """Scenarios with the same plain correlation share its matrices, which can be large."""
        if correlation is not None and type(correlation) not in (int, float, str):
            return true_distribution(correlation, self.designs)
        if correlation not in self._distributions:
            self._distributions[correlation] = true_distribution(correlation, self.designs)
        return self._distributions[correlation]

    def drawn(self, effects: TrueEffects) -> Scenario:
        """The scenario that draws its statistics with these effects."""
        distribution, noncentrality = effects.distribution, effects.noncentrality
        nulls = np.where(distribution.two_sided, np.isin(noncentrality, (0, -np.inf)), noncentrality <= 0)
        return Scenario(
            (distribution, noncentrality),
            nulls,
            distribution.cautions,
            effects,
            effects.misfits,
        )

    def run(self, scenarios: Sequence[Scenario]) -> list[Outcome]:
        """Simulate each scenario on the same random numbers. No warning is given twice."""
        if any(not isinstance(scenario.trials, tuple) for scenario in scenarios):
            self._check_futility_has_a_direction()
        new = dict.fromkeys(
            text for scenario in scenarios for text in scenario.warnings if text not in self._warned
        )
        self._warned.update(new)
        warn(new)
        blocks = (block for scenario in scenarios for block in self._blocks_of(scenario))
        count, outcomes = sum(len(self._starts(scenario)) for scenario in scenarios), []
        counted = _blocks_of_trials.run(blocks, count, self._executor)
        with progress("Simulating", count) as advance, closing(counted):
            for scenario in scenarios:
                moments = Moments()
                for patterns in islice(counted, len(self._starts(scenario))):
                    self._add(moments, patterns, scenario)
                    advance(1)
                powers = self._results(scenario, moments, are_differences=False)
                outcomes.append(Outcome(powers, self._results(scenario, moments, are_differences=True)))
        return outcomes

    def _check_futility_has_a_direction(self) -> None:
        """Refuse futility bounds for a user's own two-sided p-values."""
        for design in self.designs:
            if design.sides.any() and (
                self.stopping.futility or not np.isnan(design.planning.futility).all()
            ):
                raise InputError(
                    "Futility bounds are one-sided, and two-sided p_values have no direction. Give the "
                    "effects instead."
                )

    def _add(self, moments: Moments, patterns: _blocks_of_trials.Patterns, scenario: Scenario) -> None:
        """Add the measures of each design, and their differences from those of the first."""
        step = max(1, _FIGURES_AT_ONCE // (len(self.measures.keys) * len(self.designs)))
        for start in range(0, len(patterns.counts), step):
            by_design = np.split(patterns.rejected[start : start + step], len(self.designs), axis=1)
            values = np.array(
                [self.values(*pair, scenario) for pair in zip(by_design, self.designs, strict=True)]
            )
            moments.add(np.array([values, values - values[0]]), patterns.counts[start : start + step])

    def simulated(self, design: Design, trials: int, source: TrialScenario | None = None) -> SimulatedDesign:
        if source is None:
            place = {look: i for i, look in enumerate(self.looks)}
            rows = [place[look] for look in looks_of(design)]
        else:
            design = source.design(design)
            rows = source.rows(design)
        return SimulatedDesign(
            design,
            self.names,
            rows,
            trials,
            self.measures.interims + 1,
            self.stopping.futility,
            self._gives_up,
        )

    def values(self, flags: Flags, design: Design, scenario: Scenario) -> Matrix:
        """A row for each measure, and a column for each row of a simulated design's flags."""
        nulls = np.zeros(len(self.names), dtype=bool) if scenario.nulls is None else scenario.nulls
        needs_ends = self._gives_up or scenario.source is not None
        course = self.stopping.apply(
            flags, self.names, self.measures.interims + 1, design, needs_ends=needs_ends
        )
        trial_has_interims = scenario.source is not None and scenario.source.model.count > 1
        skips_interims = trial_has_interims and not self.measures.interims
        criteria = [
            criterion.evaluate(course.rejected, skips_interims) for criterion in self._criteria.values()
        ]
        return self.measures.values(course, nulls, criteria)

    @cached_property
    def _simulated(self) -> list[SimulatedDesign]:
        return [self.simulated(design, self.n) for design in self.designs]

    def _starts(self, scenario: Scenario) -> range:
        """The first trial of each block."""
        looks = self.looks if scenario.source is None else scenario.source.looks
        return range(0, self.n, _blocks_of_trials.block_size(len(looks)))

    def _blocks_of(self, scenario: Scenario) -> Iterator[_blocks_of_trials.Block]:
        if scenario.source is None:
            designs = self._simulated
        else:
            designs = [self.simulated(design, self.n, scenario.source) for design in self.designs]
        starts = self._starts(scenario)
        for number, start in enumerate(starts):
            if isinstance(scenario.trials, tuple):
                trials = min(starts.step, self.n - start)
                yield designs, _blocks_of_trials.Drawn(*scenario.trials, self.seed, number, trials)
            else:
                yield designs, scenario.trials[start : start + starts.step]

    def _results(self, scenario: Scenario, moments: Moments, are_differences: bool) -> list[Estimates]:
        """For each design its power, or its difference from the first design, with the notes."""
        layer = 1 if are_differences else 0  # as `_add` stacks them
        notes = [*self.stopping.notes]
        if self._gives_up:
            notes.append(
                "A hypothesis that crosses one of its own futility boundaries is not tested again. The trial "
                "stops for futility if that leaves nothing that could be rejected."
            )
        if len({design.count for design in self.designs}) > 1:
            notes.append(
                f"The last analysis of every design counts as analysis {self.measures.interims + 1}, since "
                "it has all the information. Interim analyses keep their numbers."
            )
        cautions = [text for design in self.designs for text in design.description.cautions]
        notes += as_warnings(dict.fromkeys([*scenario.warnings, *cautions]))
        return [
            Estimates(
                self.measures,
                values,
                errors,
                nulls=None if scenario.nulls is None else _checks.names_in(scenario.nulls, self.names),
                n=self.n,
                seed=self.seed if isinstance(scenario.trials, tuple) else None,
                title="Power, less that of the first design"
                if are_differences
                else f"Power: {design.description.title}",
                notes=tuple(notes),
                effects=scenario.effects,
                mark="" if are_differences else design.description.mark,
                trial=None if are_differences or scenario.source is None else scenario.source.model,
            )
            for design, values, errors in zip(
                self.designs, moments.means[layer], moments.errors[layer], strict=True
            )
        ]
