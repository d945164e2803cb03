"""Close looks have the boundaries of the whole recursion, and adjusted p-values lie on the boundaries."""

import numpy as np
import pytest

import gmtp
from gmtp.numerics import _crossing
from gmtp.spending import HwangShihDeCani, OBrienFleming, Pocock, Shares
from tests.marks import mostly_slow


def nested(m, looks, alpha=0.025):
    """Hypothesis i has ``(100 + 50 i) (k + 1)`` events at look k."""
    events = {f"H{i + 1}": [(100 + 50 * i) * (k + 1) for k in range(looks)] for i in range(m)}
    test = gmtp.SubsetParametric(gmtp.Overlap.nested(events))
    return gmtp.GroupSequentialProcedure(
        gmtp.catalog.holm(m), list(map(gmtp.Looks, events.values())), test, alpha
    )


@pytest.mark.parametrize(
    "spending", [OBrienFleming(), Pocock(), HwangShihDeCani(30), Shares([1e-9, 0.5, 0.5001, 1])]
)
@mostly_slow("information", [[1000, 1001, 1002, 1003], [100, 100.2, 300, 300.5]])
def test_close_looks_have_the_bounds_of_the_whole_recursion(spending, information, monkeypatch):
    def values():
        looks = gmtp.Looks(information, spending)
        result = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), looks).test([[1e-11, 0.4, 1e-5, 0.02]])
        return [*looks.levels(1e-6), *looks.levels(0.2), *looks.power(0.025, 2.5), *result.repeated_p["H1"]]

    fast = values()
    monkeypatch.setattr(_crossing, "_MANY_NODES", np.inf)
    monkeypatch.setattr(_crossing, "_REACH", np.inf)
    assert fast == pytest.approx(values(), rel=1e-11, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(("m", "looks"), [(4, 3), (2, 6)])
def test_at_an_adjusted_p_value_the_boundary_is_the_p_value(m, looks):
    p = [[0.3] * (looks - 1) + [0.004 * (i + 1)] for i in range(m)]
    result = nested(m, looks).test(p)
    alpha, error = result.adjusted_p["H1"], result.numerical_error
    assert 0 < error < 4e-6
    below, above = (nested(m, looks, alpha + gap).local_levels()["H1"][-1] for gap in (-error, error))
    assert below < 0.004 < above
