"""A trial, described once: its arms, enrolment, endpoints, hypotheses and analyses."""

from gmtp.trial._parts import Analysis, Enrolment, Hypothesis
from gmtp.trial._trial import Trial
from gmtp.trial.endpoints._binary import Binary
from gmtp.trial.endpoints._continuous import Continuous
from gmtp.trial.endpoints._counts import Counts
from gmtp.trial.endpoints._survival import Survival

__all__ = ["Analysis", "Binary", "Continuous", "Counts", "Enrolment", "Hypothesis", "Survival", "Trial"]
