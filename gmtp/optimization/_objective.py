"""The gain of a graph under the real test, on draws that stay the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from gmtp.common._errors import InputError
from gmtp.common._intersections import members_of
from gmtp.common._types import Matrix, Vector
from gmtp.numerics._quantiles import FAR
from gmtp.optimization._gradient import Climb, Sample
from gmtp.optimization._space import Space
from gmtp.planning._blocks_of_trials import patterns
from gmtp.planning._scenario import Scenario
from gmtp.planning._simulation import Simulation
from gmtp.planning._true_distribution import TrueDistribution
from gmtp.procedure._design import Design

#: What a shortfall in a least power costs, in units of the range of the gain.
_SHORTFALL = 50.0


class Score(NamedTuple):
    """The expected gain of a graph, and its power for each hypothesis."""

    gain: float
    power: Vector
    #: The gain in units of its range, less a penalty for the least powers that are missed.
    merit: float


@dataclass(frozen=True, eq=False)
class Case:
    """One scenario, with its share of the gain."""

    share: float
    simulation: Simulation
    scenario: Scenario
    #: Scores for the search, with a row for each look.
    scores: Matrix


@dataclass(frozen=True, eq=False)
class Objective:
    """The function to maximise: called with a point of the space, it gives that graph's `Score`."""

    design: Design
    space: Space
    cases: Sequence[Case]
    #: The place of the gain among the measures.
    measure: int
    floors: Vector

    @cached_property
    def tables(self) -> list[Vector]:
        """For each case, the gain of each set of rejections, if all come at the first analysis."""
        m, interims = len(self.space.names), self.cases[0].simulation.measures.interims
        rejected = ~members_of(np.arange(2**m), m)
        flags = np.hstack([np.tile(rejected, interims + 1), np.zeros((2**m, interims), dtype=bool)])
        return [
            case.simulation.values(flags, self.design, case.scenario)[self.measure] for case in self.cases
        ]

    @cached_property
    def range(self) -> float:
        """The largest gain less the smallest, or 1 if they are equal."""
        return float(np.ptp(self.tables)) or 1.0

    def design_at(self, point: Matrix) -> Design:
        return replace(self.design, scheme=self.space.weights(point))

    def penalty(self, power: Vector) -> float:
        """What it costs that these powers miss the least powers, in units of the range of the gain."""
        return float(_SHORTFALL * np.maximum(self.floors - power, 0).sum())

    def __call__(self, point: Matrix) -> Score:
        design, values = self.design_at(point), np.zeros(1)
        try:
            design.check_scheme()
        except InputError:  # Hochberg's test takes only some graphs.
            return Score(-np.inf, np.zeros(len(self.floors)), -np.inf)
        simulated = {}  # Scenarios without a trial share the design as it is planned.
        for case in self.cases:
            source = case.scenario.source
            if source not in simulated:
                simulated[source] = case.simulation.simulated(design, 10**9, source)
            flags, counts = patterns(simulated[source](case.scores, are_scores=True))
            values = (
                values
                + case.share * case.simulation.values(flags, design, case.scenario) @ counts / counts.sum()
            )
        gain, power = float(values[self.measure]), values[: len(self.floors)]
        return Score(gain, power, gain / self.range - self.penalty(power))

    @cached_property
    def climb(self) -> Climb:
        """The same problem for the Bonferroni test at the last looks, which has a gradient."""
        samples = []
        for case, gains in zip(self.cases, self.tables, strict=True):
            looks = (case.scenario.source or case.simulation).looks
            last = [max(i for i, (own, _) in enumerate(looks) if own == name) for name in self.space.names]
            normal = None
            if isinstance(case.scenario.trials, tuple):
                distribution, noncentrality = case.scenario.trials
                if distribution.are_one_sided_normal:
                    mean, spread = (x[last] for x in distribution.moments(noncentrality))
                    normal = np.clip(-mean, -FAR, FAR), distribution.correlation * np.outer(spread, spread)
            samples.append(Sample(case.share, gains / self.range, case.scores[last], normal))
        return Climb(self.space, samples, self.design.planning.marginal_alpha, self.floors)


def draw_scores(scenario: Scenario, count: int, rng: np.random.Generator) -> Matrix:
    """Scores for the search. Normal ones come from Sobol' points, so any run of 2^k is an even sample."""
    from scipy.stats import qmc

    distribution, noncentrality = cast(tuple[TrueDistribution, Vector], scenario.trials)
    if not distribution.are_one_sided_normal:
        return as_scores(distribution.p_values(distribution.draw(noncentrality, count, rng), noncentrality))
    mean, spread = distribution.moments(noncentrality)
    z = ndtri(qmc.Sobol(len(mean), seed=int(rng.integers(2**31))).random(count).T + 2.0**-31)
    return (
        spread[:, None] * (z if distribution.root is None else distribution.root @ z)
        - np.clip(mean, -FAR, FAR)[:, None]
    )


def as_scores(p: Matrix) -> Matrix:
    """The normal quantiles of p-values, kept finite."""
    return np.ascontiguousarray(np.clip(ndtri(p), -FAR, FAR))
