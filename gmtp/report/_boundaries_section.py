"""The boundaries of each hypothesis, at each level that it can come to have."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, as_warnings, listed
from gmtp.common._frozen import core_of
from gmtp.display import _clinical
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._reachable_levels import Boundary
from gmtp.report._blocks import NOTHING, Block, Table, capital, see, sentences
from gmtp.report._report_subject import Subject
from gmtp.sequential._boundary_rows import Rows
from gmtp.sequential._boundary_tables import spread_out
from gmtp.trial._design_in_trial import misfits
from gmtp.trial._protocol_table import effect_and_power
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison

_MOST_SOLVED = 512  # sets of weights for which parametric boundaries are shown
_MOST_ROWS = 130
_MOST_TABLES = 12


def boundaries(subject: Subject) -> Iterator[Block]:
    design = subject.design
    if isinstance(design, SingleStage) and not design.traits.has_levels:
        test = design.description.test_title
        yield f"In the {test}, the local level of a hypothesis depends on the other p-values."
        return
    try:
        shown = design.description.boundaries(_MOST_SOLVED)
    except InputError:
        yield f"The hypotheses can have too many levels to list. {see('ends')} gives the first and the last."
        yield _ends(design)
        return
    is_cut = sum(len(boundary.analyses) for possible in shown for boundary in possible) > _MOST_ROWS
    if is_cut:
        shown = spread_out(shown, 2)
    shown = [sorted(possible, key=lambda b: (round(b.weight, 12), -b.members.sum())) for possible in shown]
    if not any(shown):
        yield "No weight can reach any hypothesis."
        return
    yield from _introduction(subject, is_cut)
    rows = {
        j: [row for b in possible for row in _rows(subject, j, b)]
        for j, possible in enumerate(shown)
        if possible
    }
    groups: dict[str, list[int]] = {}
    for j in rows:
        groups.setdefault(_caption(subject, j), []).append(j)
    for caption, members in groups.items():
        table = [row for j in members for row in rows[j]]
        # A column that is empty throughout says nothing, and a caption names a lone hypothesis.
        unused = {key for key in table[0] if all(row[key] == NOTHING for row in table)}
        if all(row["After rejecting"] == "none" for row in table):
            unused.add("After rejecting")
        if _has_own_tables(design):
            unused.add("Hypothesis")
        table = [{key: cell for key, cell in row.items() if key not in unused} for row in table]
        stubs = sum(
            key in ("Hypothesis", "Level", "After rejecting", "Others' levels", "Analysis")
            for key in table[0]
        )
        yield Table.of(caption, table, stubs=stubs)


def _has_own_tables(design: Design) -> bool:
    return design.count > 1 and len(design.names) <= _MOST_TABLES


def _caption(subject: Subject, j: int) -> str:
    what = "boundaries" if subject.design.count > 1 else "local levels"
    start = capital(f"{subject.sided} {what}".strip())
    if _has_own_tables(subject.design):
        return f"{start} of {subject.in_full([subject.names[j]])}"
    comparison = subject.comparison(j)
    return start if comparison is None else f"{start} for {comparison.endpoint_name}"


def _introduction(subject: Subject, is_cut: bool) -> Iterator[str]:
    design, trial = subject.design, subject.trial
    has_looks, what = design.count > 1, "boundaries" if design.count > 1 else "local level"
    if not design.passes_weight:
        start = "The local levels are fixed."
    elif is_cut:
        start = (
            f"Only the lowest and the highest {what} of each hypothesis are shown; the design file gives all."
        )
    else:
        start = f"The tables give the {what} of each hypothesis at every level that can reach it."
    yield sentences(
        start,
        "They hold for the planned information." if has_looks else "",
        "A row names a smallest set of rejections that leads to its level; others can lead there too."
        if design.passes_weight
        else "",
        "A look is left out for a level that cannot arrive while that look counts." if has_looks else "",
    )
    if design.passes_weight and any(len(group) > 1 for group in design.traits.groups):
        yield (
            f"With known correlations, the {what} also depend{'' if has_looks else 's'} on the levels of the "
            "other hypotheses that share a constant with it, so a row gives those too. A row applies in each "
            "intersection with these levels, and rejects that intersection. Other members with the same "
            "levels and correlations give the same row, which is shown once."
        )
    if trial is not None:
        has_rates = any(comparison.is_of_rates for comparison in subject.comparisons)
        yield sentences(
            "The hazard ratio or the difference is about the observed one that just rejects; the p-value "
            "decides.",
            "For rates, it supposes that the control shows its assumed rate." if has_rates else "",
            "The power is the chance, under the assumptions below, to reach "
            f"{'a boundary by that look' if has_looks else 'the local level'}, "
            "if the hypothesis has that level from the start.",
            "It obeys the futility boundaries." if not np.isnan(design.planning.futility).all() else "",
        )
        yield from _other_information(subject, trial)
        yield from as_warnings(misfits(core_of(subject.procedure), trial))


def _other_information(subject: Subject, trial: TrialModel) -> Iterator[str]:
    """A sentence if the assumptions give other information than the plan, beyond rounding."""
    design, planned = subject.design, subject.design.planning.planned_information
    if design.count == 1 or planned is None:
        return
    expected = trial.information[[trial.names.index(name) for name in subject.names], : design.count]
    others = [
        f"{subject.labels[j]} {listed(map(_clinical.count, expected[j, design.planning.looks[j]]))} "
        f"{subject.unit(j)}"
        for j in np.flatnonzero((abs(expected - planned) >= 1).any(axis=1)).tolist()
    ]
    if others:
        yield (
            f"The assumptions below do not give the planned information of {see('information')}. They give "
            f"{'; '.join(others)}. The months and any simulated power are for those numbers, while the "
            "boundaries here, with their effects and their power, are for the planned ones."
        )


def _rows(subject: Subject, j: int, boundary: Boundary) -> Iterator[dict[str, str]]:
    design, comparison = subject.design, subject.comparison(j)
    planned = design.planning.planned_information
    information = [1.0] if planned is None else planned[j, design.planning.looks[j]].tolist()
    looks = Rows.of(design, j, boundary, information)
    spent = looks.cumulative_alpha()
    outlook = None
    if subject.trial is not None:  # It knows the hypotheses by their names, and not by the report's labels.
        named = replace(looks, design=core_of(subject.procedure))
        outlook = effect_and_power(named, subject.trial)
    for row in looks:
        cells = {
            "Hypothesis": subject.labels[j],
            "Level": _clinical.number(looks.level),
            "After rejecting": ", ".join(names_in(~boundary.members, design.names)) or "none",
            "Others' levels": _levels_of_others(design, j, boundary),
        }
        if design.count > 1:
            cells["Analysis"] = str(row.analysis)
            cells[capital(subject.unit(j)) or "Information"] = _clinical.count(row.information)
            cells["Cumulative α"] = _clinical.boundary(spent[row.look])
            cells["Nominal p"] = _clinical.boundary(row.nominal)
        elif not design.traits.levels_are_weights:
            cells["Local level"] = _clinical.boundary(row.nominal)
        is_normal = design.model.df[j] == math.inf and bool(subject.sided)
        cells["z"] = _clinical.places(row.z, 3) if is_normal and row.nominal else NOTHING
        cells["Futility p"] = NOTHING if row.futility is None else _clinical.number(row.futility)
        if comparison is not None and outlook is not None:
            heading = comparison.measure.capitalize() if comparison.scale == "ratio" else "Difference"
            effect = outlook.effects[row.look]
            cells[heading] = NOTHING if effect is None else _effect(effect, comparison)
            cells["Power"] = _clinical.percent(outlook.power[row.look])
        yield cells


def _effect(effect: float, comparison: Comparison) -> str:
    """A difference in the endpoint's own unit may have any size."""
    if comparison.scale == "ratio" or comparison.is_of_rates:
        return _clinical.places(effect, 3)
    return _clinical.significant(effect, 3)


def _levels_of_others(design: Design, j: int, boundary: Boundary) -> str:
    """The levels of those that share a constant with hypothesis j, in the intersection of a boundary."""
    group: Sequence[int] = next((group for group in design.traits.groups if j in group), ())
    if len(group) < 2 or not design.passes_weight:
        return NOTHING
    levels = design.description.weights_in(boundary.members) * design.alpha
    others = (f"{design.names[i]}:\u00a0{_clinical.number(levels[i])}" for i in group if i != j and levels[i])
    return ", ".join(others) or "0"


def _ends(design: Design) -> Table:
    local = design.weights.local
    rows = [
        [name, _clinical.number(first * design.alpha), _clinical.number(last * design.alpha)]
        for name, first, last in zip(design.names, local.initial(), local.alone(), strict=True)
    ]
    headings = ["Hypothesis", "Initial level", "Level once all others are rejected"]
    return Table("First and last levels", headings, rows, key="ends")
