"""The outcome of the interim of a combination test."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._stage import Interim
from gmtp.adaptive._stage_results import StageResults
from gmtp.adaptive._stage_tables import as_stated, intersection_in_words, p_text, with_side
from gmtp.common._errors import NumericalWarning, listed, warn
from gmtp.common._frozen import assembled, core_of
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Names, Vector
from gmtp.display import _clinical
from gmtp.display._format import beside
from gmtp.display._table_data import Column, TableData
from gmtp.method._closure import adjusted_p_values
from gmtp.numerics._with_error import Estimate, in_doubt
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._estimates_input import cautions_on_estimates
from gmtp.procedure._sides import PValues, scaled_p_values
from gmtp.sequential._adjusted_by_analysis import on_side_of_decision
from gmtp.sequential._plan import Plan

if TYPE_CHECKING:
    from gmtp.adaptive._combination_procedure import CombinationProcedure

#: Hypotheses whose information at the interim differs by less than this share have one planned size.
_ALIKE = 0.1
#: Information that is off its plan by more than this factor is not that of which the looks speak.
_OFF_PLAN = 1.5


class CombinationResult(BaseResult):
    """Decisions and adjusted p-values at the interim, as `CombinationProcedure.test` returns them.

    Attributes
    ----------
    procedure : CombinationProcedure

    Examples
    --------
    >>> procedure = gmtp.adaptive.CombinationProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
    >>> interim = procedure.test({"H1": 0.0005, "H2": 0.2})
    >>> interim.rejected_at
    {'H1': 1, 'H2': None}
    """

    procedure: "CombinationProcedure"
    _results: StageResults

    @property
    def analysis(self) -> int:
        """The present analysis, which is 1."""
        return 1

    @property
    def dates(self) -> list[str | None]:
        """The date of the data cut-off in a list of one, as it was written; `None` if none was."""
        return [self._results.date]

    @property
    def rejected_at(self) -> dict[str, int | None]:
        """1 for each hypothesis that is rejected, and else `None`."""
        return {name: 1 if name in self.rejected else None for name in self.procedure.names}

    @property
    def p(self) -> dict[str, list[float | None]]:
        """The unadjusted p-values by name, each in a list of one."""
        return {name: [p] for name, p in self._results.stated.items()}

    @property
    def estimates(self) -> dict[str, Any]:
        """The estimates that were given, by name, each in a list of one."""
        return {name: [estimate] for name, estimate in self._results.estimates.items()}

    @property
    def _design(self) -> CombinationDesign:
        return core_of(self.procedure)

    @cached_property
    def _first(self) -> Estimate:
        return self._design.first_p_values(self._results.values.one_sided, self._design.members)

    def _p_values(self) -> PValues:
        return self._results.values

    def _deciding_look(self, j: int) -> int:
        return 0

    def _is_rejected(self) -> Flags:
        return _rejected(self._design, self._first.values)

    def _adjusted(self) -> Estimate:
        design = self._design
        one_sided = adjusted_p_values(design.members, design.least_alpha(self._first)).p
        values, errors = scaled_p_values(one_sided, design.scale)
        return Estimate(on_side_of_decision(values, design.alpha, self._is_rejected()), errors)

    def _is_by_closure(self) -> bool:
        return True

    def _explanation(self, j: int) -> list[str]:
        return _explain(self, j)

    def _stages(self) -> list[tuple[str, Names]]:
        return [("After the interim", self.rejected)]

    def _table_data(self) -> TableData:
        design, values = self._design, self._results.values
        columns = [
            Column("hypothesis"),
            Column("first stage p", p_text),
            Column("adjusted p", partial(beside, alpha=design.alpha)),
            Column("rejected"),
        ]
        rows = [
            (name, with_side(*as_stated(design, values.one_sided[j])), adjusted, name in self.rejected)
            for j, (name, adjusted) in enumerate(self.adjusted_p.items())
        ]
        note = "For the second stage, use adapt, even if nothing changes (in the command, 'gmtp adapt')."
        return TableData(
            f"{design.description.title}: the interim", columns, rows, notes=[note, *self._notes()]
        )

    def _key(self) -> object:
        results = self._results
        return (
            self.procedure,
            results.values.one_sided.tobytes(),
            tuple(results.information.items()),
            results.date,
        )


def _rejected(design: CombinationDesign, first: Vector) -> Flags:
    """The closure principle, on the p-values of all intersections in the first stage."""
    return ~design.members[~reaches(first, design.nominal[0])].any(axis=0)


def _explain(result: CombinationResult, j: int) -> list[str]:
    names = result.procedure.names
    design, first = core_of(result.procedure), result._first.values  # noqa: SLF001
    row = int(np.where(design.members[:, j], first, -1).argmax())
    where = intersection_in_words(design.members[row], names)
    compared = f"  first stage: one-sided {_clinical.versus(first[row], design.nominal[0])}"
    if names[j] in result.rejected:
        return [f"{names[j]} was rejected at the interim.", f"The closest call was {where}:", compared]
    return [f"{names[j]} was not rejected at the interim.", f"It was blocked by {where}:", compared]


def interim_of(procedure: "CombinationProcedure", results: StageResults) -> CombinationResult:
    """The result, with a warning of whatever is in doubt."""
    design = core_of(procedure)

    def decide(values: PValues) -> list[bool]:
        return list(_rejected(design, design.first_p_values(values.one_sided, design.members).values))

    cautions = list(
        dict.fromkeys([*results.cautions, *cautions_on_estimates(results.values, results.design, decide)])
    )
    doubts: list[str] = []
    result = assembled(
        CombinationResult,
        procedure=procedure,
        _results=results,
        _origin=results.origin,
        _cautions=cautions,
        _doubts=doubts,
    )
    first = result._first  # noqa: SLF001
    is_open = design.members[in_doubt(first, design.nominal[0]) & first.sampled].any(axis=0)
    if is_open.any():
        doubts.append(
            f"The decision on {listed(np.array(design.names)[is_open])} is open: the p-value of an "
            "intersection lies within its numerical error of the boundary."
        )
    warn(cautions)
    warn(doubts, NumericalWarning)
    return result


def first_stage_of(result: CombinationResult) -> tuple[Vector, Vector]:
    """The one-sided p-values of the hypotheses, and those of all intersections."""
    return result._results.values.one_sided, result._first.values  # noqa: SLF001


def results_of(result: CombinationResult) -> StageResults:
    return result._results  # noqa: SLF001


def as_interim(result: CombinationResult) -> Interim:
    design, results = core_of(result.procedure), results_of(result)
    plan = design.plan
    information = np.array([results.information.get(name, plan.at(0)) for name in design.names])
    return Interim(result, results.values.one_sided, information, _planned_totals(plan, information))


def _planned_totals(plan: Plan, information: Vector) -> Vector:
    """The looks are those of the main hypotheses. One of another size is planned in proportion."""
    shares = information / plan.at(0)
    main = shares[abs(np.log(shares)).argmin()]
    is_main = (abs(shares / main - 1) <= _ALIKE) & (1 / _OFF_PLAN <= main <= _OFF_PLAN)
    return np.where(is_main & (information < plan.final), plan.final, shares * plan.final)
