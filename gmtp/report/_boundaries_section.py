"""The boundaries of each hypothesis, at each level that it can come to have."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, as_warnings, listed
from gmtp.common._frozen import core_of
from gmtp.display import _clinical
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._reachable_levels import Boundary
from gmtp.report._blocks import NOTHING, Block, Table, capital, see, sentences
from gmtp.report._report_subject import Subject
from gmtp.sequential._boundary_rows import Rows
from gmtp.trial._design_in_trial import misfits
from gmtp.trial._protocol_table import effect_and_power
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison

_MOST_SOLVED = 512  # sets of weights for which parametric boundaries are shown
_MOST_IN_TEXT, _MOST_ROWS = 16, 130  # rows in the text, and in the appendix
_MOST_TABLES = 12


class Boundaries(NamedTuple):
    """What the text gives, and what the appendix adds if all rows are too many for the text."""

    text: list[Block]
    appendix: list[Block]


def boundaries(subject: Subject) -> Boundaries:
    design = subject.design
    if not design.traits.uses_weights or isinstance(design, CombinationDesign):
        return Boundaries([], [])
    if isinstance(design, SingleStage) and not design.traits.has_levels:
        test = design.description.test_title
        return Boundaries([f"In the {test}, the boundary of a hypothesis depends on the other p-values."], [])
    try:
        every = design.description.boundaries(_MOST_SOLVED)
    except InputError:
        text = f"{see('ends')} gives the initial and the highest significance level of each hypothesis."
        return Boundaries([text, _ends(design)], [])
    if not any(every):
        return Boundaries(["No significance level can be allocated to any hypothesis."], [])
    every = [sorted(possible, key=lambda b: (round(b.weight, 12), -b.members.sum())) for possible in every]
    count = sum(len(boundary.analyses) for possible in every for boundary in possible)
    if count <= _MOST_IN_TEXT or max(map(len, every)) <= 2:
        scope = "at every significance level that it can have."
        return Boundaries([*_introduction(subject, scope), *_tables(subject, every)], [])
    scope = "at the lowest and the highest significance level that it can have."
    tables = list(_tables(subject, list(map(_extremes, every))))
    if count > _MOST_ROWS:
        scope += " Those at other levels follow from the procedure above."
        return Boundaries([*_introduction(subject, scope), *tables], [])
    scope += " The appendix gives them at every level."
    return Boundaries(
        [*_introduction(subject, scope), *tables], [*_tables(subject, every, ", at every level")]
    )


def _extremes(possible: list[Boundary]) -> list[Boundary]:
    """Of boundaries in the order of their levels: the first, the strictest at that level, and the last."""
    if not possible:
        return []
    at_lowest = [i for i, b in enumerate(possible) if math.isclose(b.weight, possible[0].weight)]
    strictest = min(at_lowest, key=lambda i: possible[i].levels[possible[i].analyses[-1]])
    return [possible[i] for i in sorted({0, strictest, len(possible) - 1})]


def _tables(subject: Subject, shown: list[list[Boundary]], end_of_caption: str = "") -> Iterator[Table]:
    design = subject.design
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
            key in ("Hypothesis", "Level", "After rejecting", "Other levels in group", "Analysis")
            for key in table[0]
        )
        yield Table.of(caption + end_of_caption, table, stubs=stubs)


def _has_own_tables(design: Design) -> bool:
    return design.count > 1 and len(design.names) <= _MOST_TABLES


def _caption(subject: Subject, j: int) -> str:
    start = capital(f"{subject.sided} boundaries".strip())
    if _has_own_tables(subject.design):
        return f"{start} of {subject.in_full([subject.names[j]])}"
    comparison = subject.comparison(j)
    return start if comparison is None else f"{start} for {comparison.endpoint_name}"


def _introduction(subject: Subject, scope: str) -> Iterator[str]:
    design, trial = subject.design, subject.trial
    has_looks = design.count > 1
    if not design.passes_weight:
        yield "The boundaries are fixed, and do not depend on the other results."
    else:
        yield sentences(
            f"The following tables give the boundaries of each hypothesis {scope}",
            "They are for the planned information, and omit an analysis at which that level cannot apply."
            if has_looks
            else "",
            "The boundary for the p-value is the level itself."
            if not has_looks and design.traits.levels_are_weights
            else "",
            "The rejections in each row are a smallest set that leads to that level; other sets may lead to "
            "it too.",
        )
    if design.passes_weight and any(len(group) > 1 for group in design.traits.groups):
        yield sentences(
            "Since known correlations are used, a boundary also depends on the significance levels of the "
            "other hypotheses in its group, which each row gives. It applies in each intersection hypothesis "
            "with those levels, and rejects only that. So a p-value at or below one of these boundaries "
            "need not reject the null hypothesis. Rows that differ only in the names of those hypotheses "
            "are given once.",
            "The cumulative α is the probability of crossing a boundary by that analysis, under the null "
            "hypothesis. It can exceed the level,"
            if has_looks
            else "A boundary can exceed the level,",
            "because correlated statistics tend to cross their boundaries together. The probability that any "
            "of them does so remains within the sum of their levels.",
        )
    if trial is not None:
        measures = dict.fromkeys(
            x.measure if x.scale == "ratio" else "difference" for x in subject.comparisons
        )
        has_rates = any(comparison.is_of_rates for comparison in subject.comparisons)
        yield sentences(
            f"The {' or '.join(measures)} is the approximate observed effect at the boundary; the decision "
            "is based on the p-value.",
            "For rates, that effect is for the assumed control rate." if has_rates else "",
            f"The power is the {'cumulative ' if has_looks else ''}probability of crossing the boundary, "
            "under the assumptions below, if the hypothesis has that level from the start.",
            "It assumes that the futility boundaries are followed."
            if not np.isnan(design.planning.futility).all()
            else "",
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
        f"{subject.labels[j]} {listed(map(_clinical.whole, expected[j, design.planning.looks[j]]))} "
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
            "Other levels in group": _levels_of_others(design, j, boundary),
        }
        if design.count > 1:
            cells["Analysis"] = str(row.analysis)
            cells[capital(subject.unit(j)) or "Information"] = _clinical.whole(row.information)
            cells["Cumulative α"] = _clinical.boundary(spent[row.look])
            cells["Boundary (p)"] = _clinical.boundary(row.nominal)
        elif not design.traits.levels_are_weights:
            cells["Boundary (p)"] = _clinical.boundary(row.nominal)
        is_normal = design.model.df[j] == math.inf and bool(subject.sided)
        cells["Boundary (z)"] = _clinical.places(row.z, 3) if is_normal and row.nominal else NOTHING
        cells["Futility p (one-sided)"] = NOTHING if row.futility is None else _clinical.number(row.futility)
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
    return ", ".join(others) or "none"


def _ends(design: Design) -> Table:
    local = design.weights.local
    rows = [
        [name, _clinical.number(first * design.alpha), _clinical.number(last * design.alpha)]
        for name, first, last in zip(design.names, local.initial(), local.alone(), strict=True)
    ]
    headings = ["Hypothesis", "Initial level", "Level once all others are rejected"]
    return Table("First and last levels", headings, rows, key="ends")
