"""The outputs of a diagram. What is slow to import is imported when a diagram is first asked for."""

import io
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, cast

from gmtp.common import _checks
from gmtp.common._progress import progress
from gmtp.display.diagram import _tikz
from gmtp.display.diagram._drawing import Drawing, check_size
from gmtp.display.diagram._shapes import PAPER, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PIXELS = 10**8


def scenes_of(drawings: Sequence[Drawing], *, one_page: bool = False) -> list[Scene]:
    from gmtp.display.diagram._composition import compose

    check_size(len(drawings[0].names), max(len(drawing.edges) for drawing in drawings), len(drawings))
    return compose(drawings, one_page=one_page)


@progress("Drawing", None)
def plot(drawings: Sequence[Drawing], ax: "Axes | None", dpi: Any = None, page: Any = None) -> "Axes":
    from gmtp.display.diagram import _matplotlib

    scenes = scenes_of(drawings, one_page=ax is not None and page is None)
    if page is not None:
        scenes = [scenes[_checks.as_integer(page, "The page", most=len(scenes)) - 1]]
    axes = [_matplotlib.plot(scene, ax) for scene in scenes]
    if dpi is not None:
        for own in axes:
            figure = cast("Figure", own.figure)
            figure.set_dpi(_as_dpi(dpi, figure))
    return axes[0]


def _as_dpi(dpi: Any, figure: "Figure") -> float:
    most = int(math.sqrt(_MOST_PIXELS / figure.get_size_inches().prod()))
    return _checks.as_integer(dpi, "dpi", 10, max(most, 144))


def blank() -> "Figure":
    """An empty figure, made without pyplot so that no window or notebook shows it."""
    from matplotlib.figure import Figure

    return Figure(facecolor=PAPER)


def pages(drawings: Sequence[Drawing]) -> list["Figure"]:
    from gmtp.display.diagram import _matplotlib

    return [_matplotlib.filled(blank(), scene) for scene in scenes_of(drawings)]


def file_settings() -> AbstractContextManager[None]:
    """For figures that go into files: no TeX, and a salt, without which the ids in an SVG file are random."""
    from matplotlib import rc_context

    return rc_context({"svg.hashsalt": "gmtp", "text.usetex": False})


def saved(figure: "Figure", kind: str, dpi: float = 144) -> bytes:
    """A PNG, SVG or PDF file, which is the same in every run and needs no TeX."""
    from matplotlib.text import Text

    unstamped = {"svg": ["Creator", "Date", "Format", "Type"], "pdf": ["CreationDate"], "png": ["Software"]}
    stream = io.BytesIO()
    with file_settings():
        for text in figure.findobj(Text):  # The figure may have been made under other settings.
            text.set_usetex(False)
        figure.savefig(
            stream,
            format=kind,
            dpi=_as_dpi(dpi, figure),
            facecolor=PAPER,
            metadata=dict.fromkeys(unstamped[kind]),
        )
    return stream.getvalue()


@progress("Drawing", None)
def files(drawings: Sequence[Drawing], kind: str, dpi: float = 144) -> list[bytes]:
    """The content of a file for each page, as PNG, SVG, PDF or TikZ."""
    if kind == "tex":
        return [_tikz.tikz(scene).encode() for scene in scenes_of(drawings)]
    return [saved(page, kind, dpi) for page in pages(drawings)]


def image(drawings: Sequence[Drawing], kind: str, dpi: float = 144) -> bytes:
    """The content of the file of the first page."""
    return files(drawings, kind, dpi)[0]


def inline(svg: bytes) -> str:
    """The ``svg`` element alone, to stand inside a page."""
    return svg[svg.index(b"<svg") :].decode()


def tikz(drawings: Sequence[Drawing]) -> str:
    return image(drawings, "tex").decode()
