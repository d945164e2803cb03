"""The data of a trial so far, checked against its plan."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Matrix, Names
from gmtp.distribution._overlap import Overlap
from gmtp.sequential._dependence import links_of
from gmtp.sequential._design import Course, SequentialDesign
from gmtp.sequential._looks import Series, trimmed
from gmtp.sequential._schedule import Schedule


@dataclass(frozen=True, eq=False)
class Trial:
    course: Course
    #: Hypotheses by the analyses so far, with NaN where there is no look.
    p: Matrix
    #: What was assumed of the information, or follows from it.
    notes: list[str]
    cautions: list[str]

    @property
    def present(self) -> int:
        return self.p.shape[1]


def read_series(values: Any, names: Names, what: str) -> list[Series]:
    """A list for each hypothesis. One that has had no look yet may be left out."""
    if _checks.is_named(values):
        _checks.check_distinct(values.keys(), f"the {what}")
        _checks.check_known(values.keys(), names, f"the {what}")
        values = [values.get(name) for name in names]
    items = _checks.per_hypothesis(values, names, f"lists of {what}")
    return [
        _checks.by_analysis([] if x is None else [x] if _checks.is_scalar(x) else x, f"{what} of {name!r}")
        for name, x in zip(names, items, strict=True)
    ]


def read_course(
    design: SequentialDesign, information: Any, overlap: Any, present: int | None = None
) -> tuple[Course, list[Series]]:
    names = design.names
    given = read_series({} if information is None else information, names, "information")
    if overlap is not None and not isinstance(overlap, Overlap):
        raise InputError(f"The overlap is {brief(overlap)}. It must be a gmtp.Overlap.")
    links = {} if overlap is None else links_of(overlap, names)
    if present is None:
        present = min(
            max(map(len, [*given, *(x for x in links.values() if isinstance(x, tuple))])), design.count
        )
    for name, plan, amounts in zip(names, design.plans, given, strict=True):
        for k, x in enumerate(amounts):
            if x is not None and k in plan.analyses[:-1] and x > 3 * plan.final:
                raise InputError(
                    f"The information of {name!r} at analysis {k + 1} is {x:g}, but only "
                    f"{plan.final:g} is planned for its last look. Give both in one unit, such as events."
                )
    observed = [(*x, *[None] * present)[:present] if trimmed(x) else () for x in given]
    course = design.observed(observed, links, present)
    for name, schedule, amounts in zip(names, course.schedules, given, strict=True):
        for k in (k for k, x in enumerate(amounts) if x is not None):
            _check_has_look(name, schedule, k, "information", design)
            if k >= present:
                raise InputError(f"{name!r} has information at analysis {k + 1}, but no p-value.")
    return course, observed


def _check_has_look(name: str, schedule: Schedule, k: int, what: str, design: SequentialDesign) -> None:
    if k not in schedule.analyses:
        early = k in design.plans[design.names.index(name)].analyses
        why = (
            f" It had spent its whole level at analysis {schedule.last + 1}, which became its last look."
            * early
        )
        raise InputError(f"{name!r} has {what} at analysis {k + 1}, where it has no look.{why}")


def read_trial(design: SequentialDesign, p: Any, information: Any, overlap: Any) -> Trial:
    series = read_series(p, design.names, "p-value")
    if not any(map(trimmed, series)):
        raise InputError(
            "There are no p-values. Give a list for each hypothesis, up to the present analysis."
        )
    present = min(max(map(len, series)), design.count)
    course, observed = read_course(design, information, overlap, present)
    values = np.full((len(series), present), np.nan)
    for j, (name, schedule, own) in enumerate(zip(design.names, course.schedules, series, strict=True)):
        for k, x in enumerate(own):
            if x is not None:
                _check_has_look(name, schedule, k, "a p-value", design)
                if not 0 <= x <= 1:
                    raise InputError(
                        f"The p-value of {name!r} at analysis {k + 1} is {x:g}. It must lie between 0 and 1."
                    )
                values[j, k] = x
        for k in np.flatnonzero(course.looks[j, :present] & np.isnan(values[j])).tolist():
            raise InputError(
                f"{name!r} has a look at analysis {k + 1}, but no p-value. If it was rejected before and not "
                "analysed again, give 1."
            )
    return Trial(course, values, *_remarks(design, course, observed, present))


def _remarks(
    design: SequentialDesign, course: Course, observed: list[Series], present: int
) -> tuple[list[str], list[str]]:
    notes, cautions, assumed = [], [], []
    for name, plan, schedule, amounts in zip(
        design.names, design.plans, course.schedules, observed, strict=True
    ):
        if not amounts and len(plan.analyses) > 1 and plan.analyses[0] < present:
            assumed.append(name)
        if schedule.last < len(plan.information) - 1 and schedule.last < present:
            notes.append(
                f"{name} had spent its whole level at analysis {schedule.last + 1}, which is its last look."
            )
        for k in plan.analyses[:-1]:
            x, planned = amounts[k] if k < len(amounts) else None, cast(float, plan.information[k])
            if x is not None and not planned / 4 <= x <= 1.5 * plan.final:
                cautions.append(
                    f"The information of {name} at analysis {k + 1} is {x:g}, where {planned:g} was planned. "
                    "Check that both are in one unit."
                )
    if assumed:
        sentence = f"No observed information was given for {listed(assumed)}, so it is taken as planned."
        (cautions if any(observed) else notes).append(sentence)
    return notes, cautions
