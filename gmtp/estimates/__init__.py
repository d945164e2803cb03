"""Results that say what they mean: their scale, their good direction, their null value and their sides."""

from gmtp.estimates._difference_and_ratio import Difference, Ratio

__all__ = ["Difference", "Ratio"]
