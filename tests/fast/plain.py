"""Designs of every kind, p-values near their boundaries, and the decisions of `gmtp.method` on them."""

import numpy as np

import gmtp
from gmtp.common._frozen import core_of
from gmtp.method._closure import adjusted_p_values
from gmtp.method._mixture_test import behind_gates
from gmtp.numerics._with_error import Effort
from tests import twins

BLOCKS = {("H1", "H2"): 0.7, ("H3", "H4"): 0.3}
ON_GRAPHS = {
    "bonferroni": gmtp.Bonferroni(),
    "simes": gmtp.Simes(),
    "common": gmtp.CommonCParametric(BLOCKS),
    "subset": gmtp.SubsetParametric(BLOCKS),
    "xie": gmtp.XieExhaustive(0.5),
    "mixed": gmtp.Mixed({("H1", "H2"): gmtp.SubsetParametric(0.7), ("H3", "H4"): gmtp.Simes()}),
    "user": twins.Sidak(),
    "user with levels": twins.SidakWithLevels(),
}
KINDS = [*ON_GRAPHS, "hochberg", "mixture"]


def graph_of(m, seed):
    """With an odd seed it is entangled."""
    graph = gmtp.catalog.random_graph(m, seed, density=0.6)
    return gmtp.EntangledGraph([graph, gmtp.catalog.fallback(m)], [0.7, 0.3]) if seed % 2 else graph


def procedure_of(kind, m, seed):
    if kind == "hochberg":
        return gmtp.catalog.hochberg(m)
    if kind == "mixture":
        component = ["hommel", "hochberg", "holm"][seed % 3]
        return gmtp.catalog.mixture_gatekeeping([2, m - 2], component, [0.5], serial={"H3": ["H1"]})
    return gmtp.ClosedProcedure(graph_of(m, seed), ON_GRAPHS[kind])


def plain_closure(procedure, p):
    """The adjusted p-values, from the p-value of every intersection."""
    design = core_of(procedure)
    members, weights = design.weights.all_by_removal
    adjusted = adjusted_p_values(members, design.rule.p_values(p, weights, Effort.STANDARD))
    return behind_gates(adjusted.p.values, design.rule.gates)


def by_closure(procedure, p):
    return [(plain_closure(procedure, row) <= procedure.alpha * (1 + 1e-12)).tolist() for row in p]


def near_boundaries(procedure, seed, count=6):
    """Pairs of trials, in which one hypothesis is just rejected and just not. They differ by under 1%."""
    rng, m, trials = np.random.default_rng(seed), len(procedure.names), []
    for _ in range(count):
        p, j = 10 ** rng.uniform(-3, -1.5, m), rng.integers(m)
        for _ in range(8):  # An adjusted p-value is nearly in proportion to the p-values.
            adjusted = plain_closure(procedure, p)
            if adjusted[j] == 1:
                j = adjusted.argmin()
            if abs(adjusted[j] / procedure.alpha - 1) < 0.002:
                break
            p = np.minimum(p * procedure.alpha / adjusted[j], 0.99)
        else:
            raise AssertionError("No p-values near a boundary were found.")
        trials += [p * 0.996, p * 1.004]
    return np.array(trials)
