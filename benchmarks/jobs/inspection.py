"""Inspection of stored equipment. No peer has these models, so answers are checked against closed forms."""

import numpy as np
from scipy import optimize, special, stats

from benchmarks import Job, Scaling, Timed

RESTORABLE_RATE, HIDDEN_RATE, FLOOR, OVERHAUL = 2.6316e-5, 1e-11, 0.8, 10


def storage(hidden_rate: float = HIDDEN_RATE) -> Timed:
    from relcore import StorageInspection

    def solve() -> list[float]:
        best = StorageInspection(
            restorable=stats.expon(scale=1 / RESTORABLE_RATE),
            hidden=stats.expon(scale=1 / hidden_rate),
            required_reliability=FLOOR,
            inspection_cost=1,
            overhaul_cost=OVERHAUL,
        ).optimize()
        return [best.interval, best.cost_rate, best.inspections]

    return solve


def storage_by_enumeration() -> list[float]:
    numbers = np.arange(100_000)
    intervals = -np.log(FLOOR) / (RESTORABLE_RATE + numbers * HIDDEN_RATE)
    rates = (numbers + OVERHAUL) / (intervals * (numbers + RESTORABLE_RATE / (RESTORABLE_RATE + HIDDEN_RATE)))
    best = rates.argmin()
    return [float(intervals[best]), float(rates[best]), float(best)]


def storage_fleet(size: int) -> Timed:
    from relcore import StorageInspection

    shapes = np.linspace(0.8, 4, size)
    return lambda: (
        StorageInspection(
            restorable=stats.weibull_min(shapes, scale=38_000),
            hidden=stats.weibull_min(shapes[::-1], scale=342_000),
            required_reliability=FLOOR,
            inspection_cost=1,
            overhaul_cost=OVERHAUL,
        )
        .optimize()
        .cost_rate.sum()
    )


def limited(shape: float | np.ndarray = 1.0, inspections: int = 5, hidden_scale: float = 2000) -> Timed:
    from relcore import LimitedInspection

    return lambda: np.sum(
        LimitedInspection(
            restorable=stats.weibull_min(shape, scale=2000),
            hidden=stats.weibull_min(shape, scale=hidden_scale),
            inspections=inspections,
            inspection_cost=10,
            downtime_rate=1,
            replacement_cost=100,
        )
        .optimize()
        .interval
    )


def root_of_32() -> float:
    def gap(x: float) -> float:
        failed = -np.expm1(-5 * x)
        return (
            (1000 - 100 / failed) * special.gammainc(2, x)
            + 500 * x * (1 - failed) * np.expm1(-x) / failed**2
            - 10
        )

    return 1000 * optimize.brentq(gap, 0.01, 10, xtol=1e-15)


JOBS = [
    Job(
        name="storage-long-cycle",
        title="Inspection in storage, with about 4,900 inspections in the best cycle",
        ours=storage,
        reference=storage_by_enumeration,
    ),
    Job(name="limited", title="Five inspections, exponential lives", ours=limited, reference=root_of_32),
    Job(
        name="limited-integrals",
        title="The same by the method for any lives",
        ours=lambda: limited(1 + 1e-14),
        reference=root_of_32,
    ),
    Scaling(
        name="storage-cycle-size",
        title="Inspection in storage",
        ours=lambda inspections: storage(RESTORABLE_RATE * (OVERHAUL - 1) / inspections**2),
        size=5000,
        unit="inspections in a cycle",
    ),
    Scaling(
        name="storage-fleet-size",
        title="Inspection in storage, Weibull lives",
        ours=storage_fleet,
        size=1000,
        unit="items",
    ),
    Scaling(
        name="limited-cycle-size",
        title="Limited inspection, Weibull lives",
        ours=lambda inspections: limited(4.0, inspections, 500 * inspections),
        size=50,
        unit="inspections allowed",
    ),
    Scaling(
        name="limited-fleet-size",
        title="Limited inspection, Weibull lives",
        ours=lambda size: limited(np.linspace(0.8, 4, size)),
        size=100,
        unit="items",
    ),
]
