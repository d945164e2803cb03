import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gmtp

NAMES = ["A", "B", "C"]
MATRIX = [[0, 0.25, 0.75], [1, 0, 0], [0, 0, 0]]
GRAPH = gmtp.Graph([0.5, 0.25, 0], MATRIX, NAMES)


def test_all_forms_of_input_give_one_graph():
    frame = pd.DataFrame(MATRIX, NAMES, NAMES).iloc[::-1, [1, 0, 2]]
    mapping = {"A": {"C": "3/4", "B": Fraction(1, 4)}, "B": {"A": 1}}
    assert gmtp.Graph({"A": "1/2", "B": 0.25, "C": 0}, mapping) == GRAPH
    assert gmtp.Graph(pd.Series([0.5, 0.25, 0], NAMES), frame) == GRAPH
    assert gmtp.Graph(np.array([0.5, 0.25, 0]), np.array(MATRIX), NAMES) == GRAPH
    assert gmtp.Graph.from_networkx(GRAPH.to_networkx()) == GRAPH
    assert GRAPH.transition_matrix.tolist() == MATRIX


def test_a_graph_cannot_be_changed_through_what_it_hands_out():
    graph = pickle.loads(pickle.dumps(GRAPH))
    graph.weights["A"] = 0
    graph.transition_matrix[:] = 0
    graph.to_networkx().clear()
    graph.weighting_scheme().to_array()[:] = 0
    with pytest.raises(AttributeError):
        graph.names = ()
    assert graph == GRAPH
    assert nx.is_frozen(graph._part.digraph)


def test_edits_return_new_graphs():
    edited = GRAPH.with_hypothesis("D", 0.25, {"A": 1}).with_transition("C", "D", "1/2").with_weight("A", 0.4)
    assert edited.weights == {"A": 0.4, "B": 0.25, "C": 0, "D": 0.25}
    assert edited.transition_matrix[2:].tolist() == [[0, 0, 0, 0.5], [1, 0, 0, 0]]
    assert edited.without_hypothesis("D").with_weight("A", 0.5) == GRAPH


def test_a_sum_above_one_by_rounding_is_accepted():
    assert sum(gmtp.Graph([0.1 + 0.2, 0.7 + 1e-16, 1e-17], {}).weights.values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.6, 0.5], {}), "sum to 1.1 .H1: 0.6, H2: 0.5."),
        (([1, 0, 0], {"H1": {"H2": 0.6, "H3": 0.5}}), "out of 'H1' sum to 1.1"),
        (([1, 0, 0], {"H1": {"H2": 1, "H3": "eps"}}), r"out of 'H1' sum to 1\+eps"),
        (([-0.1, 0.5], {}), "'H1' is -0.1"),
        (([0.5, float("nan")], {}), "'H2' is nan"),
        (([1, 0], {"H1": {"H2": "-eps"}}), "from 'H1' to 'H2' is -eps"),
        (([1, 0], [[0.5, 0], [0, 0]]), "'H1' to itself is 0.5"),
        (([1, 0], {"H1": {"H9": 1}}), "Unknown hypothesis 'H9'"),
        (([1, 0], {}, ["A", "A"]), "'A' is repeated"),
        (([1, 0], [[0, 1]]), "1 rows, but there are 2"),
        (([1, 0], {}, ["A"]), "1 hypotheses .* 2 weights"),
        (([], {}), "no hypotheses"),
        (([0] * 2001, {}), "limit is 2,000"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.Graph(*arguments)


def test_review_names_unused_unreachable_and_wasted_weight():
    review = gmtp.Graph([0.5, 0.25, 0], {"H1": {"H2": 0.5}, "H2": {"H1": 1}}).review()
    assert (review.unused_weight, review.unreachable, review.wasteful) == (0.25, ("H3",), ("H1", "H2"))
    assert "H1 passes on all but 0.5 of its weight" in repr(review)
    assert gmtp.examples.buparlisib().review().wasteful == ("OS full", "OS subgroup")


def test_review_has_nothing_against_sound_graphs():
    for graph in (gmtp.examples.bauer(), gmtp.catalog.fixed_sequence(4), gmtp.catalog.serial_gatekeeping()):
        assert graph.review().findings == ()
