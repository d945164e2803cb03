"""The closed test, by its shortcut wherever that is valid."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._intersections import MAX_ENUMERATED, check_enumerable
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.fast._shortcut_by_flow import ShortcutByFlow
from gmtp.fast._step_up import StepUp
from gmtp.fast._table_deciders import Decider, SimesDecider, TableDecider
from gmtp.fast._trial_deciders import ShortcutDecider, TrialDecider
from gmtp.intersection._bonferroni import BonferroniRule
from gmtp.intersection._intersection_test import refuse_rows
from gmtp.intersection._rule import Rule
from gmtp.method._mixture_test import Gate, behind_gates
from gmtp.method._shortcut import steps
from gmtp.numerics._with_error import Effort, Estimate, refined_near
from gmtp.procedure import _consonance_verdict
from gmtp.procedure._adjustment import Adjustment, by_closure, by_shortcut
from gmtp.procedure._consonance_verdict import Consonance
from gmtp.procedure._design import SingleStage
from gmtp.procedure._design_description import Description
from gmtp.procedure._sides import scaled_p_values
from gmtp.weighting._scheme_weights import Weights

_MAX_WITH_SHORTCUT = 16  # hypotheses for which a proved shortcut still pays for a table of all levels
_MAX_IN_MEMORY = 18  # hypotheses for which the tables of a closure stay within 400 MiB
_BY_STEP_UP = "The weights are equal, so only intersections of the largest p-values had to be tested."


class ClosedDesign(SingleStage):
    """The design behind a `ClosedProcedure`."""

    def decide(self, p: Vector, method: str = "auto") -> tuple[Adjustment, str]:
        adjustment, reason = self._decide(p / self.scale, method)
        return adjustment._replace(p=scaled_p_values(adjustment.p, self.scale)), reason

    def _decide(self, p: Vector, method: str) -> tuple[Adjustment, str]:
        if method != "closure" and self.proof:
            return adjusted_by_shortcut(self.weights, self.rule, self.level, p), self.proof.reason
        if method == "shortcut" and not self.consonance.holds:
            raise InputError(f"The shortcut is not valid here. {self.consonance.reason} Use method='auto'.")
        if not self.weights.is_small and self._step_up and (method == "auto" or len(p) > MAX_ENUMERATED):
            return Adjustment(*self._step_up.adjust(p)), _BY_STEP_UP
        p_values = partial(_p_values, self.rule, self.level, p)
        closed = by_closure(self.weights, p_values, partial(self.rule.screen.upper_bounds, p))
        closed = closed._replace(p=Estimate(behind_gates(closed.p.values, self.rule.gates), closed.p.errors))
        if method == "closure":
            return closed, "The closure was asked for."
        if not self.consonance.holds:
            return closed, self.consonance.reason

        def reaches_its_level(J: Flags, w: Vector) -> int | None:
            is_rejected = reaches(p_values(J[None], w[None]).values[0], self.level)
            return self.rule.first(p, w, self.level) if is_rejected else None

        order = steps(self.weights.local.removal(), reaches_its_level).order
        if sorted(order) != np.flatnonzero(closed.rejected(self.level)).tolist():
            return closed, "Two local levels are too close to call, so the closure decides."
        return closed._replace(order=order), self.consonance.reason

    def intersection_p_values(self, p: Vector, weights: Matrix) -> Estimate:
        """The p-values of these intersections, with the sides of the design."""
        return scaled_p_values(self.rule.screen.p_values(p / self.scale, weights, self.level), self.scale)

    def constants(self, weights: Matrix) -> Matrix:
        self.check_has_levels()
        return self.rule.constants(weights, self.level, Effort.REFINED).values

    @cached_property
    def proof(self) -> Consonance | None:
        """Consonance at every alpha, if the kind of test and scheme proves it; otherwise `None`."""
        return _consonance_verdict.proved(self.weights, self.rule)

    @cached_property
    def consonance(self) -> Consonance:
        return self.proof or _consonance_verdict.checked(self.weights, self.rule, self.level, self.scale)

    @cached_property
    def description(self) -> Description["ClosedDesign"]:
        return _ClosedDescription(self)

    def check_scheme(self) -> None:
        if not self.traits.uses_weights:
            check_enumerable(len(self.names))
            if not self.scheme.are_equal or self.scheme.graph:
                raise InputError(
                    f"The {self.description.test_title} shares out alpha by itself, and takes no graph or "
                    "weights."
                )
        if self.traits.may_refuse and (self.weights.is_small or not self._step_up):
            for members, weights in self.weights.intersections():
                refuse_rows(self.rule, weights, members, self.names)

    def check_has_levels(self) -> None:
        if not self.traits.has_levels:
            weights = "local weights and the " if self.traits.uses_weights else ""
            raise InputError(
                f"This {self.description.test_title} has no local levels: it does not compare each p-value "
                f"with a level of its own. The {weights}intersections' p-values are on offer."
            )

    def decider(self, trials: int) -> Decider:
        m, screen, is_monotone = len(self.names), self.rule.screen, self.weights.local.monotone
        if self.proof and (m > _MAX_WITH_SHORTCUT or 2**m > 8 * trials):
            return shortcut_decider(self.weights, self.rule, self.level)
        if self._step_up:
            return self._step_up
        decider: Decider
        if m <= _MAX_IN_MEMORY:
            decider = self._table_decider
        else:
            is_covered = screen.covers_bonferroni and is_monotone
            sure = shortcut_decider(self.weights, BonferroniRule(), self.level) if is_covered else None
            decider = TrialDecider(self.weights, screen, self.level, sure, is_monotone=is_monotone)
        return partial(_decide_gated, decider, self.rule.gates) if self.rule.gates else decider

    @cached_property
    def _table_decider(self) -> Decider:
        screen = self.rule.screen
        kind = SimesDecider if screen.sums_weights and self.weights.local.monotone else TableDecider
        return kind(self.weights, screen, self.level, has_levels=self.traits.has_levels)

    @cached_property
    def _step_up(self) -> StepUp | None:
        """The fast form for Hochberg's and Hommel's procedures, if this is one of them."""
        if self.rule.screen.rank_factors(np.array([1]), np.array([1])) is None or not self.weights.are_equal:
            return None
        return StepUp(self.rule.screen, float(self.weights.local.initial().sum()), self.level)


class _ClosedDescription(Description[ClosedDesign]):
    @property
    def title(self) -> str:
        design = self.design
        alpha = f"alpha = {design.alpha:g}"
        if design.for_benefit:
            alpha = f"two-sided {alpha}, for benefit"
        return f"Closed procedure with the {self.test_title}, {alpha}"

    def findings(self) -> list[str]:
        if not self.design.traits.uses_weights:
            return []
        return [*super().findings(), self.design.consonance.reason]


def _p_values(rule: Rule, alpha: float, p: Vector, members: Flags, weights: Matrix) -> Estimate:
    """The p-values of some intersections, refined where their error could carry them across alpha."""
    return refined_near(alpha, lambda rows, effort: rule.p_values(p, weights[rows], effort))


def adjusted_by_shortcut(scheme: Weights, rule: Rule, alpha: float, p: Vector) -> Adjustment:
    def first(J: Flags, w: Vector) -> int | None:
        j = rule.first(p, w, alpha)
        return j if w[j] else None

    return by_shortcut(scheme, partial(_p_values, rule, alpha, p), first)


def shortcut_decider(scheme: Weights, rule: Rule, alpha: float) -> ShortcutDecider:
    """The proved shortcut for many trials."""
    flow = None
    if rule.traits.levels_are_weights and (graph := scheme.own_graph):
        flow = ShortcutByFlow([(part.share, part.local.state) for part in graph.parts])
    return ShortcutDecider(
        scheme, rule.screen, alpha, partial(adjusted_by_shortcut, scheme, rule, alpha), flow
    )


def _decide_gated(decider: Decider, gates: Sequence[Gate], p: Matrix) -> tuple[Flags, int]:
    """`behind_gates` for many trials: a rejection stands in as the adjusted p-value 0, and else 1."""
    rejected, doubts = decider(p)
    return behind_gates((~rejected.T).astype(float), gates).T == 0, doubts
