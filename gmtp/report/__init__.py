"""The report and the methods text of an analysis plan."""
