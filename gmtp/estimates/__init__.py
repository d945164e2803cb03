"""Results that say what they mean: their scale, their good direction, their null value and their sides."""

from gmtp.estimates._stated import Difference, Ratio

__all__ = ["Difference", "Ratio"]
