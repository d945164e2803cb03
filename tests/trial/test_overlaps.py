"""An overlap is the correlation where the null hypotheses just hold, and is never overstated in silence."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import gmtp
from gmtp import DesignWarning, InputError
from gmtp.trial import Analysis, Binary, Enrolment, Hypothesis, Survival, Trial
from tests.benchmarks.overlaps import CASES, correlations, simulate, stated

TRIALS = 2000
HOLM = gmtp.catalog.holm(["a", "b"])


def two_arms(endpoint, margins=(0.1, 0.1), allocation=(1, 2, 2), **parts):
    hypotheses = {arm: Hypothesis("E", arm=arm, margin=x) for arm, x in zip("ab", margins, strict=True)}
    return Trial(
        arms=dict(zip(("control", "a", "b"), allocation, strict=True)),
        enrolment=Enrolment(1000, 20),
        endpoints={"E": endpoint},
        **{"hypotheses": hypotheses} | parts,
    )


def correlation_of(trial, a="a", b="b"):
    return trial.overlap().counts[a, b][-1] / math.sqrt(trial.information[a][-1] * trial.information[b][-1])


def control_part(control, treated, allocation):
    """In the variance of a difference in rates, by the textbook."""
    return control * (1 - control) / (control * (1 - control) + treated * (1 - treated) / allocation)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_no_overlap_exceeds_that_of_simulated_patients_without_a_warning(name):
    case = CASES[name]
    information, counts, is_warned_of = stated(case)
    z = simulate(case, TRIALS, np.random.default_rng(1))
    ours, theirs = correlations(information, counts, z)
    assert abs(z.mean(axis=0)).max() < 0.2, "The patients are not at the edge."
    assert is_warned_of == case.is_warned_of
    if not is_warned_of:
        assert (ours - theirs < 3 * (1 - ours**2) / math.sqrt(TRIALS)).all()


@pytest.mark.parametrize(
    ("endpoint", "margins", "allocation", "edges"),
    [
        (Binary(0.95, 0.95), (0.1, 0.1), (1, 2, 2), (0.85, 0.85)),
        (Binary(0.95, 0.9), (0.05, 0.15), (2, 1, 3), (0.9, 0.8)),
        (Binary(0.95, 0.99), (0.1, None), (1, 1, 1), (0.85, 0.95)),
        (Binary(0.05, 0.05, lower_is_better=True), (0.1, 0.1), (1, 2, 2), (0.15, 0.15)),
        (Binary(0.3, 0.3), (0.1, 0.1), (1, 1, 1), (0.2, 0.2)),
        (Binary(0.05, 0.05), (0.1, 0.05), (1, 1, 1), (0.05, 0.05)),  # No rate lies on these edges.
    ],
)
def test_rates_have_each_arms_own_variance_at_the_edge(endpoint, margins, allocation, edges):
    trial = two_arms(endpoint, margins, allocation)
    parts = [control_part(endpoint.control, edges[i], allocation[i + 1] / allocation[0]) for i in (0, 1)]
    assert correlation_of(trial) == pytest.approx(math.sqrt(math.prod(parts)))
    assert trial.known_correlation()["a", "b"][0, 1] == pytest.approx(math.sqrt(math.prod(parts)))


def test_an_arm_with_two_margins_has_the_lesser_overlap_and_a_valid_procedure():
    hypotheses = {arm: Hypothesis("E", arm=arm, margin=0.1) for arm in "ab"} | {"s": Hypothesis("E", arm="a")}
    trial = two_arms(Binary(0.95, 0.97), hypotheses=hypotheses, analyses=[Analysis(month=10), Analysis()])
    assert correlation_of(trial, "a", "s") == pytest.approx(1)
    assert correlation_of(trial, "b", "s") == pytest.approx(control_part(0.95, 0.85, 2))
    test = gmtp.SubsetParametric(trial.overlap())
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(list(hypotheses)), trial.looks(), test)
    assert procedure.test({"a": [1e-6], "b": [0.5], "s": [0.5]}).rejected == ("a",)


def test_survival_against_a_margin_loses_overlap_as_the_treated_arm_is_used_up():
    """With all events in, the control's part is the mean chance that an event is a treated patient's."""
    part, _ = integrate.quad(lambda t: math.exp(-t) * 3 / (3 + math.exp(2 * t)), 0, 40)
    early, late = (
        two_arms(Survival(median, 1), (3, None), (1, 1, 1), analyses=[Analysis(month=60)])
        for median in (200, 1)
    )
    assert correlation_of(late) == pytest.approx(math.sqrt(part * 0.5), abs=1e-4)
    assert correlation_of(early) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("endpoint", "margins", "allocation"),
    [(Binary(0.95, 0.95), (0.1, 0.1), (1, 2, 2)), (Binary(0.3, 0.4), (None, None), (1, 1, 4))],
)
def test_off_plan_two_arms_are_not_taken_for_nested(endpoint, margins, allocation):
    """At 1:1:4 the overlap happens to be all of one's patients."""
    trial = two_arms(endpoint, margins, allocation, analyses=[Analysis(month=10), Analysis()])
    procedure = gmtp.GroupSequentialProcedure(HOLM, trial.looks(), gmtp.SubsetParametric(trial.overlap()))
    information = {"a": [1.1 * trial.information["a"][0]], "b": trial.information["b"][:1]}
    with pytest.raises(InputError, match="planned overlap does not hold"):
        procedure.test({"a": [0.5], "b": [0.5]}, information=information)


@pytest.mark.parametrize("has_interim", [False, True])
def test_a_test_with_the_correlation_of_the_allocation_is_warned_of(has_interim):
    if has_interim:
        trial = two_arms(Binary(0.95, 0.95), analyses=[Analysis(month=10), Analysis()])
        overlap = gmtp.Overlap.shared_control(["a", "b"], [100, 200], allocation=2)
        tests = map(gmtp.SubsetParametric, (overlap, trial.overlap()))
        wrong, right = (gmtp.GroupSequentialProcedure(HOLM, trial.looks(), test) for test in tests)
    else:
        trial = two_arms(Binary(0.95, 0.95))
        tests = map(gmtp.SubsetParametric, (2 / 3, trial.known_correlation()))
        wrong, right = (gmtp.ClosedProcedure(HOLM, test) for test in tests)
    with pytest.warns(DesignWarning, match="correlation 0.667 for a and b, but the trial gives them 0.427"):
        trial.bounds_table(wrong)
    assert len(trial.bounds_table(right)) == 4 * len(trial.analyses)


@pytest.mark.parametrize("treated", [0.85, 0.9])
def test_planning_draws_rates_with_the_correlation_of_the_assumed_effects(treated):
    trial = two_arms(Binary(0.95, treated))
    power = gmtp.simulate_power(gmtp.ClosedProcedure(gmtp.catalog.bonferroni(["a", "b"])), trial=trial, rng=1)
    r, z = control_part(0.95, treated, 2), stats.norm.ppf([power.local["a"], power.local["b"]])
    assert power.all == pytest.approx(
        stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf(z), rel=0.01, abs=4e-4
    )


def test_unlike_medians_are_warned_of_only_where_the_overlap_needs_a_stratified_test():
    def trial(first, second, **options):
        return Trial(
            arms={"control": 1, "treated": 1},
            strata={"x": 0.3, "y": 0.3, "z": 0.4},
            enrolment=Enrolment(600, 20),
            endpoints={"E": replace(Survival({"x": 7, "y": 7, "z": 21}, 0.7), **options)},
            hypotheses={"a": Hypothesis("E", strata=first), "b": Hypothesis("E", strata=second)},
            analyses=[Analysis(month=30)],
        )

    with pytest.warns(DesignWarning, match="a and b only if the log-rank test is stratified"):
        trial(["x"], None).overlap()
    with pytest.warns(DesignWarning) as caught:
        trial(["x"], None).known_correlation()
    assert "stratified=True" in str(caught[0].message)
    for quiet in (trial(["x"], None, stratified=True), trial(["x"], ["x", "y"]), trial(None, None)):
        assert quiet.overlap().counts["a", "b"] == quiet.information["a"]
    assert trial(["x"], ["y", "z"]).overlap().counts["a", "b"] == 0
