"""Trials drawn patient by patient, and the tests of their data.

Only the stated assumptions are read from a `Trial`. Nothing that gmtp computes from them is used.
"""

import numpy as np

from gmtp.trial import Binary, Continuous, Counts, Survival
from tests.trial.twin import value

BLOCK = 250


class Patients:
    """A block of trials by patients. Randomisation is stratified, so each arm has its share of a stratum.

    A subclass draws the outcomes. It sets ``counts_from``, the month from which each patient adds to the
    information, and ``longest``, the months after which any patient's result is in.
    """

    def __init__(self, trial, rng):
        self.trial, self.control = trial, next(iter(trial.arms))
        (self.endpoint,) = trial.endpoints.values()
        total, strata = round(np.sum(trial.enrolment.patients)), trial.strata or {"all": 1}
        self.cells = [
            (arm, stratum)
            for arm, allocation in trial.arms.items()
            for stratum, share in strata.items()
            for _ in range(round(total * share * allocation / sum(trial.arms.values())))
        ]
        assert len(self.cells) == total
        self.arm, self.stratum = np.array(self.cells).T
        counts, ends = (np.append(0, x).cumsum() for x in (trial.enrolment.patients, trial.enrolment.months))
        self.entry = np.interp(rng.uniform(0, total, (BLOCK, total)), counts, ends)
        self.draw(rng)

    def by_patient(self, control, treated):
        return np.array([value(control if a == self.control else treated, a, s) for a, s in self.cells])

    def sides(self, name):
        """Which patients a hypothesis concerns, and which of them are on its treated side."""
        hypothesis = self.trial.hypotheses[name]
        treated = np.isin(self.arm, hypothesis.arm or list(self.trial.arms)[1])
        in_arms = treated | (self.arm == (hypothesis.against or self.control))
        return in_arms & np.isin(self.stratum, hypothesis.strata or self.stratum), treated

    def month_of(self, analysis):
        """For an analysis with one condition, or none."""
        if analysis.information:
            ((name, target),) = analysis.information.items()
            return self.month_with(name, target)
        if analysis.fraction:
            # A protocol fixes the number in advance. Here it comes from the mean of this block's trials.
            ((name, fraction),) = analysis.fraction.items()
            last = self.month_of(self.trial.analyses[-1])
            final = (self.counts_from[:, self.sides(name)[0]] <= last[:, None]).sum(axis=1)
            return self.month_with(name, fraction * final.mean())
        if analysis.patients:
            return np.sort(self.entry, axis=1)[:, round(analysis.patients) - 1] + analysis.follow_up
        return self.entry.max(axis=1) + (self.longest if analysis.follow_up is None else analysis.follow_up)

    def month_with(self, name, information):
        """A trial that falls short of the target is analysed once all its results are in."""
        month = np.sort(self.counts_from[:, self.sides(name)[0]], axis=1)[:, round(information) - 1]
        month = np.minimum(month, self.entry.max(axis=1) + self.longest)
        assert np.isfinite(month).all(), "A trial never ends."
        return month

    def test(self, name, month, is_stratified):
        """The information and the z statistic of each trial."""
        (chosen, treated), margin = self.sides(name), self.trial.hypotheses[name].margin
        strata = np.unique(self.stratum[chosen])
        groups = [chosen & (self.stratum == s) for s in strata] if is_stratified else [chosen]
        scores = [self.score(group, treated[group], month[:, None], margin) for group in groups]
        information, benefit, variance = np.sum(scores, axis=0)
        return information, benefit / np.sqrt(variance)


class EventTimes(Patients):
    def draw(self, rng):
        endpoint, shape = self.endpoint, self.entry.shape
        # The event comes once the patient's hazard has added up to an exponential draw.
        left, event = rng.exponential(size=shape), np.full(shape, np.inf)
        for start, end, hazard in self.periods():
            with np.errstate(divide="ignore", invalid="ignore"):  # A plateau has no hazard, and no end.
                time = start + left / hazard
                event = np.where(np.isinf(event) & (time < end), time, event)
                left = left - hazard * (end - start)
        stays = 1 - self.by_patient(endpoint.dropout, endpoint.dropout)
        self.longest = endpoint.follow_up or np.inf
        with np.errstate(divide="ignore"):
            lost = np.minimum(rng.exponential(size=shape) * 12 / np.log(1 / stays), self.longest)
        self.followed = np.minimum(event, lost)
        self.counts_from = np.where(event < lost, self.entry + event, np.inf)

    def periods(self):
        """The start and the end of each, in months since randomisation, and each patient's hazard in it."""
        endpoint = self.endpoint
        edges = [endpoint.effect_from, *endpoint.changes, np.inf]
        medians = self.by_period(endpoint.median, endpoint.median)
        ratios = self.by_period(1, endpoint.hazard_ratio)
        yield 0, endpoint.effect_from, np.log(2) / medians[0]
        yield from zip(edges[:-1], edges[1:], np.log(2) / medians * ratios, strict=True)

    def by_period(self, control, treated):
        """Periods by patients. One number holds for all periods."""
        ones = np.ones(len(self.endpoint.changes) + 1)
        return np.array(
            [ones * value(control if a == self.control else treated, a, s) for a, s in self.cells]
        ).T

    def score(self, group, treated, month, margin):
        """The events, the log-rank score at the margin, and its variance."""
        longest_first = np.argsort(-np.minimum(self.followed[:, group], month - self.entry[:, group]), axis=1)
        event = np.take_along_axis(self.counts_from[:, group] <= month, longest_first, axis=1)
        treated = treated[longest_first]
        treated_hazard = (margin or 1) * treated.cumsum(axis=1)
        expected = treated_hazard / (treated_hazard + (~treated).cumsum(axis=1))
        benefit = treated - expected if self.endpoint.event_is_good else expected - treated
        return [(event * x).sum(axis=1) for x in (1, benefit, expected * (1 - expected))]


class Results(Patients):
    """Patients with one ``result`` each, which is known a fixed time after randomisation."""

    def known_after(self, months):
        self.longest, self.counts_from = months, self.entry + months

    def summaries(self, group, treated, month):
        """The patients with a result, their mean and their sum of squares; each with the comparator first."""
        known, result = self.counts_from[:, group] <= month, self.result[:, group]
        n, total, squares = (
            np.array([x[:, side].sum(axis=1) for side in (~treated, treated)])
            for x in (known, known * result, known * result**2)
        )
        return n, total / n, squares - total**2 / n


class Responses(Results):
    def draw(self, rng):
        assert not self.endpoint.missing
        rate = self.by_patient(self.endpoint.control, self.endpoint.treated)
        self.result = 1.0 * (rng.random(self.entry.shape) < rate)
        self.known_after(self.endpoint.delay)

    def score(self, group, treated, month, margin):
        """The pooled test of two rates, or summed over strata, Cochran's."""
        assert margin is None and not self.endpoint.lower_is_better
        n, rates, _ = self.summaries(group, treated, month)
        weight, pooled = 1 / (1 / n).sum(axis=0), (n * rates).sum(axis=0) / n.sum(axis=0)
        return n.sum(axis=0), weight * (rates[1] - rates[0]), weight * pooled * (1 - pooled)


class Measurements(Results):
    def draw(self, rng):
        assert not self.endpoint.missing
        mean = self.by_patient(0, self.endpoint.difference)
        self.result = rng.normal(mean, self.endpoint.sd, self.entry.shape)
        self.known_after(self.endpoint.delay)

    def score(self, group, treated, month, margin):
        """The z test of two means, with their pooled variance."""
        assert not self.endpoint.lower_is_better
        n, means, squares = self.summaries(group, treated, month)
        variance = squares.sum(axis=0) / (n.sum(axis=0) - 2)
        return n.sum(axis=0), means[1] - means[0] + (margin or 0), variance * (1 / n).sum(axis=0)


class EventCounts(Results):
    def draw(self, rng):
        endpoint = self.endpoint
        rate = self.by_patient(endpoint.rate, endpoint.rate) * self.by_patient(1, endpoint.rate_ratio)
        frailty = rng.gamma(1 / endpoint.dispersion, endpoint.dispersion, self.entry.shape)
        self.result = rng.poisson(frailty * rate * endpoint.exposure / 12)
        self.known_after(endpoint.exposure)

    def score(self, group, treated, month, margin):
        """The Wald test of the log rate ratio. The dispersion is estimated by moments, from both arms."""
        n, means, squares = self.summaries(group, treated, month)
        excess = (squares - (n - 1) * means).sum(axis=0) / ((n - 1) * means**2).sum(axis=0)
        variance = ((1 / means + np.maximum(excess, 0)) / n).sum(axis=0)
        return n.sum(axis=0), np.log((margin or 1) * means[0] / means[1]), variance


KINDS = {Survival: EventTimes, Binary: Responses, Continuous: Measurements, Counts: EventCounts}


def simulate(trial, n, rng, *, is_stratified=True):
    """The months, as trials by analyses. Then the information and z, as trials by hypotheses by analyses."""
    (endpoint,) = trial.endpoints.values()
    months, looks = [], []
    for _ in range(n // BLOCK):
        patients = KINDS[type(endpoint)](trial, rng)
        months.append([patients.month_of(analysis) for analysis in trial.analyses])
        looks.append([[patients.test(h, x, is_stratified) for x in months[-1]] for h in trial.hypotheses])
    information, z = np.concatenate(looks, axis=-1).transpose(2, 3, 0, 1)
    return np.hstack(months).T, information, z
