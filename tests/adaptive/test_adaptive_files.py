"""An adaptation in the design file, the result file, the command and the reports."""

import json
import shlex
from pathlib import Path

import pytest

import gmtp
from gmtp import InputError, Looks
from gmtp.adaptive import CombinationProcedure, adapt
from gmtp.catalog import holm
from gmtp.cli import main
from tests.readback import documents
from tests.reference import DATA

NAMES, LOOKS = ["low dose", "mid dose", "high dose"], Looks([70, 140])
DESIGNS = {
    "conditional": gmtp.GroupSequentialProcedure(holm(NAMES), LOOKS, gmtp.SubsetParametric(0.5)),
    "combination": CombinationProcedure(holm(NAMES), LOOKS, gmtp.Simes()),
}
each_method = pytest.mark.parametrize("method", DESIGNS)


def result_of(method):
    interim = DESIGNS[method].test([[0.3], [0.08], [0.06]], dates=["2026-03-14"])
    graph = gmtp.Graph({"mid dose": "1/4", "high dose": "3/4"}, [[0, 1], [1, 0]])
    stage = adapt(interim, keep=NAMES[1:], information=200, graph=graph, test=gmtp.SubsetParametric(0.4))
    return stage.test({"mid dose": 0.2, "high dose": 0.004}, date="2027-05-20")


@each_method
def test_each_step_comes_back_whole_from_a_new_file_and_from_its_frozen_sample(method, tmp_path):
    result = result_of(method)
    for step, load, sample in (
        (result.procedure, gmtp.load, None),
        (result.stage.interim, gmtp.load_result, None),
        (result.stage, gmtp.load, f"format4/adapted_{method}.toml"),
        (result, gmtp.load_result, f"result1/adapted_{method}.toml"),
    ):
        gmtp.save(step, path := tmp_path / f"{type(step).__name__}.toml")
        assert load(path) == step
        assert sample is None or load(DATA / sample) == step
    assert gmtp.load(DATA / "format4/combination.toml") == DESIGNS["combination"]


def test_an_edited_adaptation_is_refused(tmp_path):
    gmtp.save(result_of("conditional").stage, path := tmp_path / "adapted.toml")
    path.write_text(path.read_text("utf-8").replace("200", "300"), "utf-8")
    with pytest.raises(InputError, match="edited"):
        gmtp.load(path)


@each_method
def test_the_report_says_what_was_changed_and_gives_both_p_values(method, tmp_path):
    gmtp.write_report(result := result_of(method), tmp_path / "results.docx")
    blocks = documents.of_file(tmp_path / "results.docx")
    text = documents.all_text(blocks)
    for words in ("H1 was dropped", "raised from 140 to 200", "0.25 for H2 and 0.75 for H3", "14 March 2026"):
        assert words in text
    row = documents.tables(blocks, "Results of the")[0].rows[2]
    assert (row["First stage p"], row["Second stage alone p"]) == ("0.0600", "0.0040")
    if method == "conditional":
        assert float(row["Cumulative p"]) == pytest.approx(result.cumulative_p["high dose"], abs=5e-5)
    else:
        assert float(row["Combined p"]) < float(row["Boundary"]) and "high dose" in result.rejected


def test_a_plan_states_the_method_if_the_trial_may_adapt():
    assert "conditional error" not in gmtp.methods_text(DESIGNS["conditional"])
    adaptive = gmtp.methods_text(DESIGNS["conditional"], adaptive=True)
    assert "conditional error method" in adaptive and "Bauer P, Posch M (2004)" in adaptive
    assert "inverse normal combination test" in gmtp.methods_text(DESIGNS["combination"])


@pytest.mark.slow
@each_method
def test_a_trial_runs_through_the_command(method, tmp_path, monkeypatch, capsys):
    def run(line, status=0):
        assert main(shlex.split(line)) == status, capsys.readouterr().err
        output, errors = capsys.readouterr()
        return json.loads(output) if "--json" in line else output + errors

    monkeypatch.chdir(tmp_path)
    gmtp.save(DESIGNS[method], "plan.toml")
    Path("1.csv").write_text("hypothesis,analysis,p\nlow dose,1,0.3\nmid dose,1,0.08\nhigh dose,1,0.06\n")
    Path("2.csv").write_text("hypothesis,p\nhigh dose,0.015\n")
    rule = "--select 'low dose' --select 'mid dose' --select 'high dose' --best 1"
    power = run(f"power plan.toml --noncentrality 0 0 3 --correlation 0.5 {rule} -n 4000 --seed 1 --json")
    assert power["selected"]["high dose"] > 0.9 and power["expected_information"]["low dose"] < 75
    run("test plan.toml 1.csv --save interim.toml")
    data = run("adapt interim.toml --keep 'high dose' --information 200 --target 0.9 -o adapted.toml --json")
    stage = adapt(DESIGNS[method].test([[0.3], [0.08], [0.06]]), keep=["high dose"], information=200)
    assert data["information_for_target"] == stage.information_for(0.9)
    assert "new patients alone" in run("form adapted.toml -o form.csv")
    form = Path("form.csv").read_text("utf-8-sig")
    assert "not cumulative" in form
    filled = form.replace(",,,,,,,,,,,,,", ",,,130,difference,greater,,0.5,0.2,,,,,")
    Path("form.csv").write_text(filled)
    assert run("test adapted.toml form.csv --new-patients-only --strict --json")["rejected"] == ["high dose"]
    Path("all.csv").write_text(
        "hypothesis,analysis,scale,better,estimate,se\nhigh dose,2,difference,greater,1,1"
    )
    assert "which are cumulative" in run("test adapted.toml all.csv --new-patients-only", 2)
    assert "--new-patients-only" in run("test adapted.toml 2.csv", 2)
    data = run("test adapted.toml 2.csv --new-patients-only --save final.toml --json")
    expected = stage.test([0.015])
    assert (data["rejected"], data["cumulative_p"]) == (["high dose"], expected.cumulative_p)
    assert gmtp.load_result("final.toml").rejected_at == expected.rejected_at
    for line in (
        "plot adapted.toml -o graphs.png",
        "report final.toml -o results.html",
        "check adapted.toml",
    ):
        run(line)
    assert "second adaptation" in run("adapt final.toml", 2)
