"""A picture as plain data for the page: in points, with y downwards and the position (0, 0) at the origin."""

from contextlib import suppress
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Matrix, Vector
from gmtp.display._format import share
from gmtp.display.diagram._nodes import is_faint
from gmtp.display.diagram._shapes import INK, Oval, Text
from gmtp.editor._draft import Draft
from gmtp.editor._picture import Picture


def outline_of(picture: Picture, draft: Draft) -> dict[str, Any]:
    """``unit`` is the length of a step of 1 in the positions, across and down."""
    scene, count = picture.scene, len(draft.nodes)
    positions = np.array([node.at for node in draft.nodes.values()])
    unit = _unit(positions, scene.ovals[:count])
    origin = scene.ovals[0].at - positions[0] * unit
    others = [text for text in scene.texts if not text.boxed]
    nodes = []
    for key, oval in zip(draft.nodes, scene.ovals, strict=False):
        own = [text for text in others if _holds(oval, text)]
        others = [text for text in others if not _holds(oval, text)]
        lines = [_text(text, oval.at) | {"part": "name" if text.bold else "description"} for text in own]
        lines[-1] |= {"part": "weight"}
        try:
            draft.weight(key)
        except InputError:
            lines[-1] |= {"text": draft.nodes[key].weight, "width": None}
        nodes.append(_oval(oval, origin) | {"key": key, "lines": lines, "ink": _colour(own[0].colour)})
    return {
        "unit": unit.tolist(),
        "nodes": nodes,
        "edges": _edges(picture, draft, origin),
        "swatches": [_oval(oval, origin) for oval in scene.ovals[count:]],
        "captions": [_text(text, origin) for text in others],
        "refusal": picture.refusal,
    }


def _unit(positions: Matrix, ovals: list[Oval]) -> Vector:
    """Where all hypotheses stand in one line, the step away from it leaves the usual room for an edge."""
    extent, size = np.ptp(positions, axis=0), np.ptp([oval.at for oval in ovals], axis=0)
    return np.where(size > 1, size / np.maximum(extent, 1e-9), 2 * ovals[0].half + 70)


def _edges(picture: Picture, draft: Draft, origin: Vector) -> list[dict[str, Any]]:
    """An edge without a ``line`` is drawn straight, and one without a ``label`` is explained by a caption."""
    scene, edges = picture.scene, []
    labels = [text for text in scene.texts if text.boxed]
    for i, (source, target, transition, _) in enumerate(picture.drawing.edges):
        edge = {"source": int(source), "target": int(target), "faint": is_faint(transition)}
        text = share(transition)
        if not picture.drawing.rejected:
            text = draft.nodes[int(source)].edges[int(target)]
            with suppress(InputError):
                text = share(_checks.as_share(text, ""))
        found: dict[str, Any] = {"text": text}
        if scene.arrows:
            arrow = scene.arrows[i]
            found |= {
                "line": _points(arrow.at + arrow.controls - origin),
                "head": _points(arrow.head - origin),
            }
        if labels:
            found["label"] = _text(labels[i], origin)
            if text != labels[i].text:
                found["label"] |= {"text": text, "width": None}
        edges.append(edge | found)
    return edges


def _holds(oval: Oval, text: Text) -> bool:
    return bool((abs(text.at - oval.at) < oval.half).all())


def _points(points: Matrix) -> Any:
    return (np.round(points * [1, -1], 2) + 0.0).tolist()


def _colour(colour: str) -> str | None:
    """`None` for the plain ink, which the page's theme chooses."""
    return None if colour == INK else colour


def _oval(oval: Oval, origin: Vector) -> dict[str, Any]:
    return {
        "at": _points(oval.at - origin),
        "half": oval.half.tolist(),
        "corner": oval.corner,
        "fill": oval.fill,
        "thickness": oval.thickness,
    }


def _text(text: Text, origin: Vector) -> dict[str, Any]:
    found = {
        "at": _points(text.at - origin),
        "text": text.text,
        "size": text.size,
        "width": float(text.width),
    }
    if text.math:
        found["glyphs"] = _glyphs(text)
    return found


def _glyphs(text: Text) -> str:
    """Mathematics as an SVG path around the origin."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    font = FontProperties(family="DejaVu Sans", math_fontfamily="dejavusans")
    path = TextPath((-text.width / 2, -0.35 * text.size), text.text, text.size, font)
    commands = {path.MOVETO: "M", path.LINETO: "L", path.CURVE3: "Q", path.CURVE4: "C"}
    return "".join(
        commands[code] + " ".join(f"{x},{y}" for x, y in _points(points.reshape(-1, 2)))
        for points, code in path.iter_segments(simplify=False)
        if code in commands
    )
