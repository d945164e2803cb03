"""Repeated confidence intervals, which hold whichever look a trial stops at."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from gmtp.common import _checks
from gmtp.common._errors import InputError, as_warnings, listed, warn
from gmtp.common._types import Flags, Names, Vector
from gmtp.display._forest import Forest
from gmtp.display._format import as_level
from gmtp.display._table_data import Column, TableData
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.numerics._quantiles import thresholds
from gmtp.procedure._confidence import Confidence, as_bound
from gmtp.procedure._confidence_bounds import with_error
from gmtp.sequential._history import History

_OF_THAT_LOOK = (
    "Each estimate must be that of the analysis shown: the look that decided, or else the latest. A ratio "
    "must be on the log scale."
)


def repeated_intervals(history: History, estimates: Any, standard_errors: Any) -> Confidence:
    """The estimate plus and minus ``z * se``, with the bound of the look that decided or else the latest."""
    design = history.design
    looks = {j: k for j in range(len(design.names)) if (k := history.deciding_look(j)) is not None}
    names = tuple(design.names[j] for j in looks)
    one_sided = np.array([history.levels(history.deciding_members(j, k))[1][j, k] for j, k in looks.items()])
    one_sided /= design.scale
    rejected = ~history.standing[list(looks)]
    if estimates is None and standard_errors is None:
        stated = [
            with_error(history.data.values.estimates.at(j, k), design.names[j]) for j, k in looks.items()
        ]
        forest, notes = _of_stated(stated, one_sided, rejected), []
    else:
        z = np.array([history.data.values.z[j, k] for j, k in looks.items()])
        values = _of_some(estimates, names, design.names, "estimate")
        errors = _of_some(
            {} if standard_errors is None else standard_errors, names, design.names, "standard error"
        )
        _checks.require(errors > 0, errors, names, "standard error", "be above 0")
        ends = values + np.outer([1, -1], ndtri(one_sided) * errors)
        forest = Forest(values, errors, ends, np.full(len(names), np.nan), rejected, np.zeros_like(rejected))
        remarks, cautions = _misfit_estimates(names, values, errors, z)
        warn(cautions)
        notes = [_OF_THAT_LOOK, *remarks, *as_warnings(cautions)]
    values, ends = forest.natural(forest.estimates), forest.natural(forest.ends)
    columns = {
        Column("hypothesis"): list(names),
        Column("analysis", str): [k + 1 for k in looks.values()],
        Column("estimate", as_bound): values.tolist(),
        Column("lower", as_bound): ends[0].tolist(),
        Column("upper", as_bound): ends[1].tolist(),
        Column("confidence level", as_level): (1 - 2 * one_sided).tolist(),
        Column("rejected"): rejected.tolist(),
    }
    notes.append(
        "The confidence levels are nominal and two-sided. The intervals are simultaneous only at the initial "
        "levels, not once a level has been passed on."
    )
    table = TableData(
        "Repeated confidence intervals", list(columns), list(zip(*columns.values(), strict=True)), notes=notes
    )
    pairs = dict(zip(names, map(tuple, ends.T.tolist()), strict=True))
    return Confidence(pairs, table, forest, design.description.mark)


def _of_stated(estimates: list[Reading], boundaries: Vector, rejected: Flags) -> Forest:
    """The intervals of these estimates at these one-sided boundaries."""
    values, errors = np.array([x.linear(x.value) for x in estimates]), np.array([x.error for x in estimates])
    reach = thresholds(boundaries, np.array([x.df or np.inf for x in estimates])) * errors
    null, ratios = [x.linear(x.null) for x in estimates], [x.scale == "ratio" for x in estimates]
    return Forest(
        values, errors, np.array([values - reach, values + reach]), np.array(null), rejected, np.array(ratios)
    )


def _misfit_estimates(names: Names, values: Vector, errors: Vector, z: Vector) -> tuple[list[str], list[str]]:
    """Remarks on estimates that do not give their p-values, and cautions on those whose logarithms do."""

    def fits(estimates: Vector) -> Flags:
        return np.isinf(z) | (abs(abs(estimates) / errors - abs(z)) <= 0.3 + 0.15 * abs(z))

    is_ratio = ~fits(values) & (values > 0) & fits(np.log(np.where(values > 0, values, 1)))
    remarks, cautions = [], []
    if ratios := _checks.names_in(is_ratio, names):
        cautions.append(
            f"The estimate of {listed(ratios)} looks like a ratio: its logarithm gives the p-value, and the "
            "estimate does not. Give the logarithm, and take exp of both ends."
        )
    if others := _checks.names_in(~fits(values) & ~is_ratio, names):
        remarks.append(
            f"For {listed(others)}, the estimate over its standard error does not give the p-value of that "
            "analysis. That is right only for a test against a margin."
        )
    return remarks, cautions


def _of_some(values: Any, needed: Names, names: Names, what: str) -> Vector:
    """A number for each of the ``needed`` hypotheses. The others may be left out, or be `None`."""
    if _checks.is_named(values):
        _checks.check_known(values.keys(), names, f"the {what}s")
        given = dict(values.items())
    else:
        given = dict(zip(names, _checks.one_or_each(values, names, f"{what}s"), strict=True))
    for name in needed:
        if _checks.is_missing(given.get(name)):
            raise InputError(f"The {what} of {name!r} is missing.")
    return np.array([_checks.as_float(given[name], f"The {what} of {name!r}") for name in needed])
