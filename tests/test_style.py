"""A condition is written with `if`, where a reader who audits the code looks for it.

The search reads syntax, not types. So it misses a list times a bare name that holds a boolean.
"""

import ast
from pathlib import Path

import pytest

import gmtp

PACKAGE = Path(gmtp.__file__).parent
FILES = sorted(PACKAGE.rglob("*.py"))
PREDICATES = {"all", "any", "bool", "callable", "endswith", "hasattr", "isinstance", "startswith"}


def is_boolean(node):
    """Whether the syntax alone shows that the value is true or false."""
    match node:
        case ast.Compare() | ast.UnaryOp(op=ast.Not()) | ast.Constant(value=bool()):
            return True
        case ast.BoolOp(values=values):
            return all(map(is_boolean, values))
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            return name in PREDICATES or name.lstrip("_").startswith(("is", "has_"))
    return False


def is_text(node):
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def is_switched(repeated, times):
    """Whether a product keeps or drops a text or a list. Repeating one character is no condition."""
    if is_text(repeated):
        one_character = isinstance(repeated, ast.Constant) and len(repeated.value) == 1
        return is_boolean(times) or not one_character
    return isinstance(repeated, ast.List | ast.Tuple | ast.ListComp) and is_boolean(times)


def is_empty(node):
    return isinstance(node, ast.List | ast.Tuple) and not node.elts


def is_conditional_iterable(node):
    """Whether a loop is over `x[:1]`, or over `x if condition else ()`."""
    match node:
        case ast.Call(func=ast.Name(id="enumerate" | "zip" | "sorted" | "reversed"), args=arguments):
            return any(map(is_conditional_iterable, arguments))
        case ast.Subscript(slice=ast.Slice(lower=None, upper=ast.Constant(value=1))):
            return True
        case ast.IfExp(body=body, orelse=orelse):
            return is_empty(body) or is_empty(orelse)
    return False


def conditions_in(tree):
    """The expressions that are only asked whether they are true."""
    pending = []
    for node in ast.walk(tree):
        match node:
            case ast.If(test=test) | ast.IfExp(test=test) | ast.While(test=test) | ast.Assert(test=test):
                pending.append(test)
            case ast.comprehension(ifs=ifs):
                pending += ifs
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                pending.append(operand)
            case ast.Call(func=ast.Name(id="bool" | "any" | "all"), args=[argument]):
                pending.append(argument.elt if isinstance(argument, ast.GeneratorExp) else argument)
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, ast.BoolOp):
            pending += node.values


def hidden_conditions(source):
    """The line and the kind of each condition that is not written as one."""
    tree = ast.parse(source)
    conditions = set(conditions_in(tree))
    for node in ast.walk(tree):
        match node:
            case ast.BinOp(left, ast.Mult(), right) if is_switched(left, right) or is_switched(right, left):
                yield node.lineno, "product"
            case ast.For(body=[*_, ast.Raise() | ast.Return() | ast.Break()]) if not any(
                isinstance(inner, ast.Continue) for inner in ast.walk(node)
            ):
                yield node.lineno, "loop"
            case ast.For(iter=over) | ast.comprehension(iter=over) if is_conditional_iterable(over):
                yield over.lineno, "loop"
            case ast.IfExp(body=ast.IfExp()) | ast.IfExp(orelse=ast.IfExp()):
                yield node.lineno, "chain"
            case ast.BoolOp(ast.And(), values) if node not in conditions and not is_logical(values):
                yield node.lineno, "and"


def is_logical(operands):
    """Whether `a and b` may be a truth value. The syntax does not tell what a bare name holds."""
    *guards, last = operands
    if is_boolean(last):
        return True
    if isinstance(last, ast.Name | ast.Attribute | ast.BoolOp):
        return True
    return isinstance(last, ast.Call) and all(map(is_boolean, guards))


@pytest.mark.slow
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(PACKAGE).as_posix())
def test_no_condition_is_hidden(path):
    assert sorted(hidden_conditions(path.read_text(encoding="utf-8"))) == []


def test_the_whole_package_is_searched():
    assert PACKAGE / "method" / "_closure.py" in FILES


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        ("why = f' It stopped at {last}.' * early", "product"),
        ("plural = 's' * (count != 1)", "product"),
        ("lines = (count > 1) * [note]", "product"),
        ("for name in unknown: raise KeyError(name)", "loop"),
        ("for name in names[:1]: print(name)", "loop"),
        ("for block in blocks if needed else (): check(block)", "loop"),
        ("for i, row in enumerate(rows if needed else []): check(row)", "loop"),
        ("sign = 1 if x > 0 else -1 if x < 0 else 0", "chain"),
        ("title = name and f'The {name}'", "and"),
        ("copy = layout and layout.restricted(names)", "and"),
    ],
)
def test_the_search_finds_each_kind(source, kind):
    assert list(hidden_conditions(source)) == [(1, kind)]


@pytest.mark.parametrize(
    "source",
    ["rule = '-' * width", "row = [0.0] * m", "both = a > 0 and b > 0", "if a and f(a): pass", "x = a or b"],
)
def test_the_search_accepts_plain_code(source):
    assert list(hidden_conditions(source)) == []
