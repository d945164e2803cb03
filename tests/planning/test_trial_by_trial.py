"""Every figure of a simulation, against a twin that conducts each trial by the definition."""

import numpy as np
import pytest
from scipy import stats

import gmtp
from tests.sequential import cases, twins

GRAPH = gmtp.Graph([0.5, 0.3, 0.2], [[0, 0.5, 0.5], [1, 0, 0], [0.25, 0.75, 0]])
LOOKS = [gmtp.Looks(own, gmtp.spending.Pocock()) for own in ([1, 2, 3], [4, 6, 9], [None, 3, 5])]
PROCEDURE = gmtp.GroupSequentialProcedure(GRAPH, LOOKS)
FUTILITY = {"H1": [0.02, 0.03], "H2": [0.01, 0.002], "H3": [None, 0.001]}
TRIALS = 80


def both(rejected):
    return rejected["H1"] & rejected["H2"]


@pytest.fixture(scope="module")
def trials():
    """The p-values, and for each trial its lists and the analyses of its rejections if it never stops."""
    p = cases.random_p(PROCEDURE, 1, TRIALS) * 2
    lists = [cases.as_lists(PROCEDURE, trial) for trial in p]
    return p, [(own, twins.rejected_at(PROCEDURE, own)) for own in lists]


def end_of(p, rejected_at, stop, futility):
    """The analysis at which a trial ends, and why."""
    for k in (1, 2):
        rejected = {name: at is not None and at <= k for name, at in rejected_at.items()}
        bounds = {name: own[k - 1] for name, own in (futility or {}).items() if own[k - 1]}
        if stop and stop(rejected):
            return k, "success"
        if bounds and all(p[name][k - 1] > bounds[name] and not rejected[name] for name in bounds):
            return k, "futility"
    return 3, None


@pytest.mark.slow
@pytest.mark.parametrize("futility", [None, FUTILITY, {"H2": [None, 0.001]}])
@pytest.mark.parametrize("stop", [None, both])
def test_estimates_and_their_errors_are_those_of_the_single_trials(trials, stop, futility):
    p, conducted = trials
    found = gmtp.simulate_power(
        PROCEDURE,
        p_values=p,
        true_nulls=["H2", "H3"],
        success={"gain": lambda r: 3 * r.by(1)["H1"] + r.by(2)["H2"] - r["H3"] / 2},
        stop=stop,
        futility=futility,
    )
    ends = [end_of(lists, at, stop, futility) for lists, at in conducted]
    by = np.array(  # trials, hypotheses, analyses
        [
            [[k is not None and k <= min(analysis, end) for analysis in (1, 2, 3)] for k in at.values()]
            for (_, at), (end, _) in zip(conducted, ends, strict=True)
        ]
    )
    last = by[:, :, -1]
    for figures, summary in [
        (found, lambda x: pytest.approx(np.mean(x, axis=0))),
        (found.standard_errors, lambda x: pytest.approx(np.std(x, axis=0) / TRIALS**0.5)),
    ]:
        assert np.array(list(figures.by_analysis.values())) == summary(by)
        assert list(figures.local.values()) == summary(last)
        assert figures.at_least_one == summary(last.any(axis=1))
        assert figures.all == summary(last.all(axis=1))
        assert figures.expected_rejections == summary(last.sum(axis=1))
        assert figures.familywise_error == summary(last[:, 1:].any(axis=1))
        assert figures.success["gain"] == summary(3 * by[:, 0, 0] + by[:, 1, 1] - last[:, 2] / 2)
        for why in ("success", "futility"):
            assert figures.stopping[why] == summary([[end == (k, why) for k in (1, 2)] for end in ends])
    table = found.to_frame()
    for k in (1, 2):
        assert table.loc[f"reject H2 by analysis {k}", "estimate"] == pytest.approx(by[:, 1, k - 1].mean())
        for why in ("success", "futility") if stop or futility else ():
            chance = ends.count((k, why)) / TRIALS
            assert table.loc[f"stop for {why} at analysis {k}", "estimate"] == pytest.approx(chance)


def test_a_trial_stops_for_futility_only_if_every_hypothesis_with_a_bound_is_futile():
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([1, 2]))
    futility, means = {"H1": [0.2], "H2": [0.3]}, np.array([2, 0.5])
    found = gmtp.simulate_power(procedure, noncentrality=means, futility=futility, rng=1)
    each = stats.norm.cdf(stats.norm.isf([0.2, 0.3]) - means * 0.5**0.5)
    assert found.stopping["futility"] == pytest.approx([each.prod()], abs=5e-3)
    assert "H1 above 0.2 at analysis 1 and H2 above 0.3 at analysis 1" in " ".join(str(found).split())
