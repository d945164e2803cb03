"""Standard procedures and published graphs.

What is a matter of weights alone comes as a graph or a scheme, to be given a test by `ClosedProcedure`.
What also needs a particular test comes as a procedure.

>>> gmtp.ClosedProcedure(gmtp.catalog.fallback([0.5, 0.5])).test([0.01, 0.02]).rejected
('H1', 'H2')
>>> gmtp.catalog.hochberg(2).test([0.02, 0.02]).rejected
('H1', 'H2')
"""

from gmtp.catalog._gatekeeping import (
    improved_parallel_gatekeeping,
    k_out_of_n_gatekeeping,
    mixture_gatekeeping,
    parallel_gatekeeping,
    serial_gatekeeping,
    truncated_holm,
)
from gmtp.catalog._graphs import (
    bonferroni,
    doses_by_endpoints,
    fallback,
    fixed_sequence,
    holm,
    improved_fallback_1,
    improved_fallback_2,
    random_graph,
    successive,
)
from gmtp.catalog._procedures import hochberg, hommel, parametric_fallback, sidak, step_down_dunnett
from gmtp.catalog._published import bretz_2009, bretz_2011, hommel_2007, huque_2011

__all__ = [
    "bonferroni",
    "bretz_2009",
    "bretz_2011",
    "doses_by_endpoints",
    "fallback",
    "fixed_sequence",
    "hochberg",
    "holm",
    "hommel",
    "hommel_2007",
    "huque_2011",
    "improved_fallback_1",
    "improved_fallback_2",
    "improved_parallel_gatekeeping",
    "k_out_of_n_gatekeeping",
    "mixture_gatekeeping",
    "parallel_gatekeeping",
    "parametric_fallback",
    "random_graph",
    "serial_gatekeeping",
    "sidak",
    "step_down_dunnett",
    "successive",
    "truncated_holm",
]
