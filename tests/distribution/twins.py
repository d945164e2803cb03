"""Slow, plain ways to the union probability that share no code with the package."""

import math
from itertools import combinations, pairwise

import numpy as np
from scipy import integrate, special, stats


def limits(levels, df, two_sided):
    margin = stats.norm() if df is None else stats.t(df)
    return margin.isf(np.asarray(levels) / (2 if two_sided else 1))


def piecewise(function, breaks):
    """Adaptive quadrature between break points, to a relative error of the whole."""
    breaks = np.unique(breaks)
    size = max(function((a + b) / 2) * (b - a) for a, b in pairwise(breaks))
    return sum(
        integrate.quad(function, a, b, epsabs=1e-14 * size, epsrel=1e-12, limit=200, full_output=1)[0]
        for a, b in pairwise(breaks)
    )


def over_scale(normal_union, cut, df, fineness=1.5):
    """Mix a normal union over the chi distribution, with Gauss-Legendre panels in the log of the scale."""
    if df is None:
        return normal_union(cut)
    chi = stats.chi(df, scale=df**-0.5)
    least = stats.t.sf(cut.min(), df)
    start, stop = np.log(chi.ppf(1e-13 * least)), np.log(chi.isf(1e-15))
    edges = np.linspace(start, stop, int((stop - start) * max(fineness, math.sqrt(df) / 1.5)) + 2)
    x, w = np.polynomial.legendre.leggauss(12)
    half = (edges[1] - edges[0]) / 2
    scales = np.exp(edges[:-1, None] + half * (x + 1)).ravel()
    weights = np.tile(w * half, len(edges) - 1) * scales * chi.pdf(scales)
    matters = weights * special.ndtr(-cut.min() * scales) > 1e-16 * least
    return sum(w * normal_union(cut * s) for s, w in zip(scales[matters], weights[matters], strict=True))


def fine_grid(breaks):
    x, w = np.polynomial.legendre.leggauss(20)
    edges = np.unique(breaks)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel()


def factor_union(levels, loadings, df=None, two_sided=False):
    """One common factor: a very fine rule over the factor, and one minus a product, in logarithms."""
    loadings = np.asarray(loadings, dtype=float)
    own = np.sqrt(np.maximum((1 - loadings) * (1 + loadings), 1e-200))

    def normal(cut):
        around = np.arange(-9, 9.1, 2.25)
        steps = [(c + s * around) / a for c, a, s in zip(cut, loadings, own, strict=True) if s < 0.3]
        breaks = np.clip(np.concatenate([np.arange(0, 16.1, 0.5), *steps]), -16, 16)
        x, w = fine_grid(np.concatenate([breaks, -breaks]))
        mean = x[:, None] * loadings
        leaves = special.ndtr((mean - cut) / own) + two_sided * special.ndtr((-mean - cut) / own)
        with np.errstate(divide="ignore"):
            some = -np.expm1(np.log1p(-np.minimum(leaves, 1)).sum(axis=1))
        return (w * np.exp(-x * x / 2)) @ some / math.sqrt(2 * math.pi)

    return over_scale(normal, limits(levels, df, two_sided), df)


def plane_union(levels, angles, df=None, two_sided=False):
    """Rank two: statistic j is the projection of a point in the plane on direction ``angles[j]``.

    Levels are below one half. In each direction, the chance to lie beyond the nearest edge is known.
    """
    cut, angles = limits(levels, df, two_sided), np.asarray(angles, dtype=float)
    if two_sided:
        cut, angles = np.tile(cut, 2), np.concatenate([angles, angles + np.pi])

    def beyond(theta):
        closeness = (np.cos(theta - angles) / cut).max()
        if closeness <= 0:
            return 0.0
        return math.exp(-0.5 / closeness**2 if df is None else -df / 2 * math.log1p(closeness**-2 / df))

    poles = np.exp(1j * angles) / cut
    corners = np.array([np.angle(a - b) for a, b in combinations(poles, 2)])
    turns = np.concatenate([corners, angles])
    breaks = np.concatenate([turns + np.pi / 2, turns - np.pi / 2, angles]) % (2 * np.pi)
    return piecewise(beyond, [*breaks, *np.linspace(0, 2 * np.pi, 25)]) / (2 * np.pi)


def clustered_union(levels, general, specific, clusters, df=None, two_sided=False):
    """One general factor and one more for each cluster: two nested Gauss-Legendre rules."""
    general, specific, clusters = np.asarray(general), np.asarray(specific), np.asarray(clusters)
    own = np.sqrt(1 - general**2 - specific**2)
    x, w = fine_grid(np.arange(-12, 12.1, 12 / np.ceil(1.5 / min(own.min(), 0.5))))
    w = w * np.exp(-x * x / 2) / math.sqrt(2 * math.pi)

    def normal(cut):
        some = np.zeros(len(x))
        for cluster in np.unique(clusters):
            inner = np.zeros((len(x), len(x)))
            for j in np.flatnonzero(clusters == cluster):
                mean = general[j] * x[:, None] + specific[j] * x
                leaves = special.ndtr((mean - cut[j]) / own[j])
                if two_sided:
                    leaves += special.ndtr((-mean - cut[j]) / own[j])
                inner += (1 - inner) * leaves
            some += (1 - some) * (inner @ w)
        return some @ w

    return over_scale(normal, limits(levels, df, two_sided), df)


def range_union(level, groups, df=None):
    """All pairwise comparisons of equal groups at one two-sided level: the studentized range."""
    cut = limits(level, df, True)
    return stats.studentized_range.sf(cut * math.sqrt(2), groups, np.inf if df is None else df)


def factor_matrix(loadings):
    matrix = np.outer(loadings, loadings)
    np.fill_diagonal(matrix, 1)
    return matrix


def plane_matrix(angles):
    return np.cos(np.subtract.outer(angles, angles))


def clustered_matrix(general, specific, clusters):
    matrix = np.outer(general, general) + np.outer(specific, specific) * np.equal.outer(clusters, clusters)
    np.fill_diagonal(matrix, 1)
    return matrix


def pairwise_matrix(groups):
    contrasts = np.array([np.eye(groups)[a] - np.eye(groups)[b] for a, b in combinations(range(groups), 2)])
    return contrasts @ contrasts.T / 2
