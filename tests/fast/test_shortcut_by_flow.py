"""The flow of weight against the plain shortcut."""

import numpy as np
import pytest

import gmtp
from gmtp.common._frozen import core_of
from gmtp.fast._shortcut_by_flow import ShortcutByFlow
from gmtp.method._shortcut import steps
from tests.fast.plain import graph_of

GRAPHS = [graph_of(3, 0), graph_of(5, 1), graph_of(8, 2), graph_of(8, 3), gmtp.catalog.fallback(20)]


@pytest.mark.parametrize("seed", range(len(GRAPHS)))
def test_the_flow_of_weight_decides_as_the_shortcut(seed):
    """One hypothesis after another needs within 1% of the weight that it has when its turn comes."""
    scheme, rng = core_of(gmtp.ClosedProcedure(GRAPHS[seed])).weights, np.random.default_rng(seed)
    needs, expected = np.full((20, len(scheme.names)), 1.5), []
    for need in needs:

        def next_to_leave(J, w, need=need):
            if len(untried := np.flatnonzero((w > 0) & (need == 1.5))):
                j = rng.choice(untried)
                need[j] = w[j] * rng.choice([0.995, 0.995, 0.995, 1.005])
            return next(iter(np.flatnonzero(need <= w)), None)

        expected.append(sorted(steps(scheme.local.removal(), next_to_leave).order))
    flow = ShortcutByFlow([(part.share, part.local.state) for part in scheme.own_graph.parts])
    rejected, undecided = flow(needs)
    assert undecided.mean() < 0.5
    for flags, is_open, order in zip(rejected, undecided, expected, strict=True):
        actual = set(np.flatnonzero(flags))
        assert actual <= set(order) if is_open else actual == set(order)
