"""The search for a fall against the list of all. It sees no p-value, so it is the levels that are close."""

from types import SimpleNamespace

import numpy as np
import pytest

from gmtp.common._frozen import core_of
from gmtp.fast._consonance_search import falls_among_many
from gmtp.method._consonance import falls
from gmtp.numerics._with_error import Effort, Estimate
from tests.fast.plain import procedure_of


def places(some):
    return {(tuple(fall.J), fall.left, fall.j, fall.is_sure) for fall in some}


def assert_agree(scheme, test):
    members, weights = scheme.all_by_removal
    plain = places(falls(members, test.levels(weights, 0.025, Effort.REFINED)))
    fast = places(falls_among_many(scheme, test, 0.025))
    assert fast <= plain
    assert max((x[-1] for x in fast), default=None) == max((x[-1] for x in plain), default=None)
    return fast


@pytest.mark.parametrize("kind", ["bonferroni", "common", "subset"])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_a_fall_exactly_if_there_is_one(kind, seed):
    design = core_of(procedure_of(kind, 5, seed))
    assert_agree(design.weights, design.rule)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("factor", "verdicts"), [(0.991, {True}), (0.999, {False}), (1, set())])
def test_one_level_that_falls_by_under_one_percent_is_found_among_many(seed, factor, verdicts):
    """Every member has the same level, but for those of one intersection. More effort lessens the error."""
    planted = np.random.default_rng(seed).permutation(8) < 2 + seed

    def levels(weights, alpha, effort):
        is_planted = ((weights > 0) == planted).all(axis=1, keepdims=True)
        values = (weights > 0) * np.where(is_planted, factor, 1) * alpha
        return Estimate(values, values * [0.02, 0.01, 0.001][effort])

    scheme = core_of(procedure_of("hochberg", 8, seed)).weights
    assert {x[-1] for x in assert_agree(scheme, SimpleNamespace(levels=levels))} == verdicts
