"""What a trial gives a procedure: its looks, its overlaps and its known correlations."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, prefixed, warn
from gmtp.common._types import Matrix, Names, PerHypothesis
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.sequential._looks import Looks
from gmtp.sequential._plan import Series
from gmtp.trial._overstated import not_known, overstated, resting_on_assumptions
from gmtp.trial._shared_patients import null_correlation, overlaps
from gmtp.trial._trial_model import TrialModel

_OPTIONS = ("futility", "nominal", "spending_time")


def of_members(model: TrialModel, members: Any) -> TrialModel:
    """The trial with only these of its hypotheses, or with all of them."""
    return model.of(_checks.names_in(_checks.members_or_all(members, model.names), model.names))


def information_of(model: TrialModel, name: str, *, whole: bool) -> Series:
    row = model.information[model.names.index(name), : model.comparison(name).analyses[-1] + 1]
    return tuple(None if math.isnan(x) else x for x in (np.floor(row + 0.5) if whole else row).tolist())


def looks_of(model: TrialModel, spending: Any, whole: bool, options: Mapping[str, Any]) -> dict[str, Looks]:
    if isinstance(spending, Mapping):
        functions = _checks.per_hypothesis(spending, model.names, "spending functions")
    else:
        functions = [spending] * len(model.names)
    by_option = {key: _by_hypothesis(model, key, options[key]) for key in _OPTIONS}
    looks = {}
    for name, function in zip(model.names, functions, strict=True):
        with prefixed(f"For {name!r}"):
            arguments = {key: by_name.get(name) for key, by_name in by_option.items()}
            looks[name] = Looks(information_of(model, name, whole=whole), function, **arguments)
    return looks


def _by_hypothesis(model: TrialModel, key: str, value: Any) -> dict[str, Any]:
    """An option of `Looks` as given by name; or one for all, wherever it has a meaning."""
    if value is None:
        return {}
    if _checks.is_named(value):
        _checks.check_known(value.keys(), model.names, key)
        return dict(value.items())
    interims = {name: model.comparison(name).analyses[:-1] for name in model.names}
    if isinstance(value, str):
        return {name: value for name in model.names if interims[name] and name != value}
    by_analysis = _checks.as_list(value, f"{key}, by analysis,")
    if key == "spending_time" and by_analysis and by_analysis[-1] == 1:
        by_analysis = by_analysis[:-1]  # The time is 1 at the last look of each.
    if unused := [
        k for k, x in enumerate(by_analysis) if x is not None and not any(k in ks for ks in interims.values())
    ]:
        raise InputError(
            f"{key} has an entry for analysis {unused[0] + 1}, which is no interim look of any hypothesis."
        )
    padded = [*by_analysis, *[None] * model.count]
    return {
        name: [padded[k] if k in analyses else None for k in range(model.comparison(name).analyses[-1] + 1)]
        for name, analyses in interims.items()
        if analyses
    }


def _check_known(model: TrialModel) -> None:
    if sentences := not_known(model):
        raise InputError(
            f"{' '.join(sentences)} Name as members those whose correlations the test is to use, with at "
            "most one of each such pair. The others get the Bonferroni test."
        )


def overlap_of(model: TrialModel, *, whole: bool) -> Overlap:
    _check_known(model)
    warn(overstated(model))
    pairs = overlaps(model)
    if whole:
        pairs = {pair: _of_whole_looks(model, pair, counts) for pair, counts in pairs.items()}
    are_shared = all(_could_be_shared(model, pair, counts) for pair, counts in overlaps(model).items())
    comparisons = [model.comparison(name) for pair, counts in pairs.items() if counts for name in pair]
    are_shared &= all(x.is_against_control and len(x.treated_arms) == 1 for x in comparisons)
    return Overlap({pair: counts or 0 for pair, counts in pairs.items()}, of_contrasts=not are_shared)


def _of_whole_looks(model: TrialModel, pair: tuple[str, str], counts: Counts) -> Counts:
    """The counts that give the same correlations once the information is rounded. Nested ones stay nested."""
    exact = model.by_stratum[[model.names.index(name) for name in pair], : len(counts)].sum(axis=2)
    rounded, shared = np.floor(exact + 0.5), np.array(counts, dtype=float)
    for inner, amounts in enumerate(exact):
        if np.allclose(shared, amounts, rtol=1e-10, atol=0):
            return tuple(rounded[inner].tolist())
    growth = np.divide(rounded, exact, out=np.zeros(exact.shape), where=exact > 0)
    return tuple((shared * np.sqrt(growth.prod(axis=0))).tolist())


def _could_be_shared(model: TrialModel, pair: tuple[str, str], counts: Counts) -> bool:
    """Whether the counts could be patients or events that both have: none falls, or outgrows either."""
    gains = np.diff(np.array(counts, dtype=float), prepend=0)
    amounts = model.by_stratum[[model.names.index(name) for name in pair], : len(counts)].sum(axis=2)
    return bool((gains >= 0).all() and (gains <= np.diff(amounts, prepend=0) + 1e-9 * amounts).all())


class KnownCorrelation(dict[Names, Matrix]):
    """For the hypotheses on each endpoint, their correlation matrix."""

    def union_probability(self, levels: PerHypothesis[float]) -> float:
        """The chance under the null that some p-value is at or below its level, as for a `JointDistribution`.

        The levels go by name, and hypotheses may be left out.
        """
        names, _ = _checks.named_items(levels, None, "levels")
        _checks.check_known(names, [name for group in self for name in group], "the levels")
        groups = {}
        for group, matrix in self.items():
            if len(at := [i for i, name in enumerate(group) if name in names]) > 1:
                groups[tuple(group[i] for i in at)] = matrix[np.ix_(at, at)]
        return JointDistribution(groups).union_probability(levels)


def known_correlation_of(model: TrialModel) -> KnownCorrelation:
    if model.count > 1:
        raise InputError(
            f"The trial has {model.count} analyses, and its correlations differ between them. Use "
            "trial.overlap(), in a GroupSequentialProcedure. A CombinationProcedure takes the correlations "
            "within a stage, as gmtp.shared_control_correlation gives them."
        )
    _check_known(model)
    warn([*overstated(model), *resting_on_assumptions(model)])
    matrix, groups = null_correlation(model), dict[str, list[int]]()
    for j, comparison in enumerate(model.comparisons):
        groups.setdefault(comparison.endpoint_name, []).append(j)
    return KnownCorrelation(
        {tuple(model.names[j] for j in at): matrix[np.ix_(at, at)] for at in groups.values() if len(at) > 1}
    )
