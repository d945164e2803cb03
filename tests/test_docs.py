import pkgutil
import re
import runpy
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest

import gmtp
from tests.marks import mostly_slow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PICTURES = runpy.run_path(str(ROOT / "docs" / "pictures.py"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def pictures(page):
    return re.findall(r"\]\(figures/([^)]+)\)", page.read_text("utf-8"))


@mostly_slow("page", PAGES, ids=lambda page: page.name)
def test_the_samples_of_a_page_run_and_draw_its_pictures_and_its_links_lead_somewhere(
    page, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert PICTURES["draw"](page, tmp_path) == pictures(page)
    for name in pictures(page):
        assert Path(name).read_bytes().startswith(b"\x89PNG")
    for text in blocks(page, "toml"):
        Path("sample.toml").write_text(text, "utf-8")
        if "trial_format" in tomllib.loads(text):
            assert gmtp.load_trial("sample.toml").hypotheses
        else:
            assert gmtp.load("sample.toml").names
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


def test_every_python_sample_is_in_a_block_that_is_run():
    for page in PAGES:
        assert page.read_text("utf-8").count(">>> ") == "".join(blocks(page, "pycon")).count(">>> "), (
            page.name
        )


def test_every_picture_in_figures_is_used_by_exactly_one_page():
    used = [name for page in PAGES for name in pictures(page)]
    assert sorted(used) == sorted(path.name for path in (ROOT / "docs/figures").iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Title\n\n```pycon\n>>> 1 + 1\n3\n\n```\n", r"(?s)does not print what the page shows.*line 4"),
        ("![A picture](figures/page-lost.png)\n", "No sample in page.md has drawn page-lost.png"),
    ],
    ids=["stale output", "picture without a sample"],
)
def test_a_page_that_its_samples_do_not_bear_out_is_refused(text, message, tmp_path):
    (tmp_path / "page.md").write_text(text, "utf-8")
    with pytest.raises(PICTURES["SampleError"], match=message):
        PICTURES["draw"](tmp_path / "page.md", tmp_path)


def test_every_public_name_is_in_exactly_one_group_of_the_reference():
    tables = "".join(blocks(ROOT / "docs/api.md", "{eval-rst}"))
    listed = re.findall(r"(?m)^   (\w[\w.]*)$", tables)  # A private class has ~ before its path.
    listed += re.findall(r"automodule:: gmtp\.(\w+)", tables)
    public = [name for name in gmtp.__all__ if name != "__version__"]
    for module in ("adaptive", "catalog", "effects", "estimates", "examples", "spending", "trial"):
        public += [f"{module}.{name}" for name in getattr(gmtp, module).__all__]
    assert sorted(listed) == sorted(public)


def test_the_walk_from_the_paper_to_the_code_names_what_exists():
    text = (ROOT / "docs/methods.md").read_text("utf-8")
    for path in re.findall(r"`(\w+/\w+\.py)`", text):
        assert (ROOT / "gmtp" / path).exists()
    places = re.findall(r"`([\w.]+)`,?\s+in\s+`(\w+)/(\w+)\.py`", text)
    assert ("parametric_p", "method", "_parametric_tests") in places
    for name, folder, module in places:
        assert pkgutil.resolve_name(f"gmtp.{folder}.{module}:{name}")
    for path in (ROOT / "gmtp/method").glob("_[a-z]*.py"):
        assert f"`method/{path.name}`" in text


def test_the_gallery_is_current_and_complete():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert (ROOT / "docs/gallery.md").read_text("utf-8") == generator["gallery"](), (
        "Run python docs/generate.py"
    )
    assert {make.__name__ for make in generator["GALLERY"]} >= set(gmtp.catalog.__all__)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_what_it_has_saved(path, tmp_path, monkeypatch):
    def shown(notebook):
        return [
            [output.output_type for output in cell.get("outputs", []) if output.get("name") != "stderr"]
            for cell in notebook.cells
        ]

    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("GMTP_PROGRESS", "0")  # Whether a bar appears depends on the machine.
    monkeypatch.setenv("PYTHONPATH", str(Path(gmtp.__file__).parents[1]))
    notebook = nbformat.read(path, 4)
    saved = shown(notebook)
    nbclient.NotebookClient(
        notebook, resources={"metadata": {"path": tmp_path}}, coalesce_streams=True
    ).execute()
    assert shown(notebook) == saved
