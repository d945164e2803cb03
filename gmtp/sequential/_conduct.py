"""The looks of a trial that has left its plan, with notes and cautions on how it did."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from gmtp.common._errors import InputError, as_warnings, listed, warn
from gmtp.sequential._amendment import amendments_in_words
from gmtp.sequential._correlation_of_looks import IF_NOT_COUNTED, correlation_of
from gmtp.sequential._departures import Departures, Stated, check_dropped, read_departures
from gmtp.sequential._past import check_boundaries_stay, past_of_amended, with_past
from gmtp.sequential._plan import Conduct, Plan, overtakes, trimmed
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._timetable import Timetable

#: Information that differs from its plan by more than this factor gets a warning.
FAR_FROM_PLAN = 1.5
#: So much more correlation than there is adds about 0.0005 to a familywise error of 0.025.
_NOTABLE_CORRELATION = 0.04


def read_timetable(design: SequentialDesign, stated: Stated) -> tuple[Timetable, list[str]]:
    """The looks as a user says they went, and notes on them. It warns of likely slips."""
    departures = read_departures(design, stated, None)
    if design.amendments:
        departures = with_past(design, departures, past_of_amended(design))
    check_dropped(design, departures)
    departures = _with_stops(design, departures)
    timetable = timetable_of(design, departures)
    cautions = cautions_on(design, departures, timetable)
    for name, schedule in zip(design.names, timetable.schedules, strict=True):
        cautions += unspent(name, schedule)
    warn(cautions)
    return timetable, [*notes_on(design, departures, timetable), *as_warnings(cautions)]


def _with_stops(design: SequentialDesign, departures: Departures) -> Departures:
    """Where there are no p-values to tell: a hypothesis whose information ends early has stopped."""
    conducts = []
    for j, (plan, conduct) in enumerate(zip(design.plans, departures.conducts, strict=True)):
        known = trimmed(conduct.information)
        end = len(conduct.information)
        if conduct.final is not None:
            end = min(end, conduct.final + 1)
        missed = [k for k in plan.analyses if known and len(known) <= k < end and k not in conduct.skipped]
        # A look that was overtaken has no information either, but only futility makes that a stop.
        has_stopped = any(plan.futility or not overtakes(cast(float, known[-1]), plan.at(k)) for k in missed)
        if conduct.dropped is not None:
            conduct = conduct.after_dropping()
        elif (
            design.past
            and design.past[j].stopped is not None
            and known == trimmed(design.past[j].information)
        ):
            conduct = replace(conduct, information=design.past[j].information, stopped=design.past[j].stopped)
        elif has_stopped:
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
    if design.amendments:
        check_boundaries_stay(design, timetable, departures.present, past_of_amended(design))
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
                of_hypothesis.append(f"analysis {k + 1} was skipped")
            elif k < schedule.last and k not in schedule.analyses and _was_overtaken(plan, schedule, k):
                of_hypothesis.append(
                    f"analysis {k + 1} was skipped, since an earlier one had reached its information"
                )
        if conduct.final is not None:
            of_hypothesis.append(f"analysis {conduct.final + 1} was declared final")
        if conduct.dropped is not None:
            of_hypothesis.append(
                f"testing ended when the arm was dropped after analysis {conduct.dropped + 1}. All "
                "boundaries are computed as if it had continued as planned"
            )
        elif conduct.stopped is not None and _bears_on_others(design, name):
            of_hypothesis.append(
                f"testing had ended before analysis {conduct.stopped + 1}. From then on, the boundaries are "
                "computed with the planned information"
            )
        is_to_come = schedule.last >= departures.present and schedule.last in schedule.analyses
        if is_to_come and schedule.information[-1] != plan.at(schedule.last):
            of_hypothesis.append(
                f"the planned information of analysis {schedule.last + 1} is passed already. Until it "
                "is observed, it is taken as the latest plus the planned increase"
            )
        for sentence in of_hypothesis:
            sentences.setdefault(sentence, []).append(name)
    notes = [f"For {listed(names)}, {sentence}." for sentence, names in sentences.items()]
    return [*amendments_in_words(design.amendments, design.plans, design.names), *notes]


def _bears_on_others(design: SequentialDesign, name: str) -> bool:
    """Whether the information of this hypothesis can enter the boundaries of another."""
    return bool(design.structure.groups) or any(plan.lender == name for plan in design.plans)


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
    return cautions + _more_correlated(design, departures, timetable)


def _more_correlated(design: SequentialDesign, departures: Departures, timetable: Timetable) -> list[str]:
    """Cautions on observed overlaps of contrasts that stand for clearly more correlation than planned."""
    cautions, planned = [], design.planned
    for i, j in sorted(design.structure.contrasts & departures.overlap.keys()):
        for k in np.flatnonzero(
            timetable.looks[[i, j]].all(axis=0) & planned.looks[[i, j]].all(axis=0)
        ).tolist():
            if k >= departures.present:
                break
            was, now = (
                correlation_of([(i, k), (j, k)], x.schedules, x.links)[0, 1] for x in (planned, timetable)
            )
            if now > was + _NOTABLE_CORRELATION:
                cautions.append(
                    f"The overlap of {design.names[i]} and {design.names[j]} at analysis {k + 1} stands for "
                    f"the correlation {now:.3f}, where {was:.3f} was planned. Too much correlation does not "
                    f"keep the familywise error, so check it. {IF_NOT_COUNTED}"
                )
                break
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
