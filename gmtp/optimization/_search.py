"""The search itself, and the simplification of what it finds."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._types import Matrix, Vector
from gmtp.numerics._infinitesimals import over_sum
from gmtp.optimization._objective import Objective, Score

_STARTS = 4
_GRIDS = (1, 2, 3, 4, 5, 10, 20, 100, 1000)


def search(
    objective: Objective, rng: np.random.Generator, executor: Executor | None, gradient_is_exact: bool
) -> Any:
    """The best point, in fractions. Unless ``gradient_is_exact``, a search without gradients follows."""
    space, climb = objective.space, objective.climb
    if not space.open_rows:
        return space.equal_shares()
    starts = [rng.normal(0, 1.0 if i else 0.0, space.free.shape) for i in range(_STARTS)]
    rough = partial(climb.run, prices=np.zeros(len(space.names)), steps=70, batch=2048, rates=(0.4, 0.1))
    found = list((executor.map if executor else map)(rough, starts))
    logits, prices = max(found, key=lambda end: _worth(objective, space.point(np.exp(end[0])), end[1]))
    # A share that was pushed far down would take too long to come back.
    logits, prices = climb.run(np.maximum(logits, -6), prices, 90, 8192, (0.25, 0.03))
    points = [space.point(np.exp(logits))]
    if objective.floors.any():  # The least powers make the ascent swing a little.
        for _ in range(8):
            logits, prices = climb.run(logits, prices, 6, 16384, (0.02, 0.005))
            points.append(space.point(np.exp(logits)))
    candidates = [space.in_parts(point, 10**6) for point in points]
    if not gradient_is_exact:
        candidates += [space.equal_shares(), space.in_parts(points[0], 1), space.in_parts(points[0], 2)]
    best, score = max(((x, objective(x.astype(float))) for x in candidates), key=lambda pair: pair[1].merit)
    if not gradient_is_exact or (score.power < objective.floors).any():
        polished = space.in_parts(_polished(objective, best.astype(float)), 10**6)
        best = polished if objective(polished.astype(float)).merit > score.merit else best
    return simplified(objective, best, 2e-5 * objective.range, (1000, 10**4))


def _worth(objective: Objective, point: Matrix, prices: Vector) -> float:
    """The gain of a point from a short ascent, less a price for each least power that it misses."""
    score = objective(point)
    return score.gain / objective.range + float((prices + 1) @ np.minimum(score.power - objective.floors, 0))


def _polished(objective: Objective, start: Matrix) -> Matrix:
    """SciPy's COBYLA on the free shares, with the largest of each row taking up the rest."""
    from scipy import optimize

    space = objective.space
    shares = over_sum(start * space.free, axis=1)
    largest = np.arange(start.shape[1]) == shares.argmax(axis=1)[:, None]
    varied = space.free & ~largest & np.isin(np.arange(len(start)), space.open_rows)[:, None]
    seen: dict[bytes, tuple[Score, Matrix]] = {}

    def score(x: Vector) -> Score:
        if x.tobytes() not in seen:
            sizes = np.zeros(start.shape)
            sizes[varied] = np.maximum(x, 0)
            point = space.point(sizes + largest * np.maximum(1 - sizes.sum(axis=1, keepdims=True), 0))
            seen[x.tobytes()] = objective(point), point
            advance(1)
        return seen[x.tobytes()][0]

    limited, first = objective.floors > 0, shares[varied]
    constraints = []
    if limited.any():
        constraints.append(
            {"type": "ineq", "fun": lambda x: (score(x).power - objective.floors)[limited] - 1e-4}
        )
    with progress("Optimizing", None) as advance:
        optimize.minimize(
            lambda x: min(-score(x).gain / objective.range, 1e3) * 10 + 0.1 * np.maximum(-x, 0).sum(),
            first,
            method="COBYLA",
            constraints=constraints,
            options={
                "rhobeg": 0.25,
                "tol": 0.004,
                "maxiter": min(60 + 25 * len(first), 500 + 2 * len(first)),
            },
        )
    return max(seen.values(), key=lambda pair: pair[0].merit)[1]


def simplified(objective: Objective, exact: Any, allowance: float, grids: Sequence[int] = _GRIDS) -> Any:
    """Each row on the coarsest grid that its part of the allowed loss of gain permits."""
    exact, rows = exact.copy(), objective.space.open_rows
    best = objective(exact.astype(float)).merit
    with progress("Simplifying", len(rows)) as advance:
        # The last rows matter least, and leave what they do not use to the weights.
        for done, row in enumerate(reversed(rows), start=1):
            least = best - allowance / objective.range * done / len(rows)
            for parts in grids:
                tried = exact.copy()
                tried[row] = objective.space.rounded(exact.astype(float), row, parts)
                if objective(tried.astype(float)).merit >= least:
                    exact = tried
                    break
            advance(1)
    return exact
