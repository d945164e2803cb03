"""Write the gallery and its pictures from the catalog: python docs/generate.py"""

import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import gmtp
from gmtp import catalog
from gmtp.display.diagram import _diagram
from gmtp.weighting._base_graph import diagram_of

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/generate.py from the docstrings. -->"

#: The arguments with which the gallery shows each entry of the catalog.
GALLERY: dict[Callable[..., Any], list[tuple[Any, ...]]] = {
    catalog.bonferroni: [(3,)],
    catalog.holm: [(3,), ([0.5, 0.3, 0.2],)],
    catalog.fixed_sequence: [(3,)],
    catalog.fallback: [([0.5, 0.3, 0.2],)],
    catalog.improved_fallback_1: [([0.5, 0.3, 0.2],)],
    catalog.improved_fallback_2: [([0.5, 0.3, 0.2],)],
    catalog.serial_gatekeeping: [()],
    catalog.parallel_gatekeeping: [()],
    catalog.improved_parallel_gatekeeping: [()],
    catalog.truncated_holm: [(0.5,)],
    catalog.k_out_of_n_gatekeeping: [(2, 3, 2)],
    catalog.mixture_gatekeeping: [([2, 2], "hommel", [0.5])],
    catalog.successive: [(0.5, 0.5)],
    catalog.doses_by_endpoints: [(3, 3)],
    catalog.sidak: [(3,)],
    catalog.hochberg: [(3,)],
    catalog.hommel: [(3,)],
    catalog.step_down_dunnett: [(3,)],
    catalog.parametric_fallback: [([0.5, 0.3, 0.2], 0.5)],
    catalog.bretz_2009: [("14a",), ("14b",), ("15",)],
    catalog.bretz_2011: [()],
    catalog.hommel_2007: [()],
    catalog.huque_2011: [()],
    catalog.random_graph: [(4, 1)],
    gmtp.examples.bauer: [()],
    gmtp.examples.buparlisib: [()],
}


def prose(item: Any) -> str:
    """A docstring up to its first section, on one line."""
    text = re.split(r"\n\n\w+\n-{4,}", inspect.getdoc(item) or "")[0]
    return " ".join(text.replace("``", "`").split())


def entries() -> Iterator[tuple[Callable[..., Any], list[tuple[str, str, Any]]]]:
    """Each function, with the call, the name of the picture and the outcome of each of its examples."""
    for make, calls in GALLERY.items():
        name = f"gmtp.{make.__module__.split('.')[1]}.{make.__name__}"
        files = [f"images/{make.__name__}{f'_{i + 1}' * (len(calls) > 1)}.png" for i in range(len(calls))]
        yield (
            make,
            [
                (f"{name}({', '.join(map(repr, a))})", file, make(*a))
                for a, file in zip(calls, files, strict=True)
            ],
        )


def gallery() -> str:
    parts = [
        f"# Gallery\n\n{NOTICE}",
        "A graph or a scheme goes into `ClosedProcedure` with a test of your choice. A procedure is\n"
        "ready to use. In place of a number of hypotheses, each entry takes their names.",
    ]
    for make, shown in entries():
        parts += [f"## {make.__name__}", prose(make)]
        for text, file, made in shown:
            is_graph = isinstance(made, gmtp.Graph)
            parts.append(
                f"`{text}`\n\n![{make.__name__}]({file})"
                if is_graph
                else f"`{text}` gives a `{type(made).__name__}`."
            )
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (DOCS / "gallery.md").write_text(gallery(), encoding="utf-8")
    for _, file, made in (example for _, shown in entries() for example in shown):
        if isinstance(made, gmtp.Graph):
            (DOCS / file).write_bytes(_diagram.image([diagram_of(made).drawing()], "png", dpi=100))
