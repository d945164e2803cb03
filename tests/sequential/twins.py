"""Slow, plain versions of the group sequential mathematics."""

import itertools

import numpy as np
from scipy import integrate, stats


def first_crossing(levels, information):
    """The chance of first crossing at the last of two or three looks, by adaptive quadrature over the one
    before.
    """
    bounds, n = stats.norm.isf(levels), np.array(information, dtype=float)

    def integrand(z):
        rho = np.sqrt(n[:-1] / n[1:])
        sd = np.sqrt(1 - rho**2)
        earlier = stats.norm.cdf((bounds[0] - rho[0] * z) / sd[0]) if len(n) == 3 else 1
        return stats.norm.pdf(z) * earlier * stats.norm.sf((bounds[-1] - rho[-1] * z) / sd[-1])

    cuts = np.minimum(bounds[-2], 38) - np.array([50, 8, 4, 2, 1, 0.3, 0.1, 0.01, 0])
    return sum(
        integrate.quad(integrand, a, b, epsabs=0, epsrel=1e-11)[0] for a, b in itertools.pairwise(cuts)
    )


def rejected_at(procedure, p):
    """The definition: test each intersection at its nominal levels, analysis by analysis."""
    names, fallen = procedure.names, set()
    subsets = [s for size in range(len(names)) for s in itertools.combinations(names, size + 1)]
    levels, found = {s: procedure.local_levels(s) for s in subsets}, dict.fromkeys(names)
    for k in range(max(map(len, p.values()))):
        for members in subsets:
            for name, own in levels[members].items():
                for look, level in enumerate(own[: k + 1]):
                    counts = {"never": False, "finished": look == len(own) - 1, "always": True}
                    if (
                        level
                        and (look == k or counts[procedure.look_back])
                        and p[name][look] <= level * (1 + 1e-12)
                    ):
                        fallen.add(members)
        for name in names:
            if not found[name] and all(s in fallen for s in subsets if name in s):
                found[name] = k + 1
        fallen = {s for s in subsets if any(found[name] for name in s)}
    return found


def crossings_on_a_grid(information, upper, means=None, lower=None, points=801):
    """The chance of first crossing each of these z, by Simpson's rule over the score at each look."""
    n = np.array(information, dtype=float)
    drift = np.zeros(len(n)) if means is None else np.array(means) * np.sqrt(n)
    lower = np.full(len(n), -np.inf) if lower is None else np.array(lower)
    score, mass, chances = np.zeros(1), np.ones(1), []
    for k, (step, gain) in enumerate(zip(np.diff(n, prepend=0), np.diff(drift, prepend=0), strict=True)):
        root, spread = np.sqrt(n[k]), np.sqrt(step)
        chances.append(mass @ stats.norm.sf(upper[k] * root, score + gain, spread))
        top = min(upper[k] * root, drift[k] + 9 * root)
        grid = np.linspace(min(max(lower[k] * root, drift[k] - 9 * root), top), top, points)
        weights = np.r_[1, np.tile([4, 2], points // 2)[:-1], 1] * (grid[1] - grid[0]) / 3
        score, mass = grid, weights * (stats.norm.pdf(grid[:, None], score + gain, spread) @ mass)
    return np.array(chances)
