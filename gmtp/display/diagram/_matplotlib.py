"""A scene as matplotlib artists."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, FancyBboxPatch, Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.text import Text

from gmtp.common._errors import InputError, brief
from gmtp.display.diagram import _fonts
from gmtp.display.diagram._page import BORDER, PAD
from gmtp.display.diagram._shapes import PAPER, Scene

_LARGEST = 50.0  # inches
_DASHES = (0, (3.5, 2.5))


class _Zoom(Artist):
    """Keeps text and lines in proportion to the diagram, whatever size its Axes end up with."""

    zorder = -1

    def __init__(self, sized: list[tuple[Text | Patch, float]]) -> None:
        super().__init__()
        self._sized = sized

    def draw(self, renderer: Any) -> None:
        self.apply()

    def apply(self) -> None:
        assert self.axes is not None
        pixels = np.diff(self.axes.transData.transform([(0, 0), (1, 0)])[:, 0])[0]
        zoom = abs(pixels) * 72 / self.axes.figure.dpi
        for artist, size in self._sized:
            if isinstance(artist, Text):
                artist.set_fontsize(size * zoom)
            else:
                artist.set_linewidth(size * zoom)


def axes_of(ax: Any, inches: tuple[float, float]) -> Axes:
    """The user's Axes, or new ones on a pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=inches, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax is {brief(ax)}. It must be matplotlib Axes.")
    return ax


def figure_of(figure: Any, inches: tuple[float, float]) -> Figure:
    """A new pyplot figure, or else the one that is given, at this size."""
    if figure is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=inches, layout="constrained")
    figure.set(size_inches=inches, layout_engine="constrained")
    return figure


def literal(text: str, math: bool = False) -> dict[str, Any]:
    """The options under which matplotlib draws ``text`` as it stands, unless ``math`` is asked for."""
    return {"parse_math": math, "usetex": False, "fontfamily": _fonts.families(text)}


def _inches(scene: Scene) -> tuple[float, float]:
    """The width and height of the figure for a scene."""
    size = (np.ptp(scene.bounds(BORDER), axis=0) * scene.scale + 2 * PAD) / 72
    width, height = size * min(1, _LARGEST / size.max())
    return width, height


def plot(scene: Scene, ax: Axes | None) -> Axes:
    ax = axes_of(ax, _inches(scene))
    sized: list[tuple[Text | Patch, float]] = []
    for oval in scene.ovals:
        style = _DASHES if oval.dashed else "solid"
        shape: Patch = Ellipse(tuple(oval.at), *(2 * oval.half))
        if oval.corner:
            shape = FancyBboxPatch(
                tuple(oval.at - oval.half),
                2 * oval.half[0],
                2 * oval.half[1],
                boxstyle=f"round,pad=0,rounding_size={oval.corner}",
            )
        shape.set(facecolor=oval.fill, edgecolor=oval.stroke, linestyle=style, zorder=2)
        sized.append((shape, oval.thickness))
    for arrow in scene.arrows:
        path = Path(arrow.at + arrow.controls, [Path.MOVETO, *[Path.CURVE4] * (len(arrow.controls) - 1)])
        style = _DASHES if arrow.dashed else "solid"
        sized.append((PathPatch(path, fill=False, edgecolor=arrow.colour, linestyle=style, zorder=1), 0.9))
        sized.append((Polygon(arrow.head, facecolor=arrow.colour, edgecolor="none", zorder=1), 0))
    for text in scene.texts:
        artist = Text(
            text.at[0],
            text.at[1],
            text.text,
            color=text.colour,
            fontweight="bold" if text.bold and not text.math else "normal",
            horizontalalignment="center",
            verticalalignment="center_baseline",
            math_fontfamily="dejavusans",
            bbox={"boxstyle": "round,pad=0.13", "facecolor": PAPER, "edgecolor": "none"}
            if text.boxed
            else None,
            zorder=3,
            **literal(text.text, text.math),
        )
        sized.append((artist, text.size))
    zoom = _Zoom(sized)
    for item in (zoom, *(artist for artist, _ in sized)):
        added = ax.add_patch(item) if isinstance(item, Patch) else ax.add_artist(item)
        added.set(clip_on=False, in_layout=False)
    low, high = scene.bounds(BORDER)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    zoom.apply()
    return ax


def filled(figure: Figure, scene: Scene) -> Figure:
    figure.set_size_inches(inches := _inches(scene))
    x, y = PAD / 72 / np.array(inches)
    plot(scene, figure.add_axes((x, y, 1 - 2 * x, 1 - 2 * y)))
    return figure
