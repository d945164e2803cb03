"""Cases for the boundaries and the power of one hypothesis with interim analyses."""

from collections.abc import Iterable
from typing import Any

from scipy import stats

import gmtp
from gmtp import spending
from gmtp.validation._case import Family, Values, by_look
from gmtp.validation._sources import GSDESIGN, RPACT

EVENTS = [150, 250, 350]

BOUNDARIES = Family(
    "Group sequential boundaries",
    [
        "One hypothesis has looks at 150, 250 and 350 events. Boundaries are on the scale of z. Unless "
        "another is named, the spending function is of O'Brien-Fleming type. The fixed shares are 0.1, 0.4 "
        "and 1. The piecewise linear function spends 0.02 of the level by the time 0.3, and 0.3 of it by "
        "0.6. Off plan, the looks are at 160, 262 and 341 events.",
        "The futility boundaries spend a beta of 0.1 by Hwang-Shih-DeCani with gamma = −4, at a "
        "noncentrality of 3.29877. Power is cumulative, at a noncentrality of 3.3. With futility, the trial "
        "stops at p-values above 0.5 and 0.2. Conditional power follows z = 1.5 at the first look.",
    ],
)


def z(levels: Iterable[Any]) -> Values:
    """The boundaries that belong to one-sided nominal levels."""
    return by_look(stats.norm.isf(level) for level in levels)


@BOUNDARIES.case(
    "O'Brien-Fleming type", GSDESIGN, {"look 1": 3.230661, "look 2": 2.418353, "look 3": 2.00411}, 1e-6
)
def obrien_fleming() -> Values:
    return z(gmtp.Looks(EVENTS, spending.OBrienFleming()).levels(0.025))


@BOUNDARIES.case("Pocock type", GSDESIGN, {"look 2": 2.308127, "look 3": 2.315125}, 1e-6)
def pocock() -> Values:
    return z(gmtp.Looks(EVENTS, spending.Pocock()).levels(0.025))


@BOUNDARIES.case("Hwang-Shih-DeCani, gamma = −4", GSDESIGN, {"look 2": 2.481837, "look 3": 2.005885}, 1e-6)
def hwang_shih_decani() -> Values:
    return z(gmtp.Looks(EVENTS, spending.HwangShihDeCani(-4)).levels(0.025))


@BOUNDARIES.case("Kim-DeMets, rho = 3", GSDESIGN, {"look 2": 2.400342, "look 3": 2.01943}, 1e-6)
def kim_demets() -> Values:
    return z(gmtp.Looks(EVENTS, spending.Power(3)).levels(0.025))


@BOUNDARIES.case("Fixed shares", GSDESIGN, {"look 2": 2.37449, "look 3": 2.031289}, 1e-6)
def shares() -> Values:
    return z(gmtp.Looks(EVENTS, spending.Shares([0.1, 0.4, 1])).levels(0.025))


@BOUNDARIES.case("Piecewise linear", GSDESIGN, {"look 2": 2.297431, "look 3": 2.068463}, 1e-6)
def linear() -> Values:
    return z(gmtp.Looks(EVENTS, spending.Linear([0.3, 0.6], [0.02, 0.3])).levels(0.025))


@BOUNDARIES.case("Wang-Tsiatis, delta = 0.25", RPACT, {"look 1": 2.589818, "look 3": 2.095439}, 1e-6)
def wang_tsiatis() -> Values:
    return z(gmtp.Looks(EVENTS, spending.WangTsiatis(0.25)).levels(0.025))


@BOUNDARIES.case("Haybittle-Peto, z = 3 at the interims", RPACT, {"look 3": 1.971049}, 1e-6)
def haybittle_peto() -> Values:
    return z(gmtp.Looks(EVENTS, nominal=stats.norm.sf([3, 3])).levels(0.025))


@BOUNDARIES.case("Two-sided at 0.05", RPACT, {"look 2": 2.418353, "look 3": 2.00411}, 1e-6)
def two_sided() -> Values:
    levels: Iterable[Any] = gmtp.Looks(EVENTS).levels(0.05, two_sided=True)
    return z(level / 2 for level in levels)


@BOUNDARIES.case("Off plan", GSDESIGN, {"look 2": 2.354244, "look 3": 2.007979}, 1e-6)
def off_plan() -> Values:
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), gmtp.Looks(EVENTS))
    return z(procedure.local_levels(information={"H1": [160, 262, 341]})["H1"])


@BOUNDARIES.case("Futility by beta spending", GSDESIGN, {"look 1": -0.227409, "look 2": 0.865245}, 1e-6)
def futility() -> Values:
    looks = gmtp.Looks(EVENTS)
    return z(looks.futility_bounds(0.025, 3.2987703079, beta=0.1, spending=spending.HwangShihDeCani(-4)))


@BOUNDARIES.case("Exact power", GSDESIGN, {"look 2": 0.646047, "look 3": 0.905781}, 1e-6)
def exact_power() -> Values:
    return by_look(gmtp.Looks(EVENTS).power(0.025, 3.3))


@BOUNDARIES.case("Exact power with futility", GSDESIGN, {"look 3": 0.898085}, 1e-6)
def power_with_futility() -> Values:
    return by_look(gmtp.Looks(EVENTS, futility=[0.5, 0.2]).power(0.025, 3.3))


@BOUNDARIES.case("Conditional power", GSDESIGN, {"as planned": 0.877638, "at the trend": 0.657439}, 1e-6)
def conditional_power() -> Values:
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), gmtp.Looks(EVENTS))
    result = procedure.test({"H1": [stats.norm.sf(1.5)]})
    return {
        "as planned": result.conditional_power(3.3)["H1"],
        "at the trend": result.conditional_power()["H1"],
    }
