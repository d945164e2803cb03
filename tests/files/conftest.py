import openpyxl
import pytest


@pytest.fixture
def file(tmp_path):
    """Writes text, or a workbook from a mapping of sheets, and gives the path."""

    def write(content, encoding="utf-8"):
        if isinstance(content, str):
            (tmp_path / "table.csv").write_bytes(content.encode(encoding))
            return tmp_path / "table.csv"
        book = openpyxl.Workbook()
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return write
