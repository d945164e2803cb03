"""A progress bar for work that turns out to be long."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any

_DELAY = 2.0  # seconds
_wanted = os.environ.get("GMTP_PROGRESS") != "0"


def show_progress(show: bool) -> None:
    """Turn progress bars on or off.

    A bar appears after two seconds of work, in a notebook or on a terminal's standard error and nowhere else.
    It goes when the work is done. The environment variable ``GMTP_PROGRESS=0`` also turns bars off.

    Parameters
    ----------
    show : bool

    Examples
    --------
    >>> gmtp.show_progress(False)
    >>> gmtp.show_progress(True)
    """
    global _wanted
    _wanted = bool(show)


def _is_in_kernel() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


def _someone_is_watching() -> bool:
    return _is_in_kernel() or (sys.stderr is not None and sys.stderr.isatty())


class _NotebookLine:
    """A file for the bar that shows its last line. A notebook can take back a display, but not a stream."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import DisplayHandle

        self._handle: Any = DisplayHandle()
        self._is_shown = False

    def write(self, text: str) -> None:
        if line := text.strip():
            show = self._handle.update if self._is_shown else self._handle.display
            self._is_shown = True
            show({"text/plain": line}, raw=True)

    def flush(self) -> None:
        pass

    def erase(self) -> None:
        from IPython.display import publish_display_data

        if self._is_shown:  # The handle itself would not send an empty display.
            publish_display_data({}, transient={"display_id": self._handle.display_id}, update=True)


class _Task:
    """The work done so far. Its bar appears once the work has taken a while, even in the middle of a step."""

    def __init__(self, label: str, total: float | None) -> None:
        self.label, self.total = label, total
        self.done = 0.0
        self.bar: Any = None
        self._line: _NotebookLine | None = None
        self._alarm: threading.Timer | None = None
        if _wanted and _someone_is_watching():
            context = copy_context()  # It tells a kernel which cell the bar belongs to.
            self._alarm = threading.Timer(_DELAY, lambda: context.run(self._show))
            self._alarm.daemon = True
            try:
                self._alarm.start()
            except RuntimeError:  # Python in a browser has no threads, and goes without a bar.
                self._alarm = None

    def _show(self) -> None:
        from tqdm import tqdm

        form = "{l_bar}{bar}| {remaining} left" if self.total else "{desc}: {elapsed}"
        place: dict[str, Any] = {}
        if (
            _is_in_kernel() and "spyder_kernels" not in sys.modules
        ):  # Spyder's console cannot change a display.
            self._line = _NotebookLine()
            place = {"file": self._line, "position": 0}
        self.bar = tqdm(
            desc=self.label,
            total=self.total,
            initial=self.done,
            leave=False,
            miniters=0,
            bar_format=form,
            **place,
        )

    def advance(self, amount: float) -> None:
        self.done += amount
        if self.bar is not None:
            self.bar.update(amount)

    def close(self) -> None:
        if self._alarm is not None:
            self._alarm.cancel()
            self._alarm.join()
        if self.bar is not None:
            self.bar.close()
        if self._line is not None:
            self._line.erase()


_outermost: ContextVar[_Task | None] = ContextVar("progress", default=None)


@contextmanager
def progress(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Yield a function that reports work done. Inside another task, it keeps that task's bar alive.

    As a decorator, it gives a bar to a function that cannot say how far it has come.
    """
    outer = _outermost.get()
    if outer is not None:
        yield lambda _: outer.advance(0)
        return
    task = _Task(label, total)
    token = _outermost.set(task)
    try:
        yield task.advance
    finally:
        _outermost.reset(token)
        task.close()
