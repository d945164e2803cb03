"""Designs from the documentation of gsDesign2, gsDesign, rpact and lrstat.

Where the method is the same, a figure agrees to its last published digit. Where it is not, the test says why.
"""

import math

import pytest
from scipy import stats

import gmtp
from gmtp.spending import HwangShihDeCani
from gmtp.trial import Analysis, Counts, Enrolment, Hypothesis, Survival, Trial

GRAPH = gmtp.catalog.holm(["H"])
ALONE = gmtp.ClosedProcedure(GRAPH)


def two_arms(endpoint, enrolment, analyses=None, *, allocation=1, margin=None):
    return Trial(
        arms={"control": 1, "treated": allocation},
        enrolment=enrolment,
        endpoints={"E": endpoint},
        hypotheses={"H": Hypothesis("E", margin=margin)},
        analyses=analyses or [Analysis()],
    )


def bounds(trial, looks=None):
    """The table of bounds, by its columns."""
    table = trial.bounds_table(gmtp.GroupSequentialProcedure(GRAPH, looks) if looks else ALONE)
    return dict(zip(table.columns, zip(*table, strict=True), strict=True))


def printed(figures, decimals):
    return pytest.approx(figures, abs=0.5 * 10**-decimals)


def lost_in_a_year(monthly_hazard):
    return 1 - math.exp(-12 * monthly_hazard)


# gsDesign2 1.1.5, README, "Use cases". Its power takes the variance of the average log hazard ratio from the
# events of each arm under the effect. Schoenfeld's takes it from the allocation, and is a little higher.


def delayed_effect(patients, months, approximation="schoenfeld"):
    endpoint = Survival(12, 0.6, effect_from=4, dropout=lost_in_a_year(0.001), approximation=approximation)
    return two_arms(endpoint, Enrolment(patients, 12), [Analysis(month=x) for x in months])


@pytest.mark.parametrize("approximation", ["schoenfeld", "direct"])
def test_the_delayed_effect_of_gsdesign2_with_one_analysis(approximation):
    trial = delayed_effect(420.6346, [36], approximation)
    assert trial.information["H"] == printed([311.0028], 4)
    assert bounds(trial)["power"] == pytest.approx([0.9], abs=0.002)


@pytest.mark.parametrize(("approximation", "gap"), [("schoenfeld", 0.01), ("direct", 0.002)])
def test_the_delayed_effect_of_gsdesign2_with_four_analyses(approximation, gap):
    trial = delayed_effect(418.7, [8, 14, 24, 36], approximation)
    # The first two looks are for futility alone.
    table = bounds(trial, trial.looks(nominal=[1e-10, 1e-10], futility=[0.9, 0.5]))
    # The patients are published to one decimal too, which can add 0.04 events.
    assert table["information"] == pytest.approx([53.2, 137.2, 238.4, 309.5], abs=0.09)
    assert table["z"][2:] == printed([2.30, 2.02], 2)
    assert table["effect"][2:] == printed([0.7421, 0.7951], 4)
    assert table["power"][2:] == pytest.approx([0.5582, 0.8], abs=gap)


def test_the_average_hazard_ratios_of_gsdesign2():
    trial = delayed_effect(418.7, [8, 14, 24, 36])
    looks = zip(trial.noncentrality["H"], trial.information["H"], strict=True)
    ratios = [math.exp(-2 * mean / math.sqrt(events)) for mean, events in looks]
    assert ratios == printed([0.91, 0.82, 0.72, 0.69], 2)


# gsDesign 3.10.1, vignette "Vaccine efficacy trial design", the time-to-event design with whole events.


def vaccine_bounds(approximation):
    endpoint = Survival(math.log(2) / 0.002, 0.3, dropout=lost_in_a_year(0.0001), approximation=approximation)
    analyses = [Analysis({"H": events}) for events in (31, 48, 68)]
    trial = two_arms(endpoint, Enrolment(3632, 8), analyses, allocation=3, margin=0.7)
    return bounds(trial, trial.looks(HwangShihDeCani(-3), futility=list(stats.norm.sf([0.1028, 0.9679]))))


def test_the_vaccine_trial_of_gsdesign_has_its_months_and_bounds():
    table = vaccine_bounds("schoenfeld")
    assert table["month"] == printed([13, 18.1, 24], 1)
    assert table["z"] == printed([2.6664, 2.4301, 2.0322], 4)
    assert table["effect"] == printed([0.2316, 0.3114, 0.3962], 4)
    assert table["futility effect"][:2] == printed([0.6708, 0.5070], 4)


def test_the_power_of_the_vaccine_trial_of_gsdesign_lies_between_the_two_approximations():
    """Its method is that of Lachin and Foulkes, which is neither of them."""
    schoenfeld, direct = (vaccine_bounds(x)["power"] for x in ("schoenfeld", "direct"))
    for low, published, high in zip(schoenfeld, [0.3438, 0.6635, 0.9018], direct, strict=True):
        assert low < published < high
    assert direct[-1] == pytest.approx(0.9018, abs=0.02)


# rpact, the examples on the help pages "Get Sample Size Counts" and "Get Power Counts". The pages print no
# results, so these are from running the examples in rpact 4.4.0.


@pytest.mark.parametrize(
    ("endpoint", "margin", "power", "patients"),
    [(Counts(1.4, 0.75, dispersion=0.5), None, 0.9, 678), (Counts(1, 1, dispersion=0.4), 1.15, 0.8, 2252)],
)
def test_the_sample_sizes_for_counts_of_rpact(endpoint, margin, power, patients):
    trial = two_arms(endpoint, Enrolment(500), margin=margin)
    assert gmtp.sample_size(ALONE, trial=trial, target={"H": power}).patients == patients


@pytest.mark.parametrize(("rate", "power"), [(1, 0.49104070), (1.05, 0.38641230), (1.2, 0.14830177)])
def test_the_powers_for_counts_of_rpact(rate, power):
    trial = two_arms(Counts(1.4, rate / 1.4, dispersion=0.5), Enrolment(180))
    assert bounds(trial)["power"] == printed([power], 8)


def test_the_counts_with_three_analyses_of_rpact_have_its_power_but_later_interims():
    """rpact has its interims in months 4.5 and 7.4, since it counts exposure that is not yet complete."""
    analyses = [Analysis(fraction={"H": 1 / 3}), Analysis(fraction={"H": 2 / 3}), Analysis()]
    trial = two_arms(Counts(12 * 0.3, 2 / 3, dispersion=1), Enrolment(286, 6), analyses)
    table = bounds(trial, trial.looks(futility=list(stats.norm.sf([-0.23614461, 1.17037203]))))
    assert table["z"] == printed([3.71030, 2.51143, 1.99305], 5)
    assert table["power"][-1] == printed(0.80259, 5)
    assert table["month"] == pytest.approx([12 + 6 / 3, 12 + 6 * 2 / 3, 18])


# lrstat 0.2.15, vignette "Sample Size Calculation With Fixed Follow-up".


def fixed_follow_up(patients, events, approximation):
    median, dropout = 12 * math.log(2) / 0.95, 1 - math.sqrt(0.9)
    endpoint = Survival(median, 0.3, dropout=dropout, follow_up=6.5, approximation=approximation)
    return two_arms(endpoint, Enrolment(patients, patients / 5), [Analysis({"H": events})], allocation=3)


def test_the_fixed_follow_up_of_lrstat_by_schoenfeld():
    table = bounds(fixed_follow_up(191, 39, "schoenfeld"))
    assert table["month"] == printed([43.1], 1)
    assert table["effect"] == printed([0.484], 3)
    assert table["power"] == printed([0.902], 3)


def test_the_direct_mean_is_that_of_lrstat():
    """With the variance 1, it gives lrstat's power."""
    trial = fixed_follow_up(127, 26, "direct")
    assert trial.months == printed([31.1], 1)
    assert stats.norm.cdf(trial.noncentrality["H"][0] - 1.96) == printed(0.902, 3)


@pytest.mark.parametrize(
    ("patients", "events", "simulated", "gap"), [(191, 39, 0.949, 0.01), (127, 26, 0.833, 0.03)]
)
def test_the_direct_power_is_a_little_above_that_which_lrstat_simulates(patients, events, simulated, gap):
    """Many of its 10,000 trials fall short of their events, which costs power."""
    (power,) = bounds(fixed_follow_up(patients, events, "direct"))["power"]
    assert simulated < power < simulated + gap
