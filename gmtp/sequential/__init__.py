"""Trials with interim analyses: looks, their bounds, and the group sequential procedure."""
