"""A second stage in tables and in words. ``names`` are those by which the text calls the hypotheses."""

from collections.abc import Callable

import numpy as np

from gmtp.adaptive._stage import Stage
from gmtp.common import _checks
from gmtp.common._errors import as_warnings, listed
from gmtp.common._frozen import core_of
from gmtp.common._intersections import label
from gmtp.common._types import Flags, Names
from gmtp.display import _clinical
from gmtp.display._format import amount, as_level
from gmtp.display._table_data import NO_VALUE, Column, TableData, TableRow
from gmtp.intersection._intersection_test import definition_of
from gmtp.procedure._design import Design

FROM_NEW_PATIENTS = (
    "The second stage's own p-value is from its new patients alone. The cumulative one is of both stages "
    "together, and gmtp computes it."
)


def as_stated(design: Design, one_sided: float) -> tuple[float, bool]:
    """A p-value with the sides of the design, and whether it is a two-sided one that favours the control."""
    if not design.for_benefit:
        return float(one_sided), False
    return float(2 * min(one_sided, 1 - one_sided)), bool(one_sided > 0.5)


def with_side(p: float, favours_control: bool) -> float | str:
    """A cell for a two-sided p-value, which says so if it favours the control."""
    return f"{_clinical.p_value(p)}, for control" if favours_control else p


def p_text(p: float | str) -> str:
    return p if isinstance(p, str) else _clinical.p_value(p)


def intersection_in_words(members: Flags, names: Names) -> str:
    among = _checks.names_in(members, names)
    return f"the test of {among[0]} alone" if len(among) == 1 else f"the intersection of {listed(among)}"


def status(stage: Stage, j: int) -> str:
    """What the interim made of hypothesis j."""
    if not stage.interim.standing[j]:
        return "rejected"
    if stage.kept[j]:
        return "goes on"
    return "dropped" if stage.is_dropped[j] else "finished"


def changes(stage: Stage, names: Names, unit: Callable[[int], str] = lambda _: "") -> list[str]:
    """What was changed at the interim, in sentences. ``unit`` says what a hypothesis's information counts."""
    interim, sentences = stage.interim, []
    if dropped := _checks.names_in(stage.is_dropped, names):
        sentences.append(f"{listed(dropped)} {'was' if len(dropped) == 1 else 'were'} dropped.")
    if gainers := promoted(stage, names):
        sentences.append(f"The weight was reallocated to {listed(gainers)}, which had none before.")
    resized: dict[tuple[float, float, str], list[str]] = {}
    for j in np.flatnonzero(stage.kept & (stage.information != interim.planned)).tolist():
        resized.setdefault((interim.planned[j], stage.information[j], unit(j)), []).append(names[j])
    for (old, new, counted), among in resized.items():
        what = f"number of {counted} in the comparison" if counted else "information"
        sentences.append(
            f"For {listed(among)}, the total {what} was {'raised' if new > old else 'lowered'} from "
            f"{_clinical.whole(old)} to {_clinical.whole(new)}."
        )
    if stage.scheme is not None:
        weights = stage.weights_among(stage.kept[None])[0]
        each = listed(f"{_clinical.number(weights[j])} for {names[j]}" for j in np.flatnonzero(stage.kept))
        kind = "graph" if core_of(stage.scheme).own_graph else "weighting scheme"
        sentences.append(f"The second stage has a new {kind}, with the weights {each}.")
    if stage.test is not None:
        sentences.append(f"The second stage has a new test, the {definition_of(stage.test).title}.")
    return sentences or ["Nothing was changed."]


def promoted(stage: Stage, names: Names) -> Names:
    """The hypotheses whose gates in the planned graph were dropped."""
    if stage.scheme is not None:
        return ()
    standing = stage.interim.standing
    before, after = stage.weights_among(np.array([standing, standing & ~stage.is_dropped]))
    return _checks.names_in(stage.kept & (before == 0) & (after > 0), names)


def _needed(stage: Stage, j: int) -> tuple[float, float]:
    """The own p-value that is enough for hypothesis j, and the cumulative one that it would give."""
    own = np.ones(len(stage.names))
    own[j] = stage.needed(j)
    return stage.design.scale * own[j], stage.design.scale * float(stage.cumulative(own)[j])


def stage_table(stage: Stage, cautions: list[str]) -> TableData:
    design, interim = stage.design, stage.interim
    rows: list[TableRow] = []
    for j, name in enumerate(stage.names):
        first = None if np.isnan(interim.p[j]) else with_side(*as_stated(design, interim.p[j]))
        if not stage.kept[j]:
            rows.append((name, first, status(stage, j), None, None, None, None))
            continue
        total = float(stage.information[j])
        needed = (NO_VALUE, NO_VALUE) if stage.waits(j) else _needed(stage, j)
        rows.append((name, first, status(stage, j), total - float(interim.information[j]), total, *needed))
    columns = [
        Column("hypothesis"),
        Column("first stage p", p_text),
        Column("interim"),
        Column("new information", amount),
        Column("total", amount),
        Column("own p needed", _clinical.sure_boundary),
        Column("cumulative p needed", _clinical.sure_boundary),
    ]
    notes = [
        " ".join(changes(stage, stage.names)),
        FROM_NEW_PATIENTS,
        "What is needed rejects whatever the others show. A larger p-value may do, with their help.",
    ]
    if any(map(stage.waits, np.flatnonzero(stage.kept).tolist())):
        notes.append("A hypothesis with a dash must wait until another passes on its weight.")
    is_spent = stage.members[stage.conditional_errors.values == 0].any(axis=0)
    if spent := _checks.names_in(stage.kept & is_spent, stage.names):
        notes.append(f"No result can reject {listed(spent)}: an intersection has no conditional error left.")
    if design.for_benefit:
        notes.append(_ABOVE_ONE)
    return TableData(
        f"The second stage, by {stage.method}", columns, rows, notes=[*notes, *as_warnings(cautions)]
    )


_ABOVE_ONE = (
    "The levels are twice the one-sided ones. So one above 1 is reached even by a result that slightly "
    "favours the control."
)


def intersections_table(stage: Stage, names: Names) -> TableData:
    kept, rows, scale = np.flatnonzero(stage.kept).tolist(), [], stage.design.scale
    for row, members in enumerate(stage.members):
        cells = []
        if stage.has_levels:
            levels = stage.levels(row) if stage.is_open[row] else None
            cells = [None if levels is None or not members[j] else scale * float(levels[j]) for j in kept]
        rows.append((label(members, names), min(float(stage.conditional_errors.values[row]), 1.0), *cells))
    columns = [Column("intersection"), Column("conditional error", as_level)]
    notes = ["The conditional error is one-sided. An intersection with 1 is rejected already."]
    if stage.has_levels:
        columns += [Column(names[j], as_level) for j in kept]
        notes.append("The levels are for the cumulative p-values, and not for the second stage's own.")
    return TableData(
        f"The intersections that stood at the interim, by {stage.method}", columns, rows, notes=notes
    )


def needs(stage: Stage, j: int) -> list[str]:
    """What the second stage must show for hypothesis j."""
    names, name = stage.names, stage.names[j]
    if not stage.interim.standing[j]:
        return [f"{name} was rejected at the interim."]
    if not stage.blocking(j).any():
        return [f"{name} will be rejected whatever the second stage shows."]
    if not stage.kept[j]:
        return [
            f"{name} {'was dropped at' if stage.is_dropped[j] else 'has no look after'} "
            "the interim, and is not rejected."
        ]
    lines, has_level = [], stage.blocking(j) & stage.has_weight[:, j]
    if stage.waits(j):
        row = np.flatnonzero(stage.blocking(j) & ~stage.has_weight[:, j])[-1]
        where = intersection_in_words(stage.members[row], names)
        lines.append(f"{name} has no weight in {where}, which blocks it until another member rejects it.")
    if has_level.any():
        own, cumulative = (_clinical.sure_boundary(x) for x in _needed(stage, j))
        alone = np.ones(len(names))
        alone[j] = stage.needed(j)
        row = stage.furthest(has_level, alone)
        lines += [
            f"{'Once its turn comes, ' if lines else ''}{name} is rejected, whatever the others show, if its "
            f"own p-value in the second stage is at or below {own}.",
            f"That is from the new patients alone. The cumulative p-value is then at or below {cumulative}.",
            f"The most is asked by {intersection_in_words(stage.members[row], names)}, whose conditional "
            f"error is {_clinical.boundary(stage.conditional_errors.values[row])}.",
        ]
    return lines
