"""The allocation benchmarks of the literature, with their published optima.

The series problem is from D. E. Fyffe, W. W. Hines and N. K. Lee (1968), "System reliability
allocation and a computational algorithm", IEEE Transactions on Reliability R-17(2), 64-69. Its
other weight limits are from Nakagawa and Miyazaki (1981), and the mixing of types from D. W. Coit
and A. E. Smith (1996), IEEE Transactions on Reliability 45(2), 254-260. The mixed problems go back
to F. A. Tillman, C.-L. Hwang and W. Kuo (1977), IEEE Transactions on Reliability 26(3), 162-165.

The figures are from secondary copies, not from those papers: the tests of RePyability 0.15
(https://github.com/derrynknife/RePyability) and, for Fyffe's own optimum and design,
https://github.com/k-sarikaya/FuzzyWeighted.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relcore._arrays import Array
from relcore.structure import System, from_paths, parallel, series

# (reliability, cost, weight) of each type of part, for each of the 14 subsystems.
_FYFFE_TABLE = [
    [(0.90, 1, 3), (0.93, 1, 4), (0.91, 2, 2), (0.95, 2, 5)],
    [(0.95, 2, 8), (0.94, 1, 10), (0.93, 1, 9)],
    [(0.85, 2, 7), (0.90, 3, 5), (0.87, 1, 6), (0.92, 4, 4)],
    [(0.83, 3, 5), (0.87, 4, 6), (0.85, 5, 4)],
    [(0.94, 2, 4), (0.93, 2, 3), (0.95, 3, 5)],
    [(0.99, 3, 5), (0.98, 3, 4), (0.97, 2, 5), (0.96, 2, 4)],
    [(0.91, 4, 7), (0.92, 4, 8), (0.94, 5, 9)],
    [(0.81, 3, 4), (0.90, 5, 7), (0.91, 6, 6)],
    [(0.97, 2, 8), (0.99, 3, 9), (0.96, 4, 7), (0.91, 3, 8)],
    [(0.83, 4, 6), (0.85, 4, 5), (0.90, 5, 6)],
    [(0.94, 3, 5), (0.95, 4, 6), (0.96, 5, 6)],
    [(0.79, 2, 4), (0.82, 3, 5), (0.85, 4, 6), (0.90, 5, 7)],
    [(0.98, 2, 5), (0.99, 3, 5), (0.97, 2, 6)],
    [(0.90, 4, 6), (0.92, 4, 7), (0.95, 5, 6), (0.99, 6, 9)],
]
FYFFE_OPTIONS = {
    subsystem: [{"reliability": r, "cost": cost, "weight": weight} for r, cost, weight in types]
    for subsystem, types in enumerate(_FYFFE_TABLE, start=1)
}
FYFFE_WEIGHT_LIMITS = range(159, 192)
# The optimum as printed, by weight limit and by whether types may be mixed.
FYFFE_OPTIMA = {
    (170, False): "0.9700",
    (159, True): "0.954565",
    (189, True): "0.985922",
    (190, True): "0.986416",
    (191, True): "0.986811",
}
# The published design for weight 170 without mixing: each subsystem's type, from 1, and its units.
FYFFE_TYPES = (3, 1, 4, 3, 2, 2, 1, 1, 3, 2, 1, 1, 2, 3)
FYFFE_UNITS = (3, 2, 3, 3, 3, 2, 2, 4, 2, 3, 2, 4, 2, 2)


@dataclass(frozen=True, kw_only=True)
class MixedBenchmark:
    """A mixed problem. The subsystems are numbered from 1, and the tuples are in that order."""

    system: System
    alpha: tuple[float, ...]
    volume: tuple[float, ...]
    weight: tuple[float, ...]
    limits: dict[str, float]
    published_reliability: str
    published_units: tuple[int, ...]
    reliability_bounds: tuple[float, float] = (0.5, 1 - 1e-6)
    unit_bounds: tuple[int, int] = (1, 10)

    @cached_property
    def _coefficients(self) -> Array:
        return np.array([self.alpha, self.volume, self.weight])[:, np.array(self.system.components) - 1]

    def constraints(self, r: Array, n: NDArray[np.int64]) -> dict[str, float]:
        """What is left of each resource. Both arrays follow ``system.components``."""
        alpha, volume, weight = self._coefficients
        fittings = np.exp(n / 4)
        return {
            "volume": self.limits["volume"] - volume @ n**2,
            "cost": self.limits["cost"] - alpha @ ((-1000 / np.log(r)) ** 1.5 * (n + fittings)),
            "weight": self.limits["weight"] - weight @ (n * fittings),
        }


def _five_stages(system: System, reliability: str, units: tuple[int, ...]) -> MixedBenchmark:
    return MixedBenchmark(
        system=system,
        alpha=(2.33e-5, 1.45e-5, 0.541e-5, 8.05e-5, 1.95e-5),
        volume=(1, 2, 3, 4, 2),
        weight=(7, 8, 8, 6, 9),
        limits={"volume": 110, "cost": 175, "weight": 200},
        published_reliability=reliability,
        published_units=units,
    )


MIXED_BENCHMARKS = {
    "series": _five_stages(series(1, 2, 3, 4, 5), "0.931682", (3, 2, 2, 3, 3)),
    "series-parallel": MixedBenchmark(
        system=parallel(series(1, 2), series(parallel(3, 4), 5)),
        alpha=(2.5e-5, 1.45e-5, 0.541e-5, 0.541e-5, 2.1e-5),
        volume=(2, 4, 5, 8, 4),
        weight=(3.5, 4, 4, 3.5, 4.5),
        limits={"volume": 180, "cost": 175, "weight": 100},
        published_reliability="0.99997665",
        published_units=(2, 2, 2, 2, 4),
    ),
    # Subsystem 5 is the cross-link.
    "bridge": _five_stages(from_paths([[1, 2], [3, 4], [1, 5, 4], [3, 5, 2]]), "0.99988964", (3, 3, 2, 4, 1)),
    "overspeed": MixedBenchmark(
        system=series(1, 2, 3, 4),
        alpha=(1.0e-5, 2.3e-5, 0.3e-5, 2.3e-5),
        volume=(1, 2, 3, 2),
        weight=(6, 6, 8, 7),
        limits={"volume": 250, "cost": 400, "weight": 500},
        published_reliability="0.99995467",
        published_units=(5, 6, 4, 5),
    ),
}
# The one published r, for the series problem. As printed, it costs a little more than the limit.
SERIES_PUBLISHED_R = (0.779427, 0.871837, 0.902885, 0.711403, 0.787800)
