"""The entries of a design file, and its text."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.common._errors import DesignWarning, InputError
from gmtp.common._frozen import core_of
from gmtp.common._numbers import Number, to_text
from gmtp.common._types import Names
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Overlap
from gmtp.files._text import MAX_BYTES
from gmtp.files.design import _conduct_section, _load, _looks_section, _toml
from gmtp.files.design._toml import Inline, readable
from gmtp.intersection._intersection_test import Definition, definition_of
from gmtp.procedure._base_procedure import Procedure, scheme_of
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._design import Design
from gmtp.procedure._single_step import SingleStepDunnett
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.weighting._base_graph import BaseGraph, diagram_of
from gmtp.weighting._entangled import EntangledGraph
from gmtp.weighting._local_weights import NormalizedWeights, ProportionalWeights
from gmtp.weighting._scheme import graph_behind
from gmtp.weighting._scheme_weights import Weights

_LEAST_ENTRY = len("a = 0, ")  # bytes


def design_text(procedure: Procedure[Design]) -> str:
    """The TOML of a design. It is loaded once, to make sure that it opens again."""
    text = _toml.dump(design_entries(procedure))
    _check_size(len(text.encode()))
    try:
        with warnings.catch_warnings(action="ignore", category=DesignWarning):
            _load.build(_toml.parse(text))
    except InputError as error:
        raise InputError(f"This design is not saved, since it would not open again. {error}") from None
    return text


def design_entries(procedure: Procedure[Design]) -> dict[str, Any]:
    document: dict[str, Any] = {"format": 1, "alpha": procedure.alpha}
    design, graph = core_of(procedure), graph_behind(scheme_of(procedure))
    test = definition_of(design.test)
    if isinstance(design, SequentialDesign):
        document |= {"look_back": design.look_back} | ({"spending": "shared"} if design.shared else {})
        document |= {"two_sided": design.two_sided} if design.two_sided else {}
    elif design.stated_two_sided is not None:
        document["two_sided"] = design.stated_two_sided
    if type(procedure) is SingleStepDunnett:
        document["weights"] = scheme_entries(design.scheme, graph)["weights"]
        document["test"] = {"kind": _load.SINGLE_STEP, **_joint(procedure.joint)}
    elif type(procedure) is ClosedProcedure and test.families:
        document["mixture"] = test.families
    elif type(procedure) is ClosedProcedure:
        document |= {**scheme_entries(design.scheme, graph), "test": entries_of_test(test)}
    elif type(procedure) is GroupSequentialProcedure:
        looks = {
            name: Inline(_looks_section.written(core_of(of_hypothesis)))
            for name, of_hypothesis in procedure.looks.items()
        }
        document |= {**scheme_entries(design.scheme, graph), "looks": looks, "test": entries_of_test(test)}
        document |= _conduct_section.amendments_written(core_of(procedure))
    elif type(procedure) is CombinationProcedure:
        stages = _looks_section.written(core_of(procedure.looks))
        document |= {
            **scheme_entries(design.scheme, graph),
            "combination": stages,
            "test": entries_of_test(test),
        }
    else:
        raise _own_class(type(procedure).__name__)
    document["format"], _ = _load.least_format(document)  # So older versions open what they can.
    return document


def _own_class(name: str) -> InputError:
    return InputError(f"{name} is a class of your own and cannot be saved: a design file holds no code.")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"This design would be larger than the limit of {MAX_BYTES // 2**20} MiB for a file."
        )


def _exact(number: Number) -> float | str:
    """A weight or a transition as the file holds it, with fractions and eps as text."""
    if isinstance(number, float):
        return int(number) if number.is_integer() else number
    return int(number) if isinstance(number, Fraction) and number.denominator == 1 else to_text(number)


def scheme_entries(scheme: Weights, graph: BaseGraph | None) -> dict[str, Any]:
    """The entries of a file for a weighting scheme: its graph if it has one, or else its table."""
    names, local = scheme.names, scheme.local
    if isinstance(local, NormalizedWeights):
        return {"normalized": True, **scheme_entries(replace(scheme, local=local.inner), graph)}
    if isinstance(local, ProportionalWeights):
        return {"proportional": dict(zip(names, map(readable, local.weights.tolist()), strict=True))}
    if isinstance(graph, EntangledGraph):
        with_shares = zip(graph.shares, graph.graphs, strict=True)
        parts = [{"share": readable(size), **graph_entries(part)} for size, part in with_shares]
        layout = _layout(graph)
        return {"graph": parts} | ({} if layout == parts[0].get("layout", {}) else {"layout": layout})
    if graph is not None:
        return graph_entries(graph)
    _check_size(_LEAST_ENTRY * len(names) * 2 ** (len(names) - 1))
    members, weights = scheme.numbered(np.arange(2 ** len(names) - 1))
    table = [
        {"weights": Inline({names[j]: readable(row[j]) for j in np.flatnonzero(flags)})}
        for flags, row in zip(members, weights.tolist(), strict=True)
    ]
    return {"hypotheses": list(names), "intersection": table}


def graph_entries(graph: BaseGraph) -> dict[str, Any]:
    """The entries of a file for one plain graph."""

    def written(row: Mapping[str, Number]) -> dict[str, Any]:
        return {name: _exact(number) for name, number in row.items()}

    _check_size(_LEAST_ENTRY * core_of(graph).edge_count)
    transitions = {
        name: Inline(written(row)) for name, row in core_of(graph).parts[0].transitions.items() if row
    }
    layout = _layout(graph)
    return {"weights": written(core_of(graph).parts[0].weights), "transitions": transitions} | (
        {"layout": layout} if layout else {}
    )


def _layout(graph: BaseGraph) -> dict[str, Any]:
    """The entries of [layout]. Positions that are small whole numbers are written as a grid."""
    layout = diagram_of(graph).layout
    positions = graph.positions if layout.positions or diagram_of(graph).origin else {}
    cells = {(-y, x): name for name, (x, y) in positions.items()}
    entries: dict[str, Any] = {"positions": {name: list(point) for name, point in positions.items()}}
    if cells and all(i in range(20) and j in range(20) for i, j in cells):
        height, width = (int(max(axis)) + 1 for axis in zip(*cells, strict=True))
        entries = {"grid": [[cells.get((i, j), "") for j in range(width)] for i in range(height)]}
    entries |= {
        "rows": list(layout.rows),
        "columns": list(layout.columns),
        "labels": dict(layout.labels),
        "descriptions": dict(layout.descriptions),
        "groups": {caption: list(group) for caption, group in layout.groups},
        "math": layout.math,
    }
    return {key: value for key, value in entries.items() if value}


def entries_of_test(test: Definition) -> dict[str, Any]:
    """The entries of [test]."""
    if test.kind is None or test.families:
        raise _own_class(f"The {test.title}")
    entries: dict[str, Any] = {"kind": test.kind}
    if test.kind == "mixed":
        entries["group"] = [
            {"hypotheses": list(group), **entries_of_test(of_group)}
            for group, of_group in test.groups.items()
        ]
    if test.joint is not None:
        entries |= _joint(test.joint)
    return entries


def _joint(joint: JointDistribution | Overlap) -> dict[str, Any]:
    """The entries of [test] for the distribution or the overlap that it assumes."""
    if isinstance(joint, Overlap):
        return ({"of_contrasts": True} if joint.of_contrasts else {}) | {
            "overlap": [
                {"hypotheses": list(pair), "information": _looks_section.with_nan(x)}
                for pair, x in joint.counts.items()
            ]
        }

    def correlation(value: Any) -> Any:
        return [list(map(readable, row)) for row in value] if isinstance(value, tuple) else readable(value)

    def df(value: float | None) -> float:
        if value is None:
            return math.inf
        return int(value) if value.is_integer() and value < 1e15 else value

    def value_or_groups(given: dict[Names, Any] | Any, written: Any) -> Any:
        if not isinstance(given, dict):
            return written(given)
        return [{"hypotheses": list(group), "value": written(value)} for group, value in given.items()]

    entries = {"correlation": value_or_groups(joint.correlation, correlation)}
    entries |= {} if joint.df is None else {"df": value_or_groups(joint.df, df)}
    return entries | ({"two_sided": True} if joint.two_sided else {})
