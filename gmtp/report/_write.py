"""Writing a report."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.common import _checks
from gmtp.common._atomic_write import write_atomically
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.common._types import FilePath
from gmtp.display.diagram._diagram import file_settings
from gmtp.planning._power_result import Estimates, PowerResult
from gmtp.planning._sample_size import SampleSize
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._confidence import Confidence, mark_of
from gmtp.procedure._design import Design
from gmtp.report import _contents
from gmtp.report._adaptive_methods import uses_conditional_error
from gmtp.report._blocks import Block
from gmtp.report._html import html_page
from gmtp.report._report_subject import Subject
from gmtp.report._word import word_file
from gmtp.trial._trial import Trial, as_trial
from gmtp.trial._trial_model import TrialModel

#: Formats that a reader would expect behind these suffixes, and that are not written.
_OTHERS = (
    ".pdf .doc .docm .dotx .odt .rtf .tex .md .rmd .qmd .rst .txt .csv .tsv .xls .xlsx .ppt .pptx "
    ".png .svg .jpg .jpeg .json .xml .toml .epub .pages"
)


@progress("Writing the report", None)
def write_report(
    subject: BaseResult | Procedure[Design],
    path: FilePath,
    *,
    title: str = "Multiple test procedure",
    trial: Trial | None = None,
    power: PowerResult | None = None,
    sample_size: SampleSize | None = None,
    confidence: Confidence | None = None,
    intersections: bool = False,
    adaptive: bool = False,
    paper: Literal["a4", "letter"] = "a4",
    template: FilePath | None = None,
) -> None:
    """Write the analysis plan of a procedure, or the report of a result, as HTML or as a Word file.

    The plan has the hypotheses, the procedure and its diagram, the analyses, the boundaries, and then the
    assumptions, the power and the size. The report of a result says what was shown, when and why, and then
    gives the methods in brief. Both record the versions, and the SHA-256 of the files that were read.

    Parameters
    ----------
    subject : result or procedure
    path : str or Path
        Ends in ``.html`` or ``.docx``. Word needs the extra ``word``.
    title : str, optional
    trial : Trial, optional
        Adds the null hypotheses with their margins, the calendar, the effects at the boundaries and the
        assumptions. By default it is the trial of ``power`` or ``sample_size``, if they have one.
    power, sample_size, confidence : optional
        What `simulate_power`, `sample_size` and ``confidence_bounds`` gave for this procedure.
    intersections : bool, default False
        Add an appendix with all intersections, for up to 12 hypotheses.
    adaptive : bool, default False
        For a group sequential design with two analyses: state that its interim may adapt the trial, by the
        conditional error method. That is said anyway of an adapted result, or of power with ``adapt``.
    paper : {"a4", "letter"}, default "a4"
        For Word, unless a template states its page size. The HTML prints on either.
    template : str or Path, optional
        For Word: a .docx or .dotx whose styles, page, header and footer are used. Its text is left out.

    Examples
    --------
    >>> result = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.01, 0.04])
    >>> gmtp.write_report(result, "report.html", title="Illustrative trial")
    """
    check_target(path, paper, template)
    if not isinstance(title, str):
        raise InputError(f"The title is {brief(title)}. It must be text.")
    _checks.check_storable(title, "The title")
    result = subject if isinstance(subject, BaseResult) else None
    procedure = result.procedure if result else as_procedure(subject, "The subject of the report")
    design = core_of(procedure)
    of_power = _figures(design, power, PowerResult, "Power", "simulate_power")
    of_size = _figures(design, sample_size, SampleSize, "Sample size", "sample_size")
    was_adapted = isinstance(result, AdaptiveResult) or any(x and x.is_adapted for x in (of_power, of_size))
    if isinstance(result, AdaptiveResult) and confidence is not None:
        raise InputError("gmtp has no confidence bounds that allow for an adaptation.")
    extras = _contents.Extras(
        of_power,
        of_size,
        _confidence(design, confidence),
        _checks.as_flag(intersections, "intersections"),
        uses_conditional_error(design, _checks.as_flag(adaptive, "adaptive") or was_adapted),
    )
    about = Subject(procedure, _one_trial(trial, extras))
    with file_settings():
        blocks = _contents.outcome(about, result, extras) if result else _contents.plan(about, extras)
        write_blocks(path, title, blocks, paper, template)


def check_target(path: Any, paper: Any = "a4", template: Any = None) -> None:
    _checks.check_path(path)
    if (suffix := Path(path).suffix.lower()) in _OTHERS.split():
        raise InputError(
            f"A report is not written as {suffix}. End the name in .html or .docx, and convert it from there."
        )
    _checks.check_choice(paper, ("a4", "letter"), "The paper")
    if template is not None:
        _checks.check_path(template)
        if suffix != ".docx":
            raise InputError("A template is for a Word file. End the name of the report in .docx.")
        if os.path.exists(path) and os.path.exists(template) and os.path.samefile(path, template):
            raise InputError(f"The report {path} would overwrite its own template. Give it another name.")


def write_blocks(
    path: FilePath, title: str, blocks: Iterable[Block], paper: str = "a4", template: FilePath | None = None
) -> None:
    is_word = Path(path).suffix.lower() == ".docx"
    write_atomically(path, word_file(title, blocks, paper, template) if is_word else html_page(title, blocks))


def _figures(design: Design, given: Any, kind: type, what: str, source: str) -> Estimates | None:
    if given is None:
        return None
    if not isinstance(given, kind):
        raise InputError(f"{what}: {brief(given)} is not what {source} gives.")
    power: Any = given.power if isinstance(given, SampleSize) else given
    figures: Estimates = core_of(power)
    if figures.mark != design.description.mark:
        hint = " For a size from a trial, report its own procedure, as in found.procedure."
        raise InputError(
            f"{what}: these figures are of another procedure than the report is."
            + (hint if figures.trial and figures.reached else "")
        )
    return figures


def _confidence(design: Design, given: Any) -> Confidence | None:
    if given is not None and not isinstance(given, Confidence):
        raise InputError(f"Confidence bounds: {brief(given)} is not what confidence_bounds gives.")
    if given is not None and mark_of(given) != design.description.mark:
        raise InputError("Confidence bounds: these figures are of another procedure than the report is.")
    return given


def _one_trial(trial: Any, extras: _contents.Extras) -> TrialModel | None:
    """The trial of the report. Its assumptions must be those behind every figure."""
    models = [] if trial is None else [core_of(as_trial(trial))]
    models += [own.trial for own in (extras.power, extras.size) if own is not None and own.trial is not None]
    if any(model.description != models[0].description for model in models):
        raise InputError(
            "The power or the sample size is of another trial than the report is, so the report would state "
            "other assumptions than those behind its figures. For a size, give its own trial, as in "
            "found.trial."
        )
    return models[0] if models else None
