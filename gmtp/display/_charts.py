"""Charts of bounds and of power."""

import colorsys
import itertools
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Vector
from gmtp.display import _clinical
from gmtp.display._escape import plain
from gmtp.display.diagram._shapes import FAINT, INK, PAPER

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Colours of Okabe and Ito. Each series also has a marker of its own.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MOST_LINES = len(COLOURS)
_MARKERS = "os^DvPX*"
_LEGEND_LINE = 10  # points

#: For each name, values and their standard errors.
Series = Mapping[str, tuple[Vector, Vector]]


def dots(rows: Sequence[str], series: Series, label: str, ax: "Axes | None") -> "Axes":
    """A row of points for each of ``rows``, with bars of two standard errors."""
    from gmtp.display.diagram._matplotlib import literal

    ax = axes_with_rows(ax, rows, len(rows) * max(1, len(series) / 3))
    offsets = 0.6 * (np.arange(len(series)) - (len(series) - 1) / 2) / len(series)
    handles = [
        ax.errorbar(values, np.arange(len(rows)) + offset, xerr=2 * errors, linestyle="none", **style)
        for (values, errors), offset, style in zip(series.values(), offsets, _styles(), strict=False)
    ]
    for y in range(1, len(rows), 2):
        ax.axhspan(y - 0.5, y + 0.5, color="#F3F3F3", zorder=0, linewidth=0)
    ax.grid(axis="x", color="#DDDDDD", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.set_xlabel(f"{plain(label)} (bars: two standard errors)", **literal(label))
    return _legend(ax, handles, list(series)) if any(series) else ax


def curves(
    x: Vector, series: Sequence[tuple[str, Vector]], x_label: str, y_label: str, ax: "Axes | None"
) -> "Axes":
    from gmtp.display.diagram._matplotlib import axes_of, literal

    ax = axes_of(ax, (7.5, 4.2))
    order = np.argsort(x)
    handles = [
        ax.plot(x[order], values[order], **style)[0]
        for (_, values), style in zip(series, _styles(), strict=False)
    ]
    ax.set_xlabel(plain(x_label), **literal(x_label))
    ax.set_ylabel(plain(y_label), **literal(y_label))
    ax.grid(color="#DDDDDD", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    return _legend(ax, handles, [name for name, _ in series])


Line: TypeAlias = tuple[str, Vector, Vector]


def over_time(
    enrolled: Line, lines: Sequence[tuple[Line, list[int]]], analyses: Vector, ax: "Axes | None"
) -> "Axes":
    """Counts by month, each with marks at some of its points, and a dotted line at each analysis."""
    from gmtp.display.diagram._matplotlib import axes_of

    ax = axes_of(ax, (8, 4.2))
    handles = ax.plot(*enrolled[1:], color=FAINT, linestyle="--", linewidth=1.2)
    for ((_, x, y), marked), style in zip(lines, _styles(), strict=False):
        handles += ax.plot(x, y, markevery=marked, linewidth=1.4, **style)
    for month in analyses:
        ax.axvline(month, color=FAINT, linestyle=":", linewidth=1, zorder=0)
    top = ax.secondary_xaxis("top")
    top.set_xticks(analyses, [str(k + 1) for k in range(len(analyses))])
    top.set_xlabel("Analysis")
    top.spines["top"].set_visible(False)
    ax.set(xlabel="Months from the start of enrolment", ylabel="Expected patients or events")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.grid(axis="y", color="#DDDDDD", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    return _legend(ax, handles, [enrolled[0], *(line[0] for line, _ in lines)])


class Panel(NamedTuple):
    """Named lines, and perhaps points that stand out from them."""

    title: str
    lines: Sequence[Line]
    points: Line | None = None


def panels(
    contents: Sequence[Panel], x_label: str, y_label: str, figure: "Figure | None", *, alike: bool = False
) -> "Figure":
    """Charts that fit a page. Those that are ``alike`` have the same lines, one scale and one legend."""
    from gmtp.display.diagram._matplotlib import figure_of, literal

    if len(contents) > (most := 240 if alike else 24):
        raise InputError(
            f"This picture needs {len(contents)} panels. The limit is {most}. Use the table instead."
        )
    columns = _column_count(len(contents))
    rows = -(-len(contents) // columns)
    across = {1: 6, 2: 3, 3: 2, 4: 1}[columns]  # entries in a line of a panel's legend
    legend_lines = 0 if alike else -(-max(len(_entries(panel)) for panel in contents) // across)
    legend_inches = legend_lines * _LEGEND_LINE / 72
    row_inches = 2.2 if alike else 2.0 + legend_inches
    roomy = 3.7 + legend_inches if rows == 1 else 0.7 + row_inches * rows
    figure = figure_of(figure, (6.5, min(max(9, (1.3 + legend_inches) * rows), roomy)))
    axes = figure.subplots(rows, columns, squeeze=False, sharey=alike).ravel()
    for ax, panel in zip(axes, contents, strict=False):
        handles, names = _draw_panel(ax, panel), _entries(panel)
        title = textwrap.fill(plain(panel.title), 72 // columns, break_on_hyphens=False)
        ax.set_title(title, fontsize=9, pad=6 + legend_lines * _LEGEND_LINE, **literal(title))
        if not alike and handles:
            ax.set_ylim(min(ax.get_ylim()[0], 0), 1.05 * ax.get_ylim()[1] + 0.2)
            _legend_above(ax, handles, _told_apart(names), across)
    if alike and all(names):
        _named(
            figure.legend(
                handles,
                ["-"] * len(names),
                loc="outside upper center",
                ncols=min(3, len(names)),
                fontsize=8,
                frameon=False,
            ),
            names,
        )
    for ax in axes[len(contents) :]:
        ax.remove()
    figure.supxlabel(plain(x_label), fontsize=9, **literal(x_label))
    figure.supylabel(plain(y_label), fontsize=9, **literal(y_label))
    return figure


def _entries(panel: Panel) -> list[str]:
    """The names of the lines, and of the points if there are any."""
    names = [name for name, _, _ in panel.lines]
    return [*names, panel.points[0]] if panel.points and len(panel.points[1]) else names


def _draw_panel(ax: "Axes", panel: Panel) -> list[Any]:
    """Draw the lines and the points, and return an artist for each entry of the legend."""
    handles = [
        ax.plot(x, y, linewidth=1.2, **style)[0]
        for (_, x, y), style in zip(panel.lines, _styles(), strict=False)
    ]
    if panel.points and len(panel.points[1]):
        handles += ax.plot(
            *panel.points[1:], "X", color=INK, markersize=7, markeredgecolor=PAPER, markeredgewidth=0.5
        )
    ax.tick_params(labelsize=8)
    ax.grid(color="#DDDDDD", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    ax.margins(0.08)
    places = {float(x) for handle in handles for x in np.ravel(handle.get_xdata())}
    if len(places) == 1:  # More ticks would read as a range.
        ax.set_xticks(list(places), [_clinical.count(x) for x in places])
    return handles


def _told_apart(names: list[str]) -> list[str]:
    """The names, with a number after each that comes more than once."""
    return [
        f"{name} ({names[: i + 1].count(name)})" if names.count(name) > 1 else name
        for i, name in enumerate(names)
    ]


def _legend_above(ax: "Axes", handles: list[Any], names: list[str], across: int) -> None:
    """A legend between the title and the data, where it hides neither."""
    legend = ax.legend(
        handles,
        ["-"] * len(names),
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=across,
        fontsize=7,
        frameon=False,
        borderpad=0,
        borderaxespad=0.3,
        labelspacing=0.3,
        handlelength=1.1,
        handletextpad=0.3,
        columnspacing=0.7,
    )
    legend.set_in_layout(False)  # The title keeps its room free.
    _named(legend, names)


def _styles() -> Iterator[dict[str, Any]]:
    """The look of each line. Past the palette, hues follow by the golden angle, so none comes twice."""
    more = (colorsys.hls_to_rgb((0.75 + 0.382 * i) % 1, 0.38, 0.7) for i in itertools.count())
    return (
        {"color": c, "marker": m, "markersize": 5}
        for c, m in zip(itertools.chain(COLOURS, more), cycle(_MARKERS))
    )


def axes_with_rows(ax: "Axes | None", rows: Sequence[str], height: float, wider: float = 0) -> "Axes":
    """Axes with a labelled row for each of ``rows``, from the top down. New ones are ``wider`` by inches."""
    from gmtp.display.diagram._matplotlib import axes_of, literal

    texts = [plain(row) for row in rows]
    ax = axes_of(ax, (6.2 + wider + 0.085 * min(max(map(len, texts)), 200), min(1.3 + 0.36 * height, 50)))
    ax.set_yticks(range(len(rows)), texts, **literal("".join(texts)))
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    return ax


def _legend(ax: "Axes", handles: list[Any], names: list[str]) -> "Axes":
    _named(
        ax.legend(handles, ["-"] * len(names), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False),
        names,
    )
    return ax


def _named(legend: Any, names: list[str]) -> None:
    """Put the names into a finished legend. Given earlier, one with a leading underscore is dropped."""
    from gmtp.display.diagram._matplotlib import literal

    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=plain(name), **literal(name))


def _column_count(panels: int) -> int:
    """How many panels stand side by side."""
    if panels == 1:
        return 1
    if panels in (2, 4):
        return 2
    return 3 if panels <= 15 else 4
