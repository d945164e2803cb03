"""A group sequential decision in plain words."""

import numpy as np
from scipy.special import ndtri

from gmtp.common._boundary import reaches
from gmtp.common._checks import names_in
from gmtp.common._errors import listed
from gmtp.common._types import Flags, Vector
from gmtp.display._format import as_level, beside, comparison, decimal
from gmtp.procedure._shortcut import weights_along
from gmtp.sequential._bounds import amount
from gmtp.sequential._outcome import SequentialAccount


def explain(account: SequentialAccount, j: int) -> list[str]:
    design, k = account.design, account.decisive(j)
    rejected = account.rejected_at[j] is not None
    verdict = f"is rejected at analysis {k + 1}" if rejected else f"is not rejected by analysis {k + 1}"
    lines = [f"{design.names[j]} {verdict} (adjusted p-value {beside(account.adjusted_p[j], design.alpha)})."]
    members = account.intersection(j, k)
    weights, levels = account.levels(members)
    counts = account.trial.course.counted(k, design.look_back)
    if account.by_closure:
        group = names_in(members, design.names)
        where = f"the test of {group[0]} alone" if len(group) == 1 else f"the intersection of {listed(group)}"
        lines.append(
            f"Every intersection that holds it is rejected by then. The closest call is {where}:"
            if rejected
            else f"It is blocked by {where}, where no look that counts crosses:"
        )
        shown = np.flatnonzero(members & (weights > 0)).tolist()
    else:
        lines.append(_source(account, j, members, weights[j]))
        shown = [j] if weights[j] else []
    for i in shown:
        for look in np.flatnonzero(account.trial.course.looks[i, : k + 1]):
            p, level = account.trial.p[i, look], levels[i, look]
            remark = (
                ""
                if not reaches(p, level)
                else ", crosses"
                if counts[i, look]
                else ", but this look no longer counts"
            )
            who = f"{design.names[i]}, " * account.by_closure
            lines.append(f"  {who}analysis {look + 1}  p = {' '.join(comparison(p, level))}{remark}")
    if (
        rejected
        and not account.by_closure
        and not (counts[j, k] and reaches(account.trial.p[j, k], levels[j, k]))
    ):
        lines.append(
            f"The decision fell later than the look, since only at analysis {k + 1} was its level "
            f"high enough."
        )
    return lines if rejected else lines + _outlook(account, j, weights[j], levels[j])


def _source(account: SequentialAccount, j: int, members: Flags, weight: float) -> str:
    design = account.design
    if not weight:
        return "No weight has reached it, so its level is 0."
    gone = [i for i in account.order if not members[i]]
    held = weights_along(design.weights, [*gone, j])[:, j]
    parts = [f"{decimal(held[0] * design.alpha)} from the start"] * bool(held[0])
    parts += [
        f"{decimal(gain * design.alpha)} from {design.names[i]} at analysis {account.decisive(i) + 1}"
        for i, gain in zip(gone, np.diff(held), strict=True)
        if gain > 1e-12 * weight
    ]
    return (
        f"Its level is {decimal(weight * design.alpha)}: {listed(parts)}. With the nominal levels "
        f"that this gives:"
    )


def _outlook(account: SequentialAccount, j: int, weight: float, levels: Vector) -> list[str]:
    schedule, design = account.trial.course.schedules[j], account.design
    if schedule.last < account.trial.present:
        can_wait = design.look_back != "never" and account.trial.present < design.count
        return [
            (
                f"Its looks are over. It "
                f"{'can still fall if more weight reaches it' if can_wait else 'is not tested again'}."
            )
        ]
    k = next(k for k in (*schedule.analyses, schedule.last) if k >= account.trial.present)
    if k >= len(levels) or not levels[k]:
        return [f"Its next look is at analysis {k + 1}." + " It needs weight by then." * (not weight)]
    return [
        f"At analysis {k + 1}, with the planned information {amount(schedule.information_at(k))}, it "
        f"needs p ≤ {as_level(levels[k])} (z ≥ "
        f"{-ndtri(levels[k]):.3f}){' in this intersection' * account.by_closure}, unless more weight "
        f"reaches it."
    ]
