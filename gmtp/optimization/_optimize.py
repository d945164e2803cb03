"""The public call of the optimiser."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, prefixed, quoted
from gmtp.common._frozen import core_of, wrap
from gmtp.common._progress import progress
from gmtp.common._types import (
    LookBack,
    Members,
    Names,
    OneOrEach,
    PerHypothesis,
    Seed,
    Share,
    Sharing,
    Vector,
)
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._intersection_test import IntersectionTest
from gmtp.optimization._choice import is_no_worse, set_aside
from gmtp.optimization._fresh_trials import Simulate, on_fresh_trials
from gmtp.optimization._objective import Case, Objective, as_scores, draw_scores
from gmtp.optimization._optimum import Found, Measured, Optimum
from gmtp.optimization._search import search, simplified
from gmtp.optimization._space import read_space
from gmtp.planning._compare_designs import read_scenarios
from gmtp.planning._criteria import Criterion
from gmtp.planning._planning_arguments import (
    FutilityBounds,
    ScenarioOrTrialsKeywords,
    Scenarios,
)
from gmtp.planning._scenario import Scenario
from gmtp.planning._simulate_power import own_trials
from gmtp.planning._simulation import Simulation, as_executor
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._design import Design
from gmtp.procedure._sides import as_sides
from gmtp.sequential._looks import Looks
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.trial._trial import as_trial
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._graph import Graph

#: Transitions as for `Graph`, with `None` for a free entry.
FreeTransitions: TypeAlias = Mapping[str, Mapping[str, Share | None]] | Iterable[Iterable[Share | None]]

_BONFERRONI = Bonferroni()
_FRESH = 400_000
_LEAST_OWN = 2000  # of a user's own trials


def optimize_graph(
    weights: PerHypothesis[Share | None],
    transitions: FreeTransitions | None = None,
    *,
    gain: Criterion | str,
    test: IntersectionTest = _BONFERRONI,
    alpha: float = 0.025,
    two_sided: Literal[False, "benefit"] = False,
    rng: Seed = None,
    names: Members | None = None,
    least_power: Mapping[str, float] | None = None,
    scenarios: Scenarios | None = None,
    scenario_weights: Mapping[str, float] | None = None,
    baseline: BaseGraph | None = None,
    tolerance: float = 0.001,
    looks: OneOrEach[Looks] | None = None,
    look_back: LookBack = "never",
    spending: Sharing = "separate",
    stop: Criterion | None = None,
    futility: FutilityBounds | None = None,
    n: int | None = None,
    executor: Executor | None = None,
    **scenario: Unpack[ScenarioOrTrialsKeywords],
) -> Optimum:
    """Find the weights and transitions with the highest expected gain, for up to 16 hypotheses.

    A graph must be fixed before the data are seen. The search is local, from several starts.

    Parameters
    ----------
    weights, transitions
        As for `Graph`, with `None` for a free entry. Without ``transitions`` every edge is free. The free
        entries of a row share all that its fixed entries leave.
    gain : function or str
        A success criterion of `simulate_power`, or the name of a measure, such as "expected_rejections".
    test : IntersectionTest, default ``Bonferroni()``
    alpha : float, default 0.025
    two_sided : False or "benefit", default False
        As for the procedures.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same graph, with or without an executor.
    names : sequence of str, optional
        By default those of the weights, or of the trial.
    least_power : mapping, optional
        For some hypotheses, the power that they must have; with several scenarios, in the weighted mean.
    scenarios, scenario_weights : mapping, optional
        Named scenarios as for `compare_designs`, and the weight of each. By default they weigh the same.
    baseline : Graph, optional
        A graph of the same hypotheses in the same order, to compare with in place of equal shares.
    tolerance : float, default 0.001
        The share of the range of the gain that the simplified graph may lose.
    looks, look_back, spending
        For a trial with interim analyses, as for `GroupSequentialProcedure`.
    stop, futility
        As for `simulate_power`.
    n : int, default 400,000
        The fresh trials on which the gains are measured.
    executor : concurrent.futures.Executor, optional
        Runs the starts of the search, and the fresh trials.
    **scenario
        A ``trial``, or the effects and the ``correlation``, as for `simulate_power`. A trial with interim
        analyses needs ``looks``, such as ``trial.looks()``. Of your own ``p_values``, every other
        trial serves the search and the rest measure the gain. If the simplified graph beats the optimum in
        the search, half of that rest chooses between the two instead.

    Returns
    -------
    Optimum
        With ``graph``, ``gain``, ``standard_error``, ``simplified``, ``gains`` and ``plot()``.

    Examples
    --------
    >>> value = lambda r: 3 * r["H1"] + r["H2"]
    >>> best = gmtp.optimize_graph([None, None], gain=value, marginal_power=0.8, rng=1)
    >>> best.gain > best.gains["equal shares"], best.simplified.weights["H1"] > 0.5
    (True, True)
    """
    trial = scenario.get("trial")
    if names is None and trial is not None and not _checks.is_labelled(weights):
        names = list(as_trial(trial).hypotheses)
    space = read_space(weights, transitions, names)
    if looks is None and (look_back, spending) != ("never", "separate"):
        raise InputError("look_back and spending need looks.")
    if (sides := as_sides(two_sided)) is True:
        raise InputError("A graph is optimised for benefit. Give two_sided='benefit' in place of True.")
    if baseline is not None and not (isinstance(baseline, BaseGraph) and baseline.names == space.names):
        # In another order, a test's correlation matrix would fall to other hypotheses.
        raise InputError(f"The baseline must be a graph of {quoted(space.names)}, in that order.")
    if not 0 <= (tolerance := _checks.as_float(tolerance, "The tolerance")) < 1:
        raise InputError(f"The tolerance is {tolerance:g}. It must be a share of the gain, such as 0.001.")

    def procedure(graph: BaseGraph) -> Procedure[Design]:
        if looks is None:
            return ClosedProcedure(graph, test, alpha, two_sided=sides or None)
        own = (
            looks
            if isinstance(looks, Looks)
            else dict(zip(space.names, _checks.per_hypothesis(looks, space.names, "looks"), strict=True))
        )
        return GroupSequentialProcedure(
            graph, own, test, alpha, look_back=look_back, spending=spending, two_sided=sides
        )

    def simulation(designs: Sequence[Design], trials: int, stream: int) -> Simulation:
        return Simulation(
            designs, {} if isinstance(gain, str) else {"gain": gain}, trials, stream, executor, stop, futility
        )

    seed = _checks.as_seed(rng)
    generator, design = np.random.default_rng(seed), core_of(procedure(_stand_in(space.names)))
    cases = _read_cases(
        scenarios, scenario_weights, scenario, design, partial(simulation, [design]), n, generator
    )
    measures = cases[0].simulation.measures
    measure = measures.find(gain) if isinstance(gain, str) else measures.of_criteria[0]
    objective = Objective(design, space, cases, measure, _read_floors(least_power, space.names))
    if not np.ptp(objective.tables) and not measures.interims:
        raise InputError("The gain is the same whatever is rejected, so no graph is better than another.")
    gradient_is_exact = design.traits.levels_are_weights and all(
        sample.normal for sample in objective.climb.samples
    )
    with progress("Optimizing", None):
        best = search(objective, generator, as_executor(executor), gradient_is_exact)
        simple = simplified(objective, best, tolerance * objective.range)
        best_merit, simple_merit = (objective(point.astype(float)).merit for point in (best, simple))
        if best_merit == -np.inf:  # The test does not take that graph.
            best = simple
        elif simple_merit > best_merit:
            for_choice, cases = set_aside(cases, simulation, generator)
            if is_no_worse(simple.astype(float), best.astype(float), objective, for_choice, simulation):
                best = simple
        even = space.equal_shares()
        graphs: dict[str, BaseGraph] = {
            "optimum": space.graph(best),
            "simplified": space.graph(simple),
        }
        if baseline is not None or np.isfinite(objective(even.astype(float)).gain):
            graphs["equal shares" if baseline is None else "baseline"] = baseline or space.graph(even)
        rows, notes = _measured(
            {name: procedure(graph) for name, graph in graphs.items()}, objective, cases, simulation
        )
    notes += [
        f"The search had rng = {seed}.",
        "Fix the graph before any data are seen: it keeps its level only then.",
    ]
    return wrap(Optimum, Found(objective, best.astype(float), rows, notes, seed))


def _read_floors(least_power: Any, names: Names) -> Vector:
    """The least power of each hypothesis, with 0 where none is asked."""
    if least_power is not None and not isinstance(least_power, Mapping):
        raise InputError(f"least_power is {brief(least_power)}. It must map names to powers.")
    return _checks.as_probabilities(dict.fromkeys(names, 0) | dict(least_power or {}), names, "least power")


def _read_cases(
    scenarios: Any,
    weights: Any,
    shared: Mapping[str, Any],
    design: Design,
    simulation: Callable[[int, int], Simulation],
    n: Any,
    rng: np.random.Generator,
) -> list[Case]:
    """Each scenario with its weight, its trials for the search, and those that measure the gain."""
    named = read_scenarios(scenarios, shared)
    given = dict.fromkeys(named, 1) if weights is None else weights
    if not isinstance(given, Mapping) or given.keys() != named.keys():
        raise InputError("scenario_weights must give a number for each of the scenarios, by name.")
    shares = _checks.as_vector(given, tuple(named), "scenario weight")
    _checks.require(shares > 0, shares, tuple(named), "scenario weight", "be above 0")
    cases = []
    for (name, arguments), size in zip(named.items(), shares / shares.sum(), strict=True):
        stream = int(rng.integers(2**53))
        with prefixed(f"In the scenario {name!r}" if name else ""):
            if "p_values" in arguments:
                p, nulls = own_trials(
                    design, arguments.pop("p_values"), arguments.pop("true_nulls", None), n, arguments
                )
                if len(p) < _LEAST_OWN:
                    raise InputError(
                        f"p_values has {len(p):,} trials. The search needs {_LEAST_OWN:,}, and is "
                        f"good with 100,000."
                    )
                scores = as_scores(p[::2][rng.permutation(len(p[::2]))].T)
                cases.append(Case(size, simulation(len(p) // 2, stream), Scenario(p[1::2], nulls), scores))
            else:
                own = simulation(_FRESH if n is None else n, stream)
                drawn = own.scenario(arguments)
                if (
                    drawn.source
                    and drawn.source.model.count > design.count == 1
                    and design.planning.final_information is None
                ):
                    raise InputError(
                        f"The trial has {drawn.source.model.count} analyses. Say how they spend alpha, as "
                        "with looks=trial.looks()."
                    )
                count = 2**17 if design.traits.levels_are_weights else 2**16
                cases.append(Case(size, own, drawn, draw_scores(drawn, count, rng)))
    return cases


def _measured(
    procedures: dict[str, Procedure[Design]], objective: Objective, cases: Sequence[Case], simulate: Simulate
) -> tuple[dict[str, Measured], list[str]]:
    """The gain and the powers of each graph on the fresh trials of ``cases``, and the notes on them."""
    designs = list(map(core_of, procedures.values()))
    powers, differences, assumptions = on_fresh_trials(designs, cases, simulate)
    rows, gain, m = {}, objective.measure, len(objective.floors)
    for k, (name, procedure) in enumerate(procedures.items()):
        rows[name] = Measured(procedure, powers[k][:, gain], differences[k][:, gain], powers[k][:, :m])
    notes, (power, error) = [], rows["optimum"].power
    for j in np.flatnonzero(objective.floors):
        name, floor = objective.space.names[j], objective.floors[j]
        if power[j] < floor - 4 * error[j] - 5e-4:
            raise InputError(
                f"No graph was found that gives {name!r} its least power of {floor:g}. The best "
                f"gives {power[j]:.4f}."
            )
        notes.append(
            f"{name} has the power {power[j]:.4f} ({rows['simplified'].power[0, j]:.4f} if "
            f"simplified), where {floor:g} was asked."
        )
    notes += assumptions
    return rows, [*notes, f"The gains are measured on {cases[0].simulation.n:,} fresh trials."]


def _stand_in(names: Names) -> Graph:
    """A graph that every test takes, for a design whose scheme the search replaces."""
    return Graph([1] + [0] * (len(names) - 1), {}, names)
