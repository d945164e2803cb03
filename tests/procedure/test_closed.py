import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gmtp
from tests import twins
from tests.distribution.twins import factor_union
from tests.marks import mostly_slow
from tests.reference import BAUER_P, CASES, PARAMETRIC, procedure_of

BAUER = procedure_of(CASES["bauer"], "subset")
DECAYING = 0.7 ** abs(np.subtract.outer(np.arange(5), np.arange(5)))


def test_shortcut_is_refused_on_the_bauer_graph():
    with pytest.raises(gmtp.InputError, match="shortcut is not valid.* falls from"):
        BAUER.test(BAUER_P, method="shortcut")


def test_p_values_are_matched_by_name():
    series = pd.Series(BAUER_P, BAUER.names).iloc[::-1]
    assert BAUER.test(series) == BAUER.test(dict(series)) == BAUER.test(BAUER_P)
    assert BAUER.decide(pd.DataFrame([series])).tolist() == [[True] + [False] * 5]


def test_a_level_that_is_not_exact_in_floating_point_is_reached():
    assert gmtp.ClosedProcedure(gmtp.Graph([0.35, 0.65], {})).test([0.00875, 1]).rejected == ("H1",)


def test_a_plain_tie_is_rejected_without_a_warning():
    adjusted = BAUER.test(BAUER_P).adjusted_p["H2"]
    assert "H2" in gmtp.ClosedProcedure(BAUER.graph, BAUER.intersection_test, adjusted).test(BAUER_P).rejected


def test_a_hypothesis_without_weight_stands_even_at_p_zero():
    assert gmtp.ClosedProcedure(gmtp.Graph([1, 0], {})).test([0.5, 0]).adjusted_p == {"H1": 0.5, "H2": 1}


@pytest.mark.slow
def test_bonferroni_on_200_hypotheses_is_holms_formula():
    p = np.sort(np.random.default_rng(0).uniform(0, 0.02, 200) ** 2)
    procedure, expected = (
        gmtp.ClosedProcedure(gmtp.catalog.holm(200)),
        np.maximum.accumulate(p * np.arange(200, 0, -1)),
    )
    assert list(procedure.test(p).adjusted_p.values()) == pytest.approx(expected, rel=1e-11)
    assert procedure.decide([p])[0].tolist() == (expected <= 0.025).tolist()
    assert next(procedure.test(p / 1000).rejection_orders()) == procedure.names


def test_xie_on_50_hypotheses_is_the_step_down_of_section_4():
    p = np.linspace(1e-5, 0.01, 50)
    steps = [factor_union([x] * (50 - i), [0.5**0.5] * (50 - i)) for i, x in enumerate(p)]
    result = gmtp.ClosedProcedure(gmtp.catalog.holm(50), gmtp.XieExhaustive(0.5)).test(p)
    assert list(result.adjusted_p.values()) == pytest.approx(np.maximum.accumulate(steps), rel=1e-9)


def test_a_closure_past_the_limit_is_refused():
    with pytest.raises(gmtp.InputError, match="limit for that is 22"):
        gmtp.ClosedProcedure(gmtp.catalog.fallback(23), gmtp.Simes()).test([0.5] * 23)


def test_sampled_integrals_are_repeatable_and_report_their_error():
    first, second = (
        gmtp.catalog.step_down_dunnett(5, DECAYING).test([0.004, 0.01, 0.02, 0.03, 0.04]) for _ in "ab"
    )
    assert first.adjusted_p == second.adjusted_p
    assert 1e-10 < first.numerical_error <= 2e-6


@pytest.mark.parametrize("graph", [gmtp.catalog.holm(5), gmtp.catalog.random_graph(5, 0)])
def test_all_routes_agree_close_to_a_sampled_level(graph):
    procedure = gmtp.ClosedProcedure(graph, gmtp.CommonCParametric(DECAYING))
    level = procedure.local_levels()["H1"]
    p = [[level * (1 + gap), 0.9, 0.9, 0.9, 0.9] for gap in (-1e-2, -1e-4, 1e-4, 1e-2)]
    assert [next(iter(procedure.p_values_table(row)))[2] for row in p] == [True, True, False, False]
    for row, flags in zip(p, procedure.decide(p), strict=True):
        quick, full = procedure.test(row), procedure.test(row, "closure")
        assert (
            quick._adjustment.rejected(procedure.alpha).tolist()
            == full._adjustment.rejected(procedure.alpha).tolist()
            == flags.tolist()
        )
        assert quick.adjusted_p == pytest.approx(full.adjusted_p, abs=2 * full.numerical_error)


def test_a_decision_within_the_error_is_refined_and_then_warned_of():
    p = [0.006, 0.3, 0.3, 0.3, 0.3]
    rough = gmtp.catalog.step_down_dunnett(5, DECAYING, alpha=0.05).test(p)

    def at(alpha):
        return gmtp.catalog.step_down_dunnett(5, DECAYING, alpha=alpha).test(p)

    bound = rough._adjustment.p.errors[0]
    refined = at(rough.adjusted_p["H1"] + bound)
    assert refined._adjustment.p.errors[0] < bound / 2
    with pytest.warns(gmtp.NumericalWarning, match="decision on H1 is open"):
        at(refined.adjusted_p["H1"] + 1e-11)


@pytest.mark.parametrize("kind", ["bonferroni", *PARAMETRIC])
@mostly_slow("false", [[], [0], [0, 3], [0, 1, 3], [0, 1, 3, 4], [3, 4, 5]])
def test_the_familywise_error_is_at_most_alpha(kind, false):
    n, correlation = 200_000, np.kron([[1, 0.3], [0.3, 1]], 0.5 + 0.5 * np.eye(3))
    z = np.random.default_rng(7).multivariate_normal(np.zeros(6), correlation, n, method="cholesky")
    z[:, false] += 4
    error = (
        np.delete(procedure_of(CASES["bauer"], kind).decide(stats.norm.sf(z)), false, axis=1)
        .any(axis=1)
        .mean()
    )
    assert error <= 0.025 + 3 * np.sqrt(0.025 * 0.975 / n)


@pytest.mark.parametrize("kind", PARAMETRIC.values())
def test_an_exact_test_spends_all_of_alpha_under_the_global_null(kind):
    n, correlation = 400_000, DECAYING[:4, :4]
    z = np.random.default_rng(8).multivariate_normal(np.zeros(4), correlation, n, method="cholesky")
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm([0.4, 0.3, 0.2, 0.1]), kind(correlation))
    error = procedure.decide(stats.norm.sf(z)).any(axis=1).mean()
    assert error == pytest.approx(0.025, abs=3 * np.sqrt(0.025 * 0.975 / n))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BAUER.test([0.1] * 5), "6 hypotheses .* 5 p-values"),
        (lambda: BAUER.test([0.1] * 5 + [1.2]), "'H6' is 1.2"),
        (lambda: BAUER.test([np.nan] + [0.1] * 5), "'H1' is nan"),
        (lambda: BAUER.test({"H1": 0.1}), "lack 'H2'"),
        (lambda: BAUER.test(BAUER_P, "closur"), "Did you mean 'closure'"),
        (lambda: BAUER.decide([[0.1] * 5 + [-1]]), "'H6' in row 0 is -1"),
        (lambda: BAUER.local_levels(["H7"]), "Unknown hypothesis 'H7'"),
        (lambda: gmtp.ClosedProcedure(BAUER.graph, alpha=2.5), "alpha is 2.5"),
        (lambda: gmtp.ClosedProcedure(BAUER.graph, twins.Sidak), "Give an instance"),
        (lambda: gmtp.ClosedProcedure(BAUER.graph, gmtp.Simes()).local_levels(), "no local levels"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(gmtp.InputError, match=message):
        call()


def test_the_explanation_gives_the_blocking_intersection():
    assert BAUER.test(BAUER_P).explain("H2").splitlines()[:5] == [
        "H2 was not rejected (adjusted p-value 0.0260).",
        "It was blocked by the intersection of H2, H3 and H4, where no p-value reached its local level:",
        "  H2  p = 0.0110 > 0.01057",
        "  H3  p = 0.0090 > 0.00528",
        "  H4  p = 0.0130 > 0.01000",
    ]


def test_the_explanation_says_why_the_stronger_arm_loses():
    case = CASES["stronger_arm_loses"]
    result = procedure_of(case, "subset").test(case["trials"][0]["p"])
    assert any(
        "is rejected although its p-value is no smaller" in result.explain(name) for name in case["names"]
    )


def test_a_comparison_lists_every_intersection_for_every_test():
    table = gmtp.compare_tests(BAUER.graph, {"A": gmtp.Bonferroni(), "C": BAUER.intersection_test})
    levels = {row[:2]: [x for x in row[2:] if x is not None] for row in table}
    assert len(levels) == 126
    assert np.round(levels["H2, H3, H4", "C"], 4).tolist() == [0.0106, 0.0053, 0.01]
