"""When the analyses fall, the information of each hypothesis, and how it spends its level."""

from collections.abc import Iterator

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.common._errors import listed
from gmtp.common._frozen import core_of
from gmtp.common._types import Matrix
from gmtp.display import _clinical
from gmtp.procedure._design import Design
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
            yield "There is one analysis, at which each hypothesis is tested at its full significance level."
            yield information_table(subject)
        return
    if design.count > 1:
        interims = (
            "one interim analysis"
            if design.count == 2
            else f"{_clinical.in_words(design.count - 1)} interim analyses"
        )
        text = f"There {'is' if design.count == 2 else 'are'} {interims} and a final analysis."
    elif trial is not None and trial.count > 1:
        text = "Each hypothesis is tested once, on its final data, when the trial has ended."
    else:
        text = "There is one analysis."
    has_calendar = trial is not None and trial.accrual.has_months
    if design.count == 1 and in_brief:
        yield text
        return
    yield sentences(
        text,
        f"{see('calendar')} gives the planned timing." if has_calendar else "",
        "It takes place when all results are available." if trial is not None and not has_calendar else "",
        f"{see('information')} gives the planned information for each hypothesis.",
    )
    if trial is not None and has_calendar:
        yield _calendar(subject, trial)
    yield information_table(subject)
    if isinstance(design, SequentialDesign) and design.count > 1:
        yield from _spending(design)
        if design.amendments and not in_brief:
            yield sentences(*amendments(design))
        if not in_brief:
            yield from _rule_of_boundaries(design)


def _calendar(subject: Subject, trial: TrialModel) -> Table:
    last = last_analysis(core_of(subject.procedure), trial)
    rows = [
        {
            "Analysis": str(k + 1),
            "Type": "final" if k == last else "interim",
            "Trigger": conditions_in_words(analysis, k, trial, subject.label),
            "Expected month": _clinical.places(timing.month, 1),
            "Patients enrolled": _clinical.whole(trial.accrual.enrolled(timing.month)),
        }
        for k, (analysis, timing) in enumerate(zip(trial.description.analyses, trial.timings, strict=True))
        if k <= last
    ]
    note = "An analysis takes place once all its conditions are met. Months are from the start of enrolment."
    return Table.of("Planned timing of the analyses", rows, [note], "calendar")


def has_rounded_information(design: Design) -> bool:
    """Whether the boundaries rest on information that the text gives only in whole numbers."""
    if not isinstance(design, SequentialDesign) or design.count == 1:
        return False
    amounts = design.planning.planned_information[design.planning.looks].tolist()
    return any(_clinical.whole(x) != _unrounded(x) for x in amounts)


def _unrounded(information: float) -> str:
    return _clinical.number(information, 6)


def information_table(subject: Subject, *, is_exact: bool = False) -> Table:
    shown = _unrounded if is_exact else _clinical.whole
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
                row[f"Analysis {k + 1}"] = shown(x) if is_tested else NOTHING
        elif trial is not None:
            own = trial.names.index(subject.names[j])
            row["Information"] = shown(trial.information[own, trial.comparisons[own].analyses[-1]])
        rows.append(row)
    is_amended = isinstance(design, SequentialDesign) and design.amendments
    caption = (
        "Information up to the amendment, and as planned after it" if is_amended else "Planned information"
    )
    if is_exact:
        return Table.of(f"{caption}, unrounded", rows, key="exact information")
    notes = []
    if trial is None:
        notes.append("Information is the number of events or patients, or is proportional to it.")
    elif any(x.unit == "patients" for x in subject.comparisons):
        is_pooled = any(len(x.treated_arms) > 1 for x in subject.comparisons)
        notes.append(
            f"Patients are those with a result in the {'compared' if is_pooled else 'two compared'} arms."
        )
    if not design.planning.looks.all():
        notes.append("A dash means that the hypothesis is not tested at that analysis.")
    if has_rounded_information(design):
        notes.append(
            f"The numbers are rounded; {see('exact information')} gives those that define the boundaries."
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
        alike.setdefault(spending_rule(plan, digits=4) + fixed_and_futile(plan, design.sided), []).append(
            name
        )
    yield "The significance level of each hypothesis is spent across its analyses as follows:"
    yield Bullets([f"{listed(names, len(names))}: {rule}" for rule, names in alike.items()])


def _rule_of_boundaries(design: SequentialDesign) -> Iterator[Block]:
    spenders = [plan for plan in design.plans if len(plan.analyses) > 1 and not plan.has_only_fixed_interims]
    before = "Before any adjustment for its group, the" if design.structure.groups else "The"
    yield sentences(
        "A boundary is the nominal significance level for the p-value of one analysis. The test statistics "
        "of a hypothesis are assumed to be jointly normal with independent increments. At the information m "
        "and n, where m is the smaller, their correlation is therefore √(m/n).",
        f"{before} boundaries of a hypothesis with the significance level a are computed successively, so "
        "that under its null hypothesis the cumulative probability of crossing equals the α spent by each "
        "analysis. With a spending function, that is f(a, t) at the spending time t.",
        "As the levels are two-sided, this is done for one side with half of the level as a, and each "
        "boundary is then doubled."
        if design.scale == 2
        else "",
    )
    if formulas := list(dict.fromkeys(plan.curve.definition for plan in spenders)):
        yield Bullets(formulas) if len(formulas) > 1 else formulas[0]
    if any(plan.nominal for plan in design.plans):
        yield (
            "A fixed nominal level applies whatever the significance level of its hypothesis, unless the "
            "analyses with fixed levels would spend more than that. The analysis at which this would happen "
            "then spends only the remaining α. At a later analysis, the cumulative α is the larger of "
            "f(a, t) and that spent by the fixed levels."
        )
    yield (
        "At each analysis, the boundaries are recomputed from the observed information. The final analysis "
        "of a hypothesis spends all of its remaining α. An interim analysis at which all α would be spent "
        "becomes its final analysis. If an analysis is omitted, its α is carried forward to the next. "
        "Neither the timing of an analysis nor its omission may depend on unblinded results."
    )
    if design.has_futility:
        yield (
            "The futility boundaries are non-binding. They do not affect the efficacy boundaries, and no "
            "significance level is reallocated when one is crossed."
        )
