"""The workloads that have a speed budget. Only the graph is built beforehand."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import gmtp
from tests.optimization import problems
from tests.sequential import cases
from tests.trial import studies


def dense(m):
    i = np.arange(m)
    weights, edges = 1.0 + i % 3, (1.0 + (3 * i[:, None] + 5 * i) % 7) * (1 - np.eye(m))
    return gmtp.Graph(weights / weights.sum(), edges / edges.sum(axis=1, keepdims=True))


def p_values(m):
    return 0.001 * np.arange(1, m + 1)


def scheme(graph):
    return graph.weighting_scheme().to_array()


def shortcut(graph):
    return gmtp.ClosedProcedure(graph).test(p_values(len(graph.names)) / 500).adjusted_p


def parametric(graph, correlation, method):
    procedure = gmtp.ClosedProcedure(graph, gmtp.SubsetParametric(correlation))
    return procedure.test(p_values(len(graph.names)), method).adjusted_p


def power(graph, make_test):
    procedure = gmtp.ClosedProcedure(graph, make_test())
    return gmtp.simulate_power(procedure, marginal_power=0.8, correlation=0.5, n=100_000, rng=1)


def sequential(graph):
    return gmtp.GroupSequentialProcedure(graph, gmtp.Looks([1, 2, 3]))


def sequential_test(graph):
    return sequential(graph).test(np.outer(p_values(6), [4, 2, 1])).adjusted_p


def sequential_power(graph):
    return gmtp.simulate_power(sequential(graph), marginal_power=0.8, correlation=0.5, rng=1).by_analysis


def overlap_levels(_):
    procedure = cases.design("three_populations")
    return [
        procedure.local_levels(row["members"]) for row in cases.CASES["three_populations"]["intersections"]
    ]


def overlap_test(_):
    result = cases.design("three_populations").test(cases.CASES["three_populations"]["trials"][0]["p"])
    return result.adjusted_p, result.rejected_at


def nested(looks, asked):
    def test(graph):
        m = len(graph.names)
        events = {f"H{i + 1}": [(100 + 50 * i) * (k + 1) for k in range(looks)] for i in range(m)}
        procedure = gmtp.GroupSequentialProcedure(
            gmtp.catalog.holm(m),
            [gmtp.Looks(own) for own in events.values()],
            gmtp.SubsetParametric(gmtp.Overlap.nested(events)),
        )
        p = [[0.004 * (i + 1) * (looks - k) for k in range(looks)] for i in range(m)]
        return getattr(procedure.test(p), asked)

    return test


def close_looks(_):
    looks = gmtp.Looks([1000 / 0.9998**k for k in range(20)])
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks)
    return procedure.test([[0.03] * 20, [0.04] * 20]).adjusted_p


def power_without_edges(_):
    procedure = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(200))
    return gmtp.simulate_power(procedure, marginal_power=0.8, correlation=0.5, n=1000, rng=1)


def by_conditional_error(graph, looks, test):
    return gmtp.GroupSequentialProcedure(graph, looks, test, spending="shared")


def best_of_three(_, method):
    """Doses with effects of 0.2, 0.3 and 0.4 standard deviations, and 70 patients to an arm in each stage."""
    procedure = method(gmtp.catalog.holm(3), gmtp.Looks([70, 140]), gmtp.SubsetParametric(0.5))
    rule = gmtp.adaptive.Selection(procedure.names, best=1)
    means = np.array([0.2, 0.3, 0.4]) * np.sqrt(140 / 2)
    return gmtp.simulate_power(procedure, noncentrality=means, correlation=0.5, adapt=rule, n=100_000, rng=1)


def trial_table(_):
    trial = studies.trial_of("oncology")
    return list(trial.bounds_table(studies.procedure_of("oncology", trial)))


def trial_size(_):
    trial = studies.trial_of("oncology")
    procedure = studies.procedure_of("oncology", trial)
    return gmtp.sample_size(procedure, trial=trial, target={procedure.names[0]: 0.9}, n=100_000, rng=1)


DECAYING = 0.7 ** abs(np.subtract.outer(np.arange(8), np.arange(8)))
BLOCKS = {("H1", "H2", "H3", "H4"): 0.5, ("H5", "H6", "H7", "H8"): 0.5}


class Workload(NamedTuple):
    hypotheses: int  # of the graph that the job is given
    job: Callable
    budget: float  # in units
    call: str  # as docs/performance.md describes it


WORKLOADS = {
    "shortcut200": Workload(200, shortcut, 1, "`test`: Bonferroni on 200"),
    "dunnett10_auto": Workload(
        10, partial(parametric, correlation=0.5, method="auto"), 24, "`test`: 10 with correlation 0.5"
    ),
    "general8_auto": Workload(
        8,
        partial(parametric, correlation=DECAYING, method="auto"),
        5,
        "`test`: 8 with correlations `0.7 ** abs(i - j)`",
    ),
    "sequential6": Workload(6, sequential_test, 2, "`test`: 6 with three looks"),
    "overlap3_test": Workload(3, overlap_test, 100, "`test`: three overlapping populations, two looks"),
    "overlap3_levels": Workload(3, overlap_levels, 16, "`local_levels` of all its intersections"),
    "nested4x3": Workload(
        4, nested(3, "rejected"), 25, "The decisions: Holm on 4 nested populations, parametric, three looks"
    ),
    "nested4x5": Workload(4, nested(5, "rejected"), 130, "The same with five looks"),
    "nested2x10": Workload(2, nested(10, "rejected"), 150, "The same with 2 populations and ten looks"),
    "nested2x20": Workload(2, nested(20, "rejected"), 2300, "The same with 20 looks"),
    "nested4x3_adjusted": Workload(4, nested(3, "adjusted_p"), 64, "`nested4x3` with its adjusted p-values"),
    "nested4x5_adjusted": Workload(4, nested(5, "adjusted_p"), 360, "The same for `nested4x5`"),
    "nested2x10_adjusted": Workload(2, nested(10, "adjusted_p"), 490, "The same for `nested2x10`"),
    "close_looks20": Workload(
        2, close_looks, 150, "`test`: Holm on 2 with 20 looks, each 0.02% after the last"
    ),
    "power8_bonferroni": Workload(
        8, partial(power, make_test=gmtp.Bonferroni), 3.5, "`simulate_power`: Bonferroni on 8"
    ),
    "power8_simes": Workload(8, partial(power, make_test=gmtp.Simes), 6, "The same with Simes"),
    "power8_parametric": Workload(
        8,
        partial(power, make_test=partial(gmtp.SubsetParametric, BLOCKS)),
        18,
        "The same with two parametric blocks of four",
    ),
    "power12_simes": Workload(12, partial(power, make_test=gmtp.Simes), 100, "Simes on 12"),
    "power30_bonferroni": Workload(30, partial(power, make_test=gmtp.Bonferroni), 400, "Bonferroni on 30"),
    "power200_no_edges": Workload(2, power_without_edges, 20, "1,000 trials of 200 without edges"),
    "sequential_power6": Workload(6, sequential_power, 15, "6 with three looks"),
    "select3_combination": Workload(
        2,
        partial(best_of_three, method=gmtp.adaptive.CombinationProcedure),
        30,
        "The best of three doses goes on, with Dunnett's test, by combination",
    ),
    "select3_conditional": Workload(
        2, partial(best_of_three, method=by_conditional_error), 100, "The same by conditional error"
    ),
    "trial_table": Workload(
        2,
        trial_table,
        10,
        "A `Trial` of six hypotheses and three analyses, its Bonferroni procedure and `bounds_table`",
    ),
    "trial_size": Workload(2, trial_size, 150, "The same with `sample_size`"),
    "optimize_asthma_average": Workload(
        2, lambda _: problems.solve("asthma_average", 1), 200, "`optimize_graph`: multigrain's asthma trial"
    ),
    "optimize_free6": Workload(2, lambda _: problems.solve("free6", 1), 600, "6 with every entry free"),
    "optimize_free10": Workload(2, lambda _: problems.solve("free10", 1), 1500, "10 with every entry free"),
    "scheme16": Workload(16, scheme, 2, "All 65,535 rows of weights for 16"),
    "dunnett10": Workload(
        10,
        partial(parametric, correlation=0.5, method="closure"),
        3,
        '`dunnett10_auto` with `method="closure"`, which does not check consonance',
    ),
    "general8": Workload(
        8, partial(parametric, correlation=DECAYING, method="closure"), 16, "The same for `general8_auto`"
    ),
}
