"""The commands that list the levels of a design, review it, and describe it."""

import math
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, cast

from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._second_stage import SecondStage
from gmtp.cli._adapt_command import about_stage
from gmtp.cli._output import Output, about
from gmtp.cli._trial_option import refuse_beside_trial, trial_of
from gmtp.cli._values import departures_of, series, values, values_of
from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.display._table import table_data_of
from gmtp.display._table_data import TableData
from gmtp.files.design._load import load_procedure
from gmtp.files.design._opening import load
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._procedure_tables import one_intersection
from gmtp.procedure._single_step import SingleStepDunnett
from gmtp.report._methods import methods_text
from gmtp.sequential._boundary_tables import intersection_table
from gmtp.sequential._conduct import read_timetable
from gmtp.sequential._departures import Stated
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure

_TRIAL_SETS = ("hazard_ratio", "allocation", "margin")
_OTHER_LEVELS = ("intersection", "weights")
_OF_A_PLAN = (*_TRIAL_SETS, *_OTHER_LEVELS, "trial", "observed", "skipped", "final", "dropped", "overlap")


def run_levels(options: Namespace) -> Output:
    procedure, key = load(options.design), "weights" if options.weights else "levels"
    if isinstance(procedure, SecondStage):
        if given := [flag for flag in _OF_A_PLAN if getattr(options, flag) not in (None, False, [])]:
            raise InputError(
                f"An adapted design has one table of levels. Leave out --{given[0].replace('_', '-')}."
            )
        return Output([table_data_of(procedure.intersections_table())], about_stage(procedure))
    if isinstance(procedure, CombinationProcedure) and not options.weights:
        core_of(procedure).description.boundaries()  # It has none, and says so.
    departures = departures_of(options, procedure.names)
    if options.observed:
        if not all("=" in word for word in options.observed):
            raise InputError("Give --observed as NAME=X,X for each hypothesis that has had a look.")
        departures["information"] = values(options.observed, "--observed", series)
    if departures and (options.weights or not isinstance(procedure, GroupSequentialProcedure)):
        raise InputError(
            "--observed, --dropped, --overlap, --skipped and --final are for the levels of a design with "
            "[looks]."
        )
    if (trial := trial_of(options, procedure)) is not None:
        refuse_beside_trial(
            options, _TRIAL_SETS, "which gives the measure, the allocation and the margin of each hypothesis"
        )
        refuse_beside_trial(options, _OTHER_LEVELS, "which gives the whole table of bounds")
        table = table_data_of(trial.bounds_table(procedure, **departures))
        return Output([table], {"bounds": _records(table), **about(procedure, trial)})
    design, members = core_of(procedure), _checks.members_or_all(options.intersection, procedure.names)
    design.description.check_uses_weights()
    rows: Iterable[dict[str, Any]]
    if isinstance(procedure, GroupSequentialProcedure) and not (options.weights or options.intersection):
        # The option alone means all hypotheses, and with names only those.
        hazard_ratio = False if options.hazard_ratio is None else (options.hazard_ratio or True)
        table = table_data_of(
            procedure.bounds_table(
                hazard_ratio=hazard_ratio, **values_of(options, "allocation", "margin"), **departures
            )
        )
        return Output([table], {"bounds": _records(table), **about(procedure)})
    if options.hazard_ratio is not None or options.allocation or options.margin:
        raise InputError(
            "--hazard-ratio, --allocation and --margin belong to the whole table of a design with [looks]."
        )
    if isinstance(procedure, GroupSequentialProcedure) and not options.weights:
        timetable, notes = read_timetable(core_of(procedure), Stated(**departures))
        table = replace(intersection_table(core_of(procedure), timetable, members), notes=notes)
        rows = [{row[0]: row[2:] for row in table.first()}]
    elif options.intersection or isinstance(procedure, SingleStepDunnett):
        table = one_intersection(design, members, weights_only=options.weights)
        rows = [{row[0]: row[-1] for row in table.first()}]
    else:
        table = table_data_of(
            procedure.scheme if options.weights else cast(ClosedProcedure, procedure).levels_table()
        )
        batches = table.batches()
        rows = (
            {name: x for name, x in zip(design.names, row[1:], strict=True) if x is not None}
            for batch in batches
            for row in batch
        )
    return Output(
        [table], {"intersections": ({"members": list(row), key: row} for row in rows), **about(procedure)}
    )


def _records(table: TableData) -> Iterator[dict[str, Any]]:
    """The rows of a table of bounds for JSON, which has no infinity."""
    keys = [heading.replace(" ", "_") for heading in table.headings]
    for row in table.first():
        yield dict(zip(keys, (None if x == math.inf else x for x in row), strict=True))


def run_check(options: Namespace) -> Output:
    procedure = load(options.design)
    if isinstance(procedure, SecondStage):
        return Output([table_data_of(procedure)], about_stage(procedure))
    design = core_of(procedure)
    data = {
        "hypotheses": list(procedure.names),
        "assumptions": design.description.assumptions,
        **about(procedure),
    }
    findings = design.description.findings()
    if not isinstance(procedure, SingleStepDunnett | CombinationProcedure):
        consonant = (
            procedure.consonance.holds
            if isinstance(procedure, ClosedProcedure)
            else core_of(procedure).has_shortcut
        )
        if design.traits.uses_weights:
            data["exhaustive"] = procedure.scheme.is_exhaustive
        data |= {"consonant": consonant, "findings": findings}
    table = table_data_of(procedure)
    return Output([replace(table, notes=[*table.notes, *findings, f"SHA-256 {data['design_sha256']}"])], data)


def run_methods(options: Namespace) -> Output:
    trial = trial_of(options, procedure := load_procedure(options.design))
    text = methods_text(procedure, trial=trial, adaptive=options.adaptive)
    return Output([text], {"text": text, **about(procedure, trial)})
