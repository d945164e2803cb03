"""Code pages, file modes, other programs' files and matplotlib's settings."""

import io
import os
import sys
import time
import zipfile

import docx
import matplotlib
import openpyxl
import pytest

import gmtp
from gmtp.cli import main

HOLM = gmtp.ClosedProcedure(gmtp.catalog.holm(["ΔHbA1c", "Weight"]))
STAGED = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))


@pytest.mark.parametrize("flags", [[], ["--csv"]])
def test_redirected_output_is_utf_8_whatever_the_code_page(flags, tmp_path, monkeypatch):
    gmtp.save(HOLM, tmp_path / "design.toml")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), encoding="cp1252"))
    assert main(["levels", str(tmp_path / "design.toml"), *flags]) == 0
    assert "ΔHbA1c" in written.getvalue().decode("utf-8")


@pytest.mark.parametrize("write", [gmtp.save, gmtp.write_report])
def test_a_read_only_file_is_not_replaced(write, tmp_path):
    file = tmp_path / "locked"
    file.write_text("signed")
    file.chmod(0o444)
    with pytest.raises(gmtp.InputError, match="read-only"):
        write(HOLM, file)
    assert file.read_text() == "signed" and os.listdir(tmp_path) == ["locked"]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_when_it_is_named(state, tmp_path):
    book, file = openpyxl.Workbook(), tmp_path / "p.xlsx"
    draft = book.create_sheet("Draft")
    draft.sheet_state = state
    for row in (["hypothesis", "p"], ["H1", 0.001], ["H2", 0.002]):
        draft.append(row)
    book.save(file)
    with pytest.raises(gmtp.InputError, match="hidden one, name the sheet: 'Draft'"):
        gmtp.read_p_values(file)
    for row in (["hypothesis", "p"], ["H1", 0.1], ["H2", 0.2]):
        book.active.append(row)
    book.save(file)
    assert gmtp.read_p_values(file) == {"H1": 0.1, "H2": 0.2}
    assert gmtp.read_p_values(file, sheet="Draft") == {"H1": 0.001, "H2": 0.002}


@pytest.mark.parametrize(
    "start",
    [
        b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!",
        b"HEADER RECORD*******LIBV8   HEADER RECORD!!!!!!!",
        b"**COMPRESSED** **COMPRESSED**",
        bytes(12) + b"\xc2\xea\x81\x60",
    ],
)
@pytest.mark.parametrize("read", [gmtp.read_p_values, gmtp.read_analyses, gmtp.read_correlation])
def test_a_sas_file_is_told_to_become_csv(start, read, tmp_path):
    (tmp_path / "results.xpt").write_bytes(start + b"0" * 30 + bytes(80))
    with pytest.raises(gmtp.InputError, match=r"SAS transport file.*Export it as CSV"):
        read(tmp_path / "results.xpt")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["report.html", "report.docx"])
def test_a_report_with_looks_is_the_same_on_another_day_and_under_usetex(name, tmp_path, monkeypatch):
    result = STAGED.test([[0.001], [0.2]], information=[[100], [100]])
    gmtp.write_report(result, tmp_path / name)
    first, tomorrow = (tmp_path / name).read_bytes(), time.time() + 86400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    with matplotlib.rc_context({"text.usetex": True}):
        gmtp.write_report(result, tmp_path / name)
        assert matplotlib.rcParams["text.usetex"] and matplotlib.rcParams["svg.hashsalt"] is None
    assert (tmp_path / name).read_bytes() == first


def test_a_word_report_carries_no_date(tmp_path):
    gmtp.write_report(HOLM, tmp_path / "report.docx")
    assert docx.Document(tmp_path / "report.docx").core_properties.created is None
    with zipfile.ZipFile(tmp_path / "report.docx") as archive:
        assert b"dcterms:modified" not in archive.read("docProps/core.xml")
