"""The form, the commands that read it, and --strict."""

import csv
import json
import math
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from scipy.stats import norm

import gmtp
from gmtp.cli import main
from gmtp.cli._parser import _EXAMPLES

openpyxl = pytest.importorskip("openpyxl")

PLAN, TRIAL, RESULTS = "buparlisib.plan.toml", "--trial buparlisib.trial.toml", "buparlisib.results.csv"
TABLE = "hypothesis,scale,better,estimate,se\nOS,ratio,less,0.9,0.1\npain,difference,greater,1.0,2.0\n"
NAMES = [
    *(
        "=1+1",
        "1-2",
        "007",
        "1e5",
        "MAR1",
        "TRUE",
        "NA",
        "#N/A",
        "-",
        "@x",
        "'a",
        "a",
        "A",
        "'=1+1",
        " a",
        "a ",
    ),
    *(
        '="a"',
        'a,"b";1',
        "a\tb",
        "a\r\nb",
        "a\u200b",
        "a\x07",
        "_x0041_",
        "\\u{41}",
        "死亡",
        "scale",
        "hypothesis",
    ),
    *("ratio", "dose 10 mg", "# note"),
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command, and gives its status, output and errors."""

    def call(line):
        return main(shlex.split(line)), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(["OS", "pain"])), "d.toml")
    Path("r.csv").write_text(TABLE)
    return call


@pytest.fixture
def example(run):
    run("example buparlisib --files")


def data(run, line):
    status, output, errors = run(f"{line} --json")
    assert (status, errors) == (0, "")
    return json.loads(output)


def refusal(run, line):
    status, output, errors = run(line)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    return errors


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def fill(path, entries):
    """Type these entries, by heading, into every row."""
    if path.endswith(".xlsx"):
        book = openpyxl.load_workbook(path)
        for heading, *cells in book.active.columns:
            for cell in cells:
                if heading.value in entries:
                    cell.value = entries[heading.value]
        book.save(path)
        return
    rows = [row | entries for row in rows_of(path)]
    with open(path, "w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def test_the_form_has_each_look_and_no_planned_count(run, example):
    assert data(run, f"form {PLAN} {TRIAL} -o f.csv")["output"] == "f.csv"
    known = ("hypothesis", "analysis", "scale", "better", "null")
    assert rows_of("f.csv") == [{x: row[x] if x in known else "" for x in row} for row in rows_of(RESULTS)]
    assert "no results yet" in refusal(run, f"test {PLAN} f.csv {TRIAL}")


def test_the_form_of_a_design_without_looks_names_the_last_analyses_of_its_trial(run, example):
    gmtp.save(gmtp.ClosedProcedure(gmtp.examples.buparlisib()), "once.toml")
    run(f"form once.toml {TRIAL} -o f.csv")
    assert [row["analysis"] for row in rows_of("f.csv")] == ["1", "1", "3", "3"]
    fill("f.csv", {"estimate": "0.5", "se": "0.16"})
    assert len(data(run, f"test once.toml f.csv {TRIAL}")["rejected"]) == 4
    assert "interim results" in refusal(run, f"test once.toml {RESULTS} {TRIAL}")


@pytest.mark.parametrize("path", ["f.csv", "f.xlsx"])
def test_every_name_comes_back(path, run):
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(NAMES)), "names.toml")
    for _ in range(2):  # A blank form may be written again.
        data(run, f"form names.toml -o {path}")
    fill(path, {"scale": "ratio", "better": "less", "estimate": "0.5", "se": "0.1"})
    assert list(gmtp.read_estimates(path)) == NAMES
    assert data(run, f"test names.toml {path}")["rejected"] == NAMES


def test_the_cells_stay_text_and_offer_their_words(run):
    gmtp.save(gmtp.ClosedProcedure(gmtp.catalog.holm(["=1+1", "1-2"])), "names.toml")
    run("form names.toml -o f.xlsx")
    run("form names.toml -o f.csv")
    sheet = openpyxl.load_workbook("f.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [("=1+1", "s"), ("1-2", "s")]
    assert {cell.number_format for row in sheet.rows for cell in row} == {"@"}
    offers = {sheet[f"{str(x.sqref)[0]}1"].value: x.formula1 for x in sheet.data_validations.dataValidation}
    assert offers == {"scale": '"difference,ratio"', "better": '"greater,less"', "sides": '"1,2"'}
    assert [row["hypothesis"] for row in rows_of("f.csv")] == ["'=1+1", "'1-2"]


@pytest.mark.parametrize("path", ["f.csv", "f.xlsx"])
@pytest.mark.parametrize("entries", [{"estimate": "0.7"}, {"better": "less"}])
def test_a_form_with_entries_is_not_overwritten(path, entries, run):
    run(f"form d.toml -o {path}")
    fill(path, entries)
    before = Path(path).read_bytes()
    assert "would be lost" in refusal(run, f"form d.toml -o {path}")
    assert Path(path).read_bytes() == before


def test_the_form_replaces_no_other_file(run):
    run("form d.toml -o f.xlsx")
    book = openpyxl.load_workbook("f.xlsx")
    book.create_sheet("notes")["A1"] = "Keep this"
    book.save("f.xlsx")
    assert "would be lost" in refusal(run, "form d.toml -o f.xlsx")
    assert "overwrite an input" in refusal(run, "form d.toml -o d.toml")
    assert "must end in" in refusal(run, "form d.toml -o f.txt")


def test_json_has_the_estimates(run, example):
    estimate = data(run, "test d.toml r.csv")["estimates"]["OS"]
    assert (estimate["scale"], estimate["estimate"], estimate["se"]) == ("ratio", 0.9, 0.1)
    assert estimate["one_sided_p"] == pytest.approx(norm.cdf(math.log(0.9) / 0.1))
    by_analysis = data(run, f"test {PLAN} {RESULTS} {TRIAL} --strict")["estimates"]
    assert [x["p"] for x in by_analysis["OS full"]] == [0.078, 0.0024]
    assert "estimates" not in data(run, "test buparlisib.toml buparlisib.csv")


def test_the_manual_shows_the_example_and_its_output(run, example):
    page = (Path(__file__).parents[2] / "docs/command.md").read_text("utf-8")
    assert Path(RESULTS).read_text() in page
    assert "".join(run(f"test {PLAN} {RESULTS} {TRIAL}")[1].splitlines(keepends=True)[:7]) in page


def test_bounds_come_from_the_file(run, example):
    z = norm.isf(0.0125)  # Nothing is rejected, so these are Bonferroni's bounds.
    expected = {"OS": 0.9 * math.exp(z * 0.1), "pain": 1 - z * 2}
    assert data(run, "bounds d.toml r.csv")["bounds"] == pytest.approx(expected)
    lower, upper = data(run, f"bounds {PLAN} {RESULTS} {TRIAL}")["intervals"]["OS full"]
    assert math.sqrt(lower * upper) == pytest.approx(0.74)
    assert 0.91 < upper < 1


def test_the_report_and_the_plot_use_the_estimates(run):
    data(run, "report d.toml r.csv -o plain.html")
    assert "estimates" in data(run, "report d.toml r.csv --confidence -o bounds.html")
    assert [
        "-3.48" in Path(x).read_text("utf-8").replace("−", "-") for x in ("plain.html", "bounds.html")
    ] == [False, True]
    data(run, "plot d.toml r.csv --estimates -o forest.svg")
    assert "less is better" in Path("forest.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("test d.toml r.csv --convert less", "Leave out --convert"),
        ("test d.toml r.csv --benefit less", "Leave out --benefit"),
        ("plot d.toml r.csv --column se", "Leave out --column"),
        ("report d.toml r.csv --information se", "Leave out --information"),
        ("bounds d.toml r.csv --alternative greater", "Leave out --alternative"),
        ("report d.toml r.csv --estimate 1 2 --standard-error 1", "Leave out --estimate"),
        ("report d.toml --confidence", "need a table of estimates"),
        ("plot d.toml --estimates", "needs a table of estimates"),
        ("plot d.toml r.csv --estimates --steps", "no --bounds, --steps"),
        ("test looks.toml r.csv", "needs a column 'analysis'"),
    ],
)
def test_what_does_not_suit_the_table_is_refused(line, message, run):
    gmtp.save(
        gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS", "pain"]), gmtp.Looks([1, 2])), "looks.toml"
    )
    assert message in refusal(run, line)


def test_a_bound_is_taken_only_on_request(run):
    Path("r.csv").write_text(TABLE.replace("se\n", "se,p,sides\n").replace("0.9,0.1", "0.5,0.1,<0.0001,2"))
    assert "--accept-bounds" in refusal(run, "test d.toml r.csv")
    assert data(run, "test d.toml r.csv --accept-bounds")["p"]["OS"] == 0.00005


def test_a_file_of_p_values_may_name_its_rating_scales(run):
    Path("r.csv").write_text("hypothesis,scale,p\nOS,months,0.01\npain,VAS,0.2\n")
    assert data(run, "test d.toml r.csv")["rejected"] == ["OS"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no /dev/stdin")
def test_the_table_may_come_through_a_pipe(run, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(gmtp.__file__).parents[1]))
    command = [sys.executable, "-m", "gmtp", "test", "d.toml", "/dev/stdin", "--json"]
    output = subprocess.run(command, input=TABLE, text=True, capture_output=True, check=True).stdout
    assert json.loads(output)["estimates"]["pain"]["estimate"] == 1


@pytest.mark.parametrize("name", _EXAMPLES)
def test_every_command_has_strict(name, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert "--strict" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "test odd.toml r.csv --json",
        "levels odd.toml",
        "form odd.toml -o new.csv",
        "plot odd.toml -o old.svg",
        "report odd.toml r.csv -o old.html",
        "report d.toml extra.csv -o new.html",
    ],
)
def test_strict_refuses_a_warning_and_writes_nothing(line, run):
    with pytest.warns(gmtp.DesignWarning):
        gmtp.save(gmtp.ClosedProcedure(gmtp.Graph({"OS": 0.0125, "pain": 0.0125}, {})), "odd.toml")
    Path("extra.csv").write_text(TABLE.replace("se\n", "se,margin\n").replace("0.1\n", "0.1,1.3\n"))
    for name in ("old.svg", "old.html"):
        Path(name).write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "With --strict" in refusal(run, f"{line} --strict")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
    status, _, errors = run(line)
    assert (status, errors.startswith("gmtp: warning")) == (0, True)


def test_strict_changes_nothing_without_a_warning(run):
    assert run("test d.toml r.csv --strict") == run("test d.toml r.csv")
