"""The p-values of a trial so far, checked against its plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gmtp.common import _dates
from gmtp.common._errors import InputError, listed
from gmtp.common._types import Matrix, Vector
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._sides import PValues
from gmtp.sequential._conduct import after_last_look, cautions_on, notes_on, timetable_of
from gmtp.sequential._departures import Departures, check_dropped
from gmtp.sequential._directions_by_look import with_directions
from gmtp.sequential._plan import Conduct, Plan, Series, overtakes, trimmed
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._timetable import Timetable


@dataclass(frozen=True, eq=False)
class Observations:
    """The p-values so far, with the looks at which they were observed."""

    timetable: Timetable
    #: Hypotheses by the analyses so far, with NaN where there is no p-value.
    values: PValues
    #: For each hypothesis, the looks that lack a p-value. An earlier rejection, futility or dropping must
    #: excuse them.
    absent: list[list[int]]
    #: The conduct as the user stated it, and with all that follows from the p-values.
    stated: Departures
    conducts: list[Conduct]
    #: What was assumed of the information, or follows from it.
    notes: list[str]
    cautions: list[str]

    @cached_property
    def p(self) -> Matrix:
        """The p-values as they are compared with the nominal levels."""
        return self.values.compared

    @property
    def present(self) -> int:
        return self.p.shape[1]

    def date_of(self, k: int) -> str:
        """The data cut-off of analysis k in words; empty if it is not known."""
        date = self.stated.dates[k] if k < len(self.stated.dates) else None
        return _dates.in_words(date) if date else ""

    def looks_to_come(self, j: int) -> list[int]:
        """The analyses at which hypothesis j can still be tested."""
        if self.conducts[j].dropped is not None:
            return []
        return [k for k in self.timetable.schedules[j].analyses if k >= self.present]


def analyses_so_far(design: SequentialDesign, p: Sequence[Series]) -> int:
    if not any(map(trimmed, p)):
        raise InputError(
            "There are no p-values. Give a list for each hypothesis, up to the present analysis."
        )
    return min(max(map(len, p)), design.count)


def read_values(
    design: SequentialDesign, series: Sequence[Series], given: object, estimates: GivenEstimates, benefit: Any
) -> PValues:
    """The p-values ``series``, which the user gave as ``given``, as hypotheses by the analyses so far."""
    p = np.full((len(series), analyses_so_far(design, series)), np.nan)
    for j, (name, plan) in enumerate(zip(design.names, design.plans, strict=True)):
        for k, value in enumerate(series[j]):
            if value is not None:
                _check_p_value(name, plan, k, value)
                p[j, k] = value
    return with_directions(design, given, p, estimates, benefit)


def read_observations(design: SequentialDesign, values: PValues, stated: Departures) -> Observations:
    """Check the p-values against the looks as they went."""
    check_dropped(design, stated)
    p, absent, conducts = values.stated, [], []
    for j, (name, plan, conduct) in enumerate(zip(design.names, design.plans, stated.conducts, strict=True)):
        _check_was_tested(name, conduct, p[j])
        futile = bool((values.one_sided[j] > plan.futility_at(range(stated.present))).any())
        absent.append(_absent_looks(plan, conduct, p[j]))
        conduct = _with_absent_looks(plan, _to_the_present(plan, conduct, p[j]), absent[-1], p[j], futile)
        conducts.append(conduct if conduct.dropped is None else conduct.after_dropping())
    departures = replace(stated, conducts=conducts)
    timetable = timetable_of(design, departures)
    for j, (name, schedule) in enumerate(zip(design.names, timetable.schedules, strict=True)):
        if (latest := int(max(np.flatnonzero(~np.isnan(p[j])), default=-1))) > schedule.last:
            raise after_last_look(name, "a p-value", latest, schedule)
        if overtaken := np.flatnonzero(~np.isnan(p[j]) & ~timetable.looks[j, : p.shape[1]]).tolist():
            raise InputError(f"For {name!r}: The information at analysis {overtaken[0] + 1} is missing.")
        absent[j] = [k for k in absent[j] if k <= schedule.last]
    notes, cautions = notes_on(design, departures, timetable), cautions_on(design, departures, timetable)
    cautions += _dates.out_of_order(stated.dates)
    for j, one_sided in enumerate(values.one_sided):
        cautions += _cautions_after_futility(design, j, stated.conducts, absent[j], one_sided)
    if assumed := _taken_as_planned(design, stated, p):
        sentence = f"No observed information was given for {listed(assumed)}, so it is taken as planned."
        lengths = {len(conduct.information) for conduct in stated.conducts}
        if stated.present in lengths or (stated.is_continued and any(lengths)):
            cautions.append(sentence)
        else:
            notes.append(sentence)
    return Observations(timetable, values, absent, stated, conducts, notes, cautions)


def _check_p_value(name: str, plan: Plan, k: int, value: float) -> None:
    if k not in plan.analyses:
        raise InputError(
            f"{name!r} has a p-value at analysis {k + 1}, where it has no look. To add a look, amend its "
            "Looks."
        )
    if not 0 <= value <= 1:
        raise InputError(
            f"The p-value of {name!r} at analysis {k + 1} is {value:g}. It must lie between 0 and 1."
        )


def _check_was_tested(name: str, conduct: Conduct, p: Vector) -> None:
    for k in np.flatnonzero(~np.isnan(p)).tolist():
        has = f"{name!r} has a p-value at analysis {k + 1}"
        if k in conduct.skipped:
            raise InputError(
                f"{has}, which is skipped. To skip it for other hypotheses alone, give lists by name."
            )
        if conduct.is_dropped_by(k):
            raise InputError(f"{has}, but its arm was dropped before that. A dropped arm cannot come back.")


def _to_the_present(plan: Plan, conduct: Conduct, p: Vector) -> Conduct:
    """Where only earlier information is known, the looks since then have the planned one."""
    if not conduct.information:
        return conduct
    since = (None if np.isnan(p[k]) else plan.at(k) for k in range(len(conduct.information), len(p)))
    return replace(conduct, information=(*conduct.information, *since))


def _absent_looks(plan: Plan, conduct: Conduct, p: Matrix) -> list[int]:
    """The looks so far without a p-value, apart from those that are skipped or overtaken."""
    absent, reached = [], 0.0
    for k in plan.analyses:
        if k >= len(p) or k in conduct.skipped:
            continue
        if not np.isnan(p[k]):
            reached = conduct.observed(k) or plan.at(k)
        elif conduct.observed(k) is not None or not overtakes(reached, plan.at(k)):
            absent.append(k)
    return absent


def _with_absent_looks(plan: Plan, conduct: Conduct, absent: list[int], p: Vector, futile: bool) -> Conduct:
    """The conduct, where some looks have no p-value and no new information.

    If the data end there, the hypothesis has stopped. A look that was missed after a futile one still counts
    as spent, as planned, if testing resumes: to pass its share on would make the later boundaries depend on
    the results. Any other is skipped.
    """
    if not conduct.information:
        return conduct
    end = int(max(np.flatnonzero(~np.isnan(p)), default=-1)) + 1
    if plan.futility:
        conduct = _with_planned_gaps(plan, conduct, [k for k in absent if k < end])
    if futile and any(end <= k < len(p) for k in plan.analyses):
        conduct = conduct.stopping_at(end, is_given_up=True)
    for k in absent:
        amount, before = conduct.observed(k), max((x or 0 for x in conduct.information[:k]), default=0)
        is_known = amount is not None and not overtakes(before, amount)
        if k < end and not is_known:
            conduct = replace(conduct, skipped=conduct.skipped | {k})
        elif k >= end and is_known:
            end = k + 1
        elif k >= end and conduct.stopped is None:
            conduct = conduct.stopping_at(end, is_given_up=False)
    return conduct


def _cautions_after_futility(
    design: SequentialDesign, j: int, conducts: Sequence[Conduct], absent: list[int], one_sided: Vector
) -> list[str]:
    """Cautions on what is said of hypothesis j after it has crossed a futility boundary."""
    name, plan, conduct = design.names[j], design.plans[j], conducts[j]
    crossed = np.flatnonzero(one_sided > plan.futility_at(range(len(one_sided)))).tolist()
    if not crossed:
        return []
    latest, cautions = int(np.flatnonzero(~np.isnan(one_sided))[-1]), []
    if latest > crossed[-1] and (
        forgotten := [k for k in absent if k > latest and not conduct.is_dropped_by(k)]
    ):
        cautions.append(
            f"{name} went on after it crossed its futility boundary, but has no p-value at analysis "
            f"{forgotten[0] + 1}. If that look took place, give its p-value."
        )
    unused = [k for k in plan.analyses if k > latest and conduct.observed(k) not in (None, plan.at(k))]
    if unused and any(j in group for group in design.traits.groups):
        cautions.append(
            f"{name} has stopped for futility, so the boundaries of the others rest on its planned "
            f"information, not on that given for analysis {unused[0] + 1}. Leave that out, here and in "
            "local_levels."
        )
    others = list(zip(design.plans, conducts, strict=True))
    held = {k for other, its in others for k in other.analyses if k not in its.skipped}
    if skipped := [k for k in sorted(conduct.skipped & held) if k > crossed[0]]:
        cautions.append(
            f"{name} skips analysis {skipped[0] + 1} after it crossed its futility boundary. If that is why, "
            "leave it out of skipped: a choice that depends on the results must not move any boundary."
        )
    return cautions


def _with_planned_gaps(plan: Plan, conduct: Conduct, gaps: list[int]) -> Conduct:
    """The planned information at these looks, where they have none and it fits between the others."""
    information = list(conduct.information)
    for k in gaps:
        before = max((x or 0 for x in information[:k]), default=0)
        after = min((x for x in information[k + 1 :] if x is not None), default=plan.final)
        if information[k] is None and not overtakes(before, plan.at(k)) and not overtakes(plan.at(k), after):
            information[k] = plan.at(k)
    return replace(conduct, information=tuple(information))


def _taken_as_planned(design: SequentialDesign, departures: Departures, p: Matrix) -> list[str]:
    """The hypotheses with a p-value whose bounds rest on information that was not observed."""
    correlated = {j for subset in design.structure.subsets if len(subset) > 1 for j in subset}
    return [
        design.names[j]
        for j, (plan, conduct) in enumerate(zip(design.plans, departures.conducts, strict=True))
        if not np.isnan(p[j, len(conduct.information) :]).all()
        and (len(plan.analyses) > 1 or j in correlated)
    ]


def check_absent_looks(
    design: SequentialDesign,
    data: Observations,
    rejected_at: Sequence[int | None],
    futile_at: Sequence[int | None],
) -> None:
    """Refuse a missing p-value, unless its hypothesis was rejected, futile or dropped before that look.

    The earliest is named: decisions after a gap cannot be trusted, but those before it can.
    """
    unexcused = [
        (k, j)
        for j, absent in enumerate(data.absent)
        for k in absent
        if all(ended is None or ended >= k for ended in (rejected_at[j], futile_at[j]))
        and not data.conducts[j].is_dropped_by(k)
    ]
    if unexcused:
        k, j = min(unexcused)
        raise InputError(
            f"{design.names[j]!r} has a look at analysis {k + 1}, but no p-value, and it was not rejected "
            "before. If its arm was dropped, name it in dropped. If that look did not take place, name it "
            "in skipped; if an earlier look was declared its last, in final (in the command, --dropped, "
            "--skipped and --final). If it is yet to come, end all lists before it."
        )
