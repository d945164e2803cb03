"""Time the workloads against their budgets, and the peers beside them where they are installed."""

import platform
import time

import numpy as np
import scipy
from scipy import special

from gmtp.numerics import _genz
from tests.benchmarks import peers
from tests.benchmarks.baseline import evolution
from tests.benchmarks.workloads import WORKLOADS, dense

PATIENCE = 3000  # units, after which differential evolution is stopped


def timed(function, *arguments, **options):
    """The seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def unit():
    x, y = np.linspace(-4, 4, 10**6), np.empty(10**6)
    return min(timed(special.ndtr, x, out=y)[0] for _ in range(9))


def best_time(workload):
    """The least seconds of nine runs, or of as many as start within three seconds; and the result."""
    times = []
    while len(times) < 9 and sum(times) < 3:
        _genz._remembered.cache_clear()  # A run must not gain from the one before.
        seconds, result = timed(workload.job, dense(workload.hypotheses))
        times.append(seconds)
    return min(times), result


def peers_of(name, result, size):
    if name.startswith("optimize_"):
        seconds = evolution(name.removeprefix("optimize_"), PATIENCE * size)
        return [peers.Peer("Differential evolution", seconds)]
    return list(peers.in_r(name, result))


def figure(units):
    if units == np.inf:
        return f"over {PATIENCE:,}"
    if units >= 10:
        return f"{units:,.0f}"
    return f"{units:.2g}"


def plain_line(name, ours, others, size):
    budget = WORKLOADS[name].budget
    verdict = "met" if ours <= budget * size else "MISSED"
    line = f"{name:24} {ours / size:6.2f}  budget {budget:<4} {verdict:6}"
    for peer in others:
        line += f"  {peer.name}: {figure(peer.seconds / size)}"
        if peer.seconds < ours:
            line += " (THE PEER WINS)"
        elif peer.seconds < np.inf:
            line += f" ({peer.seconds / ours:.1f} times ours)"
        if peer.difference is not None:
            line += f", differs by {peer.difference:.1g}"
    return line


def markdown_row(name, ours, others, size):
    workload, rivals = WORKLOADS[name], []
    for peer in others:
        text = f"{peer.name} {figure(peer.seconds / size)}"
        rivals.append(f"**{text}**" if peer.seconds < ours else text)
    own = figure(ours / size)
    if ours > workload.budget * size:
        own += ", over budget"
    differences = [peer.difference for peer in others if peer.difference is not None]
    difference = f"{max(differences):.1g}".replace("e-0", "e-") if differences else ""
    cells = [f"`{name}`", workload.call, f"{workload.budget:,}", own, ", ".join(rivals), difference]
    return f"| {' | '.join(cells)} |".replace("|  ", "| ")


def main(names, with_peers, markdown):
    print(
        f"One unit is {1000 * unit():.1f} ms, with Python {platform.python_version()}, "
        f"NumPy {np.__version__} and SciPy {scipy.__version__}."
    )
    if with_peers:
        print(peers.versions())
    if markdown:
        print("\n| Workload | The call | Budget | gmtp | Peers | Difference |\n" + "| --- " * 6 + "|")
    line_of = markdown_row if markdown else plain_line
    for name in names or WORKLOADS:
        ours, result = best_time(WORKLOADS[name])
        size = unit()
        others = peers_of(name, result, size) if with_peers else []
        print(line_of(name, ours, others, size), flush=True)
