"""The correlation of two statistics where both null hypotheses just hold: at the edge of each null.

The familywise error is greatest there, so a test may count on no more correlation than that.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gmtp.common._types import Matrix
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison


def through_arms(comparisons: Sequence[Comparison], control_parts: Sequence[float]) -> Matrix:
    """The correlations that the comparisons would have if all had the same strata and endpoint.

    ``control_parts`` is the part of each one's variance that comes from the control. Two arms share only
    that. The hypotheses of one arm and endpoint have the correlation 1 even if their margins differ, so they
    must all have one part. They get the least, which overstates none.
    """
    if len({comparison.arm for comparison in comparisons}) == 1:
        return np.ones((len(comparisons), len(comparisons)))
    least: dict[tuple[str, str], float] = {}
    keys = [(comparison.endpoint_name, comparison.arm) for comparison in comparisons]
    for key, part in zip(keys, control_parts, strict=True):
        least[key] = min(part, least.get(key, 1))
    control, arms = np.array([least[key] for key in keys]), np.array([arm for _, arm in keys])
    treated = np.where(np.equal.outer(arms, arms), np.sqrt(np.outer(1 - control, 1 - control)), 0)
    is_alike = np.equal.outer(arms, arms) & np.equal.outer(control, control)
    return np.where(is_alike, 1, np.sqrt(np.outer(control, control)) + treated)


def through_arms_at_edge(model: TrialModel) -> Matrix:
    """The same where each null hypothesis just holds."""
    parts = [x.control_part_at_edge(model.timings[x.analyses[-1]].month) for x in model.comparisons]
    return through_arms(model.comparisons, parts)


def correlation_at_edge(model: TrialModel, i: int, j: int) -> float:
    """The correlation of two hypotheses on one endpoint, over the shared part of their information.

    A null hypothesis over several strata holds on average, which leaves their effects open. This is the
    lesser of two cases: they are as alike as the two nulls allow, or they differ as the trial assumes.
    """
    first, second = model.comparisons[i], model.comparisons[j]
    k = min(first.analyses[-1], second.analyses[-1])
    month, information = model.timings[k].month, model.by_stratum[[i, j], k]
    weights = information / information.sum(axis=1, keepdims=True)
    is_shared = tuple((first.shares * second.shares > 0).tolist())
    correlations = []
    for pattern in (np.zeros(weights.shape), np.array([first.effects, second.effects])):
        effects = _shifted_to_edge(pattern, weights, first, second).tolist()
        one = _loadings(first, tuple(effects[0]), is_shared, month)
        other = _loadings(second, tuple(effects[1]), is_shared, month)
        control, treated = (one * other).sum(axis=0).tolist()
        correlations.append(control + treated if first.arm == second.arm else control)
    return min(correlations)


def _shifted_to_edge(effects: Matrix, weights: Matrix, first: Comparison, second: Comparison) -> Matrix:
    """The effects of the two by stratum, shifted so that the weighted mean of each is on its edge."""
    edges = np.array([first.edge, second.edge])
    if first.arm != second.arm:
        return effects + (edges - (weights * effects).sum(axis=1))[:, None]
    # One arm has one effect in each stratum. A shift in each population gives two equations.
    populations = np.array([first.shares > 0, second.shares > 0])
    common = np.where(populations[0], effects[0], effects[1])
    shifts = np.linalg.lstsq(weights @ populations.T, edges - weights @ common, rcond=None)[0]
    return np.array([common + shifts @ populations] * 2)


@lru_cache(maxsize=4096)  # With many arms, the same ones serve many pairs.
def _loadings(
    comparison: Comparison, effects: tuple[float, ...], is_shared: tuple[bool, ...], month: float
) -> Matrix:
    """For the control and the treated arm in the shared strata: their spreads, and below those their offsets.

    Both are over the standard deviation of the whole statistic, so products of them sum to a correlation.
    """
    by_stratum, shared = np.array(effects), comparison.shares * is_shared
    spreads = np.sqrt(comparison.variances(by_stratum, shared, month))
    whole = comparison.variances(by_stratum, comparison.shares, month).sum()
    return np.array([spreads, comparison.offsets(by_stratum, shared)]) / math.sqrt(whole)
