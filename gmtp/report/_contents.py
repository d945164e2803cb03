"""The sections of a report."""

import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import metadata

from gmtp.common._errors import as_warnings, listed
from gmtp.common._version import __version__
from gmtp.display import _diagram
from gmtp.display._drawing import MAX_PANELS, Drawing
from gmtp.display._format import as_level, share
from gmtp.display._listing import Column, Listing
from gmtp.procedure._description import describe_design
from gmtp.procedure._design import Design
from gmtp.procedure._outcome import Account, SingleAccount
from gmtp.procedure._p_values import Origin
from gmtp.report._blocks import Block, Bullets, Heading, Passage, Picture
from gmtp.report._levels import appendix, levels
from gmtp.report._methods import methods, references
from gmtp.sequential._bounds import bounds_figure
from gmtp.sequential._outcome import SequentialAccount

_MOST_EXPLAINED = 100
_MOST_STEP_PAGES = 2
_LIBRARIES = ("numpy", "scipy", "networkx", "matplotlib")


def contents(
    design: Design, result: Account | None, extras: Mapping[str, Listing], intersections: bool
) -> Iterator[Block]:
    description, text = describe_design(design), list(methods(design))
    drawn = design.rule.uses_weights and description.network.is_drawable
    sections: dict[str, Iterable[Block]] = {
        "Decisions": _decisions(result, drawn) if result else (),
        "Methods": [
            *as_warnings([] if result else description.cautions),
            *text,
            *([_diagram_of("The initial graph", [description.drawing()])] if drawn else ()),
        ],
        "Levels": levels(design) if design.rule.uses_weights else (),
        "Review of the design": [Bullets(findings)] if (findings := description.findings()) else (),
        "Explanations": _explanations(result) if result else (),
        **{heading: [listing] for heading, listing in extras.items()},
        "References": [references(text)],
        "Provenance": [Bullets(list(_provenance(design, result.origin if result else None)))],
        "Appendix: all intersections": appendix(design, result) if intersections else (),
    }
    for heading, parts in sections.items():
        if blocks := list(parts):
            yield from [Heading(heading), *blocks]


def _diagram_of(caption: str, drawings: Sequence[Drawing]) -> Picture:
    return Picture(caption, _diagram.pages(drawings)[0])


def _decisions(result: Account, drawn: bool) -> Iterator[Block]:
    yield f"Rejected: {listed(result.rejected, len(result.rejected)) or 'none'}."
    yield result.listing()
    if isinstance(result, SequentialAccount):
        yield result.looks_listing()
        if len(result.design.names) <= 24:
            figure = bounds_figure(
                result.design, result.trial.course, result.boundaries(), result.trial.p, _diagram.blank()
            )
            yield Picture("The observed statistics, on the first bounds and on those that decide", figure)
    if drawn and result.rejected:
        yield _diagram_of("The initial graph, with the rejected hypotheses marked", [result.drawing()])


def _explanations(result: Account) -> Iterator[Block]:
    design = result.design
    has_steps = isinstance(result, SequentialAccount) and bool(result.rejected)
    if isinstance(result, SingleAccount) and result.steps and result.design.passes_weight:
        columns = [
            Column("step", str),
            Column("hypothesis"),
            Column("weight", share),
            Column("local level", as_level),
        ]
        rows = [(i, step.hypothesis, step.weight, step.level) for i, step in enumerate(result.steps, start=1)]
        yield Listing("The rejections in order", columns, rows)
        has_steps = True
    for name in design.names[:_MOST_EXPLAINED]:
        yield Passage(result.explanation(name).split("\n"))
    if len(design.names) > _MOST_EXPLAINED:
        yield f"Only the first {_MOST_EXPLAINED} hypotheses are explained here."
    network = design.scheme.network
    if (
        has_steps
        and network
        and len(network.parts) == 1
        and len(design.names) <= 8
        and len(result.stages()) < MAX_PANELS
    ):
        pages = _diagram.pages(result.panels())
        for number, page in enumerate(pages if len(pages) <= _MOST_STEP_PAGES else ()):
            yield Picture("The graph as the weight passes on" + ", continued" * (number > 0), page)


def _provenance(design: Design, origin: Origin | None) -> Iterator[str]:
    for what, source in (("Design file", design.file), ("P-value file", origin and origin.file)):
        if source:
            yield f"{what} {source[0]}, SHA-256 {source[1]}"
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    yield f"gmtp {__version__}, Python {platform.python_version()}, {libraries}"
