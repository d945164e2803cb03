"""The sections of the two documents: the plan, and the results."""

import platform
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata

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
from gmtp.procedure._base_result import BaseResult, file_of, origin_of
from gmtp.procedure._confidence import Confidence
from gmtp.procedure._design import SingleStage
from gmtp.report import _adaptive_section, _testing
from gmtp.report._analyses_section import analyses
from gmtp.report._appendix import appendix
from gmtp.report._assumptions import assumptions
from gmtp.report._blocks import Block, Bullets, Heading, Picture
from gmtp.report._boundaries_section import boundaries
from gmtp.report._confidence_section import confidence
from gmtp.report._hypotheses import hypotheses
from gmtp.report._power_section import power
from gmtp.report._references import references
from gmtp.report._report_subject import Subject
from gmtp.report._results_section import results
from gmtp.report._weights_section import weights
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.trial._design_in_trial import not_amended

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
    design = subject.design
    findings = design.description.findings() if design.traits.uses_weights else []
    if design.traits.raises_weights:
        findings.insert(
            0, "The test raises the weights to sum to 1. These checks are of the weights before that."
        )
    sections: dict[str, Iterable[Block]] = {
        "Hypotheses": [*as_warnings(design.description.cautions), *hypotheses(subject)],
        "Procedure": procedure(subject, _graph(subject, ())),
        "Analyses": analyses(subject),
        "Boundaries" if design.count > 1 else "Local levels": boundaries(subject)
        if design.traits.uses_weights and not isinstance(design, CombinationDesign)
        else (),
        "Adaptation": _adaptive_section.conditional_error_method(subject) if extras.adaptive else (),
        "Assumptions": () if subject.trial is None else assumptions(subject, subject.trial),
        **_planning(subject, extras),
        "Confidence bounds": () if extras.confidence is None else confidence(subject, extras.confidence),
        "Checks of the design": [Bullets(findings)] if findings else (),
    }
    return _document(subject, sections, None, extras)


def outcome(subject: Subject, result: BaseResult, extras: Extras) -> list[Block]:
    has_planning = extras.power is not None or extras.size is not None
    cautions = [] if subject.trial is None else not_amended(core_of(subject.procedure), subject.trial)
    warn(cautions)
    sections: dict[str, Iterable[Block]] = {
        "Results": _results(subject, result),
        "Confidence bounds": ()
        if extras.confidence is None
        else confidence(subject, extras.confidence, result),
        "The design in brief": [
            *hypotheses(subject),
            *procedure(subject, _graph(subject, result.rejected), in_brief=True),
            *map(subject.labelled, as_warnings(cautions)),
            *analyses(subject, in_brief=True),
            *(_adaptive_section.conditional_error_method(subject) if extras.adaptive else ()),
        ],
        "Assumptions": assumptions(subject, subject.trial)
        if subject.trial is not None and has_planning
        else (),
        **_planning(subject, extras),
    }
    return _document(subject, sections, result, extras)


def _results(subject: Subject, result: BaseResult) -> Iterator[Block]:
    if isinstance(result, AdaptiveResult):
        return _adaptive_section.adapted_results(subject, result)
    if isinstance(result, CombinationResult):
        return _adaptive_section.interim_results(subject, result)
    return results(subject, result)


def procedure(subject: Subject, graph: Picture | None, *, in_brief: bool = False) -> Iterator[Block]:
    """How weight passes on, with its picture if there is one, and how the hypotheses are tested."""
    design = subject.design
    if design.traits.uses_weights:
        first, *rest = weights(subject, design.scheme, graph is not None, in_brief)
        yield from [first, *filter(None, [graph]), *rest]
    if isinstance(design, SequentialDesign):
        yield from _testing.across_analyses(design)
    elif isinstance(design, CombinationDesign):
        yield from _adaptive_section.combination_test(subject, design)
    elif isinstance(design, SingleStage):
        yield from _testing.at_one_analysis(design)


def _graph(subject: Subject, rejected: Names) -> Picture | None:
    graph = subject.design.scheme.graph
    if not subject.is_drawn or graph is None or not graph.edge_count:
        return None
    caption = "The graph, with the initial weight of each hypothesis and the share that each arrow passes on"
    if rejected:
        caption += ". The rejected hypotheses are marked"
    drawing = _pictures.drawing(subject.procedure, rejected, **subject.look)
    return Picture(caption, _diagram.pages([drawing])[0], "graph")


def _planning(subject: Subject, extras: Extras) -> dict[str, Iterable[Block]]:
    sections: dict[str, Iterable[Block]] = {}
    for key, figures in (("size", extras.size), ("power", extras.power)):
        if figures is not None and (key == "size" or figures is not extras.size):
            heading = "Sample size and power" if figures.reached and not sections else "Power"
            sections[heading] = power(subject, figures, key)
    return sections


def _document(
    subject: Subject, sections: dict[str, Iterable[Block]], result: BaseResult | None, extras: Extras
) -> list[Block]:
    blocks: list[Block] = []
    for heading, parts in sections.items():
        if own := list(parts):
            blocks += [Heading(heading), *own]
    if (cited := references(subject.design, blocks)).items:
        blocks += [Heading("References"), cited]
    blocks += [Heading("Provenance"), Bullets(list(_provenance(subject, result)))]
    if extras.intersections:
        blocks += [Heading("Appendix: all intersections"), *appendix(subject, result)]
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


def versions() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return f"gmtp {__version__}, Python {platform.python_version()}, {libraries}"
