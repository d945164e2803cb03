"""Graphical multiple test procedures.

The public names are those in ``__all__``; everything else is private. They load on first use, so that
``import gmtp`` and ``gmtp --help`` are quick.

Examples
--------
>>> graph = gmtp.Graph({"H1": 0.5, "H2": 0.5}, {"H1": {"H2": 1}, "H2": {"H1": 1}})
>>> gmtp.ClosedProcedure(graph).test([0.01, 0.02]).rejected
('H1', 'H2')
"""
from gmtp._errors import InputError, NumericalWarning
