"""What a trial assumes: its patients, its enrolment, its endpoints and their correlation."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._errors import as_warnings, listed
from gmtp.common._frozen import core_of
from gmtp.display import _clinical
from gmtp.report._blocks import Block, Bullets, Table, see, sentences
from gmtp.report._report_subject import Subject
from gmtp.trial._closer_power import gaps_in_power
from gmtp.trial._shared_patients import unstated_correlations
from gmtp.trial._trial_model import TrialModel, doubtful_approximations
from gmtp.trial._trial_tables import assumed_values
from gmtp.trial.endpoints._endpoint import terms_of

_MOST_PERIODS_IN_WORDS = 3


def assumptions(subject: Subject, trial: TrialModel) -> Iterator[Block]:
    description = trial.description
    strata = (f"{name} ({_clinical.number(100 * share, 6)}%)" for name, share in description.strata.items())
    yield sentences(
        f"The trial randomises {patients(trial)}.",
        _allocation(trial),
        f"The control is {description.control}.",
        f"The strata are {listed(strata, len(description.strata))}." if description.strata else "",
        *_stratification(trial),
        _enrolment(trial),
        f"{see('endpoints')} gives the assumed effects.",
    )
    if len(trial.accrual.patients) > _MOST_PERIODS_IN_WORDS:
        rows = [
            {"Period": str(k), "Months": _clinical.number(months, 6), "Patients": _clinical.whole(n)}
            for k, (n, months) in enumerate(trial.accrual.periods, start=1)
        ]
        yield Table.of("Enrolment", rows, key="enrolment")
    yield _endpoints(trial)
    if description.correlation:
        rows = [
            {"Endpoint": a, "Other endpoint": b, "Correlation": _clinical.number(value, 6)}
            for (a, b), value in description.correlation
        ]
        notes = [
            "These are used for the power only, and not for the boundaries.",
            *unstated_correlations(trial),
        ]
        yield Table.of("Assumed correlations between endpoints", rows, [sentences(*notes)], stubs=2)
    else:
        yield from unstated_correlations(trial)
    yield "The power calculation uses the following approximations:"
    gaps = map(subject.labelled, gaps_in_power(core_of(subject.procedure), trial, advice="").all)
    yield Bullets([*_approximations(trial), *gaps, *doubtful_approximations(trial)])
    yield from as_warnings(trial.cautions)


def patients(trial: TrialModel) -> str:
    """Such as "800 patients: 267 on chemotherapy and 533 on combination". The arms add up to the total."""
    exact = np.array(list(trial.patients_by_arm.values()))
    total, whole = round(exact.sum()), np.floor(exact + 1e-9).astype(int)
    if len(exact) > 2 and np.ptp(exact) == 0:
        about = "" if total % len(exact) == 0 else "about "
        return (
            f"{total:,} patients, {about}{round(exact[0]):,} in each of {_clinical.in_words(len(exact))} arms"
        )
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    arms = (f"{count:,} on {arm}" for arm, count in zip(trial.patients_by_arm, whole.tolist(), strict=True))
    return f"{total:,} patients: {listed(arms, len(whole))}"


def _allocation(trial: TrialModel) -> str:
    shares = list(trial.description.arms.values())
    if len(set(shares)) == 1:
        return ""
    return f"The allocation ratio is {':'.join(_clinical.number(share, 6) for share in shares)}."


def _stratification(trial: TrialModel) -> Iterator[str]:
    by_test: dict[str, list[str]] = {}
    for name, endpoint in trial.description.endpoints.items():
        if test := terms_of(endpoint).stratified_test:
            by_test.setdefault(test, []).append(name)
    for test, names in by_test.items():
        yield f"The {test} tests of {listed(names, len(names))} are stratified by these strata."


def _enrolment(trial: TrialModel) -> str:
    if not trial.accrual.has_months:
        return ""
    periods = trial.accrual.periods
    if len(periods) == 1:
        return f"Enrolment is assumed to be uniform over {_clinical.number(periods[0][1], 6)} months."
    if len(periods) > _MOST_PERIODS_IN_WORDS:
        return f"Enrolment is assumed to be uniform within each period of {see('enrolment')}."
    each = (f"{_clinical.whole(n)} patients in {_clinical.number(months, 6)} months" for n, months in periods)
    return f"Enrolment is assumed to be uniform within each period: {', then '.join(each)}."


def _endpoints(trial: TrialModel) -> Table:
    description, rows, notes = trial.description, [], []
    for name, endpoint in description.endpoints.items():
        for arm, stratum, control, effect in assumed_values(endpoint, description):
            row = {"Endpoint": name}
            if len(description.arms) > 2:
                row["Arm"] = arm or "all"
            if description.strata:
                row["Stratum"] = stratum or "all"
            rows.append(row | {"Control": control, "Treatment": effect})
        if phrases := terms_of(endpoint).follow_up:
            notes.append(f"For {name}: {'; '.join(phrases)}.")
    return Table.of(
        "Assumed effects", rows, [sentences(*notes)] if notes else [], "endpoints", stubs=len(rows[0]) - 2
    )


def _approximations(trial: TrialModel) -> Iterator[str]:
    yield "The test statistics are jointly normal, and correlated through shared patients or events."
    for kind, comparisons in trial.by_kind.items():
        yield from kind.approximations(comparisons)
    if trial.description.strata:
        yield from dict.fromkeys(kind.note_on_strata for kind in trial.by_kind if kind.note_on_strata)
    if trial.accrual.has_months:
        yield "Each analysis takes place in its expected month, with its expected information."
