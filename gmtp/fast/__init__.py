"""The answers of `gmtp.method`, for many hypotheses or many trials. Nothing here is public."""
