"""From drawings to a scene: spacing, edges, captions, panels and a legend."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gmtp.common._errors import InputError, quoted
from gmtp.common._numbers import Number
from gmtp.common._progress import progress
from gmtp.common._types import Matrix, Vector
from gmtp.display import _fonts, _nodes, _routing
from gmtp.display._drawing import Drawing
from gmtp.display._format import share
from gmtp.display._shapes import INK, Arrow, Oval, Scene, Text

_GAP = 70.0  # between neighbouring nodes, before any growth
_GROWTH = 1.18
_TRIES = 12
_TRIES_FOR_LOOKS = 4
_TINY = 1e-3  # An edge this small is dashed.
_WIDEST = 150  # the extent of the positions, over the distance of the nearest two
_COMPONENTS = [INK, "#C25400", "#0072B2", "#007A59", "#A3457F"]


def compose(drawings: Sequence[Drawing]) -> Scene:
    """All panels share their positions. The spacing grows until nothing collides in any of them."""
    first = drawings[0]
    nodes = [{name: _nodes.node(drawing, name) for name in drawing.names} for drawing in drawings]
    half = _nodes.half_size(line for panel in nodes for _, lines in panel.values() for line in lines)
    labels = [[_label(drawing, edge[2], edge[3]) for edge in drawing.edges] for drawing in drawings]
    widest = max((label.width for panel in labels for label in panel), default=0)
    captions = [_fonts.line(text, 11, math=first.layout.math).width for text in first.layout.columns]
    gap = _GAP if any(labels) else _GAP / 3
    spacing = 2 * half + gap + [max(widest - 20, 0), 0]
    spacing[0] = max([spacing[0], *(width + 12 for width in captions)])
    crowded = len(first.edges) > _routing.CROWDED
    spacing *= _GROWTH ** (2 * crowded)
    units = _unit_positions(first)
    tries = []
    with progress("Drawing", None) as advance:
        for attempt in range(_TRIES):
            stretched = spacing * _GROWTH**attempt
            routes = [
                _route(d, units * stretched, half, stretched, texts)
                for d, texts in zip(drawings, labels, strict=True)
            ]
            faults, blemishes = sum(r.faults for r in routes), sum(r.blemishes for r in routes)
            tries.append(((faults, blemishes + 0.4 * attempt), units * stretched, routes))
            if not faults and (not blemishes or crowded or attempt + 1 >= _TRIES_FOR_LOOKS):
                break
            advance(1)
    _, centres, routes = min(tries, key=lambda found: found[0])
    panels = [_panel(*parts, centres, half) for parts in zip(drawings, nodes, labels, routes, strict=True)]
    scene = _side_by_side(panels, drawings, centres)
    _add_legend(scene, first)
    return scene


def _unit_positions(drawing: Drawing) -> Matrix:
    """Scaled so that the nearest two nodes are one apart."""
    points = np.array([drawing.positions[name] for name in drawing.names]) / 4  # Differences cannot overflow.
    points -= points.min(axis=0)
    if len(points) == 1:
        return points
    distances = np.hypot(*(points[:, None] - points).T) + np.diag(np.full(len(points), np.inf))
    if distances.min() <= points.max() / _WIDEST:
        pair = (drawing.names[i] for i in np.unravel_index(distances.argmin(), distances.shape))
        raise InputError(f"{quoted(pair)} stand too close together, beside the size of the whole diagram.")
    return points / distances.min()


def _label(drawing: Drawing, weight: Number, component: int) -> Text:
    prefix = f"G{component + 1}: " if len(drawing.shares) > 1 else ""
    colour = _COMPONENTS[component % len(_COMPONENTS)]
    return replace(_fonts.line(prefix + share(weight), 9, colour), boxed=True)


def _route(
    drawing: Drawing, centres: Matrix, half: Vector, spacing: Vector, labels: list[Text]
) -> _routing.Routes:
    edges = [
        (drawing.names.index(source), drawing.names.index(target)) for source, target, *_ in drawing.edges
    ]
    sizes = np.array([label.half + np.array([2, 0.5]) for label in labels])
    return _routing.route(centres, half, float(spacing.min()), edges, sizes)


def _panel(
    drawing: Drawing,
    nodes: dict[str, tuple[Oval, list[Text]]],
    labels: list[Text],
    routes: _routing.Routes,
    centres: Matrix,
    half: Vector,
) -> Scene:
    scene = Scene()
    for (outline, lines), centre in zip(nodes.values(), centres, strict=True):
        scene.add(Scene([replace(outline, half=half)], [], lines), centre)
    for edge, label, (controls, tip), at in zip(
        drawing.edges, labels, routes.curves, routes.labels, strict=True
    ):
        scene.arrows.append(Arrow(tip, controls - tip, label.colour, dashed=float(edge[2]) <= _TINY))
        scene.texts.append(replace(label, at=at))
    return scene


def _captions(drawing: Drawing, centres: Matrix, corner: Vector) -> list[Text]:
    """Those of the rows stand to the left of ``corner``, and those of the columns below it."""
    layout, texts = drawing.layout, []
    for axis, captions in enumerate((layout.columns, layout.rows)):
        place = {
            round(drawing.positions[name][axis], 9): centre[axis]
            for name, centre in zip(drawing.names, centres, strict=True)
        }
        for coordinate, caption in zip(layout.lines(axis), captions, strict=False):
            text = _fonts.line(caption, 11, math=layout.math)
            at = corner - text.half - 10
            at[axis] = place[coordinate]
            texts += [replace(text, at=at)] * bool(caption)
    return texts


def _side_by_side(panels: list[Scene], drawings: Sequence[Drawing], centres: Matrix) -> Scene:
    def frame() -> Matrix:
        corners = np.concatenate([panel.bounds() for panel in panels])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    low, high = frame()
    for panel, drawing in zip(panels, drawings, strict=True):
        panel.texts += _captions(drawing, centres, low)
        if drawing.title:
            panel.texts.append(
                replace(_fonts.line(drawing.title, 12), at=np.array([(low[0] + high[0]) / 2, high[1] + 18]))
            )
    size = np.ptp(frame(), axis=0) + 36
    rows = -(-len(panels) // max(1, min(4, int(1100 // size[0]))))
    across = -(-len(panels) // rows)
    scene = Scene()
    for i, panel in enumerate(panels):
        scene.add(panel, size * [i % across, -(i // across)])
    return scene


def _add_legend(scene: Scene, drawing: Drawing) -> None:
    layout = drawing.layout
    entries: list[tuple[str | None, Text]] = [
        (_nodes.PALETTE[i][0], _fonts.line(caption, 9, math=layout.math))
        for i, (caption, group) in enumerate(layout.groups)
        if group
    ]
    for i, size in enumerate(drawing.shares if drawing.shares != (1.0,) else ()):
        entries.append(
            (None, _fonts.line(f"G{i + 1}: share {share(size)}", 9, _COMPONENTS[i % len(_COMPONENTS)]))
        )
    if drawing.alpha is not None:
        entries.append((None, _fonts.line(f"Nodes show weight × α, with α = {drawing.alpha:g}", 9)))
    low, high = scene.bounds()
    x, y = low[0], low[1] - 20
    for fill, text in entries:
        indent = 16 if fill else 0
        if x > low[0] and x + indent + text.width > max(high[0], low[0] + 250):
            x, y = low[0], y - 16
        scene.ovals += [Oval(np.array([x + 6, y]), np.full(2, 5.5), fill, thickness=0.7)] if fill else []
        scene.texts.append(replace(text, at=np.array([x + indent + text.width / 2, y])))
        x += indent + text.width + 18
