"""The chance of first crossing a barrier, by the recursion of Armitage, McPherson and Rowe (1969).

A *look* sees a standardised sum of independent normal steps. Its *information* is the variance of the sum.

The density of the statistic, on the paths that have not crossed, is held at Gauss-Legendre nodes that end at
the barrier. Every term is positive, so a chance of 1e-14 has as many digits as one of 0.01. The nodes are as
dense as the nearer neighbouring look needs. Each row is a problem of its own.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._progress import progress
from gmtp.common._types import Indices, Matrix, Vector

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_PANEL = 14  # standard deviations of a normal curve that these nodes integrate to rounding
_DEPTH = 7.5  # standard deviations below 0; paths further down do not matter
FAR = 37.0  # the z beyond which the normal density is about to underflow
_CELLS = 2**16  # terms of the density that are held at once
_MANY_NODES = 256  # Only a close look before gives more, and then few of them reach any one point.
_AT_ONCE = 48  # points that share their sources
_REACH = 10  # spreads
_MAX_STEPS = 100  # of Newton's method
_LAST_STEP = 2e-8  # in standard deviations; the error after such a step is about its square
_LOWEST_BARRIER = -9  # a z that is crossed with a chance of 1, to rounding
_NEARLY_ONE = 1 - 1e-15  # a chance whose normal quantile is still finite
_LEAST_CHANCE = 1e-305  # keeps logarithms and quotients finite
_LEAST_EXPONENT = -705  # keeps exp() from underflow, which is slow
#: A smaller chance gets the barrier that it would have alone, which is too high.
_TINY = 1e-280


@lru_cache(maxsize=64)
def _unit_rule(panels: int) -> tuple[Vector, Vector]:
    """Gauss-Legendre nodes and weights on [0, 1], cut into this many panels."""
    nodes = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels
    return nodes, np.tile(_WEIGHTS, panels) / (2 * panels)


def _density(x: Matrix) -> Matrix:
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


class Paths(NamedTuple):
    """The statistic at a look, given no earlier crossing: a mixture of normals with one spread."""

    masses: Matrix
    means: Matrix
    spread: float

    def beyond(self, barrier: Vector) -> Vector:
        """The chance of crossing this barrier, and none before it."""
        return np.vecdot(self.masses, ndtr((self.means - barrier[:, None]) / self.spread))

    def below(self, barrier: Vector) -> Vector:
        """The chance of falling below this barrier, with no crossing before."""
        return np.vecdot(self.masses, ndtr((barrier[:, None] - self.means) / self.spread))

    def barrier_for(self, chance: Vector, cumulative: Vector) -> Vector:
        """The barrier that is first crossed with the chance ``chance``; ``cumulative`` gives the start.

        It is Newton's method on the logarithm of `beyond`, which is concave.
        """
        aim = np.maximum(chance, _TINY)
        alone = -ndtri(aim)
        highest = np.minimum(alone, self.means[:, -1] + self.spread * np.maximum(alone, 0) + self.spread)
        barrier = np.minimum(-ndtri(np.clip(cumulative, aim, _NEARLY_ONE)), highest)
        for _ in range(_MAX_STEPS):
            x = (self.means - barrier[:, None]) / self.spread
            crossing = np.maximum(np.vecdot(self.masses, ndtr(x)), _LEAST_CHANCE)
            slope = np.maximum(np.vecdot(self.masses, _density(x)), _LEAST_CHANCE) / self.spread
            before, barrier = (
                barrier,
                np.clip(barrier + np.log(crossing / aim) * crossing / slope, _LOWEST_BARRIER, highest),
            )
            if (abs(barrier - before)[chance > _TINY] < _LAST_STEP * self.spread).all():
                break
        return np.where(chance > _TINY, barrier, -ndtri(chance))

    def continued(self, barrier: Vector, ratio: float, lower: Vector | None = None) -> "Paths":
        """The paths between the barriers, at the next look. ``ratio`` is this information over that."""
        rho, spread = math.sqrt(ratio), math.sqrt(1 - ratio)
        top = np.clip(barrier, -FAR, FAR)[:, None]
        length = np.maximum(top, 0) + _DEPTH
        if lower is not None:
            length = np.clip(top - lower[:, None], 0, length)
        nodes, weights = _unit_rule(
            max(math.ceil(length.max() * math.hypot(1 / self.spread, rho / spread) / _PANEL), 1)
        )
        z = top - length * (1 - nodes)
        return Paths(self._density_at(z) * length * weights, rho * z, spread)

    def _density_at(self, z: Matrix) -> Matrix:
        """The density of the mixture at these points, which rise along each row."""
        width = max(1, _CELLS // self.means.size)
        first, last = np.zeros(z.shape[1], dtype=int), np.full(z.shape[1], self.means.shape[1])
        if self.means.shape[1] > _MANY_NODES:
            width, (first, last) = min(width, _AT_ONCE), self._sources(z)
        density, scale = np.empty(z.shape), 1 / (self.spread * math.sqrt(2))
        for start in range(0, z.shape[1], width):
            at = slice(start, start + width)
            near = slice(first[at][0], last[at][-1])
            x = scale * z[:, at, None] - scale * self.means[:, None, near]
            np.exp(np.maximum(-x * x, _LEAST_EXPONENT, out=x), out=x)
            density[:, at] = (x @ self.masses[:, near, None])[..., 0]
        return density * (scale / math.sqrt(math.pi))

    def _sources(self, z: Matrix) -> tuple[Indices, Indices]:
        """The fast form for close looks: for each column of points, the range of the mixture that reaches it.

        A path at z has most likely come from the mean ``z (1 - spread^2)``, or else from the nearest that is
        left. Those more than `_REACH` spreads away add less than 1e-20 of that.
        """
        likely = np.clip(z * (1 - self.spread**2), self.means[:, :1], self.means[:, -1:])
        reach, rows = _REACH * self.spread, list(zip(self.means, likely, strict=True))
        first = np.min([np.searchsorted(means, centres - reach) for means, centres in rows], axis=0)
        return first, np.max(
            [np.searchsorted(means, centres + reach, "right") for means, centres in rows], axis=0
        )


def start(rows: int) -> Paths:
    """The paths at the first look, where the statistic is standard normal."""
    return Paths(np.ones((rows, 1)), np.zeros((rows, 1)), 1.0)


def first_crossings(information: Sequence[float], upper: Matrix, lower: Matrix | None = None) -> Matrix:
    """Rows by looks: the chance of first crossing ``upper`` there, if ``lower`` ends a path.

    The statistics have the mean 0. For a drift, take their means off both barriers.
    """
    paths, chances = start(len(upper)), np.empty(upper.shape)
    for k, now in enumerate(information):
        chances[:, k] = paths.beyond(upper[:, k])
        if k + 1 < len(information):
            floor = _out_of_reach(upper[:, k:].min(axis=1), now / information[-1])
            floor = floor if lower is None else np.maximum(floor, lower[:, k])
            paths = paths.continued(upper[:, k], now / information[k + 1], floor)
    return chances


def paths_at_last(information: Sequence[float], chances: Matrix) -> tuple[Paths, list[Vector]]:
    """The paths that reach the last look, and the barriers before it. ``chances`` are of first crossing.

    Paths that can no longer reach any barrier are dropped, so the result serves only for upper barriers.
    """
    cumulative = chances.cumsum(axis=1)
    paths, barriers = start(len(cumulative)), []
    lowest = -ndtri(cumulative[:, -1])  # No barrier is lower than if it alone had all the chances.
    with progress("Bounds", None) as advance:
        for k, (now, then) in enumerate(pairwise(information)):
            barriers.append(
                paths.barrier_for(chances[:, k], cumulative[:, k]) if k else -ndtri(cumulative[:, 0])
            )
            paths = paths.continued(barriers[-1], now / then, _out_of_reach(lowest, now / information[-1]))
            advance(1)
    return paths, barriers


def _out_of_reach(lowest: Vector, fraction: float) -> Vector:
    """The z, at this fraction of the last look's information, below which no path comes to cross.

    No later barrier is below ``lowest``. A path that ends at a barrier has been within `_REACH` standard
    deviations of its straight course.
    """
    lowest = np.clip(lowest, -FAR, FAR)
    return np.minimum(lowest, lowest * math.sqrt(fraction)) - _REACH * math.sqrt(1 - fraction)
