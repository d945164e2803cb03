"""An illustrative true result, in any layout, gets the decision of a z test by hand, or is refused."""

import csv
import json
import math
import random
from dataclasses import dataclass
from functools import cache

import pytest
from scipy.stats import norm

import gmtp
from gmtp.cli import main
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial

CASES = 24
ERRORS = {"survival": 2 / math.sqrt(350), "rates": 0.039, "means": 1.1 * math.sqrt(2 / 300)}
MARGINS = {"survival": 1.3, "rates": 0.1, "means": 0.3}
DESIGNS = {
    "one-sided": lambda graph: gmtp.ClosedProcedure(graph),
    "benefit": lambda graph: gmtp.ClosedProcedure(graph, alpha=0.05, two_sided="benefit"),
    "one look": lambda graph: gmtp.GroupSequentialProcedure(graph, gmtp.Looks([350])),
}


@dataclass(frozen=True)
class Result:
    """Of drug against placebo. For survival, ``linear`` and ``edge`` are logarithms."""

    kind: str
    better: str
    edge: float
    linear: float
    se: float
    #: Those of the p-value in the file, and those that the design expects.
    sides: int
    design_sides: int

    @property
    def is_ratio(self):
        return self.kind == "survival"

    @property
    def z(self):
        return (self.linear - self.edge) / self.se * (1 if self.better == "greater" else -1)

    def natural(self, x):
        return math.exp(x) if self.is_ratio else x

    @property
    def value(self):
        return self.natural(self.linear)

    @property
    def null(self):
        return self.natural(self.edge)

    @property
    def heading(self):
        return "HR" if self.is_ratio else "difference"

    def limits(self, level=0.95):
        return [self.natural(self.linear + x * norm.isf((1 - level) / 2) * self.se) for x in (-1, 1)]

    def p(self, sides=None):
        return norm.sf(self.z) if (sides or self.sides) == 1 else 2 * norm.sf(abs(self.z))

    @property
    def neutral_p(self):
        """What software prints: two-sided, and against no effect."""
        return 2 * norm.sf(abs(self.linear / self.se))


def in_one_cell(x, between, level=0.95):
    return f"{x.value:.4f} ({between.join(f'{limit:.4f}' for limit in x.limits(level))})"


def broom(x, value, limits):
    cells = {"estimate": value, "std.error": x.se, "statistic": x.linear / x.se, "p.value": x.neutral_p}
    return cells | dict(zip(["conf.low", "conf.high"], limits, strict=True))


def limits(x, lower, upper, level=0.95):
    return dict(zip([lower, upper], x.limits(level), strict=True))


def stated(x):
    scale = "ratio" if x.is_ratio else "difference"
    return {"scale": scale, "better": x.better, "null": x.null, "estimate": x.value}


#: The table of estimates. These need no trial.
STATED = {
    "stated, with an error": lambda x: stated(x) | {"se": x.se},
    "stated, with limits": lambda x: stated(x) | limits(x, "lower", "upper", 0.9) | {"confidence": "90%"},
    "stated, with a p-value": lambda x: stated(x) | {"p": x.p(), "sides": x.sides},
    "stated, with everything": lambda x: (
        stated(x) | {"se": x.se} | limits(x, "lower", "upper") | {"p": x.p(), "sides": x.sides}
    ),
}
#: Each gives the cells of a result by heading, after its hypothesis. None of these may be refused.
READ = STATED | {
    "stated by the trial": lambda x: {"scale": "", "estimate": x.value, "se": x.se},
    "estimate and error": lambda x: {x.heading: x.value, "SE": x.se},
    "log and error": lambda x: {"log HR" if x.is_ratio else "Difference vs placebo": x.linear, "ASE": x.se},
    "three columns": lambda x: {x.heading: x.value} | limits(x, "lower", "upper"),
    "90% limits": lambda x: {x.heading: x.value} | limits(x, "Lower 90% CL", "Upper 90% CL", 0.9),
    "one cell": lambda x: {f"{x.heading} (95% CI)": in_one_cell(x, ", ")},
    "one cell, with dashes": lambda x: {f"{x.heading} (95% CI)": in_one_cell(x, "–").replace("-", "−")},
    "one cell, with decimal commas": lambda x: {
        f"{x.heading} (95,8% CI)": in_one_cell(x, " to ", 0.958).replace(".", ",")
    },
    "a registry's columns": lambda x: (
        {
            "param_type": {"survival": "Hazard Ratio (HR)", "rates": "Risk Difference (RD)"}.get(
                x.kind, "Mean Difference"
            ),
            "param_value": x.value,
            "ci_percent": 90,
        }
        | limits(x, "ci_lower_limit", "ci_upper_limit", 0.9)
    ),
    "p with its sides": lambda x: {x.heading: x.value, f"{x.sides}-sided p": x.p()},
    "p at the design's sides": lambda x: {x.heading: x.value, "p": x.p(x.design_sides)},
    "everything": lambda x: (
        {"contrast": "drug - placebo", x.heading: x.value, "SE": x.se}
        | limits(x, "LCL", "UCL")
        | {f"p ({x.sides}-sided)": x.p()}
    ),
}
#: These leave something unsaid, or say it wrongly.
MAY_BE_REFUSED = {
    "p with any sides": lambda x: {x.heading: x.value, "SE": x.se, "p": x.p()},
    "p with any sides, and limits": lambda x: {f"{x.heading} (95% CI)": in_one_cell(x, " to "), "p": x.p()},
    "p against no effect": lambda x: {x.heading: x.value, "SE": x.se, "two-sided p": x.neutral_p},
    "a bare estimate": lambda x: {"estimate": x.linear, "se": x.se},
    "broom": lambda x: broom(x, x.linear, [x.linear - 1.96 * x.se, x.linear + 1.96 * x.se]),
    "broom, exponentiated": lambda x: broom(x, x.value, x.limits()),
    "a log under HR": lambda x: {x.heading: x.linear, "SE": x.se, "two-sided p": x.p(2)},
    "points": lambda x: {
        x.heading: x.value * 100 if x.kind == "rates" else x.value,
        "p": x.p(x.design_sides),
    },
    "reversed": lambda x: {"contrast": "placebo - drug", x.heading: x.natural(-x.linear), "SE": x.se},
    "PROC PHREG": lambda x: (
        {"DF": 1, "Estimate": x.linear, "StdErr": x.se, "ProbChiSq": x.neutral_p}
        | ({"HazardRatio": x.value} | limits(x, "HRLowerCL", "HRUpperCL") if x.is_ratio else {})
    ),
}
LAYOUTS = READ | MAY_BE_REFUSED


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Gives the files of a design and of a trial."""
    folder = tmp_path_factory.mktemp("plans")

    @cache
    def save(design, kind, better, margin):
        is_lower, sign = better == "less", -1 if better == "less" else 1
        endpoint = {
            "survival": Survival(14, 0.7),
            "rates": Binary(0.4, 0.4 + sign * 0.12, lower_is_better=is_lower),
            "means": Continuous(sign * 0.3, 1.1, lower_is_better=is_lower),
        }[kind]
        trial = Trial(
            arms={"placebo": 1, "drug": 1},
            enrolment=Enrolment(600, 24),
            endpoints={"H": endpoint},
            hypotheses={"H": Hypothesis("H", margin=margin)},
            **({"analyses": [Analysis({"H": 350})]} if kind == "survival" else {}),
        )
        paths = [folder / f"{design} {kind} {better} {margin} {what}.toml" for what in ("design", "trial")]
        gmtp.save(DESIGNS[design](gmtp.catalog.holm(["H"])), paths[0])
        gmtp.save(trial, paths[1])
        return list(map(str, paths))

    return save


def drawn(rng):
    """A design, a margin and a result. Most lie near the boundary, or as far on the bad side."""
    design, kind = rng.choice(list(DESIGNS)), rng.choice(list(ERRORS))
    better = "less" if kind == "survival" else rng.choice(["greater", "less"])
    sign, margin = 1 if better == "greater" else -1, rng.choice([None, None, MARGINS[kind]])
    edge = 0 if margin is None else -sign * (math.log(margin) if kind == "survival" else margin)
    z = rng.choice(
        [
            rng.uniform(1.98, 2.3),
            rng.uniform(1.6, 1.94),
            rng.uniform(-4, -2),
            rng.uniform(-1.9, 1.9),
            rng.uniform(2, 5),
        ]
    )
    se = ERRORS[kind] * rng.uniform(1, 1.04)
    design_sides = 2 if design == "benefit" else 1
    return (
        design,
        margin,
        Result(kind, better, edge, edge + sign * z * se, se, rng.choice([1, 2]), design_sides),
    )


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "has_trial"), [(x, True) for x in LAYOUTS] + [(x, False) for x in STATED])
def test_a_true_result_gets_its_decision_or_is_refused(layout, has_trial, saved, tmp_path, capsys):
    rng, path = random.Random(layout), tmp_path / "results.csv"
    for _ in range(CASES):
        design, margin, result = drawn(rng)
        analysis = {"analysis": 1} if design == "one look" and has_trial else {}
        cells = {"hypothesis": "H"} | analysis | LAYOUTS[layout](result)
        with path.open("w", newline="", encoding="utf-8") as stream:
            rows = [cells, [f"{x:.5g}" if isinstance(x, float) else x for x in cells.values()]]
            csv.writer(stream, delimiter=rng.choice(",;\t")).writerows(rows)
        design_file, trial_file = saved(design, result.kind, result.better, margin)
        status = main(
            ["test", design_file, str(path), "--json", *(["--trial", trial_file] if has_trial else [])]
        )
        output, errors = capsys.readouterr()
        context = f"{design}, {result}\n{path.read_text('utf-8')}{errors}"
        if status:
            assert layout in MAY_BE_REFUSED and "gmtp form" in errors, context
            continue
        assert bool(json.loads(output)["rejected"]) == (result.z > norm.isf(0.025)), context
        assert layout in MAY_BE_REFUSED or not errors, context
