"""A design and its result as one HTML file."""

import platform
from collections.abc import Iterable, Iterator
from importlib import metadata

from gmtp.common._errors import InputError, brief
from gmtp.common._output import write_atomically
from gmtp.common._types import FilePath
from gmtp.common._version import __version__
from gmtp.display import _diagram, _escape
from gmtp.display._drawing import MAX_PANELS
from gmtp.display._format import as_level, share
from gmtp.display._table import Column, Table, Tabular
from gmtp.procedure._base import Procedure, as_procedure
from gmtp.procedure._closed import ClosedProcedure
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
    subject: Result | Procedure, path: FilePath, *, title: str = "Multiple test procedure"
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


def report(subject: Result | Procedure, title: str, p_file: tuple[str, str] | None = None) -> str:
    """``p_file`` is the name and the SHA-256 of the file of p-values."""
    if not isinstance(title, str):
        raise InputError(f"The title is {brief(title)}. It must be text.")
    result = subject if isinstance(subject, Result) else None
    procedure = result.procedure if result else as_procedure(subject, "The subject of the report")
    sections = {
        "Decisions": _decisions(result) if result else (),
        "Design": _design(procedure),
        "Explanations": _explanations(result) if result else (),
        "Levels": _levels(procedure, result),
        "Provenance": [_list(_provenance(procedure, p_file))],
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


def _whole(tabular: Tabular) -> str:
    table = tabular._table()
    return table._html(table._length)


def _decisions(result: Result) -> Iterator[str]:
    yield f"<p>Rejected: <strong>{_escape.xml(', '.join(result.rejected) or 'none')}</strong></p>"
    yield _whole(result)
    if result.procedure._picture()[0]._is_drawable():
        yield f"<figure>{_diagram.svg([result._drawing()])}</figure>"


def _design(procedure: Procedure) -> Iterator[str]:
    if procedure._picture()[0]._is_drawable():
        yield f"<figure>{_diagram.svg([procedure._drawing()])}</figure>"
    table = procedure._table()
    yield _whole(Table(table._title, table._columns, list(table)))
    yield f"<h3>Assumptions</h3>{_list(procedure._assumptions())}"
    if isinstance(procedure, ClosedProcedure):
        yield f"<h3>Properties</h3>{_list(procedure._findings())}"


def _explanations(result: Result) -> Iterator[str]:
    procedure = result.procedure
    if result.steps and procedure._passes_weight:
        columns = [
            Column("step", str),
            Column("hypothesis"),
            Column("weight", share),
            Column("local level", as_level),
        ]
        rows = [(i, step.hypothesis, step.weight, step.level) for i, step in enumerate(result.steps, start=1)]
        yield _whole(Table("Steps of the shortcut", columns, rows))
        graph = procedure._own_graph()
        if graph and len(rows) < MAX_PANELS and len(graph.names) <= 12 and len(graph._parts()) == 1:
            yield f"<figure>{_diagram.svg(result._panels(None, {}))}</figure>"
    for name in procedure.names[:_MOST_EXPLAINED]:
        yield "<pre>" + "\n".join(map(_escape.xml, result.explain(name).split("\n"))) + "</pre>"
    if len(procedure.names) > _MOST_EXPLAINED:
        yield f"<p>Only the first {_MOST_EXPLAINED} hypotheses are explained here.</p>"


def _levels(procedure: Procedure, result: Result | None) -> Iterator[str]:
    has_levels = procedure._rule.has_levels
    if isinstance(procedure, ClosedProcedure) and 2 ** len(procedure.names) - 1 <= _MOST_ROWS:
        if not has_levels:
            yield "<p>This test has no local levels. It works from the local weights.</p>"
        yield _whole(procedure.levels_table() if has_levels else procedure.scheme)
        if result:
            yield _whole(procedure.p_values_table(result.p))
        return
    if has_levels:
        yield _whole(procedure._levels_in(None))
    if isinstance(procedure, ClosedProcedure):
        yield f"<p>The intersections are not listed, since there are more than {_MOST_ROWS:,}.</p>"


def _provenance(procedure: Procedure, p_file: tuple[str, str] | None) -> Iterator[str]:
    for what, source in (("Design file", procedure._file), ("P-value file", p_file)):
        if source:
            yield f"{what} {source[0]}, SHA-256 {source[1]}"
    yield "Terms and equation numbers: Xi, Glimm, Maurer and Bretz (2017), doi:10.1002/bimj.201600233"
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    yield f"gmtp {__version__}, Python {platform.python_version()}, {libraries}"
