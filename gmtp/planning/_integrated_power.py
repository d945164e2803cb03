"""The power of one hypothesis at its initial level, by integration, so that it does not depend on a seed."""

import math
from typing import NamedTuple

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Vector
from gmtp.numerics import _crossing
from gmtp.numerics._quantiles import thresholds
from gmtp.planning._scenario import Scenario
from gmtp.planning._simulation import Simulation
from gmtp.procedure._design import Design
from gmtp.sequential._sequential_design import SequentialDesign


class Exits(NamedTuple):
    """For each look, the probability that the hypothesis is rejected there, and that it is futile there."""

    rejected: Vector
    futile: Vector


def check_has_initial_level(design: Design, name: str) -> None:
    design.description.check_uses_weights()
    if not design.weights.local.initial()[design.names.index(name)]:
        raise InputError(
            f"{name!r} has no initial level. Take its power in the whole procedure, as {name!r}."
        )


def at_initial_level(simulation: Simulation, scenario: Scenario, name: str) -> float:
    """It obeys the futility boundaries that depend on it alone, and gets no help from other hypotheses."""
    rules = simulation.stopping.futility
    shared = {k for other, k in rules if other != name}
    alone = {k: p for (_, k), p in rules.items() if k not in shared}
    return float(_exits(simulation, scenario, name, alone).rejected.sum())


def all_measures(simulation: Simulation, scenario: Scenario) -> Vector:
    """Those of a design with one hypothesis, averaged over the ways in which it can end."""
    (design,), (name,) = simulation.designs, simulation.names
    futility = {k: p for (_, k), p in simulation.stopping.futility.items()}
    exits, count = _exits(simulation, scenario, name, futility), design.count
    looks = np.flatnonzero(_as_conducted(simulation, scenario).planning.looks[0])
    rejected = np.hstack([looks[:, None] <= np.arange(count), np.zeros((len(looks), count - 1), dtype=bool)])
    futile = np.hstack([np.zeros((len(looks), count), dtype=bool), looks[:, None] == np.arange(count - 1)])
    flags = np.vstack([rejected, futile, np.zeros(2 * count - 1, dtype=bool)])
    chances = np.array(
        [*exits.rejected, *exits.futile, max(1 - exits.rejected.sum() - exits.futile.sum(), 0)]
    )
    return simulation.values(flags, design, scenario) @ (chances / chances.sum())


def _as_conducted(simulation: Simulation, scenario: Scenario) -> Design:
    (design,) = simulation.designs
    return design if scenario.source is None else scenario.source.design(design)


def _exits(simulation: Simulation, scenario: Scenario, name: str, more_futility: dict[int, float]) -> Exits:
    assert isinstance(scenario.trials, tuple)
    design, (distribution, noncentrality) = _as_conducted(simulation, scenario), scenario.trials
    j, place = design.names.index(name), distribution.names.index(name)
    owner, analyses = np.nonzero(design.planning.looks)
    rows = np.array(simulation.rows(design, scenario.source))[owner == j]
    means, spreads = (moment[rows] for moment in distribution.moments(noncentrality))
    is_either = bool(distribution.two_sided[place])
    level = design.weights.local.initial()[j] * design.alpha / (2 if is_either or design.for_benefit else 1)
    information: tuple[float, ...] = (1.0,)
    nominal = np.array([level])
    if isinstance(design, SequentialDesign):
        schedule = design.expected.schedules[j]
        information, nominal = schedule.information, schedule.levels(nominal)[0]
    upper = thresholds(nominal, np.full(len(nominal), distribution.df[place]))
    if means[-1] == -math.inf:
        return Exits(np.zeros(len(rows)), np.zeros(len(rows)))
    if (df := distribution.df[place]) < math.inf:
        return Exits(_of_t(upper, df, means, is_either), np.zeros(1))
    bounds = np.fmin(
        design.planning.futility[owner == j], [more_futility.get(k, np.nan) for k in analyses[owner == j]]
    )
    futile = np.where(
        np.isnan(bounds), -np.inf, thresholds(np.nan_to_num(bounds, nan=0.5), np.full(len(bounds), np.inf))
    )
    harm = -upper if is_either else np.full(len(upper), -np.inf)
    return _by_recursion(
        information, *((z - means) / spreads for z in (upper, harm, np.minimum(futile, upper)))
    )


def _of_t(upper: Vector, df: float, mean: Vector, is_either: bool) -> Vector:
    from scipy.stats import nct

    benefit = nct.sf(upper, df, mean)
    return benefit + np.nan_to_num(nct.sf(upper, df, -mean)) if is_either else benefit


def _by_recursion(information: tuple[float, ...], upper: Vector, harm: Vector, futile: Vector) -> Exits:
    """The barriers are for statistics with the mean 0. Below ``harm``, a two-sided test rejects too."""
    paths, exits = _crossing.start(1), Exits(np.zeros(len(upper)), np.zeros(len(upper)))
    for k, lower in enumerate(np.maximum(harm, futile)[:, None]):
        by_harm = paths.below(harm[[k]])[0]
        exits.rejected[k] = paths.beyond(upper[[k]])[0] + by_harm
        exits.futile[k] = paths.below(lower)[0] - by_harm
        if k + 1 < len(upper):
            paths = paths.continued(upper[[k]], information[k] / information[k + 1], lower)
    return exits
