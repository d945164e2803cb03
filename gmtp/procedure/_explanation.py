"""A decision in plain words."""

from typing import Any

import numpy as np

from gmtp.common._boundary import reaches, ties
from gmtp.common._checks import names_in
from gmtp.common._errors import listed
from gmtp.common._types import Flags, Vector
from gmtp.display._escape import plain
from gmtp.display._format import beside, comparison, decimal, share
from gmtp.procedure import _shortcut
from gmtp.procedure._base import Procedure

_MOST_LINES = 30


class _Text(str):
    """Text that shows as itself, not in quotes, at a prompt or in a notebook."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class _Intersection:
    """One intersection, with its members' p-values beside their levels or, failing those, their weights."""

    def __init__(self, procedure: Procedure, p: Vector, members: Flags) -> None:
        self.members, self._p, self._names = members, p, procedure.names
        weights = procedure._weights_in(members)
        self.weights = weights[0]
        self.levels = procedure._levels(weights)[0] if procedure._rule.has_levels else None

    def __str__(self) -> str:
        group = names_in(self.members, self._names)
        return f"the test of {group[0]} alone" if len(group) == 1 else f"the intersection of {listed(group)}"

    def reached(self) -> Flags:
        return np.zeros(len(self._p), dtype=bool) if self.levels is None else reaches(self._p, self.levels)

    def versus(self, j: int) -> str:
        if not self.weights[j]:
            return f"p = {decimal(self._p[j], 6)}, no weight"
        if self.levels is None:
            return f"p = {decimal(self._p[j], 6)}, weight {share(self.weights[j])}"
        return "p = " + " ".join(comparison(self._p[j], self.levels[j]))

    def lines(self, first: int) -> list[str]:
        shown = np.flatnonzero(self.members).tolist()
        more = [f"  and {len(shown) - _MOST_LINES} more"] * (len(shown) > _MOST_LINES)
        shown = sorted(sorted(shown, key=lambda j: j != first)[:_MOST_LINES])
        width = max(len(self._names[j]) for j in shown)
        return [f"  {self._names[j]:<{width}}  {self.versus(j)}" for j in shown] + more


def explain(result: Any, j: int) -> str:
    name, rejected = result.procedure.names[j], result._flags[j]
    value = beside(result._adjusted.values[j], result.procedure.alpha)
    lines = [f"{name} is {'' if rejected else 'not '}rejected (adjusted p-value {value})."]
    if not result.procedure._passes_weight:
        alone = _Intersection(result.procedure, result._p, result._attained[j])
        lines += [
            f"Its p-value {'reaches' if rejected else 'does not reach'} its fixed level:",
            *alone.lines(j),
        ]
    elif not rejected:
        lines += _blocked(result, j)
    else:
        lines += _by_step(result, j) if result.method == "shortcut" else _by_closure(result, j)
    return _Text("\n".join(map(plain, lines + result._doubts())))


def _by_step(result: Any, j: int) -> list[str]:
    names, step = result.procedure.names, result._order.index(j)
    at = _Intersection(result.procedure, result._p, _shortcut.chain(result._order, len(names))[step])
    after = f", after {listed(names[k] for k in result._order[:step])}" if step else ""
    return [
        f"It is rejected at step {step + 1}{after}. With the weight {share(at.weights[j])}, "
        "its p-value reaches its local level:",
        f"  {names[j]}  {at.versus(j)}",
    ]


def _by_closure(result: Any, j: int) -> list[str]:
    at = _deciding(result, j)
    return [f"Every intersection that holds it is rejected. The closest call is {at}:", *at.lines(j)]


def _blocked(result: Any, j: int) -> list[str]:
    procedure = result.procedure
    at = (
        _Intersection(procedure, result._p, ~result._flags)
        if result.method == "shortcut"
        else _deciding(result, j)
    )
    if not at.weights.any():
        why = "which has no weight"
    elif at.levels is None:
        why = f"which the {procedure._test._title()} does not reject"
    else:
        why = "where no p-value reaches its local level"
    lines = [f"It is blocked by {at}, {why}:", *at.lines(j)]
    return lines if result.method == "shortcut" else lines + _surprises(result, j)


def _deciding(result: Any, j: int) -> _Intersection:
    """The intersection that gives the adjusted p-value, without members that change nothing."""
    procedure, members = result.procedure, result._attained[j].copy()
    weights = procedure._weights_in(members)[0]
    for k in np.flatnonzero(members & (weights == 0)):
        members[k] = k == j
        members[k] |= not ties(procedure._weights_in(members)[0], weights).all()
    return _Intersection(procedure, result._p, members)


def _surprises(result: Any, j: int) -> list[str]:
    """What a reader who expects the shortcut would take for an error."""
    procedure, p, names = result.procedure, result._p, result.procedure.names
    everyone = np.ones(len(p), dtype=bool)
    whole = _Intersection(procedure, p, everyone)
    lines = []
    if whole.reached()[j]:
        lines.append(
            f"{names[j]} does reach its level in the intersection of all hypotheses ({whole.versus(j)}). But "
            "that rejects only that intersection: the level is lower in the one above, as this procedure "
            "is not consonant."
        )
    weaker = result._flags & (p >= p[j]) & (whole.weights <= whole.weights[j]) & (whole.weights > 0)
    for k in np.flatnonzero(weaker)[:1]:
        lines.append(
            f"{names[k]} is rejected although its p-value is no smaller and its weight no larger. "
            "That is not "
            "an error: a hypothesis is rejected when every intersection that holds it is, "
            "through the p-value "
            f"of any member, and the intersection above does not hold {names[k]}."
        )
        others = _Intersection(procedure, p, np.arange(len(p)) != j)
        for carrier in np.flatnonzero(others.reached())[:1]:
            lines.append(
                f"For {names[k]}, {others} is rejected through {names[carrier]} ({others.versus(carrier)})."
            )
    return lines
