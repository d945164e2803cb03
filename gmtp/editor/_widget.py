"""The widget, which joins a session to its page."""

import base64
import html
import re
import uuid
from contextlib import suppress
from importlib import resources
from typing import Any

import anywidget
import traitlets
from IPython.display import display, update_display

from gmtp.common._errors import InputError, brief, warn
from gmtp.display import _escape
from gmtp.display._table import table_data_of
from gmtp.editor._edited_design import Editable
from gmtp.editor._export import code_of, exported
from gmtp.editor._kept_drawing import address_of, drawing_text
from gmtp.editor._session import Session
from gmtp.editor._view import view_of
from gmtp.weighting._graph import Graph

_STATIC = resources.files("gmtp.editor") / "static"
_MODULES = (
    "dom",
    "geometry",
    "kernel",
    "diagram",
    "prompt",
    "canvas",
    "table",
    "toolbar",
    "keeper",
    "saver",
    "editor",
)
_OLDER_FILE = "The file that you saved holds the last valid graph, not the one on the screen."


def _joined(*modules: str) -> str:
    """anywidget loads one text, so the modules follow each other and their imports are left out."""
    texts = ((_STATIC / f"{name}.js").read_text("utf-8") for name in modules)
    return re.sub(r"(?m)^import .*;$", "", "\n".join(texts))


class _LastValidGraph(traitlets.Any):
    """A trait that warns whoever reads it while the editor shows another graph."""

    def __get__(self, editor: Any, cls: Any = None) -> Any:
        if editor is None:
            return self
        graph, session = super().__get__(editor, cls), editor._session  # noqa: SLF001
        if graph is session.graph:  # Or else traitlets is reading a new graph, which it has yet to validate.
            warn(session.state.caveats)
        return graph


class Editor(anywidget.AnyWidget):
    """The widget that `edit` returns.

    Attributes
    ----------
    graph : Graph
        The last valid graph, with its positions. Setting it is a step that can be undone. Reading it gives
        a `DesignWarning` while the graph on the screen is not valid.
    """

    _esm = _joined(*_MODULES)
    _css = (_STATIC / "editor.css").read_text("utf-8")
    _view: Any = traitlets.Dict().tag(sync=True)
    graph = _LastValidGraph()

    def __init__(self, subject: Graph | Editable | None) -> None:
        self._session = Session(subject)
        self._still = f"gmtp-still-{uuid.uuid4().hex}"
        self._address = address_of(self._session.graph)
        #: The code of the graph in the notebook's stored picture, once there is one.
        self._pictured: str | None = None
        self._is_own = False
        #: For each page, the number of its last action.
        self._answered: dict[str, int] = {}
        super().__init__()
        self.on_msg(self._receive)
        self._publish()

    @property
    def procedure(self) -> Editable:
        """The last valid graph with its test and alpha. It raises `InputError` if the test no longer fits."""
        warn(self._session.state.caveats)
        procedure, cautions = self._session.state.procedure
        warn(cautions)
        return procedure

    @procedure.setter
    def procedure(self, procedure: Editable) -> None:
        if not isinstance(procedure, Editable):
            raise InputError(f"The procedure is {brief(procedure)}. It must be one on a graph.")
        self._session.load(procedure)
        self._publish()
        self._update_picture()

    @traitlets.validate("graph")
    def _take(self, proposal: Any) -> Graph:
        if not isinstance(graph := proposal["value"], Graph):
            raise InputError(f"The graph is {brief(graph)}. It must be a gmtp.Graph.")
        if self._is_own:  # It comes from the session, so it must not be loaded into it again.
            self._is_own = False
            return graph
        self._session.load(graph)
        self._show()
        self._update_picture()
        return self._session.graph

    def _receive(self, _: Any, action: dict[str, Any], __: Any) -> None:
        notice = ""
        try:
            if action["do"] == "rest":
                return self._update_picture()
            if action["do"] == "save":  # The page saves the notebook once it has the answer.
                self._update_picture()
            if action["do"] == "export":
                self.send(action, [exported(self._session, action["kind"])])
                notice = _OLDER_FILE if self._session.state.caveats else ""
            self._session.act(action)
        except InputError as error:
            notice = str(error)
        self._answered = self._answered | {action["sender"]: action["number"]}
        return self._publish(notice)

    def _publish(self, notice: str = "") -> None:
        """Pass the session's graph to the observers of ``graph``, and then to the page."""
        try:
            self._is_own = True
            self.graph = self._session.graph
        finally:  # The page gets its answer even if a user's observer fails.
            self._show(notice)

    def _show(self, notice: str = "") -> None:
        """The diagram goes first, since a simulation can take a while."""
        view = view_of(self._session) | {"notice": notice, "still": self._still, "serial": uuid.uuid4().hex}
        view |= {"answered": self._answered, "code": code_of(self._session.state)}
        view |= {"address": self._address, "drawing": drawing_text(self._session.state)}
        self._view = view
        outcome = self._session.preview.outcome(self._session.state, self._session.correlation)
        self._view = view | {"outcome": outcome}

    def _ipython_display_(self) -> None:
        """A second output has the picture, for readers without a kernel. A live widget hides it."""
        data, metadata = super()._repr_mimebundle_() or ({}, {})
        display(data, metadata=metadata, raw=True)
        display(self._picture(), raw=True, display_id=self._still)

    def _update_picture(self) -> None:
        if self._pictured is not None and self._pictured != code_of(self._session.state):
            update_display(self._picture(), raw=True, display_id=self._still)

    def _picture(self) -> dict[str, str]:
        state = self._session.state
        self._pictured = code = code_of(state)
        bundle, content = {"text/plain": code}, ""
        with suppress(InputError):  # A graph that is too large to draw shows as a table.
            picture = self._session.picture(state.valid, is_tried=False)
            bundle["image/png"] = base64.b64encode(picture.file("png", 96)).decode()
            content = f'<img alt="The graph of hypotheses" src="data:image/png;base64,{bundle["image/png"]}">'
        content = content or table_data_of(state.valid.graph).html(None)
        content += "".join(f"<p>{_escape.html(sentence)}</p>" for sentence in state.caveats)
        content += f"<details><summary>Python code</summary><pre>{html.escape(code)}</pre></details>"
        return bundle | {"text/html": f'<div class="{self._still}">{content}</div>'}

    def __repr__(self) -> str:
        return "gmtp editor. It needs a running kernel."
