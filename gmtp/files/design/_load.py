"""Reading a design file. docs/format.md is its specification."""

from dataclasses import replace
from typing import Any, TypeAlias

from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import core_of, with_core
from gmtp.common._progress import progress
from gmtp.common._types import FilePath, Names
from gmtp.distribution._joint import JointDistribution, as_joint
from gmtp.distribution._overlap import Overlap
from gmtp.files import _text
from gmtp.files.design import _conduct_section, _looks_section, _toml
from gmtp.files.design._section import Section
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._hochberg import Hochberg
from gmtp.intersection._intersection_test import IntersectionTest
from gmtp.intersection._mixed import Mixed
from gmtp.intersection._mixture import Families, read_families
from gmtp.intersection._per_subset import SubsetParametric
from gmtp.intersection._simes import Simes
from gmtp.intersection._xie import XieExhaustive
from gmtp.procedure._closed_procedure import ClosedProcedure, mixture_procedure
from gmtp.procedure._design import FileMark
from gmtp.procedure._single_step import SingleStepDunnett
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure, stored_procedure
from gmtp.weighting._base_graph import BaseGraph, with_diagram
from gmtp.weighting._entangled import EntangledGraph
from gmtp.weighting._graph import Graph
from gmtp.weighting._graph_diagram import GraphDiagram
from gmtp.weighting._graph_input import from_levels
from gmtp.weighting._scheme import WeightingScheme

AnyProcedure: TypeAlias = (
    ClosedProcedure | SingleStepDunnett | GroupSequentialProcedure | CombinationProcedure
)

FORMAT = 4
#: The keys at the top that format 1 lacks.
_SEQUENTIAL = ("looks", "look_back", "spending")
_AMENDED = ("amendment", "conduct")
_SINCE_2 = ("levels", "mixture", "two_sided", *_SEQUENTIAL)
PLAIN: dict[str, type] = {"bonferroni": Bonferroni, "simes": Simes, "hochberg": Hochberg}
PARAMETRIC: dict[str, type] = {
    "common_c": CommonCParametric,
    "subset": SubsetParametric,
    "xie": XieExhaustive,
}
SINGLE_STEP = "single_step_dunnett"

_GRAPH = ("weights", "transitions", "layout")
_SCHEME = (*_GRAPH, "levels", "graph", "hypotheses", "intersection", "proportional", "normalized")
_JOINT = ("correlation", "df", "two_sided", "overlap", "of_contrasts")
_TEST = ("kind", *_JOINT, "group")
_LAYOUT = ("positions", "grid", "rows", "columns", "labels", "descriptions", "groups", "math")
_MAX_NESTING = 10


@progress("Reading", None)
def load_procedure(path: FilePath) -> AnyProcedure:
    """The procedure of a design file that was not adapted."""
    with _text.reading(path) as data:
        procedure = build(_text.interpret(data, _toml.parse))
    return from_file(procedure, _text.fingerprint(path, data))


def from_file(procedure: AnyProcedure, file: FileMark) -> AnyProcedure:
    """The procedure, with the file that it was read from."""
    return with_core(procedure, replace(core_of(procedure), file=file))


def build(document: dict[str, Any]) -> AnyProcedure:
    """The procedure that a parsed design file describes."""
    if "trial_format" in document:
        raise InputError(
            "This is a trial file, not a design file. Read it with gmtp.load_trial (in the command, give it "
            "as --trial, beside a design)."
        )
    if "result_format" in document:
        raise InputError(
            "This is a result file, not a design file. Read it with gmtp.load_result (in the command, give "
            "it as --earlier, beside a design and the new results)."
        )
    if "adaptation" in document:
        raise InputError(
            "This design was adapted at its interim. It serves 'gmtp test', 'form', 'levels', 'check', "
            "'plot' and 'report'. For anything else, give the design as it was planned."
        )
    # The format comes first: a newer file may well have keys that are unknown here.
    if (version := _checks.as_integer(document.get("format", FORMAT), "The format")) > FORMAT:
        raise InputError(
            f"The file has format {brief(version)}, and this version of gmtp reads up to format {FORMAT}. "
            "Upgrade gmtp."
        )
    design = Section(
        document,
        "the design",
        ("format", "alpha", *_SCHEME, "two_sided", *_SEQUENTIAL, *_AMENDED, "test", "mixture", "combination"),
    )
    for key in ("format", "alpha"):
        if key not in design:
            raise InputError(
                f"The key {key!r} is missing. It must stand at the top, above the first [table]."
            )
    needed, cause = least_format(document)
    if version < needed:
        raise InputError(f"{cause} needs format = {needed}.")
    alpha = _checks.as_real(design["alpha"], "alpha")
    test = Section(design.get("test", {"kind": "bonferroni"}), "[test]", _TEST)
    if "mixture" in design:
        design.forbid([*_SCHEME, *_SEQUENTIAL, *_AMENDED, "test", "combination"], "[mixture]")
        plan = _families(Section(design["mixture"], "[mixture]", Families._fields))
        return mixture_procedure(plan, alpha, design.get("two_sided"))
    if "combination" in design:
        return _combination(design, test, alpha)
    if "looks" in design:
        return _sequential(design, test, alpha)
    design.forbid([*_SEQUENTIAL, *_AMENDED], "a design without [looks]")
    if test["kind"] != SINGLE_STEP:
        return ClosedProcedure(
            _scheme(design, alpha), _test(test, "test"), alpha, two_sided=design.get("two_sided")
        )
    design.forbid(
        [*(key for key in _SCHEME[1:] if key != "levels" or "weights" in design), "two_sided"],
        "the single-step test",
    )
    test.forbid(["group"], "the single-step test")
    return SingleStepDunnett(_initial(design, alpha), as_joint(_joint(test, "test")), alpha)


def least_format(document: dict[str, Any]) -> tuple[int, str]:
    """The oldest format that has all that a design uses, and what rules out an older one."""
    for key in ("amendment", "combination"):
        if key in document:
            return 4, f"The key {key!r}"
    if _has_contrasts(document.get("test")):
        return 4, "The key 'of_contrasts'"
    if _looks_section.leaves_a_time_open(document.get("looks")):
        return 4, "A look without a number in spending_time"
    since_3 = _looks_section.new_in_format_3(document.get("looks"))
    if document.get("two_sided") == "benefit":
        since_3.append('two_sided = "benefit"')
    if document.get("two_sided") is True and "looks" in document:
        since_3.append("two_sided = true beside [looks]")
    if since_3:
        return 3, since_3[0]
    for key in _SINCE_2:
        if key in document:
            return 2, f"The key {key!r}"
    return 1, ""


def _has_contrasts(test: Any) -> bool:
    if not isinstance(test, dict):
        return False
    groups = test.get("group")
    return "of_contrasts" in test or (isinstance(groups, list) and any(map(_has_contrasts, groups)))


def _families(section: Section) -> Families:
    """The families of gatekeeping from the table [mixture]."""
    families, test, truncation = (section[key] for key in Families._fields[:3])
    with section.named_in_errors():
        groups = [_checks.as_names(x, "a family") for x in _checks.as_list(families, "The families")]
        _checks.as_names([name for group in groups for name in group], "the families")
        return read_families(groups, test, truncation, section.get("serial"), section.get("parallel"))


def _sequential(design: Section, test: Section, alpha: float) -> GroupSequentialProcedure:
    if test["kind"] == SINGLE_STEP:
        raise InputError("A design with [looks] needs a closed test, not the single-step test.")
    options = {key: design[key] for key in (*_SEQUENTIAL[1:], "two_sided") if key in design}
    scheme = _scheme(design, alpha)
    if "amendment" in design:
        options["amendments"], options["past"] = _conduct_section.read_amendments(design, scheme.names)
    else:
        design.forbid(["conduct"], "a design without [[amendment]]")
    return stored_procedure(
        scheme, _looks_section.read(design["looks"]), _test(test, "test"), alpha, **options
    )


def _combination(design: Section, test: Section, alpha: float) -> CombinationProcedure:
    design.forbid([*_SEQUENTIAL, *_AMENDED], "[combination]")
    if test["kind"] == SINGLE_STEP:
        raise InputError("A design with [combination] needs a closed test, not the single-step test.")
    looks = _looks_section.read_one(design["combination"], "[combination]")
    two_sided = design.get("two_sided", False)
    return CombinationProcedure(
        _scheme(design, alpha), looks, _test(test, "test"), alpha=alpha, two_sided=two_sided
    )


def scheme_in(table: Any, alpha: float) -> WeightingScheme:
    """The weighting scheme of a table that has only such keys."""
    return _scheme(Section(table, "the new scheme", _SCHEME), alpha)


def intersection_test_in(table: Any) -> IntersectionTest:
    return _test(Section(table, "the new test", _TEST), "test")


def _scheme(design: Section, alpha: float) -> WeightingScheme:
    """The weighting scheme, from whichever one of its forms the file uses."""

    def only(allowed: tuple[str, ...], beside: str) -> None:
        design.forbid([key for key in _SCHEME if key not in (*allowed, "normalized")], beside)

    if "intersection" in design:
        only(("intersection", "hypotheses"), "[[intersection]]")
        scheme = _from_table(design)
    elif "proportional" in design:
        only(("proportional",), "[proportional]")
        scheme = WeightingScheme.proportional(_weights(design, "proportional"))
    elif "graph" in design:
        only(("graph", "layout"), "[[graph]]")
        scheme = _entangled(design).weighting_scheme()
    else:
        only(
            ("levels", *_GRAPH[1:]) if "levels" in design else _GRAPH,
            "[levels]" if "levels" in design else "a graph",
        )
        scheme = _graph(design, _initial(design, alpha)).weighting_scheme()
    return scheme.normalized() if _checks.as_flag(design.get("normalized", False), "normalized") else scheme


def _weights(section: Section, key: str) -> dict[str, Any]:
    weights = section[key]
    if not isinstance(weights, dict):
        raise InputError(f"{key} must be a table with a weight for each name, not {brief(weights)}.")
    for name, value in weights.items():
        if isinstance(value, dict) and value:
            raise InputError(f'Put a name with a point in quotes, as in "{name}.{next(iter(value))}".')
    return weights


def _initial(design: Section, alpha: float) -> dict[str, Any]:
    """The initial weights, from [weights] or from [levels]."""
    if "levels" in design:
        return from_levels(_weights(design, "levels"), None, _checks.as_alpha(alpha))
    return _weights(design, "weights")


def _graph(section: Section, weights: dict[str, Any]) -> BaseGraph:
    return _laid_out(Graph(weights, section.get("transitions", {})), section)


def _entangled(design: Section) -> BaseGraph:
    graphs: list[Any] = []
    parts = design.each("graph", "graph", ("share", *_GRAPH))
    for part in parts:
        with part.named_in_errors():
            graphs.append(_graph(part, _weights(part, "weights")))
    return _laid_out(EntangledGraph(graphs, [part["share"] for part in parts]), design)


def _laid_out(graph: BaseGraph, section: Section) -> BaseGraph:
    """The graph with the [layout] of this section, if it has one."""
    if "layout" not in section:
        return graph
    layout = Section(section["layout"], "[layout]", _LAYOUT)
    with layout.named_in_errors():
        return with_diagram(graph, GraphDiagram(core_of(graph))).with_layout(**layout.content)


def _from_table(design: Section) -> WeightingScheme:
    table: dict[Names, Any] = {}
    for row in design.each("intersection", "intersection", ("weights",)):
        weights = _weights(row, "weights")
        if tuple(weights) in table:
            raise InputError(f"{row.where} repeats an earlier intersection.")
        table[tuple(weights)] = weights
    return WeightingScheme.from_table(table, design.get("hypotheses"))


def _test(section: Section, path: str) -> IntersectionTest:
    """The intersection test of a section. ``path`` is its dotted heading, such as ``test.group``."""
    kind = section["kind"]
    kinds = [*PLAIN, *PARAMETRIC, "mixed"]
    if path == "test":  # The single-step test cannot be a group of a mixed test.
        kinds.append(SINGLE_STEP)
    _checks.check_choice(kind, kinds, f"The kind in {section.where}")
    if kind not in PARAMETRIC:
        section.forbid(_JOINT, f"the kind {kind!r}")
    if kind != "mixed":
        section.forbid(["group"], f"the kind {kind!r}")
    if kind in PLAIN:
        return PLAIN[kind]()
    if kind in PARAMETRIC:
        return PARAMETRIC[kind](_joint(section, path))
    if path.count(".") >= _MAX_NESTING:
        raise InputError(f"Mixed tests nest deeper than the limit of {_MAX_NESTING}.")
    groups = section.each("group", f"{path}.group", ("hypotheses", *_TEST))
    return Mixed({members: _test(group, f"{path}.group") for members, group in _by_members(groups).items()})


def _joint(section: Section, path: str) -> JointDistribution | Overlap:
    """The joint distribution, or the overlap, that a parametric test assumes."""
    if "overlap" in section:
        section.forbid(_JOINT[:-2], "an overlap")
        pairs = _by_members(section.each("overlap", f"{path}.overlap", ("hypotheses", "information")))
        with section.named_in_errors():
            return Overlap(
                {
                    pair: _looks_section.with_none(pair_table["information"])
                    for pair, pair_table in pairs.items()
                },
                of_contrasts=section.get("of_contrasts", False),
            )
    section.forbid(["of_contrasts"], "a correlation")

    def value_or_groups(key: str) -> Any:
        value = section[key]
        if not (
            isinstance(value, dict) or (isinstance(value, list) and (not value or isinstance(value[0], dict)))
        ):
            return value
        groups = _by_members(section.each(key, f"{path}.{key}", ("hypotheses", "value")))
        return {members: group["value"] for members, group in groups.items()}

    correlation, df = value_or_groups("correlation"), value_or_groups("df") if "df" in section else None
    with section.named_in_errors():
        return JointDistribution(correlation, df, section.get("two_sided", False))


def _by_members(sections: list[Section]) -> dict[Names, Section]:
    """The sections by their key ``hypotheses``. A repeated group is refused."""
    by_members: dict[Names, Section] = {}
    for section in sections:
        members = _checks.as_group(section["hypotheses"], f"the hypotheses of {section.where}")
        if by_members.setdefault(members, section) is not section:
            raise InputError(f"{section.where} repeats the hypotheses of {by_members[members].where}.")
    return by_members
