"""A duration that is known in advance."""

from functools import cached_property

import numpy as np

from relcore._arrays import Array
from relcore.lifetime._base import Lifetime


class Fixed(Lifetime):
    def __init__(self, time: Array) -> None:
        self.time = time
        self.shape = time.shape

    def _cdf(self, t: Array) -> Array:
        return np.where(t >= self.time, 1.0, 0.0)

    def _sf(self, t: Array) -> Array:
        return 1 - self._cdf(t)

    def _pdf(self, t: Array) -> Array:
        return 0 * self._cdf(t)

    def _hazard(self, t: Array) -> Array:
        return np.where(t >= self.time, np.inf, 0.0)

    _cumulative_hazard = _hazard

    def _support(self) -> tuple[Array, Array]:
        return self.time, self.time

    def _jumps(self) -> Array:
        return self.time[None]

    def _ppf(self, p: Array) -> Array:
        return self.time + 0 * p

    _isf = _ppf

    def _restricted_mean(self, t: Array) -> Array:
        return np.minimum(t, self.time)

    def _deficit(self, t: Array) -> Array:
        return np.maximum(t - self.time, 0)

    def _excess(self, t: Array) -> Array:
        return np.maximum(self.time - t, 0)

    @cached_property
    def _landmarks(self) -> Array:
        return np.stack([0 * self.time, self.time / 2, np.nextafter(self.time, 0), self.time])

    def _member(self, index: tuple[int, ...]) -> Lifetime:
        return Fixed(np.asarray(self.time[index]))
