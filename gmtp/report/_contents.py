"""The sections of the two documents: the plan, and the results."""

import platform
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from typing import TypeAlias

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._combination_result import CombinationResult
from gmtp.adaptive._second_stage import file_of_stage
from gmtp.common._errors import as_warnings, warn
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.common._version import __version__
from gmtp.display.diagram import _diagram
from gmtp.planning._power_result import Estimates
from gmtp.procedure import _pictures
from gmtp.procedure._base_result import BaseResult, file_of, origin_of, technical_notes_of
from gmtp.procedure._confidence import Confidence
from gmtp.procedure._design import SingleStage
from gmtp.procedure._result import Result
from gmtp.report import _adaptive_methods, _adaptive_results, _testing
from gmtp.report._analyses_section import analyses
from gmtp.report._appendix import all_intersections, exact_figures
from gmtp.report._assumptions import assumptions
from gmtp.report._blocks import Block, Bullets, Heading, Picture
from gmtp.report._boundaries_section import boundaries
from gmtp.report._confidence_section import confidence
from gmtp.report._hypotheses import hypotheses
from gmtp.report._interim_results import across_analyses
from gmtp.report._power_section import power
from gmtp.report._references import references
from gmtp.report._report_subject import Subject
from gmtp.report._results_section import at_one_analysis
from gmtp.report._weights_section import weights
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._sequential_result import SequentialResult
from gmtp.trial._design_in_trial import not_amended

#: The blocks under each heading.
_Sections: TypeAlias = dict[str, Iterable[Block]]

_LIBRARIES = ("numpy", "scipy", "networkx", "matplotlib")


@dataclass(frozen=True)
class Extras:
    """What a user has asked to add."""

    power: Estimates | None
    size: Estimates | None
    confidence: Confidence | None
    intersections: bool
    #: Whether a group sequential design may be adapted by its conditional error.
    adaptive: bool


def plan(subject: Subject, extras: Extras) -> list[Block]:
    design, levels = subject.design, boundaries(subject)
    sections: _Sections = {
        "Hypotheses": [*as_warnings(design.description.cautions), *hypotheses(subject)],
        "Testing procedure": procedure(subject, _graph(subject, ())),
        "Analyses": analyses(subject),
        "Boundaries": levels.text,
        "Adaptation": _adaptive_methods.conditional_error_method(subject) if extras.adaptive else (),
        "Assumptions": () if subject.trial is None else assumptions(subject, subject.trial),
        **_planning(subject, extras),
        "Confidence bounds": () if extras.confidence is None else confidence(subject, extras.confidence),
    }
    return _document(
        subject, sections, {"Appendix: boundaries at every level": levels.appendix}, None, extras
    )


def outcome(subject: Subject, result: BaseResult, extras: Extras) -> list[Block]:
    has_planning = extras.power is not None or extras.size is not None
    cautions = [] if subject.trial is None else not_amended(core_of(subject.procedure), subject.trial)
    warn(cautions)
    sections: _Sections = {
        "Results": _results(subject, result),
        "Confidence bounds": ()
        if extras.confidence is None
        else confidence(subject, extras.confidence, result),
        "Statistical methods": [
            *hypotheses(subject),
            *procedure(subject, _graph(subject, result.rejected), in_brief=True),
            *map(subject.labelled, as_warnings(cautions)),
            *analyses(subject, in_brief=True),
            *(_adaptive_methods.conditional_error_method(subject) if extras.adaptive else ()),
        ],
        "Assumptions": assumptions(subject, subject.trial)
        if subject.trial is not None and has_planning
        else (),
        **_planning(subject, extras),
    }
    return _document(
        subject,
        sections,
        {"Appendix: conditional errors": _adaptive_results.conditional_errors(subject, result)},
        result,
        extras,
    )


def _results(subject: Subject, result: BaseResult) -> Iterator[Block]:
    if isinstance(result, AdaptiveResult):
        return _adaptive_results.adapted_results(subject, result)
    if isinstance(result, CombinationResult):
        return _adaptive_results.interim_results(subject, result)
    if isinstance(result, SequentialResult):
        return across_analyses(subject, result)
    assert isinstance(result, Result)
    return at_one_analysis(subject, result)


def procedure(subject: Subject, graph: Picture | None, *, in_brief: bool = False) -> Iterator[Block]:
    """How weight passes on, with its picture if there is one, and how the hypotheses are tested."""
    design = subject.design
    if design.traits.uses_weights:
        first, *rest = weights(subject, design.scheme, graph is not None, in_brief)
        yield from [first, *filter(None, [graph]), *rest]
    if isinstance(design, SequentialDesign):
        yield from _testing.across_analyses(design)
    elif isinstance(design, CombinationDesign):
        yield from _adaptive_methods.combination_test(subject, design)
    elif isinstance(design, SingleStage):
        yield from _testing.at_one_analysis(design)


def _graph(subject: Subject, rejected: Names) -> Picture | None:
    graph = subject.design.scheme.graph
    if not subject.is_drawn or graph is None or not graph.edge_count:
        return None
    caption = "Graph of the testing procedure, with the initial weights and the proportions reallocated"
    if rejected:
        caption += ". The rejected hypotheses are marked"
    drawing = _pictures.drawing(subject.procedure, rejected, **subject.look)
    description = (
        f"A diagram of {subject.in_full(subject.names)}, joined by arrows. The next table has its numbers."
    )
    return Picture(caption, _diagram.pages([drawing])[0], "graph", description)


def _planning(subject: Subject, extras: Extras) -> _Sections:
    sections: _Sections = {}
    for key, figures in (("size", extras.size), ("power", extras.power)):
        if figures is not None and (key == "size" or figures is not extras.size):
            heading = "Sample size and power" if figures.reached and not sections else "Power"
            sections[heading] = power(subject, figures, key)
    return sections


def _document(
    subject: Subject, sections: _Sections, appendices: _Sections, result: BaseResult | None, extras: Extras
) -> list[Block]:
    blocks = _headed(sections)
    closing: _Sections = {
        "References": [cited] if (cited := references(subject.design, blocks)).items else [],
        "Software and source files": [Bullets(list(_provenance(subject, result)))],
        **appendices,
        "Appendix: exact figures": exact_figures(subject),
        "Appendix: all intersection hypotheses": all_intersections(subject, result)
        if extras.intersections
        else (),
    }
    return blocks + _headed(closing)


def _headed(sections: _Sections) -> list[Block]:
    """A section without content is left out."""
    blocks: list[Block] = []
    for heading, parts in sections.items():
        if own := list(parts):
            blocks += [Heading(heading), *own]
    return blocks


def _provenance(subject: Subject, result: BaseResult | None) -> Iterator[str]:
    origin = None if result is None else origin_of(result)
    files = {
        "Design file": subject.design.file,
        "Trial file": None if subject.trial is None else subject.trial.file,
        "File of results": None if origin is None else origin.file,
        "Result file": None if result is None else file_of(result),
    }
    if isinstance(result, AdaptiveResult):
        first = origin_of(result.stage.interim)
        files["File of interim results"] = None if first is None else first.file
        files["Adapted design"] = file_of_stage(result.stage)
    for what, file in files.items():
        if file is not None:
            yield f"{what} {file.name}, SHA-256 {file.sha256}"
    yield versions()
    if result is not None:
        yield from map(subject.labelled, technical_notes_of(result))


def versions() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return f"gmtp {__version__}, Python {platform.python_version()}, {libraries}"
