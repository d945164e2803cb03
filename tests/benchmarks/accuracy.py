"""Measure the error of each integration method against its slow twin: python -m tests.benchmarks.accuracy"""

import sys
import time
from collections import defaultdict

import numpy as np

from gmtp.numerics._genz import allowed_error
from gmtp.numerics._union import Subset
from tests.distribution import twins

DEGREES = [None, None, None, 1, 2, 3, 12, 200]


def union(levels, matrix, df=None, two_sided=False):
    found = Subset(np.arange(len(matrix)), matrix, df, two_sided).union(np.array([levels], dtype=float))
    return found.values[0], found.errors[0]


def random_levels(rng, size, most=0.98):
    """From 1e-14 upwards, equal, nearly equal or far apart."""
    largest = most * 10 ** rng.uniform(rng.choice([-14, -3, -1]), 0)
    return largest * 10 ** rng.uniform(-rng.choice([0, 1e-3, 0.5, 3]), 0, size)


def factor_case(rng, size):
    closeness = 10 ** rng.uniform(rng.choice([-7, -3.3, -1]), 0, rng.choice([1, size]))
    loadings = (1 - closeness) * (rng.choice([-1, 1], size) if rng.random() < 0.4 else np.ones(size))
    return random_levels(rng, size), twins.factor_matrix(loadings), twins.factor_union, [loadings]


def plane_case(rng, size):
    angles = rng.uniform(0, rng.choice([0.1, 1.5, 6.28]), size)
    return random_levels(rng, size, 0.45), twins.plane_matrix(angles), twins.plane_union, [angles]


def clustered_case(rng, size):
    total = np.sqrt(rng.uniform(0.1, rng.choice([0.6, 0.9]), size))
    turn = rng.uniform(0, rng.choice([1.5, 6.28]), size)
    shape = [total * np.cos(turn), total * np.sin(turn), np.arange(size) % max(2, size // 4)]
    levels = random_levels(rng, size) if size < 5 else rng.choice([1e-13, 0.02, 0.06, 0.06, 0.5, 2]) / size
    levels = levels * rng.uniform(0.5, 1, size)
    return levels, twins.clustered_matrix(*shape), twins.clustered_union, shape


def pairwise_case(rng, size):
    groups = {6: 4, 10: 5, 15: 6, 21: 7}[size]
    levels = np.full(size, rng.choice([0.02, 0.06, 1]) / size)

    def twin(levels, df, _):
        return twins.range_union(levels[0], groups, df)

    return levels, twins.pairwise_matrix(groups), twin, []


FAMILIES = [
    ("common factor", factor_case, [2, 3], 200),
    ("common factor", factor_case, [4, 8, 20, 50], 40),
    ("rank two", plane_case, [2, 3, 4], 300),
    ("clustered", clustered_case, [3, 4], 60),
    ("rank two", plane_case, [5, 8, 20], 60),
    ("clustered", clustered_case, [5, 6, 8], 60),
    ("clustered", clustered_case, [12, 20], 24),
    ("all pairs", pairwise_case, [6, 10, 15, 21], 16),
]


def main(families):
    print("structure | statistics | cases | relative error | error / allowed | error / bound | slowest")
    for index in families:
        name, make, sizes, cases = FAMILIES[index]
        rng = np.random.default_rng(index)
        worst = defaultdict(float)
        for case in range(cases):
            levels, matrix, twin, shape = make(rng, sizes[case % len(sizes)])
            df, two_sided = DEGREES[rng.integers(len(DEGREES))], make is pairwise_case or rng.random() < 0.4
            start = time.perf_counter()
            value, bound = union(levels, matrix, df, two_sided)
            seconds = time.perf_counter() - start
            truth = twin(levels, *shape, df, two_sided)
            error = abs(value - truth)
            allowed = allowed_error(truth) if bound > 1e-9 * truth else 1e-9 * truth
            measured = [error / truth, error / allowed, error / max(bound, 1e-10 * truth), seconds]
            for key, figure in enumerate(measured):
                worst[key] = max(worst[key], figure)
        figures = f"{worst[0]:.0e} | {worst[1]:.2g} | {worst[2]:.2g} | {worst[3]:.2g} s"
        print(f"{name} | {', '.join(map(str, sizes))} | {cases} | {figures}", flush=True)


if __name__ == "__main__":
    main([int(index) for index in sys.argv[1:]] or range(len(FAMILIES)))
