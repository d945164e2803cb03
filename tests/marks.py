"""Marks that several modules of tests use."""

import pytest


def mostly_slow(names, cases, quick=(0,), **options):
    """As `pytest.mark.parametrize`, with every case marked as slow but those at the positions ``quick``."""
    rows = [(case,) if isinstance(names, str) else case for case in cases]
    marked = [pytest.param(*row, marks=() if i in quick else pytest.mark.slow) for i, row in enumerate(rows)]
    return pytest.mark.parametrize(names, marked, **options)
