"""The deciders that need no table of levels, against the plain closure."""

import tracemalloc

import numpy as np
import pytest

import gmtp
from gmtp.common._frozen import core_of
from gmtp.procedure import _closed_design
from tests.fast.plain import KINDS, by_closure, near_boundaries, procedure_of


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_one_trial_at_a_time_is_decided_as_by_the_closure(kind, seed, monkeypatch):
    monkeypatch.setattr(_closed_design, "_MAX_IN_MEMORY", 0)
    procedure = procedure_of(kind, 5, seed)
    p = near_boundaries(procedure, seed)
    assert core_of(procedure).decider(len(p))(p)[0].tolist() == by_closure(procedure, p)


@pytest.mark.parametrize("test", [gmtp.Bonferroni(), gmtp.SubsetParametric(0.5)], ids=repr)
@pytest.mark.parametrize("seed", range(3))
def test_the_shortcut_for_many_trials_decides_as_the_closure(test, seed):
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm([0.1, 0.2, 0.3, 0.4]), test)
    design, p = core_of(procedure), near_boundaries(procedure, seed)
    decider = _closed_design.shortcut_decider(design.weights, design.rule, design.alpha)
    assert decider(p)[0].tolist() == by_closure(procedure, p)


@pytest.mark.parametrize("graph", [gmtp.catalog.holm(22), gmtp.catalog.fallback(22)])
def test_deciding_at_the_limit_needs_no_table(graph):
    procedure = gmtp.ClosedProcedure(graph, gmtp.Simes())
    tracemalloc.start()
    procedure.decide([np.linspace(0.0005, 0.024, 22)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**27
