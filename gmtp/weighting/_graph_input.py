"""Weights and transitions on their way in: checked, and turned into the state of Algorithm 1."""

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._numbers import Epsilon, Number, Series, add, from_series, leading_term, series_of, to_text
from gmtp.common._types import Names
from gmtp.numerics._infinitesimals import WeightArray, as_terms

#: The entries of one row that are not 0, by name, in the graph's order.
NamedWeights: TypeAlias = dict[str, Number]

#: A leftover this small is rounding, not a share that goes to nobody.
_LEFTOVER = 2e-15


def leftover(numbers: Collection[Number]) -> Number:
    """One minus the sum: the share that goes to no hypothesis. Mere rounding counts as 0."""
    rough = 1 - math.fsum(map(float, numbers))
    if not any(isinstance(number, Epsilon) for number in numbers):
        if -_checks.EXCESS <= rough <= _LEFTOVER:
            return 0.0
        if rough > 1e-3:
            return rough
    terms = [series_of(number) for number in numbers]
    start: Series = (Fraction(1),)
    first, *higher = reduce(lambda rest, term: add(rest, term, -1), terms, start)
    sizes: Series = reduce(add, (tuple(map(abs, term)) for term in terms))
    return from_series(
        [
            Fraction(0) if -_checks.EXCESS <= first <= _LEFTOVER else first,
            *(
                c if abs(c) > _LEFTOVER * size else Fraction(0)
                for c, size in zip(higher, sizes[1:], strict=True)
            ),
        ]
    )


def check_sum(row: Mapping[str, Number], what: str) -> Number:
    """The leftover of a row; refused if it is negative."""
    rest = leftover(row.values())
    if leading_term(series_of(rest))[0] < 0:
        total = from_series(add((Fraction(1),), series_of(rest), -1))
        shown = to_text(total) if isinstance(total, Epsilon) else f"{float(total):.15g}"
        entries = [f"{name}: {to_text(value)}" for name, value in row.items() if value]
        parts = ", ".join([*entries[:12], "..."] if len(entries) > 12 else entries)
        raise InputError(f"{what} sum to {shown} ({parts}). They must sum to at most 1.")
    return rest


def read_weights(weights: Any, names: Any) -> NamedWeights:
    """All weights by name, those of 0 too."""
    names, items = _checks.named_items(weights, names, "weights")
    row = {
        name: _checks.as_share(item, f"The weight of {name!r}")
        for name, item in zip(names, items, strict=True)
    }
    check_sum(row, "The weights")
    return row


def from_levels(levels: Any, names: Any, alpha: float) -> NamedWeights:
    """Exact weights, so that 0.002 of 0.025 is 0.08."""
    names, items = _checks.named_items(levels, names, "levels")
    given = {
        name: _checks.as_share(x, f"The level of {name!r}") for name, x in zip(names, items, strict=True)
    }
    if (total := math.fsum(map(float, given.values()))) > alpha * (1 + _checks.EXCESS):
        raise InputError(
            f"The levels sum to {total:.12g}, which is more than alpha = {alpha:g}. Give the alpha that they "
            "share. If they are weights, use Graph."
        )
    (whole,) = series_of(alpha)
    return {name: from_series(c / whole for c in series_of(level)) for name, level in given.items()}


def read_transitions(transitions: Any, names: Names) -> dict[str, NamedWeights]:
    if not isinstance(transitions, Mapping):
        rows = _checks.matrix_rows(transitions, names, "The transition matrix")
        return {
            name: _read_row(name, zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)
        }
    _checks.check_known(transitions, names, "the transitions")
    position = {name: i for i, name in enumerate(names)}
    result = {}
    for name in names:
        row, where = transitions.get(name, {}), f"the transitions out of {name!r}"
        if not _checks.is_named(row):
            raise InputError(f"Give {where} as a mapping from names to numbers, not {brief(row)}.")
        if not all(isinstance(target, str) and target in position for target in row.keys()):  # noqa: SIM118
            _checks.check_known(row.keys(), names, where)
        _checks.check_distinct(row.keys(), where)
        result[name] = _read_row(name, sorted(row.items(), key=lambda item: position[item[0]]))
    return result


def _read_row(source: str, entries: Any) -> NamedWeights:
    """The checked transitions out of one hypothesis, without those of 0."""
    row: NamedWeights = {}
    for target, value in entries:
        if not (type(value) is float and 0 <= value <= 1):
            value = _checks.as_share(value, f"The transition from {source!r} to {target!r}")
        if value:
            row[str(target)] = value
    if source in row:
        raise InputError(
            f"The transition from {source!r} to itself is {to_text(row[source])}. A self-loop must be 0."
        )
    return row


def build_state(weights: NamedWeights, transitions: Mapping[str, NamedWeights]) -> WeightArray:
    """The weights and transitions as the one array that `_algorithm1` describes and works on."""
    m = len(weights)
    position = {name: i for i, name in enumerate(weights)}
    state, powers = np.zeros((1 + m, m + 1)), {}
    leaks = (check_sum(row, f"The transitions out of {name!r}") for name, row in transitions.items())
    for i, (row, leak) in enumerate([(weights, 0.0), *zip(transitions.values(), leaks, strict=True)]):
        columns, numbers = [*map(position.__getitem__, row), m], [*row.values(), leak]
        state[i, columns] = list(map(float, numbers))
        for k in np.flatnonzero(state[i, columns] == 0):
            if isinstance(number := numbers[k], Epsilon):
                state[i, columns[k]], powers[i, columns[k]] = leading_term(number.series)
    if not powers:
        return state
    terms = as_terms(state)
    for place, power in powers.items():
        terms["power"][place] = power
    return terms
