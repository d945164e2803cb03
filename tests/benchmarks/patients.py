"""How far planning from a trial is from simulated patients: python -m tests.benchmarks.patients

Each simulated trial draws its patients, holds each analysis when its own condition is met, and tests its
data. The procedure decides with the bounds of the expected information.
"""

import argparse
import warnings
from dataclasses import replace

import numpy as np
from scipy import stats

import gmtp
from gmtp.trial import Binary, Continuous, Counts, Survival
from tests.benchmarks.patients_cases import CASES
from tests.benchmarks.patients_drawn import simulate


def procedure_of(trial):
    """Holm's graph with the per-subset test."""
    names = list(trial.hypotheses)
    test = gmtp.SubsetParametric(trial.overlap()) if len(names) > 1 else gmtp.Bonferroni()
    return gmtp.GroupSequentialProcedure(gmtp.catalog.holm(names), trial.looks(), test)


def changed(trial, **assumptions):
    return trial.with_endpoints({"E": replace(trial.endpoints["E"], **assumptions)})


def at_edge(case):
    """The trial in which every null hypothesis just holds."""
    match endpoint := case.trial.endpoints["E"]:
        case Survival():
            return changed(case.trial, hazard_ratio=case.edge or 1)
        case Counts():
            return changed(case.trial, rate_ratio=case.edge or 1)
        case Continuous():
            return changed(case.trial, difference=case.edge or 0)
        case Binary():
            return changed(case.trial, treated=endpoint.control)


def powers(trial, z, n=1_000_000):
    """For each hypothesis: by gmtp's default, by the direct approximation if any, and of the patients."""
    procedure, plans = procedure_of(trial), {"by default": trial}
    if isinstance(trial.endpoints["E"], Survival):
        plans["direct"] = changed(trial, approximation="direct")
    results = {source: gmtp.simulate_power(procedure, trial=x, n=n, rng=1) for source, x in plans.items()}
    results["of patients"] = gmtp.simulate_power(procedure, p_values=stats.norm.sf(z))
    return {name: {source: x.local[name] for source, x in results.items()} for name in trial.hypotheses}


def errors(trial, z):
    """The familywise error of the patients, and that with each p-value replaced by its rank among the trials.

    Ranks make the single tests exact, which leaves the error from the correlations.
    """
    procedure, exact = procedure_of(trial), (stats.rankdata(-z, axis=0) - 0.5) / len(z)
    return [gmtp.simulate_power(procedure, p_values=p).at_least_one for p in (stats.norm.sf(z), exact)]


def correlations(trial, z):
    """For each pair of hypotheses, by analysis: the correlation by the trial's overlap, and the patients'."""
    names = list(trial.hypotheses)
    if len(names) == 1:
        return
    for pair, shared in trial.overlap().counts.items():
        first, second = (z[:, names.index(name)].T for name in pair)
        stated = shared / np.sqrt(np.prod([trial.information[name] for name in pair], axis=0))
        yield pair, stated, np.array([np.corrcoef(x, y)[0, 1] for x, y in zip(first, second, strict=True)])


def lines(case, n, rng):
    trial, null = case.trial, at_edge(case)
    months, information, z = simulate(trial, n, rng, is_stratified=case.is_stratified)
    month_gap = abs(months.mean(axis=0) - trial.months).max()
    information_gap = abs(information.mean(axis=0) - list(trial.information.values())).max()
    yield f"{np.sum(trial.enrolment.patients):.0f} patients; SD of last month: {months[:, -1].std():.1f}"
    yield f"largest error of a mean: {month_gap:.2f} months, {information_gap:.1f} of information"
    for name, by_source in powers(trial, z).items():
        yield f"power of {name}: " + ", ".join(f"{x:.4f} {source}" for source, x in by_source.items())
    z = simulate(null, 2 * n, rng, is_stratified=case.is_stratified)[2]
    yield "familywise error: {:.4f} of patients, {:.4f} by ranks".format(*errors(null, z))
    for pair, stated, observed in correlations(null, z):
        yield f"correlation of {pair}: {stated.round(3)} by gmtp, {observed.round(3)} of patients"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-n",
        type=int,
        default=50_000,
        help="trials with the effect; twice as many are at the edge of the null",
    )
    parser.add_argument("--only", default="", help="run the cases whose names contain this")
    arguments = parser.parse_args()
    # Without the effect, a target of events may be met before enrolment ends.
    warnings.filterwarnings("ignore", "Only .* patients are enrolled", gmtp.DesignWarning)
    for seed, (name, case) in enumerate(CASES.items()):
        if arguments.only in name:
            print(name, *lines(case, arguments.n, np.random.default_rng(seed)), sep="\n    ", flush=True)


if __name__ == "__main__":
    main()
