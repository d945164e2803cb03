"""The outcome of a trial that was adapted."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from gmtp.adaptive import _stage_tables
from gmtp.adaptive._stage import Stage, Verdicts
from gmtp.adaptive._stage_results import StageResults
from gmtp.adaptive._stage_tables import as_stated, intersection_in_words, p_text, with_side
from gmtp.common import _checks
from gmtp.common._errors import InputError, NumericalWarning, listed, warn
from gmtp.common._frozen import assembled, core_of
from gmtp.common._types import Flags, Names, Vector
from gmtp.display import _clinical
from gmtp.display._format import beside
from gmtp.display._table_data import Column, TableData
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._base_result import BaseResult, cautions_of, explanation_of
from gmtp.procedure._design import Design
from gmtp.procedure._estimates_input import cautions_on_estimates
from gmtp.procedure._sides import PValues, scaled_p_values
from gmtp.sequential._adjusted_by_analysis import on_side_of_decision

if TYPE_CHECKING:
    from gmtp.adaptive._second_stage import SecondStage


class AdaptiveResult(BaseResult):
    """The decisions after the second stage, as `SecondStage.test` returns them.

    Only a combination test has ``adjusted_p``. The conditional error method tests at one alpha.

    Attributes
    ----------
    procedure : GroupSequentialProcedure or CombinationProcedure
        The procedure as it was planned.
    stage : SecondStage

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
    >>> stage = gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"], information=200)
    >>> result = stage.test({"H2": 0.02})
    >>> result.rejected_at, round(result.cumulative_p["H2"], 4)
    ({'H1': None, 'H2': 2}, 0.0043)
    """

    stage: "SecondStage"
    _results: StageResults

    @property
    def analysis(self) -> int:
        """The present analysis, which is 2."""
        return 2

    @property
    def dates(self) -> list[str | None]:
        """The dates of the two data cut-offs, as they were written; `None` if none was."""
        return [self.stage.interim.dates[0], self._results.date]

    @property
    def rejected_at(self) -> dict[str, int | None]:
        """The analysis, 1 or 2, at which each hypothesis was rejected; `None` if it is not."""
        at_interim = dict.fromkeys(self.stage.interim.rejected, 1)
        return {
            name: at_interim.get(name, 2) if name in self.rejected else None for name in self.procedure.names
        }

    @property
    def second_stage_p(self) -> dict[str, float]:
        """For each hypothesis that went on, its p-value from the new patients alone."""
        return self._results.stated

    @property
    def cumulative_p(self) -> dict[str, float]:
        """For each hypothesis that went on, the p-value of both stages together, with the design's sides."""
        stage = self._stage
        cumulative = _checks.by_name(stage.cumulative(self._own_p), stage.names, stage.kept)
        return {name: as_stated(stage.design, p)[0] for name, p in cumulative.items()}

    @property
    def estimates(self) -> dict[str, Any]:
        """The estimates that were given, by name: that of the first stage and the second stage's own."""
        first, second = self.stage.interim.estimates, self._results.estimates
        given = [name for name in self.procedure.names if name in first or name in second]
        return {name: [first.get(name, [None])[0], second.get(name)] for name in given}

    @property
    def numerical_error(self) -> float:
        """A bound on the absolute error from integration in any adjusted p-value or conditional error."""
        return float((self._adjusted_if_any or self._stage.conditional_errors).errors.max())

    def plot_estimates(self) -> NoReturn:
        """Refused: gmtp has no estimate of both stages that allows for the adaptation.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), gmtp.Looks([70, 140]))
        >>> gmtp.adaptive.adapt(procedure.test([[0.1]])).test([0.02]).plot_estimates()
        Traceback (most recent call last):
        gmtp.InputError: An adapted trial has an estimate for each stage, ...
        """
        raise InputError(
            "An adapted trial has an estimate for each stage, and gmtp has none of both that allows for the "
            "adaptation. write_report draws those of each stage."
        )

    @property
    def _stage(self) -> Stage:
        return core_of(self.stage)

    @property
    def _own_p(self) -> Vector:
        return self._results.one_sided(self._stage.names)

    @cached_property
    def _verdicts(self) -> Verdicts:
        return self._stage.verdicts(self._own_p)

    @cached_property
    def _adjusted_if_any(self) -> Estimate | None:
        return self._stage.adjusted(self._own_p)

    def _p_values(self) -> PValues:
        return self._results.values

    def _deciding_look(self, j: int) -> None:
        return None

    def _is_rejected(self) -> Flags:
        return self._stage.rejected(self._verdicts.rejected)

    def _adjusted(self) -> Estimate:
        design = self._stage.design
        if self._adjusted_if_any is None:
            raise InputError(
                "The conditional error method has no adjusted p-values, since the second stage was fixed "
                "for one alpha. See explain for each p-value against its level. A CombinationProcedure has "
                "them."
            )
        values, errors = scaled_p_values(self._adjusted_if_any, design.scale)
        return Estimate(on_side_of_decision(values, design.alpha, self._is_rejected()), errors)

    def _is_by_closure(self) -> bool:
        return True

    def _explanation(self, j: int) -> list[str]:
        if not self._stage.interim.standing[j]:
            return explanation_of(self.stage.interim, j)
        return _explain(self, j)

    def _stages(self) -> list[tuple[str, Names]]:
        raise InputError(
            "The weights of an adapted trial are not those of its first graph. Draw the graph before and "
            "after the adaptation, with result.stage.plot() (in the command, plot the adapted design)."
        )

    def _table_data(self) -> TableData:
        stage, design, rows = self._stage, self._stage.design, []
        cumulative = stage.cumulative(self._own_p)
        adjusted = {} if self._adjusted_if_any is None else self.adjusted_p
        for j, name in enumerate(stage.names):
            p = (
                stage.interim.p[j],
                *((self._own_p[j], cumulative[j]) if stage.kept[j] else (np.nan, np.nan)),
            )
            cells = (None if np.isnan(x) else with_side(*as_stated(design, x)) for x in p)
            rows.append((name, *cells, adjusted.get(name), name in self.rejected, self.rejected_at[name]))
        columns = [
            Column("hypothesis"),
            Column("first stage p", p_text),
            Column("second stage's own p", p_text),
            Column("cumulative p", p_text),
            Column("adjusted p", partial(beside, alpha=design.alpha)),
            Column("rejected"),
            Column("at analysis", str),
        ]
        sided = "two-sided" if design.for_benefit else "one-sided"
        title = f"Adapted trial, by {stage.method}, {sided} alpha = {design.alpha:g}"
        notes = [" ".join(_stage_tables.changes(stage, stage.names)), _stage_tables.FROM_NEW_PATIENTS]
        if adjusted:
            notes.append(
                "The cumulative p-value does not decide: the test keeps the planned weights of the stages."
            )
        table = TableData(title, columns, rows, notes=[*notes, *self._notes()])
        return table if adjusted else table.without("adjusted p")

    def _technical_notes(self) -> list[str]:
        """Those of any result, but the numerical error of an adjusted p-value only if there are any."""
        notes = super()._technical_notes()
        return notes[1:] if self._adjusted_if_any is None and self.numerical_error else notes

    def _key(self) -> object:
        return self.stage, self._own_p.tobytes(), self._results.values.estimates, self._results.date


def _explain(result: AdaptiveResult, j: int) -> list[str]:
    """Why hypothesis j, which stood at the interim, is or is not rejected."""
    stage, own_p = core_of(result.stage), own_p_of(result)
    names = stage.names
    is_rejected = names[j] in result.rejected
    if not stage.blocking(j).any():
        return [f"{names[j]} was rejected at the final analysis, by the results of the interim alone."]
    if not stage.kept[j] and not is_rejected:
        return _stage_tables.needs(stage, j)
    cumulative = stage.cumulative(own_p)[j]
    own, both = (_clinical.p_equals(_p_in_words(stage.design, x)) for x in (own_p[j], cumulative))
    row = stage.furthest(stage.blocking(j), own_p)
    where = intersection_in_words(stage.members[row], names)
    error = _clinical.boundary(stage.conditional_errors.values[row])
    return [
        f"{names[j]} was {'rejected at the final analysis' if is_rejected else 'not rejected'}.",
        f"Its second stage alone has {own}. Both stages together have the cumulative {both}.",
        f"{'The closest call was' if is_rejected else 'It was blocked by'} {where}, whose conditional error "
        f"was {error}:",
        *stage.comparison(row, own_p),
    ]


def _p_in_words(design: Design, one_sided: float) -> str:
    p, favours_control = as_stated(design, one_sided)
    return _clinical.p_value(p) + (", in favour of control" if favours_control else "")


def own_p_of(result: AdaptiveResult) -> Vector:
    return result._own_p  # noqa: SLF001


def second_results_of(result: AdaptiveResult) -> StageResults:
    return result._results  # noqa: SLF001


def result_of(public: "SecondStage", results: StageResults) -> AdaptiveResult:
    """The result, with a warning of whatever is in doubt."""
    stage = core_of(public)

    def decide(values: PValues) -> list[bool]:
        verdicts = stage.verdicts(replace(results, values=values).one_sided(stage.names))
        return list(stage.rejected(verdicts.rejected)[stage.kept])

    cautions = list(
        dict.fromkeys([*results.cautions, *cautions_on_estimates(results.values, results.design, decide)])
    )
    verdicts = stage.verdicts(results.one_sided(stage.names))
    is_open = stage.rejected(verdicts.rejected | verdicts.doubtful) != stage.rejected(
        verdicts.rejected & ~verdicts.doubtful
    )
    doubts = []
    if is_open.any():
        doubts.append(
            f"The decision on {listed(_checks.names_in(is_open, stage.names))} is open: a p-value lies "
            "within the numerical error of its boundary."
        )
    warn(cautions)
    warn(doubts, NumericalWarning)
    return assembled(
        AdaptiveResult,
        procedure=stage.interim.result.procedure,
        stage=public,
        _results=results,
        _verdicts=verdicts,
        _origin=results.origin,
        _cautions=[*cautions_of(stage.interim.result), *public._cautions, *cautions],  # noqa: SLF001
        _doubts=doubts,
    )
