"""The closed test, by its shortcut wherever that is valid."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Matrix, Vector
from gmtp.distribution._estimate import Effort
from gmtp.intersection._base import refuse_rows
from gmtp.procedure import _consonance, _shortcut
from gmtp.procedure._closure import closure
from gmtp.procedure._consonance import Consonance
from gmtp.procedure._deciders import Decider, ShortcutDecider, TableDecider
from gmtp.procedure._design import Decision, SingleStage
from gmtp.weighting._intersections import members_of

_MAX_TABULATED = 16  # hypotheses for which a proved shortcut still pays for a table of all levels


class ClosedDesign(SingleStage):
    def check_scheme(self) -> None:
        for numbers, weights in self.weights.blocks() if self.rule.may_refuse else ():
            refuse_rows(self.rule, weights, members_of(numbers, len(self.names)), self.names)

    def check_has_levels(self) -> None:
        if not self.rule.has_levels:
            raise InputError(
                f"This {self.bound.title} has no local levels: it does not compare each p-value with "
                "a level of its own. The local weights and the intersections' p-values are on offer."
            )

    @cached_property
    def proof(self) -> Consonance | None:
        return _consonance.proved(self.weights, self.rule)

    @cached_property
    def consonance(self) -> Consonance:
        return self.proof or _consonance.checked(self.weights, self.rule, self.alpha)

    def decide(self, p: Vector, method: str = "auto") -> Decision:
        problem = self.weights, self.rule, p, self.alpha
        if method != "closure" and self.proof:
            maxima, path = _shortcut.adjust(*problem)
            return Decision(self, p, maxima.estimate, maxima.attained, path, self.proof.reason)
        if method == "shortcut" and not self.consonance.holds:
            raise InputError(f"The shortcut is not valid here. {self.consonance.reason} Use method='auto'.")
        maxima = closure(*problem)
        full = Decision(self, p, maxima.estimate, maxima.attained, None, "The closure was asked for.")
        if method == "closure":
            return full
        if not self.consonance.holds:
            return replace(full, reason=self.consonance.reason)
        order = _shortcut.reject(*problem)
        if sorted(order) != np.flatnonzero(full.rejected).tolist():
            return replace(full, reason="Two local levels are too close to call, so the closure decides.")
        return replace(full, path=order, reason=self.consonance.reason)

    def constants(self, weights: Matrix) -> Matrix:
        self.check_has_levels()
        return self.rule.constants(weights, self.alpha, Effort.REFINED).values

    def decider(self, trials: int) -> Decider:
        m = len(self.names)
        if self.proof and (m > _MAX_TABULATED or 2**m > 8 * trials):
            return ShortcutDecider(self.weights, self.rule, self.alpha)
        return self._table_decider

    @cached_property
    def _table_decider(self) -> Decider:
        return TableDecider(self.weights, self.rule, self.alpha)
