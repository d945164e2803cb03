"""The table of boundaries that a protocol has, and its picture."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._types import Flags, Names, Vector
from gmtp.display import _charts
from gmtp.display._format import amount, as_level, decimal, share
from gmtp.display._table_data import Column, TableData
from gmtp.procedure._reachable_levels import Boundary
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT, PValues
from gmtp.sequential._boundary_rows import Rows
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class HazardRatios(NamedTuple):
    """For each hypothesis: whether its bounds are shown as hazard ratios, its allocation and its margin."""

    shown: Flags
    allocation: Vector
    margin: Vector

    def at(self, j: int, z: float, events: float) -> float | None:
        """The hazard ratio whose statistic is z, by Schoenfeld's approximation."""
        if not self.shown[j] or math.isnan(z):
            return None
        r = self.allocation[j]
        return float(self.margin[j] * math.exp(-z * (1 + r) / math.sqrt(r * events)))

    def note(self, names: Names) -> str:
        arms = listed(dict.fromkeys(f"{r:g}:1" for r in self.allocation[self.shown]))
        margins = dict.fromkeys(self.margin[self.shown].tolist())
        aims = []
        for margin in margins:
            aim = "superiority" if margin == 1 else f"non-inferiority at the margin {margin:g}"
            whose = listed(_checks.names_in(self.shown & (self.margin == margin), names))
            aims.append(aim if len(margins) == 1 else f"{aim} ({whose})")
        return (
            f"Hazard ratios are Schoenfeld's approximation, for {listed(aims)}, with the allocation {arms}."
        )


def _read_hazard_ratios(
    design: SequentialDesign, hazard_ratio: Any, allocation: Any, margin: Any
) -> HazardRatios:
    names, final = design.names, design.planning.final_information
    shown = (
        np.full(len(names), hazard_ratio)
        if isinstance(hazard_ratio, bool)
        else _checks.as_flags(hazard_ratio, names, "hazard_ratio")
    )
    _checks.require(
        ~shown | (final >= 10),
        final,
        names,
        "final information",
        "be a number of events, to give a hazard ratio",
    )
    ratios = _checks.as_vector(allocation, names, "allocation", shared=True)
    _checks.require(ratios > 0, ratios, names, "allocation", "be above 0")
    if isinstance(margin, Mapping):  # Those that are left out are tested for superiority.
        margin = dict.fromkeys(names, 1) | dict(margin)
    margins = _checks.as_vector(margin, names, "margin", shared=True)
    _checks.require(
        margins >= 1, margins, names, "margin", "be at least 1, as it is the ratio that is allowed"
    )
    if (margins != 1).any() and not shown.any():
        raise InputError(
            "A margin is for the hazard ratios at the bounds. Ask for them with hazard_ratio=True (in the "
            "command, --hazard-ratio)."
        )
    if (margins != 1).any() and design.two_sided is True:
        raise InputError(
            "A margin needs a test in one direction, but in this design a clearly worse treatment would "
            f"reject too. {TO_CLAIM_ONLY_BENEFIT}"
        )
    return HazardRatios(shown, ratios, margins)


def table_of_bounds(
    design: SequentialDesign,
    timetable: Timetable,
    shown: Sequence[Sequence[Boundary]],
    hazard_ratio: Any = False,
    allocation: Any = 1,
    margin: Any = 1,
) -> TableData:
    """A row for each hypothesis, each of its boundaries in ``shown``, and each look."""
    names, ratios = design.names, _read_hazard_ratios(design, hazard_ratio, allocation, margin)
    rows: list[list[Any]] = []
    for j, schedule in enumerate(timetable.schedules):
        for boundary in shown[j]:
            looks = Rows.at(design, j, boundary, schedule)
            for row in looks:
                cells = [*looks.stub, row.analysis, row.information, row.nominal, row.z]
                if ratios.shown.any():
                    cells.append(ratios.at(j, row.z, row.information))
                if design.has_futility:
                    cells += [
                        row.futility,
                        None if row.futility is None else 0.0 - float(ndtri(row.futility)),
                    ]
                rows.append(cells)
    columns = [
        Column("hypothesis"),
        Column("level", as_level),
        Column("after rejecting"),
        Column("analysis", str),
        Column("information", amount),
        Column("nominal p", as_level),
        Column("z", "{:.4f}".format),
    ]
    notes = ["Where several sets of rejections give the same bounds, a smallest one is named."]
    if not design.has_shortcut:
        notes.append(
            "A bound rejects the intersection that is left after those rejections. A hypothesis is "
            "rejected once every intersection that holds it is."
        )
    if ratios.shown.any():
        columns.append(Column("hazard ratio", "{:.4f}".format))
        notes.append(ratios.note(names))
    if design.has_futility:
        columns += [Column("futility p", as_level), Column("futility z", "{:.4f}".format)]
        notes.append(
            "A look is futile if its one-sided p-value is above the futility p. That is non-binding."
        )
    return TableData(
        f"{design.sided.capitalize()} bounds at alpha = {design.alpha:g}", columns, rows, notes=notes
    )


def intersection_table(design: SequentialDesign, timetable: Timetable, members: Flags) -> TableData:
    """The weight and the nominal levels of each member of one intersection."""
    weights = design.weights.of(members)
    levels = timetable.levels(weights, design.alpha).values[0]
    rows = [
        (
            design.names[j],
            float(weights[0, j]),
            *np.where(timetable.looks[j], levels[j], cast(Any, None)).tolist(),
        )
        for j in np.flatnonzero(members)
    ]
    columns = [
        Column("hypothesis"),
        Column("weight", share),
        *(Column(f"analysis {k + 1}", as_level) for k in range(design.count)),
    ]
    return TableData(
        f"Nominal levels in one intersection, at {design.sided} alpha = {design.alpha:g}", columns, rows
    )


def bounds_figure(
    design: SequentialDesign,
    timetable: Timetable,
    shown: Sequence[Sequence[Boundary]],
    observed: PValues | None,
    figure: "Figure | None",
    most: int = 4,
    axis: str = "Information",
) -> "Figure":
    """Up to ``most`` boundaries of each hypothesis, and its p-values so far, which are by analysis."""
    if observed is None:
        observed = PValues(np.empty((len(design.names), 0)), None, False)
    panels, p = [], observed.stated
    for j, (schedule, drawn) in enumerate(zip(timetable.schedules, spread_out(shown, most), strict=True)):
        lines = [
            (
                f"level {decimal(b.weight * design.alpha)}",
                *_points(schedule, b.analyses, -ndtri(b.levels / design.scale)),
            )
            for b in drawn
        ]
        if design.plans[j].futility:
            futility = -ndtri(design.plans[j].futility_at(range(schedule.last)))
            lines.append(("futility", *_points(schedule, schedule.analyses, futility)))
        seen, z = np.flatnonzero(~np.isnan(p[j])).tolist(), observed.z[j]
        remarks = [f"p = {p[j, k]:g} at analysis {k + 1} is off the scale" for k in seen if np.isinf(z[k])]
        if len(drawn) < len(shown[j]):
            remarks.append(f"{len(drawn)} of its {len(shown[j])} boundaries")
        title = f"{design.names[j]} ({'; '.join(remarks)})" if remarks else design.names[j]
        panels.append(_charts.Panel(title, lines, ("observed", *_points(schedule, seen, z))))
    is_unsigned = design.two_sided is True and observed.harm is None
    return _charts.panels(panels, axis, "|z|" if is_unsigned else "z", figure)


def _points(schedule: Schedule, analyses: Sequence[int], z: Vector) -> tuple[Vector, Vector]:
    """The information and z at these analyses, where z is finite."""
    shown = [k for k in analyses if k < len(z) and np.isfinite(z[k])]
    return np.array([schedule.information_at(k) for k in shown]), z[shown]


def spread_out(by_hypothesis: Sequence[Sequence[Boundary]], most: int) -> list[list[Boundary]]:
    """For each hypothesis its lowest boundary, its highest, and some between."""
    return [
        [
            boundaries[i]
            for i in np.linspace(0, len(boundaries) - 1, min(most, len(boundaries))).round().astype(int)
        ]
        for boundaries in by_hypothesis
    ]
