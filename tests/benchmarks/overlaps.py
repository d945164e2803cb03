"""Each kind of overlap against patients at the edge of each null: python -m tests.benchmarks.overlaps

A case plans with its assumed effects, and draws patients for whom both null hypotheses just hold. Strata are
drawn at random, since randomising within them would only make a pooled test conservative.
"""

import argparse
import warnings
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import stats

import gmtp
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial
from tests.trial.twin import value

BLOCK = 500
HALVES, THIRDS = {"x": 0.5, "y": 0.5}, {"x": "1/3", "y": "1/3", "z": "1/3"}


@dataclass
class Case:
    trial: Trial
    #: The endpoint at the edge of both nulls.
    edge: Survival | Binary | Continuous
    is_warned_of: bool = False
    #: By stratum, what a continuous result has beyond what the trial states.
    means: dict = field(default_factory=dict)


def case(assumed, edge, pair, *, arms=(1, 1), strata=None, months=(16, 30), patients=600, **options):
    """``edge`` has the arguments that move the endpoint there, and ``pair`` those of two hypotheses."""
    hypotheses = {name: Hypothesis("E", **x) for name, x in zip(("H1", "H2"), pair, strict=True)}
    analyses = [x if isinstance(x, Analysis) else Analysis(month=x) for x in months]
    trial = Trial(
        arms=dict(zip(("control", "a", "b"), arms, strict=False)),
        strata=strata,
        enrolment=Enrolment(patients, 24),
        endpoints={"E": assumed},
        hypotheses=hypotheses,
        analyses=analyses,
    )
    return Case(trial, replace(assumed, **edge), **options)


def two_arms(first=None, second=None):
    return [{"arm": "a", "margin": first}, {"arm": "b", "margin": second}]


def nested(inner=None, outer=None):
    return [{"strata": ["x"], "margin": inner}, {"margin": outer}]


CROSSED = [{"strata": ["x", "y"]}, {"strata": ["y", "z"]}]
CROSSED_ARMS = [{"arm": "a", "strata": ["x"]}, {"arm": "b"}]
EQUAL, UNEQUAL = {"arms": (1, 1, 1)}, {"arms": (1, 2, 2), "patients": 1000}
WARNED, MEDIANS = {"is_warned_of": True}, {"x": 7, "y": 21}
RATES, SPREAD = {"x": 0.1, "y": 0.5}, {"x": 0.1, "y": 0.3, "z": 0.9}
CASES = {
    "Means: two arms, 2:1:3, one margin": case(
        Continuous(0.3, 1), {"difference": {"a": -0.3, "b": 0}}, two_arms(0.3), arms=(2, 1, 3)
    ),
    "Means: nested, unlike effects assumed": case(
        Continuous({"x": 1, "y": 0.2}, 1), {"difference": 0}, nested(), strata=HALVES
    ),
    "Means: nested, two margins": case(
        Continuous(0.3, 1), {"difference": {"x": 0, "y": -1}}, nested(None, 0.5), strata=HALVES, **WARNED
    ),
    "Means: two arms, effects that cancel": case(
        Continuous({"x": 1.5, "y": 0}, 1),
        {"difference": {"x": 0.75, "y": -0.75}},
        two_arms(),
        strata=HALVES,
        **EQUAL | WARNED,
    ),
    "Means: crossed populations, effects that cancel": case(
        Continuous({"x": 0, "y": 1.5, "z": 0}, 1),
        {"difference": {"x": -0.75, "y": 0.75, "z": -0.75}},
        CROSSED,
        strata=THIRDS,
    ),
    "Rates: two arms, 1:2:2": case(Binary(0.3, 0.5), {"treated": 0.3}, two_arms(), **UNEQUAL),
    "Rates: two arms, 1:2:2, margins 0.1 at 0.95": case(
        Binary(0.95, 0.95), {"treated": 0.85}, two_arms(0.1, 0.1), **UNEQUAL
    ),
    "Rates: two arms, one margin, lower is better": case(
        Binary(0.1, 0.1, lower_is_better=True), {"treated": {"a": 0.25, "b": 0.1}}, two_arms(0.15), **UNEQUAL
    ),
    "Rates: two arms, margins 0.1 at 0.25": case(
        Binary(0.25, 0.25), {"treated": 0.15}, two_arms(0.1, 0.1), **EQUAL
    ),
    "Rates: nested, one margin for both": case(
        Binary(0.9, 0.9), {"treated": 0.8}, nested(0.1, 0.1), strata=HALVES
    ),
    "Rates: nested, two margins": case(
        Binary(0.9, 0.9), {"treated": {"x": 0.9, "y": 0.7}}, nested(None, 0.1), strata=HALVES, **WARNED
    ),
    "Rates: nested, unlike control rates": case(
        Binary(RATES, 0.6), {"treated": RATES}, nested(), strata=HALVES, **WARNED
    ),
    "Rates: crossed populations, unlike control rates": case(
        Binary(SPREAD, 0.6), {"treated": SPREAD}, CROSSED, strata=THIRDS, **WARNED
    ),
    "Survival: two arms, 2:1:3": case(Survival(12, 0.7), {"hazard_ratio": 1}, two_arms(), arms=(2, 1, 3)),
    "Survival: two arms, margins 1.3, few events": case(
        Survival(60, 1), {"hazard_ratio": 1.3}, two_arms(1.3, 1.3), **UNEQUAL
    ),
    "Survival: two arms, margins 2, nearly all events": case(
        Survival(3, 1), {"hazard_ratio": 2}, two_arms(2, 2), **EQUAL
    ),
    "Survival: two arms, one margin of 3, nearly all events": case(
        Survival(2, 1), {"hazard_ratio": {"a": 3, "b": 1}}, two_arms(3), **EQUAL
    ),
    "Survival: two arms, effects that cancel": case(
        Survival(12, {"x": 0.62, "y": 0.85}),
        {"hazard_ratio": {"x": 0.85, "y": 1.17}},
        two_arms(),
        strata=HALVES,
        **EQUAL,
    ),
    "Survival: two arms, one margin, set off by events": case(
        Survival(6, {"a": 1, "b": 0.5}),
        {"hazard_ratio": {"a": 2, "b": 1}},
        two_arms(2),
        months=[Analysis({"H2": 200}), Analysis({"H2": 340})],
        **EQUAL,
    ),
    "Survival: two arms, unlike medians, unstratified": case(
        Survival(MEDIANS, 0.7), {"hazard_ratio": 1}, two_arms(), strata=HALVES, **EQUAL
    ),
    "Survival: nested, unlike medians, stratified": case(
        Survival(MEDIANS, {"x": 0.6, "y": 0.9}, stratified=True), {"hazard_ratio": 1}, nested(), strata=HALVES
    ),
    "Survival: nested, unlike medians, unstratified": case(
        Survival(MEDIANS, 0.7), {"hazard_ratio": 1}, nested(), strata=HALVES, **WARNED
    ),
    "Survival: nested, in two arms": case(
        Survival(MEDIANS, 0.7, stratified=True), {"hazard_ratio": 1}, CROSSED_ARMS, strata=HALVES, **EQUAL
    ),
    "Survival: nested, 1:2, two margins": case(
        Survival(60, 1, stratified=True),
        {"hazard_ratio": {"x": 1.5, "y": 0.51}},
        nested(1.5, None),
        arms=(1, 2),
        strata=HALVES,
        patients=1200,
        **WARNED,
    ),
    "Survival: crossed populations, effects that cancel": case(
        Survival(12, {"x": 0.9, "y": 0.5, "z": 0.9}, stratified=True),
        {"hazard_ratio": {"x": 1.33, "y": 0.74, "z": 1.33}},
        CROSSED,
        strata=THIRDS,
    ),
}
#: A trial has one `sd` for all its populations, so it cannot state this case, and nothing can warn of it.
UNSTATED = {
    "Means: nested, control means 1 SD apart": case(
        Continuous(0.3, 1), {"difference": 0}, nested(), strata=HALVES, means={"y": 1}
    )
}


class Patients:
    """A block of trials, with a row for each, at the edge of both nulls."""

    def __init__(self, case, rng):
        trial, edge = self.trial, self.edge = case.trial, case.edge
        strata, total = trial.strata or {"all": 1}, trial.enrolment.patients
        sizes = [total * x // sum(trial.arms.values()) for x in trial.arms.values()]
        shape, arm = (BLOCK, total), np.repeat(np.arange(len(sizes)), sizes)
        self.arm, self.strata = np.array(list(trial.arms))[arm], list(strata)
        self.stratum = rng.choice(len(strata), shape, p=list(strata.values()))
        self.entry = self.counts_from = rng.uniform(0, trial.enrolment.months, shape)

        def by_patient(control, treated):
            table = [
                [value(control if a == "control" else treated, a, s) for s in strata] for a in trial.arms
            ]
            return np.array(table)[arm, self.stratum]

        if isinstance(edge, Continuous):
            means = np.array([case.means.get(s, 0) for s in strata])[self.stratum]
            self.result = rng.normal(means + by_patient(0, edge.difference), edge.sd)
        elif isinstance(edge, Binary):
            self.result = rng.random(shape) < by_patient(edge.control, edge.treated)
        else:
            hazard = np.log(2) / by_patient(edge.median, edge.median) * by_patient(1, edge.hazard_ratio)
            self.result = rng.exponential(1 / hazard)
            self.counts_from = self.entry + self.result

    def of(self, hypothesis):
        strata = [self.strata.index(s) for s in hypothesis.strata or self.strata]
        return np.isin(self.stratum, strata) & np.isin(self.arm, ["control", hypothesis.arm or "a"])

    def month_of(self, analysis):
        if analysis.month:
            return analysis.month
        ((name, target),) = analysis.information.items()
        times = np.where(self.of(self.trial.hypotheses[name]), self.counts_from, np.inf)
        return np.sort(times, axis=1)[:, [target - 1]]

    def z(self, hypothesis, month):
        chosen = self.of(hypothesis) & (self.entry <= month)
        if isinstance(self.edge, Survival):
            return self.log_rank(chosen, month, hypothesis.margin or 1)
        groups = np.array([chosen & (self.arm != "control"), chosen & (self.arm == "control")])
        n = groups.sum(axis=2)
        means = (groups * self.result).sum(axis=2) / n
        sign = -1 if self.edge.lower_is_better else 1
        edge = -sign * (hypothesis.margin or 0)
        if isinstance(self.edge, Binary):
            rates = restricted_rates(means, n, edge)
            variances = rates * (1 - rates)
        else:
            variances = ((groups * self.result**2).sum(axis=2) - n * means**2) / (n - 1)
        return sign * (means[0] - means[1] - edge) / np.sqrt((variances / n).sum(axis=0))

    def log_rank(self, chosen, month, margin):
        """The score test of Cox's model at the margin. At a margin of 1 it is the log-rank test."""
        longest_first = np.argsort(-np.minimum(self.result, month - self.entry), axis=1)
        chosen, event, stratum = (
            np.take_along_axis(x, longest_first, axis=1)
            for x in (chosen, self.counts_from <= month, self.stratum)
        )
        treated, score, variance = (self.arm != "control")[longest_first], 0, 0
        groups = (
            [chosen & (stratum == s) for s in range(len(self.strata))] if self.edge.stratified else [chosen]
        )
        for group in groups:
            at_risk = margin * (group & treated).cumsum(axis=1)
            p = at_risk / np.maximum(at_risk + (group & ~treated).cumsum(axis=1), 1)
            score += (group * event * (p - treated)).sum(axis=1)
            variance += (group * event * p * (1 - p)).sum(axis=1)
        return score / np.sqrt(variance)


def restricted_rates(observed, n, difference):
    """The most likely treated and control rates with this difference, by bisection on the score."""
    low, high = np.full(n.shape[1], max(0.0, -difference)), np.full(n.shape[1], min(1.0, 1 - difference))
    for _ in range(30):
        middle = (low + high) / 2
        rates = np.array([middle + difference, middle])
        is_too_low = (n * (observed - rates) / (rates * (1 - rates))).sum(axis=0) > 0
        low, high = np.where(is_too_low, middle, low), np.where(is_too_low, high, middle)
    return rates


def simulate(case, n, rng):
    """The statistics, as trials by hypotheses by analyses."""
    blocks = []
    for _ in range(n // BLOCK):
        patients = Patients(case, rng)
        months = [patients.month_of(analysis) for analysis in case.trial.analyses]
        blocks.append([[patients.z(x, month) for month in months] for x in case.trial.hypotheses.values()])
    return np.moveaxis(np.concatenate(blocks, axis=2), 2, 0)


def stated(case):
    """The looks that the edge gives, the overlap that a test would use for them, and whether it warned.

    Two populations share what is observed. Two arms in one population keep their planned correlation.
    """
    at_edge = case.trial.with_endpoints({"E": case.edge})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        counts = np.array(case.trial.overlap().counts["H1", "H2"])
        warnings.simplefilter("ignore")
        observed = at_edge.overlap().counts["H1", "H2"]
    planned, information = (np.array(list(x.information.values())) for x in (case.trial, at_edge))
    if len({x.strata for x in case.trial.hypotheses.values()}) == 1:
        observed = counts * np.sqrt((information / planned).prod(axis=0))
    return information, np.array(observed), bool(caught)


def correlations(information, counts, z):
    """The looks of one hypothesis by those of the other: as stated, and among the patients."""
    shared = counts[np.minimum.outer([0, 1], [0, 1])]
    return shared / np.sqrt(np.outer(*information)), np.corrcoef(z.reshape(-1, 4).T)[:2, 2:]


def row(case, n, rng):
    z, (information, counts, is_warned_of) = simulate(case, n, rng), stated(case)
    ours, theirs = correlations(information, counts, z)
    test = gmtp.SubsetParametric(gmtp.Overlap({("H1", "H2"): counts}))
    looks = [gmtp.Looks(x) for x in information]
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks, test)
    # By its rank among the trials each p-value is exact, which leaves only the error from the overlap.
    exact = (stats.rankdata(-z, axis=0) - 0.5) / len(z)
    errors = [gmtp.simulate_power(procedure, p_values=p).at_least_one for p in (exact, stats.norm.sf(z))]
    figures = [f"{x:.3f}" for x in (ours[1, 1], theirs[1, 1], (ours - theirs).max())]
    return [*figures, *(f"{error:.4f}" for error in errors), "yes" if is_warned_of else "no"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=100_000, help="trials for each case")
    n = parser.parse_args().n
    print("Pair | gmtp | patients | largest excess of any two looks | error by ranks | error | warning")
    for seed, (name, case) in enumerate((CASES | UNSTATED).items()):
        print(name, *row(case, n, np.random.default_rng(seed)), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
