"""What the README, the notebooks and `gmtp example` say of their examples, against the slow twins."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import gmtp
from gmtp.cli import main
from tests import twins
from tests.distribution.twins import factor_union
from tests.marks import mostly_slow
from tests.reference import BAUER_P

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
HALF = Fraction(1, 2)


class TwinScheme:
    """The weights of each intersection, by Algorithm 1 in fractions."""

    def __init__(self, names, weights, transitions):
        self.names, self.weights, self.transitions = names, weights, transitions

    def __getitem__(self, members):
        kept = [self.names.index(name) for name in members]
        return dict(zip(self.names, twins.algorithm_1(self.weights, self.transitions, kept), strict=True))


def twin_tests(subsets, correlation):
    """Each test's p-value of one intersection, with one correlation within all subsets."""

    def parts(w):
        found = [{name: w[name] for name in subset if name in w} for subset in subsets]
        return [part for part in found if part]

    def union(q, w):
        levels = [q * weight for weight in w.values()]
        if len(levels) == 1:
            return levels[0]
        return factor_union(levels, [correlation**0.5] * len(levels))

    def xie(p, w):
        return sum(union(twins.bonferroni(p, w), part) for part in parts(w))

    def common_c(p, w):
        return xie(p, w) / sum(w.values())

    def per_subset(p, w):
        return min(common_c(p, part) for part in parts(w))

    return {"Bonferroni": twins.bonferroni, "common c": common_c, "per subset": per_subset, "Xie": xie}


BAUER = TwinScheme(
    ["H1", "H2", "H3", "H4", "H5", "H6"],
    [Fraction(2, 5), Fraction(2, 5), Fraction(1, 5), 0, 0, 0],
    [
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 1],
        [0, HALF, HALF, 0, 0, 0],
        [HALF, 0, HALF, 0, 0, 0],
        [HALF, HALF, 0, 0, 0, 0],
    ],
)
BAUER_TWINS = twin_tests([["H1", "H2", "H3"], ["H4"], ["H5"], ["H6"]], 0.5)
BUPARLISIB = TwinScheme(
    ["PFS full", "PFS subgroup", "OS full", "OS subgroup"],
    [Fraction(3, 5), Fraction(2, 5), 0, 0],
    [[0, HALF, HALF, 0], [HALF, 0, 0, HALF], [0, 0, 0, 1], [0, 0, 1, 0]],
)
BUPARLISIB_TWINS = twin_tests([BUPARLISIB.names[:2], BUPARLISIB.names[2:]], 0.4**0.5)

TWO_DOSES = "H1, H2, H4, H5"
PARAMETRIC_WINS = [0.0105, 0.012, 0.04, 0.008, 0.009, 0.2]
COMMON_C_WINS = [0.004, 0.012, 0.04, 0.0102, 0.008, 0.004]
PER_SUBSET_WINS = [0.004, 0.0105, 0.04, 0.012, 0.008, 0.004]


def rejected(adjusted):
    return ", ".join(name for name, value in adjusted.items() if value <= 0.025) or "none"


def cells_of(name):
    return json.loads((ROOT / "notebooks" / name).read_text("utf-8"))["cells"]


def saved_table(name, code):
    """The text that is saved under the first cell with this code."""
    cell = next(cell for cell in cells_of(name) if code in "".join(cell["source"]))
    return "".join(cell["outputs"][0]["data"]["text/plain"])


def check_row(table, test, adjusted):
    """The first row of this test shows these adjusted p-values, and the decisions that follow."""
    *numbers, decisions = re.split(r" {2,}", re.search(rf"{test} {{2,}}(.*)", table)[1].strip())
    assert list(map(float, numbers)) == pytest.approx(list(adjusted.values()), abs=5.01e-5)
    assert decisions == rejected(adjusted)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("p", "decisions"),
    [
        (BAUER_P, ["H1", "H1", "H1"]),
        (PARAMETRIC_WINS, ["none", TWO_DOSES, TWO_DOSES]),
        (COMMON_C_WINS, ["H1", TWO_DOSES, "H1"]),
        (PER_SUBSET_WINS, ["H1", "H1", TWO_DOSES]),
    ],
    ids=["paper", "parametric wins", "common c wins", "per subset wins"],
)
def test_the_bauer_notebook_shows_the_twins_decisions(p, decisions):
    known = gmtp.examples.bauer_correlation()
    tests = {
        "Bonferroni": gmtp.Bonferroni(),
        "common c": gmtp.CommonCParametric(known),
        "per subset": gmtp.SubsetParametric(known),
    }
    for (name, test), decision in zip(tests.items(), decisions, strict=True):
        adjusted = twins.closure(BAUER, p, BAUER_TWINS[name])
        assert rejected(adjusted) == decision
        found = gmtp.ClosedProcedure(gmtp.examples.bauer(), test).test(p)
        assert found.adjusted_p == pytest.approx(adjusted, rel=1e-8)
        check_row(saved_table("2-bauer.ipynb", str(p)), name, adjusted)


@pytest.mark.parametrize(("p", "loser"), [(COMMON_C_WINS, "per subset"), (PER_SUBSET_WINS, "common c")])
def test_the_losing_test_is_stopped_by_the_intersection_that_the_notebook_names(p, loser):
    weights = {name: w for name, w in BAUER["H2", "H3", "H4"].items() if w > 0}
    assert BAUER_TWINS[loser](dict(zip(BAUER.names, p, strict=True)), weights) > 0.025


def test_the_readme_has_the_p_values_on_which_the_parametric_tests_win():
    assert f">>> p = {PARAMETRIC_WINS}\n" in (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("os", "code", "xie_rejects"),
    [([0.004, 0.002], '"OS subgroup": 0.002', True), ([0.3, 0.3], '"OS subgroup": 0.3', False)],
)
def test_only_the_xie_tests_decision_on_pfs_depends_on_os(os, code, xie_rejects):
    for name, rejects in {"common c": False, "Xie": xie_rejects}.items():
        adjusted = twins.closure(BUPARLISIB, [0.022, 0.004, *os], BUPARLISIB_TWINS[name])
        assert (adjusted["PFS full"] <= 0.025) == rejects
        check_row(saved_table("3-buparlisib.ipynb", code), name, adjusted)


@mostly_slow(
    ("example", "p"),
    [
        ("bauer", BAUER_P),
        ("bauer", PARAMETRIC_WINS),
        ("buparlisib", [0.022, 0.004, 0.004, 0.002]),
        ("buparlisib", [0.022, 0.004, 0.3, 0.3]),
    ],
)
def test_the_command_prints_the_twins_decisions(example, p, tmp_path, capsys):
    scheme, tests, third = {
        "bauer": (BAUER, BAUER_TWINS, "common c"),
        "buparlisib": (BUPARLISIB, BUPARLISIB_TWINS, "Xie"),
    }[example]
    assert main(["example", example, "-o", str(tmp_path)]) == 0
    table = capsys.readouterr().out.split(f"p = {', '.join(map(str, p))}\n")[1]
    for name in ("Bonferroni", "per subset", third):
        check_row(table, name, twins.closure(scheme, p, tests[name]))


def test_the_epsilon_edge_of_the_first_notebook_waits_for_the_other_dose():
    edges = {"H1": {"H2": "1-eps", "H3": "eps"}, "H2": {"H4": 1}, "H3": {"H2": 1}, "H4": {"H1": 1}}
    graph = gmtp.Graph({"H1": 0.5, "H2": 0.5, "H3": 0, "H4": 0}, edges)
    assert graph.reject("H1", "H2").weights == {"H3": 0, "H4": 1}
    assert graph.reject("H1", "H2", "H4").weights == {"H3": 1}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_saved_from_one_clean_run(path):
    notebook = json.loads(path.read_text("utf-8"))
    assert "widgets" not in notebook["metadata"]
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        assert not [out for out in cell["outputs"] if out.get("name") == "stderr" or "traceback" in out]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_links_of_a_notebook_lead_somewhere(path):
    text = "".join("".join(cell["source"]) for cell in cells_of(path.name) if cell["cell_type"] == "markdown")
    targets = re.findall(r"\]\((?!https:)([^)#]+)", text)
    assert [target for target in targets if not (path.parent / target).exists()] == []
