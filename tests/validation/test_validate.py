"""`gmtp validate` passes on this copy, and fails on one with a wrong kernel."""

import csv
import io
import json
import math
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gmtp
from gmtp.adaptive import _combination_design
from gmtp.cli import _validate, main
from gmtp.fast import _all_weights
from gmtp.fast._many_removals import LazyRemoval
from gmtp.method import _algorithm1, _conditional_error
from gmtp.method import _spending_functions as formulas
from gmtp.numerics._crossing import Paths
from gmtp.numerics._infinitesimals import coefficients
from gmtp.numerics._union import Subset
from gmtp.trial._accrual import Accrual
from gmtp.validation._case import Family, Source
from gmtp.validation._replay import FAMILIES, replay

VALUES = sum(len(case.expected) for family in FAMILIES for case in family.cases)
SLIGHTLY_MORE = 1.0001


def validate(capsys, *arguments):
    status = main(["validate", *map(str, arguments)])
    return status, capsys.readouterr().out


@pytest.fixture
def misses(monkeypatch, capsys):
    """Gives the cases with a wrong number, not those that raise an error. It skips the slow simulations."""
    families = [
        replace(family, cases=[case for case in family.cases if not re.search("simulated|size", case.name)])
        for family in FAMILIES
    ]
    monkeypatch.setattr(_validate, "replay", lambda: replay(families))

    def run():
        status, text = validate(capsys, "--json")
        data = json.loads(text)
        assert (status, data["passed"]) == (1, False)
        return {row["case"] for row in data["cases"] if not row["passed"] and row["error"] is None}

    return run


@pytest.fixture
def faulty(monkeypatch):
    """In place of the real cases, one for each way to miss, and then one that passes."""
    family, source = Family("Illustrative", ["The setting."]), Source("A source", "Its details.")
    family.case("raises", source, {"a": 1, "b": 2}, 0.1)(lambda: {"a": 1 / 0})
    family.case("not a number", source, {"a": 1}, 0.1)(lambda: {"a": math.nan})
    family.case("infinite", source, {"a": 1}, 0.1)(lambda: {"a": math.inf})
    family.case("lacks the value", source, {"a": 1}, 0.1)(lambda: {})
    family.case("off", source, {"low": 1, "high": 1}, 0.1)(lambda: {"low": 0.89, "high": 1.11})
    family.case("near", source, {"a": 1}, 0.1)(lambda: {"a": 1.09})
    monkeypatch.setattr(_validate, "replay", lambda: replay([family]))


@pytest.mark.slow
def test_every_value_passes_without_a_warning(capsys):
    status, text = validate(capsys, "--json")
    data = json.loads(text)
    assert [row for row in data["cases"] if not row["passed"]] == []
    assert (status, data["passed"], data["warnings"]) == (0, True, [])
    assert len({row["case"] for row in data["cases"]}) == VALUES >= 100
    assert {row["source"] for row in data["cases"]} == set(data["sources"])


@pytest.mark.slow
def test_it_needs_no_extra_and_no_file_of_the_repository(tmp_path):
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'docx', 'openpyxl', 'dask', 'anywidget']));"
        "from gmtp.cli import main; sys.exit(main(['validate', '-o', 'validation.html']))"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(gmtp.__file__).parent.parent)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert f"all {VALUES} values are within" in done.stdout
    assert f"Python {sys.version.split()[0]}" in done.stdout
    page = (tmp_path / "validation.html").read_text("utf-8")
    assert page.count(">pass</td>") == VALUES
    assert ">1.03306</td>" in page  # The paper's 1.033.


@pytest.mark.slow
def test_a_wrong_algorithm_1_is_noticed(monkeypatch, misses):
    right = _algorithm1.remove

    def remove(state, j):
        right(state, j)
        coefficients(state)[0] /= SLIGHTLY_MORE

    monkeypatch.setattr(_algorithm1, "remove", remove)
    assert {
        "Ring without H2 to H6, weights: H7",
        "Epsilon edges, adjusted p: H4",
        "Bauer graph, adjusted p by the closure: H6",
        "Bauer graph, adjusted p by the shortcut: H6",
    } <= misses()


@pytest.mark.slow
def test_a_wrong_algorithm_1_for_all_intersections_is_noticed(monkeypatch, misses):
    right = _all_weights._divided
    monkeypatch.setattr(_all_weights, "_divided", lambda row, j: right(row, j) / SLIGHTLY_MORE)
    assert "Holm of 8, by the closure: H6" in misses()


@pytest.mark.slow
def test_a_wrong_algorithm_1_in_the_shortcut_is_noticed(monkeypatch, misses):
    right = LazyRemoval.remove

    def remove(removal, j):
        right(removal, j)
        removal.weights /= SLIGHTLY_MORE

    monkeypatch.setattr(LazyRemoval, "remove", remove)
    assert "Holm of 60: H55" in misses()


@pytest.mark.slow
def test_a_wrong_union_probability_is_noticed(monkeypatch, misses):
    right = Subset._integrate

    def integrate(*arguments):
        estimate = right(*arguments)
        return estimate._replace(values=estimate.values * SLIGHTLY_MORE)

    monkeypatch.setattr(Subset, "_integrate", integrate)
    assert {"Union of three: chance", "Step-down Dunnett, t, adjusted p: H1"} <= misses()


@pytest.mark.slow
def test_a_wrong_crossing_recursion_is_noticed(monkeypatch, misses):
    right = Paths.continued

    def continued(*arguments):
        paths = right(*arguments)
        return paths._replace(masses=paths.masses * SLIGHTLY_MORE)

    monkeypatch.setattr(Paths, "continued", continued)
    assert {"O'Brien-Fleming type: look 3", "Exact power: look 3"} <= misses()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "case"),
    [
        (formulas.OBrienFlemingType, "O'Brien-Fleming type"),
        (formulas.PocockType, "Pocock type"),
        (formulas.GammaFamily, "Hwang-Shih-DeCani, gamma = −4"),
        (formulas.PowerFamily, "Kim-DeMets, rho = 3"),
        (formulas.PiecewiseLinear, "Piecewise linear"),
    ],
)
def test_a_wrong_spending_function_is_noticed(monkeypatch, misses, kind, case):
    right = kind.spends
    monkeypatch.setattr(kind, "spends", lambda *arguments: right(*arguments) / SLIGHTLY_MORE)
    assert f"{case}: look 2" in misses()


@pytest.mark.slow
def test_a_wrong_formula_for_events_is_noticed(monkeypatch, misses):
    right = Accrual.events
    monkeypatch.setattr(Accrual, "events", lambda *arguments: right(*arguments) * SLIGHTLY_MORE)
    assert {"Survival trial, events: month 18", "Survival trial, month: look 3"} <= misses()


@pytest.mark.slow
def test_a_wrong_conditional_error_is_noticed(monkeypatch, misses):
    right = _conditional_error.own_levels
    monkeypatch.setattr(_conditional_error, "own_levels", lambda *given: right(*given) / SLIGHTLY_MORE)
    assert {"Conditional error, Bonferroni: H1, H2, H3", "Conditional error, Dunnett: H2, H3"} <= misses()


@pytest.mark.slow
def test_a_wrong_inverse_normal_combination_is_noticed(monkeypatch, misses):
    right = _combination_design.combined_p
    monkeypatch.setattr(_combination_design, "combined_p", lambda *given: right(*given) / SLIGHTLY_MORE)
    assert {"Combination, Simes, adjusted p: H2", "Combination, Dunnett, adjusted p: H3"} <= misses()


def test_an_error_or_nan_is_a_miss_and_later_cases_still_run(faulty, capsys):
    status, text = validate(capsys, "--csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert status == 1
    assert [row["verdict"] for row in rows] == ["MISS"] * 7 + ["pass"]
    assert [row["found"] for row in rows] == [""] * 5 + ["0.89", "1.11", "1.09"]


def test_the_causes_of_misses_are_printed_and_reported(faulty, capsys, tmp_path):
    status, text = validate(capsys, "-o", tmp_path / "validation.html")
    assert status == 1
    for written in (text, (tmp_path / "validation.html").read_text("utf-8")):
        assert "Validation FAILED: 7 of 8 values missed." in written
        assert "raises: a. ZeroDivisionError: division by zero" in written
        assert "not a number: a. The result is nan." in written


def test_the_word_report_takes_a_template_and_lists_the_misses_first(faulty, capsys, tmp_path):
    docx = pytest.importorskip("docx")
    template = docx.Document()
    template.sections[0].header.paragraphs[0].text = "Illustrative company"
    template.save(tmp_path / "template.docx")
    assert validate(capsys, "-o", tmp_path / "out.docx", "--template", tmp_path / "template.docx")[0] == 1
    document = docx.Document(tmp_path / "out.docx")
    assert document.sections[0].header.paragraphs[0].text == "Illustrative company"
    missed, everything = ([[cell.text for cell in row.cells] for row in own.rows] for own in document.tables)
    assert missed == everything[:-1]
    assert everything[-1] == ["near: a", "A source", "1", "1.09", "0.1", "pass"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "out.pdf"], "not written as .pdf"),
        (["--template", "company.docx"], "--template is for a report"),
        (["-o", "out.html", "--template", "company.docx"], "A template is for a Word file"),
    ],
)
def test_a_bad_target_is_refused_with_status_2(capsys, arguments, cause):
    assert main(["validate", *arguments]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert cause in printed.err
