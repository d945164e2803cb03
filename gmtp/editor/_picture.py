"""The one picture of a draft. The page, the exports and the notebook's stored picture all copy it down."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.common._numbers import Number
from gmtp.display.diagram import _diagram, _nodes
from gmtp.display.diagram._arrangement import circle
from gmtp.display.diagram._drawing import Drawing
from gmtp.display.diagram._layout import Layout
from gmtp.display.diagram._shapes import FAINT, Scene
from gmtp.editor._draft import Draft

#: It keeps the place of a text that is not a number.
_STAND_IN = Fraction(1, 3)


@dataclass(frozen=True)
class Picture:
    """A scene. Its first ovals are the hypotheses and its arrows the edges, in the drawing's order."""

    #: It names each hypothesis by its key, since a draft's names may be empty or the same.
    drawing: Drawing
    scene: Scene
    #: Why the library cannot draw the draft, if so. The scene then has the hypotheses alone.
    refusal: str = ""

    def file(self, kind: str, dpi: int) -> bytes:
        from gmtp.display.diagram import _matplotlib

        if self.refusal:
            raise InputError(self.refusal)
        return _diagram.saved(_matplotlib.filled(_diagram.blank(), self.scene), kind, dpi)


class Pictures:
    """Makes pictures and keeps the last few, since routing takes time."""

    def __init__(self) -> None:
        self._kept: list[Picture] = []

    def of(self, draft: Draft, levels: bool, rejected: list[int]) -> Picture:
        drawing = _drawing(draft, levels)
        if rejected:
            drawing = _after_rejections(drawing, draft, rejected)
        for picture in self._kept:
            if picture.drawing == drawing:
                return picture
        self._kept = [_picture(drawing), *self._kept[:15]]
        return self._kept[0]


def _drawing(draft: Draft, levels: bool) -> Drawing:
    weights: dict[str, tuple[Number, ...]] = {}
    edges = []
    for key, node in draft.nodes.items():
        weights[str(key)] = (_STAND_IN,)
        with suppress(InputError):
            weights[str(key)] = (draft.weight(key),)
        for target in draft.nodes:
            if target in node.edges:
                edges.append((str(key), str(target), _transition(node.edges[target]), 0))
    layout = _by_keys(draft)
    alpha = draft.alpha if levels else None
    return Drawing(
        tuple(weights), weights, tuple(edges), (1.0,), alpha, layout, dict(layout.positions), steady=True
    )


def _transition(text: str) -> Number:
    try:
        return _checks.as_share(text, "")
    except InputError:
        return _STAND_IN


def _by_keys(draft: Draft) -> Layout:
    look, names = draft.look, {str(key): node.name for key, node in draft.nodes.items()}
    labels, descriptions = dict(look.labels), dict(look.descriptions)
    return replace(
        look,
        positions=tuple((str(key), node.at) for key, node in draft.nodes.items()),
        labels=tuple((key, labels.get(name, name).strip() or "?") for key, name in names.items()),
        descriptions=tuple((key, descriptions[name]) for key, name in names.items() if name in descriptions),
        groups=tuple(
            (caption, tuple(key for key in names if names[key] in group)) for caption, group in look.groups
        ),
    )


def _after_rejections(drawing: Drawing, draft: Draft, rejected: list[int]) -> Drawing:
    keys = dict(zip(draft.names, drawing.names, strict=True))
    left = core_of(draft.graph.reject(*(draft.nodes[key].name for key in rejected)))
    return replace(
        drawing,
        weights={keys[name]: weight for name, weight in left.node_weights().items()},
        edges=tuple((keys[source], keys[target], g, 0) for source, target, g, _ in left.edges()),
        rejected=frozenset(map(str, rejected)),
    )


def _picture(drawing: Drawing) -> Picture:
    try:
        return Picture(drawing, _scene(drawing))
    except InputError as error:
        refusal = str(error)
    bare = replace(drawing, edges=(), layout=replace(drawing.layout, math=False))
    with suppress(InputError):
        return Picture(drawing, _scene(bare), refusal)
    bare = replace(bare, positions=circle(bare.names), layout=replace(bare.layout, rows=(), columns=()))
    return Picture(drawing, _scene(bare), "The hypotheses stand too far apart to be drawn. Press Arrange.")


def _scene(drawing: Drawing) -> Scene:
    """A rejected hypothesis has passed its weight on, but is marked as in the figure of a report."""
    (scene,) = _diagram.scenes_of([drawing])
    with_weights = replace(drawing, weights=dict.fromkeys(drawing.names, (0.0,)))
    for i, name in enumerate(drawing.names):
        if name not in drawing.rejected:
            continue
        oval, (marked, lines) = scene.ovals[i], _nodes.node(with_weights, name, _nodes.Style())
        scene.ovals[i] = replace(marked, at=oval.at, half=oval.half, corner=oval.corner)
        for j, text in enumerate(scene.texts):
            if text.colour == FAINT and (abs(text.at - oval.at) < oval.half).all():
                scene.texts[j] = replace(text, colour=lines[0].colour)
    return scene
