"""Algorithm 1 of Bretz et al. (2011): the weights of an intersection, by removing the other hypotheses.

A *state* has shape (1 + m, m + 1). Row 0 holds the weights, and row 1 + l the transitions out of hypothesis
l. The last column is the share that goes to nobody. Further axes hold many graphs side by side.

`remove` is the algorithm. Two faster forms have earned a place in the benchmarks, and the tests hold them to
it: `_enumeration` for all intersections, and `_stepwise_removal.LazyRemoval` for large graphs. `_rejection`
does the same step in exact fractions, for the graphs that users see.
"""

import numpy as np

from gmtp.common._types import Flags, Indices, Vector
from gmtp.numerics._infinitesimals import WeightArray, coefficients, limit, over_sum, plus, times

_CELLS = 2**21


def remove(state: WeightArray, j: int) -> None:
    """Remove hypothesis j, in place::

    w_l  <-  w_l + w_j g_jl
    g_lk <- (g_lk + g_lj g_jk) / (1 - g_lj g_jl)
    """
    w, g = state[0], state[1:]
    w[:] = plus(w, times(w[j : j + 1], g[j]))
    for_l = np.flatnonzero(coefficients(g[:, j]).reshape(len(g), -1).any(axis=1))  # Other rows stay.
    g[for_l] = without_loops(plus(g[for_l], times(g[for_l, j : j + 1], g[j])), for_l, j)
    w[j] = g[j] = 0


def without_loops(rows: WeightArray, own: Indices, removed: int) -> WeightArray:
    """The division by ``1 - g_lj g_jl``, for the rows of the hypotheses ``own``.

    With the share for nobody, a row sums to 1. So the divisor is the sum of what is left once the loop
    back to l is dropped, and no digits cancel (Grassmann, Taksar and Heyman 1985). If nothing is left,
    all goes to nobody.
    """
    rows[:, removed] = rows[np.arange(len(own)), own] = 0
    coefficients(rows)[:, -1] += coefficients(rows).sum(axis=1) == 0
    return over_sum(rows, axis=1)


def reduced(state: WeightArray, kept: Flags) -> WeightArray:
    """The state of the graph that is left once all but the ``kept`` hypotheses are removed."""
    state, left = state.copy(), kept.copy()
    while not left.all():
        # Cutting the state down now and then spares most of the work on what is gone.
        gone = np.flatnonzero(~left)[: max(8, len(left) // 16)]
        for j in gone:
            remove(state, j)
        state, left = np.delete(np.delete(state, 1 + gone, axis=0), gone, axis=1), np.delete(left, gone)
    return state


def some_weights(state: WeightArray, members: Flags) -> WeightArray:
    """The weights of the given intersections, shape (k, m)."""
    result = np.zeros(members.shape, dtype=state.dtype)
    per_pass = _CELLS // state.size
    if per_pass < 32 or len(members) == 1:
        for row, kept in zip(result, members, strict=True):
            row[kept] = reduced(state, kept)[0, :-1]
        return result
    for start in range(0, len(members), per_pass):
        removed = ~members[start : start + per_pass]
        graphs = np.repeat(state[..., None], len(removed), axis=2)
        for j in np.flatnonzero(removed.any(axis=0)):
            some = graphs[..., removed[:, j]]
            remove(some, int(j))
            graphs[..., removed[:, j]] = some
        result[start : start + per_pass] = graphs[0, :-1].T
    return result


def weights_alone(state: WeightArray) -> Vector:
    """The weight of each hypothesis once all others are removed. Halving makes this O(m^3)."""
    m = len(state) - 1
    if m == 1:
        return limit(state[0, :1])
    halves = np.arange(m) < m // 2
    return np.concatenate([weights_alone(reduced(state, kept)) for kept in (halves, ~halves)])
