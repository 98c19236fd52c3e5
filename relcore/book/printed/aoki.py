"""Aoki et al. (35), which charges T F(T) for the downtime. The correct model is ``ShortageReplacement``."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relcore._arrays import Array
from relcore.maintenance import ShortageReplacement


@dataclass(frozen=True, kw_only=True, eq=False)
class PrintedShortage(ShortageReplacement):
    """(35) with its γ read as the upper incomplete gamma function, which is how the source computed.

    ``simulate`` still plays out the real events, and so disagrees with ``cost_rate``.
    """

    def _ratio(self, a: Array, x: Array) -> Array:
        return special.gammaincc(a, x)

    def _cycle_cost(self, interval: Array) -> Array:
        k, wear = self.stages, interval / self.mean_life
        failed = 1 - self._ratio(k, k * wear)
        parts = k * (wear * failed - 1 + self._ratio(k + 1, k * wear))
        return self.preventive_cost + self.shortage_rate * interval * failed + self.part_cost * parts

    def _marginals(self, interval: Array) -> tuple[Array, float]:
        true_slope, _ = super()._marginals(interval)
        return true_slope + self.shortage_rate * interval * self._life.pdf(interval), 1.0


@dataclass(frozen=True, kw_only=True, eq=False)
class LiteralShortage(PrintedShortage):
    """(35) with the lower function, as (33) defines γ. It has a cost rate and no sensible optimum."""

    def _ratio(self, a: Array, x: Array) -> Array:
        return special.gammainc(a, x)

    def _rate_at_infinity(self) -> Array:
        return np.zeros(self._shape)

    def _marginals(self, interval: Array) -> tuple[Array, float]:
        raise ValueError(
            "(35) with the lower incomplete gamma function has no optimum: its costs go negative"
        )
