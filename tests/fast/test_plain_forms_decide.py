"""No fast form takes part in a test of up to 6 hypotheses, nor in Bonferroni's on a graph of up to 50."""

import sys
from pathlib import Path

import numpy as np
import pytest

import gmtp
from tests.fast.plain import KINDS, ON_GRAPHS, graph_of, procedure_of

FAST = str(Path(gmtp.__file__).parent / "fast")
GRAPHS = {
    "holm": gmtp.catalog.holm,
    "random": lambda m: graph_of(m, 0),
    "entangled": lambda m: graph_of(m, 1),
    "eps": lambda m: gmtp.catalog.serial_gatekeeping(2, m - 2),
}


def fast_calls(function):
    """The functions of gmtp/fast that run, but for constructors."""
    called = set()

    def note(frame, event, _):
        code = frame.f_code
        if event == "call" and code.co_filename.startswith(FAST) and "__init__" not in code.co_qualname:
            called.add(f"{Path(code.co_filename).stem}.{code.co_qualname.partition('.<')[0]}")

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        function()
    finally:
        sys.setprofile(before)
    return called


def p_values(m):
    return np.geomspace(0.01 / m, 0.03, m)


def in_one_analysis(procedure, *method):
    p = p_values(len(procedure.names))
    return fast_calls(lambda: procedure.test(p, *method).adjusted_p)


def with_looks(graph, test, **options):
    procedure = gmtp.GroupSequentialProcedure(graph, gmtp.Looks([1, 2]), test, **options)
    p = np.outer(p_values(len(graph.names)), [0.3, 1]).tolist()
    return fast_calls(lambda: procedure.test(p).rejected_at)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", [4, 6])
@pytest.mark.parametrize("method", ["auto", "closure"])
def test_no_kind_of_test_runs_a_fast_form(kind, m, method):
    assert in_one_analysis(procedure_of(kind, m, m // 2), method) == set()


@pytest.mark.parametrize("kind", ON_GRAPHS)
@pytest.mark.parametrize("graph", ["holm", "eps"])
def test_no_kind_of_graph_runs_a_fast_form(kind, graph):
    assert in_one_analysis(gmtp.ClosedProcedure(GRAPHS[graph](6), ON_GRAPHS[kind])) == set()


@pytest.mark.parametrize("kind", ["bonferroni", "simes", "subset"])
def test_no_scheme_without_a_graph_runs_a_fast_form(kind):
    for scheme in (
        graph_of(6, 0).weighting_scheme().normalized(),
        gmtp.catalog.k_out_of_n_gatekeeping(2, 4, 2),
    ):
        assert in_one_analysis(gmtp.ClosedProcedure(scheme, ON_GRAPHS[kind])) == set()


def test_the_single_step_test_runs_no_fast_form():
    assert in_one_analysis(gmtp.SingleStepDunnett([1 / 6] * 6, 0.5)) == set()


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(
    ("kind", "spending", "look_back"),
    [
        ("bonferroni", "separate", "never"),
        ("bonferroni", "separate", "always"),
        ("common", "separate", "finished"),
        ("common", "shared", "never"),
        ("subset", "separate", "never"),
        ("subset", "shared", "always"),
        ("xie", "separate", "never"),
        ("mixed", "separate", "never"),
    ],
)
def test_no_decision_with_looks_runs_a_fast_form(kind, graph, spending, look_back):
    pair = {("H1", "H2"): gmtp.SubsetParametric(0.7)}
    test = gmtp.Mixed(pair) if kind == "mixed" else ON_GRAPHS[kind]
    m = 3 if kind == "xie" else 6  # All its statistics are correlated, which takes long.
    assert with_looks(GRAPHS[graph](m), test, spending=spending, look_back=look_back) == set()


@pytest.mark.parametrize("graph", GRAPHS)
def test_bonferroni_on_fifty_hypotheses_runs_no_fast_form(graph):
    graph = GRAPHS[graph](50)
    assert in_one_analysis(gmtp.ClosedProcedure(graph)) == with_looks(graph, gmtp.Bonferroni()) == set()


def test_one_more_hypothesis_does_run_a_fast_form():
    assert "_closure_in_blocks.closure_in_blocks" in in_one_analysis(procedure_of("simes", 7, 0))
    assert "_many_removals.LazyRemoval.remove" in in_one_analysis(procedure_of("bonferroni", 51, 0))
