"""The consonant shortcut: reject a hypothesis that reaches its level, pass its weight on, repeat."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.intersection._rule import Rule, weighted
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._adjustment import Adjustment, closure
from gmtp.weighting._scheme_weights import Weights


def adjust(
    scheme: Weights, rule: Rule, p: Vector, alpha: float, earlier: Estimate | None = None
) -> Adjustment:
    """Adjusted p-values where (8) holds at every alpha, and the order in which they would be rejected.

    Raising alpha from 0 to 1 passes through one chain of at most m intersections. The maxima over that
    chain are those over all intersections. ``earlier`` is for Bonferroni across analyses: a hypothesis is
    also rejected once alpha reaches its adjusted p-value of the analysis before.
    """
    removal, m = scheme.local.removal(), len(p)
    weights = np.empty((m, m))
    order: list[int] = []
    waiting = {} if earlier is None else {j: x for j, x in enumerate(earlier.values.tolist()) if x < 1}
    with progress("Shortcut", m) as advance:
        for row in weights:
            row[:] = removal.weights
            j = rule.first(p, row, alpha)
            next_due = min(waiting, key=waiting.__getitem__, default=None)
            if next_due is not None and waiting[next_due] <= weighted(p[j], row[j]):
                j = next_due
            elif not row[j]:
                break
            waiting.pop(j, None)
            order.append(j)
            if len(order) < m:
                removal.remove(j)
            advance(1)
    count = min(len(order) + 1, m)
    return closure([(chain(order, m)[:count], weights[:count])], rule, p, alpha, earlier)._replace(
        order=order
    )


def reject(scheme: Weights, rule: Rule, p: Vector, alpha: float) -> list[int]:
    """The rejections in order, where (8) holds at this alpha: Algorithm 3 of Bretz et al. (2011)."""
    removal = scheme.local.removal()
    order: list[int] = []
    while len(order) < len(p) and reaches(
        rule.settled_p_values(p, removal.weights[None], alpha).values[0], alpha
    ):
        order.append(rule.first(p, removal.weights, alpha))
        removal.remove(order[-1])
    return order


def chain(order: Sequence[int], m: int) -> Flags:
    """The members before each step, and after the last."""
    step = np.full(m, m)
    step[list(order)] = np.arange(len(order))
    return step >= np.arange(len(order) + 1)[:, None]


def weights_along(scheme: Weights, order: Sequence[int]) -> Matrix:
    """The weights before each step."""
    removal = scheme.local.removal()
    weights = np.empty((len(order), len(scheme.names)))
    for row, j in zip(weights, order, strict=True):
        row[:] = removal.weights
        removal.remove(j)
    return weights


def orders(taken: Sequence[int], m: int, ready: Callable[[Flags], Flags]) -> Iterator[tuple[int, ...]]:
    """Every order of the rejections, depth first, starting with the one taken.

    ``ready(members)`` says who reaches its level. Levels never fall, so no branch is a dead end.
    """
    members = np.ones(m, dtype=bool)
    path: list[int] = []
    choices: list[list[int]] = []
    while True:
        while len(path) < len(taken):
            left, able = [j for j in taken if members[j]], ready(members)
            on_course = path == list(taken[: len(path)])
            options = [j for j in left if able[j] or (on_course and j == left[0])] or left[:1]
            choices.append(options[:0:-1])
            path.append(options[0])
            members[path[-1]] = False
        yield tuple(path)
        while choices and not choices[-1]:
            choices.pop()
            members[path.pop()] = True
        if not choices:
            return
        members[path[-1]] = True
        path[-1] = choices[-1].pop()
        members[path[-1]] = False
