"""What a graph and an entangled graph have in common: a scheme, a review and a diagram."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar, Unpack

from gmtp.common import _checks
from gmtp.common._frozen import Shell, wrap
from gmtp.common._types import Members, Names, PerHypothesis
from gmtp.display._table import Tabular
from gmtp.display._table_data import TableData
from gmtp.display.diagram import _diagram
from gmtp.display.diagram._layout import LayoutOptions, Size
from gmtp.weighting import _graph_review
from gmtp.weighting._graph_diagram import GraphDiagram
from gmtp.weighting._graph_numbers import GraphNumbers
from gmtp.weighting._scheme import WeightingScheme
from gmtp.weighting._scheme_tables import graph_table
from gmtp.weighting._scheme_weights import Weights

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Graph = TypeVar("_Graph", bound="BaseGraph")


class BaseGraph(Shell[GraphNumbers], Tabular, ABC):
    """The methods that `Graph` and `EntangledGraph` share."""

    _diagram: GraphDiagram

    @property
    def names(self) -> Names:
        """The hypotheses, in order."""
        return self._core.names

    @abstractmethod
    def reject(self, *names: str) -> Self: ...

    @property
    def weights(self) -> dict[str, float]:
        """The initial weights by name."""
        return dict(zip(self.names, self._core.local.initial().tolist(), strict=True))

    def weighting_scheme(self) -> WeightingScheme:
        """The local weights of all intersections, by Algorithm 1 of Bretz et al. (2011).

        Examples
        --------
        >>> gmtp.catalog.fixed_sequence(3).weighting_scheme()["H2", "H3"]
        {'H2': 1.0, 'H3': 0.0}
        """
        self._core.check_not_empty()
        return wrap(WeightingScheme, Weights(self.names, self._core.local, self._core), _graph=self)

    def review(self) -> _graph_review.Review:
        """Look for unused initial weight, hypotheses that no weight can reach, and waste.

        Examples
        --------
        >>> gmtp.Graph([0.5, 0.4], {"H1": {"H2": 1}}).review()
        The initial weights sum to 0.9: 0.1 of alpha is never used.
        H2 passes on none of its weight, although H1 could use it.
        """
        self._core.check_not_empty()
        return self._core.review()

    def with_layout(
        self,
        *,
        positions: Mapping[str, Iterable[float]] | None = None,
        grid: Iterable[Iterable[str | None]] | None = None,
        rows: Iterable[str] | None = None,
        columns: Iterable[str] | None = None,
        labels: PerHypothesis[str] | None = None,
        descriptions: PerHypothesis[str] | None = None,
        groups: Mapping[str, Members] | None = None,
        math: bool | None = None,
    ) -> Self:
        """The same graph with a look of its own, which lasts through edits, rejections and saving.

        Parameters
        ----------
        positions : mapping, optional
            ``(x, y)`` for every hypothesis, with y upwards. The scale is fitted to the nodes.
        grid : nested sequence, optional
            Rows of names from the top, with `None` for a gap. In place of ``positions``.
        rows, columns : sequence of str, optional
            Captions of the rows from the top, and of the columns from the left.
        labels : mapping, optional
            Text to draw in place of a name.
        descriptions : mapping, optional
            Smaller text under a name.
        groups : mapping, optional
            From a caption for the legend to the hypotheses that share a colour. At most six.
        math : bool, optional
            Read ``$...$`` in these texts as mathematics. By default text stays text.

        Examples
        --------
        >>> graph = gmtp.catalog.successive().with_layout(
        ...     grid=[["H1", "H2"], ["H3", "H4"]], rows=["Primary", "Secondary"], columns=["High", "Low"]
        ... )
        >>> graph.reject("H1").positions["H4"]
        (1.0, -1.0)
        """
        diagram = self._diagram.updated(
            positions=positions,
            grid=grid,
            rows=rows,
            columns=columns,
            labels=labels,
            descriptions=descriptions,
            groups=groups,
            math=math,
        )
        return with_diagram(self, diagram)

    @property
    def positions(self) -> dict[str, tuple[float, float]]:
        """Where the nodes are drawn: as set by `with_layout`, or else automatically."""
        return self._diagram.positions

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        alpha: float | None = None,
        size: Size | None = None,
        dpi: float | None = None,
        **layout: Unpack[LayoutOptions],
    ) -> "Axes":
        """Draw the diagram. Save it with ``ax.figure.savefig``, as PNG, SVG or PDF.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, a new figure of the size that the diagram needs.
        alpha : float, optional
            Show the levels ``w * alpha`` in place of the weights.
        size : str or pair of float, optional
            The room that there is: "page" (6.5 by 9 inches, the default), "landscape", "slide", "any", or a
            width and a height in inches. No text is smaller than 7 points.
        dpi : float, optional
            The resolution of a new figure.
        **layout
            The options of `with_layout`, for this picture only.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> ax = gmtp.catalog.holm(3).plot(alpha=0.025, descriptions={"H1": "High dose"})
        """
        return _diagram.plot([self._diagram.drawing(alpha, size, **layout)], ax, dpi)

    def to_tikz(
        self, *, alpha: float | None = None, size: Size | None = None, **layout: Unpack[LayoutOptions]
    ) -> str:
        r"""The diagram as a ``tikzpicture``, which needs only the package tikz.

        Parameters
        ----------
        alpha, size, **layout
            As for `plot`.

        Examples
        --------
        >>> print(gmtp.catalog.holm(2).to_tikz())
        \begin{tikzpicture}...
        """
        return _diagram.tikz([self._diagram.drawing(alpha, size, **layout)])

    def _repr_html_(self) -> str | None:
        return None if self._diagram.is_drawable else super()._repr_html_()

    def _repr_svg_(self) -> str | None:
        return (
            _diagram.inline(_diagram.image([self._diagram.drawing()], "svg"))
            if self._diagram.is_drawable
            else None
        )

    def _repr_png_(self) -> bytes | None:
        """For viewers that show no SVG, as Jupyter does not in a notebook that is not yet trusted."""
        return _diagram.image([self._diagram.drawing()], "png", dpi=96) if self._diagram.is_drawable else None

    def _rejected(self, names: Iterable[Any]) -> Names:
        """The names of the rejected hypotheses, checked to be known and distinct."""
        group = tuple(names)
        _checks.check_known(group, self.names, "the rejections")
        _checks.check_distinct(group, "the rejections")
        return group

    def _table_data(self) -> TableData:
        return graph_table(self._core)


def diagram_of(graph: BaseGraph) -> GraphDiagram:
    return graph._diagram  # noqa: SLF001


def with_diagram(graph: _Graph, diagram: GraphDiagram) -> _Graph:
    """A graph of the same class, with the numbers and the look of this diagram."""
    other = copy.copy(graph)
    vars(other).update(_core=diagram.graph, _diagram=diagram)
    return other
