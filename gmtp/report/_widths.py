"""Tables that fit a page without breaking a word or a number, whatever font stands in.

Text is measured in DejaVu Sans, which is wider than the usual fonts and than those that replace them.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Vector
from gmtp.display.diagram import _fonts
from gmtp.report._blocks import NOTHING, Table

#: The sizes of the text in a table, in points, from the best down.
SIZES = (8.5, 8.0, 7.5, 7.0)
#: The room on each side of the text in a cell, in points.
PADDING = 3.0
#: A longer word, in multiples of the size of the text, cannot be given room, and may break.
LONGEST_WORD = 24.0
_NUMBER = re.compile(r"[<>−]?[\d.,/]+%?")


class Part(NamedTuple):
    """Some columns of a table, with the size of their text and their widths in points."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    size: float
    widths: Vector
    #: For each column, whether it is set to the right.
    right: Sequence[bool]


def fitted(table: Table, room: float) -> list[Part]:
    """The table in one part if it can be; else in several, each with the columns that tell the rows apart."""
    columns = list(zip(*table.rows, strict=True))
    least = np.array([_least(heading, cells) for heading, cells in zip(table.headings, columns, strict=True)])

    def needed(at: Sequence[int], size: float) -> float:
        return float(least[list(at)].sum() * size + 2 * PADDING * len(at))

    stubs, groups = list(range(table.stubs)), [list(range(table.stubs))]
    for i in range(table.stubs, len(columns)):
        if needed([*groups[-1], i], SIZES[-1]) > room and len(groups[-1]) > len(stubs):
            groups.append(list(stubs))
        groups[-1].append(i)
    parts = []
    for at in groups:
        size = next((size for size in SIZES if needed(at, size) <= room), SIZES[-1])
        widths = least[at] * size + 2 * PADDING
        # What is left goes first to the columns that would wrap, and then to all.
        lacking = np.array([max(map(_width, set(columns[i]))) for i in at]) * size + 2 * PADDING - widths
        lacking = np.maximum(lacking, 0)
        spare = max(room - widths.sum(), 0)
        widths += lacking * min(1, spare / max(lacking.sum(), 1e-9))
        widths += (room - widths.sum()) / len(at)
        rows = [[row[i] for i in at] for row in table.rows]
        parts.append(
            Part([table.headings[i] for i in at], rows, size, widths, _alignments([columns[i] for i in at]))
        )
    return parts


def has_long_word(text: str) -> bool:
    return len(text) > LONGEST_WORD / 2 and any(_width(word) > LONGEST_WORD for word in text.split(" "))


def _least(heading: str, cells: Sequence[str]) -> float:
    """The width of the longest word of a column, in multiples of the size of the text."""
    words = {word for cell in set(cells) for word in cell.split(" ")}
    widest = max(*map(_width, words), *(_width(word, bold=True) for word in heading.split(" ")))
    return min(widest * 1.02, LONGEST_WORD)


def _width(text: str, bold: bool = False) -> float:
    """All digits are equally wide, so that few texts need measuring. A long text is guessed at."""
    if len(text) > 80:
        return 0.6 * len(text)
    return _fonts.line(re.sub(r"\d", "0", text).replace("\u00a0", "_"), 1, bold=bold).width


def _alignments(columns: Sequence[Sequence[str]]) -> list[bool]:
    """A column is not set to the right if it would then run into the one after it, or stand alone."""
    right = [len(columns) > 2]
    for cells in reversed(columns):
        right.append(right[-1] and _is_right(cells))
    return right[:0:-1]


def _is_right(cells: Sequence[str]) -> bool:
    """Numbers are set to the right if their decimal points then line up. The rest is set to the left."""
    numbers = [cell for cell in cells if cell not in ("", NOTHING)]
    if not numbers or not all(_NUMBER.fullmatch(cell) for cell in numbers):
        return False
    return len({len(cell.partition(".")[2]) for cell in numbers}) == 1 and len(set(map(len, numbers))) > 1
