"""A mean for each look, and conditional power behind a gate."""

import pickle

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import GroupSequentialProcedure as G
from gmtp import InputError, Looks
from gmtp.catalog import fixed_sequence, holm
from gmtp.spending import HwangShihDeCani
from tests.sequential import twins

N, MEANS = [200, 260, 320], [1.69, 2.58, 3.27]


def test_power_at_a_mean_for_each_look_is_that_of_a_recursion_on_a_grid():
    looks = Looks(N, futility=[0.5, 0.2])
    upper, lower = stats.norm.isf(looks.levels(0.025)), stats.norm.isf([0.5, 0.2, 1])
    assert looks.power(0.025, MEANS) == pytest.approx(
        twins.crossings_on_a_grid(N, upper, MEANS, lower).cumsum()
    )


def test_the_means_of_a_constant_effect_give_what_its_noncentrality_does_even_off_plan():
    means, spending = (3 * np.sqrt(np.array(N) / 320)).tolist(), HwangShihDeCani(-2)
    bounds = [Looks(N).futility_bounds(0.025, x, beta=0.1, spending=spending) for x in (means, 3)]
    assert bounds[0] == pytest.approx(bounds[1])
    result = G(holm(1), Looks(N, spending_time="planned")).test([[0.2, 0.1]], information=[[190, 330]])
    assert result.conditional_power(means) == pytest.approx(result.conditional_power(3))


def test_means_may_go_by_analysis_or_by_look():
    looks = Looks([None, 100, None, 200])
    assert (
        looks.power(0.025, [None, 1, None, 3])
        == looks.power(0.025, [1, 3])
        == looks.power(0.025, [0.5, 1, 2, 3])
    )
    for wrong in ([1, 2, 3], [1, None, 2, 3], [], [1]):
        with pytest.raises(InputError, match=r"a mean for each of the looks at the analyses \[2, 4\]"):
            looks.power(0.025, wrong)


def test_the_means_of_a_trial_fit_as_they_are():
    trial = gmtp.examples.buparlisib_trial()
    result = G(gmtp.examples.buparlisib(), trial.looks()).test({name: [0.0005] for name in trial.hypotheses})
    last = {name: means[-1] for name, means in trial.noncentrality.items()}
    assert result.conditional_power(trial.noncentrality) == pytest.approx(
        result.conditional_power(last), abs=0.01
    )


def test_behind_a_gate_the_value_is_0_and_the_table_gives_the_power_at_the_level_to_come():
    powers = G(fixed_sequence(3), Looks(N)).test([[0.1], [0.1], [0.0001]]).conditional_power(3)
    alone = G(holm(1), Looks(N, spending_time=[200 / 320, 260 / 320, 1]))
    assert powers == {"H1": alone.test([[0.1]]).conditional_power(3)["H1"], "H2": 0, "H3": 0}
    row = powers.to_frame().loc["H2"]
    assert (row["waits for"], row["level then"]) == ("the rejection of H1", 0.025)
    assert row["conditional power then"] == pytest.approx(powers["H1"])
    line = next(x for x in repr(powers).splitlines() if x.startswith("H3"))
    assert line.split()[1] == "–"
    assert "the rejection of H1 and H2" in line
    assert "0.0000" not in repr(powers)
    assert repr(pickle.loads(pickle.dumps(powers))) == repr(powers)


def test_the_level_to_come_is_the_first_that_can_arrive():
    graph = gmtp.Graph([0.5, 0.5, 0], [[0, 0, 1], [0, 0, 1], [0, 0, 0]])
    row = G(graph, Looks(N)).test([[0.1]] * 3).conditional_power().to_frame().loc["H3"]
    assert (row["waits for"], row["level then"]) == ("the rejection of H1", 0.0125)


def test_behind_a_dropped_arm_no_level_is_to_come():
    powers = G(fixed_sequence(2), Looks(N)).test([[0.1], [0.001]], dropped={"H1": 1}).conditional_power()
    assert "a level that can no longer reach it" in repr(powers)


def then_of(powers):
    return powers.to_frame().loc["H2", "conditional power then"]


def test_a_past_look_that_would_count_at_the_level_to_come_makes_the_rejection_certain():
    p = [[0.1, 0.05], [0.001, 0.06]]
    assert (
        then_of(G(fixed_sequence(2), Looks([200, 300, 400]), look_back="always").test(p).conditional_power(3))
        == 1
    )
    assert then_of(G(fixed_sequence(2), Looks([200, 300, 400])).test(p).conditional_power(3)) < 0.6


def test_a_look_that_no_level_can_reach_in_time_adds_nothing():
    result = G(fixed_sequence(2), [Looks([200, None, 400]), Looks([200, 300, 400])]).test([[0.1], [0.01]])
    last = stats.norm.isf(Looks([200, 300, 400]).levels(0.025)[-1])
    by_hand = stats.norm.sf(last * 20, stats.norm.isf(0.01) * 200**0.5 + 200 * 3 / 20, 200**0.5)
    assert then_of(result.conditional_power(3)) == pytest.approx(by_hand)
    assert "the mean of z by information is 3 at 400" in repr(result.conditional_power(3))
