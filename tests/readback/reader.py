"""Reads a document as a list of claims, such as "the adjusted p-value of Pain is 0.0142".

A number that no heading and no sentence of layout.py accounts for is an error, so a new number in the
report needs a line there and a value in the twin.
"""

import csv
import io
import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tests.readback import documents, layout
from tests.readback.documents import Grid

NUMBER = r"(?:[<>] ?)?[-−]?\d+(?:,\d{3})*(?:/\d+|\.\d+)?(?:e-?\d+| × 10⁻[⁰¹²³⁴⁵⁶⁷⁸⁹]+)?%?"
YES, NO = (
    {"yes", "True", "rejected", "shown", "≤", "below", "waiting"},
    {"no", "False", "not rejected", "not shown", ">", "above"},
)
#: No design of these tests has more than two analyses.
IN_WORDS = {"one": "1", "two": "2", "three": "3", "interim": "1", "final": "2"}


class Printed(NamedTuple):
    """The interval of the values that a printed number may stand for."""

    low: float
    high: float


class Place(NamedTuple):
    """What a claim is about. Analyses, graphs and families count from 1."""

    name: str | None = None
    other: str | None = None
    members: tuple | None = None
    analysis: int | None = None
    #: The analysis whose rejections set the level, where no members are named.
    by: int | None = None
    graph: int = 1
    family: int | None = None
    measure: str | None = None
    endpoint: str | None = None
    arm: str | None = None
    stratum: str | None = None


class Claim(NamedTuple):
    quantity: str
    place: Place
    value: object
    source: str


def number(text, digits=1):
    """Whole numbers and fractions are exact. A decimal is within half a unit of its last digit.

    ``digits`` is the number of significant digits that it has if its trailing zeros were dropped.
    """
    text = text.strip().replace(" × 10", "e").translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ","))
    if text[0] in "<≤>≥":
        edge = float(text[1:].rstrip("%")) / (100 if text.endswith("%") else 1)
        return Printed(0, edge) if text[0] in "<≤" else Printed(edge, 1)
    if text.endswith("%"):
        return Printed(*(end / 100 for end in number(text[:-1])))
    if re.fullmatch(r"-?\d+(/\d+)?", text):
        return Printed(float(Fraction(text)), float(Fraction(text)))
    if math.isinf(float(text)):
        return Printed(float(text), float(text))
    half = 10.0 ** min(Decimal(text).as_tuple().exponent, Decimal(text).adjusted() + 1 - digits) / 2
    return Printed(float(text) - half, float(text) + half)


def unrounded(text, digits=None):
    return Printed(float(text), float(text))


class Reader:
    """Collects the claims of one document, and the text that has a number without a known meaning."""

    def __init__(self, names, parse=number):
        self.names, self.parse = names, parse
        self.claims, self.unread, self.tables = [], [], {}
        self.place, self.explained = Place(), None
        #: For each hypothesis, the intersection that a report names as the basis of its decision.
        self.deciding = {}
        one = f"(?:{'|'.join(names)})"
        fields = {"name": one, "other": one, "members": f"{one}(?:(?:, | and ){one})*"}
        fields["sided"] = "(?:one|two)-sided"
        self.sentences = []
        for pattern in layout.SENTENCES:
            pattern = re.sub(r"(?<!\?P)<(\w+)>", lambda m: f"(?P<{m[1]}>{NUMBER})", pattern)
            for field, text in fields.items():
                pattern = pattern.replace(f"[{field}]", f"(?P<{field}>{text})")
            self.sentences.append(re.compile(pattern))

    def names_in(self, text):
        return tuple(re.findall("|".join(self.names), text))

    def read(self, blocks):
        for block in blocks:
            if isinstance(block, str):
                self.paragraph(block)
            elif known := [
                (kind, own) for key, kind, own in layout.CAPTIONS if re.search(key, block.caption)
            ]:
                self.table(block, *known[0])
            else:
                self.unread.append(f"The table {block.caption}")
        self.claims = list(map(self.in_its_intersection, self.claims))
        return self

    def in_its_intersection(self, claim):
        """The boundary that decided is that in the intersection which the report names further down."""
        if claim.quantity == "basis_level":
            return claim._replace(quantity="level")
        if claim.quantity != "deciding_level":
            return claim
        place = claim.place._replace(members=self.deciding.get(claim.place.name, self.names), by=None)
        return claim._replace(quantity="nominal_p" if place.analysis else "local_level", place=place)

    def paragraph(self, text):
        matches = sorted((m for s in self.sentences for m in s.finditer(text)), key=lambda m: m.start())
        rest = list(text)
        for match in matches:
            fields = {key: value for key, value in match.groupdict().items() if value is not None}
            if fields.pop("finding_on", None):
                self.place = Place()
            elif "adjusted_p" in fields and "name" in fields:  # The explanation of another hypothesis begins.
                self.place, self.explained = Place(), fields["name"]
            if match[0].startswith(("Its ", "It ")):
                self.place = self.place._replace(name=self.explained)
            self.record(fields, text)
        for match in [*matches, *(m for pattern in layout.NOT_RESULTS for m in re.finditer(pattern, text))]:
            rest[match.start() : match.end()] = " " * len(match[0])
        if re.search(r"\d", "".join(rest)):
            self.unread.append(" ".join("".join(rest).split()))

    def table(self, grid, kind, own):
        self.place, self.explained = Place(), None
        self.paragraph(grid.caption)
        start = self.place
        for cells in grid.rows:
            self.place, source = start, f"{grid.caption}: {cells}"
            if own is None:
                self.intersection_row(dict(cells), grid.caption, source)
            else:
                self.row(cells, layout.COLUMNS | own, source)
            if kind == "basis":
                self.deciding[self.place.name] = self.place.members
            self.tables.setdefault(kind, []).append(self.place)
        self.place = Place()

    def row(self, cells, columns, source):
        cells = [(heading.lower(), cell) for heading, cell in cells.items()]
        fields = [
            (columns.get(re.sub(r"\d+", "#", heading), heading.replace(" ", "_")), heading, cell)
            for heading, cell in cells
        ]
        place = {key: cell for key, _, cell in fields if key in (*Place._fields, "look", "removed")}
        self.record(place, source)
        for key, heading, cell in fields:
            if key == "text":
                self.paragraph(cell)
            elif key == "compared":
                self.compared(cell, source)
            elif key not in place:
                analysis = {"analysis": match[0]} if (match := re.search(r"\d+", heading)) else {}
                self.record(analysis | {key: cell}, source)

    def compared(self, cell, source):
        row = self.place
        for text in cell.split("; "):
            name, analysis, p, sign, word, boundary = re.fullmatch(layout.COMPARED, text).groups()
            fields = {"name": name, "p": p.replace(" ", ""), "reaches": sign or word}
            level = {"analysis": analysis, "nominal_p": boundary} if analysis else {"local_level": boundary}
            self.record(fields | level, source)
        self.place = row

    def intersection_row(self, cells, caption, source):
        """A column for each hypothesis, headed by its name."""
        cells.pop("intersection", None)
        if position := cells.pop("No.", None):
            assert int(position) == len(self.tables.get("intersections", [])) + 1
        p = cells.pop("p-value", None)
        own = {name: cell for name, cell in cells.items() if cell}
        self.place = Place(members=self.names_in(" ".join(own)))
        if p:
            self.record({"intersection_p": p}, source)
        for name, cell in own.items():
            if "Members" not in caption:
                self.record({"name": name, "weight" if "weights" in caption else "local_level": cell}, source)
            elif cell != "×":
                self.record({"name": name, "member_mark": cell}, source)

    def record(self, fields, source):
        """Move to the place that the fields name, and make a claim of each other field."""
        fields = dict(fields)
        if "look" in fields:
            fields["analysis"] = fields["by"] = fields.pop("look")
        if "removed" in fields:
            removed = self.names_in(fields.pop("removed"))
            fields["members"] = " ".join(name for name in self.names if name not in removed)
        if "decision" in fields:
            fields["rejected"], _, at = fields.pop("decision").partition(" at analysis ")
            fields |= {"rejected_at": at} if at else {}
        if "information" in fields:
            fields["information"] = fields["information"].removesuffix(" (planned)")
        if " " in fields.get("information", ""):
            fields["information"], fields["unit"] = fields["information"].split()
        if fields.get("measure", "").startswith("Familywise"):
            fields["true_nulls"] = fields["measure"]
        for key in set(fields) & set(Place._fields):
            self.place = self.place._replace(**{key: self.coordinate(key, fields.pop(key))})
        for quantity, text in fields.items():
            self.claims.append(Claim(quantity, self.place, self.value(quantity, text), source))

    def coordinate(self, key, text):
        if key == "members":
            return self.names_in(text)
        if key == "measure":
            matches = ((re.fullmatch(pattern, text), name) for pattern, name in layout.MEASURES.items())
            return next((match.expand(name) for match, name in matches if match), text)
        text = IN_WORDS.get(text, text)
        return int(text) if text.isdigit() else text

    def value(self, quantity, text):
        digits = 4 if quantity in layout.FOUR_DIGITS else 1
        if text == "–" or (not text and quantity != "passes_to"):
            return None
        if quantity in layout.NAME_LISTS:
            return self.names_in(text)
        if quantity in layout.FLAGS:
            assert text in YES | NO
            return text in YES
        if quantity in layout.WORDS:
            return text.lower() if quantity == "sided" else text
        if quantity == "periods":
            return [number(item) for item in re.findall(NUMBER, text)]
        if quantity in ("passes_to", "levels_of_others"):
            return self.shares(text, digits)
        if quantity in ("null_hypothesis", "control_value", "treated_value"):
            return [re.sub(NUMBER, "#", text), *(number(item, 4) for item in re.findall(NUMBER, text))]
        if quantity in layout.WHOLE and self.parse is number and re.fullmatch(r"[\d,]+", text):
            return Printed(number(text).low - 0.5, number(text).high + 0.5)
        return self.parse(IN_WORDS.get(text, text), digits)

    def shares(self, text, digits):
        """From "Pain: 0.5, Mood: 0.5", "0.5 to Pain; 0.5 to Mood" or "all to Pain"."""
        if text in ("", "nothing", "none", "0"):
            return {}
        pairs = (
            item.split(": ") if ": " in item else item.split(" to ")[::-1] for item in re.split("[,;] ", text)
        )
        return {name: number(share.replace("all", "1"), digits) for name, share in pairs}


def without_labels(blocks, short):
    """The blocks with the twin's names, by what the document itself says that its labels stand for.

    ``short`` maps the long names to the twin's.
    """
    rows = [row for grid in documents.tables(blocks) for row in grid.rows if "Label" in row]
    meanings = {(row["Label"], row["Hypothesis"]) for row in rows}
    assert len(meanings) == len(dict(meanings)) == len(short)
    words = {f"{label} ({name})": short[name] for label, name in meanings}
    words |= {label: short[name] for label, name in meanings} | short
    pattern = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, words))})(?!\w)")

    def renamed(text):
        text = pattern.sub(lambda match: words[match[0]], text)
        assert not re.search(rf"\(({'|'.join(short.values())})\)", text), f"A false label: {text}"
        return text

    def block_renamed(block):
        if isinstance(block, str):
            return renamed(block)
        rows = [{renamed(key): renamed(row[key]) for key in row if key != "Label"} for row in block.rows]
        return Grid(renamed(block.caption), rows)

    return list(map(block_renamed, blocks))


def read(blocks, names, short=None):
    return Reader(names).read(without_labels(blocks, short) if short else blocks)


def read_text(text, names):
    return read(documents.of_text(text), names)


def read_csv(text, names, caption=""):
    """The caption says whether a table of intersections holds weights, since its headings do not."""
    reader, rows = Reader(names, unrounded), list(csv.DictReader(io.StringIO(text)))
    kind, own = next((kind, own) for needed, kind, own in layout.HEADINGS if needed <= set(rows[0]))
    reader.table(Grid(caption, rows), kind, own)
    return reader
