"""Time and peak memory of the largest jobs. Each runs in a process of its own."""

import resource
import subprocess
import sys
import time
from functools import partial

import gmtp
from tests.benchmarks.workloads import dense, p_values, scheme, shortcut
from tests.twins import Sidak


def blocks_of_three(graph):
    test = gmtp.SubsetParametric({graph.names[i : i + 3]: 0.5 for i in range(0, len(graph.names), 3)})
    return gmtp.ClosedProcedure(graph, test).test(p_values(len(graph.names)))


def closure(graph):
    return gmtp.ClosedProcedure(graph).test(p_values(len(graph.names)), "closure")


def many_trials(graph):
    return gmtp.simulate_power(
        gmtp.ClosedProcedure(graph), marginal_power=0.8, correlation=0.5, n=10**7, rng=1
    )


def step_down(graph):
    m = len(graph.names)
    return gmtp.ClosedProcedure(gmtp.catalog.holm(m), gmtp.XieExhaustive(0.5)).test(p_values(m) / 10)


def power(graph, test):
    return gmtp.simulate_power(gmtp.ClosedProcedure(graph, test), marginal_power=0.8, correlation=0.5, rng=1)


JOBS = {
    "scheme of 20 hypotheses, a table of 160 MiB": (20, scheme),
    "per-subset test of 18 in blocks of three": (18, blocks_of_three),
    "Bonferroni closure of 22": (22, closure),
    "Bonferroni shortcut of 1,000": (1000, shortcut),
    "Xie's step-down of 50": (50, step_down),
    "ten million trials of 8": (8, many_trials),
    "power of Simes on 12": (12, partial(power, test=gmtp.Simes())),
    "power of a user's test on 6": (6, partial(power, test=Sidak())),
    "power of Bonferroni on 30": (30, partial(power, test=gmtp.Bonferroni())),
}


def measure(name):
    m, job = JOBS[name]
    graph = dense(m)
    start = time.perf_counter()
    job(graph)
    taken = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    print(f"{name:45} {taken:6.2f} s  {peak:5.0f} MiB for the whole process")


def main():
    for name in JOBS:
        subprocess.run([sys.executable, "-m", "tests.benchmarks.scale", name], check=True)


if __name__ == "__main__":
    measure(sys.argv[1])
