"""Rules that adapt the trials of a simulation, and the measures that they add."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._planned_stages import check_can_adapt
from gmtp.adaptive._selection import Selection, SelectionRule, as_selection
from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import core_of
from gmtp.common._types import Flags, Matrix, Names, Vector
from gmtp.planning._from_trial import TrialScenario
from gmtp.planning._stopping import Course
from gmtp.planning._timeline import all_names
from gmtp.procedure._design import Design
from gmtp.sequential._sequential_design import SequentialDesign

#: One rule for every design with two analyses, or rules for some designs by their names.
Rules: TypeAlias = Selection | Mapping[str, Selection] | None


def rules_for(adapt: Any, designs: Mapping[str, Design]) -> list[SelectionRule | None]:
    """The rule of each design, if it has one. A lone design has an empty name."""
    if adapt is None:
        return [None] * len(designs)
    if isinstance(adapt, Mapping) and "" not in designs:
        for name in adapt:
            _checks.check_choice(name, list(designs), "A design in adapt")
        chosen = [adapt.get(name) for name in designs]
    elif max(design.count for design in designs.values()) == 1:
        chosen = [adapt] * len(designs)
    else:
        chosen = [adapt if design.count > 1 else None for design in designs.values()]
    rules = [None if rule is None else core_of(as_selection(rule)) for rule in chosen]
    for rule, design in zip(rules, designs.values(), strict=True):
        if rule is None:
            continue
        if isinstance(design, SequentialDesign):
            check_can_adapt(design)
        elif not isinstance(design, CombinationDesign):
            raise InputError(
                "A trial is adapted at its interim, and this design has none. Use a "
                "GroupSequentialProcedure with two analyses, or a CombinationProcedure."
            )
        _checks.check_known([name for group in rule.groups for name in group], design.names, "the groups")
    return rules


@dataclass(frozen=True, eq=False)
class Adapting:
    """The rules of a simulation in which some design has one."""

    designs: Sequence[Design]
    rules: Sequence[SelectionRule | None]

    def __post_init__(self) -> None:
        if odd := [name for name in self.names if any(name not in x.names for x in self.designs)]:
            raise InputError(
                f"With adapt, the designs must have the same hypotheses, but differ in {quoted(odd)}."
            )
        if max(design.count for design in self.designs) > 2:
            raise InputError("With adapt, no design may have more than two analyses.")

    @property
    def names(self) -> Names:
        return all_names(self.designs)

    @property
    def leaders(self) -> Names:
        """The first members of all groups."""
        return tuple(dict.fromkeys(name for rule in self.rules if rule for name in rule.leaders))

    def notes(self, number: int, has_trial: bool) -> list[str]:
        notes = [
            "The information for a hypothesis ends at the interim analysis if it is rejected there, or does "
            "not continue." + ("" if has_trial else " It is in the unit of the planned information.")
        ]
        if (rule := self.rules[number]) is None:
            return notes
        is_combined = isinstance(self.designs[number], CombinationDesign)
        return [
            f"The simulation assumes the following rule. {rule.in_words(self.names)}"
            + ("" if is_combined else " The test is adapted by the conditional error method."),
            *notes,
        ]

    @property
    def may_select_none(self) -> bool:
        return any(rule is not None and rule.below is not None for rule in self.rules)

    def with_ends(self, number: int, selected: Flags, given_up: Flags, course: Course) -> Course:
        """An adapted trial ends if nothing goes on: for futility, unless all it chose is rejected."""
        design = self.designs[number]
        has_look = design.planning.looks[[design.names.index(name) for name in self.names], 1]
        standing = selected & has_look & ~course.rejected[:, 0]
        ends = ~(standing & ~given_up).any(axis=1) & ~course.ends[:, 0]
        stops = course.stops.copy()
        stops[:, 1, 0] |= ends & (standing.any(axis=1) | ~(selected & has_look).any(axis=1))
        return Course(course.rejected, stops, course.ends | ends[:, None])

    def values(
        self, number: int, selected: Flags, given_up: Flags, course: Course, source: TrialScenario | None
    ) -> Matrix:
        """Rows for the choice of each group and the information of each hypothesis, by trial.

        ``selected`` and ``given_up`` are trials by hypotheses.
        """
        design, rule, names = self.designs[number], self.rules[number], self.names
        chosen = np.full((len(self.leaders), len(selected)), np.nan)
        if rule is not None:
            for name in rule.leaders:
                chosen[self.leaders.index(name)] = (selected & ~given_up)[:, names.index(name)]
        goes_on = selected & ~given_up & ~course.rejected[:, 0] & ~course.ends[:, :1]
        first, final = self._information(design, source)
        added = (1 if rule is None else rule.growth) * (final - first)
        return np.vstack([chosen, (first + goes_on * added).T])

    def _information(self, design: Design, source: TrialScenario | None) -> tuple[Vector, Vector]:
        """What each hypothesis has by the interim, and by its last look. The effects speak of the latter."""
        names = self.names
        if source is not None:
            design, model = source.design(design), source.model
            final = np.array([np.nanmax(model.information[model.names.index(name)]) for name in names])
        else:
            final = np.array([self._final_information(design, name) for name in names])
        if design.count == 1:
            return final, final
        fractions = np.zeros(design.planning.looks.shape)
        fractions[design.planning.looks] = design.planning.fractions
        shares = fractions[:, 0] / fractions.max(axis=1)
        return final * shares[[design.names.index(name) for name in names]], final

    def _final_information(self, design: Design, name: str) -> float:
        """A design that states none has that of the first one with a rule."""
        if isinstance(design, CombinationDesign):
            return design.plan.final
        if (final := design.planning.final_information) is not None:
            return float(final[design.names.index(name)])
        return self._final_information(
            next(x for x, rule in zip(self.designs, self.rules, strict=True) if rule), name
        )


def own_means(design: Design, means: Vector) -> Vector:
    """The mean of each second stage's own statistic, from those of the cumulative ones at each look."""
    looks, by_look, fractions = design.planning.looks, *np.zeros((2, len(design.names), 2))
    by_look[looks], fractions[looks] = np.clip(means, -1e6, 1e6), design.planning.fractions
    t = np.where(looks.all(axis=1), fractions[:, 0] / fractions.max(axis=1), 0)
    return (by_look[:, 1] - np.sqrt(t) * by_look[:, 0]) / np.sqrt(1 - t)
