"""A cell of a workbook reads as people see it. The expected values are the numbers that were stored."""

import json

import pytest

import gmtp
from gmtp.cli import main
from gmtp.trial import Binary, Enrolment, Hypothesis, Trial

openpyxl = pytest.importorskip("openpyxl")


def workbook(path, rows, number_format):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for row in book.active.rows:
        for cell in row:
            cell.number_format = number_format
    book.save(path)
    return path


@pytest.mark.parametrize("heading", ["p", "p (%)"])
@pytest.mark.parametrize(
    ("number_format", "stored"),
    [
        ("0.0%", [0.312, 0.004]),
        ("0%;[Red]-0%", [0.312, 0.004]),
        ('[<0.001]"<0.1%";0.0%', [0.312, 0.004]),
        ('0.0"%"', [31.2, 0.4]),
        ('0.0" %"', [31.2, 0.4]),
        ("0.0\\%", [31.2, 0.4]),
    ],
)
def test_a_percentage_is_divided_once(heading, number_format, stored, tmp_path):
    rows = [["hypothesis", heading], ["OS", stored[0]], ["PFS", stored[1]]]
    p = gmtp.read_p_values(workbook(tmp_path / "p.xlsx", rows, number_format))
    assert p == {"OS": 0.312, "PFS": 0.004}
    assert gmtp.ClosedProcedure(gmtp.catalog.holm(["OS", "PFS"])).test(p).rejected == ("PFS",)


@pytest.mark.parametrize("number_format", ["0.000_%", '0.000" (95% CI)"', "0.000;-0.0%", "0%"])
@pytest.mark.parametrize("p", [1 / 3, 0.024999999999999, 1.234e-30, 1, 0])
def test_no_format_changes_the_digits(number_format, p, tmp_path):
    path = workbook(tmp_path / "p.xlsx", [["hypothesis", "p"], ["OS", p]], number_format)
    assert gmtp.read_p_values(path) == {"OS": p}


def test_matrices_may_be_percentages(tmp_path):
    path = workbook(tmp_path / "g.xlsx", [[None, "A", "B"], ["A", 0, 1], ["B", 1 / 3, 0]], "0%")
    assert gmtp.read_transitions(path) == {"A": {"B": 1}, "B": {"A": 1 / 3}}
    path = workbook(tmp_path / "r.xlsx", [[None, "A", "B"], ["A", 1, -1 / 3], ["B", -1 / 3, 1]], "0%")
    assert gmtp.read_correlation(path)["A", "B"].tolist() == [[1, -1 / 3], [-1 / 3, 1]]


def test_a_difference_in_percent_keeps_its_distance_from_the_margin(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    trial = Trial(
        arms={"placebo": 1, "drug": 1},
        enrolment=Enrolment(600, 24),
        endpoints={"cure": Binary(0.8, 0.8)},
        hypotheses={"cure": Hypothesis("cure", margin=0.1)},
    )
    gmtp.save(trial, "t.toml")
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(["cure"])), "d.toml")
    workbook("r.xlsx", [["hypothesis", "difference (%)", "SE (%)"], ["cure", -0.05, 0.032]], "0.0%")
    assert main(["test", "d.toml", "r.xlsx", "--trial", "t.toml", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["rejected"] == []
    assert data["p"]["cure"] == pytest.approx(0.059085, abs=1e-6)  # z = 0.05 / 0.032
