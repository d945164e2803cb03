"""The graph that is left after rejections, with its fractions and its eps still readable."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from gmtp.common._numbers import (
    MAX_POWER,
    Epsilon,
    Number,
    Series,
    add,
    from_series,
    leading_term,
    multiply,
    series_of,
)
from gmtp.common._types import Flags, Names
from gmtp.fast._many_removals import reduced
from gmtp.numerics._infinitesimals import WeightArray
from gmtp.weighting._graph_input import NamedWeights, leftover
from gmtp.weighting._local_weights import GraphWeights, lifted

_MAX_EXACT = 16  # hypotheses; past this, fractions grow too long to be worth their time
_NOBODY = ""  # No hypothesis has this name.
_SeriesRow = dict[str, Series]


def reject(
    weights: NamedWeights, transitions: Mapping[str, NamedWeights], local: GraphWeights, kept: Flags
) -> tuple[NamedWeights, dict[str, NamedWeights]]:
    """The weights and transitions of the hypotheses that are kept."""
    numbers = (number for row in (weights, *transitions.values()) for number in row.values())
    if len(weights) <= _MAX_EXACT or any(isinstance(number, Epsilon) for number in numbers):
        removed = [name for name, keep in zip(weights, kept, strict=True) if not keep]
        return _in_fractions(weights, transitions, removed, keep_eps=lifted(local) is not local)
    return _in_floats(
        local.state, kept, tuple(name for name, keep in zip(weights, kept, strict=True) if keep)
    )


def _in_floats(state: WeightArray, kept: Flags, names: Names) -> tuple[NamedWeights, dict[str, NamedWeights]]:
    """The weights and transitions that are left, by Algorithm 1 in floating point."""
    left = reduced(state, kept)
    transitions = {
        name: _leaking({target: g for target, g in zip(names, row, strict=True) if g}, leak)
        for name, (*row, leak) in zip(names, left[1:].tolist(), strict=True)
    }
    return dict(zip(names, left[0, :-1].tolist(), strict=True)), transitions


def _in_fractions(
    weights: NamedWeights, transitions: Mapping[str, NamedWeights], removed: Iterable[str], keep_eps: bool
) -> tuple[NamedWeights, dict[str, NamedWeights]]:
    """`_algorithm1.remove` on power series in eps with exact coefficients, so that 1/3 stays 1/3.

    Weights keep their infinitesimal parts only on request: those matter only if weights are later raised.
    """
    weight_series = {name: series_of(weight) for name, weight in weights.items()}
    rows = {
        name: {key: series_of(g) for key, g in {**row, _NOBODY: leftover(row.values())}.items() if g}
        for name, row in transitions.items()
    }
    touched = set()
    for name in removed:
        pivot, freed = rows.pop(name), weight_series.pop(name)
        for target in pivot.keys() - {_NOBODY}:
            weight_series[target] = add(weight_series[target], multiply(freed, pivot[target]))[
                : MAX_POWER if keep_eps else 1
            ]
        for source, row in rows.items():
            if given := row.pop(name, None):
                for target in pivot.keys() - {source}:
                    row[target] = add(row.get(target, ()), multiply(given, pivot[target]))
                rows[source] = _divided_by_sum(row)
                touched.add(source)
    updated = {
        name: _leaking(
            {target: _shortened(row[target]) for target in weight_series if target in row},
            float(row.get(_NOBODY, [0])[0]),
        )
        for name, row in rows.items()
        if name in touched
    }
    left = {name: updated.get(name, transitions[name]) for name in rows}
    return {
        name: _shortened(series if keep_eps else series[:1]) for name, series in weight_series.items()
    }, left


def _leaking(row: NamedWeights, leak: float) -> NamedWeights:
    """The row with its largest entry made exact, since rounding would swamp a tiny unassigned share."""
    if not 0 < leak < 1e-3:
        return row
    largest = max(row, key=lambda target: float(row[target]))
    others = sum(series_of(g)[0] for target, g in row.items() if target != largest)
    return row | {largest: from_series([1 - series_of(leak)[0] - others, *series_of(row[largest])[1:]])}


def _divided_by_sum(row: _SeriesRow) -> _SeriesRow:
    """The row over its sum, cut after its highest leading power: later terms vanish in the limit."""
    if not row:
        return {_NOBODY: (Fraction(1),)}
    powers = [leading_term(series)[1] for series in row.values()]
    low, length = min(powers), max(powers) - min(powers) + 1
    shifted = {key: add(series[low : low + length], (Fraction(0),) * length) for key, series in row.items()}
    total = [sum(terms) for terms in zip(*shifted.values(), strict=True)]
    inverse = [1 / Fraction(total[0])]
    for n in range(1, length):
        inverse.append(-sum(total[k] * inverse[n - k] for k in range(1, n + 1)) * inverse[0])
    return {
        key: tuple(map(_bounded, multiply(series, tuple(inverse))[:length]))
        for key, series in shifted.items()
    }


def _bounded(value: Fraction) -> Fraction:
    """Round to 200 bits, so that fractions from long decimals do not grow with each removal."""
    extra = min(value.numerator.bit_length(), value.denominator.bit_length()) - 200
    return Fraction(value.numerator >> extra, value.denominator >> extra) if extra > 0 else value


def _shortened(series: Series) -> Number:
    """A fraction that nobody would write becomes the nearest float."""
    number = from_series(series)
    if isinstance(number, Epsilon):
        return from_series(c if c.denominator < 10**12 else series_of(float(c))[0] for c in number.series)
    return number if number.denominator < 10**12 else float(number)
