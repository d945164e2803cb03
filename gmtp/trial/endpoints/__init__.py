"""The kinds of endpoint, one to a file: its class for a trial, its comparison, and its effect."""

from typing import TypeAlias, get_args

from gmtp.trial.endpoints._binary import Binary, Rates
from gmtp.trial.endpoints._continuous import Continuous, Means
from gmtp.trial.endpoints._survival import HazardRatio, Survival

#: A trial file and the command know each by its name in lower case. Reports take them in this order.
AnyEndpoint: TypeAlias = Survival | Binary | Continuous
ENDPOINTS = get_args(AnyEndpoint)
EFFECTS = (Means, Rates, HazardRatio)
