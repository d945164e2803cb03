"""Input at the edges, where a guess would change a decision."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gmtp
from gmtp import catalog

P, J = gmtp.ClosedProcedure, gmtp.JointDistribution


class Subclass(gmtp.SubsetParametric):
    def p_values(self, p, weights):
        return super().p_values(p, weights)


class Wrapper(gmtp.IntersectionTest):
    def p_values(self, p, weights):
        return gmtp.SubsetParametric({("H1", "H2"): 0.9}).p_values(p, weights)


@pytest.mark.parametrize("test", [Subclass({("H1", "H2"): 0.9}), Wrapper()])
def test_a_built_in_test_inside_a_users_keeps_the_names(test):
    result = P(catalog.holm(["H1", "H3", "H2"]), test).test([0.5, 0.0095, 0.5])
    assert result.adjusted_p["H3"] == pytest.approx(3 * 0.0095)


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_narrow_floats_decide_alike_everywhere(kind):
    procedure, row = P(catalog.fixed_sequence(2)), np.array([0.025, 0.025], dtype=kind)
    assert procedure.test(row).rejected == ("H1", "H2")
    frame = pd.DataFrame({"H1": row[:1], "H2": [0.025]})
    for trials in (row[None], [row], [[row[0], 0.025]], frame):
        assert procedure.decide(trials).all()


@pytest.mark.parametrize(
    "make",
    [
        lambda e: gmtp.Graph([1, 0, 0], {"H1": {"H2": e}}),
        lambda e: gmtp.Graph([1, 0, 0], {"H1": {"H2": e, "H3": f"3*{e}"}, "H2": {"H3": e}}),
        lambda e: gmtp.Graph([f"1-{e}", e, 0], {"H2": {"H3": 0.5}}),
        lambda e: gmtp.Graph([0.5, 0.5, 0, 0], {"H1": {"H3": e, "H4": f"2*{e}"}}).reject("H1"),
        lambda e: gmtp.EntangledGraph(
            [gmtp.Graph([1, 0, 0], {"H1": {name: e}}) for name in ("H2", "H3")], [0.25, 0.75]
        ),
    ],
)
def test_eps_is_the_limit_of_a_small_edge_where_weights_are_raised(make):
    p = [0.01, 0.004, 0.009]
    for build in (lambda g: P(g, gmtp.XieExhaustive(0.5)), lambda g: P(g.weighting_scheme().normalized())):
        limit, small = build(make("eps")), build(make("1e-10"))
        assert limit.test(p).adjusted_p == pytest.approx(small.test(p).adjusted_p, rel=1e-7)
        assert (limit.decide([p]) == small.decide([p])).all()


def test_two_sided_intervals_agree_with_the_test():
    procedure = gmtp.SingleStepDunnett([0.5, 0.5], J(0.5, two_sided=True), 0.05)
    intervals = procedure.confidence_intervals([-4, 1], 1)
    assert intervals["H1"] == pytest.approx((-6.212, -1.788), abs=5e-4)  # Dunnett's 2.212
    for table in (intervals, procedure.confidence_bounds([-4, 1], 1)):
        assert table.to_frame()["rejected"].tolist() == [True, False]
    bonferroni = P(catalog.bonferroni(2), alpha=0.05, two_sided=True).confidence_intervals([-4, 1], 2)
    assert bonferroni["H2"] == pytest.approx(stats.norm.interval(0.975, 1, 2))


def test_intervals_that_would_disagree_with_the_test_are_refused():
    with pytest.raises(gmtp.InputError, match="one-sided test"):
        P(catalog.bonferroni(2)).confidence_intervals([1, 2], 1)
    holm = P(catalog.holm(2), alpha=0.05, two_sided=True)
    with pytest.raises(gmtp.InputError, match="passes weight on"):
        holm.confidence_intervals([1, 2], 1)
    with pytest.raises(gmtp.InputError, match="against its alternative"):
        holm.confidence_bounds([-4, 2], 1)


def test_a_rounding_residue_is_zero_if_negative_and_warned_of_if_positive():
    assert gmtp.Graph([0.9, 0.1, 1 - 0.9 - 0.1], {"H1": {"H2": 1 - 0.9 - 0.1}}) == gmtp.Graph(
        [0.9, 0.1, 0], {}
    )
    assert gmtp.WeightingScheme.proportional([0.9, 0.1, 1 - 0.9 - 0.1])["H3"] == {"H3": 0}
    with pytest.raises(gmtp.InputError):
        gmtp.Graph([0.9, -1e-9], {})
    with pytest.warns(gmtp.DesignWarning, match="rounding"):
        P(gmtp.Graph([1, 0], {"H1": {"H2": 1 - 0.7 - 0.3}}))


def test_levels_typed_as_weights_are_warned_of_and_shown(tmp_path):
    with pytest.warns(gmtp.DesignWarning, match="from_levels") as caught:
        result = P(gmtp.Graph([0.0125, 0.0125], {})).test([0.01, 0.01])
    assert caught[0].filename == __file__
    gmtp.write_report(result, tmp_path / "r.html")
    assert "from_levels" in repr(result)
    assert "from_levels" in (tmp_path / "r.html").read_text("utf-8")


def test_a_graph_comes_from_levels(tmp_path):
    graph = gmtp.Graph.from_levels({"PFS": 0.002, "OS": 0.023}, [[0, 1], [1, 0]])
    assert graph == gmtp.Graph({"PFS": 0.08, "OS": 0.92}, [[0, 1], [1, 0]])
    text = "alpha = 0.025\nlevels = { PFS = 0.002, OS = 0.023 }\ntransitions = [[0, 1], [1, 0]]\n"
    (tmp_path / "d.toml").write_text(f"format = 2\n{text}")
    assert gmtp.load(tmp_path / "d.toml") == P(graph)
    with pytest.raises(gmtp.InputError, match="more than alpha"):
        gmtp.Graph.from_levels([0.5, 0.5], {})
    with pytest.warns(gmtp.DesignWarning, match="given for alpha = 0.025"):
        P(graph, alpha=0.05)


def test_the_sides_are_saved_and_must_fit_the_test(tmp_path):
    gmtp.save(procedure := P(catalog.holm(2), two_sided=False), tmp_path / "d.toml")
    assert gmtp.load(tmp_path / "d.toml") == procedure != P(catalog.holm(2))
    assert (tmp_path / "d.toml").read_text().startswith("format = 2")
    with pytest.raises(gmtp.InputError, match="JointDistribution two_sided=True"):
        P(catalog.holm(2), gmtp.SubsetParametric(0.5), two_sided=True)


def test_a_group_with_almost_no_weight_leaves_no_decision_open():
    graph = gmtp.Graph([1e-13, 1e-13, 0.5], {})
    result = P(graph, gmtp.SubsetParametric({("H1", "H2"): 0.5})).test([0.5, 0.5, 0.001])
    assert result.rejected == ("H3",) and result.numerical_error < 1e-9
