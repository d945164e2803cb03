import io
import sys

import pytest

import gmtp
from gmtp.common import _progress


@pytest.mark.parametrize(
    ("terminal", "wanted", "shown"), [(True, True, True), (True, False, False), (False, True, False)]
)
def test_a_bar_shows_only_where_it_is_wanted_and_seen(terminal, wanted, shown, monkeypatch):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr(_progress, "_DELAY", -1)
    monkeypatch.setattr(_progress, "_wanted", None)
    gmtp.show_progress(wanted)
    gmtp.simulate_power(gmtp.catalog.sidak(2), marginal_power=0.8, rng=0)
    assert ("Simulating" in sys.stderr.getvalue()) == shown


def test_a_search_counts_the_steps_of_its_parts():
    with _progress.progress("Outer", None):
        outer = _progress._outermost.get()
        with _progress.progress("Inner", 10) as advance:
            advance(5)
            advance(5)
    assert outer.done == 2
