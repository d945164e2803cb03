"""Cases for graphs with interim analyses."""

import gmtp
from gmtp.common._types import Sharing
from gmtp.validation._case import Family, Values, by_look
from gmtp.validation._sources import GSDESIGN, GSDESIGN_AND_GRAPHICAL_MCP, MVTNORM, WPGSD

ACROSS_ANALYSES = Family(
    "Graphs with interim analyses",
    [
        "In the successive graph, H1 and H2 have weights of 0.5. Each passes one half to the other, and one "
        "half to its own secondary hypothesis, H3 or H4. That passes all to the other primary one. Two of "
        "three equally spaced looks have been made, with spending of O'Brien-Fleming type, and both count. "
        "The p-values are 0.0062, 0.017, 0.009 and 0.13, and then 0.0002, 0.0035, 0.002 and 0.06. The "
        "tolerance is for the root search in gsDesign.",
        "The other values are nominal levels in the intersection of all three hypotheses. The three "
        "populations have weights of 0.3, 0.3 and 0.4, and 100, 110 and 225 events at the interim. H1 and H2 "
        "share 80, and both lie within H3. All counts double by the final analysis. They share one "
        "Hwang-Shih-DeCani function with gamma = −4.",
        "The three arms have equal weights, and with the control 155, 160 and 165 events, and then 305, 320 "
        "and 335. The control has 85 and then 170. Each spends by its own function of O'Brien-Fleming type. "
        "The tests of wpgsd hold these levels to four decimal places.",
        "The last three cases have nested populations, and a look that adds little alpha or a hypothesis "
        "that stops. In the late interim, three populations with equal weights end at 400, 360 and 200 "
        "events, with interims at 50% and 90%. They share one function of O'Brien-Fleming type, and each has "
        "the p-values 0.1, 0.1 and 0.009. In the late look, the full population has the weight 0.02 and "
        "Hwang-Shih-DeCani spending with gamma = 1, at 200, 350, 380 and 400 events. Its subgroup has half "
        "of those, spending of Pocock type, and a last p-value of 0.00745. After futility, the full "
        "population has stopped at 200 of 400 events. Its subgroup, with half of the events and shared "
        "spending, is tested at 0.1% below and above its planned final boundary of 0.0143634; 1 means "
        "rejected. The tolerances are those of sampled integrals.",
    ],
)


def successive_graph() -> gmtp.SequentialResult:
    graph = gmtp.catalog.successive(0.5, 0.5)
    procedure = gmtp.GroupSequentialProcedure(graph, gmtp.Looks([1, 2, 3]), look_back="always")
    return procedure.test([[0.0062, 0.0002], [0.017, 0.0035], [0.009, 0.002], [0.13, 0.06]])


@ACROSS_ANALYSES.case("Successive graph, repeated p of H2", GSDESIGN, {"look 2": 0.01716}, 3e-5)
def repeated_p() -> Values:
    return by_look(successive_graph().repeated_p["H2"])


@ACROSS_ANALYSES.case(
    "Successive graph, adjusted p",
    GSDESIGN_AND_GRAPHICAL_MCP,
    {"H1": 0.004787, "H2": 0.02288, "H3": 0.023297, "H4": 0.12846},
    3e-5,
)
def adjusted_p() -> Values:
    return successive_graph().adjusted_p


@ACROSS_ANALYSES.case("Three populations, Bonferroni, H3", WPGSD, {"look 1": 0.0012, "look 2": 0.0094}, 5e-5)
def populations_by_bonferroni() -> Values:
    looks = gmtp.Looks([225, 450], gmtp.spending.HwangShihDeCani(-4))
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm([0.3, 0.3, 0.4]), looks)
    return by_look(procedure.local_levels()["H3"])


@ACROSS_ANALYSES.case("Three populations, parametric, H3", WPGSD, {"look 1": 0.0014, "look 2": 0.0123}, 5e-5)
def populations_with_shared_spending() -> Values:
    events = {"H1": [100, 200], "H2": [110, 220], "H3": [225, 450]}
    looks = {name: gmtp.Looks(own, gmtp.spending.HwangShihDeCani(-4)) for name, own in events.items()}
    overlap = gmtp.Overlap({("H1", "H2"): [80, 160], ("H1", "H3"): [100, 200], ("H2", "H3"): [110, 220]})
    graph, test = gmtp.catalog.holm([0.3, 0.3, 0.4]), gmtp.CommonCParametric(overlap)
    return by_look(gmtp.GroupSequentialProcedure(graph, looks, test, spending="shared").local_levels()["H3"])


@ACROSS_ANALYSES.case("Three arms, parametric, H1", WPGSD, {"look 1": 0.0002, "look 2": 0.0095}, 5e-5)
def arms_with_separate_spending() -> Values:
    looks = {"H1": gmtp.Looks([155, 305]), "H2": gmtp.Looks([160, 320]), "H3": gmtp.Looks([165, 335])}
    test = gmtp.CommonCParametric(gmtp.Overlap({("H1", "H2", "H3"): [85, 170]}))
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(3), looks, test, spending="separate")
    return by_look(procedure.local_levels()["H1"])


def nested(
    graph: gmtp.Graph, looks: dict[str, gmtp.Looks], spending: Sharing
) -> gmtp.GroupSequentialProcedure:
    overlap = gmtp.Overlap.nested({name: x.information for name, x in looks.items()})
    return gmtp.GroupSequentialProcedure(graph, looks, gmtp.SubsetParametric(overlap), spending=spending)


@ACROSS_ANALYSES.case("A late interim, adjusted p", MVTNORM, {"A": 0.022862}, 2e-5)
def late_interim() -> Values:
    looks = {name: gmtp.Looks([0.5 * n, 0.9 * n, n]) for name, n in {"A": 400, "B": 360, "C": 200}.items()}
    return nested(gmtp.catalog.holm(list(looks)), looks, "shared").test([[0.1, 0.1, 0.009]] * 3).adjusted_p


@ACROSS_ANALYSES.case("A late look that adds little, adjusted p", MVTNORM, {"subgroup": 0.024895}, 3e-5)
def late_look() -> Values:
    looks = {
        "all": gmtp.Looks([200, 350, 380, 400], gmtp.spending.HwangShihDeCani(1)),
        "subgroup": gmtp.Looks([100, 175, 190, 200], gmtp.spending.Pocock()),
    }
    procedure = nested(gmtp.Graph({"all": 0.02, "subgroup": 0.98}, [[0, 1], [1, 0]]), looks, "separate")
    return procedure.test([[0.5] * 4, [0.5, 0.5, 0.5, 0.00745]]).adjusted_p


@ACROSS_ANALYSES.case("After futility, decisions", MVTNORM, {"below": 1, "above": 0}, 1e-9)
def after_futility() -> Values:
    looks = {"all": gmtp.Looks([200, 400], futility=[0.5]), "subgroup": gmtp.Looks([100, 200])}
    procedure = nested(gmtp.catalog.holm(list(looks)), looks, "shared")

    def rejections(p: float) -> int:
        return len(procedure.test([[0.6], [0.2, p]], information=[[200], [100, 200]]).rejected)

    return {"below": rejections(0.999 * 0.0143634), "above": rejections(1.001 * 0.0143634)}
