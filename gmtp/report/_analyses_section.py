"""When the analyses fall, the information of each hypothesis, and how it spends its level."""

from collections.abc import Iterator

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.common._errors import listed
from gmtp.common._frozen import core_of
from gmtp.common._types import Matrix
from gmtp.display import _clinical
from gmtp.report._blocks import NOTHING, Block, Bullets, Table, see, sentences
from gmtp.report._report_subject import Subject
from gmtp.sequential._sequential_description import amendments, fixed_and_futile, spending_rule
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.trial._design_in_trial import last_analysis
from gmtp.trial._trial_model import TrialModel
from gmtp.trial._trial_tables import conditions_in_words


def analyses(subject: Subject, *, in_brief: bool = False) -> Iterator[Block]:
    design, trial = subject.design, subject.trial
    if design.count == 1 and trial is None:
        if isinstance(design, SequentialDesign):
            yield "There is one analysis, at which each hypothesis spends its whole level."
            yield _information(subject)
        return
    if design.count > 1:
        interims = (
            "one interim analysis"
            if design.count == 2
            else f"{_clinical.in_words(design.count - 1)} interim analyses"
        )
        text = f"There {'is' if design.count == 2 else 'are'} {interims} and a final analysis."
    elif trial is not None and trial.count > 1:
        text = "Each hypothesis is tested once, on the data of its last look, when the trial has ended."
    else:
        text = "There is one analysis."
    has_calendar = trial is not None and trial.accrual.has_months
    yield sentences(
        text,
        f"{see('calendar')} gives the timing." if has_calendar else "",
        "It takes place when all results are in." if trial is not None and not has_calendar else "",
        f"{see('information')} gives the information that each hypothesis is planned to have.",
    )
    if trial is not None and has_calendar:
        yield _calendar(subject, trial)
    yield _information(subject)
    if isinstance(design, SequentialDesign) and design.count > 1:
        yield from _spending(design)
        if design.amendments:
            yield sentences(*amendments(design))
        if not in_brief:
            yield from _rule_of_boundaries(design)


def _calendar(subject: Subject, trial: TrialModel) -> Table:
    last = last_analysis(core_of(subject.procedure), trial)
    rows = [
        {
            "Analysis": str(k + 1),
            "Kind": "final" if k == last else "interim",
            "Takes place at": conditions_in_words(analysis, k, trial, subject.label),
            "Expected month": _clinical.places(timing.month, 1),
            "Patients enrolled": _clinical.count(trial.accrual.enrolled(timing.month)),
        }
        for k, (analysis, timing) in enumerate(zip(trial.description.analyses, trial.timings, strict=True))
        if k <= last
    ]
    note = "An analysis waits until all its conditions are met. Months count from the start of enrolment."
    return Table.of("Timing of the analyses", rows, [note], "calendar")


def _information(subject: Subject) -> Table:
    design, trial, planned = subject.design, subject.trial, subject.design.planning.planned_information
    if isinstance(design, CombinationDesign):
        planned = _of_both_stages(subject, design)
    rows = []
    for j, label in enumerate(subject.labels):
        row = {"Hypothesis": label}
        if trial is not None:
            row["Unit"] = subject.unit(j)
        if planned is not None:
            for k, (x, is_tested) in enumerate(
                zip(planned[j].tolist(), design.planning.looks[j], strict=True)
            ):
                row[f"Analysis {k + 1}"] = _clinical.number(x, 6) if is_tested else NOTHING
        elif trial is not None:
            own = trial.names.index(subject.names[j])
            row["Information"] = _clinical.count(trial.information[own, trial.comparisons[own].analyses[-1]])
        rows.append(row)
    notes = []
    if trial is None:
        notes.append("Information is events or patients, as the protocol says, or in proportion to them.")
    elif any(x.unit == "patients" for x in subject.comparisons):
        is_pooled = any(len(x.treated_arms) > 1 for x in subject.comparisons)
        notes.append(
            f"Patients are those of the {'compared' if is_pooled else 'two'} arms who have a result."
        )
    if not design.planning.looks.all():
        notes.append("A dash means that the hypothesis is not tested at that analysis.")
    if (
        isinstance(design, SequentialDesign)
        and planned is not None
        and (planned[design.planning.looks] % 1).any()
    ):
        notes.append("Decimals are kept so that the boundaries can be reproduced.")
    is_amended = isinstance(design, SequentialDesign) and design.amendments
    caption = (
        "Information so far, and as planned since the amendment" if is_amended else "Planned information"
    )
    return Table.of(caption, rows, [sentences(*notes)] if notes else [], "information")


def _of_both_stages(subject: Subject, design: CombinationDesign) -> Matrix:
    """A combination test has one plan for all, but a trial knows the information of each hypothesis."""
    if subject.trial is None:
        return np.array([design.plan.information] * len(subject.names))
    return subject.trial.information[[subject.trial.names.index(name) for name in subject.names], :2]


def _spending(design: SequentialDesign) -> Iterator[Block]:
    alike: dict[str, list[str]] = {}
    for name, plan in zip(design.names, design.plans, strict=True):
        alike.setdefault(spending_rule(plan) + fixed_and_futile(plan, design.sided), []).append(name)
    yield "The hypotheses spend their levels as follows:"
    yield Bullets([f"{listed(names, len(names))}: {rule}" for rule, names in alike.items()])


def _rule_of_boundaries(design: SequentialDesign) -> Iterator[Block]:
    spenders = [plan for plan in design.plans if len(plan.analyses) > 1 and not plan.has_only_fixed_interims]
    before = "Where it is not tested with others of its group, the" if design.structure.groups else "The"
    yield sentences(
        "A boundary is a nominal significance level for the p-value of one look. The statistics of a "
        "hypothesis are taken as jointly normal with independent increments, so that two of its looks with "
        "the information m and n, where m is the smaller, have the correlation √(m/n).",
        f"{before} boundaries of a hypothesis with the level a are set one after another: under its null "
        "hypothesis, the chance to have crossed one of them by a look is what it may spend by that look. "
        "With a spending function, that is f(a, t) at the spending time t of the look.",
        "As the levels are two-sided, this is done on one side, with half of the level as a, and each "
        "boundary is then doubled."
        if design.scale == 2
        else "",
    )
    if formulas := list(dict.fromkeys(plan.curve.definition for plan in spenders)):
        yield Bullets(formulas) if len(formulas) > 1 else formulas[0]
    if any(plan.nominal for plan in design.plans):
        yield (
            "A fixed nominal level holds whatever level its hypothesis has, unless the fixed looks would "
            "spend more than that level; the look that would gets only what is left. A later look may spend "
            "the larger of f(a, t) and what the fixed looks have spent."
        )
    yield (
        "At each analysis the boundaries are computed from the observed information. The last look of a "
        "hypothesis spends all that is left of its level. An interim look at which all would be spent is its "
        "last. What an omitted look would have spent passes to the next. Neither the timing of a look nor "
        "its omission may depend on unblinded results."
    )
    if design.has_futility:
        yield "The futility boundaries are non-binding. They change no other boundary, and pass no level on."
