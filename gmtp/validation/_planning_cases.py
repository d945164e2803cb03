"""Cases for the events and months of a trial, for simulated power and for sample size."""

import gmtp
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial
from gmtp.validation._case import Family, Values, by_look
from gmtp.validation._sources import GSDESIGN, MVTNORM, R_STATS, RPACT

TRIALS = 1_000_000

PLANNING = Family(
    "Events, power and sample size",
    [
        "The survival trial enrols 90 patients in 6 months and 540 in the next 18, into two equal arms. The "
        "median of the control is 14 months, the hazard ratio is 0.7, and 2% drop out in a year. Events are "
        "counted at months 18 and 36. The looks are at 150, 250 and 350 events, with spending of "
        "O'Brien-Fleming type.",
        "Holm's procedure has two hypotheses with marginal powers of 0.9 and 0.8, and a correlation of 0.5. "
        "Sample sizes are for each arm and a power of 0.9.",
        "Each simulation has 1,000,000 trials and a fixed seed, and the source uses a formula. The "
        "tolerance is about four standard errors, and for a sample size one more patient, for rounding up.",
    ],
)


def survival_trial(analyses: list[Analysis]) -> Trial:
    return Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(patients=[90, 540], months=[6, 18]),
        endpoints={"OS": Survival(median=14, hazard_ratio=0.7, dropout=0.02)},
        hypotheses={"OS": Hypothesis("OS")},
        analyses=analyses,
    )


def size_for(effect: gmtp.effects.Means | gmtp.effects.Rates) -> Values:
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(1))
    found = gmtp.sample_size(procedure, target={"H1": 0.9}, effect_size=effect, n=TRIALS, rng=1)
    return {"patients": found.size}


@PLANNING.case("Survival trial, events", RPACT, {"month 18": 117.783, "month 36": 369.5282}, 1e-4)
def events() -> Values:
    early, late = survival_trial([Analysis(month=18), Analysis(month=36)]).information["OS"]
    return {"month 18": early, "month 36": late}


@PLANNING.case("Survival trial, month", RPACT, {"look 1": 20.2426, "look 3": 34.1354}, 1e-4)
def months() -> Values:
    return by_look(survival_trial([Analysis({"OS": count}) for count in (150, 250, 350)]).months)


@PLANNING.case("Survival trial, simulated power", RPACT, {"OS": 0.9117}, 0.0012)
def power_of_the_trial() -> Values:
    trial = survival_trial([Analysis({"OS": count}) for count in (150, 250, 350)])
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), trial.looks())
    return gmtp.simulate_power(procedure, trial=trial, n=TRIALS, rng=1).local


@PLANNING.case("Holm, simulated power", MVTNORM, {"at least one": 0.9067, "both": 0.744}, 0.0018)
def power_of_holm() -> Values:
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(2))
    power = gmtp.simulate_power(procedure, marginal_power=[0.9, 0.8], correlation=0.5, n=TRIALS, rng=1)
    return {"at least one": power.at_least_one, "both": power.all}


@PLANNING.case("Sample size, z test of 0.25 standard deviations", GSDESIGN, {"patients": 336.2}, 2.5)
def size_for_a_z_test() -> Values:
    return size_for(gmtp.effects.Means(0.25, 1))


@PLANNING.case("Sample size, t test of 0.5 standard deviations", R_STATS, {"patients": 85.03}, 1.4)
def size_for_a_t_test() -> Values:
    return size_for(gmtp.effects.Means(0.5, 1, t=True))


@PLANNING.case("Sample size, rates of 0.45 and 0.3", GSDESIGN, {"patients": 216.8}, 2)
def size_for_rates() -> Values:
    return size_for(gmtp.effects.Rates(0.45, 0.3))
