"""Pooled doses, an active comparator, and counts."""

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import DesignWarning, InputError, Overlap, SubsetParametric
from gmtp import GroupSequentialProcedure as G
from gmtp.catalog import holm
from gmtp.estimates import Ratio
from gmtp.trial import Analysis, Binary, Continuous, Counts, Enrolment, Hypothesis, Survival, Trial

ARMS = {"placebo": 1, "low": 2, "high": 3, "active": 2}
CONTRASTS = {
    "high": Hypothesis("E", arm="high"),
    "doses": Hypothesis("E", arm=["low", "high"]),
    "high over active": Hypothesis("E", arm="high", against="active"),
    "active": Hypothesis("E", arm="active"),
}
#: The same as coefficients of the arms.
ROWS = np.array([[-1, 0, 1, 0], [-1, 0.4, 0.6, 0], [0, 0, 1, -1], [-1, 0, 0, 1]])
MEANS = Continuous({"low": 0.2, "high": 0.5, "active": 0.3}, 1)
RATES = Binary(0.3, {"low": 0.4, "high": 0.5, "active": 0.45})


def trial_with(endpoint, hypotheses=CONTRASTS, months=(24,), **options):
    analyses = [Analysis(month=month) for month in months]
    enrolment = Enrolment(800, 24)
    return Trial(
        arms=ARMS,
        enrolment=enrolment,
        endpoints={"E": endpoint},
        hypotheses=hypotheses,
        analyses=analyses,
        **options,
    )


def correlation_of(rows):
    covariance = rows / list(ARMS.values()) @ rows.T
    return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))


def test_the_correlations_of_means_are_those_of_the_contrasts():
    (matrix,) = trial_with(MEANS).known_correlation().values()
    assert matrix == pytest.approx(correlation_of(ROWS))


def test_each_kind_of_endpoint_takes_the_comparator_for_its_control():
    for endpoint, alone in [
        (RATES, Binary(0.45, 0.5)),
        (Survival(12, {"low": 0.9, "high": 0.6, "active": 0.8}), Survival(15, 0.75)),
        (Counts(1.5, {"low": 0.9, "high": 0.6, "active": 0.8}, exposure=6), Counts(1.2, 0.75, exposure=6)),
    ]:
        two_arms = Trial(
            arms={"active": 2, "high": 3},
            enrolment=Enrolment(500, 24),
            endpoints={"E": alone},
            hypotheses={"H": Hypothesis("E")},
            analyses=[Analysis(month=24)],
        )
        assert trial_with(endpoint).noncentrality["high over active"] == pytest.approx(
            two_arms.noncentrality["H"]
        )


def test_pooled_rates_are_one_arm_with_the_mean_rate():
    pooled = trial_with(RATES).replace(
        arms={"placebo": 1, "doses": 5, "active": 2},
        endpoints={"E": Binary(0.3, {"doses": 0.46})},
        hypotheses={"doses": Hypothesis("E", arm="doses")},
    )
    assert trial_with(RATES).noncentrality["doses"] == pytest.approx(pooled.noncentrality["doses"])


@pytest.mark.slow
def test_across_analyses_the_contrasts_spend_exactly_alpha(tmp_path):
    names, trial = ["doses", "high over active", "active"], trial_with(MEANS, months=(12, 24))
    overlap = trial.overlap(names)
    assert overlap.of_contrasts
    design = G(holm(names), trial.looks(members=names), SubsetParametric(overlap))
    z = stats.norm.isf(np.ravel(list(design.local_levels().values())))
    covariance = np.kron(correlation_of(ROWS[1:]), [[1, 0.5**0.5], [0.5**0.5, 1]])
    assert 1 - stats.multivariate_normal(cov=covariance, seed=1).cdf(z) == pytest.approx(0.025, abs=5e-5)
    gmtp.save(design, tmp_path / "design.toml")
    assert gmtp.load(tmp_path / "design.toml") == design
    assert (tmp_path / "design.toml").read_text().startswith("format = 4")
    null = trial.with_endpoints({"E": Continuous(0, 1)})
    assert gmtp.simulate_power(design, trial=null, n=10**6, rng=1).familywise_error <= 0.025 + 5e-4


def test_a_dropped_arm_leaves_the_contrasts_their_planned_boundaries():
    names, trial = ["high over active", "active"], trial_with(MEANS, months=(12, 24))
    design = G(holm(names), trial.looks(members=names), SubsetParametric(trial.overlap(names)))
    dropped, planned = design.local_levels(dropped={"active": 1}), design.local_levels()
    assert dropped["high over active"] == pytest.approx(planned["high over active"])


def test_counts_that_only_contrasts_can_have_must_say_so():
    with pytest.raises(InputError, match="cannot fall below 0"):
        Overlap({("A", "B"): [-10, -20]})
    with pytest.raises(InputError, match=r"stands for the correlation -1\.5"):
        G(
            holm(["A", "B"]),
            gmtp.Looks([100, 200]),
            SubsetParametric(Overlap({("A", "B"): [-150, -300]}, of_contrasts=True)),
        )


NI = {"high": CONTRASTS["high"], "NI": Hypothesis("E", arm="high", against="active", margin=0.1)}
LOST = Survival(12, 0.7, dropout=dict.fromkeys(ARMS, 0.1) | {"high": 0.3})


@pytest.mark.parametrize(
    ("trial", "cause"),
    [
        (trial_with(RATES, NI), "high and NI is not known .* a margin"),
        (trial_with(LOST), "unlike dropout"),
        (trial_with(RATES), "doses and high over active is not known .* pooled arms"),
        (
            trial_with(Continuous({"a": 0.2, "b": 0.5}, 1), NI, strata={"a": 0.5, "b": 0.5}),
            "their strata differ",
        ),
    ],
)
def test_a_pair_whose_correlation_cannot_be_shown_is_refused(trial, cause):
    for method in (trial.overlap, trial.known_correlation):
        with pytest.raises(InputError, match=cause):
            method()
    assert (
        gmtp.simulate_power(gmtp.ClosedProcedure(holm(list(trial.hypotheses))), trial=trial, n=100).n == 100
    )


def test_the_other_pairs_can_be_named_and_a_typed_correlation_is_warned_of():
    (matrix,) = trial_with(RATES).known_correlation(["high", "doses", "active"]).values()
    assert matrix == pytest.approx(correlation_of(ROWS[[0, 1, 3]]))
    with pytest.warns(DesignWarning, match="is not known|can then exceed alpha"):
        gmtp.simulate_power(
            gmtp.ClosedProcedure(holm(list(NI)), SubsetParametric(0.3)), trial=trial_with(RATES, NI), n=100
        )


def test_independence_is_warned_of_where_the_contrasts_are_negatively_correlated():
    design = gmtp.ClosedProcedure(holm(["high over active", "active"]), SubsetParametric(0))
    with pytest.warns(DesignWarning, match="counts on the correlation 0 .* gives them -0.4"):
        gmtp.simulate_power(design, trial=trial_with(MEANS), n=100)


def test_dropout_that_favours_the_control_lowers_the_overlap():
    doses = {arm: Hypothesis("E", arm=arm) for arm in ("low", "high")}
    lost = Survival(12, 0.7, dropout=dict.fromkeys(ARMS, 0.4) | {"placebo": 0.01})
    alike, unlike = (
        trial_with(x, doses).known_correlation()["low", "high"][0, 1] for x in (Survival(12, 0.7), lost)
    )
    assert unlike < alike - 0.02


def test_two_arms_with_a_margin_on_counts_share_the_variance_of_the_control_at_the_edge():
    doses = {arm: Hypothesis("E", arm=arm, margin=0.7) for arm in ("low", "active")}
    v0, v1 = 1 / 2 + 0.5, 1 / 1.4 + 0.5
    (matrix,) = trial_with(Counts(2, 0.5, dispersion=0.5), doses).known_correlation().values()
    assert matrix[0, 1] == pytest.approx(v0 / (v0 + v1 / 2))


def test_the_printed_trial_and_the_plan_name_the_contrasts():
    trial = trial_with(MEANS)
    assert all(words in str(trial) for words in ("low and high pooled", "high against active"))
    text = gmtp.methods_text(gmtp.ClosedProcedure(holm(list(CONTRASTS))), trial=trial)
    assert all(words in text for words in ("Comparator", "low and high pooled", "treatment minus comparator"))


def test_the_results_of_counts_are_rate_ratios(tmp_path):
    trial = trial_with(Counts(1.2, 0.65, dispersion=0.8), {"high": CONTRASTS["high"]}, months=(36,))
    (path := tmp_path / "r.csv").write_text("hypothesis,scale,better,estimate,se\nhigh,,,0.6,0.15\n")
    assert gmtp.read_estimates(path, trial) == {"high": Ratio(0.6, log_se=0.15, better="less")}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: trial_with(MEANS, {"H": Hypothesis("E", arm=["low", "active"], against="active")}),
            "both its comparator",
        ),
        (lambda: trial_with(MEANS, {"H": Hypothesis("E", arm=["low", "placebo"])}), "it is the control"),
        (lambda: trial_with(MEANS, {"H": Hypothesis("E", arm="low", against="standard")}), "The comparator"),
        (lambda: Hypothesis("E", arm=["low", "low"]), "low"),
        (lambda: Hypothesis("E", against=["low", "high"]), "the name of one arm"),
        (lambda: trial_with(Counts(0.1, 0.7, exposure=1)), "The rate is that of one patient in a year"),
        (lambda: Counts(1.2, 0.7, exposure=365), "be in months"),
        (lambda: Counts(1.2, 35), "write a reduction of 30% as 0.7"),
    ],
)
def test_a_likely_slip_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
