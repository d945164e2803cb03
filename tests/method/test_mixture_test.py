"""The standard mixture, against the truncated critical values of Dmitrienko and Tamhane (2011)."""

import numpy as np
import pytest

from gmtp.method._mixture_test import Gate, behind_gates, in_intersections, levels, mixture_p

FAMILIES = [(np.array([0, 1, 2]), 0.4), (np.array([3, 4]), 0.25), (np.array([5]), 1)]


def families_in(*intersections, gates=()):
    return in_intersections(FAMILIES, gates, np.array([np.isin(range(6), J) for J in intersections]).T)


@pytest.mark.parametrize(
    ("component", "shares"),
    [("holm", [1 / 3, 1 / 3, 1 / 3]), ("hochberg", [1, 1 / 3, 1 / 2]), ("hommel", [1, 1 / 3, 2 / 3])],
)
def test_a_level_mixes_that_of_the_component_with_that_of_bonferroni(component, shares):
    p = np.array([[0.03, 0.01, 0.02, 0.5, 0.5, 0.5]])
    actual = np.array([level[0] for _, level in levels(p, families_in([0, 1, 2, 3], [1]), component)])
    assert actual[:, 0] == pytest.approx([*(0.4 * np.array(shares) + 0.2), 0, 0, 0])
    assert actual[:, 1] == pytest.approx([0, 0.6, 0, 0, 0, 0])


def test_a_family_leaves_what_its_error_rate_function_does_not_use():
    first, second, third = families_in([5], [0, 5], [0, 1, 3, 5], [3, 4, 5])
    assert first.share.tolist() == [1, 1, 1, 1]
    assert second.share == pytest.approx([1, 0.4, 0.2, 1])
    assert third.share == pytest.approx([1, 0.4, 0.2 * 0.375, 0])


def test_the_p_value_is_the_least_ratio_to_a_level_and_at_most_one():
    p = np.array([0.03, 0.9, 0.02, 0.007, 0.5, 0])
    p_J = mixture_p(p, families_in([0, 2], [0, 3], [1], [3, 4, 5]), "hochberg")
    assert p_J == pytest.approx([0.03 / 0.6, 0.007 / (0.4 * 0.625), 1, 0.007 / 0.5])


@pytest.mark.parametrize(
    ("needs_all", "tested"), [(True, [[1, 0, 0], [1, 0, 0]]), (False, [[1, 1, 0], [1, 1, 0]])]
)
def test_a_hypothesis_is_blocked_by_members_and_by_those_that_are_blocked(needs_all, tested):
    gates = [Gate(3, [0, 1], needs_all), Gate(4, [0, 1], needs_all), Gate(5, [3], True)]
    _, second, third = families_in([4, 5], [0, 4, 5], [0, 1, 4, 5], gates=gates)
    assert [second.tested[1].tolist(), third.tested[0].tolist()] == tested


@pytest.mark.parametrize("more", [[], [Gate(5, [0], True)]])
def test_several_reasons_to_be_blocked_do_not_cancel(more):
    gates = [Gate(3, [0], True), Gate(5, [3], True), *more]
    assert not families_in([0, 3, 5], gates=gates)[2].tested.any()


@pytest.mark.parametrize(("needs_all", "raised"), [(True, [0.03, 0.05]), (False, [0.02, 0.05])])
def test_no_adjusted_p_value_is_below_those_that_it_waits_for(needs_all, raised):
    adjusted = np.array([[0.02, 0.01], [0.03, 0.04], [0.001, 0.05]])
    assert behind_gates(adjusted, [Gate(2, [0, 1], needs_all)]).tolist() == [*adjusted[:2].tolist(), raised]
    assert adjusted[2, 0] == 0.001
