"""Statistics of any structure: a sum over the first statistic to leave its interval.

Each term is the tail of one statistic, which is exact, times the conditional chance that the statistics
before it stay inside. That chance is sampled by Genz's transform. It is of order one, so a union of
1e-14 is as accurate, relatively, as one of 0.05.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import special

from gmtp.common._progress import progress
from gmtp.common._types import Matrix, Vector
from gmtp.numerics import _student
from gmtp.numerics._quantiles import FAR, threshold
from gmtp.numerics._sobol_points import MAX_LOG_POINTS, REPLICATES, points
from gmtp.numerics._with_error import Effort

_FIRST = 64  # points of each replicate in the first pass
_BATCH = 1024
_SIGMAS = 4.5  # The error bound, in standard errors.
_WORK = {Effort.STANDARD: 2**23, Effort.REFINED: 2**24}  # points of a replicate times dimensions
_REFINEMENT = 8
_STEEP = 0.3  # A conditional standard deviation below this makes the integrand nearly a step.
_NEGLIGIBLE = 5e-4  # of a union, for a rough integral
_MOST_REMEMBERED = 40  # statistics in a Cholesky factor that is kept
_SINGULAR = 1e-13  # A conditional variance below this is 0.


def allowed_error(union: float) -> float:
    """The goal for the error: 2e-6 up to a union of 0.05, and never above 1e-4 of the union.

    It is continuous in the union, so that results are too.
    """
    return min(1e-4 * union, 2e-6 + 3e-4 * max(0.0, union - 0.05))


def union(
    above: Vector,
    below: Vector,
    correlation: Matrix,
    df: float | None,
    head: int,
    known: float,
    effort: Effort,
) -> tuple[float, float]:
    """One union and its error bound, given the union ``known`` of the first ``head`` statistics.

    ``above`` and ``below`` hold the chances of each statistic's upper and lower tail.
    """
    tails, count = above + below, len(above)
    if effort is Effort.ROUGH:  # A term is between 0 and its tail, which will do for the last and smallest.
        count -= min(int((tails[::-1].cumsum() < _NEGLIGIBLE * known).sum()), count - head)
    skipped = float(tails[count:].sum()) / 2
    terms = list(_terms(above, below, correlation, df, range(head, count)))
    rough = known + sum(term.value for term in terms)
    if effort is Effort.ROUGH:
        return rough + skipped, math.hypot(*(term.error for term in terms)) + skipped
    # The terms have independent scrambles, so their errors add in squares.
    goal = allowed_error(rough) / math.sqrt(len(terms)) / (_REFINEMENT if effort is Effort.REFINED else 1)
    values, errors = zip(*(term.converge(goal, _WORK[effort]) for term in terms), strict=True)
    return known + sum(values), math.hypot(*errors)


def _terms(
    above: Vector, below: Vector, correlation: Matrix, df: float | None, statistics: range
) -> Iterator["_Term"]:
    """A term for each tail of each of these statistics."""
    tails = np.array([above, below])
    limits = threshold(tails, df)
    # The order of integration is chosen at a standard size of the levels. It then depends on their
    # ratios alone, and the union is smooth in the constant c.
    typical = np.minimum(threshold(tails / tails.sum() * 0.05, None), FAR)
    typical = np.round(4 * typical) / 4  # Levels that are nearly alike then share their order.
    mirrored = np.array_equal(above, below)
    for last in statistics:
        order = [last, *range(last)]
        matrix = correlation[np.ix_(order, order)]
        for side in (0,) if mirrored else (0, 1):
            if tails[side, last] > 0:
                cells = np.ix_([side, 1 - side], order)  # A lower tail is the upper tail of -Z.
                size = tails[side, last] * (2 if mirrored else 1)
                yield _Term(size, limits[cells], typical[cells], matrix, df, seed=2 * last + side)


@lru_cache(maxsize=1024)
def _remembered(correlation: bytes, typical: bytes) -> tuple[Matrix, list[list[int]]]:
    """`_triangular`, which a search for a root asks for again and again."""
    limits = np.frombuffer(typical).reshape(2, -1)
    return _triangular(np.frombuffer(correlation).reshape(limits.shape[1], -1), limits)


def _triangular(correlation: Matrix, typical: Matrix) -> tuple[Matrix, list[list[int]]]:
    """A Cholesky factor that takes the tightest interval first, and the statistics settled by each column.

    With a singular matrix, one column settles several statistics.
    """
    size = len(correlation)
    factor, residual, mean = np.zeros((size, size)), correlation.copy(), np.zeros(size)
    settled: list[list[int]] = []
    waiting = list(range(size))
    while waiting:
        sd = np.sqrt(residual.diagonal()[waiting])
        high, low = (typical[0, waiting] - mean[waiting]) / sd, (-typical[1, waiting] - mean[waiting]) / sd
        if settled:
            inside = special.ndtr(high) - special.ndtr(low)
            # Taking a nearly settled statistic before its time would magnify rounding.
            score = np.where(sd < 1e-4 * sd.max(), 2, inside)
            pick = int(np.argmax(score <= score.min() + 1e-9))
            a, b, mass = low[pick], high[pick], inside[pick]
        else:
            pick, a, b, mass = 0, high[0], math.inf, special.ndtr(-high[0])
        if mass > 1e-12 or not settled:
            expected = (math.exp(-a * a / 2) - math.exp(-b * b / 2)) / (math.sqrt(2 * math.pi) * (mass or 1))
        else:
            expected = min(max(0.0, a), b)
        column = factor[:, len(settled)]
        column[waiting] = residual[waiting, waiting[pick]] / sd[pick]
        residual -= np.outer(column, column)
        mean += column * expected
        settled.append([i for i in waiting if residual[i, i] < _SINGULAR])
        waiting = [i for i in waiting if i not in settled[-1]]
    return factor, settled


class _Term:
    """``size`` times the chance that the other statistics stay inside, given that the first exceeds."""

    def __init__(
        self, size: float, limits: Matrix, typical: Matrix, correlation: Matrix, df: float | None, seed: int
    ) -> None:
        self.size, self.df, self.seed = float(size), df, seed
        self.upper, self.lower = limits[0], -limits[1]
        triangular = _remembered if len(correlation) <= _MOST_REMEMBERED else _remembered.__wrapped__
        self.factor, self.settled = triangular(correlation.tobytes(), typical.tobytes())
        self.dimensions = max(1, len(self.settled) - 1)
        if df is not None:
            self.dimensions += 1  # for the scale of the t statistics
        slopes = [abs(self.factor[i, step]) for step, group in enumerate(self.settled) for i in group]
        self.steep = min(slopes) < _STEEP
        self.count = 0
        self.sums = np.zeros((2, REPLICATES))
        self._double()

    def converge(self, goal: float, work: int) -> tuple[float, float]:
        """Double the points until the error is below ``goal``.

        A sudden stop would make the result jump as the levels change. Instead each stage takes a share
        of the result that falls smoothly from all to nothing as its error nears the goal.
        """
        value = error = 0.0
        left = 1.0
        most = min(2**MAX_LOG_POINTS, work // self.dimensions)
        with progress("Integrating", None) as advance:
            while True:
                x = min(max((goal - self.error) / (0.15 * goal), 0.0), 1.0) if goal else 1.0
                share = left if 2 * self.count > most else left * x * x * (3 - 2 * x)
                value, error, left = value + share * self.value, error + share * self.error, left - share
                if left <= 0:
                    return value, error
                self._double()
                advance(1)

    def _double(self) -> None:
        """Double the number of points, and update the value and its error bound."""
        added = self.count or _FIRST
        batch = min(added, _BATCH)
        for start in range(self.count, self.count + added, batch):
            inside, weight = self._integrand(points(self.dimensions, self.seed, start, batch))
            self.sums[0] += inside.reshape(REPLICATES, batch).sum(axis=1)
            self.sums[1] += batch if weight is None else weight.reshape(REPLICATES, batch).sum(axis=1)
        estimates = self.sums[0] / self.sums[1]
        mean = self.sums[0].sum() / self.sums[1].sum()
        spread = _SIGMAS * math.sqrt(((estimates - mean) ** 2).sum() / (REPLICATES * (REPLICATES - 1)))
        if self.steep:
            # A steep integrand can hide a sliver between the points, and then all replicates agree.
            spread = max(spread, 4 / (REPLICATES * (self.count + added)))
        # Doubling seldom cuts the true error to below a third, so a faster fall is luck.
        self.error: float = max(self.size * spread, self.error / 3 if self.count else 0.0)
        self.count += added
        self.value: float = self.size * mean

    def _integrand(self, u: Matrix) -> tuple[Vector, Vector | None]:
        """The weighted chance to stay inside at each point, and the weights where they are not 1."""
        y = np.empty((len(self.settled), u.shape[1]))
        scale: Vector | float = 1.0
        weight = None
        if self.df is not None:
            # Draw the scale near where the first statistic exceeds, and weight for the difference.
            scale = _student.scale_quantiles(u[0], self.df) * _student.tilt(self.upper[0], self.df)
            start = self.upper[0] * scale
            weight = special.erfcx(start / np.sqrt(2)) if self.upper[0] > 0 else 2 * special.ndtr(-start)
            u = u[1:]
        y[0] = -special.ndtri(np.maximum(u[0] * special.ndtr(-self.upper[0] * scale), 1e-320))
        inside = np.ones(u.shape[1]) if weight is None else weight.copy()
        for step in range(1, len(self.settled)):
            floor, width = self._interval(step, y, scale)
            inside *= width
            if step + 1 < len(self.settled):
                y[step] = special.ndtri(np.clip(floor + u[step] * width, 1e-300, 1 - 1e-16))
        return inside, weight

    def _interval(self, step: int, y: Matrix, scale: Vector | float) -> tuple[Vector | float, Vector]:
        """The chances that variable ``step`` falls below, and inside, the interval that is left to it."""
        highs: list[Vector] = []
        lows: list[Vector] = []
        for i in self.settled[step]:
            slope = self.factor[i, step]
            shift = (self.factor[i, :step] / slope) @ y[:step]
            for limit, is_upper in ((self.upper[i], True), (self.lower[i], False)):
                if math.isfinite(limit):
                    (highs if is_upper == (slope > 0) else lows).append(scale * (limit / slope) - shift)
        top: Vector | float = 1.0
        if highs:
            top = special.ndtr(highs[0] if len(highs) == 1 else np.min(highs, axis=0))
        if not lows:
            return 0.0, np.broadcast_to(top, y.shape[1])
        floor = special.ndtr(lows[0] if len(lows) == 1 else np.max(lows, axis=0))
        return floor, np.maximum(top - floor, 0)
