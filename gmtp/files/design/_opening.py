"""Opening a design file or a result file, of any kind."""

from typing import Any

from gmtp.common._progress import progress
from gmtp.common._types import FilePath
from gmtp.files import _text
from gmtp.files.design import _load, _toml
from gmtp.files.design._result_file import Record, record_in
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._result import Result
from gmtp.procedure._single_step import SingleStepDunnett
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult


# In these two, `Any` stands for the classes of `gmtp.adaptive`, so that other users need not rule them out.
@progress("Reading", None)
def load(path: FilePath) -> ClosedProcedure | SingleStepDunnett | GroupSequentialProcedure | Any:
    """Read a procedure from a design file. No code is ever run from it.

    Parameters
    ----------
    path : str or Path
        A TOML file of at most 10 MiB.

    Returns
    -------
    ClosedProcedure, SingleStepDunnett, GroupSequentialProcedure or CombinationProcedure
        Or the `SecondStage` of a design that was adapted.

    Examples
    --------
    >>> gmtp.save(gmtp.ClosedProcedure(gmtp.examples.bauer()), "design.toml")
    >>> gmtp.load("design.toml").graph == gmtp.examples.bauer()
    True
    """
    with _text.reading(path) as data:
        document, mark = _text.interpret(data, _toml.parse), _text.fingerprint(path, data)
        if "adaptation" in document and "result_format" not in document:
            return record_in(document, mark)
        return _load.from_file(_load.build(document), mark)


@progress("Reading", None)
def load_result(path: FilePath) -> Result | SequentialResult | Any:
    """Read a result from a result file, as `save` writes one. No code is ever run from it.

    The data are tested again. If this version of gmtp finds other boundaries or decisions than the file has,
    a `DesignWarning` names them. A file that is damaged or was edited is refused.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    Result, SequentialResult, CombinationResult or AdaptiveResult

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([200, 320]))
    >>> gmtp.save(procedure.test({"OS": [0.2]}, information={"OS": [204]}), "interim.toml")
    >>> interim = gmtp.load_result("interim.toml")
    >>> procedure.test({"OS": [0.2, 0.01]}, information={"OS": [204, 322]}, earlier=interim).rejected
    ('OS',)
    """
    with _text.reading(path) as data:
        return record_in(_text.interpret(data, _toml.parse), _text.fingerprint(path, data), is_result=True)


@progress("Reading", None)
def load_design_or_result(path: FilePath) -> _load.AnyProcedure | Record:
    with _text.reading(path) as data:
        document, mark = _text.interpret(data, _toml.parse), _text.fingerprint(path, data)
        if "result_format" in document or "adaptation" in document:
            return record_in(document, mark)
        return _load.from_file(_load.build(document), mark)
