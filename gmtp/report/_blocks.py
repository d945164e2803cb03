"""What a report is made of, whatever its format."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: What a cell holds where there is nothing to say.
NOTHING = "–"


class Heading(NamedTuple):
    text: str


class Bullets(NamedTuple):
    items: Sequence[str]


class Passage(NamedTuple):
    """Lines that stay together. The first is bold, and those that start with spaces are indented."""

    lines: Sequence[str]


class Picture(NamedTuple):
    caption: str
    figure: "Figure"
    #: The name by which the text refers to it.
    key: str = ""
    #: What it shows, for a reader who cannot see it. If it is empty, the caption serves.
    description: str = ""

    @property
    def alternative_text(self) -> str:
        return self.description.strip() or self.caption


class Table(NamedTuple):
    """Cells as they are printed."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    key: str = ""
    #: How many columns, from the left, tell the rows apart. A table that is split repeats them.
    stubs: int = 1

    @property
    def firsts(self) -> set[int]:
        """The rows that start a new group, in a table whose rows differ only in the last of the stubs."""
        groups = [tuple(row[: self.stubs - 1]) for row in self.rows]
        firsts = {i for i in range(1, len(groups)) if groups[i] != groups[i - 1]}
        return firsts if len(firsts) < len(groups) - 1 else set()

    @classmethod
    def of(
        cls,
        caption: str,
        rows: Sequence[Mapping[str, str]],
        notes: Sequence[str] = (),
        key: str = "",
        stubs: int = 1,
    ) -> "Table":
        """A table from rows that map the headings to their cells."""
        return cls(caption, list(rows[0]), [list(row.values()) for row in rows], notes, key, stubs)


#: Plain text is a paragraph.
Block: TypeAlias = str | Heading | Bullets | Passage | Picture | Table


def see(key: str) -> str:
    """Stands for "Table 3" or "Figure 1" until the blocks are `numbered`. No user's text holds this mark."""
    return f"\0{key}\0"


class Captioned(NamedTuple):
    """A block, with "Table" or "Figure" and its number if it is one."""

    block: Block
    kind: str = ""
    number: int = 0

    @property
    def label(self) -> str:
        return f"{self.kind} {self.number}"


class Numbering:
    """The blocks with their numbers, for a format in which a reference is more than text."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        counts: Counter[str] = Counter()
        self.items: list[Captioned] = []
        self._by_key: dict[str, Captioned] = {}
        for block in blocks:
            if isinstance(block, Table | Picture):
                kind = "Table" if isinstance(block, Table) else "Figure"
                counts[kind] += 1
                self.items.append(Captioned(block, kind, counts[kind]))
                self._by_key[block.key] = self.items[-1]
            else:
                self.items.append(Captioned(block))

    def pieces(self, text: str) -> list[str | Captioned]:
        """A paragraph, a bullet or a note, as its words and the tables and figures that it refers to."""
        pieces = re.split("\0([^\0]*)\0", text)
        return [self._by_key[piece] if i % 2 else piece for i, piece in enumerate(pieces) if piece]


def numbered(blocks: Iterable[Block]) -> list[Captioned]:
    """The blocks with their numbers, and with those numbers in the text that refers to them."""
    numbering = Numbering(blocks)

    def filled(text: str) -> str:
        return "".join(piece if isinstance(piece, str) else piece.label for piece in numbering.pieces(text))

    def resolved(block: Block) -> Block:
        if isinstance(block, str):
            return filled(block)
        if isinstance(block, Bullets):
            return Bullets(list(map(filled, block.items)))
        return block._replace(notes=list(map(filled, block.notes))) if isinstance(block, Table) else block

    return [item._replace(block=resolved(item.block)) for item in numbering.items]


def sentences(*parts: str) -> str:
    """A paragraph from those of the parts that are not empty."""
    return " ".join(filter(None, parts))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
