"""The design behind a group sequential procedure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from gmtp.common._errors import InputError, prefixed, quoted
from gmtp.common._types import Flags, LookBack, Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._overlap import Counts, Links, Overlap, links_of
from gmtp.intersection._intersection_test import across_analyses, with_overlaps
from gmtp.intersection._test_structure import Structure
from gmtp.numerics._union import Subset
from gmtp.procedure._design import Design, Simulator
from gmtp.procedure._design_review import cautions_on
from gmtp.procedure._reachable_levels import MOST_SOLVED, Boundary
from gmtp.sequential import _sequential_description
from gmtp.sequential._correlation_of_looks import (
    check_structure,
    checked_correlation,
    correlation,
    links_at,
    observed_links,
)
from gmtp.sequential._curve import WELL_ORDERED
from gmtp.sequential._exact_power import check_below_efficacy
from gmtp.sequential._parametric_group import Group
from gmtp.sequential._plan import AS_PLANNED, Conduct, Plan, Series, schedules_of, trimmed
from gmtp.sequential._reachable_boundaries import boundaries
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._simulators import simulator_of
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
    #: In planning, how a trial is expected to depart from the plans; empty if it does not.
    conducts: tuple[Conduct, ...] = ()
    expected_overlap: Links = field(default_factory=dict)

    @cached_property
    def count(self) -> int:
        return max(len(plan.information) for plan in self.plans)

    @property
    def scale(self) -> int:
        """2 if alpha, levels and p-values are two-sided: they are then twice the one-sided ones. Else 1."""
        return 2 if self.stated_two_sided else 1

    @property
    def sided(self) -> str:
        return "two-sided" if self.stated_two_sided else "one-sided"

    def check_looks(self) -> None:
        """Refuse looks that do not fit the test or alpha."""
        spends_by_obrien_fleming = any(
            p.curve.kind == "obrien_fleming" and len(p.analyses) > 1 for p in self.plans
        )
        if self.alpha / self.scale > WELL_ORDERED and spends_by_obrien_fleming:
            raise InputError(
                f"alpha is {self.alpha:g}. O'Brien-Fleming bounds are proved to rise with the "
                f"level only up to {WELL_ORDERED}, one-sided."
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
                if self.shared and self.plans[j].curve.kind == "wang_tsiatis":
                    raise InputError(
                        f"Shared spending needs a spending function, but {self.names[j]!r} has WangTsiatis."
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
        return across_analyses(self.test, self.names, self.shared)

    @cached_property
    def planned(self) -> Timetable:
        """The looks of all hypotheses if the trial goes to plan."""
        schedules = self._schedules([AS_PLANNED] * len(self.plans))
        check_structure(self.structure, schedules, self.names, self.shared)
        return self._timetable(schedules, self.structure.links, self.count)

    @cached_property
    def expected(self) -> Timetable:
        """The looks that planning simulates: the planned ones, unless the design is `conducted`."""
        if not self.conducts:
            return self.planned
        return self.observed(self.conducts, self.expected_overlap, self.count)

    def conducted(
        self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]
    ) -> "SequentialDesign":
        links = links_at(self.structure.links, self.planned_information, information, overlaps, self.names)
        is_as_planned = np.array_equal(information, self.planned_information, equal_nan=True)
        if is_as_planned and all(link == self.structure.links[pair] for pair, link in links.items()):
            return self
        design = replace(
            self, conducts=tuple(Conduct(_series(row)) for row in information), expected_overlap=links
        )
        _ = design.expected  # Information that the design cannot take is refused now.
        return design

    def replanned(
        self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]
    ) -> "SequentialDesign":
        links = links_at(self.structure.links, self.planned_information, information, overlaps, self.names)
        counts = {frozenset((self.names[i], self.names[j])): link for (i, j), link in links.items()}
        plans = tuple(
            replace(plan, information=trimmed(_series(row)))
            for plan, row in zip(self.plans, information, strict=True)
        )
        design = replace(self, plans=plans, test=with_overlaps(self.test, counts), file=None)
        design.check_looks()
        _ = design.planned
        return design

    @property
    def raises_weights(self) -> bool:
        return self.structure.raises_weights

    @property
    def groups(self) -> list[list[int]]:
        return [[j for subset in group for j in subset] for group in self.structure.groups]

    def renamed(self, names: Names) -> Self:
        now = dict(zip(self.names, names, strict=True))
        plans = tuple(replace(plan, time=now[plan.lender]) if plan.lender else plan for plan in self.plans)
        return replace(super().renamed(names), plans=plans)

    def boundaries(self, most_solved: int = MOST_SOLVED) -> list[list[Boundary]]:
        return boundaries(self, self.expected, most_solved)

    def observed(self, conducts: Sequence[Conduct], overlap: Links, present: int) -> Timetable:
        """The looks as they went in the first ``present`` analyses, and as planned after those."""
        if all(conduct == AS_PLANNED for conduct in conducts) and not overlap:
            return self.planned
        schedules = self._schedules(conducts)
        links = observed_links(
            self.structure.links, overlap, self.planned.schedules, schedules, conducts, present, self.names
        )
        return self._timetable(schedules, links, present)

    def _schedules(self, conducts: Sequence[Conduct]) -> tuple[Schedule, ...]:
        return schedules_of([plan.one_sided(self.scale) for plan in self.plans], self.names, conducts)

    def _timetable(self, schedules: tuple[Schedule, ...], links: Links, checked: int) -> Timetable:
        """A timetable whose overlaps are checked for the first ``checked`` analyses."""
        groups = [
            Group(group, schedules, links, self.names, self.shared, self.count)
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
    def looks(self) -> Flags:
        return self.expected.looks

    @property
    def fractions(self) -> Vector:
        return np.concatenate([schedule.fractions for schedule in self.expected.schedules])

    @property
    def final_information(self) -> Vector:
        return np.array([plan.final for plan in self.plans])

    @property
    def planned_information(self) -> Matrix:
        rows = [(*plan.information, *[None] * self.count)[: self.count] for plan in self.plans]
        return np.array(rows, dtype=float)

    @property
    def futility(self) -> Vector:
        pairs = zip(self.plans, self.expected.schedules, strict=True)
        return np.concatenate(
            [[*plan.futility_at(schedule.analyses[:-1]), np.nan] for plan, schedule in pairs]
        )

    @property
    def has_futility(self) -> bool:
        return any(plan.futility for plan in self.plans)

    @cached_property
    def model(self) -> Model:
        schedules, subsets = self.planned.schedules, []
        for at in self.structure.subsets:
            matrix = correlation([(j, schedules[j].last) for j in at], schedules, self.structure.links)
            subsets.append((np.array(at), Subset(np.array(at), matrix, None, False)))
        return Model(subsets, len(self.names))

    @cached_property
    def weights(self) -> Weights:
        return self.scheme.normalized() if self.structure.raises_weights else self.scheme

    @property
    def levels_are_weights(self) -> bool:
        return self.count == 1 and not self.structure.groups and not self.structure.raises_weights

    @property
    def has_overlap(self) -> bool:
        return any(isinstance(link, tuple) for link in self.structure.links.values())

    def correlation_from(self, overlap: Overlap | None) -> tuple[Matrix, Flags]:
        links = self.structure.links if overlap is None else links_of(overlap, self.names)
        everyone = range(len(self.names))
        cells, matrix = checked_correlation(
            everyone, self.count - 1, self.planned.schedules, links, self.names
        )
        return matrix, np.array([[(min(i, j), max(i, j)) in links for j, _ in cells] for i, _ in cells])

    def simulator(self, trials: int) -> Simulator:
        return simulator_of(self, trials)

    @property
    def title(self) -> str:
        title = f"Group sequential procedure with the {self.test_title}, {self.sided} alpha = {self.alpha:g}"
        return f"{title}, for benefit" if self.for_benefit else title

    @property
    def assumptions(self) -> list[str]:
        return _sequential_description.assumptions(self)

    @property
    def cautions(self) -> list[str]:
        on_weights = cautions_on(self.scheme, self.alpha, self.structure.raises_weights)
        return [*on_weights, *_sequential_description.exhausting_fixed_levels(self)]

    def findings(self) -> list[str]:
        return [*super().findings(), *_sequential_description.findings(self)]

    def extras(self) -> object:
        return self.plans, self.look_back, self.shared, repr(self.structure)


def _series(values: Vector) -> Series:
    return tuple(None if np.isnan(x) else x for x in values.tolist())
