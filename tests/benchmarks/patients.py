"""How far planning from a trial is from simulated patients: python -m tests.benchmarks.patients

Each simulated trial draws its patients, holds each analysis when its own events are in, and computes a
log-rank test or a test of two rates. The procedure decides with the bounds of the expected information.
"""

import argparse
from dataclasses import replace

import numpy as np
from scipy import stats

import gmtp
from gmtp.trial import Analysis, Binary, Enrolment, Hypothesis, Survival, Trial
from tests.trial.twin import value

BLOCK = 250
EQUAL, TWO_TO_ONE, ONE_TO_TWO = ({"control": c, "treated": t} for c, t in [(1, 1), (1, 2), (2, 1)])


def one_endpoint(arms, patients, endpoint, targets, *, strata=None, hypotheses=None):
    """A trial whose first hypothesis sets off its analyses. Enrolment takes 20 months, with a slow start."""
    hypotheses = hypotheses or {"H": Hypothesis("E")}
    return Trial(
        arms=arms,
        strata=strata,
        enrolment=Enrolment([0.1 * patients, 0.9 * patients], months=[5, 15]),
        endpoints={"E": endpoint},
        hypotheses=hypotheses,
        analyses=[Analysis({next(iter(hypotheses)): target}) for target in targets],
    )


USUAL, STRONG = Survival(14, 0.7, dropout=0.05), Survival(14, 0.5, dropout=0.05)
SUBGROUP = one_endpoint(
    EQUAL,
    400,
    Survival({"poor": 8, "good": 20}, {"poor": 0.6, "good": 0.85}, dropout=0.05, stratified=True),
    [100, 150],
    strata={"poor": 0.5, "good": 0.5},
    hypotheses={"poor": Hypothesis("E", strata=["poor"]), "all": Hypothesis("E")},
)
RESPONSE = one_endpoint(
    EQUAL,
    300,
    Binary({"poor": 0.15, "good": 0.55}, {"poor": 0.3, "good": 0.72}, delay=3),
    [150, 300],
    strata={"poor": 0.5, "good": 0.5},
)
DOSES = one_endpoint(
    {"control": 1, "low": 1, "high": 1},
    600,
    Survival(14, {"low": 0.75, "high": 0.68}, dropout=0.05),
    [170, 280],
    hypotheses={arm: Hypothesis("E", arm=arm) for arm in ("high", "low")},
)
#: For each name: the trial, and whether its test is stratified.
CASES = {
    "Hazard ratio 0.7, 1:1": (one_endpoint(EQUAL, 420, USUAL, [170, 280]), True),
    "Hazard ratio 0.7, 2:1": (one_endpoint(TWO_TO_ONE, 420, USUAL, [170, 280]), True),
    "Hazard ratio 0.7, 1:2": (one_endpoint(ONE_TO_TWO, 420, USUAL, [170, 280]), True),
    "Hazard ratio 0.5, 1:1": (one_endpoint(EQUAL, 120, STRONG, [45, 75]), True),
    "Hazard ratio 0.5, 2:1": (one_endpoint(TWO_TO_ONE, 120, STRONG, [45, 75]), True),
    "Hazard ratio 0.5, 1:2": (one_endpoint(ONE_TO_TWO, 120, STRONG, [45, 75]), True),
    "Hazard ratio 0.6 from month 4": (
        one_endpoint(EQUAL, 420, Survival(14, 0.6, dropout=0.05, effect_from=4), [170, 280]),
        True,
    ),
    "Two doses and one control": (DOSES, True),
    "Subgroup and all, stratified": (SUBGROUP, True),
    "Subgroup and all, unstratified": (SUBGROUP, False),
    "Rates 0.5 and 0.33, 2:1": (one_endpoint(TWO_TO_ONE, 300, Binary(0.33, 0.5, delay=3), [150, 300]), True),
    "Rates in two strata, stratified": (RESPONSE, True),
    "Rates in two strata, unstratified": (RESPONSE, False),
}


class Patients:
    """A block of trials by patients. Randomisation is stratified, so each arm has its share of a stratum."""

    def __init__(self, trial, rng):
        self.trial, self.control = trial, next(iter(trial.arms))
        total, strata = round(sum(trial.enrolment.patients)), trial.strata or {"all": 1}
        cells = [
            (arm, stratum)
            for arm, allocation in trial.arms.items()
            for stratum, share in strata.items()
            for _ in range(round(total * share * allocation / sum(trial.arms.values())))
        ]
        assert len(cells) == total
        self.arm, self.stratum = np.array(cells).T
        shape, (endpoint,) = (BLOCK, total), trial.endpoints.values()
        counts, ends = np.cumsum([0, *trial.enrolment.patients]), np.cumsum([0, *trial.enrolment.months])
        self.entry = np.interp(rng.uniform(0, total, shape), counts, ends)

        def by_patient(control, treated):
            return np.array([value(control if a == self.control else treated, a, s) for a, s in cells])

        if isinstance(endpoint, Binary):
            self.responds = rng.random(shape) < by_patient(endpoint.control, endpoint.treated)
            self.counts_from = self.entry + endpoint.delay
            return
        self.responds, change = None, endpoint.effect_from
        event = rng.exponential(size=shape) * by_patient(endpoint.median, endpoint.median) / np.log(2)
        event = np.minimum(event, change) + np.maximum(event - change, 0) / by_patient(
            1, endpoint.hazard_ratio
        )
        lost = rng.exponential(-12 / np.log(1 - endpoint.dropout), shape)
        self.followed = np.minimum(event, lost)
        self.counts_from = np.where(event < lost, self.entry + event, np.inf)

    def of(self, name):
        """Which patients a hypothesis concerns."""
        own = self.trial.hypotheses[name]
        in_arms = np.isin(self.arm, [self.control, own.arm or list(self.trial.arms)[1]])
        return in_arms & np.isin(self.stratum, own.strata or self.stratum)

    def month_of(self, analysis):
        ((name, target),) = analysis.information.items()
        return np.sort(self.counts_from[:, self.of(name)], axis=1)[:, round(target) - 1]

    def test(self, name, month, is_stratified):
        """The information and the one-sided p-value of each trial."""
        chosen = self.of(name)
        strata = np.unique(self.stratum[chosen])
        groups = [chosen & (self.stratum == s) for s in strata] if is_stratified else [chosen]
        score = self.log_rank if self.responds is None else self.two_rates
        information, benefit, variance = np.sum([score(group, month[:, None]) for group in groups], axis=0)
        return information, stats.norm.sf(benefit / np.sqrt(variance))

    def log_rank(self, group, month):
        """The events, the treated arm's expected less observed events, and the variance of that."""
        longest_first = np.argsort(-np.minimum(self.followed[:, group], month - self.entry[:, group]), axis=1)
        event = np.take_along_axis(self.counts_from[:, group] <= month, longest_first, axis=1)
        treated = (self.arm[group] != self.control)[longest_first]
        at_risk = treated.cumsum(axis=1) / np.arange(1, group.sum() + 1)
        return [(event * x).sum(axis=1) for x in (1, at_risk - treated, at_risk * (1 - at_risk))]

    def two_rates(self, group, month):
        """The same for responses: the pooled test, or summed over strata, Cochran's."""
        known, treated = self.counts_from[:, group] <= month, self.arm[group] != self.control
        responses, n = known & self.responds[:, group], known.sum(axis=1)
        share, rate = known[:, treated].sum(axis=1) / n, responses.sum(axis=1) / n
        return (
            n,
            responses[:, treated].sum(axis=1) - n * share * rate,
            n * share * (1 - share) * rate * (1 - rate),
        )


def simulate(trial, is_stratified, n, rng):
    """The months by analysis, and the information and the p-values by look; each with a row for a trial."""
    blocks = []
    for _ in range(n // BLOCK):
        patients = Patients(trial, rng)
        months = [patients.month_of(analysis) for analysis in trial.analyses]
        looks = [patients.test(name, month, is_stratified) for name in trial.hypotheses for month in months]
        blocks.append([months, *zip(*looks, strict=True)])
    return [np.hstack(part).T for part in zip(*blocks, strict=True)]


def both_powers(trial, p_values):
    """By gmtp, and by the patients' p-values, for Holm's graph with the per-subset test."""
    names = list(trial.hypotheses)
    test = gmtp.SubsetParametric(trial.overlap()) if len(names) > 1 else gmtp.Bonferroni()
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(names), trial.looks(), test)
    return (
        gmtp.simulate_power(procedure, trial=trial, n=1_000_000, rng=1),
        gmtp.simulate_power(procedure, p_values=p_values.reshape(len(p_values), len(names), -1)),
    )


def without_effect(trial):
    endpoint = trial.endpoints["E"]
    if isinstance(endpoint, Binary):
        return trial.with_endpoints({"E": replace(endpoint, treated=endpoint.control)})
    return trial.with_endpoints({"E": replace(endpoint, hazard_ratio=1)})


def row(trial, is_stratified, n, rng):
    months, information, p_values = simulate(trial, is_stratified, n, rng)
    ours, theirs = both_powers(trial, p_values)
    worst = max(trial.hypotheses, key=lambda name: abs(ours.local[name] - theirs.local[name]))
    null = without_effect(trial)
    errors = both_powers(null, simulate(null, is_stratified, 2 * n, rng)[2])
    return [
        f"{sum(trial.enrolment.patients):.0f}",
        f"{abs(months.mean(axis=0) - trial.months).max():.2f}",
        f"{months[:, -1].std():.1f}",
        f"{abs(information.mean(axis=0) - np.ravel(list(trial.information.values()))).max():.1f}",
        f"{ours.local[worst]:.3f}, {theirs.local[worst]:.3f}",
        ", ".join(f"{error.at_least_one:.4f}" for error in errors),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-n", type=int, default=50_000, help="trials with the effect; twice as many have none"
    )
    n = parser.parse_args().n
    print("Months and information are the largest errors of a mean. Pairs are gmtp's, then the patients'.")
    print("Trial | patients | months | SD of the last month | information | power | familywise error")
    for seed, (name, (trial, is_stratified)) in enumerate(CASES.items()):
        print(name, *row(trial, is_stratified, n, np.random.default_rng(seed)), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
