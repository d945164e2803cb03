"""The Bonferroni shortcut for many trials on a large graph, without solving for any weights.

Removing hypotheses amounts to letting their weight run along the edges until it comes to rest at one that
stands. At each step a hypothesis has at least what has arrived, and at most that plus what is still under
way. Most trials are decided by these bounds long before the flow has ended. The work follows the edges that
exist.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from gmtp.common._types import Flags, Matrix
from gmtp.numerics._infinitesimals import WeightArray, limit

_CELLS = 2**16  # trials times hypotheses in one pass, to stay in the cache
_SPARE_STEPS = 200  # beyond the length of the longest path


class ShortcutByFlow:
    """Decides many trials at once, from bounds on the weight that can arrive at each hypothesis."""

    def __init__(self, parts: Sequence[tuple[float, WeightArray]]) -> None:
        """Each part is a share of alpha and the state of a graph. Infinitesimal edges carry nothing here."""
        self._starts = [size * limit(state[0, :-1]) for size, state in parts]
        self._edges = [_into(limit(state[1:, :-1])) for _, state in parts]

    def __call__(self, need: Matrix) -> tuple[Flags, Flags]:
        """For the weight that each p-value needs: the sure rejections, and the trials that are left open."""
        rejected, undecided = np.zeros(need.shape, dtype=bool), np.zeros(len(need), dtype=bool)
        size = max(64, _CELLS // need.shape[1])
        for start in range(0, len(need), size):
            part = slice(start, start + size)
            self._run(np.ascontiguousarray(need[part].T), rejected[part], undecided[part])
        return rejected, undecided

    def _run(self, need: Matrix, rejected: Flags, undecided: Flags) -> None:
        """Fill in ``rejected`` and ``undecided`` for one batch. ``need`` is hypotheses by trials."""
        trials = np.arange(need.shape[1])
        held = [np.repeat(start[:, None], len(trials), axis=1) for start in self._starts]
        for step in range(len(need) + _SPARE_STEPS):
            # A rejected hypothesis is marked by a need below 0, which any weight meets.
            gone = reduce(np.add, held) >= need
            need = need - 2 * gone
            moving = [weights * gone for weights in held]
            if step % 4 == 0:
                under_way = sum(weights.sum(axis=0) for weights in moving) * (1 + 1e-9)
                goes_on = ((reduce(np.add, held) + under_way >= need) & ~gone).any(axis=0)
                rejected[trials] = gone.T
                if not goes_on.any():
                    return
                trials, need = trials[goes_on], need[:, goes_on]
                held, moving = ([x[:, goes_on] for x in arrays] for arrays in (held, moving))
            for weights, leaving, edges in zip(held, moving, self._edges, strict=True):
                weights -= leaving  # exactly 0 or unchanged
                weights += edges @ leaving
        undecided[trials] = True


def _into(transitions: Matrix) -> Any:
    """The transposed transitions, sparse if that pays: row k holds the edges into hypothesis k."""
    from scipy import sparse

    is_sparse = np.count_nonzero(transitions) < transitions.size / 16
    return sparse.csr_array(transitions.T) if is_sparse else np.ascontiguousarray(transitions.T)
