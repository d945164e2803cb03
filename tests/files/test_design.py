import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gmtp
from gmtp import catalog
from gmtp.procedure import _pictures
from tests import strategies, twins
from tests.reference import DATA

MINIMAL = (DATA / "format1" / "minimal.toml").read_text(encoding="utf-8")


def mixed():
    doses = ("High dose", "Low dose")
    graph = gmtp.Graph(
        {"High dose": "1/3", "Low dose": "1/3", "Größe": "1/3", "QoL": 0, "Safety": 0},
        [[0, "1-eps", 0, "eps", 0], ["1-eps", 0, 0, 0, "eps"], [0, 0, 0, 0.5, 0.5], [0] * 5, [0] * 5],
    ).with_layout(
        grid=[[*doses, "Größe"], ["QoL", None, "Safety"]],
        rows=["Primary", "Secondary"],
        columns=["A", "B", "C"],
        labels={"QoL": "$Q_1$"},
        descriptions={"Safety": "Grade 3 or worse"},
        groups={"Doses": doses},
        math=True,
    )
    groups = {
        doses: gmtp.CommonCParametric(gmtp.JointDistribution(0.5, 40, True)),
        ("QoL", "Safety"): gmtp.Simes(),
    }
    return gmtp.ClosedProcedure(graph, gmtp.Mixed(groups), 0.05)


def entangled():
    parts = [gmtp.Graph(w, {name: {"C": 1}}, list("ABC")) for w, name in [([1, 0, 0], "A"), ([0, 1, 0], "B")]]
    graph = gmtp.EntangledGraph(parts, ["1/3", "2/3"]).with_layout(positions=[(0, 1), (2, 1), (1, 0.25)])
    joint = gmtp.JointDistribution([[1, 1 / 3, None], [1 / 3, 1, None], [None, None, 1]], {("A", "B"): 12})
    return gmtp.ClosedProcedure(graph.weighting_scheme().normalized(), gmtp.XieExhaustive(joint))


#: Files of format 1 must open for ever. Add to them, but never change one.
SAMPLES = {
    "minimal": gmtp.ClosedProcedure(catalog.holm(2), gmtp.SubsetParametric({("H1", "H2"): 0.5})),
    "mixed": mixed(),
    "entangled": entangled(),
    "table": gmtp.ClosedProcedure(
        gmtp.WeightingScheme.from_table({("A", "B"): [0.5, 0.5], "A": "2/3", "B": 1}), gmtp.Hochberg()
    ),
    "proportional": gmtp.ClosedProcedure(gmtp.WeightingScheme.proportional({"A": 2, "B": 1})),
    "single_step": gmtp.SingleStepDunnett({"A": 0.75, "B": 0.25}, 0.5),
}


def assert_same(found, expected):
    assert found == expected
    assert drawing(found) == drawing(expected)


def round_trip(procedure, folder):
    gmtp.save(procedure, folder / "design.toml")
    return gmtp.load(folder / "design.toml")


@pytest.mark.parametrize("name", SAMPLES)
def test_files_of_format_1_open_and_save_whole(name, tmp_path):
    assert_same(gmtp.load(DATA / "format1" / f"{name}.toml"), SAMPLES[name])
    assert_same(round_trip(SAMPLES[name], tmp_path), SAMPLES[name])


@pytest.mark.slow
@given(procedure=strategies.procedures(own=False))
def test_a_round_trip_loses_nothing(procedure, tmp_path):
    assert round_trip(procedure, tmp_path) == procedure


@given(
    names=st.lists(
        st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=1).filter(str.strip),
        min_size=2,
        max_size=3,
        unique=True,
    )
)
def test_any_names_survive(names, tmp_path):
    graph = catalog.holm(dict.fromkeys(names, "1/3")).with_layout(groups={names[0]: names[1]})
    procedure = gmtp.ClosedProcedure(graph, gmtp.SubsetParametric({tuple(names): 0.5}))
    assert_same(round_trip(procedure, tmp_path), procedure)


@pytest.mark.parametrize(
    "source",
    [
        catalog.hommel_2007().reject("D1", "QoL"),
        catalog.truncated_holm(0.3, 3).reject("H1"),
        catalog.k_out_of_n_gatekeeping(2, 3, 2),
        catalog.random_graph(20, 0, density=0.1).reject("H1"),
    ],
)
def test_derived_designs_survive(source, tmp_path):
    procedure = gmtp.ClosedProcedure(source)
    loaded = round_trip(procedure, tmp_path)
    assert loaded == procedure
    assert drawing(loaded).positions == drawing(procedure).positions


def test_a_third_stays_a_third(tmp_path):
    round_trip(round_trip(gmtp.ClosedProcedure(catalog.holm(3)), tmp_path), tmp_path)
    assert 'H1 = "1/3"' in (tmp_path / "design.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_design_opens_as_windows_saves_it(encoding, tmp_path):
    (tmp_path / "d.toml").write_bytes(f"# Größe\n{MINIMAL}".replace("\n", "\r\n").encode(encoding))
    assert gmtp.load(tmp_path / "d.toml") == SAMPLES["minimal"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 5\nlooks = 3", "format 5.* Upgrade"),
        ("alpha = 0.025", "", "'alpha' is missing"),
        ("[transitions]", "[transition]", "Did you mean 'transitions'"),
        ("value", "valeu", "Did you mean 'value'"),
        ('"subset"', '"simes"', "'correlation' .* no meaning"),
        ('"1/2"', "1/2", "line 6.* Put an expression in quotes"),
        ('"1/2"', "“1/2”", "straight quotes"),
        ("H1 = 0.5", "H1 = 0,5", "decimal mark"),
        ("H1 = 0.5", "H1.1 = 0.5", "name with a point"),
        ("H1 = 0.5", "H2 = 0.5", "repeated"),
        ("H1 = 0.5", "H1 = true", "not a number"),
        ('"1/2"', '"9**9**9"', "limit"),
        ('"1/2"', "1e999999999", "limits"),
        ('"1/2"', "1e-999999999", "limits"),
        ('"1/2"', "9" * 5000, "too many digits"),
        ('"1/2"', "[" * 5000, "nest too deeply|not valid TOML"),
        ("H1 = 0.5", "a." * 5000 + "a = 1", "limit of 40"),
        ('"1/2"', "\"__import__('os')\"", "not a number or eps"),
        ("[[test.correlation]]", "[test.correlation]", "double brackets"),
        ("format = 1", "#" * 11 * 2**20, "limit of 10 MiB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_design_is_refused_with_its_cause(old, new, message, tmp_path):
    (tmp_path / "d.toml").write_text(MINIMAL.replace(old, new), encoding="utf-8")
    with pytest.raises(gmtp.InputError, match=f"d.toml: .*({message})"):
        gmtp.load(tmp_path / "d.toml")


def test_a_name_in_an_unknown_code_page_is_not_guessed(tmp_path):
    (tmp_path / "d.toml").write_bytes((DATA / "format1" / "mixed.toml").read_text("utf-8").encode("cp1252"))
    with pytest.raises(gmtp.InputError, match="Line 7 is not UTF-8"):
        gmtp.load(tmp_path / "d.toml")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "d.toml"
    path.write_text("old")
    with pytest.raises(gmtp.InputError, match="Sidak test is a class of your own"):
        gmtp.save(gmtp.ClosedProcedure(catalog.holm(2), gmtp.Mixed({"H1": twins.Sidak()})), path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(gmtp.InputError, match="No space left"):
        gmtp.save(SAMPLES["minimal"], path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("d.toml", "old")]


def drawing(subject):
    return _pictures.drawing(subject)
