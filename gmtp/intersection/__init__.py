"""Tests of intersection hypotheses, one kind to a file."""
