"""The room that a diagram has."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._types import Vector
from gmtp.display.diagram._shapes import Scene

#: No text is drawn smaller, in points.
SMALLEST = 7.1
#: Around a scene, in its own points; and around that, on the paper.
BORDER, PAD = 4.0, 3.0
_NAMED = {"page": (6.5, 9.0), "landscape": (9.0, 6.5), "slide": (12.0, 6.0), "any": (math.inf, math.inf)}


class Page(NamedTuple):
    """The width and height of the room for a diagram, in points."""

    width: float = 6.5 * 72
    height: float = 9.0 * 72
    #: Whether the user asked for it. A diagram then grows to fill it, and is refused if it cannot fit.
    asked: bool = False

    @property
    def room(self) -> Vector:
        return np.array([self.width, self.height]) - 2 * (BORDER + PAD)

    def scale_for(self, scene: Scene) -> float | None:
        """The scale at which the scene fits; `None` if its text would be too small."""
        size = np.ptp(scene.bounds(BORDER), axis=0)
        scale = min(
            *((np.array(self[:2]) - 2 * PAD) / size), 1.6 if self.asked and self.width < math.inf else 1
        )
        return scale if scale * min(text.size for text in scene.texts) >= SMALLEST else None


def as_page(size: Any) -> Page:
    if size is None:
        return Page()
    if isinstance(size, str) and (found := re.fullmatch(r"(\d+(?:\.\d+)?) ?x ?(\d+(?:\.\d+)?)", size)):
        size = float(found[1]), float(found[2])
    if isinstance(size, str):
        _checks.check_choice(size, list(_NAMED), "The size")
        return Page(72 * _NAMED[size][0], 72 * _NAMED[size][1], size != "page")
    inches = [_checks.as_float(x, "A side of the size") for x in _checks.as_list(size, "The size")]
    if len(inches) != 2 or not all(1 <= x <= 50 for x in inches):
        raise InputError(f"The size is {brief(size)}. It must be a width and a height, from 1 to 50 inches.")
    return Page(72 * inches[0], 72 * inches[1], True)
