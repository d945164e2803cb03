"""The graph editor for notebooks. Python holds all state and computes every number."""
