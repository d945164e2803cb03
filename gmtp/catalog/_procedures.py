"""Standard procedures that need a particular test."""

from gmtp.catalog._catalog_arguments import Family, Hypotheses, as_family, as_weights, equal
from gmtp.catalog._graphs import fallback, holm
from gmtp.distribution._joint import Correlation, JointDistribution
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._hochberg import Hochberg
from gmtp.intersection._simes import Simes
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._single_step import SingleStepDunnett


def sidak(hypotheses: Family, *, alpha: float = 0.025) -> SingleStepDunnett:
    """The single-step test for independent statistics (Šidák 1967, JASA 62, 626-633).

    Parameters
    ----------
    hypotheses : int or sequence of str
    alpha : float, default 0.025

    Examples
    --------
    >>> round(gmtp.catalog.sidak(2).test([0.01, 0.5]).adjusted_p["H1"], 6)
    0.0199
    """
    return SingleStepDunnett(equal(as_family(hypotheses, "the hypotheses")), 0, alpha)


def hochberg(hypotheses: Family, *, alpha: float = 0.025) -> ClosedProcedure:
    """Hochberg's step-up procedure (Hochberg 1988, Biometrika 75, 800-802), as a closed test.

    Parameters
    ----------
    hypotheses : int or sequence of str
    alpha : float, default 0.025

    Examples
    --------
    >>> gmtp.catalog.hochberg(2).test([0.02, 0.024]).adjusted_p
    {'H1': 0.024, 'H2': 0.024}
    """
    return ClosedProcedure(holm(equal(as_family(hypotheses, "the hypotheses"))), Hochberg(), alpha)


def hommel(hypotheses: Hypotheses, *, alpha: float = 0.025) -> ClosedProcedure:
    """The closure of the Simes test (Hommel 1988, Biometrika 75, 383-386).

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        As for `holm`.
    alpha : float, default 0.025

    Examples
    --------
    >>> gmtp.catalog.hommel(3).test([0.012, 0.016, 0.5]).rejected
    ('H1',)
    """
    return ClosedProcedure(holm(hypotheses), Simes(), alpha)


def step_down_dunnett(
    hypotheses: Hypotheses, joint: JointDistribution | Correlation = 0.5, *, alpha: float = 0.025
) -> ClosedProcedure:
    """The step-down Dunnett procedure (Dunnett and Tamhane 1991, Stat Med 10, 939-947).

    With unequal weights it is the procedure of Xie (2012).

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        As for `holm`.
    joint : JointDistribution, or its ``correlation``
        The default, 0.5, is that of normal statistics from equal arms with a shared control.
    alpha : float, default 0.025

    Examples
    --------
    >>> gmtp.catalog.step_down_dunnett(3).test([0.009, 0.013, 0.5]).rejected
    ('H1', 'H2')
    """
    return ClosedProcedure(holm(hypotheses), CommonCParametric(joint), alpha)


def parametric_fallback(
    hypotheses: Hypotheses, joint: JointDistribution | Correlation, *, alpha: float = 0.025
) -> ClosedProcedure:
    """The parametric test of equation (1) on the weights of the `fallback` graph.

    The parametric fallback is due to Huque and Alosh (2008). This is its form in the
    framework of Xi et al. (2017), in which all levels of an intersection are raised by one constant. So it
    decides differently from a rule that holds the first level fixed and raises only the later ones.

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        As for `fallback`.
    joint : JointDistribution, or its ``correlation``
    alpha : float, default 0.025

    Examples
    --------
    >>> round(gmtp.catalog.parametric_fallback([0.8, 0.2], 0.5).local_levels()["H2"], 5)
    0.00526
    """
    return ClosedProcedure(fallback(as_weights(hypotheses)), CommonCParametric(joint), alpha)
