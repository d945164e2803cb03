"""A graph as R code, for an independent check."""

from fractions import Fraction
from typing import Literal

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import core_of
from gmtp.common._numbers import Epsilon, Number, spell, to_text
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._graph import Graph
from gmtp.weighting._graph_numbers import Component


def to_r(
    graph: BaseGraph,
    package: Literal["graphicalMCP", "gMCP", "gMCPLite"] = "graphicalMCP",
    *,
    eps: float | None = None,
) -> str:
    """R code that builds a graph and calls it ``graph``.

    Parameters
    ----------
    graph : Graph or EntangledGraph
        graphicalMCP has no entangled graphs.
    package : {"graphicalMCP", "gMCP", "gMCPLite"}
    eps : float, optional
        A small number to stand for the infinitesimal, needed if the graph has one. The R packages
        compute with numbers, so their results then differ from ours by about that much.

    Returns
    -------
    str

    Examples
    --------
    >>> print(gmtp.to_r(gmtp.catalog.holm(["PFS", "OS"])))
    library(graphicalMCP)
    hypotheses <- c("PFS", "OS")
    weights <- c(1/2, 1/2)
    transitions <- rbind(
      c(0, 1),
      c(1, 0)
    )
    graph <- graph_create(weights, transitions, hypotheses)
    """
    if not isinstance(graph, BaseGraph):
        raise InputError(
            f"A Graph or an EntangledGraph is needed, not {brief(graph)}. A procedure has it as .graph."
        )
    _checks.check_choice(package, ("graphicalMCP", "gMCP", "gMCPLite"), "The package")
    parts = core_of(graph).parts
    core_of(graph).check_not_empty()
    lines = [f"library({package})", f"hypotheses <- c({', '.join(map(_string, graph.names))})"]
    if eps is not None:
        if not 0 < (small := _checks.as_float(eps, "eps")) < 1:
            raise InputError(f"eps is {small}. It must lie strictly between 0 and 1.")
        lines.append(f"eps <- {small!r}  # stands for an infinitesimal")
    if isinstance(graph, Graph):
        return "\n".join([*lines, *_statements(parts[0], "graph", package, eps)]) + "\n"
    if package == "graphicalMCP":
        raise InputError("graphicalMCP has no entangled graphs. Use the package 'gMCP'.")
    variables = [f"graph{i}" for i in range(1, len(parts) + 1)]
    for variable, part in zip(variables, parts, strict=True):
        lines += _statements(part, variable, package, eps)
    shares = ", ".join(repr(part.share) for part in parts)
    lines.append(
        f'graph <- new("entangledMCP", subgraphs = list({", ".join(variables)}), weights = c({shares}))'
    )
    return "\n".join(lines) + "\n"


def _statements(graph: Component, variable: str, package: str, eps: float | None) -> list[str]:
    def vector(row: dict[str, Number]) -> str:
        if eps is None and any(isinstance(number, Epsilon) for number in row.values()):
            raise InputError("The graph holds eps, and R needs a number for it. Give one, as in eps=1e-6.")
        numbers = [_number(row.get(name, 0.0)) for name in graph.digraph]
        lines = (", ".join(numbers[i : i + 50]) for i in range(0, len(numbers), 50))
        return "c(" + ",\n    ".join(lines) + ")"

    rows = ",\n".join(f"  {vector(row)}" for row in graph.transitions.values())
    lines = [f"weights <- {vector(graph.weights)}", f"transitions <- rbind(\n{rows}\n)"]
    if package == "graphicalMCP":
        return [*lines, f"{variable} <- graph_create(weights, transitions, hypotheses)"]
    naming = "dimnames(transitions) <- list(hypotheses, hypotheses)"
    return [*lines, naming, f"{variable} <- matrix2graph(transitions, weights)"]


def _number(number: Number) -> str:
    def coefficient(value: Fraction) -> str:
        return to_text(value if value.denominator < 2**53 else float(value))

    if isinstance(number, Epsilon):
        return spell(
            number.series,
            coefficient,
            lambda size, power: f"{size}*eps^{power}".removeprefix("1*").removesuffix("^1"),
        )
    return to_text(number) if isinstance(number, float) else coefficient(number)


def _string(text: str) -> str:
    """Pure ASCII, so that the code means the same in any locale."""

    def escaped(char: str) -> str:
        if char in '\\"':
            return "\\" + char
        return char if " " <= char <= "~" else f"\\U{{{ord(char):x}}}"

    return f'"{"".join(map(escaped, text))}"'
