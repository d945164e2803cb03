"""The choices of an interim, checked on their way into a second stage."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._by_combination import ByCombination
from gmtp.adaptive._by_conditional_error import ByConditionalError
from gmtp.adaptive._combination_result import CombinationResult, as_interim
from gmtp.adaptive._planned_stages import PlannedStages, check_can_adapt, with_those_alone
from gmtp.adaptive._second_stage import SecondStage, check_by_name, read_information
from gmtp.adaptive._stage import Interim, Stage
from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, prefixed, quoted, warn
from gmtp.common._frozen import core_of, wrap
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Members, Names, OneOrEach, Vector
from gmtp.distribution._correlation import is_negative
from gmtp.distribution._overlap import Links
from gmtp.intersection._intersection_test import IntersectionTest, across_analyses, as_test, bind, refuse_rows
from gmtp.numerics._union import Subset
from gmtp.procedure._base_procedure import as_scheme
from gmtp.sequential._sequential_result import SequentialResult, history_of
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._scheme import WeightingScheme

_Bound = TypeVar("_Bound")
#: Second stages that grow by factors further apart than this ratio no longer have the planned correlation.
_IN_STEP = 1.02


@progress("Adapting", None)
def adapt(
    interim: SequentialResult | CombinationResult,
    *,
    keep: Members | None = None,
    information: OneOrEach[float] | None = None,
    graph: BaseGraph | WeightingScheme | None = None,
    test: IntersectionTest | None = None,
) -> SecondStage:
    """Change a trial at its interim, on any data so far, and keep the familywise error.

    The interim of a `GroupSequentialProcedure` with two analyses is adapted by the conditional error method,
    whether or not that was planned. That of a `CombinationProcedure` goes on by its combination test. What is
    left out stays as planned. All must be chosen before any data of the second stage are seen.

    For survival, the second stage's statistic is the increment of the log-rank score. The choices may then
    use only the interim statistics, and no other data of patients still at risk (Bauer and Posch 2004).

    Parameters
    ----------
    interim : SequentialResult or CombinationResult
        The result of the first analysis.
    keep : sequence of str, optional
        The hypotheses that go on. The others are dropped, and cannot come back.
    information : number or mapping, optional
        The new total information of both stages, in the unit of the looks: for all that go on, or by name.
    graph : Graph, EntangledGraph or WeightingScheme, optional
        The weights of the second stage. It needs only the hypotheses that go on.
    test : IntersectionTest, optional
        The test of the second stage. Its correlations are those among the new patients. An `Overlap` has the
        cumulative counts of both analyses.

    Returns
    -------
    SecondStage

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["low", "high"]), gmtp.Looks([70, 140]))
    >>> interim = procedure.test({"low": [0.4], "high": [0.05]})
    >>> gmtp.adaptive.adapt(interim, keep=["high"], information=200).kept
    ('high',)
    """
    scheme, test = None if graph is None else as_scheme(graph), None if test is None else as_test(test)
    stage: Stage
    if isinstance(interim, CombinationResult):
        stage, cautions = _by_combination(interim, keep, information, scheme, test)
    elif isinstance(interim, SequentialResult):
        stage, cautions = _by_conditional_error(interim, keep, information, scheme, test)
    elif isinstance(interim, AdaptiveResult | SecondStage):
        raise InputError(
            "This trial was adapted already, and a second adaptation is not proved. Before any data of the "
            "second stage are seen, adapt the interim anew."
        )
    else:
        raise InputError(
            f"The interim is {brief(interim)}. It must be the result of the first analysis of a "
            "GroupSequentialProcedure or a CombinationProcedure."
        )
    is_reordered = _is_reordered(keep, stage)
    check_by_name(is_reordered, information)
    cautions += _without_chance(stage)
    warn(cautions)
    return wrap(SecondStage, stage, _cautions=cautions, _is_reordered=is_reordered)


def _is_reordered(keep: Any, stage: Stage) -> bool:
    if not isinstance(keep, list | tuple):
        return False
    kept = _checks.names_in(stage.kept, stage.names)
    return tuple(name for name in keep if name in kept) != kept


def _by_conditional_error(
    result: SequentialResult, keep: Any, information: Any, scheme: Any, test: Any
) -> tuple[Stage, list[str]]:
    history = history_of(result)
    design, data = history.design, history.data
    check_can_adapt(design)
    if data.present != 1:
        raise InputError("This is the result of the final analysis. Only that of the interim can be adapted.")
    if design.amendments:
        raise InputError(
            "This design was amended after its interim. Adapt the result of the design as it was then."
        )
    planned = PlannedStages(design, data.timetable)
    interim = Interim(result, data.values.one_sided[:, 0], *planned.information)
    is_dropped = np.array([conduct.dropped is not None for conduct in data.conducts])
    is_futile = np.array([k is not None for k in history.futile_at])
    as_planned = interim.standing & ~planned.is_finished & ~is_dropped
    if keep is None and (as_planned & is_futile).any():
        raise InputError(
            f"{quoted(_checks.names_in(as_planned & is_futile, design.names))} crossed a futility boundary, "
            "which does not bind. Name the hypotheses that go on, in keep (in the command, --keep)."
        )
    kept = _read_keep(keep, interim, as_planned)
    for refused, reason in (
        (is_dropped, "was dropped, and cannot come back"),
        (planned.is_finished, "has had its last look"),
        (np.isnan(interim.p), "has no result at the interim, so its conditional error is not known"),
    ):
        if (kept & refused).any():
            name = design.names[int(np.argmax(kept & refused))]
            raise InputError(f"{name!r} {reason}. Name the others in keep (in the command, --keep).")
    totals = read_information(information, interim, kept, interim.planned)
    _check_graph(scheme, interim, kept)
    if test is None:
        subsets, cautions = planned.subsets, _out_of_step(planned.subsets, interim, kept, totals)
    else:
        with prefixed("For the test of the second stage"):
            subsets, cautions = _subsets_of(test, interim, kept, totals, data.timetable.links), []
    return ByConditionalError(interim, kept, totals, scheme, test, planned, subsets), cautions


def _by_combination(
    result: CombinationResult, keep: Any, information: Any, scheme: Any, test: Any
) -> tuple[Stage, list[str]]:
    interim, design = as_interim(result), core_of(result.procedure)
    kept = _read_keep(keep, interim, interim.standing)
    totals = read_information(information, interim, kept, interim.planned)
    _check_graph(scheme, interim, kept)
    with prefixed("For the test of the second stage"):
        bound, columns = _on_all_or_kept(lambda names: bind(test or design.test, names), interim, kept)
        if bound.model.two_sided.any() or not bound.rule.traits.uses_weights:
            raise InputError("It must be a one-sided test that takes weights.")
        stage = ByCombination(interim, kept, totals, scheme, test, np.array(columns))
        names = tuple(design.names[j] for j in columns)
        refuse_rows(bound.rule, stage.weights[:, columns], (stage.members & kept)[:, columns], names)
    is_unstated = np.isnan(read_information(information, interim, kept, np.full(len(kept), np.nan)))
    cautions = [
        f"{design.names[j]} had the information {interim.information[j]:g} at the interim, where the looks "
        f"have {design.plan.at(0):g}. So its total is taken as {totals[j]:.4g}, in proportion. Give adapt "
        "its real total."
        for j in np.flatnonzero(kept & is_unstated & (interim.planned != design.plan.final))
    ]
    if test is not None:
        return stage, cautions
    subsets = [Subset(at, subset.correlation, None, False) for at, subset in design.model.subsets]
    cautions += _out_of_step(subsets, interim, kept, totals)
    if (np.isfinite(design.model.df) & kept & (totals - interim.information != interim.information)).any():
        cautions.append(
            "The test has degrees of freedom, but the second stage is not as large as the first. Give adapt "
            "a test with the df of the second stage."
        )
    return stage, cautions


def _read_keep(keep: Any, interim: Interim, as_planned: Flags) -> Flags:
    """A hypothesis that is rejected already needs no second stage, whether or not its arm goes on."""
    kept = (
        as_planned
        if keep is None
        else _checks.as_flags(keep, interim.design.names, "keep") & interim.standing
    )
    if not interim.standing.any():
        raise InputError("The interim has rejected every hypothesis, so there is no second stage.")
    if not kept.any():
        raise InputError(
            "No hypothesis that stands would go on, so there is no second stage. The decisions of the "
            "interim are then final."
        )
    return kept


def _check_graph(scheme: WeightingScheme | None, interim: Interim, kept: Flags) -> None:
    if scheme is None:
        return
    names = interim.design.names
    _checks.check_known(scheme.names, names, "the new graph")
    if lacking := [name for name in _checks.names_in(kept, names) if name not in scheme.names]:
        raise InputError(
            f"The new graph lacks {quoted(lacking)}, which would go on. To drop a hypothesis, leave it out "
            "of keep too (in the command, --keep)."
        )


def _on_all_or_kept(
    bound_to: Callable[[Names], _Bound], interim: Interim, kept: Flags
) -> tuple[_Bound, list[int]]:
    """A test may speak of all hypotheses, or of only those that go on. Give it bound, and their columns."""
    names = interim.design.names
    try:
        return bound_to(names), list(range(len(names)))
    except InputError:
        if kept.all():
            raise
    return bound_to(_checks.names_in(kept, names)), np.flatnonzero(kept).tolist()


def _subsets_of(
    test: IntersectionTest, interim: Interim, kept: Flags, totals: Vector, so_far: Links
) -> list[Subset]:
    """The subsets of a new test, with the correlations of the second stage's own statistics."""
    names, added = interim.design.names, totals - interim.information
    structure, columns = _on_all_or_kept(lambda some: across_analyses(test, some, False), interim, kept)
    matrix = np.eye(len(names))
    for (a, b), link in structure.links.items():
        i, j = columns[a], columns[b]
        if not (kept[i] and kept[j]):
            continue
        if isinstance(link, tuple):
            where = f"The overlap of {quoted((names[i], names[j]))}"
            if len(link) != 2 or link[0] is None or link[1] is None:
                raise InputError(f"{where} needs two counts: that of the interim, and the new total.")
            before = so_far.get((min(i, j), max(i, j)))
            if isinstance(before, tuple) and before[0] is not None and abs(before[0] - link[0]) > 0.5:
                raise InputError(f"{where} starts with {link[0]:g}, but it was {before[0]:g} at the interim.")
            shared = link[1] - link[0]
            most = np.sqrt(added[i] * added[j]) if (a, b) in structure.contrasts else min(added[i], added[j])
            if abs(shared) > most * (1 + _checks.EXCESS):
                raise InputError(f"{where} grows by {shared:g}, but their information allows only {most:g}.")
            link = float(np.clip(shared / np.sqrt(added[i] * added[j]), -1, 1))
        matrix[i, j] = matrix[j, i] = link
    subsets = []
    for subset in structure.subsets:
        if at := [columns[a] for a in subset if kept[columns[a]]]:
            if is_negative(np.linalg.eigvalsh(matrix[np.ix_(at, at)])[0], len(at)):
                raise InputError(f"No statistics can have the overlaps of {quoted(names[j] for j in at)}.")
            subsets.append(Subset(np.array(at), matrix[np.ix_(at, at)], None, False))
    return with_those_alone(subsets, len(names))


def _out_of_step(subsets: list[Subset], interim: Interim, kept: Flags, totals: Vector) -> list[str]:
    """A caution if hypotheses whose correlation counts grow by different factors."""
    growth, names, pairs = (
        (totals - interim.information) / (interim.planned - interim.information),
        interim.design.names,
        [],
    )
    for subset in subsets:
        for (a, i), (b, j) in combinations(enumerate(subset.indices.tolist()), 2):
            is_correlated = kept[i] and kept[j] and subset.correlation[a, b] != 0
            if is_correlated and max(growth[i], growth[j]) > _IN_STEP * min(growth[i], growth[j]):
                pairs.append(f"{names[i]} and {names[j]}")
    if not pairs:
        return []
    return [
        f"The second stages of {listed(pairs, 4)} grow by different factors, so their planned correlation "
        "may no longer hold. Give adapt a test with the correlations among the new patients (in the command, "
        "--test)."
    ]


def _without_chance(stage: Stage) -> list[str]:
    """A caution on hypotheses that go on, and that no result can reject."""
    is_hopeless = stage.is_open & ~stage.has_weight.any(axis=1)
    names = _checks.names_in(stage.kept & stage.members[is_hopeless].any(axis=0), stage.names)
    if not names:
        return []
    return [
        f"No result can reject {listed(names)}, since no weight reaches an intersection that blocks "
        f"{'it' if len(names) == 1 else 'them'}. Check the graph."
    ]
