"""Groups of options, most of which several commands share."""

import argparse


def add_word(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=["a4", "letter"], default="a4", help="for Word; default: a4")
    parser.add_argument(
        "--template", metavar="FILE", help="a Word file whose styles, header and footer are used"
    )


def add_p_values(parser: argparse.ArgumentParser) -> None:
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
    parser.add_argument(
        "--new-patients-only",
        action="store_true",
        help="for an adapted design: confirm that PVALUES is from the second stage alone, and not cumulative",
    )
    add_departures(parser)


def add_adaptive(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--adaptive",
        action="store_true",
        help="state that the interim may adapt, by the conditional error method",
    )


def add_adaptation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write the adapted design")
    parser.add_argument("--keep", nargs="+", metavar="NAME", help="the hypotheses that go on; default: all")
    parser.add_argument(
        "--information", nargs="+", metavar="X", help="the new total of both stages: one for all, or NAME=X"
    )
    parser.add_argument("--graph", metavar="FILE", help="a design file, whose graph the second stage takes")
    parser.add_argument("--test", metavar="FILE", help="a design file, whose test the second stage takes")
    parser.add_argument("--explain", action="store_true", help="say what each hypothesis needs, and why")
    parser.add_argument("--conditional-power", action="store_true", help="add it, for those that go on")
    parser.add_argument(
        "--noncentrality",
        nargs="+",
        metavar="X",
        help="for that, at the planned final information; default: the trend",
    )
    parser.add_argument("--target", type=float, metavar="X", help="add the size with this conditional power")
    parser.add_argument("--plot", metavar="FILE", help="draw the conditional power against the size")


def add_departures(parser: argparse.ArgumentParser) -> None:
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
    add_overlap(parser, "the observed overlap of a pair by analysis, as in 80,160; may be repeated")


def add_overlap(parser: argparse.ArgumentParser, summary: str) -> None:
    parser.add_argument(
        "--overlap", nargs=3, action="append", default=[], metavar=("NAME", "NAME", "COUNTS"), help=summary
    )


_EFFECT = {
    "effect-size": "a difference in standard deviations, or 'Means(2, 5)', 'Rates(0.45, 0.3)' or "
    "'HazardRatio(0.7, 0.6, margin=1.1)', with the arguments of gmtp.effects"
}
POWER = {
    "marginal-power": "the power of each test alone at the full alpha",
    "noncentrality": "the mean of each statistic",
    **_EFFECT,
    "sample-size": "the size of each treatment arm, for --effect-size",
    "control-size": "the size of the control arm; default: as the treatment arm",
}
SIZE = {
    **_EFFECT,
    "target": "MEASURE=POWER, where a measure is a hypothesis, at_least_one, all, a row of 'gmtp power', "
    "or 'NAME at its initial level'",
    "allocation": "the treatment arm as a multiple of the size; default: 1",
    "control-allocation": "the control arm as a multiple of the size; default: 1",
}
_EACH = "Each takes one value for all hypotheses, one for each in order, or NAME=VALUE for each."


def add_confidence(parser: argparse.ArgumentParser) -> None:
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


def add_planning(parser: argparse.ArgumentParser, effects: dict[str, str]) -> None:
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
    group.add_argument(
        "--select",
        nargs="+",
        action="append",
        metavar="NAME",
        help="adapt at the interim: the hypotheses of one arm, ranked by the first; may be repeated",
    )
    group.add_argument("--best", type=int, metavar="N", help="with --select: so many arms go on")
    group.add_argument(
        "--below", type=float, metavar="P", help="with --select: only those below this p-value"
    )
    group.add_argument("--growth", type=float, metavar="X", help="with --select: the second stage grows so")
    group.add_argument("-n", "--trials", type=int, default=100_000, metavar="N", help="default: 100000")
    group.add_argument("--seed", type=int, help="default: a new one, which is printed")
