"""Simultaneous confidence bounds and intervals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, listed, quoted
from gmtp.common._reaching import ties
from gmtp.common._types import Flags, Names, Vector
from gmtp.display._forest import Forest
from gmtp.display._table_data import Column, TableData, number_column
from gmtp.distribution._joint import as_degrees
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.intersection._intersection_test import definition_of
from gmtp.numerics._quantiles import tails, thresholds
from gmtp.procedure._confidence import Confidence, as_bound
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._estimates_input import as_p_values
from gmtp.procedure._p_value_input import read_signs
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT


@dataclass(frozen=True)
class Estimates:
    """Estimates and all that turns them into p-values. ``sign`` is 1 where large effects are good."""

    names: Names
    values: Vector
    errors: Vector
    df: Vector
    two_sided: Flags
    sign: Vector
    null: Vector
    #: Where the values are the logarithms of ratios, which users see as ratios.
    ratios: Flags
    #: The p-values that decide, if they need not be those of the standard errors.
    stated_p: Vector | None = None

    @property
    def statistics(self) -> Vector:
        return self.sign * (self.values - self.null) / self.errors

    def p_values(self) -> Vector:
        if self.stated_p is not None:
            return self.stated_p
        z = self.statistics
        return np.where(self.two_sided, 2 * tails(abs(z), self.df), tails(z, self.df))

    def reach(self, levels: Vector) -> Vector:
        """How far each bound at these levels lies from its estimate."""
        return thresholds(levels / (1 + self.two_sided), self.df) * self.errors


def read_estimates(
    design: Design, estimates: Any, errors: Any, df: Any, alternative: Any, null: Any
) -> Estimates:
    """Check the arguments of `confidence_bounds` and `confidence_intervals`."""
    names, model = design.names, design.model
    items = _checks.per_hypothesis(estimates, names, "estimates")
    if any(isinstance(x, StatedEstimate) for x in items):
        if any(x is not None for x in (errors, df, alternative, null)):
            raise InputError(
                "A Difference or a Ratio states its own standard error, df, direction and null value. Leave "
                "those arguments out."
            )
        return _stated(design, items)
    if errors is None:
        raise InputError("Plain estimates need their standard errors. Or give them as gmtp.estimates.")
    values = _checks.as_vector(items, names, "estimate")
    spread = _checks.as_vector(errors, names, "standard error", shared=True)
    _checks.require(spread > 0, spread, names, "standard error", "be above 0")
    sign, degrees = read_signs("greater" if alternative is None else alternative, names), model.df
    if df is not None:
        pairs = zip(names, _checks.one_or_each(df, names, "degrees of freedom"), strict=True)
        given = np.array([as_degrees(item, f"df of {name!r}") or np.inf for name, item in pairs])
        if definition_of(design.test).joint is not None and (given != degrees).any():
            j = int(np.argmax(given != degrees))
            raise InputError(
                f"df of {names[j]!r} is {given[j]:g}, but the joint distribution has {degrees[j]:g}. "
                "Give df to the JointDistribution alone."
            )
        degrees = given
    edge = _checks.as_vector(0 if null is None else null, names, "null value", shared=True)
    return Estimates(
        names, values, spread, degrees, design.sides, sign, edge, np.zeros(len(names), dtype=bool)
    )


def _stated(design: Design, items: list[Any]) -> Estimates:
    """From a `Difference` or a `Ratio` for each hypothesis."""
    as_p_values([[x] for x in items], design)  # Refuses what the test would.
    given = GivenEstimates.among([[x] for x in items])
    readings = [with_error(given.at(j, 0), name) for j, name in enumerate(design.names)]
    return Estimates(
        design.names,
        np.array([x.linear(x.value) for x in readings]),
        np.array([x.error for x in readings]),
        np.array([x.df or df for x, df in zip(readings, design.model.df, strict=True)]),
        design.sides,
        np.array([x.sign for x in readings], dtype=float),
        np.array([x.linear(x.null) for x in readings]),
        np.array([x.scale == "ratio" for x in readings]),
        np.where(design.sides, [x.p_and_harm[0] for x in readings], [x.one_sided_p for x in readings]),
    )


def with_error(stated: Reading | None, name: str) -> Reading:
    """The estimate of a hypothesis, if it can give a confidence bound."""
    if stated is None or stated.error is None:
        raise InputError(
            f"A confidence bound for {name!r} needs its estimate, as a Difference or a Ratio with a standard "
            "error or an interval."
        )
    return stated


def bounds(design: SingleStage, e: Estimates) -> Confidence:
    """The one-sided bounds of Strassburger and Bretz (2008), which agree with the test's decisions."""
    _check_offered(design)
    rejected = _rejected(design, e)
    shown = rejected & ((e.statistics > 0) | ~e.two_sided)  # rejected on the side of the bound
    if (rejected != shown).any() and not _has_fixed_levels(design):
        raise InputError(
            f"{quoted(names_in(rejected != shown, e.names))} is rejected by an effect against its "
            "alternative, and passes its weight on. No bound on that side agrees with the test. Turn the "
            f"alternative round. {TO_CLAIM_ONLY_BENEFIT}"
        )
    # The levels are those of the hypotheses that are not rejected, or in these cases the initial ones.
    everyone = rejected.all() or not design.passes_weight or (rejected != shown).any()
    levels = design.levels(design.weights.of(~rejected | everyone))[0] / design.scale
    marginal = e.sign * e.values - e.reach(levels)
    # A p-value from another test than the standard error's decides on which side of the null the bound lies.
    edge = e.sign * e.null
    bound = e.sign * np.where(shown, np.maximum(marginal, edge), np.minimum(marginal, edge)) + 0.0
    forest = Forest(e.values, e.errors, np.sort([bound, e.sign * np.inf], axis=0), e.null, rejected, e.ratios)
    bound = forest.natural(bound)
    notes = []
    if other := names_in(rejected != shown, e.names):
        notes.append(f"{listed(other)}: rejected by an effect on the other side. See confidence_intervals.")
    sides = ["lower" if sign > 0 else "upper" for sign in e.sign]
    cells = {Column("side"): sides, Column("bound", as_bound): bound.tolist()}
    table = _table(f"{_simultaneous(design)} bounds", e.names, cells, forest, notes)
    return Confidence(_checks.by_name(bound, e.names), table, forest, design.description.mark)


def intervals(design: SingleStage, e: Estimates) -> Confidence:
    """Two-sided intervals: each estimate plus and minus the critical distance at its fixed level."""
    _check_offered(design)
    if not design.sides.all():
        raise InputError(
            "Two-sided intervals do not agree with a one-sided test, or with one for benefit. Use "
            "confidence_bounds, or say that either direction rejects, with two_sided=True."
        )
    if not _has_fixed_levels(design):
        raise InputError(
            "No two-sided intervals are known that agree with a test which passes weight on. They exist for "
            "SingleStepDunnett, and for Bonferroni without edges. See confidence_bounds."
        )
    reach = e.reach(design.levels(design.weights.local.initial()[None])[0])
    ends = np.array([e.values - reach, e.values + reach])
    forest = Forest(e.values, e.errors, ends, e.null, _rejected(design, e), e.ratios)
    ends = forest.natural(ends)
    pairs = dict(zip(e.names, map(tuple, ends.T.tolist()), strict=True))
    cells = {Column("lower", as_bound): ends[0].tolist(), Column("upper", as_bound): ends[1].tolist()}
    table = _table(f"{_simultaneous(design)} intervals", e.names, cells, forest, [])
    return Confidence(pairs, table, forest, design.description.mark)


def _simultaneous(design: SingleStage) -> str:
    return f"Simultaneous {100 * (1 - design.level):.10g}% confidence"


def _table(
    title: str, names: Names, cells: dict[Column, list[Any]], forest: Forest, notes: list[str]
) -> TableData:
    """A row for each hypothesis, with ``cells`` between its estimate and its null value."""
    columns = [
        Column("hypothesis"),
        number_column("estimate"),
        *cells,
        Column("null", as_bound),
        Column("rejected"),
    ]
    values, null = forest.natural(forest.estimates).tolist(), forest.natural(forest.null).tolist()
    rows = zip(names, values, *cells.values(), null, forest.rejected.tolist(), strict=True)
    return TableData(title, columns, list(rows), notes=notes)


def _rejected(design: SingleStage, e: Estimates) -> Flags:
    adjustment, _ = design.decide(design.scale * e.p_values())
    return adjustment.rejected(design.alpha)


def _has_fixed_levels(design: SingleStage) -> bool:
    """Whether no rejection can change the level of another hypothesis."""
    source = design.weights.local
    return not design.passes_weight or bool(ties(source.alone(), source.initial()).all())


def _check_offered(design: SingleStage) -> None:
    """Refuse a procedure for which no bounds that agree with the test are implemented."""
    bonferroni = design.traits.levels_are_weights
    if design.passes_weight and not (bonferroni and design.weights.are_monotone):
        cause = "the scheme is not monotone" if bonferroni else f"it uses the {design.description.test_title}"
        raise InputError(
            f"No confidence bounds that agree with this procedure are on offer, since {cause}. "
            "They exist for Bonferroni on a graph, and for SingleStepDunnett."
        )
