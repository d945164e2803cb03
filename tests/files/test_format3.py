"""Design files of format 3: two-sided designs, fixed nominal levels, classical bounds and futility."""

import pickle
import re

import pytest
from scipy import stats

import gmtp
from gmtp import ClosedProcedure, GroupSequentialProcedure, InputError, Looks, catalog
from gmtp.spending import Linear, Pocock, WangTsiatis
from tests.reference import DATA
from tests.sequential import twins

FOLDER = DATA / "format3"

#: Files of format 3 must open for ever. Add to them, but never change one.
SAMPLES = {
    "benefit": ClosedProcedure(
        gmtp.Graph.from_levels({"A": 0.01, "B": 0.04}, [[0, 1], [1, 0]], alpha=0.05),
        gmtp.Simes(),
        0.05,
        two_sided="benefit",
    ),
    "benefit_mixture": catalog.mixture_gatekeeping(
        [["A", "B"], ["C"]], "holm", [0.5], alpha=0.05, two_sided="benefit"
    ),
    "either_direction": GroupSequentialProcedure(
        gmtp.Graph({"OS": 1}, {}), Looks([1, 2, 3], WangTsiatis(0.5)), alpha=0.05, two_sided=True
    ),
    "protocol": GroupSequentialProcedure(
        gmtp.Graph({"A": 1, "B": 0, "C": 0}, {"A": {"B": 1}, "B": {"C": 1}}),
        {
            "A": Looks([150, 250, 350], nominal=[0.001, 0.001], futility=[None, 0.4]),
            "B": Looks([None, 100, 200], WangTsiatis(0), futility=[0.5]),
            "C": Looks([45, 80, 100], Linear([0.3, 0.6], [0.02, 0.3])),
        },
        alpha=0.05,
        look_back="finished",
        two_sided="benefit",
    ),
}


def sample(name):
    return gmtp.load(FOLDER / f"{name}.toml")


def saved_format(procedure, folder):
    """The format in which a design is saved. It must open again as it was."""
    gmtp.save(procedure, folder / "d.toml")
    assert gmtp.load(folder / "d.toml") == procedure
    return int(re.match(r"format = (\d+)\n", (folder / "d.toml").read_text("utf-8"))[1])


def with_looks(looks, **options):
    return GroupSequentialProcedure(catalog.holm(2), looks, **options)


def test_every_frozen_file_is_tested():
    assert {path.stem for path in FOLDER.iterdir()} == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_files_of_format_3_open_and_save_whole(name, tmp_path):
    assert sample(name) == SAMPLES[name] == pickle.loads(pickle.dumps(SAMPLES[name]))
    assert saved_format(SAMPLES[name], tmp_path) == 3


def test_the_sample_for_benefit_gives_the_weighted_simes_test_and_claims_no_harm():
    procedure = sample("benefit")
    found = procedure.test([0.03, 0.045], benefit=True)
    assert found.adjusted_p == pytest.approx({"A": 0.045, "B": 0.045})
    found = procedure.test([0.03, 0.045], benefit=[True, False])
    assert found.adjusted_p == pytest.approx({"A": 0.03 / 0.2, "B": 1})


def test_the_sample_of_a_mixture_passes_a_quarter_of_the_two_sided_alpha_on():
    found = sample("benefit_mixture").test([0.01, 0.0001, 0.012], benefit=[True, False, True])
    assert found.adjusted_p == pytest.approx({"A": 0.02, "B": 1, "C": 0.048})


def test_the_sample_for_either_direction_has_pococks_bound():
    """Pocock (1977) has the two-sided nominal level 0.0221 for three looks at 0.05."""
    procedure = sample("either_direction")
    assert procedure.local_levels()["OS"] == pytest.approx([0.0221] * 3, abs=5e-5)
    assert procedure.test({"OS": [0.03, 0.022]}).rejected_at == {"OS": 2}


def spent_by_look(two_sided_levels, information):
    first, second, third = (level / 2 for level in two_sided_levels)
    by_second = first + twins.first_crossing([first, second], information[:2])
    return [first, by_second, by_second + twins.first_crossing([first, second, third], information)]


def test_the_sample_of_a_protocol_has_the_bounds_that_it_states():
    procedure = sample("protocol")
    fixed, classical, linear = (procedure.local_levels(name)[name] for name in "ABC")
    assert fixed[:2] == [0.001, 0.001]
    assert spent_by_look(fixed, [150, 250, 350])[-1] == pytest.approx(0.025, rel=1e-7)
    # The constant of O'Brien and Fleming for two looks at two-sided 0.05 is 1.977.
    z = [stats.norm.isf(level / 2) for level in classical[1:]]
    assert z == pytest.approx([1.977 * 2**0.5, 1.977], abs=1e-3)
    shares = [0.16, 0.65, 1]  # halfway along the second line, and along the third
    assert spent_by_look(linear, [45, 80, 100]) == pytest.approx([0.025 * x for x in shares], rel=1e-7)
    assert [own.futility for own in procedure.looks.values()] == [[None, 0.4], [None, 0.5], None]


#: Designs that each need one thing of format 3, and the word by which a refusal names it.
NEW = {
    "benefit": (ClosedProcedure(catalog.holm(2), two_sided="benefit"), "benefit"),
    "benefit with looks": (with_looks(Looks([1, 2]), two_sided="benefit"), "benefit"),
    "either direction": (with_looks(Looks([1, 2]), two_sided=True), "two_sided"),
    "nominal": (with_looks([Looks([1, 2]), Looks([None, 1, 2], nominal=[0.001])]), "nominal"),
    "futility": (with_looks([Looks([1, 2]), Looks([1, 2, 3], futility=[None, 1 / 3])]), "futility"),
    "linear": (with_looks(Looks([1, 2], Linear([1 / 3], [0.1]))), "linear"),
    "wang_tsiatis": (with_looks(Looks([1, 2], WangTsiatis(0.25))), "wang_tsiatis"),
}


@pytest.mark.parametrize("older", [1, 2])
@pytest.mark.parametrize("name", NEW)
def test_each_new_key_is_saved_as_format_3_and_refused_under_an_older_one(name, older, tmp_path):
    (procedure, word), path = NEW[name], tmp_path / "d.toml"
    assert saved_format(procedure, tmp_path) == 3
    path.write_text(path.read_text("utf-8").replace("format = 3", f"format = {older}"), "utf-8")
    with pytest.raises(InputError, match=f"d.toml: .*{word}.*format = 3"):
        gmtp.load(path)


@pytest.mark.parametrize("key", ["nominal = [0.001]", "futility = [0.5]"])
def test_a_new_key_in_the_looks_that_all_share_is_refused_under_format_2(key, tmp_path):
    text = (DATA / "format2" / "one_for_all.toml").read_text("utf-8")
    (tmp_path / "d.toml").write_text(f"{text}\n{key}\n", "utf-8")
    with pytest.raises(InputError, match="format = 3"):
        gmtp.load(tmp_path / "d.toml")


@pytest.mark.parametrize(
    ("procedure", "expected"),
    [
        (ClosedProcedure(catalog.holm(2)), 1),
        (ClosedProcedure(catalog.holm(2), two_sided=True), 2),
        (with_looks(Looks([1, 2], Pocock()), two_sided=False), 2),
        (with_looks(Looks([1, 2], futility=[None])), 2),
        (GroupSequentialProcedure(catalog.holm(["nominal", "futility", "linear"]), Looks([1, 2])), 2),
    ],
)
def test_a_design_that_needs_nothing_new_keeps_its_format(procedure, expected, tmp_path):
    assert saved_format(procedure, tmp_path) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 3", "format = 5", "format 5"),
        ('"benefit"', '"harm"', "two_sided is 'harm'"),
        ("nominal = [0.001, 0.001]", "nominal = [nan, 0.001]", "'A'.*analysis 2.*analysis 1"),
        ("futility = [nan, 0.4]", "futility = [nan, 0.0001]", "'A'.*futility bound at analysis 2"),
        ("futility = [nan, 0.5]", "futility = [0.5, nan]", "'B'.*analysis 1"),
        (" delta = 0,", "", "'B'.*delta|delta.*'B'"),
        ("shares = [0.02, 0.3]", "shares = [0.02, 0.3], delta = 0", "'C'.*delta|delta.*'C'"),
    ],
)
def test_a_faulty_design_is_refused_with_its_cause(old, new, message, tmp_path):
    text = (FOLDER / "protocol.toml").read_text("utf-8")
    (tmp_path / "d.toml").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        gmtp.load(tmp_path / "d.toml")
