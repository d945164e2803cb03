"""An estimate in a sentence, in the columns of a table, and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from gmtp.display import _clinical
from gmtp.display._table_data import Column
from gmtp.estimates._estimate_arithmetic import Reading

#: A number with more decimals was computed, not typed.
_MOST_TYPED = 4
#: The headings that estimates add to the table of a result.
COLUMNS = [
    Column("scale"),
    *(Column(heading, "{:.4g}".format) for heading in ("null", "estimate", "lower", "upper", "confidence")),
]


def cells(stated: Reading | None) -> Sequence[Any]:
    """The cells under `COLUMNS`."""
    if stated is None:
        return [None] * len(COLUMNS)
    interval = (*stated.limits, stated.confidence) if stated.limits else (None, None, None)
    return [stated.scale, stated.null, stated.value, *interval]


def record(stated: Reading) -> dict[str, Any]:
    """All that was stated, under the headings of a table of estimates; and the one-sided p-value."""
    lower, upper = stated.interval or (None, None)
    return {
        "scale": stated.scale,
        "better": stated.better,
        "null": stated.null,
        "estimate": stated.value,
        "se": stated.se,
        "lower": lower,
        "upper": upper,
        "confidence": stated.confidence,
        "df": stated.df,
        "p": stated.p,
        "sides": stated.sides,
        "one_sided_p": stated.one_sided_p,
    }


def numbers(stated: Reading) -> list[str]:
    """The estimate and any limits, to the same decimals: those typed, or else those that the error warrants.

    There are always enough to show on which side of the null value each lies.
    """
    values, places = [stated.value, *(stated.limits or ())], round(-math.log10(2 * stated.rounding))
    if stated.limits and (stated.interval is None or places > _MOST_TYPED):
        width = min(
            stated.limits[1] - stated.limits[0], abs(stated.value) if stated.scale == "ratio" else math.inf
        )
        warranted = max(1 - math.floor(math.log10(max(width, 1e-300))), 0)
        places = warranted if places > _MOST_TYPED else max(places, warranted)
    elif places > _MOST_TYPED:
        return [_clinical.number(stated.value)]
    while any(x != stated.null and round(x, places) == stated.null for x in values):
        places += 1
    return [_clinical.places(x, places) if math.isfinite(x) else "∞" for x in values]


def interval_in_words(stated: Reading) -> str:
    """Such as "95% CI 0.60 to 0.91"; empty if it has no interval."""
    _, *limits = numbers(stated)
    return f"{100 * stated.confidence:.6g}% CI {limits[0]} to {limits[1]}" if limits else ""


def in_brief(stated: Reading) -> str:
    """Such as "0.74 (95% CI 0.60 to 0.91)"."""
    return f"{numbers(stated)[0]} ({interval_in_words(stated)})" if stated.limits else numbers(stated)[0]


def source_of_p(stated: Reading) -> str:
    """What it is tested by, in a few words."""
    if stated.p is not None:
        return f"the {'one' if stated.sides == 1 else 'two'}-sided p-value as given"
    test = "a z test" if stated.df is None else f"a t test with {stated.df:g} df"
    return f"{test} on the {'interval' if stated.is_from_interval else 'standard error'}"


def sentence(stated: Reading, when: str = "") -> str:
    """What was estimated, and how that became a p-value. ``when`` is such as " at analysis 2"."""
    return (
        f"Its estimate{when} was a {stated.scale} of {in_brief(stated)}. It was tested for {stated.better} "
        f"than {_clinical.number(stated.null, 10)} by {source_of_p(stated)}."
    )
