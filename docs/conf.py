"""The site, from the README, this folder and the notebooks: sphinx-build -W -c docs . build/site"""

import contextlib
import os
import re
import runpy
import shutil
from pathlib import Path

from docutils import nodes
from sphinx.errors import SphinxError

import gmtp

project, release = "gmtp", gmtp.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/api/*.rst", "notebooks/*.ipynb"]
html_theme, html_title, html_show_copyright = "furo", "gmtp", False
html_static_path, html_css_files = ["static"], ["site.css"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The tests run the notebooks.
default_role = "py:obj"
add_module_names = False
autosummary_generate = ["docs/api.md"]
templates_path = [str(Path(__file__).parent / "templates")]  # Autosummary would look beside the README.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

_pictures = runpy.run_path(str(Path(__file__).with_name("pictures.py")))


def add_contents(app, name, source):
    """The README's table of the manual gives the order of the pages."""
    if name == root_doc:
        pages = re.findall(r"(?m)^\| \[.*?\]\((docs/[\w-]+)\.md\)", source[0])
        for caption, entries in {"Manual": pages, "Notebooks": ["notebooks/*"]}.items():
            source[0] += "\n".join(
                ["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *entries, "```\n"]
            )


def read_samples_again(app, env, added, changed, removed):
    """A page that has not changed is still stale if the library has."""
    return [name for name in env.found_docs - added if env.doc2path(name).suffix == ".md"]


def redraw_pictures(app, doctree):
    """Run a page's samples, and show the pictures that they draw now. The checkout stays as it is."""
    page = Path(app.env.doc2path(app.env.docname))
    if page.suffix != ".md":
        return
    folder = Path(app.doctreedir, "figures")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        _pictures["draw"](page, folder)
    except _pictures["SampleError"] as error:
        raise SphinxError(str(error)) from None
    for image in doctree.findall(nodes.image):
        if image["uri"].startswith("figures/"):
            image["uri"] = Path(os.path.relpath(folder.parent / image["uri"], page.parent)).as_posix()


def add_index(app, error):
    if not error:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def remove_generated_pages(app, error):
    """Autosummary can only write among the sources. A page left there would outlive its name."""
    for page in app.srcdir.glob("docs/api/gmtp.*.rst"):
        page.unlink()
    with contextlib.suppress(OSError):
        (app.srcdir / "docs/api").rmdir()


def link_to_gmtp(app, env, node, text):
    """A docstring in a submodule, such as the catalog, says `Graph` for `gmtp.Graph`."""
    if node["refdomain"] != "py":
        return None
    target = f"gmtp.{node['reftarget']}"
    return env.get_domain("py").resolve_xref(env, node["refdoc"], app.builder, "obj", target, node, text)


def hide_private_constructor(app, what, name, obj, options, signature, annotation):
    """Users do not construct a result, and its ``(*_)`` would only puzzle them."""
    if signature == "(*_)" or name == "gmtp.Confidence":
        return "", None
    return None


def setup(app):
    app.connect("env-get-outdated", read_samples_again)
    app.connect("doctree-read", redraw_pictures, priority=400)  # Before Sphinx collects the images.
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
    app.connect("build-finished", remove_generated_pages)
    app.connect("missing-reference", link_to_gmtp)
    app.connect("autodoc-process-signature", hide_private_constructor, priority=400)
