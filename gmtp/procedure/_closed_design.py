"""The closed test, by its shortcut wherever that is valid."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._intersections import MAX_ENUMERATED, check_enumerable
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.fast._step_up import REASON, StepUp
from gmtp.fast._table_deciders import Decider, ShortcutDecider, SimesDecider, TableDecider, TrialDecider
from gmtp.intersection._intersection_test import refuse_rows
from gmtp.intersection._rule import Gate
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.procedure import _consonance_verdict, _rejection_steps
from gmtp.procedure._adjustment import Adjustment, closure
from gmtp.procedure._consonance_verdict import Consonance
from gmtp.procedure._design import SingleStage

_MAX_WITH_SHORTCUT = 16  # hypotheses for which a proved shortcut still pays for a table of all levels
_MAX_IN_MEMORY = 18  # hypotheses for which the tables of a closure stay within 400 MiB


class ClosedDesign(SingleStage):
    """The design behind a `ClosedProcedure`."""

    def check_scheme(self) -> None:
        if not self.rule.uses_weights:
            check_enumerable(len(self.names))
            if not self.scheme.are_equal or self.scheme.graph:
                raise InputError(
                    f"The {self.test_title} shares out alpha by itself, and takes no graph or weights."
                )
        if self.rule.may_refuse and not self._step_up:
            for members, weights in self.weights.intersections():
                refuse_rows(self.rule, weights, members, self.names)

    @property
    def title(self) -> str:
        return f"Closed procedure with the {self.test_title}, alpha = {self.alpha:g}"

    def findings(self) -> list[str]:
        if not self.uses_weights:
            return []
        return [*super().findings(), self.consonance.reason]

    @cached_property
    def _step_up(self) -> StepUp | None:
        """The fast form for Hochberg's and Hommel's procedures, if this is one of them."""
        return StepUp.of(self.weights, self.rule, self.alpha)

    def check_has_levels(self) -> None:
        if not self.rule.has_levels:
            weights = "local weights and the " if self.uses_weights else ""
            raise InputError(
                f"This {self.test_title} has no local levels: it does not compare each p-value with "
                f"a level of its own. The {weights}intersections' p-values are on offer."
            )

    @cached_property
    def proof(self) -> Consonance | None:
        """Consonance at every alpha, if the kind of test and scheme proves it; otherwise `None`."""
        return _consonance_verdict.proved(self.weights, self.rule)

    @cached_property
    def consonance(self) -> Consonance:
        return self.proof or _consonance_verdict.checked(self.weights, self.rule, self.alpha)

    def decide(self, p: Vector, method: str = "auto") -> tuple[Adjustment, str]:
        if method != "closure" and self.proof:
            return _rejection_steps.adjust(self.weights, self.rule, p, self.alpha), self.proof.reason
        if method == "shortcut" and not self.consonance.holds:
            raise InputError(f"The shortcut is not valid here. {self.consonance.reason} Use method='auto'.")
        if self._step_up and (method == "auto" or len(p) > MAX_ENUMERATED):
            return Adjustment(*self._step_up.adjust(p)), REASON
        found = closure(self.weights.intersections(), self.rule, p, self.alpha)
        if self.rule.gates:
            found = found._replace(p=Estimate(gated(found.p.values, self.rule.gates), found.p.errors))
        if method == "closure":
            return found, "The closure was asked for."
        if not self.consonance.holds:
            return found, self.consonance.reason
        order = _rejection_steps.reject(self.weights, self.rule, p, self.alpha)
        if sorted(order) != np.flatnonzero(found.rejected(self.alpha)).tolist():
            return found, "Two local levels are too close to call, so the closure decides."
        return found._replace(order=order), self.consonance.reason

    def intersection_p_values(self, p: Vector, weights: Matrix) -> Estimate:
        """The p-values of the intersections with these weights."""
        return self.rule.settled_p_values(p, weights, self.alpha)

    def constants(self, weights: Matrix) -> Matrix:
        self.check_has_levels()
        return self.rule.constants(weights, self.alpha, Effort.REFINED).values

    def decider(self, trials: int) -> Decider:
        m = len(self.names)
        if self.proof and (m > _MAX_WITH_SHORTCUT or 2**m > 8 * trials):
            return ShortcutDecider(self.weights, self.rule, self.alpha)
        if self._step_up:
            return self._step_up
        decider: Decider
        if m > _MAX_IN_MEMORY:
            decider = TrialDecider(self.weights, self.rule, self.alpha)
        else:
            decider = self._table_decider
        return partial(_decide_gated, decider, self.rule.gates) if self.rule.gates else decider

    @cached_property
    def _table_decider(self) -> Decider:
        kind = SimesDecider if self.rule.sums_weights and self.weights.local.monotone else TableDecider
        return kind(self.weights, self.rule, self.alpha)


def gated(adjusted: Matrix, gates: Sequence[Gate]) -> Matrix:
    """Raise adjusted p-values so that no hypothesis is rejected before its gatekeepers.

    A test that is not consonant could otherwise allow that.
    """
    adjusted = adjusted.copy()
    for j, keepers, needs_all in gates:
        adjusted[j] = np.maximum(adjusted[j], (np.max if needs_all else np.min)(adjusted[keepers], axis=0))
    return adjusted


def _decide_gated(decider: Decider, gates: Sequence[Gate], p: Matrix) -> tuple[Flags, int]:
    """`gated` for many trials: a decision stands in for an adjusted p-value, 0 if rejected and else 1."""
    rejected, doubts = decider(p)
    return gated((~rejected.T).astype(float), gates).T == 0, doubts
