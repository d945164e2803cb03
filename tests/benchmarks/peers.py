"""Time the R packages of peers.R, and check that they give our answers, so that the jobs are the same."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Peer(NamedTuple):
    name: str
    seconds: float
    difference: float | None = None  # The largest between its answer and ours, if they are compared.


def adjusted_p(result):
    return list(result.values())


def local_power(result):
    return list(result.local.values())


def local_and_any_power(result):
    return [*local_power(result), result.at_least_one]


def local_levels(result):
    return [level for intersection in result for levels in intersection.values() for level in levels]


def rejected_at(result):
    _, analyses = result
    return [analysis or 0 for analysis in analyses.values()]


#: For each workload: our answer as numbers, and the absolute difference that the peers' accuracy explains.
ANSWERS = {
    "shortcut200": (adjusted_p, 1e-12),
    "dunnett10_auto": (adjusted_p, 1e-3),  # mvtnorm's default error
    "general8_auto": (adjusted_p, 1e-3),
    "sequential6": (adjusted_p, 2e-4),  # uniroot's default tolerance is 1.2e-4.
    "overlap3_levels": (local_levels, 1e-4),  # the error that mvtnorm reports at the defaults of wpgsd
    "overlap3_test": (rejected_at, 0),
    "power8_bonferroni": (local_power, 0.01),  # 4.5 standard errors of a difference, at most
    "power8_simes": (local_power, 0.01),
    "power8_parametric": (local_power, 0.01),
    "select3_combination": (local_and_any_power, 0.023),  # 4.5 standard errors, with rpact's 10,000 trials
    "select3_conditional": (local_and_any_power, 0.032),  # The same with adagraph's 5,000
}


def run_script(*arguments):
    """The fields of each line that peers.R prints; no lines if R is not installed."""
    if not shutil.which("Rscript"):
        return []
    command = ["Rscript", Path(__file__).with_name("peers.R"), *arguments]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def versions():
    """Sentences that give the version of each peer, and name those that are missing."""
    found = run_script()
    if not found:
        return "Rscript was not found, so no R package is timed."
    sentences = "Peers: " + ", ".join(f"{name} {version}" for name, version in found if version != "NA") + "."
    if missing := [name for name, version in found if version == "NA"]:
        sentences += f" Not installed, and so left out: {', '.join(missing)}."
    return sentences


def difference_from(workload, result, peer, theirs):
    """The largest difference between a peer's answer and ours. It stops the run if the two disagree."""
    numbers_of, allowed = ANSWERS[workload]
    ours = numbers_of(result)
    if len(theirs) != len(ours) or not np.allclose(theirs, ours, rtol=0, atol=allowed):
        raise SystemExit(f"On {workload}, {peer} and gmtp differ by more than {allowed}:\n{theirs}\n{ours}")
    return np.abs(np.subtract(theirs, ours)).max()


def in_r(workload, result):
    """Each installed R package that does this workload, for which gmtp gave `result`."""
    for name, seconds, *answer in run_script(workload):
        if workload in ANSWERS:
            yield Peer(
                name, float(seconds), difference_from(workload, result, name, list(map(float, answer)))
            )
        else:
            yield Peer(name, float(seconds))
