"""With no change, the conditional error method gives the decisions of the plan."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import gmtp
from gmtp.adaptive import adapt
from tests.marks import mostly_slow

SPENDING = [gmtp.spending.OBrienFleming(), gmtp.spending.Pocock(), gmtp.spending.HwangShihDeCani(-2)]


def random_design(rng):
    m = int(rng.integers(2, 5))
    graph, sides = gmtp.catalog.random_graph(m, rng, density=0.7), [False, "benefit"][rng.integers(2)]
    options = {"alpha": 0.05 if sides else 0.025, "two_sided": sides}
    options["look_back"] = str(rng.choice(["finished", "always", "never"]))
    looks = {x: gmtp.Looks([rng.integers(30, 80), 100], SPENDING[rng.integers(3)]) for x in graph.names}
    if rng.random() < 0.4:
        return gmtp.GroupSequentialProcedure(graph, looks, **options)
    kind = [gmtp.SubsetParametric, gmtp.CommonCParametric][rng.integers(2)]
    test = kind({graph.names[:2]: rng.uniform(0.2, 0.8)})
    sharing = str(rng.choice(["shared", "separate"]))
    return gmtp.GroupSequentialProcedure(graph, looks["H1"], test, spending=sharing, **options)


@mostly_slow("seed", range(40))
def test_with_no_change_the_decisions_are_the_planned_ones(seed):
    """Each final p-value lies a millionth to one side of a boundary that it has in some intersection."""
    rng = np.random.default_rng(seed)
    design = random_design(rng)
    names, scale = design.names, 2 if design.two_sided else 1
    benefit = {"benefit": True} if design.two_sided else {}
    t = np.array([design.looks[name].information[0] / 100 for name in names])
    first = np.append(10 ** rng.uniform(-3.5, -1), 10 ** rng.uniform(-1.6, -0.5, len(names) - 1))
    first = rng.permutation(first)
    stage = adapt(design.test([[scale * p] for p in first], **benefit))
    is_sure = any(row[1] == 1 for row in stage.intersections_table())
    for _ in range(6):
        members = [name for name in stage.kept if rng.random() < 0.7] or stage.kept
        levels = design.local_levels(members)
        final = np.array([(levels[name][1] / scale if name in levels else 0) or 0.004 for name in names])
        final *= 1 + rng.choice([-1e-6, 1e-6], len(names))
        own = ndtr((ndtri(final) - np.sqrt(t) * ndtri(first)) / np.sqrt(1 - t))
        planned = design.test(scale * np.array([first, final]).T, **benefit).rejected
        own_p = {name: p for name, p in zip(names, own, strict=True) if name in stage.kept}
        if design.two_sided:
            two_sided = {name: 2 * min(p, 1 - p) for name, p in own_p.items()}
            adapted = stage.test(two_sided, benefit={name: bool(p < 0.5) for name, p in own_p.items()})
        else:
            adapted = stage.test(own_p)
        assert set(adapted.rejected) >= set(planned)
        assert is_sure or adapted.rejected == planned


def test_conditional_errors_that_add_up_to_one_reject_more_than_the_plan():
    """Each of three has a conditional error near 0.55 in the intersection of all, so that is rejected."""
    design = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(3), gmtp.Looks([80, 100]))
    stage = adapt(design.test([[0.0032]] * 3))
    assert stage.interim.rejected == () and stage.conditional_error(design.names) == 1
    with pytest.raises(gmtp.InputError, match="rejected whatever"):
        stage.local_levels()
