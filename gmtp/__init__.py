"""Graphical multiple test procedures for clinical trials.

Examples
--------
>>> import gmtp
>>> graph = gmtp.Graph({"PFS": 0.6, "OS": 0.4}, {"PFS": {"OS": 1}, "OS": {"PFS": 1}})
>>> gmtp.ClosedProcedure(graph, alpha=0.025).test({"PFS": 0.012, "OS": 0.021}).rejected
('PFS', 'OS')
"""

import lazy_loader as _lazy

# The public names are listed in __init__.pyi. Each is imported when it is first used, so that
# `gmtp --help` answers at once.
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
