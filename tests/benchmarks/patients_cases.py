"""The trials that are held to simulated patients. All are illustrative."""

import math
from typing import NamedTuple

from gmtp.trial import Analysis, Binary, Continuous, Counts, Enrolment, Hypothesis, Survival, Trial

EQUAL, TWO_TO_ONE, ONE_TO_TWO = ({"control": c, "treated": t} for c, t in [(1, 1), (1, 2), (2, 1)])
THREE_TO_ONE = {"control": 1, "treated": 3}


class Case(NamedTuple):
    trial: Trial
    #: The effect at which every null hypothesis just holds, if that is not no effect.
    edge: float | dict | None = None
    is_stratified: bool = True


def one_endpoint(arms, patients, endpoint, analyses, *, strata=None, hypotheses=None):
    """Enrolment takes 20 months, with a slow start. A number is a target for the first hypothesis."""
    hypotheses = hypotheses or {"H": Hypothesis("E")}
    return Trial(
        arms=arms,
        strata=strata,
        enrolment=Enrolment([0.1 * patients, 0.9 * patients], months=[5, 15]),
        endpoints={"E": endpoint},
        hypotheses=hypotheses,
        analyses=[x if isinstance(x, Analysis) else Analysis({next(iter(hypotheses)): x}) for x in analyses],
    )


USUAL, STRONG = Survival(14, 0.7, dropout=0.05), Survival(14, 0.5, dropout=0.05)
SUBGROUP = one_endpoint(
    EQUAL,
    400,
    Survival({"poor": 8, "good": 20}, {"poor": 0.6, "good": 0.85}, dropout=0.05, stratified=True),
    [100, 150],
    strata={"poor": 0.5, "good": 0.5},
    hypotheses={"poor": Hypothesis("E", strata=["poor"]), "all": Hypothesis("E")},
)
RESPONSE = one_endpoint(
    EQUAL,
    300,
    Binary({"poor": 0.15, "good": 0.55}, {"poor": 0.3, "good": 0.72}, delay=3),
    [150, 300],
    strata={"poor": 0.5, "good": 0.5},
)
DOSES = one_endpoint(
    {"control": 1, "low": 1, "high": 1},
    600,
    Survival(14, {"low": 0.75, "high": 0.68}, dropout=0.05),
    [170, 280],
    hypotheses={arm: Hypothesis("E", arm=arm) for arm in ("high", "low")},
)
PIECEWISE = one_endpoint(
    TWO_TO_ONE, 420, Survival([8, 14, 24], [0.95, 0.6, 0.5], changes=[3, 12], dropout=0.05), [170, 280]
)
PLATEAU = one_endpoint(
    EQUAL,
    420,
    Survival([10, 20, math.inf], 0.65, changes=[6, 18], dropout=0.05),
    [120, Analysis(follow_up=24)],
)
FIXED_FOLLOW_UP = one_endpoint(TWO_TO_ONE, 420, Survival(9, 0.6, dropout=0.1, follow_up=6), [70, Analysis()])
UNLIKE_DROPOUT = one_endpoint(
    {"control": 1, "low": 1, "high": 1},
    600,
    Survival(14, {"low": 0.72, "high": 0.66}, dropout={"control": 0.05, "low": 0.2, "high": 0.3}),
    [140, 220],
    hypotheses=DOSES.hypotheses,
)
#: Its target is nearly all the events that can be expected, so almost half of the trials fall short.
FEW_EVENTS = one_endpoint(THREE_TO_ONE, 128, Survival(8.75, 0.3, dropout=0.05, follow_up=6.5), [26])
RECOVERY = one_endpoint(
    TWO_TO_ONE, 420, Survival(0.5, 1.4, follow_up=1, event_is_good=True), [170, Analysis()]
)
VACCINE = one_endpoint(
    THREE_TO_ONE,
    1000,
    Survival(120, 0.3, dropout=0.02),
    [35, 55],
    hypotheses={"H": Hypothesis("E", margin=0.7)},
)
BY_FOLLOW_UP = one_endpoint(
    EQUAL,
    420,
    USUAL,
    [Analysis(follow_up=6, patients=250), Analysis(fraction={"H": 0.75}), Analysis(follow_up=18)],
)
FOUR_ARMS = {"placebo": 1, "low": 1, "high": 1, "active": 1}
POOLED = {
    "doses": Hypothesis("E", arm=["low", "high"]),
    "high": Hypothesis("E", arm="high"),
    "active": Hypothesis("E", arm="active"),
}
POOLED_SURVIVAL = one_endpoint(
    FOUR_ARMS,
    600,
    Survival(14, {"low": 0.75, "high": 0.6, "active": 0.65}, dropout=0.05),
    [190, 310],
    hypotheses=POOLED,
)
POOLED_RATES = one_endpoint(
    FOUR_ARMS,
    600,
    Binary(0.3, {"low": 0.42, "high": 0.48, "active": 0.46}, delay=3),
    [225, 450],
    hypotheses=POOLED,
)
EXACERBATIONS = one_endpoint(TWO_TO_ONE, 360, Counts(1.2, 0.65, dispersion=0.8), [180, 360])
COUNTS_WITH_MARGIN = one_endpoint(
    {"control": 1, "low": 1, "high": 1},
    600,
    Counts(1.6, {"low": 0.9, "high": 0.8}, dispersion=0.5, exposure=6),
    [200, 400],
    hypotheses={arm: Hypothesis("E", arm=arm, margin=1.3) for arm in ("high", "low")},
)
ACTIVE_COMPARATOR = one_endpoint(
    {"placebo": 1, "high": 2, "active": 2},
    400,
    Continuous({"high": 0.5, "active": 0.45}, 1.1, delay=3),
    [160, 320],
    hypotheses={
        "high": Hypothesis("E", arm="high", against="active", margin=0.3),
        "active": Hypothesis("E", arm="active"),
    },
)
#: The place of a case is its seed, so new ones go at the end.
CASES = {
    "Hazard ratio 0.7, 1:1": Case(one_endpoint(EQUAL, 420, USUAL, [170, 280])),
    "Hazard ratio 0.7, 2:1": Case(one_endpoint(TWO_TO_ONE, 420, USUAL, [170, 280])),
    "Hazard ratio 0.7, 1:2": Case(one_endpoint(ONE_TO_TWO, 420, USUAL, [170, 280])),
    "Hazard ratio 0.5, 1:1": Case(one_endpoint(EQUAL, 120, STRONG, [45, 75])),
    "Hazard ratio 0.5, 2:1": Case(one_endpoint(TWO_TO_ONE, 120, STRONG, [45, 75])),
    "Hazard ratio 0.5, 1:2": Case(one_endpoint(ONE_TO_TWO, 120, STRONG, [45, 75])),
    "Hazard ratio 0.6 from month 4": Case(
        one_endpoint(EQUAL, 420, Survival(14, 0.6, dropout=0.05, effect_from=4), [170, 280])
    ),
    "Two doses and one control": Case(DOSES),
    "Subgroup and all, stratified": Case(SUBGROUP),
    "Subgroup and all, unstratified": Case(SUBGROUP, is_stratified=False),
    "Rates 0.5 and 0.33, 2:1": Case(one_endpoint(TWO_TO_ONE, 300, Binary(0.33, 0.5, delay=3), [150, 300])),
    "Rates in two strata, stratified": Case(RESPONSE),
    "Rates in two strata, unstratified": Case(RESPONSE, is_stratified=False),
    "Three periods of hazards and ratios, 2:1": Case(PIECEWISE),
    "A plateau from month 18": Case(PLATEAU),
    "A fixed follow-up of 6 months, 2:1": Case(FIXED_FOLLOW_UP),
    "Two doses, dropout by arm": Case(UNLIKE_DROPOUT),
    "Time to recovery, ratio 1.4, 2:1": Case(RECOVERY),
    "Vaccine, ratio 0.3, margin 0.7, 3:1": Case(VACCINE, edge=0.7),
    "Three analyses, by follow-up and fraction": Case(BY_FOLLOW_UP),
    "Survival: pooled doses, high dose, active": Case(POOLED_SURVIVAL),
    "Rates: pooled doses, high dose, active": Case(POOLED_RATES),
    "Counts, rate ratio 0.65, 2:1": Case(EXACERBATIONS),
    "Counts, two doses, margin 1.3": Case(COUNTS_WITH_MARGIN, edge=1.3),
    "Means: high against active, active against placebo": Case(
        ACTIVE_COMPARATOR, edge={"high": -0.3, "active": 0}
    ),
    "A fixed follow-up, 26 events of 26.3, 3:1": Case(FEW_EVENTS),
}
