"""Reliability allocation: component reliabilities, numbers of units, or both."""

from relcore.allocation._continuous import allocate_mixed, allocate_reliability
from relcore.allocation._redundancy import allocate_redundancy
from relcore.allocation._results import RedundancyDesign, ReliabilityDesign
from relcore.allocation._tradeoff import cheapest_redundancy, redundancy_front

__all__ = [
    "RedundancyDesign",
    "ReliabilityDesign",
    "allocate_mixed",
    "allocate_redundancy",
    "allocate_reliability",
    "cheapest_redundancy",
    "redundancy_front",
]
