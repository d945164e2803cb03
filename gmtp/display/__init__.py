"""Diagrams and tables, made from plain data."""
