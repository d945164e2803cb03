"""Up to four normal statistics with any correlations, by Plackett's reduction.

Along the path R(t) = I + t (R - I), the derivative of the chance to stay inside a box with respect to
one correlation is a bivariate density at the corners, times the conditional chance that the other
statistics stay inside. The union is that of independent statistics less the integral of these terms.
No term is much larger than the union, so small values keep their digits.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
from scipy import special

from gmtp.common._types import Matrix, Vector

MAX_SIZE = 4
_CELLS = 2**15  # rows times nodes in one pass, to stay in the cache


def union(upper: Matrix, lower: Matrix | None, correlation: Matrix) -> Vector:
    """The chance that some statistic leaves its interval.

    Thresholds have shape (k, d). ``correlation`` has shape (k, d, d), or (1, d, d) if rows share it.
    """
    tails = special.ndtr(-upper) + (0 if lower is None else special.ndtr(lower))
    result = np.zeros(len(upper))
    for column in tails.T:
        result += (1 - result) * column
    depths = np.broadcast_to(_depths(correlation), len(upper))
    for depth in np.unique(depths):
        nodes, weights = _rule(int(depth))
        chosen = np.flatnonzero(depths == depth)
        for rows in np.array_split(chosen, -(-len(chosen) * len(nodes) // _CELLS)):
            matrices = correlation if len(correlation) == 1 else correlation[rows]
            slope = _slope(upper[rows], None if lower is None else lower[rows], matrices, nodes)
            result[rows] -= (slope * weights).sum(axis=1)
    return result


def _depths(correlation: Matrix) -> Vector:
    """How often to halve the panel next to t = 1, where a nearly singular matrix changes quickly."""
    smallest = np.linalg.eigvalsh(correlation)[:, 0]
    largest = np.abs(correlation - np.eye(correlation.shape[1])).max(axis=(1, 2))
    # Closer to t = 1 than this floor, too little of the integral is left to matter.
    floor = np.maximum(1e-10 * np.sqrt(1 - largest**2), 1e-17)
    return np.maximum(1, np.ceil(-0.5 * np.log2(np.maximum(smallest, floor))))


def _node_count(panel: int) -> int:
    """The later panels are narrower and add less to the integral, so they get fewer nodes."""
    if panel < 4:
        return 12
    return 9 if panel < 10 else 7


@cache
def _rule(depth: int) -> tuple[Vector, Vector]:
    """Nodes 1 - t and their weights: Gauss-Legendre in sqrt(1 - t), on panels that halve."""
    edges = [*(0.5 ** np.arange(depth + 1)), 0.0]
    roots, weights = [], []
    for panel in range(depth + 1):
        x, w = special.roots_legendre(_node_count(panel))
        half = (edges[panel] - edges[panel + 1]) / 2
        roots.append(edges[panel + 1] + half * (x + 1))
        weights.append(2 * roots[-1] * half * w)
    return np.concatenate(roots) ** 2, np.concatenate(weights)


def _slope(upper: Matrix, lower: Matrix | None, correlation: Matrix, gap: Vector) -> Matrix:
    """The derivative of the chance to stay inside, at t = 1 - gap. Shape (k, nodes)."""
    size = upper.shape[1]
    r = correlation[..., None] * (1 - gap)
    sides = [(1, upper[..., None])] if lower is None else [(1, upper[..., None]), (-1, lower[..., None])]
    corners = list(product(sides, sides))
    mirrored = lower is not None and np.array_equal(lower, -upper)
    if mirrored:
        corners = corners[:2]
    slope = np.zeros((len(upper), len(gap)))
    for i, j in combinations(range(size), 2):
        rho = correlation[:, i, j, None]
        spread = np.sqrt((1 - abs(rho) + abs(rho) * gap) * (1 + abs(r[:, i, j])))
        # The others, written in terms of Z_i and of the part of Z_j that is independent of Z_i.
        others = [k for k in range(size) if k not in (i, j)]
        first = {k: r[:, i, k] for k in others}
        second = {k: (r[:, j, k] - r[:, i, j] * r[:, i, k]) / spread for k in others}
        sd = {k: np.sqrt(np.maximum(1 - first[k] ** 2 - second[k] ** 2, gap)) for k in others}
        for (sign_i, at_i), (sign_j, at_j) in corners:
            x = at_i[:, i]
            y = (at_j[:, j] - r[:, i, j] * x) / spread
            term = np.exp(-0.5 * (x * x + y * y)) * (sign_i * sign_j * rho / (2 * np.pi * spread))
            limits = [
                [(sign, (at[:, k] - first[k] * x - second[k] * y) / sd[k]) for sign, at in sides]
                for k in others
            ]
            if len(others) == 1:
                term *= sum(sign * special.ndtr(h) for sign, h in limits[0])
            elif others:
                a, b = others
                partial = (r[:, a, b] - first[a] * first[b] - second[a] * second[b]) / (sd[a] * sd[b])
                term *= sum(s * t * _bivariate(h, k, partial) for (s, h), (t, k) in product(*limits))
            slope += term
    return 2 * slope if mirrored else slope


def _bivariate(h: Matrix, k: Matrix, rho: Matrix) -> Matrix:
    """P(X <= h, Y <= k) by Owen's T, to a small absolute error."""
    below_h, below_k = special.ndtr(h), special.ndtr(k)
    result = below_h * below_k
    near = (abs(h) < 8) & (abs(k) < 8)  # Elsewhere one event is certain or impossible.
    rho = np.clip(np.broadcast_to(rho, h.shape)[near], -1 + 1e-16, 1 - 1e-16)
    h, k = (np.where(x[near] == 0, 1e-100, x[near]) for x in (h, k))
    spread = np.sqrt((1 - rho) * (1 + rho))
    result[near] = (
        (below_h[near] + below_k[near] - (h * k < 0)) / 2
        - special.owens_t(h, (k - rho * h) / (h * spread))
        - special.owens_t(k, (h - rho * k) / (k * spread))
    )
    return result
