"""`two_sided="benefit"` is the one-sided procedure at half of alpha, which the other tests vouch for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gmtp
from gmtp import ClosedProcedure, DesignWarning, InputError, catalog
from gmtp.effects import HazardRatio, Means
from tests import strategies, twins

NAMES = ("H1", "H2", "H3", "H4")
JOINT = gmtp.JointDistribution({("H1", "H2"): 0.5, ("H3", "H4"): 0.8})
TESTS = {
    "Bonferroni": gmtp.Bonferroni(),
    "Simes": gmtp.Simes(),
    "Hochberg": gmtp.Hochberg(),
    "common c": gmtp.CommonCParametric(JOINT),
    "subset": gmtp.SubsetParametric(JOINT),
    "Xie": gmtp.XieExhaustive(JOINT),
    "t statistics": gmtp.SubsetParametric(gmtp.JointDistribution({("H1", "H2"): 0.5}, 12)),
    "mixed": gmtp.Mixed({("H1", "H2"): gmtp.CommonCParametric(0.5), ("H3", "H4"): gmtp.Simes()}),
    "a user's own": twins.SidakWithLevels(),
}
HOLM = ClosedProcedure(catalog.holm(2), alpha=0.05, two_sided="benefit")


def pair(source, test=TESTS["Bonferroni"]):
    """The design for benefit at two-sided 0.05, and the one-sided one at 0.025."""
    return ClosedProcedure(source, test, 0.05, two_sided="benefit"), ClosedProcedure(source, test, 0.025)


def graph_for(kind):
    """Hochberg's test needs equal weights."""
    return catalog.holm(4) if kind == "Hochberg" else catalog.successive()


def one_sided(p, benefit):
    return np.where(benefit, np.divide(p, 2), 1 - np.divide(p, 2))


def doubled(values):
    return pytest.approx({name: min(2 * x, 1) for name, x in values.items()}, rel=1e-9, abs=0)


def results(m):
    """Two-sided p-values, some of them on a bound, and their directions."""
    p = strategies.p_values(m).map(lambda values: [min(2 * x, 1) for x in values])
    return st.tuples(p, st.lists(st.sampled_from([True, True, True, False]), min_size=m, max_size=m))


def assert_decides_alike(two, one, p, benefit):
    found, expected = two.test(p, benefit=benefit), one.test(one_sided(p, benefit))
    assert found.rejected == expected.rejected
    assert found.adjusted_p == doubled(expected.adjusted_p)
    assert list(found.p.values()) == p
    assert all(benefit[two.names.index(name)] for name in found.rejected)


@pytest.mark.slow
@pytest.mark.parametrize("kind", TESTS)
@settings(max_examples=12)
@given(data=st.data())
def test_it_decides_as_the_one_sided_procedure_at_half_alpha(kind, data):
    graph = graph_for(kind)
    if kind != "Hochberg":
        graph = data.draw(st.just(graph) | strategies.graphs(4, 4))
    two, one = pair(graph, TESTS[kind])
    assert_decides_alike(two, one, *data.draw(results(4)))
    members = data.draw(st.sampled_from(twins.subsets(NAMES)))
    if kind not in ("Simes", "Hochberg", "mixed"):  # Their levels depend on the p-values.
        assert two.local_levels(members) == doubled(one.local_levels(members))
        assert two.constants(members) == pytest.approx(one.constants(members))


@settings(max_examples=15)
@given(results(4), st.sampled_from(["holm", "hochberg", "hommel"]))
def test_a_mixture_decides_as_the_one_sided_one(result, test):
    two = catalog.mixture_gatekeeping([2, 2], test, [0.5], alpha=0.05, two_sided="benefit")
    assert_decides_alike(two, catalog.mixture_gatekeeping([2, 2], test, [0.5], alpha=0.025), *result)


@settings(max_examples=20)
@given(strategies.graphs(4, 4), results(4))
def test_shortcut_and_closure_give_the_doubled_values_of_the_twin(graph, result):
    (p, benefit), (two, _) = result, pair(graph)
    expected = doubled(twins.closure(two.scheme, one_sided(p, benefit), twins.bonferroni))
    assert two.test(p, "shortcut", benefit=benefit).adjusted_p == expected
    assert two.test(p, "closure", benefit=benefit).adjusted_p == expected


@pytest.mark.parametrize("kind", TESTS)
def test_many_trials_and_power_are_those_of_the_one_sided_procedure(kind):
    two, one = pair(graph_for(kind), TESTS[kind])
    z = np.random.default_rng(1).normal(2, 2, (200, 4))
    decisions = two.decide(2 * stats.norm.sf(abs(z)), benefit=z > 0)
    assert (decisions == one.decide(stats.norm.sf(z))).all()
    assert decisions.any() and not decisions[z < 0].any()
    truth = {"noncentrality": [3, 2.5, -3, 2], "correlation": 0.3, "n": 2000, "rng": 1}
    found, expected = gmtp.simulate_power(two, **truth), gmtp.simulate_power(one, **truth)
    assert (found.local, found.familywise_error) == (expected.local, expected.familywise_error)
    assert found.local["H3"] == 0


def test_the_table_of_intersections_has_doubled_p_values():
    table = HOLM.p_values_table([0.02, 0.001], benefit=[True, False])
    assert list(table) == [("H1, H2", 0.04, True), ("H1", 0.02, True), ("H2", 1, False)]


def test_harm_is_not_claimed_passes_nothing_on_and_is_named():
    result = HOLM.test([1e-9, 0.03], benefit={"H1": False, "H2": True})
    assert (result.rejected, result.adjusted_p) == ((), {"H1": 1, "H2": 0.06})
    assert "harm" in result.explain("H1")
    assert [row.split(",")[-1] for row in result.to_csv().splitlines()] == ["points to", "harm", "benefit"]


def test_if_either_direction_rejects_a_harmful_rejection_names_the_option():
    either = ClosedProcedure(catalog.holm(2), alpha=0.05, two_sided=True)
    with pytest.warns(DesignWarning, match="H1.*harm.*two_sided='benefit'"):
        assert either.test([1e-9, 0.03], benefit=[False, True]).rejected == ("H1", "H2")


@pytest.mark.parametrize(
    "effects",
    [
        {"marginal_power": [0.9, 0.8]},
        {"effect_size": [Means(0, sd=1.1, margin=0.3), Means(0.3, sd=1)], "sample_size": 250},
        {"effect_size": HazardRatio(1, event_probability=0.6, margin=1.3), "sample_size": 500},
    ],
)
def test_power_from_any_kind_of_effect_is_the_one_sided_power(effects):
    two, one = (gmtp.simulate_power(own, **effects, n=4000, rng=1) for own in pair(catalog.holm(2)))
    assert two.local == one.local


def test_a_trial_of_non_inferiority_has_the_size_of_the_textbook_formula():
    effect = Means(0, sd=1.1, margin=0.3)
    size = 2 * (1.1 * (stats.norm.isf(0.025) + stats.norm.isf(0.1)) / 0.3) ** 2
    two, _ = pair(catalog.holm(1))
    power = gmtp.simulate_power(two, effect_size=effect, sample_size=size, n=40_000, rng=1)
    assert power.local["H1"] == pytest.approx(0.9, abs=4 * power.standard_errors.local["H1"])


def test_a_clearly_inferior_drug_is_never_non_inferior():
    inferior = {"effect_size": Means(-1, sd=1.1, margin=0.3), "sample_size": 250, "n": 2000, "rng": 1}
    assert gmtp.simulate_power(HOLM, **inferior).at_least_one == 0
    with pytest.raises(InputError, match="'H1'.*margin.*two_sided='benefit'"):
        gmtp.simulate_power(ClosedProcedure(catalog.holm(2), alpha=0.05, two_sided=True), **inferior)


@settings(max_examples=20)
@given(strategies.graphs(4, 4), st.integers(0, 999), st.sampled_from(["greater", "less"]))
def test_confidence_bounds_are_the_one_sided_ones(graph, seed, alternative):
    estimates = np.random.default_rng(seed).normal(2.5 if alternative == "greater" else -2.5, 2.5, 4)
    two, one = (
        own.confidence_bounds(estimates, 1, alternative=alternative, null=-0.3) for own in pair(graph)
    )
    assert dict(two) == pytest.approx(dict(one), rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: HOLM.test([0.01, 0.01]), "direction of H1 and H2"),
        (lambda: HOLM.decide([[0.01, 0.01]]), "direction of H1 and H2"),
        (lambda: HOLM.p_values_table([0.01, 0.01]), "direction of H1 and H2"),
        (lambda: HOLM.test([0.01, 0.01], benefit={"H1": True}), "H2"),
        (lambda: HOLM.test([0.01, 0.01], benefit=[True, None]), "H2"),
        (lambda: HOLM.test([0.01, 0.01], benefit=[True, -0.3]), "H2"),
        (lambda: HOLM.test([0.01, 0.01], benefit=[True, "harm"]), "H2"),
        (lambda: HOLM.decide([[0.01, 0.01]], benefit=[[1.5, -2.0]]), "true or false"),
        (lambda: ClosedProcedure(catalog.holm(2)).test([0.01, 0.01], benefit=True), "two_sided='benefit'"),
        (lambda: ClosedProcedure(catalog.holm(2), two_sided="harm"), "'benefit'"),
        (
            lambda: pair(catalog.holm(2), gmtp.SubsetParametric(gmtp.JointDistribution(0.5, two_sided=True))),
            "two_sided=False",
        ),
    ],
)
def test_a_missing_or_unclear_direction_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
