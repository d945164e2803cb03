"""The plans and the results of the reference trials, with Bonferroni's test and with a parametric one."""

import re
from dataclasses import replace

import numpy as np
import pytest

import gmtp
from tests.readback import documents
from tests.readback.checks import assert_agrees
from tests.readback.reader import number
from tests.report.cleanliness import assert_clean
from tests.report.rebuilding import procedure_from
from tests.trial.studies import procedure_of, trial_of

CASES = [
    (name, test) for name in ("oncology", "diabetes", "outcomes") for test in ("bonferroni", "parametric")
]
IDENTIFYING = ("Hypothesis", "Level", "Other levels in group", "Analysis")


@pytest.fixture(scope="module", params=CASES, ids="-".join)
def folder(request, tmp_path_factory):
    (name, test), folder = request.param, tmp_path_factory.mktemp("study")
    trial = trial_of(name)
    procedure = procedure_of(name, trial, test == "parametric")
    p = dict(zip(procedure.names, np.geomspace(1e-5, 0.04, len(procedure.names)).tolist(), strict=True))
    if len(trial.analyses) > 1:
        p = {j: [None if x is None else p[j] for x in trial.looks()[j].information] for j in p}
    power = gmtp.simulate_power(procedure, trial=trial, n=500, rng=1)
    gmtp.write_report(procedure, folder / "plan.docx", trial=trial)
    gmtp.write_report(procedure, folder / "plan.html", power=power)
    gmtp.write_report(procedure.test(p), folder / "results.html", trial=trial)
    return folder


def boundary_tables(blocks):
    found = documents.tables(blocks, "^One-sided boundaries")
    assert found
    return found


@pytest.mark.slow
def test_the_design_that_is_rebuilt_from_the_plan_gives_its_boundaries(folder):
    blocks = documents.of_file(folder / "plan.docx")
    procedure, seen = procedure_from(blocks), set()
    for table in boundary_tables(blocks):
        for row in table.rows:
            seen.add(name := row.get("Hypothesis") or re.search(r"H\d+", table.caption)[0])
            gone = row["After rejecting"].split(", ")
            level = procedure.local_levels([j for j in procedure.names if j not in gone])[name]
            if "Analysis" in row:
                assert_agrees(number(row["Boundary (p)"]), level[int(row["Analysis"]) - 1])
            else:
                assert_agrees(number(row.get("Boundary (p)", row["Level"]), 3), level)
    assert seen == set(procedure.names)


@pytest.mark.slow
def test_no_two_boundaries_have_the_same_identifying_cells(folder):
    for table in boundary_tables(documents.of_file(folder / "plan.html")):
        keys = [tuple(row.get(heading) for heading in IDENTIFYING) for row in table.rows]
        assert len(set(keys)) == len(keys)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plan.html", "results.html"])
def test_a_document_prints_on_fourteen_pages_with_nothing_clipped(folder, name, page):
    page.set_content((folder / name).read_text("utf-8"))
    for paper in ("A4", "Letter"):
        assert 2 < len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 14
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 624, "height": 864})
    assert page.evaluate("document.documentElement.scrollWidth") == 624
    assert page.evaluate(
        "[...document.querySelectorAll('td, th')].every(c => c.scrollWidth <= c.clientWidth + 1)"
    )


@pytest.mark.slow
def test_no_document_holds_python_or_an_unlisted_work(folder):
    for name in ("plan.docx", "plan.html", "results.html"):
        assert_clean(documents.of_file(folder / name))


def test_figures_of_another_trial_are_refused(tmp_path):
    trial = trial_of("diabetes")
    procedure = procedure_of("diabetes", trial)
    other = trial.with_endpoints({"HbA1c": replace(trial.endpoints["HbA1c"], sd=1.3)})
    power = gmtp.simulate_power(procedure, trial=other, n=100, rng=1)
    with pytest.raises(gmtp.InputError, match="another trial"):
        gmtp.write_report(procedure, tmp_path / "r.html", trial=trial, power=power)
    assert not list(tmp_path.iterdir())
