"""The table of bounds that a protocol has, and its picture."""

import math
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from gmtp.common import _checks
from gmtp.common._errors import listed
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.display import _charts
from gmtp.display._format import as_level, decimal
from gmtp.display._listing import Column, Listing
from gmtp.sequential._design import Course, SequentialDesign
from gmtp.sequential._schedule import bonferroni_levels
from gmtp.weighting._intersections import label
from gmtp.weighting._reach import reachable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Boundary(NamedTuple):
    """The nominal levels of a hypothesis, by analysis, at one of its weights."""

    weight: float
    members: Flags
    levels: Vector


def boundaries(design: SequentialDesign, course: Course) -> list[list[Boundary]]:
    """For each hypothesis, from the least weight up. In a parametric test, its neighbours matter too."""
    m = len(design.names)
    if not course.groups:
        plain = []
        for schedule, own in zip(course.schedules, reachable(design.weights), strict=True):
            shares = design.alpha * np.array([x.weight for x in own])
            nominal = bonferroni_levels([schedule], shares[:, None], course.count)[:, 0]
            plain.append([Boundary(*x, row) for x, row in zip(own, nominal, strict=True)])
        return plain
    members, weights = design.weights.numbered(np.arange(2**m - 1))
    levels = course.levels(weights, design.alpha).values
    found: list[dict[object, Boundary]] = [{} for _ in range(m)]
    for i in np.argsort(-members.sum(axis=1), kind="stable"):
        for j in np.flatnonzero(weights[i]):
            key = tuple(f"{x:.9e}" for x in (weights[i, j], *levels[i, j]))
            found[j].setdefault(key, Boundary(float(weights[i, j]), members[i], levels[i, j]))
    return [sorted(own.values(), key=lambda b: (round(b.weight, 12), b.levels.sum())) for own in found]


def amount(value: float) -> str:
    return f"{value:.6g}"


def bounds_listing(
    design: SequentialDesign,
    course: Course,
    shown: Sequence[Sequence[Boundary]],
    hazard_ratio: Any = False,
    allocation: Any = 1,
) -> Listing:
    names = design.names
    survival = (
        np.full(len(names), hazard_ratio)
        if isinstance(hazard_ratio, bool)
        else _checks.as_flags(hazard_ratio, names, "hazard_ratio")
    )
    ratios = _checks.as_vector(allocation, names, "allocation", shared=True)
    _checks.require(ratios > 0, ratios, names, "allocation", "be above 0")
    final = np.array([plan.final for plan in design.plans])
    _checks.require(
        ~survival | (final >= 10),
        final,
        names,
        "final information",
        "be a number of events, to give a hazard ratio",
    )
    rows = []
    for j, own in enumerate(shown):
        schedule = course.schedules[j]
        for boundary, (k, n) in product(own, zip(schedule.analyses, schedule.information, strict=True)):
            z = -float(ndtri(boundary.levels[k]))
            ratio = math.exp(-z * (1 + ratios[j]) / math.sqrt(ratios[j] * n)) if survival[j] else None
            after = label(~boundary.members, names)
            cells = names[j], boundary.weight * design.alpha, after, k + 1, n, float(boundary.levels[k]), z
            rows.append((*cells, *[ratio] * bool(survival.any())))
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
    if survival.any():
        columns.append(Column("hazard ratio", "{:.4f}".format))
        arms = listed(dict.fromkeys(f"{r:g}:1" for r in ratios[survival]))
        notes.append(
            f"Hazard ratios are Schoenfeld's approximation, for superiority, with the allocation {arms}."
        )
    return Listing(f"One-sided bounds at alpha = {design.alpha:g}", columns, rows, notes=notes)


def bounds_figure(
    design: SequentialDesign,
    course: Course,
    shown: Sequence[Sequence[Boundary]],
    p: Matrix,
    figure: "Figure | None",
) -> "Figure":
    """``p`` holds hypotheses by the analyses so far."""
    panels = []
    for j, schedule in enumerate(course.schedules):
        at, x = np.array(schedule.analyses), np.array(schedule.information)
        lines = []
        for boundary in shown[j]:
            known = at < len(boundary.levels)
            lines.append(
                (
                    f"level {decimal(boundary.weight * design.alpha)}",
                    x[known],
                    -ndtri(boundary.levels[at[known]]),
                )
            )
        seen = at < p.shape[1]
        panels.append(
            _charts.Panel(
                design.names[j],
                lines,
                ("observed", x[seen], -ndtri(np.clip(p[j, at[seen]], 1e-300, 1 - 1e-16))),
            )
        )
    return _charts.panels(panels, "Information", "z", figure)


def spread_out(found: Sequence[Sequence[Boundary]], most: int) -> list[list[Boundary]]:
    """For each hypothesis its lowest boundary, its highest, and some between."""
    return [
        [own[i] for i in np.linspace(0, len(own) - 1, min(most, len(own))).round().astype(int)]
        for own in found
    ]
