"""Cases for the weighted parametric tests, and for Dunnett's procedures."""

from scipy import stats

import gmtp
from gmtp.validation._case import Family, Values
from gmtp.validation._graph_cases import BAUER_P
from gmtp.validation._sources import GMCP, GRAPHICAL_MCP, MVTNORM, PAPER

EFFICACY, SAFETY = ("H1", "H2", "H3"), ("H4", "H5", "H6")
H234 = ["H2", "H3", "H4"]
STATISTICS = [2.6, 2.2, 1.7]

PARAMETRIC = Family(
    "Parametric tests",
    [
        "On the Bauer graph, H1, H2 and H3 have correlations of 0.5, and the others are unknown. Constants "
        "and local levels are for the intersection of H2, H3 and H4. The fallback graph has the weights "
        "0.5, 0.3 and 0.2, correlations of 0.5, and the p-values 0.03, 0.008 and 0.011. gMCP and "
        "graphicalMCP integrate by Monte Carlo, and the tolerances allow for their error.",
        "Dunnett's procedures have the statistics 2.6, 2.2 and 1.7, with correlations of 0.5. They are "
        "normal, or t with 20 degrees of freedom.",
        "The union is the chance that some p-value is at or below its level. That of three has the levels "
        "0.01, 0.005 and 0.02, and the correlations 0.7, −0.2 and 0.3. That of six has levels of 0.005, and "
        "the correlation of two statistics is 0.7 to the power of their distance. gmtp samples that "
        "integral.",
    ],
)


def bauer(test: gmtp.IntersectionTest) -> gmtp.ClosedProcedure:
    return gmtp.ClosedProcedure(gmtp.examples.bauer(), test)


@PARAMETRIC.case("Bauer graph, common c, constant", PAPER, {"H2": 1.033}, 5e-4)
def common_constant() -> Values:
    return bauer(gmtp.CommonCParametric({EFFICACY: 0.5})).constants(H234)


@PARAMETRIC.case(
    "Bauer graph, common c, local level", PAPER, {"H2": 0.0103, "H3": 0.0052, "H4": 0.0103}, 5e-5
)
def common_levels() -> Values:
    return bauer(gmtp.CommonCParametric({EFFICACY: 0.5})).local_levels(H234)


@PARAMETRIC.case("Bauer graph, common c, adjusted p", GMCP, {"H1": 0.021817, "H2": 0.026599}, 2e-5)
def common_adjusted_p() -> Values:
    return bauer(gmtp.CommonCParametric({EFFICACY: 0.5})).test(BAUER_P).adjusted_p


@PARAMETRIC.case("Bauer graph, per subset, constant", PAPER, {"H2": 1.057, "H4": 1}, 5e-4)
def subset_constants() -> Values:
    return bauer(gmtp.SubsetParametric({EFFICACY: 0.5})).constants(H234)


@PARAMETRIC.case(
    "Bauer graph, per subset, local level", PAPER, {"H2": 0.0106, "H3": 0.0053, "H4": 0.01}, 5e-5
)
def subset_levels() -> Values:
    return bauer(gmtp.SubsetParametric({EFFICACY: 0.5})).local_levels(H234)


@PARAMETRIC.case("Bauer graph, per subset, adjusted p", GRAPHICAL_MCP, {"H1": 0.021361, "H2": 0.025998}, 1e-5)
def subset_adjusted_p() -> Values:
    return bauer(gmtp.SubsetParametric({EFFICACY: 0.5})).test(BAUER_P).adjusted_p


@PARAMETRIC.case("Bauer graph, with Simes for H4 to H6, adjusted p", GRAPHICAL_MCP, {"H5": 0.025998}, 1e-5)
def mixed_adjusted_p() -> Values:
    test = gmtp.Mixed({EFFICACY: gmtp.SubsetParametric(0.5), SAFETY: gmtp.Simes()})
    return bauer(test).test(BAUER_P).adjusted_p


@PARAMETRIC.case("Fallback, parametric, adjusted p", GMCP, {"H1": 0.06, "H2": 0.024989}, 2e-5)
def parametric_fallback() -> Values:
    return gmtp.catalog.parametric_fallback([0.5, 0.3, 0.2], 0.5).test([0.03, 0.008, 0.011]).adjusted_p


@PARAMETRIC.case("Fallback, Xie's test, adjusted p", GMCP, {"H1": 0.03, "H2": 0.023878}, 2e-5)
def xie() -> Values:
    procedure = gmtp.ClosedProcedure(gmtp.catalog.fallback([0.5, 0.3, 0.2]), gmtp.XieExhaustive(0.5))
    return procedure.test([0.03, 0.008, 0.011]).adjusted_p


@PARAMETRIC.case("Single-step Dunnett, normal, adjusted p", MVTNORM, {"H2": 0.03620093}, 1e-8)
def single_step_normal() -> Values:
    return gmtp.SingleStepDunnett(["1/3"] * 3, 0.5).test(stats.norm.sf(STATISTICS)).adjusted_p


@PARAMETRIC.case("Single-step Dunnett, t, adjusted p", MVTNORM, {"H2": 0.04926472}, 1e-8)
def single_step_t() -> Values:
    procedure = gmtp.SingleStepDunnett(["1/3"] * 3, gmtp.JointDistribution(0.5, df=20))
    return procedure.test(stats.t.sf(STATISTICS, 20)).adjusted_p


@PARAMETRIC.case("Single-step Dunnett, t, lower confidence bound", MVTNORM, {"H1": 0.05945358}, 1e-8)
def single_step_bound() -> Values:
    procedure = gmtp.SingleStepDunnett(["1/3"] * 3, gmtp.JointDistribution(0.5, df=20))
    return procedure.confidence_bounds(STATISTICS, 1)


@PARAMETRIC.case("Step-down Dunnett, normal, adjusted p", MVTNORM, {"H1": 0.01274006, "H2": 0.02576342}, 1e-8)
def step_down_normal() -> Values:
    return gmtp.catalog.step_down_dunnett(3, 0.5).test(stats.norm.sf(STATISTICS)).adjusted_p


@PARAMETRIC.case("Step-down Dunnett, t, adjusted p", MVTNORM, {"H1": 0.02210951, "H2": 0.0357972}, 1e-8)
def step_down_t() -> Values:
    procedure = gmtp.catalog.step_down_dunnett(3, gmtp.JointDistribution(0.5, df=20))
    return procedure.test(stats.t.sf(STATISTICS, 20)).adjusted_p


@PARAMETRIC.case("Union of three", MVTNORM, {"chance": 0.03275246}, 1e-8)
def union_of_three() -> Values:
    joint = gmtp.JointDistribution([[1, 0.7, -0.2], [0.7, 1, 0.3], [-0.2, 0.3, 1]])
    return {"chance": joint.union_probability([0.01, 0.005, 0.02])}


@PARAMETRIC.case("Union of six", MVTNORM, {"chance": 0.023294}, 1e-5)
def union_of_six() -> Values:
    joint = gmtp.JointDistribution([[0.7 ** abs(i - j) for i in range(6)] for j in range(6)])
    return {"chance": joint.union_probability([0.005] * 6)}
