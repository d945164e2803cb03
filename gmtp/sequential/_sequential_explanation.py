"""A group sequential decision in plain words."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from gmtp.common._checks import names_in
from gmtp.common._errors import listed
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Names
from gmtp.display._clinical import (
    against,
    analysis_in_words,
    boundary,
    count,
    number,
    p_beside,
    p_equals,
    p_value,
    sure_boundary,
    versus,
)
from gmtp.estimates import _estimate_words
from gmtp.procedure._explanation import harm_in_words, p_value_in_words
from gmtp.procedure._rejection_steps import weights_along
from gmtp.sequential._adjusted_estimates import adjusted_for_looks, has_adjusted_estimate
from gmtp.sequential._history import History

_NO_LONGER = ", but this look no longer counts"


def explain(history: History, j: int) -> list[str]:
    """The lines that say why hypothesis j is or is not rejected."""
    design, k = history.design, history.decisive(j)
    rejected, when = history.rejected_at[j] is not None, analysis_in_words(k, history.analyses)
    then = p_beside(history.adjusted_at(k).values[j], design.alpha)
    verdict = f"was rejected at {when}" if rejected else f"was not rejected by {when}"
    lines = [f"{design.names[j]} {verdict} (adjusted p-value {then})."]
    look = history.deciding_look(j)
    if look is not None and (stated := history.data.values.estimates.at(j, look)):
        lines.append(_estimate_words.sentence(stated, f" at analysis {look + 1}"))
    if decided := what_decided(history, j):
        lines.append(decided)
    lines += _by_closure(history, j, k) if history.by_closure else _by_shortcut(history, j, k)
    lines += harm_and_futility(history, j)
    lines += _adjusted_estimate(history, j)
    if history.rejected_by_final[j]:
        lines.append(only_if_blind(history, [j]))
    if not rejected:
        return [*lines, _outlook(history, j)]
    if (now := p_beside(history.adjusted_at(history.data.present - 1).values[j], design.alpha)) != then:
        lines.append(f"With the data up to analysis {history.data.present}, its adjusted p-value is {now}.")
    return lines


def _adjusted_estimate(history: History, j: int) -> list[str]:
    if not has_adjusted_estimate(history, j) or (adjusted := adjusted_for_looks(history, j)) is None:
        return []
    return [
        "Adjusted for its interim analyses, but not for the other hypotheses, its median-unbiased estimate "
        f"at analysis {adjusted.analysis + 1} is {adjusted.in_brief()}."
    ]


def only_if_blind(history: History, rejected: Sequence[int]) -> str:
    """The condition on rejections that need a look which was declared final."""
    return (
        f"{listed(history.design.names[j] for j in rejected)} would not have been rejected at the planned "
        "interim boundaries, had an interim analysis not been declared final. The rejection is valid only if "
        "that choice was blind to the results."
    )


def harm_and_futility(history: History, j: int) -> list[str]:
    """Sentences on the results of hypothesis j that point to harm, and on a crossed futility bound."""
    values = history.data.values
    lines = [
        harm_in_words(values.stated[j, k], values.sides, f" at analysis {k + 1}")
        for k in np.flatnonzero(values.points_to_harm[j]).tolist()
    ]
    if (k := history.futile_at[j]) is not None:
        p, bound = against(values.one_sided[j, k], history.design.plans[j].futility_at([k])[0])
        lines.append(
            f"It crossed its futility boundary at analysis {k + 1}: its one-sided p-value was {p}, above "
            f"{bound}. That boundary is non-binding, and passes no level on."
        )
    return lines


def what_decided(history: History, j: int) -> str:
    """A sentence on the p-value and the boundary that rejected a hypothesis, or on its latest ones."""
    design, look = history.design, history.deciding_look(j)
    if look is None:
        return ""
    members = history.deciding_members(j, look)
    weights, levels = history.levels(members)
    p, bound = against(history.data.values.stated[j, look], levels[j, look])
    information = count(history.data.timetable.schedules[j].information_at(look))
    if not history.is_observed(j, look):
        information += " as planned"
    start = (
        f"At analysis {look + 1}, with the information {information}, its {p_value_in_words(design)} was {p}"
    )
    if not weights[j]:
        return f"{start}, and it had no level."
    if design.for_benefit and history.data.values.points_to_harm[j, look]:
        return f"{start}. Only a benefit could reach the boundary of {bound}."
    where = f"at its level of {number(weights[j] * design.alpha)}"
    if history.by_closure:
        where += f", in {_intersection(members, design.names)},"
    return f"{start}, and the boundary {where} was {bound}."


def _versus(history: History, j: int, look: int, level: float) -> str:
    """A p-value beside its boundary."""
    p = history.data.values.stated[j, look]
    if history.design.for_benefit and history.data.values.points_to_harm[j, look]:
        return f"{p_equals(p_value(p))} for harm, which cannot reach {boundary(level)}"
    return versus(p, level)


def _intersection(members: Flags, names: Names) -> str:
    group = names_in(members, names)
    return f"the test of {group[0]} alone" if len(group) == 1 else f"the intersection of {listed(group)}"


def _by_closure(history: History, j: int, k: int) -> list[str]:
    """The lines on the intersection that decides hypothesis j at analysis k."""
    names, members = history.design.names, history.intersection(j, k)
    where = _intersection(members, names)
    if history.rejected_at[j] is not None:
        return ["Every intersection that holds it was rejected by then.", *_closest_call(history, j, k)]
    lines = [f"It was blocked by {where}, where no p-value that counted reached its boundary:"]
    for i in np.flatnonzero(members & (history.levels(members)[0] > 0)).tolist():
        lines += [f"  {names[i]}, {line}" for line in _looks(history, members, i, k)]
    if len(lines) == 1:
        return [f"It was blocked by {where}, where no hypothesis with weight had had a look."]
    return lines


def _closest_call(history: History, j: int, k: int) -> list[str]:
    """Under a parametric test, another intersection may have a lower boundary than the one that was named."""
    members = history.closest_call(j, k) if history.data.timetable.groups else None
    if members is None or (history.levels(members)[1] == history.levels(history.intersection(j, k))[1]).all():
        return []
    names, levels = history.design.names, history.levels(members)[1]
    return [
        f"The closest call was {_intersection(members, names)}:",
        *(
            f"  {names[i]}, analysis {look + 1}  {_versus(history, i, look, levels[i, look])}"
            for i, look in np.argwhere(history.crossings(members, k)).tolist()
        ),
    ]


def _by_shortcut(history: History, j: int, k: int) -> list[str]:
    """The lines on where the level of hypothesis j came from, and on its looks up to analysis k."""
    design, members = history.design, history.intersection(j, k)
    weights, levels = history.levels(members)
    if not weights[j]:
        return ["No weight has reached it, so its level is 0."]
    gone = [i for i in history.order if not members[i]]
    held = weights_along(design.weights, [*gone, j])[:, j]
    parts = [f"{number(held[0] * design.alpha)} from the start"] if held[0] else []
    for i, gain in zip(gone, np.diff(held), strict=True):
        if gain > 1e-12 * weights[j]:
            parts.append(
                f"{number(gain * design.alpha)} from {design.names[i]} at analysis {history.decisive(i) + 1}"
            )
    level = f"Its level was {number(weights[j] * design.alpha)}: {listed(parts)}."
    if len(parts) == 1 and held[0]:
        level = f"Its level was the initial one, {number(weights[j] * design.alpha)}."
    if not (looks := _looks(history, members, j, k)):
        return [f"{level} It has had no look."]
    lines = [level]
    if len(looks) > 1 or looks[0].endswith(_NO_LONGER):
        lines = [f"{level} Against the boundaries of that level:", *(f"  {line}" for line in looks)]
    if history.rejected_at[j] is not None and not reaches(history.data.p[j, k], levels[j, k]):
        lines.append(
            f"It was rejected after the look, since only at analysis {k + 1} was its level high enough."
        )
    return lines


def _looks(history: History, members: Flags, i: int, k: int) -> list[str]:
    """The p-values of hypothesis i up to analysis k, beside its nominal levels in an intersection."""
    levels = history.levels(members)[1][i]
    counts = history.data.timetable.counted(k, history.design.look_back)[i]
    lines = []
    for look in np.flatnonzero(~np.isnan(history.data.p[i, : k + 1])).tolist():
        p = history.data.p[i, look]
        line = f"analysis {look + 1}  {_versus(history, i, look, levels[look])}"
        if reaches(p, levels[look]):
            line += ", crosses" if counts[look] else _NO_LONGER
        lines.append(line)
    return lines


def _outlook(history: History, j: int) -> str:
    """Whether hypothesis j may yet be rejected, and what it needs at its next look."""
    design, schedule = history.design, history.data.timetable.schedules[j]
    to_come = history.data.looks_to_come(j)
    if (dropped := history.data.conducts[j].dropped) is not None:
        start = f"Its arm was dropped after analysis {dropped + 1}"
        if history.may_yet_be_rejected[j]:
            return f"{start}. Its results so far may yet reject it, if other hypotheses are rejected."
        return f"{start}, so it can no longer be rejected, and passes no level on."
    if missed := [k for k in history.data.absent[j] if np.isnan(history.data.p[j, k:]).all()]:
        if not to_come:
            return f"It was not tested at analysis {missed[-1] + 1}, and has no look left."
        if history.may_yet_be_rejected[j]:
            return (
                f"It was not tested at analysis {missed[0] + 1}. If its testing resumes, it may yet be "
                "rejected."
            )
    if not history.may_yet_be_rejected[j]:
        if to_come:
            return "It can no longer be rejected, since no weight can reach it in time."
        return "It has had its final analysis, and can no longer be rejected."
    if not to_come:
        return "It has had its final analysis, but may yet be rejected if other hypotheses are."
    k, levels = to_come[0], history.sure_levels
    if levels is None:
        return f"Its next look is at analysis {k + 1}."
    if not levels[j].any():
        return f"Its next look is at analysis {k + 1}. It can be rejected only once others are."
    if not levels[j, k]:
        return f"Its next look is at analysis {k + 1}, which spends nothing."
    information = schedule.information_at(k)
    source = "planned" if information == design.plans[j].at(k) else "expected"
    z = math.ceil(-1000 * ndtri(levels[j, k] / design.scale)) / 1000
    need = (
        f"At analysis {k + 1}, with the information {count(information)} as {source}, it needs "
        f"p ≤ {sure_boundary(levels[j, k])} ({'|z|' if design.two_sided is True else 'z'} ≥ {z:.3f})"
    )
    if design.for_benefit:
        need += " in favour of the treatment"
    if history.by_closure:
        return f"{need} to be rejected whatever the other hypotheses show."
    weight = history.levels(history.standing)[0][j]
    if design.weights.local.alone()[j] > weight * (1 + 1e-9):
        return f"{need}, unless more weight reaches it."
    return f"{need}."
