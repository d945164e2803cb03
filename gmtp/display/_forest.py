"""Forest plots: estimates with their confidence bounds, a row for each hypothesis."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.display import _clinical
from gmtp.display._charts import COLOURS, axes_with_rows
from gmtp.display._escape import plain
from gmtp.display.diagram._shapes import FAINT, INK, PAPER

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Estimates whose standard errors differ by a larger factor are taken to have different units.
_MOST_RATIO = 2.0


class Forest(NamedTuple):
    """What a forest plot shows of each hypothesis. A ratio is held as its logarithm."""

    estimates: Vector
    errors: Vector
    #: A row of lower ends and a row of upper ends, with NaN where there is no interval.
    ends: Matrix
    #: NaN where the null value is not known.
    null: Vector
    rejected: Flags
    ratios: Flags
    #: The numbers beside each row, unless they are to be written from the values.
    texts: Sequence[str] = ()

    def of_rows(self, rows: Sequence[int]) -> "Forest":
        at = list(rows)
        values = self.estimates[at], self.errors[at], self.ends[:, at], self.null[at]
        texts = [self.texts[j] for j in at] if self.texts else ()
        return Forest(*values, self.rejected[at], self.ratios[at], texts)

    def in_standard_errors(self) -> "Forest":
        """Each row in its own standard errors from its null value, or from 0 if that is not known."""
        origin, errors = np.nan_to_num(self.null), self.errors
        return Forest(
            (self.estimates - origin) / errors,
            np.ones_like(errors),
            (self.ends - origin) / errors,
            self.null - origin,
            self.rejected,
            np.zeros_like(self.ratios),
        )

    def natural(self, values: Matrix) -> Matrix:
        """Values with a column for each hypothesis, with ratios in place of their logarithms."""
        with np.errstate(over="ignore"):
            return np.where(self.ratios, np.exp(values), values)


def plot(forest: Forest, names: Sequence[str], title: str, ax: "Axes | None") -> "Axes":
    """All rows on one axis."""
    ax = axes_with_rows(ax, names, len(names) + 1, wider=1.5)
    ax.set_xlabel(f"{_draw_together(ax, forest, 10)}\n{_key(forest)}")
    ax.set_title(title)
    if ax.figure.get_layout_engine() is None:
        # Nothing else makes room for the numbers, so they take theirs from the axes, as a colour bar does.
        box, numbers = ax.get_position(), max(text.get_window_extent().x1 for text in ax.texts) - ax.bbox.x1
        ax.set_position((box.x0, box.y0, box.width * max(1 - numbers / ax.bbox.width, 0.4), box.height))
    return ax


def figure(
    forest: Forest, labels: Sequence[str], panels: Mapping[str, Sequence[int]] | None, sheet: "Figure | None"
) -> "Figure":
    """As wide as a page. Each of ``panels`` has an axis with that label, in the units of its rows.

    Without a ``sheet`` to draw on, pyplot gives one.
    """
    from gmtp.display.diagram._matplotlib import figure_of, literal

    groups = {"": range(len(labels))} if panels is None else panels
    if sorted(j for rows in groups.values() for j in rows) != list(range(len(labels))):
        raise ValueError("Each row of a forest plot must stand in exactly one panel.")
    texts = [_filled(label, 30) for label in labels]
    row_height = 0.1 + 0.14 * max(text.count("\n") + 1 for text in texts)
    sheet = figure_of(sheet, (6.5, 0.3 + 0.55 * len(groups) + row_height * len(labels)))
    heights = [len(rows) for rows in groups.values()]
    axes = sheet.subplots(len(groups), squeeze=False, height_ratios=heights).ravel()
    for ax, (heading, rows) in zip(axes, groups.items(), strict=True):
        axes_with_rows(ax, [labels[j] for j in rows], len(rows))
        ax.set_yticks(range(len(rows)), [texts[j] for j in rows], **literal("".join(texts)))
        own = forest.of_rows(rows)
        if panels is None:
            ax.set_xlabel(_draw_together(ax, own, 9), fontsize=9)
        else:
            _draw(ax, own)
            _print_beside(ax, own, 9)
            ax.set_xlabel(_filled(heading, 55), fontsize=9, **literal(heading))
        ax.tick_params(labelsize=9)
    sheet.supxlabel(_key(forest), fontsize=8)
    return sheet


def _filled(text: str, letters: int) -> str:
    return textwrap.fill(plain(text), letters, break_long_words=False, break_on_hyphens=False)


def _key(forest: Forest) -> str:
    dotted = " The null value is dotted." if np.isfinite(forest.null).any() else ""
    return f"An estimate is filled if its hypothesis is rejected.{dotted}"


def _draw_together(ax: "Axes", forest: Forest, font: float) -> str:
    """Draw rows whose units are not known, and return the label of their axis."""
    _print_beside(ax, forest, font)
    if forest.ratios.all():
        _draw(ax, forest)
        return "Ratio and bounds"
    if not forest.ratios.any() and forest.errors.max() <= _MOST_RATIO * forest.errors.min():
        _draw(ax, forest)
        return "Estimate and bounds"
    _draw(ax, forest.in_standard_errors())
    origin = "the null value" if np.isfinite(forest.null).all() else "0"
    return f"Estimate and bounds, in standard errors from {origin}"


def _draw(ax: "Axes", forest: Forest) -> None:
    """An open end is an arrow."""
    estimates, ends, null, rejected = forest.estimates, forest.ends, forest.null, forest.rejected
    known = np.concatenate([estimates, ends[np.isfinite(ends)], null[np.isfinite(null)]])
    pad = 0.12 * (np.ptp(known) or 1)
    drawn = np.clip(ends, known.min() - pad, known.max() + pad)
    for y, estimate in enumerate(estimates):
        ax.plot(drawn[:, y], [y, y], color=COLOURS[0], linewidth=1.5)
        for x, end, arrow in zip(drawn[:, y], ends[:, y], "<>", strict=True):
            marker, size, width = ("|", 11, 1.8) if np.isfinite(end) else (arrow, 5, 1)
            ax.plot(x, y, marker=marker, color=COLOURS[0], markersize=size, markeredgewidth=width)
        ax.plot([null[y]] * 2, [y - 0.5, y + 0.5], color=FAINT, linestyle=":", linewidth=1, zorder=0)
        ax.plot(estimate, y, "o", color=INK, markerfacecolor=INK if rejected[y] else PAPER)
    if forest.ratios.all():
        _mark_ratios(ax)
    else:  # The numbers beside the rows narrow the axis, so more ticks would touch.
        ax.locator_params(axis="x", nbins=6)


def _mark_ratios(ax: "Axes") -> None:
    """Label an axis of logarithms with round ratios."""
    from matplotlib.ticker import LogLocator, MaxNLocator

    limits = ax.get_xlim()
    low, high = np.exp(np.clip(limits, -690, 690))
    locator = (
        MaxNLocator(6, steps=[1, 2, 5, 10])
        if high < 5 * low
        else LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,))
    )
    ticks = [x for x in locator.tick_values(low, high) if low <= x <= high]
    ax.set_xticks(np.log(ticks), [_clinical.number(x) for x in ticks])
    ax.set_xlim(limits)


def _print_beside(ax: "Axes", forest: Forest, font: float) -> None:
    """To the right of each row, its estimate and its bounds in their own units."""
    for y, text in enumerate(forest.texts or _texts(forest)):
        ax.annotate(
            text,
            (1, y),
            xycoords=("axes fraction", "data"),
            xytext=(8, 0),
            textcoords="offset points",
            verticalalignment="center",
            fontsize=font,
            usetex=False,
        )


def _texts(forest: Forest) -> Iterator[str]:
    values, null = forest.natural(np.vstack([forest.estimates, forest.ends])), forest.natural(forest.null)
    for y, error in enumerate(forest.errors * np.where(forest.ratios, values[0], 1)):
        estimate, lower, upper = (_text(x, error, null[y]) for x in values[:, y])
        yield f"{estimate} ({lower}, {upper})"


def _text(value: float, error: float, null: float) -> str:
    """To the second digit of the standard error, or further until it shows its side of the null value."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    count = max(0, 1 - math.floor(math.log10(error)))
    null = 0.0 if math.isnan(null) else null
    while value != null and np.sign(float(f"{value:.{count}f}") - null) != np.sign(value - null):
        count += 1
    return _clinical.places(value, count)
