"""Spending functions: how much of its level a hypothesis has used by each look."""

from gmtp.sequential._spending import HwangShihDeCani, OBrienFleming, Pocock, Power, Shares

__all__ = ["HwangShihDeCani", "OBrienFleming", "Pocock", "Power", "Shares"]
