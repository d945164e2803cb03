"""The nodes of a diagram: their text, colours and size."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gmtp.common._types import Vector
from gmtp.display import _fonts
from gmtp.display._drawing import Drawing
from gmtp.display._format import decimal, share
from gmtp.display._shapes import FAINT, INK, PAPER, Oval, Text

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


def node(drawing: Drawing, name: str) -> tuple[Oval, list[Text]]:
    """The outline, still without size, and the lines of text, around the origin."""
    layout, gone, rejected = drawing.layout, name not in drawing.weights, name in drawing.rejected
    colours = {member: PALETTE[i] for i, (_, group) in enumerate(layout.groups) for member in group}
    fill, ink = colours.get(name, (PAPER if colours else _REJECTED if rejected else _PLAIN, INK))
    outline = Oval(np.zeros(2), np.zeros(2), fill, thickness=2.4 if rejected else 1.0)
    if gone:
        outline, ink = replace(outline, fill=PAPER, stroke=FAINT, thickness=0.8, dashed=True), FAINT
    label, description = dict(layout.labels).get(name, name), dict(layout.descriptions).get(name, "")
    lines = [
        _fonts.line(x, 11, ink, bold=True, math=layout.math) for x in _fonts.wrapped(label, 22, layout.math)
    ]
    lines += [_fonts.line(x, 8, ink, math=layout.math) for x in _fonts.wrapped(description, 24, layout.math)]
    lines += [] if gone else _weight_lines(drawing, name, ink)
    lines += [_fonts.line("rejected", 8, ink)] * rejected
    heights = np.array([2 * line.half[1] for line in lines])
    middles = heights.sum() / 2 - heights.cumsum() + heights / 2
    return outline, [replace(line, at=np.array([0, y])) for line, y in zip(lines, middles, strict=True)]


def _weight_lines(drawing: Drawing, name: str, ink: str) -> list[Text]:
    parts = drawing.weights[name]
    total = sum(size * float(weight) for size, weight in zip(drawing.shares, parts, strict=True))
    single = drawing.shares == (1.0,)
    text = share(parts[0] if single else total) if drawing.alpha is None else decimal(total * drawing.alpha)
    details = [] if single else [_fonts.line(f"({', '.join(map(share, parts))})", 8, ink)]
    return [_fonts.line(text, 10, ink), *details]


def half_size(lines: Iterable[Text]) -> Vector:
    """The half axes of a circle, or for wide text an ellipse, that holds all these lines."""
    x, y = np.array([abs(line.at) + line.half for line in lines]).T
    radius = max(np.hypot(x, y).max() + 3, 22)
    tall = max(1.42 * y.max() + 2, 22)
    wide = (x / np.sqrt(1 - (y / tall) ** 2)).max() + 5
    return np.array([radius, radius] if radius <= 1.2 * tall else [wide, tall])
