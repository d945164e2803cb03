"""Cases for trials that are adapted at the interim."""

import math
from itertools import combinations

import gmtp
from gmtp.adaptive import CombinationProcedure, SecondStage, Selection, adapt
from gmtp.validation._case import Family, Values
from gmtp.validation._sources import ADAGRAPH, RPACT

FIRST_STAGE = {"H1": 0.21, "H2": 0.04, "H3": 0.03}
SECOND_STAGE = {"H2": 0.06, "H3": 0.011}
KEPT = ["H2", "H3"]
NEW_SIZE = 240
DUNNETT = gmtp.SubsetParametric(0.5)

ADAPTIVE = Family(
    "Adaptive designs",
    [
        "Three doses share a control, so Dunnett's test has a correlation of 0.5. The interim is at 60 of "
        "150 patients in each arm, and has the p-values 0.21, 0.04 and 0.03. Then H1 is dropped. The new "
        "patients give 0.06 for H2 and 0.011 for H3. Unless it is said otherwise, the graph is Holm's with "
        "equal weights, and spending is of O'Brien-Fleming type. Alpha is 0.025, one-sided.",
        "The combination test is the inverse normal one. For each hypothesis, rpact gives the least "
        "conditional error of the intersections that contain it. Its repeated p-values at the second stage "
        "are the adjusted p-values.",
        "In the conditional error method, the Bonferroni test has Kim-DeMets spending with rho = 2. "
        "Dunnett's test has weights of 0.2, 0.3 and 0.5, which are passed on in proportion, and the members "
        "of an intersection share one spending function. The changes add up: H1 is dropped; H2 and H3 get "
        "a new total of 240; and a new graph gives them weights of 0.75 and 0.25, which each passes "
        "to the other. The levels are for cumulative p-values. Among decisions, 1 means rejected.",
        "Under Dunnett's test, the conditional error of all three is not among the values. It rests on a "
        "boundary from a sampled integral, and gmtp gives 0.12726809 where adagraph gives 0.12726796. The "
        "adapted levels that follow from it are among the values.",
        "In the simulation, the doses have effects of 0.2, 0.3 and 0.4 standard deviations, and each stage "
        "has 70 patients in an arm. The best dose goes on, and the combination test uses Dunnett's test. "
        "Both rpact and gmtp simulate 200,000 trials. The tolerance is four standard errors of their "
        "difference in the power for H3, which varies most.",
    ],
)


def by_combination(test: gmtp.IntersectionTest) -> SecondStage:
    procedure = CombinationProcedure(gmtp.catalog.holm(3), gmtp.Looks([60, 150]), test)
    return adapt(procedure.test(FIRST_STAGE), keep=KEPT)


def least_conditional_errors(stage: SecondStage) -> Values:
    """For each hypothesis, the least among the intersections that contain it."""
    intersections = [members for size in (1, 2, 3) for members in combinations(FIRST_STAGE, size)]
    return {
        name: min(stage.conditional_error(members) for members in intersections if name in members)
        for name in FIRST_STAGE
    }


@ADAPTIVE.case(
    "Combination, Bonferroni, least conditional error",
    RPACT,
    {"H1": 0.03040756, "H2": 0.07513826, "H3": 0.07513826},
    1e-6,
)
def errors_of_bonferroni_combination() -> Values:
    return least_conditional_errors(by_combination(gmtp.Bonferroni()))


@ADAPTIVE.case("Combination, Bonferroni, adjusted p", RPACT, {"H2": 0.01824174, "H3": 0.0080284}, 1e-7)
def adjusted_p_of_bonferroni_combination() -> Values:
    return by_combination(gmtp.Bonferroni()).test(SECOND_STAGE).adjusted_p


@ADAPTIVE.case(
    "Combination, Simes, least conditional error",
    RPACT,
    {"H1": 0.03040756, "H2": 0.08286716, "H3": 0.10314911},
    1e-6,
)
def errors_of_simes_combination() -> Values:
    return least_conditional_errors(by_combination(gmtp.Simes()))


@ADAPTIVE.case("Combination, Simes, adjusted p", RPACT, {"H2": 0.01824174, "H3": 0.00549258}, 1e-7)
def adjusted_p_of_simes_combination() -> Values:
    return by_combination(gmtp.Simes()).test(SECOND_STAGE).adjusted_p


@ADAPTIVE.case(
    "Combination, Dunnett, least conditional error",
    RPACT,
    {"H1": 0.03040756, "H2": 0.08792004, "H3": 0.08792004},
    1e-6,
)
def errors_of_dunnett_combination() -> Values:
    return least_conditional_errors(by_combination(DUNNETT))


@ADAPTIVE.case("Combination, Dunnett, adjusted p", RPACT, {"H2": 0.01653081, "H3": 0.00628113}, 1e-7)
def adjusted_p_of_dunnett_combination() -> Values:
    return by_combination(DUNNETT).test(SECOND_STAGE).adjusted_p


def bonferroni_interim() -> gmtp.SequentialResult:
    looks = gmtp.Looks([60, 150], gmtp.spending.Power(2))
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(3), looks)
    return procedure.test([[p] for p in FIRST_STAGE.values()])


def dunnett_interim() -> gmtp.SequentialResult:
    graph = gmtp.catalog.holm([0.2, 0.3, 0.5])
    procedure = gmtp.GroupSequentialProcedure(graph, gmtp.Looks([60, 150]), DUNNETT, spending="shared")
    return procedure.test([[p] for p in FIRST_STAGE.values()])


def with_new_graph(interim: gmtp.SequentialResult) -> SecondStage:
    return adapt(interim, keep=KEPT, information=NEW_SIZE, graph=gmtp.catalog.holm({"H2": 0.75, "H3": 0.25}))


def conditional_errors(interim: gmtp.SequentialResult) -> Values:
    stage = adapt(interim, keep=KEPT)
    intersections = [("H1", "H2", "H3"), ("H1", "H2"), ("H2", "H3")]
    return {", ".join(members): stage.conditional_error(members) for members in intersections}


def levels(stage: SecondStage) -> Values:
    """Those in the intersection of all three, and that of H2 where it is the only member to go on."""
    in_all = {f"{name} in all three": level for name, level in stage.local_levels().items()}
    return {**in_all, "H2 in H1, H2": stage.local_levels(["H1", "H2"])["H2"]}


@ADAPTIVE.case(
    "Conditional error, Bonferroni",
    ADAGRAPH,
    {"H1, H2, H3": 0.10348721, "H1, H2": 0.07562293, "H2, H3": 0.14364986},
    1e-7,
)
def conditional_errors_of_bonferroni() -> Values:
    return conditional_errors(bonferroni_interim())


@ADAPTIVE.case(
    "Adapted levels, Bonferroni, after dropping",
    ADAGRAPH,
    {"H2 in all three": 0.00794715, "H3 in all three": 0.00794715, "H2 in H1, H2": 0.01324713},
    1e-7,
)
def bonferroni_after_dropping() -> Values:
    return levels(adapt(bonferroni_interim(), keep=KEPT))


@ADAPTIVE.case(
    "Adapted levels, Bonferroni, after a new size",
    ADAGRAPH,
    {"H2 in all three": 0.01020003, "H3 in all three": 0.01020003, "H2 in H1, H2": 0.01707844},
    1e-7,
)
def bonferroni_after_new_size() -> Values:
    return levels(adapt(bonferroni_interim(), keep=KEPT, information=NEW_SIZE))


@ADAPTIVE.case(
    "Adapted levels, Bonferroni, after a new graph",
    ADAGRAPH,
    {"H2 in all three": 0.01614378, "H3 in all three": 0.00538126, "H2 in H1, H2": 0.01707844},
    1e-7,
)
def bonferroni_after_new_graph() -> Values:
    return levels(with_new_graph(bonferroni_interim()))


@ADAPTIVE.case(
    "Conditional error, Dunnett",
    ADAGRAPH,
    {"H1, H2": 0.09569336, "H2, H3": 0.14723693},
    1e-7,
)
def conditional_errors_of_dunnett() -> Values:
    return conditional_errors(dunnett_interim())


@ADAPTIVE.case(
    "Adapted levels, Dunnett, after dropping",
    ADAGRAPH,
    {"H2 in all three": 0.00844042, "H3 in all three": 0.01406737, "H2 in H1, H2": 0.01703542},
    1e-7,
)
def dunnett_after_dropping() -> Values:
    return levels(adapt(dunnett_interim(), keep=KEPT))


@ADAPTIVE.case(
    "Adapted levels, Dunnett, after a new size",
    ADAGRAPH,
    {"H2 in all three": 0.01128344, "H3 in all three": 0.01880574, "H2 in H1, H2": 0.02238577},
    1e-7,
)
def dunnett_after_new_size() -> Values:
    return levels(adapt(dunnett_interim(), keep=KEPT, information=NEW_SIZE))


@ADAPTIVE.case(
    "Adapted levels, Dunnett, after a new graph",
    ADAGRAPH,
    {"H2 in all three": 0.02371489, "H3 in all three": 0.00790496, "H2 in H1, H2": 0.02238577},
    1e-7,
)
def dunnett_after_new_graph() -> Values:
    return levels(with_new_graph(dunnett_interim()))


@ADAPTIVE.case("Adapted trial, Dunnett, cumulative p", ADAGRAPH, {"H2": 0.01314786, "H3": 0.0017283}, 1e-8)
def cumulative_p() -> Values:
    return with_new_graph(dunnett_interim()).test(SECOND_STAGE).cumulative_p


@ADAPTIVE.case("Adapted trial, Dunnett, decision", ADAGRAPH, {"H1": 0, "H2": 1, "H3": 1}, 1e-9)
def decisions() -> Values:
    rejected = with_new_graph(dunnett_interim()).test(SECOND_STAGE).rejected
    return {name: name in rejected for name in FIRST_STAGE}


@ADAPTIVE.case(
    "Best of three doses, simulated power",
    RPACT,
    {"H1": 0.0577, "H2": 0.2272, "H3": 0.631, "H3 at the interim": 0.1873, "at least one": 0.8471},
    0.006,
)
def power_with_selection() -> Values:
    procedure = CombinationProcedure(gmtp.catalog.holm(3), gmtp.Looks([70, 140]), DUNNETT)
    means = [effect * math.sqrt(140 / 2) for effect in (0.2, 0.3, 0.4)]
    rule = Selection(procedure.names, best=1)
    power = gmtp.simulate_power(procedure, noncentrality=means, correlation=0.5, adapt=rule, n=200_000, rng=1)
    return {
        **power.local,
        "H3 at the interim": power.by_analysis["H3"][0],
        "at least one": power.at_least_one,
    }
