import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gmtp
from gmtp.cli import main
from tests.reference import CASES, DATA

CASE = CASES["bauer"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder with the Bauer example's files, and gives its status, output and errors."""

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    call("example bauer --files")
    return call


def data(run, line):
    status, output, errors = run(f"{line} --json")
    assert (status, errors) == (0, "")
    return json.loads(output)


@pytest.mark.slow
def test_the_example_prints_the_papers_numbers(run):
    output = run("example bauer")[1]
    assert all(number in output for number in ("1.033", "1.057", "0.01033", "0.01057"))
    assert Path("bauer.png").read_bytes().startswith(b"\x89PNG")
    assert data(run, "example buparlisib")["levels"]["Xie"] == pytest.approx({"PFS full": 0.025})


def test_the_analysis_matches_the_reference(run):
    found = data(run, "test bauer.toml bauer.csv")
    assert list(found["adjusted_p"].values()) == pytest.approx(
        CASE["trials"][0]["adjusted_p"]["subset"], rel=1e-8
    )
    assert (found["rejected"], found["method"]) == (["H1"], "closure")
    assert "It was blocked by" in run("test bauer.toml bauer.csv --explain")[1]


@pytest.mark.slow
def test_levels_match_the_reference(run):
    expected = {tuple(row["members"]): row["levels"]["subset"] for row in CASE["intersections"]}
    rows = (
        data(run, "levels bauer.toml")["intersections"]
        + data(run, "levels bauer.toml --intersection H4 H2")["intersections"]
    )
    assert len(rows) == 64
    for row in rows:
        assert list(row["levels"].values()) == pytest.approx(expected[tuple(row["members"])], rel=1e-8)


def test_power_is_that_of_the_library(run):
    Path("r.csv").write_text(
        "from,to,r\n" + "".join(f"H{i},H{j},0.3\n" for i in range(2, 7) for j in range(1, i))
    )
    found = data(
        run, "power bauer.toml --marginal-power 0.8 --correlation r.csv --all-of H1 H4 -n 5000 --seed 3"
    )
    expected = gmtp.simulate_power(
        gmtp.load("bauer.toml"),
        marginal_power=0.8,
        correlation=0.3,
        success=lambda r: r["H1"] & r["H4"],
        n=5000,
        rng=3,
    )
    assert found["local"] == expected.local
    assert found["success"] == {"all of H1 and H4": expected.success["success"]}


@pytest.mark.slow
def test_the_report_records_its_inputs(run):
    assert run("report bauer.toml bauer.csv")[0] == 0
    for name in ("bauer.toml", "bauer.csv"):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in Path("bauer.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no /dev/stdin")
def test_the_report_hashes_the_p_values_that_came_through_a_pipe(run):
    content = Path("bauer.csv").read_bytes()
    subprocess.run(
        [sys.executable, "-m", "gmtp", "report", "bauer.toml", "/dev/stdin"], input=content, check=True
    )
    assert hashlib.sha256(content).hexdigest() in Path("bauer.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("tex", b"\\begin{tikz")])
def test_plot_writes_each_format(run, kind, start):
    assert run(f"plot bauer.toml bauer.csv --levels -o figure.{kind}")[0] == 0
    assert Path(f"figure.{kind}").read_bytes().startswith(start)


@pytest.mark.slow
@pytest.mark.parametrize("sample", sorted((DATA / "format1").iterdir()), ids=lambda path: path.stem)
def test_every_command_takes_every_kind_of_design(run, sample):
    Path("d.toml").write_bytes(sample.read_bytes())
    Path("p.csv").write_text("".join(f"{name},0.004\n" for name in gmtp.load(sample).names), "utf-8")
    for line in [
        "check d.toml",
        "test d.toml p.csv --explain",
        "levels d.toml --weights",
        "plot d.toml",
        "report d.toml",
        "report d.toml p.csv",
    ]:
        assert run(line)[::2] == (0, ""), line
    assert run("power d.toml --noncentrality 3 --correlation assumed -n 100")[0] == 0
    assert data(run, "check d.toml")["design_sha256"] == hashlib.sha256(sample.read_bytes()).hexdigest()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("test bauer.toml", "required: PVALUES"),
        ("test missing.toml bauer.csv", "Cannot read missing.toml"),
        ("test bauer.csv bauer.toml", "not valid TOML"),
        ("test bauer.toml bauer.png", "bauer.png"),
        ("test bauer.toml .", "Cannot read ."),
        ("test bauer.toml bauer.csv --method shortcut", "not valid here"),
        ("levels bauer.toml --intersection H9", "Unknown hypothesis 'H9'"),
        ("plot bauer.toml -o x.gif", "must end in"),
        ("plot bauer.toml -o nowhere/x.png", "Cannot write"),
        ("report bauer.toml -o bauer.toml", "would overwrite an input"),
        ("power bauer.toml", "exactly one of"),
        ("power bauer.toml --marginal-power 0.8 0.9", "6 hypotheses"),
        ("power bauer.toml --marginal-power 0.8 --correlation -0.9", "cannot all have|not positive"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(run, line, message):
    status, output, errors = run(line)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert any(part in errors for part in message.split("|"))


def test_the_example_keeps_an_edited_design(run):
    Path("bauer.toml").write_text("mine")
    assert run("example bauer --files")[0] == 2
    assert Path("bauer.toml").read_text() == "mine"


@pytest.mark.slow
def test_help_and_import_load_nothing_heavy():
    def imports(*arguments):
        return subprocess.run(
            [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True
        )

    helped = imports("-m", "gmtp", "--help")
    assert "examples:" in helped.stdout
    assert "numpy" not in helped.stderr
    used = imports("-c", "from gmtp import *; ClosedProcedure(examples.bauer()).test([0.1] * 6)").stderr
    assert "matplotlib\n" not in used
    assert "pandas" not in used


@pytest.mark.slow
def test_a_trial_with_interims_goes_through_every_command(run):
    run("example buparlisib --files")
    design, files = "buparlisib.interim.toml", "buparlisib.interim.toml buparlisib.interim.csv"
    procedure = gmtp.load(design)
    expected = procedure.test(gmtp.read_analyses("buparlisib.interim.csv"))
    found = data(run, f"test {files}")
    assert (
        found["rejected_at"]
        == expected.rejected_at
        == {"PFS full": 1, "PFS subgroup": 1, "OS full": None, "OS subgroup": None}
    )
    assert found["adjusted_p"] == expected.adjusted_p
    assert [row["nominal_p"] for row in data(run, f"levels {design} --hazard-ratio")["bounds"]] == [
        row[5] for row in procedure.bounds_table()
    ]
    for line in [
        f"check {design}",
        f"methods {design}",
        f"test {files} --table looks --explain",
        f"plot {files} --steps",
        f"plot {design} --bounds",
        f"report {files} -o r.docx",
    ]:
        assert run(line)[::2] == (0, ""), line
    assert len(data(run, f"power {design} --marginal-power 0.8 -n 100")["by_analysis"]["OS full"]) == 3


def test_an_observed_overlap_is_taken_from_the_command(run):
    Path("p.csv").write_text("hypothesis,analysis,events,p\nH1,1,90,0.0001\nH2,1,120,0.01\nH3,1,230,0.1\n")
    line = f"test {shutil.copy(DATA / 'format2' / 'overlap.toml', 'd.toml')} p.csv"
    assert "--overlap" in run(line)[2]
    assert data(run, f"{line} --overlap H1 H2 70")["rejected_at"]["H1"] == 1


def test_size_is_that_of_the_library(run):
    Path("d.toml").write_text("format = 1\nalpha = 0.025\nweights = { A = 0.5, B = 0.5 }")
    found = data(
        run,
        (
            "size d.toml --effect-size A=Rates(0.3,0.45,lower_is_better=true) B=HazardRatio(0.7,0.6) "
            "--target all=0.8 --seed 1"
        ),
    )
    effects = [gmtp.effects.Rates(0.3, 0.45, lower_is_better=True), gmtp.effects.HazardRatio(0.7, 0.6)]
    expected = gmtp.sample_size(gmtp.load("d.toml"), effect_size=effects, target={"all": 0.8}, rng=1)
    assert (found["size"], found["events"]) == (expected.size, expected.events)
    assert "missing 1 required" in run("power d.toml --effect-size Rates(0.3) --sample-size 9")[2]


def test_tables_come_as_csv_and_bounds_as_from_the_library(run):
    procedure = gmtp.load("bauer.toml")
    assert run("levels bauer.toml --csv")[1] == procedure.levels_table().to_csv()
    assert run("test bauer.toml bauer.csv --table intersections --csv")[1].count("\n") == 64
    gmtp.save(holm := gmtp.ClosedProcedure(gmtp.catalog.holm(2)), "d.toml")
    found = data(run, "bounds d.toml --estimate -3 1 --standard-error 1 --alternative less")["bounds"]
    assert found == holm.confidence_bounds([-3, 1], 1, alternative="less")


@pytest.mark.slow
def test_a_long_table_starts_before_it_is_complete(run):
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(22)), "d.toml")
    with subprocess.Popen(
        [sys.executable, "-m", "gmtp", "levels", "d.toml"], stdout=subprocess.PIPE
    ) as command:
        assert command.stdout.readline().startswith(b"Local levels")
        command.stdout.close()
        assert command.wait() == 141
