"""One engine for all planning: several designs, under several scenarios, on the same draws."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, as_warnings, brief, listed, quoted, warn
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.planning import _blocks
from gmtp.planning._criteria import read_criteria
from gmtp.planning._effects import read_effects
from gmtp.planning._measures import Measures, Moments
from gmtp.planning._result import Power
from gmtp.planning._truth import Truth, settle_truth
from gmtp.procedure._deciders import Decider
from gmtp.procedure._description import describe_design
from gmtp.procedure._design import Design, SingleStage

TRIALS = 100_000
MAX_TRIALS = 10**10
SCENARIO = ("marginal_power", "noncentrality", "effect_size", "sample_size", "control_size", "correlation")


@dataclass(frozen=True, eq=False)
class Scenario:
    """Statistics to draw, with their noncentralities; or p-values that the user has drawn."""

    source: tuple[Truth, Vector] | Matrix
    nulls: Flags | None
    cautions: Sequence[str] = ()


@dataclass(frozen=True)
class Outcome:
    """For each design its power, and that less the power of the first design."""

    powers: list[Power]
    differences: list[Power]


class Simulation:
    def __init__(self, designs: Sequence[Design], success: Any, n: Any, rng: Any, executor: Any) -> None:
        self.designs, self.names = designs, designs[0].names
        for design in designs:
            if odd := set(design.names) ^ set(self.names):
                raise InputError(
                    f"The designs must have the same hypotheses, but differ in {quoted(sorted(odd))}."
                )
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"The executor is {brief(executor)}. It must be a concurrent.futures.Executor; "
                "for Dask, client.get_executor()."
            )
        self._executor = executor
        self._warned: set[str] = set()
        self._criteria = read_criteria(success, self.names)
        self.measures = Measures(self.names, tuple(self._criteria))
        self.n = _checks.as_integer(n, "n", most=MAX_TRIALS)
        generator = _checks.as_generator(rng)
        self.seed = int(rng if isinstance(rng, int | np.integer) else generator.integers(2**53))

    def scenario(self, arguments: Mapping[str, Any]) -> Scenario:
        for key in arguments:
            _checks.check_choice(key, SCENARIO, "An argument of the scenario")
        effects = dict(arguments)
        truth = settle_truth(effects.pop("correlation", None), self.designs)
        alpha = self.designs[0].alpha
        scenario = self.drawn(truth, read_effects(self.names, truth, alpha, **effects))
        if effects.get("marginal_power") is None or all(design.alpha == alpha for design in self.designs):
            return scenario
        caution = (
            f"The designs differ in alpha. The marginal powers are taken at that of the first, {alpha:g}."
        )
        return replace(scenario, cautions=[*scenario.cautions, caution])

    def drawn(self, truth: Truth, noncentrality: Vector) -> Scenario:
        nulls = np.where(truth.two_sided, np.isin(noncentrality, (0, -np.inf)), noncentrality <= 0)
        return Scenario((truth, noncentrality), nulls, truth.cautions)

    def run(self, scenarios: Sequence[Scenario]) -> list[Outcome]:
        new = dict.fromkeys(
            text for scenario in scenarios for text in scenario.cautions if text not in self._warned
        )
        self._warned.update(new)
        warn(new)
        starts = range(0, self.n, _blocks.block_size(len(self.names)))
        blocks = (block for scenario in scenarios for block in self._blocks_of(scenario, starts))
        count, outcomes = len(starts) * len(scenarios), []
        found = _blocks.run(self._deciders, blocks, count, self._executor)
        with progress("Simulating", count) as advance, closing(found):
            for scenario in scenarios:
                nulls = np.zeros(len(self.names), dtype=bool) if scenario.nulls is None else scenario.nulls
                moments = Moments()
                for rejected, counts in islice(found, len(starts)):
                    own = np.split(rejected, len(self.designs), axis=1)
                    values = np.array([self.measures.values(rows, nulls, self._criteria) for rows in own])
                    moments.add(np.array([values, values - values[0]]), counts)
                    advance(1)
                outcomes.append(Outcome(*(self._results(scenario, moments, kind) for kind in (0, 1))))
        return outcomes

    @cached_property
    def _deciders(self) -> list[tuple[Decider, Indices]]:
        # A decision within the numerical error of a level changes no figure that a simulation can resolve.
        return [
            (
                cast(SingleStage, design).decider(self.n),
                np.array(_checks.indices_of(design.names, self.names, "the design")),
            )
            for design in self.designs
        ]

    def _blocks_of(self, scenario: Scenario, starts: range) -> Iterator[_blocks.Drawn | Matrix]:
        for number, start in enumerate(starts):
            if isinstance(scenario.source, tuple):
                yield _blocks.Drawn(*scenario.source, self.seed, number, min(starts.step, self.n - start))
            else:
                yield scenario.source[start : start + starts.step]

    def _results(self, scenario: Scenario, moments: Moments, kind: int) -> list[Power]:
        notes = [scenario.source[0].description] if isinstance(scenario.source, tuple) else []
        if scenario.nulls is not None and scenario.nulls.any():
            notes.append(f"True null hypotheses: {listed(_checks.names_in(scenario.nulls, self.names))}.")
        cautions = [text for design in self.designs for text in describe_design(design).cautions]
        notes += as_warnings(dict.fromkeys([*scenario.cautions, *cautions]))
        return [
            Power(
                self.measures,
                values,
                errors,
                has_nulls=None if scenario.nulls is None else bool(scenario.nulls.any()),
                n=self.n,
                seed=self.seed if isinstance(scenario.source, tuple) else None,
                title="Power, less that of the first design"
                if kind
                else f"Power: {describe_design(design).title}",
                notes=tuple(notes),
            )
            for design, values, errors in zip(
                self.designs, moments.means[kind], moments.errors[kind], strict=True
            )
        ]
