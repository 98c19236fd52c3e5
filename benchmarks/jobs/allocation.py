"""Allocation: Fyffe's integer problem, the four mixed problems, and growth with size."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks import Job, Peer, Scaling, Timed, in_our_environment

LIMITS = {"cost": 130, "weight": 191}
# The best values known, by enumeration of n with a local solve for r.
MIXED = {
    "series": 0.931682388,
    "series-parallel": 0.999976649,
    "bridge": 0.999889638,
    "overspeed": 0.999954675,
}
# RePyability takes a block diagram as a directed graph from "s" to "t".
ROUTES = {
    "series": ["s12345t"],
    "series-parallel": ["s12t", "s35t", "s45t"],
    "bridge": ["s12t", "s34t", "s154t", "s352t"],
    "overspeed": ["s1234t"],
}


def peer_diagram(edges: list[tuple[Any, Any]]) -> Any:
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    nodes = {node for edge in edges for node in edge} - {"s", "t"}
    return NonRepairableRBD(edges, {node: FixedEventProbability.from_params(0.1) for node in nodes})


def fyffe(copies: int = 1) -> Timed:
    from relcore import allocate_redundancy
    from relcore.book.published.allocation import FYFFE_OPTIONS

    options = {(copy, name): parts for copy in range(copies) for name, parts in FYFFE_OPTIONS.items()}
    limits = {resource: copies * limit for resource, limit in LIMITS.items()}

    def solve() -> float:
        design = allocate_redundancy(options, limits)
        return design.reliability if design.optimal else math.nan

    return solve


def published_data() -> dict[str, Any]:
    from relcore.book.published.allocation import FYFFE_OPTIONS, MIXED_BENCHMARKS

    mixed = {name: [b.alpha, b.volume, b.weight, b.limits] for name, b in MIXED_BENCHMARKS.items()}
    return {"fyffe": FYFFE_OPTIONS, **mixed}


def fyffe_repyability() -> Timed:
    from repyability import ComponentOption

    table = in_our_environment(published_data)["fyffe"]

    def solve() -> float:
        costs = {
            name: [
                ComponentOption(j, part["reliability"], {resource: part[resource] for resource in LIMITS})
                for j, part in enumerate(parts)
            ]
            for name, parts in table.items()
        }
        diagram = peer_diagram(list(pairwise(["s", *table, "t"])))
        return diagram.allocate_redundancy(costs, budget=LIMITS, max_units=8).reliability

    return solve


def mixed(name: str) -> Timed:
    from relcore import allocate_mixed, from_paths
    from relcore.book.published.allocation import MIXED_BENCHMARKS

    def solve() -> float:
        system = from_paths([list(map(int, route[1:-1])) for route in ROUTES[name]])
        problem = replace(MIXED_BENCHMARKS[name], system=system)
        bounds: Any = {"reliability_bounds": problem.reliability_bounds, "unit_bounds": problem.unit_bounds}
        return allocate_mixed(system, problem.constraints, **bounds).reliability

    return solve


def mixed_repyability(name: str) -> Timed:
    import repyability  # noqa: F401 (so that the import is not timed)

    alpha, volume, weight, limits = in_our_environment(published_data)[name]

    def use(i: int, r: float, n: int) -> dict[str, float]:
        fittings = math.exp(n / 4)
        cost = alpha[i] * (-1000 / math.log(r)) ** 1.5 * (n + fittings)
        return {"volume": volume[i] * n**2, "cost": cost, "weight": weight[i] * n * fittings}

    def solve() -> float:
        diagram = peer_diagram(sorted({edge for route in ROUTES[name] for edge in pairwise(route)}))
        uses = {str(i + 1): partial(use, i) for i in range(len(alpha))}
        best = diagram.allocate_reliability_redundancy(
            uses, budget=limits, bounds=(0.5, 1 - 1e-6), max_units=10
        )
        return best.reliability

    return solve


def continuous(components: int) -> Timed:
    from relcore import allocate_reliability, series

    a = np.linspace(1, 9, components)

    def budget(r: np.ndarray) -> float:
        return 500 * components + np.sum(a / np.log(r))

    return lambda: (
        allocate_reliability(series(*range(components)), budget, reliability_bounds=(0.5, 1)).reliability
    )


JOBS = [
    Job(
        name="fyffe",
        title="Fyffe's redundancy allocation, with mixing and a weight limit of 191",
        ours=fyffe,
        peers=[Peer(name="RePyability", package="repyability", prepare=fyffe_repyability)],
    ),
    *(
        Job(
            name=f"mixed-{name}",
            title=f"Reliabilities and units together: the {name} problem",
            ours=partial(mixed, name),
            peers=[Peer(name="RePyability", package="repyability", prepare=partial(mixed_repyability, name))],
            reference=partial(float, best),
        )
        for name, best in MIXED.items()
    ),
    Scaling(
        name="redundancy-size",
        title="Redundancy allocation, proved",
        ours=lambda subsystems: fyffe(subsystems // 14),
        size=14,
        unit="subsystems",
    ),
    Scaling(
        name="reliability-size", title="Reliability allocation", ours=continuous, size=10, unit="components"
    ),
]
