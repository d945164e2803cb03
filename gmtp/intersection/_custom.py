"""A user's own test as a `Rule`. What it returns is checked, since decisions rest on it."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np

from gmtp.common._errors import InputError, brief
from gmtp.common._types import Matrix, Names, Vector
from gmtp.fast._screens import NoScreen, Screen
from gmtp.intersection._rule import Rule, Traits
from gmtp.method._bonferroni_test import weighted
from gmtp.numerics._with_error import Effort, Estimate

#: How closely a user's levels must match the user's p-values. Nearer than this, the p-values decide.
_AGREEMENT = 1e-6
#: A formula such as ``1 - (1 - alpha) ** w`` has this absolute error, however small the level is.
_NOISE = 1e-15

#: While a user's test runs, the hypotheses in its columns. A built-in test that it calls looks here.
COLUMNS: ContextVar[Names] = ContextVar("columns", default=())


class CustomRule(Rule):
    """Calls a user's ``p_values`` and ``local_levels``, and checks what they return."""

    def __init__(
        self,
        name: str,
        p_values: Callable[[Vector, Matrix], Any],
        levels: Callable[[Matrix, float], Any] | None,
        names: Names,
    ) -> None:
        self._name, self._names = name, names
        self._p_values = partial(_call, names, p_values)
        self._levels = None if levels is None else partial(_call, names, levels)
        even = np.full((1, len(names)), 1 / len(names))
        has_levels = self._levels is not None and self._levels(even, 0.025) is not None
        self.traits = Traits(has_levels=has_levels, groups=[range(len(names))])
        self.screen = Screen(self) if has_levels else NoScreen(self)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        values, rows = np.ones(len(weights)), weights.any(axis=1)
        if rows.any():
            with np.errstate(divide="ignore", invalid="ignore"):
                returned = self._p_values(p.copy(), weights[rows])
            values[rows] = np.minimum(self._checked(returned, weights[rows], "p_values", ndim=1), 1)
        return Estimate.exact(values)

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        assert self._levels is not None
        c, rows = np.ones(weights.shape), weights.any(axis=1)
        if rows.any():
            used = weights[rows]
            levels = self._checked(self._levels(used.copy(), alpha), used, "local_levels", ndim=2)
            if (levels[used == 0] > 0).any() or (levels > 1).any():
                raise InputError(f"{self._name}.local_levels must give 0 without weight, and at most 1.")
            self._check_agreement(used[:1], levels[0], alpha)
            c[rows] = np.divide(levels, used * alpha, out=np.ones(used.shape), where=used > 0)
        return Estimate(c, _AGREEMENT * c + _NOISE / np.where(weights > 0, weights * alpha, 1))

    def first(self, p: Vector, weights: Vector, alpha: float) -> int:
        return int(weighted(p, self.levels(weights[None], alpha, Effort.STANDARD).values[0]).argmin())

    def within_share(self) -> Rule:
        """The test on weights raised to sum to 1, at alpha times their sum, so that it cannot overspend."""
        levels = self._levels_in_share if self.traits.has_levels else None
        return CustomRule(self._name, self._p_values_in_share, levels, self._names)

    def _p_values_in_share(self, p: Vector, weights: Matrix) -> Vector:
        share = weights.sum(axis=1)
        return self.p_values(p, weights / share[:, None], Effort.STANDARD).values / share

    def _levels_in_share(self, weights: Matrix, alpha: float) -> Matrix:
        levels, shares = np.empty(weights.shape), weights.sum(axis=1)
        for share in np.unique(shares):
            rows = shares == share
            levels[rows] = self.levels(weights[rows] / share, alpha * share, Effort.STANDARD).values
        return levels

    def _checked(self, returned: Any, weights: Matrix, method: str, ndim: int) -> Matrix:
        shape = weights.shape[:ndim]
        values = np.asarray(np.ma.filled(returned, np.nan) if np.ma.isMaskedArray(returned) else returned)
        if values.shape != shape or values.dtype.kind not in "fiu":
            raise InputError(
                f"{self._name}.{method} must return numbers of shape {shape}, but returned "
                + (
                    f"shape {values.shape}."
                    if values.shape != shape and values.ndim
                    else f"{brief(returned)}."
                )
            )
        if not (values >= 0).all():
            at = tuple(np.argwhere(~(values >= 0))[0])
            row = dict(zip(self._names, weights[at[0]].tolist(), strict=True))
            raise InputError(
                f"{self._name}.{method} returned {values[at]} for the weights {brief(row)}. "
                "It must return a number that is at least 0."
            )
        return values.astype(float)

    def _check_agreement(self, weights: Matrix, levels: Vector, alpha: float) -> None:
        """A spot check: one p-value just under its level rejects, and all just over theirs do not."""
        under = np.where(np.arange(len(levels)) == levels.argmax(), levels * (1 - _AGREEMENT), 1)
        over = np.where(levels > 0, np.minimum(levels * (1 + _AGREEMENT) + _NOISE, 1), 1)
        low, high = (self.p_values(p, weights, Effort.STANDARD).values[0] for p in (under, over))
        if (low > alpha and levels.max() * _AGREEMENT > _NOISE) or high <= alpha:
            raise InputError(
                f"{self._name}.local_levels and .p_values disagree: for the weights "
                f"{brief(weights[0].tolist())}, p-values around the levels give {low:.6g} and {high:.6g}, "
                f"which should lie around alpha = {alpha:g}."
            )


def _call(names: Names, method: Callable[..., Any], *arguments: Any) -> Any:
    """Call a user's method, with `COLUMNS` set to the hypotheses meanwhile."""
    token = COLUMNS.set(names)
    try:
        return method(*arguments)
    finally:
        COLUMNS.reset(token)
