"""Tables as users meet them, with their exports."""

from collections.abc import Iterator, Mapping
from typing import Any

from gmtp.common._atomic_write import write_atomically
from gmtp.common._frozen import Shell
from gmtp.common._types import FilePath
from gmtp.display import _escape
from gmtp.display._table_data import NO_VALUE, TableData


class Tabular:
    """Gives an object that has a table the exports of that table, and its look in a notebook."""

    def _table_data(self) -> TableData:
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
        table = self._table_data()
        rows = table.first()
        first, *others = table.headings
        index = pandas.Index([row[0] for row in rows], name=first)
        return pandas.DataFrame(
            [[None if x is NO_VALUE else x for x in row[1:]] for row in rows], index=index, columns=others
        )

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
        text = "".join(self._table_data().csv())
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
        return self._table_data().render("pipe", _escape.markdown)

    def to_latex(self) -> str:
        r"""The whole table as a LaTeX ``tabular``, which needs no package.

        Examples
        --------
        >>> print(gmtp.catalog.holm(2).weighting_scheme().to_latex())
        \begin{tabular}{lrr}
        ...
        """
        return self._table_data().render("latex_raw", _escape.latex)

    def _repr_html_(self) -> str | None:
        table = self._table_data()
        return table.html(table.shown)

    def __repr__(self) -> str:
        table = self._table_data()
        return table.text(table.shown)


def table_data_of(tabular: Tabular) -> TableData:
    return tabular._table_data()  # noqa: SLF001


class Table(Shell[TableData], Tabular):
    """Rows of plain values. It prints, shows in a notebook, iterates, and exports.

    A long table is cut for display, and only the rows on show are computed. Exports are whole.

    Examples
    --------
    >>> table = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).levels_table()
    >>> table.columns, len(table), list(table)[0]
    (('intersection', 'H1', 'H2'), 3, ('H1, H2', 0.0125, 0.0125))
    """

    def __init__(self, table: TableData) -> None:
        self._set(_core=table)

    @property
    def columns(self) -> tuple[str, ...]:
        """The headings."""
        return self._core.headings

    def __len__(self) -> int:
        return self._core.length

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self._core.first())

    def _table_data(self) -> TableData:
        return self._core


class TabledDict(Tabular, dict[str, Any]):
    """A `dict` by name that prints as a table, and has its exports."""

    def __init__(self, values: Mapping[str, Any], table: TableData) -> None:
        super().__init__(values)
        self._table = table

    def _table_data(self) -> TableData:
        return self._table

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self), self._table)
