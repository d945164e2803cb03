"""A stratified log-rank test is stated once, and is then said wherever the trial is described."""

import warnings

import pytest

import gmtp
from gmtp import InputError
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial

PARTS = {
    "arms": {"control": 1, "treated": 1},
    "enrolment": Enrolment(600, 20),
    "hypotheses": {"OS": Hypothesis("OS")},
    "analyses": [Analysis({"OS": 400})],
}


@pytest.mark.parametrize("stratified", [False, True])
def test_the_printed_trial_the_plan_and_the_power_say_which_test_it_is(stratified, tmp_path):
    endpoint = Survival({"poor": 7, "good": 21}, 0.7, stratified=stratified)
    trial = Trial(**PARTS, strata={"poor": 0.5, "good": 0.5}, endpoints={"OS": endpoint})
    procedure = gmtp.ClosedProcedure(gmtp.Graph({"OS": 1}, {}))
    gmtp.write_report(procedure, tmp_path / "plan.html", trial=trial)
    plan = (tmp_path / "plan.html").read_text("utf-8")
    power = " ".join(str(gmtp.simulate_power(procedure, trial=trial, n=100, rng=1)).split())
    assert ("stratified log-rank test" in repr(trial)) == stratified
    assert ("The log-rank tests of OS are stratified by these strata." in plan) == stratified
    for text in (plan, power):
        assert ("an unstratified one has less power" in text) != stratified


def test_a_stratified_test_needs_strata_and_a_flag():
    with pytest.raises(InputError, match="In the endpoint 'OS'.*the trial has none"):
        Trial(**PARTS, endpoints={"OS": Survival(14, 0.7, stratified=True)})
    with pytest.raises(InputError, match="stratified"):
        Survival(14, 0.7, stratified="no")


@pytest.mark.parametrize(("correlation", "is_warned"), [(None, True), (0.8, True), (0.5, False)])
def test_a_design_that_was_typed_is_warned_of_where_it_counts_on_a_stratified_test(correlation, is_warned):
    trial = Trial(
        **PARTS | {"hypotheses": {"OS": Hypothesis("OS"), "poor": Hypothesis("OS", strata=["poor"])}},
        strata={"poor": 0.5, "good": 0.5},
        endpoints={"OS": Survival({"poor": 7, "good": 21}, 0.7)},
    )
    test = gmtp.SubsetParametric(correlation or gmtp.Overlap.nested(trial.information))
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS", "poor"]), trial.looks(), test)
    with warnings.catch_warnings(record=True, action="always") as caught:
        trial.bounds_table(procedure)
    assert any("only if the log-rank test is stratified" in str(x.message) for x in caught) == is_warned
