"""Structures: square grids, and growth with size. The fault trees are in ``structure_trees``."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks import Job, Peer, Scaling, Timed

P = 0.9


def grid_edges(rows: int, columns: int) -> list[tuple[int, int]]:
    """Nodes are numbered row by row from 1, so the far corner is ``rows * columns``."""
    nodes = range(1, rows * columns + 1)
    across = [(node, node + 1) for node in nodes if node % columns]
    return sorted(across + [(node, node + columns) for node in nodes[:-columns]])


def grid(rows: int, columns: int) -> Timed:
    from relcore import network

    edges = dict(enumerate(grid_edges(rows, columns)))
    return lambda: network(edges, [1, rows * columns]).reliability(P)


def grid_repyability(side: int) -> Timed:
    from repyability import Network

    links = {f"e{index}": (*ends, 1 - P) for index, ends in enumerate(grid_edges(side, side))}
    return lambda: Network(links, 1, side**2).sf()


def grid_graphillion(side: int) -> Timed:
    from graphillion import GraphSet

    edges = grid_edges(side, side)

    def solve() -> Any:
        # Its quickest order on a grid. The default order runs out of memory from 8×8.
        GraphSet.set_universe(edges, traversal="bfs")
        return GraphSet.reliability(dict.fromkeys(edges, P), [1, side**2])

    return solve


def in_series(parts: int) -> Timed:
    from relcore import series

    return lambda: series(*range(parts)).reliability(0.99999)


def overlapping_cuts(parts: int) -> Any:
    """The system fails when three neighbours have failed, so it is one module with no shortcut."""
    from relcore import from_cuts

    return from_cuts([range(first, first + 3) for first in range(parts - 2)])


def importances(parts: int) -> Timed:
    overlapping_cuts(3).reliability(P)
    return lambda: max(overlapping_cuts(parts).importance(0.01, "birnbaum").values())


def mean_life(parts: int) -> Timed:
    from scipy import stats

    from relcore import parallel, series

    lives = {part: stats.weibull_min(shape) for part, shape in enumerate(np.linspace(1, 3, parts))}
    return lambda: series(*(parallel(part, part + 1) for part in range(0, parts, 2))).lifetime(lives).mean()


def spares(units: int) -> Timed:
    from scipy import stats

    from relcore import cold_standby

    unit = stats.weibull_min(2)
    return lambda: cold_standby(*[unit] * units, switch=0.99).sf(0.8 * units)


def grid_job(side: int, **options: Any) -> Job:
    return Job(
        name=f"grid-{side}",
        title=f"{side}×{side} grid network, corner to corner",
        ours=partial(grid, side, side),
        peers=[
            Peer(name="RePyability", package="repyability", prepare=partial(grid_repyability, side)),
            Peer(name="Graphillion", package="graphillion", prepare=partial(grid_graphillion, side)),
        ],
        **options,
    )


JOBS = [
    grid_job(10, reference=lambda: 0.975661623142),
    grid_job(12, timeout=120),
    Scaling(name="series-size", title="Components in series", ours=in_series, size=20_000, unit="components"),
    Scaling(
        name="grid-length",
        title="A grid network six nodes wide",
        ours=partial(grid, columns=6),
        size=100,
        unit="rows",
    ),
    Scaling(
        name="importance-size",
        title="Birnbaum importance of every component, overlapping cuts",
        ours=importances,
        size=1_000,
        unit="components",
    ),
    Scaling(name="system-life-size", title="Mean life of a system", ours=mean_life, size=50, unit="lives"),
    Scaling(name="standby-size", title="Weibull units in cold standby", ours=spares, size=3, unit="units"),
]
