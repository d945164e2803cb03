import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import gmtp
from gmtp import (
    Bonferroni,
    ClosedProcedure,
    CommonCParametric,
    GroupSequentialProcedure,
    InputError,
    Looks,
    Mixed,
    Overlap,
    SubsetParametric,
    XieExhaustive,
)
from tests.sequential import cases, twins
from tests.sequential.cases import CASES, CORRELATED, RULES, design

KINDS = [gmtp.CommonCParametric, gmtp.SubsetParametric, gmtp.XieExhaustive]


@pytest.mark.parametrize("name", CORRELATED)
def test_levels_are_those_of_the_reference(name):
    procedure = design(name)
    for row in CASES[name]["intersections"]:
        for found, expected in zip(
            procedure.local_levels(row["members"]).values(), row["levels"], strict=True
        ):
            assert found == pytest.approx(expected, abs=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["never", "always"])
def test_decisions_are_those_of_the_reference(rule):
    procedure = design("three_populations", look_back=rule)
    for trial in CASES["three_populations"]["trials"]:
        result = procedure.test(trial["p"])
        assert list(result.rejected_at.values()) == trial["rejected_at"][rule]
        assert cases.simulated_rejected_at(procedure, np.array(trial["p"])) == result.rejected_at
        assert all(map(result.explain, procedure.names)) and result.numerical_error < 2e-4


@pytest.mark.parametrize("spending", ["separate", "shared"])
@pytest.mark.parametrize("kind", KINDS)
def test_one_look_is_the_closed_procedure(kind, spending):
    graph, p = gmtp.examples.buparlisib(), [0.014, 0.011, 0.004, 0.03]
    test = kind(gmtp.examples.buparlisib_correlation())
    found, single = (
        GroupSequentialProcedure(graph, Looks([1]), test, spending=spending),
        ClosedProcedure(graph, test),
    )
    assert found.test(p).adjusted_p == pytest.approx(single.test(p).adjusted_p, rel=1e-8)
    assert [own[0] for own in found.local_levels().values()] == pytest.approx(
        list(single.local_levels().values())
    )


@pytest.mark.slow
@settings(max_examples=12)
@given(cases.procedures(3), st.sampled_from(KINDS), st.integers(0, 999))
def test_separate_spending_follows_the_definition_and_never_loses_to_bonferroni(plain, kind, seed):
    first = [next(x for x in plain.looks[name].information if x) for name in ("H1", "H2")]
    test = kind(Overlap({("H1", "H2"): [0.8 * min(first)] * 3}))
    try:
        procedure = GroupSequentialProcedure(plain.scheme, plain.looks, test, look_back=plain.look_back)
    except InputError:
        assume(False)
    trial = cases.random_p(plain, seed, 1)[0]
    result = procedure.test(p := cases.as_lists(plain, trial))
    assert (
        result.rejected_at == twins.rejected_at(procedure, p) == cases.simulated_rejected_at(procedure, trial)
    )
    assert all(result.adjusted_p[name] <= x * (1 + 1e-9) for name, x in plain.test(p).adjusted_p.items())


@pytest.mark.parametrize("name", CORRELATED)
def test_at_an_adjusted_p_value_the_definition_changes_its_decision(name):
    procedure = design(name, look_back="always")
    adjusted = procedure.test(p := cases.random_p(procedure, 3)).adjusted_p["H2"]
    for factor in (0.999, 1.001):
        assert bool(
            twins.rejected_at(design(name, look_back="always", alpha=adjusted * factor), p)["H2"]
        ) == (factor > 1)
    with warnings.catch_warnings(action="ignore", category=gmtp.NumericalWarning):
        assert "H2" in design(name, look_back="always", alpha=adjusted).test(p).rejected


@pytest.mark.slow
@pytest.mark.parametrize("spending", ["separate", "shared"])
@pytest.mark.parametrize("rule", RULES[::2])
def test_patient_level_increments_give_a_familywise_error_of_alpha(spending, rule):
    # Patients with only the first marker, both, only the second and neither, in each of two stages.
    sizes, inside = np.array([20, 80, 30, 95]), np.array([[1, 1, 0, 0], [0, 1, 1, 0], [1, 1, 1, 1]])
    sums = inside @ (np.random.default_rng(1).normal(size=(400_000, 4, 2)) * np.sqrt(sizes)[:, None]).cumsum(
        axis=2
    )
    z = sums / np.sqrt(np.outer(inside @ sizes, [1, 2]))
    procedure = design("three_populations", spending=spending, look_back=rule)
    everyone = gmtp.simulate_power(procedure, p_values=stats.norm.sf(z)).at_least_one
    partial = gmtp.simulate_power(
        procedure, p_values=stats.norm.sf(z + np.array([[0], [0], [4]])), true_nulls=["H1", "H2"]
    )
    drawn = gmtp.simulate_power(procedure, noncentrality=0, n=400_000, rng=2).familywise_error
    # The test is not consonant, so a few trials reject the global null and no hypothesis.
    levels = np.array(list(procedure.local_levels().values()))
    assert (stats.norm.sf(z) <= levels).any(axis=(1, 2)).mean() == pytest.approx(0.025, abs=7e-4)
    assert everyone == pytest.approx(drawn, abs=1e-3) and 0.022 < everyone < 0.0257
    assert partial.familywise_error < 0.0257


def test_mixed_groups_and_subsets_keep_their_own_gain():
    graph, looks, overlap = (
        gmtp.examples.buparlisib(),
        gmtp.examples.buparlisib_looks(),
        gmtp.examples.buparlisib_overlap(),
    )
    pair = ("OS subgroup", "OS full")
    mixed = Mixed({pair: XieExhaustive(Overlap({pair: [80, 140, 200]}))})
    found, subset, plain = (
        GroupSequentialProcedure(graph, looks, t) for t in (mixed, SubsetParametric(overlap), Bonferroni())
    )
    assert found.local_levels() == plain.local_levels() != subset.local_levels()
    assert subset.local_levels(pair) != plain.local_levels(pair)
    for name, levels in subset.local_levels(pair).items():  # The other order of the pair rounds differently.
        assert found.local_levels(pair)[name] == pytest.approx(levels, rel=1e-14, abs=0)


def test_the_observed_overlap_is_needed_off_plan_unless_the_pair_is_nested():
    procedure, p, seen = design("three_populations"), [[0.001]] * 3, [[90], [120], [230]]
    with pytest.raises(InputError, match="'H1' and 'H2' is not as planned"):
        procedure.test(p, information=seen)
    some = Overlap({("H1", "H2"): [70]})
    whole = some | Overlap({("H1", "H3"): [90], ("H2", "H3"): [120]})
    found = procedure.test(p, information=seen, overlap=some)
    assert (
        found.adjusted_p
        == procedure.test(p, information=seen, overlap=whole).adjusted_p
        != procedure.test(p).adjusted_p
    )
    assert all(map(procedure.test([[0.1]] * 3, information=seen, overlap=whole).explain, procedure.names))


def test_helpers_give_the_correlations_of_one_analysis():
    def levels(test, information):
        return GroupSequentialProcedure(
            gmtp.catalog.holm(2), [Looks([n]) for n in information], test
        ).local_levels()["H1"]

    shared = Overlap.shared_control(["H1", "H2"], [200], allocation=[0.5, 0.25])
    known = gmtp.shared_control_correlation([100, 50], 200)
    assert levels(CommonCParametric(shared), [300, 250]) == pytest.approx(
        levels(CommonCParametric(known), [300, 250])
    )
    nested = Overlap.nested({"H1": [40], "H2": [100]})
    assert levels(CommonCParametric(nested), [40, 100]) == pytest.approx(
        levels(CommonCParametric(0.4**0.5), [40, 100])
    )


@pytest.mark.parametrize(
    ("joint", "looks", "message"),
    [
        (
            Overlap({("H1", "H2"): [80, 210]}),
            Looks([100, 200]),
            "'H1' and 'H2' at analysis 2 is 210, more than",
        ),
        (Overlap({("H1", "H2"): [10, 150]}), Looks([100, 200]), "'H1' and 'H2' at analysis 2 grows by 140"),
        (Overlap({("H1", "H2"): [80]}), Looks([100, 200]), "'H1' and 'H2' at analysis 2 is missing"),
        (
            Overlap({("H1", "H2"): [95], ("H1", "H3"): [95], ("H2", "H3"): 0}),
            Looks([100]),
            "No statistics can have",
        ),
        (Overlap({("H1", "H2"): [9], ("H1", "H3"): [9]}), Looks([100]), "unknown"),
        (0.5, [Looks([1, 2]), Looks([1, 3]), Looks([1, 2])], "different information fractions at analysis 2"),
        (0.5, Looks(range(1, 15)), "limit for hypotheses times looks"),
    ],
)
def test_counts_that_cannot_be_are_refused(joint, looks, message):
    with pytest.raises(InputError, match=message):
        GroupSequentialProcedure(gmtp.catalog.holm(3), looks, CommonCParametric(joint))


def test_shared_spending_and_overlaps_are_refused_where_they_have_no_meaning():
    with pytest.raises(InputError, match="same analyses"):
        design("correlated_uneven", spending="shared")
    with pytest.raises(InputError, match="only a GroupSequentialProcedure"):
        ClosedProcedure(gmtp.catalog.holm(2), CommonCParametric(Overlap({("H1", "H2"): [80]})))
