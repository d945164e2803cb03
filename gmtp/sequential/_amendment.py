"""The record of an amendment, and what it changed in words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from gmtp.common._errors import listed
from gmtp.common._types import Names
from gmtp.display._clinical import number, whole
from gmtp.sequential._plan import Plan, Series

KEEPS_THE_PAST = (
    "The analyses before an amendment keep the spending times that were used, so their boundaries are "
    "unchanged. Control of the type I error rate requires that the amendment was made without knowledge of "
    "unblinded results."
)


@dataclass(frozen=True)
class Amendment:
    #: The number of analyses that had taken place.
    after: int
    #: The looks of each hypothesis as they were planned until then.
    before: tuple[Plan, ...]


def amendments_in_words(amendments: Sequence[Amendment], plans: Sequence[Plan], names: Names) -> list[str]:
    """A paragraph for each amendment. ``plans`` are those after the last amendment."""
    sentences = []
    outcomes = [*(amendment.before for amendment in amendments[1:]), plans]
    for amendment, outcome in zip(amendments, outcomes, strict=False):
        alike: dict[str, list[str]] = {}
        for name, old, new in zip(names, amendment.before, outcome, strict=True):
            if changes := _changes(old, new, amendment.after):
                alike.setdefault("; ".join(changes), []).append(name)
        each = [f"For {listed(whose, len(whose))}, {what}." for what, whose in alike.items()]
        unchanged = "The information at the later analyses was not changed."
        sentences.append(
            f"The plan was amended after analysis {amendment.after}. {' '.join(each) or unchanged}"
        )
    return sentences


def _changes(old: Plan, new: Plan, after: int) -> list[str]:
    """What differs at the analyses to come."""
    exact = partial(number, digits=6)
    changes = [
        _by_analysis("the planned information", old.information, new.information, after, whole),
        _changed("the spending function", old.curve.title, new.curve.title),
        _by_analysis("the fixed nominal level", old.nominal, new.nominal, after, exact),
        _by_analysis("the futility boundary", old.futility, new.futility, after, exact),
    ]
    if any(k >= after for k in new.analyses[:-1]):  # The last look has the time 1 by any rule.
        changes.append(_changed("the spending time", _time(old, after), _time(new, after)))
    return list(filter(None, changes))


def _changed(what: str, was: str, now: str) -> str:
    return "" if was == now else f"{what} was changed from {was} to {now}"


def _by_analysis(what: str, old: Series, new: Series, after: int, shown: Callable[[float], str]) -> str:
    was, now = ({k + 1: shown(x) for k, x in enumerate(values) if x and k >= after} for values in (old, new))
    if was.keys() == now.keys() and len(differing := [k for k in was if was[k] != now[k]]) == 1:
        return _changed(f"{what} at analysis {differing[0]}", was[differing[0]], now[differing[0]])
    texts = (listed((f"{x} at analysis {k}" for k, x in each.items()), 20) or "none" for each in (was, now))
    return _changed(what, *texts)


def _time(plan: Plan, after: int) -> str:
    """The rule for the spending times of the interims to come."""
    to_come = [k for k in plan.analyses[:-1] if k >= after]
    if plan.lender:
        return f"that of {plan.lender}"
    if plan.time == "minimum" or plan.line_is_at_minimum:
        return "the smaller of the planned and the observed fraction"
    if plan.time == "planned" or (isinstance(plan.time, tuple) and set(to_come) - set(plan.looks_on_line)):
        return "one that is fixed in advance"
    return "the observed fraction"
