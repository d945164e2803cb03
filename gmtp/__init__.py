"""Graphical multiple test procedures for clinical trials.

Examples
--------
>>> import gmtp
>>> graph = gmtp.Graph({"PFS": 0.6, "OS": 0.4}, {"PFS": {"OS": 1}, "OS": {"PFS": 1}})
>>> gmtp.ClosedProcedure(graph, alpha=0.025).test({"PFS": 0.012, "OS": 0.021}).rejected
('PFS', 'OS')
"""

import importlib as _importlib
import typing as _typing

from gmtp._errors import InputError, NumericalWarning
from gmtp._progress import show_progress
from gmtp._version import __version__

# Each name is imported when it is first used, so that `gmtp --help` answers at once.
_HOMES = {
    "Graph": "weighting._graph",
    "EntangledGraph": "weighting._entangled",
    "WeightingScheme": "weighting._scheme",
    "JointDistribution": "distribution._joint",
    "shared_control_correlation": "distribution._trials",
    "nested_correlation": "distribution._trials",
    "IntersectionTest": "intersection._base",
    "Bonferroni": "intersection._bonferroni",
    "CommonCParametric": "intersection._common_c",
    "SubsetParametric": "intersection._per_subset",
    "XieExhaustive": "intersection._xie",
    "Simes": "intersection._simes",
    "Hochberg": "intersection._hochberg",
    "Mixed": "intersection._mixed",
    "ClosedProcedure": "procedure._closed",
    "SingleStepDunnett": "procedure._single_step",
    "Result": "procedure._result",
    "compare_tests": "procedure._comparison",
    "simulate_power": "planning._power",
    "sample_size": "planning._sample_size",
    "compare_designs": "planning._designs",
    "power_curve": "planning._curves",
    "load": "files._load",
    "save": "files._save",
    "read_p_values": "files._p_values",
    "read_transitions": "files._matrices",
    "read_correlation": "files._matrices",
    "to_r": "files._r_code",
    "write_report": "_report",
}

if _typing.TYPE_CHECKING:
    from gmtp import catalog, examples
    from gmtp._report import write_report
    from gmtp.distribution._joint import JointDistribution
    from gmtp.distribution._trials import nested_correlation, shared_control_correlation
    from gmtp.files._load import load
    from gmtp.files._matrices import read_correlation, read_transitions
    from gmtp.files._p_values import read_p_values
    from gmtp.files._r_code import to_r
    from gmtp.files._save import save
    from gmtp.intersection._base import IntersectionTest
    from gmtp.intersection._bonferroni import Bonferroni
    from gmtp.intersection._common_c import CommonCParametric
    from gmtp.intersection._hochberg import Hochberg
    from gmtp.intersection._mixed import Mixed
    from gmtp.intersection._per_subset import SubsetParametric
    from gmtp.intersection._simes import Simes
    from gmtp.intersection._xie import XieExhaustive
    from gmtp.planning._curves import power_curve
    from gmtp.planning._designs import compare_designs
    from gmtp.planning._power import simulate_power
    from gmtp.planning._sample_size import sample_size
    from gmtp.procedure._closed import ClosedProcedure
    from gmtp.procedure._comparison import compare_tests
    from gmtp.procedure._result import Result
    from gmtp.procedure._single_step import SingleStepDunnett
    from gmtp.weighting._entangled import EntangledGraph
    from gmtp.weighting._graph import Graph
    from gmtp.weighting._scheme import WeightingScheme
else:

    def __getattr__(name: str) -> object:
        if name in ("catalog", "examples"):
            return _importlib.import_module(f"gmtp.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'gmtp' has no attribute {name!r}")
        value = globals()[name] = getattr(_importlib.import_module(f"gmtp.{_HOMES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return list(__all__)


__all__ = [
    "Bonferroni",
    "ClosedProcedure",
    "CommonCParametric",
    "EntangledGraph",
    "Graph",
    "Hochberg",
    "InputError",
    "IntersectionTest",
    "JointDistribution",
    "Mixed",
    "NumericalWarning",
    "Result",
    "Simes",
    "SingleStepDunnett",
    "SubsetParametric",
    "WeightingScheme",
    "XieExhaustive",
    "__version__",
    "catalog",
    "compare_designs",
    "compare_tests",
    "examples",
    "load",
    "nested_correlation",
    "power_curve",
    "read_correlation",
    "read_p_values",
    "read_transitions",
    "sample_size",
    "save",
    "shared_control_correlation",
    "show_progress",
    "simulate_power",
    "to_r",
    "write_report",
]
