"""What a type checker tells a user, and whether users can name what they are given."""

import ast
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import gmtp

ORDINARY_CALLS = """
from fractions import Fraction
from typing import assert_type

import numpy as np

import gmtp


def level_of(procedure: gmtp.Procedure) -> float:
    return procedure.alpha


graph = gmtp.Graph({"A": "1/2", "B": 0.5}, {"A": {"B": 1}, "B": {"A": "1-eps"}})
graph.plot(alpha=0.025, labels={"A": "PFS"})
joint = gmtp.JointDistribution(0.5)
closed = gmtp.ClosedProcedure(graph, gmtp.SubsetParametric({("A", "B"): 0.5}), alpha=0.025)
result = closed.test({"A": 0.01, "B": 0.02}, method="closure")
closed.test(np.array([0.01, 0.02]))
closed.test(gmtp.read_p_values("p.csv"))
closed.test(gmtp.to_one_sided([0.02, 0.04], [1.2, -1], ["greater", "less"], null=0))
closed.confidence_bounds([1, 2], 1, alternative={"A": "less", "B": "greater"})
closed.decide([[0.01, 0.02]])
gmtp.ClosedProcedure(result.procedure.graph)
result.procedure.graph.plot()
assert_type(result.procedure.test([0.01, 0.02]), gmtp.Result)
assert_type(result.adjusted_p["A"], float)
assert_type(result.steps[0], gmtp.Step)
assert_type(closed.consonance, gmtp.Consonance)
assert_type(closed.confidence_bounds([1, 2], 1, df=[10, None], alternative="less"), gmtp.Confidence)
result.plot(labels={"A": "PFS"}, alpha=0.025, size="slide", dpi=100)
result.plot_steps(page=1, size=(6, 4), grid=[["A", None, "B"]])
dunnett = gmtp.SingleStepDunnett([Fraction(1, 2), "1/2"], joint)
gmtp.SingleStepDunnett([0.5, 0.5], [[1, 0.5], [0.5, 1]])
gmtp.compare_tests(gmtp.catalog.holm(2), [gmtp.Bonferroni(), gmtp.Simes()], [0.01, 0.02])

looks = gmtp.Looks([None, 100, 200], gmtp.spending.Shares([0.5, 1]))
timed = gmtp.Looks(np.array([100, 200]), gmtp.spending.Pocock(), spending_time=[0.5, 1])
sequential = gmtp.GroupSequentialProcedure(graph, {"A": looks, "B": timed}, look_back="finished")
interim = sequential.test({"A": [None, 0.01], "B": 0.2}, information=[[None, 98], [104]], final=["A"])
sequential.test(gmtp.read_analyses("p.csv"), skipped={"A": [2], "B": 1}, final={"B": 1})
sequential.bounds_table(hazard_ratio=["A"], allocation=2, skipped=[1])
assert_type(interim, gmtp.SequentialResult)
assert_type(interim.procedure.looks["A"], gmtp.Looks)
gmtp.GroupSequentialProcedure(graph, looks, look_back=sequential.look_back, spending=sequential.spending)

level_of(closed), level_of(dunnett), level_of(sequential), level_of(gmtp.load("design.toml"))
assert_type(gmtp.simulate_power(closed, marginal_power=[0.8, 0.9], correlation=0.5), gmtp.PowerResult)
gmtp.save(closed, "design.toml")
gmtp.write_report(result, "report.html")
gmtp.methods_text(sequential)
gmtp.to_r(graph)
"""
MISTAKES = [
    'closed.test([0.01, 0.02], method="closur")',
    'closed.test({"A": None, "B": 0.02})',
    'closed.confidence_bounds([1, 2], 1, alternative="larger")',
    'result.plot(lables={"A": "PFS"})',
    'result.plot(size="slid")',
    'result.plot_steps(lables={"A": "PFS"})',
    "result.procedure.grph",
    "result.procedure.graph.plt()",
    'result.method == "closur"',
    'gmtp.to_one_sided([0.02], [1], "two-sided")',
    'gmtp.GroupSequentialProcedure(graph, looks, look_back="finshed")',
    'gmtp.GroupSequentialProcedure(graph, looks, spending="share")',
    "gmtp.GroupSequentialProcedure(graph, [100, 200])",
    "gmtp.Looks(100)",
    "gmtp.Looks([100, 200], gmtp.spending.Pocock)",
    'sequential.test([[0.01], [0.02]], method="shortcut")',
    'sequential.test([[0.01], [0.02]], skipped=["A"])',
    'interim.plot(lables={"A": "PFS"})',
    "level_of(graph)",
]
HOMES = (gmtp, gmtp.catalog, gmtp.examples, gmtp.effects, gmtp.estimates, gmtp.spending, gmtp.trial)
# To users, a FromFile is a dict. An Editor cannot be imported without the extra "editor".
NOT_EXPORTED = {"FromFile", "Editor"}
PACKAGE = Path(gmtp.__file__).parent


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """Pairs of a line of the user's program and what mypy says of it."""
    folder = tmp_path_factory.mktemp("user")
    lines = [*ORDINARY_CALLS.splitlines(), *MISTAKES]
    (folder / "program.py").write_text("\n".join(lines), encoding="utf-8")
    # On Python's path, gmtp counts as an installed package, whether it is one or is a checkout.
    run = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--config-file=", "program.py"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(PACKAGE.parent)},
        capture_output=True,
        text=True,
    )
    found = re.findall(r"^program\.py:(\d+): error: (.*)", run.stdout, re.MULTILINE)
    assert run.returncode == 1 and found, run.stdout + run.stderr
    return [(lines[int(number) - 1], message) for number, message in found]


@pytest.mark.slow
def test_ordinary_calls_pass_a_strict_type_check(errors):
    assert [(line, message) for line, message in errors if line not in MISTAKES] == []


@pytest.mark.slow
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_type_checker_finds_the_mistake(errors, mistake):
    assert mistake in dict(errors)


def public_functions():
    """Functions, methods and properties, each with the name by which users reach it."""
    for home in HOMES:
        for name in home.__all__:
            item = getattr(home, name)
            if inspect.isfunction(item):
                yield name, item
            elif inspect.isclass(item):
                for key, member in inspect.getmembers(item):
                    function = getattr(member, "fget", None) or getattr(member, "func", member)
                    if not key.startswith("_") and inspect.isroutine(function):
                        yield f"{name}.{key}", function


@pytest.mark.slow
def test_every_class_that_a_public_call_returns_is_exported():
    own_classes = {
        node.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    }
    hidden = own_classes - NOT_EXPORTED - {name for home in HOMES for name in home.__all__}
    returned = set()
    for name, function in public_functions():
        annotation = str(getattr(function, "__annotations__", {}).get("return"))
        annotation = re.sub(r"Procedure\[.*?\]", "Procedure", annotation)  # Users leave its parameter out.
        returned |= {(name, word) for word in re.findall(r"\w+", annotation)}
    assert ("ClosedProcedure.test", "Result") in returned
    assert sorted((name, word) for name, word in returned if word in hidden) == []


@pytest.mark.parametrize("name", ["Result", "SequentialResult", "PowerResult", "Figures", "Optimum"])
def test_the_class_of_a_result_says_which_call_gives_one(name):
    with pytest.raises(TypeError, match="comes from"):
        getattr(gmtp, name)()
