import pickle
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmtp
from tests import strategies, twins

#: Beside an edge of 1e-12, a second intersection can miss a tie by less than its error. gmtp warns then.
may_warn = pytest.mark.filterwarnings("ignore::gmtp.NumericalWarning")


def same(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.slow
@settings(max_examples=150)
@given(strategies.trials())
def test_the_shortcut_equals_the_closure(trial):
    procedure, p = trial
    quick, full = procedure.test(p), procedure.test(p, "closure")
    assert quick.method == ("shortcut" if procedure.consonance.holds else "closure")
    assert quick.rejected == full.rejected
    assert quick.adjusted_p == same(full.adjusted_p)
    assert all(step.p <= step.level * (1 + 1e-9) for step in quick.steps)
    assert all(quick.explain(name).startswith(name) for name in procedure.names)


@given(st.data(), strategies.graphs())
def test_closed_tests_match_their_twins(data, graph):
    p = data.draw(strategies.p_values(len(graph.names)))
    for test, twin in [
        (gmtp.Bonferroni(), twins.bonferroni),
        (gmtp.Simes(), twins.simes),
        (twins.Sidak(), twins.sidak),
    ]:
        expected = twins.closure(graph.weighting_scheme(), p, twin)
        assert gmtp.ClosedProcedure(graph, test).test(p).adjusted_p == pytest.approx(expected, rel=1e-12)


@pytest.mark.slow
@given(st.data(), strategies.graphs(2))
def test_the_order_of_the_hypotheses_changes_nothing(data, graph):
    test = data.draw(strategies.parametric_tests(graph.names) | strategies.mixed_tests(graph.names))
    p = dict(zip(graph.names, data.draw(strategies.p_values(len(graph.names))), strict=True))
    shuffled = gmtp.Graph(
        graph._part.weights, graph._part.transitions, data.draw(st.permutations(graph.names))
    )
    first, second = (gmtp.ClosedProcedure(g, test).test(p) for g in (graph, shuffled))
    assert first.adjusted_p == same(second.adjusted_p)
    assert set(first.rejected) == set(second.rejected)


@pytest.mark.slow
@may_warn
@given(st.data(), strategies.graphs(2) | strategies.holm_graphs())
def test_a_p_value_at_its_level_rejects_and_one_above_does_not(data, graph):
    test = data.draw(st.just(gmtp.Bonferroni()) | strategies.parametric_tests(graph.names))
    procedure = gmtp.ClosedProcedure(graph, test)
    for name, level in procedure.local_levels().items():
        for factor, rejects in [(1, level > 0), (1 + 1e-8, False)]:
            p = dict.fromkeys(graph.names, 1) | {name: level * factor}
            assert next(iter(procedure.p_values_table(p)))[2] == rejects
            result = procedure.test(p)
            assert (name in result.rejected) == rejects or not procedure.consonance.holds
            assert (
                procedure.decide([list(p.values())])[0].tolist()
                == result._adjustment.rejected(procedure.alpha).tolist()
            )


@pytest.mark.slow
@may_warn
@given(strategies.trials())
def test_alpha_at_the_adjusted_p_value_rejects(trial):
    procedure, p = trial
    for name, adjusted in procedure.test(p).adjusted_p.items():
        if 1e-6 < adjusted < 0.9:
            at, under = (
                gmtp.ClosedProcedure(procedure.scheme, procedure.intersection_test, adjusted * factor)
                for factor in (1, 1 - 1e-8)
            )
            assert name in at.test(p).rejected
            assert name not in under.test(p).rejected


@pytest.mark.slow
@given(st.data(), strategies.graphs(2))
def test_a_parametric_test_never_does_worse_than_bonferroni(data, graph):
    p, test = (
        data.draw(strategies.p_values(len(graph.names))),
        data.draw(strategies.parametric_tests(graph.names)),
    )
    better, plain = gmtp.ClosedProcedure(graph, test).test(p), gmtp.ClosedProcedure(graph).test(p)
    assert set(better.rejected) >= set(plain.rejected)
    assert all(better.adjusted_p[name] <= plain.adjusted_p[name] * (1 + 1e-13) for name in graph.names)


@pytest.mark.slow
@given(strategies.trials(), st.randoms())
def test_lowering_a_p_value_never_loses_a_rejection(trial, random):
    procedure, p = trial
    lower = [x * random.choice([1, 1, random.random()]) for x in p]
    assert set(procedure.test(lower).rejected) >= set(procedure.test(p).rejected)


@pytest.mark.slow
@settings(max_examples=80)
@given(strategies.procedures(), st.integers(0, 999))
def test_decide_equals_test_trial_by_trial(procedure, seed):
    p = np.random.default_rng(seed).uniform(0, 0.2, (12, len(procedure.names))) ** 2
    p[:4] = p[:4].round(3)
    expected = [procedure.test(row, "closure")._adjustment.rejected(procedure.alpha).tolist() for row in p]
    assert procedure.decide(p).tolist() == expected
    assert [procedure.decide([row])[0].tolist() for row in p] == expected


@pytest.mark.slow
@given(st.data(), strategies.graphs(2))
def test_the_consonance_verdict_matches_condition_8_on_all_pairs(data, graph):
    procedure = gmtp.ClosedProcedure(graph, data.draw(strategies.parametric_tests(graph.names)))
    levels = {
        tuple(row[0].split(", ")): dict(zip(graph.names, row[1:], strict=True))
        for row in procedure.levels_table()
    }
    worst = max(
        (levels[large][j] - levels[small][j]) / (levels[large][j] or 1)
        for large in levels
        for small in twins.subsets(large)
        for j in small
    )
    assert procedure.consonance.holds == (worst < 1e-11) or 1e-12 < worst < 1e-8
    if example := procedure.consonance.counterexample:
        assert levels[example.members][example.hypothesis] > levels[example.smaller][example.hypothesis]


@pytest.mark.slow
@given(st.data(), strategies.graphs(2, 5))
def test_rejection_orders_are_all_the_valid_permutations(data, graph):
    result = gmtp.ClosedProcedure(graph).test(data.draw(strategies.p_values(len(graph.names))))

    def is_valid(order):
        levels = [graph.reject(*order[:i]).weights[name] * 0.025 for i, name in enumerate(order)]
        return all(
            level > 0 and result.p[name] <= level * (1 + 1e-12)
            for name, level in zip(order, levels, strict=True)
        )

    assert sorted(result.rejection_orders()) == sorted(filter(is_valid, permutations(result.rejected)))


@pytest.mark.slow
@given(strategies.trials(strategies.procedures(own=False)))
def test_procedures_and_results_survive_pickling(trial):
    procedure, p = trial
    result = procedure.test(p)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert repr(copy.procedure.test(p)) == repr(result)
