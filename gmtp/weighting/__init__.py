"""Graphs, Algorithm 1 and weighting schemes."""
