"""Files with a row for each hypothesis and analysis, and designs of format 2."""

import pickle

import pytest

import gmtp
from gmtp import ClosedProcedure, Graph, GroupSequentialProcedure, InputError, Looks, Mixed, SubsetParametric
from gmtp.spending import HwangShihDeCani, Pocock, Power, Shares
from tests.reference import DATA
from tests.sequential import cases

P = {"PFS": [0.01, None], "OS": [0.04, 0.002]}
EVENTS = {"PFS": [1200, None], "OS": [148, 255]}
ROWS = "PFS,1,1200,0.01\nOS,1,148,0.04\nOS,2,255,0.002\n"


@pytest.mark.parametrize(
    "text",
    [
        f"hypothesis,analysis,information,p\n{ROWS}",
        (
            f"Illustrative trial\n\nHypothesis,Look,Events,P-value "
            f"(one-sided)\n{ROWS}PFS,2,,NA\nOS,3,,\nSource: the second cut\n"
        ),
        "\ufeffname;Interim analysis;n;p\r\nos;IA2;255;0,002\r\nOS;IA 1;148;0,04\r\nPFS;IA1;1.200;0,01\r\n",
        '"","hypothesis","analysis","events","p"\n"1","PFS",1.0,"1,200",0.01\n"2","OS",1.0,148,0.04\n"3","OS",2.0,255,2e-3\n',
    ],
)
def test_files_as_people_save_them_read_alike(file, text):
    found = gmtp.read_analyses(file(text), ["PFS", "OS"])
    assert (found, found.information) == (P, EVENTS)


def test_a_hypothesis_without_a_look_so_far_needs_no_row(file):
    procedure = GroupSequentialProcedure(gmtp.catalog.holm(2), [Looks([100, 200]), Looks([None, 50])])
    found = procedure.test(
        gmtp.read_analyses(file("hypothesis,analysis,events,p\nH1,1,120,0.001\n"), procedure.names)
    )
    assert found.adjusted_p == procedure.test({"H1": [0.001]}, information={"H1": [120]}).adjusted_p
    assert "read from the column 'events'" in repr(found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hypothesis,p\nPFS,0.01\nOS,0.02\n", "a column 'analysis'"),
        (f"hypothesis,analysis,n,p\n{ROWS}OS,2,255,0.003\n", "Row 5: 'OS' at analysis 2 is repeated"),
        (f"hypothesis,analysis,n,p\n{ROWS}OS,final,350,0.003\n", "Write its number"),
        (f"hypothesis,analysis,n,p\n{ROWS},3,350,0.003\n", "has no hypothesis"),
        ("hypothesis,analysis,n,events,p\nOS,1,600,148,0.04\n", "could each be the information"),
        ("hypothesis;analysis;n;p\nOS;1;1.200;4e-2\n", "thousands or for decimals"),
        ("hypothesis,analysis,p boundary\nOS,1,0.04\n", "threshold"),
    ],
)
def test_what_is_ambiguous_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        gmtp.read_analyses(file(text), ["PFS", "OS"])


def test_two_sided_p_values_are_refused_and_unread_information_is_warned_of(file):
    procedure = GroupSequentialProcedure(gmtp.catalog.bonferroni(["OS"]), Looks([1, 2]))
    with pytest.raises(InputError, match="look two-sided"):
        procedure.test(gmtp.read_analyses(file("hypothesis,analysis,two-sided p\nOS,1,0.04\n")))
    with pytest.warns(gmtp.DesignWarning, match="'deaths' was not read"):
        gmtp.read_analyses(file("hypothesis,analysis,deaths,p\nOS,1,148,0.04\n"))


#: Files of format 2 must open for ever. Add to them, but never change one.
SAMPLES = {
    "levels": ClosedProcedure(Graph({"A": 0.08, "B": 0.92}, [[0, 1], [1, 0]]), two_sided=False),
    "one_for_all": GroupSequentialProcedure(
        gmtp.catalog.holm(["looks", "information"]), Looks([1, 2], Pocock())
    ),
    "looks": GroupSequentialProcedure(
        gmtp.catalog.fixed_sequence(list("ABCDE")),
        [
            Looks([100, None, 300], HwangShihDeCani(-4), spending_time="minimum"),
            Looks([50, None, 150], Power(2.5), spending_time="A"),
            Looks([None, 1, 2], Shares([0.1, 1])),
            Looks([10, 20], spending_time=[0.4, 1]),
            Looks([1.5]),
        ],
        Mixed({("A", "B"): SubsetParametric(0.5)}),
        look_back="finished",
    ),
    "overlap": cases.design("three_populations", look_back="always"),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_files_of_format_2_open_and_save_whole(name, tmp_path):
    assert (
        gmtp.load(DATA / "format2" / f"{name}.toml")
        == SAMPLES[name]
        == pickle.loads(pickle.dumps(SAMPLES[name]))
    )
    gmtp.save(SAMPLES[name], tmp_path / "d.toml")
    assert gmtp.load(tmp_path / "d.toml") == SAMPLES[name]
    assert (tmp_path / "d.toml").read_text("utf-8").startswith("format = 2")
