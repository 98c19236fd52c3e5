"""A recursion is solved for one member of a fleet at a time."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from relcore._progress import progress
from relcore.lifetime._base import Lifetime

Index = tuple[int, ...]


def members(fleet: Index) -> Iterator[tuple[Index, Any]]:
    """Each member's index, and its share of any array whose last axes broadcast with the fleet."""
    if not fleet:
        yield (), ...
        return
    with progress("Fleet", total=prod(fleet), unit="members") as bar:
        for index in np.ndindex(fleet):
            own = (i if size > 1 else slice(None) for i, size in zip(index, fleet, strict=True))
            yield index, (..., *own)
            bar.update()


def own_index(shape: Index, index: Index) -> Index:
    """Where an argument of this shape keeps its value for the member at ``index``."""
    return tuple(
        i if size > 1 else 0 for i, size in zip(index[len(index) - len(shape) :], shape, strict=True)
    )


def own_life(life: Lifetime, index: Index) -> Lifetime:
    return life._member(own_index(life.shape, index))
