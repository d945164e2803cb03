"""What the statistics and estimates in a file say of the sides and the direction of its p-values."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Flags, Names, Vector
from gmtp.files.spreadsheets._cells import plain_number
from gmtp.files.spreadsheets._evidence import likely_scores, other_sides
from gmtp.files.spreadsheets._headings import (
    ESTIMATE,
    RATIO,
    STATISTIC,
    null_of,
    says_margin,
    says_ratio,
    words,
)
from gmtp.files.spreadsheets._records import Record, Records, text_in
from gmtp.files.spreadsheets._reported_estimate import EstimateFields, estimate_in
from gmtp.files.spreadsheets._scales import check_scale

#: A two-sided p-value up to this is more likely that of a test against a margin than a sign of harm.
_CLEAR = 0.1
#: A smaller p-value may be rounded too coarsely to be compared with its statistic.
_ROUNDED = 0.002


@dataclass(frozen=True)
class Effects:
    """A column of test statistics, ratios or other estimates."""

    key: int
    heading: str
    #: `STATISTIC`, `RATIO` or `ESTIMATE`.
    kind: int
    null: float
    #: How far each value is above the null value.
    excess: Vector


def effect_columns(records: Records, items: list[Record]) -> list[Effects]:
    """The columns that show the side of each of these records, the surest first."""
    columns = []
    for (kind, null), key in sorted(
        (no_effect, key) for key, h in records.fields.items() if (no_effect := null_of(h))
    ):
        texts = [plain_number(estimate_in(text_in(cells, key))) for _, cells in items]
        if None not in texts:
            columns.append(Effects(key, records.fields[key], kind, null, np.array(texts, dtype=float) - null))
    return columns


def tails_of(p: Vector, effects: Effects) -> int | None:
    """Whether the p-values are 1 tail or 2 tails of their own statistics; `None` if that does not show."""
    if effects.kind != STATISTIC:
        return None
    tail = ndtr(-abs(effects.excess))

    def near(observed: Vector, expected: Vector) -> Flags:
        return (observed >= _ROUNDED) & (0.75 * expected < observed) & (observed < 1.3 * expected)

    one, two = near(np.minimum(p, 1 - p), tail), near(p, 2 * tail)
    only_one, only_two = (one & ~two).any(), (two & ~one).any()
    if only_one == only_two:
        return None
    return 1 if only_one else 2


def statistic_with_two_tails(records: Records, items: list[Record], p: Vector) -> str | None:
    """The heading of a statistic whose two normal tails are these p-values, to their second digit."""
    for key, heading in records.fields.items():
        texts = [plain_number(text_in(cells, key)) for _, cells in items]
        if (words(heading) == "statistic" or null_of(heading) == (STATISTIC, 0)) and None not in texts:
            z = np.array(texts, dtype=float)
            if (abs(z) > 1).any() and np.allclose(p, 2 * ndtr(-abs(z)), rtol=0.03, atol=0):
                return heading
    return None


def check_estimates(
    records: Records, items: list[Record], p: Vector, used: Effects, p_key: int, *, are_sides_said: bool
) -> None:
    """Refuse to halve p-values by estimates whose own numbers show another scale, or one side already."""
    fields = EstimateFields(records, used.heading)
    reports = [
        fields.report(item, None).with_p(float(x), item[1][p_key]) for item, x in zip(items, p, strict=True)
    ]
    for report in reports:
        if used.kind == RATIO and not report.is_ratio and report.fault:
            raise InputError(report.fault)
        check_scale(report, None)
    if are_sides_said:
        return
    # The good side is not looked at here, so the p-values are tried with each.
    for sign in (1, -1):
        scores = [[x.times(sign) for x in likely_scores(report, None)] for report in reports]
        if names := other_sides(reports, scores, [2] * len(reports)):
            raise InputError(
                f"The p-values are one-sided already, to judge by the estimate of {listed(names)}. If they "
                "are not, head their column 'two-sided p'."
            )


def doubts_on_direction(
    records: Records, names: Names, p: Vector, columns: list[Effects], is_good: Flags
) -> list[str]:
    """Reasons why the first of the columns may not show the side of its null on which each result lies."""
    used, *others = columns
    heading = brief(used.heading)
    if used.kind == STATISTIC:
        if not others or not (differs := used.excess * others[0].excess < 0).any():
            return []
        return [
            f"For {_each_once(differs, names)}, {heading} and {brief(others[0].heading)} lie on different "
            f"sides of their null values. The direction is taken from {heading}. Check that 'greater' or "
            f"'less' names the side on which {heading} is good."
        ]
    texts = [*records.fields.values(), *records.notes, *records.names]
    texts += dict.fromkeys(text for key in records.fields for text in records.texts(key))
    doubts = []
    if used.kind == ESTIMATE and (used.excess > 0).all():
        doubts.append(
            f"All of {heading} is above 0. If it holds ratios, or the tests have a margin, the conversion is "
            "wrong: give a column 't' or 'z'."
        )
    elif used.kind == ESTIMATE and (ratio := next(filter(says_ratio, texts), None)):
        doubts.append(
            f"{heading} is compared with 0, but the file says {brief(ratio)}. For a ratio the conversion is "
            "wrong: give a column 't' or 'z'."
        )
    doubtful = ~is_good & ((p <= _CLEAR) | any(map(says_margin, texts)))
    if doubtful.any() and not doubts:
        doubts.append(
            f"For {_each_once(doubtful, names)}, the result is taken as harm, since {heading} is on the bad "
            f"side of {used.null:g}. For a test against a margin that is wrong. To settle it, give a column "
            "'t' or 'z' with the statistic of each test."
        )
    return doubts


def _each_once(chosen: Flags, names: Names) -> str:
    return listed(dict.fromkeys(names_in(chosen, names)))
