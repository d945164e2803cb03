"""Arms that are dropped, perhaps on unblinded results."""

import numpy as np
import pytest
from scipy.special import ndtr

import gmtp
from gmtp import GroupSequentialProcedure as G
from gmtp import InputError, Looks
from gmtp.catalog import holm
from gmtp.spending import Pocock
from tests.sequential import twins

DOSES = G(holm(3), Looks([160, 400]))
INTERIM = {"H1": [0.4], "H2": [0.007], "H3": [0.06]}
DUNNETT = gmtp.SubsetParametric(gmtp.Overlap.shared_control(DOSES.names, [80, 140, 200], allocation=1))


def test_a_dropped_arm_shows_no_made_up_p_value_and_says_why_it_stands():
    result = DOSES.test(INTERIM | {"H3": [0.06, 0.007]}, dropped={"H1": 1, "H2": 1})
    assert result.rejected == ("H3",)
    assert result.p["H2"] == [0.007, None]
    assert "dropped after analysis 1, so it can no longer be rejected" in result.explain("H2")
    assert list(result.to_frame()["dropped after analysis"][:2]) == [1, 1]


def test_a_dropped_arm_has_no_conditional_power():
    assert list(DOSES.test(INTERIM, dropped={"H1": 1}).conditional_power(3)) == ["H2", "H3"]


def test_a_rejection_that_needs_final_says_that_the_choice_must_be_blind():
    result = DOSES.test(INTERIM, final=["H1", "H2"])
    assert result.rejected == ("H2",)
    assert "valid only if that choice was blind" in repr(result)
    assert "valid only if that choice was blind" in result.explain("H2")


def test_a_rejection_that_the_planned_boundary_gives_too_has_no_such_condition():
    assert "blind" not in repr(DOSES.test(INTERIM | {"H2": [1e-6]}, final=["H1", "H2"]))


@pytest.mark.parametrize("look_back", ["never", "finished", "always"])
@pytest.mark.parametrize("test", [gmtp.Bonferroni(), DUNNETT], ids=["Bonferroni", "Dunnett"])
def test_dropping_decides_as_the_definition_does_with_later_p_values_of_one(test, look_back):
    design, rng = (
        G(holm(3), Looks([160, 280, 400], Pocock()), test, look_back=look_back),
        np.random.default_rng(1),
    )
    outcomes = set()
    for _ in range(8):
        p = {name: rng.uniform(0.002, 0.016, 3).tolist() for name in design.names}
        dropped = {"H1": 1, "H2": int(rng.integers(1, 3))}
        given = {name: x[: dropped.get(name, 3)] for name, x in p.items()}
        expected = twins.rejected_at(design, {name: [*x, 1, 1][:3] for name, x in given.items()})
        assert design.test(given, dropped=dropped).rejected_at == expected
        outcomes.add(tuple(expected.values()))
    assert len(outcomes) > 2


def test_the_others_keep_the_boundaries_that_they_would_have_with_its_planned_information():
    design = G(holm(3), Looks([160, 280, 400]), DUNNETT)
    overlap = gmtp.Overlap({("H1", "H2"): [80], ("H1", "H3"): [80], ("H2", "H3"): [80, 146]})
    information = {"H1": [160], "H2": [160, 290], "H3": [160, 292]}
    dropped = design.local_levels(information=information, overlap=overlap, dropped={"H1": 1})
    whole = gmtp.Overlap({("H1", "H2"): [80, 140], ("H1", "H3"): [80, 140], ("H2", "H3"): [80, 146]})
    assert dropped == design.local_levels(information=information | {"H1": [160, 280]}, overlap=whole)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"p": INTERIM | {"H1": [0.4, 0.001]}}, "cannot come back"),
        (
            {"information": {"H1": [160, 390], "H2": [160, 390], "H3": [160, 390]}},
            "has information at analysis 2",
        ),
        ({"skipped": {"H1": [2]}}, "Leave that out of skipped"),
        ({"final": {"H1": 1}}, "both final and dropped"),
        ({"p": INTERIM, "final": True}, "both final and dropped"),
        ({"p": INTERIM, "dropped": {"H1": 2}}, "results end at analysis 1"),
        ({"dropped": ["H1"]}, "must give the last analysis"),
        ({"dropped": {"H9": 1}}, "H9"),
        ({"dropped": None}, "name it in dropped"),
    ],
)
def test_what_contradicts_the_dropping_is_refused(arguments, cause):
    usual = {"p": {"H1": [0.4], "H2": [0.007, 0.1], "H3": [0.06, 0.1]}, "dropped": {"H1": 1}}
    with pytest.raises(InputError, match=cause):
        DOSES.test(**usual | arguments)


@pytest.mark.slow
@pytest.mark.parametrize("means", [[0, 0, 0], [3, 0, 0], [6, 6, 0]])
@pytest.mark.parametrize(
    "test", [gmtp.Bonferroni(), gmtp.SubsetParametric(0.5)], ids=["Bonferroni", "Dunnett"]
)
def test_keeping_the_arms_that_look_best_holds_the_familywise_error(test, means):
    """A million trials are decided with p-values of 1 after the dropping, and some of them by `test` too."""
    design, n, rng = (
        G(holm(3), Looks([160, 400], Pocock()), test, look_back="always"),
        10**6,
        np.random.default_rng(2),
    )
    arms = rng.standard_normal((n, 4, 2))
    steps = (arms[:, 1:] - arms[:, :1]) / np.sqrt(2) * np.sqrt([0.4, 0.6])
    p = ndtr(-(steps.cumsum(axis=2) / np.sqrt([0.4, 1]) + np.outer(means, np.sqrt([0.4, 1]))))
    is_null = np.equal(means, 0)
    goes_on = ~is_null | (p[:, :, 0] == p[:, is_null, 0].min(axis=1, keepdims=True)) | (p[:, :, 0] < 0.3)
    p[:, :, 1][~goes_on] = 1
    nulls = [name for name, mean in zip(design.names, means, strict=True) if not mean]
    error = gmtp.simulate_power(design, p_values=p, true_nulls=nulls).familywise_error
    assert 0.018 < error < 0.025 + 3 * 0.00016
    close = np.flatnonzero(p[:, is_null].min(axis=(1, 2)) < 0.02)[:40]
    by_test = [
        design.test(
            [x if kept else x[:1] for x, kept in zip(p[i].tolist(), goes_on[i], strict=True)],
            dropped={name: 1 for name, kept in zip(design.names, goes_on[i], strict=True) if not kept},
        ).rejected
        for i in close
    ]
    simulated = gmtp.simulate_power(design, p_values=p[close]).local
    assert simulated == {name: np.mean([name in x for x in by_test]) for name in design.names}


def test_an_arm_that_ends_short_gets_no_higher_boundary_than_if_all_had_gone_on():
    """The planned overlap of 200 would stand for a correlation of 0.54, where the arms have 0.5."""
    names = DOSES.names
    planned, observed = (gmtp.Overlap({names: [80, last]}) for last in (200, 170))
    design = G(holm(3), Looks([160, 400]), gmtp.SubsetParametric(planned))
    boundary = design.local_levels(information=[[160, 340]] * 3, overlap=observed)["H3"][1]
    options = {"information": [[160], [160], [160, 340]], "dropped": {"H1": 1, "H2": 1}}
    assert design.test([[0.4], [0.3], [0.06, 1.002 * boundary]], **options).rejected == ()
    assert design.test([[0.4], [0.3], [0.06, 0.99 * boundary]], **options).rejected == ("H3",)
