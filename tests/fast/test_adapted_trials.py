"""The decisions of many adapted trials at once are those of each trial through `adapt`."""

import numpy as np
import pytest
from scipy.special import ndtr

import gmtp
from gmtp.adaptive import CombinationProcedure, Selection, adapt
from gmtp.adaptive._simulated_stages import simulator_of
from gmtp.common._frozen import core_of
from gmtp.numerics._with_error import Effort
from tests import twins
from tests.marks import mostly_slow

G, GRAPH = gmtp.GroupSequentialProcedure, gmtp.catalog.successive(0.5, 0.5)
LOOKS = gmtp.Looks([40, 100], gmtp.spending.Pocock())
PAIRS = {("H1", "H2"): 0.5, ("H3", "H4"): 0.3}
TESTS = [
    gmtp.Bonferroni(),
    gmtp.Simes(),
    gmtp.SubsetParametric(PAIRS),
    gmtp.CommonCParametric(PAIRS),
    gmtp.XieExhaustive(0.4),
    gmtp.Mixed({("H1", "H2"): gmtp.SubsetParametric(0.5), ("H3", "H4"): gmtp.Simes()}),
    twins.Sidak(),
]
DESIGNS = [
    G(GRAPH, LOOKS),
    G(GRAPH, LOOKS, look_back="always"),
    G(GRAPH, LOOKS, gmtp.SubsetParametric(PAIRS)),
    G(GRAPH, LOOKS, gmtp.CommonCParametric(PAIRS), spending="shared"),
    *(CombinationProcedure(GRAPH, LOOKS, test) for test in TESTS),
]


@pytest.mark.parametrize("test", TESTS, ids=lambda test: type(test).__name__)
def test_the_p_values_of_many_trials_are_those_of_each(test):
    rule = core_of(gmtp.ClosedProcedure(GRAPH, test)).rule
    p, weights = np.random.default_rng(1).random((12, 4)) ** 4, np.array([0.4, 0.3, 0.2, 0])
    each = [rule.p_values(row, weights[None], Effort.REFINED)[0][0] for row in p]
    assert np.minimum(rule.for_trials(weights)(p), 1) == pytest.approx(np.minimum(each, 1), rel=1e-6)


@pytest.mark.parametrize("options", [{"best": 1, "growth": 2}, {"below": 0.1, "growth": 0.5}], ids=str)
@mostly_slow("design", DESIGNS, quick=())
def test_simulated_decisions_are_those_of_adapt(design, options):
    rule, rng = core_of(Selection([["H1", "H3"], ["H2", "H4"]], **options)), np.random.default_rng(3)
    z1, z2 = rng.normal(1.5, 0.8, (2, 4, 50))
    scores = -np.stack([z1, np.sqrt(0.4) * z1 + np.sqrt(0.6) * z2], axis=1).reshape(8, -1)
    fast = simulator_of(core_of(design), rule, np.zeros(4), 50)(scores, True)[1]
    names, selected = np.array(design.names), rule.selected(design.names, -z1)
    for i in range(50):
        result = design.test([[p] for p in ndtr(-z1[:, i])])
        if kept := [str(name) for name in names[selected[:, i]] if name not in result.rejected]:
            stage = adapt(result, keep=kept, information=40 + 60 * options["growth"])
            result = stage.test({name: ndtr(-z2[design.names.index(name), i]) for name in kept})
        assert tuple(names[fast[:, i]]) == result.rejected
    assert 0.1 < fast.mean() < 0.9


@mostly_slow("design", DESIGNS, quick=())
def test_simulated_decisions_are_those_of_adapt_on_both_sides_of_a_boundary(design):
    """The second stage's p-value of H1 lies 0.1% to each side of where the fast form changes its decision."""
    rule, rng = core_of(Selection([["H1", "H3"], ["H2", "H4"]], best=1, growth=2)), np.random.default_rng(4)
    simulator = simulator_of(core_of(design), rule, np.zeros(4), 5)
    z1, z2 = rng.uniform(0.5, 1.2, (4, 5)), rng.normal(1, 1, (4, 5))
    z1[0] += 0.7  # H1 leads, and is not rejected at the interim.

    def rejects(own):
        z2[0] = own
        scores = -np.stack([z1, np.sqrt(0.4) * z1 + np.sqrt(0.6) * z2], axis=1).reshape(8, -1)
        return simulator(scores, True)[1][0]

    low, high = np.full(5, -5.0), np.full(5, 8.0)
    for _ in range(30):
        is_rejected = rejects(middle := (low + high) / 2)
        low, high = np.where(is_rejected, low, middle), np.where(is_rejected, middle, high)
    for i, needed in enumerate(ndtr(-high)):
        stage = adapt(design.test([[p] for p in ndtr(-z1[:, i])]), keep=["H1", "H3"], information=160)
        for factor, expected in ((0.999, True), (1.001, False)):
            assert ("H1" in stage.test([factor * needed, ndtr(-z2[2, i])]).rejected) == expected
