"""One engine for all planning: several designs, under several scenarios, on the same draws."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from gmtp.adaptive._selection import SelectionRule
from gmtp.common import _checks
from gmtp.common._errors import InputError, as_warnings, brief, listed, warn
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Matrix, Names, Vector
from gmtp.planning import _blocks_of_trials
from gmtp.planning._adapting import Adapting, own_means
from gmtp.planning._assumed_effects import TrueEffects, read_effects
from gmtp.planning._criteria import CheckedCriterion, read_criteria
from gmtp.planning._from_trial import TrialScenario
from gmtp.planning._measures import Measures, Moments
from gmtp.planning._power_result import Estimates
from gmtp.planning._rejections import UnknownHypothesis
from gmtp.planning._scenario import Outcome, Scenario
from gmtp.planning._simulated_design import Adapted, SimulatedDesign, height
from gmtp.planning._stopping import Stopping, read_stopping
from gmtp.planning._timeline import all_looks, all_names, looks_of
from gmtp.planning._true_distribution import TrueDistribution, true_distribution
from gmtp.procedure._design import Design
from gmtp.trial._design_in_trial import last_analysis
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


class View(NamedTuple):
    """The measures, criteria and rules of a simulation, for a design that may have only some hypotheses."""

    measures: Measures
    criteria: Mapping[str, CheckedCriterion]
    stopping: Stopping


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
        rules: Sequence[SelectionRule | None] = (),
    ) -> None:
        """``rules`` has for each design the one that adapts its trials, if any."""
        self.designs, self.names = designs, all_names(designs)
        self.adapting = Adapting(designs, rules) if any(rules) else None
        self._executor = as_executor(executor)
        self._warned: set[str] = set()
        self._distributions: dict[float | str | None, TrueDistribution] = {}
        self.looks, interims = all_looks(designs), max(design.count for design in designs) - 1
        self._gives_up = not all(np.isnan(design.planning.futility).all() for design in designs)
        self.stopping, criteria = (
            read_stopping(stop, futility, designs, self.names),
            read_criteria(success, self.names),
        )
        stops, groups = bool(self.stopping) or self._gives_up, self.adapting.leaders if self.adapting else ()
        stops |= self.adapting is not None and self.adapting.may_select_none
        self.measures = Measures(self.names, tuple(criteria), interims, stops, groups)
        #: By the hypotheses of a design, in the order of the simulation.
        self._views = {self.names: View(self.measures, criteria, self.stopping)}
        for names in {self._names_of(design) for design in designs} - {self.names}:
            measures = Measures(names, tuple(criteria), interims, self.measures.stops)
            self._views[names] = View(
                measures, read_criteria(success, names), read_stopping(stop, futility, designs, names)
            )
        self.n = _checks.as_integer(n, "n", most=MAX_TRIALS)
        self.seed = _checks.as_seed(rng)

    def _names_of(self, design: Design) -> Names:
        tested = set(design.names)
        return tuple(name for name in self.names if name in tested)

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
        self.give_warnings(scenarios)
        blocks = (block for scenario in scenarios for block in self._blocks_of(scenario))
        count, outcomes = sum(len(self._starts(scenario)) for scenario in scenarios), []
        counted = _blocks_of_trials.run(blocks, count, self._executor)
        with progress("Simulating", count) as advance, closing(counted):
            for scenario in scenarios:
                moments = Moments()
                for patterns in islice(counted, len(self._starts(scenario))):
                    self._add(moments, patterns, scenario)
                    advance(1)
                outcomes.append(self._outcome(scenario, moments))
        return outcomes

    def give_warnings(self, scenarios: Sequence[Scenario]) -> None:
        new = dict.fromkeys(
            text for scenario in scenarios for text in scenario.warnings if text not in self._warned
        )
        self._warned.update(new)
        warn(new)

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
        views = [self._views[self._names_of(design)] for design in self.designs]
        heights = [height(len(view.measures.names), self.measures.interims, self._gives_up) for view in views]
        ends = np.cumsum(np.add(heights, len(self.names) if self.adapting else 0))
        for start in range(0, len(patterns.counts), step):
            by_design = np.split(patterns.rejected[start : start + step], ends[:-1], axis=1)
            values = np.full((len(views), self.measures.size, len(by_design[0])), np.nan)
            for number, (flags, design, view) in enumerate(zip(by_design, self.designs, views, strict=True)):
                values[number, self.measures.places_of(view.measures)] = self.values(
                    flags, design, scenario, number
                )
            moments.add(np.array([values, values - values[0]]), patterns.counts[start : start + step])

    def rows(self, design: Design, source: TrialScenario | None) -> list[int]:
        """For each look of a design, its place among the statistics that are drawn."""
        if source is not None:
            return source.rows(design)
        place = {look: i for i, look in enumerate(self.looks)}
        return [place[look] for look in looks_of(design)]

    def simulated(
        self, design: Design, trials: int, source: TrialScenario | None = None, adapted: Adapted | None = None
    ) -> SimulatedDesign:
        design = design if source is None else source.design(design)
        return SimulatedDesign(
            design,
            self._names_of(design),
            self.rows(design, source),
            trials,
            self.measures.interims + 1,
            self.stopping.futility,
            tells_given_up=self._gives_up,
            keeps_numbers=source is not None and design.count > 1,
            adapted=adapted,
        )

    def values(self, flags: Flags, design: Design, scenario: Scenario, number: int = 0) -> Matrix:
        """A row for each measure of a design, and a column for each row of its simulated flags.

        ``number`` is its place among the designs, by which it finds its rule.
        """
        measures, criteria, stopping = self._views[names := self._names_of(design)]
        nulls = (
            np.zeros(len(names), dtype=bool)
            if scenario.nulls is None
            else scenario.nulls[np.isin(self.names, names)]
        )
        needs_ends = self._gives_up or scenario.source is not None
        if self.adapting is None:
            course, more = (
                stopping.apply(flags, names, measures.interims + 1, design, needs_ends=needs_ends),
                None,
            )
        else:
            flags, selected = np.split(flags, [-len(names)], axis=1)
            is_fixed = self.adapting.rules[number] is None
            course = stopping.apply(flags, names, 2, design, needs_ends=is_fixed)
            given_up = flags[:, -len(names) :] if self._gives_up else np.zeros_like(selected)
            if not is_fixed:
                course = self.adapting.with_ends(number, selected, given_up, course)
            more = self.adapting.values(number, selected, given_up, course, scenario.source)
        trial_has_interims = scenario.source is not None and scenario.source.model.count > 1
        skips_interims = trial_has_interims and not measures.interims
        return measures.values(
            course, nulls, [self._met(x, course.rejected, skips_interims) for x in criteria.values()], more
        )

    def _met(self, criterion: CheckedCriterion, rejected: Flags, skips_interims: bool) -> Vector:
        """The values of a criterion; NaN if it needs a hypothesis that only other designs have."""
        try:
            return criterion.evaluate(rejected, skips_interims)
        except UnknownHypothesis as error:
            if error.name not in self.names:
                raise
            return np.full(len(rejected), np.nan)

    @cached_property
    def _simulated(self) -> list[SimulatedDesign]:
        return [self.simulated(design, self.n) for design in self.designs]

    def _adapted(self, design: Design, rule: SelectionRule | None, scenario: Scenario) -> SimulatedDesign:
        if not isinstance(scenario.trials, tuple):
            raise InputError(
                "An adaptive design is simulated from effects or a trial, and not from p_values."
            )
        (distribution, noncentrality), source = scenario.trials, scenario.source
        means = distribution.moments(noncentrality)[0][self.rows(design, source)]
        if rule is not None:
            means = own_means(design if source is None else source.design(design), means)
        return self.simulated(design, self.n, source, Adapted(rule, means))

    def _starts(self, scenario: Scenario) -> range:
        """The first trial of each block."""
        looks = self.looks if scenario.source is None else scenario.source.looks
        return range(0, self.n, _blocks_of_trials.block_size(len(looks)))

    def _blocks_of(self, scenario: Scenario) -> Iterator[_blocks_of_trials.Block]:
        if self.adapting is not None:
            designs = [
                self._adapted(x, rule, scenario)
                for x, rule in zip(self.designs, self.adapting.rules, strict=True)
            ]
        elif scenario.source is None:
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

    def _outcome(self, scenario: Scenario, moments: Moments) -> Outcome:
        powers, differences = [], []
        for number, design in enumerate(self.designs):
            at = self.measures.places_of(self._views[self._names_of(design)].measures)
            (values, gains), (errors, gain_errors) = (
                x[:, number, at] for x in (moments.means, moments.errors)
            )
            powers.append(power := self.estimates(scenario, number, values, errors))
            title = "Power, less that of the first design"
            differences.append(
                replace(power, values=gains, errors=gain_errors, title=title, mark="", trial=None)
            )
        return Outcome(self.measures, powers, differences)

    def estimates(self, scenario: Scenario, number: int, values: Vector, errors: Vector) -> Estimates:
        """The power of one of the designs, with the notes."""
        design, model = self.designs[number], None if scenario.source is None else scenario.source.model
        nulls = None if scenario.nulls is None else _checks.names_in(scenario.nulls, self.names)
        return Estimates(
            self._views[self._names_of(design)].measures,
            values,
            errors,
            nulls=None if nulls is None else tuple(name for name in nulls if name in design.names),
            n=self.n,
            seed=self.seed if isinstance(scenario.trials, tuple) else None,
            title=f"Power: {design.description.title}",
            notes=(
                *(self.adapting.notes(number, model is not None) if self.adapting else ()),
                *self._notes(scenario),
            ),
            is_adapted=self.adapting is not None and self.adapting.rules[number] is not None,
            effects=scenario.effects,
            mark=design.description.mark,
            trial=model,
            last_analysis=-1 if model is None else last_analysis(design, model),
        )

    def _notes(self, scenario: Scenario) -> list[str]:
        notes = [*self.stopping.notes]
        if self._gives_up:
            notes.append(
                "The simulation assumes that a hypothesis is not tested again once it crosses a futility "
                "boundary. The trial stops for futility, at that analysis or a later one, when this leaves "
                "no hypothesis that can still be rejected."
            )
        counts = {design.count for design in self.designs}
        if len(counts) > 1 and scenario.source is None:
            notes.append(
                f"The last analysis of every design counts as analysis {self.measures.interims + 1}, since "
                "it has all the information. Interim analyses keep their numbers."
            )
        elif len(counts) > 1 and 1 in counts:
            notes.append(
                f"A design with one analysis rejects at analysis {self.measures.interims + 1} here, whenever "
                "its data are complete."
            )
        if self.stopping.futility and len(self._views) > 1:
            notes.append("A design is stopped only by the futility boundaries of its own hypotheses.")
        cautions = [text for design in self.designs for text in design.description.cautions]
        return notes + as_warnings(dict.fromkeys([*scenario.warnings, *cautions]))
