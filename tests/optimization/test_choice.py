"""The simplified graph becomes the optimum only where fresh trials show that it is no worse."""

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp.optimization import _optimize
from tests.optimization.problems import PROBLEMS, gain_of, scenario_of

#: Trials of two hypotheses without edges. A weight of 0.9 for H1 rejects H1 in FIRST and nothing in
#: SECOND; equal weights reject nothing in FIRST and H2 in SECOND.
FIRST, SECOND, NEITHER = [0.02, 1], [1, 0.01], [1, 1]


def trials(first, second, n=500):
    return np.array([FIRST] * first + [SECOND] * second + [NEITHER] * (n - first - second))


@pytest.fixture
def contest(monkeypatch):
    """An optimiser whose search gives the weights 0.9 and 0.1, which lose to equal ones on its own trials."""
    monkeypatch.setattr(
        _optimize, "search", lambda goal, *_: goal.space.in_parts(goal.space.point(np.array([9, 1])), 10)
    )
    monkeypatch.setattr(_optimize, "simplified", lambda goal, *_: goal.space.equal_shares())

    def optimize(for_choice, for_gain, **options):
        p = np.empty((2000, 2))
        p[::2], p[1::4], p[3::4] = trials(0, 300, n=1000), for_choice, for_gain
        return gmtp.optimize_graph([None, None], {}, gain="expected_rejections", p_values=p, rng=1, **options)

    return optimize


@pytest.mark.parametrize(
    ("first", "second", "weight"),
    [(60, 40, 0.9), (50, 50, 0.9), (41, 59, 0.9), (39, 61, 0.5), (0, 0, 0.5)],
)
def test_a_lead_within_two_standard_errors_is_not_enough(contest, first, second, weight):
    """The two graphs differ in 100 trials, so the difference of their counts has an error near 10."""
    best = contest(trials(first, second), trials(10, 20))
    assert (best.graph.weights["H1"], best.simplified.weights["H1"]) == (weight, 0.5)


@pytest.mark.parametrize(("for_choice", "rejections"), [(trials(0, 400), 20), (trials(400, 0), 30)])
def test_the_gain_is_measured_on_trials_that_took_no_part_in_the_choice(contest, for_choice, rejections):
    best = contest(for_choice, trials(30, 20))
    assert (best.gain, best.gains["simplified"]) == pytest.approx((rejections / 500, 20 / 500))
    assert "measured on 500 fresh trials" in " ".join(str(best).split())


def test_a_graph_that_meets_a_least_power_beats_one_with_more_gain_that_misses_it(contest):
    best = contest(trials(200, 150), trials(200, 150), least_power={"H2": 0.25})
    assert best.graph == best.simplified


def test_drawn_trials_for_the_choice_are_not_those_that_measure_the_gain(contest, monkeypatch):
    streams, run = [], _optimize.Simulation.run
    monkeypatch.setattr(
        _optimize.Simulation, "run", lambda self, cases: streams.append(self.seed) or run(self, cases)
    )
    best = gmtp.optimize_graph([None, None], {}, gain="expected_rejections", noncentrality=2.8, n=100, rng=1)
    assert best.graph == best.simplified  # By symmetry equal weights are the best.
    assert len(set(streams)) == len(streams) == 2


@pytest.mark.slow
def test_a_simplified_graph_that_wins_by_noise_does_not_cost_gain():
    """On these p-values it leads by 0.0005 in the search. On two million other trials it trails by 0.0003."""
    problem = PROBLEMS["asthma_both_doses"]
    means = stats.norm.isf(0.025) + stats.norm.ppf(problem["marginal_power"])
    z = np.random.default_rng(3).multivariate_normal(means, problem["correlation"], 20_000)
    gain = gain_of(problem)
    best = gmtp.optimize_graph(
        problem["weights"], problem["transitions"], gain=gain, p_values=stats.norm.sf(z), rng=3
    )
    designs = {"optimum": best.procedure, "simplified": gmtp.ClosedProcedure(best.simplified)}
    comparison = gmtp.compare_designs(designs, success=gain, n=500_000, rng=1, **scenario_of(problem))
    assert comparison.difference("simplified").success["success"] < -1e-4
