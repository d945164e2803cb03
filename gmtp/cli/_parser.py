"""The arguments of the command line."""

import argparse
from typing import Any, NoReturn

from gmtp.common._version import __version__

_EXAMPLES = {
    "example": "gmtp example bauer --files",
    "test": "gmtp test bauer.toml bauer.csv --explain",
    "levels": "gmtp levels bauer.toml --intersection H2 H3 H4",
    "check": "gmtp check bauer.toml",
    "plot": "gmtp plot bauer.toml -o diagram.pdf",
    "power": "gmtp power bauer.toml --marginal-power 0.9 --correlation 0.5 --seed 1",
    "report": "gmtp report bauer.toml bauer.csv -o report.html",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"gmtp: error: {message}. See '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gmtp",
        description="Graphical multiple test procedures. The exit status is 0 on success and 2 on bad input.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()),
    )
    parser.add_argument("--version", action="version", version=f"gmtp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(
            name, help=summary, description=summary, epilog=f"example:\n  {_EXAMPLES[name]}"
        )
        if name != "example":
            own.add_argument("design", metavar="DESIGN", help="a design file in TOML")
        own.add_argument("--json", action="store_true", help="print JSON, with unrounded numbers")
        return own

    test = command("test", "give adjusted p-values and decisions")
    _add_p_values(test, required=True)
    test.add_argument(
        "--method", choices=["auto", "closure", "shortcut"], default="auto", help="default: auto"
    )
    test.add_argument("--explain", action="store_true", help="say why each hypothesis is or is not rejected")

    levels = command("levels", "list the local levels of the intersections")
    levels.add_argument("--intersection", nargs="+", metavar="NAME", help="only the intersection of these")
    levels.add_argument("--weights", action="store_true", help="list the local weights instead")

    command("check", "read a design, and review its assumptions, weights and consonance")

    plot = command("plot", "draw the diagram; with p-values, mark what is rejected")
    _add_p_values(plot, required=False)
    plot.add_argument(
        "-o", "--output", metavar="FILE", help="ends in .png, .svg, .pdf or .tex; default: DESIGN.png"
    )
    plot.add_argument("--levels", action="store_true", help="show levels in place of weights")
    plot.add_argument("--steps", action="store_true", help="draw a panel for each step of the shortcut")

    _add_power(command("power", "simulate power"))

    report = command("report", "write an HTML report of a design and, with p-values, of its result")
    _add_p_values(report, required=False)
    report.add_argument("-o", "--output", metavar="FILE", help="default: DESIGN.html")
    report.add_argument("--title", default="Multiple test procedure", help="the heading of the report")

    example = command("example", "compute an example of the paper and save its diagram")
    example.add_argument("name", choices=["bauer", "buparlisib"])
    example.add_argument(
        "--files", action="store_true", help="also write its design and p-value files, as a start"
    )
    example.add_argument("-o", "--output", metavar="FOLDER", default=".", help="default: the current folder")
    return parser


def _add_p_values(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "p_values", metavar="PVALUES", nargs=None if required else "?", help="a CSV, TSV or xlsx file"
    )
    parser.add_argument("--column", help="the heading of the p-values, where that is not evident")
    parser.add_argument(
        "--convert",
        choices=["greater", "less", "two-sided"],
        help="make p-values one-sided, where greater or less is good; or make them two-sided",
    )
    parser.add_argument("--accept-bounds", action="store_true", help="read a cell such as <0.0001 as 0.0001")
    parser.add_argument("--sheet", help="the sheet of an xlsx file")
    parser.add_argument("--encoding", help="the code page of a text file, such as cp1252")


def _add_power(parser: argparse.ArgumentParser) -> None:
    values = parser.add_argument_group(
        "effects", "Each takes one value for all hypotheses, one for each in order, or NAME=VALUE for each."
    )
    for option, summary in {
        "marginal-power": "the power of each test alone at the full alpha",
        "noncentrality": "the mean of each statistic",
        "effect-size": "the difference in standard deviations; needs --sample-size",
        "sample-size": "the size of each treatment arm",
        "control-size": "the size of the control arm; default: as the treatment arm",
    }.items():
        values.add_argument(f"--{option}", nargs="+", metavar="X", help=summary)
    parser.add_argument(
        "--correlation",
        metavar="X|FILE",
        help="the true one: a number, a matrix file, or 'assumed' for the test's; default: 0",
    )
    for option in ("all", "any"):
        summary = f"also give the chance to reject {option} of these; may be repeated"
        parser.add_argument(
            f"--{option}-of", nargs="+", action="append", default=[], metavar="NAME", help=summary
        )
    parser.add_argument("-n", "--trials", type=int, default=100_000, metavar="N", help="default: 100000")
    parser.add_argument("--seed", type=int, help="default: a new one, which is printed")
