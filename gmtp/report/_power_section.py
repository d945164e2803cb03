"""The simulated power, with the size and the assumptions for which it holds."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._errors import listed
from gmtp.display import _clinical
from gmtp.planning._assumed_effects import TrueEffects
from gmtp.planning._power_result import INITIAL, Estimates
from gmtp.planning._stopping import REASONS
from gmtp.planning._targets import targets_in_words
from gmtp.report._assumptions import patients
from gmtp.report._blocks import NOTHING, Block, Table, see, sentences
from gmtp.report._report_subject import Subject
from gmtp.report._testing import correlations


def power(subject: Subject, figures: Estimates, key: str) -> Iterator[Block]:
    """``key`` tells the tables of this section from those of another."""
    trial, effects = figures.trial, figures.effects
    if trial is not None:
        basis = f"The power is calculated for {patients(trial)}."
        if figures.is_adapted:
            basis += f" That is before any adaptation, whose assumed rule is under {see(f'{key} overall')}."
    elif effects is None:
        basis = "The power is estimated from externally simulated trials."
    elif effects.arms is None:
        basis = (
            f"The power is calculated for the noncentralities of {see(f'{key} effects')}, which combine the "
            "effects and the sample size."
        )
    else:
        basis = f"The power is calculated for the effects and the sample sizes of {see(f'{key} effects')}."
    seed = "" if figures.seed is None else f" (seed {figures.seed})"
    chances = figures.errors[: len(subject.names) + 2]
    yield sentences(
        basis,
        _target(subject, figures),
        f"{see(f'{key} power')} and {see(f'{key} overall')} are computed by numerical integration."
        if figures.is_integrated
        else f"{see(f'{key} power')} and {see(f'{key} overall')} are based on {figures.n:,} simulated "
        f"trials{seed} of the full testing procedure. The Monte Carlo standard error of a power is at most "
        f"{100 * chances.max():.2f} percentage points.",
    )
    if trial is None and effects is not None:
        yield from _effects(subject, effects, key)
    yield _by_hypothesis(subject, figures, key)
    yield _overall(subject, figures, key)


def _power(share: float) -> str:
    """That every simulated trial rejected does not make it certain."""
    return _clinical.percent(min(share, 1 - 1e-9))


def _target(subject: Subject, figures: Estimates) -> str:
    if not figures.reached:
        return ""
    targets = targets_in_words(figures, subject.labels)
    if figures.keeps_patients:
        return f"For this sample size, the numbers of events are the smallest that give {targets}."
    return f"This is the smallest sample size that gives {targets}."


def _effects(subject: Subject, effects: TrueEffects, key: str) -> Iterator[Block]:
    rows = []
    for j, name in enumerate(subject.names):
        row = {"Hypothesis": subject.labels[j]}
        if effects.given:
            row["Assumed effect"] = effects.given[j]
        if effects.arms is not None:
            row |= {
                "Treated": _clinical.whole(effects.arms[0][j]),
                "Controls": _clinical.whole(effects.arms[1][j]),
            }
        if effects.events:
            row["Events"] = _clinical.whole(effects.events[name]) if name in effects.events else NOTHING
        mean = effects.noncentrality[j]
        row["Noncentrality"] = _clinical.places(mean, 3) if np.isfinite(mean) else "unbounded"
        rows.append(row)
    notes = ["The noncentrality is the mean of the test statistic at the final information."]
    if effects.arms is not None:
        notes.append(
            "The sizes are those of each comparison. The size of the whole trial depends on its number of "
            "arms, which is not stated here."
        )
    yield Table.of("Assumptions for the power", rows, [sentences(*notes)], f"{key} effects")
    distribution = effects.distribution
    yield distribution.described(subject.labels)
    yield from correlations(
        "Assumed true correlations", subject.labels, distribution.correlation, f"{key} true"
    )


def _by_hypothesis(subject: Subject, figures: Estimates, key: str) -> Table:
    rows, calendar, by_analysis = [], figures.calendar, figures.by_analysis
    for name, label in zip(subject.names, subject.labels, strict=True):
        *early, last = by_analysis[name]
        row = {"Hypothesis": label} | {f"By analysis {k + 1}": _power(x) for k, x in enumerate(early)}
        row["Overall" if early else "Power"] = _power(last)
        if calendar is not None and early:
            month = calendar.rejection[name]
            row["Expected month of rejection"] = NOTHING if month is None else _clinical.places(month, 1)
        rows.append(row)
    notes = []
    if "Expected month of rejection" in rows[0]:
        notes.append("The expected month is among the trials in which the hypothesis is rejected.")
    return Table.of("Probability of rejecting each hypothesis", rows, notes, f"{key} power")


def _counted(subject: Subject, name: str) -> str:
    unit = subject.unit(subject.names.index(name))
    return f"number of {unit}" if unit else "information"


def _overall(subject: Subject, figures: Estimates, key: str) -> Table:
    measures, values = figures.measures, figures.values
    rows = [
        [
            "Probability of rejecting at least one hypothesis",
            _power(values[measures.overall("at_least_one")]),
        ],
        ["Probability of rejecting all hypotheses", _power(values[measures.overall("all")])],
        [
            "Expected number of rejections",
            _clinical.places(values[measures.overall("expected_rejections")], 2),
        ],
    ]
    for name, (_, reached) in figures.at_initial_level.items():
        rows.append([f"Power for {subject.label(name)}{INITIAL}, by numerical integration", _power(reached)])
    if figures.nulls:
        nulls = listed(map(subject.label, figures.nulls))
        error = _clinical.percent(values[measures.overall("familywise_error")], 2)
        rows.append([f"Familywise error rate, with true null hypotheses for {nulls}", error])
    for criterion, i in zip(measures.criteria, measures.of_criteria, strict=True):
        rows.append([f"Mean of the criterion “{criterion}”", _clinical.places(values[i], 3)])
    for name, i in zip(measures.groups, measures.of_groups, strict=True):
        if not np.isnan(values[i]):
            rows.append([f"Probability of selecting {subject.label(name)}", _clinical.percent(values[i])])
    for name, i in zip(measures.names, measures.of_information, strict=False):
        rows.append(
            [f"Expected {_counted(subject, name)} for {subject.label(name)}", _clinical.places(values[i], 0)]
        )
    for reason, chances in zip(REASONS, figures.stopping, strict=True):
        if chances.any():
            rows += [
                [f"Probability of stopping for {reason} at analysis {k + 1}", _clinical.percent(x)]
                for k, x in enumerate(chances)
            ]
    if (calendar := figures.calendar) is not None and calendar.early:
        rows.append(["Expected duration in months", _clinical.places(calendar.end, 1)])
        rows.append(["Expected number of patients", _clinical.places(calendar.patients, 0)])
        for name, events in calendar.events.items():
            rows.append([f"Expected number of events for {subject.label(name)}", _clinical.places(events, 0)])
    notes = list(map(subject.labelled, figures.notes))
    if figures.stopping[0].any():
        notes.append(
            "The rule for stopping for success was specified in the simulation, and is not stated here."
        )
    return Table(
        "Operating characteristics of the procedure", ["Measure", "Estimate"], rows, notes, f"{key} overall"
    )
