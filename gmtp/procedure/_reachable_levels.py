"""The levels that each hypothesis can come to have, with the rejections that lead to each."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Vector
from gmtp.weighting._reachable_weights import Reached, reachable, too_many

if TYPE_CHECKING:
    from gmtp.procedure._design import SingleStage

#: The most sets of weights for which the boundaries of parametric tests are solved in one table.
MOST_SOLVED = 2048


class Boundary(NamedTuple):
    """The nominal levels of a hypothesis, by analysis, at one of its weights."""

    weight: float
    members: Flags
    levels: Vector
    #: The looks at which it can decide: those that still count once the weight can have arrived.
    analyses: tuple[int, ...]


def distinct_in_order(boundaries: Sequence[Boundary]) -> list[Boundary]:
    """From the least weight up. Of those that are the same but for rounding, the first is kept."""
    distinct: dict[tuple[str, ...], Boundary] = {}
    for boundary in boundaries:
        distinct.setdefault(tuple(f"{x:.9e}" for x in (boundary.weight, *boundary.levels)), boundary)
    return sorted(distinct.values(), key=lambda b: (round(b.weight, 12), b.levels.sum()))


def at_one_analysis(design: "SingleStage", most_solved: int) -> list[list[Boundary]]:
    """For each hypothesis its local levels, from the least weight up."""
    m, alpha = len(design.names), design.alpha
    if not design.traits.has_levels:
        raise InputError(
            f"The {design.description.test_title} has no bound for each hypothesis, so there is no table."
        )
    if design.traits.levels_are_weights:
        return [
            [Boundary(float(x.weights[0]), x.members, x.weights * alpha, (0,)) for x in states]
            for states in reachable(design.weights)
        ]
    if design.passes_weight:
        (states,) = reachable(design.weights, [range(m)])
    else:
        states = [Reached(design.weights.local.initial(), np.ones(m, dtype=bool), 0)]
    if len(states) > most_solved:
        raise too_many(most_solved)
    states.sort(key=lambda state: -state.members.sum())
    levels = design.levels(np.array([state.weights for state in states]).reshape(-1, m))
    by_hypothesis: list[list[Boundary]] = [[] for _ in design.names]
    for state, row in zip(states, levels, strict=True):
        weights = (
            design.description.weights_in(state.members) if design.traits.raises_weights else state.weights
        )
        for j in np.flatnonzero(weights).tolist():
            by_hypothesis[j].append(Boundary(float(weights[j]), state.members, row[[j]], (0,)))
    return list(map(distinct_in_order, by_hypothesis))
