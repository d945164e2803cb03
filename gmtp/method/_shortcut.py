"""The shortcut, from section 4 of the paper: reject a hypothesis at its level, pass its weight on, repeat.

Under condition (8) no level falls as hypotheses leave. One that reaches its level among all that stand then
reaches it in every smaller intersection too, so the closure rejects it.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector


class Removal(Protocol):
    """The weights of the hypotheses that are left, as others are removed one at a time."""

    @property
    def weights(self) -> Vector: ...

    def remove(self, j: int) -> None: ...


class Steps(NamedTuple):
    """The hypotheses in the order in which they left, and the intersections that this passed through."""

    order: list[int]
    members: Flags
    weights: Matrix


def steps(graph: Removal, next_to_leave: Callable[[Flags, Vector], int | None]) -> Steps:
    """Remove one hypothesis after another, until none is left or ``next_to_leave(J, w)`` is `None`.

    If that names a hypothesis which reaches its level, this is Algorithm 3 of Bretz et al. (2011). If it
    names the one which does so first as alpha rises, and (8) holds at every alpha, then these intersections
    alone give the adjusted p-values of the closure.
    """
    J, order, members, weights = np.ones(len(graph.weights), dtype=bool), [], [], []
    while J.any():
        members.append(J.copy())
        weights.append(graph.weights)
        if (j := next_to_leave(J, weights[-1])) is None:
            break
        order.append(j)
        J[j] = False
        if J.any():
            graph.remove(j)
    return Steps(order, np.array(members), np.array(weights))
