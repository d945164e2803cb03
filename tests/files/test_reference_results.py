"""The illustrative files of data/results.json, through the command."""

import csv
import json

import openpyxl
import pytest

import gmtp
import gmtp.catalog
import gmtp.trial
from gmtp.cli import main
from tests.reference import DATA

CASES = {case["name"]: case for case in json.loads((DATA / "results.json").read_text("utf-8"))}
NAMES = {
    name: getattr(module, name) for module in (gmtp, gmtp.catalog, gmtp.trial) for name in module.__all__
}


def save_as_workbook(text, path):
    """A percentage becomes a number whose cell is formatted as one."""
    book = openpyxl.Workbook()
    for i, row in enumerate(csv.reader(text.splitlines()), 1):
        for j, value in enumerate(row, 1):
            cell = book.active.cell(i, j, value)
            if value.endswith("%"):
                cell.value, cell.number_format = float(value[:-1]) / 100, "0.0%"
    book.save(path)


@pytest.mark.parametrize("name", CASES)
def test_a_reference_file_gets_its_decisions_or_is_refused(name, tmp_path, capsys):
    case = CASES[name]
    design, trial = tmp_path / "design.toml", tmp_path / "trial.toml"
    results = tmp_path / ("results.xlsx" if case.get("xlsx") else "results.csv")
    words = ["test", str(design), str(results), "--json", *case.get("options", "").split()]
    gmtp.save(eval(case["design"], dict(NAMES)), design)
    if "trial" in case:
        gmtp.save(eval(case["trial"], dict(NAMES)), trial)
        words += ["--trial", str(trial)]
    if case.get("xlsx"):
        save_as_workbook(case["text"], results)
    else:
        results.write_text(case["text"], "utf-8")
    status = main(words)
    output, errors = capsys.readouterr()
    if case["may_refuse"] and status == 2:
        assert "gmtp form" in errors
        return
    assert status == 0, errors
    assert json.loads(output)["rejected"] == case["rejected"]
    assert case["may_refuse"] or not errors
