"""The public call of the editor, which works without the extra as far as its message."""

from typing import TYPE_CHECKING

from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.weighting._graph import Graph

if TYPE_CHECKING:
    from gmtp.editor._widget import Editor


def edit(subject: Graph | ClosedProcedure | GroupSequentialProcedure | None = None) -> "Editor":
    """Draw a graph with the mouse or the keyboard, in a notebook. It needs the extra ``editor``.

    Parameters
    ----------
    subject : Graph or procedure, optional
        What to start from, with up to 60 hypotheses. A procedure brings its test, alpha and looks. A graph is
        tried out with the Bonferroni test, at 0.025 or the alpha of its levels. By default, one hypothesis.

    Returns
    -------
    Editor
        A widget. ``graph`` is the last valid graph, and ``procedure`` that graph with its test. Both can be
        set, and ``observe(handler, "graph")`` reports new names and numbers. Reading either gives a
        `DesignWarning` while the graph on the screen is not valid.

    Examples
    --------
    >>> editor = gmtp.edit(gmtp.examples.bauer())
    >>> editor.graph = editor.graph.with_weight("H3", "1/10")
    >>> editor.procedure.local_levels()["H3"] == 0.1 * 0.025
    True
    """
    try:
        import anywidget  # noqa: F401
    except ImportError:
        raise ImportError("The editor needs anywidget. Install it with: pip install anywidget") from None
    from gmtp.editor._widget import Editor

    return Editor(subject)
