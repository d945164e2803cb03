"""The command that computes an example of the paper."""

import os
import shlex
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gmtp import examples
from gmtp.cli._output import Output
from gmtp.common._errors import InputError
from gmtp.common._types import Names
from gmtp.display._table import Table
from gmtp.display._table_data import Column, TableData
from gmtp.display.diagram import _diagram
from gmtp.files.design._design_entries import design_text
from gmtp.files.design._trial_file import trial_text
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._intersection_test import IntersectionTest
from gmtp.intersection._per_subset import SubsetParametric
from gmtp.intersection._xie import XieExhaustive
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._compare_tests import compare_tests
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.weighting._base_graph import diagram_of
from gmtp.weighting._graph import Graph


@dataclass(frozen=True)
class _Example:
    introduction: str
    graph: Callable[[], Graph]
    correlation: Callable[[], Any]
    #: The last is the test of the design file.
    parametric: dict[str, Callable[[Any], IntersectionTest]]
    members: Names
    #: The p-values of the file and of the JSON, and the sentence that is printed before them.
    p: tuple[float, ...]
    about_p: str
    #: More p-values to print, each under its sentence.
    further_p: dict[str, tuple[float, ...]]


_EXAMPLES = {
    "bauer": _Example(
        "The clinical trial example of Xi, Glimm, Maurer and Bretz (2017), section 5.\n"
        "Three doses are tested for efficacy (H1 to H3) and then for safety (H4 to H6).\n"
        "The efficacy statistics have the correlation 0.5; no other correlation is known.\n"
        "Tests B and C use it to raise each local level, weight times alpha, by a constant c.",
        examples.bauer,
        examples.bauer_correlation,
        {"(B) common c": CommonCParametric, "(C) per subset": SubsetParametric},
        ("H2", "H3", "H4"),
        (0.009, 0.011, 0.009, 0.013, 0.016, 0.004),
        "On the paper's p-values, all three tests reject only H1.",
        {
            "On these illustrative p-values, H1 just misses its Bonferroni level of 0.01.\n"
            "Only B and C show efficacy and safety for two doses.": (0.0105, 0.012, 0.04, 0.008, 0.009, 0.2),
        },
    ),
    "buparlisib": _Example(
        "A design like that of the buparlisib trial in Xi, Glimm, Maurer and Bretz (2017).\n"
        "Progression-free survival (PFS) is analysed long before overall survival (OS),\n"
        "so no weight flows back from OS to PFS. The test of Xie (2012) spends that\n"
        "weight all the same. All numbers are illustrative.",
        examples.buparlisib,
        examples.buparlisib_correlation,
        {"Xie": XieExhaustive, "(C) per subset": SubsetParametric},
        ("PFS full",),
        (0.022, 0.004, 0.004, 0.002),
        "With a good OS result, only the Xie test rejects PFS full.",
        {
            "With a poor OS result it does not, so its PFS decision must wait for OS.": (
                0.022,
                0.004,
                0.3,
                0.3,
            )
        },
    ),
}

_INTERIM = """hypothesis,analysis,events,p
PFS full,1,462,0.0031
PFS subgroup,1,178,0.0114
OS full,1,196,0.081
OS subgroup,1,83,0.12
OS full,2,357,0.0049
OS subgroup,2,139,0.031
"""
#: Another course of the trial: the second analysis is dropped, and OS full is rejected at the first.
_DROPPED = """hypothesis,analysis,events,p
PFS full,1,462,0.0031
PFS subgroup,1,178,0.0114
OS full,1,196,0.00004
OS subgroup,1,83,0.012
OS subgroup,3,204,0.0172
"""
_ESTIMATES = """hypothesis,analysis,events,HR,SE of log HR
PFS full,1,452,0.75,0.095
PFS subgroup,1,171,0.66,0.155
OS full,1,206,0.82,0.140
OS subgroup,1,77,0.76,0.230
OS full,2,353,0.74,0.107
OS subgroup,2,134,0.72,0.174
"""
#: The form of the trial, filled in up to its second analysis.
_RESULTS = """hypothesis,analysis,date,events,scale,better,null,estimate,se,lower,upper,confidence,p,sides
PFS full,1,2025-03-14,452,ratio,less,1,0.75,,0.62,0.90,95%,0.0012,1
PFS subgroup,1,2025-03-14,171,ratio,less,1,0.66,,0.49,0.89,95%,0.0037,1
OS full,1,2025-03-14,206,ratio,less,1,0.82,,0.62,1.08,95%,0.078,1
OS subgroup,1,2025-03-14,77,ratio,less,1,0.76,,0.48,1.19,95%,0.116,1
OS full,2,2026-01-30,353,ratio,less,1,0.74,,0.60,0.91,95%,0.0024,1
OS subgroup,2,2026-01-30,134,ratio,less,1,0.72,,0.51,1.01,95%,0.0295,1
OS full,3,,,ratio,less,1,,,,,,,
OS subgroup,3,,,ratio,less,1,,,,,,,
"""
#: The same form after the first analysis, and after the last of a trial that was amended in between.
_FIRST = "".join(_RESULTS.splitlines(keepends=True)[:5])
_FINAL = "".join(_RESULTS.splitlines(keepends=True)[:7]) + (
    "OS subgroup,3,2027-06-11,218,ratio,less,1,0.71,,0.54,0.93,95%,0.0057,1\n"
)


def run_example(options: Namespace) -> Output:
    example = _EXAMPLES[options.name]
    graph, members = example.graph(), example.members
    tests = {"(A) Bonferroni": Bonferroni()} | {
        key: test(example.correlation()) for key, test in example.parametric.items()
    }
    procedures = {key: ClosedProcedure(graph, test) for key, test in tests.items()}
    constants = {key: procedure.constants(members) for key, procedure in procedures.items()}
    columns = [Column("test"), *(Column(name, "{:.3f}".format) for name in members)]
    tables = [
        Table(
            TableData(
                f"Constants c in the intersection of {', '.join(members)}",
                columns,
                [(key, *c.values()) for key, c in constants.items()],
            )
        ),
        compare_tests(graph, tests, members=members),
    ]
    decisions = [
        f"{sentence}\np = {', '.join(map(str, p))}\n{compare_tests(graph, tests, p)!r}"
        for sentence, p in ({example.about_p: example.p} | example.further_p).items()
    ]
    files = {"png": _diagram.image([diagram_of(graph).drawing()], "png")}
    if options.files:
        rows = (f"{name},{p}\n" for name, p in zip(graph.names, example.p, strict=True))
        files["toml"] = f"# An illustrative design.\n{design_text(list(procedures.values())[-1])}".encode()
        files["csv"] = "".join(["hypothesis,p\n", *rows]).encode()
    if options.files and options.name == "buparlisib":
        staged = GroupSequentialProcedure(
            graph, examples.buparlisib_looks(), SubsetParametric(examples.buparlisib_overlap())
        )
        files["interim.toml"] = f"# An illustrative design.\n{design_text(staged)}".encode()
        files["interim.csv"], files["dropped.csv"] = _INTERIM.encode(), _DROPPED.encode()
        trial = examples.buparlisib_trial()
        planned = GroupSequentialProcedure(graph, trial.looks(), SubsetParametric(trial.overlap()))
        files["trial.toml"] = f"# An illustrative trial.\n{trial_text(trial)}".encode()
        files["plan.toml"] = (
            f"# An illustrative design, with the looks of the trial.\n{design_text(planned)}".encode()
        )
        files["estimates.csv"] = _ESTIMATES.encode()
        files["results.csv"] = _RESULTS.encode()
        files["first.csv"], files["final.csv"] = _FIRST.encode(), _FINAL.encode()
    written = {str(Path(options.output, f"{options.name}.{kind}")): data for kind, data in files.items()}
    _make_room(written)
    text = "\n\n".join([example.introduction, *map(repr, tables), *decisions, f"Wrote {', '.join(written)}"])
    if "trial.toml" in files:
        text += f"\n\nTo plan and to test with the trial:\n{_trial_commands(options.output)}"
    data = {
        "intersection": list(members),
        "constants": constants,
        "levels": {key: procedure.local_levels(members) for key, procedure in procedures.items()},
        "adjusted_p": {key: procedure.test(example.p).adjusted_p for key, procedure in procedures.items()},
        "files": list(written),
    }
    return Output([text], data, files=written)


def _trial_commands(folder: str) -> str:
    design, trial, results = (
        _quoted(str(Path(folder, f"buparlisib.{kind}")))
        for kind in ("plan.toml", "trial.toml", "results.csv")
    )
    commands = [
        f"schedule {trial}",
        f"levels {design} --trial {trial}",
        f"power {design} --trial {trial}",
        f'size {design} --trial {trial} --target "OS full=0.8"',
        f"form {design} --trial {trial} -o form.csv",
        f"test {design} {results} --trial {trial}",
    ]
    return "\n".join(f"  gmtp {command}" for command in commands)


def _quoted(path: str) -> str:
    """A path as the shell of this system takes it."""
    return f'"{path}"' if os.name == "nt" else shlex.quote(path)


def _make_room(files: dict[str, bytes]) -> None:
    """Make the folder, and refuse to replace a file that may have been edited."""
    try:
        for name, data in files.items():
            path = Path(name)
            if path.suffix != ".png" and path.is_file() and path.read_bytes() != data:
                raise InputError(
                    f"{path} exists and has other content. Move it, or choose a folder with --output."
                )
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename}: {error.strerror}.") from None
