"""The arms that a table says were compared, and in which order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from gmtp.common._errors import brief
from gmtp.files.spreadsheets._cells import SheetRow, folded
from gmtp.files.spreadsheets._headings import null_of, words
from gmtp.files.spreadsheets._records import Record, Records, text_in
from gmtp.files.spreadsheets._reported_estimate import scale_of
from gmtp.trial._control_names import misplaced_control
from gmtp.trial._trial_model import TrialModel

_BETWEEN = re.compile(
    r"((?<![^\W_])(?:vs?|versus|minus|over|against|compared (?:to|with))(?![^\W_])\.?|[-−–—/])"
)
#: "Placebo-adjusted" names no contrast.
_COMPOUND = re.compile(r"\w+[- ](?:adjusted|controlled|corrected|subtracted)\b")
_CONTRAST_HEADING = re.compile(r"contrast|compar|label|description")
#: Under these a model names the arm that it compares with its reference.
_LEVEL_HEADING = re.compile(r"term|class val|level")


@dataclass(frozen=True)
class _Contrast:
    #: As the file has it.
    text: str
    first: str
    second: str
    #: Whether it is surely a contrast. A dash may also join an endpoint and a dose.
    is_sure: bool

    @property
    def starts_with_control(self) -> bool:
        """Whether its first side is named as controls are, and its second is not."""
        is_named = self.is_sure or len(self.first.split()) == 1
        return is_named and bool(self.second) and bool(misplaced_control([self.second, self.first]))


def check_contrasts(records: Records, model: TrialModel, *, has_estimates: bool) -> None:
    """Refuse a contrast of other arms than the trial's and, beside an estimate, one that is reversed."""
    arms = list(model.description.arms)
    for item in records.items:
        name, cells = item
        comparison = model.comparison(name)
        treated, control = comparison.arm, comparison.comparator.name
        pooled = {arm.name: treated for arm in comparison.treated_arms}  # Any one of them may name the pool.
        for contrast in _contrasts(records, item, arms):
            sides = _arm_in(contrast.first, arms), _arm_in(contrast.second, arms)
            first, second = (pooled.get(side or "", side) for side in sides)
            if first and second:
                is_other = (contrast.is_sure or first != second) and {first, second} != {treated, control}
                is_reversed = (first, second) == (control, treated)
            else:
                is_other = contrast.is_sure and not {first, second} <= {treated, control, None}
                is_reversed = contrast.is_sure and (first == control or second == treated)
                is_reversed = is_reversed or (
                    first != treated and second != control and contrast.starts_with_control
                )
            if is_other or (is_reversed and has_estimates):
                raise next(iter(cells.values()))[0].error(
                    f"the file says {brief(contrast.text)}, but in the trial {name!r} is {treated!r} against "
                    f"{control!r}. Give the result of those arms, in that order: treated less control, or "
                    "treated over control."
                )


def doubts_on_contrasts(records: Records, items: list[Record]) -> list[str]:
    """Without a trial, a caution if the estimates seem to be of control against treated."""
    texts = [x.text for item in items for x in _contrasts(records, item, []) if x.starts_with_control]
    if not texts:
        return []
    return [
        f"The file says {brief(texts[0])}, which starts with the control. Its estimate then has the opposite "
        "direction to treated against control. Check that 'greater' or 'less' names the side on which that "
        "estimate is good."
    ]


def doubts_on_notes(records: Records, model: TrialModel | None) -> list[str]:
    """A caution if a title or a footnote sets the control first."""
    arms = [] if model is None else list(model.description.arms)
    for note in records.notes:
        for contrast in _in_text(note, arms, is_sure=False):
            is_trials = bool(arms) and _arm_in(contrast.first, arms) == arms[0]
            if contrast.is_sure and (is_trials or contrast.starts_with_control):
                return [
                    f"The line {brief(note)} sets the control first. Check that the estimates are of treated "
                    "against control."
                ]
    return []


def doubts_on_order(records: Records) -> list[str]:
    """A caution on R's tests of two groups, which subtract the second from the first and name neither."""
    if not {"estimate1", "estimate2"} <= set(records.fields.values()):
        return []
    return [
        "The file does not say which of 'estimate1' and 'estimate2' is the treated arm, and R orders the "
        "groups by their names. If the treated arm is the first, take those two columns out."
    ]


def _contrasts(records: Records, item: Record, arms: list[str]) -> Iterator[_Contrast]:
    """Those in a record's label and cells, in the headings of its estimates, and in pairs of fields."""
    (name, cells), fields = item, records.fields
    if records.has_labels:
        yield from _in_text(name, arms, is_sure=False)
    for key, heading in fields.items():
        if not (text := text_in(cells, key)):
            continue
        yield from _in_text(text, arms, is_sure=bool(_CONTRAST_HEADING.search(words(heading))))
        if scale_of(heading) or null_of(heading):
            yield from _in_text(heading, arms, is_sure=False)
            yield from _in_text(records.above.get(key, ""), arms, is_sure=False)
        if _LEVEL_HEADING.fullmatch(words(heading)):
            yield from _in_term(text, arms)
    if records.kind == "column":
        row = next(iter(cells.values()))[0]
        yield from _in_pairs(records.header, row, arms)
        if not records.header[0] and row[0] != name:  # R and pandas write the terms as the names of the rows.
            yield from _in_term(row[0], arms)


def _in_term(text: str, arms: list[str]) -> Iterator[_Contrast]:
    """A model's term, such as ``armplacebo`` or ``arm[T.placebo]``, if it may name the control alone."""
    term = re.sub(r"\]$|\.\d+$", "", folded(text))
    if _BETWEEN.search(term):
        return
    if not arms:
        yield _Contrast(
            text, re.sub(r"^(?:arm|group|trt|treatment)", "", term), "the other arm", is_sure=True
        )
    elif term.endswith(folded(arms[0])) and not any(folded(arm) in term for arm in arms[1:]):
        yield _Contrast(text, _word_for(arms[0], arms), "", is_sure=True)


def _in_pairs(header: SheetRow, row: SheetRow, arms: list[str]) -> Iterator[_Contrast]:
    """SAS heads the two arms TRT and _TRT, and packages of R head them group1 and group2."""
    texts = {folded(header[i]): row[i] for i in header.filled if row[i]}
    for heading, first in texts.items():
        if second := texts.get("group2" if heading == "group1" else f"_{heading}"):
            yield _Contrast(f"{first} - {second}", _joined(first, arms), _joined(second, arms), is_sure=True)


def _in_text(text: str, arms: list[str], *, is_sure: bool) -> Iterator[_Contrast]:
    if not re.search(r"[^\W\d_]", re.sub(r"\bto\b|\bCI\b", "", text)):
        return
    for clause in re.split(r"[:;,()\[\]]", _COMPOUND.sub("", _joined(text, arms))):
        pieces = [piece.strip(" _") for piece in _BETWEEN.split(clause)]
        for (first, second), mark in zip(pairwise(pieces[::2]), pieces[1::2], strict=True):
            is_word = mark.startswith(("v", "minus", "against", "compared"))
            yield _Contrast(text, first, second, is_word or (is_sure and len(pieces) == 3))


def _joined(text: str, arms: list[str]) -> str:
    """The text in lower case, with the name of each arm as one word."""
    text = folded(text[:300])
    for arm in sorted(arms, key=len, reverse=True):
        pattern = r"[\W_]*".join(re.findall(r"[^\W\d_]+|\d+", folded(arm)))
        if pattern:
            text = re.sub(rf"(?<![^\W_]){pattern}(?![^\W_])", f" {_word_for(arm, arms)} ", text)
    return " ".join(text.split())


def _word_for(arm: str, arms: list[str]) -> str:
    return f"ǂarm{arms.index(arm)}ǂ"


def _arm_in(side: str, arms: list[str]) -> str | None:
    named = [arm for arm in arms if _word_for(arm, arms) in side]
    return named[0] if len(named) == 1 else None
