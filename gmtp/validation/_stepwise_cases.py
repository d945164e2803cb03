"""Cases for the procedures of Holm, Hochberg, Hommel and Simes, and for gatekeeping with them."""

import gmtp
from gmtp.validation._case import Family, Values
from gmtp.validation._graph_cases import BAUER_P
from gmtp.validation._sources import GRAPHICAL_MCP, MEDIANA, R_STATS

P = [0.011, 0.02, 0.024, 0.04, 0.3]
P_OF_8 = [0.002, 0.005, 0.011, 0.02, 0.024, 0.04, 0.045, 0.3]

STEPWISE = Family(
    "Stepwise procedures and gatekeeping",
    [
        "All values are adjusted p-values. Holm, Hochberg and Hommel have the p-values 0.011, 0.02, 0.024, "
        "0.04 and 0.3. The larger designs run in the fast forms. Those of 8 have the p-values 0.002, "
        "0.005, 0.011, 0.02, 0.024, 0.04, 0.045 and 0.3. In that of 60, hypothesis i has i^1.5 / 100,000.",
        "Gatekeeping has two families, and the first is truncated at 0.5. With two hypotheses in each, the "
        "p-values are 0.0082, 0.0174, 0.0142, and 0.031 for truncated Holm or 0.018 for the mixtures. In "
        "those mixtures H3 needs the rejection of H1, and H4 that of H2. The Hommel mixture has a parallel "
        "gate of three hypotheses before two, and the p-values 0.011, 0.006, 0.037, 0.004 and 0.021.",
    ],
)


@STEPWISE.case("Holm", R_STATS, {"H1": 0.055, "H3": 0.08}, 1e-8)
def holm() -> Values:
    return gmtp.ClosedProcedure(gmtp.catalog.holm(5)).test(P).adjusted_p


@STEPWISE.case("Hochberg", R_STATS, {"H1": 0.055, "H2": 0.072}, 1e-8)
def hochberg() -> Values:
    return gmtp.catalog.hochberg(5).test(P).adjusted_p


@STEPWISE.case("Hommel", R_STATS, {"H1": 0.044, "H2": 0.06}, 1e-8)
def hommel() -> Values:
    return gmtp.catalog.hommel(5).test(P).adjusted_p


@STEPWISE.case("Holm of 8, by the closure", R_STATS, {"H3": 0.066, "H6": 0.12}, 1e-8)
def holm_of_8() -> Values:
    return gmtp.ClosedProcedure(gmtp.catalog.holm(8)).test(P_OF_8, "closure").adjusted_p


@STEPWISE.case("Hommel of 8", R_STATS, {"H3": 0.055, "H5": 0.0675}, 1e-8)
def hommel_of_8() -> Values:
    return gmtp.catalog.hommel(8).test(P_OF_8).adjusted_p


@STEPWISE.case("Holm of 60", R_STATS, {"H30": 0.050938198, "H55": 0.054014931}, 1e-8)
def holm_of_60() -> Values:
    return gmtp.ClosedProcedure(gmtp.catalog.holm(60)).test([i**1.5 / 1e5 for i in range(1, 61)]).adjusted_p


@STEPWISE.case("Weighted Simes on the Bauer graph", GRAPHICAL_MCP, {"H1": 0.016, "H2": 0.013}, 1e-8)
def weighted_simes() -> Values:
    return gmtp.ClosedProcedure(gmtp.examples.bauer(), gmtp.Simes()).test(BAUER_P).adjusted_p


@STEPWISE.case("Truncated Holm, as a graph", MEDIANA, {"H2": 0.0232, "H3": 0.0284}, 1e-8)
def truncated_holm() -> Values:
    graph = gmtp.catalog.truncated_holm(0.5)
    return gmtp.ClosedProcedure(graph).test([0.0082, 0.0174, 0.0142, 0.031]).adjusted_p


@STEPWISE.case("Mixture with Holm", MEDIANA, {"H2": 0.0232, "H4": 0.0284}, 1e-8)
def holm_mixture() -> Values:
    procedure = gmtp.catalog.mixture_gatekeeping([2, 2], "holm", [0.5], serial={"H3": ["H1"], "H4": ["H2"]})
    return procedure.test([0.0082, 0.0174, 0.0142, 0.018]).adjusted_p


@STEPWISE.case("Mixture with Hochberg", MEDIANA, {"H1": 0.0164, "H4": 0.0232}, 1e-8)
def hochberg_mixture() -> Values:
    serial = {"H3": ["H1"], "H4": ["H2"]}
    procedure = gmtp.catalog.mixture_gatekeeping([2, 2], "hochberg", [0.5], serial=serial)
    return procedure.test([0.0082, 0.0174, 0.0142, 0.018]).adjusted_p


@STEPWISE.case("Mixture with Hommel", MEDIANA, {"H4": 0.0264, "H5": 0.0555}, 1e-8)
def hommel_mixture() -> Values:
    gate = ["H1", "H2", "H3"]
    procedure = gmtp.catalog.mixture_gatekeeping([3, 2], "hommel", [0.5], parallel={"H4": gate, "H5": gate})
    return procedure.test([0.011, 0.006, 0.037, 0.004, 0.021]).adjusted_p
