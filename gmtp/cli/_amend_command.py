"""The command that amends the design of a result."""

from argparse import Namespace
from typing import Any

from gmtp.cli._output import Output, check_spares_inputs
from gmtp.cli._subject import interim_result
from gmtp.cli._values import overlap_of, series, values
from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, prefixed
from gmtp.common._frozen import core_of
from gmtp.display._table import table_data_of
from gmtp.distribution._overlap import Overlap
from gmtp.files.design._design_entries import design_text
from gmtp.files.design._load import load_procedure
from gmtp.sequential._earlier import differences
from gmtp.sequential._looks import Looks
from gmtp.sequential._sequential_description import amendments
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult


def run_amend(options: Namespace) -> Output:
    result = interim_result(options.result)
    check_spares_inputs(options.output, options, "--output")
    looks, overlap = _from_design(result, options) if options.design else _from_words(result, options)
    amended = result.amend(looks, overlap=overlap)
    table, changes = table_data_of(amended.bounds_table()), amendments(core_of(amended))[:-1]
    data = {"output": options.output, "after": result.analysis, "changes": changes, "alpha": amended.alpha}
    return Output([table, f"Wrote {options.output}"], data, files={options.output: design_text(amended)})


def _from_words(result: SequentialResult, options: Namespace) -> tuple[dict[str, Looks], Overlap | None]:
    """New information. All else of the looks stays, and so does any futility boundary that is not given."""
    old = result.procedure.looks
    information, futility = (
        _by_name(getattr(options, key), f"--{key}", result) for key in ("looks", "futility")
    )
    looks = {}
    for name in [*information, *futility]:
        time = old[name].spending_time
        if isinstance(time, list):  # The past keeps its times, and the later ones lie on the line.
            time = "minimum" if "minimum" in time else None
        planned = old[name].information
        amounts = list(information.get(name, planned))
        for k in range(min(result.analysis, len(amounts), len(planned))):
            amounts[k] = amounts[k] or planned[k]
        with prefixed(f"For {name!r}"):
            looks[name] = Looks(
                amounts,
                old[name].spending,
                spending_time=time,
                nominal=_by_analysis(old[name].nominal),
                futility=_by_analysis(futility.get(name, old[name].futility)),
            )
    return looks, overlap_of(options)


def _by_name(words: list[str] | None, option: str, result: SequentialResult) -> dict[str, Any]:
    if not words:
        return {}
    if not all("=" in word for word in words):
        raise InputError(f"Give {option} as NAME=X,X, with an entry for each analysis from the first.")
    by_name: dict[str, Any] = values(words, option, series)
    _checks.check_known(by_name, result.procedure.names, option)
    return by_name


def _by_analysis(levels: list[float | None] | None) -> list[float | None] | None:
    """A list that `Looks` reads by analysis, and not by look."""
    return [*levels, None] if levels else None


def _from_design(result: SequentialResult, options: Namespace) -> tuple[dict[str, Looks], Overlap | None]:
    """The looks and the overlaps of a copy of the design that was edited."""
    if options.futility or options.overlap:
        raise InputError("--futility and --overlap cannot stand beside --design, which gives those.")
    proposed, used = load_procedure(options.design), core_of(result.procedure)
    if not isinstance(proposed, GroupSequentialProcedure):
        raise InputError(f"{options.design} has no [looks].")
    if different := differences(core_of(proposed), used):
        raise InputError(
            f"{options.design} and the design of {options.result} differ in {listed(different)}. An "
            "amendment changes only the looks to come, and their overlaps."
        )
    links, counts = core_of(proposed).structure.links, {}
    for (i, j), link in links.items():
        if link != used.structure.links.get((i, j)):
            if not isinstance(link, tuple):
                raise InputError(
                    f"{options.design} has another correlation, which an amendment cannot change."
                )
            counts[used.names[i], used.names[j]] = link
    return proposed.looks, Overlap(counts, of_contrasts=True)
