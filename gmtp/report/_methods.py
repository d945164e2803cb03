"""The methods section of an analysis plan, as plain text."""

from gmtp.common import _checks
from gmtp.common._errors import as_warnings
from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.display._escape import Prose, plain
from gmtp.display._table_data import Column, TableData
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design
from gmtp.report import _contents
from gmtp.report._adaptive_methods import conditional_error_method, uses_conditional_error
from gmtp.report._analyses_section import analyses
from gmtp.report._appendix import exact_figures
from gmtp.report._assumptions import assumptions
from gmtp.report._blocks import Block, Bullets, Captioned, Table, numbered
from gmtp.report._hypotheses import hypotheses
from gmtp.report._references import references
from gmtp.report._report_subject import Subject
from gmtp.trial._trial import Trial, as_trial


@progress("Writing the methods", None)
def methods_text(procedure: Procedure[Design], *, trial: Trial | None = None, adaptive: bool = False) -> str:
    """The methods section of an analysis plan, as plain text: all that is needed to rebuild the design.

    It gives the hypotheses, their initial levels, how these pass on, the test and its assumptions, the looks
    and their spending, and the references.

    Parameters
    ----------
    procedure : procedure
    trial : Trial, optional
        Adds the null hypotheses with their margins, the timing of the analyses, and the assumptions.
    adaptive : bool, default False
        For a group sequential design with two analyses: state that its interim may adapt the trial, by the
        conditional error method.

    Examples
    --------
    >>> print(gmtp.methods_text(gmtp.ClosedProcedure(gmtp.catalog.holm(2), two_sided=False)))
    The familywise type I error rate is controlled in the strong sense at one-sided α = 0.025, ...
    """
    subject = Subject(as_procedure(procedure), None if trial is None else core_of(as_trial(trial)))
    blocks: list[Block] = [*hypotheses(subject), *_contents.procedure(subject, None), *analyses(subject)]
    if uses_conditional_error(subject.design, _checks.as_flag(adaptive, "adaptive")):
        blocks += conditional_error_method(subject)
    if subject.trial is not None:
        blocks += assumptions(subject, subject.trial)
    blocks += as_warnings(subject.design.description.cautions)
    blocks += ["References:", references(subject.design, blocks)]
    if exact := list(exact_figures(subject)):
        blocks += ["Appendix: exact figures", *exact]
    return Prose("\n\n".join(map(_as_text, numbered(blocks))).replace("\u00a0", " "))


def _as_text(item: Captioned) -> str:
    block = item.block
    if isinstance(block, Table):
        title = f"{item.kind} {item.number}. {block.caption}"
        return TableData(title, list(map(Column, block.headings)), block.rows, notes=block.notes).text()
    if isinstance(block, Bullets):
        return "\n".join(f"- {plain(text)}" for text in block.items)
    return plain(str(block))
