"""Whether a table holds the results of an interim analysis, which must not get all of alpha."""

import re

from gmtp.common._errors import brief
from gmtp.files.spreadsheets._cells import folded, plain_number
from gmtp.files.spreadsheets._headings import words
from gmtp.files.spreadsheets._information import ANALYSIS, NUMBERED
from gmtp.files.spreadsheets._records import Cell, Records, text_in

_INTERIM = re.compile(r"\b(?:interim|ia)\b")
_NOT_NOW = re.compile(r"\b(?:final|no|not|without|after|for the)\b")
_FRACTION = re.compile(r"(?:observed )?(?:information|info|inf) ?(?:frac(?:tion)?|time)(?: \(?%\)?)?")
#: A final analysis may fall a little short of its planned information.
_ALL_BUT_FINAL = 0.9


def analysis_in(records: Records, cells: dict[int, Cell]) -> int | None:
    """The analysis of a record, from 0, if the table numbers it."""
    texts = (text_in(cells, key) for key, x in records.fields.items() if ANALYSIS.fullmatch(words(x)))
    numbers = [int(number[1]) for text in texts if (number := NUMBERED.fullmatch(folded(text)))]
    return numbers[0] - 1 if numbers and numbers[0] else None


def interim_in_words(records: Records) -> str:
    """Why the table's own words show an interim, for `Origin.interim`; empty if they do not."""
    for name, cells in dict(records.items).items():
        for key, heading in records.fields.items():
            text = text_in(cells, key)
            if ANALYSIS.fullmatch(words(heading)) and text and _says_interim(f"{heading} {text}"):
                return f"the file has {brief(text)} under {brief(heading)} for {name}"
            if _FRACTION.fullmatch(words(heading)) and (number := plain_number(text)):
                fraction = float(number) / 100 if float(number) > 2 else float(number)
                if fraction < _ALL_BUT_FINAL:
                    return f"the information fraction of {name} is {text}"
    return ""


def doubts_on_titles(records: Records) -> list[str]:
    """A caution if a title or a footnote speaks of interim results."""
    notes = [note for note in records.notes if "interim" in words(note) and _says_interim(note)]
    if not notes:
        return []
    return [
        f"The line {brief(notes[0])} speaks of an interim. If these hypotheses will be tested again, they "
        "need a design with looks."
    ]


def _says_interim(text: str) -> bool:
    return bool(_INTERIM.search(words(text))) and not _NOT_NOW.search(words(text))
