"""What planning asks of a design with looks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.distribution._overlap import Counts, Overlap, links_of
from gmtp.intersection._intersection_test import with_overlaps
from gmtp.intersection._test_structure import contrasts_in
from gmtp.procedure._design_planning import Planning, Simulator
from gmtp.sequential._correlation_of_looks import checked_correlation, links_at
from gmtp.sequential._plan import Conduct, Series, trimmed
from gmtp.sequential._simulators import simulator_of

if TYPE_CHECKING:
    from gmtp.sequential._sequential_design import SequentialDesign


class SequentialPlanning(Planning["SequentialDesign"]):
    def conducted(
        self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]
    ) -> "SequentialDesign":
        links = links_at(
            self.design.structure.links, self.planned_information, information, overlaps, self.design.names
        )
        is_as_planned = np.array_equal(information, self.planned_information, equal_nan=True)
        if is_as_planned and all(link == self.design.structure.links[pair] for pair, link in links.items()):
            return self.design
        design = replace(
            self.design, conducts=tuple(Conduct(_series(row)) for row in information), expected_overlap=links
        )
        _ = design.expected  # Information that the design cannot take is refused now.
        return design

    def replanned(
        self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]
    ) -> "SequentialDesign":
        self.design.check_can_change("another size")
        links = links_at(
            self.design.structure.links, self.planned_information, information, overlaps, self.design.names
        )
        counts = {
            frozenset((self.design.names[i], self.design.names[j])): link for (i, j), link in links.items()
        }
        plans = tuple(
            replace(plan, information=trimmed(_series(row)))
            for plan, row in zip(self.design.plans, information, strict=True)
        )
        design = replace(self.design, plans=plans, test=with_overlaps(self.design.test, counts), file=None)
        design.check_looks()
        _ = design.planned
        return design

    @property
    def looks(self) -> Flags:
        return self.design.expected.looks

    @property
    def fractions(self) -> Vector:
        return np.concatenate([schedule.fractions for schedule in self.design.expected.schedules])

    @property
    def final_information(self) -> Vector:
        return np.array([plan.final for plan in self.design.plans])

    @property
    def planned_information(self) -> Matrix:
        information = np.full((len(self.design.names), self.design.count), np.nan)
        for row, schedule in zip(information, self.design.planned_schedules, strict=True):
            row[list(schedule.analyses)] = schedule.information
        return information

    @property
    def futility(self) -> Vector:
        pairs = zip(self.design.plans, self.design.expected.schedules, strict=True)
        return np.concatenate(
            [[*plan.futility_at(schedule.analyses[:-1]), np.nan] for plan, schedule in pairs]
        )

    @property
    def has_overlap(self) -> bool:
        return any(isinstance(link, tuple) for link in self.design.structure.links.values())

    def correlation_from(self, overlap: Overlap | None) -> tuple[Matrix, Flags]:
        links = self.design.structure.links if overlap is None else links_of(overlap, self.design.names)
        everyone = range(len(self.design.names))
        contrasts = self.design.structure.contrasts if overlap is None else contrasts_in(overlap, links)
        cells, matrix = checked_correlation(
            everyone,
            self.design.count - 1,
            self.design.planned.schedules,
            links,
            self.design.names,
            contrasts,
        )
        return matrix, np.array([[(min(i, j), max(i, j)) in links for j, _ in cells] for i, _ in cells])

    def simulator(self, trials: int) -> Simulator:
        return simulator_of(self.design, trials)


def _series(values: Vector) -> Series:
    return tuple(None if np.isnan(x) else x for x in values.tolist())
