"""The design behind a group sequential procedure."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from gmtp.common._errors import InputError, prefixed, quoted
from gmtp.common._types import LookBack, Names
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._overlap import Links
from gmtp.intersection._intersection_test import across_analyses
from gmtp.intersection._rule import Traits
from gmtp.intersection._test_structure import Structure
from gmtp.numerics._union import Subset
from gmtp.procedure._design import Design
from gmtp.sequential._amendment import Amendment
from gmtp.sequential._correlation_of_looks import (
    check_groups,
    check_plain_correlations,
    check_still_in_step,
    correlation_of,
    observed_links,
    within_whole_looks,
)
from gmtp.sequential._exact_power import check_below_efficacy
from gmtp.sequential._parametric_group import Group
from gmtp.sequential._plan import AS_PLANNED, Conduct, Plan, schedules_of
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_description import SequentialDescription
from gmtp.sequential._sequential_planning import SequentialPlanning
from gmtp.sequential._timetable import Timetable
from gmtp.weighting._scheme_weights import Weights

LOOK_BACK = ("never", "finished", "always")


@dataclass(frozen=True, eq=False)
class SequentialDesign(Design):
    """A design in which each hypothesis has looks of its own."""

    plans: tuple[Plan, ...] = ()
    look_back: LookBack = "never"
    #: Whether the members of an intersection spend by one function.
    shared: bool = False
    #: Its amendments in their order, and how the looks of each hypothesis had gone by the last of them.
    amendments: tuple[Amendment, ...] = ()
    past: tuple[Conduct, ...] = ()
    #: In planning, how a trial is expected to depart from the plans; empty if it does not.
    conducts: tuple[Conduct, ...] = ()
    expected_overlap: Links = field(default_factory=dict)

    @cached_property
    def count(self) -> int:
        return max(len(plan.information) for plan in self.plans)

    @property
    def amended_after(self) -> int:
        """The number of analyses before its last amendment; 0 if it has none."""
        return self.amendments[-1].after if self.amendments else 0

    @property
    def scale(self) -> int:
        """With looks, a design for either direction has twice the one-sided boundaries too."""
        return 2 if self.stated_two_sided else 1

    @property
    def sided(self) -> str:
        return "two-sided" if self.stated_two_sided else "one-sided"

    def check_looks(self) -> None:
        """Refuse looks that do not fit the test or alpha."""
        for plan in self.plans:
            if len(plan.analyses) > 1 and self.level > plan.curve.formula.highest_level:
                raise InputError(
                    f"alpha is {self.alpha:g}. O'Brien-Fleming bounds are proved to rise with the "
                    f"level only up to {plan.curve.formula.highest_level}, one-sided."
                )
        for group in self.structure.groups:
            members = [j for subset in group for j in subset]
            for j in members:
                if self.plans[j].nominal and len(members) > 1:
                    raise InputError(
                        f"{self.names[j]!r} has a fixed nominal level at analysis "
                        f"{self.plans[j].analyses[0] + 1}, but the parametric test of "
                        f"{quoted(self.names[i] for i in members)} would raise it. Give that hypothesis a "
                        "spending function alone, or the Bonferroni test."
                    )
                if self.shared and not self.plans[j].curve.formula.is_spending_function:
                    raise InputError(
                        f"Shared spending needs a spending function, but {self.names[j]!r} has "
                        f"{self.plans[j].curve.name}."
                    )
        for j, plan in enumerate(self.plans):
            if plan.futility:
                schedule, highest = self.planned.schedules[j], self.weights.local.alone()[[j]] * self.alpha
                with prefixed(f"For {self.names[j]!r}"):
                    nominal = schedule.levels(highest / self.scale)[0]
                    check_below_efficacy(schedule.analyses, plan.futility_at(schedule.analyses), nominal)

    @cached_property
    def structure(self) -> Structure:
        """The parametric groups of the test, and what it assumes of each pair of hypotheses."""
        structure = across_analyses(self.test, self.names, self.shared)
        return within_whole_looks(structure, self.planned_schedules) if structure.links else structure

    @cached_property
    def planned_schedules(self) -> tuple[Schedule, ...]:
        """The looks of each hypothesis if the trial goes to plan, from its last amendment on."""
        return self._schedules(self._planned_conducts)

    @property
    def _planned_conducts(self) -> tuple[Conduct, ...]:
        return self.past or (AS_PLANNED,) * len(self.plans)

    @cached_property
    def planned(self) -> Timetable:
        """The looks of all hypotheses together, if the trial goes to plan."""
        schedules, links = self.planned_schedules, self.structure.links
        if self.past:
            check_still_in_step(links, schedules, self.past, self.names)
        else:
            check_plain_correlations(links, schedules, self.names)
        check_groups(self.structure, schedules, self.names, self.shared)
        return self._timetable(schedules, links, self.count)

    @cached_property
    def expected(self) -> Timetable:
        """The looks that planning simulates: the planned ones, unless the design is `conducted`."""
        if not self.conducts:
            return self.planned
        return self.observed(self.conducts, self.expected_overlap, self.count)

    def renamed(self, names: Names) -> Self:
        now = dict(zip(self.names, names, strict=True))

        def with_new_names(plans: Sequence[Plan]) -> tuple[Plan, ...]:
            return tuple(replace(plan, time=now[plan.lender]) if plan.lender else plan for plan in plans)

        amendments = tuple(replace(x, before=with_new_names(x.before)) for x in self.amendments)
        return replace(super().renamed(names), plans=with_new_names(self.plans), amendments=amendments)

    def check_can_change(self, what: str) -> None:
        if self.amendments:
            raise InputError(
                f"This design was amended after analysis {self.amended_after}, so {what} would change "
                "boundaries that were used. Start from the design before the trial."
            )

    def observed(self, conducts: Sequence[Conduct], overlap: Links, present: int) -> Timetable:
        """The looks as they went in the first ``present`` analyses, and as planned after those."""
        if tuple(conducts) == self._planned_conducts and not overlap:
            return self.planned
        schedules = self._schedules(conducts)
        links = observed_links(
            self.structure.links,
            overlap,
            self.planned.schedules,
            schedules,
            conducts,
            present,
            self.names,
            self.structure.contrasts,
        )
        return self._timetable(schedules, links, present)

    def _schedules(self, conducts: Sequence[Conduct]) -> tuple[Schedule, ...]:
        return schedules_of([plan.one_sided(self.scale) for plan in self.plans], self.names, conducts)

    def _timetable(self, schedules: tuple[Schedule, ...], links: Links, checked: int) -> Timetable:
        """A timetable whose overlaps are checked for the first ``checked`` analyses."""
        groups = [
            Group(group, schedules, links, self.names, self.shared, self.count, self.structure.contrasts)
            for group in self.structure.groups
        ]
        for k, group in product(range(checked), groups):
            group.parts(k)  # Counts that cannot be are refused now.
        return Timetable(schedules, groups, self.count, self.scale, links)

    @cached_property
    def has_shortcut(self) -> bool:
        """Nominal levels rise with the weights, so Bonferroni on a monotone scheme is consonant."""
        return not self.structure.groups and self.weights.are_monotone

    @property
    def has_futility(self) -> bool:
        return any(plan.futility for plan in self.plans)

    @cached_property
    def model(self) -> Model:
        schedules, subsets = self.planned.schedules, []
        for at in self.structure.subsets:
            matrix = correlation_of([(j, schedules[j].last) for j in at], schedules, self.structure.links)
            subsets.append((np.array(at), Subset(np.array(at), matrix, None, False)))
        return Model(subsets, len(self.names))

    @cached_property
    def weights(self) -> Weights:
        return self.scheme.normalized() if self.structure.raises_weights else self.scheme

    @cached_property
    def traits(self) -> Traits:
        groups = [[j for subset in group for j in subset] for group in self.structure.groups]
        raises_weights = self.structure.raises_weights
        levels_are_weights = self.count == 1 and not groups and not raises_weights
        return Traits(levels_are_weights=levels_are_weights, raises_weights=raises_weights, groups=groups)

    @cached_property
    def description(self) -> SequentialDescription:
        return SequentialDescription(self)

    @property
    def planning(self) -> SequentialPlanning:
        return SequentialPlanning(self)

    def settings(self) -> object:
        looks = self.plans, self.amendments, self.past
        return super().settings(), looks, self.look_back, self.shared, repr(self.structure)
