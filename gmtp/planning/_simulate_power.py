"""The power of one procedure."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gmtp.adaptive._selection import Selection
from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of, wrap
from gmtp.common._types import Flags, Matrix, Members, OneOrEach, Seed
from gmtp.planning._adapting import rules_for
from gmtp.planning._criteria import Criterion, Success
from gmtp.planning._planning_arguments import EffectSizes, FutilityBounds, TrueCorrelation
from gmtp.planning._power_result import PowerResult
from gmtp.planning._scenario import Scenario
from gmtp.planning._simulation import SCENARIO, TRIALS, Simulation
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design
from gmtp.trial._trial import Trial


def simulate_power(
    procedure: Procedure[Design],
    *,
    trial: Trial | None = None,
    marginal_power: OneOrEach[float] | None = None,
    noncentrality: OneOrEach[float] | None = None,
    effect_size: EffectSizes | None = None,
    sample_size: OneOrEach[float] | None = None,
    control_size: OneOrEach[float] | None = None,
    correlation: TrueCorrelation = None,
    p_values: ArrayLike | None = None,
    true_nulls: Members | None = None,
    success: Success = None,
    stop: Criterion | None = None,
    futility: FutilityBounds | None = None,
    adapt: Selection | None = None,
    n: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> PowerResult:
    """Simulate the power of a procedure.

    Give the effects in one of five ways: ``trial``, ``marginal_power``, ``noncentrality``, ``effect_size``
    with ``sample_size``, or ``p_values``. An effect or a size is one number for all hypotheses, or one for
    each.

    Parameters
    ----------
    procedure : procedure
        With interim analyses, the effects speak of the planned final information.
    trial : Trial
        It gives the effects, the sizes and the correlation. Its information is taken as the observed one, so
        the design's own spending sets the bounds.
    marginal_power : number, mapping or sequence
        The power of each test alone at the full alpha. Alpha itself makes a true null hypothesis; with
        ``two_sided="benefit"``, half of it does.
    noncentrality : number, mapping or sequence
        The mean of each normal statistic, or of the numerator of each t statistic.
    effect_size, sample_size, control_size : number, mapping or sequence
        One of `gmtp.effects` or a difference in standard deviations, and the sizes of the treatment arm and
        of the control arm, which by default is as large.
    correlation : number, matrix, mapping, JointDistribution, Overlap or "assumed", optional
        The true correlation of every pair, whatever the test assumes. "assumed" takes what the test assumes,
        and 0 where it assumes nothing. By default 0, with a `DesignWarning` if the test assumes otherwise.
        A design with an `Overlap` is by default drawn from it.
        Statistics are t or two-sided if the design's are, or if a `JointDistribution` here says so.
    p_values : array of shape (n, m)
        Trials that you have simulated yourself. With interim analyses the shape is (n, m, analyses), with NaN
        where there is no look.
    true_nulls : sequence of str, optional
        With ``p_values``, the hypotheses that count towards the familywise error.
    success : mapping, optional
        Named functions of the rejections, such as ``lambda r: r["H1"] & (r["H4"] | r["H5"])``, or a gain
        such as ``lambda r: 2 * r["H1"] + r["H2"]``. A lone function gets the name "success".
        ``r.by(2)`` holds the rejections by the second analysis.
    stop : function, optional
        A function of the rejections so far. The trial stops for success at the first interim at which it
        holds.
    futility : mapping, optional
        For some hypotheses, a one-sided p-value or `None` for each interim. The whole trial stops where all
        that have a bound stand and are above it. This is non-binding: the bounds of the test stay as they
        are. The ``futility`` of `Looks` ends the testing of its own hypothesis, and is always obeyed. A
        trial also ends once nothing is left that could be rejected.
    adapt : Selection, optional
        A rule from `gmtp.adaptive` that chooses arms and the size at the interim of a design with two
        analyses. The effects speak of the final information that was planned.
    n : int, default 100,000
        The number of trials, at most 10^10.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same answer, with or without an executor.
    executor : concurrent.futures.Executor, optional
        Runs the blocks of trials. The criteria stay in this process, so they may be lambdas.

    Returns
    -------
    PowerResult
        With ``local``, ``at_least_one``, ``all``, ``expected_rejections``, ``familywise_error``, ``success``,
        ``by_analysis`` and ``stopping``, and their ``standard_errors``. With a trial it also has
        ``patients``, ``events``, ``expected_month``, ``expected_patients`` and ``expected_events``. With
        ``adapt`` it has ``selected`` and ``expected_information``, and no calendar.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> power = gmtp.simulate_power(procedure, marginal_power=[0.9, 0.8], rng=1)
    >>> round(power.local["H2"], 2), round(power.standard_errors.local["H2"], 4)
    (0.72, 0.0014)
    """
    design = core_of(as_procedure(procedure))
    values = marginal_power, noncentrality, effect_size, sample_size, control_size, correlation, trial
    arguments = dict(zip(SCENARIO, values, strict=True))
    rules = rules_for(adapt, {"": design})
    if p_values is None:
        if true_nulls is not None:
            raise InputError("true_nulls goes with p_values. Otherwise the effects say which nulls are true.")
        simulation = Simulation(
            [design], success, TRIALS if n is None else n, rng, executor, stop, futility, rules
        )
        return wrap(PowerResult, simulation.run([simulation.scenario(arguments)])[0].powers[0])
    p, nulls = own_trials(design, p_values, true_nulls, n, arguments)
    simulation = Simulation([design], success, len(p), rng, executor, stop, futility, rules)
    return wrap(PowerResult, simulation.run([Scenario(p, nulls)])[0].powers[0])


def own_trials(
    design: Design, p_values: Any, true_nulls: Any, n: Any, others: Mapping[str, Any]
) -> tuple[Matrix, Flags | None]:
    """The checked p-values that a user has simulated, and which null hypotheses are true, if known."""
    if unused := [key for key, value in others.items() if value is not None]:
        raise InputError(f"{unused[0]} has no use beside p_values, which are drawn already.")
    if design.for_benefit:
        raise InputError(
            "Two-sided p_values do not say which results favour the treatment. Simulate the one-sided "
            f"procedure at alpha = {design.alpha / 2:g} on one-sided p-values: it decides the same."
        )
    p = _by_look(p_values, design)
    if not len(p) or n not in (None, len(p)):
        raise InputError(f"p_values has {len(p):,} trials" + ("." if n is None else f", but n is {n}."))
    return p, None if true_nulls is None else _checks.as_flags(true_nulls, design.names, "the true nulls")


def _by_look(p_values: Any, design: Design) -> Matrix:
    """The user's p-values as a matrix, with a row for each trial and a column for each look."""
    if design.count == 1 and not _has_three_axes(p_values):
        return _checks.as_trials(p_values, design.names)
    looks = design.planning.looks
    try:
        p: Matrix = np.ma.filled(np.ma.asarray(p_values, dtype=float), np.nan)
    except (TypeError, ValueError):
        p = np.empty(0)
    if p.shape[1:] != looks.shape:
        raise InputError(
            f"p_values must be an array of the shape (trials, {looks.shape[0]} hypotheses, "
            f"{looks.shape[1]} analyses)."
        )
    stray = np.argwhere(~looks & ~np.isnan(p).all(axis=0))
    if len(stray):
        j, k = stray[0]
        raise InputError(
            f"{design.names[j]!r} has p-values at analysis {k + 1}, where it has no look. Give NaN there."
        )
    labels = tuple(f"{design.names[j]} at analysis {k + 1}" for j, k in np.argwhere(looks))
    return _checks.as_trials(p[:, looks], labels)


def _has_three_axes(values: Any) -> bool:
    try:
        return np.ndim(values) == 3
    except ValueError:  # Rows of unequal lengths are refused later, with their cause.
        return False
