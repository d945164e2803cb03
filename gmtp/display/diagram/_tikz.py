"""A scene as TikZ."""

import re

from gmtp.common._types import Vector
from gmtp.display._escape import latex
from gmtp.display.diagram._shapes import Scene, Text


def tikz(scene: Scene) -> str:
    unit = f"{scene.scale:.4g}bp"
    lines = [
        rf"\begin{{tikzpicture}}[x={unit}, y={unit}, line width=0.9bp, every node/.style={{inner sep=1.2bp}}]"
    ]
    for arrow in scene.arrows:
        path = _point(arrow.pieces[0, 0]) + "".join(
            " .. controls {} and {} .. {}".format(*map(_point, piece[1:])) for piece in arrow.pieces
        )
        colour = _colour(arrow.colour)
        style = f"draw={colour}, dashed" if arrow.dashed else f"draw={colour}"
        lines.append(rf"\draw[{style}] {path};")
        lines.append(rf"\fill[fill={colour}] {' -- '.join(map(_point, arrow.head))} -- cycle;")
    for oval in scene.ovals:
        style = f"draw={_colour(oval.stroke)}, fill={_colour(oval.fill)}, line width={oval.thickness}bp"
        size = f"x radius={oval.half[0]:.1f}, y radius={oval.half[1]:.1f}"
        shape = f"{_point(oval.at)} ellipse [{size}]"
        if oval.corner:
            shape = (
                f"[rounded corners={oval.corner:.1f}bp] {_point(oval.at - oval.half)} rectangle "
                f"{_point(oval.at + oval.half)}"
            )
        if oval.dashed:
            style += ", dashed"
        lines.append(rf"\draw[{style}] {shape};")
    for text in scene.texts:
        points = f"{text.size * scene.scale:.3g}"
        font = rf"\sffamily\fontsize{{{points}}}{{{points}}}\selectfont"
        if text.bold:
            font += r"\bfseries"
        style = f"text={_colour(text.colour)}, font={font}"
        if text.boxed:
            style += ", fill=white"
        lines.append(rf"\node[{style}] at {_point(text.at)} {{{_content(text)}}};")
    return "\n  ".join(lines) + "\n\\end{tikzpicture}\n"


def _content(text: Text) -> str:
    if not text.math:
        return latex(text.text)
    parts = re.split(r"((?<!\\)\$.*?(?<!\\)\$)", text.text)
    return "".join(part if i % 2 else latex(part.replace(r"\$", "$")) for i, part in enumerate(parts))


def _point(point: Vector) -> str:
    return "({:.1f}, {:.1f})".format(*(point.round(1) + 0.0))


def _colour(code: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(code[1:]))
