"""Several designs under several scenarios, on the same draws."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, prefixed
from gmtp.common._frozen import Frozen, core_of, wrap
from gmtp.common._types import Seed
from gmtp.display import _charts
from gmtp.display._table import Tabular
from gmtp.display._table_data import NO_VALUE, Column, TableData
from gmtp.planning._adapting import Rules, rules_for
from gmtp.planning._criteria import Criterion, Success
from gmtp.planning._planning_arguments import FutilityBounds, ScenarioKeywords, Scenarios
from gmtp.planning._power_result import PowerResult, figure_column
from gmtp.planning._scenario import Outcome
from gmtp.planning._simulation import TRIALS, Simulation
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DesignComparison(Frozen, Tabular):
    """The power of each design under each scenario, from `compare_designs`.

    Attributes
    ----------
    designs, scenarios : tuple of str
        Their names. Differences are from the first design.

    Examples
    --------
    >>> designs = {"Šidák": gmtp.catalog.sidak(2), "Hochberg": gmtp.catalog.hochberg(2)}
    >>> comparison = gmtp.compare_designs(designs, marginal_power=0.9, rng=1)
    >>> comparison.designs, round(comparison.power("Hochberg").all, 2)
    (('Šidák', 'Hochberg'), 0.81)
    """

    designs: tuple[str, ...]
    scenarios: tuple[str, ...]
    _outcomes: list[Outcome]

    def __init__(self, designs: tuple[str, ...], scenarios: tuple[str, ...], outcomes: list[Outcome]) -> None:
        self._set(designs=designs, scenarios=scenarios, _outcomes=outcomes)

    def power(self, design: str, scenario: str | None = None) -> PowerResult:
        """The power of a design. ``scenario`` may be left out if there is only one.

        Examples
        --------
        >>> designs = {"Šidák": gmtp.catalog.sidak(2), "Hochberg": gmtp.catalog.hochberg(2)}
        >>> comparison = gmtp.compare_designs(designs, marginal_power=0.9, rng=1)
        >>> round(comparison.power("Hochberg").all, 2)
        0.81
        """
        return wrap(PowerResult, self._outcome(scenario).powers[self._index(design)])

    def difference(self, design: str, scenario: str | None = None) -> PowerResult:
        """Its power less that of the first design, with the standard errors of the paired differences.

        Examples
        --------
        >>> designs = {"Šidák": gmtp.catalog.sidak(2), "Hochberg": gmtp.catalog.hochberg(2)}
        >>> comparison = gmtp.compare_designs(designs, marginal_power=0.9, rng=1)
        >>> comparison.difference("Hochberg").all > 0
        True
        """
        return wrap(PowerResult, self._outcome(scenario).differences[self._index(design)])

    def plot(
        self, measure: str | None = None, ax: "Axes | None" = None, *, difference: bool = False
    ) -> "Axes":
        """Draw one measure, or all chances and criteria; with ``difference``, less the first design.

        Examples
        --------
        >>> ax = gmtp.compare_designs({"Šidák": gmtp.catalog.sidak(2)}, marginal_power=0.9, rng=1).plot()
        """
        measures = self._outcomes[0].measures
        shown = measures.chances() if measure is None else [measures.find(measure)]
        prefixes = [f"{name}: " for name in self.scenarios] if len(self.scenarios) > 1 else [""]
        rows = [prefix + measures.labels[i] for prefix in prefixes for i in shown]
        series = {}
        for k, design in enumerate(self.designs):
            if difference and k == 0 and len(self.designs) > 1:
                continue  # The first design does not differ from itself.
            results = [o.aligned((o.differences if difference else o.powers)[k]) for o in self._outcomes]
            series[design] = (
                np.concatenate([values[shown] for values, _ in results]),
                np.concatenate([errors[shown] for _, errors in results]),
            )
        ax = _charts.dots(rows, series, f"Gain over {self.designs[0]}" if difference else "Estimate", ax)
        if difference:
            ax.axvline(0, color="black", linewidth=0.8)
        return ax

    def _index(self, design: str) -> int:
        _checks.check_choice(design, self.designs, "The design")
        return self.designs.index(design)

    def _outcome(self, scenario: str | None) -> Outcome:
        if scenario is None and len(self.scenarios) == 1:
            return self._outcomes[0]
        _checks.check_choice(scenario, self.scenarios, "The scenario")
        return self._outcomes[self.scenarios.index(str(scenario))]

    def _table_data(self) -> TableData:
        rows: list[tuple[Any, ...]] = []
        notes = []
        named = any(self.scenarios)
        for scenario, outcome in zip(self.scenarios, self._outcomes, strict=True):
            rows += [(scenario, *row) if named else row for row in _rows(outcome, self.designs)]
            notes += [f"{scenario}: {note}" if named else note for note in _notes(outcome, self.designs)]
        columns = [Column("measure"), Column("design")]
        if named:
            columns.insert(0, Column("scenario"))
        columns += map(figure_column, ("estimate", "standard error", "difference", "its standard error"))
        notes += [f"Differences are from {self.designs[0]}, on the same {self._outcomes[0].powers[0].trials}"]
        return TableData("Comparison of designs", columns, rows, notes=notes)

    def _key(self) -> object:
        return self.designs, self.scenarios, tuple(power.key() for o in self._outcomes for power in o.powers)


def _rows(outcome: Outcome, designs: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    """Each measure for each design, with a dash where the design lacks a hypothesis that it needs."""
    powers, gains = (list(map(outcome.aligned, figures)) for figures in (outcome.powers, outcome.differences))
    for i, label in enumerate(outcome.measures.labels):
        if i == outcome.measures.overall("familywise_error") and not any(
            power.nulls for power in outcome.powers
        ):
            continue
        for k, design in enumerate(designs):
            cells = [NO_VALUE if np.isnan(x[i]) else float(x[i]) for x in (*powers[k], *gains[k])]
            yield label, design, *(cells if k else [*cells[:2], None, None])


def _notes(outcome: Outcome, designs: Sequence[str]) -> list[str]:
    first = outcome.powers[0]
    if outcome.measures.groups:
        shared = [note for note in first.all_notes() if all(note in x.all_notes() for x in outcome.powers)]
        by_design = zip(designs, outcome.powers, strict=True)
        return shared + [f"{name}: {note}" for name, x in by_design for note in x.notes if note not in shared]
    if all(power.measures is outcome.measures for power in outcome.powers):
        return first.all_notes()
    nulls = tuple(dict.fromkeys(name for power in outcome.powers for name in power.nulls or ()))
    return [
        *replace(first, measures=outcome.measures, nulls=nulls).all_notes(),
        "A dash means that the design lacks a hypothesis. Overall measures are of each design's own "
        "hypotheses.",
    ]


def compare_designs(
    designs: Mapping[str, Procedure[Design]],
    scenarios: Scenarios | None = None,
    *,
    success: Success = None,
    stop: Criterion | None = None,
    futility: FutilityBounds | None = None,
    adapt: Rules = None,
    n: int = TRIALS,
    rng: Seed = None,
    executor: Executor | None = None,
    **shared: Unpack[ScenarioKeywords],
) -> DesignComparison:
    """Compare the power of designs on the same draws, so that small differences show.

    Parameters
    ----------
    designs : mapping
        Named procedures. The first is the baseline, and gives the alpha to which marginal powers refer. They
        may differ in their hypotheses: effects are then for all, in the order in which they first come, and a
        measure that a design lacks gets a dash. Where they differ in their number of analyses, the last of
        each counts as the last of all, so a fixed design rejects nothing at an interim.
    scenarios : mapping, optional
        For each name, a ``trial``, or the effects and the ``correlation``, as `simulate_power` takes them.
    success, stop, futility, n, rng, executor
        As for `simulate_power`.
    adapt : Selection or mapping, optional
        One rule for every design with two analyses, or rules for some designs by name. The others stay fixed.
    **shared
        Arguments for every scenario, unless it has its own value for them.

    Returns
    -------
    DesignComparison
        A table, with ``power(design, scenario)``, ``difference(design, scenario)`` and ``plot()``.

    Examples
    --------
    >>> designs = {
    ...     "Bonferroni": gmtp.ClosedProcedure(gmtp.catalog.bonferroni(2)),
    ...     "Holm": gmtp.ClosedProcedure(gmtp.catalog.holm(2)),
    ... }
    >>> scenarios = {"strong": {"marginal_power": 0.9}, "weak": {"marginal_power": 0.6}}
    >>> comparison = gmtp.compare_designs(designs, scenarios, rng=1)
    >>> round(comparison.difference("Holm", "strong").all, 2)
    0.1
    >>> ax = comparison.plot("all")
    """
    procedures = read_designs(designs)
    simulation = Simulation(
        list(procedures.values()), success, n, rng, executor, stop, futility, rules_for(adapt, procedures)
    )
    cases, checked = read_scenarios(scenarios, shared), []
    for name, arguments in cases.items():
        with prefixed(f"In the scenario {name!r}" if name else ""):
            checked.append(simulation.scenario(arguments))
    return DesignComparison(tuple(procedures), tuple(cases), simulation.run(checked))


def read_designs(designs: Any) -> dict[str, Design]:
    return {
        name: core_of(as_procedure(design, f"The design {name!r}"))
        for name, design in _named(designs, "designs").items()
    }


def read_scenarios(scenarios: Any, shared: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The arguments of each scenario, with the shared ones. A lone scenario has an empty name."""
    cases = {"": {}} if scenarios is None else _named(scenarios, "scenarios")
    for name, arguments in cases.items():
        if not isinstance(arguments, Mapping):
            raise InputError(
                f"The scenario {name!r} is {brief(arguments)}. It must be a mapping, such as "
                f"{{'marginal_power': 0.8}}."
            )
    return {name: {**shared, **arguments} for name, arguments in cases.items()}


def _named(items: Any, what: str) -> dict[str, Any]:
    """Check that this is a mapping with names as its keys, and copy it."""
    if not isinstance(items, Mapping) or not items or not all(isinstance(name, str) for name in items):
        raise InputError(f"The {what} must be a mapping with one or more names as text, not {brief(items)}.")
    return dict(items)
