"""What a simulation takes the trial to be."""

from functools import partial

import numpy as np
import pytest

import gmtp
from gmtp import catalog

P, J = gmtp.ClosedProcedure, gmtp.JointDistribution


@pytest.mark.parametrize(
    "criterion",
    [
        lambda r: r["H1"] & np.any([r["H2"], r["H3"]]),
        lambda r: r["H1"] & np.any([r["H2"], r["H3"]], axis=0),
        lambda r: r["H1"] & (np.sum([r["H2"], r["H3"]]) >= 1),
        lambda r: r["H1"] * np.max([r["H2"], r["H3"]]),
        lambda r: r["H1"] & (r["H2"].any() | r["H3"].any()),
        lambda r: r["H1"] & np.stack([r["H2"], r["H3"]], axis=1).any(axis=1),
        lambda r: r["H1"] and any([r["H2"], r["H3"]]),
        lambda r: ~(~r["H1"] | (r["H2"] + r["H3"] == 0)),
    ],
)
def test_a_criterion_means_what_it_means_for_one_trial(criterion):
    p = np.random.default_rng(1).uniform(0, 0.04, (500, 3))
    rejected = P(catalog.holm(3)).decide(p)
    power = gmtp.simulate_power(P(catalog.holm(3)), p_values=p, success=criterion)
    assert power.success["success"] == np.mean([a and (b or c) for a, b, c in rejected])


def test_a_reduction_does_not_shrink_the_sample_size():
    found = gmtp.sample_size(
        P(catalog.holm(3)),
        effect_size=[0.5, 0.25, 0.25],
        target={"success": 0.9},
        success=lambda r: r["H1"] & np.any([r["H2"], r["H3"]]),
        rng=1,
    )
    assert found.size == pytest.approx(238, abs=2)


def test_a_comparison_by_identity_is_refused():
    with pytest.raises(gmtp.InputError, match="is True"):
        gmtp.simulate_power(P(catalog.holm(2)), marginal_power=0.8, success=lambda r: r["H1"] is True)


def test_a_truth_left_out_that_contradicts_the_test_is_warned_of():
    size = partial(
        gmtp.sample_size, catalog.step_down_dunnett(4), effect_size=0.3, target={"at_least_one": 0.9}, rng=1
    )
    with pytest.warns(gmtp.DesignWarning, match="assumed") as caught:
        found = size()
    assert (len(caught), found.size) == (1, pytest.approx(116, abs=1))
    assert "Warning: No true correlation" in repr(found)
    assert size(correlation=0).size == found.size
    assert size(correlation="assumed").size == pytest.approx(177, abs=2)


def test_degrees_of_freedom_that_cannot_belong_to_the_size_are_warned_of():
    procedure = catalog.step_down_dunnett(2, J(0.5, df=6))
    with pytest.warns(gmtp.DesignWarning, match="df = 6"):
        gmtp.sample_size(procedure, effect_size=0.3, target={"H1": 0.8}, correlation=0.5, n=2000, rng=1)


def test_designs_that_disagree_on_the_truth_are_refused_in_any_order():
    pairs = J({("H1", "H2"): 0.5, ("H3", "H4"): 0.5}, df=6)
    designs = [
        (name, P(catalog.holm(4), gmtp.CommonCParametric(j)))
        for name, j in [("a", J(0.5, df=6)), ("b", pairs)]
    ]
    found = []
    for order in (designs, designs[::-1]):
        with pytest.raises(gmtp.InputError, match="share a variance"):
            gmtp.compare_designs(dict(order), noncentrality=3, correlation=0.5)
        found.append(
            gmtp.compare_designs(dict(order), noncentrality=3, correlation=J(0.5, df=6), n=5000, rng=1)
        )
    assert found[0].power("a") == found[1].power("a")
    assert "H1, H2, H3 and H4 share a variance estimate" in repr(found[0])


def test_a_two_sided_group_makes_the_whole_design_two_sided():
    mixed = gmtp.Mixed({("H1", "H2"): gmtp.SubsetParametric(J(0.5, two_sided=True))})
    plain = gmtp.SubsetParametric(J({("H1", "H2"): 0.5}, two_sided=True))
    powers = [
        gmtp.simulate_power(P(catalog.holm(3), t), noncentrality=3, correlation=0.5, rng=1)
        for t in (mixed, plain)
    ]
    assert powers[0] == powers[1]
