"""What outlives the kernel: the code, the design file and the picture."""

from typing import Any

from gmtp.display import _escape
from gmtp.editor._session import Session
from gmtp.editor._state import State
from gmtp.files.design._design_entries import design_text, graph_entries
from gmtp.weighting._graph import Graph


def python_code(graph: Graph) -> str:
    """Every name and number is written by ``repr``, so that it stays a literal."""

    def lines(entries: dict[str, Any]) -> str:
        return "{\n" + "".join(f"        {key!r}: {value!r},\n" for key, value in entries.items()) + "    }"

    entries = graph_entries(graph)
    rows = {name: dict(row) for name, row in entries["transitions"].items()}
    layout = "".join(f"    {key}={value!r},\n" for key, value in entries.get("layout", {}).items())
    call = f"gmtp.Graph(\n    {lines(entries['weights'])},\n    {lines(rows) if rows else '{}'},\n)"
    if layout:
        call += f".with_layout(\n{layout})"
    return f"import gmtp\n\ngraph = {call}\n"


def _comments(state: State) -> str:
    return "".join(f"# {_escape.plain(sentence)}\n" for sentence in state.caveats)


def code_of(state: State) -> str:
    """The code of the last valid graph. A comment says so if the editor shows another."""
    return _comments(state) + python_code(state.valid.graph)


def exported(session: Session, kind: str) -> bytes:
    """The last valid graph as "toml", "svg" or "png"."""
    if kind == "toml":
        return (_comments(session.state) + design_text(session.state.procedure[0])).encode()
    return session.picture(session.state.valid).file(kind, dpi=300)
