"""A finished picture, in points with y upwards. Each output format only copies it down."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Matrix, Vector

INK, FAINT, PAPER = "#1A1A1A", "#767676", "#FFFFFF"
LINE_HEIGHT = 1.25  # in units of the font size
HEAD = 8.0  # the length of an arrowhead


@dataclass(frozen=True)
class Text:
    """One line, centred on ``at``. With ``boxed`` it has a white ground."""

    at: Vector
    text: str
    size: float
    width: float
    colour: str = INK
    bold: bool = False
    math: bool = False
    boxed: bool = False

    @property
    def half(self) -> Vector:
        return np.array([self.width, self.size * LINE_HEIGHT]) / 2


@dataclass(frozen=True)
class Oval:
    """An ellipse or, with a ``corner`` radius, a rounded box."""

    at: Vector
    half: Vector
    fill: str
    stroke: str = INK
    thickness: float = 1.0
    dashed: bool = False
    corner: float | None = None


@dataclass(frozen=True)
class Arrow:
    """Cubic Bézier curves end to end, relative to ``at``, with a head whose tip is at ``at``."""

    at: Vector
    controls: Matrix
    colour: str = INK
    dashed: bool = False
    head_length: float = HEAD

    @property
    def pieces(self) -> Matrix:
        """Shape (curves, 4, 2)."""
        return self.at + np.array([self.controls[i : i + 4] for i in range(0, len(self.controls) - 1, 3)])

    @property
    def head(self) -> Matrix:
        back = self.controls[-1] / np.hypot(*self.controls[-1]) * self.head_length
        side = 0.36 * np.array([-back[1], back[0]])
        return self.at + np.array([[0, 0], back + side, back - side])


@dataclass
class Scene:
    ovals: list[Oval] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    #: The size on paper, over the size here.
    scale: float = 1.0

    def bounds(self, margin: float = 0.0) -> Matrix:
        """The lower left and the upper right corner."""
        boxes: list[Oval | Text] = [*self.ovals, *self.texts]
        points = [[box.at - box.half, box.at + box.half] for box in boxes]
        curves = [bezier(arrow.pieces, np.linspace(0, 1, 33)).reshape(-1, 2) for arrow in self.arrows]
        every = np.concatenate([*points, *curves])
        return np.array([every.min(axis=0) - margin, every.max(axis=0) + margin])

    def add(self, other: "Scene", shift: Vector) -> None:
        self.ovals += [replace(shape, at=shape.at + shift) for shape in other.ovals]
        self.arrows += [replace(shape, at=shape.at + shift) for shape in other.arrows]
        self.texts += [replace(shape, at=shape.at + shift) for shape in other.texts]


def bezier(controls: Matrix, t: Vector) -> Matrix:
    """Points on cubic curves: controls of shape (..., 4, 2) give (..., len(t), 2)."""
    s = 1 - t
    return np.stack([s**3, 3 * s * s * t, 3 * s * t * t, t**3], axis=1) @ controls


class Panels(NamedTuple):
    """A scene for each drawing, the centres that their nodes share, and the font size of a caption."""

    scenes: list[Scene]
    centres: Matrix
    font: float
