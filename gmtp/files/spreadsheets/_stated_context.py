"""The words around a table of estimates: its titles, footnotes and comments. They must not contradict it."""

from gmtp.files.spreadsheets._cells import SheetRow
from gmtp.files.spreadsheets._contrasts import check_contrasts, doubts_on_contrasts, doubts_on_notes
from gmtp.files.spreadsheets._interim import doubts_on_titles
from gmtp.files.spreadsheets._intervals import levels_in
from gmtp.files.spreadsheets._records import Records
from gmtp.files.spreadsheets._stated_layout import Layout
from gmtp.trial._trial_model import TrialModel


def doubts_from_context(
    layout: Layout, results: list[tuple[str, SheetRow]], model: TrialModel | None
) -> list[str]:
    """``results`` has the hypothesis and the row of each result. What must be wrong is refused."""
    comments = {i: text for i, text in enumerate(layout.header.cells) if i not in layout.columns.values()}
    items = [(name, {i: (row, i) for i in range(len(layout.header.cells))}) for name, row in results]
    records = Records(layout.header, "column", comments, items, (), notes=layout.notes, has_labels=False)
    in_notes = levels_in(layout.notes)
    for _, row in results:
        _check_confidence(layout, row, in_notes | levels_in([row[i] for i in comments]))
    doubts = doubts_on_notes(records, model)
    if model is None:
        doubts += doubts_on_contrasts(records, items)
    else:
        check_contrasts(records, model, has_estimates=True)
    if not any(layout.cell(row, "analysis") for _, row in results):
        doubts += doubts_on_titles(records)
    return doubts


def _check_confidence(layout: Layout, row: SheetRow, named_levels: set[float]) -> None:
    """Refuse to take an interval as one of 95% if the words beside it name another level."""
    if not layout.cell(row, "lower") or layout.cell(row, "confidence"):
        return
    if others := named_levels - {0.95}:
        raise row.error(
            f"the file speaks of {100 * min(others):g}% intervals, but this one has no 'confidence'. State "
            "its level there."
        )
