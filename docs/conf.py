"""The site, from the README, this folder and the notebooks: sphinx-build -W -c docs . build/site"""

import re
import shutil

import gmtp

project, release = "gmtp", gmtp.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb"]
html_theme, html_title, html_show_copyright = "furo", "gmtp", False
html_static_path, html_css_files = ["static"], ["site.css"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The tests run the notebooks.
default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {
    "members": True,
    "inherited-members": "Tabular, dict, str, tuple, BaseException, AnyWidget",
}
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"


def add_contents(app, name, source):
    """The README's table of the manual gives the order of the pages."""
    if name == root_doc:
        pages = re.findall(r"(?m)^\| \[.*?\]\((docs/[\w-]+)\.md\)", source[0])
        for caption, entries in {"Manual": pages, "Notebooks": ["notebooks/*"]}.items():
            source[0] += "\n".join(
                ["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *entries, "```\n"]
            )


def add_index(app, error):
    if not error:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
