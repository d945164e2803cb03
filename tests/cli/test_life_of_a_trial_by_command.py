"""One trial through the command: its plan, two interims, an amendment and its final report."""

import json
import shlex
from pathlib import Path

import pytest

import gmtp
from gmtp.cli import main
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial
from tests.sequential import twins

HEAD = "hypothesis,analysis,date,events,scale,better,estimate,se\n"
ROWS = [
    "OS,1,2025-03-14,204,ratio,less,0.89,0.140\n",
    "OS,2,2026-01-30,262,ratio,less,0.85,0.124\n",
    "OS,3,2027-06-11,403,ratio,less,0.815,0.0996\n",  # p = 0.020: the obvious edit of the looks would reject.
]


def trial_until(final):
    return Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(560, 24),
        endpoints={"OS": Survival(14, 0.62, effect_from=4)},
        hypotheses={"OS": Hypothesis("OS")},
        analyses=[Analysis({"OS": x}) for x in (200, 260, final)],
    )


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def call(line, status=0):
        assert main(shlex.split(line)) == status, capsys.readouterr().err
        output, errors = capsys.readouterr()
        return json.loads(output) if "--json" in line else output + errors

    monkeypatch.chdir(tmp_path)
    for name, final in (("plan", 320), ("edited", 400)):
        gmtp.save(trial_until(final), f"{name}.trial.toml")
        gmtp.save(
            gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), trial_until(final).looks()),
            f"{name}.toml",
        )
    for k, row in enumerate(ROWS, start=1):
        Path(f"{k}.csv").write_text(HEAD + row)
    call("test plan.toml 1.csv --trial plan.trial.toml --strict --save first.toml")
    call("test plan.toml --earlier first.toml 2.csv --trial plan.trial.toml --strict --save second.toml")
    return call


@pytest.mark.slow
@pytest.mark.parametrize("how", ["--looks OS=,,400", "--design edited.toml"])
def test_a_trial_runs_from_its_plan_to_its_final_report(how, run):
    run("report plan.toml --trial plan.trial.toml --no-power --strict -o plan.html")
    assert "The plan was amended after analysis 2" in run(f"amend second.toml {how} --strict -o amended.toml")
    assert "use result.amend (in the command, gmtp amend)" in run(
        "test edited.toml 3.csv --earlier second.toml", 2
    )
    assert "lacks that amendment" not in run(
        "test amended.toml 3.csv --earlier second.toml --strict --save last.toml"
    )
    last = run("test last.toml --json")
    assert (last["rejected"], last["dates"]) == ([], ["2025-03-14", "2026-01-30", "2027-06-11"])
    assert last["adjusted_estimates"]["OS"]["estimate"] > 0.815
    levels = list(gmtp.load_result("last.toml").looks_table().to_frame()["nominal p"])
    spent = levels[0] + sum(twins.first_crossing(levels[:n], [204, 262, 403][:n]) for n in (2, 3))
    assert spent == pytest.approx(0.025, rel=1e-8)
    assert "still waits for 320 events" in run("report last.toml --trial plan.trial.toml --strict", 2)
    run("report last.toml --trial edited.trial.toml --strict -o results.html")
    page = Path("results.html").read_text("utf-8")
    for text in (
        "at analysis 3 was changed from 320 to 400",
        "11 June 2027",
        "Result file last.toml",
        "Median-unbiased",
    ):
        assert text in page


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("test plan.toml 3.csv --earlier second.toml --save second.toml", "would overwrite an input"),
        ("amend second.toml --looks OS=,,400 -o second.toml", "would overwrite an input"),
        ("test plan.toml 1.csv --save second.toml", "the record of another analysis"),
        ("amend first.toml --looks OS=,260,400 -o second.toml", "the record of another analysis"),
        ("amend plan.toml --looks OS=,,400 -o a.toml", "not a result file"),
        ("amend second.toml --looks 400 -o a.toml", "NAME=X,X"),
        ("amend second.toml --looks OS=400 -o a.toml", "List all analyses from the first"),
        ("test second.toml 3.csv", "--earlier second.toml"),
        ("levels second.toml", "This is a result file"),
        ("test plan.toml", "PVALUES"),
        ("plot plan.toml --earlier second.toml", "need a file of p-values"),
        ("test plan.toml 1.csv --dropped OS", "NAME=ANALYSIS"),
    ],
)
def test_a_slip_is_refused_and_writes_nothing(line, cause, run):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cause in run(line, 2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_conditional_power_takes_the_means_of_the_trial(run):
    means, first = trial_until(320).noncentrality["OS"], gmtp.load_result("first.toml")
    by_trial = run("test first.toml --trial plan.trial.toml --conditional-power --json")["conditional_power"]
    typed = run(f"test first.toml --json --conditional-power OS={','.join(map(str, means))}")[
        "conditional_power"
    ]
    assert by_trial == typed == first.conditional_power({"OS": means})
    assert by_trial["OS"] > first.conditional_power(means[-1])["OS"] + 0.1


def test_the_table_of_the_trial_takes_the_observed_information(run):
    rows = run("levels plan.toml --trial plan.trial.toml --observed OS=204,262 --json")["bounds"]
    levels = gmtp.load("plan.toml").local_levels(information={"OS": [204, 262]})["OS"]
    assert [(row["information"], row["nominal_p"]) for row in rows] == list(
        zip([204, 262, 320], levels, strict=True)
    )
    assert [row["month"] for row in rows] == [None, None, trial_until(320).months[2]]


@pytest.mark.slow
def test_bounds_and_plot_take_a_trial_without_results(run):
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(["OS"])), "fixed.toml")
    line = "bounds fixed.toml --trial plan.trial.toml --standard-error 0.1 --estimate"
    assert run(f"{line} -0.15 --json")["bounds"] == pytest.approx({"OS": -0.15 + 0.1959964})
    assert "but the trial has less" in run(f"{line} -0.15 --alternative greater", 2)
    assert "must be the log of the hazard ratio" in run(f"{line} 0.86")
    run("plot plan.toml --trial plan.trial.toml --bounds --strict -o bounds.png")
    assert Path("bounds.png").read_bytes().startswith(b"\x89PNG")


def test_empty_past_looks_keep_their_fixed_levels_and_futility(run):
    looks = gmtp.Looks([200, 260, 320], nominal=[0.001], futility=[0.5, 0.3])
    gmtp.save(gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), looks), "fixed.toml")
    for _ in range(2):  # The same record may be written again.
        run("test fixed.toml 1.csv --save record.toml")
    run("amend record.toml --looks OS=,260,400 --strict -o amended.toml")
    amended = gmtp.load("amended.toml").looks["OS"]
    assert (amended.information, amended.nominal, amended.futility) == ([204, 260, 400], [0.001], [0.5, 0.3])
