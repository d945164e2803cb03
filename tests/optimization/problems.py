"""The problems of data/optimise.json, whose best graphs come from a long search."""

import json
from functools import reduce

import numpy as np

import gmtp
from tests.reference import DATA

PROBLEMS = {case["name"]: case for case in json.loads((DATA / "optimise.json").read_text(encoding="utf-8"))}


def gain_of(problem):
    def earned(term, r):
        join, members = (np.logical_and, term["all"]) if "all" in term else (np.logical_or, term["any"])
        return term["value"] * reduce(join, (r[f"H{j + 1}"] for j in members))

    return lambda r: sum(earned(term, r) for term in problem["gain"])


def scenario_of(problem):
    return {key: problem[key] for key in ("marginal_power", "correlation")}


def solve(name, seed, **options):
    problem = PROBLEMS[name]
    return gmtp.optimize_graph(
        problem["weights"],
        problem["transitions"],
        gain=gain_of(problem),
        rng=seed,
        **scenario_of(problem),
        **options,
    )


def shortfall(name, graph):
    """From the best known graph, on common draws."""
    problem = PROBLEMS[name]
    known = gmtp.Graph(problem["best_known"]["weights"], problem["best_known"]["transitions"])
    designs = {"found": gmtp.ClosedProcedure(graph), "known": gmtp.ClosedProcedure(known)}
    found = gmtp.compare_designs(
        designs, success=gain_of(problem), n=2 * 10**6, rng=99, **scenario_of(problem)
    )
    return found.difference("known").success["success"]
