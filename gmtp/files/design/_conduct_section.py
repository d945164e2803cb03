"""How the looks of a trial went, and its amendments, as design files and result files hold them."""

from collections.abc import Sequence
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Names
from gmtp.files.design import _looks_section
from gmtp.files.design._looks_section import with_nan, with_none
from gmtp.files.design._section import Section
from gmtp.files.design._toml import Inline
from gmtp.sequential._amendment import Amendment
from gmtp.sequential._plan import AS_PLANNED, Conduct
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._sequential_input import read_plans

KEYS = ("information", "skipped", "final", "dropped")


def written(conduct: Conduct) -> dict[str, Any]:
    """The entries for one hypothesis. Analyses count from 1."""
    entries: dict[str, Any] = {}
    if conduct.information:
        entries["information"] = with_nan(conduct.information)
    if conduct.skipped:
        entries["skipped"] = sorted(k + 1 for k in conduct.skipped)
    for key, k in (
        ("final", conduct.final),
        ("dropped", conduct.dropped),
        ("untested_from", conduct.stopped),
    ):
        if k is not None:
            entries[key] = k + 1
    return entries


def read(section: Section, analyses: int) -> Conduct:
    """The conduct of one hypothesis in so many analyses."""

    def analysis(key: str, number: Any) -> int:
        return _checks.as_integer(number, f"An analysis under {key!r}", most=analyses) - 1

    with section.named_in_errors():
        information = _checks.by_analysis(with_none(section.get("information", [])), "information")
        if len(information) > analyses:
            raise InputError(
                f"There is information for {len(information)} analyses, but only {analyses} count."
            )
        skipped = frozenset(
            analysis("skipped", k) for k in _checks.as_list(section.get("skipped", []), "skipped")
        )
        lasts = (
            analysis(key, section[key]) if key in section else None for key in (*KEYS[2:], "untested_from")
        )
        return Conduct(information, skipped, *lasts)


def amendments_written(design: SequentialDesign) -> dict[str, Any]:
    """The tables [[amendment]] and [conduct] of a design, if it was amended."""
    if not design.amendments:
        return {}
    amendments = [
        {
            "after": amendment.after,
            "before": {
                name: Inline(_looks_section.written(plan))
                for name, plan in zip(design.names, amendment.before, strict=True)
            },
        }
        for amendment in design.amendments
    ]
    conducts = zip(design.names, design.past, strict=True)
    return {
        "amendment": amendments,
        "conduct": {name: Inline(written(conduct)) for name, conduct in conducts if conduct != AS_PLANNED},
    }


def read_amendments(design: Section, names: Names) -> tuple[tuple[Amendment, ...], tuple[Conduct, ...]]:
    """The amendments of a design file, and the conduct of each hypothesis up to the last."""
    amendments: list[Amendment] = []
    for section in design.each("amendment", "amendment", ("after", "before")):
        with section.named_in_errors():
            after = _checks.as_integer(section["after"], "after", least=_latest(amendments) or 1, most=19)
            amendments.append(Amendment(after, read_plans(_looks_section.read(section["before"]), names)))
    if not amendments:
        raise InputError("The list of amendments is empty. Leave it out.")
    table, after = Section(design["conduct"], "[conduct]", names), _latest(amendments)
    sections = (
        Section(table.get(name, {}), f"the conduct of {name!r}", (*KEYS, "untested_from")) for name in names
    )
    return tuple(amendments), tuple(read(section, after + 1) for section in sections)


def _latest(amendments: Sequence[Amendment]) -> int:
    return amendments[-1].after if amendments else 0
