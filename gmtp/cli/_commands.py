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
from gmtp.common._output import write_atomically
from gmtp.common._types import Names
from gmtp.display import _diagram
from gmtp.display._escape import plain
from gmtp.files._cells import is_number
from gmtp.files._load import load
from gmtp.files._matrices import read_correlation
from gmtp.files._p_values import read_with_fingerprint
from gmtp.planning._measures import OVERALL
from gmtp.planning._power import simulate_power
from gmtp.planning._simulation import SCENARIO
from gmtp.procedure._base import Procedure
from gmtp.procedure._closed import ClosedProcedure

Output: TypeAlias = tuple[str, dict[str, Any]]


def run_test(options: Namespace) -> Output:
    procedure = load(options.design)
    if options.method != "auto" and not isinstance(procedure, ClosedProcedure):
        raise InputError("--method has no meaning for a single-step test.")
    p, _ = _p_values(procedure, options)
    result = (
        procedure.test(p, options.method) if isinstance(procedure, ClosedProcedure) else procedure.test(p)
    )
    data = {
        "adjusted_p": result.adjusted_p,
        "rejected": list(result.rejected),
        "method": result.method,
        "reason": result.reason,
        "p": result.p,
        "numerical_error": result.numerical_error,
        **_about(procedure),
    }
    explanations = {name: result.explain(name) for name in procedure.names} if options.explain else {}
    text = "\n\n".join([result._table()._whole_text(), *explanations.values()])
    return text, data | ({"explanations": explanations} if explanations else {})


def run_levels(options: Namespace) -> Output:
    procedure = load(options.design)
    key = "weights" if options.weights else "levels"
    if options.intersection or not isinstance(procedure, ClosedProcedure):
        table = procedure._levels_in(options.intersection, weights_only=options.weights)
        rows = [{row[0]: row[-1] for row in table}]
    else:
        table = procedure.scheme._table() if options.weights else procedure.levels_table()
        cells = (zip(procedure.names, row[1:], strict=True) for row in (table if options.json else ()))
        rows = [{name: x for name, x in row if x is not None} for row in cells]
    intersections = [{"members": list(row), key: row} for row in rows]
    return "" if options.json else table._whole_text(), {"intersections": intersections, **_about(procedure)}


def run_check(options: Namespace) -> Output:
    procedure = load(options.design)
    data = {"hypotheses": list(procedure.names), "assumptions": procedure._assumptions(), **_about(procedure)}
    lines = [procedure._table()._whole_text()]
    if isinstance(procedure, ClosedProcedure):
        findings = procedure._findings()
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
        result = procedure.test(_p_values(procedure, options)[0])
        drawings = result._panels(alpha, {}) if options.steps else [result._drawing(alpha)]
    elif options.steps:
        raise InputError("--steps needs a file of p-values.")
    else:
        drawings = [procedure._drawing(alpha)]
    write_atomically(target, _diagram.tikz(drawings) if kind == "tex" else _diagram.image(drawings, kind))
    return _wrote(target, procedure)


def run_report(options: Namespace) -> Output:
    procedure, target = load(options.design), _target(options, ".html")
    if options.p_values is None:
        write_atomically(target, report(procedure, options.title))
    else:
        p, source = _p_values(procedure, options)
        write_atomically(target, report(procedure.test(p), options.title, source))
    return _wrote(target, procedure)


def run_power(options: Namespace) -> Output:
    procedure = load(options.design)
    given = {key: getattr(options, key) for key in SCENARIO if getattr(options, key) is not None}
    correlation = given.pop("correlation", "0")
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
        correlation=correlation if is_number(correlation) else read_correlation(correlation, procedure.names),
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
    return power._table()._whole_text(), data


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


def _p_values(procedure: Procedure, options: Namespace) -> tuple[dict[str, float], tuple[str, str]]:
    return read_with_fingerprint(
        options.p_values, procedure.names, options.column, options.sheet, options.encoding
    )


def _target(options: Namespace, suffix: str) -> Path:
    target = Path(options.output or Path(options.design).stem + suffix)
    for source in filter(None, (options.design, options.p_values)):
        if os.path.exists(target) and os.path.exists(source) and target.samefile(source):
            raise InputError(f"The output {target} would overwrite an input. Choose another with --output.")
    return target


def _about(procedure: Procedure) -> dict[str, Any]:
    return {"alpha": procedure.alpha, "design_sha256": procedure._file and procedure._file[1]}


def _wrote(target: Path, procedure: Procedure) -> Output:
    return f"Wrote {target}", {"output": str(target), **_about(procedure)}
