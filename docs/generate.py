"""Write the pages that are made from the code, and their pictures: python docs/generate.py"""

import inspect
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import gmtp
from gmtp import catalog
from gmtp.common._frozen import core_of
from gmtp.display import _diagram
from gmtp.display._table import Tabular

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


def call(name: str, item: Any) -> str:
    if not callable(item) or (inspect.isclass(item) and "Parameters" not in (item.__doc__ or "")):
        return f"`{name}`"
    own = [
        p.replace(annotation=p.empty) for p in inspect.signature(item).parameters.values() if p.name != "self"
    ]
    return f"`{name}{inspect.Signature(own)}`"


def members(cls: type) -> Iterator[str]:
    """What the class does not share with every table or every test."""
    fields = (name for base in cls.__mro__[::-1] for name in inspect.get_annotations(base))
    if attributes := [f"`{name}`" for name in dict.fromkeys(fields) if not name.startswith("_")]:
        yield f"- Attributes: {', '.join(attributes)}"
    shared = {*dir(Tabular), *dir(Exception)} if cls is not Tabular else set()
    shared |= set(dir(gmtp.IntersectionTest)) if cls is not gmtp.IntersectionTest else set()
    for name, item in inspect.getmembers(cls):
        if not name.startswith("_") and name not in shared:
            summary = (inspect.getdoc(item) or "").partition("\n")[0].replace("``", "`")
            yield f"- {call(name, None if isinstance(item, cached_property) else item)}: {summary}"


def api() -> str:
    parts = [
        f"# API reference\n\n{NOTICE}",
        "`help(gmtp.Graph)` and the like give every parameter and an example. The\n"
        "[gallery](gallery.md) covers `gmtp.catalog`. Objects that are only returned, such as a\n"
        "power result, have no public constructor.",
    ]
    public = {name: getattr(gmtp, name) for name in gmtp.__all__ if callable(getattr(gmtp, name))}
    public |= {f"examples.{name}": getattr(gmtp.examples, name) for name in gmtp.examples.__all__}
    for name, item in public.items():
        parts += [f"## {name}", call(f"gmtp.{name}", item), prose(item)]
        parts += ["\n".join(members(item))] if inspect.isclass(item) else []
        returns = re.search(r"Returns\n-+\n\w+\n((?: .*\n)+)", inspect.getdoc(item) or "")
        parts += [f"The result: {' '.join(returns[1].replace('``', '`').split())}"] if returns else []
    parts += [
        "## Every table",
        "Graphs, schemes, procedures and all results also have:",
        "\n".join(members(Tabular)),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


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


PAGES = {"api.md": api, "gallery.md": gallery}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write(), encoding="utf-8")
    for _, file, made in (example for _, shown in entries() for example in shown):
        if isinstance(made, gmtp.Graph):
            (DOCS / file).write_bytes(_diagram.image([core_of(made).drawing()], "png", dpi=100))
