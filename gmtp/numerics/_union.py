"""A subset of statistics whose joint distribution is known, and the choice of method for it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmtp.common._progress import progress
from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics import _common_factor, _genz, _plackett, _student
from gmtp.numerics._quantiles import FAR, threshold
from gmtp.numerics._with_error import QUADRATURE_ERROR, Effort, Estimate

_PERFECT = 1 - 5e-16


def distinct_rows(rows: NDArray[Any]) -> tuple[Indices, Indices]:
    """The first of each set of equal rows, and for every row its place among those."""
    packed = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
    return first, inverse


class Subset:
    """The hypotheses at ``indices``, with their correlations and their kind of statistic."""

    def __init__(self, indices: Indices, correlation: Matrix, df: float | None, two_sided: bool) -> None:
        self.indices, self.correlation, self.df, self.two_sided = indices, correlation, df, two_sided
        # Perfectly correlated hypotheses share one statistic, perhaps with opposite signs.
        twin = (np.abs(correlation) >= _PERFECT).argmax(axis=1)
        while (twin[twin] != twin).any():
            twin = twin[twin]
        kept, self._statistic = np.unique(twin, return_inverse=True)
        self._opposite = correlation[np.arange(len(twin)), twin] < 0
        self._matrix = correlation[np.ix_(kept, kept)]
        self._loadings = _common_factor.find_loadings(self._matrix)
        self.sampled = self._loadings is None and len(kept) > _plackett.MAX_SIZE

    def union(self, levels: Matrix, effort: Effort = Effort.STANDARD) -> Estimate:
        """For each row, the chance under the null that some p-value is at or below its level."""
        least, most = np.minimum(levels.max(axis=1), 1), np.minimum(levels.sum(axis=1), 1)
        values, errors = most.copy(), np.zeros(len(levels))
        unsettled = np.flatnonzero((least < most) & (least > 1e-300))
        if len(unsettled):
            first, inverse = distinct_rows(levels[unsettled])
            integrals = self._integrate(*self._tails(levels[unsettled[first]]), effort)
            values[unsettled], errors[unsettled] = integrals.values[inverse], integrals.errors[inverse]
        return Estimate(np.clip(values, least, most), errors)

    def _tails(self, levels: Matrix) -> tuple[Matrix, Matrix]:
        """The chances of the upper and the lower rejection region of each distinct statistic."""
        above, below = np.zeros((2, len(levels), len(self._matrix)))
        for j, statistic in enumerate(self._statistic):
            side = below if self._opposite[j] and not self.two_sided else above
            np.maximum(side[:, statistic], levels[:, j], out=side[:, statistic])
        return (above / 2, above / 2) if self.two_sided else (above, below)

    def _integrate(self, above: Matrix, below: Matrix, effort: Effort) -> Estimate:
        """The union probability of each row of tails, by the quickest method that applies to it."""
        tails = above + below
        values, errors = np.minimum(tails.max(axis=1), 1), np.zeros(len(tails))
        counts = np.where(values < 1, np.count_nonzero(tails, axis=1), 0)
        # Plackett's reduction is the quicker for two statistics, and for three in the normal case.
        on_factor = counts > (3 if self._loadings is not None else len(self._matrix))
        if self._loadings is not None and on_factor.any():
            values[on_factor] = self._by_factor(above[on_factor], below[on_factor], self._loadings)
        for count in np.unique(counts[(counts > 1) & ~on_factor]):
            rows = np.flatnonzero(counts == count)
            columns = np.nonzero(tails[rows])[1].reshape(-1, count)
            present = above[rows[:, None], columns], below[rows[:, None], columns]
            if count <= _plackett.MAX_SIZE:
                values[rows] = self._by_plackett(*present, columns)
            else:
                values[rows], errors[rows] = self._by_sampling(*present, columns, effort)
        return Estimate(values, errors + np.where(counts > 1, QUADRATURE_ERROR * values, 0))

    def _by_quadrature(self, normal: _student.NormalUnion, above: Matrix, below: Matrix) -> Vector:
        """The union probability from a rule for normal statistics, mixed over the variance for t."""
        upper = threshold(above, self.df)
        if self.two_sided:
            lower = -upper
        elif self._opposite.any():
            lower = -threshold(below, self.df)
        else:
            lower = None
        if self.df is not None:
            return _student.union(normal, upper, lower, np.maximum(above, below).max(axis=1), self.df)
        lower = None if lower is None else np.maximum(lower, -FAR)
        return normal(np.minimum(upper, FAR), lower, np.arange(len(upper)))

    def _by_factor(self, above: Matrix, below: Matrix, loadings: Vector) -> Vector:
        return self._by_quadrature(
            lambda upper, lower, _: _common_factor.union(upper, lower, loadings), above, below
        )

    def _by_plackett(self, above: Matrix, below: Matrix, columns: Indices) -> Vector:
        shared = (columns == columns[0]).all()
        columns = columns[:1] if shared else columns
        matrices = self._matrix[columns[:, :, None], columns[:, None, :]]

        def normal(upper: Matrix, lower: Matrix | None, rows: Indices) -> Vector:
            return _plackett.union(upper, lower, matrices if shared else matrices[rows])

        return self._by_quadrature(normal, above, below)

    def _by_sampling(self, above: Matrix, below: Matrix, columns: Indices, effort: Effort) -> Estimate:
        # Largest tails first, since the first few terms are exact. Ties go by the correlations, so that
        # the order in which the user listed the hypotheses hardly matters.
        tails = above + below
        strength = np.round((self._matrix**2 + self._matrix / 4).sum(axis=1), 9)
        order = np.lexsort((-strength[columns], -np.round(tails / tails.max(axis=1, keepdims=True), 9)))
        at = np.arange(len(order))[:, None], order
        above, below, columns = above[at], below[at], columns[at]
        head = _plackett.MAX_SIZE if self.df is None else 3
        values = self._by_plackett(above[:, :head], below[:, :head], columns[:, :head])
        errors = np.zeros(len(values))
        with progress("Integrating", len(values)) as advance:
            for i, present in enumerate(columns):
                matrix = self._matrix[np.ix_(present, present)]
                if (loadings := _common_factor.find_loadings(matrix)) is not None:
                    values[i] = self._by_factor(above[i, None], below[i, None], loadings)[0]
                else:
                    sampled = _genz.union(above[i], below[i], matrix, self.df, head, values[i], effort)
                    values[i], errors[i] = sampled
                advance(1)
        return Estimate(values, errors)
