"""From drawings to pages: the choice of a look that fits, captions, panels and a legend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from gmtp.common._errors import InputError, quoted
from gmtp.common._types import Matrix, Vector
from gmtp.display._format import share
from gmtp.display.diagram import _fonts, _nodes, _routing
from gmtp.display.diagram._boxed import MOST_EDGES, boxed, listed_edges
from gmtp.display.diagram._curved import curved
from gmtp.display.diagram._drawing import Drawing, has_long_text
from gmtp.display.diagram._nodes import COMPONENTS
from gmtp.display.diagram._page import SMALLEST, Page
from gmtp.display.diagram._shapes import FAINT, Oval, Panels, Scene, Text

_WIDEST = 150  # the extent of the positions, over the distance of the nearest two

_MOST_CURVED = 9  # nodes, past which curved edges knot
_ALWAYS_FITTED = 16  # nodes
_BETWEEN = 20.0  # panels


def compose(drawings: Sequence[Drawing], *, one_page: bool = False) -> list[Scene]:
    """A scene for each page. All panels share their positions."""
    first, units = drawings[0], _unit_positions(drawings[0])
    if first.page.width < math.inf:
        if pages := _fewest_pages(drawings, units, one_page):
            return pages
        if len(units) <= _ALWAYS_FITTED and not first.layout.positions:
            as_text = listed_edges(drawings, first.page.room)
            if pages := _pages(as_text, drawings, "", first.page, one_page):
                return pages
        if first.page.asked:
            raise InputError(
                f"This diagram does not fit {first.page.width / 72:g} by {first.page.height / 72:g} "
                f"inches with text of 7 points. Give a larger size, or size='any'."
            )
    endless = np.full(2, np.inf)
    is_long = has_long_text(first.names, first.layout) and len(first.edges) <= MOST_EDGES
    panels = (boxed(drawings, units, endless) if is_long else None) or curved(drawings, units, endless)
    return _pages(cast(Panels, panels), drawings, "", Page(math.inf, math.inf), True)


def _fewest_pages(drawings: Sequence[Drawing], units: Matrix, one_page: bool) -> list[Scene]:
    """The pages of the best look among those that need the fewest; none if no look fits."""
    best: list[Scene] = []
    for panels, note in _looks(drawings, units):
        if panels and (pages := _pages(panels, drawings, note, drawings[0].page, one_page)):
            best = min(best or pages, pages, key=len)
        if len(best) == 1:
            break
    return best


def _height_of_texts(drawings: Sequence[Drawing]) -> int:
    """The points to keep free for the title, the captions of the columns, the legend and the page number."""
    first, height = drawings[0], 0
    entries = len(first.layout.groups)
    if first.shares != (1.0,):
        entries += len(first.shares)
    if first.alpha is not None:
        entries += 1
    if entries:
        height += 16 * (math.ceil(entries / 2) + 1)
    if first.layout.columns:
        height += 24
    if first.title:
        height += 26
    if len(drawings) > 1:
        height += 16
    return height


def _looks(drawings: Sequence[Drawing], units: Matrix) -> Iterator[tuple[Panels | None, str]]:
    """The looks, best first, each with a note for the legend."""
    first, count = drawings[0], max(len(drawing.edges) for drawing in drawings)
    layout, is_short = first.layout, not has_long_text(first.names, first.layout)
    beside = max((_fonts.line(text, 10, math=layout.math).width + 12 for text in layout.rows), default=0)
    room = first.page.room - [beside, _height_of_texts(drawings)]
    if is_short and (len(units) <= _MOST_CURVED or count < len(units)) and count <= _routing.CROWDED:
        yield curved(drawings, units, room), ""
    weights = {share(edge[2]) for drawing in drawings for edge in drawing.edges}
    if is_short and len(weights) == len(first.shares) == 1 and len(units) < count / 3 and count <= 90:
        yield curved(drawings, units, room, labelled=False), f"Every edge has the weight {weights.pop()}"
    if count <= MOST_EDGES:
        yield boxed(drawings, units, room), ""


def _unit_positions(drawing: Drawing) -> Matrix:
    """The positions of the nodes, scaled so that the nearest two are one apart."""
    points = np.array([drawing.positions[name] for name in drawing.names]) / 4  # Differences cannot overflow.
    points -= points.min(axis=0)
    if len(points) == 1:
        return points
    distances = np.hypot(*(points[:, None] - points).T) + np.diag(np.full(len(points), np.inf))
    if distances.min() <= points.max() / _WIDEST:
        pair = (drawing.names[i] for i in np.unravel_index(distances.argmin(), distances.shape))
        raise InputError(f"{quoted(pair)} stand too close together, beside the size of the whole diagram.")
    if drawing.steady:
        return points / min(distances.min(), 1 / 4)
    return points / distances.min()


def _captions(drawing: Drawing, centres: Matrix, corner: Vector, font: float) -> list[Text]:
    """The captions of the rows, to the left of ``corner``, and of the columns, below it."""
    layout, texts = drawing.layout, []
    for axis, captions in enumerate((layout.columns, layout.rows)):
        place = {
            round(drawing.positions[name][axis], 9): centre[axis]
            for name, centre in zip(drawing.names, centres, strict=True)
        }
        for coordinate, caption in zip(layout.lines(axis), captions, strict=False):
            text = _fonts.line(caption, font, math=layout.math)
            at = corner - text.half - 10
            at[axis] = place[coordinate]
            if caption:
                texts.append(replace(text, at=at))
    return texts


def _pages(panels: Panels, drawings: Sequence[Drawing], note: str, page: Page, one_page: bool) -> list[Scene]:
    """As many panels on a page as fit it; nothing if not even one does."""

    def frame() -> Matrix:
        corners = np.concatenate([scene.bounds() for scene in scenes])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def tiled(some: list[Scene], across: int, remark: str) -> Scene:
        scene = Scene()
        for i, panel in enumerate(some):
            shift = size * [i % across, -(i // across)]
            scene.add(panel, shift)
            if i % across:
                scene.ovals.append(_rule_before(corners + shift))
        _add_legend(scene, drawings[0], [note, remark], min(9, panels.font))
        return scene

    scenes = panels.scenes
    low, high = frame()
    for scene, drawing in zip(scenes, drawings, strict=True):
        scene.texts += _captions(drawing, panels.centres, low, panels.font)
        title = _fonts.wrapped(drawing.title, max(high[0] - low[0], 170) / (panels.font + 1), False, False)
        for i, text in enumerate(reversed(title)):
            at = np.array([(low[0] + high[0]) / 2, high[1] + (panels.font + 1) * (1.1 + 1.25 * i)])
            scene.texts.append(replace(_fonts.line(text, panels.font + 1), at=at))
    corners = frame()
    size, count = np.ptp(corners, axis=0) + _BETWEEN, len(scenes)
    if one_page and count > 1:
        rows = -(-count // max(1, min(4, int(1100 // size[0]))))
        return [tiled(scenes, -(-count // rows), "")]
    # Panels shrink a little if more of them then stand side by side. On a size that was asked for they grow.
    smallest = min(text.size for scene in scenes for text in scene.texts)
    enough = 1 if page.asked else min(1, 1.01 * SMALLEST / smallest)
    for each in sorted({-(-count // number) for number in range(1, count + 1)}, reverse=True):
        across = max(
            range(1, each + 1),
            key=lambda n: min(*(page.room / (size * [n, -(-each // n)])), enough + n / 1000),
        )
        groups = [scenes[start : start + each] for start in range(0, count, each)]
        pages = [
            tiled(some, across, f"Page {i + 1} of {len(groups)}" if len(groups) > 1 else "")
            for i, some in enumerate(groups)
        ]
        if None not in (scales := [page.scale_for(scene) for scene in pages]):
            return [replace(scene, scale=min(filter(None, scales))) for scene in pages]
    return []


def _rule_before(corners: Matrix) -> Oval:
    """A faint upright line to the left of a panel. Without it, neighbours would read as one graph."""
    (left, bottom), (_, top) = corners
    at, half = np.array([left - _BETWEEN / 2, (top + bottom) / 2]), np.array([0.1, (top - bottom) / 2])
    return Oval(at, half, FAINT, stroke=FAINT, thickness=0.3, corner=0.1)


def _add_legend(scene: Scene, drawing: Drawing, notes: list[str], font: float) -> None:
    layout = drawing.layout
    entries: list[tuple[str | None, Text]] = [
        (_nodes.PALETTE[i][0], _fonts.line(caption, font, math=layout.math))
        for i, (caption, group) in enumerate(layout.groups)
        if group
    ]
    if drawing.shares != (1.0,):
        for i, size in enumerate(drawing.shares):
            colour = COMPONENTS[i % len(COMPONENTS)]
            entries.append((None, _fonts.line(f"G{i + 1}: share {share(size)}", font, colour)))
    if drawing.alpha is not None:
        entries.append((None, _fonts.line(f"Nodes show weight × α, with α = {drawing.alpha:g}", font)))
    entries += [(None, _fonts.line(note, font)) for note in notes if note]
    low, high = scene.bounds()
    x, y = low[0], low[1] - 20
    for fill, text in entries:
        indent = 16 if fill else 0
        if x > low[0] and x + indent + text.width > max(high[0], low[0] + 250):
            x, y = low[0], y - 16
        if fill:
            scene.ovals.append(Oval(np.array([x + 6, y]), np.full(2, 5.5), fill, thickness=0.7))
        scene.texts.append(replace(text, at=np.array([x + indent + text.width / 2, y])))
        x += indent + text.width + 18
