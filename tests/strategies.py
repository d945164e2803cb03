"""Random designs for the property tests."""

import numpy as np
from hypothesis import strategies as st

import gmtp
from tests import twins

COUNTS = st.sampled_from([0, 0, 1, 1, 2, 3, 7])


@st.composite
def exact_graphs(draw, least=1, most=6):
    """Weights and transitions in fractions, with zeros, closed loops, leaks and tiny edges."""
    m = draw(st.integers(least, most))
    leak = st.sampled_from([0, 0, 0, 1])
    weights = twins.shares([draw(COUNTS) for _ in range(m)] + [draw(leak)])
    edges = COUNTS | st.just(10**12) if draw(st.booleans()) else COUNTS
    return weights, [
        twins.shares([draw(edges) * (i != j) for j in range(m)] + [draw(leak)]) for i in range(m)
    ]


def graphs(least=1, most=6):
    return exact_graphs(least, most).map(lambda parts: gmtp.Graph(*parts))


@st.composite
def holm_graphs(draw, least=2, most=6):
    counts = draw(st.lists(st.integers(1, 5), min_size=least, max_size=most))
    return gmtp.catalog.holm(twins.shares([*counts, draw(st.sampled_from([0, 0, 1]))]))


def p_values(m):
    single = st.sampled_from([0, 1e-14, 0.001, 0.005, 0.0125, 0.025, 1]) | st.floats(1e-4, 0.04)
    return st.lists(single, min_size=m, max_size=m)


@st.composite
def joints(draw, names):
    """Blocks of up to four statistics, in any order, with any correlations."""
    order, blocks = draw(st.permutations(names)), {}
    while order:
        size = draw(st.integers(1, 4))
        group, order = tuple(order[:size]), order[size:]
        rng = np.random.default_rng(draw(st.integers(0, 999)))
        general = np.corrcoef(rng.normal(size=(len(group), 6)) + rng.normal(size=6))
        if len(group) > 1:
            blocks[group] = draw(st.sampled_from([0, 0.5, 0.9, 1, general]))
    return gmtp.JointDistribution(blocks, two_sided=draw(st.booleans()))


def parametric_tests(names):
    kinds = st.sampled_from([gmtp.CommonCParametric, gmtp.SubsetParametric, gmtp.XieExhaustive])
    return st.builds(lambda kind, joint: kind(joint), kinds, joints(names))


@st.composite
def mixed_tests(draw, names):
    first, second = names[::2], names[1::2]
    groups = {first: draw(parametric_tests(first))}
    return gmtp.Mixed(
        groups | ({second: draw(st.sampled_from([gmtp.Simes(), gmtp.Bonferroni()]))} if second else {})
    )


@st.composite
def procedures(draw, own=True):
    graph = draw(graphs(2) | holm_graphs())
    plain = [gmtp.Bonferroni(), gmtp.Simes(), *[twins.Sidak(), twins.SidakWithLevels()] * own]
    test = draw(st.sampled_from(plain) | parametric_tests(graph.names) | mixed_tests(graph.names))
    source = draw(st.sampled_from([graph, graph, graph.weighting_scheme().normalized()]))
    return gmtp.ClosedProcedure(source, test, draw(st.sampled_from([0.025, 0.05])))


@st.composite
def trials(draw, source=None):
    procedure = draw(procedures() if source is None else source)
    return procedure, draw(p_values(len(procedure.names)))
