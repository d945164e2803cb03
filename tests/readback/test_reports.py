"""Each number in the tables and sentences of a report is the twin's, to the digits that are printed."""

import copy
import re

import pytest

import gmtp
from gmtp.trial import Trial
from tests.marks import mostly_slow
from tests.readback import checks, documents
from tests.readback.checks import assert_true, claimed, p_file, run, twin_of
from tests.readback.documents import Grid
from tests.readback.reader import Place, Printed, number, read, read_text
from tests.readback.simulated import SEED, TRIALS
from tests.readback.trial_twin import PARTS, SimulatedTrial, TrialTwin
from tests.readback.twins import INTERSECTIONS, NAMES, Estimates, Intervals

#: The first is a label itself, so that other labels must be found.
LONG = {"H2": "Pain", "Hours asleep at week 12": "Sleep", "Well-being, by 5 items": "Mood"}
EVERY_CASE = [*checks.CASES, *checks.SPECIAL_LOOKS]
OBSERVED = dict(zip(NAMES, checks.STAGED, strict=True))
each_format = pytest.mark.parametrize("suffix", ["html", "docx"])


def blocks_of(case, folder, suffix, *words):
    run("report", case, *words, "-o", path := folder / f"report.{suffix}")
    return documents.of_file(path)


def report(case, folder, suffix, *words):
    return read(blocks_of(case, folder, suffix, *words), NAMES)


@each_format
@mostly_slow("case", EVERY_CASE)
def test_every_number_in_the_report_of_a_result_is_true(case, suffix, tmp_path):
    twin = twin_of(case)
    twins, words = [twin], [p_file(case, tmp_path), "--intersections"]
    if case in checks.KINDS:
        twins.append(checks.simulated(case))
        words += checks.power_options(case)
    if case in checks.WITH_BOUNDS:
        twins.append(Estimates(twin, (3.4, 1.1, 1.3), (1, 0.9, 1.2), 0.2))
        words += twins[-1].options
    if case == "two_sided":
        twins.append(Intervals(twin, (3.4, -2.9, 1.3), (1, 0.9, 1.2), 0.2))
        words += twins[-1].options
    document = report(case, tmp_path, suffix, *words)
    assert_true(document, *twins)

    in_words = [claim for claim in document.claims if claim.source.startswith("The null hypothesis was")]
    assert {claim.place.name for claim in in_words if claim.quantity == "p"} == set(NAMES)
    assert [at.name for at in document.tables["decisions"]] == list(NAMES)
    assert sorted(at.members for at in document.tables["intersections"]) == sorted(INTERSECTIONS)
    if case in checks.KINDS:
        assert claimed(document, "power") == set(NAMES)
        overall = {measure for measure in twins[1].outcomes if not measure.startswith("reject")}
        assert {at.measure for at in document.tables["overall"]} == overall
    if case.startswith("sequential"):
        assert len(document.tables["looks"]) == sum(map(len, twin.observed.values()))
        assert claimed(document, "power_by") == (set(NAMES) if case in checks.KINDS else set())
    if case in checks.WITH_BOUNDS:
        assert claimed(document, "bound") == set(NAMES)


def assert_lists_every_level(document, twin):
    if hasattr(twin, "plans"):
        checks.assert_lists_every_boundary(document, twin)
    elif twin.has_levels:
        shown = {(at.name, round(twin.local_level(at), 10)) for at in document.tables["levels"]}
        assert shown == {(j, round(x, 10)) for s in INTERSECTIONS for j, x in twin.levels(s).items() if x}


@each_format
@mostly_slow("case", [*checks.KINDS, "two_sided", *checks.SPECIAL_LOOKS])
def test_every_number_in_a_plan_is_true_and_no_level_is_left_out(case, suffix, tmp_path):
    document = report(case, tmp_path, suffix)
    assert_true(document, twin_of(case))
    assert_lists_every_level(document, twin_of(case))


@mostly_slow(
    ("case", "suffix"), [("bonferroni", "docx"), ("subset", "html"), ("sequential_parametric", "html")]
)
def test_every_number_in_a_plan_with_a_sample_size_is_true(case, suffix, tmp_path):
    document = report(case, tmp_path, suffix, *checks.size_options(case))
    assert_true(document, twin_of(case), checks.sized(case)[1])
    assert claimed(document, "size") == set(NAMES) and claimed(document, "target") == {"Sleep"}


@mostly_slow("case", [*checks.KINDS, "two_sided", *checks.SPECIAL_LOOKS])
def test_every_number_in_the_methods_text_is_true(case):
    document = read_text(checks.run_json("methods", case)["text"], NAMES)
    assert_true(document, twin_of(case))
    assert claimed(document, "alpha")
    assert [at.name for at in document.tables["hypotheses"]] == list(NAMES)


@mostly_slow("case", [*checks.KINDS, *checks.SPECIAL_LOOKS])
def test_every_number_stands_under_the_label_of_its_own_hypothesis(case, tmp_path):
    twin, long = copy.copy(twin_of(case)), {short: name for name, short in LONG.items()}
    text = re.sub(f'"?({"|".join(NAMES)})"?', lambda m: f'"{long[m[1]]}"', twin.path.read_text("utf-8"))
    twin.path = tmp_path / "long.toml"
    twin.path.write_text(text, "utf-8")
    procedure = gmtp.load(twin.path)
    gmtp.write_report(procedure, tmp_path / "plan.html")
    gmtp.write_report(
        procedure.test({long[j]: p for j, p in twin.observed.items()}), tmp_path / "results.docx"
    )
    plan, results = (documents.of_file(tmp_path / name) for name in ("plan.html", "results.docx"))
    for blocks in (plan, results, documents.of_text(gmtp.methods_text(procedure))):
        assert_true(read(blocks, NAMES, LONG), twin)
    assert_lists_every_level(read(plan, NAMES, LONG), twin)


@pytest.fixture(scope="module")
def trial():
    return Trial(**PARTS)


@pytest.fixture(scope="module")
def trial_twin(tmp_path_factory):
    return TrialTwin(tmp_path_factory.mktemp("design"), OBSERVED)


@pytest.mark.slow
@each_format
def test_every_number_in_the_plan_of_a_trial_is_true(suffix, trial, trial_twin, tmp_path):
    procedure = gmtp.load(trial_twin.path)
    power = gmtp.simulate_power(procedure, trial=trial, n=TRIALS, rng=SEED)
    gmtp.write_report(procedure, path := tmp_path / f"plan.{suffix}", power=power)
    document = read(documents.of_file(path), NAMES)
    assert_true(document, trial_twin, SimulatedTrial(trial_twin))
    assert_lists_every_level(document, trial_twin)
    for quantity in ("null_hypothesis", "information", "crossing", "power", "mean_month"):
        assert claimed(document, quantity) == set(NAMES)
    assert (claimed(document, "hazard_ratio"), claimed(document, "difference")) == (
        {"Pain"},
        {"Sleep", "Mood"},
    )
    assert [at.analysis for at in document.tables["calendar"]] == [1, 2]


@pytest.mark.slow
def test_every_number_in_the_results_and_the_methods_text_of_a_trial_is_true(trial, trial_twin, tmp_path):
    procedure = gmtp.load(trial_twin.path)
    gmtp.write_report(procedure.test(OBSERVED), tmp_path / "results.html", trial=trial)
    assert_true(read(documents.of_file(tmp_path / "results.html"), NAMES), trial_twin)
    assert_true(read_text(gmtp.methods_text(procedure, trial=trial), NAMES), trial_twin)


def test_every_number_in_the_two_sided_plan_of_a_trial_with_futility_is_true(trial, tmp_path):
    twin = TrialTwin(tmp_path, OBSERVED, is_for_benefit=True)
    gmtp.write_report(gmtp.load(twin.path), tmp_path / "plan.html", trial=trial)
    assert_true(document := read(documents.of_file(tmp_path / "plan.html"), NAMES), twin)
    assert claimed(document, "one_sided_alpha") and claimed(document, "futility_p") == {"Mood"}


def with_column(blocks, heading, change):
    """The blocks, with the cells under this heading changed."""

    def changed(grid):
        rows = [row | {heading: change(row[heading])} if heading in row else row for row in grid.rows]
        return Grid(grid.caption, rows)

    return [block if isinstance(block, str) else changed(block) for block in blocks]


@pytest.mark.slow
def test_a_finding_that_claims_too_much_is_noticed(tmp_path):
    blocks = blocks_of("bonferroni", tmp_path, "html", p_file("bonferroni", tmp_path))
    finding = blocks.index("Mood") + 1
    blocks[finding] = blocks[finding].replace("was not rejected", "was rejected")
    with pytest.raises(AssertionError, match="^rejected at"):
        assert_true(read(blocks, NAMES), twin_of("bonferroni"))


@pytest.mark.parametrize(("heading", "quantity"), [("Level", "level"), ("Initial level", "initial_level")])
def test_levels_without_alpha_are_noticed(heading, quantity, tmp_path):
    blocks = with_column(
        blocks_of("bonferroni", tmp_path, "html"), heading, lambda x: f"{float(x) / 0.025:.4g}"
    )
    with pytest.raises(AssertionError, match=f"^{quantity} at"):
        assert_true(read(blocks, NAMES), twin_of("bonferroni"))


@pytest.mark.parametrize(
    ("case", "heading", "quantity"),
    [("subset", "Boundary (p)", "local_level"), ("sequential_parametric", "Boundary (p)", "nominal_p")],
)
def test_a_parametric_table_at_twice_alpha_is_noticed(case, heading, quantity, tmp_path):
    twin, design = twin_of(case), tmp_path / "twice.toml"
    design.write_text(twin.path.read_text("utf-8").replace("alpha = 0.025", "alpha = 0.05"), "utf-8")
    gmtp.write_report(gmtp.load(design), tmp_path / "twice.html")
    grids = documents.tables(documents.of_file(tmp_path / "twice.html"))
    cells = iter([row[heading] for grid in grids for row in grid.rows if heading in row])
    blocks = with_column(blocks_of(case, tmp_path, "html"), heading, lambda _: next(cells))
    with pytest.raises(AssertionError, match=f"^{quantity} at"):
        assert_true(read(blocks, NAMES), twin)


def test_a_null_hypothesis_in_the_wrong_direction_is_noticed(trial, trial_twin):
    blocks = documents.of_text(gmtp.methods_text(gmtp.load(trial_twin.path), trial=trial))
    blocks = with_column(blocks, "Null hypothesis", lambda text: text.replace("≤", "≥"))
    with pytest.raises(AssertionError, match=re.escape(f"null_hypothesis at {Place('Mood')}")):
        assert_true(read(blocks, NAMES), trial_twin)


def test_a_column_or_a_table_without_a_known_meaning_is_noticed():
    for grid in (
        Grid("Results of the hypothesis tests", [{"Hypothesis": "Pain", "Gain": "3"}]),
        Grid("Gains", [{"Pain": "3"}]),
    ):
        with pytest.raises(AssertionError, match="(?i)gain"):
            assert_true(read([grid], NAMES), twin_of("bonferroni"))


def test_a_level_without_its_trailing_zeros_is_held_to_four_digits():
    assert number("0.017", 4) == pytest.approx(Printed(0.016995, 0.017005))


def test_the_appendix_gives_no_weights_to_a_mixture_which_has_none(tmp_path):
    assert not claimed(report("mixture", tmp_path, "html", "--intersections"), "member_mark")


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("0.0142", 0.01415, 0.01425),
        ("0.01250", 0.012495, 0.012505),
        ("7.84e-5", 7.835e-5, 7.845e-5),
        ("1.9 × 10⁻³", 0.00185, 0.00195),
        (">99.9%", 0.999, 1),
        ("−0.96", -0.965, -0.955),
        ("<0.0001", 0, 0.0001),
        ("> 0.9999", 0.9999, 1),
        ("97.5%", 0.9745, 0.9755),
        ("1/3", 1 / 3, 1 / 3),
        ("2,000", 2000, 2000),
    ],
)
def test_a_printed_number_stands_for_the_values_that_round_to_it(text, low, high):
    assert number(text) == pytest.approx(Printed(low, high))


def test_a_number_without_a_known_meaning_is_noticed():
    assert read_text("At alpha = 0.025, the gain is 0.3.", NAMES).unread == ["At , the gain is 0.3."]
