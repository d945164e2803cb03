"""Fixed nominal levels, the bounds of Wang and Tsiatis, and piecewise linear spending, on and off plan."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import gmtp
from gmtp import GroupSequentialProcedure, InputError, Looks, catalog
from gmtp.sequential._sequential_procedure import stored_procedure
from gmtp.spending import Linear, Pocock, WangTsiatis
from tests import strategies
from tests.marks import mostly_slow
from tests.sequential import cases, twins

PLANNED = [150, 250, 350]
ON_AND_OFF_PLAN = [PLANNED, [170, 235, 330]]
KINDS = {
    "fixed": [
        Looks(PLANNED, nominal=[0.001]),
        Looks(PLANNED, nominal=[0.001, 0.001]),
        Looks(PLANNED, Pocock(), nominal=[0.01]),
        Looks(PLANNED, nominal=[0.005, 0.01]),
        Looks([None, 250, 350], nominal=[0.002]),
    ],
    "classical": [
        *(Looks(PLANNED, WangTsiatis(delta)) for delta in (0, 0.25, 0.5)),
        Looks([150, None, 350], WangTsiatis(0.1)),
    ],
    "linear": [
        Looks(PLANNED, Linear([0.3, 0.6], [0.02, 0.3])),
        Looks(PLANNED, Linear([0.5], [0])),
        Looks(PLANNED, Linear([0.2, 0.9], [0.4, 0.4])),
    ],
}


def alone(looks, alpha=0.025):
    return GroupSequentialProcedure(catalog.holm(1), looks, alpha=alpha)


def levels_of(looks, alpha, observed):
    return alone(looks, alpha).local_levels(information=[observed])["H1"]


def spent(levels, information):
    """The chance to have crossed by each look, by quadrature."""
    later = [twins.first_crossing(levels[:k], information[:k]) for k in range(2, len(levels) + 1)]
    return np.cumsum([levels[0], *later]).tolist()


def exactly(values):
    return pytest.approx(values, rel=1e-7, abs=0)


@pytest.mark.parametrize("observed", ON_AND_OFF_PLAN)
@pytest.mark.parametrize("level", [0.025, 0.005])
@mostly_slow("fixed", [[0.001], [0.001, 0.002]])
def test_fixed_levels_stay_and_the_later_looks_spend_what_is_left(fixed, level, observed):
    found = levels_of(Looks(PLANNED, nominal=fixed), level, observed)
    assert found[: len(fixed)] == fixed
    by_function = [2 * stats.norm.sf(stats.norm.isf(level / 2) / np.sqrt(observed[1] / 350)), level]
    by_fixed = spent(fixed, observed)
    expected = by_fixed + [max(x, by_fixed[-1]) for x in by_function[len(fixed) - 1 :]]
    assert spent(found, observed) == exactly(expected)


def test_a_level_that_cannot_pay_for_a_fixed_look_is_spent_there():
    haybittle_peto = Looks(PLANNED, nominal=[0.001, 0.001])
    assert haybittle_peto.levels(0.0005) == exactly([0.0005, 0, 0])
    first, second, last = haybittle_peto.levels(0.0015)
    assert (first, last) == (0.001, 0)
    assert spent([first, second], PLANNED) == exactly([0.001, 0.0015])


def test_a_free_look_gets_nothing_until_the_function_has_caught_up():
    found = Looks(PLANNED, nominal=[0.01]).levels(0.025)  # The function has spent 0.008 by the second look.
    assert found[:2] == [0.01, 0]
    assert spent([0.01, found[2]], [150, 350])[-1] == exactly(0.025)


@pytest.mark.slow
@pytest.mark.parametrize("level", [0.025, 0.002])
@pytest.mark.parametrize("delta", [0, 0.25, 0.5])
def test_classical_interim_bounds_are_those_of_the_plan_and_the_last_spends_the_rest(delta, level):
    def levels_at(c):
        return stats.norm.sf(c * (np.array(PLANNED) / 350) ** (delta - 0.5)).tolist()

    looks = Looks(PLANNED, WangTsiatis(delta))
    on_plan, off_plan = (levels_of(looks, level, observed) for observed in ON_AND_OFF_PLAN)
    # What the bounds spend falls as c rises, so only one c spends the level.
    assert on_plan == exactly(levels_at(stats.norm.isf(on_plan[-1])))
    assert spent(on_plan, PLANNED)[-1] == exactly(level)
    assert off_plan[:2] == exactly(on_plan[:2])
    assert spent(off_plan, ON_AND_OFF_PLAN[1])[-1] == exactly(level)


def test_the_repeated_p_value_of_a_classical_interim_is_what_its_constant_would_spend():
    c = stats.norm.isf(0.002) * 0.5**0.25
    expected = spent([0.002, stats.norm.sf(c)], [1, 2])[-1]
    result = alone(Looks([100, 200], WangTsiatis(0.25))).test([[0.002]], information=[[112]])
    assert result.adjusted_p["H1"] == exactly(expected)


@pytest.mark.slow
def test_the_adjusted_p_value_after_a_fixed_look_is_what_both_bounds_spend():
    def excess(level):
        return 0.001 + twins.first_crossing([0.001, level], [112, 190]) - 0.025

    bound = optimize.brentq(excess, 0.02, 0.025, xtol=1e-12)
    result = alone(Looks([100, 200], nominal=[0.001]), 0.03).test([[0.2, bound]], information=[[112, 190]])
    assert result.adjusted_p["H1"] == exactly(0.025)


@mostly_slow("observed", ON_AND_OFF_PLAN)
def test_linear_spending_follows_its_lines(observed):
    found = levels_of(Looks(PLANNED, Linear([0.3, 0.6], [0.02, 0.3])), 0.025, observed)
    first, second = observed[0] / 350, observed[1] / 350
    shares = [0.02 + 0.28 * (first - 0.3) / 0.3, 0.3 + 0.7 * (second - 0.6) / 0.4, 1]
    assert spent(found, observed) == exactly([0.025 * share for share in shares])


@pytest.mark.parametrize("kind", KINDS)
def test_no_nominal_level_falls_as_the_level_rises(kind):
    for looks in KINDS[kind]:
        levels = np.array([looks.levels(level) for level in np.geomspace(2e-4, 0.1, 12)], dtype=float)
        assert not (np.diff(levels, axis=0) < 0).any(), looks


@st.composite
def trials(draw, kind):
    """A design whose first hypothesis has this kind of bound, its p-values, and the observed information."""
    graph = draw(strategies.graphs(2, 3) | strategies.holm_graphs(2, 3))
    any_kind = st.sampled_from([looks for own in KINDS.values() for looks in own])
    looks = [draw(st.sampled_from(KINDS[kind])), *(draw(any_kind) for _ in graph.names[1:])]
    procedure = GroupSequentialProcedure(graph, looks, look_back=draw(st.sampled_from(cases.RULES)))
    p = cases.random_p(procedure, draw(st.integers(0, 999)))
    observed = draw(st.sampled_from(ON_AND_OFF_PLAN))
    information = [
        [None if planned is None else n for planned, n in zip(own.information, observed, strict=True)]
        for own in looks
    ]
    return procedure, p, information


class AsObserved:
    """A procedure whose levels are those at the observed information."""

    def __init__(self, procedure, information):
        self.names, self.look_back = procedure.names, procedure.look_back
        self.local_levels = lambda members: procedure.local_levels(members, information=information)


@mostly_slow("kind", KINDS)
@settings(max_examples=12)
@given(data=st.data())
def test_shortcut_closure_and_definition_agree(kind, data):
    procedure, p, information = data.draw(trials(kind))
    result, closure = (procedure.test(p, information=information, method=x) for x in ("auto", "closure"))
    assert (result.method, closure.method) == ("shortcut", "closure")
    assert result.adjusted_p == pytest.approx(closure.adjusted_p, rel=1e-12)
    assert result.rejected_at == twins.rejected_at(AsObserved(procedure, information), p)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(data=st.data())
def test_an_adjusted_p_value_is_the_least_alpha_that_rejects(kind, data):
    procedure, p, information = data.draw(trials(kind))

    def rejected(alpha):
        # Alpha may be below a fixed level here, which only a saved design can have.
        with warnings.catch_warnings(action="ignore", category=gmtp.DesignWarning):
            other = stored_procedure(
                procedure.scheme, procedure.looks, gmtp.Bonferroni(), alpha, look_back=procedure.look_back
            )
        return other.test(p, information=information).rejected

    for name, alpha in procedure.test(p, information=information).adjusted_p.items():
        if alpha < 0.25:
            assert name in rejected(alpha)
            assert name not in rejected(alpha * (1 - 1e-7))


def test_a_p_value_on_a_fixed_level_rejects_and_no_alpha_lifts_that_level():
    procedure = alone(Looks(PLANNED, nominal=[0.001, 0.001]))
    assert procedure.test([[0.2, 0.001]]).rejected_at == {"H1": 2}
    assert procedure.test([[0.0011, 0.0011]]).adjusted_p == {"H1": 1}


def null_p_values(count, observed, rng):
    """Trials by hypotheses by looks, from independent Brownian motions."""
    steps = rng.normal(size=(200_000, count, len(observed))) * np.sqrt(np.diff(observed, prepend=0))
    return stats.norm.sf(steps.cumsum(axis=2) / np.sqrt(observed))


def rejections(procedure, p, observed):
    """The algorithm of Maurer and Bretz (2013), for many trials, from the nominal levels alone."""
    names, rejected = procedure.names, np.zeros(p.shape[:2], dtype=bool)
    levels = np.zeros((2 ** len(names), len(names), len(observed)))  # by the set that is rejected, in binary
    for gone in range(2 ** len(names) - 1):
        standing = [j for j in range(len(names)) if not gone >> j & 1]
        own = procedure.local_levels([names[j] for j in standing], information=[observed] * len(names))
        levels[gone, standing] = list(own.values())
    for k in range(len(observed)):
        counted = slice(0 if procedure.look_back == "always" else k, k + 1)
        for _ in names:
            bounds = levels[rejected @ 2 ** np.arange(len(names)), :, counted]
            rejected |= (p[:, :, counted] <= bounds).any(axis=2)
    return rejected


@pytest.mark.slow
@pytest.mark.parametrize(("observed", "rule"), [(PLANNED, "never"), (ON_AND_OFF_PLAN[1], "always")])
def test_a_graph_that_recycles_into_such_bounds_keeps_and_uses_its_alpha(observed, rule):
    """The false hypotheses are rejected at once, so the true ones have all of alpha from the first look."""
    looks = [KINDS["linear"][0], KINDS["fixed"][3], KINDS["classical"][1]]
    procedure = GroupSequentialProcedure(catalog.holm([0.6, 0.1, 0.3]), looks, look_back=rule)
    under_null = null_p_values(3, observed, np.random.default_rng(1))
    error = 4 * np.sqrt(0.025 * 0.975 / len(under_null))
    for true in ([0, 1, 2], [1, 2], [1], [2]):
        p = np.where(np.isin(range(3), true)[:, None], under_null, 1e-12)
        rejected = rejections(procedure, p, observed)
        assert rejected[:, true].any(axis=1).mean() == pytest.approx(0.025, abs=error)
    # With two true hypotheses again, the package decides the trials as this algorithm does.
    p = np.where(np.isin(range(3), [1, 2])[:, None], under_null[:3000], 1e-12)
    rejected = rejections(procedure, p, observed)
    for trial in np.flatnonzero(rejected[:, 1:].any(axis=1))[:4]:
        found = procedure.test(p[trial].tolist(), information=[observed] * 3).rejected
        assert [name in found for name in procedure.names] == rejected[trial].tolist()


@pytest.mark.parametrize("kind", KINDS)
def test_planning_decides_as_the_definition_does(kind):
    procedure = GroupSequentialProcedure(catalog.holm([0.6, 0.1, 0.3]), KINDS[kind][:3], look_back="always")
    p = cases.random_p(procedure, 1, 2000)
    found = gmtp.simulate_power(procedure, p_values=p).local
    assert list(found.values()) == pytest.approx(rejections(procedure, p, PLANNED).mean(axis=0), abs=1e-12)


def parametric(looks, **options):
    return GroupSequentialProcedure(catalog.holm(2), looks, gmtp.CommonCParametric(0.5), **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Looks(PLANNED, nominal=[None, 0.001]), "analysis 2 is fixed.*analysis 1 is free"),
        (lambda: Looks(PLANNED, nominal=[0.001, 0.001, 0.02]), "analysis 3, the last look"),
        (lambda: Looks([None, 1, 2], nominal=[0.001, None]), "analysis 1"),
        (lambda: Looks(PLANNED, nominal=[0]), "analysis 1 is 0"),
        (lambda: Looks(PLANNED, WangTsiatis(0), nominal=[0.001]), "WangTsiatis"),
        (lambda: Looks(PLANNED, WangTsiatis(0), spending_time="planned"), "spending time"),
        (lambda: parametric([Looks(PLANNED), KINDS["fixed"][0]]), "'H2'.*analysis 1.*parametric"),
        (lambda: parametric(KINDS["classical"][0], spending="shared"), "WangTsiatis"),
        (lambda: Linear([0.3, 0.6], [0.3, 0.02]), "share"),
        (lambda: Linear([0.6, 0.3], [0.02, 0.3]), "time"),
        (lambda: Linear([0.3, 0.6], [0.02]), "share"),
    ],
)
def test_bounds_that_would_not_hold_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.filterwarnings("ignore::gmtp.DesignWarning")
def test_classical_interims_that_would_overspend_are_refused():
    """Pocock's bounds for three looks close together, used at two interims that are far apart."""
    looks, observed = Looks([96, 98, 100], WangTsiatis(0.5)), [20, 98, 100]
    assert spent(looks.levels(0.025)[:2], observed)[-1] > 0.025
    with pytest.raises(InputError, match="H1.*Wang and Tsiatis"):
        alone(looks).test([[0.5, 0.5]], information=[observed[:2]])


def test_a_fixed_level_may_stand_beside_a_parametric_subset():
    test = gmtp.SubsetParametric({("H1", "H2"): 0.5})
    looks = [Looks([1, 2]), Looks([1, 2]), Looks([1, 2], nominal=[0.001])]
    levels = GroupSequentialProcedure(catalog.holm(3), looks, test).local_levels()["H3"]
    assert spent(levels, [1, 2]) == exactly([0.001, 0.025 / 3])


@pytest.mark.parametrize("sides", [False, "benefit"])
@pytest.mark.parametrize(("level", "analysis"), [(0.0005, 1), (0.0015, 2), (0.002, None), (0, None)])
def test_review_says_where_a_level_cannot_pay_for_the_fixed_looks(level, analysis, sides):
    """The two fixed looks spend about 0.0018."""
    graph = gmtp.Graph.from_levels({"PFS": 0.025 - level, "OS": level}, [[0, 1], [1, 0]], alpha=0.025)
    looks = [Looks(PLANNED), Looks(PLANNED, nominal=[0.001, 0.001])]
    findings = GroupSequentialProcedure(graph, looks, two_sided=sides).review().findings
    on_fixed = [text for text in findings if "fixed" in text]
    assert len(on_fixed) == (0 if analysis is None else 1)
    for text in on_fixed:
        assert all(part in text for part in ("OS", str(level), f"analysis {analysis}"))


@pytest.mark.parametrize(("alpha", "sides"), [(0.025, False), (0.05, "benefit")])
def test_a_fixed_level_above_alpha_is_refused(alpha, sides):
    looks = Looks([100, 200, 300], nominal=[0.001, 1.01 * alpha])
    with pytest.raises(InputError, match="fixed nominal level of 'H1' at analysis 2 .* above alpha"):
        gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), looks, alpha=alpha, two_sided=sides)
    with pytest.warns(gmtp.DesignWarning, match="later looks get nothing"):
        looks.levels(alpha, two_sided=sides)


@pytest.mark.parametrize("fixed", [[0.025], [0.02, 0.02]])
def test_fixed_levels_that_spend_all_of_alpha_are_warned_of(fixed):
    looks = Looks([100, 200, 300], nominal=fixed)
    gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks, alpha=0.04)
    with pytest.warns(gmtp.DesignWarning, match="its later looks can never reject"):
        gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks)


def test_a_saved_design_with_a_fixed_level_above_alpha_still_opens(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text(
        "format = 3\nalpha = 0.025\n[weights]\nOS = 1\n[looks]\ninformation = [100, 200]\nnominal = [0.1]\n"
    )
    with pytest.warns(gmtp.DesignWarning, match="spend 0.1 by analysis 1"):
        assert gmtp.load(path).looks["OS"].nominal == [0.1]


def test_a_spending_function_with_a_call_of_its_own_is_refused():
    class Late(Pocock):
        def __call__(self, level, time):
            return level * time**3

    class Renamed(Pocock):
        pass

    with pytest.raises(InputError, match="Late defines its own __call__"):
        Looks(PLANNED, Late())
    with pytest.raises(InputError, match="Late defines its own __call__"):
        Looks(PLANNED).futility_bounds(0.025, 3, beta=0.1, spending=Late())
    assert Looks(PLANNED, Renamed()).levels(0.025) == Looks(PLANNED, Pocock()).levels(0.025)
