"""Saving a design, a trial or a result."""

from gmtp.common._atomic_write import write_atomically
from gmtp.common._progress import progress
from gmtp.common._types import FilePath
from gmtp.files.design._design_entries import design_text
from gmtp.files.design._result_file import Record, result_text
from gmtp.files.design._trial_file import trial_text
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design
from gmtp.trial._trial import Trial


@progress("Saving", None)
def save(procedure: Procedure[Design] | Trial | Record, path: FilePath) -> None:
    """Write a procedure to a design file, a trial to a trial file, or a result to a result file.

    `load`, `load_trial` or `load_result` gives it back whole. If anything fails, an existing file stays as it
    was.

    Parameters
    ----------
    procedure : procedure, Trial, result or SecondStage
        A procedure may have built-in tests only, since a file holds no code. A `SecondStage` gives the
        adapted design, for `load`.
    path : str or Path

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(3), gmtp.Simes())
    >>> gmtp.save(procedure, "design.toml")
    >>> gmtp.load("design.toml") == procedure
    True
    """
    if isinstance(procedure, Trial):
        text = trial_text(procedure)
    elif isinstance(procedure, Record):
        text = result_text(procedure)
    else:
        text = design_text(as_procedure(procedure))
    write_atomically(path, text)
