"""An illustrative trial with an endpoint of each kind, and the true values that its plan prints."""

import math

import numpy as np
from scipy import integrate, optimize, stats

from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival
from tests.readback.sequential_twin import SequentialTwin
from tests.readback.simulated import OWN_TRIALS, Simulated, mean_of
from tests.readback.twins import DESIGNS, NAMES
from tests.trial.twin import Twin, value

PARTS = {
    "arms": {"placebo": 2, "low": 1, "high": 3},
    "strata": {"young": 0.4, "old": 0.6},
    "enrolment": Enrolment([150, 1050], [5, 25]),
    "endpoints": {
        "relapse": Survival(
            {"young": 14, "old": 11}, {"low": 0.9, "high": 0.68}, dropout=0.04, effect_from=1.5
        ),
        "waking": Continuous(
            {"low": -0.1, "high": -0.2}, sd=1.6, delay=3, missing=0.12, lower_is_better=True
        ),
        "response": Binary(0.35, {"low": 0.39, "high": 0.44}, delay=2),
    },
    "hypotheses": {
        "Pain": Hypothesis("relapse", arm="high", strata=["old"]),
        "Sleep": Hypothesis("waking", arm="low", margin=0.3),
        "Mood": Hypothesis("response", arm="high"),
    },
    "analyses": [Analysis({"Pain": 170}, month=18), Analysis({"Pain": 380}, gap=9, latest=50)],
}
ARMS, ENDPOINTS, HYPOTHESES, ANALYSES = (
    PARTS[key] for key in ("arms", "endpoints", "hypotheses", "analyses")
)
PATIENTS = sum(PARTS["enrolment"].patients)


class TrialTwin(SequentialTwin):
    """It writes its own design file, whose looks have the information that the slow twin of a trial finds."""

    def __init__(self, folder, p, *, is_for_benefit=False):
        self.trial = Twin(**PARTS)
        self.months = self.trial.months()
        text = (DESIGNS / "sequential_bonferroni.toml").read_text(encoding="utf-8")
        for name, old in zip(NAMES, ("[120, 300]", "[100, 200]", "[90, 150]"), strict=True):
            text = text.replace(old, str([round(self.trial.information(name, t), 8) for t in self.months]))
        if is_for_benefit:
            text = text.replace(
                "format = 2\nalpha = 0.025", 'format = 3\nalpha = 0.05\ntwo_sided = "benefit"'
            )
            text = text.replace('"pocock"', '"pocock", futility = [0.4]')
        (folder / "trial.toml").write_text(text, encoding="utf-8")
        super().__init__(folder / "trial", p)

    def endpoint_of(self, at):
        return HYPOTHESES[at.name].endpoint

    def arm_of(self, at):
        return HYPOTHESES[at.name].arm

    def population(self, at):
        return " and ".join(HYPOTHESES[at.name].strata or ["all patients"])

    def null_hypothesis(self, at):
        """No benefit: as many relapses, at least the margin more waking, and no more responses."""
        return {
            "Pain": ["hazard ratio ≥ #", 1],
            "Sleep": ["difference in means ≥ # (non-inferiority)", 0.3],
            "Mood": ["difference in rates ≤ #", 0],
        }[at.name]

    def unit(self, at):
        return "events" if isinstance(self.trial.parts(at.name)[0], Survival) else "patients"

    def events(self, at):
        return self.information(at) if self.unit(at) == "events" else None

    def results(self, at):
        return self.information(at) if self.unit(at) == "patients" else None

    def expected_month(self, at):
        return self.months[at.analysis - 1]

    def patients_enrolled(self, at):
        return self.trial.enrolled(self.expected_month(at))

    def awaited(self, at):
        return ANALYSES[at.analysis - 1].information[at.name]

    def earliest(self, at):
        return ANALYSES[at.analysis - 1].month

    def latest(self, at):
        return ANALYSES[at.analysis - 1].latest

    def gap(self, at):
        return ANALYSES[at.analysis - 1].gap

    def previous(self, at):
        return at.analysis - 1

    def stage(self, at):
        return "final" if at.analysis == len(ANALYSES) else "interim"

    def effect_at_boundary(self, at, low, high):
        month = self.expected_month(at)
        return optimize.brentq(lambda effect: self.trial.z(at.name, month, effect) - self.z(at), low, high)

    def hazard_ratio(self, at):
        return self.effect_at_boundary(at, 0.1, 2)

    def difference(self, at):
        return self.effect_at_boundary(at, -0.3, 0.5)

    def crossing(self, at):
        """The chance to have reached a boundary by this look, without having been futile before."""
        means = [self.trial.mean(at.name, month) for month in self.months]
        first, last = (
            (self.z(at._replace(analysis=k + 1)) - mean) / self.trial.spread(at.name)
            for k, mean in enumerate(means)
        )
        if at.analysis == 1:
            return stats.norm.sf(first)
        futile = stats.norm.isf(self.futility_p(at._replace(analysis=1)) or 1)
        low, r = (futile - means[0]) / self.trial.spread(at.name), math.sqrt(self.fractions()[0][at.name])

        def later(x):
            return stats.norm.pdf(x) * stats.norm.sf((last - r * x) / math.sqrt(1 - r * r))

        return stats.norm.sf(first) + integrate.quad(later, max(low, -9), first)[0]

    def patients(self, at):
        return PATIENTS

    def arm_patients(self, at):
        return PATIENTS * ARMS[at.arm] / sum(ARMS.values())

    def allocation(self, at):
        return ":".join(map(str, ARMS.values()))

    def margin(self, at):
        return self.null_hypothesis(at)[1]

    def control(self, at):
        return self.trial.control

    def stratum_share(self, at):
        return PARTS["strata"][at.stratum]

    def periods(self, at):
        enrolment = PARTS["enrolment"]
        return [x for period in zip(enrolment.patients, enrolment.months, strict=True) for x in period]

    def assumed(self, at, column):
        words, field = {
            "relapse": [("median # months", "median"), ("hazard ratio #", "hazard_ratio")],
            "waking": [("standard deviation #", "sd"), ("difference #", "difference")],
            "response": [("rate #", "control"), ("rate #", "treated")],
        }[at.endpoint][column]
        return [words, value(getattr(ENDPOINTS[at.endpoint], field), at.arm, at.stratum)]

    def control_value(self, at):
        return self.assumed(at, 0)

    def treated_value(self, at):
        return self.assumed(at, 1)

    def better(self, at):
        return "lower" if ENDPOINTS[at.endpoint].lower_is_better else "higher"

    def dropout(self, at):
        return ENDPOINTS[at.endpoint].dropout

    def effect_from(self, at):
        return ENDPOINTS[at.endpoint].effect_from

    def delay(self, at):
        return ENDPOINTS[at.endpoint].delay

    def missing(self, at):
        return ENDPOINTS[at.endpoint].missing


class SimulatedTrial(Simulated):
    """The three endpoints are independent, and the trial ends early only if all are rejected."""

    def __init__(self, twin):
        rng, p, self.months, self.nulls = np.random.default_rng(1), [{}, {}], twin.months, ()
        for j in NAMES:
            r = math.sqrt(twin.fractions()[0][j])
            noise = rng.multivariate_normal([0, 0], [[1, r], [r, 1]], OWN_TRIALS).T
            for k, month in enumerate(twin.months):
                p[k][j] = stats.norm.sf(twin.trial.mean(j, month) + twin.trial.spread(j) * noise[k])
        first, last = twin.decide(p)
        count = np.sum(list(last.values()), axis=0)
        self.outcomes = {"at least one": count > 0, "all": count == len(NAMES), "expected rejections": count}
        for j in NAMES:
            self.outcomes |= {f"reject {j} by analysis 1": first[j], f"reject {j}": last[j]}
        is_early = np.all(list(first.values()), axis=0)
        for measure, at_month in {
            "Expected duration in months": lambda month: month,
            "Expected number of patients": twin.trial.enrolled,
            "Expected number of events for Pain": lambda month: twin.trial.information("Pain", month),
        }.items():
            self.outcomes[measure] = np.where(is_early, *map(at_month, twin.months))

    def mean_month(self, at):
        months = np.where(self.outcomes[f"reject {at.name} by analysis 1"], *self.months)
        is_rejected = self.outcomes[f"reject {at.name}"]
        mean = mean_of(months[is_rejected])
        return mean._replace(margin=mean.margin / math.sqrt(is_rejected.mean()))
