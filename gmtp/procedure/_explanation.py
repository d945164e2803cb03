"""A decision in plain words."""

import numpy as np

from gmtp.common._checks import names_in
from gmtp.common._errors import listed
from gmtp.common._reaching import reaches, ties
from gmtp.common._types import Flags, Sides, Vector
from gmtp.display._clinical import against, p_beside, p_equals, p_value, versus
from gmtp.display._format import share
from gmtp.procedure import _rejection_steps
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._sides import sides_in_words

_MOST_LINES = 30


class TestedIntersection:
    """One intersection, with its members' p-values beside their levels or, failing those, their weights."""

    def __init__(self, design: SingleStage, p: Vector, members: Flags) -> None:
        self.members, self.p, self._names = members, p, design.names
        weights = design.weights.of(members)
        self.weights = weights[0]
        self.levels = design.levels(weights)[0] if design.traits.has_levels else None
        if not design.traits.uses_weights:
            self.levels = self.weights = design.rule.levels_by_rank(p, self.weights, design.alpha)
        self._without = "no weight" if design.traits.uses_weights else "waiting for an earlier family"

    def __str__(self) -> str:
        group = names_in(self.members, self._names)
        return f"the test of {group[0]} alone" if len(group) == 1 else f"the intersection of {listed(group)}"

    def level(self, j: int) -> float:
        assert self.levels is not None
        return float(self.levels[j])

    def reached(self) -> Flags:
        return np.zeros(len(self.p), dtype=bool) if self.levels is None else reaches(self.p, self.levels)

    def versus(self, j: int) -> str:
        """The p-value of hypothesis j beside its level, or its weight, as text."""
        if self.p[j] > 1:  # See `PValues.compared`.
            return "the result points to harm"
        if not self.weights[j]:
            return f"{p_equals(p_value(self.p[j]))}, {self._without}"
        if self.levels is None:
            return f"{p_equals(p_value(self.p[j]))}, weight {share(self.weights[j])}"
        return versus(self.p[j], self.levels[j])

    def lines(self, first: int) -> list[str]:
        """A line for each member. A long list is cut, but always keeps the hypothesis ``first``."""
        shown = np.flatnonzero(self.members).tolist()
        more = []
        if len(shown) > _MOST_LINES:
            more.append(f"  and {len(shown) - _MOST_LINES} more")
        shown = sorted(sorted(shown, key=lambda j: j != first)[:_MOST_LINES])
        width = max(len(self._names[j]) for j in shown)
        return [f"  {self._names[j]:<{width}}  {self.versus(j)}" for j in shown] + more


def explain(design: SingleStage, p: Vector, adjustment: Adjustment, j: int) -> list[str]:
    """The lines that say why hypothesis j is or is not rejected."""
    rejected = adjustment.rejected(design.alpha)
    verdict = "was rejected" if rejected[j] else "was not rejected"
    adjusted = p_beside(adjustment.reported(design.alpha)[j], design.alpha)
    first = f"{design.names[j]} {verdict} (adjusted p-value {adjusted})."
    if not design.passes_weight:
        return [
            first,
            _p_and_level(
                design, TestedIntersection(design, p, adjustment.attained[j]), j, "its fixed local level"
            ),
        ]
    if rejected[j] and adjustment.order is not None:
        return [first, *_by_step(design, p, adjustment.steps(design.alpha), j)]
    if rejected[j]:
        at = _deciding(design, p, adjustment.attained[j], j)
        lines = [
            first,
            f"Every intersection that holds it was rejected. The closest call was {at}:",
            *at.lines(j),
        ]
        if design.traits.has_levels and not at.reached()[j]:
            reaching = _where_it_reaches(design, p, at, j)
            lines.append(_p_and_level(design, reaching, j, f"its local level in {reaching}"))
        return lines
    if gate := _closed_gate(design, rejected, j):
        return [first, gate]
    if adjustment.order is not None:
        return [first, *_blocked(design, TestedIntersection(design, p, ~rejected), j)]
    lines = [first, *_blocked(design, _blocker(design, p, adjustment, j), j)]
    if design.traits.uses_weights:
        lines += _surprises(design, p, rejected, j)
    return lines


def deciding_level(design: SingleStage, p: Vector, adjustment: Adjustment, j: int) -> float | None:
    """The local level that `explain` sets beside the p-value of hypothesis j; `None` if the test has none."""
    return deciding_intersection(design, p, adjustment, j).level(j) if design.traits.has_levels else None


def deciding_intersection(
    design: SingleStage, p: Vector, adjustment: Adjustment, j: int
) -> TestedIntersection:
    """The one in which hypothesis j reaches its level, or else the one that blocks it."""
    rejected = adjustment.rejected(design.alpha)
    if not design.passes_weight:
        return TestedIntersection(design, p, adjustment.attained[j])
    if adjustment.order is None and rejected[j]:
        return _where_it_reaches(design, p, _deciding(design, p, adjustment.attained[j], j), j)
    if adjustment.order is None:
        return _blocker(design, p, adjustment, j)
    if rejected[j]:
        order = adjustment.steps(design.alpha)
        return TestedIntersection(design, p, _rejection_steps.chain(order, len(p))[order.index(j)])
    return TestedIntersection(design, p, ~rejected)


def _where_it_reaches(design: SingleStage, p: Vector, at: TestedIntersection, j: int) -> TestedIntersection:
    """For a rejected hypothesis, an intersection that its own p-value rejects."""
    while at.reached().any() and not at.reached()[j]:
        at = TestedIntersection(design, p, at.members & ~at.reached())
    return at


def _p_and_level(design: SingleStage, at: TestedIntersection, j: int, what: str) -> str:
    if at.p[j] > 1:  # See `PValues.compared`.
        return "Only a result that favours the treatment can reach a level."
    p, level = against(at.p[j], at.level(j))
    return f"Its {p_value_in_words(design)} was {p}, and {what} was {level}."


def p_value_in_words(design: Design) -> str:
    if design.two_sided is None:
        return "p-value"
    return "two-sided p-value" if design.two_sided else "one-sided p-value"


def _closed_gate(design: SingleStage, rejected: Flags, j: int) -> str:
    """A sentence if hypothesis j still waits for its gatekeepers; otherwise no text."""
    for waiting, keepers, needs_all in design.rule.gates:
        standing = [design.names[k] for k in keepers if not rejected[k]]
        if waiting == j and standing and (needs_all or len(standing) == len(keepers)):
            some = "one of " if not needs_all and len(standing) > 1 else ""
            return f"It waits for {some}{listed(standing)} to be rejected first."
    return ""


def _by_step(design: SingleStage, p: Vector, order: list[int], j: int) -> list[str]:
    """The lines on the step of the shortcut that rejects hypothesis j."""
    names, step = design.names, order.index(j)
    at = TestedIntersection(design, p, _rejection_steps.chain(order, len(names))[step])
    after = f", after {listed(names[k] for k in order[:step])}" if step else ""
    start = f"It was rejected at step {step + 1}{after}, with the weight {share(at.weights[j])}."
    return [f"{start} {_p_and_level(design, at, j, 'its local level')}"]


def _blocked(design: SingleStage, at: TestedIntersection, j: int) -> list[str]:
    """The lines on the intersection that keeps hypothesis j from being rejected."""
    if not at.weights.any():
        why = "which has no weight"
    elif at.levels is None:
        why = f"which the {design.description.test_title} did not reject"
    else:
        why = "where no p-value reached its local level"
    return [f"It was blocked by {at}, {why}:", *at.lines(j)]


def _blocker(design: SingleStage, p: Vector, adjustment: Adjustment, j: int) -> TestedIntersection:
    """All that are not rejected, if that intersection stands; else the one with the largest p-value."""
    left = ~adjustment.rejected(design.alpha)
    if design.traits.has_levels and left[j] and not TestedIntersection(design, p, left).reached().any():
        return _deciding(design, p, left, j)
    return _deciding(design, p, adjustment.attained[j], j)


def _deciding(design: SingleStage, p: Vector, attained: Flags, j: int) -> TestedIntersection:
    """This intersection, without members that change nothing."""
    members = attained.copy()
    weights = design.weights.of(members)[0]
    for k in np.flatnonzero(members & (weights == 0)):
        members[k] = k == j
        members[k] |= not ties(design.weights.of(members)[0], weights).all()
    return TestedIntersection(design, p, members)


def _surprises(design: SingleStage, p: Vector, rejected: Flags, j: int) -> list[str]:
    """What a reader who expects the shortcut would take for an error."""
    names = design.names
    everyone = np.ones(len(p), dtype=bool)
    whole = TestedIntersection(design, p, everyone)
    lines = []
    if whole.reached()[j]:
        lines.append(
            f"{names[j]} does reach its level in the intersection of all hypotheses ({whole.versus(j)}). But "
            "that rejects only that intersection: the level is lower in the one above, as this procedure "
            "is not consonant."
        )
    weaker = rejected & (p >= p[j]) & (whole.weights <= whole.weights[j]) & (whole.weights > 0)
    if weaker.any():
        k = int(weaker.argmax())
        lines.append(
            f"{names[k]} is rejected although its p-value is no smaller and its weight no larger. "
            f"That is not an error: a hypothesis is rejected when every intersection that holds it "
            f"is, through the p-value of any member, and the intersection above does not hold {names[k]}."
        )
        others = TestedIntersection(design, p, np.arange(len(p)) != j)
        if others.reached().any():
            carrier = int(others.reached().argmax())
            lines.append(
                f"For {names[k]}, {others} is rejected through {names[carrier]} ({others.versus(carrier)})."
            )
    return lines


def harm_in_words(p: float, sides: Sides | None, when: str = "") -> str:
    """The sentence on a result that points to harm. ``when`` is empty, or such as " at analysis 2"."""
    text = f"Its result{when}, with the two-sided p-value {p_value(p)}, points to harm"
    return f"{text}, which is never claimed." if sides == "benefit" else f"{text}."


def sides_note(design: Design) -> str:
    """The sentence that says whether the p-values and alpha are one-sided or two-sided."""
    if design.for_benefit:
        return sides_in_words("benefit", design.alpha)
    if design.two_sided is not None:
        return f"The p-values and alpha are {'two' if design.two_sided else 'one'}-sided."
    if design.sides.any():
        two_sided = listed(names_in(design.sides, design.names))
        return f"The p-values of {two_sided} are two-sided, and the others one-sided."
    return (
        "The design does not say whether alpha is one-sided or two-sided. The p-values must have its sides."
    )
