import pytest
from hypothesis import given

import gmtp
from tests import strategies, twins


@given(strategies.graphs())
def test_properties_match_a_search_of_all_intersections(graph):
    for scheme in (graph.weighting_scheme(), graph.weighting_scheme().normalized()):
        rows = {members: scheme[members] for members in twins.subsets(graph.names)}
        table = gmtp.WeightingScheme.from_table(rows, graph.names)
        sums = [sum(row.values()) for row in rows.values()]
        falls = any(
            rows[large][j] > rows[small][j] * (1 + 1e-13)
            for large in rows
            for small in twins.subsets(large)
            if len(small) == len(large) - 1
            for j in small
        )
        for found in (scheme, table):
            assert found.is_valid == (min(sums) > 0)
            assert found.is_exhaustive == (min(sums) >= 1 - 1e-13)
            assert found.is_monotone == (not falls)


def test_a_counterexample_names_its_intersection():
    scheme = gmtp.WeightingScheme.from_table({("A", "B"): [0.8, 0.2], "A": 0.5, "B": 0})
    assert scheme.counterexample("valid").members == ("B",)
    example = scheme.counterexample("monotone")
    assert scheme[example.members][example.hypothesis] > scheme[example.smaller][example.hypothesis]


@given(strategies.holm_graphs())
def test_a_holm_graph_gives_proportional_weights(graph):
    proportional = gmtp.WeightingScheme.proportional(graph.weights)
    assert graph.weighting_scheme().normalized().to_array() == pytest.approx(
        proportional.to_array(), rel=1e-12
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({("A", "B"): [0.5, 0.5], "A": 1}, "'B' is missing"),
        ({("A", "B"): [0.5, 0.5], ("B", "A"): [0.5, 0.5]}, "repeated"),
        ({("A", "B"): [0.7, 0.5], "A": 1, "B": 1}, "A and B: The weights sum to 1.2"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.WeightingScheme.from_table(table)


def test_past_the_limit_only_enumeration_is_refused():
    scheme = gmtp.catalog.holm(80).weighting_scheme()
    assert scheme["H1", "H80"] == pytest.approx({"H1": 0.5, "H80": 0.5})
    assert scheme.is_exhaustive
    assert "The first 20 of about 2^80 rows" in scheme._repr_html_()
    with pytest.raises(gmtp.InputError, match="limit for that is 22 .* shortcut works"):
        scheme.to_array()


@given(strategies.exact_graphs(4, 4), strategies.exact_graphs(4, 4), strategies.p_values(4))
def test_an_entangled_graph_is_the_sum_of_its_parts(first, second, p):
    graph = gmtp.EntangledGraph([gmtp.Graph(*first), gmtp.Graph(*second)], ["1/4", "3/4"])
    scheme = graph.weighting_scheme()
    for members, row in zip(scheme, scheme.to_array(), strict=True):
        kept = [graph.names.index(name) for name in members]
        a, b = twins.algorithm_1(*first, kept), twins.algorithm_1(*second, kept)
        assert row.tolist() == pytest.approx(
            [x / 4 + 3 * y / 4 for x, y in zip(a, b, strict=True)], rel=1e-12
        )
    result = gmtp.ClosedProcedure(graph).test(p)
    assert result.method == "shortcut"
    assert result.adjusted_p == pytest.approx(twins.closure(scheme, p, twins.bonferroni), rel=1e-12, abs=0)
