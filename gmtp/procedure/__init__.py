"""The closed procedure, its shortcut and its result."""
