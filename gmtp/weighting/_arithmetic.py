"""The three operations of Algorithm 1, on floats or on infinitesimals.

Every row of transitions has one more entry, the share that it passes to nobody. Removing a hypothesis
then only adds, multiplies and divides by a row's own sum (the Grassmann-Taksar-Heyman form), so nothing
cancels. Without subtraction the leading term of a result follows from the leading terms of its
operands, and an infinitesimal is carried exactly as a coefficient and a power of eps.

Arrays hold the m + 1 columns on their next-to-last axis, and many graphs side by side on the last.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gmtp.common._types import Matrix

#: Floats, or `LEADING_TERM` records. A coefficient of 0 is zero, whatever the power.
Shares: TypeAlias = NDArray[Any]

LEADING_TERM = np.dtype([("coefficient", float), ("power", float)])


def pass_on(rows: Shares, removed: int, pivot: Shares, out: Shares) -> None:
    """Reroute what ``rows`` give to a removed hypothesis along its row ``pivot``. ``out`` is not ``rows``."""
    given = rows[..., removed : removed + 1, :]
    if rows.dtype != LEADING_TERM:
        np.multiply(given, pivot, out=out)
        out += rows
    else:
        own, passed = _power(rows), _power(given) + _power(pivot)
        power = np.minimum(own, passed)
        product = given["coefficient"] * pivot["coefficient"]
        out["coefficient"] = rows["coefficient"] * (own == power) + product * (passed == power)
        out["power"] = power
    out[..., removed, :] = 0


def as_pivot(row: Shares, removed: int) -> Shares:
    """A hypothesis's row without the loop back to itself, divided by its own sum."""
    pivot = row.copy()
    pivot[removed] = 0
    coefficients = pivot if row.dtype != LEADING_TERM else pivot["coefficient"]
    if row.dtype != LEADING_TERM:
        total = pivot.sum(axis=0)
    else:
        power = _power(pivot)
        lowest = np.minimum(power.min(axis=0), 1e300)
        total = (coefficients * (power == lowest)).sum(axis=0)
        pivot["power"] = np.where(coefficients > 0, power - lowest, 0)
    empty = total == 0  # Such a row passes everything to nobody.
    coefficients[-1] += empty
    coefficients /= total + empty
    return pivot


def limit(shares: Shares) -> Matrix:
    """The values as eps goes to 0."""
    return shares if shares.dtype != LEADING_TERM else shares["coefficient"] * (shares["power"] == 0)


def _power(shares: Shares) -> Matrix:
    return np.where(shares["coefficient"] > 0, shares["power"], np.inf)
