"""Planning with a rule of selection."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from scipy import stats

import gmtp
from gmtp import InputError, Looks
from gmtp.adaptive import CombinationProcedure, Selection
from gmtp.catalog import holm
from gmtp.trial import Analysis, Continuous, Enrolment, Hypothesis, Trial

DESIGN = gmtp.GroupSequentialProcedure(holm(2), Looks([70, 140]))
COMBINED = CombinationProcedure(holm(2), Looks([70, 140]), gmtp.SubsetParametric(0.5))
BEST = Selection(["H1", "H2"], best=1, growth=2)
EFFECTS = {"noncentrality": [1, 2], "correlation": 0.5, "n": 40_000, "rng": 1}
each_design = pytest.mark.parametrize("design", [DESIGN, COMBINED], ids=["conditional", "combined"])


@each_design
def test_the_chance_to_select_is_that_of_the_larger_statistic(design):
    """The difference of the interim statistics has the mean sqrt(1/2) and the variance 1."""
    power = gmtp.simulate_power(design, adapt=BEST, **EFFECTS)
    assert power.selected["H2"] == pytest.approx(stats.norm.cdf(0.5**0.5), abs=0.008)
    assert sum(power.selected.values()) == pytest.approx(1)


def test_the_expected_information_counts_the_trials_that_go_on():
    design = gmtp.GroupSequentialProcedure(holm(1), Looks([70, 140]))
    rule, boundary = Selection(["H1"], below=0.2, growth=3), design.local_levels()["H1"][0]
    goes_on = stats.norm(2**0.5).sf(stats.norm.isf([0.2, boundary])) @ [1, -1]
    power = gmtp.simulate_power(design, noncentrality=2, adapt=rule, n=40_000, rng=1)
    assert power.expected_information["H1"] == pytest.approx(70 + 210 * goes_on, abs=2)


@pytest.mark.parametrize(("futility", "below"), [([0.3], None), (None, 0.3)])
def test_a_trial_in_which_nothing_goes_on_stops_for_futility(futility, below):
    design = gmtp.GroupSequentialProcedure(holm(2), Looks([70, 140], futility=futility))
    rule = Selection(["H1", "H2"], below=below)
    power = gmtp.simulate_power(design, noncentrality=0, correlation=0, adapt=rule, n=40_000, rng=1)
    assert power.stopping["futility"][0] == pytest.approx(0.7**2, abs=0.008)
    assert power.selected["H1"] == pytest.approx(0.3, abs=0.008)


def test_a_rule_that_changes_nothing_has_the_power_of_the_plan_on_the_same_draws():
    designs, rule = {"fixed": DESIGN, "adapted": DESIGN}, Selection(["H1", "H2"])
    gain = gmtp.compare_designs(designs, adapt={"adapted": rule}, **EFFECTS).difference("adapted")
    assert all(0 <= x < 0.001 for x in gain.local.values())  # A conditional error of 1 can add a rejection.


@each_design
def test_a_trial_gives_the_power_of_its_noncentralities(design):
    sd = (140 / 4) ** 0.5
    trial = Trial(
        arms={"placebo": 1, "H1": 1, "H2": 1},
        enrolment=Enrolment(210, 12),
        endpoints={"score": Continuous({"H1": 1, "H2": 2}, sd=sd)},
        hypotheses={arm: Hypothesis("score", arm=arm) for arm in ("H1", "H2")},
        analyses=[Analysis({"H1": 70}), Analysis()],
    )
    power = gmtp.simulate_power(design, trial=trial, adapt=BEST, n=40_000, rng=2)
    assert power.local == pytest.approx(gmtp.simulate_power(design, adapt=BEST, **EFFECTS).local, abs=0.012)


@pytest.mark.slow
@each_design
def test_other_processes_give_the_same_figures(design):
    options = EFFECTS | {"n": 300_000, "adapt": BEST}
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert gmtp.simulate_power(design, executor=executor, **options) == gmtp.simulate_power(
            design, **options
        )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Selection(["H1", "H2"], best=3), "best"),
        (lambda: Selection([["H1", "H2"], ["H2"]]), "H2"),
        (lambda: Selection([{"H1", "H2"}]), "not as a set"),
        (lambda: Selection(["H1"], below=5), "one-sided p-value"),
        (lambda: gmtp.simulate_power(DESIGN, adapt=Selection(["H9"]), **EFFECTS), "H9"),
        (lambda: gmtp.simulate_power(gmtp.ClosedProcedure(holm(2)), adapt=BEST, **EFFECTS), "has none"),
    ],
)
def test_a_rule_that_cannot_apply_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
