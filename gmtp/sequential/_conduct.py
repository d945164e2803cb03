"""How a trial has left its plan: the observed information, skipped looks and a final look that came early."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.distribution._overlap import Links, Overlap, links_of
from gmtp.sequential._plan import Conduct, Plan, Series, overtakes, trimmed
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._series import read_series
from gmtp.sequential._timetable import Timetable

#: Information that differs from its plan by more than this factor gets a warning.
FAR_FROM_PLAN = 1.5
#: An interim with more than this multiple of the planned final information is refused.
_OTHER_UNIT = 3


@dataclass(frozen=True)
class Departures:
    """What a user has said of how the trial departed from its plan."""

    conducts: list[Conduct]
    overlap: Links
    #: The number of analyses so far.
    present: int


def read_departures(
    design: SequentialDesign, information: Any, overlap: Any, skipped: Any, final: Any, present: int | None
) -> Departures:
    """Check a user's arguments. Without ``present``, the analyses so far are those with information."""
    given = read_series({} if information is None else information, design.names, "information", design.count)
    if overlap is not None and not isinstance(overlap, Overlap):
        raise InputError(f"The overlap is {brief(overlap)}. It must be a gmtp.Overlap.")
    links = {} if overlap is None else links_of(overlap, design.names)
    if present is None:
        lists = given if any(given) else [x for x in links.values() if isinstance(x, tuple)]
        present = min(max(map(len, lists), default=0), design.count)
    for name, plan, amounts in zip(design.names, design.plans, given, strict=True):
        _check_information(name, plan, amounts, present)
    observed = [(*x, *[None] * present)[:present] if trimmed(x) else () for x in given]
    conducts = zip(observed, _read_skipped(design, skipped), _read_final(design, final, present), strict=True)
    return Departures([Conduct(*fields) for fields in conducts], links, present)


def _check_information(name: str, plan: Plan, amounts: Series, present: int) -> None:
    for k, amount in enumerate(amounts):
        if amount is None:
            continue
        if k not in plan.analyses:
            raise InputError(f"{name!r} has information at analysis {k + 1}, where it has no look.")
        if k >= present:
            raise InputError(f"{name!r} has information at analysis {k + 1}, but no p-value.")
        if k != plan.analyses[-1] and amount > _OTHER_UNIT * plan.final:
            raise InputError(
                f"The information of {name!r} at analysis {k + 1} is {amount:g}, but only "
                f"{plan.final:g} is planned for its last look. Give both in one unit, such as events."
            )


def _read_skipped(design: SequentialDesign, skipped: Any) -> list[frozenset[int]]:
    """For each hypothesis, the analyses from 0 at which its planned look did not take place."""

    def analyses(numbers: Any) -> frozenset[int]:
        if isinstance(numbers, set | frozenset):
            numbers = list(numbers)
        items = [numbers] if _checks.is_scalar(numbers) else _checks.as_list(numbers, "skipped")
        return frozenset(_analysis(k, "A skipped analysis", design) for k in items)

    if skipped is None:
        return [frozenset()] * len(design.names)
    if not _checks.is_named(skipped):
        everywhere = analyses(skipped)
        by_hypothesis = [everywhere.intersection(plan.analyses) for plan in design.plans]
    else:
        _checks.check_known(skipped.keys(), design.names, "skipped")
        by_hypothesis = [analyses(skipped.get(name, ())) for name in design.names]
        for name, plan, its_analyses in zip(design.names, design.plans, by_hypothesis, strict=True):
            if unplanned := its_analyses.difference(plan.analyses):
                raise InputError(f"{name!r} cannot skip analysis {min(unplanned) + 1}: it has no look there.")
    if design.shared:
        for group in design.structure.groups:
            members = [j for subset in group for j in subset]
            if len({by_hypothesis[j] for j in members}) > 1:
                raise InputError(
                    f"{listed(design.names[j] for j in members)} share their spending, so they must skip "
                    "the same analyses."
                )
    return by_hypothesis


def _read_final(design: SequentialDesign, final: Any, present: int) -> list[int | None]:
    """For each hypothesis, the analysis that was declared its last, if that is before the planned one."""
    if final is None or (isinstance(final, bool | np.bool_) and not final):
        return [None] * len(design.names)
    everyone = isinstance(final, bool | np.bool_)
    if isinstance(final, Mapping):
        _checks.check_known(final, design.names, "final")
        declared = {
            name: _analysis(k, f"The final analysis of {name!r}", design) for name, k in final.items()
        }
    elif present == 0:
        raise InputError("final speaks of the present analysis. Give the information up to it.")
    elif everyone:
        declared = dict.fromkeys(design.names, present - 1)
    else:
        chosen = _checks.as_flags(final, design.names, "final")
        declared = dict.fromkeys(_checks.names_in(chosen, design.names), present - 1)
    finals: list[int | None] = []
    for name, plan in zip(design.names, design.plans, strict=True):
        k = declared.get(name)
        if k is None or k >= plan.analyses[-1]:
            finals.append(None)
        elif everyone or k in plan.analyses:
            finals.append(k)
        else:
            raise InputError(
                f"Analysis {k + 1} cannot be the last look of {name!r}, which has no look there. To add a "
                "look, amend its Looks."
            )
    return finals


def _analysis(number: Any, what: str, design: SequentialDesign) -> int:
    """A user's number of an analysis, which counts from 1, as an index from 0."""
    k = _checks.as_integer(number, what)
    if k > design.count:
        raise InputError(f"{what} is {k}, but the analyses are numbered from 1 to {design.count}.")
    return k - 1


def with_stops(design: SequentialDesign, departures: Departures) -> Departures:
    """Where there are no p-values to tell: a hypothesis whose information ends early has stopped."""
    conducts = []
    for plan, conduct in zip(design.plans, departures.conducts, strict=True):
        known = trimmed(conduct.information)
        end = departures.present if conduct.final is None else min(departures.present, conduct.final + 1)
        missed = [k for k in plan.analyses if known and len(known) <= k < end and k not in conduct.skipped]
        # A look that was overtaken has no information either, but only futility makes that a stop.
        if any(plan.futility or not overtakes(cast(float, known[-1]), plan.at(k)) for k in missed):
            conduct = conduct.stopping_at(len(known), is_given_up=bool(plan.futility))
        conducts.append(conduct)
    return replace(departures, conducts=conducts)


def timetable_of(design: SequentialDesign, departures: Departures) -> Timetable:
    """The looks as they took place. Information after a hypothesis's last look is refused."""
    timetable = design.observed(departures.conducts, departures.overlap, departures.present)
    for name, plan, conduct, schedule in _each(design, departures, timetable):
        latest = len(trimmed(conduct.information)) - 1
        if (
            _ends_unasked(plan, conduct, schedule)
            and latest > schedule.last
            and latest not in conduct.skipped
        ):
            raise after_last_look(name, "information", latest, schedule)
    return timetable


def _ends_unasked(plan: Plan, conduct: Conduct, schedule: Schedule) -> bool:
    """Whether an interim became the last look because its spending time reached 1."""
    return schedule.last not in (conduct.final, plan.analyses[-1])


def after_last_look(name: str, what: str, k: int, schedule: Schedule) -> InputError:
    return InputError(
        f"{name!r} has {what} at analysis {k + 1}, where it has no look. It had spent its whole level at "
        f"analysis {schedule.last + 1}, which became its last look."
    )


def notes_on(design: SequentialDesign, departures: Departures, timetable: Timetable) -> list[str]:
    """What differs from the plan, for the foot of a table."""
    sentences: dict[str, list[str]] = {}
    for name, plan, conduct, schedule in _each(design, departures, timetable):
        of_hypothesis = []
        for k in plan.analyses:
            if k in conduct.skipped:
                of_hypothesis.append(f"The look at analysis {k + 1} is skipped")
            elif k < schedule.last and k not in schedule.analyses and _was_overtaken(plan, schedule, k):
                of_hypothesis.append(
                    f"The look at analysis {k + 1} is skipped, since an earlier one overtook it,"
                )
        if conduct.final is not None:
            of_hypothesis.append(f"Analysis {conduct.final + 1} is declared final")
        if conduct.stopped is not None:
            of_hypothesis.append(
                f"From analysis {conduct.stopped + 1} on, the boundaries take the planned information, as "
                "testing has ended,"
            )
        is_to_come = schedule.last >= departures.present and schedule.last in schedule.analyses
        if is_to_come and schedule.information[-1] != plan.at(schedule.last):
            of_hypothesis.append(
                f"The planned information of analysis {schedule.last + 1} is passed already. Until it "
                "is observed, it is taken as the latest plus the planned increase"
            )
        for sentence in of_hypothesis:
            sentences.setdefault(sentence, []).append(name)
    return [f"{sentence} for {listed(names)}." for sentence, names in sentences.items()]


def _was_overtaken(plan: Plan, schedule: Schedule, k: int) -> bool:
    """Whether an earlier look already had the information that was planned for analysis k."""
    return overtakes(max(schedule.until(k).information, default=0), plan.at(k))


def cautions_on(design: SequentialDesign, departures: Departures, timetable: Timetable) -> list[str]:
    """What changes the bounds, and may well be a slip."""
    cautions = []
    for name, plan, conduct, schedule in _each(design, departures, timetable):
        for k in schedule.analyses:
            amount = conduct.observed(k) if conduct.stopped is None or k < conduct.stopped else None
            if amount is not None and not plan.at(k) / FAR_FROM_PLAN <= amount <= plan.at(k) * FAR_FROM_PLAN:
                cautions.append(
                    f"The information of {name} at analysis {k + 1} is {amount:g}, where {plan.at(k):g} was "
                    "planned. Check that both are in one unit, and of the same analysis."
                )
        if _ends_unasked(plan, conduct, schedule):
            cautions.append(
                f"{name} reaches the spending time 1 at analysis {schedule.last + 1}, so that interim is its "
                "last look and spends its whole level. If that is meant, confirm it with "
                f"final={{{name!r}: {schedule.last + 1}}} (in the command, --final)."
            )
    for group in timetable.groups:
        if design.shared and len({departures.conducts[j].final for j in group.columns}) > 1:
            cautions.append(
                f"{listed(design.names[j] for j in group.columns)} share their spending, at the least of "
                "their times. So a final look of only some spends no more in an intersection with the others."
            )
    for (i, j), link in design.structure.links.items():
        if isinstance(link, tuple) or not link or (i, j) in departures.overlap:
            continue
        first, second = timetable.schedules[i], timetable.schedules[j]
        if len(design.plans[i].analyses) == len(first.analyses) == len(second.analyses) == 1:
            observed = first.information[0] / second.information[0]
            if not np.isclose(observed, design.plans[i].final / design.plans[j].final, rtol=1e-9, atol=0):
                cautions.append(
                    f"The information of {design.names[i]} and {design.names[j]} is not in the planned "
                    f"ratio, but their correlation is still taken as {link:.4g}. If it comes from shared "
                    "patients or events, give the observed overlap."
                )
    return cautions


def unspent(name: str, schedule: Schedule) -> list[str]:
    """A caution if the last look of a hypothesis does not take place."""
    if schedule.last in schedule.analyses:
        return []
    return [f"The last look of {name} does not take place, so what is left of its level is never spent."]


def _each(
    design: SequentialDesign, departures: Departures, timetable: Timetable
) -> Sequence[tuple[str, Plan, Conduct, Schedule]]:
    """For each hypothesis: its name, its plan, how its looks went, and the schedule that results."""
    return list(zip(design.names, design.plans, departures.conducts, timetable.schedules, strict=True))
