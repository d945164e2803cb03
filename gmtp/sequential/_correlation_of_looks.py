"""The overlaps of hypotheses, as planned and as observed, checked on their way into a correlation."""

import bisect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeAlias, cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted
from gmtp.common._types import Matrix, Names
from gmtp.distribution._correlation import is_negative
from gmtp.distribution._overlap import Counts, Links
from gmtp.intersection._test_structure import Structure
from gmtp.method._looks_together import Cell, correlation
from gmtp.sequential._plan import Conduct, trimmed
from gmtp.sequential._schedule import Schedule

#: Hypotheses times looks in one subset.
MAX_CELLS = 40
#: Where one statistic follows from others, the rounding of counts can take an eigenvalue so far below 0.
_ROUNDED_COUNTS = 1e-9
#: The pairs whose counts only stand for correlations.
Contrasts: TypeAlias = Collection[tuple[int, int]]
IF_NOT_COUNTED = (
    "For pooled arms, an active comparator, unequal arms or a margin, that is no count of patients or "
    "events: multiply the planned overlap by sqrt(g1 * g2), where each g is a hypothesis's observed "
    "information over its planned one."
)


def needed(first: Schedule, second: Schedule) -> list[int]:
    """The analyses whose overlap enters the correlation: the earlier one of each pair of their looks."""
    return sorted({min(k, later) for k in first.analyses for later in second.analyses})


def correlation_of(cells: Sequence[Cell], schedules: Sequence[Schedule], links: Links) -> Matrix:
    information = {(j, k): schedules[j].information_at(k) for j, k in cells}
    return correlation(cells, information, {(j, k): schedules[j].fraction_at(k) for j, k in cells}, links)


def checked_correlation(
    members: Sequence[int],
    analysis: int,
    schedules: Sequence[Schedule],
    links: Links,
    names: Names,
    contrasts: Contrasts,
) -> tuple[list[Cell], Matrix]:
    """The looks of these hypotheses up to an analysis, and their correlation."""
    so_far = [schedule.until(analysis) for schedule in schedules]
    for i, j in combinations(sorted(members), 2):
        link, pair = links.get((i, j), 0.0), (names[i], names[j])
        if isinstance(link, tuple):
            _check_counts(link, so_far[i], so_far[j], pair, is_of_contrasts=(i, j) in contrasts)
    cells = [(j, k) for j in members for k in so_far[j].analyses]
    matrix = correlation_of(cells, schedules, links)
    least = np.linalg.eigvalsh(matrix)[0] if cells else 0.0
    if is_negative(least, len(cells)) and least > -_ROUNDED_COUNTS:
        return cells, (matrix - least * np.eye(len(cells))) / (1 - least)
    if is_negative(least, len(cells)):
        raise InputError(
            f"No statistics can have the overlaps of {quoted(names[j] for j in members)} at analysis "
            f"{analysis + 1}. Two that each share much with a third must share much with each other."
        )
    return cells, matrix


def _check_counts(
    counts: Counts, first: Schedule, second: Schedule, pair: Names, *, is_of_contrasts: bool
) -> None:
    """Refuse an overlap that is missing, exceeds either one's information, or grows faster than that."""
    before = -1
    for k in needed(first, second):
        where = f"The overlap of {quoted(pair)} at analysis {k + 1}"
        if k >= len(counts) or (shared := counts[k]) is None:
            raise InputError(f"{where} is missing.")
        if is_of_contrasts:
            most = math.sqrt(_amount_by(first, k) * _amount_by(second, k))
            if abs(shared) > most * (1 + _checks.EXCESS):
                raise InputError(
                    f"{where} is {shared:g}, which stands for the correlation {shared / most:.4g}."
                )
            continue
        if shared < 0:
            raise InputError(f"{where} is {shared:g}. Only that of contrasts can be negative.")
        for name, schedule in zip(pair, (first, second), strict=True):
            whole = _amount_by(schedule, k)
            if shared > whole * (1 + _checks.EXCESS):
                raise InputError(f"{where} is {shared:g}, more than the information of {name!r}, {whole:g}.")
            if k in schedule.analyses and before in schedule.analyses:
                gain, growth = shared - cast(float, counts[before]), whole - schedule.information_at(before)
                if gain > growth + whole * _checks.EXCESS:
                    raise InputError(
                        f"{where} grows by {gain:g}, but the information of {name!r} by {growth:g}."
                    )
        before = k


def _amount_by(schedule: Schedule, k: int) -> float:
    """The information of the first look at analysis k or after it."""
    return schedule.information[bisect.bisect_left(schedule.analyses, k)]


def within_whole_looks(structure: Structure, schedules: Sequence[Schedule]) -> Structure:
    """Counts that outgrow the information only because that was rounded to whole numbers, cut to fit it."""
    links = dict(structure.links)
    for (i, j), link in structure.links.items():
        pair = schedules[i], schedules[j]
        are_whole = all(x % 1 == 0 for schedule in pair for x in schedule.information)
        if not isinstance(link, tuple) or (i, j) in structure.contrasts or not are_whole:
            continue
        counts = [link[k] if k < len(link) else None for k in needed(*pair)]
        if None not in counts and any(cast(float, x) % 1 for x in counts):
            cut = possible_from(0, link, *pair)
            if _checks.EXCESS < max(abs((a or 0) - (b or 0)) for a, b in zip(link, cut, strict=True)) < 1:
                links[i, j] = cut
    return replace(structure, links=links)


def check_groups(structure: Structure, schedules: Sequence[Schedule], names: Names, shared: bool) -> None:
    """Refuse planned looks that the groups of a test cannot have."""
    for subset in structure.subsets:
        if (cells := sum(len(schedules[j].analyses) for j in subset)) > MAX_CELLS:
            raise InputError(
                f"The subset of {quoted(names[j] for j in subset)} has {cells} looks in all. The limit for "
                f"hypotheses times looks in one subset is {MAX_CELLS}."
            )
    if not shared:
        return
    for group in structure.groups:
        first, *others = (j for subset in group for j in subset)
        for j in others:
            pair = quoted([names[first], names[j]])
            if schedules[j].boundaries.f != schedules[first].boundaries.f:
                raise InputError(f"Shared spending needs one spending function, but {pair} differ in theirs.")
            if odd := set(schedules[j].analyses) ^ set(schedules[first].analyses):
                raise InputError(
                    f"Shared spending needs the same analyses, but only one of {pair} has a look "
                    f"at analysis {min(odd) + 1}."
                )


def check_plain_correlations(links: Links, planned: Sequence[Schedule], names: Names) -> None:
    """One number describes two hypotheses only if they gain their information in step."""
    for (i, j), link in links.items():
        first, second = planned[i], planned[j]
        if isinstance(link, tuple) or not link or len(first.analyses) == len(second.analyses) == 1:
            continue
        for k in sorted({*first.analyses, *second.analyses}):
            growth = [s.information_at(k) / s.information[0] for s in (first, second) if k in s.analyses]
            if len(growth) < 2 or not math.isclose(*growth, rel_tol=1e-9):
                raise InputError(
                    f"{quoted((names[i], names[j]))} have different information fractions at analysis "
                    f"{k + 1}, so one correlation cannot describe them. Give the information that they "
                    "share, as a gmtp.Overlap."
                )


def check_still_in_step(
    links: Links, schedules: Sequence[Schedule], conducts: Sequence[Conduct], names: Names
) -> None:
    """The same for an amended design, in which some hypotheses may have stopped."""
    for (i, j), link in links.items():
        until = min(
            k for k in (schedules[i].last + 1, conducts[i].stopped, conducts[j].stopped) if k is not None
        )
        is_plain = link and not isinstance(link, tuple)
        if is_plain and not _are_in_step(schedules[i].until(until - 1), schedules[j].until(until - 1)):
            raise InputError(
                f"{quoted((names[i], names[j]))} have one plain correlation, which holds only while their "
                "information fractions are equal. Amend both alike, even if one has stopped."
            )


def observed_links(
    links: Links,
    given: Links,
    planned: Sequence[Schedule],
    actual: Sequence[Schedule],
    conducts: Sequence[Conduct],
    present: int,
    names: Names,
    contrasts: Contrasts,
) -> Links:
    """The links in a trial that has had ``present`` analyses. Later counts are as planned, unless given."""
    if unused := given.keys() - links.keys():
        i, j = min(unused)
        raise InputError(
            f"The test assumes nothing of {names[i]!r} and {names[j]!r}, so their overlap has no use."
        )
    observed = {}
    for (i, j), link in links.items():
        # Once either has stopped, nothing more is observed of the pair.
        together = min(k for k in (present, conducts[i].stopped, conducts[j].stopped) if k is not None)
        so_far = actual[i].until(together - 1), actual[j].until(together - 1)
        stated = given.get((i, j))
        if stated is not None:
            link, holds = _with_planned_future(stated, link, together), True
        elif not isinstance(link, tuple):
            holds = not link or _are_in_step(*so_far)
        elif (inner := nested_one(link, planned, i, j)) is not None:
            at_looks = dict(zip(actual[inner].analyses, actual[inner].information, strict=True))
            # The count is known even without a look.
            untested = conducts[inner].information[: conducts[inner].stopped] or link
            link = tuple(at_looks.get(k, x) for k, x in enumerate((*untested, *link[len(untested) :])))
            holds = True
        else:
            as_planned = _is_as_planned(so_far[0], planned[i]) and _is_as_planned(so_far[1], planned[j])
            holds = as_planned or not any(link) or not needed(*so_far)
        if not holds:
            raise InputError(
                f"By analysis {together}, the information of {names[i]!r} and {names[j]!r} is not as "
                f"planned, so their planned {'overlap' if isinstance(link, tuple) else 'correlation'} does "
                "not hold. Give the information that they share, as overlap=gmtp.Overlap(...) (in the "
                f"command, --overlap). {IF_NOT_COUNTED}"
            )
        if together < present and isinstance(link, tuple):
            assumed_from = max(together, len(trimmed(stated))) if isinstance(stated, tuple) else together
            if (i, j) in contrasts:
                link = _at_planned_correlation(assumed_from, link, links[i, j], (i, j), planned, actual)
            else:
                link = _within_planned_correlation(assumed_from, link, links[i, j], (i, j), planned, actual)
                link = possible_from(assumed_from, link, actual[i], actual[j])
        observed[i, j] = link
    return observed


def possible_from(analysis: int, counts: Counts, first: Schedule, second: Schedule) -> Counts:
    """The counts, with those from this analysis on cut to what the information of the two allows.

    Those describe looks that never take place, so they are assumed and not observed.
    """
    possible, before, shared_before = list(counts), -1, 0.0
    for k in needed(first, second):
        if k >= len(possible):
            break
        shared = possible[k] or 0.0
        if k >= analysis:
            room = [_amount_by(first, k), _amount_by(second, k)]
            for schedule in (first, second):
                if k in schedule.analyses and before in schedule.analyses:
                    room.append(shared_before + schedule.information_at(k) - schedule.information_at(before))
            shared = possible[k] = min(max(shared, shared_before), *room)
        before, shared_before = k, shared
    return tuple(possible)


def _within_planned_correlation(
    analysis: int,
    counts: Counts,
    as_planned: Any,
    pair: tuple[int, int],
    planned: Sequence[Schedule],
    actual: Sequence[Schedule],
) -> Counts:
    """The counts, with those from this analysis on cut where the one that goes on falls short of its plan.

    The planned count would then stand for more correlation than the two would have had, had both gone on.
    """
    within = list(counts)
    for k in needed(*(actual[j] for j in pair)):
        if analysis <= k < min(len(within), len(as_planned)) and (shared := within[k]) and as_planned[k]:
            growth = math.prod(_amount_by(actual[j], k) / _amount_by(planned[j], k) for j in pair)
            if growth < 1:
                within[k] = min(shared, as_planned[k] * math.sqrt(growth))
    return tuple(within)


def _at_planned_correlation(
    analysis: int,
    counts: Counts,
    as_planned: Any,
    pair: tuple[int, int],
    planned: Sequence[Schedule],
    actual: Sequence[Schedule],
) -> Counts:
    """The same for contrasts: from this analysis on, what the two gain has the planned correlation."""
    possible, shared, before = list(counts), 0.0, np.zeros(2)
    for k in (k for k in needed(*(actual[j] for j in pair)) if k < len(possible)):
        amounts = np.array([_amount_by(actual[j], k) for j in pair])
        if k >= analysis:
            rho = as_planned[k] / math.sqrt(math.prod(_amount_by(planned[j], k) for j in pair))
            possible[k] = shared + rho * math.sqrt((amounts - before).prod())
        shared, before = possible[k] or 0.0, amounts
    return tuple(possible)


def links_at(
    links: Links,
    planned: Matrix,
    information: Matrix,
    overlaps: Mapping[tuple[str, str], Counts],
    names: Names,
) -> dict[tuple[int, int], Counts]:
    """The counts that take the place of a test's links, when the looks have other information than planned.

    They are the ``overlaps`` where those are known. Other counts keep the correlation that they stood for.
    Independence stays, and so does a plain correlation while its two hypotheses keep in step.
    """
    growth, counts = information / planned, {}
    for (i, j), link in links.items():
        known = overlaps.get((names[i], names[j]), overlaps.get((names[j], names[i])))
        if isinstance(link, tuple) and known is not None:
            counts[i, j] = known or tuple(0.0 for _ in link)
        elif isinstance(link, tuple):
            factors = np.sqrt(_filled(growth[i]) * _filled(growth[j])).tolist()
            counts[i, j] = tuple(None if x is None else x * f for x, f in zip(link, factors, strict=False))
        elif link and known and not np.allclose(growth[i], growth[j], rtol=1e-9, atol=0, equal_nan=True):
            counts[i, j] = known
    return counts


def _filled(values: Matrix) -> Matrix:
    """Values by analysis, with that of the nearest looks where there is no look."""
    looks = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), looks, values[looks])


def _with_planned_future(seen: Counts | float, planned: Counts | float, present: int) -> Counts | float:
    """The observed overlaps of a pair, followed by the planned ones for the analyses to come."""
    if not isinstance(seen, tuple):
        return seen
    seen = trimmed(seen)
    known = (*seen, *[None] * (present - len(seen)))
    return (*known, *planned[len(known) :]) if isinstance(planned, tuple) else known


def _are_in_step(first: Schedule, second: Schedule) -> bool:
    """Whether two hypotheses have the same information fraction wherever both have a look."""
    both = set(first.analyses) & set(second.analyses)
    return all(math.isclose(first.fraction_at(k), second.fraction_at(k), rel_tol=1e-9) for k in both)


def _is_as_planned(actual: Schedule, planned: Schedule) -> bool:
    return all(actual.information_at(k) == planned.information_at(k) for k in actual.analyses)


def nested_one(counts: Counts, planned: Sequence[Schedule], i: int, j: int) -> int | None:
    """The one of two hypotheses that shares all its information with the other, if there is such a one."""
    analyses = needed(planned[i], planned[j])
    inner = [
        x
        for x in (i, j)
        if all(k in planned[x].analyses and planned[x].information_at(k) == counts[k] for k in analyses)
    ]
    return inner[0] if len(inner) == 1 else None
