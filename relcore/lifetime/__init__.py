"""Durations: one adapter over ``scipy.stats``, its integrals and the renewal function."""

from relcore.lifetime._adapter import as_lifetime
from relcore.lifetime._base import Lifetime
from relcore.lifetime._renewal import renewal_function

__all__ = ["Lifetime", "as_lifetime", "renewal_function"]
