"""Effects on real endpoints, as values for ``effect_size`` in planning."""

from gmtp.trial.endpoints._binary import Rates
from gmtp.trial.endpoints._continuous import Means
from gmtp.trial.endpoints._hazard_ratio import HazardRatio

__all__ = ["HazardRatio", "Means", "Rates"]
