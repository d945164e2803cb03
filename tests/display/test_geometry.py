"""The geometry is measured on what matplotlib draws, not on the plan that led to it."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.patches import Ellipse, FancyBboxPatch, PathPatch, Polygon

import gmtp
from gmtp import catalog
from tests.marks import mostly_slow
from tests.reference import CASES, TRIALS, graph_of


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
    nodes = [p for p in ax.patches if isinstance(p, Ellipse | FancyBboxPatch) and p.get_width() > 20]
    frames = np.array(
        [node.get_path().get_extents(node.get_patch_transform()).get_points() for node in nodes]
    )
    centres, halves = frames.mean(axis=1), np.ptp(frames, axis=1) / 2
    norm = 2 if isinstance(nodes[0], Ellipse) else np.inf

    def radii(points):
        return np.linalg.norm((np.asarray(points)[:, None] - centres) / halves, norm, axis=2)

    boxes = [text.get_window_extent().transformed(to_data) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations([box.padded(-0.5) for box in boxes], 2))
    assert (np.sort(radii(centres), axis=1)[:, 1:] > 2).all()
    for box in boxes:
        nearest = np.clip(centres, box.min, box.max)
        inside = (radii(box.corners()) <= 1).all(axis=0)
        assert (inside | (np.linalg.norm((nearest - centres) / halves, norm, axis=1) >= 1)).all()
    lines = []
    for patch in ax.patches:
        if isinstance(patch, PathPatch):
            pieces = list(patch.get_path().iter_bezier())[1:]
            lines.append(np.concatenate([piece(np.linspace(0.01, 1, 200)) for piece, _ in pieces]))
            assert radii(lines[-1]).min() >= 1
        if isinstance(patch, Polygon):
            assert radii(patch.get_xy()[:1]).min() == pytest.approx(1, abs=0.01)
    for box in (box for box, text in zip(boxes, ax.texts, strict=True) if text.get_bbox_patch()):
        assert sum(((line > box.min) & (line < box.max)).all(axis=1).any() for line in lines) == 1
    drawn = np.concatenate([*frames, *(box.corners() for box in boxes), *lines])
    frame = ax.figure.bbox.transformed(to_data)
    assert ((drawn > frame.min) & (drawn < frame.max)).all()


def assert_fits(ax, size=(6.5, 9)):
    assert_clean(ax)
    assert (ax.figure.get_size_inches() <= np.array(size) + 1e-9).all()
    assert min(text.get_fontsize() for text in ax.texts) >= 7


@pytest.mark.slow
@pytest.mark.parametrize("name", GRAPHS)
def test_nothing_overlaps_and_nothing_is_clipped(name):
    assert_fits(GRAPHS[name].plot())


@pytest.mark.slow
@pytest.mark.parametrize("name", TRIALS)
@pytest.mark.parametrize(("size", "inches"), [(None, (6.5, 9)), ("slide", (12, 6))])
def test_real_trials_fit_with_all_their_edges(name, size, inches):
    assert_fits(ax := TRIALS[name].plot(size=size), inches)
    assert sum(isinstance(patch, PathPatch) for patch in ax.patches) == np.count_nonzero(
        TRIALS[name].transition_matrix
    )


@mostly_slow("seed", range(14), quick=(0, 1))
def test_random_graphs_with_long_names_fit(seed):
    m, rng = 3 + seed, np.random.default_rng(seed)
    words = ["Progression-free", "survival", "WOMAC", "in", "all", "Week 52", "15 mg", "CPS≥10", "dose 0.5"]
    names = [f"{' '.join(rng.choice(words, 12))[:37]} {j}" for j in range(m)]
    graph = catalog.random_graph(m, seed, density=[0.08, 0.15, 1][seed % 3])
    assert_fits(ax := gmtp.Graph(list(graph.weights.values()), graph.transition_matrix, names).plot())
    assert all(any(map(str.isalpha, text.get_text())) for text in ax.texts if text.get_fontweight() == "bold")


def test_a_chain_keeps_its_column_although_a_later_member_has_weight():
    places = TRIALS["oncology14"].positions
    families = {tuple(name.split()[:2]): set() for name in places}
    for name, (x, _) in places.items():
        families[tuple(name.split()[:2])].add(x)
    assert sorted(map(tuple, families.values())) == [(0,), (1,), (2,), (3,)]


@pytest.mark.slow
def test_steps_come_a_page_at_a_time():
    result = gmtp.ClosedProcedure(TRIALS["oncology9"]).test([1e-6] * 9)
    result.plot_steps()
    pages = [pyplot.figure(number).axes[0] for number in pyplot.get_fignums()]
    for ax in pages:
        assert_fits(ax)
    assert sum(text.get_text().startswith("Step ") for ax in pages for text in ax.texts) == 9


def test_a_size_that_cannot_be_met_is_refused():
    with pytest.raises(gmtp.InputError, match="does not fit 2 by 2 inches"):
        TRIALS["oncology14"].plot(size=(2, 2))
    assert catalog.holm(2).plot(dpi=300).figure.dpi == 300


def test_many_power_curves_become_panels():
    designs = {
        "Holm": gmtp.ClosedProcedure(catalog.holm(6)),
        "Chain": gmtp.ClosedProcedure(catalog.fixed_sequence(6)),
    }
    figure = gmtp.power_curve(designs, "noncentrality", [2, 3], n=100, rng=1).plot().figure
    assert [len({line.get_color() for line in ax.lines}) for ax in figure.axes] == [2] * 8


@pytest.mark.slow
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
