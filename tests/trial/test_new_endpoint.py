"""A kind of endpoint needs only its own classes: here an illustrative score with the variance 1."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

import gmtp
from gmtp.files.design._trial_file import KINDS
from gmtp.trial import Enrolment, Hypothesis, Trial
from gmtp.trial._part_values import Range
from gmtp.trial.endpoints._effect import Statistic
from gmtp.trial.endpoints._endpoint import Assumed, Terms
from gmtp.trial.endpoints._fixed_time import FixedTime, FixedTimeEndpoint


@dataclass(frozen=True, repr=False)
class Score(FixedTimeEndpoint):
    usual: float
    gain: float

    def _terms(self):
        usual, gain = Assumed(self.usual, "usual score", "score {}"), Assumed(self.gain, "gain", "gain {}")
        return Terms(Gain, usual, gain, ["scored blind"])


class Gain(FixedTime):
    measure = "gain in score"
    margins = Range(lambda x: 0 <= x <= 1, "be at most one point")

    @property
    def effects(self):
        return self.treated_values

    def standard_error(self, information):
        return math.sqrt(sum(1 / arm for arm in self.arms(information)))

    def statistic(self, month):
        return Statistic(
            self.benefit(self.pooled(self.effects)) / self.standard_error(self.information(month))
        )

    def effect_at(self, z, information):
        return self.edge + z * self.standard_error(information)

    def variances(self, effects, shares, month):
        return np.array([1, 1 / self.allocation])

    def offsets(self, effects, shares):
        return np.zeros(2)

    @staticmethod
    def approximations(comparisons):
        yield "A score has the variance 1."

    @staticmethod
    def doubts_on_power(comparisons):
        yield "Scores have a ceiling."


PROCEDURE = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(1))


def trial_with(margin=0.1):
    return Trial(
        arms={"placebo": 1, "drug": 1},
        enrolment=Enrolment(200),
        endpoints={"walk": Score(5, 0.3)},
        hypotheses={"H1": Hypothesis("walk", margin=margin)},
    )


def test_the_printed_trial_and_the_methods_use_its_words():
    for words in ("score 5", "gain 0.3", "scored blind", "gain in score ≤ −0.1"):
        assert words in str(trial_with())
    text = " ".join(gmtp.methods_text(PROCEDURE, trial=trial_with()).split())
    for words in ("gain in score ≤ −0.1", "scored blind", "A score has the variance 1.", "have a ceiling."):
        assert words in text


def test_its_power_is_that_of_the_z_test():
    power = gmtp.simulate_power(PROCEDURE, trial=trial_with(), rng=1)
    assert power.all == pytest.approx(norm.cdf(0.4 / math.sqrt(2 / 100) - norm.ppf(0.975)), abs=0.004)


def test_its_margins_are_checked():
    with pytest.raises(gmtp.InputError, match="at most one point"):
        trial_with(margin=2)


def test_once_listed_it_goes_through_a_trial_file(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "score", Score)
    gmtp.save(trial_with(), tmp_path / "trial.toml")
    assert gmtp.load_trial(tmp_path / "trial.toml") == trial_with()
