"""The weights that hypotheses can come to have, and the first analysis at which they can have them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._intersections import MAX_ENUMERATED, bits, members_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.weighting._scheme_weights import Weights

_MOST_STATES = 20_000
_ALWAYS_ENUMERATED = 18  # hypotheses


class Reached(NamedTuple):
    """Weights that a group of hypotheses can come to have, with where and when it first has them."""

    #: The weights of the hypotheses of one group.
    weights: Vector
    #: The largest intersection in which they have them at the earliest analysis.
    members: Flags
    earliest: int


def reachable(
    scheme: Weights, groups: Sequence[Sequence[int]] | None = None, tested: Flags | None = None
) -> list[list[Reached]]:
    """For each group of hypotheses, its distinct weights that are not all 0, from the least up.

    By default each hypothesis is a group. ``tested`` says for analyses by hypotheses which can be rejected
    there; by default there is one analysis, for all.
    """
    m = len(scheme.names)
    groups = [[j] for j in range(m)] if groups is None else groups
    by_group: list[dict[tuple[float, ...], Reached]] = [{} for _ in groups]
    for members, weights, earliest in _left_by_rejections(
        scheme, np.ones((1, m), dtype=bool) if tested is None else tested
    ):
        sizes = members.sum(axis=1)
        order = np.lexsort((-sizes, earliest))
        mantissa, exponent = np.frexp(weights[order])
        rounded = np.ldexp(np.round(mantissa, 11), exponent)
        for group, of_group in zip(groups, by_group, strict=True):
            keys = rounded[:, group]
            first = np.unique(keys, axis=0 if len(group) > 1 else None, return_index=True)[1]
            for key, i in zip(map(tuple, keys[first].tolist()), order[first], strict=True):
                known = of_group.get(key)
                if known is None or (earliest[i], -sizes[i]) < (known.earliest, -known.members.sum()):
                    of_group[key] = Reached(weights[i, group], members[i].copy(), int(earliest[i]))
        if sum(map(len, by_group)) > _MOST_STATES + len(groups):
            raise too_many(_MOST_STATES)
    return [[of_group[key] for key in sorted(of_group) if any(key)] for of_group in by_group]


def too_many(limit: int) -> InputError:
    return InputError(
        f"There are too many ways in which the levels can change: the limit is {limit:,}. Ask for "
        "local_levels in the intersections that you need."
    )


def _left_by_rejections(scheme: Weights, tested: Flags) -> Iterator[tuple[Flags, Matrix, Indices]]:
    """Blocks of the intersections that rejections can leave, with their weights and earliest analyses."""
    m = len(scheme.names)
    if scheme.local.monotone and m > _ALWAYS_ENUMERATED:
        try:
            yield from list(_by_rejecting(scheme, tested))
            return
        except InputError:
            if m > MAX_ENUMERATED:
                raise
    # Where weights can fall, every intersection can decide, whether or not rejections leave it.
    earliest = _earliest(scheme, tested) if scheme.local.monotone else np.zeros(2**m, dtype=np.intp)
    with progress("Reachable levels", 2**m - 1) as advance:
        for numbers, weights in scheme.blocks():
            kept = earliest[numbers] < len(tested)
            yield members_of(numbers[kept], m), weights[kept], earliest[numbers[kept]]
            advance(len(numbers))


def _earliest(scheme: Weights, tested: Flags) -> Indices:
    """For each intersection by its number, the first analysis at which it can be what is left."""
    m = len(scheme.names)
    with_weight = np.zeros(2**m, dtype=np.intp)
    for numbers, weights in scheme.blocks():
        with_weight[numbers] = (weights > 0) @ bits(m)
    earliest = np.full(2**m, len(tested))
    earliest[0] = 0
    for k, at_analysis in enumerate(tested):
        new = np.flatnonzero(earliest <= k)
        while len(new):
            ready, arrived = with_weight[new], np.zeros(2**m, dtype=bool)
            for bit in bits(m)[at_analysis]:
                arrived[new[ready & bit > 0] + bit] = True
            new = np.flatnonzero(arrived & (earliest > k))
            earliest[new] = k
    return earliest


def _by_rejecting(scheme: Weights, tested: Flags) -> Iterator[tuple[Flags, Matrix, Indices]]:
    """As `_left_by_rejections`, without enumeration: for a large graph with few such intersections."""
    graph = scheme.own_graph
    passes = [
        not graph or any(part.digraph.out_degree(name) for part in graph.parts) for name in scheme.names
    ]
    members = np.ones((1, len(scheme.names)), dtype=bool)
    weights, seen = scheme.local.rows(members), {members[0].tobytes()}
    yield members, weights, np.zeros(1, dtype=np.intp)
    so_far = [(members, weights)]
    for k, at_analysis in enumerate(tested):
        waiting = list(so_far)
        while waiting:
            members, weights = waiting.pop()
            left = []
            for row, j in np.argwhere((weights > 0) & at_analysis & passes):
                smaller = members[row].copy()
                smaller[j] = False
                if smaller.any() and smaller.tobytes() not in seen:
                    seen.add(smaller.tobytes())
                    left.append(smaller)
                if len(seen) > _MOST_STATES:
                    raise too_many(_MOST_STATES)
            if left:
                so_far.append((np.array(left), scheme.local.rows(np.array(left))))
                waiting.append(so_far[-1])
                yield *so_far[-1], np.full(len(left), k)
