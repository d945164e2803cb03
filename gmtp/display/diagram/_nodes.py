"""The nodes of a diagram: their text, colours and size."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from gmtp.common._numbers import Number
from gmtp.common._types import Matrix, Vector
from gmtp.display._format import decimal, share
from gmtp.display.diagram import _fonts
from gmtp.display.diagram._drawing import Drawing
from gmtp.display.diagram._shapes import FAINT, INK, PAPER, Oval, Scene, Text

#: Fill and text colour of each group. They differ in lightness, and so in grey and to every eye.
PALETTE = [
    ("#D3E6F5", INK),
    ("#F0AE4E", INK),
    ("#2B6A99", PAPER),
    ("#45A690", INK),
    ("#54204F", PAPER),
    ("#111111", PAPER),
]
_PLAIN, _REJECTED = "#F3F6F9", "#F7D08A"


class Style(NamedTuple):
    """The font sizes of the name, the weight and the rest; and the width of a line, in points."""

    name: float = 11
    weight: float = 10
    small: float = 8.5
    width: float = 170
    #: Whether a word that is wider than a line is cut after a hyphen or a slash.
    at_signs: bool = False


def node(drawing: Drawing, name: str, style: Style, prefix: str = "") -> tuple[Oval, list[Text]]:
    """The outline, still without size, and the lines of text, around the origin."""
    layout, gone, rejected = drawing.layout, name not in drawing.weights, name in drawing.rejected
    colours = {member: PALETTE[i] for i, (_, group) in enumerate(layout.groups) for member in group}
    if colours:
        fill, ink = colours.get(name, (PAPER, INK))
    else:
        fill, ink = _REJECTED if rejected else _PLAIN, INK
    outline = Oval(np.zeros(2), np.zeros(2), fill, thickness=0.22 * style.name if rejected else 1.0)
    if gone:
        outline, ink = replace(outline, fill=PAPER, stroke=FAINT, thickness=0.8, dashed=True), FAINT
    label, description = dict(layout.labels).get(name, name), dict(layout.descriptions).get(name, "")
    lines = [
        _fonts.line(part, size, ink, bold=bold, math=layout.math)
        for text, size, bold in ((prefix + label, style.name, True), (description, style.small, False))
        for part in _fonts.wrapped(text, style.width / size, bold, layout.math, at_signs=style.at_signs)
    ]
    if not gone:
        lines += _weight_lines(drawing, name, ink, style)
    if rejected:
        lines.append(_fonts.line("rejected", style.small, ink))
    heights = np.array([2 * line.half[1] for line in lines])
    middles = heights.sum() / 2 - heights.cumsum() + heights / 2
    return outline, [replace(line, at=np.array([0, y])) for line, y in zip(lines, middles, strict=True)]


def _weight_lines(drawing: Drawing, name: str, ink: str, style: Style) -> list[Text]:
    parts = drawing.weights[name]
    total = sum(size * float(weight) for size, weight in zip(drawing.shares, parts, strict=True))
    single = drawing.shares == (1.0,)
    text = share(parts[0] if single else total) if drawing.alpha is None else decimal(total * drawing.alpha)
    details = [] if single else [_fonts.line(f"({', '.join(map(share, parts))})", style.small, ink)]
    return [_fonts.line(text, style.weight, ink), *details]


def half_size(lines: Iterable[Text]) -> Vector:
    """The half axes of a circle, or for wide text an ellipse, that holds all these lines."""
    x, y = np.array([abs(line.at) + line.half for line in lines]).T
    radius = max(np.hypot(x, y).max() + 3, 22)
    tall = max(1.42 * y.max() + 2, 22)
    wide = (x / np.sqrt(1 - (y / tall) ** 2)).max() + 5
    return np.array([radius, radius] if radius <= 1.2 * tall else [wide, tall])


Nodes: TypeAlias = list[tuple[Oval, list[Text]]]
COMPONENTS = [INK, "#C25400", "#0072B2", "#007A59", "#A3457F"]


def placed(nodes: Nodes, centres: Matrix, half: Vector, corner: float | None = None) -> Scene:
    scene = Scene()
    for (outline, lines), centre in zip(nodes, centres, strict=True):
        scene.add(Scene([replace(outline, half=half, corner=corner)], [], lines), centre)
    return scene


def edge_labels(drawing: Drawing, size: float) -> list[Text]:
    """The weight of each edge. In an entangled graph it has the number and the colour of its component."""
    labels = []
    for _, _, weight, k in drawing.edges:
        text = f"G{k + 1}: {share(weight)}" if len(drawing.shares) > 1 else share(weight)
        labels.append(replace(_fonts.line(text, size, COMPONENTS[k % len(COMPONENTS)]), boxed=True))
    return labels


def edge_ends(drawing: Drawing) -> list[tuple[int, int]]:
    return [
        (drawing.names.index(source), drawing.names.index(target)) for source, target, *_ in drawing.edges
    ]


def is_faint(weight: Number) -> bool:
    """Whether an edge is so small that it is dashed."""
    return float(weight) <= 1e-3
