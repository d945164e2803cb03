"""Trials in two stages, in which hypotheses, size, graph and test may change at the interim.

Examples
--------
>>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["low", "high"]), gmtp.Looks([70, 140]))
>>> interim = procedure.test({"low": [0.4], "high": [0.05]})
>>> stage = gmtp.adaptive.adapt(interim, keep=["high"], information=200)
>>> stage.test({"high": 0.02}).rejected
('high',)
"""

from gmtp.adaptive._adapt import adapt
from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._combination_result import CombinationResult
from gmtp.adaptive._second_stage import SecondStage
from gmtp.adaptive._selection import Selection

__all__ = ["AdaptiveResult", "CombinationProcedure", "CombinationResult", "SecondStage", "Selection", "adapt"]
