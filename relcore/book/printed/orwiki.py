"""Two formulas of the OR Wiki article as they stand in our copy. ``System`` has the correct ones."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import product

from relcore.structure import System, from_paths


def minimal_path_vectors(system: System) -> list[tuple[int, ...]]:
    """The vectors X with φ(X) = 1 such that φ(X) = 0 for every Y < X. The second φ(X) should be φ(Y)."""
    states = list(product((0, 1), repeat=len(system.components)))
    phi = {x: system.works(dict(zip(system.components, x, strict=True))) for x in states}

    def below(x: tuple[int, ...]) -> list[tuple[int, ...]]:
        return [y for y in states if y != x and all(a <= b for a, b in zip(y, x, strict=True))]

    return [x for x in states if phi[x] and all(not phi[x] for _ in below(x))]


def path_structure(paths: Sequence[Iterable[Hashable]]) -> System:
    """(3) with its product stopped at Q_n, where n counts the components. It should run over all m paths."""
    n = len(from_paths(paths).components)
    if n > len(paths):
        raise ValueError(f"(3) as printed needs Q_{n}, but there are only {len(paths)} minimal paths")
    return from_paths(paths[:n])
