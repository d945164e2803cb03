"""The steps of the shortcut, told again for explanations and pictures."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gmtp.common._types import Flags, Matrix
from gmtp.weighting._scheme_weights import Weights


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
