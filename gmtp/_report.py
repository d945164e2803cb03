"""A design and its result as one HTML file."""

import platform
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import metadata
from typing import cast

import numpy as np

from gmtp.common._errors import InputError, as_warnings, brief
from gmtp.common._frozen import core_of
from gmtp.common._output import write_atomically
from gmtp.common._types import FilePath
from gmtp.common._version import __version__
from gmtp.display import _diagram, _escape
from gmtp.display._drawing import MAX_PANELS
from gmtp.display._format import as_level, share
from gmtp.display._listing import Column, Listing
from gmtp.procedure._base import Procedure, as_procedure
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._description import (
    Description,
    all_levels,
    all_p_values,
    describe_design,
    one_intersection,
)
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._outcome import Account, SingleAccount
from gmtp.procedure._p_values import Origin
from gmtp.procedure._result import Result

_MOST_ROWS = 1023  # of a table of intersections
_MOST_EXPLAINED = 100
_LIBRARIES = ("numpy", "scipy", "networkx", "matplotlib")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; }
h1, p, li, td { overflow-wrap: anywhere; }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.8em; break-after: avoid; }
div { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15em 0.8em; overflow-wrap: break-word; }
th { border-bottom: 1px solid #1a1a1a; }
tbody tr:nth-child(even) { background: #f3f6f9; }
pre { white-space: pre-wrap; background: #f3f6f9; padding: 0.7em; font-size: 13px; break-inside: avoid; }
svg { max-width: 100%; height: auto; }
figure { margin: 1em 0; break-inside: avoid; }
"""


def write_report(
    subject: Result | Procedure[Design], path: FilePath, *, title: str = "Multiple test procedure"
) -> None:
    """Write an HTML report that needs no other file.

    It holds the diagram, the assumptions, the levels, the decisions with their explanations, and the
    versions that computed them. For a procedure from `load` it records the file's SHA-256.

    Parameters
    ----------
    subject : Result, ClosedProcedure or SingleStepDunnett
        A procedure gives a report of the design alone.
    path : str or Path
    title : str, optional

    Examples
    --------
    >>> result = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.04])
    >>> gmtp.write_report(result, "report.html", title="Illustrative trial")
    """
    write_atomically(path, report(subject, title))


def report(subject: Result | Procedure[Design], title: str) -> str:
    if not isinstance(title, str):
        raise InputError(f"The title is {brief(title)}. It must be text.")
    result = core_of(subject) if isinstance(subject, Result) else None
    design = result.design if result else core_of(as_procedure(subject, "The subject of the report"))
    sections = {
        "Decisions": _decisions(result) if result else (),
        "Design": _design(describe_design(design)),
        "Explanations": _explanations(result) if result else (),
        "Levels": _levels(cast(SingleStage, design), result),
        "Provenance": [_list(_provenance(design, result.origin if result else None))],
    }
    texts = {heading: "\n".join(parts) for heading, parts in sections.items()}
    body = "\n".join(f"<h2>{heading}</h2>\n{text}" for heading, text in texts.items() if text)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_escape.xml(title)}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{_escape.xml(title)}</h1>\n{body}\n</body>\n</html>\n"
    )


def _list(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{_escape.xml(item)}</li>" for item in items) + "</ul>"


def _decisions(result: Account) -> Iterator[str]:
    yield f"<p>Rejected: <strong>{_escape.xml(', '.join(result.rejected) or 'none')}</strong></p>"
    yield result.listing().html()
    if describe_design(result.design).network.is_drawable:
        yield f"<figure>{_diagram.svg([result.drawing()])}</figure>"


def _design(description: Description) -> Iterator[str]:
    if description.network.is_drawable:
        yield f"<figure>{_diagram.svg([description.drawing()])}</figure>"
    yield replace(description.listing(), notes=as_warnings(description.cautions)).html()
    yield f"<h3>Assumptions</h3>{_list(description.assumptions)}"
    if findings := description.findings():
        yield f"<h3>Properties</h3>{_list(findings)}"


def _explanations(result: SingleAccount) -> Iterator[str]:
    design = result.design
    if result.steps and design.passes_weight:
        columns = [
            Column("step", str),
            Column("hypothesis"),
            Column("weight", share),
            Column("local level", as_level),
        ]
        rows = [(i, step.hypothesis, step.weight, step.level) for i, step in enumerate(result.steps, start=1)]
        yield Listing("Steps of the shortcut", columns, rows).html()
        graph = design.scheme.network
        if graph and len(rows) < MAX_PANELS and len(graph.names) <= 12 and len(graph.parts) == 1:
            yield f"<figure>{_diagram.svg(result.panels())}</figure>"
    for name in design.names[:_MOST_EXPLAINED]:
        yield "<pre>" + "\n".join(map(_escape.xml, result.explanation(name).split("\n"))) + "</pre>"
    if len(design.names) > _MOST_EXPLAINED:
        yield f"<p>Only the first {_MOST_EXPLAINED} hypotheses are explained here.</p>"


def _levels(design: SingleStage, result: SingleAccount | None) -> Iterator[str]:
    has_levels = design.rule.has_levels
    if isinstance(design, ClosedDesign) and 2 ** len(design.names) - 1 <= _MOST_ROWS:
        if not has_levels:
            yield "<p>This test has no local levels. It works from the local weights.</p>"
        yield (
            all_levels(design) if has_levels else design.scheme.listing("Local weights", share, np.asarray)
        ).html()
        if result:
            yield all_p_values(design, result.decision.p).html()
        return
    if has_levels:
        yield one_intersection(design, np.ones(len(design.names), dtype=bool)).html()
    if isinstance(design, ClosedDesign):
        yield f"<p>The intersections are not listed, since there are more than {_MOST_ROWS:,}.</p>"


def _provenance(design: Design, origin: Origin | None) -> Iterator[str]:
    for what, source in (("Design file", design.file), ("P-value file", origin and origin.file)):
        if source:
            yield f"{what} {source[0]}, SHA-256 {source[1]}"
    yield "Terms and equation numbers: Xi, Glimm, Maurer and Bretz (2017), doi:10.1002/bimj.201600233"
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    yield f"gmtp {__version__}, Python {platform.python_version()}, {libraries}"
