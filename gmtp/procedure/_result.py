"""The outcome of a test."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, NumericalWarning, warn
from gmtp.common._frozen import assembled, core_of
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Names, Vector
from gmtp.display._format import beside, unadjusted
from gmtp.display._table_data import Column, TableData
from gmtp.estimates import _estimate_words
from gmtp.numerics._with_error import Estimate
from gmtp.procedure import _rejection_steps
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._base_procedure import SingleStageProcedure
from gmtp.procedure._base_result import BaseResult, open_decisions
from gmtp.procedure._design import SingleStage
from gmtp.procedure._estimates_input import cautions_on_estimates
from gmtp.procedure._explanation import explain, harm_in_words, sides_note
from gmtp.procedure._p_value_input import origin_of_p, received
from gmtp.procedure._sides import PValues, harmful_rejections

if TYPE_CHECKING:
    from gmtp.procedure._closed_procedure import ClosedProcedure
    from gmtp.procedure._single_step import SingleStepDunnett


@dataclass(frozen=True)
class Step:
    """One rejection of the shortcut, as `Result.steps` lists them.

    Attributes
    ----------
    hypothesis : str
    p : float
        Its unadjusted p-value.
    weight, level : float
        Its weight and its local level when it was rejected.

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.04]).steps[0]
    Step(hypothesis='H1', p=0.01, weight=0.5, level=0.0125)
    """

    hypothesis: str
    p: float
    weight: float
    level: float


class Result(BaseResult):
    """Decisions and adjusted p-values, as a procedure's ``test`` returns them.

    Attributes
    ----------
    procedure : ClosedProcedure or SingleStepDunnett

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.04])
    Closed procedure with the Bonferroni test, alpha = 0.025
    hypothesis       p    adjusted p  rejected
    ------------  ----  ------------  ----------
    H1            0.01        0.0200  yes
    H2            0.04        0.0400  no
    Decided by the shortcut. No local level can fall ...
    The design does not say whether alpha is one-sided or two-sided. The p-values must have its sides.
    """

    procedure: "ClosedProcedure | SingleStepDunnett"
    _p: PValues
    _adjustment: Adjustment
    _reason: str

    @property
    def reason(self) -> str:
        """Why the shortcut or the closure was taken."""
        return self._reason

    @property
    def p(self) -> dict[str, float]:
        """The unadjusted p-values by name."""
        return _checks.by_name(self._p.stated, self.procedure.names)

    @property
    def estimates(self) -> dict[str, Any]:
        """The estimates that were given, by name."""
        rows = zip(self.procedure.names, self._p.estimates.rows, strict=False)
        return {name: estimate for name, (estimate,) in rows if estimate}

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The rejections of the shortcut in order; empty for the closure.

        Each has ``hypothesis``, ``p``, ``weight`` and ``level``.
        """
        design = core_of(self.procedure)
        order = self._adjustment.steps(design.alpha)
        if not order:
            return ()
        weights = _rejection_steps.weights_along(design.weights, order)
        levels = design.levels(weights)
        return tuple(
            Step(design.names[j], float(self._p.stated[j]), float(weights[i, j]), float(levels[i, j]))
            for i, j in enumerate(order)
        )

    def rejection_orders(self) -> Iterator[Names]:
        """Each order in which the shortcut could have made the same rejections, one at a time.

        The first is the order of `steps`.

        Examples
        --------
        >>> list(gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.002]).rejection_orders())
        [('H2', 'H1'), ('H1', 'H2')]
        """
        design, order = core_of(self.procedure), self._order("an order of rejections")

        def ready(members: Flags) -> Flags:
            return reaches(self._p.compared, design.levels(design.weights.of(members))[0])

        paths = _rejection_steps.orders(order, len(design.names), ready)
        return (tuple(design.names[j] for j in path) for path in paths)

    def _order(self, wanted: str) -> list[int]:
        """The shortcut's rejections in order. ``wanted`` names the request, to refuse it for a closure."""
        if self._adjustment.order is None:
            raise InputError(
                f"Only the shortcut has {wanted}, and this result is the closure's. {self._reason}"
            )
        return self._adjustment.steps(self.procedure.alpha)

    def _p_values(self) -> PValues:
        return self._p

    def _deciding_look(self, j: int) -> int:
        return 0

    def _is_rejected(self) -> Flags:
        return self._adjustment.rejected(self.procedure.alpha)

    def _adjusted(self) -> Estimate:
        return Estimate(self._adjustment.reported(self.procedure.alpha), self._adjustment.p.errors)

    def _is_by_closure(self) -> bool:
        return self._adjustment.order is None

    def _explanation(self, j: int) -> list[str]:
        first, *rest = explain(core_of(self.procedure), self._p.compared, self._adjustment, j)
        lines = [first]
        if stated := self._p.estimates.at(j, 0):
            lines.append(_estimate_words.sentence(stated))
        if self._p.points_to_harm[j]:
            lines.append(harm_in_words(self._p.stated[j], self._p.sides))
        return [*lines, *rest]

    def _stages(self) -> list[tuple[str, Names]]:
        names = (self.procedure.names[j] for j in self._order("steps"))
        return [(f"Step {number}: {name} is rejected", (name,)) for number, name in enumerate(names, start=1)]

    def _table_data(self) -> TableData:
        design, alpha = core_of(self.procedure), self.procedure.alpha
        columns = [
            Column("hypothesis"),
            Column("p", partial(unadjusted, alpha=alpha)),
            Column("adjusted p", partial(beside, alpha=alpha)),
            Column("rejected"),
        ]
        p, adjusted, rejected = self.p, self.adjusted_p, set(self.rejected)
        rows: list[tuple[object, ...]] = [
            (name, p[name], adjusted[name], name in rejected) for name in design.names
        ]
        if self._p.harm is not None:
            columns.append(Column("points to"))
            rows = [
                (*row, "harm" if harm else "benefit") for row, harm in zip(rows, self._p.harm, strict=True)
            ]
        if estimates := self._tabled_estimates():
            columns += _estimate_words.COLUMNS
            rows = [(*row, *_estimate_words.cells(estimates.at(j, 0))) for j, row in enumerate(rows)]
        how = f"Decided by the {self.method}. {self._reason}" if design.passes_weight else self._reason
        notes = [how, sides_note(design), *self._notes()]
        return TableData(design.description.title, columns, rows, notes=notes)

    def _key(self) -> object:
        return (
            self.procedure,
            self._p.stated.tobytes(),
            self._p.points_to_harm.tobytes(),
            self._p.estimates,
            self.method,
        )


def result_of(
    procedure: SingleStageProcedure[SingleStage],
    given: object,
    p: PValues,
    adjustment: Adjustment,
    reason: str,
) -> Result:
    """The result, with a warning of whatever is in doubt. ``given`` is ``p`` as the user gave it."""
    design = core_of(procedure)
    origin, cautions = (origin_of_p(given), []) if p.estimates else received(given, design)
    cautions += cautions_on_estimates(
        p, design, lambda other: design.decide(other.compared)[0].rejected(design.alpha).tolist()
    )
    is_harm = p.points_to_harm.copy()
    for j, _, stated in p.estimates.each():
        if design.sides[j]:
            is_harm[j] = stated.p_and_harm[1]
    cautions += harmful_rejections(names_in(adjustment.rejected(design.alpha) & is_harm, design.names))
    doubts = open_decisions(adjustment.p, design)
    warn(cautions)
    warn(doubts, NumericalWarning)
    return assembled(
        Result,
        procedure=procedure,
        _p=p,
        _adjustment=adjustment,
        _reason=reason,
        _origin=origin,
        _cautions=cautions,
        _doubts=doubts,
    )


def compared_p(result: Result) -> Vector:
    """The p-values as the design compares them with its levels."""
    return result._p.compared  # noqa: SLF001


def adjustment_of(result: Result) -> Adjustment:
    return result._adjustment  # noqa: SLF001
