"""The rows behind a table, built only as far as they are read, and their text in each format."""

import csv
import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gmtp.common._errors import InputError
from gmtp.common._progress import progress
from gmtp.display import _escape
from gmtp.display._format import decimal

TableRow = Sequence[Any]
#: Gives the rows from ``start`` up to ``stop``.
RowSource = Callable[[int, int], Sequence[TableRow]]

MAX_ROWS = 2**22
_SHOWN_WHOLE = 64
_SHOWN_OF_LONG = 20
_BATCH = 4096
#: From this many columns on, a table is set smaller and closer, to fit the cell of a notebook.
_MANY_COLUMNS = 10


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
        if isinstance(cell, Exact):
            return cell.shown
        return str(cell) if self.show is None else self.show(cell)


class Exact(str):
    """Text with unrounded numbers, which people see rounded."""

    shown: str


class _NoValue(Exact):
    shown = "–"

    def __reduce__(self) -> str:
        return "NO_VALUE"


#: A cell without a value, where an empty one would look like an oversight. People see a dash.
NO_VALUE = _NoValue()


def number_column(title: str) -> Column:
    return Column(title, decimal)


@dataclass(frozen=True)
class TableData:
    """The title, columns, rows and notes of a table. The rows may come from a function, on demand."""

    title: str
    columns: Sequence[Column]
    rows: RowSource | Sequence[TableRow]
    #: The number of rows, where they come from a function.
    count: int = 0
    notes: Sequence[str] = ()

    @property
    def length(self) -> int:
        return self.count if callable(self.rows) else len(self.rows)

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(column.title for column in self.columns)

    @property
    def shown(self) -> int:
        """How many rows a prompt or a notebook shows."""
        return self.length if self.length <= _SHOWN_WHOLE else _SHOWN_OF_LONG

    def between(self, start: int, stop: int) -> list[tuple[Any, ...]]:
        return list(map(tuple, self.rows(start, stop) if callable(self.rows) else self.rows[start:stop]))

    def batches(self, count: int | None = None) -> Iterator[list[tuple[Any, ...]]]:
        count = self.length if count is None else count
        if count > MAX_ROWS:
            raise InputError(
                f"This table is past the limit of {MAX_ROWS:,} rows, which 22 hypotheses give. "
                "Ask for single intersections instead."
            )
        return (self.between(start, min(start + _BATCH, count)) for start in range(0, count, _BATCH))

    def first(self, count: int | None = None) -> list[tuple[Any, ...]]:
        """The first ``count`` rows; by default, all."""
        rows: list[tuple[Any, ...]] = []
        with progress("Building the table", min(count or self.length, MAX_ROWS)) as advance:
            for batch in self.batches(count):
                rows += batch
                advance(len(batch))
        return rows

    def texts(self, rows: Sequence[TableRow]) -> list[list[str]]:
        return [[c.text(cell) for c, cell in zip(self.columns, row, strict=True)] for row in rows]

    def csv(self) -> Iterator[str]:
        """The lines of the CSV file, with unrounded values."""
        for row in itertools.chain([self.headings], itertools.chain.from_iterable(self.batches())):
            line = io.StringIO()
            csv.writer(line).writerow(_escape.spreadsheet(c) if isinstance(c, str) else c for c in row)
            yield line.getvalue().removesuffix("\r\n") + "\n"

    def text(self, count: int | None = None) -> str:
        body = self.render("simple", _escape.plain, count)
        return "\n".join(
            filter(None, [_escape.plain(self.title), body, *map(_escape.plain, self._notes_for(count))])
        )

    def lines(self) -> Iterator[str]:
        """The plain text in pieces. A long table starts at once, with the widths of its first rows."""
        if self.length <= _BATCH:
            yield self.text() + "\n"
            return
        widths: list[int] = []
        for batch in self.batches():
            rows = [list(map(_escape.plain, row)) for row in self.texts(batch)]
            if not widths:
                headings = list(map(_escape.plain, self.headings))
                widths = [max(map(len, own)) for own in zip(headings, *rows, strict=True)]
                rows[:0] = [headings, ["-" * width for width in widths]]
                yield _escape.plain(self.title) + "\n"
            form = "  ".join(
                f"{{:{'>' if c.show else '<'}{width}}}" for c, width in zip(self.columns, widths, strict=True)
            )
            yield "".join(form.format(*row).rstrip() + "\n" for row in rows)
        yield "".join(_escape.plain(note) + "\n" for note in self.notes)

    def without(self, heading: str) -> "TableData":
        i = self.headings.index(heading)
        return replace(
            self,
            columns=[*self.columns[:i], *self.columns[i + 1 :]],
            rows=[row[:i] + row[i + 1 :] for row in self.first()],
        )

    def render(self, form: str, escape: Callable[[str], str], count: int | None = None) -> str:
        from tabulate import tabulate

        cells = [list(map(escape, row)) for row in self.texts(self.first(count))]
        return tabulate(
            cells,
            list(map(escape, self.headings)),
            tablefmt=form,
            disable_numparse=True,
            colalign=["right" if column.show else "left" for column in self.columns] if cells else None,
        )

    def html(self, count: int | None = None) -> str:
        """A table that is still too wide scrolls by itself, between its title and its notes."""
        close = ";font-size:11px;padding:4px 3px" if len(self.columns) >= _MANY_COLUMNS else ""
        styles = [f"text-align:{'right' if column.show else 'left'}{close}" for column in self.columns]

        def line(tag: str, texts: Sequence[str]) -> str:
            cells = (
                f'<{tag} style="{style}">{_escape.html(text)}</{tag}>'
                for style, text in zip(styles, texts, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>\n"

        body = "".join(line("td", row) for row in self.texts(self.first(count)))
        notes = "".join(f"<p>{_escape.html(note)}</p>" for note in self._notes_for(count))
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_escape.html(self.title)}</strong></p>\n"
            f'<div style="overflow-x:auto"><table><thead>{line("th", self.headings)}</thead>'
            f"<tbody>\n{body}</tbody></table></div>{notes}</div>"
        )

    def _notes_for(self, count: int | None) -> list[str]:
        """The notes, led by one that says so if only ``count`` of the rows are shown."""
        if count is None or count == self.length:
            return list(self.notes)
        total = f"{self.length:,}" if self.length < 10**12 else f"about 2^{self.length.bit_length()}"
        return [f"The first {count} of {total} rows.", *self.notes]
