"""Replacement, ordering and inspection policies."""

from relcore.maintenance._age import AgeReplacement
from relcore.maintenance._block import BlockReplacement
from relcore.maintenance._inspection_plan import InspectionPlan
from relcore.maintenance._limited import LimitedInspection
from relcore.maintenance._minimal_repair import MinimalRepair
from relcore.maintenance._ordering import OrderAndReplace, OrderToStock
from relcore.maintenance._policy import Optimum
from relcore.maintenance._shortage import ShortageReplacement
from relcore.maintenance._storage import StorageInspection

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "InspectionPlan",
    "LimitedInspection",
    "MinimalRepair",
    "Optimum",
    "OrderAndReplace",
    "OrderToStock",
    "ShortageReplacement",
    "StorageInspection",
]
