"""The record of an amendment, and what it changed in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmtp.common._errors import listed
from gmtp.common._types import Names
from gmtp.display._clinical import number
from gmtp.sequential._plan import Plan, Series

KEEPS_THE_PAST = (
    "The looks before an amendment keep the spending times that they used, and so their boundaries. An "
    "amendment must not depend on unblinded results."
)


@dataclass(frozen=True)
class Amendment:
    #: The number of analyses that had taken place.
    after: int
    #: The looks of each hypothesis as they were planned until then.
    before: tuple[Plan, ...]


def amendments_in_words(amendments: Sequence[Amendment], plans: Sequence[Plan], names: Names) -> list[str]:
    """A sentence for each amendment and each change. ``plans`` are those after the last amendment."""
    sentences = []
    outcomes = [*(amendment.before for amendment in amendments[1:]), plans]
    for amendment, outcome in zip(amendments, outcomes, strict=False):
        alike: dict[str, list[str]] = {}
        for name, old, new in zip(names, amendment.before, outcome, strict=True):
            if changes := _changes(old, new, amendment.after):
                alike.setdefault("; ".join(changes), []).append(name)
        start = f"The plan was amended after analysis {amendment.after}"
        sentences += [f"{start}, for {listed(whose, len(whose))}: {what}." for what, whose in alike.items()]
        if not alike:
            sentences.append(f"{start}, with the same information at the looks to come.")
    return sentences


def _changes(old: Plan, new: Plan, after: int) -> list[str]:
    """What differs at the analyses to come."""

    def each(values: Series) -> str:
        to_come = [f"{number(x, 6)} at analysis {k + 1}" for k, x in enumerate(values) if x and k >= after]
        return listed(to_come, len(to_come)) or "none"

    aspects = {
        "the planned information": (each(old.information), each(new.information)),
        "the spending": (old.curve.title, new.curve.title),
        "the spending time": (_time(old, after), _time(new, after)),
        "the fixed nominal level": (each(old.nominal), each(new.nominal)),
        "the futility boundary": (each(old.futility), each(new.futility)),
    }
    if not any(k >= after for k in new.analyses[:-1]):  # The last look has the time 1 by any rule.
        del aspects["the spending time"]
    return [f"{what} was {was}, and is now {now}" for what, (was, now) in aspects.items() if was != now]


def _time(plan: Plan, after: int) -> str:
    """The rule for the spending times of the interims to come."""
    to_come = [k for k in plan.analyses[:-1] if k >= after]
    if plan.lender:
        return f"that of {plan.lender}"
    if plan.time == "minimum" or plan.line_is_at_minimum:
        return "by the smaller of the planned and the observed information"
    if plan.time == "planned" or (isinstance(plan.time, tuple) and set(to_come) - set(plan.looks_on_line)):
        return "fixed in advance"
    return "by the observed information"
