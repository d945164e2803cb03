import pickle

import numpy as np
import pytest
from scipy import stats

import gmtp
from tests.marks import mostly_slow

BAUER = gmtp.ClosedProcedure(gmtp.examples.bauer())
ESTIMATES = np.array([2.6, 2.0, 2.9, 2.4, 1.0, 1.5])


def test_bounds_match_gmcplite():
    bounds = BAUER.confidence_bounds(ESTIMATES, [1] * 6)
    assert list(bounds.values()) == pytest.approx([0, -0.170090, 0, 0, -np.inf, -0.826348], abs=5e-7)
    assert pickle.loads(pickle.dumps(bounds)) == bounds


def test_direction_null_and_scale_only_move_the_bounds():
    plain = np.array(list(BAUER.confidence_bounds(ESTIMATES, 1, df=30).values()))
    moved = BAUER.confidence_bounds(5 - 2 * ESTIMATES, 2, df=30, alternative="less", null=5)
    assert list(moved.values()) == pytest.approx(5 - 2 * plain)


def test_once_all_are_rejected_the_initial_weights_give_the_bounds():
    bounds = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([5, 2.1], 1, df=100)
    assert bounds == pytest.approx({"H1": 5 - stats.t.isf(0.0125, 100), "H2": 0})


def test_single_step_bounds_use_dunnetts_critical_value():
    procedure = gmtp.SingleStepDunnett(["1/3"] * 3, gmtp.JointDistribution(0.5, df=10), 0.05)
    assert procedure.confidence_bounds([3, 0, 1], 1)["H2"] == pytest.approx(-2.34, abs=0.005)


@mostly_slow("truth", [[0.0] * 6, [3, 3, 0, 3, -1, 0], [5.0] * 6])
def test_joint_coverage_is_at_least_one_minus_alpha(truth):
    procedure, n = gmtp.ClosedProcedure(BAUER.graph, alpha=0.1), 1500
    draws = np.random.default_rng(5).normal(truth, 1, (n, 6))
    covered = [(np.array(list(procedure.confidence_bounds(x, 1).values())) <= truth).all() for x in draws]
    assert np.mean(covered) >= 0.9 - 3 * np.sqrt(0.09 / n)


def test_other_procedures_are_refused():
    with pytest.raises(gmtp.InputError, match="it uses the Simes test"):
        gmtp.catalog.hommel(2).confidence_bounds([1, 2], 1)
