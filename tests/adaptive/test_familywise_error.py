"""Rules that were chosen to break the familywise error, in a million trials each. With -s, it prints them."""

import numpy as np
import pytest
from scipy.special import ndtr

from tests.adaptive import adaptive_twin
from tests.adaptive.adaptive_twin import NAMES, RULES, T, Twin, draw

TRIALS = 10**6
MOST = 0.025 + 3 * np.sqrt(0.025 * 0.975 / TRIALS)
each_method = pytest.mark.parametrize(
    ("is_combined", "is_dunnett"),
    [(False, False), (False, True), (True, False), (True, True)],
    ids=["conditional-Bonferroni", "conditional-Dunnett", "combined-Bonferroni", "combined-Dunnett"],
)


@pytest.mark.slow
@each_method
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("means", [(0, 0, 0), (0, 0, 1.5), (0, 3, 3)], ids=str)
def test_the_familywise_error_holds(rule, means, is_combined, is_dunnett):
    twin, nulls = Twin(is_combined, is_dunnett), [j for j in range(3) if not means[j]]
    z1, z2, choice = draw(rule, means, TRIALS, seed=1)
    errors = twin.false_rejections(z1, z2, choice, nulls)
    print(f"\n{rule.__name__} {means} {is_combined=} {is_dunnett=}: {len(errors) / TRIALS:.4f}")
    assert 0.001 < len(errors) / TRIALS < MOST
    # The twin speaks for gmtp: on trials with an error, and on those with a good statistic but no error.
    near = np.setdiff1d(np.flatnonzero((z1 + z2)[:, nulls].max(axis=1) > 2.6), errors)
    rows = np.concatenate([errors[:8], near[:8]])
    for row, flags in zip(rows, twin.rejected(z1[rows], z2[rows], choice.of(rows)), strict=True):
        assert twin.by_gmtp(z1[row], z2[row], choice.of(row)) == tuple(np.array(NAMES)[flags])


def test_the_same_rule_breaks_the_ordinary_boundaries():
    z1, z2, choice = draw(adaptive_twin.grow_when_poor, (0, 0, 0), 200_000, seed=1)
    t, (interim, final) = T / (T + (1 - T) * choice.growth), Twin(False, True).planned[3]
    cumulative = ndtr(-np.sqrt(t) * z1 - np.sqrt(1 - t) * z2)
    assert ((ndtr(-z1) <= interim) | (choice.kept & (cumulative <= final))).any(axis=1).mean() > 0.027
