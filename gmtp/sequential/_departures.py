"""What a user says of how a trial has left its plan, checked on its way in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gmtp.common import _checks
from gmtp.common._dates import Dates
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Names
from gmtp.distribution._overlap import Links, Overlap, links_of
from gmtp.sequential._plan import Conduct, Plan, Series, trimmed
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._series import read_series

#: An interim with more than this multiple of the planned final information is refused.
_OTHER_UNIT = 3


@dataclass(frozen=True)
class Departures:
    """What a user has said of how the trial departed from its plan."""

    conducts: list[Conduct]
    overlap: Links
    #: The number of analyses so far.
    present: int
    #: The date of each data cut-off, as far as they are known.
    dates: Dates = ()
    #: Whether this continues an earlier result.
    is_continued: bool = False


class Stated(NamedTuple):
    """The arguments of ``test`` and its kin that describe the conduct, as yet unchecked."""

    information: Any = None
    overlap: Any = None
    skipped: Any = None
    final: Any = False
    dropped: Any = None

    @property
    def is_empty(self) -> bool:
        return all(x is None or x is False for x in self)


def read_departures(design: SequentialDesign, stated: Stated, present: int | None) -> Departures:
    """Check a user's arguments. Without ``present``, the analyses so far are those with information."""
    information = {} if stated.information is None else stated.information
    given = read_series(information, design.names, "information", design.count)
    links = read_overlap(stated.overlap, design.names)
    dropped = _read_dropped(design, stated, present)
    if present is None:
        lists = given if any(given) else [x for x in links.values() if isinstance(x, tuple)]
        present = min(max(design.amended_after, *map(len, lists), 0), design.count)
    for name, plan, amounts in zip(design.names, design.plans, given, strict=True):
        _check_information(name, plan, amounts, present)
    observed = [(*x, *[None] * present)[:present] if trimmed(x) else () for x in given]
    skipped, finals = _read_skipped(design, stated.skipped), _read_final(design, stated.final, present)
    conducts = [Conduct(*fields) for fields in zip(observed, skipped, finals, dropped, strict=True)]
    return Departures(conducts, links, present)


def read_overlap(overlap: Any, names: Names) -> Links:
    if overlap is not None and not isinstance(overlap, Overlap):
        raise InputError(f"The overlap is {brief(overlap)}. It must be a gmtp.Overlap.")
    return {} if overlap is None else links_of(overlap, names)


def check_dropped(design: SequentialDesign, departures: Departures) -> None:
    """Refuse what is said of a hypothesis after its arm is dropped, since that could move a boundary."""
    pairs = list(zip(design.plans, departures.conducts, strict=True))
    held = {
        k
        for plan, conduct in pairs
        for k in plan.analyses
        if k not in conduct.skipped and not conduct.is_dropped_by(k)
    }
    for name, conduct in zip(design.names, departures.conducts, strict=True):
        if conduct.dropped is None:
            continue
        is_dropped = f"{name!r} is dropped after analysis {conduct.dropped + 1}"
        if (latest := len(trimmed(conduct.information)) - 1) > conduct.dropped:
            raise InputError(f"{is_dropped}, but has information at analysis {latest + 1}. Leave that out.")
        if skipped := [k for k in conduct.skipped & held if k > conduct.dropped]:
            raise InputError(
                f"{is_dropped}, and skips analysis {min(skipped) + 1}. Leave that out of skipped: its "
                "boundaries stay as planned."
            )
        if conduct.final == conduct.dropped:
            raise _both_final_and_dropped(name)


def _both_final_and_dropped(name: str) -> InputError:
    return InputError(
        f"{name!r} is both final and dropped. A final look spends all that is left, and must be chosen "
        "blind. A dropped arm keeps its planned boundaries. Name it in only one of the two."
    )


def _read_dropped(design: SequentialDesign, stated: Stated, present: int | None) -> list[int | None]:
    """For each hypothesis, the analysis after which its arm was dropped, if it had a look to come."""
    if stated.dropped is None:
        return [None] * len(design.names)
    if not _checks.is_named(stated.dropped):
        raise InputError(
            f"dropped is {brief(stated.dropped)}. It must give the last analysis of each hypothesis that is "
            f"dropped, as in {{{design.names[0]!r}: 1}}."
        )
    _checks.check_known(stated.dropped.keys(), design.names, "dropped")
    dropped: list[int | None] = []
    for name, plan in zip(design.names, design.plans, strict=True):
        k = None
        if name in stated.dropped:
            k = _analysis(stated.dropped[name], f"The analysis after which {name!r} is dropped", design)
        if k is not None and present is not None and k >= present:
            raise InputError(
                f"{name!r} is dropped after analysis {k + 1}, but the results end at analysis {present}."
            )
        if k is not None and isinstance(stated.final, Mapping) and name in stated.final:
            raise _both_final_and_dropped(name)
        dropped.append(k if k is not None and k < plan.analyses[-1] else None)
    return dropped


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
            # An amendment takes the looks that were skipped out of the plan.
            if unplanned := [k for k in its_analyses.difference(plan.analyses) if k >= design.amended_after]:
                raise InputError(f"{name!r} cannot skip analysis {min(unplanned) + 1}: it has no look there.")
        by_hypothesis = [
            x.intersection(plan.analyses) for x, plan in zip(by_hypothesis, design.plans, strict=True)
        ]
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
