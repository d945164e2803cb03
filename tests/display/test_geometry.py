"""The geometry is measured on what matplotlib draws, not on the plan that led to it."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.patches import Ellipse, PathPatch, Polygon

import gmtp
from gmtp import catalog
from tests.reference import CASES, graph_of


def layered(seed):
    """A sparse graph in which only the first hypotheses have weight."""
    graph, weighted = catalog.random_graph(4 + seed % 9, seed, density=0.12), 1 + seed % 4
    return gmtp.Graph([(j < weighted) / weighted for j in range(len(graph.names))], graph.transition_matrix)


LONG = ["Progression-free survival in the full population", "OS", "Время до прогрессирования"]
GRAPHS = {
    **{name: graph_of(case) for name, case in CASES.items()},
    "captions": gmtp.examples.bauer(),
    "three by three": catalog.doses_by_endpoints(3, 3),
    "holm": catalog.holm(5),
    "hommel": catalog.hommel_2007(),
    "entangled": catalog.truncated_holm(0.5, 3, 2),
    "long names": catalog.holm(LONG).with_layout(
        descriptions={"OS": "Overall survival"}, groups={"Primary": "OS"}
    ),
    **{f"random {seed}": catalog.random_graph(4 + seed % 9, seed, density=0.15) for seed in range(9)},
    **{f"layered {seed}": layered(seed) for seed in range(18)},
}


def assert_clean(ax):
    ax.figure.canvas.draw()
    to_data = ax.transData.inverted()
    nodes = [patch for patch in ax.patches if isinstance(patch, Ellipse) and patch.width > 20]
    centres, halves = np.array([n.center for n in nodes]), np.array([[n.width, n.height] for n in nodes]) / 2

    def radii(points):
        return np.linalg.norm((np.asarray(points)[:, None] - centres) / halves, axis=2)

    boxes = [text.get_window_extent().transformed(to_data) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations([box.padded(-0.5) for box in boxes], 2))
    assert (np.sort(radii(centres), axis=1)[:, 1:] > 2).all()
    for box in boxes:
        nearest = np.clip(centres, box.min, box.max)
        inside = (radii(box.corners()) <= 1).all(axis=0)
        assert (inside | (np.linalg.norm((nearest - centres) / halves, axis=1) >= 1)).all()
    drawn = [centres - halves, centres + halves, *(box.corners() for box in boxes)]
    for patch in ax.patches:
        if isinstance(patch, PathPatch):
            drawn.append(list(patch.get_path().iter_bezier())[-1][0](np.linspace(0.01, 1, 200)))
            assert radii(drawn[-1]).min() >= 1
        if isinstance(patch, Polygon):
            assert radii(patch.get_xy()[:1]).min() == pytest.approx(1, abs=0.01)
    frame = ax.figure.bbox.transformed(to_data)
    assert ((np.concatenate(drawn) > frame.min) & (np.concatenate(drawn) < frame.max)).all()


@pytest.mark.parametrize("name", GRAPHS)
def test_nothing_overlaps_and_nothing_is_clipped(name):
    assert_clean(GRAPHS[name].plot())


def test_results_and_steps_are_clean_too():
    result = gmtp.ClosedProcedure(gmtp.examples.bauer()).test([0.001, 0.002, 0.2, 0.003, 0.2, 0.2])
    assert_clean(result.plot(alpha=0.025))
    assert_clean(ax := result.plot_steps())
    assert [text.get_text() for text in ax.texts].count("rejected") == 1 + 2 + 3


def test_a_diagram_fits_axes_of_any_size():
    _, ax = pyplot.subplots(figsize=(3, 5))
    assert gmtp.examples.bauer().plot(ax) is ax
    assert_clean(ax)


def test_the_layout_follows_the_testing_order():
    bauer = graph_of(CASES["bauer"]).positions
    assert [bauer[f"H{i}"] for i in range(1, 7)] == [(x, y) for y in (0, -1) for x in (0, 1, 2)]
    assert {y for _, y in catalog.fixed_sequence(5).positions.values()} == {0}
    assert np.ptp(np.hypot(*np.array(list(catalog.holm(5).positions.values())).T)) < 1e-3


def test_positions_stay_when_nodes_leave():
    graph = catalog.bretz_2011()
    assert graph.reject("H21").reject("H11").positions.items() <= graph.positions.items()


def test_a_tiny_edge_is_dashed_and_does_not_read_zero():
    ax = gmtp.Graph(["1/3", 0.4], [[0, 1e-12], [1, 0]]).plot()
    assert {"1/3", "0.4", "1e-12"} <= {text.get_text() for text in ax.texts}
    assert [patch.get_linestyle() == "solid" for patch in ax.patches if isinstance(patch, PathPatch)] == [
        False,
        True,
    ]


def test_a_graph_too_large_to_draw_is_refused_and_shows_as_a_table():
    graph = catalog.holm(40)
    with pytest.raises(gmtp.InputError, match="limit for a diagram"):
        graph.plot()
    assert "<table>" in graph._repr_html_()
