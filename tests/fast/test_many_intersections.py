"""The search for a blocker among many intersections, against the visit to each."""

import numpy as np

import gmtp
from gmtp.spending import Pocock
from tests.marks import mostly_slow
from tests.sequential.cases import RULES


@mostly_slow("seed", range(8), quick=(0, 3))
def test_the_closure_of_many_intersections_decides_as_the_plain_one(seed, monkeypatch):
    """Seven hypotheses with two parametric pairs, and p-values within 1% of a boundary."""
    rng = np.random.default_rng(seed)
    edges = rng.random((7, 7)) * (1 - np.eye(7))
    graph = gmtp.Graph(rng.dirichlet(np.ones(7)), edges / edges.sum(axis=1, keepdims=True))
    test = gmtp.SubsetParametric({("H1", "H2"): 0.8, ("H4", "H6"): 0.5})
    options = {"look_back": RULES[seed % 3], "spending": ["separate", "shared"][seed % 2]}
    procedure = gmtp.GroupSequentialProcedure(graph, gmtp.Looks([2, 3], Pocock()), test, **options)
    left, p = list(rng.permutation(graph.names)), {}
    while left:
        factors = [rng.choice([0.991, 9]), rng.choice([0.991, 0.991, 1.009])]
        p[left[0]] = np.array(procedure.local_levels(left)[left[0]]) * factors
        left.pop(0)
    fast = procedure.test(p).rejected_at
    monkeypatch.setattr("gmtp.weighting._scheme_weights.MOST_PLAIN", 7)
    assert procedure.test(p).rejected_at == fast
