"""Panels with ellipses and curved edges: the look of the textbooks, for short names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._types import Matrix, Vector
from gmtp.display.diagram import _fonts, _nodes, _routing
from gmtp.display.diagram._drawing import Drawing
from gmtp.display.diagram._nodes import Style
from gmtp.display.diagram._page import SMALLEST
from gmtp.display.diagram._shapes import Arrow, Panels

_GAP = 70.0  # between neighbouring nodes, before any growth
_GROWTH = 1.18
_TRIES = 12
_TRIES_FOR_LOOKS = 4
LABEL = 9.0


def curved(
    drawings: Sequence[Drawing], units: Matrix, room: Vector, *, labelled: bool = True
) -> Panels | None:
    """Panels whose spacing grows until nothing collides; `None` if the room does not allow that."""
    first = drawings[0]
    nodes = [[_nodes.node(drawing, name, Style()) for name in drawing.names] for drawing in drawings]
    half = _nodes.half_size(line for panel in nodes for _, lines in panel for line in lines)
    labels = [_nodes.edge_labels(drawing, LABEL) for drawing in drawings]
    widest = max((label.width for panel in labels for label in panel), default=0)
    captions = [_fonts.line(text, 11, math=first.layout.math).width for text in first.layout.columns]
    if first.steady or len(first.edges) >= len(units):
        gap = _GAP
    elif any(labels):
        gap = _GAP * 0.7
    else:
        gap = _GAP * (1 / 3)
    if len(drawings) > 1:
        gap = min(gap, _GAP * 0.6)
    spacing = 2 * half + gap + [max(widest - 20, 0), 0]
    spacing[0] = max([spacing[0], *(width + 12 for width in captions)])
    crowded = labelled and len(first.edges) > _routing.CROWDED
    if crowded:
        spacing *= _GROWTH**2
    extent = np.maximum(units.max(axis=0), 1e-9)
    most = (room * LABEL / SMALLEST - 2 * half - 4) / extent
    spacing = np.maximum(np.minimum(spacing, most), 2 * half + (30 if any(labels) else 0) + 10)
    tries = []
    with progress("Drawing", None) as advance:
        for attempt in range(_TRIES):
            if ((stretched := spacing * _GROWTH**attempt) > most).any():
                break
            routes = [
                _routing.route(
                    units * stretched,
                    half,
                    stretched.min(),
                    _nodes.edge_ends(d),
                    np.array([x.half + np.array([2, 0.5]) for x in texts]) if labelled else None,
                )
                for d, texts in zip(drawings, labels, strict=True)
            ]
            faults, blemishes = sum(r.faults for r in routes), sum(r.blemishes for r in routes)
            tries.append(((faults, blemishes + 0.4 * attempt), faults + blemishes, units * stretched, routes))
            if not faults and (not blemishes or crowded or attempt + 1 >= _TRIES_FOR_LOOKS):
                break
            advance(1)
    if not (tries := [found for found in tries if not found[1] or np.isinf(room).all()]):
        return None
    *_, centres, routes = min(tries, key=lambda found: found[0])
    scenes = [_nodes.placed(own, centres, half) for own in nodes]
    for scene, drawing, texts, route in zip(scenes, drawings, labels, routes, strict=True):
        for edge, label, (controls, tip) in zip(drawing.edges, texts, route.curves, strict=True):
            scene.arrows.append(Arrow(tip, controls - tip, label.colour, _nodes.is_faint(edge[2])))
        scene.texts += [replace(label, at=at) for label, at in zip(texts, route.labels, strict=labelled)]
    return Panels(scenes, centres, 11)
