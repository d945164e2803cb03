"""The boundaries that each hypothesis can come to have across analyses."""

from typing import TYPE_CHECKING

import numpy as np

from gmtp.procedure._reachable_levels import MOST_SOLVED, Boundary, distinct_in_order
from gmtp.sequential._schedule import bonferroni_levels
from gmtp.sequential._timetable import Timetable
from gmtp.weighting._reachable_weights import reachable, too_many

if TYPE_CHECKING:
    from gmtp.sequential._sequential_design import SequentialDesign


def boundaries(
    design: "SequentialDesign", timetable: Timetable, most_solved: int = MOST_SOLVED
) -> list[list[Boundary]]:
    """The boundaries that each hypothesis can have, from the least weight up.

    In a parametric test they also depend on the weights of the other members of its group.
    """
    counted = np.array([timetable.counted(k, design.look_back) for k in range(timetable.count)])
    groups = [*(group.columns for group in timetable.groups), *([j] for j in timetable.alone)]
    reached = reachable(design.weights, groups, np.asarray(counted.any(axis=2)))
    if sum(map(len, reached[: len(timetable.groups)])) > most_solved:
        raise too_many(most_solved)
    by_hypothesis: list[list[Boundary]] = [[] for _ in design.names]
    for number, (columns, states) in enumerate(zip(groups, reached, strict=True)):
        if not states:
            continue
        states = sorted(states, key=lambda state: (state.earliest, -state.members.sum()))
        weights, alpha = np.array([state.weights for state in states]), design.level
        if number < len(timetable.groups):
            levels = timetable.groups[number].levels(weights, alpha, timetable.count).values
        else:
            levels = bonferroni_levels([timetable.schedules[columns[0]]], weights * alpha, timetable.count)
        for state, rows in zip(states, design.scale * levels, strict=True):
            for j, weight, row in zip(columns, state.weights.tolist(), rows, strict=True):
                analyses = tuple(np.flatnonzero(counted[state.earliest :, j].any(axis=0)).tolist())
                if weight and analyses:
                    by_hypothesis[j].append(Boundary(weight, state.members, row, analyses))
    return list(map(distinct_in_order, by_hypothesis))
