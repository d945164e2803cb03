"""A decision is a p-value against the boundary that `local_levels` prints, and no search takes part in it.

Expected decisions come from `twins.rejected_at`, which reads the printed boundaries of every intersection.
"""

import itertools
import warnings

import numpy as np
import pytest

import gmtp
from gmtp import GroupSequentialProcedure, Looks, Overlap, SubsetParametric
from gmtp.catalog import holm
from gmtp.method._least_alpha import Distance, first_crossing
from gmtp.spending import HwangShihDeCani, Linear, OBrienFleming, Pocock, Power, Shares, WangTsiatis
from tests.marks import mostly_slow
from tests.sequential import twins
from tests.sequential.cases import RULES

TESTS = {
    "bonferroni": lambda overlap: gmtp.Bonferroni(),
    "common_c": gmtp.CommonCParametric,
    "subset": SubsetParametric,
    "xie": gmtp.XieExhaustive,
    "mixed": lambda overlap: gmtp.Mixed({("A", "B"): SubsetParametric(overlap)}),
}
SPENDING = [
    OBrienFleming(),
    Pocock(),
    HwangShihDeCani(1),
    HwangShihDeCani(-4),
    Power(2),
    Shares([0.5, 0.97, 1]),
    Linear([0.5, 0.85], [0.2, 0.9]),
    WangTsiatis(0.25),
]
DESIGNS = [
    (test, sharing, rule, sides)
    for test, sharing, rule, sides in itertools.product(
        TESTS, ["separate", "shared"], RULES, [False, True, "benefit"]
    )
    if (test, sharing) != ("bonferroni", "shared")
]


def hard_design(test, sharing, rule, sides, rng):
    """Two nested populations with a late interim, and a third hypothesis. Gives the design by alpha."""
    late, share = rng.choice([340, 360, 388]), rng.choice([0.5, 0.9])
    events = {"A": [200, late, 400], "B": [200 * share, late * share, 400 * share]}
    functions = [SPENDING[i] for i in rng.integers(len(SPENDING), size=2)]
    if sharing == "shared":
        functions = [SPENDING[rng.integers(len(SPENDING) - 1)]] * 2
    looks = {name: Looks(events[name], function) for name, function in zip(events, functions, strict=True)}
    if sharing == "shared" and test in ("common_c", "xie"):  # Then all three are in one group.
        looks["C"] = Looks([100, 170, 200], functions[0])
    else:
        looks["C"] = Looks([100, 170], Pocock())
    weights = rng.permutation([[0.02, 0.6, 0.38], [0.001, 0.999, 0], [0.3, 0.3, 0.3]][rng.integers(3)])
    edges = rng.random((3, 3)) * (1 - np.eye(3))
    graph = gmtp.Graph(weights, edges / edges.sum(axis=1, keepdims=True), ["A", "B", "C"])
    options = {"look_back": rule, "spending": sharing, "two_sided": sides}
    return lambda alpha: GroupSequentialProcedure(
        graph, looks, TESTS[test](Overlap.nested(events)), alpha, **options
    )


def near_boundaries(procedure, rng):
    """Each hypothesis in turn has a p-value beside its boundary among those that are left."""
    left, p = list(rng.permutation(procedure.names)), {}
    while left:
        levels = procedure.local_levels(left)
        name = next((name for name in left if any(levels[name])), left[0])
        p[name] = rng.uniform(0.03, 0.6, len(levels[name]))
        look = rng.choice([1, -1, -1])
        p[name][look] = levels[name][look] * rng.choice([1, 1 - 1e-9, 1 + 1e-9, 0.99, 1.01]) or 0.01
        left.remove(name)
    return p


def result_of(procedure, p):
    with warnings.catch_warnings(action="ignore", category=gmtp.NumericalWarning):
        return procedure.test(p, benefit=True if procedure.two_sided else None)


@mostly_slow(("seed", "kind"), list(enumerate(DESIGNS)), quick=(0, 3, 6, 11, 17), ids=str)
def test_decisions_and_adjusted_p_values_are_those_of_the_printed_boundaries(seed, kind):
    rng = np.random.default_rng(seed)
    at = hard_design(*kind, rng)
    procedure = at(0.025)
    for _ in range(4):
        p = near_boundaries(procedure, rng)
        result = result_of(procedure, p)
        assert result.rejected_at == twins.rejected_at(procedure, p)
    for name, adjusted in result.adjusted_p.items():
        assert (adjusted <= 0.025) == (name in result.rejected)
        if adjusted < 0.3:
            assert name in result_of(at(adjusted * 1.0005), p).rejected
            assert name not in result_of(at(adjusted * 0.9995), p).rejected


def nested_pair(alpha=0.025):
    events = {"all": [200, 360, 400], "sub": [100, 180, 200]}
    looks, test = list(map(Looks, events.values())), SubsetParametric(Overlap.nested(events))
    return GroupSequentialProcedure(holm(list(events)), looks, test, alpha, spending="shared")


@pytest.mark.parametrize("procedure", [nested_pair(), GroupSequentialProcedure(holm(2), Looks([1, 2, 3]))])
def test_no_search_over_alpha_takes_part_in_a_decision(procedure, monkeypatch):
    monkeypatch.delattr("gmtp.method._boundaries_by_spending.Boundaries.repeated_p")
    monkeypatch.delattr("gmtp.sequential._adjusted_by_analysis.first_crossing")
    first = procedure.names[0]
    p = [[0.5, 0.5, 0.99 * procedure.local_levels()[first][2]], [0.5] * 3]
    assert procedure.test(p).rejected == (first,)


def test_a_p_value_within_the_error_of_its_boundary_is_warned_of_and_goes_by_the_printed_one():
    procedure = nested_pair()
    boundary = procedure.local_levels()["all"][2]
    for factor, rejected in [(1 - 1e-7, ("all",)), (1 + 1e-7, ())]:
        with pytest.warns(gmtp.NumericalWarning, match="At analysis 3, the decision on all is open"):
            assert procedure.test([[0.5, 0.5, boundary * factor], [0.5] * 3]).rejected == rejected


def test_the_adjusted_p_value_is_the_first_alpha_that_crosses_where_a_boundary_falls_again():
    def distance(alpha):  # A boundary that reaches p on [0.3, 0.4], and again from 0.8 on.
        return Distance(1 - (alpha - 0.3) * (alpha - 0.4) * (alpha - 0.8) * 50, 0)

    assert first_crossing(distance, 0.02, 1)[0] == pytest.approx(0.3, rel=1e-10)
    assert first_crossing(distance, 0.41, 1)[0] == pytest.approx(0.8, rel=1e-10)
    assert first_crossing(distance, 0.41, 0.7) == (0.7, 0)


def test_hypotheses_with_one_blocker_have_one_adjusted_p_value():
    adjusted = nested_pair().test([[0.1, 0.1, 0.009]] * 2).adjusted_p
    assert adjusted["all"] == adjusted["sub"] < 0.025


def test_a_rejection_is_explained_by_the_lowest_boundary_that_it_had_to_reach():
    test = gmtp.SubsetParametric({("H1", "H2", "H3"): 0.5})
    procedure = gmtp.GroupSequentialProcedure(gmtp.examples.bauer(), gmtp.Looks([100, 200]), test)
    lowest = gmtp.GroupSequentialProcedure(gmtp.examples.bauer(), gmtp.Looks([100, 200])).local_levels()[
        "H1"
    ][1]
    below, above = (procedure.test([[0.5, lowest * x], *[[0.5, 0.5]] * 5]) for x in (0.99, 1.01))
    assert (below.rejected, above.rejected) == (("H1",), ())
    assert below.explain("H1").endswith(f"H1, H5 and H6:\n  H1, analysis 2  p = 0.0098 ≤ {lowest:.5f}")
