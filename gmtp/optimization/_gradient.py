"""Ascent along the exact gradient of the expected gain, for the Bonferroni test.

On fixed draws the gain is a step function, but its expectation is smooth. Hold hypothesis j out and run the
shortcut: that gives the intersection in which j is last tested. Run on with j rejected: that gives the gain
from rejecting it. The slope with respect to j's critical value there is that gain times the density of its
score, given the others. Weight flows as in an absorbing Markov chain, so one linear solve for each
intersection carries the slope back to the graph.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from scipy.special import ndtri

from gmtp.common._intersections import bits, members_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.fast._table_deciders import reject_surely
from gmtp.numerics._infinitesimals import over_sum
from gmtp.optimization._space import Space

#: The least spread of a conditional density. Where none is known, a kernel of this width stands in for it.
_KERNEL = 0.15
_PENALTY, _DUAL_STEP = 12.0, 2.0


@dataclass(frozen=True, eq=False)
class Sample:
    """One scenario: scores, which are the normal quantiles of p-values, with a row for each hypothesis."""

    share: float
    #: The gain of each set of rejections, numbered as the intersection that they leave.
    gains: Vector
    scores: Matrix
    #: The mean and the covariance, if the scores are normal.
    normal: tuple[Vector, Matrix] | None

    @cached_property
    def _precision(self) -> Matrix:
        covariance = cast(tuple[Vector, Matrix], self.normal)[1]
        return cast(Matrix, np.linalg.inv(covariance + 1e-9 * np.eye(len(covariance))))

    def conditional(self, scores: Matrix) -> tuple[Matrix, Vector]:
        """The mean and the spread of each score, given the others."""
        if self.normal is None:
            return scores, np.full(len(scores), _KERNEL)
        variance = 1 / self._precision.diagonal()
        means = scores - variance[:, None] * (self._precision @ (scores - self.normal[0][:, None]))
        return means, np.maximum(np.sqrt(variance), _KERNEL)


@dataclass(frozen=True, eq=False)
class Climb:
    """The gradient ascent. It holds no function of the user's, so that any executor can run it."""

    space: Space
    samples: Sequence[Sample]
    alpha: float
    #: The least power of each hypothesis, or 0.
    floors: Vector

    def run(
        self, logits: Matrix, prices: Vector, steps: int, batch: int, rates: tuple[float, float]
    ) -> tuple[Matrix, Vector]:
        """Adam's method on the logarithms of the shares, and an augmented Lagrangian for the least powers."""
        logits, (mean, square), short = logits.copy(), np.zeros((2, *logits.shape)), np.zeros(len(prices))
        with progress("Optimizing", None) as advance:
            for step, rate in enumerate(np.geomspace(*rates, steps), start=1):
                shares = over_sum(np.exp(logits) * self.space.free, axis=1)
                slope, power = self.slopes(
                    self.space.point(shares), np.maximum(prices + _PENALTY * short, 0), step * batch, batch
                )
                short = np.where(self.floors > 0, self.floors - power, 0)
                prices = np.clip(prices + _DUAL_STEP * short, 0, 100)
                slope = (
                    shares * (slope - (shares * slope).sum(axis=1, keepdims=True)) * self.space.spare[:, None]
                )
                mean, square = 0.7 * mean + 0.3 * slope, 0.9 * square + 0.1 * slope**2
                logits += rate * mean / (1 - 0.7**step) / (np.sqrt(square / (1 - 0.9**step)) + 1e-9)
                top = np.where(self.space.free, logits, -99).max(axis=1, keepdims=True)
                logits = np.clip(logits - top, -14, 0)
                advance(1)
        return logits, prices

    def slopes(self, point: Matrix, prices: Vector, start: int, count: int) -> tuple[Matrix, Vector]:
        """The gradient of the gain plus the priced powers, and the powers."""
        m = len(self.space.names)
        weights = np.vstack([self.space.weights(point).table(), np.zeros(m)])
        cuts = np.ascontiguousarray(ndtri(weights * self.alpha).T)
        removed = ~members_of(np.arange(2**m), m)
        by_weight, power = np.zeros(cuts.shape), np.zeros(m)
        for sample in self.samples:
            scores = sample.scores.take(np.arange(start, start + count), axis=1, mode="wrap")
            slopes, outcomes = _by_critical_value(sample, sample.gains + removed @ prices, scores, cuts)
            by_weight += sample.share * slopes
            power += sample.share * removed[outcomes].mean(axis=0)
        return _carried_back(point, by_weight.T * self.alpha, removed), power


def _by_critical_value(sample: Sample, gains: Vector, scores: Matrix, cuts: Matrix) -> tuple[Matrix, Indices]:
    """The slope with respect to each level in each intersection; and the outcome of each trial."""
    m, count = scores.shape
    own_bits, slopes = bits(m), np.zeros(cuts.shape)
    outcomes = reject_surely(scores, cuts, own_bits, np.zeros(count, dtype=np.intp))
    means, spreads = sample.conditional(scores)
    for j, bit in enumerate(own_bits):
        # Each trial has been run on one side of j's critical value already.
        fell, held = outcomes & bit > 0, scores.copy()
        held[j] = np.inf
        other = reject_surely(held, cuts, own_bits, np.where(fell, 0, outcomes | bit))
        without, with_it = np.where(fell, other, outcomes), np.where(fell, outcomes, other)
        cut = cuts[j].take(without)
        at = np.flatnonzero(cut > -8)
        # The density of the score at its critical value, over the rate at which that moves with the level.
        density = np.exp((cut[at] ** 2 - ((cut[at] - means[j, at]) / spreads[j]) ** 2) / 2) / spreads[j]
        slopes[j] = np.bincount(without[at], density * (gains[with_it[at]] - gains[without[at]]), len(gains))
    return slopes / count, outcomes


def _carried_back(point: Matrix, slopes: Matrix, removed: Flags) -> Matrix:
    """With D for the removed hypotheses, ``w (I - D G)^-1`` is the weight that arrives at each."""
    used = np.flatnonzero(slopes.any(axis=1))
    passing = np.eye(point.shape[1]) - removed[used, :, None] * point[1:] * (1 - 1e-12)
    inverse = np.linalg.inv(passing)
    arrives, worth = point[0] @ inverse, (inverse @ slopes[used, :, None])[..., 0]
    return np.vstack([worth.sum(axis=0), (arrives * removed[used]).T @ worth])
