"""A hypothesis that stops changes no other boundary. They are as if it had gone on as planned."""

import numpy as np
import pytest
from scipy import stats

from gmtp import DesignWarning, GroupSequentialProcedure, InputError, Looks, Overlap, SubsetParametric
from gmtp.catalog import holm

EVENTS = {"all": [200, 300, 400], "sub": [100, 150, 200]}
SHARING = pytest.mark.parametrize("sharing", ["separate", "shared"])


def design(sharing, overlap=None):
    looks = [Looks(events, futility=[0.5]) for events in EVENTS.values()]
    test = SubsetParametric(overlap or Overlap.nested(EVENTS))
    return GroupSequentialProcedure(holm(list(EVENTS)), looks, test, spending=sharing)


def rejects_exactly_at(boundary, procedure, stops, goes_on, **conduct):
    def is_rejected(p):
        return goes_on in procedure.test({stops: [0.6], goes_on: [0.2, p]}, **conduct).rejected

    return is_rejected(0.999 * boundary) and not is_rejected(1.001 * boundary)


@SHARING
@pytest.mark.parametrize(("stops", "goes_on"), [("all", "sub"), ("sub", "all")])
def test_off_plan_the_other_keeps_the_boundary_of_the_planned_information(sharing, stops, goes_on):
    procedure, seen = design(sharing), {"all": [210, 320], "sub": [96, 158]}
    went_on = seen | {stops: [seen[stops][0], EVENTS[stops][1]]}
    stopped = seen | {stops: seen[stops][:1]}
    expected = procedure.local_levels(information=went_on)
    assert procedure.local_levels(information=stopped) == expected
    assert rejects_exactly_at(expected[goes_on][1], procedure, stops, goes_on, information=stopped)
    frozen = seen | {stops: seen[stops][:1] * 2}  # Its count is repeated, since no more was collected.
    later = seen | {stops: [seen[stops][0], seen[stops][0] + 20]}
    for information in (frozen, later):
        with pytest.warns(DesignWarning, match="rest on its planned information"):
            assert rejects_exactly_at(
                expected[goes_on][1], procedure, stops, goes_on, information=information
            )


@SHARING
def test_no_overlap_is_asked_for_after_the_stop(sharing):
    procedure = design(sharing, Overlap({("all", "sub"): [60, 90, 120]}))
    stopped = {"information": [[210], [96, 158]], "overlap": Overlap({("all", "sub"): [58]})}
    went_on = {"information": [[210, 300], [96, 158]], "overlap": Overlap({("all", "sub"): [58, 90]})}
    boundary = procedure.local_levels(**went_on)["sub"][1]
    assert rejects_exactly_at(boundary, procedure, "all", "sub", **stopped)
    boundary = procedure.local_levels(
        information=[[200, 300], [100, 158]], overlap=Overlap({("all", "sub"): [60, 90]})
    )
    assert rejects_exactly_at(boundary["sub"][1], procedure, "all", "sub", information=[[200], [100, 158]])


@SHARING
def test_where_the_planned_information_no_longer_fits_the_real_looks_spend_at_most_alpha(sharing):
    """The subgroup gains 90 events where its population would have gained only 30."""
    levels = design(sharing).local_levels(information=[[270], [100, 190, 260]])
    n, shared = np.array([270, 100, 190, 260]), np.array([100, 100, 190, 260])
    correlation = np.minimum.outer(shared, shared) / np.sqrt(np.outer(n, n))
    np.fill_diagonal(correlation, 1)
    z = stats.norm.isf([levels["all"][0], *levels["sub"]])
    assert 0.0125 < 1 - stats.multivariate_normal(cov=correlation, seed=1).cdf(z) < 0.025


@SHARING
def test_adjusted_p_values_do_not_depend_on_whether_the_planned_information_is_typed(sharing):
    procedure, p = design(sharing), {"all": [0.0001], "sub": [0.2, 0.0001]}
    assert procedure.test(p, information=[[200], [100, 150]]).adjusted_p == procedure.test(p).adjusted_p


def test_a_futile_hypothesis_lends_its_planned_time_but_a_rejected_one_must_give_its_information():
    looks = [Looks(EVENTS["all"], spending_time="sub"), Looks(EVENTS["sub"], futility=[0.5])]
    procedure = GroupSequentialProcedure(holm(list(EVENTS)), looks)
    boundary = procedure.local_levels(information=[[210, 320], [96, 150]])["all"][1]
    assert rejects_exactly_at(boundary, procedure, "sub", "all", information=[[210, 320], [96]])
    with pytest.raises(InputError, match="the information of 'sub' is needed"):
        procedure.test([[0.2, 0.01], [1e-6]], information=[[210, 320], [96]])


def test_the_result_and_the_table_say_what_was_assumed():
    procedure, seen = design("shared"), [[200], [100, 150]]
    for table in (
        procedure.test([[0.6], [0.2, 0.1]], information=seen),
        procedure.bounds_table(information=seen),
    ):
        assert "testing had ended before analysis 2. From then on, the boundaries" in " ".join(
            str(table).split()
        )


@SHARING
def test_a_stop_at_a_look_that_overtook_the_next_needs_no_later_count(sharing):
    procedure, seen = design(sharing), [[290, 340, 400], [150]]
    boundary = procedure.local_levels(information=seen)["all"][2]
    for factor, rejected in [(0.999, ("all",)), (1.001, ())]:
        assert procedure.test([[0.1, 0.1, factor * boundary], [0.8]], information=seen).rejected == rejected


def test_a_look_that_is_skipped_or_forgotten_after_futility_is_warned_of():
    procedure = design("separate")
    with pytest.warns(DesignWarning, match="sub skips analysis 2 after it crossed its futility boundary"):
        procedure.test([[0.1, 0.1, 0.5], [0.8, None, 0.3]], skipped={"sub": [2]})
    procedure.test([[0.1, None, 0.5], [0.8, None, 0.3]], skipped=[2])
    with pytest.warns(DesignWarning, match="sub went on .* no p-value at analysis 3"):
        procedure.test([[0.1, 0.1, 0.5], [0.8, 0.02]])
    stopped = procedure.test([[0.1, 0.1, 0.5], [0.8]])
    assert stopped.explain("sub").endswith("It was not tested at analysis 3, and has no look left.")
