"""Running the cases, and holding what they give against what is expected."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmtp.common._progress import progress
from gmtp.validation._adaptive_cases import ADAPTIVE
from gmtp.validation._boundary_cases import BOUNDARIES
from gmtp.validation._case import Case, Family, Source
from gmtp.validation._graph_cases import GRAPHS
from gmtp.validation._interim_cases import ACROSS_ANALYSES
from gmtp.validation._parametric_cases import PARAMETRIC
from gmtp.validation._planning_cases import PLANNING
from gmtp.validation._stepwise_cases import STEPWISE

FAMILIES = (GRAPHS, STEPWISE, PARAMETRIC, BOUNDARIES, ACROSS_ANALYSES, PLANNING, ADAPTIVE)


class Check(NamedTuple):
    """One expected value, beside what was found."""

    family: Family
    case: str
    source: Source
    expected: float
    #: `None` if the case gave no finite number. ``error`` then says why.
    found: float | None
    tolerance: float
    error: str | None = None

    @property
    def passed(self) -> bool:
        return self.found is not None and abs(self.found - self.expected) <= self.tolerance

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "MISS"


def replay(families: Sequence[Family] = FAMILIES) -> list[Check]:
    """A check for every expected value, whatever goes wrong in a case."""
    checks = []
    with progress("Validating", sum(len(family.cases) for family in families)) as advance:
        for family in families:
            for case in family.cases:
                checks += _checks_of(family, case)
                advance(1)
    return checks


def _checks_of(family: Family, case: Case) -> list[Check]:
    def check(label: str, found: float | None, error: str | None = None) -> Check:
        name = f"{case.name}: {label}"
        return Check(family, name, case.source, case.expected[label], found, case.tolerance, error)

    try:
        values = case.compute()
        found = {label: float(values[label]) for label in case.expected}
    except Exception as error:  # A broken installation can raise anything, and the other cases must run.
        return [check(label, None, f"{type(error).__name__}: {error}") for label in case.expected]
    return [
        check(label, value) if math.isfinite(value) else check(label, None, f"The result is {value}.")
        for label, value in found.items()
    ]
