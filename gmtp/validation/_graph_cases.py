"""Cases for Algorithm 1 and for Bonferroni tests on graphs."""

import gmtp
from gmtp.validation._case import Family, Values
from gmtp.validation._sources import GMCP, GRAPHICAL_MCP, PAPER

BAUER_P = [0.009, 0.011, 0.009, 0.013, 0.016, 0.004]

GRAPHS = Family(
    "Graphs and Bonferroni tests",
    [
        "The Bauer graph is that of Xi et al. Its weights are 0.4, 0.4, 0.2, 0, 0 and 0. H1, H2 and H3 pass "
        "all to H4, H5 and H6, and each of those passes one half to the first hypothesis of each other dose. "
        "Its p-values are 0.009, 0.011, 0.009, 0.013, 0.016 and 0.004. The confidence bounds are for the "
        "estimates 2.6, 2.0, 2.9, 2.4, 1.0 and 1.5, with standard errors of 1.",
        "The ring has 40 equal weights. Each hypothesis passes 0.7 to the next and 0.3 to the one before.",
        "The graph with epsilon edges is improved parallel gatekeeping with two primary and two secondary "
        "hypotheses, at the p-values 0.004, 0.03, 0.005 and 0.012. In gMCP, epsilon was 0.000000001.",
        "The entangled graph gives 0.25 to a graph in which H1 passes to H3, and H3 to H4. It gives 0.75 to "
        "one in which H2 passes 0.6 to H3 and 0.4 to H4, and H3 passes to H1.",
    ],
)


@GRAPHS.case("Bauer graph, weights in H2, H3, H4", PAPER, {"H2": 0.4, "H3": 0.2, "H4": 0.4}, 1e-8)
def weights_of_the_paper() -> Values:
    return gmtp.examples.bauer().weighting_scheme()["H2", "H3", "H4"]


@GRAPHS.case("Bauer graph, weights in H3, H5", GRAPHICAL_MCP, {"H3": 0.4, "H5": 0.6}, 1e-8)
def weights_after_four_removals() -> Values:
    return gmtp.examples.bauer().weighting_scheme()["H3", "H5"]


@GRAPHS.case("Bauer graph, updated to H2, H6", GRAPHICAL_MCP, {"H2": 0.6, "H6": 0.4}, 1e-8)
def updated_graph() -> Values:
    return gmtp.examples.bauer().reject("H1", "H3", "H4", "H5").weights


@GRAPHS.case("Ring without H2 to H6, weights", GRAPHICAL_MCP, {"H1": 0.04281475, "H7": 0.13218525}, 1e-8)
def updated_large_graph() -> Values:
    """A small graph is updated in fractions, and one of this size in floating point."""
    names = [f"H{i}" for i in range(1, 41)]
    transitions = {name: {names[(i + 1) % 40]: 0.7, names[i - 1]: 0.3} for i, name in enumerate(names)}
    return gmtp.Graph(["1/40"] * 40, transitions).reject("H2", "H3", "H4", "H5", "H6").weights


@GRAPHS.case("Bauer graph, adjusted p by the shortcut", GMCP, {"H2": 0.0275, "H6": 0.0325}, 1e-8)
def shortcut() -> Values:
    return gmtp.ClosedProcedure(gmtp.examples.bauer()).test(BAUER_P, method="shortcut").adjusted_p


@GRAPHS.case("Bauer graph, adjusted p by the closure", GMCP, {"H2": 0.0275, "H6": 0.0325}, 1e-8)
def closure() -> Values:
    return gmtp.ClosedProcedure(gmtp.examples.bauer()).test(BAUER_P, method="closure").adjusted_p


@GRAPHS.case(
    "Bauer graph, lower confidence bound", GMCP, {"H1": 0, "H2": -0.17009038, "H6": -0.82634787}, 1e-8
)
def confidence_bounds() -> Values:
    return gmtp.ClosedProcedure(gmtp.examples.bauer()).confidence_bounds([2.6, 2.0, 2.9, 2.4, 1.0, 1.5], 1)


@GRAPHS.case("Epsilon edges, adjusted p", GMCP, {"H2": 0.03, "H3": 0.02, "H4": 0.024}, 1e-8)
def epsilon_edges() -> Values:
    graph = gmtp.catalog.improved_parallel_gatekeeping(2, 2)
    return gmtp.ClosedProcedure(graph).test([0.004, 0.03, 0.005, 0.012]).adjusted_p


@GRAPHS.case("Entangled graph, weights in H1, H4", GMCP, {"H1": 0.7, "H4": 0.3}, 1e-8)
def entangled_graph() -> Values:
    first = gmtp.Graph([1, 0, 0, 0], {"H1": {"H3": 1}, "H3": {"H4": 1}})
    second = gmtp.Graph([0, 1, 0, 0], {"H2": {"H3": 0.6, "H4": 0.4}, "H3": {"H1": 1}})
    return gmtp.EntangledGraph([first, second], [0.25, 0.75]).weighting_scheme()["H1", "H4"]
