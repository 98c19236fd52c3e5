"""Durations: one adapter over ``scipy.stats``, its integrals, the renewal function, and fits to records."""

from relcore.lifetime._adapter import as_lifetime
from relcore.lifetime._base import Lifetime
from relcore.lifetime._fitting import LifetimeFit, fit_lifetime
from relcore.lifetime._renewal import renewal_function
from relcore.lifetime.records._reader import read_lifetimes

__all__ = ["Lifetime", "LifetimeFit", "as_lifetime", "fit_lifetime", "read_lifetimes", "renewal_function"]
