"""The two trials of the paper."""

from typing import Any as _Any

from gmtp import trial as _trial
from gmtp.distribution._known_correlations import nested_correlation as _nested
from gmtp.distribution._overlap import Overlap as _Overlap
from gmtp.sequential._looks import Looks as _Looks
from gmtp.weighting._graph import Graph as _Graph

__all__ = [
    "bauer",
    "bauer_correlation",
    "buparlisib",
    "buparlisib_correlation",
    "buparlisib_looks",
    "buparlisib_overlap",
    "buparlisib_trial",
]


def bauer() -> _Graph:
    """Three doses against a control, for efficacy (H1 to H3) and safety (H4 to H6): section 5 of the paper.

    Examples
    --------
    >>> gmtp.examples.bauer().reject("H1").weights
    {'H2': 0.4, 'H3': 0.2, 'H4': 0.4, 'H5': 0.0, 'H6': 0.0}
    """
    return _Graph(
        {"H1": 0.4, "H2": 0.4, "H3": 0.2, "H4": 0, "H5": 0, "H6": 0},
        {
            "H1": {"H4": 1},
            "H2": {"H5": 1},
            "H3": {"H6": 1},
            "H4": {"H2": 0.5, "H3": 0.5},
            "H5": {"H1": 0.5, "H3": 0.5},
            "H6": {"H1": 0.5, "H2": 0.5},
        },
    ).with_layout(
        grid=[["H1", "H2", "H3"], ["H4", "H5", "H6"]],
        rows=["Efficacy", "Safety"],
        columns=["High dose", "Medium dose", "Low dose"],
    )


def bauer_correlation() -> dict[tuple[str, ...], _Any]:
    """What the paper takes as known for `bauer`: equal arms and a shared control, for efficacy alone.

    Examples
    --------
    >>> gmtp.examples.bauer_correlation()
    {('H1', 'H2', 'H3'): 0.5}
    """
    return {("H1", "H2", "H3"): 0.5}


def buparlisib() -> _Graph:
    """Progression-free and overall survival, in all patients and in a subgroup. Illustrative.

    PFS is analysed long before OS, so nothing flows back from OS and the scheme is not exhaustive. The
    paper describes this trial but gives no numbers: the weights here are not those of the real trial.

    Examples
    --------
    >>> gmtp.examples.buparlisib().weighting_scheme().is_exhaustive
    False
    """
    return _Graph(
        {"PFS full": 0.6, "PFS subgroup": 0.4, "OS full": 0, "OS subgroup": 0},
        [[0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5], [0, 0, 0, 1], [0, 0, 1, 0]],
    )


def buparlisib_correlation() -> dict[tuple[str, ...], _Any]:
    """Correlations for `buparlisib`, where the subgroup has 40% of the events. Illustrative.

    Examples
    --------
    >>> list(gmtp.examples.buparlisib_correlation())
    [('PFS full', 'PFS subgroup'), ('OS full', 'OS subgroup')]
    """
    return _nested({"PFS full": 1, "PFS subgroup": 0.4}) | _nested({"OS full": 1, "OS subgroup": 0.4})


def buparlisib_looks() -> dict[str, _Looks]:
    """A time line for `buparlisib`, in events. Illustrative.

    PFS is tested once, at the first analysis. OS has interims then and at the second, and ends at the third.

    Examples
    --------
    >>> gmtp.examples.buparlisib_looks()["OS full"].information
    [200.0, 350.0, 500.0]
    """
    events: dict[str, list[float]] = {
        "PFS full": [450],
        "PFS subgroup": [180],
        "OS full": [200, 350, 500],
        "OS subgroup": [80, 140, 200],
    }
    return {name: _Looks(counts) for name, counts in events.items()}


def buparlisib_overlap() -> _Overlap:
    """The events that the full population shares with the subgroup, for `buparlisib_looks`. Illustrative.

    Examples
    --------
    >>> gmtp.examples.buparlisib_overlap().counts["PFS full", "PFS subgroup"]
    [180]
    """
    looks = buparlisib_looks()
    pfs, os = (
        {name: own.information for name, own in looks.items() if name.startswith(x)} for x in ("PFS", "OS")
    )
    return _Overlap.nested(pfs) | _Overlap.nested(os)


def buparlisib_trial() -> _trial.Trial:
    """Enrolment, medians and effects for `buparlisib`. Illustrative: they are not those of the real trial.

    The analyses fall at the events that `buparlisib_looks` has for the full population. The subgroup has 40%
    of the patients and the larger effect.

    Examples
    --------
    >>> trial = gmtp.examples.buparlisib_trial()
    >>> trial.information["PFS full"], [round(month) for month in trial.months]
    ([450.0], [23, 32, 45])
    """
    return _trial.Trial(
        arms={"placebo": 1, "buparlisib": 1},
        strata={"subgroup": 0.4, "others": 0.6},
        enrolment=_trial.Enrolment(patients=[60, 740], months=[6, 18]),
        endpoints={
            "PFS": _trial.Survival(median=5, hazard_ratio={"subgroup": 0.6, "others": 0.8}, dropout=0.1),
            "OS": _trial.Survival(median=18, hazard_ratio={"subgroup": 0.67, "others": 0.85}, dropout=0.02),
        },
        hypotheses={
            "PFS full": _trial.Hypothesis("PFS", analyses=[1]),
            "PFS subgroup": _trial.Hypothesis("PFS", strata=["subgroup"], analyses=[1]),
            "OS full": _trial.Hypothesis("OS"),
            "OS subgroup": _trial.Hypothesis("OS", strata=["subgroup"]),
        },
        analyses=[_trial.Analysis({"PFS full": 450}), *(_trial.Analysis({"OS full": n}) for n in (350, 500))],
        correlation={("PFS", "OS"): 0.4},
    )
