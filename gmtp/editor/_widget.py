"""The widget, which joins a session to its page."""

import base64
import re
import uuid
from contextlib import suppress
from importlib import resources
from typing import Any

import anywidget
import traitlets
from IPython.display import display, update_display

from gmtp.common._errors import InputError, brief, warn
from gmtp.display._table import table_data_of
from gmtp.editor._edited_design import Editable
from gmtp.editor._export import exported, python_code
from gmtp.editor._session import Session
from gmtp.editor._view import view_of
from gmtp.weighting._graph import Graph

_STATIC = resources.files("gmtp.editor") / "static"


def _joined(*modules: str) -> str:
    """anywidget loads one text, so the modules follow each other and their imports are left out."""
    texts = ((_STATIC / f"{name}.js").read_text("utf-8") for name in modules)
    return re.sub(r"(?m)^import .*;$", "", "\n".join(texts))


class Editor(anywidget.AnyWidget):
    """The widget that `edit` returns.

    Attributes
    ----------
    graph : Graph
        The last valid graph, with its positions. Setting it is a step that can be undone.
    """

    _esm = _joined("dom", "geometry", "kernel", "diagram", "prompt", "canvas", "table", "toolbar", "editor")
    _css = (_STATIC / "editor.css").read_text("utf-8")
    _view: Any = traitlets.Dict().tag(sync=True)
    graph = traitlets.Any()

    def __init__(self, subject: Graph | Editable | None) -> None:
        self._session = Session(subject)
        self._still = f"gmtp-still-{uuid.uuid4().hex}"
        self._pictured: Graph | None = None
        self._is_own = False
        #: For each page, the number of its last action.
        self._answered: dict[str, int] = {}
        super().__init__()
        self.on_msg(self._receive)
        self._publish()

    @property
    def procedure(self) -> Editable:
        """The last valid graph with its test and alpha. It raises `InputError` if the test no longer fits."""
        procedure, cautions = self._session.state.procedure
        warn(cautions)
        if self._session.state.draft.problems:
            warn(["The editor shows a graph that is not valid. This is the last valid one."])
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
            if action["do"] == "export":
                self.send(action, [exported(self._session, action["kind"])])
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
        view |= {"answered": self._answered, "code": python_code(self._session.graph)}
        self._view = view
        outcome = self._session.preview.outcome(self._session.state, self._session.correlation)
        self._view = view | {"outcome": outcome}

    def _ipython_display_(self) -> None:
        """A second output has the picture, for readers without a kernel. A live widget hides it."""
        data, metadata = super()._repr_mimebundle_() or ({}, {})
        display(data, metadata=metadata, raw=True)
        display(self._picture(), raw=True, display_id=self._still)

    def _update_picture(self) -> None:
        if self._pictured is not None and self._pictured is not self._session.graph:
            update_display(self._picture(), raw=True, display_id=self._still)

    def _picture(self) -> dict[str, str]:
        self._pictured = graph = self._session.graph
        bundle, content = {"text/plain": python_code(graph)}, None
        with suppress(InputError):  # A graph that is too large to draw shows as a table.
            picture = self._session.picture(self._session.state.valid, is_tried=False)
            bundle["image/png"] = base64.b64encode(picture.file("png", 96)).decode()
            content = f'<img alt="The graph of hypotheses" src="data:image/png;base64,{bundle["image/png"]}">'
        return bundle | {
            "text/html": f'<div class="{self._still}">{content or table_data_of(graph).html(None)}</div>'
        }

    def __repr__(self) -> str:
        return "gmtp editor. It needs a running kernel."
