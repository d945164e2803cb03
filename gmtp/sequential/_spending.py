"""The spending functions that users choose from."""

from itertools import pairwise
from typing import TypeAlias

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._types import ByAnalysis
from gmtp.display._clinical import number
from gmtp.method import _spending_functions as formulas
from gmtp.method._wang_tsiatis import DeltaFamily
from gmtp.sequential._curve import Curve, Spending, read_rising

#: The most points of piecewise linear spending.
MAX_POINTS = 100


class OBrienFleming(Spending):
    """Lan and DeMets's function of O'Brien-Fleming type: ``2 Phi(Phi^-1(level / 2) / sqrt(time))``.

    It spends little at early looks, and not in proportion to the level.

    Examples
    --------
    >>> round(gmtp.spending.OBrienFleming()(0.025, 0.5), 6)
    0.001525
    """

    def __init__(self) -> None:
        title = "Lan-DeMets O'Brien-Fleming spending"
        definition = (
            "O'Brien-Fleming spending, following Lan and DeMets (1983), is "
            "f(a, t) = 2 − 2Φ(Φ⁻¹(1 − a/2) / √t), where Φ is the standard normal distribution function."
        )
        self._set(_core=Curve(OBrienFleming, formulas.OBrienFlemingType(), title, definition))


class Pocock(Spending):
    """Lan and DeMets's function of Pocock type: ``level * log(1 + (e - 1) * time)``.

    Examples
    --------
    >>> round(gmtp.spending.Pocock()(0.025, 0.5), 4)
    0.0155
    """

    def __init__(self) -> None:
        title = "Lan-DeMets Pocock spending"
        definition = "Pocock spending, following Lan and DeMets (1983), is f(a, t) = a·ln(1 + (e − 1)·t)."
        self._set(_core=Curve(Pocock, formulas.PocockType(), title, definition))


class HwangShihDeCani(Spending):
    """``level * (1 - exp(-gamma * time)) / (1 - exp(-gamma))``.

    Parameters
    ----------
    gamma : float
        From -40 to 40. The value -4 is near `OBrienFleming`, 1 is near `Pocock`, and 0 spends evenly.

    Examples
    --------
    >>> round(gmtp.spending.HwangShihDeCani(-4)(0.025, 0.5), 5)
    0.00298
    """

    def __init__(self, gamma: float) -> None:
        if abs(value := _checks.as_float(gamma, "gamma")) > 40:
            raise InputError(f"gamma is {value:g}. It must lie between -40 and 40.")
        title = f"Hwang-Shih-DeCani spending (gamma = {number(value, 10)})"
        definition = (
            "The spending of Hwang et al. (1990) is f(a, t) = a·(1 − exp(−gamma·t)) / (1 − exp(−gamma))."
            if value
            else "The spending of Hwang et al. (1990) at gamma = 0 is f(a, t) = a·t."
        )
        self._set(_core=Curve(HwangShihDeCani, formulas.GammaFamily(value), title, definition))


class Power(Spending):
    """Kim and DeMets's ``level * time ** rho``.

    Parameters
    ----------
    rho : float
        Above 0. The value 3 is near `OBrienFleming`, and 1 spends evenly.

    Examples
    --------
    >>> gmtp.spending.Power(2)(0.025, 0.5)
    0.00625
    """

    def __init__(self, rho: float) -> None:
        if (value := _checks.as_float(rho, "rho")) <= 0:
            raise InputError(f"rho is {value:g}. It must be above 0, or the spending would not rise.")
        title = f"Kim-DeMets power spending (rho = {number(value, 10)})"
        definition = "Power spending, following Kim and DeMets (1987), is f(a, t) = a·t^rho."
        self._set(_core=Curve(Power, formulas.PowerFamily(value), title, definition))


class Shares(Spending):
    """Fixed shares of the level. An interim that reaches the planned final information spends all of it.

    Parameters
    ----------
    cumulative : sequence of float
        The share that is spent by each look of the hypothesis. The last is 1.

    Examples
    --------
    >>> gmtp.Looks([100, 200], gmtp.spending.Shares([0.5, 1])).levels(0.025)[0]
    0.0125
    """

    def __init__(self, cumulative: ByAnalysis) -> None:
        shares = tuple(x for x in read_rising(cumulative, "cumulative share", "look") if x is not None)
        title = f"fixed cumulative shares of the level ({', '.join(f'{x:.10g}' for x in shares)})"
        definition = "With fixed shares, the α spent by an analysis is a times its share."
        self._set(_core=Curve(Shares, formulas.SharesByLook(shares), title, definition))


class Linear(Spending):
    """Straight lines from (0, 0) through your points to (1, 1). Any shape of spending can be written with it.

    Parameters
    ----------
    times : sequence of float
        Up to 100 spending times, which rise, between 0 and 1.
    shares : sequence of float
        The share of the level that is spent by each.

    Examples
    --------
    >>> round(gmtp.spending.Linear([0.3, 0.6], [0.02, 0.3])(0.025, 0.45), 6)
    0.004
    """

    def __init__(self, times: ByAnalysis, shares: ByAnalysis) -> None:
        at, spent = (
            [_checks.as_float(x, f"A {what} of Linear") for x in _checks.as_list(values, f"The {what}s")]
            for values, what in ((times, "time"), (shares, "share"))
        )
        if len(at) != len(spent):
            raise InputError(f"Linear has {len(at)} times, but {len(spent)} shares.")
        if len(at) > MAX_POINTS:
            raise InputError(f"Linear has {len(at):,} points. The limit is {MAX_POINTS}.")
        # The two ends may be written out.
        points = [point for point in zip(at, spent, strict=True) if point not in ((0, 0), (1, 1))]
        for (before, spent_before), (time, share) in pairwise([(0.0, 0.0), *points]):
            if not before < time < 1:
                raise InputError(f"A time of Linear is {time:g}. It must be above {before:g} and below 1.")
            if not spent_before <= share <= 1:
                raise InputError(
                    f"The share of Linear at the time {time:g} is {share:g}. Spending cannot fall, so it "
                    f"must lie between {spent_before:g} and 1."
                )
        formula = formulas.PiecewiseLinear(
            tuple(time for time, _ in points), tuple(share for _, share in points)
        )
        corners = [f"({time:.10g}, {share:.10g})" for time, share in [(0, 0), *points, (1, 1)]]
        title = f"piecewise linear spending through {listed(corners, len(corners))}"
        definition = (
            "Piecewise linear spending is a times the share at t, on the straight lines through its points."
        )
        self._set(_core=Curve(Linear, formula, title, definition))


class WangTsiatis(Spending):
    """The classical bounds ``z = c * t ** (delta - 0.5)``, at the planned information fractions ``t``.

    Off plan the interim bounds stay, and the last is solved so that exactly the level is spent. An interim
    that reaches the planned final information is the last look.

    Parameters
    ----------
    delta : float
        From -0.5 to 1. The value 0 gives the bounds of O'Brien and Fleming, and 0.5 those of Pocock.

    Examples
    --------
    >>> [round(x, 4) for x in gmtp.Looks([100, 200], gmtp.spending.WangTsiatis(0.5)).levels(0.025)]
    [0.0147, 0.0147]
    """

    def __init__(self, delta: float) -> None:
        if not -0.5 <= (value := _checks.as_float(delta, "delta")) <= 1:
            raise InputError(f"delta is {value:g}. It must lie between -0.5 and 1.")
        title = f"Wang-Tsiatis boundaries (delta = {number(value, 10)})"
        definition = (
            "The boundaries of Wang and Tsiatis (1987) are z = c·t^(delta − 1/2), at the planned information "
            "fractions t, in place of a spending function. The constant c is the one at which the planned "
            "looks spend a. Off plan the interim boundaries stay, and the last is solved so that exactly a "
            "is spent."
        )
        self._set(_core=Curve(WangTsiatis, DeltaFamily(value), title, definition))


SpendingFunction: TypeAlias = OBrienFleming | Pocock | HwangShihDeCani | Power | Shares | Linear | WangTsiatis

#: By the word for each in a design file, where its parameters have the names of its arguments.
CLASSES: dict[str, type[Spending]] = {
    "obrien_fleming": OBrienFleming,
    "pocock": Pocock,
    "hwang_shih_decani": HwangShihDeCani,
    "power": Power,
    "shares": Shares,
    "linear": Linear,
    "wang_tsiatis": WangTsiatis,
}
