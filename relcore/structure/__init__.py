"""Structure functions, the methods that evaluate them, networks and fault trees."""

from relcore.structure._bounds import Bounds
from relcore.structure._constructors import from_cuts, from_paths, k_out_of_n, parallel, series
from relcore.structure._fault_tree import FaultTree
from relcore.structure._function import from_function
from relcore.structure._network import network
from relcore.structure._open_psa import read_open_psa
from relcore.structure._standby import cold_standby
from relcore.structure._system import System

__all__ = [
    "Bounds",
    "FaultTree",
    "System",
    "cold_standby",
    "from_cuts",
    "from_function",
    "from_paths",
    "k_out_of_n",
    "network",
    "parallel",
    "read_open_psa",
    "series",
]
