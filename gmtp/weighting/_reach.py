"""The weights that each hypothesis can come to have."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Matrix
from gmtp.weighting._intersections import members_of
from gmtp.weighting._weights import Weights

_MOST_STATES = 20_000


class Reached(NamedTuple):
    weight: float
    #: The largest intersection in which the hypothesis has it.
    members: Flags


def reachable(scheme: Weights) -> list[list[Reached]]:
    """For each hypothesis, its distinct weights above 0, from the least up."""
    found: list[dict[float, Reached]] = [{} for _ in scheme.names]
    for members, weights in _states(scheme):
        order = np.argsort(-members.sum(axis=1), kind="stable")
        mantissa, exponent = np.frexp(weights[order])
        for j, keys in enumerate(np.ldexp(np.round(mantissa, 11), exponent).T):
            distinct, first = np.unique(keys, return_index=True)
            for key, i in zip(distinct[distinct > 0].tolist(), order[first[distinct > 0]], strict=True):
                if key not in found[j] or members[i].sum() > found[j][key].members.sum():
                    found[j][key] = Reached(float(weights[i, j]), members[i].copy())
        if sum(map(len, found)) > _MOST_STATES:
            raise _too_many()
    return [[own[key] for key in sorted(own)] for own in found]


def _too_many() -> InputError:
    return InputError(
        f"There are too many ways in which the levels can change: the limit is {_MOST_STATES:,}. Ask for "
        "local_levels in the intersections that you need."
    )


def _states(scheme: Weights) -> Iterator[tuple[Flags, Matrix]]:
    m = len(scheme.names)
    if m <= 18 or not scheme.source.monotone:
        yield from ((members_of(numbers, m), weights) for numbers, weights in scheme.blocks())
        return
    # Only the rejection of a hypothesis with weight changes anything, and only if that can pass on.
    members, count = np.ones((1, m), dtype=bool), 0
    network = scheme.network
    passes = [
        not network or any(part.digraph.out_degree(name) for part in network.parts) for name in scheme.names
    ]
    while len(members):
        if (count := count + len(members)) > _MOST_STATES:
            raise _too_many()
        yield members, (weights := scheme.source.rows(members))
        rows, columns = np.nonzero((weights > 0) & passes)
        members = members[rows]
        members[np.arange(len(rows)), columns] = False
        members = np.unique(members[members.any(axis=1)], axis=0)
