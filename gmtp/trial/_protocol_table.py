"""The table of a protocol: each boundary, with its month, the effect that it stands for, and the power."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gmtp.common._errors import InputError, as_warnings, listed, warn
from gmtp.common._types import Vector
from gmtp.display._format import as_level, decimal
from gmtp.display._table_data import Column, TableData
from gmtp.numerics._quantiles import thresholds
from gmtp.procedure._design import Design
from gmtp.sequential._boundary_rows import Rows
from gmtp.sequential._conduct import read_timetable
from gmtp.sequential._departures import Stated
from gmtp.sequential._exact_power import cumulative_power
from gmtp.sequential._reachable_boundaries import boundaries
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.trial._closer_power import gaps_in_power
from gmtp.trial._design_in_trial import check_fit, conducted, misfits, trial_analysis
from gmtp.trial._trial_model import TrialModel


class Outlook(NamedTuple):
    """For each look of one hypothesis, at one of its levels."""

    #: The observed effects that just cross the efficacy boundary and the futility boundary, if any does.
    effects: list[float | None]
    futile_effects: list[float | None]
    #: The chance to have crossed for benefit by then.
    power: Vector


def effect_and_power(looks: Rows, model: TrialModel) -> Outlook:
    """What a boundary means in this trial. A design with interim analyses has information of its own."""
    design, j, name = looks.design, looks.j, looks.design.names[looks.j]
    row, analyses = model.names.index(name), [trial_analysis(design, model, name, k) for k in looks.analyses]
    comparison, spreads = model.comparisons[row], model.moments[1][row, analyses]
    information = np.array(looks.information) if design.count > 1 else model.information[row, analyses]
    means = model.means_of(name).at(information)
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


def _rows(looks: Rows, fractions: Sequence[float], model: TrialModel) -> Iterator[list[Any]]:
    """The looks at which a boundary can decide, with the cells of futility last."""
    name = looks.design.names[looks.j]
    comparison, outlook, spent = (
        model.comparison(name),
        effect_and_power(looks, model),
        looks.cumulative_alpha(),
    )
    for row in looks:
        i, k = row.look, trial_analysis(looks.design, model, name, row.analysis - 1)
        is_as_expected = row.information == model.information[model.names.index(name), k]
        yield [
            *looks.stub,
            *(
                k + 1,
                model.months[k] if is_as_expected else None,
                row.information,
                comparison.unit,
                fractions[i],
            ),
            *(spent[i], row.nominal, row.z),
            *(outlook.effects[i], comparison.measure, float(outlook.power[i])),
            *(row.futility, outlook.futile_effects[i]),
        ]


def bounds_table(planned: Design, model: TrialModel, stated: Stated) -> TableData:
    """At the trial's information; or at the observed one so far, and then at the planned one."""
    if stated.is_empty and not (isinstance(planned, SequentialDesign) and planned.amendments):
        return _as_expected(planned, model)
    if not isinstance(planned, SequentialDesign) or planned.count == 1:
        raise InputError("The observed information and the conduct need a procedure with interim analyses.")
    check_fit(planned, model)
    timetable, notes = read_timetable(planned, stated)
    rows = [
        row
        for j, (schedule, possible) in enumerate(
            zip(timetable.schedules, boundaries(planned, timetable), strict=True)
        )
        for boundary in possible
        for row in _rows(Rows.at(planned, j, boundary, schedule), schedule.fractions, model)
    ]
    notes.insert(
        0,
        "The looks so far have their observed information, and later ones that of the procedure. A month "
        "is shown only where the trial expects that information.",
    )
    return _table(planned, rows, [*notes_on_bounds(planned, model), *notes])


def _as_expected(planned: Design, model: TrialModel) -> TableData:
    design, cautions = conducted(planned, model), misfits(planned, model)
    rows: list[list[Any]] = []
    for j, (name, possible) in enumerate(zip(design.names, design.description.boundaries(), strict=True)):
        analyses = [
            trial_analysis(design, model, name, k) for k in np.flatnonzero(design.planning.looks[j]).tolist()
        ]
        information = model.information[model.names.index(name), analyses].tolist()
        fractions = design.planning.fractions[np.nonzero(design.planning.looks)[0] == j].tolist()
        for boundary in possible:
            rows += _rows(Rows.of(design, j, boundary, information), fractions, model)
    warn(cautions)
    return _table(
        design, rows, [*notes_on_bounds(planned, model), *_off_plan(planned, model), *as_warnings(cautions)]
    )


def _table(design: Design, rows: list[list[Any]], notes: list[str]) -> TableData:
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
    rows = [row[: len(columns)] for row in rows]
    sided = "Two-sided" if design.for_benefit or design.sides.all() else "One-sided"
    return TableData(f"{sided} bounds of the trial, at alpha = {design.alpha:g}", columns, rows, notes=notes)


def notes_on_bounds(design: Design, model: TrialModel) -> list[str]:
    notes = [
        "The effect is the observed one that just crosses. The power is the chance to have crossed for "
        "benefit by that look, if the hypothesis has that level from the start.",
        "Where several sets of rejections give the same bounds, a smallest one is named.",
    ]
    notes += gaps_in_power(design, model).all
    if any(model.comparison(name).is_of_rates for name in design.names):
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
    return notes


def _off_plan(design: Design, model: TrialModel) -> list[str]:
    if design.count == 1 or (plan := design.planning.planned_information) is None:
        return []
    expected = model.information[[model.names.index(name) for name in design.names], : design.count]
    if not (differs := (abs(expected - plan) > 1e-9 * plan).any(axis=1)).any():
        return []
    names = listed(design.names[j] for j in np.flatnonzero(differs))
    return [f"For {names}, the bounds are at the trial's information, which is not the planned one."]
