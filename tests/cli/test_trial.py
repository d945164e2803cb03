"""`gmtp schedule` and `--trial`, against the library's own calls and against z tests by hand."""

import csv
import io
import json
import math
import shlex
from pathlib import Path

import openpyxl
import pytest
from scipy import stats

import gmtp
from gmtp.cli import main
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial

#: Illustrative, as are all results here.
TRIAL = Trial(
    arms={"control": 1, "treated": 1},
    enrolment=Enrolment(600, 24),
    endpoints={
        "OS": Survival(14, 0.7),
        "ORR": Binary(0.35, 0.5, delay=3),
        "pain": Continuous(-0.3, 2, delay=3, lower_is_better=True),
    },
    hypotheses={
        "OS": Hypothesis("OS"),
        "ORR": Hypothesis("ORR"),
        "pain": Hypothesis("pain", margin=0.2),
    },
    analyses=[Analysis({"OS": 200}), Analysis({"OS": 400})],
)
GRAPH = gmtp.catalog.holm(["OS", "ORR", "pain"])
DESIGN = gmtp.GroupSequentialProcedure(GRAPH, TRIAL.looks())
P = {
    "OS": stats.norm.cdf(math.log(0.7) / 0.145),
    "ORR": stats.norm.sf(0.11 / 0.045),
    "pain": stats.norm.sf((0.25 + 0.2) / 0.18),
}
LOG = math.log(0.7)
LONG = f"hypothesis,estimate,se\nOS,{LOG},0.145\nORR,0.11,0.045\npain,-0.25,0.18\n"
SPLIT = "hypothesis,HR,difference,SE\nOS,0.7,,0.145\nORR,,0.11,0.045\npain,NA,-0.25,0.18\n"
LOOKS = """hypothesis,analysis,events,patients,HR,difference,SE
OS,1,196,540,0.7,,0.145
ORR,1,190,470,,0.11,0.045
pain,1,,465,,-0.25,0.18
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command, with these results in r.csv, and gives its status, output and errors."""

    def call(line, results=""):
        Path("r.csv").write_text(results, "utf-8")
        return main(shlex.split(line)), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    gmtp.save(TRIAL, "t.toml")
    gmtp.save(DESIGN, "looks.toml")
    gmtp.save(gmtp.ClosedProcedure(GRAPH), "once.toml")
    gmtp.save(gmtp.ClosedProcedure(GRAPH, alpha=0.05, two_sided="benefit"), "benefit.toml")
    return call


def data_of(run, line, results=""):
    status, output, errors = run(f"{line} --json", results)
    assert (status, errors) == (0, "")
    return json.loads(output)


def refusal_of(run, line, results=""):
    status, output, errors = run(line, results)
    assert (status, output) == (2, "")
    return errors


def with_p(p):
    rows = LONG.splitlines()
    return "\n".join(f"{row},{x}" for row, x in zip(rows, ["p", *p], strict=True))


def test_the_schedule_has_the_months_and_the_information_of_the_trial(run):
    data = data_of(run, "schedule t.toml")
    assert [row["month"] for row in data["analyses"]] == TRIAL.months
    assert [row["information"]["OS"] for row in data["analyses"]] == [200, 400]
    assert data["units"] == {"OS": "events", "ORR": "patients", "pain": "patients"}
    rows = csv.DictReader(io.StringIO(run("schedule t.toml --csv")[1]))
    assert [float(row["month"]) for row in rows] == TRIAL.months


def test_levels_gives_the_table_of_the_protocol(run):
    bounds = data_of(run, "levels looks.toml --trial t.toml")["bounds"]
    rows = list(csv.DictReader(io.StringIO(TRIAL.bounds_table(DESIGN).to_csv())))
    assert [row["effect"] for row in bounds] == [float(row["effect"]) for row in rows]


def test_power_is_that_of_the_library(run):
    data = data_of(run, "power looks.toml --trial t.toml -n 2000 --seed 1 --stop-after OS")
    power = gmtp.simulate_power(DESIGN, trial=TRIAL, n=2000, rng=1, stop=lambda r: r["OS"])
    assert (data["local"], data["expected_month"]) == (power.local, power.expected_month)
    assert (data["patients"], data["events"]) == (600, {"OS": 400})
    assert data["patients_by_arm"] == {"control": 300, "treated": 300}


def test_size_writes_the_resized_trial_and_design(run):
    line = "size looks.toml --trial t.toml --target OS=0.8 -n 2000 --seed 1"
    data = data_of(run, f"{line} --save-trial new.toml --save-design plan.toml")
    found = gmtp.sample_size(DESIGN, trial=TRIAL, target={"OS": 0.8}, n=2000, rng=1)
    assert (gmtp.load_trial("new.toml"), gmtp.load("plan.toml")) == (found.trial, found.procedure)
    assert (data["patients_by_arm"], data["events"]) == (found.patients_by_arm, found.events)
    assert (data["patients"], data["months"]) == (found.patients, found.trial.months)
    assert run(line.replace("size", "report"))[0] == 0
    assert f"{found.patients} patients" in Path("looks.html").read_text("utf-8")


def test_methods_is_the_text_of_the_library(run):
    assert data_of(run, "methods looks.toml --trial t.toml")["text"] == gmtp.methods_text(DESIGN, trial=TRIAL)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "has_power"), [("", True), ("--no-power", False), ("r.csv", False), ("r.csv --power", True)]
)
def test_a_report_has_power_unless_it_has_results(words, has_power, run):
    data_of(run, f"report looks.toml {words} --trial t.toml -n 1000", LOOKS)
    assert ("1,000 simulated trials" in Path("looks.html").read_text("utf-8")) == has_power


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("power looks.toml --marginal-power 0.9", "--marginal-power cannot stand beside --trial"),
        ("power looks.toml --correlation 0", "--correlation cannot stand"),
        ("size looks.toml --target OS=0.9 --allocation 1", "--allocation cannot stand"),
        ("size looks.toml --target OS=0.9 --save-trial ./t.toml", "would overwrite an input"),
        ("size looks.toml --target OS=0.9 --save-trial looks.toml", "would overwrite an input"),
        ("size looks.toml --target OS=0.9 --save-trial a --save-design ./a", "the same file"),
        ("levels looks.toml --hazard-ratio", "--hazard-ratio cannot stand"),
        ("levels looks.toml --weights", "--weights cannot stand"),
        ("report looks.toml --no-power --effect-size 1", "--effect-size cannot stand"),
        ("report looks.toml r.csv --target OS=0.9", "cannot stand beside results"),
        ("test benefit.toml r.csv --benefit less", "the trial gives their directions"),
        ("test other.toml r.csv", "other.toml does not fit t.toml"),
        ("test df.toml r.csv", "to be t with 9 df, but its estimate has none"),
    ],
)
def test_what_conflicts_with_a_trial_is_refused(line, message, run):
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(3)), "other.toml")
    gmtp.save(gmtp.ClosedProcedure(GRAPH, gmtp.SubsetParametric(gmtp.JointDistribution(0, df=9))), "df.toml")
    assert message in refusal_of(run, f"{line} --trial t.toml", LONG)


@pytest.mark.parametrize(
    "results",
    [
        LONG,
        SPLIT,
        "Table 14.2\n\n" + SPLIT.replace(",", ";").replace(".", ",") + "Source: illustrative data\n",
        LONG.replace("estimate,se", "Estimate,Std. Error")
        .replace("0.11,0.045", "11%,4.5%")
        .replace("-", "−"),
        f",OS,ORR,pain\nestimate,{LOG},0.11,-0.25\nstandard error,0.145,0.045,0.18\n",
        "name,stat,value\n"
        + "".join(f"{a},estimate,{b}\n{a},se,{c}\n" for a, b, c in csv.reader(LONG.split()[1:])),
        LONG.replace("se\n", "se,p boundary,p\n").replace("5\n", "5,0.01,\n").replace("8\n", "8,0.01,\n"),
    ],
)
def test_estimates_give_z_tests_by_direction_and_margin(results, run):
    assert data_of(run, "test once.toml r.csv --trial t.toml", results)["p"] == pytest.approx(P)


def test_a_workbook_of_estimates_says_where_they_stand(run):
    book = openpyxl.Workbook()
    for row in csv.reader(SPLIT.split()):
        book.active.append(row)
    book.save("r.xlsx")
    output = run("test once.toml r.xlsx --trial t.toml")[1]
    assert "were read from the columns 'HR', 'difference' and 'SE' of r.xlsx" in output


def test_a_design_for_benefit_doubles_the_p_values_and_keeps_the_direction(run):
    data = data_of(run, "test benefit.toml r.csv --trial t.toml", LONG.replace("0.11", "-0.2"))
    assert data["p"]["OS"] == pytest.approx(2 * P["OS"])
    assert data["rejected"] == ["OS", "pain"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("results", "message"),
    [
        ("hypothesis,HR,se\nOS,0.7,0.145\nORR,1.3,0.2\npain,1,0.2", "Row 3: 'HR' cannot hold for 'ORR'"),
        (SPLIT.replace("HR", "odds ratio"), "'odds ratio' cannot hold for 'OS'"),
        (LONG.replace("estimate", "difference"), "'difference' cannot hold for 'OS'"),
        (LONG.replace(str(LOG), "0.25"), "may be hazard ratios or their logs"),
        (SPLIT.replace("SE", "SE(HR)"), "the standard error of the ratio"),
        (SPLIT.replace("SE", "Std. Err.").replace("HR", "Haz. Ratio"), "the standard error of the ratio"),
        (SPLIT.replace("SE", "SE of log HR"), "cannot hold for 'ORR'"),
        (SPLIT.replace("0.7,", "-0.36,"), "must be above 0"),
        (SPLIT.replace("SE", "SD"), "no standard error"),
        (SPLIT.replace("0.11", "11%"), "only one is marked as a percentage"),
        (SPLIT.replace("0.11", "11"), "Write 12 points as 0.12"),
        (SPLIT.replace("0.11", ""), "'ORR' has no estimate"),
        (SPLIT.replace("0.045", "0"), "Row 3: the standard error of 'ORR' is 0"),
        (SPLIT.replace("-0.25", '"-1,250"'), "thousands or for decimals"),
        (SPLIT.replace("difference", "estimate").replace("0.7,", "0.7,-0.2"), "different estimates for 'OS'"),
        (with_p(["HR", "OR", "MD"]).replace(",p\n", ",measure\n"), "the file says 'HR' for 'OS'"),
    ],
)
def test_an_estimate_of_doubtful_scale_is_refused(results, message, run):
    assert message in refusal_of(run, "test once.toml r.csv --trial t.toml", results)


def test_a_standard_error_that_looks_like_that_of_the_ratio_gets_a_warning(run):
    errors = run("test looks.toml r.csv --trial t.toml", LOOKS.replace("0.145", "0.1015"))[2]
    assert "warning: For OS at analysis 1: The standard error is 0.102, but with 196 events" in errors


def test_p_values_come_before_estimates_unless_those_are_named(run):
    line, results = "test once.toml r.csv --trial t.toml", with_p([0.007, 0.0075, 0.006])
    assert data_of(run, line, results)["p"] == {"OS": 0.007, "ORR": 0.0075, "pain": 0.006}
    assert "'estimate' and 'se', were not tested" in run(line, results)[1]
    assert data_of(run, f"{line} --column estimate", results)["p"] == pytest.approx(P)
    assert "The p-values in the file were not used" in run(f"{line} --column estimate", results)[1]


def test_a_named_column_that_may_hold_estimates_is_not_read_as_p_values(run):
    results = "hypothesis,delta,se\nOS,0.001,0.145\nORR,0.002,0.045\npain,0.003,0.18"
    errors = refusal_of(run, "test once.toml r.csv --trial t.toml --column delta", results)
    assert "could hold estimates or p-values" in errors


def test_estimates_without_a_trial_are_told_to_give_one(run):
    assert "give --trial" in refusal_of(run, "test once.toml r.csv", LONG)


def test_p_values_that_contradict_their_estimates_get_a_warning_or_are_refused(run):
    line = "test once.toml r.csv --trial t.toml"
    assert "For pain: The estimate -0.25 is on the good side" in refusal_of(
        run, line, with_p([P["OS"], P["ORR"], 1 - P["pain"]])
    )
    errors = run(line, with_p([P["OS"] / 10, P["ORR"], P["pain"]]))[2]
    assert "warning: For OS: The p-value 0.000695 contradicts the estimate" in errors
    assert "ORR" not in errors


@pytest.mark.parametrize("option", ["", "--information events"])
@pytest.mark.parametrize("has_estimates", [True, False])
def test_each_hypothesis_takes_events_or_patients_as_the_trial_says(has_estimates, option, run):
    rows = [row.rsplit(",", 3)[0] for row in LOOKS.splitlines()]
    results = "\n".join(f"{row},{p}" for row, p in zip(rows, ["p", *P.values()], strict=True))
    data = data_of(run, f"test looks.toml r.csv --trial t.toml {option}", LOOKS if has_estimates else results)
    expected = DESIGN.test([[p] for p in P.values()], information=[[196], [470], [465]])
    assert data["adjusted_p"] == pytest.approx(expected.adjusted_p, rel=1e-9)


@pytest.mark.parametrize(
    ("results", "message"),
    [
        (
            LOOKS.replace("196", ""),
            "the information of 'OS' is its events, but the file gives only 'patients'",
        ),
        (
            LOOKS.replace("470", ""),
            "the information of 'ORR' is its patients, but the file gives only 'events'",
        ),
        (LOOKS.replace("patients", "deaths"), "could each be the information of 'OS'"),
        (LOOKS.replace("0.045", ""), "'ORR' has an estimate, but no standard error"),
    ],
)
def test_a_look_with_the_wrong_count_or_half_a_result_is_refused(results, message, run):
    assert message in refusal_of(run, "test looks.toml r.csv --trial t.toml", results)


def test_the_count_of_one_arm_is_not_taken_as_the_information(run):
    errors = run("test looks.toml r.csv --trial t.toml", LOOKS.replace("events,patients", "events1,n1"))[2]
    assert "the information is taken as planned" in errors


@pytest.mark.slow
def test_the_commands_that_the_example_prints_run_without_warnings(run):
    output = run("example buparlisib --files -o 'my trial'")[1]
    lines = [line.removeprefix("  gmtp ") for line in output.splitlines() if line.startswith("  gmtp ")]
    found = [
        data_of(run, line + (" -n 1000" if line.startswith(("power", "size")) else "")) for line in lines
    ]
    assert found[-1]["rejected_at"] == {"PFS full": 1, "PFS subgroup": 1, "OS full": 2, "OS subgroup": None}
