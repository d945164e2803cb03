"""Slow, plain versions of the method, written from the papers. They share no code with the package."""

from fractions import Fraction
from itertools import combinations

import numpy as np

import gmtp


def subsets(items):
    return [group for size in range(1, len(items) + 1) for group in combinations(items, size)]


def algorithm_1(weights, transitions, kept):
    """The update of Bretz et al. (2011) as printed, in exact fractions."""
    w, g = dict(enumerate(weights)), transitions
    for j in sorted(set(w) - set(kept)):
        freed = w.pop(j)
        w = {a: w[a] + freed * g[j][a] for a in w}
        loop = {a: g[a][j] * g[j][a] for a in w}
        g = {
            a: {b: 0 if a == b or loop[a] == 1 else (g[a][b] + g[a][j] * g[j][b]) / (1 - loop[a]) for b in w}
            for a in w
        }
    return [float(w.get(j, 0)) for j in range(len(weights))]


def closure(scheme, p, p_value):
    """Adjusted p-values, from a function of the p-values and the positive weights of one intersection."""
    by_name, adjusted = dict(zip(scheme.names, p, strict=True)), dict.fromkeys(scheme.names, 0.0)
    for members in subsets(scheme.names):
        weights = {name: w for name, w in scheme[members].items() if w > 0}
        value = min(1, p_value({name: by_name[name] for name in weights}, weights)) if weights else 1
        adjusted |= {name: max(adjusted[name], value) for name in members}
    return adjusted


def bonferroni(p, w):
    return min(p[j] / w[j] for j in w)


def simes(p, w):
    return min(p[j] / sum(w[k] for k in w if p[k] <= p[j]) for j in w)


def sidak(p, w):
    return min(1 - (1 - p[j]) ** (1 / w[j]) for j in w)


class Sidak(gmtp.IntersectionTest):
    """A user's own test, with nothing but p-values."""

    def p_values(self, p, weights):
        return np.where(weights > 0, 1 - (1 - p) ** (1 / weights), 1).min(axis=1)


class SidakWithLevels(Sidak):
    def local_levels(self, weights, alpha):
        return 1 - (1 - alpha) ** weights


def shares(counts):
    """Counts as fractions of their sum. The last count goes to nobody."""
    return [Fraction(count, sum(counts) or 1) for count in counts[:-1]]
