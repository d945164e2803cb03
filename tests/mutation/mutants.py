"""The changes that cosmic-ray's operators can make to the source: all, or a seeded sample."""

import ast
import random
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

# An operator is replaced only by one of its own family. Others, such as << for /, just raise a TypeError.
FAMILIES = [
    {"Add", "Sub", "Mul", "Div"},
    {"Mul", "Div", "FloorDiv", "Mod", "Pow"},
    {"BitAnd", "BitOr", "BitXor"},
    {"LShift", "RShift"},
    {"Eq", "NotEq", "Lt", "LtE", "Gt", "GtE"},
    {"Is", "IsNot"},
    {"UAdd", "USub"},
]


@dataclass(frozen=True)
class Mutant:
    path: Path
    line: int
    operator: str
    occurrence: int

    def source(self):
        """The whole file, changed."""
        return mutate_code(self.path.read_text("utf-8"), operators()[self.operator], self.occurrence)

    def statement(self):
        """The lines of the innermost statement around the change."""
        nodes = ast.walk(ast.parse(self.path.read_text("utf-8")))
        spans = [range(node.lineno, node.end_lineno + 1) for node in nodes if isinstance(node, ast.stmt)]
        around = (span for span in spans if self.line in span)
        return min(around, key=len, default=range(self.line, self.line + 1))


@cache
def operators():
    """The operators in use, by name."""
    found = {}
    for name in sorted(plugins.operator_names()):
        kind = plugins.get_operator(name)
        swapped = set(name.split("_")[1:])
        if kind.arguments():
            continue
        if not swapped or "Delete" in swapped or any(swapped <= family for family in FAMILIES):
            found[name] = kind()
    return found


def annotations(tree):
    """The start and end of each type annotation, where a change does nothing."""
    nodes = [getattr(node, field, None) for node in ast.walk(tree) for field in ("annotation", "returns")]
    return [((n.lineno, n.col_offset), (n.end_lineno, n.end_col_offset)) for n in nodes if n]


def places(path):
    """For each place in a file that can be changed, its mutants."""
    source = path.read_text("utf-8")
    nodes = list(ast_nodes(get_ast(source)))
    inert = annotations(ast.parse(source))
    changes = defaultdict(list)
    for name, operator in operators().items():
        spans = [span for node in nodes for span in operator.mutation_positions(node)]
        for occurrence, (start, end) in enumerate(spans):
            if not any(first <= start < last for first, last in inert):
                changes[start, end].append(Mutant(path, start[0], name, occurrence))
    return [changes[span] for span in sorted(changes)]


def by_place(paths):
    return [place for path in paths for place in places(path)]


def sample(everywhere, size, seed):
    """Draw places with equal chances, and one mutant at each."""
    generator, shuffled = random.Random(seed), list(everywhere)
    generator.shuffle(shuffled)
    return [generator.choice(place) for place in shuffled[:size]]
