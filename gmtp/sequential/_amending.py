"""The design with new looks to come, in which the analyses so far stay as they were."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, prefixed, warn
from gmtp.common._frozen import core_of
from gmtp.intersection._intersection_test import with_overlaps
from gmtp.method._boundaries_by_spending import time_on_line
from gmtp.sequential._amended_overlaps import overlaps_after
from gmtp.sequential._amendment import Amendment
from gmtp.sequential._earlier import past_of
from gmtp.sequential._history import History
from gmtp.sequential._looks import Looks, check_lenders, check_plan
from gmtp.sequential._past import SAME, check_boundaries_stay
from gmtp.sequential._plan import Conduct, Plan, Series, overtakes, trimmed
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign


def amended(history: History, looks: Any, overlap: Any) -> SequentialDesign:
    design, data, after = history.design, history.data, history.data.present
    if after < design.amended_after:
        raise InputError(
            f"This result is of analysis {after}, but its design was amended after analysis "
            f"{design.amended_after}. Amend the result of the latest analysis."
        )
    wanted, plans = _read_looks(looks, design), list(design.plans)
    for j, new in wanted.items():
        if new != design.plans[j]:
            with prefixed(f"For {design.names[j]!r}"):
                _check_restates_past(history, j, [i for i in wanted if wanted[i] == new], new)
                plans[j] = _keeping_past(history, j, new, _lends(design, wanted, j))
    check_lenders(plans, design.names)
    warn(_on_added_analyses(history, plans, wanted))
    new_design = replace(
        design,
        plans=tuple(plans),
        amendments=(*design.amendments, Amendment(after, design.plans)),
        past=tuple(_so_far(conduct, plan, after) for conduct, plan in zip(data.conducts, plans, strict=True)),
        file=None,
    )
    counts = overlaps_after(history, new_design, overlap)
    new_design = replace(new_design, test=with_overlaps(design.test, counts))
    new_design.check_looks()
    check_boundaries_stay(new_design, new_design.planned, after, past_of(history))
    return new_design


def _on_added_analyses(history: History, plans: list[Plan], wanted: Mapping[int, Plan]) -> list[str]:
    """A caution if the last analysis becomes an earlier one, and stays the last of some hypothesis."""
    design, count = history.design, max(len(plan.information) for plan in plans)
    comes_earlier = any(
        len(old.information) == design.count < len(new.information)
        and (new.information[design.count - 1] or 0) < old.final
        for old, new in zip(design.plans, plans, strict=True)
    )
    left_behind = [
        name
        for j, name in enumerate(design.names)
        if j not in wanted
        and history.standing[j]
        and history.data.conducts[j].dropped is None
        and history.data.present < len(plans[j].information) == design.count
    ]
    if not (comes_earlier and left_behind):
        return []
    return [
        f"The trial now has {count} analyses, but the last look of {listed(left_behind)} stays at analysis "
        f"{design.count}, and spends the whole level there. If that is meant, give those looks again. To "
        "move them, give None at the new analysis, as in Looks([200, None, 400])."
    ]


def _read_looks(looks: Any, design: SequentialDesign) -> dict[int, Plan]:
    """The new looks of those hypotheses that are given any."""
    if isinstance(looks, Looks):
        items = dict.fromkeys(design.names, looks)
    elif _checks.is_named(looks):
        _checks.check_known(looks.keys(), design.names, "the new looks")
        items = dict(looks.items())
    else:
        items = dict(zip(design.names, _checks.per_hypothesis(looks, design.names, "new looks"), strict=True))
    for name, item in items.items():
        if not isinstance(item, Looks):
            raise InputError(
                f"The new looks of {name!r} are {brief(item)}. They must be a gmtp.Looks with all its "
                "analyses, such as Looks([204, 262, 400])."
            )
    return {design.names.index(name): core_of(item) for name, item in items.items()}


def _lends(design: SequentialDesign, wanted: Mapping[int, Plan], j: int) -> bool:
    return any(wanted.get(i, plan).lender == design.names[j] for i, plan in enumerate(design.plans))


def _so_far(conduct: Conduct, plan: Plan, after: int) -> Conduct:
    """The conduct of the analyses that are over, at the looks that the plan has."""
    return replace(
        conduct,
        information=tuple(x if k in plan.analyses else None for k, x in enumerate(conduct.information)),
        skipped=frozenset(k for k in conduct.skipped if k < after and k in plan.analyses),
        final=conduct.final if conduct.final is not None and conduct.final < after else None,
    )


def _check_restates_past(history: History, j: int, alike: list[int], new: Plan) -> None:
    """The new looks may give a past look its planned or its observed information, or none.

    Those of several hypotheses, which are ``alike``, may have the amount of any of them.
    """
    design, data, after = history.design, history.data, history.data.present
    if (last := data.timetable.schedules[j].last) < after:
        raise InputError(
            f"It had its last look at analysis {last + 1}, which spent its whole level. Give new looks by "
            "name, to the hypotheses that go on."
        )
    if new.analyses[-1] < after:
        raise InputError(
            f"The new looks end at analysis {new.analyses[-1] + 1}, which is over. List all analyses from "
            "the first, with at least one to come."
        )
    for k in (k for k in new.analyses if k < after):
        if k not in design.plans[j].analyses:
            raise InputError(f"It had no look at analysis {k + 1}, which is over. Give None there.")
        amounts = [
            x
            for i in alike
            if k in design.plans[i].analyses
            for x in (data.conducts[i].observed(k), design.plans[i].at(k))
            if x is not None
        ]
        if not any(math.isclose(new.at(k), x, rel_tol=SAME) for x in amounts):
            had = data.conducts[j].observed(k) or design.plans[j].at(k)
            raise InputError(
                f"Analysis {k + 1} is over, and its information is {had:g}, not {new.at(k):g}. An amendment "
                "changes only the analyses to come."
            )


def _keeping_past(history: History, j: int, new: Plan, lends: bool) -> Plan:
    """The new looks, with the information, the times and the boundaries that the past ones had."""
    old, after = history.design.plans[j], history.data.present
    past = history.data.timetable.schedules[j].until(after - 1)
    if past.analyses:
        _check_spending(old, new)
        _check_lists_keep_their_places(old, new, after)
    # A look that did not take place keeps its place if it has a share, or a time to lend.
    information = _information(past, new, after, keeps_all=lends or not new.curve.formula.uses_time)
    plan = replace(
        new,
        information=information,
        nominal=_with_past_levels(old.nominal, new.nominal, information, after, "fixed nominal level"),
        futility=_with_past_levels(old.futility, new.futility, information, after, "futility boundary"),
    )
    if past.analyses and new.curve.formula.uses_time and not new.lender:
        lent = () if old.lender else old.times_to_lend(history.data.conducts[j])
        plan = _with_past_times(plan, past, (*lent, *[None] * after)[:after])
    elif isinstance(new.time, tuple):
        plan = replace(plan, time=tuple(x if k in plan.analyses else None for k, x in enumerate(new.time)))
    check_plan(plan)
    if old.nominal[after:] and not new.nominal:
        warn(
            [
                f"{history.design.names[j]} had a fixed nominal level at analysis {len(old.nominal)}, and "
                "its new looks have none. To keep it, give it again."
            ]
        )
    return plan


def _check_spending(old: Plan, new: Plan) -> None:
    if not old.curve.formula.is_spending_function:
        raise InputError(
            f"{old.curve.name} solves all boundaries together, so other looks would move the past ones. Only "
            "a design with a spending function can be amended."
        )
    # Shares may change, if those of the past stay.
    if old.curve != new.curve and (old.curve.public is not new.curve.public or new.curve.formula.uses_time):
        raise InputError(
            f"It has spent by {old.curve.title}, but the new looks have {new.curve.title}. Give them the "
            "same spending function, since another would move the past boundaries."
        )


def _check_lists_keep_their_places(old: Plan, new: Plan, after: int) -> None:
    """Fixed levels and futility boundaries go by the look, so they move if a past look is left out."""
    left_out = [k for k in old.analyses if k < after and k not in new.analyses]
    for what, then, now in (("nominal", old.nominal, new.nominal), ("futility", old.futility, new.futility)):
        if any(k < len(then) and then[k] for k in left_out) and now[after:] not in ((), then[after:]):
            raise InputError(
                f"The new looks have None at analysis {left_out[0] + 1}, so the entries of {what} may have "
                "moved to later looks. List the information of the past looks too."
            )


def _information(past: Schedule, new: Plan, after: int, *, keeps_all: bool) -> Series:
    amounts: list[float | None] = [*[None] * after, *new.information[after:]]
    for k in past.analyses:
        amounts[k] = past.information_at(k)
    for k in (k for k in new.analyses if keeps_all and amounts[k] is None):
        before, later = max(x or 0 for x in amounts[: k + 1]), next(x for x in amounts[k:] if x)
        if not overtakes(before, new.at(k)) and not overtakes(new.at(k), later):
            amounts[k] = new.at(k)
    return tuple(amounts)


def _with_past_levels(old: Series, new: Series, information: Series, after: int, what: str) -> Series:
    """Fixed levels or futility boundaries by analysis: the old ones so far, and then the new ones."""
    old, new = ((*values, *[None] * len(information))[: len(information)] for values in (old, new))
    for k in range(after):
        if information[k] is not None and new[k] not in (None, old[k]):
            raise InputError(f"Analysis {k + 1} is over, so its {what} cannot become {new[k]:g}.")
    levels = (*old[:after], *new[after:])
    return trimmed(tuple(x if n is not None else None for x, n in zip(levels, information, strict=True)))


def _with_past_times(plan: Plan, past: Schedule, lent: Series) -> Plan:
    """The times that were used, and later ones on the line from the last of those, unless they are stated.

    ``lent`` has an entry for each analysis so far, for the looks that did not take place.
    """
    after, used = len(lent), dict(zip(past.analyses, past.boundaries.s, strict=True))
    stated = plan.time if isinstance(plan.time, tuple) else (None,) * len(plan.information)
    times: list[float | None] = [None] * len(plan.information)
    for k in plan.analyses[:-1]:
        if k < after:
            times[k] = used.get(k, lent[k])
        elif plan.time == "planned":
            times[k] = time_on_line(plan.at(k), past.information[-1], past.boundaries.s[-1], plan.final)
        else:
            times[k] = stated[k]
        _check_time(k, stated[k], used)
    times[-1] = 1.0
    is_at_minimum = plan.line_is_at_minimum or plan.time == "minimum"
    plan = replace(plan, time=tuple(times))
    return replace(plan, line_is_at_minimum=is_at_minimum and bool(plan.looks_on_line))


def _check_time(k: int, stated: float | None, used: Mapping[int, float]) -> None:
    if stated is None:
        return
    if k in used and not math.isclose(stated, used[k], rel_tol=1e-6):
        raise InputError(
            f"Analysis {k + 1} is over, and used the spending time {used[k]:.6g}, not {stated:g}. Give None "
            "there."
        )
    if k > max(used) and stated < (latest := used[max(used)]):
        raise InputError(
            f"The spending time at analysis {k + 1} is {stated:g}, but {latest:.6g} is used already."
        )
