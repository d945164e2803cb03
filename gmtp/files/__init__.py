"""Design files, tables of numbers and export to R."""
