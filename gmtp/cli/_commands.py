"""The commands that work on a design file. Each gives text for people and data for programs."""

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from gmtp._report import report
from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._frozen import core_of
from gmtp.common._output import write_atomically
from gmtp.common._types import Names
from gmtp.display import _diagram
from gmtp.display._escape import plain
from gmtp.display._table import listing_of
from gmtp.files._cells import is_number
from gmtp.files._load import load
from gmtp.files._matrices import read_correlation
from gmtp.files._p_values import read_p_values
from gmtp.planning._measures import OVERALL
from gmtp.planning._power import simulate_power
from gmtp.planning._simulation import SCENARIO
from gmtp.planning._truth import ASSUMED
from gmtp.procedure._base import Procedure
from gmtp.procedure._closed import ClosedProcedure
from gmtp.procedure._description import describe_design, one_intersection
from gmtp.procedure._design import Design
from gmtp.procedure._p_values import FromFile

Output: TypeAlias = tuple[str, dict[str, Any]]


def run_test(options: Namespace) -> Output:
    procedure = load(options.design)
    if options.method != "auto" and not isinstance(procedure, ClosedProcedure):
        raise InputError("--method has no meaning for a single-step test.")
    p = _p_values(procedure, options)
    result = (
        procedure.test(p, options.method) if isinstance(procedure, ClosedProcedure) else procedure.test(p)
    )
    data = {
        "adjusted_p": result.adjusted_p,
        "rejected": list(result.rejected),
        "method": result.method,
        "reason": result.reason,
        "p": result.p,
        "p_values_from": p.origin and p.origin.place,
        "numerical_error": result.numerical_error,
        **_about(procedure),
    }
    explanations = {name: result.explain(name) for name in procedure.names} if options.explain else {}
    text = "\n\n".join([listing_of(result).text(), *explanations.values()])
    return text, data | ({"explanations": explanations} if explanations else {})


def run_levels(options: Namespace) -> Output:
    procedure = load(options.design)
    key = "weights" if options.weights else "levels"
    if options.intersection or not isinstance(procedure, ClosedProcedure):
        table = one_intersection(
            core_of(procedure),
            _checks.members_or_all(options.intersection, procedure.names),
            weights_only=options.weights,
        )
        rows = [{row[0]: row[-1] for row in table.first()}]
    else:
        table = listing_of(procedure.scheme if options.weights else procedure.levels_table())
        cells = (
            zip(procedure.names, row[1:], strict=True) for row in (table.first() if options.json else ())
        )
        rows = [{name: x for name, x in row if x is not None} for row in cells]
    intersections = [{"members": list(row), key: row} for row in rows]
    return "" if options.json else table.text(), {"intersections": intersections, **_about(procedure)}


def run_check(options: Namespace) -> Output:
    procedure = load(options.design)
    description = describe_design(core_of(procedure))
    data = {"hypotheses": list(procedure.names), "assumptions": description.assumptions, **_about(procedure)}
    lines = [description.listing().text()]
    if isinstance(procedure, ClosedProcedure):
        findings = description.findings()
        lines += map(plain, findings)
        data |= {
            "exhaustive": procedure.scheme.is_exhaustive,
            "consonant": procedure.consonance.holds,
            "findings": findings,
        }
    return "\n".join([*lines, f"SHA-256 {data['design_sha256']}"]), data


def run_plot(options: Namespace) -> Output:
    procedure, target = load(options.design), _target(options, ".png")
    kind = target.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf", "tex"):
        raise InputError(f"The output {brief(target.name)} must end in .png, .svg, .pdf or .tex.")
    alpha = procedure.alpha if options.levels else None
    if options.p_values is not None:
        result = core_of(procedure.test(_p_values(procedure, options)))
        drawings = result.panels(alpha) if options.steps else [result.drawing(alpha)]
    elif options.steps:
        raise InputError("--steps needs a file of p-values.")
    else:
        drawings = [describe_design(core_of(procedure)).drawing(alpha)]
    write_atomically(target, _diagram.tikz(drawings) if kind == "tex" else _diagram.image(drawings, kind))
    return _wrote(target, procedure)


def run_report(options: Namespace) -> Output:
    procedure, target = load(options.design), _target(options, ".html")
    subject = procedure if options.p_values is None else procedure.test(_p_values(procedure, options))
    write_atomically(target, report(subject, options.title))
    return _wrote(target, procedure)


def run_power(options: Namespace) -> Output:
    procedure = load(options.design)
    given = {key: getattr(options, key) for key in SCENARIO if getattr(options, key) is not None}
    correlation = given.pop("correlation", None)
    effects = {key: _values(words, f"--{key.replace('_', '-')}") for key, words in given.items()}
    if len(effects.keys() & {"marginal_power", "noncentrality", "effect_size"}) != 1:
        raise InputError("Give exactly one of --marginal-power, --noncentrality and --effect-size.")
    success: dict[str, Callable[[Any], Any]] = {}
    for word, join, groups in (("all", np.all, options.all_of), ("any", np.any, options.any_of)):
        for group in groups:
            _checks.check_known(group, procedure.names, f"--{word}-of")
            success[f"{word} of {listed(group, len(group))}"] = partial(_joined, join, group)
    power = simulate_power(
        procedure,
        correlation=correlation
        if correlation in (None, ASSUMED) or is_number(correlation)
        else read_correlation(correlation, procedure.names),
        success=success,
        n=options.trials,
        rng=options.seed,
        **effects,
    )
    estimates, errors = (
        {key: getattr(figures, key) for key in ("local", *OVERALL, "success")}
        for figures in (power, power.standard_errors)
    )
    data = {**estimates, "standard_errors": errors, "n": power.n, "seed": power.seed, **_about(procedure)}
    return listing_of(power).text(), data


def _joined(join: Any, group: Names, rejected: Any) -> Any:
    return join([rejected[name] for name in group], axis=0)


def _values(words: list[str], option: str) -> Any:
    names, _, texts = zip(*(word.rpartition("=") for word in words), strict=True)
    values = [_checks.as_real(text, f"A value of {option}") for text in texts]
    if not any(names):
        return values if len(values) > 1 else values[0]
    if not all(names):
        raise InputError(f"Give all values of {option} as NAME=VALUE, or none.")
    _checks.check_distinct(names, option)
    return dict(zip(names, values, strict=True))


def _p_values(procedure: Procedure[Design], options: Namespace) -> FromFile:
    keys = ("column", "sheet", "encoding", "convert", "accept_bounds")
    return read_p_values(options.p_values, procedure.names, **{key: getattr(options, key) for key in keys})


def _target(options: Namespace, suffix: str) -> Path:
    target = Path(options.output or Path(options.design).stem + suffix)
    for source in filter(None, (options.design, options.p_values)):
        if os.path.exists(target) and os.path.exists(source) and target.samefile(source):
            raise InputError(f"The output {target} would overwrite an input. Choose another with --output.")
    return target


def _about(procedure: Procedure[Design]) -> dict[str, Any]:
    file = core_of(procedure).file
    return {"alpha": procedure.alpha, "design_sha256": file and file.sha256}


def _wrote(target: Path, procedure: Procedure[Design]) -> Output:
    return f"Wrote {target}", {"output": str(target), **_about(procedure)}
