"""Spending functions by their printed formulas, and boundaries by a twin with Gauss-Legendre rules."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from gmtp.method._boundaries_by_spending import Boundaries
from gmtp.method._fixed_boundaries import FixedBoundaries
from gmtp.method._spending_functions import (
    Formula,
    GammaFamily,
    OBrienFlemingType,
    PiecewiseLinear,
    PocockType,
    PowerFamily,
    SharesByLook,
)
from gmtp.method._wang_tsiatis import DeltaFamily, WangTsiatisBoundaries

NODES, WEIGHTS = np.polynomial.legendre.leggauss(120)
INFORMATION, TIMES = (30.0, 70.0, 110.0), (0.25, 0.6, 1.0)
FUNCTIONS = {
    OBrienFlemingType(): lambda g, s: 2 * norm.sf(norm.isf(g / 2) / math.sqrt(s)) if s else 0,
    PocockType(): lambda g, s: g * math.log(1 + (math.e - 1) * s),
    GammaFamily(-4): lambda g, s: g * (1 - math.exp(4 * s)) / (1 - math.exp(4)),
    GammaFamily(0.5): lambda g, s: g * (1 - math.exp(-s / 2)) / (1 - math.exp(-1 / 2)),
    GammaFamily(0): lambda g, s: g * s,
    PowerFamily(2.5): lambda g, s: g * s**2.5,
    PiecewiseLinear((0.5,), (0.2,)): lambda g, s: g * (0.4 * s if s < 0.5 else 1.6 * s - 0.6),
    SharesByLook(TIMES): lambda g, s: g * s,
}


def first_crossings(information, boundaries):
    """The chance under the null of first crossing at each look, by the density of the score."""
    points, mass, before, chances = np.zeros(1), np.ones(1), 0, []
    for n, boundary in zip(information, boundaries, strict=True):
        step, top = math.sqrt(n - before), min(norm.isf(boundary), 12) * math.sqrt(n)
        chances.append(mass @ norm.sf((top - points) / step) if boundary else 0)
        half = (top + 8 * math.sqrt(n)) / 2
        later = top - half + half * NODES
        mass = half * WEIGHTS * (norm.pdf((later[:, None] - points) / step) / step @ mass)
        points, before = later, n
    return np.array(chances)


def at(boundaries, g):
    return boundaries.at(np.array([g]))[0]


def assert_inverts(boundaries, levels):
    """The repeated p-value of each boundary is its level."""
    for look in range(len(boundaries.s)):
        so_far = boundaries.first(look + 1)
        p = boundaries.at(np.array(levels))[:, look]
        assert so_far.repeated_p(p) == pytest.approx(levels, rel=1e-7, abs=0)


@pytest.mark.parametrize("f", FUNCTIONS, ids=repr)
def test_a_function_is_its_printed_formula(f):
    g, s = np.array([0.004, 0.2]), np.array([0, 0.1, 0.45, 0.97, 1])
    expected = np.array([[FUNCTIONS[f](level, time) for time in s] for level in g])
    assert f.spent(g[:, None], s) == pytest.approx(expected, rel=1e-12, abs=0)
    assert f.spends(g, s[1:]) == pytest.approx(np.diff(expected), rel=1e-11, abs=0)
    for time, amounts in zip(s[1:], expected.T[1:], strict=True):
        assert f.level_that_spends(amounts, time) == pytest.approx(g, rel=1e-12)
    assert f.rises(0.1, 0.2)
    assert not f.rises(0.2, 0.2)


def test_what_a_function_says_of_itself():
    shares, shape = SharesByLook((0.1, 1.0)), DeltaFamily(0.25)
    assert (shares.look_count, shares.time_of_look(0, 0.5)) == (2, 0.1)
    assert (shape.look_count, shape.time_of_look(0, 0.5)) == (None, 0.5)
    assert [f.uses_time for f in (PocockType(), shares, shape)] == [True, False, False]
    assert [f.is_spending_function for f in (PocockType(), shares, shape)] == [True, True, False]
    assert shape.boundaries((1.0,), (1.0,), (1.0,)).f is shape
    assert (OBrienFlemingType().highest_level, PocockType().highest_level) == (0.317, math.inf)


@pytest.mark.parametrize("f", FUNCTIONS, ids=repr)
def test_each_look_first_crosses_with_the_chance_that_it_spends(f):
    boundaries, g = f.boundaries(INFORMATION, TIMES, TIMES), 0.02
    spent = [FUNCTIONS[f](g, s) for s in TIMES]
    assert first_crossings(INFORMATION, at(boundaries, g)).cumsum() == pytest.approx(spent, rel=1e-8)
    assert boundaries.spent(np.array([g]))[0] == pytest.approx(spent, rel=1e-12)
    assert at(boundaries, g)[0] == boundaries.spends(np.array([g]))[0, 0]
    assert (len(boundaries.spent_by_fixed), boundaries.fault_off_plan()) == (0, None)
    assert_inverts(boundaries, [1e-5, 0.02, 0.3])


def test_any_levels_get_their_own_boundaries():
    boundaries, levels = Boundaries(PocockType(), INFORMATION[:2], TIMES[:2]), np.linspace(0.3, 0, 300)
    each = boundaries.at_each(np.append(levels, 0.3))
    assert each[:299] == pytest.approx(boundaries.at(levels[:299]), rel=1e-9)
    assert each[299:].tolist() == [[0, 0], each[0].tolist()]
    assert boundaries.first(0).at_each(levels).shape == (300, 0)


def test_a_look_that_spends_nothing_cannot_cross():
    flat = Boundaries(PiecewiseLinear((0.3, 0.6), (0, 0)), INFORMATION, TIMES)
    assert at(flat, 0.02).tolist() == [0, 0, 0.02]
    assert flat.first(2).repeated_p(np.array([0, 0.01])).tolist() == [1, 1]
    assert flat.repeated_p(np.array([0, 0.01, 1])).tolist() == [0, 0.01, 1]


def test_repeated_p_values_at_the_ends():
    boundaries = Boundaries(Formula(), INFORMATION, TIMES)
    assert boundaries.repeated_p(np.array([0, 1])).tolist() == [0, 1]
    assert boundaries.first(1).repeated_p(np.array([0.1, 0.3])).tolist() == [0.4, 1]
    assert boundaries.first(2).repeated_p(np.array([0.59, 0.7])).tolist() == [1, 1]
    assert 0 < boundaries.repeated_p(np.array([1e-300]))[0] < 1e-249
    assert_inverts(boundaries, [1e-200, 0.9])


@pytest.mark.parametrize("fixed", [(0.001,), (0.001, 0.002)])
@pytest.mark.parametrize("g", [0.0005, 0.002, 0.0035, 0.025])
def test_fixed_boundaries_hold_where_the_level_pays_for_them(fixed, g):
    boundaries = FixedBoundaries(PowerFamily(2), INFORMATION, TIMES, fixed)
    by_fixed = first_crossings(INFORMATION[: len(fixed)], fixed).cumsum()
    spent = [min(x, g) for x in by_fixed]
    spent += [max(g * s**2, spent[-1]) for s in TIMES[len(fixed) :]]
    b = at(boundaries, g)
    assert first_crossings(INFORMATION, b).cumsum() == pytest.approx(spent, rel=1e-8)
    assert [x == y for x, y in zip(b, fixed, strict=False)] == (by_fixed <= g).tolist()


@pytest.mark.parametrize("fixed", [(0.001,), (0.001, 0.002), (0.001, 0.002, 0.004)])
@pytest.mark.parametrize("p", [1e-7, 0.0009, 0.001, 0.0019, 0.002, 0.004, 0.02])
def test_a_repeated_p_value_is_the_least_level_at_which_a_look_crosses(fixed, p):
    boundaries = FixedBoundaries(PowerFamily(2), (*INFORMATION, 150.0), (0.25, 0.6, 0.8, 1.0), fixed)
    for look in range(4):
        so_far = boundaries.first(look + 1)
        (g,) = so_far.repeated_p(np.array([p]))
        if look < len(fixed) and p > fixed[look]:
            assert g == 1
        else:
            assert at(so_far, g * (1 - 1e-7))[-1] < p <= at(so_far, g)[-1] * (1 + 1e-12)


def test_after_fixed_looks_one_that_spends_nothing_cannot_cross():
    f, p = PiecewiseLinear((0.2, 0.8), (0.5, 0.5)), np.array([0, 0.001, 1])
    boundaries = FixedBoundaries(f, INFORMATION, (0.25, 0.6, 0.7), (0.001,))
    assert boundaries.repeated_p(p).tolist() == [1, 1, 1]
    assert boundaries.first(2).repeated_p(p)[[0, 2]] == pytest.approx([0.002, 1], rel=1e-8)


@pytest.mark.parametrize("delta", [0, 0.25, 0.5])
@pytest.mark.parametrize("information", [(25.0, 60.0, 100.0), INFORMATION])
def test_wang_tsiatis_keeps_its_interim_boundaries_and_spends_the_level(delta, information):
    boundaries, shape = (
        DeltaFamily(delta).boundaries(information, TIMES, TIMES),
        np.array(TIMES) ** (delta - 0.5),
    )
    c = brentq(lambda c: first_crossings(TIMES, norm.sf(c * shape)).sum() - 0.025, 1, 4, xtol=1e-12)
    b = at(boundaries, 0.025)
    assert b[:2] == pytest.approx(norm.sf(c * shape[:2]), rel=1e-7)
    spent = first_crossings(information, b).cumsum()
    assert spent[-1] == pytest.approx(0.025, rel=1e-8)
    assert boundaries.spent(np.array([0.025, 0])) == pytest.approx(np.array([spent, [0, 0, 0]]), rel=1e-8)
    assert_inverts(boundaries, [1e-4, 0.3])
    assert boundaries.first(2).repeated_p(np.array([1.0])).tolist() == [1]


def test_wang_tsiatis_with_one_look_or_a_skipped_one():
    f = DeltaFamily(0.25)
    assert at(f.boundaries((100.0,), (1.0,), (1.0,)), 0.025).tolist() == [0.025]
    skipped, whole = (
        f.boundaries((60.0, 100.0), TIMES[1:], TIMES),
        f.boundaries((25.0, 60.0, 100.0), TIMES, TIMES),
    )
    assert at(skipped, 0.025)[0] == pytest.approx(at(whole, 0.025)[1], rel=1e-8)
    assert first_crossings((60, 100), at(skipped, 0.025)).sum() == pytest.approx(0.025, rel=1e-8)


def test_wang_tsiatis_far_off_plan_is_a_fault():
    f, planned = DeltaFamily(0.5), (0.9, 0.95, 1.0)
    assert f.boundaries((90.0, 95.0, 100.0), planned, planned).fault_off_plan() is None
    information = (5.0, 95.0, 100.0)
    interims = at(f.boundaries((90.0, 95.0, 100.0), planned, planned), 0.025)[:2]
    assert first_crossings(information[:2], interims).sum() > 0.025
    assert "more than the level" in f.boundaries(information, planned, planned).fault_off_plan()


@pytest.mark.parametrize(("last", "is_fault"), [(-1e-9, True), (0, False), (1e-9, False)])
def test_a_last_boundary_that_falls_as_the_level_rises_is_a_fault(last, is_fault):
    class Imagined(WangTsiatisBoundaries):
        def at(self, g):
            return np.outer(g, [-last, -last, last])

    assert bool(Imagined(DeltaFamily(0.25), TIMES, TIMES, TIMES).fault_off_plan()) == is_fault


def test_interims_that_overspend_leave_nothing_and_never_less():
    planned = (0.9, 0.95, 1.0)
    boundaries = DeltaFamily(0.5).boundaries((5.0, 95.0, 100.0), planned, planned)
    assert boundaries.spends(np.array([0.025]))[0, -1] == 0


@pytest.mark.parametrize("f", [OBrienFlemingType(), PocockType()], ids=repr)
def test_from_the_time_1_on_exactly_the_level_is_spent(f):
    g = np.geomspace(1e-9, 0.3, 50)
    assert (f.spent(g[:, None], np.array([1, 1.5])) == g[:, None]).all()
    for s in (1, 1.5):
        assert (f.level_that_spends(g, s) == g).all()


def test_nothing_is_spent_at_the_time_0_or_by_going_back():
    one, s = np.ones(1), np.array([0.5, 0.4])
    assert OBrienFlemingType().spent(one, np.array([0, -0.5])).tolist() == [0, 0]
    assert Formula().spends(one, s).tolist() == [[0.5, 0]]
    assert FixedBoundaries(Formula(), INFORMATION, (0.1, *s), (0.001,)).spends(one)[0, -1] == 0
    assert not Formula().rises(*s)
    assert not PiecewiseLinear((0.5,), (0.2,)).rises(*s)
    assert Formula().level_that_spends(one, 0).tolist() == [pytest.approx(1e300)]
    at_zero = Boundaries(Formula(), (1.0,), (0.0,))
    assert at_zero.repeated_p(np.zeros(1)).tolist() == [1]


def test_the_level_0_is_not_solved_and_every_other_is(monkeypatch):
    monkeypatch.setattr(Boundaries, "at", lambda self, g: g[:, None] + 1)
    assert Boundaries(Formula(), (1.0,), (1.0,)).at_each(np.array([0.5, 0, 0.25])).tolist() == [
        [1.5],
        [0],
        [1.25],
    ]


def test_a_p_value_that_no_level_below_1_reaches_has_the_repeated_p_value_1():
    boundaries = Boundaries(Formula(), INFORMATION[:2], TIMES[:2])
    highest = at(boundaries, 1 - 1e-9)[1]
    below, above = boundaries.repeated_p(highest * np.array([0.999, 1 + 1e-10]))
    assert (0.99 < below < 1, above) == (True, 1)
    fixed = FixedBoundaries(Formula(), INFORMATION[:2], TIMES[:2], (0.001,))
    assert fixed.repeated_p(np.array([0.7])).tolist() == [1]


def test_fixed_boundaries_at_several_levels_at_once():
    boundaries, g = FixedBoundaries(PowerFamily(2), INFORMATION, TIMES, (0.001,)), np.array([0.0005, 0.002])
    assert boundaries.spends(g) == pytest.approx(np.array([[0.0005, 0, 0], [0.001, 0, 0.001]]), abs=1e-18)
    for p in np.geomspace(1e-5, 0.1, 30).tolist():
        assert FixedBoundaries(Formula(), (1.0,), (1.0,), (p,)).spent_by_fixed.tolist() == [p]


def test_a_tiny_p_value_at_a_second_fixed_look_needs_more_than_the_first_spends():
    boundaries = FixedBoundaries(Formula(), INFORMATION[:2], TIMES[:2], (0.001, 0.002))
    (g,) = boundaries.repeated_p(np.array([1e-30]))
    assert at(boundaries, g)[1] >= 1e-30


def test_after_fixed_looks_only_the_time_since_the_last_free_one_counts():
    p = np.array([0.001])
    assert FixedBoundaries(Formula(), INFORMATION, (0.25, 0.6, 0.6), (0.001,)).repeated_p(p).tolist() == [1]
    assert FixedBoundaries(Formula(), INFORMATION[:2], (0, 0), (0.001,)).repeated_p(p).tolist() == [1]
