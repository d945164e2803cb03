"""The kinds of endpoint, one to a file: its class for a trial, its comparison, and its effect."""

from typing import TypeAlias, get_args

from gmtp.trial.endpoints._binary import Binary, Rates
from gmtp.trial.endpoints._continuous import Continuous, Means
from gmtp.trial.endpoints._counts import Counts
from gmtp.trial.endpoints._hazard_ratio import HazardRatio
from gmtp.trial.endpoints._survival import Survival

#: A trial file and the command know each by its name in lower case. Reports take them in this order.
AnyEndpoint: TypeAlias = Survival | Binary | Continuous | Counts
ENDPOINTS = get_args(AnyEndpoint)
EFFECTS = (Means, Rates, HazardRatio)
