"""The optimiser's baseline: SciPy's differential evolution, over gmtp's own simulation of the gain."""

import time

import numpy as np
from scipy import optimize

from tests.optimization.problems import PROBLEMS, solve


def evolution(name, patience):
    """The seconds until it is within 3e-4 of the best known gain on its draws; infinite past `patience`."""
    problem, objective = PROBLEMS[name], solve(name, 1, n=1000)._core.objective
    space, known = objective.space, problem["best_known"]
    target = objective(np.vstack([known["weights"], known["transitions"]])).gain - 3e-4

    def loss(x):
        sizes = np.zeros(space.free.shape)
        sizes[space.free] = x**3  # The best graphs have many entries near 0.
        return -objective(space.point(sizes)).gain

    def is_over(intermediate_result):
        return -intermediate_result.fun >= target or time.perf_counter() - start > patience

    start, bounds = time.perf_counter(), [(1e-3, 1)] * space.free.sum()
    found = optimize.differential_evolution(
        loss, bounds, popsize=3, tol=0, seed=1, polish=False, callback=is_over
    )
    return time.perf_counter() - start if -found.fun >= target else np.inf
