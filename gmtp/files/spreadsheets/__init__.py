"""Results and matrices in CSV, TSV and xlsx files."""
