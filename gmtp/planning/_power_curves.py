"""Power as a function of one quantity."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, prefixed, quoted, suggestion
from gmtp.common._frozen import Frozen, core_of, wrap
from gmtp.common._types import Seed
from gmtp.display import _charts
from gmtp.display._table import Tabular
from gmtp.display._table_data import Column, TableData
from gmtp.planning._adapting import Rules, rules_for
from gmtp.planning._compare_designs import read_designs
from gmtp.planning._criteria import Criterion, Success
from gmtp.planning._planning_arguments import CurveKeywords, FutilityBounds
from gmtp.planning._power_result import Estimates, PowerResult, figure_column
from gmtp.planning._scenario import Scenario
from gmtp.planning._simulation import SCENARIO, TRIALS, Simulation
from gmtp.planning._timeline import all_names
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design
from gmtp.trial._design_in_trial import check_fit, other_plan
from gmtp.trial._resizing import with_patients
from gmtp.trial._trial import Trial, as_trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class PowerCurve(Frozen, Tabular):
    """The power of one or more designs along a range of values, from `power_curve`.

    Attributes
    ----------
    values : tuple of float
        The values of the quantity that varies.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> curve = gmtp.power_curve(procedure, "sample_size", [32, 63], effect_size=0.5, rng=1)
    >>> curve.values, [round(power.local["H1"], 1) for power in curve.powers()]
    ((32.0, 63.0), [0.5, 0.8])
    """

    values: tuple[float, ...]
    _over: str
    _powers: dict[str, tuple[Estimates, ...]]

    def __init__(
        self, over: str, values: tuple[float, ...], powers: dict[str, tuple[Estimates, ...]]
    ) -> None:
        self._set(_over=over, values=values, _powers=powers)

    def powers(self, design: str | None = None) -> tuple[PowerResult, ...]:
        """The power at each value. ``design`` may be left out if there is only one.

        Examples
        --------
        >>> curve = gmtp.power_curve(gmtp.catalog.sidak(2), "marginal_power", [0, 1], rng=1)
        >>> [power.all for power in curve.powers()]
        [0.0, 1.0]
        """
        if design is None and len(self._powers) == 1:
            design = next(iter(self._powers))
        _checks.check_choice(design, list(self._powers), "The design")
        return tuple(wrap(PowerResult, power) for power in self._powers[str(design)])

    def plot(self, measure: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one measure, or all chances and criteria.

        More than seven lines become small panels, one for each measure; the ``Axes`` are then the first
        panel's.

        Examples
        --------
        >>> ax = gmtp.power_curve(gmtp.catalog.sidak(2), "marginal_power", [0, 1], rng=1).plot("H1")
        """
        measures = next(iter(self._powers.values()))[0].measures
        shown = measures.chances() if measure is None else [measures.find(measure)]

        def label(design: str, i: int) -> str:
            if not design:
                return measures.labels[i]
            if measure is None:
                return ": ".join(filter(None, [design, measures.labels[i]]))
            return design

        series = [
            (label(design, i), np.array([power.values[i] for power in powers]))
            for design, powers in self._powers.items()
            for i in shown
        ]
        if len(series) > _charts.MOST_LINES and ax is None:
            return self._panels(shown).axes[0]
        y_label = "Power" if measure is None else measures.labels[shown[0]]
        return _charts.curves(np.array(self.values), series, self._over, y_label, ax)

    def _panels(self, shown: list[int]) -> "Figure":
        labels, order = next(iter(self._powers.values()))[0].measures.labels, np.argsort(self.values)
        x = np.array(self.values)[order]
        values = {
            name: np.array([power.values for power in powers])[order] for name, powers in self._powers.items()
        }
        panels = [_charts.Panel(labels[i], [(name, x, y[:, i]) for name, y in values.items()]) for i in shown]
        if len(values) > _charts.MOST_LINES:
            panels = [
                _charts.Panel(f"{line[0]}: {panel.title}", [("", *line[1:])])
                for panel in panels
                for line in panel.lines
            ]
        return _charts.panels(panels, self._over, "Power", None, alike=True)

    def _table_data(self) -> TableData:
        named = any(self._powers)
        rows = [
            (x, design, *row) if named else (x, *row)
            for i, x in enumerate(self.values)
            for design, powers in self._powers.items()
            for row in powers[i].rows
        ]
        columns = [Column(self._over, "{:.10g}".format)]
        if named:
            columns.append(Column("design"))
        columns.append(Column("measure"))
        first = next(iter(self._powers.values()))
        # What changes from point to point is on the axis. A warning is kept wherever it arose.
        at_each = [power.all_notes() for power in first]
        notes = [note for note in at_each[0] if all(note in of_point for of_point in at_each)]
        notes = [*dict.fromkeys([*notes, *(note for power in first for note in power.notes)])]
        notes.append(f"Each point uses the same {first[0].trials}")
        return TableData(
            "Power curve", [*columns, *map(figure_column, ("estimate", "standard error"))], rows, notes=notes
        )

    def _key(self) -> object:
        return (
            self._over,
            self.values,
            tuple((name, *(power.key() for power in powers)) for name, powers in self._powers.items()),
        )


def _with_one_misfit(scenarios: list[Scenario], points: tuple[float, ...]) -> list[Scenario]:
    """Merge the warnings that sizes do not fit the design, so that a curve does not warn at each point."""
    misfit = [
        (x, scenario.misfits) for x, scenario in zip(points, scenarios, strict=True) if scenario.misfits
    ]
    if len({tuple(texts) for _, texts in misfit}) < 2:
        return scenarios
    x, texts = misfit[0]
    shared = [
        f"The sizes do not fit the design at {len(misfit)} of the {len(points)} points of the curve, first "
        f"at {x:.10g}. {' '.join(texts)}"
    ]
    return [replace(scenario, misfits=shared) if scenario.misfits else scenario for scenario in scenarios]


def power_curve(
    procedure: Procedure[Design] | Mapping[str, Procedure[Design]],
    over: str,
    values: Iterable[float],
    *,
    success: Success = None,
    stop: Criterion | None = None,
    futility: FutilityBounds | None = None,
    adapt: Rules = None,
    n: int = TRIALS,
    rng: Seed = None,
    executor: Executor | None = None,
    **scenario: Unpack[CurveKeywords],
) -> PowerCurve:
    """Simulate power along a range of values, on the same draws.

    Parameters
    ----------
    procedure : procedure, or mapping of named procedures
    over : str
        The argument of `simulate_power` that takes each value, such as "sample_size". If functions in
        ``scenario`` do all the varying, this is only the label of the axis. With a ``trial``, "patients"
        is its size in all arms and "sample_size" that of its smallest arm. Its events, and the looks of the
        procedure, are then scaled to match.
    values : sequence of numbers
    success, stop, futility, n, rng, executor
        As for `simulate_power`.
    adapt : Selection or mapping, optional
        One rule for every design with two analyses, or rules for some designs by name. The others stay fixed.
    **scenario
        A ``trial``, or the other effects and the ``correlation``. Each may be a function of the value, as in
        ``control_size=lambda size: size / 2``.

    Returns
    -------
    PowerCurve
        A table, with ``values``, ``powers()`` and ``plot()``.

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.fixed_sequence(2))
    >>> curve = gmtp.power_curve(procedure, "sample_size", [32, 63], effect_size=0.5, rng=1)
    >>> [round(power.local["H1"], 1) for power in curve.powers()]
    [0.5, 0.8]
    >>> ax = curve.plot()
    """
    designs = (
        read_designs(procedure) if isinstance(procedure, Mapping) else {"": core_of(as_procedure(procedure))}
    )
    if odd := [
        name
        for name in all_names(list(designs.values()))
        if any(name not in x.names for x in designs.values())
    ]:
        raise InputError(
            f"The designs of a curve must have the same hypotheses, but differ in {quoted(odd)}. "
            "compare_designs takes such designs."
        )
    points = tuple(_checks.as_float(x, "A value of the curve") for x in _checks.as_list(values, "The values"))
    if not points:
        raise InputError("There are no values for the curve.")
    resizes = scenario.get("trial") is not None and over in ("patients", "sample_size")
    if not isinstance(over, str) or not (
        resizes or over in SCENARIO or any(map(callable, scenario.values()))
    ):
        choices = SCENARIO[:-1] if scenario.get("trial") is None else ("patients", "sample_size")
        raise InputError(f"Nothing varies with {brief(over)}. {suggestion(over, choices)}")
    given: Mapping[str, object] = scenario
    if over in given and not callable(given[over]):
        raise InputError(f"{over} is to vary, but is also given as {brief(given[over])}.")
    simulation = Simulation(
        list(designs.values()), success, n, rng, executor, stop, futility, rules_for(adapt, designs)
    )

    cautions: dict[str, None] = {}

    def at(x: float) -> dict[str, Any]:
        others: dict[str, Any] = {
            key: value(x) if callable(value) else value for key, value in scenario.items()
        }
        if resizes:
            model = core_of(as_trial(others["trial"]))
            for design in designs.values():
                check_fit(design, model)
                cautions.update(dict.fromkeys(other_plan(design, model)))
            smallest = min(model.patients_by_arm.values()) / model.accrual.total
            with prefixed(f"At {x:.10g}"):
                sized = with_patients(model, x if over == "patients" else x / smallest)
            return others | {"trial": wrap(Trial, sized)}
        return ({over: x} if over in SCENARIO else {}) | others

    scenarios = _with_one_misfit([simulation.scenario(at(x), resizes) for x in points], points)
    outcomes = simulation.run(
        [replace(at_point, cautions=[*at_point.cautions, *cautions]) for at_point in scenarios]
    )
    powers = {name: tuple(outcome.powers[k] for outcome in outcomes) for k, name in enumerate(designs)}
    return PowerCurve(over.replace("_", " ") if over in SCENARIO else over, points, powers)
