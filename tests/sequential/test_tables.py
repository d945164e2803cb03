"""The numbers in the tables, charts and explanations of a trial, against bounds solved by quadrature."""

import math
import re
from functools import cache

import pytest
from scipy import optimize, stats

import gmtp
from tests.sequential.figures import either, numbers

ALPHA = 0.025
GRAPH = gmtp.Graph([0.6, 0.4], [[0, 1], [1, 0]])
EVENTS = {"H1": (120, 300), "H2": (200, 400)}
LOOKS = {name: gmtp.Looks(own, gmtp.spending.Power(2)) for name, own in EVENTS.items()}
PROCEDURE = gmtp.GroupSequentialProcedure(GRAPH, LOOKS)
#: A hypothesis, a level that can reach it, and what is rejected before that.
LEVELS = [("H1", 0.015, ""), ("H1", 0.025, "H2"), ("H2", 0.01, ""), ("H2", 0.025, "H1")]


@cache
def bounds(level, events):
    """The nominal levels of two looks that spend level * t^2."""
    t = events[0] / events[1]
    first = level * t**2
    return first, optimize.brentq(lambda x: either(first, x, t**0.5) - level, 1e-9, level, xtol=1e-14)


def test_the_table_of_bounds_has_the_nominal_p_z_and_hazard_ratio_of_each_look():
    allocation = {"H1": 3, "H2": 0.5}
    rows = iter(PROCEDURE.bounds_table(hazard_ratio=True, allocation=allocation))
    for name, level, after in LEVELS:
        treated = allocation[name] / (1 + allocation[name])
        for analysis, (events, p) in enumerate(
            zip(EVENTS[name], bounds(level, EVENTS[name]), strict=True), 1
        ):
            z = stats.norm.isf(p)
            ratio = math.exp(-z / math.sqrt(events * treated * (1 - treated)))  # Schoenfeld (1981)
            assert next(rows) == pytest.approx((name, level, after, analysis, events, p, z, ratio))
    assert next(rows, None) is None


@pytest.mark.parametrize("alpha", [0.025, 0.01])
def test_the_table_of_a_parametric_design_spends_what_each_intersection_may(alpha):
    looks = gmtp.Looks([120, 300], gmtp.spending.Power(2))
    procedure = gmtp.GroupSequentialProcedure(
        GRAPH, looks, gmtp.CommonCParametric(0.5), alpha, spending="shared"
    )
    table = {(name, after, k): (level, p) for name, level, after, k, _, p, _ in procedure.bounds_table()}
    (level_1, p_1), (level_2, p_2) = table["H1", "", 1], table["H2", "", 1]
    assert (level_1, level_2) == pytest.approx((0.6 * alpha, 0.4 * alpha))
    assert p_1 / p_2 == pytest.approx(0.6 / 0.4)
    assert either(p_1, p_2, 0.5) == pytest.approx(alpha * 0.4**2, rel=1e-4)
    assert [table["H1", "H2", k][1] for k in (1, 2)] == pytest.approx(bounds(alpha, (120, 300)))
    for name in GRAPH.names:
        assert [table[name, "", k][1] for k in (1, 2)] == pytest.approx(procedure.local_levels()[name])


def test_the_chart_of_bounds_has_z_over_the_information():
    lines = [line for ax in PROCEDURE.plot_bounds().axes for line in ax.lines]
    texts = [text.get_text() for ax in lines[0].figure.axes for text in ax.get_legend().get_texts()]
    for line, text, (name, level, _) in zip(lines, texts, LEVELS, strict=True):
        assert float(text.split()[-1]) == level
        assert tuple(line.get_xdata()) == EVENTS[name]
        assert line.get_ydata() == pytest.approx(stats.norm.isf(bounds(level, EVENTS[name])))


@pytest.mark.parametrize("method", ["auto", "closure"])
def test_the_chart_of_a_result_has_no_boundary_at_a_look_before_its_level_arrived(method):
    """H1 is rejected at analysis 2, so H2 has the level 0.025 only there."""
    p = {"H1": [0.03, 0.001], "H2": [0.2, 0.02]}
    first, second = PROCEDURE.test(p, method=method).plot_bounds().axes
    early, late = bounds(0.01, EVENTS["H2"])[:1], bounds(0.025, EVENTS["H2"])[1:]
    for ax, expected in ((first, [bounds(0.015, EVENTS["H1"]), p["H1"]]), (second, [early, late, p["H2"]])):
        for line, levels in zip(ax.lines, expected, strict=True):
            assert line.get_ydata() == pytest.approx(stats.norm.isf(levels))
    assert [tuple(line.get_xdata()) for line in second.lines[:2]] == [EVENTS["H2"][:1], EVENTS["H2"][1:]]


def test_the_table_of_looks_has_the_level_and_the_bound_that_each_look_had():
    p = {"H1": [0.003, 0.001], "H2": [0.02, 0.02]}
    result = PROCEDURE.test(p, information={"H1": [100, 300], "H2": [240, 400]})
    looks = [("H1", 0, 0.015), ("H2", 0, 0.01), ("H1", 1, 0.015), ("H2", 1, 0.025)]
    for (*row, repeated), (name, k, level) in zip(result.looks_table(), looks, strict=True):
        seen = {"H1": (100, 300), "H2": (240, 400)}[name]
        expected = [name, k + 1, seen[k], seen[k] / seen[1], level, bounds(level, seen)[k], p[name][k]]
        assert row == pytest.approx(expected)
        assert bounds(repeated, seen)[k] == pytest.approx(p[name][k])
        assert result.repeated_p[name][k] == repeated
    table = result.to_frame()
    assert list(table["latest p"]) == [0.001, 0.02]
    assert list(table["at analysis"]) == [2, 2]
    assert list(table["adjusted p"]) == pytest.approx(
        [result.repeated_p["H1"][1] / 0.6, result.repeated_p["H2"][1]]
    )


def test_an_explanation_has_the_level_its_sources_and_the_bound_to_come():
    result = PROCEDURE.test({"H1": [0.0004], "H2": [0.02]})
    first, second = bounds(0.025, EVENTS["H2"])
    adjusted = 0.02 / 0.5**2
    expected = [adjusted, 1, EVENTS["H2"][0], 0.02, 0.025, first]
    expected += [0.025, 0.01, 0.015, 1, 2, 400, second, stats.norm.isf(second)]
    assert numbers(result.explain("H2")) == pytest.approx(expected, rel=1e-3)
    *_, p_needed, z_needed = numbers(result.explain("H2"))
    assert p_needed <= second
    assert 0 <= z_needed - stats.norm.isf(second) < 0.001


@pytest.mark.parametrize("method", ["auto", "closure"])
def test_a_result_names_the_look_that_rejected_or_else_the_latest(method):
    looks = gmtp.Looks([120, 300], gmtp.spending.Power(2))
    procedure = gmtp.GroupSequentialProcedure(GRAPH, looks, look_back="always")
    result = procedure.test({"H1": [0.003, 0.5], "H2": [0.3, 0.001]}, method=method)
    standing = procedure.test({"H1": [0.3, 0.5], "H2": [0.3, 0.001]}, method=method)
    first, second = bounds(0.025, (120, 300))
    assert result.rejected_at == {"H1": 2, "H2": 2}
    for found, expected in [
        (result, [1, 120, 0.003, 0.025, first]),
        (standing, [2, 300, 0.5, 0.025, second]),
    ]:
        line = re.search(r"H1: At analysis .*", " ".join(str(found).split()))[0]
        assert numbers(line)[:5] == pytest.approx(expected, rel=1e-3)


def test_an_adjusted_p_value_from_an_earlier_analysis_keeps_its_numerical_error():
    test = gmtp.CommonCParametric([[1, 0.5, 0.2], [0.5, 1, 0.7], [0.2, 0.7, 1]])
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(3), gmtp.Looks([1, 2]), test)
    first, second = procedure.test([[0.001]] * 3), procedure.test([[0.001, 1]] * 3)
    assert second.adjusted_p == first.adjusted_p
    assert second.numerical_error == first.numerical_error > 0


@pytest.mark.parametrize("times", [[1.2, 1], [1.2, 1.5], [-0.1, 1]])
def test_a_spending_time_outside_0_and_1_is_named(times):
    with pytest.raises(gmtp.InputError, match=f"at analysis 1 is {times[0]}"):
        gmtp.Looks([1, 2], spending_time=times)


@pytest.mark.parametrize("allocation", [0, -0.5, -2])
def test_a_hazard_ratio_needs_a_positive_allocation(allocation):
    with pytest.raises(gmtp.InputError, match="allocation.* above 0"):
        PROCEDURE.bounds_table(hazard_ratio=True, allocation=allocation)


def test_only_without_a_shortcut_does_a_table_say_that_a_bound_rejects_just_an_intersection():
    parametric = gmtp.GroupSequentialProcedure(GRAPH, gmtp.Looks([120, 300]), gmtp.CommonCParametric(0.5))
    caveat = "A bound rejects the intersection"
    assert caveat in " ".join(str(parametric.bounds_table()).split())
    assert caveat not in " ".join(str(PROCEDURE.bounds_table()).split())
