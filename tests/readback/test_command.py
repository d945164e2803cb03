"""Each number in the CSV and the JSON of the command is the twin's."""

import math

import pytest

from tests.marks import mostly_slow
from tests.readback import checks
from tests.readback.checks import assert_agrees, assert_true, claimed, p_file, run, run_json, twin_of
from tests.readback.reader import Place, read_csv, read_text
from tests.readback.simulated import SEED, TARGET, TRIALS, Simulated, options
from tests.readback.twins import INTERSECTIONS, NAMES, Estimates, Intervals

every_kind = pytest.mark.parametrize("case", checks.KINDS)
WITH_LEVELS = ["bonferroni", "entangled", "common_c", "subset", "xie"]


def table(command, case, *words, caption=""):
    return read_csv(run(command, case, *words, "--csv"), NAMES, caption)


def by_name(quantity):
    return {name: quantity(Place(name)) for name in NAMES}


@pytest.mark.slow
@pytest.mark.parametrize("case", checks.CASES)
def test_decisions_in_csv_are_true(case, tmp_path):
    twin, path = twin_of(case), p_file(case, tmp_path)
    assert_true(decisions := table("test", case, path), twin)
    assert claimed(decisions, "adjusted_p") == claimed(decisions, "rejected") == set(NAMES)
    if case in checks.SEQUENTIAL:
        assert_true(looks := table("test", case, path, "--table", "looks"), twin)
        assert len(looks.tables["looks"]) == sum(map(len, twin.observed.values()))
    elif case != "single_step":
        assert_true(tested := table("test", case, path, "--table", "intersections"), twin)
        assert sorted(at.members for at in tested.tables["intersections"]) == sorted(INTERSECTIONS)


@mostly_slow("case", checks.CASES)
def test_decisions_and_explanations_in_json_are_true(case, tmp_path):
    twin, data = twin_of(case), run_json("test", case, p_file(case, tmp_path), "--explain")
    assert_agrees(data["adjusted_p"], twin.adjusted())
    assert tuple(data["rejected"]) == twin.rejected_names()
    assert 0 <= data["numerical_error"] < checks.ACCURACY
    text = read_text("\n".join([data.get("reason", ""), *data["explanations"].values()]), NAMES)
    assert_true(text, twin)
    assert claimed(text, "adjusted_p") == claimed(text, "p") == set(NAMES)
    if case in checks.SEQUENTIAL:
        assert (data["analysis"], data["rejected_at"]) == (2, by_name(twin.rejected_at))
        for name, p in twin.observed.items():
            repeated = [twin.repeated_p(Place(name, analysis=k + 1)) for k in range(len(p))]
            assert_agrees(data["repeated_p"][name], [*repeated, None][:2])
            assert data["p"][name] == [*p, None][:2]
    else:
        assert data["p"] == twin.observed


@pytest.mark.parametrize("case", [*WITH_LEVELS, "single_step"])
def test_local_levels_are_true(case):
    twin, rows = twin_of(case), run_json("levels", case)["intersections"]
    every = [NAMES] if case == "single_step" else INTERSECTIONS
    assert_agrees({tuple(row["members"]): row["levels"] for row in rows}, {s: twin.levels(s) for s in every})
    assert_true(levels := table("levels", case), twin)
    assert sum(claim.quantity == "local_level" for claim in levels.claims) == sum(map(len, every))


@pytest.mark.parametrize("case", [*WITH_LEVELS, *checks.SEQUENTIAL])
def test_levels_of_one_intersection_are_true(case):
    (row,) = run_json("levels", case, "--intersection", "Pain", "Sleep")["intersections"]
    assert_agrees(row["levels"], twin_of(case).levels(("Pain", "Sleep")))


@pytest.mark.parametrize("case", [case for case in checks.KINDS if case not in ("mixture", "single_step")])
def test_local_weights_are_true(case):
    twin, rows = twin_of(case), run_json("levels", case, "--weights")["intersections"]
    true = {members: twin.scheme(members) for members in INTERSECTIONS}
    assert_agrees({tuple(row["members"]): row["weights"] for row in rows}, true)
    claims = table("levels", case, "--weights", caption="weights").claims
    assert_agrees(
        {(claim.place.members, claim.place.name): claim.value for claim in claims},
        {(members, j): w for members, own in true.items() for j, w in own.items()},
    )


@pytest.mark.parametrize("case", checks.SEQUENTIAL)
def test_the_table_of_boundaries_is_true(case):
    twin, words = twin_of(case), ["--hazard-ratio", "--allocation", 2]
    assert_true(boundaries := table("levels", case, *words), twin)
    checks.assert_lists_every_boundary(boundaries, twin)
    rows = run_json("levels", case, *words)["bounds"]
    for row, at in zip(rows, boundaries.tables["boundaries"], strict=True):
        assert (row.pop("hypothesis"), row.pop("analysis")) == (at.name, at.analysis)
        assert row.pop("after_rejecting") == ", ".join(j for j in NAMES if j not in at.members)
        keys = ("level", "information", "nominal_p", "z", "hazard_ratio")
        assert_agrees(row, {key: getattr(twin, key)(at) for key in keys})


@every_kind
def test_the_check_of_a_design_is_true(case):
    twin, data = twin_of(case), run_json("check", case)
    assert tuple(data["hypotheses"]) == NAMES
    assert_true(read_text("\n".join([*data["assumptions"], *data.get("findings", [])]), NAMES), twin)
    if case not in ("mixture", "single_step"):
        sums = [sum(twin.scheme(members).values()) for members in INTERSECTIONS]
        assert data["exhaustive"] == (min(sums) > 1 - 1e-12)
    if case in WITH_LEVELS:
        assert data["consonant"] == twin.is_consonant()
    assert_true(design := table("check", case), twin)
    assert {at.name for places in design.tables.values() for at in places} == set(NAMES)


def assert_power_is_true(data, true):
    for figures, quantity in [(data, true.estimate), (data["standard_errors"], true.standard_error)]:
        shown = {f"reject {name}": x for name, x in figures["local"].items()} | figures["success"]
        shown |= {
            key.replace("_", " "): figures[key] for key in ("at_least_one", "all", "expected_rejections")
        }
        if true.nulls:
            shown["familywise error"] = figures["familywise_error"]
        else:
            assert figures["familywise_error"] == 0
        for name, (first, last) in figures.get("by_analysis", {}).items():
            shown[f"reject {name} by analysis 1"] = first
            assert last == figures["local"][name]
        for reason, (chance,) in figures.get("stopping", {}).items():
            shown[f"stop for {reason} at analysis 1"] = chance
        assert_agrees(shown, {measure: quantity(Place(measure=measure)) for measure in true.outcomes})
    assert (data["n"], data["seed"]) == (TRIALS, SEED)


@pytest.mark.slow
@every_kind
def test_power_is_that_of_a_plain_simulation(case):
    true, words = checks.simulated(case), checks.power_options(case)
    assert_power_is_true(run_json("power", case, *words), true)
    assert_true(power := table("power", case, *words), true)
    assert {at.measure for at in power.tables["power"]} == set(true.outcomes)


@pytest.mark.slow
@every_kind
def test_the_sample_size_gives_the_target_power_in_a_plain_simulation(case):
    data, true = checks.sized(case)
    assert_agrees(TARGET, true.estimate(Place(measure="reject Sleep")))
    assert data["sample_size"] == data["control_size"] == dict.fromkeys(NAMES, data["size"])
    assert_power_is_true(data["power"], true)


@mostly_slow("case", ["bonferroni", "simes", "sequential_bonferroni"])
def test_power_at_the_sample_size_in_csv_is_true(case):
    true = checks.sized(case)[1]
    assert_true(power := table("size", case, *checks.size_options(case)), true)
    assert {at.measure for at in power.tables["power"]} == set(true.outcomes)


@pytest.mark.parametrize("effects", [(1, 1.1, 1.3), (3.4, 1.1, 1.3), (4.4, 2.3, 3.9)], ids=str)
@pytest.mark.parametrize("case", checks.WITH_BOUNDS)
def test_confidence_bounds_are_those_of_strassburger_and_bretz(case, effects):
    true = Estimates(twin_of(case), effects, (1, 0.9, 1.2), 0.2)
    finite = {name: None if x == -math.inf else x for name, x in by_name(true.bound).items()}
    assert_agrees(run_json("bounds", case, *true.options)["bounds"], finite)
    assert_true(bounds := table("bounds", case, *true.options), true)
    assert claimed(bounds, "bound") == set(NAMES)


def test_confidence_intervals_spend_half_a_level_on_each_side():
    true = Intervals(twin_of("two_sided"), (3.4, -2.9, 1.3), (1, 0.9, 1.2), 0.2)
    ends = by_name(lambda at: [true.lower(at), true.upper(at)])
    assert_agrees(run_json("bounds", "two_sided", *true.options)["intervals"], ends)
    assert_true(intervals := table("bounds", "two_sided", *true.options), true)
    assert claimed(intervals, "lower") == claimed(intervals, "upper") == set(NAMES)


def test_the_events_of_a_survival_trial_give_the_target_power_by_schoenfelds_formula():
    twin = twin_of("bonferroni")
    words = ["--effect-size", "HazardRatio(0.7, 0.6)", "--allocation", 2, "--target", f"Sleep={TARGET}"]
    data = run_json("size", "bonferroni", *words, *options(twin))
    size, events = data["size"], 0.6 * 3 * data["size"]
    assert data["sample_size"] == dict.fromkeys(NAMES, 2 * size)
    assert data["control_size"] == dict.fromkeys(NAMES, size)
    assert data["events"] == dict.fromkeys(NAMES, math.ceil(round(events, 9)))
    true = Simulated(twin, [-math.log(0.7) * math.sqrt(events * 2 / 3 * 1 / 3)] * 3)
    assert_agrees(TARGET, true.estimate(Place(measure="reject Sleep")))
    assert_power_is_true(data["power"], true)
