"""Random trials, against the slow twin."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

import gmtp
from gmtp.common._frozen import core_of
from gmtp.trial import Analysis, Continuous, Enrolment, Hypothesis, Survival, Trial
from gmtp.trial._shared_patients import true_correlation
from tests.marks import mostly_slow
from tests.sequential.twins import first_crossing
from tests.trial.twin import Twin, random_trial

SEEDS = range(24)
each_seed = pytest.mark.parametrize("seed", SEEDS)


@cache
def case(seed):
    parts = random_trial(seed)
    twin = Twin(**parts)
    return Trial(**parts), twin, twin.months()


def by_look(twin, name, months, function):
    looks = twin.looks(name)
    return [
        pytest.approx(function(name, months[k - 1]), rel=1e-8, abs=1e-8) if k in looks else None
        for k in range(1, looks[-1] + 1)
    ]


def correlations(trial, twin):
    """The true correlation, by pairs of a hypothesis and an analysis from 1."""
    looks = [(name, k) for name in twin.hypotheses for k in twin.looks(name)]
    return dict(zip(itertools.product(looks, looks), true_correlation(core_of(trial)).flat, strict=True))


def on_one_endpoint(trial, twin, months):
    """For two looks on one endpoint: the hypotheses, the true correlation, and that of the overlap."""
    for ((a, k), (b, m)), found in correlations(trial, twin).items():
        if twin.hypotheses[a].endpoint == twin.hypotheses[b].endpoint:
            sizes = twin.information(a, months[k - 1]) * twin.information(b, months[m - 1])
            yield a, b, found, twin.overlap(a, b, months[min(k, m) - 1]) / math.sqrt(sizes)


def rows_of(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table]


@pytest.mark.slow
def test_every_kind_of_condition_sets_off_some_analysis():
    causes = " ".join(row["set off by"] for seed in SEEDS for row in rows_of(case(seed)[0].schedule()))
    for cause in ("events for", "patients for", "month 1", "months after", "latest", "all results"):
        assert cause in causes


@pytest.mark.slow
@each_seed
def test_months_information_and_means_are_the_twins(seed):
    trial, twin, months = case(seed)
    assert trial.months == pytest.approx(months, rel=1e-8)
    for name in twin.hypotheses:
        assert trial.information[name] == by_look(twin, name, months, twin.information)
        assert trial.noncentrality[name] == by_look(twin, name, months, twin.mean)
    enrolled = [row["enrolled"] for row in rows_of(trial.schedule())]
    assert enrolled == pytest.approx([twin.enrolled(month) for month in months], rel=1e-8)


@each_seed
@pytest.mark.filterwarnings("ignore:.*exceed alpha")
def test_overlaps_are_the_twins_and_only_on_one_endpoint(seed):
    trial, twin, months = case(seed)
    expected = {}
    for a, b in itertools.combinations(twin.hypotheses, 2):
        if twin.hypotheses[a].endpoint == twin.hypotheses[b].endpoint:
            last = min(twin.looks(a)[-1], twin.looks(b)[-1])
            counts = [twin.overlap(a, b, month, months) for month in months[:last]]
            expected[a, b] = pytest.approx(counts if any(counts) else 0, rel=1e-8)
    assert trial.overlap().counts == expected


@each_seed
def test_the_true_correlation_is_valid(seed):
    matrix = true_correlation(core_of(case(seed)[0]))
    assert np.allclose(matrix, matrix.T, rtol=0, atol=1e-15)
    assert (np.diag(matrix) == 1).all()
    assert np.linalg.eigvalsh(matrix)[0] > -1e-12


@pytest.mark.slow
@each_seed
def test_on_one_endpoint_the_true_correlation_is_that_of_the_overlap(seed):
    """Two arms with different hazards gather their events at different paces, so theirs is only close."""
    trial, twin, months = case(seed)
    for a, b, found, expected in on_one_endpoint(trial, twin, months):
        (endpoint, first, _), (_, second, _) = twin.parts(a), twin.parts(b)
        if first == second or not isinstance(endpoint, Survival):
            assert found == pytest.approx(expected, abs=1e-8)
        else:
            assert expected - 0.002 < found <= expected + 1e-8


@mostly_slow("seed", [2, 3, 5, 6, 9, 10])
def test_without_an_effect_arms_that_share_a_control_have_the_correlation_of_the_overlap(seed):
    """The familywise error rests on this."""
    parts = random_trial(seed)
    parts["analyses"] = [Analysis(month=month) for month in case(seed)[2]]
    for name, endpoint in parts["endpoints"].items():
        if isinstance(endpoint, Survival):
            parts["endpoints"][name] = replace(endpoint, hazard_ratio=1)
    twin = Twin(**parts)
    pairs = list(on_one_endpoint(Trial(**parts), twin, twin.months()))
    assert any(twin.parts(a)[1] != twin.parts(b)[1] and found > 0 for a, b, found, _ in pairs)
    for _, _, found, expected in pairs:
        assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
@each_seed
def test_across_endpoints_the_last_looks_have_the_given_correlation_times_that_of_their_patients(seed):
    trial, twin, months = case(seed)
    last = {}
    for name, own in twin.hypotheses.items():
        last[own.endpoint] = max(last.get(own.endpoint, 0), twin.looks(name)[-1])
    for ((a, k), (b, m)), found in correlations(trial, twin).items():
        pair = twin.hypotheses[a].endpoint, twin.hypotheses[b].endpoint
        if pair not in twin.correlation:
            continue
        first, second = twin.by_stratum(a, months[k - 1]), twin.by_stratum(b, months[m - 1])
        shared = sum(math.sqrt(first[s] * second[s]) for s in first if s in second)
        patients = twin.through_arms(a, b) * shared / math.sqrt(sum(first.values()) * sum(second.values()))
        # Arms that gather their events at different paces cannot all keep step with another endpoint.
        arms = {twin.parts(h)[:2] for h, own in twin.hypotheses.items() if own.endpoint in pair}
        paces = Counter(endpoint for endpoint, _ in arms if isinstance(endpoint, Survival))
        if (k, m) == (last[pair[0]], last[pair[1]]) and max(paces.values(), default=0) > 1:
            assert patients - 0.002 < found / twin.correlation[pair] <= patients + 1e-8
        elif (k, m) == (last[pair[0]], last[pair[1]]):
            assert found == pytest.approx(twin.correlation[pair] * patients, abs=1e-8)
        else:
            assert -1e-8 <= found / twin.correlation[pair] <= patients + 1e-8


def crossed_by(bounds, information):
    """The chance that standard normal statistics have crossed these bounds by each of up to three looks."""
    levels = stats.norm.sf(bounds)
    later = [first_crossing(levels[:k], information[:k]) for k in range(2, len(bounds) + 1)]
    return np.cumsum([levels[0], *later])


def check_bounds(rows, twin, months, sides):
    """Check what follows from the z of each row. The rows are all looks of one hypothesis, at one level."""
    name = rows[0]["hypothesis"]
    own = {key: [row[key] for row in rows] for key in rows[0]}
    when = [months[k - 1] for k in own["analysis"]]
    information, z = np.array([twin.information(name, month) for month in when]), np.array(own["z"])
    means = np.array([twin.mean(name, month) for month in when])
    assert own["month"] == pytest.approx(when, rel=1e-8)
    assert own["information"] == pytest.approx(information, rel=1e-8)
    assert own["fraction"] == pytest.approx(information / information[-1], rel=1e-8)
    assert own["nominal p"] == pytest.approx(sides * stats.norm.sf(z), rel=1e-9)
    assert own["cumulative alpha"] == pytest.approx(sides * crossed_by(z, information), rel=1e-6)
    assert own["power"] == pytest.approx(crossed_by((z - means) / twin.spread(name), information), abs=1e-6)
    for month, effect, bound in zip(when, own["effect"], z, strict=True):
        if effect is not None:
            assert twin.z(name, month, effect) == pytest.approx(bound, abs=1e-7)


def by_level(table):
    groups = itertools.groupby(rows_of(table), lambda row: (row["hypothesis"], row["after rejecting"]))
    return [list(rows) for _, rows in groups]


def two_levels(names):
    """A graph in which the first hypothesis passes its weight to the second, and no other passes any."""
    return gmtp.Graph(dict.fromkeys(names, 1 / len(names)), {"H0": {"H1": 1}})


@mostly_slow(("seed", "sides"), [(1, 1), (2, 1), (8, 1), (3, 2), (16, 2)])
def test_the_bounds_of_a_group_sequential_design_are_the_twins(seed, sides):
    trial, twin, months = case(seed)
    procedure = gmtp.GroupSequentialProcedure(
        two_levels(twin.hypotheses), trial.looks(), alpha=0.025 * sides, two_sided=sides == 2 and "benefit"
    )
    groups = by_level(trial.bounds_table(procedure))
    assert [rows[0]["level"] / sides for rows in groups] == pytest.approx([0.005, 0.005, 0.01, *[0.005] * 3])
    for rows in groups:
        assert [row["analysis"] for row in rows] == list(twin.looks(rows[0]["hypothesis"]))
        check_bounds(rows, twin, months, sides)
        for row in rows:  # Lan and DeMets's function, on each side.
            spent = 2 * stats.norm.sf(stats.norm.isf(row["level"] / sides / 2) / math.sqrt(row["fraction"]))
            assert row["cumulative alpha"] == pytest.approx(sides * spent, rel=1e-6)


@pytest.mark.parametrize("two_sided", [False, "benefit", True])
@pytest.mark.parametrize("seed", [4, 5, 12])
def test_a_single_stage_has_the_bounds_of_the_last_looks(seed, two_sided):
    parts = random_trial(seed)
    if two_sided is True:  # Which takes no margin.
        parts["hypotheses"] = {name: replace(own, margin=None) for name, own in parts["hypotheses"].items()}
    twin, procedure = (
        Twin(**parts),
        gmtp.ClosedProcedure(two_levels(parts["hypotheses"]), two_sided=two_sided),
    )
    groups, months = by_level(Trial(**parts).bounds_table(procedure)), twin.months()
    assert len(groups) == 6
    for (row,) in groups:
        assert row["analysis"] == twin.looks(row["hypothesis"])[-1]
        assert row["nominal p"] == pytest.approx(row["level"])
        check_bounds([row], twin, months, 2 if two_sided else 1)


def test_parametric_bounds_of_two_doses_are_dunnetts():
    parts = {
        "arms": {"placebo": 2, "low": 1, "high": 3},
        "enrolment": Enrolment(600, 12),
        "endpoints": {"score": Continuous({"low": 0.2, "high": 0.3}, sd=1)},
        "hypotheses": {arm: Hypothesis("score", arm=arm) for arm in ("low", "high")},
    }
    trial, twin = Trial(**parts), Twin(**parts)
    test = gmtp.SubsetParametric(trial.known_correlation())
    groups = by_level(trial.bounds_table(gmtp.ClosedProcedure(gmtp.catalog.holm(["low", "high"]), test)))
    for rows in groups:
        check_bounds(rows, twin, twin.months(), 1)
    z, r = groups[0][0]["z"], twin.through_arms("low", "high")
    neither, _ = integrate.quad(
        lambda x: stats.norm.pdf(x) * stats.norm.cdf((z - r * x) / math.sqrt(1 - r**2)), -10, z
    )
    assert neither == pytest.approx(0.975, abs=1e-8)
