import json
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gmtp
from gmtp.catalog import mixture_gatekeeping
from gmtp.cli import main
from tests.reference import DATA

#: From lrstat's fstdmix with exhaust = FALSE.
CASES = json.loads((DATA / "gatekeeping.json").read_text(encoding="utf-8"))


def quietly(function, *arguments, **options):
    """For designs whose gate may be open."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* may be rejected although none of", gmtp.DesignWarning)
        return function(*arguments, **options)


def design(case):
    return quietly(
        mixture_gatekeeping, **{key: x for key, x in case.items() if key not in ("p", "adjusted_p")}
    )


@pytest.mark.parametrize("case", CASES)
def test_adjusted_p_values_are_those_of_lrstat_and_the_design_is_saved_whole(case, tmp_path):
    procedure = design(case)
    assert list(procedure.test(case["p"]).adjusted_p.values()) == pytest.approx(case["adjusted_p"], rel=1e-10)
    gmtp.save(procedure, tmp_path / "design.toml")
    assert quietly(gmtp.load, tmp_path / "design.toml") == procedure


@st.composite
def designs(draw):
    sizes = draw(st.lists(st.integers(1, 3), min_size=1, max_size=3))
    restrictions = {"serial": {}, "parallel": {}}
    for k in range(1, len(sizes)):
        earlier = st.sets(st.sampled_from([f"H{j + 1}" for j in range(sum(sizes[:k]))]), min_size=1)
        for j in range(sum(sizes[:k]), sum(sizes[: k + 1])):
            for own in restrictions.values():
                own |= {f"H{j + 1}": draw(earlier)} if draw(st.booleans()) else {}
    truncation = [draw(st.sampled_from([0, 0.5, 0.9, 1])) for _ in sizes[1:]]
    test = draw(st.sampled_from(["holm", "hochberg", "hommel"]))
    return quietly(mixture_gatekeeping, sizes, test, truncation, **restrictions), restrictions


@pytest.mark.slow
@given(designs())
def test_many_decisions_equal_the_test_and_keep_the_restrictions(drawn):
    procedure, restrictions = drawn
    p = np.random.default_rng(1).uniform(0, 0.17, (25, len(procedure.names))).round(2) ** 2
    for row, flags in zip(p, procedure.decide(p), strict=True):
        result = procedure.test(row)
        rejected = set(result.rejected)
        assert flags.tolist() == [name in rejected for name in procedure.names]
        assert all(rejected >= group for name, group in restrictions["serial"].items() if name in rejected)
        assert all(rejected & group for name, group in restrictions["parallel"].items() if name in rejected)
    assert all(result.explain(name).startswith(name) for name in procedure.names)


def test_a_gate_stays_shut_where_hommel_rejects_a_family_but_none_of_its_members():
    p, gate = [0.0126, 0.0126, 0.0126, 0.9, 0.0001], {"H5": ["H1", "H2", "H3", "H4"]}
    assert quietly(mixture_gatekeeping, [4, 1], "hommel", [0.75]).test(p).rejected == ("H5",)
    result = mixture_gatekeeping([4, 1], "hommel", [0.75], parallel=gate).test(p)
    assert result.rejected == () and "waits for one of H1, H2, H3 and H4" in result.explain("H5")


def test_an_open_gate_warns_in_the_design_its_file_and_its_printed_result(tmp_path):
    p, warning = [0.0135, 0.0135, 0.9, 1e-5], "H4 may be rejected although none of H1, H2 and H3 is"
    with pytest.warns(gmtp.DesignWarning, match=warning) as caught:
        procedure = mixture_gatekeeping([3, 1], "hommel", [0.9])
    assert procedure.test(p).rejected == ("H4",)
    assert warning in " ".join(str(procedure.test(p)).split())
    gmtp.save(procedure, tmp_path / "design.toml")
    with pytest.warns(gmtp.DesignWarning, match=warning):
        gmtp.load(tmp_path / "design.toml")
    gate = {"H4": ["H1", "H2", "H3"]}
    assert f"parallel={gate}" in str(caught[0].message)
    assert mixture_gatekeeping([3, 1], "hommel", [0.9], parallel=gate).test(p).rejected == ()


def test_a_third_family_can_pass_a_gate_that_is_closed_for_the_second():
    with pytest.warns(gmtp.DesignWarning, match="^H5 may be rejected"):
        procedure = mixture_gatekeeping([3, 1, 1], "hommel", [0.9, 0.5], parallel={"H4": ["H1", "H2", "H3"]})
    assert procedure.test([0.0135, 0.0135, 0.9, 1e-5, 1e-5]).rejected == ("H5",)


@given(designs())
def test_a_design_without_a_warning_never_passes_a_family_in_which_nothing_is_rejected(drawn):
    procedure, _ = drawn
    p = np.random.default_rng(1).choice(
        [1e-7, 0.003, 0.007, 0.011, 0.0135, 0.02, 0.9], (3000, len(procedure.names))
    )
    ends = np.cumsum([len(family) for family in procedure.intersection_test.plan.families])
    some = np.array([part.any(axis=1) for part in np.split(procedure.decide(p), ends[:-1], axis=1)])
    assert "Warning" in str(procedure) or (some[1:] <= some[:-1]).all()


@pytest.mark.parametrize(
    ("sizes", "test", "truncation"),
    [
        ([3, 1], "holm", 0.9),
        ([3, 1], "hochberg", 0.9),
        ([2, 3], "hommel", 0.9),
        ([3, 1], "hommel", 0),
        ([3, 1], "hommel", 1),
    ],
)
def test_a_closed_gate_gets_no_warning(sizes, test, truncation):
    assert "Warning" not in str(mixture_gatekeeping(sizes, test, [truncation]))


@pytest.mark.slow
def test_the_familywise_error_is_kept_under_every_partial_null():
    procedure = mixture_gatekeeping([2, 2], "hommel", [0.5], serial={"H3": "H1", "H4": "H2"})
    for nulls in (nulls for count in range(1, 5) for nulls in combinations(range(4), count)):
        means = [0 if j in nulls else 4 for j in range(4)]
        assert gmtp.simulate_power(procedure, noncentrality=means, rng=1).familywise_error < 0.0265


def test_a_simulation_is_the_same_in_other_processes():
    run = partial(gmtp.simulate_power, design(CASES[1]), marginal_power=0.8, n=70_000, rng=1)
    with ProcessPoolExecutor(2) as pool:
        assert run(executor=pool).local == run().local


def test_it_reaches_the_command_and_the_report_and_shows_no_weights(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    file = str(DATA / "format2" / "mixture.toml")
    serial, parallel = {"C": ["A"]}, {"D": ["A", "B"]}
    assert gmtp.load(file) == mixture_gatekeeping(
        [["A", "B"], ["C", "D"]], "hochberg", [0.5], serial=serial, parallel=parallel
    )
    Path("p.csv").write_text("hypothesis,p\nA,0.004\nB,0.03\nC,0.004\nD,0.007\n")
    assert main(["test", file, "p.csv", "--explain"]) == main(["check", file]) == 0
    assert "D  p = 0.0070 > 0.00625" in capsys.readouterr().out  # 0.025 * (1 - 0.5) * (1 - 1/2)
    assert main(["check", file, "--json"]) == 0 and "exhaustive" not in json.loads(capsys.readouterr().out)
    assert main(["report", file, "p.csv", "--intersections", "-o", "r.html"]) == 0
    text = Path("r.html").read_text("utf-8")
    assert "Dmitrienko A" in text and "weight" not in text.partition("<body")[2]
    for words in (
        ["plot"],
        ["levels"],
        ["levels", "--weights"],
        ["levels", "--weights", "--intersection", "A"],
    ):
        assert main([words[0], file, *words[1:]]) == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mixture_gatekeeping([2, 2], "simes", [0.5]), "test of the families"),
        (lambda: mixture_gatekeeping([2, 2], "holm", [0.5, 1]), "each family but the last"),
        (lambda: mixture_gatekeeping([2, 2], "holm", [1.5]), "truncation of family 1"),
        (lambda: mixture_gatekeeping([], "holm", []), "no hypotheses"),
        (lambda: mixture_gatekeeping([2, 2], "holm", [0], serial={"H3": "H4"}), "only for earlier families"),
        (
            lambda: mixture_gatekeeping([2, 2], "holm", [0], parallel={"H3": ["H9"]}),
            "Unknown hypothesis 'H9'",
        ),
        (lambda: mixture_gatekeeping([12, 12], "holm", [0]), "limit for that is 22"),
        (
            lambda: gmtp.ClosedProcedure(gmtp.catalog.holm(4), design(CASES[4]).intersection_test),
            "takes no graph",
        ),
        (
            lambda: gmtp.GroupSequentialProcedure(
                (own := design(CASES[4])).scheme, gmtp.Looks([1, 2]), own.intersection_test
            ),
            "across",
        ),
    ],
)
def test_what_is_no_mixture_is_refused(make, message):
    with pytest.raises(gmtp.InputError, match=message):
        make()
