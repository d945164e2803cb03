"""The constants c: roots of many increasing functions at once."""

from collections.abc import Callable

import numpy as np

from gmtp.common._types import Indices, Vector
from gmtp.distribution._estimate import Effort, Estimate

#: Takes rows and their values of c, and gives the chance to reject over the chance that is aimed at.
Ratio = Callable[[Indices, Vector, Effort], Estimate]

# The last secant step is taken unseen, and leaves an error far below the residual before it.
_RESIDUAL = 1e-11
_MOST_STEPS = 100


def solve(ratio: Ratio, most: Vector, effort: Effort) -> Estimate:
    """For each row the c between 1 and ``most`` at which the ratio is 1.

    The chance is nearly a power of c, so the secant method in logarithms needs about four steps.
    """
    x, slope, errors = np.zeros(len(most)), np.full(len(most), 0.93), np.zeros(len(most))
    rows = np.flatnonzero(most > 1)
    rows = _secant(ratio, rows, x, slope, errors, np.log(most), Effort.ROUGH)
    if effort is not Effort.ROUGH:
        _secant(ratio, rows, x, slope, errors, np.log(most), effort)
    c = np.clip(np.exp(x), 1, most)
    return Estimate(c, c * errors)


def _secant(
    ratio: Ratio, rows: Indices, x: Vector, slope: Vector, errors: Vector, high: Vector, effort: Effort
) -> Indices:
    """Move ``x`` to the roots, in place, and return the rows whose integrals were sampled."""
    low, sampled = np.zeros(len(x)), np.zeros(len(x), dtype=bool)
    last_x, last_f = np.full((2, len(x)), np.nan)
    for _ in range(_MOST_STEPS):
        if not len(rows):
            return np.flatnonzero(sampled)
        here = x[rows]
        found = ratio(rows, np.exp(here), effort)
        f, noise = np.log(found.values), found.errors / found.values
        low[rows], high[rows] = np.where(f < 0, here, low[rows]), np.where(f > 0, here, high[rows])
        apart = abs(here - last_x[rows]) > 1e-12
        rise = (f - last_f[rows]) / np.where(apart, here - last_x[rows], 1)
        slope[rows] = np.where(apart & (rise > 0), rise, slope[rows])
        sampled[rows] = found.sampled
        # A rough integral is not worth a fine root.
        enough = np.maximum(_RESIDUAL, noise * (found.sampled & (effort is Effort.ROUGH)))
        done = (abs(f) <= enough) | (high[rows] - low[rows] < 1e-15)
        step = np.clip(here - f / slope[rows], low[rows], high[rows])
        stuck = ~done & ((step == here) | (step == last_x[rows]))
        last_x[rows], last_f[rows] = here, f
        x[rows] = np.where(stuck, (low[rows] + high[rows]) / 2, step)
        errors[rows] = (noise + abs(f) / 4) / np.minimum(slope[rows], 1)
        rows = rows[~done]
    raise ArithmeticError("The search for a local level did not converge. Please report this design.")
