"""Estimates on their way into a test: the p-values that they give at the sides of a design."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gmtp.common._errors import InputError, listed
from gmtp.common._types import Flags, Matrix
from gmtp.estimates._agreement import doubts_on
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._design import Design
from gmtp.procedure._sides import (
    TO_CLAIM_ONLY_BENEFIT,
    PValues,
    check_direction_fits,
    missing_direction,
    read_directions,
)

USUAL_ONE_SIDED = 0.025


def as_p_values(results: Sequence[Sequence[Any]], design: Design) -> list[list[Any]]:
    """Results by hypothesis and analysis, with the p-value of each estimate at the design's sides."""
    estimates, numbers = GivenEstimates.among(results), [list(row) for row in results]
    first: dict[int, Reading] = {}
    for j, k, stated in estimates.each():
        _check_suits(design, j, stated)
        _check_same_hypothesis(design.names[j], first.setdefault(j, stated), stated)
        numbers[j][k] = stated.p_and_harm[0] if design.tails_of(j) == 2 else stated.one_sided_p
    return numbers


def _check_suits(design: Design, j: int, stated: Reading) -> None:
    name, df = design.names[j], design.model.df[j]
    if stated.has_margin and design.sides[j]:
        raise InputError(
            f"{name!r} is tested against the margin {stated.null:g}, but in this design a clearly worse "
            f"treatment would reject too. {TO_CLAIM_ONLY_BENEFIT}"
        )
    if np.isfinite(df) and stated.df != df and (stated.p is None or stated.df is not None):
        raise InputError(
            f"The design takes the statistic of {name!r} to be t with {df:g} df, but its estimate has "
            f"{f'{stated.df:g}' if stated.df else 'none'}. Give the estimate those df, or its p-value."
        )


def _check_same_hypothesis(name: str, first: Reading, later: Reading) -> None:
    for what in ("scale", "better", "null"):
        if getattr(first, what) != getattr(later, what):
            raise InputError(
                f"The estimates of {name!r} differ in {what!r}: {getattr(first, what)} at one analysis, and "
                f"{getattr(later, what)} at a later one. Every analysis must test the same hypothesis."
            )


def with_estimates(p: Matrix, estimates: GivenEstimates, benefit: Any, design: Design) -> PValues:
    """P-values by hypothesis and analysis, of which some or all come from estimates.

    Those hold their own directions. ``benefit`` is for the others, and must not contradict an estimate.
    """
    if benefit is not None:
        check_direction_fits(benefit, design.two_sided, design.names)
    if not design.two_sided:
        return PValues(p, None, design.two_sided, estimates)
    favours = read_directions(benefit, design.names, ~np.isnan(p))
    for j, k, stated in estimates.each():
        is_harm = stated.p_and_harm[1]
        if favours[j, k] == is_harm:
            raise InputError(
                f"benefit is {is_harm} for {design.names[j]!r}, but its estimate says the opposite. An "
                "estimate holds its own direction, so leave it out of benefit."
            )
        favours[j, k] = not is_harm
    if unknown := np.argwhere(np.isnan(favours) & ~np.isnan(p)).tolist():
        j, k = unknown[0]
        raise missing_direction(design.names[j], k, "It is a plain p-value among estimates")
    return PValues(p, favours == 0, design.two_sided, estimates)


def cautions_on_estimates(
    p: PValues, design: Design, decide: Callable[[PValues], Sequence[Any]]
) -> list[str]:
    """What may be wrong with the estimates. ``decide`` gives the decision on each hypothesis."""
    return [*_doubts(p.estimates, design), *_rounding(p, design, decide)]


def _doubts(estimates: GivenEstimates, design: Design) -> list[str]:
    """What may be wrong with an estimate, or with the sides at which it is tested."""
    cautions = [
        f"For {_look(design, j, k)}: {doubt}"
        for j, k, stated in estimates.each()
        for doubt in doubts_on(stated)
    ]
    has_looks = design.planning.final_information is not None
    is_unsaid = design.two_sided is None and not design.sides.any()
    # A design with looks is one-sided by default, so it does not show that this was meant.
    is_halved = has_looks and not design.two_sided and any(x.sides == 2 for *_, x in estimates.each())
    if estimates and design.alpha > USUAL_ONE_SIDED and (is_unsaid or is_halved):
        cautions.append(
            f"The estimates are tested at the one-sided alpha = {design.alpha:g}, which is "
            f"{2 * design.alpha:g} two-sided. If {design.alpha:g} is the protocol's two-sided level, give "
            "the design two_sided='benefit'. If it is one-sided, give it two_sided=False, and any p-value "
            "with one side."
        )
    return cautions


def _rounding(p: PValues, design: Design, decide: Callable[[PValues], Sequence[Any]]) -> list[str]:
    """A caution if the rounding or the asymmetry of typed intervals could change a decision."""
    rough = [(j, k, stated) for j, k, stated in p.estimates.each() if stated.is_from_interval]
    if not rough:
        return []
    outcomes = []
    for choose in (min, max):
        stated_p, harm = p.stated.copy(), p.points_to_harm.copy()
        for j, k, stated in rough:
            at, ends = (j, k)[: stated_p.ndim], stated.statistics_of_interval()
            statistic = choose(ends, key=abs) if design.sides[j] else choose(ends)
            is_two_sided = design.tails_of(j) == 2
            stated_p[at] = 2 * stated.tail(abs(statistic)) if is_two_sided else stated.tail(statistic)
            harm[at] = statistic < 0
        outcomes.append(decide(replace(p, stated=stated_p, harm=None if p.harm is None else harm)))
    differs: Flags = np.array([a != b for a, b in zip(*outcomes, strict=True)])
    if not differs.any():
        return []
    return [
        f"The decision on {listed(design.names[j] for j in np.flatnonzero(differs))} could change with the "
        "rounding or the asymmetry of the confidence intervals, from whose widths the p-values are taken. "
        "Give the p-values of the protocol's tests, the standard errors, or the intervals with more digits."
    ]


def _look(design: Design, j: int, k: int) -> str:
    return f"{design.names[j]} at analysis {k + 1}" if design.count > 1 else design.names[j]
