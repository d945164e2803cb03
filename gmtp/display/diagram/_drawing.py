"""What a diagram shows, as plain data, and how much of it fits in one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from gmtp.common._errors import InputError
from gmtp.common._numbers import Number
from gmtp.common._types import Names
from gmtp.display.diagram._layout import Layout, Point
from gmtp.display.diagram._page import Page

MAX_NODES, MAX_EDGES, MAX_PANELS = 60, 240, 25
#: The range of letters that are written without spaces, so that a line may end after any of them.
IDEOGRAPHS = "\u2e80-\u9fff"


@dataclass(frozen=True)
class Drawing:
    """One panel. A graph has one component, and an entangled graph several."""

    names: Names
    #: The weight in each component. A hypothesis that is missing here has left the graph.
    weights: Mapping[str, tuple[Number, ...]]
    #: Source, target, transition and component.
    edges: tuple[tuple[str, str, Number, int], ...]
    shares: tuple[float, ...]
    #: If given, nodes show levels in place of weights.
    alpha: float | None
    layout: Layout
    positions: Mapping[str, Point]
    rejected: frozenset[str] = frozenset()
    title: str = ""
    page: Page = field(default_factory=Page)
    #: For the editor: room is left for edges yet to come, and nodes more than 1 apart are not drawn together.
    steady: bool = False


def has_long_text(names: Names, layout: Layout) -> bool:
    """Whether the nodes are boxes, which waste less room than ellipses."""
    labels = dict(layout.labels)
    texts = [
        *(labels.get(name, name) for name in names if not (layout.math and "$" in labels.get(name, name)))
    ]
    longest = [max(map(len, text.split("\n"))) for text in texts]
    return max(longest, default=0) > 14 or any(len(text) > 24 for _, text in layout.descriptions)


def longest_word(names: Names, layout: Layout) -> int:
    """The most characters that a node should hold in one line. A word that fits no page does not count."""
    labels = dict(layout.labels)
    texts = [*(labels.get(name, name) for name in names), *(text for _, text in layout.descriptions)]
    prose = " ".join(text for text in texts if not (layout.math and "$" in text))
    words = re.split(rf"[\s_{IDEOGRAPHS}]", prose)
    return max((len(word) for word in words if len(word) <= 80), default=0)


def fits(nodes: int, edges: int) -> bool:
    return nodes <= MAX_NODES and edges <= MAX_EDGES


def check_size(nodes: int, edges: int, panels: int = 1) -> None:
    if not nodes:
        raise InputError("The graph has no hypothesis left to draw.")
    if not fits(nodes, edges):
        raise InputError(
            f"The graph has {nodes:,} hypotheses and {edges:,} edges. The limit for a diagram is "
            f"{MAX_NODES} hypotheses and {MAX_EDGES} edges. Print it as a table instead."
        )
    if panels > MAX_PANELS:
        raise InputError(
            f"The steps need {panels} panels. The limit is {MAX_PANELS}. See Result.steps instead."
        )
