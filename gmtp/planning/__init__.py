"""Power, sample size and the comparison of designs."""
