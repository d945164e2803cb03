"""The forest plot of estimates with their own intervals."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from gmtp.common._errors import InputError
from gmtp.display import _forest
from gmtp.estimates import _estimate_words
from gmtp.estimates._estimate_arithmetic import Reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN = 24


def estimates_figure(
    rows: Sequence[tuple[str, Reading, bool]], measures: Sequence[str] = (), sheet: "Figure | None" = None
) -> "Figure":
    """A row for each label, estimate and decision. Rows with the same measure and direction share an axis.

    Without ``measures`` all ratios do, and each difference has its own, as their units are not known.
    """
    if len(rows) > MOST_DRAWN:
        raise InputError(f"There are {len(rows):,} estimates. The limit for a forest plot is {MOST_DRAWN}.")
    labels, estimates, rejected = zip(*rows, strict=True)
    measures = measures or ["Ratio" if x.scale == "ratio" else f"{label}: difference" for label, x, _ in rows]
    panels: dict[str, list[int]] = {}
    for row, (stated, measure) in enumerate(zip(estimates, measures, strict=True)):
        panels.setdefault(f"{measure} ({stated.better} is better)", []).append(row)
    forest = _forest.Forest(
        np.array([x.linear(x.value) for x in estimates]),
        np.array([x.error or math.nan for x in estimates]),
        np.array([list(map(x.linear, x.limits)) if x.limits else [math.nan] * 2 for x in estimates]).T,
        np.array([x.linear(x.null) for x in estimates]),
        np.array(rejected),
        np.array([x.scale == "ratio" for x in estimates]),
        list(map(_estimate_words.in_brief, estimates)),
    )
    return _forest.figure(forest, labels, panels, sheet)
