"""Draw the pictures of the manual from the samples on its pages: python docs/pictures.py [PAGE ...]

A picture in the folder ``figures`` is what the samples above it have made. That is the PNG file of its name
if they wrote one, or the top of the HTML file of that name, or else the last figure that they drew.
The build of the site and the tests call `draw` too, with a folder of their own.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from gmtp.cli import main

DOCS = Path(__file__).parent.resolve()
_PARTS = re.compile(r"```(pycon|console)\n(.*?)```|\]\(figures/([\w-]+\.png)\)", re.DOTALL)
_DPI = 100
#: The window in which a report is photographed, in pixels.
_WINDOW = "860,1120"


class SampleError(Exception):
    """A sample does not do what its page shows."""


def draw(page: Path, folder: Path) -> list[str]:
    """Run the samples of a page in their order, and put its pictures in the folder. Give their names."""
    text, folder = page.read_text("utf-8"), folder.resolve()
    names: list[str] = []
    variables: dict[str, Any] = {"__name__": "__main__"}
    plt.switch_backend("agg")
    plt.close("all")  # A figure of another page must not stand in for one that this page fails to draw.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for part in _PARTS.finditer(text):
            language, sample, picture = part.groups()
            if picture:
                _save(Path(picture), folder / picture, page)
                names.append(picture)
            elif language == "pycon":
                _run_python(sample, variables, page, line=text.count("\n", 0, part.start(2)))
            else:
                _run_commands(sample, page)
    return names


def _run_python(sample: str, variables: dict[str, Any], page: Path, line: int) -> None:
    test = doctest.DocTestParser().get_doctest(sample, {}, page.name, str(page), line)
    test.globs = variables
    differences = io.StringIO()
    if doctest.DocTestRunner(verbose=False).run(test, out=differences.write, clear_globs=False).failed:
        raise SampleError(
            f"A sample in {page.name} does not print what the page shows.\n{differences.getvalue()}"
        )


def _run_commands(sample: str, page: Path) -> None:
    for line in sample.splitlines():
        with contextlib.redirect_stdout(io.StringIO()):
            if main(shlex.split(line)[2:]):
                raise SampleError(f"A command in {page.name} fails: {line}")


def _save(name: Path, target: Path, page: Path) -> None:
    if name.exists():
        shutil.copy(name, target)
    elif name.with_suffix(".html").exists():
        _photograph(name.with_suffix(".html").resolve(), target)
    elif plt.get_fignums():
        plt.gcf().savefig(target, dpi=_DPI, bbox_inches="tight", metadata={"Software": None})
    else:
        raise SampleError(f"No sample in {page.name} has drawn {name}.")
    plt.close("all")


def _photograph(report: Path, target: Path) -> None:
    """Without Chromium, the picture is the one in the checkout."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        target.write_bytes((DOCS / "figures" / target.name).read_bytes())
        return
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    flags += [f"--user-data-dir={report.parent / 'profile'}", f"--window-size={_WINDOW}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    subprocess.run(
        [program, *flags, f"--screenshot={target}", report.as_uri()], check=True, capture_output=True
    )


def draw_all(pages: list[Path] | None = None) -> None:
    for page in pages or sorted(DOCS.glob("*.md")):
        if "](figures/" in page.read_text("utf-8"):
            draw(page, DOCS / "figures")


if __name__ == "__main__":
    draw_all([Path(name).resolve() for name in sys.argv[1:]])
