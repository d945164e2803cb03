"""The direction of two-sided p-values across analyses."""

from typing import Any

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Matrix, Names
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._estimates_input import with_estimates
from gmtp.procedure._p_value_input import (
    FOR_TWO_SIDED_FILE,
    check_has_no_margin,
    check_is_unmarked,
    doubled_again,
    holds_direction,
    origin_of_p,
)
from gmtp.procedure._sides import PValues, check_direction_fits, missing_direction, read_directions
from gmtp.sequential._sequential_design import SequentialDesign


def with_directions(
    design: SequentialDesign, given: object, p: Matrix, estimates: GivenEstimates, benefit: Any
) -> PValues:
    """The p-values ``p``, which the user gave as ``given``, with the sides of the design."""
    if estimates:
        check_is_unmarked(given)
        return with_estimates(p, estimates, benefit, design)
    origin = origin_of_p(given)
    if not design.two_sided and origin and origin.two_sided:
        raise InputError(
            f"The p-values look two-sided, since {origin.evidence}, but the design is one-sided. "
            f"{FOR_TWO_SIDED_FILE}"
        )
    if design.two_sided is True:
        check_has_no_margin(given)
    if design.two_sided and holds_direction(given, benefit):
        return doubled_again(p, design.two_sided)
    if benefit is None and design.two_sided:
        _check_needs_none(design, p)
    check_direction_fits(benefit, design.two_sided, design.names)
    return PValues(p, None if benefit is None else _read_harm(benefit, design.names, p), design.two_sided)


def _check_needs_none(design: SequentialDesign, p: Matrix) -> None:
    """Refuse a two-sided p-value without a direction if only benefit counts, or at a futility bound."""
    for j, k in np.argwhere(~np.isnan(p)).tolist():
        if design.for_benefit:
            raise missing_direction(design.names[j], k, "This design claims only benefit")
        if not np.isnan(design.plans[j].futility_at([k])[0]):
            raise missing_direction(design.names[j], k, "Its futility bound is one-sided")


def _read_harm(benefit: Any, names: Names, p: Matrix) -> Flags:
    """Hypotheses by analyses: the results that point to harm."""
    favours = read_directions(benefit, names, ~np.isnan(p))
    if unknown := np.argwhere(np.isnan(favours) & ~np.isnan(p)).tolist():
        j, k = unknown[0]
        raise missing_direction(names[j], k, "benefit does not cover it")
    return favours == 0
