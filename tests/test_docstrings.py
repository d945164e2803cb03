import doctest
import importlib
import inspect
import pkgutil

import gmtp
from tests.marks import mostly_slow

MODULES = ["gmtp", *(found.name for found in pkgutil.walk_packages(gmtp.__path__, "gmtp."))]
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


@mostly_slow("name", MODULES)
def test_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(importlib.import_module(name), extraglobs={"gmtp": gmtp}, optionflags=FLAGS)
    assert not outcome.failed


def test_every_public_name_has_an_example():
    public = [
        getattr(home, name)
        for home in (
            gmtp,
            gmtp.adaptive,
            gmtp.catalog,
            gmtp.examples,
            gmtp.effects,
            gmtp.estimates,
            gmtp.spending,
            gmtp.trial,
        )
        for name in home.__all__
    ]
    public += [
        method
        for cls in filter(inspect.isclass, public)
        for name, method in inspect.getmembers(cls, inspect.isroutine)
        if not name.startswith("_") and (getattr(method, "__module__", None) or "").startswith("gmtp")
    ]
    assert [item for item in filter(callable, public) if ">>>" not in (inspect.getdoc(item) or "")] == []
