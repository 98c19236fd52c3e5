"""Structure functions, the methods that evaluate them, networks and fault trees."""

from relcore.structure._constructors import from_cuts, from_paths, k_out_of_n, parallel, series
from relcore.structure._system import System

__all__ = ["System", "from_cuts", "from_paths", "k_out_of_n", "parallel", "series"]
