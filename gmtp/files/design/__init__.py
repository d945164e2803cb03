"""Design files and trial files, in TOML, and the export of a graph to R."""
