"""The designs of data/sequential.json, whose values come from a slow recursion and from mvtnorm; and random
ones.
"""

import json

import numpy as np
from hypothesis import strategies as st

import gmtp
from tests import strategies
from tests.reference import DATA

CASES = {case["name"]: case for case in json.loads((DATA / "sequential.json").read_text(encoding="utf-8"))}
PLAIN = [name for name, case in CASES.items() if "overlap" not in case]
CORRELATED = [name for name in CASES if name not in PLAIN]
RULES = ["never", "finished", "always"]
SPENDING = {
    "obrien_fleming": gmtp.spending.OBrienFleming,
    "pocock": gmtp.spending.Pocock,
    "hwang_shih_decani": gmtp.spending.HwangShihDeCani,
    "power": gmtp.spending.Power,
}


def design(name, kind=gmtp.CommonCParametric, **options):
    case = CASES[name]
    looks = [
        gmtp.Looks(
            own["information"],
            SPENDING[own["spending"][0]](*own["spending"][1:]),
            spending_time=own.get("spending_time"),
        )
        for own in case["looks"]
    ]
    if "overlap" in case and kind:
        overlap = gmtp.Overlap({tuple(own["hypotheses"]): own["information"] for own in case["overlap"]})
        options = {"test": kind(overlap), "spending": case["spending"]} | options
    return gmtp.GroupSequentialProcedure(gmtp.Graph(case["weights"], case["transitions"]), looks, **options)


FUNCTIONS = st.sampled_from(
    [
        SPENDING["obrien_fleming"](),
        SPENDING["pocock"](),
        gmtp.spending.HwangShihDeCani(-4),
        gmtp.spending.Power(2),
    ]
)
AMOUNTS = st.sampled_from([[1, 2, 3], [5], [None, 7], [2, None, 9], [None, 3, 4], [8, 9]])


@st.composite
def procedures(draw, most=4):
    graph = draw(strategies.graphs(2, most))
    looks = [gmtp.Looks(draw(AMOUNTS), draw(FUNCTIONS)) for _ in graph.names]
    source = draw(st.sampled_from([graph, graph, graph.weighting_scheme().normalized()]))
    return gmtp.GroupSequentialProcedure(source, looks, look_back=draw(st.sampled_from(RULES)))


def random_p(procedure, seed, count=None):
    """An array of many trials, or the lists of one."""
    lists = [own.information for own in procedure.looks.values()]
    looks = np.array(
        [[k < len(own) and own[k] is not None for k in range(max(map(len, lists)))] for own in lists]
    )
    p = np.where(
        looks, 10 ** np.random.default_rng(seed).uniform(-3.5, -1.2, (count or 1, *looks.shape)), np.nan
    )
    return p if count else as_lists(procedure, p[0])


def as_lists(procedure, p):
    return {
        name: [None if np.isnan(x) else x for x in row] for name, row in zip(procedure.names, p, strict=True)
    }


def simulated_rejected_at(procedure, p):
    """For one trial, by way of the simulation."""
    found = gmtp.simulate_power(procedure, p_values=p[None].repeat(4, axis=0)).by_analysis
    return {name: own.index(1) + 1 if 1 in own else None for name, own in found.items()}
