"""A slow, plain version of the mathematics of a trial, and random trials to try it on.

It reads the fields of the parts that users write, and shares no code with the package.
"""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import integrate, optimize

from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival

#: No analysis of a random trial falls later than this month.
HORIZON = 400


@dataclass
class Twin:
    """Takes the arguments of `Trial`."""

    arms: dict
    enrolment: Enrolment
    endpoints: dict
    hypotheses: dict
    strata: dict | None = None
    analyses: list | None = None
    correlation: dict | None = None

    def __post_init__(self):
        self.control = next(iter(self.arms))
        self.shares = self.strata or {"all": 1}
        self.ends = np.cumsum([0, *np.atleast_1d(self.enrolment.months)])
        self.totals = np.cumsum([0, *np.atleast_1d(self.enrolment.patients)])

    def enrolled(self, month):
        return float(np.interp(month, self.ends, self.totals))

    def share(self, arm, stratum):
        return self.arms[arm] / sum(self.arms.values()) * self.shares[stratum]

    def parts(self, name):
        """The endpoint, the treated arm and the strata of a hypothesis."""
        own = self.hypotheses[name]
        return self.endpoints[own.endpoint], own.arm or list(self.arms)[1], own.strata or list(self.shares)

    def allocation(self, name):
        return self.arms[self.parts(name)[1]] / self.arms[self.control]

    def events(self, endpoint, arm, stratum, month, since=0):
        """The density of an observed event, integrated against the patients who were followed that long."""
        hazard, change = math.log(2) / value(endpoint.median, arm, stratum), endpoint.effect_from
        later = hazard if arm == self.control else hazard * value(endpoint.hazard_ratio, arm, stratum)

        def integrand(t):
            alive = math.exp(-hazard * min(t, change) - later * max(t - change, 0))
            stayed = (1 - endpoint.dropout) ** (t / 12)
            return (hazard if t < change else later) * alive * stayed * self.enrolled(month - t)

        kinks = sorted({t for t in (since, change, *(month - self.ends)) if since <= t <= month})
        pieces = (integrate.quad(integrand, a, b, epsrel=1e-11)[0] for a, b in itertools.pairwise(kinks))
        return self.share(arm, stratum) * sum(pieces)

    def count(self, endpoint, arm, stratum, month):
        if isinstance(endpoint, Survival):
            return self.events(endpoint, arm, stratum, month)
        return self.share(arm, stratum) * self.enrolled(month - endpoint.delay) * (1 - endpoint.missing)

    def by_stratum(self, name, month):
        endpoint, arm, strata = self.parts(name)
        return {s: sum(self.count(endpoint, a, s, month) for a in (self.control, arm)) for s in strata}

    def information(self, name, month):
        return sum(self.by_stratum(name, month).values())

    def month_of(self, name, target):
        if self.information(name, HORIZON) < target:
            return math.inf
        return optimize.brentq(lambda month: self.information(name, month) - target, 0, HORIZON, xtol=1e-10)

    def months(self):
        found = []
        for k, analysis in enumerate(self.analyses or [Analysis()], start=1):
            waits = [self.month_of(name, target) for name, target in (analysis.information or {}).items()]
            if analysis.month is not None:
                waits.append(analysis.month)
            if analysis.gap is not None:
                waits.append(found[-1] + analysis.gap)
            if not waits:
                tested = [name for name in self.hypotheses if k in self.looks(name)]
                waits = [self.ends[-1] + self.parts(name)[0].delay for name in tested]
            found.append(min(max(waits), analysis.latest or math.inf))
        return found

    def looks(self, name):
        """The analyses of a hypothesis, from 1."""
        return self.hypotheses[name].analyses or range(1, len(self.analyses or [None]) + 1)

    def pooled(self, name, values):
        _, arm, strata = self.parts(name)
        return np.average([value(values, arm, s) for s in strata], weights=[self.shares[s] for s in strata])

    def true_effect(self, name, month):
        """The averaged hazard ratio, or treated less control."""
        endpoint, arm, strata = self.parts(name)
        if isinstance(endpoint, Continuous):
            return self.pooled(name, endpoint.difference)
        if isinstance(endpoint, Binary):
            return self.pooled(name, endpoint.treated) - self.pooled(name, endpoint.control)
        total = sum(
            math.log(value(endpoint.hazard_ratio, arm, s))
            * self.events(endpoint, a, s, month, since=endpoint.effect_from)
            for s in strata
            for a in (self.control, arm)
        )
        return math.exp(total / self.information(name, month))

    def z(self, name, month, effect):
        """The statistic if this effect is observed, and for rates the control shows its assumed rate."""
        endpoint, margin = self.parts(name)[0], self.hypotheses[name].margin
        n, r = self.information(name, month), self.allocation(name)
        if isinstance(endpoint, Survival):
            return math.log((margin or 1) / effect) * math.sqrt(n * r) / (1 + r)
        sign = -1 if endpoint.lower_is_better else 1
        benefit, sizes = sign * effect + (margin or 0), np.array([r, 1]) * n / (1 + r)
        if isinstance(endpoint, Continuous):
            return benefit / (endpoint.sd * math.sqrt(sum(1 / sizes)))
        control = self.pooled(name, endpoint.control)
        null = farrington_manning(control + effect, control, 1 / r, -sign * (margin or 0))
        return benefit / math.sqrt(sum(null * (1 - null) / sizes))

    def mean(self, name, month):
        return self.z(name, month, self.true_effect(name, month))

    def spread(self, name):
        """The standard deviation of z. It is not 1 for rates, whose variance is taken under the null."""
        endpoint, margin, r = self.parts(name)[0], self.hypotheses[name].margin or 0, self.allocation(name)
        if not isinstance(endpoint, Binary):
            return 1
        true = np.array([self.pooled(name, endpoint.treated), self.pooled(name, endpoint.control)])
        null = farrington_manning(*true, 1 / r, margin if endpoint.lower_is_better else -margin)
        return math.sqrt(sum(true * (1 - true) / [r, 1]) / sum(null * (1 - null) / [r, 1]))

    def variance_ratio(self, name, months):
        """A treated patient's variance over a control's: at the edge of the null if the months are given."""
        endpoint, margin, r = self.parts(name)[0], self.hypotheses[name].margin, self.allocation(name)
        if isinstance(endpoint, Binary):
            control, treated = self.pooled(name, endpoint.control), self.pooled(name, endpoint.treated)
            if months:
                treated = control + (margin or 0) * (1 if endpoint.lower_is_better else -1)
            return treated * (1 - treated) / (control * (1 - control))
        if isinstance(endpoint, Continuous) or not (margin and months):
            return 1
        month = months[self.looks(name)[-1] - 1]

        def over_control_events(weight):
            def integrand(t, hazard):
                at_risk = math.exp(-hazard * t), r * math.exp(-margin * hazard * t)
                followed = (1 - endpoint.dropout) ** (t / 12) * self.enrolled(month - t)
                return weight(*at_risk) * hazard * at_risk[0] * followed

            hazards = {s: math.log(2) / value(endpoint.median, None, s) for s in self.parts(name)[2]}
            kinks = [t for t in month - self.ends if 0 < t < month]
            return sum(
                self.shares[s] * integrate.quad(integrand, 0, month, (x,), points=kinks)[0]
                for s, x in hazards.items()
            )

        p = over_control_events(lambda a, b: margin * b / (a + margin * b)) / over_control_events(
            lambda *_: 1
        )
        return max(1, r * (1 - p) / p)

    def through_arms(self, first, second, months=None):
        """The covariance of two differences, over their standard deviations. An arm has one variance."""
        if len({self.parts(name)[1] for name in self.hypotheses}) == 1:
            return 1
        a, b = (self.loadings(name, months) for name in (first, second))
        return a @ b / math.sqrt((a @ a) * (b @ b))

    def loadings(self, name, months):
        endpoint, treated, _ = self.parts(name)
        alike = [h for h in self.hypotheses if self.parts(h)[0] is endpoint and self.parts(h)[1] == treated]
        ratio = max(self.variance_ratio(h, months) for h in alike)
        contrast = [math.sqrt(ratio) * (arm == treated) - (arm == self.control) for arm in self.arms]
        return np.array(contrast) / np.sqrt(list(self.arms.values()))

    def overlap(self, first, second, month, months=None):
        a, b = self.by_stratum(first, month), self.by_stratum(second, month)
        return self.through_arms(first, second, months) * sum(math.sqrt(a[s] * b[s]) for s in a if s in b)


def value(given, arm, stratum):
    """The number for this arm and stratum."""
    if isinstance(given, Mapping) and arm in given:
        given = given[arm]
    return given[stratum] if isinstance(given, Mapping) else given


def farrington_manning(first, second, ratio, difference):
    """The most likely rates with this difference, by the cubic of Farrington and Manning (1990).

    ``ratio`` is the size of the second group over that of the first.
    """
    a = 1 + ratio
    b = -(1 + ratio + first + ratio * second + difference * (ratio + 2))
    c = difference**2 + difference * (2 * first + ratio + 1) + first + ratio * second
    d = -first * difference * (1 + difference)
    rate = np.sort(np.roots([a, b, c, d]).real)[1]
    return np.array([rate, rate - difference])


def random_trial(seed):
    """The arguments of a valid `Trial`. Every fourth has no survival endpoint."""
    rng = np.random.default_rng(seed)
    arms = {f"arm {i}": pick(rng, [1, 1, 2, 3, 1.5]) for i in range(rng.integers(2, 5))}
    shares = rng.dirichlet([6] * rng.integers(1, 4))
    strata = {f"stratum {i}": float(x) for i, x in enumerate(shares)} if len(shares) > 1 else None
    patients = [rng.integers(200, 400), pick(rng, [0, 150]), rng.integers(600, 1500)]
    enrolment = Enrolment(patients, rng.uniform([3, 1, 12], [6, 3, 18]).tolist())
    if rng.random() < 0.25:
        enrolment = Enrolment(sum(patients), rng.uniform(18, 30))
    kinds = [Binary, Continuous] if seed % 4 == 0 else [Survival, Binary, pick(rng, [Survival, Continuous])]
    endpoints = {f"E{i}": random_endpoint(rng, kind, list(arms)[1:], strata) for i, kind in enumerate(kinds)}
    hypotheses = {
        f"H{i}": random_hypothesis(rng, name, endpoints[name], list(arms)[1:], strata)
        for i, name in enumerate(["E0", "E0", "E1", *rng.choice(list(endpoints), 2).tolist()])
    }
    correlation = {pair: rng.uniform(-0.3, 0.6) for pair in itertools.combinations(endpoints, 2)}
    twin = Twin(arms, enrolment, endpoints, hypotheses, strata, correlation=correlation)
    if Survival in kinds:
        twin.analyses = random_analyses(rng, twin)
        twin.hypotheses = random_looks(rng, twin)
    elif seed % 8 == 0:
        twin.analyses = [Analysis({"H0": twin.information("H0", 16)}), Analysis()]
    return {key: getattr(twin, key) for key in Twin.__dataclass_fields__}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_endpoint(rng, kind, arms, strata):
    def by_stratum(low, high):
        if strata and rng.random() < 0.6:
            return {s: rng.uniform(low, high) for s in strata}
        return rng.uniform(low, high)

    def by_arm(low, high):
        return {arm: by_stratum(low, high) for arm in arms} if rng.random() < 0.6 else by_stratum(low, high)

    if kind is Survival:
        options = {"dropout": pick(rng, [0, 0.03, 0.2]), "effect_from": pick(rng, [0, 0, 2.5, 7])}
        return Survival(by_stratum(8, 30), by_arm(0.5, 1.1), **options)
    options = {
        "delay": pick(rng, [0, 1.5, 6]),
        "missing": pick(rng, [0, 0.15]),
        "lower_is_better": pick(rng, [False, True]),
    }
    if kind is Binary:
        return Binary(by_stratum(0.3, 0.6), by_arm(0.25, 0.7), **options)
    return Continuous(by_arm(-0.6, 0.6), sd=rng.uniform(1, 3), **options)


def random_hypothesis(rng, name, endpoint, arms, strata):
    population = [s for s in strata or () if rng.random() < 0.6]
    margin = {Survival: 1.25, Binary: 0.08, Continuous: 0.3}[type(endpoint)] if rng.random() < 0.35 else None
    return Hypothesis(name, arm=pick(rng, arms), strata=population or None, margin=margin)


def random_analyses(rng, twin):
    """Three analyses near the months 16, 28 and 44, each with some of all kinds of condition."""
    analyses = []
    for k, month in enumerate([16, 28, 44]):
        names = ["H0", "H1", "H2"] if k == 0 else ["H0", "H1"]
        targets = {h: twin.information(h, month + rng.uniform(-3, 0)) for h in names if rng.random() < 0.5}
        conditions = {"month": month - rng.uniform(0, 3)} if not targets or rng.random() < 0.4 else {}
        if k and rng.random() < 0.5:
            conditions["gap"] = rng.uniform(10, 17)
        if rng.random() < 0.25:
            conditions["latest"] = month
            targets["H0"] = pick(rng, [twin.information("H0", month + 2), twin.totals[-1]])
        analyses.append(Analysis(targets or None, **conditions))
    return analyses


def random_looks(rng, twin):
    """The first hypothesis at every analysis, and the others at some that bring them new information."""
    months, found = twin.months(), dict(twin.hypotheses)
    for name in list(found)[1:]:
        counts = [0, *(twin.information(name, month) for month in months)]
        new = [k for k in (1, 2, 3) if counts[k] > 1.02 * counts[k - 1]]
        found[name] = replace(found[name], analyses=[k for k in new if rng.random() < 0.75] or new)
    return found
