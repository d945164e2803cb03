"""The sides of a design, and the direction of each result."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Flags, Matrix, Names, Sides
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.numerics._with_error import Estimate

#: Advice for a design in which an effect in either direction rejects.
TO_CLAIM_ONLY_BENEFIT = "To claim only benefit, give the procedure two_sided='benefit'."
_ESTIMATES_SAY_IT = (
    "Results from gmtp.estimates say it themselves, and so does the table that 'gmtp form' writes. Another "
    "file says it by its estimates: read it with convert='greater' or 'less' for the side that is good. In "
    "the command, use --benefit."
)


def as_sides(two_sided: Any) -> Sides:
    """Check the argument ``two_sided`` of a procedure."""
    if isinstance(two_sided, str) and two_sided == "benefit":
        return "benefit"
    if not isinstance(two_sided, bool | np.bool_):
        raise InputError(f"two_sided is {brief(two_sided)}. It must be true or false, or 'benefit'.")
    return bool(two_sided)


def sides_in_words(sides: Sides, alpha: float) -> str:
    """What a design assumes of the sides of its p-values."""
    if sides == "benefit":
        return (
            "The p-values, alpha and all levels are two-sided, but only a result that favours the treatment "
            f"can reject. That is the one-sided procedure at alpha = {alpha / 2:g}."
        )
    return f"The p-values are {'two' if sides else 'one'}-sided."


def scaled_p_values(p: Estimate, scale: float) -> Estimate:
    """The p-values of a one-sided test times ``scale``, up to 1."""
    return Estimate(np.minimum(p.values * scale, 1), p.errors * scale)


@dataclass(frozen=True, eq=False)
class PValues:
    """P-values as the user gave them, with their direction if that is known."""

    stated: Matrix
    #: Where a two-sided p-value points to harm; `None` if no direction was given.
    harm: Flags | None
    sides: Sides | None
    #: The estimates from which they were taken, if any.
    estimates: GivenEstimates = field(default_factory=GivenEstimates)

    @property
    def compared(self) -> Matrix:
        """What is compared with the levels. If only benefit counts, it is twice the one-sided p-value.

        That is the stated p-value for a benefit, and lies between 1 and 2 for harm.
        """
        return 2 * self.one_sided if self.sides == "benefit" else self.stated

    @property
    def one_sided(self) -> Matrix:
        """The one-sided p-values. Without a direction, they are those on the side of each effect."""
        if not self.sides:
            return self.stated
        return np.where(self.points_to_harm, 1 - self.stated / 2, self.stated / 2)

    @property
    def z(self) -> Matrix:
        """The normal statistics, which are negative for harm."""
        if not self.sides:
            return -ndtri(self.stated)
        return np.where(self.points_to_harm, 1, -1) * ndtri(self.stated / 2)

    @property
    def points_to_harm(self) -> Flags:
        return np.zeros(self.stated.shape, dtype=bool) if self.harm is None else self.harm


def check_direction_fits(benefit: Any, sides: Sides | None, names: Names) -> None:
    """Refuse a direction that the design cannot use, or the lack of one that it needs."""
    if benefit is None and sides == "benefit":
        raise InputError(
            f"The direction of {listed(names)} is missing. A two-sided p-value does not say whether a result "
            "favours the treatment, and this design claims only benefit. Give benefit=True if all results "
            "do, or true or false for each. P-values that are one-sided must be doubled first. "
            f"{_ESTIMATES_SAY_IT}"
        )
    if benefit is not None and not sides:
        raise InputError(
            "benefit gives the direction of two-sided p-values, but this design does not say that it has "
            "those. Give it two_sided='benefit', or give one-sided p-values without benefit."
        )


def read_harm(benefit: Any, names: Names) -> Flags | None:
    """Which results point to harm, from the argument ``benefit`` of a design with one analysis."""
    if benefit is None:
        return None
    if isinstance(benefit, bool | np.bool_):
        return np.full(len(names), not benefit)
    items = _checks.per_hypothesis(benefit, names, "directions in benefit")
    return np.array(
        [not _checks.as_flag(x, f"benefit for {name!r}") for name, x in zip(names, items, strict=True)]
    )


def read_directions(benefit: Any, names: Names, observed: Flags) -> Matrix:
    """What ``benefit`` says of the ``observed`` results: 1 for benefit, 0 for harm, and NaN for nothing."""
    if benefit is None or isinstance(benefit, bool | np.bool_):
        benefit = [benefit] * len(names)
    elif _checks.is_named(benefit):
        _checks.check_known(benefit.keys(), names, "benefit")
        benefit = [benefit.get(name) for name in names]
    favours = np.full(observed.shape, np.nan)
    for j, given in enumerate(_checks.per_hypothesis(benefit, names, "directions in benefit")):
        what = f"benefit for {names[j]!r}"
        if _checks.is_missing(given):
            continue
        if _checks.is_scalar(given) or isinstance(given, np.bool_):
            given = [_checks.as_flag(given, what)] * observed.shape[1]
        for k, flag in enumerate(_checks.as_list(given, what)[: observed.shape[1]]):
            if observed[j, k] and not _checks.is_missing(flag):
                favours[j, k] = _checks.as_flag(flag, f"{what} at analysis {k + 1}")
    return favours


def missing_direction(name: str, k: int, reason: str) -> InputError:
    return InputError(
        f"The direction of {name!r} at analysis {k + 1} is missing. {reason}, and a two-sided p-value does "
        "not say whether a result favours the treatment. Give benefit=True if all results do; or for each "
        f"hypothesis true or false, or a list of those by analysis. {_ESTIMATES_SAY_IT}"
    )


def read_harm_of_trials(benefit: Any, names: Names, trials: int) -> Flags | None:
    """The same for many trials: trials by hypotheses."""
    if benefit is None:
        return None
    if isinstance(benefit, bool | np.bool_):
        return np.full((trials, len(names)), not benefit)
    if _checks.is_frame(benefit) or isinstance(benefit, dict):
        flags = np.array(_checks.per_hypothesis(dict(benefit.items()), names, "columns of benefit")).T
    else:
        flags = np.array(_checks.rows_by_name(benefit, names, "directions of a trial"))
    if flags.dtype != bool or flags.shape != (trials, len(names)):
        raise InputError(
            f"benefit must be true or false for each p-value, in the shape ({trials}, {len(names)}) that "
            "they have."
        )
    return ~flags


def harmful_rejections(names: Names) -> list[str]:
    """A caution if a design in which either direction rejects has rejected by a harmful result."""
    if not names:
        return []
    verb = "is" if len(names) == 1 else "are"
    return [f"{listed(names)} {verb} rejected by a result that points to harm. {TO_CLAIM_ONLY_BENEFIT}"]
