"""Two-sided designs with looks are the one-sided ones at half of alpha, which the other tests vouch for."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gmtp
from gmtp import DesignWarning, GroupSequentialProcedure, InputError, Looks, catalog
from gmtp.effects import HazardRatio
from gmtp.spending import Linear, WangTsiatis
from tests import strategies
from tests.marks import mostly_slow
from tests.sequential import cases

SEEDS = st.integers(0, 999)
SPENDING = cases.FUNCTIONS | st.sampled_from([WangTsiatis(0.25), Linear([0.5], [0.1])])
OVERLAP = gmtp.Overlap({("H1", "H2"): [50, 100]})
CORRELATED = {
    "common c": {"test": gmtp.CommonCParametric(OVERLAP)},
    "shared": {"test": gmtp.CommonCParametric(OVERLAP), "spending": "shared"},
    "subset": {"test": gmtp.SubsetParametric({("H1", "H2"): 0.5})},
    "Xie": {"test": gmtp.XieExhaustive(OVERLAP)},
    "mixed": {"test": gmtp.Mixed({("H1", "H2"): gmtp.SubsetParametric(OVERLAP), "H3": gmtp.Bonferroni()})},
}


@dataclass
class Plan:
    """A design that can be stated with any sides."""

    graph: gmtp.Graph
    #: For each hypothesis: its information, its spending, and its one-sided fixed nominal levels.
    looks: list
    options: dict

    def stated(self, two_sided):
        scale = 2 if two_sided else 1
        looks = [Looks(n, spending, nominal=[scale * x for x in fixed]) for n, spending, fixed in self.looks]
        return GroupSequentialProcedure(
            self.graph, looks, alpha=scale * 0.025, two_sided=two_sided, **self.options
        )


@st.composite
def plans(draw):
    graph, looks = draw(strategies.graphs(2, 3)), []
    for _ in graph.names:
        information, spending = draw(cases.AMOUNTS), draw(SPENDING)
        can_fix = sum(map(bool, information)) > 1 and not isinstance(spending, WangTsiatis)
        looks.append((information, spending, [0.001] if can_fix and draw(st.booleans()) else []))
    return Plan(graph, looks, {"look_back": draw(st.sampled_from(cases.RULES))})


def correlated(kind):
    return Plan(catalog.holm(3), [([100, 200], gmtp.spending.Pocock(), [])] * 3, CORRELATED[kind])


def holm(two_sided, **looks):
    return GroupSequentialProcedure(
        catalog.holm(["PFS", "OS"]), Looks([150, 300], **looks), alpha=0.05, two_sided=two_sided
    )


def assert_doubled(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        twice = np.minimum(2 * np.array(expected[name], dtype=float), 1)
        assert_allclose(np.array(found[name], dtype=float), twice, rtol=1e-9)


def assert_decides_alike(plan, seed):
    two, one = plan.stated("benefit"), plan.stated(False)
    p = 2 * cases.random_p(one, seed, 1)[0]
    benefit = np.random.default_rng(seed + 1).random(p.shape) < 0.75
    found = two.test(cases.as_lists(two, p), benefit=benefit.tolist())
    expected = one.test(cases.as_lists(one, np.where(benefit, p / 2, 1 - p / 2)))
    assert found.rejected_at == expected.rejected_at
    assert_doubled(found.adjusted_p, expected.adjusted_p)
    assert_doubled(found.repeated_p, expected.repeated_p)
    assert_doubled(two.local_levels(), one.local_levels())


@settings(max_examples=25)
@given(plans(), SEEDS)
def test_benefit_decides_as_the_one_sided_procedure_at_half_alpha(plan, seed):
    assert_decides_alike(plan, seed)


@mostly_slow("kind", CORRELATED)
def test_so_it_does_with_each_parametric_test(kind):
    assert_decides_alike(correlated(kind), seed=list(CORRELATED).index(kind))


@settings(max_examples=15)
@given(plans(), SEEDS)
def test_either_direction_has_the_same_bounds_and_takes_every_result_as_a_benefit(plan, seed):
    either, for_benefit = plan.stated(True), plan.stated("benefit")
    assert list(either.bounds_table()) == list(for_benefit.bounds_table())
    p = cases.random_p(either, seed)
    found, expected = either.test(p), for_benefit.test(p, benefit=True)
    assert (found.rejected_at, found.adjusted_p) == (expected.rejected_at, expected.adjusted_p)


def test_the_table_has_doubled_levels_and_the_same_z_and_hazard_ratios():
    plan = Plan(catalog.holm(2), [([150, 300], gmtp.spending.OBrienFleming(), [])] * 2, {})
    two, one = (plan.stated(sides).bounds_table(hazard_ratio=True).to_frame() for sides in ("benefit", False))
    assert_allclose(two[["level", "nominal p"]], 2 * one[["level", "nominal p"]])
    assert_allclose(two[["z", "hazard ratio"]], one[["z", "hazard ratio"]])


def test_a_two_sided_bound_is_not_the_one_sided_one_at_the_whole_level():
    """Lan and DeMets's formula, with half of 0.045 on each side."""
    expected = 4 * stats.norm.sf(stats.norm.isf(0.045 / 4) / np.sqrt(238 / 306))
    assert Looks([238, 306]).levels(0.045, two_sided=True)[0] == pytest.approx(expected, rel=1e-10)
    assert Looks([238, 306]).levels(0.045)[0] == pytest.approx(0.0230, abs=5e-5)


def test_harm_is_not_claimed_passes_nothing_on_and_is_named():
    p, benefit = {"PFS": [1e-9, 1e-12], "OS": [0.2, 0.04]}, {"PFS": False, "OS": True}
    result = holm("benefit").test(p, benefit=benefit)
    assert (result.rejected, result.adjusted_p["PFS"]) == ((), 1)
    assert "harm" in result.explain("PFS")
    assert [row[-1] for row in result.looks_table()] == ["harm", "benefit"] * 2
    with pytest.warns(DesignWarning, match="PFS.*harm.*two_sided='benefit'"):
        assert holm(True).test(p, benefit=benefit).rejected_at == {"PFS": 1, "OS": 2}


def test_the_direction_may_turn_between_looks():
    result = holm("benefit").test([[1e-9, 0.01], [0.5, 0.01]], benefit=[[False, True], [True, False]])
    assert result.rejected_at == {"PFS": 2, "OS": None}


@pytest.mark.parametrize(
    ("benefit", "message"),
    [
        (None, "'PFS' at analysis 1"),
        ({"PFS": True}, "'OS' at analysis 1"),
        ({"PFS": True, "OS": [True]}, "'OS' at analysis 2"),
        ({"PFS": [None, True], "OS": True}, "'PFS' at analysis 1"),
        ({"PFS": True, "OS": [True, -0.3]}, "'OS' at analysis 2"),
    ],
)
def test_a_missing_direction_is_refused_with_its_hypothesis_and_look(benefit, message):
    with pytest.raises(InputError, match=message):
        holm("benefit").test([[0.2, 0.01], [0.2, 0.01]], benefit=benefit)


def test_either_direction_needs_one_at_a_futility_bound():
    with pytest.raises(InputError, match="direction of 'PFS' at analysis 1"):
        holm(True, futility=[0.5]).test([[0.2], [0.2]])


def test_a_one_sided_design_refuses_a_direction():
    with pytest.raises(InputError, match="two_sided='benefit'"):
        holm(False).test([[0.2], [0.2]], benefit=True)


def assert_same_power(plan):
    truth = {"noncentrality": [3, -3, 2][: len(plan.looks)], "correlation": 0.3, "n": 2000, "rng": 1}
    two, one = (gmtp.simulate_power(plan.stated(sides), **truth) for sides in ("benefit", False))
    assert (two.by_analysis, two.familywise_error) == (one.by_analysis, one.familywise_error)


@settings(max_examples=8)
@given(plans())
def test_power_for_benefit_is_the_one_sided_power(plan):
    assert_same_power(plan)


def test_so_it_is_with_a_parametric_test():
    assert_same_power(correlated("common c"))


@pytest.mark.parametrize("noncentrality", [3, -3])
def test_in_planning_either_direction_rejects(noncentrality):
    looks = Looks([150, 300])
    either = GroupSequentialProcedure(catalog.holm(1), looks, alpha=0.05, two_sided=True)
    found = gmtp.simulate_power(either, noncentrality=noncentrality, n=40_000, rng=1).by_analysis["H1"]
    assert found == pytest.approx(looks.power(0.025, 3), abs=0.008)  # four standard errors


def test_a_margin_with_either_direction_is_refused_and_the_option_is_named():
    with pytest.raises(InputError, match="margin.*two_sided='benefit'"):
        holm(True).bounds_table(hazard_ratio=True, margin=1.3)
    with pytest.raises(InputError, match="margin.*two_sided='benefit'"):
        gmtp.simulate_power(holm(True), effect_size=HazardRatio(1, 0.6, margin=1.3), sample_size=250, n=100)
