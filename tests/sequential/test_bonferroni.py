import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gmtp
from gmtp import InputError, Looks
from tests import strategies
from tests.sequential import cases, twins
from tests.sequential.cases import CASES, PLAIN, RULES, design

SEEDS = st.integers(0, 999)


def assert_close(found, expected):
    assert_allclose(np.array(found, dtype=float), np.array(expected, dtype=float), rtol=1e-7)


@pytest.mark.parametrize("name", PLAIN)
def test_levels_are_those_of_the_reference(name):
    case, procedure = CASES[name], design(name)
    seen = {"information": case.get("observed_information")}
    for j, h in enumerate(procedure.names):
        assert_close(procedure.local_levels(**seen)[h], case["initial_levels"][j])
        assert_close(procedure.local_levels(h, **seen)[h], case["levels_at_full_alpha"][j])


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", PLAIN)
def test_each_analysis_gives_the_reference_and_changes_nothing_before_it(name, rule):
    case, procedure, before = CASES[name], design(name, look_back=rule), {}
    for k, expected in enumerate(case["adjusted_p_by_analysis"][rule], start=1):
        information = [own[:k] for own in case.get("observed_information", [])] or None
        result = procedure.test([own[:k] for own in case["p"]], information=information)
        assert list(result.adjusted_p.values()) == pytest.approx(expected, rel=1e-7, abs=0)
        assert all(result.repeated_p[h][: len(own)] == own for h, own in before.items())
        assert all(map(result.explain, procedure.names))
        before = result.repeated_p
    assert list(result.rejected_at.values()) == case["rejected_at"][rule]
    for found, expected in zip(before.values(), case["repeated_p"], strict=True):
        assert_close(found, expected)


@pytest.mark.slow
@given(cases.procedures(), SEEDS)
def test_shortcut_closure_definition_and_simulation_agree(procedure, seed):
    trial = cases.random_p(procedure, seed, 1)[0]
    result = procedure.test(p := cases.as_lists(procedure, trial))
    assert result.adjusted_p == pytest.approx(procedure.test(p, method="closure").adjusted_p, rel=1e-12)
    assert (
        result.rejected_at == twins.rejected_at(procedure, p) == cases.simulated_rejected_at(procedure, trial)
    )


@pytest.mark.slow
@given(cases.procedures(), SEEDS)
def test_alpha_set_to_an_adjusted_p_value_rejects(procedure, seed):
    adjusted = procedure.test(p := cases.random_p(procedure, seed)).adjusted_p
    for name, alpha in adjusted.items():
        for factor in (1, 1 - 1e-9) if alpha < 0.3 else ():
            other = gmtp.GroupSequentialProcedure(
                procedure.scheme, procedure.looks, alpha=alpha * factor, look_back=procedure.look_back
            )
            assert (name in other.test(p).rejected) == (factor == 1)
            assert other.test(p).adjusted_p == pytest.approx(adjusted, rel=1e-11)


@given(strategies.graphs(), st.data())
def test_one_look_is_the_closed_procedure(graph, data):
    p = data.draw(strategies.p_values(len(graph.names)))
    found = gmtp.GroupSequentialProcedure(graph, Looks([1])).test([[x] for x in p])
    assert found.adjusted_p == pytest.approx(gmtp.ClosedProcedure(graph).test(p).adjusted_p, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_a_large_graph_is_simulated_as_it_is_tested(rule):
    looks = [Looks([1, 2, 3]), Looks([1, 3], gmtp.spending.Pocock()), Looks([None, 1, 2])] * 10
    procedure = gmtp.GroupSequentialProcedure(
        gmtp.catalog.random_graph(30, 1), looks, alpha=0.1, look_back=rule
    )
    for trial in cases.random_p(procedure, 1, 4):
        assert (
            cases.simulated_rejected_at(procedure, trial)
            == procedure.test(cases.as_lists(procedure, trial)).rejected_at
        )


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("effects", "correlation"), [([0, 0], 1), ([0, 0], 0), ([2.5, 0], 1), ([2.5, 0], 0), ([9, 0], 0.5)]
)
def test_the_familywise_error_is_kept(rule, effects, correlation):
    procedure = gmtp.GroupSequentialProcedure(
        gmtp.catalog.holm(2), Looks([1, 2, 3], gmtp.spending.Pocock()), look_back=rule
    )
    power = gmtp.simulate_power(procedure, noncentrality=effects, correlation=correlation, n=400_000, rng=1)
    assert 0.011 < power.familywise_error <= 0.025 + 3 * power.standard_errors.familywise_error


def test_explanations_say_where_the_level_came_from_and_what_is_needed():
    p = CASES["finished_pfs"]["p"]
    late = design("finished_pfs", look_back="finished").test(p).explain("H1")
    assert (
        "0.002 from the start and 0.023 from H2 at analysis 2" in late and "rejected after the look" in late
    )
    assert "can no longer be rejected" in design("finished_pfs").test(p).explain("H1")
    assert "At analysis 2, with the information 250 as planned, it needs p ≤ 0.00697" in design(
        "finished_pfs"
    ).test([[0.01], [0.04]]).explain("H2")
    assert "from H2 to H1 cannot act after analysis 1" in repr(design("finished_pfs").review())
    assert not design("finished_pfs", look_back="finished").review().findings


def test_the_table_of_bounds_has_each_level_that_can_reach_a_hypothesis():
    rows = [
        row for row in design("finished_pfs").bounds_table(hazard_ratio=True, allocation=2) if row[0] == "H2"
    ]
    case = CASES["finished_pfs"]
    assert [row[5] for row in rows] == pytest.approx(
        case["initial_levels"][1] + case["levels_at_full_alpha"][1]
    )
    assert rows[-1][1:5] == (0.025, "H1", 3, 350)
    assert rows[-1][7] == pytest.approx(np.exp(-stats.norm.isf(rows[-1][5]) / np.sqrt(350 * 2 / 9)))
    chain = gmtp.GroupSequentialProcedure(gmtp.catalog.fixed_sequence(40), Looks([1, 2]))
    assert len(chain.bounds_table()) == 80
    with pytest.raises(InputError, match="number of events"):
        chain.bounds_table(hazard_ratio=True)


def test_a_single_look_that_no_longer_counts_is_said_to():
    graph = gmtp.Graph({"H1": 0.08, "H2": 0.92}, {"H2": {"H1": 1}})
    procedure = gmtp.GroupSequentialProcedure(graph, [gmtp.Looks([300]), gmtp.Looks([150, 250])])
    assert "no longer counts" in procedure.test([[0.01], [0.04, 0.002]]).explain("H1")
