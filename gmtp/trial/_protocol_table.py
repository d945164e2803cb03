"""The table of a protocol: each boundary, with its month, the effect that it stands for, and the power."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gmtp.common._errors import as_warnings, listed, warn
from gmtp.common._types import Vector
from gmtp.display._format import as_level, decimal
from gmtp.display._table_data import Column, TableData
from gmtp.numerics._quantiles import thresholds
from gmtp.procedure._design import Design
from gmtp.procedure._reachable_levels import Boundary
from gmtp.sequential._boundary_rows import Rows
from gmtp.sequential._exact_power import cumulative_power
from gmtp.trial._design_in_trial import conducted, misfits, trial_analysis
from gmtp.trial._trial_model import TrialModel


class Outlook(NamedTuple):
    """For each look of one hypothesis, at one of its levels."""

    #: The observed effects that just cross the efficacy boundary and the futility boundary, if any does.
    effects: list[float | None]
    futile_effects: list[float | None]
    #: The chance to have crossed for benefit by then.
    power: Vector


def _trial_analyses(design: Design, model: TrialModel, j: int) -> list[int]:
    """The analyses of the trial at which hypothesis j has its looks."""
    looks = np.flatnonzero(design.planning.looks[j]).tolist()
    return [trial_analysis(design, model, design.names[j], k) for k in looks]


def effect_and_power(looks: Rows, model: TrialModel, *, as_planned: bool = False) -> Outlook:
    """What a boundary means in this trial: at the trial's information, or at the design's planned one."""
    design, j = looks.design, looks.j
    row, analyses = model.names.index(design.names[j]), _trial_analyses(design, model, j)
    comparison, information = model.comparisons[row], model.information[row, analyses]
    means, spreads = (moment[row, analyses] for moment in model.moments)
    if as_planned and design.count > 1:
        planned = np.array(looks.information)
        information, means = planned, means * np.sqrt(planned / information)
    nominal, futility, df = looks.one_sided, looks.futility, np.full(len(analyses), design.model.df[j])

    def effects(p_values: Vector) -> list[float | None]:
        statistics = thresholds(np.nan_to_num(p_values), df).tolist()
        pairs = zip(statistics, information.tolist(), strict=True)
        return [
            comparison.effect_at(statistic, n) if math.isfinite(statistic) else None for statistic, n in pairs
        ]

    if df[0] < math.inf:  # A t statistic has only one look.
        from scipy.stats import nct

        power = nct.sf(thresholds(nominal, df), df, means)
    else:
        power = cumulative_power(information.tolist(), nominal, futility, means, spreads)
    return Outlook(effects(nominal), effects(futility), power)


def _rows(design: Design, model: TrialModel, j: int, boundary: Boundary) -> Iterator[list[Any]]:
    """The looks of hypothesis j at which this boundary can decide, with the cells of futility last."""
    name, analyses = design.names[j], _trial_analyses(design, model, j)
    looks = Rows.of(design, j, boundary, model.information[model.names.index(name), analyses].tolist())
    comparison, outlook, spent = (
        model.comparison(name),
        effect_and_power(looks, model),
        looks.cumulative_alpha(),
    )
    fractions = design.planning.fractions[np.nonzero(design.planning.looks)[0] == j].tolist()
    for row in looks:
        i, k = row.look, analyses[row.look]
        yield [
            *looks.stub,
            *(k + 1, model.months[k], row.information, comparison.unit, fractions[i]),
            *(spent[i], row.nominal, row.z),
            *(outlook.effects[i], comparison.measure, float(outlook.power[i])),
            *(row.futility, outlook.futile_effects[i]),
        ]


def bounds_table(planned: Design, model: TrialModel) -> TableData:
    design, cautions = conducted(planned, model), misfits(planned, model)
    has_futility = not np.isnan(design.planning.futility).all()
    columns = [
        Column("hypothesis"),
        Column("level", as_level),
        Column("after rejecting"),
        Column("analysis", str),
        Column("month", "{:.1f}".format),
        Column("information", "{:,.1f}".format),
        Column("unit"),
        Column("fraction", "{:.3f}".format),
        Column("cumulative alpha", as_level),
        Column("nominal p", as_level),
        Column("z", "{:.4f}".format),
        Column("effect", decimal),
        Column("measure"),
        Column("power", "{:.4f}".format),
    ]
    if has_futility:
        columns += [Column("futility p", as_level), Column("futility effect", decimal)]
    rows = [
        row[: len(columns)]
        for j, boundaries in enumerate(design.description.boundaries())
        for boundary in boundaries
        for row in _rows(design, model, j, boundary)
    ]
    warn(cautions)
    sided = "Two-sided" if design.for_benefit or design.sides.all() else "One-sided"
    notes = [*notes_on_bounds(planned, model), *as_warnings(cautions)]
    return TableData(f"{sided} bounds of the trial, at alpha = {design.alpha:g}", columns, rows, notes=notes)


def notes_on_bounds(design: Design, model: TrialModel) -> list[str]:
    notes = [
        "The effect is the observed one that just crosses. The power is the chance to have crossed for "
        "benefit by that look, if the hypothesis has that level from the start.",
        "Where several sets of rejections give the same bounds, a smallest one is named.",
    ]
    if any(comparison.is_of_rates for comparison in model.comparisons):
        notes.append("A difference in rates at a bound is for a control that shows its assumed rate.")
    if design.model.subsets and any(len(at) > 1 for at, _ in design.model.subsets):
        notes.append(
            "A bound rejects the intersection that is left after those rejections, and a hypothesis is "
            "rejected once every intersection that holds it is. The correlation lets the cumulative alpha "
            "exceed the level."
        )
    if not np.isnan(design.planning.futility).all():
        notes.append(
            "A look is futile if its one-sided p-value is above the futility p. The power obeys that."
        )
    if design.count > 1 and (plan := design.planning.planned_information) is not None:
        expected = model.information[[model.names.index(name) for name in design.names]]
        differs = (abs(expected - plan) > 1e-9 * plan).any(axis=1)
        if differs.any():
            names = listed(design.names[j] for j in np.flatnonzero(differs))
            notes.append(
                f"For {names}, the bounds are at the trial's information, which is not the planned one."
            )
    return notes
