"""The arguments of the command line."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from gmtp.common._version import __version__

_EXAMPLES = {
    "example": "gmtp example bauer --files",
    "form": "gmtp form bauer.toml -o results.xlsx",
    "test": "gmtp test bauer.toml bauer.csv --explain",
    "amend": "gmtp amend second.toml --looks OS=204,262,400 -o amended.toml",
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
        elif name == "amend":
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
    _add_p_values(test)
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
    _add_overlap(amend, "the overlap of a pair that is now planned, by analysis; may be repeated")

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
    _add_departures(levels)
    levels.add_argument("--weights", action="store_true", help="list the local weights instead")

    command("check", "read a design, and review its assumptions, weights and consonance")

    plot = command("plot", "draw the diagram; with p-values, mark what is rejected")
    _add_p_values(plot)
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

    _add_planning(command("power", "simulate power"), _POWER)
    size = command("size", "find the smallest sample size that reaches power targets")
    _add_planning(size, _SIZE)
    size.add_argument("--save-trial", metavar="FILE", help="with --trial: write the resized trial")
    size.add_argument("--save-design", metavar="FILE", help="with --trial: write the design that fits it")
    command("schedule", "list the analyses of a trial, with their months, patients and events")
    bounds = command("bounds", "give simultaneous confidence bounds or, with looks, repeated intervals")
    _add_p_values(bounds)
    _add_confidence(bounds)
    command("methods", "print the methods text for an analysis plan")

    report = command("report", "write a report of a design and, with p-values, of its result")
    _add_p_values(report)
    report.add_argument("-o", "--output", metavar="FILE", help="ends in .html or .docx; default: DESIGN.html")
    report.add_argument("--intersections", action="store_true", help="add an appendix with all intersections")
    _add_word(report)
    _add_planning(report, _POWER | _SIZE)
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
    _add_confidence(report)
    report.add_argument("--title", default="Multiple test procedure", help="the heading of the report")

    example = command("example", "compute an example of the paper and save its diagram")
    example.add_argument("name", choices=["bauer", "buparlisib"])
    example.add_argument(
        "--files", action="store_true", help="also write its design and other input files, as a start"
    )
    example.add_argument("-o", "--output", metavar="FOLDER", default=".", help="default: the current folder")

    validate = command("validate", "check this installation against published values and R packages")
    validate.add_argument("-o", "--output", metavar="FILE", help="also write a report, as .html or .docx")
    _add_word(validate)
    return parser


def _add_word(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=["a4", "letter"], default="a4", help="for Word; default: a4")
    parser.add_argument(
        "--template", metavar="FILE", help="a Word file whose styles, header and footer are used"
    )


def _add_p_values(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "p_values",
        metavar="PVALUES",
        nargs="?",
        help="a filled form, or a file of p-values: CSV, TSV or xlsx",
    )
    parser.add_argument(
        "--column", help="the heading of the p-values or the estimates, where that is not evident"
    )
    sides = parser.add_mutually_exclusive_group()
    sides.add_argument(
        "--benefit",
        nargs="+",
        metavar="SIDE",
        help=(
            "for a two-sided design: whether a greater or a less estimate in the file favours the "
            "treatment; one word for all, or NAME=SIDE for each"
        ),
    )
    sides.add_argument(
        "--convert",
        choices=["greater", "less", "two-sided"],
        help="make p-values one-sided, where greater or less is good (the design then needs half the "
        "two-sided alpha); or make them two-sided",
    )
    parser.add_argument("--accept-bounds", action="store_true", help="read a cell such as <0.0001 as 0.0001")
    parser.add_argument("--sheet", help="the sheet of an xlsx file")
    parser.add_argument("--encoding", help="the code page of a text file, such as cp1252")
    parser.add_argument("--information", metavar="HEADING", help="the column of the observed information")
    parser.add_argument(
        "--earlier", metavar="FILE", help="the result file of the analysis before, whose past must not change"
    )
    _add_departures(parser)


def _add_departures(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--skipped",
        nargs="+",
        action="extend",
        metavar="K",
        help="analyses at which a planned look did not take place: 2 for all hypotheses, or NAME=2,3",
    )
    parser.add_argument(
        "--final",
        nargs="*",
        action="extend",
        metavar="NAME",
        help="the present analysis is the last look of all, or of these; NAME=2 says that analysis 2 was",
    )
    parser.add_argument(
        "--dropped",
        nargs="+",
        action="extend",
        metavar="NAME=K",
        help="the arm of this hypothesis was dropped after analysis K, perhaps on unblinded results",
    )
    _add_overlap(parser, "the observed overlap of a pair by analysis, as in 80,160; may be repeated")


def _add_overlap(parser: argparse.ArgumentParser, summary: str) -> None:
    parser.add_argument(
        "--overlap", nargs=3, action="append", default=[], metavar=("NAME", "NAME", "COUNTS"), help=summary
    )


_EFFECT = {
    "effect-size": "a difference in standard deviations, or 'Means(2, 5)', 'Rates(0.45, 0.3)' or "
    "'HazardRatio(0.7, 0.6, margin=1.1)', with the arguments of gmtp.effects"
}
_POWER = {
    "marginal-power": "the power of each test alone at the full alpha",
    "noncentrality": "the mean of each statistic",
    **_EFFECT,
    "sample-size": "the size of each treatment arm, for --effect-size",
    "control-size": "the size of the control arm; default: as the treatment arm",
}
_SIZE = {
    **_EFFECT,
    "target": "MEASURE=POWER, where a measure is a hypothesis, at_least_one, all, a row of 'gmtp power', "
    "or 'NAME at its initial level'",
    "allocation": "the treatment arm as a multiple of the size; default: 1",
    "control-allocation": "the control arm as a multiple of the size; default: 1",
}
_EACH = "Each takes one value for all hypotheses, one for each in order, or NAME=VALUE for each."


def _add_confidence(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("confidence bounds, if PVALUES has no estimates", _EACH)
    for option, summary in {
        "estimate": "the estimates",
        "standard-error": "their standard errors",
        "df": "degrees of freedom; default: normal, or those of the test",
        "null": "the null values; default: 0",
    }.items():
        group.add_argument(f"--{option}", nargs="+", metavar="X", help=summary)
    sides = group.add_mutually_exclusive_group()
    sides.add_argument("--alternative", nargs="+", metavar="X", help="greater or less; default: greater")
    sides.add_argument("--intervals", action="store_true", help="give two-sided intervals")


def _add_planning(parser: argparse.ArgumentParser, effects: dict[str, str]) -> None:
    group = parser.add_argument_group("planning", _EACH)
    for option, summary in effects.items():
        group.add_argument(f"--{option}", nargs="+", metavar="X", help=summary)
    if "target" in effects:
        group.add_argument(
            "--vary",
            choices=["both", "events", "duration"],
            help="with --trial: the patients and the events, the events alone, or the duration of "
            "enrolment at its rates; default: both",
        )
    group.add_argument(
        "--correlation",
        metavar="X|FILE",
        help="the true one: a number, a matrix file, or 'assumed' for the test's; default: 0",
    )
    for option in ("all", "any"):
        summary = f"also give the chance to reject {option} of these; may be repeated"
        group.add_argument(
            f"--{option}-of", nargs="+", action="append", default=[], metavar="NAME", help=summary
        )
    group.add_argument(
        "--stop-after", nargs="+", metavar="NAME", help="stop at an interim once all of these are rejected"
    )
    group.add_argument(
        "--futility", nargs="+", metavar="NAME=P,P", help="stop at an interim with a p-value above these"
    )
    group.add_argument("-n", "--trials", type=int, default=100_000, metavar="N", help="default: 100000")
    group.add_argument("--seed", type=int, help="default: a new one, which is printed")
