"""The form: a table of estimates that is filled in as far as a design and a trial tell."""

import io
import os
import re
from pathlib import Path

import numpy as np

from gmtp.common._errors import InputError, brief
from gmtp.common._types import FilePath
from gmtp.files.spreadsheets import _sheets
from gmtp.files.spreadsheets._cells import clean
from gmtp.files.spreadsheets._stated_cells import EITHER_MARK
from gmtp.files.spreadsheets._stated_layout import HEADINGS, UNITS, WORDS, escaped, layout_of, name_in
from gmtp.procedure._design import Design
from gmtp.trial._design_in_trial import trial_analysis
from gmtp.trial._trial_model import TrialModel

#: Rows by heading. Each has all the headings of the form.
Form = list[dict[str, str]]

#: What a spreadsheet may take for a formula, a number, a date or a truth value when it opens a CSV file.
_NO_TEXT = re.compile(
    r"[\W\d]|(?:true|false)$|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d", re.IGNORECASE
)
_LONGEST_CELL = 32_767


def form_of(design: Design, model: TrialModel | None) -> Form:
    """A row for each hypothesis and look. The counts stay empty, since they must be the observed ones."""
    has_looks = design.planning.final_information is not None
    # A design without looks takes the last ones of its trial, and the form says which those are.
    is_numbered = design.count > 1 or (model is not None and model.count > 1 and not has_looks)
    left_out = set() if is_numbered else {"analysis"}
    if model is not None:
        left_out |= set(UNITS) - {model.comparison(name).unit for name in model.names}
    elif not has_looks:
        left_out |= set(UNITS)
    if not np.isfinite(design.model.df).any():
        left_out.add("df")
    rows = []
    for k, j in np.argwhere(design.planning.looks.T).tolist():
        name, df = design.names[j], design.model.df[j]
        known = {"hypothesis": name, "analysis": str(k + 1)}
        if model is not None:
            comparison = model.comparison(name)
            known["analysis"] = str(trial_analysis(design, model, name, k) + 1)
            known |= {
                "scale": comparison.scale,
                "better": comparison.better,
                "null": _number(comparison.null),
            }
        if np.isfinite(df) and known.get("scale") != "ratio":
            known["df"] = _number(df)
        rows.append({heading: known.get(heading, "") for heading in HEADINGS if heading not in left_out})
    return rows


def _number(x: float) -> str:
    """With a last 0 where the point could pass for a mark of thousands."""
    text = repr(float(x) + 0.0).removesuffix(".0")
    return f"{text}0" if EITHER_MARK.fullmatch(text) else text


def form_file(form: Form, path: FilePath) -> bytes:
    """The content of the file, by its suffix."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"The output {brief(Path(path).name)} must end in .csv or .xlsx.")
    rows = [list(form[0])]
    for row in form:
        name = row["hypothesis"]
        is_kept = clean(name) == name and escaped(name) == f"'{name}" and not name.startswith("'")
        if not is_kept or (suffix == ".csv" and _NO_TEXT.match(name)):
            name = escaped(name)
        if len(name) > _LONGEST_CELL:
            raise InputError(f"The name {brief(name)} is too long for a cell of a spreadsheet.")
        rows.append(list((row | {"hypothesis": name}).values()))
    return _csv(rows) if suffix == ".csv" else _workbook(rows)


def _csv(rows: list[list[str]]) -> bytes:
    def as_cell(text: str) -> str:
        """Quoted if it holds anything that some reader takes for a delimiter."""
        return '"{}"'.format(text.replace('"', '""')) if re.search(r'[",;| ]', text) else text

    return "".join(",".join(map(as_cell, row)) + "\r\n" for row in rows).encode("utf-8-sig")


def _workbook(rows: list[list[str]]) -> bytes:
    try:
        import openpyxl
        from openpyxl.styles import Font
        from openpyxl.worksheet.datavalidation import DataValidation
    except ImportError:
        raise InputError("Writing xlsx needs openpyxl. Install it with: pip install openpyxl") from None
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "results", "B2"
    for number, texts in enumerate(zip(*rows, strict=True), start=1):
        for row, text in enumerate(texts, start=1):
            cell = sheet.cell(row, number, text or None)
            cell.number_format = "@"
            if text:
                cell.data_type = "s"  # Otherwise =1+1 would be a formula.
        heading = sheet.cell(1, number)
        heading.font, letter = Font(bold=True), heading.column_letter
        column = sheet.column_dimensions[letter]
        column.width, column.number_format = min(max(11, *map(len, texts)) + 2, 60), "@"
        if choices := (WORDS | {"sides": ("1", "2")}).get(texts[0]):
            offer = DataValidation("list", f'"{",".join(choices)}"', allow_blank=True, showErrorMessage=True)
            offer.add(f"{letter}2:{letter}{len(rows)}")
            sheet.add_data_validation(offer)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def check_loses_nothing(form: Form, path: FilePath) -> None:
    """Refuse to write over any file but a form that has no entry which the new one lacks."""
    if not os.path.isfile(path) or os.path.getsize(path) == 0:
        return
    try:
        is_blank = _is_blank(form, path)
    except InputError:
        is_blank = False
    if not is_blank:
        raise InputError(
            f"{path} exists, and has entries that would be lost. Move it, or choose another name with "
            "--output."
        )


def _is_blank(form: Form, path: FilePath) -> bool:
    entries = {(row["hypothesis"], heading, text) for row in form for heading, text in row.items()}
    rows = _sheets.only_rows(path)
    layout = layout_of(rows, None)
    if rows[0] != layout.header or len(layout.columns) < len(layout.header.filled):
        return False
    headings = {column: heading for heading, column in layout.columns.items()}
    for row in rows[1:]:
        name = name_in(layout.cell(row, "hypothesis"))
        if (name, "hypothesis", name) not in entries:
            return False
        for column in row.filled:
            heading = headings.get(column)
            if heading not in ("hypothesis", "analysis") and (name, heading, row[column]) not in entries:
                return False
    return True
