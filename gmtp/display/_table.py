"""Tables that are built only as far as they are read, and their exports."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gmtp.common._errors import InputError
from gmtp.common._frozen import Frozen
from gmtp.common._output import write_atomically
from gmtp.common._progress import progress
from gmtp.common._types import FilePath
from gmtp.display import _escape
from gmtp.display._format import decimal

Row = Sequence[Any]
#: Gives the rows from ``start`` up to ``stop``.
RowSource = Callable[[int, int], Sequence[Row]]

MAX_ROWS = 2**22
_SHOWN_WHOLE = 64
_SHOWN_OF_LONG = 20
_BATCH = 4096


@dataclass(frozen=True)
class Column:
    """A heading, and how to write a cell. Without ``show`` the cells are text."""

    title: str
    show: Callable[[Any], str] | None = None

    def text(self, cell: Any) -> str:
        if cell is None:
            return ""
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        return str(cell) if self.show is None else self.show(cell)


def number_column(title: str) -> Column:
    return Column(title, decimal)


class Tabular:
    """Gives an object that has a table the exports of that table, and its look in a notebook."""

    def _table(self) -> "Table":
        raise NotImplementedError

    def to_frame(self) -> Any:
        """The table as a pandas ``DataFrame`` with unrounded values, indexed by its first column.

        Examples
        --------
        >>> gmtp.catalog.holm(2).weighting_scheme().to_frame().shape
        (3, 2)
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_frame() needs pandas. Install it with: pip install pandas") from error
        table = self._table()
        rows = list(table)
        first, *others = table.columns
        index = pandas.Index([row[0] for row in rows], name=first)
        return pandas.DataFrame([row[1:] for row in rows], index=index, columns=others)

    def to_csv(self, path: FilePath | None = None) -> str:
        """The table as CSV with unrounded values. Text that looks like a formula gets an apostrophe.

        Parameters
        ----------
        path : path, optional
            Also write the text there, with the byte-order mark by which Excel recognises UTF-8.

        Examples
        --------
        >>> print(gmtp.catalog.holm(2).weighting_scheme().to_csv())
        intersection,H1,H2
        "H1, H2",0.5,0.5
        H1,1.0,
        H2,,1.0
        """
        table = self._table()
        lines = []
        for row in (table.columns, *table):
            line = io.StringIO()
            csv.writer(line).writerow(_escape.spreadsheet(c) if isinstance(c, str) else c for c in row)
            lines.append(line.getvalue().removesuffix("\r\n") + "\n")
        text = "".join(lines)
        if path is not None:
            write_atomically(path, text.encode("utf-8-sig"))
        return text

    def to_markdown(self) -> str:
        """The whole table in Markdown.

        Examples
        --------
        >>> gmtp.catalog.holm(2).weighting_scheme().to_markdown().splitlines()[0]
        '| intersection   |   H1 |   H2 |'
        """
        return self._table()._render("pipe", _escape.markdown)

    def to_latex(self) -> str:
        r"""The whole table as a LaTeX ``tabular``, which needs no package.

        Examples
        --------
        >>> print(gmtp.catalog.holm(2).weighting_scheme().to_latex())
        \begin{tabular}{lrr}
        ...
        """
        return self._table()._render("latex_raw", _escape.latex)

    def _repr_html_(self) -> str | None:
        table = self._table()
        return table._html(table._shown())

    def __repr__(self) -> str:
        table = self._table()
        return table._text(table._shown())


class Table(Frozen, Tabular):
    """Rows of plain values. It prints, shows in a notebook, iterates, and exports.

    A long table is cut for display, and only the rows on show are computed. Exports are whole.

    Examples
    --------
    >>> table = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).levels_table()
    >>> table.columns, len(table), list(table)[0]
    (('intersection', 'H1', 'H2'), 3, ('H1, H2', 0.0125, 0.0125))
    """

    _title: str
    _columns: tuple[Column, ...]
    _rows: RowSource | tuple[Row, ...]
    _length: int
    _notes: tuple[str, ...]

    def __init__(
        self,
        title: str,
        columns: Sequence[Column],
        rows: RowSource | Sequence[Row],
        length: int = 0,
        notes: Sequence[str] = (),
    ) -> None:
        if not callable(rows):
            rows, length = tuple(rows), len(rows)
        self._set(_title=title, _columns=tuple(columns), _rows=rows, _length=length, _notes=tuple(notes))

    @property
    def columns(self) -> tuple[str, ...]:
        """The headings."""
        return tuple(column.title for column in self._columns)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self._first(self._length))

    def _table(self) -> "Table":
        return self

    def _first(self, count: int) -> list[tuple[Any, ...]]:
        if not callable(self._rows):
            return [tuple(row) for row in self._rows[:count]]
        if count > MAX_ROWS:
            raise InputError(
                f"This table is past the limit of {MAX_ROWS:,} rows, which 22 hypotheses give. "
                "Ask for single intersections instead."
            )
        rows: list[tuple[Any, ...]] = []
        with progress("Building the table", count) as advance:
            for start in range(0, count, _BATCH):
                stop = min(start + _BATCH, count)
                rows.extend(map(tuple, self._rows(start, stop)))
                advance(stop - start)
        return rows

    def _shown(self) -> int:
        return self._length if self._length <= _SHOWN_WHOLE else _SHOWN_OF_LONG

    def _notes_for(self, count: int) -> list[str]:
        total = f"{self._length:,}" if self._length < 10**12 else f"about 2^{self._length.bit_length()}"
        return [f"The first {count} of {total} rows."] * (count < self._length) + list(self._notes)

    def _texts(self, count: int) -> list[list[str]]:
        return [
            [c.text(cell) for c, cell in zip(self._columns, row, strict=True)] for row in self._first(count)
        ]

    def _text(self, count: int) -> str:
        body = self._render("simple", _escape.plain, count)
        return "\n".join(
            filter(None, [_escape.plain(self._title), body, *map(_escape.plain, self._notes_for(count))])
        )

    def _whole_text(self) -> str:
        return self._text(self._length)

    def _render(self, form: str, escape: Callable[[str], str], count: int | None = None) -> str:
        from tabulate import tabulate

        cells = [list(map(escape, row)) for row in self._texts(self._length if count is None else count)]
        return tabulate(
            cells,
            [escape(title) for title in self.columns],
            tablefmt=form,
            disable_numparse=True,
            colalign=["right" if column.show else "left" for column in self._columns] if cells else None,
        )

    def _html(self, count: int) -> str:
        def line(tag: str, texts: Sequence[str]) -> str:
            cells = (
                f'<{tag} style="text-align:{"right" if column.show else "left"}">{_escape.html(text)}</{tag}>'
                for column, text in zip(self._columns, texts, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>\n"

        body = "".join(line("td", row) for row in self._texts(count))
        notes = "".join(f"<p>{_escape.html(note)}</p>" for note in self._notes_for(count))
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_escape.html(self._title)}</strong></p>\n"
            f"<table><thead>{line('th', self.columns)}</thead><tbody>\n{body}</tbody></table>{notes}</div>"
        )
