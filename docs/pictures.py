"""Draw the pictures of the manual from the samples on its pages: python docs/pictures.py [PAGE ...]

A picture in the folder ``figures`` is what the samples above it have made. That is the PNG file of its name
if they wrote one, or the top of the HTML file of that name, or else the last figure that they drew.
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


def draw(page: Path, folder: Path) -> list[str]:
    """Run the samples of a page in their order, and put its pictures in the folder. Give their names."""
    names: list[str] = []
    variables: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for language, sample, picture in _PARTS.findall(page.read_text("utf-8")):
            if picture:
                _save(Path(picture), folder / picture)
                names.append(picture)
            elif language == "pycon":
                _run_python(sample, variables, page)
            else:
                _run_commands(sample, page)
    return names


def _run_python(sample: str, variables: dict[str, Any], page: Path) -> None:
    test = doctest.DocTestParser().get_doctest(sample, {}, page.name, str(page), 0)
    test.globs = variables
    if doctest.DocTestRunner(verbose=False).run(test, clear_globs=False).failed:
        raise RuntimeError(f"A sample in {page.name} does not print what the page shows.")


def _run_commands(sample: str, page: Path) -> None:
    for line in sample.splitlines():
        with contextlib.redirect_stdout(io.StringIO()):
            if main(shlex.split(line)[2:]):
                raise RuntimeError(f"A command in {page.name} fails: {line}")


def _save(name: Path, target: Path) -> None:
    if name.exists():
        shutil.copy(name, target)
    elif name.with_suffix(".html").exists():
        _photograph(name.with_suffix(".html").resolve(), target)
    elif plt.get_fignums():
        plt.gcf().savefig(target, dpi=_DPI, bbox_inches="tight", metadata={"Software": None})
    else:
        raise RuntimeError(f"No sample has drawn {name}.")
    plt.close("all")


def _photograph(report: Path, target: Path) -> None:
    """Without Chromium, the picture stays as it is."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        return
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    flags += [f"--user-data-dir={report.parent / 'profile'}", f"--window-size={_WINDOW}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    subprocess.run(
        [program, *flags, f"--screenshot={target}", report.as_uri()], check=True, capture_output=True
    )


def draw_all(pages: list[Path] | None = None) -> None:
    plt.switch_backend("agg")
    for page in pages or sorted(DOCS.glob("*.md")):
        if "](figures/" in page.read_text("utf-8"):
            draw(page, DOCS / "figures")


if __name__ == "__main__":
    draw_all([Path(name).resolve() for name in sys.argv[1:]])
