"""The mathematics, in plain form. Nothing here is public. All p-values and levels are one-sided."""
