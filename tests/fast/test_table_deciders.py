"""The deciders with a table of all levels, against the plain closure."""

import pytest
from scipy.special import ndtri

from gmtp.common._frozen import core_of
from gmtp.fast import _table_deciders
from tests.fast.plain import KINDS, ON_GRAPHS, by_closure, near_boundaries, procedure_of


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", [4, 5, 6])
def test_a_table_decides_as_the_closure(kind, m, monkeypatch):
    if m == 5:  # In several passes.
        monkeypatch.setattr(_table_deciders, "_TRIALS", 5)
        monkeypatch.setattr(_table_deciders, "_CELLS", 100)
    procedure = procedure_of(kind, m, m)
    p, table = near_boundaries(procedure, m), core_of(procedure)._table_decider
    expected = by_closure(procedure, p)
    assert expected[::2] != expected[1::2]
    assert procedure.decide(p).tolist() == expected
    if kind in ON_GRAPHS:
        for rejected, doubts in (table(p), table.on_scores(ndtri(p))):
            assert (rejected.tolist(), doubts) == (expected, 0)
