"""How every maintenance policy checks its arguments, and broadcasts them into a fleet."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from relcore import _checks
from relcore._arrays import Array, plain
from relcore.lifetime._adapter import checked_duration


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckedPolicy:
    _DURATIONS: ClassVar[tuple[str, ...]] = ("life",)
    # Set by __post_init__. ClassVar keeps it out of the dataclass's fields.
    _shape: ClassVar[tuple[int, ...]]

    def __post_init__(self) -> None:
        """Check every field. A duration ``x`` stays as given, and its adapter is kept as ``_x``."""
        shapes = {}
        for name in (field.name for field in fields(self)):
            if name in self._DURATIONS:
                life = checked_duration(name, getattr(self, name))
                self._keep(f"_{name}", life)
                shapes[name] = life.shape
            else:
                value = self._checked(name, getattr(self, name))
                self._keep(name, plain(value))
                shapes[name] = value.shape
        self._keep("_shape", _checks.common_shape(**shapes))

    def _checked(self, name: str, value: Any) -> Array:
        return _checks.non_negative(name, value)

    def _keep(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _intervals(self, interval: ArrayLike) -> Array:
        intervals = _checks.non_negative("interval", interval, finite=False)
        return np.broadcast_to(intervals, _checks.common_shape(interval=intervals.shape, policy=self._shape))
