"""The outputs of a diagram. What is slow to import is imported when a diagram is first asked for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gmtp.display import _tikz
from gmtp.display._drawing import Drawing, check_size
from gmtp.display._shapes import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def scene_of(drawings: Sequence[Drawing]) -> Scene:
    from gmtp.display._composition import compose

    check_size(len(drawings[0].names), max(len(drawing.edges) for drawing in drawings), len(drawings))
    return compose(drawings)


def plot(drawings: Sequence[Drawing], ax: "Axes | None") -> "Axes":
    from gmtp.display import _matplotlib

    return _matplotlib.plot(scene_of(drawings), ax)


def image(drawings: Sequence[Drawing], kind: str, dpi: float = 144) -> bytes:
    """A PNG, SVG or PDF file."""
    from gmtp.display import _matplotlib

    return _matplotlib.image(scene_of(drawings), kind, dpi)


def svg(drawings: Sequence[Drawing]) -> str:
    """The ``svg`` element alone, to stand inside a page."""
    text = image(drawings, "svg").decode()
    return text[text.index("<svg") :]


def tikz(drawings: Sequence[Drawing]) -> str:
    return _tikz.tikz(scene_of(drawings))
