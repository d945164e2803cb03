"""The command ``gmtp``."""

from gmtp.cli._main import main

__all__ = ["main"]
