"""For the committee: the conditional power of a second stage, as its size changes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.adaptive._stage import Interim, Stage
from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, quoted
from gmtp.common._types import Flags, Vector
from gmtp.display import _charts
from gmtp.display._format import amount
from gmtp.display._table import TabledDict
from gmtp.display._table_data import NO_VALUE, Column, TableData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The search for a size ends at this multiple of the planned total.
_LARGEST = 100
#: A smaller planned total is no count of patients or events.
_LEAST_COUNT = 10
_CHANCE = "{:.4f}".format
_NO_HELP = "Each is the chance of a result that rejects whatever the other hypotheses show."


def by_kept(values: Any, interim: Interim, kept: Flags, what: str) -> dict[str, float]:
    """From one number, numbers by name, or a list for all hypotheses or for those that go on."""
    names = interim.design.names
    going_on = _checks.names_in(kept, names)
    if _checks.is_named(values):
        _checks.check_distinct(values.keys(), f"the {what}")
        _checks.check_known(values.keys(), names, f"the {what}")
        given = dict(values.items())
    elif _checks.is_scalar(values):
        given = dict.fromkeys(going_on, values)
    else:
        items = _checks.as_list(values, f"The {what}")
        listed_names = names if len(items) == len(names) else going_on
        given = dict(
            zip(
                listed_names,
                _checks.per_hypothesis(items, listed_names, f"values of the {what}"),
                strict=True,
            )
        )
    return {
        name: _checks.as_float(given[name], f"The {what} of {name!r}") for name in going_on if name in given
    }


def _read_effects(stage: Stage, noncentrality: Any) -> tuple[Vector, str]:
    """The mean of each statistic at its planned final information, and where that is from."""
    interim = stage.interim
    if noncentrality is None:
        return interim.z * np.sqrt(interim.planned / interim.information), "the observed trend"
    if _checks.is_named(noncentrality):
        noncentrality = {name: _of_second_stage(stage, name, x) for name, x in noncentrality.items()}
    given = by_kept(noncentrality, interim, stage.kept, "noncentrality")
    if missing := [name for name in _checks.names_in(stage.kept, stage.names) if name not in given]:
        raise InputError(f"The noncentrality of {quoted(missing)} is missing.")
    return np.array([given.get(name, np.nan) for name in stage.names]), "the given noncentralities"


def _of_second_stage(stage: Stage, name: str, means: Any) -> Any:
    """From a mean for each look: the constant effect that would give the second stage its mean."""
    if _checks.is_scalar(means) or name not in _checks.names_in(stage.kept, stage.names):
        return means
    what = f"The noncentrality of {name!r}"
    by_look = [_checks.as_float(x, what) for x in _checks.as_list(means, what)]
    if len(by_look) != 2:
        raise InputError(f"{what} must be one number, or one for each of its two looks.")
    planning = stage.design.planning
    first, final = planning.fractions[np.nonzero(planning.looks)[0] == stage.names.index(name)]
    return (by_look[1] - math.sqrt(first / final) * by_look[0]) / (1 - first / final)


def _power_in_turn(stage: Stage, j: int, effects: Vector) -> float:
    """The chance that hypothesis j rejects each open intersection in which it has a level."""
    if stage.blocking(j).any() and not stage.has_weight[stage.blocking(j), j].any():
        return 0.0
    added = (stage.information[j] - stage.interim.information[j]) / stage.interim.planned[j]
    return float(ndtr(ndtri(stage.needed(j)) + effects[j] * math.sqrt(added)))


def conditional_powers(stage: Stage, noncentrality: Any) -> TabledDict:
    (effects, basis), powers, rows = _read_effects(stage, noncentrality), {}, []
    for j in np.flatnonzero(stage.kept).tolist():
        name, power = stage.names[j], _power_in_turn(stage, j, effects)
        powers[name] = 0.0 if stage.waits(j) else power
        shown = (NO_VALUE, power) if stage.waits(j) else (power, None)
        planned = float(stage.interim.planned[j])
        rows.append((name, float(stage.information[j]), float(effects[j]), planned, *shown))
    columns = [
        Column("hypothesis"),
        Column("total information", amount),
        Column("noncentrality", "{:.3f}".format),
        Column("at the information", amount),
        Column("conditional power", _CHANCE),
        Column("once its turn comes", _CHANCE),
    ]
    table = TableData(f"Conditional power at {basis}", columns, rows, notes=[_NO_HELP, *_waiting(stage)])
    return TabledDict(powers, table if _waiting(stage) else table.without("once its turn comes"))


def _waiting(stage: Stage) -> list[str]:
    names = [stage.names[j] for j in np.flatnonzero(stage.kept).tolist() if stage.waits(j)]
    if not names:
        return []
    return [f"{listed(names)} must wait until another hypothesis passes on its weight."]


def _grown(stage: Stage, j: int, total: float) -> Stage:
    """The stage in which hypothesis j has this total, and all second stages grow as its own does."""
    before = stage.interim.information
    growth = (total - before[j]) / (stage.information[j] - before[j])
    return stage.resized(before + growth * (stage.information - before))


def information_for(stage: Stage, target: Any, noncentrality: Any) -> TabledDict:
    if not 0 < (aim := _checks.as_float(target, "The target")) < 1:
        raise InputError(f"The target is {aim:g}. It must be a conditional power above 0 and below 1.")
    if (stage.interim.planned[stage.kept] < _LEAST_COUNT).any():
        raise InputError(
            "The size is found in whole patients or events, and these looks are in fractions. Give the looks "
            "in counts, or try sizes with conditional_power(information=...)."
        )
    (effects, basis), totals, rows = _read_effects(stage, noncentrality), {}, []
    for j in np.flatnonzero(stage.kept).tolist():
        total = totals[stage.names[j]] = _least_total(stage, j, effects, aim)
        new = NO_VALUE if total is None else total - float(stage.interim.information[j])
        rows.append((stage.names[j], float(effects[j]), total or NO_VALUE, new))
    columns = [
        Column("hypothesis"),
        Column("noncentrality", "{:.3f}".format),
        Column("total information", amount),
        Column("of which new", amount),
    ]
    notes = [f"{sentence} The size is for when it has." for sentence in _waiting(stage)]
    if None in totals.values():
        notes.append(f"A dash means that {_LARGEST} times the planned total is too little.")
    title = f"Information for a conditional power of {aim:g}, at {basis}"
    return TabledDict(totals, TableData(title, columns, rows, notes=notes))


def _least_total(stage: Stage, j: int, effects: Vector, aim: float) -> int | None:
    """By bisection among whole numbers, as the conditional power grows with the size."""

    def is_enough(total: int) -> bool:
        return _power_in_turn(_grown(stage, j, total), j, effects) >= aim

    too_little, enough = (
        math.floor(stage.interim.information[j]),
        math.ceil(_LARGEST * stage.interim.planned[j]),
    )
    if is_enough(too_little + 1):
        return too_little + 1
    if not is_enough(enough):
        return None
    while enough - too_little > 1:
        middle = (too_little + enough) // 2
        if is_enough(middle):
            enough = middle
        else:
            too_little = middle
    return enough


def plot(stage: Stage, noncentrality: Any, information: Any, ax: "Axes | None") -> "Axes":
    (effects, basis), kept = _read_effects(stage, noncentrality), np.flatnonzero(stage.kept).tolist()
    first, before = kept[0], stage.interim.information[kept[0]]
    if information is None:
        totals = before + (stage.interim.planned[first] - before) * np.linspace(0.5, 4, 22)
    else:
        totals = np.array(
            [_checks.as_float(x, "A total") for x in _checks.as_list(information, "The information")]
        )
    if not len(totals) or totals.min() <= before:
        raise InputError(
            f"Give totals of both stages, each above the information of the interim, {before:g}."
        )
    stages = [_grown(stage, first, total) for total in totals]
    series = [
        (
            stage.names[j] + (", once its turn comes" if stage.waits(j) else ""),
            np.array([_power_in_turn(resized, j, effects) for resized in stages]),
        )
        for j in kept
    ]
    of_first = "" if len(set(stage.information[kept])) == 1 else f" of {stage.names[first]}"
    ax = _charts.curves(totals, series, f"Total information{of_first}", f"Conditional power at {basis}", ax)
    ax.set_ylim(0, 1.02)
    return ax
