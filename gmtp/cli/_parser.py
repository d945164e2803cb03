"""The arguments of the command line."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from gmtp.cli._options import (
    POWER,
    SIZE,
    add_adaptation,
    add_adaptive,
    add_confidence,
    add_departures,
    add_overlap,
    add_p_values,
    add_planning,
    add_word,
)
from gmtp.common._version import __version__

_EXAMPLES = {
    "example": "gmtp example bauer --files",
    "form": "gmtp form bauer.toml -o results.xlsx",
    "test": "gmtp test bauer.toml bauer.csv --explain",
    "amend": "gmtp amend second.toml --looks OS=204,262,400 -o amended.toml",
    "adapt": "gmtp adapt interim.toml --keep H2 H4 --information 175 -o adapted.toml",
    "levels": "gmtp levels bauer.toml --intersection H2 H3 H4",
    "check": "gmtp check bauer.toml",
    "plot": "gmtp plot bauer.toml -o diagram.pdf",
    "power": "gmtp power bauer.toml --marginal-power 0.9 --correlation 0.5 --seed 1",
    "size": "gmtp size bauer.toml --effect-size 'Rates(0.45, 0.3)' --correlation 0.5 --target H1=0.9",
    "schedule": "gmtp schedule buparlisib.trial.toml",
    "bounds": "gmtp bounds design.toml results.xlsx",
    "methods": "gmtp methods bauer.toml",
    "report": "gmtp report bauer.toml bauer.csv -o report.docx",
    "validate": "gmtp validate -o validation.html",
}

_TRIAL_GIVES = {
    "form": "which fills in the scale, the good direction and the null value of each hypothesis",
    "test": "against which the results are checked",
    "plot": "against which the results are checked; without results, it gives --bounds its information",
    "bounds": "against which the results are checked; it also gives --alternative and --null",
    "levels": "for the protocol's table of bounds, with months, effects and power",
    "power": "in place of the effects, the sizes and the correlation",
    "size": "in place of the effects, the allocation and the correlation",
    "methods": "whose assumptions the text then states",
    "report": "for its assumptions, bounds and power, and to check the results against",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"gmtp: error: {message}. See '{self.prog} --help'.\n")


def parsed(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = build_parser()
    # argparse would take a list such as -114,-229 for an option.
    words = [
        f" {x}" if re.fullmatch(r"-[\d.]+,[-\d.,]*", x) else x
        for x in (sys.argv[1:] if arguments is None else arguments)
    ]
    options, others = parser.parse_known_args(words)
    # PVALUES may be left out, so argparse gives it up once an option follows DESIGN.
    if len(others) == 1 and not others[0].startswith("-") and getattr(options, "p_values", "") is None:
        options.p_values = others.pop()
    if others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    return options


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gmtp",
        description="Graphical multiple test procedures.\n"
        "The exit status is 0 on success, 1 if a validation fails, and 2 on bad input.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()),
    )
    parser.add_argument("--version", action="version", version=f"gmtp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(
            name, help=summary, description=summary, epilog=f"example:\n  {_EXAMPLES[name]}"
        )
        if name == "schedule":
            subparser.add_argument("trial", metavar="TRIAL", help="a trial file in TOML")
        elif name in ("amend", "adapt"):
            subparser.add_argument("result", metavar="RESULT", help="the result file of the latest analysis")
        elif name in ("test", "plot", "bounds", "report"):
            subparser.add_argument("design", metavar="DESIGN", help="a design file in TOML, or a result file")
        elif name not in ("example", "validate"):
            subparser.add_argument("design", metavar="DESIGN", help="a design file in TOML")
        if name in _TRIAL_GIVES:
            subparser.add_argument("--trial", metavar="FILE", help=f"a trial file, {_TRIAL_GIVES[name]}")
        subparser.add_argument(
            "--strict", action="store_true", help="refuse, and write nothing, on any warning"
        )
        forms = subparser.add_mutually_exclusive_group()
        forms.add_argument("--json", action="store_true", help="print JSON, with unrounded numbers")
        if name in ("test", "levels", "check", "power", "size", "schedule", "bounds", "validate"):
            forms.add_argument(
                "--csv", action="store_true", help="print the table as CSV, with unrounded numbers"
            )
        return subparser

    form = command("form", "write a table for the results, with a row for each hypothesis and look")
    form.add_argument("-o", "--output", metavar="FILE", required=True, help="ends in .xlsx or .csv")

    test = command("test", "give adjusted p-values and decisions")
    add_p_values(test)
    test.add_argument(
        "--save", metavar="FILE", help="write a result file, for --earlier at the next analysis"
    )
    test.add_argument(
        "--method", choices=["auto", "closure", "shortcut"], default="auto", help="default: auto"
    )
    test.add_argument("--explain", action="store_true", help="say why each hypothesis is or is not rejected")

    test.add_argument(
        "--conditional-power",
        nargs="*",
        metavar="X",
        help="add the chance to cross at a later look: at these noncentralities, of which each may be a list "
        "by look such as OS=1.7,2.6,3.3; or else at the effects of --trial, or else at the observed trend",
    )
    test.add_argument(
        "--table",
        choices=["decisions", "intersections", "looks"],
        default="decisions",
        help="default: decisions",
    )

    amend = command("amend", "write the design with other looks to come, and the past as it was")
    amend.add_argument("-o", "--output", metavar="FILE", required=True, help="the amended design")
    source = amend.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--looks", nargs="+", metavar="NAME=X,X", help="the information by analysis; past ones may be empty"
    )
    source.add_argument("--design", metavar="FILE", help="a copy of the design, with the new looks")
    amend.add_argument(
        "--futility", nargs="+", metavar="NAME=P,P", help="new futility boundaries, by analysis"
    )
    add_overlap(amend, "the overlap of a pair that is now planned, by analysis; may be repeated")

    add_adaptation(command("adapt", "change hypotheses, size, graph or test at an unblinded interim"))

    levels = command("levels", "list the local levels of the intersections, or the bounds at each look")
    levels.add_argument(
        "--hazard-ratio", nargs="*", metavar="NAME", help="add it at each bound, for all or for these"
    )
    levels.add_argument("--allocation", nargs="+", metavar="X", help="treated for each control; default: 1")
    levels.add_argument(
        "--margin", nargs="+", metavar="X", help="the hazard ratio that is allowed; default: 1"
    )
    levels.add_argument("--intersection", nargs="+", metavar="NAME", help="only the intersection of these")
    levels.add_argument(
        "--observed", nargs="+", metavar="NAME=X,X", help="the information so far, as in OS=160,,341"
    )
    add_departures(levels)
    levels.add_argument("--weights", action="store_true", help="list the local weights instead")

    command("check", "read a design, and review its assumptions, weights and consonance")

    plot = command("plot", "draw the diagram; with p-values, mark what is rejected")
    add_p_values(plot)
    plot.add_argument(
        "-o", "--output", metavar="FILE", help="ends in .png, .svg, .pdf or .tex; default: DESIGN.png"
    )
    plot.add_argument("--levels", action="store_true", help="show levels in place of weights")
    plot.add_argument("--steps", action="store_true", help="draw a panel for each step or analysis")
    plot.add_argument("--bounds", action="store_true", help="draw the bounds at each look instead")
    plot.add_argument("--estimates", action="store_true", help="draw a forest plot of the estimates instead")
    plot.add_argument(
        "--size", metavar="SIZE", help="page, landscape, slide, or inches such as 5x4; default: page"
    )
    plot.add_argument("--dpi", type=int, default=144, help="the resolution of a PNG; default: 144")

    add_planning(command("power", "simulate power"), POWER)
    size = command("size", "find the smallest sample size that reaches power targets")
    add_planning(size, SIZE)
    size.add_argument("--save-trial", metavar="FILE", help="with --trial: write the resized trial")
    size.add_argument("--save-design", metavar="FILE", help="with --trial: write the design that fits it")
    command("schedule", "list the analyses of a trial, with their months, patients and events")
    bounds = command("bounds", "give simultaneous confidence bounds or, with looks, repeated intervals")
    add_p_values(bounds)
    add_confidence(bounds)
    add_adaptive(command("methods", "print the methods text for an analysis plan"))

    report = command("report", "write a report of a design and, with p-values, of its result")
    add_p_values(report)
    report.add_argument("-o", "--output", metavar="FILE", help="ends in .html or .docx; default: DESIGN.html")
    report.add_argument("--intersections", action="store_true", help="add an appendix with all intersections")
    add_word(report)
    add_adaptive(report)
    add_planning(report, POWER | SIZE)
    report.add_argument(
        "--power",
        action=argparse.BooleanOptionalAction,
        help="with --trial: simulate its power; default: yes, unless there are results or a --target",
    )
    report.add_argument(
        "--confidence",
        action="store_true",
        help="add confidence bounds or, with looks, repeated intervals, from the estimates in PVALUES",
    )
    add_confidence(report)
    report.add_argument("--title", default="Multiple test procedure", help="the heading of the report")

    example = command("example", "compute an example of the paper and save its diagram")
    example.add_argument("name", choices=["bauer", "buparlisib"])
    example.add_argument(
        "--files", action="store_true", help="also write its design and other input files, as a start"
    )
    example.add_argument("-o", "--output", metavar="FOLDER", default=".", help="default: the current folder")

    validate = command("validate", "check this installation against published values and R packages")
    validate.add_argument("-o", "--output", metavar="FILE", help="also write a report, as .html or .docx")
    add_word(validate)
    return parser
