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

    Each statistic is a contrast of the arms. ``control_parts`` is the part of its variance from its
    comparator, and its treated arms have the rest by their patients. The hypotheses of one contrast and
    endpoint have the correlation 1 even if their margins differ, so they must all have one part. They get the
    least, which overstates none.
    """
    least: dict[object, float] = {}
    keys = [(comparison.endpoint_name, comparison.contrast) for comparison in comparisons]
    for key, part in zip(keys, control_parts, strict=True):
        least[key] = min(part, least.get(key, 1))
    arms = list(dict.fromkeys(arm.name for x in comparisons for arm in (x.comparator, *x.treated_arms)))
    parts = np.zeros((len(comparisons), len(arms)))  # with the signs of the contrasts
    for row, comparison, key in zip(parts, comparisons, keys, strict=True):
        row[arms.index(comparison.comparator.name)] = -least[key]
        for arm in comparison.treated_arms:
            row[arms.index(arm.name)] = (1 - least[key]) * arm.share / comparison.treated_share
    if len({comparison.contrast for comparison in comparisons}) == 1:
        return np.ones((len(comparisons), len(comparisons)))
    is_alike = (parts[:, None] == parts).all(axis=2)
    products = parts[:, None] * parts
    return np.where(is_alike, 1, (np.sign(products) * np.sqrt(abs(products))).sum(axis=2))


def through_arms_at_edge(model: TrialModel) -> Matrix:
    """The same where each null hypothesis just holds."""
    parts = [x.control_part_at_edge(model.timings[x.analyses[-1]].month) for x in model.comparisons]
    return through_arms(model.comparisons, parts)


def share_at_most_a_comparator(first: Comparison, second: Comparison) -> bool:
    """Whether two have the same contrast, or no arm in common but their comparator."""
    (treated, comparator), (other_treated, other_comparator) = first.contrast, second.contrast
    return comparator == other_comparator and (treated == other_treated or treated.isdisjoint(other_treated))


def share_an_arm(first: Comparison, second: Comparison) -> bool:
    arms, others = ({*x.contrast[0], x.contrast[1]} for x in (first, second))
    return not arms.isdisjoint(others)


def why_not_known(first: Comparison, second: Comparison) -> str:
    """Why the correlation of two contrasts on one endpoint may be less than `through_arms` says; or nothing.

    Where an arm is treated in one and shared with the other, the formula needs a patient to add the same
    variance in every arm. That holds for means. Otherwise the two null hypotheses must make the arms alike.
    """
    if share_at_most_a_comparator(first, second) or not share_an_arm(first, second):
        return ""
    if first.strata_differ or second.strata_differ:
        return "their strata differ in what is assumed"
    if first.has_constant_variance:
        return ""
    if not (first.arms_are_alike_at_edge and second.arms_are_alike_at_edge):
        return "a margin or unlike dropout gives their arms different variances"
    if _leaves_a_shared_arm_open(first, second) or _leaves_a_shared_arm_open(second, first):
        return "a null hypothesis on pooled arms leaves each of them open"
    return ""


def _leaves_a_shared_arm_open(pooled: Comparison, other: Comparison) -> bool:
    """Whether the first pools an arm that the other has too, and that may differ from its comparator."""
    (treated, comparator), (other_treated, other_comparator) = pooled.contrast, other.contrast
    is_nested = comparator == other_comparator and (treated < other_treated or other_treated < treated)
    return len(treated) > 1 and not is_nested and not treated.isdisjoint({*other_treated, other_comparator})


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
        correlations.append(control + treated if first.contrast == second.contrast else control)
    return min(correlations)


def _shifted_to_edge(effects: Matrix, weights: Matrix, first: Comparison, second: Comparison) -> Matrix:
    """The effects of the two by stratum, shifted so that the weighted mean of each is on its edge."""
    edges = np.array([first.edge, second.edge])
    if first.contrast != second.contrast:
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
