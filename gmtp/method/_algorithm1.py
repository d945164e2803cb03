"""Algorithm 1 of Bretz et al. (2011): the weights of an intersection, by removing the other hypotheses.

The *state* of a graph has the shape (1 + m, m + 1). Row 0 holds the weights ``w``, and the others the
transitions ``g``. The last column is the share that goes to nobody, so each row of ``g`` sums to 1.

`plus`, `times` and `over_sum` are the ordinary operations. They also take the infinitesimal edges of Bretz et
al. (2009), and `limit` then lets eps go to 0.
"""

import numpy as np

from gmtp.common._types import Flags, Indices, Vector
from gmtp.numerics._infinitesimals import WeightArray, coefficients, limit, over_sum, plus, times


def local_weights(state: WeightArray, J: Flags) -> Vector:
    """``w_j(J)``: the weights that are left once every hypothesis outside J is removed."""
    return limit(weights_with_eps(state, J))


def weights_with_eps(state: WeightArray, J: Flags) -> WeightArray:
    """The same before eps goes to 0. Where all are infinitesimal, (3) needs their ratios."""
    state = state.copy()
    for j in np.flatnonzero(~J).tolist():
        remove(state, j)
    return state[0, :-1]


class ShrinkingGraph:
    """A copy of a graph, from which hypotheses are removed one at a time."""

    def __init__(self, state: WeightArray) -> None:
        self._state = state.copy()

    @property
    def weights(self) -> Vector:
        return limit(self._state[0, :-1]).copy()

    def remove(self, j: int) -> None:
        remove(self._state, j)


def remove(state: WeightArray, j: int) -> None:
    """Remove hypothesis j, in place::

    w_l  <-  w_l + w_j g_jl
    g_lk <- (g_lk + g_lj g_jk) / (1 - g_lj g_jl)
    """
    w, g = state[0], state[1:]
    w[:] = plus(w, times(w[j : j + 1], g[j]))
    into_j = np.flatnonzero(coefficients(g[:, j]).reshape(len(g), -1).any(axis=1))  # Other rows stay.
    g[into_j] = without_loops(plus(g[into_j], times(g[into_j, j : j + 1], g[j])), into_j, j)
    w[j] = g[j] = 0


def without_loops(rows: WeightArray, sources: Indices, j: int) -> WeightArray:
    """The division by ``1 - g_lj g_jl``, for the transitions out of the hypotheses l in ``sources``.

    With the share for nobody, a row sums to 1. So the divisor is the sum of what is left once the loop
    back to l is dropped, and no digits cancel (Grassmann, Taksar and Heyman 1985). If nothing is left,
    all goes to nobody.
    """
    rows[:, j] = rows[np.arange(len(sources)), sources] = 0
    coefficients(rows)[:, -1] += coefficients(rows).sum(axis=1) == 0
    return over_sum(rows, axis=1)
