"""An analysis that continues an earlier result: the design, the data and the decisions must agree with it."""

from dataclasses import replace

import numpy as np

from gmtp.common._errors import InputError, listed
from gmtp.common._types import Flags
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._estimates_input import as_p_values
from gmtp.procedure._sides import PValues
from gmtp.sequential._history import History
from gmtp.sequential._past import SAME, Past
from gmtp.sequential._sequential_design import SequentialDesign


def past_of(earlier: History) -> Past:
    data = earlier.data
    conducts = [
        replace(stated, stopped=conduct.stopped)
        for stated, conduct in zip(data.stated.conducts, data.conducts, strict=True)
    ]
    return Past(replace(data.stated, conducts=conducts), data.timetable, "the earlier result")


def differences(design: SequentialDesign, other: SequentialDesign) -> list[str]:
    """In what two designs differ, apart from their looks and overlaps."""
    if design.names != other.names:
        return ["their hypotheses, or the order of those"]
    aspects = {
        "their weights or transitions": lambda x: x.scheme.key(),
        "alpha": lambda x: x.alpha,
        "their sides": lambda x: x.stated_two_sided,
        "look_back": lambda x: x.look_back,
        "their test": lambda x: (x.structure.groups, x.structure.raises_weights, x.shared),
    }
    return [what for what, value in aspects.items() if value(design) != value(other)]


def check_design_continues(design: SequentialDesign, earlier: History) -> None:
    """Refuse a design that would have decided the earlier analyses by other rules."""
    if different := differences(design, earlier.design):
        raise InputError(
            f"This design and that of the earlier result differ in {listed(different)}. That would change "
            "the boundaries of analyses that are over."
        )
    amendments = earlier.design.amendments
    if design.amendments[: len(amendments)] != amendments:
        raise InputError(
            f"The design of the earlier result was amended after analysis {amendments[-1].after}, and this "
            "one lacks that amendment. Use the amended design."
        )
    over = range(earlier.data.present)
    for j, (name, now, then) in enumerate(zip(design.names, design.plans, earlier.design.plans, strict=True)):
        moved = ~np.isclose(now.futility_at(over), then.futility_at(over), rtol=SAME, atol=0, equal_nan=True)
        if (moved := moved & ~np.isnan(earlier.data.p[j])).any():
            raise InputError(
                f"The futility boundary of {name!r} at analysis {moved.argmax() + 1} is not that of the "
                "earlier result."
            )


def with_earlier_values(design: SequentialDesign, values: PValues, earlier: History) -> PValues:
    """The results that were given, and the earlier ones wherever they are not given again."""
    then, over = earlier.data.values, earlier.data.present
    if values.stated.shape[1] < over:
        raise InputError(
            f"The results end at analysis {values.stated.shape[1]}, but the earlier result is of analysis "
            f"{over}. Give each hypothesis a list by analysis, from the first. None stands for an earlier "
            "one."
        )
    _check_results_agree(design, values, then)
    is_taken = np.isnan(values.stated[:, :over]) & ~np.isnan(then.stated)
    if is_taken.any() and (values.harm is None) != (then.harm is None):
        raise InputError(
            "Only one of the earlier and the new results has directions. Give all results so far, in one way."
        )
    stated, harm = values.stated.copy(), None if values.harm is None else values.harm.copy()
    stated[:, :over][is_taken] = then.stated[is_taken]
    if harm is not None:
        harm[:, :over][is_taken] = then.points_to_harm[is_taken]
    rows = [
        [values.estimates.given(j, k) or then.estimates.given(j, k) for k in range(stated.shape[1])]
        for j in range(len(stated))
    ]
    as_p_values(rows, design)  # It refuses estimates of one hypothesis that differ in what they test.
    return replace(values, stated=stated, harm=harm, estimates=GivenEstimates.among(rows))


def _check_results_agree(design: SequentialDesign, now: PValues, then: PValues) -> None:
    over = then.stated.shape[1]
    are_both: Flags = ~np.isnan(now.stated[:, :over]) & ~np.isnan(then.stated)
    for j, k in np.argwhere(are_both).tolist():
        p, earlier_p = now.stated[j, k], then.stated[j, k]
        estimate, earlier_estimate = now.estimates.given(j, k), then.estimates.given(j, k)
        if not np.isclose(p, earlier_p, rtol=SAME, atol=0):
            difference = f"the p-value {p:.10g}, but the earlier result has {earlier_p:.10g}"
        elif now.harm is not None and then.harm is not None and now.harm[j, k] != then.harm[j, k]:
            difference = "another direction than in the earlier result"
        elif estimate and earlier_estimate and estimate.value != earlier_estimate.value:
            difference = (
                f"the estimate {estimate.value:g}, but the earlier result has {earlier_estimate.value:g}"
            )
        else:
            continue
        raise InputError(
            f"At analysis {k + 1}, {design.names[j]!r} has {difference}. An analysis that is over keeps the "
            "results on which it was decided."
        )


def check_decisions_stay(history: History, earlier: History) -> None:
    """Refuse what would reject other hypotheses at an earlier analysis, as an added result can."""
    over = earlier.data.present
    for name, now, then in zip(history.design.names, history.rejected_at, earlier.rejected_at, strict=True):
        if (now if now is not None and now < over else None) != then:
            raise InputError(
                f"These results would change the decision on {name!r} up to analysis {over}. Give those "
                "analyses the results that the earlier result has."
            )
