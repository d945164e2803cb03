"""Panels with rounded boxes and edges in lanes: for long names, and for graphs that fill a page."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._types import Indices, Matrix, Vector
from gmtp.display.diagram import _fonts, _nodes
from gmtp.display.diagram._drawing import Drawing
from gmtp.display.diagram._lanes import HEAD_STEPS, lanes, rounded
from gmtp.display.diagram._nodes import Style
from gmtp.display.diagram._shapes import Arrow, Panels

MOST_EDGES = 72
#: Font size; the gaps across and down, and the margin, in steps of the lattice. Roomy type comes first.
_TRIES = [
    (10, 8, 5, 4),
    (8.5, 8, 5, 4),
    (8.5, 6, 6, 4),
    (7.4, 8, 6, 4),
    (7.4, 6, 9, 4),
    (7.4, 4, 8, 3),
    (7.4, 5, 9, 2),
    (7.4, 8, 14, 5),
    (7.4, 5, 20, 4),
]


def boxed(drawings: Sequence[Drawing], units: Matrix, room: Vector) -> Panels | None:
    """The first size of type and gaps at which all panels fit, with no edge or label in conflict.

    Words are cut at their hyphens only if no size leaves room for them whole.
    """
    several = len(drawings) > 1
    tries = [(7.4, 6, 4, 3), *_TRIES[3:]] if several else _TRIES
    with progress("Drawing", None) as advance:
        for at_signs, (font, across, down, margin) in product((False, True), tries):
            if found := _attempt(drawings, units, room, font, np.array([across, down]), margin, at_signs):
                return found
            advance(1)
    return None


def _pitches(units: Matrix) -> Matrix:
    """The same places, scaled so that any two lie at least 1 apart, across or down."""
    apart = abs(units[:, None] - units)[np.triu_indices(len(units), 1)]
    across = apart[apart[:, 1] < 0.5, 0].min(initial=np.inf)
    across = across if across < np.inf else max(units[:, 0].max(), 1)
    down = apart[apart[:, 0] < across - 1e-3, 1].min(initial=np.inf)
    return units / [across, down if down < np.inf else max(units[:, 1].max(), 1)]


def _attempt(
    drawings: Sequence[Drawing],
    units: Matrix,
    room: Vector,
    font: float,
    gaps: Indices,
    margin: int,
    at_signs: bool,
) -> Panels | None:
    """The panels at one font size and one size of gaps; `None` if they do not fit."""
    small = max(0.85 * font, 7.2)
    step, places, first = small * 5 / 6, _pitches(units), drawings[0]
    if not first.steady and not any(drawing.edges for drawing in drawings):
        gaps, margin = np.array([2, 2]), 0
    extent, cells = places.max(axis=0), np.floor(np.minimum(room / step, 1e4)) - 2 * margin - 1
    widest = (cells[0] - extent[0] * gaps[0]) / (extent[0] + 1) // 2
    width = min(2 * widest * step - 7, font * (13 if len(drawings) > 1 else 17))
    if width < 2 * font:
        return None
    style = Style(font, font, small, width, at_signs)
    if at_signs and not _cuts_words(first, style):
        return None  # This size has been tried with whole words.
    nodes = [[_nodes.node(d, name, style) for name in d.names] for d in drawings]
    needed = np.max([abs(x.at) + x.half for panel in nodes for _, lines in panel for x in lines], axis=0)
    half = np.maximum(np.ceil((needed + np.array([3.4, 2])) / step), [4, 2]).astype(int)
    captions = [
        _fonts.line(text, font, math=first.layout.math).width / step + 2 for text in first.layout.columns
    ]
    pitch = np.maximum(2 * half + gaps, [math.ceil(max(captions, default=0)), 0])
    pitch[1] = min(pitch[1], (cells[1] - 2 * half[1]) // max(extent[1], 1e-3))
    if (
        (pitch * extent + 2 * half > cells).any()
        or pitch[1] < 2 * half[1] + min(gaps[1], 4)
        or (pitch * extent).max() > 1500
    ):
        return None
    centres, scenes = np.round(places * pitch).astype(int), []
    for drawing, own in zip(drawings, nodes, strict=True):
        labels, scene = (
            _nodes.edge_labels(drawing, small),
            _nodes.placed(own, centres * step, half * step, 0.6 * font),
        )
        sizes = np.array([label.half + np.array([1.2, 0.2]) for label in labels]) / step
        found = lanes(centres, half, np.full(2, margin), _nodes.edge_ends(drawing), sizes) if labels else []
        if found is None:
            return None
        for edge, label, lane in zip(drawing.edges, labels, found, strict=True):
            tip = lane.corners[-1] * step
            scene.arrows.append(
                Arrow(
                    tip,
                    rounded(lane.corners) * step - tip,
                    label.colour,
                    _nodes.is_faint(edge[2]),
                    HEAD_STEPS * step,
                )
            )
            scene.texts.append(replace(label, at=lane.label.astype(float) * step))
        scenes.append(scene)
    return Panels(scenes, centres * step, font)


def _cuts_words(drawing: Drawing, style: Style) -> bool:
    def texts(own: Style) -> list[str]:
        return [line.text for name in drawing.names for line in _nodes.node(drawing, name, own)[1]]

    return texts(style) != texts(style._replace(at_signs=False))


def listed_edges(drawings: Sequence[Drawing], room: Vector) -> Panels:
    """Where no drawing of the edges could be read: numbered boxes, and the transitions as text below them."""
    names, font = drawings[0].names, 7.3
    for across in range(min(len(names), max(1, int(room[0] // 105))), 0, -1):
        style = Style(font, font, font, room[0] / across - 16)
        nodes = [
            [_nodes.node(d, name, style, f"({j + 1}) ") for j, name in enumerate(names)] for d in drawings
        ]
        half = (
            np.max([abs(x.at) + x.half for panel in nodes for _, lines in panel for x in lines], axis=0) + 3
        )
        if across * (2 * half[0] + 7) <= room[0]:
            break
    centres = np.array([(j % across, -(j // across)) for j in range(len(names))]) * (2 * half + 7)
    scenes = [_nodes.placed(own, centres, half, 4) for own in nodes]
    for scene, drawing in zip(scenes, drawings, strict=True):
        rows: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for (a, b), label in zip(_nodes.edge_ends(drawing), _nodes.edge_labels(drawing, font), strict=True):
            rows[a][label.text].append(f"({b + 1})")
        texts = ["The edges are too many to be drawn at this size. They are:"] if rows else []
        texts += [
            f"From ({a + 1}): " + "; ".join(f"{g}\u00a0to\u00a0{', '.join(to)}" for g, to in rows[a].items())
            for a in sorted(rows)
        ]
        lines = [
            _fonts.line(part, font)
            for text in texts
            for part in _fonts.wrapped(text, (room[0] - 4) / font, False, False, at_signs=True)
        ]
        top = centres[-1, 1] - half[1] - 14
        scene.texts += [
            replace(x, at=np.array([x.width / 2 - half[0], top - 1.3 * font * i]))
            for i, x in enumerate(lines)
        ]
    return Panels(scenes, centres, 9)
